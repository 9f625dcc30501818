"""Every kind of table, saved in every ordinary way, by the readers of small and large files."""

from contextlib import contextmanager

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import xladdin
from tests.support.saving import TEXT, WAYS, delimited, saved
from xladdin.files import columnar, stream
from xladdin.files import delimited as text_files
from xladdin.files.archives import InputFile
from xladdin.files.matrices import matrix_from
from xladdin.files.mortality import read_mortality
from xladdin.files.picks import read_picks
from xladdin.files.tables import read_grids
from xladdin.files.treasury import read_curves
from xladdin.jobs.context import Context
from xladdin.jobs.reserve.inforce import read_inforce


def inforce(path):
    block = read_inforce(path, xladdin.Basis(mortality="iam2012"), 202512, Context())
    contracts = block.contracts
    return (
        block.ids,
        contracts.age.tolist(),
        contracts.rollup_rate.tolist(),
        contracts.accounts[:, 0].tolist(),
    )


def history(path):
    curves = read_curves(read_grids(path)).curves
    return {month: (curve[0], curve[-1]) for month, curve in curves.items()}


KINDS = {
    "in-force": (
        inforce,
        """id,sex,age,birth_date,benefit,guarantee,rollup_rate,US
        007,M,65.5,,rollup,1200.5,0.05,1000.25
        Zoë,F,70,,rop,3000,,2500
        C,F,,1960-12-31,ratchet,900,,12500.75
        D,M,80,,rollup,900,0.0425,10""",
        (
            ["007", "Zoë", "C", "D"],
            [65.5, 70, 65, 80],
            [0.05, 0, 0, 0.0425],
            [1000.25, 2500, 12500.75, 10],
        ),
    ),
    "matrix": (
        lambda path: matrix_from(path, "matrix").values.tolist(),
        "scenario,first,loss 1,0.5,-1200.25 2,-0.125,3 3,7,1500.5 4,0,2",
        [[0.5, -1200.25], [-0.125, 3], [7, 1500.5], [0, 2]],
    ),
    "mortality": (
        lambda path: read_mortality(path).rates[:, 60:64].tolist(),
        "age,male,female 60,0.0051,0.0035 61,0.0056,0.0038 62,0.0061,0.0043 63,1,1",
        [[0.0051, 0.0056, 0.0061, 1], [0.0035, 0.0038, 0.0043, 1]],
    ),
    "history": (
        history,
        "year,month,3m,6m,1y,2y,3y,5y,7y,10y,20y,30y "
        + " ".join(f"2026,{month},0.0{month}1{',0.04' * 8},0.0515" for month in (7, 9, 8)),
        {202607: (0.071, 0.0515), 202608: (0.081, 0.0515), 202609: (0.091, 0.0515)},
    ),
    "picks": (
        lambda path: [column.tolist() for column in read_picks(read_grids(path), 10_000)],
        "scenario,weight 1389,0.25 7,0.625 12,0.125",
        [[1389, 7, 12], [0.25, 0.625, 0.125]],
    ),
}


@contextmanager
def treated_as(size):
    with pytest.MonkeyPatch.context() as patch:
        if size == "large":
            patch.setattr(text_files, "LARGE_BYTES", 0)
            patch.setattr(columnar, "_HEAD_ROWS", 3)
        yield


def rows_of(kind):
    return [line.split(",") for line in KINDS[kind][1].split()]


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("kind", KINDS)
def test_each_ordinary_variant_gives_the_clean_result(tmp_path, kind, way):
    read, _, expected = KINDS[kind]
    path = saved(WAYS[way](rows_of(kind)), tmp_path / "table")
    for size in ("small", "large"):
        with treated_as(size):
            assert read(path) == expected, size


def test_a_matrix_leaves_out_columns_of_text_but_not_a_column_with_a_slip(tmp_path):
    path = saved("name,loss,note\nUp 1,5-,\nDown,2,checked\n", tmp_path / "m.csv")
    found = matrix_from(path, "matrix")
    assert (found.values.tolist(), found.left_out) == ([[-5], [2]], ["name", "note"])
    with pytest.raises(xladdin.InputError, match='row 2, column 2: "high" is not a number'):
        matrix_from(saved("gain,loss\n1,high\n2,3\n", path), "matrix")


def test_a_large_file_is_held_by_column(tmp_path):
    with treated_as("large"):
        (grid,) = read_grids(saved(delimited(rows_of("in-force")), tmp_path / "table"))
    assert len(grid.rows.body) == 2


def outcome(read, path):
    try:
        return read(path)
    except xladdin.InputError as error:
        return str(error)


CELLS = st.sampled_from(
    [
        "",
        " ",
        "1",
        " 2",
        "0.5",
        "1,5",
        "1.000",
        "1e3",
        "nan",
        "inf",
        "#N/A",
        "5%",
        "(3)",
        "1_0",
        "x",
        "M",
        "a\nb",
        '"',
        "age",
        "03/04/1960",
        "0x10",
        "+1",
        "1e999",
        "-2146826246",
        "\u00a0",
    ]
)


@pytest.mark.parametrize("kind", KINDS)
@given(
    edits=st.lists(st.tuples(st.integers(1, 4), st.integers(0, 11), CELLS), max_size=3),
    repeats_headings=st.booleans(),
    way=st.sampled_from(sorted(TEXT)),
)
def test_any_damage_gives_values_or_a_refusal_and_the_same_at_any_size(
    tmp_path_factory, kind, edits, repeats_headings, way
):
    rows = rows_of(kind)
    for row, column, cell in edits:
        rows[row % len(rows)][column % len(rows[0])] = cell
    rows += [rows[0], rows[1]] * repeats_headings
    path = saved(TEXT[way](rows), tmp_path_factory.getbasetemp() / "damaged.csv")
    with treated_as("large"):
        large = outcome(KINDS[kind][0], path)
    assert repr(large) == repr(outcome(KINDS[kind][0], path))


@pytest.mark.parametrize("kind", KINDS)
@given(start=st.sampled_from([b"", b"PK\3\4", b"PAR1", b"\xff\xfe"]), noise=st.binary(max_size=40))
def test_noise_is_refused_in_words(tmp_path_factory, kind, start, noise):
    path = saved(start + b"?1\n" + noise, tmp_path_factory.getbasetemp() / "noise")
    assert outcome(KINDS[kind][0], path).startswith(str(path))


@given(
    values=st.lists(
        st.lists(st.floats(-1e9, 1e9), min_size=3, max_size=3), min_size=1, max_size=30
    ),
    way=st.sampled_from(["CR alone", "bars", "Excel's Unicode text", "a blank row", "all quoted"]),
    piece=st.integers(80, 400),
)
def test_a_stream_gives_every_bit_and_row_however_it_is_cut(tmp_path_factory, values, way, piece):
    rows = [
        ["key", "a", "b", "c"],
        *([str(key), *map(repr, row)] for key, row in enumerate(values)),
    ]
    path = saved(TEXT[way](rows), tmp_path_factory.getbasetemp() / "stream.csv")
    layout = stream.Layout({"c": 3, "key": 0, "a": 1}, 1, 4)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(stream, "_PIECE_BYTES", piece)
        batches = list(stream.NumberStream(InputFile.at(path)).batches(layout, stream.Reading()))
    found = {name: np.concatenate([b.values[name] for b in batches]) for name in layout.columns}
    keys = found["key"].astype(int)
    assert keys.tolist() == list(range(len(values)))
    assert np.array_equal(np.c_[found["a"], found["c"]], np.array(values)[keys][:, [0, 2]])
    shifted = (keys == len(values) - 1) * (way == "a blank row")
    assert np.array_equal(np.concatenate([b.rows for b in batches]), keys + 2 + shifted)


def test_a_formatted_far_cell_is_harmless_and_a_stray_value_there_is_named(tmp_path):
    book = openpyxl.Workbook()
    for row in rows_of("picks"):
        book.active.append(row)
    book.active["XFD1048576"].number_format = "0.0"
    book.save(path := tmp_path / "picks.xlsx")
    assert KINDS["picks"][0](path) == KINDS["picks"][2]
    book.active["XFD1048576"] = "x"
    book.save(path)
    assert "reach as far as XFD1048576" in outcome(KINDS["picks"][0], path)
