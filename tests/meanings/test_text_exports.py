"""Text, Parquet and archives as other programs write them: read whole, or refused by name."""

import bz2
import csv
import gzip
import io
import lzma
import pickle
import tomllib
import zipfile
from datetime import UTC, datetime

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st

import xladdin
from tests.files.test_tables import treated_as
from tests.meanings.conftest import BASIS, EXPORTS, RIGHT, SIX, contracts, mapped, refusal, rows_of
from tests.support.goes import goes_frame
from tests.support.saving import WAYS, delimited, saved
from xladdin.files import stream
from xladdin.files.matrices import matrix_from
from xladdin.files.toml import read_toml

LINES = RIGHT.splitlines()
FRAME = pd.read_csv(EXPORTS / "right.csv")
MAPPED = mapped(columns={"id": "id"})


@pytest.fixture(params=["small", "large"])
def file(request, tmp_path):
    with treated_as(request.param):
        yield lambda content: saved(content, tmp_path / "extract")


def with_notes(notes, at=8):
    rows = [line.split(",") for line in LINES]
    return "".join(
        ",".join([*row[:at], note, *row[at:]]) + "\n"
        for row, note in zip(rows, ["note", *notes], strict=True)
    )


@pytest.mark.parametrize("name", ["prophet.rpt", "sqlcmd.csv"])
def test_an_export_gives_the_plain_files_reserve(scenarios, name):
    basis = BASIS | {"years": 15}
    right, found = (xladdin.reserve(EXPORTS / x, scenarios, basis) for x in ("right.csv", name))
    assert (found.cash_value, found.cte(0.7)) == (578_000, right.cte(0.7))


def boxed(lines):
    rule = "+" + "+".join("-----" for _ in range(8)) + "+"
    head, *rows = (f"| {line.replace(',', ' | ')} |" for line in lines)
    return "\n".join([rule, head, rule, *rows, rule, "6 rows in set (0.00 sec)", ""])


SQLCMD = (EXPORTS / "sqlcmd.csv").read_text().splitlines()
SQL = {
    "psql": "\n".join([LINES[0], "---+" * 7 + "---", *LINES[1:], "(6 rows)", ""]).replace(
        ",", " | "
    ),
    "psql, unaligned": RIGHT.replace(",", "|") + "(6 rows)\n",
    "MySQL": boxed(LINES),
    "SQL*Plus": "\n".join([LINES[0], "--,--", *LINES[1:4], "", LINES[0], "--,--", *LINES[4:]])
    + "\n\n6 rows selected.\n",
    "Db2": RIGHT + "\n  6 record(s) selected.\n",
    "SSMS": RIGHT + "\n(6 row(s) affected)\n\nCompletion time: 2026-01-05T10:00:00\n",
    "sqlcmd, saved again": delimited(
        [[*row, *[""] * (9 - len(row))] for row in csv.reader(SQLCMD)], quoting=csv.QUOTE_ALL
    ),
    "Prophet": (EXPORTS / "prophet.rpt").read_text().replace("\n*", '\n"*"') + "##END##\n",
}


@pytest.mark.parametrize("tool", SQL)
def test_a_tools_own_lines_are_passed_over_and_its_count_is_checked(file, tool):
    assert contracts(file(SQL[tool])) == SIX
    lines = [line for line in SQL[tool].splitlines() if "P5" not in line]
    assert "6 rows, and there are 5. Is the file cut off?" in refusal(file("\n".join(lines)))


def test_prophets_other_rows_are_named(file):
    assert "NUMLINES says 6 rows, and there are 4" in refusal(EXPORTS / "prophet-short.rpt")
    text = (EXPORTS / "prophet.rpt").read_text().replace("*,1,P2", ",1,P2").replace("S, 6", "S, 5")
    ids, _, (warning,) = contracts(file(text))
    assert (len(ids), "leaves out row 7." in warning) == (5, True)


def test_dashes_among_the_data_are_no_rule(file):
    with pytest.raises(xladdin.InputError, match='row 3, column 1: "--" is not a number'):
        matrix_from(file("a,b\n1,5\n--,--\n3,4\n"), "m")


def test_a_matrix_that_is_cut_off_gets_a_warning(file):
    (warning,) = matrix_from(file("a,b\n" + "1.5,2.25\n" * 5 + "1.5,2."), "m").assumed
    assert "cut off?" in warning.message


def test_a_matrix_has_its_footer_checked_too(file):
    assert matrix_from(file("a,b\n--,--\n1,5\n3,4\n(2 rows)\n"), "m").values.sum() == 13
    with pytest.raises(xladdin.InputError, match="says 3 rows, and there are 2"):
        matrix_from(file("a,b\n--,--\n1,5\n3,4\n(3 rows)\n"), "m")


@given(
    opens=st.integers(0, 5),
    second=st.tuples(st.integers(1, 5), st.sampled_from(["x", '"x', 'x"'])),
    at=st.integers(0, 8),
    size=st.sampled_from(["small", "large"]),
)
def test_a_stray_quote_is_refused_by_its_row(tmp_path_factory, opens, second, at, size):
    notes = ["x"] * 12
    notes[opens], notes[opens + second[0]] = '"Bud', second[1]
    path = saved(with_notes(notes[:6], at), tmp_path_factory.getbasetemp() / "quote.csv")
    with treated_as(size):
        assert f"row {opens + 2}: A quote opens" in refusal(path, MAPPED)


def test_a_stray_quote_above_many_rows_is_named_too(file):
    text = with_notes(["x", '"Bud', *"xxxx"]) + f"{LINES[1]},x\n" * 5000
    assert "row 3: A quote opens" in refusal(file(text))


@pytest.mark.parametrize("at", [0, 4, 8])
def test_a_quoted_line_break_and_an_inch_mark_are_read(file, at):
    address = '"12 Main St, Apt 4\nSpringfield, IL, 62704"'
    notes = ['5" disk', address, "x", address, '"say ""hi"""', address]
    assert contracts(file(with_notes(notes, at)), MAPPED) == SIX


@pytest.mark.parametrize("row", [3, 100, 299])
@pytest.mark.parametrize("closes", [False, True])
def test_the_reader_of_scenarios_refuses_a_stray_quote(tmp_path, monkeypatch, row, closes):
    monkeypatch.setattr(stream, "_PIECE_BYTES", 9_000)
    monkeypatch.setattr(stream, "_HEAD_BYTES", 12_001)
    made = xladdin.generate(202512, years=2, count=12)
    frame = goes_frame(made).assign(note="x")
    frame.loc[row, "note"] = "two\nlines"
    text = frame.to_csv(index=False)
    assert (xladdin.read_scenarios(saved(text, tmp_path / "a.csv")).rates == made.rates).all()
    before, after = text.split('"two\nlines"')
    after = after.replace(",x\n", ',x"\n', closes)
    with pytest.raises(xladdin.InputError, match=f"row {row + 2}: A quote opens"):
        xladdin.read_scenarios(saved(f'{before}"two{after}', tmp_path / "b.csv"))


@pytest.mark.parametrize("lost", [2, 5])
def test_a_file_that_stops_within_its_last_value_gets_a_warning(file, lost):
    assert contracts(file(RIGHT.rstrip())) == SIX
    assert "Is the file cut off?" in contracts(file(RIGHT.rstrip()[:-lost]))[2][0]


def test_so_does_one_that_stops_among_the_columns_that_are_not_read(file):
    assert "cut off?" in contracts(file(with_notes("abcdef")[:-3]), MAPPED)[2][0]


def zipped(**members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped(extract=data)])
@pytest.mark.parametrize("way", ["Excel's Unicode text", "xlsx", "Parquet"])
def test_a_packed_file_is_read_and_one_that_is_cut_off_is_not(file, pack, way):
    packed = pack(WAYS[way]([line.split(",") for line in LINES]))
    assert contracts(file(packed)) == SIX
    assert "damaged or cut off" in refusal(file(packed[:-30]))


def test_an_archive_must_hold_one_file_of_a_likely_size(file):
    assert "holds a, b. Unzip it" in refusal(file(zipped(a=RIGHT, b=RIGHT)))
    assert "is empty" in refusal(file(zipped()))
    for packed in (gzip.compress(b"," * 21_000_000), zipped(a=b"," * 21_000_000)):
        assert "unpacks to over 100 times its size" in refusal(file(packed))


def written(write):
    write(file := io.BytesIO())
    return file.getvalue()


FORMATS = {
    "fixed-width": lambda: (EXPORTS / "fixed-width.txt").read_text(),
    "fixed-width text": lambda: "".join(f"{line.replace(',', ''):0<40}\n" for line in LINES[1:]),
    "in one column": lambda: RIGHT.replace(",", "~"),
    "EBCDIC": lambda: RIGHT.encode("cp037"),
    "Stata": lambda: written(FRAME.to_stata),
    "a Stata": lambda: written(lambda file: FRAME.to_stata(file, version=118)),
    "Feather": lambda: written(FRAME.to_feather),
    "JSON": lambda: FRAME.to_json(orient="records"),
    "HTML": FRAME.to_html,
    "pickle": lambda: pickle.dumps(FRAME),
    "bzip2": lambda: bz2.compress(RIGHT.encode()),
    "xz": lambda: lzma.compress(RIGHT.encode()),
    "SAS data set": lambda: bytes(12) + bytes.fromhex("c2ea8160b31411cf") + bytes(999),
}


@pytest.mark.parametrize("name", FORMATS)
def test_what_cannot_be_read_is_refused_by_its_format(file, name):
    assert name in refusal(file(FORMATS[name]()))


def test_parquets_odd_columns_do_no_harm(file):
    table = pa.Table.from_pandas(FRAME, preserve_index=False)
    table = table.set_column(0, "id", table["id"].cast(pa.string_view()))
    table = table.set_column(1, "sex", table["sex"].dictionary_encode())
    never = pa.array([datetime(9999, 12, 31, 23, tzinfo=UTC)] * 6, pa.timestamp("us", "+09:00"))
    odd = [("until", never), ("spare", pa.array("abcdef")), ("spare", pa.array([[1]] * 6))]
    for name, column in odd:
        table = table.append_column(name, column)
    path = file(written(lambda file: pq.write_table(table, file)))
    assert contracts(path, MAPPED) == SIX
    assert contracts(path, mapped(keep={"sex": "F"}))[0] == ["P1", "P3", "P5"]


def test_a_row_or_a_column_with_nothing_that_is_read_is_named(file):
    (warning,) = contracts(file(with_notes("abcdef") + ",,,,,,,,P7\n"), MAPPED)[2]
    assert "In row 8, only the columns that are not read have values" in warning
    rows = [[*row, 5000 if at else None] for at, row in enumerate(rows_of())]
    assert "not valued: column I (total 30,000)" in contracts(rows)[2][0]


def test_a_row_of_thousands_of_values_among_short_ones_is_named(tmp_path):
    text = RIGHT + "," * 30_000 + "\n" + f"{LINES[1]}\n" * 4000
    assert "row 8: This has 30,001 values" in refusal(saved(text, tmp_path / "extract"))


def test_points_that_may_part_thousands_get_a_warning(file):
    text = RIGHT.replace(",", ";").replace("0000", "0.000")
    (warning,) = contracts(file(text))[2]
    assert "30.000 is read with a decimal point" in warning
    assert contracts(file(text.replace("70.000", "70.000,00"))) == SIX


def test_the_soas_select_table_may_start_far_down():
    far, near = (xladdin.Basis(mortality=EXPORTS / x) for x in ("select.csv", "short_select.csv"))
    assert far.mortality.rates[0, 65] == 0.00958
    assert far.mortality.rates[:, 60:].tobytes() == near.mortality.rates[:, 60:].tobytes()


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("[" * 2000 + "]" * 2000, "nested too deeply"),
        ("1\n" + "a." * 2000 + "a = 1", "nested too deeply"),
        ("9" * 400, "is too large"),
        ("9" * 5000, "thousands of digits"),
        ("0x" + "f" * 5000, "is too large"),
    ],
    ids=["nested", "dotted", "long", "longer", "hexadecimal"],
)
def test_outlandish_toml_is_refused_in_words(tmp_path, value, message):
    basis = saved(f"mortality = 'iam2012'\npimr = {value}", tmp_path / "basis.toml")
    with pytest.raises(xladdin.InputError, match=message):
        xladdin.check(EXPORTS / "right.csv", basis)


def test_loose_toml_is_not_parsed_again_for_each_line(tmp_path, monkeypatch):
    codes = [f"A{number}" for number in range(300)]
    text = "\n".join([*(f"{x} = rop" for x in codes), "list = [", *(f"{x}," for x in codes), "]"])
    loads, lengths = tomllib.loads, []
    monkeypatch.setattr(tomllib, "loads", lambda text: lengths.append(len(text)) or loads(text))
    found = read_toml(saved(text, tmp_path / "basis.toml"))
    assert found == dict.fromkeys(codes, "rop") | {"list": codes}
    assert sum(lengths) < 20 * len(text)
