import shutil

import numpy as np
import pyarrow.parquet as pq
import pytest

import xladdin
from tests.support import real_run

SET = {"start": 202512, "years": 2, "count": 6}
HALF_A_DIGIT = 0.50001e-5


@pytest.fixture(scope="module")
def made():
    return xladdin.generate(**SET)


def as_the_original_leaves(folder, **options):
    xladdin.generate_files(folder, **SET | options)
    (folder / "run.json").unlink()
    return folder


def assert_close(found, made, within=HALF_A_DIGIT):
    assert (found.start, list(found.funds)) == (made.start, list(made.funds))
    assert found.numbers.tolist() == made.numbers.tolist()
    assert found.weights.tolist() == made.weights.tolist()
    for name in ("UST_3m", "UST_1y", "UST_30y", *made.funds):
        np.testing.assert_allclose(found.series(name), made.series(name), rtol=0, atol=within)


def rewrite(path, change):
    changed = change(path.read_bytes().decode())
    path.write_bytes(changed if isinstance(changed, bytes) else changed.encode())


@pytest.mark.parametrize("suffix", ["", " Q4 (base)", "_1y", "GOV", "_Z1"])
@pytest.mark.parametrize("files", ["single", "separate,random"])
def test_either_layout_with_any_suffix(tmp_path, made, files, suffix):
    folder = as_the_original_leaves(tmp_path, files=files, suffix=suffix)
    assert_close(xladdin.read_scenarios(folder), made)


@pytest.mark.parametrize(("files", "within"), [("separate", HALF_A_DIGIT), ("parquet", 0)])
def test_our_own_keep_their_start_numbers_and_weights(tmp_path, files, within):
    inputs = SET | {"start": 202606, "picks": {5: 0.125, 2: 0.875}, "mrp": 0.05}
    xladdin.generate_files(tmp_path, **inputs, files=files)
    assert_close(xladdin.read_scenarios(tmp_path), xladdin.generate(**inputs), within)


def test_weights_csv_serves_without_the_record(tmp_path):
    found = xladdin.read_scenarios(as_the_original_leaves(tmp_path, picks={5: 0.125, 2: 0.875}))
    assert (found.numbers.tolist(), found.weights.tolist()) == ([5, 2], [0.125, 0.875])


def test_the_latest_run_is_read_and_is_not_mixed_with_an_earlier_one(tmp_path, made):
    xladdin.generate_files(tmp_path, **SET, seed=9, picks={5: 0.5, 2: 0.5}, files="separate")
    with pytest.warns(xladdin.InputWarning, match="earlier run"):
        xladdin.generate_files(tmp_path, **SET)
    assert_close(xladdin.read_scenarios(tmp_path), made)
    with pytest.warns(xladdin.InputWarning, match="earlier run"):
        xladdin.generate_files(tmp_path, **SET, seed=9, funds=False)
    with pytest.raises(xladdin.InputError, match=r"US.csv: This is from another run than UST.csv"):
        xladdin.read_scenarios(tmp_path)


def test_one_file_chooses_among_several_suffixes(tmp_path, made):
    xladdin.generate_files(tmp_path, **SET, suffix="_base")
    xladdin.generate_files(tmp_path, **SET, suffix="_other", seed=9)
    with pytest.raises(xladdin.InputError, match=r"several runs.* UST_base.csv, UST_other.csv"):
        xladdin.read_scenarios(tmp_path)
    assert_close(xladdin.read_scenarios(tmp_path / "US_base.csv"), made)


SAVED = {
    "LF": lambda text: text.replace("\r\n", "\n"),
    "by a European Excel": lambda text: (
        text.replace(",", ";").replace(";.", ";0.").replace(".", ",")
    ),
    "as Unicode text": lambda text: text.replace(",", "\t").encode("utf-16"),
    "with a title and blank rows": lambda text: f"Year end\r\n\r\n{text}\r\n\r\n",
    "with trailing commas": lambda text: text.replace("\r\n", ",,\r\n"),
}


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("files", ["single", "separate"])
def test_files_that_were_saved_again(tmp_path, made, files, saved):
    for path in as_the_original_leaves(tmp_path, files=files).iterdir():
        rewrite(path.rename(path.with_name(path.name.lower())), SAVED[saved])
    assert_close(xladdin.read_scenarios(tmp_path), made)


def lines(change):
    return lambda text: "".join(change(text.splitlines(keepends=True)))


@pytest.mark.parametrize(
    ("name", "damage", "message"),
    [
        ("UST", lambda text: text[:-30], r"UST.csv, row 151, .* Is the file cut off"),
        ("UST", lines(lambda rows: rows[:-3]), "Scenario 6 lacks months 22 to 24. Is the file cut"),
        ("UST", lines(lambda rows: rows[:-50]), "UST.csv: This lacks scenarios 5 to 6, which US"),
        ("UST", lines(lambda rows: rows[:26] + rows[51:]), "UST.csv: This lacks scenario 2"),
        ("UST", lines(lambda rows: rows[1:]), "No column is headed Scenario"),
        ("INT", lambda text: text[:-30], r"INT.csv, row 6, .* stops after 2\d of 25 values"),
        ("INT", lines(lambda rows: rows[:-1]), "INT.csv: This lacks scenario 6, which UST.csv has"),
        ("INT", lines(lambda rows: [r.rsplit(",", 2)[0] + "\n" for r in rows]), "months 23 to 24"),
        ("INT", lambda text: text.replace("\n1,", "\n100,"), "INT.csv, row 2, column 1: 100 is"),
        ("INT", lambda text: text.replace(",", ",-", 1), "INT.csv, row 1, column 2: -"),
        ("INT", lambda text: "", "INT.csv: There are no numbers"),
    ],
)
def test_what_is_wrong_is_named(tmp_path, name, damage, message):
    rewrite(as_the_original_leaves(tmp_path) / f"{name}.csv", damage)
    with pytest.raises(xladdin.InputError, match=message):
        xladdin.read_scenarios(tmp_path)


def test_paths_that_hold_no_scenarios(tmp_path):
    with pytest.raises(xladdin.InputError, match="no such file or folder"):
        xladdin.read_scenarios(tmp_path / "gone")
    with pytest.raises(xladdin.InputError, match=r"has no UST\.csv"):
        xladdin.read_scenarios(tmp_path)


def test_spot_rates_are_refused_and_a_changed_file_is_pointed_out(tmp_path):
    xladdin.generate_files(tmp_path, **SET, spot=True)
    with pytest.raises(xladdin.InputError, match="spot rates"):
        xladdin.read_scenarios(tmp_path)
    rewrite(tmp_path / "UST.csv", SAVED["LF"])
    with pytest.warns(xladdin.InputWarning, match=r"changed since run\.json"):
        assert xladdin.read_scenarios(tmp_path).start is None


@pytest.mark.parametrize("files", ["single", "separate", "parquet"])
def test_coarser_steps_are_known(tmp_path, made, files):
    xladdin.generate_files(tmp_path, **SET, files=files, step="quarterly")
    found = xladdin.read_scenarios(tmp_path)
    assert (found.months_per_step, found.months) == (3, 24)
    assert found.funds["US"] == pytest.approx(made.funds["US"][:, ::3], abs=HALF_A_DIGIT)


def test_annual_steps_that_nothing_declares_are_caught_by_their_returns(tmp_path):
    as_the_original_leaves(tmp_path, files="separate", step="annual", years=30, count=100)
    with pytest.raises(xladdin.InputError, match="Check that the steps are monthly"):
        xladdin.read_scenarios(tmp_path)


def test_parquet_from_a_frame_and_what_is_wrong_with_it(tmp_path, made):
    frame, path = made.to_frame(), tmp_path / "mine.parquet"
    frame.to_parquet(path)
    assert_close(xladdin.read_scenarios(path, start=202512), made, 0)
    for damaged, message in [
        (frame.drop(index=27), "Scenario 2 lacks month 2"),
        (frame.assign(US=frame["US"].where(frame.index != 3)), "row 4, column US: This is blank"),
        (frame.assign(US=100 * frame["US"]), "row 1, column US: 100 is out of range. Enter 1"),
        (frame.assign(US="high"), "the column US does not hold numbers"),
        (frame.drop(columns="month"), "columns named scenario and month"),
    ]:
        damaged.to_parquet(path)
        with pytest.raises(xladdin.InputError, match=message):
            xladdin.read_scenarios(path)
    table = pq.read_table(path).append_column("month", [frame["month"]])
    pq.write_table(table.replace_schema_metadata({"xladdin": '{"format": 2}'}), path)
    with pytest.raises(xladdin.InputError, match="A later xladdin"):
        xladdin.read_scenarios(path)
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(xladdin.InputError, match="damaged or cut off"):
        xladdin.read_scenarios(path)


def test_the_real_run(reference, tmp_path):
    found = xladdin.read_scenarios(
        shutil.copytree(reference / "airg/run_201312_200", tmp_path / "r")
    )
    made = xladdin.generate(**real_run.ARGUMENTS)
    assert (found.start, list(found.funds)) == (201312, ["US", "INT", "MONEY", "INTGOV", "FIXED"])
    assert abs(found.rates - made.rates).max() < HALF_A_DIGIT
