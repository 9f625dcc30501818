import numpy as np
import pandas as pd
import pytest

import xladdin
from tests.meanings.conftest import CASES, heard
from xladdin import InputError
from xladdin.files.matrices import MatrixLayout, matrix_from

SIX = [[100, last] for last in (101, 102, 103, 120, 121, 122)]


def picked(source, **options):
    picks, said = heard(xladdin.reduce, source, 2, report="none", **options)
    return picks.numbers.tolist(), said


def saved(folder, text):
    (folder / "m.csv").write_text(text)
    return folder / "m.csv"


@pytest.mark.parametrize(
    "path",
    sorted([*CASES.glob("number-headings/*"), *CASES.glob("default-exports/*")]),
    ids=lambda path: path.name,
)
def test_as_programs_export_it(path):
    assert matrix_from(path, "matrix").values.tolist() == SIX
    numbers, said = picked(path)
    assert numbers == [3, 5]
    assert len(said) == (path.stem in ("steps", "years", "spaces"))


def test_what_was_assumed_is_said_and_can_be_denied(tmp_path):
    path = CASES / "number-headings/steps.csv"
    assert "Row 1 (0, 1) is read as headings" in picked(path)[1][0]
    assert len(matrix_from(path, "", MatrixLayout(headings=False)).values) == 7
    path = saved(tmp_path, "1,2\n0,3\n2,1\n5,0\n")
    assert "is read as a scenario" in picked(path)[1][0]
    assert len(matrix_from(path, "", MatrixLayout(headings=True)).values) == 3


@pytest.mark.parametrize("name", ["scenario", "Scen_ID", "path", "Sim No", "Unnamed: 0", ""])
def test_picks_carry_the_files_own_numbers(tmp_path, name):
    text = (CASES / "own-scenario-numbers/matrix.csv").read_text().replace("scenario", name)
    assert picked(saved(tmp_path, text)) == ([6, 1], [])


def test_own_numbers_in_a_frame_its_parquet_copy_and_the_record(tmp_path):
    frame = pd.read_csv(CASES / "own-scenario-numbers/matrix.csv", index_col=0).rename_axis("key")
    frame.to_parquet(tmp_path / "m.parquet")
    assert picked(frame, out=tmp_path / "out") == picked(tmp_path / "m.parquet") == ([6, 1], [])
    assert xladdin.verify(tmp_path / "out").agrees
    assert picked(frame.reset_index(), id_column="key") == ([6, 1], [])


def test_ids_that_are_not_numbers_are_said_to_be_counted(tmp_path):
    numbers, (said,) = picked(saved(tmp_path, "id,x\n" + "".join(f"S{b},{b}\n" for _, b in SIX)))
    assert numbers == [3, 5]
    assert "count the scenarios from 1" in said


def test_a_row_for_each_scenario_and_time_in_any_order(tmp_path):
    table = pd.read_csv(CASES / "long-matrix/long.csv")
    wide = table.pivot_table("value", "scenario", "t")
    for seed in range(5):
        read = matrix_from(table.sample(frac=1, random_state=seed)[["t", "value", "scenario"]], "")
        np.testing.assert_array_equal(read.values, wide.loc[read.numbers])
    table.to_csv(tmp_path / "bare.csv", header=False, index=False)
    np.testing.assert_array_equal(matrix_from(tmp_path / "bare.csv", "").values, wide)
    with pytest.raises(InputError, match="Scenario 2 has 0 rows for the time 1"):
        matrix_from(table.drop(5), "")


@pytest.mark.parametrize("order", ["hour T load", "T hour load", "T load hour"])
@pytest.mark.parametrize("heading", ["T", "temperature"])
def test_the_time_is_the_column_that_repeats_with_each_scenario(order, heading):
    table = pd.read_csv(CASES / "time-column/matrix.csv")[["scenario", *order.split()]]
    read = matrix_from(table.rename(columns={"T": heading}), "")
    assert read.values.tolist() == [[5, 30, 6, 31], [7, 35, 8, 33], [9, 40, 4, 41]]
    assert f"Column {order.split().index('hour') + 2} is read as the time" in str(*read.assumed)


def test_an_error_names_the_guesses_that_it_follows_from():
    table = pd.read_csv(CASES / "time-column/matrix.csv").drop(3)
    with pytest.raises(InputError) as refusal:
        matrix_from(table, "m")
    assert [line.split(". If")[0] for line in str(refusal.value).splitlines()] == [
        "m, row 4, column 2: Scenario 2 has 0 rows for the time 1, and needs one.",
        "id_column: This was guessed to be column 1 (scenario)",
        "time_column: This was guessed to be column 2 (hour)",
    ]
    with pytest.raises(InputError) as refusal:
        matrix_from(table, "m", MatrixLayout(id_column="1", time_column="T"))
    assert len(refusal.value.problems) == 5
    assert "guessed" not in str(refusal.value)


def test_a_repeated_id_beside_a_constant_column_is_no_long_table():
    rows = [[number, 100, number / 7] for number in (*range(1, 30), 29)]
    assert len(matrix_from([["id", "start", "end"], *rows], "").values) == 30


def test_our_own_file_of_rates(tmp_path):
    xladdin.generate_files(tmp_path, start=202512, count=3, years=1)
    read = matrix_from(tmp_path / "UST.csv", "")
    rates = xladdin.generate(202512, count=3, years=1).rates
    assert read.numbers.tolist() == [1, 2, 3]
    np.testing.assert_allclose(read.values, rates.reshape(3, -1), atol=1e-5)


def test_dates_that_excel_hands_over_as_days_are_headings(tmp_path):
    text = "46022,46387\n" + "".join(f"{first},{last}\n" for first, last in SIX)
    assert matrix_from(saved(tmp_path, text), "").values.tolist() == SIX


def test_a_long_table_with_a_bad_time_or_no_values():
    table = pd.read_csv(CASES / "long-matrix/long.csv").astype(object)
    with pytest.raises(InputError, match="no values beside"):
        matrix_from(table[["scenario", "t"]], "")
    table.loc[0, "t"] = "#DIV/0!"
    with pytest.raises(InputError, match=r"row 2, column 2: .* is an Excel error"):
        matrix_from(table, "")


def test_a_second_column_of_ids_is_not_data_and_a_column_of_draws_is(tmp_path):
    read = matrix_from(saved(tmp_path, "scenario,id,draw\n4,901,0.5\n2,902,-1\n"), "")
    assert (read.numbers.tolist(), read.values.tolist()) == ([4, 2], [[0.5], [-1]])
    assert read.left_out == ["id"]
    assert '"id" is taken for more scenario numbers' in str(*read.assumed)


def test_a_lone_column_keeps_its_first_0_and_its_spaced_thousands(tmp_path):
    read = matrix_from(saved(tmp_path, "0\n1.5\n2.5\n0.5\n9.1\n3.3\n"), "")
    assert (len(read.values), len(read.assumed)) == (6, 1)
    read = matrix_from([["12 345,5"], ["13 456,25"]], "")
    assert read.values.tolist() == [[12_345.5], [13_456.25]]


def test_the_letter_e_is_a_heading(tmp_path):
    assert matrix_from(saved(tmp_path, "d,e\n1e2,2\n"), "").values.tolist() == [[100, 2]]


def test_an_array_or_a_list_is_taken_as_it_is():
    rows = [[0, 1], *SIX]
    for source in (rows, np.array(rows)):
        assert matrix_from(source, "").values.tolist() == rows
