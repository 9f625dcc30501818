"""Workbooks of contracts and other tables: no sheet or cell is lost in silence."""

import io
import re
import struct
import tracemalloc
import zipfile
from datetime import date

import openpyxl
import pytest
import xlsxwriter
import xlwt
from openpyxl.chart import BarChart, Reference
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import xladdin
from tests.files.test_tables import KINDS
from tests.meanings.conftest import BASIS, EXPORTS, SIX, contracts, mapped, refusal, rows_of
from tests.support.tools import libreoffice_convert
from xladdin.files.matrices import matrix_from
from xladdin.files.subset_lists import read_lists
from xladdin.files.tables import read_grids

HEADINGS, *ROWS = rows_of()
TWO = EXPORTS / "two-sheets.xlsx"


@pytest.fixture
def workbook(tmp_path):
    def save(change=lambda book: None, hidden=(), **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in (sheets or {"Data": rows_of()}).items():
            sheet = book.create_sheet(name)
            sheet.sheet_state = "hidden" if name in hidden else "visible"
            for row in rows:
                sheet.append(row)
        change(book)
        book.save(tmp_path / "extract.xlsx")
        return tmp_path / "extract.xlsx"

    return save


def rewritten(path, change, part="xl/worksheets/sheet1.xml"):
    """`change` gives the part's new content, or None to take it out."""
    with zipfile.ZipFile(io.BytesIO(path.read_bytes())) as old, zipfile.ZipFile(path, "w") as new:
        for name in old.namelist():
            if (content := change(old.read(name)) if name == part else old.read(name)) is not None:
                new.writestr(name, content)
    return path


def test_two_sheets_of_contracts_need_a_choice():
    assert "sheets 'Result' and 'Result (2)'. Put sheet" in refusal(TWO)
    for every in ("all", ["Result", "result (2)"], "Result, Result (2)"):
        assert contracts(TWO, mapped(sheet=every)) == SIX
    totals = xladdin.check(TWO, mapped(sheet="Result (2)"))
    assert (totals["total"]["count"], totals["sheets_not_read"]) == (3, ["Result"])
    assert totals["source"].endswith("sheet 'Result (2)'")
    assert "Did you mean Result?" in refusal(TWO, mapped(sheet="Resul"))
    assert "not in a workbook" in contracts(EXPORTS / "right.csv", mapped(sheet="A"))[2][0]


def test_joined_sheets_may_differ_in_their_columns_and_keep_their_own_cells(workbook):
    second = [["Title"], [*HEADINGS[::-1], "INT"], *([*row[::-1], 0] for row in ROWS[2:])]
    path = workbook(A=[HEADINGS, *ROWS[:2]], B=second, Totals=[["benefit", "count"], ["rop", 6]])
    assert contracts(path, mapped(sheet="all")) == SIX
    merging = workbook(lambda book: book["B"].merge_cells("B3:B4"), A=rows_of(), B=second)
    assert "'B'!B3: The cells B3:B4 are merged" in refusal(merging, mapped(sheet="all"))
    second[3][1] = "lots"
    assert "'B'!B4: " in refusal(workbook(A=[HEADINGS, *ROWS[:2]], B=second), mapped(sheet="all"))


def test_a_hidden_sheet_is_read_only_by_name(workbook):
    path = workbook(hidden=["Old"], Old=[HEADINGS, *ROWS[:2]], New=rows_of())
    assert contracts(path) == contracts(path, mapped(sheet="all")) == SIX
    assert contracts(path, mapped(sheet="Old"))[0] == ["P1", "P2"]
    assert "It is hidden" in refusal(workbook(hidden=["Old"], Old=rows_of(), Cover=[["Q4"]]))


def test_a_sheet_that_goes_on_with_no_headings_gets_a_warning(workbook):
    (warning,) = contracts(workbook(A=[HEADINGS, *ROWS[:4]], B=ROWS[4:]))[2]
    assert "sheet 'B': This looks like more contracts" in warning


def test_every_other_table_minds_its_second_sheet(workbook):
    def halves(kind):
        headings, *rows = (line.split(",") for line in KINDS[kind][1].split())
        return {"A": [headings, rows[0]], "B": [headings, *rows[1:]]}

    read, _, expected = KINDS["history"]
    assert read(workbook(**halves("history"))) == expected
    with pytest.raises(xladdin.InputError, match="sheets 'A' and 'B' each hold"):
        KINDS["picks"][0](workbook(**halves("picks")))
    lists = {"A": [[1], [2], [3]], "B": [[4], [5], [6]]}
    with pytest.raises(xladdin.InputError, match="sheets 'A' and 'B' each hold"):
        read_lists(read_grids(workbook(**lists)), 10)
    assert read_lists(read_grids(workbook(hidden=["A"], **lists)), 10) == [(4, 5, 6)]
    table = xladdin.Basis(mortality=workbook(hidden=["A"], **halves("mortality"))).mortality
    assert (table.ages(0), table.flaws) == (range(61, 64), ())


def test_a_matrix_is_on_the_largest_visible_sheet_and_the_others_are_named(workbook):
    rows = [["gain", "loss"], [1.5, 2], [3, 4]]
    with pytest.raises(xladdin.InputError, match="sheets 'A' and 'B' each hold"):
        matrix_from(workbook(A=rows, B=rows[1:]), "matrix")
    found = matrix_from(workbook(hidden=["A"], A=rows * 2, B=rows, C=[[7]], D=[["Notes"]]), "m")
    assert found.values.tolist() == rows[1:]
    assert [warning.message for warning in found.assumed] == [
        "This is read, and not the sheet 'C'."
    ]


def test_picks_come_from_their_own_sheet(workbook):
    sheets = {name: [["scenario", "weight"], [at, 1]] for at, name in enumerate(["A", "Picks"], 1)}
    assert KINDS["picks"][0](workbook(**sheets)) == [[2], [1]]


def test_a_chart_sheet_is_passed_over(workbook):
    def add_chart(book):
        (chart := BarChart()).add_data(Reference(book["Data"], 7, 1, 7, 7))
        book.create_chartsheet("Chart", 0).add_chart(chart)

    assert contracts(EXPORTS / "chart-sheet.xls") == contracts(workbook(add_chart)) == SIX


def test_a_formula_needs_a_real_result(tmp_path):
    assert "F2: =1.3*(G2+H2) has not been calculated" in refusal(EXPORTS / "uncalculated.xlsx")

    def saved_by(author, result):
        with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
            book.set_properties({"author": author})
            sheet = book.add_worksheet()
            for at, row in enumerate(rows_of()):
                sheet.write_row(at, 0, row)
            sheet.write_formula("F2", "=1.3*(G2+H2)", None, 130_000)
            sheet.write_formula("H2", "=A1", None, result)
        return tmp_path / "book.xlsx"

    assert contracts(saved_by("pandas", 30_000)) == SIX
    assert "H2: =A1 has not been calculated" in refusal(saved_by("pandas", 0))
    assert xladdin.check(saved_by("xladdin", 0), BASIS)["total"]["account_value"] == 570_000
    sheet = (book := xlwt.Workbook()).add_sheet("Data")
    for down, row in enumerate(rows_of()):
        for right, value in enumerate(row):
            sheet.write(down, right, xlwt.Formula("G2") if (down, right) == (1, 7) else value)
    book.save(tmp_path / "book.xls")
    assert "H2: A formula has not been calculated" in refusal(tmp_path / "book.xls")


def an_error(book):
    book["Data"]["H3"] = "#N/A"


def merged(area):
    return lambda book: book["Data"].merge_cells(area)


def test_an_error_cell_is_refused_with_or_without_its_address(workbook):
    assert 'H3: "#N/A" is an Excel error' in refusal(EXPORTS / "error-cell.xlsb")
    path = rewritten(workbook(an_error), lambda xml: re.sub(rb' r="\w+"', b"", xml))
    assert 'H3: "#N/A" is an Excel error' in refusal(path)


def test_merged_values_are_refused_but_not_a_title_or_a_note(workbook):
    assert "The cells H2:H7 are merged" in refusal(EXPORTS / "merged-fund.xlsx")
    assert "The cells G3:H3 are merged" in refusal(workbook(merged("G3:H3")))
    noted = [["Title"], [*HEADINGS, "note"], *([*row, "x"] for row in ROWS)]
    for area in ("A1:H1", "I3:I8"):
        assert contracts(workbook(merged(area), Data=noted), mapped(columns={"id": "id"})) == SIX


def test_a_binary_workbooks_merged_ranges_and_date_system(tmp_path):
    record = b"\xb0\x01\x10" + struct.pack("<4I", 1, 6, 7, 7)
    (path := tmp_path / "book.xlsb").write_bytes((EXPORTS / "error-cell.xlsb").read_bytes())
    rewritten(path, lambda data: data[:-3] + record + data[-3:], "xl/worksheets/sheet1.bin")
    assert "The cells H2:H7 are merged" in refusal(path)
    assert not read_grids(path)[0].from_1904
    flags = b"\x99\x01\x0c"
    rewritten(path, lambda data: data.replace(flags + b"\0", flags + b"\1"), "xl/workbook.bin")
    assert read_grids(path)[0].from_1904


def with_serials(first_day):
    rows = rows_of("dates-right.csv")
    for row in rows[1:]:
        row[3] = (date.fromisoformat(row[3]) - first_day).days
    return rows


def from_1904(book):
    book.epoch = CALENDAR_MAC_1904


def test_a_workbooks_own_date_system_is_honoured(workbook):
    right = contracts(EXPORTS / "dates-right.csv")
    assert contracts(workbook(from_1904, Data=with_serials(date(1904, 1, 1)))) == right
    assert contracts(workbook(Data=with_serials(date(1899, 12, 30)))) == right


@pytest.mark.slow
@pytest.mark.parametrize("form", ["ods", "xls"])
def test_the_same_holds_as_libreoffice_saves_them(workbook, form):
    def converted(*change, **sheets):
        return libreoffice_convert(workbook(*change, **sheets), form)

    def a_failing_formula(book):
        book["Data"]["H3"] = "=1/0"

    assert 'H3: "#DIV/0!" is an Excel error' in refusal(converted(a_failing_formula))
    assert "The cells H2:H7 are merged" in refusal(converted(merged("H2:H7")))
    assert contracts(converted(hidden=["Old"], Old=[HEADINGS, ROWS[0]], New=rows_of())) == SIX
    dated = converted(from_1904, Data=with_serials(date(1904, 1, 1)))
    assert contracts(dated) == contracts(EXPORTS / "dates-right.csv")


def test_a_damaged_workbook_is_refused_in_words(workbook):
    assert "it lacks xl/worksheets/sheet1.xml" in refusal(rewritten(workbook(), lambda xml: None))
    for part in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/worksheets/sheet1.xml"):
        assert "damaged" in refusal(rewritten(workbook(), lambda xml: xml[:-400], part))


def test_a_number_too_large_for_its_format_is_named_by_its_row(workbook):
    def showing(value, number_format):
        def change(book):
            book["Data"]["J6"], book["Data"]["J6"].number_format = value, number_format

        return workbook(change, Data=[[], [], *rows_of()])

    for value in (1e12, -1e12):
        assert "row 6: A number here is too large" in refusal(showing(value, "[h]:mm"))
    assert contracts(showing(20251231, "yyyy-mm-dd"))[:2] == SIX[:2]


@pytest.mark.parametrize("cell", ["A1048576", "XFD1048576"])
def test_a_space_in_the_last_row_costs_nothing(workbook, cell):
    path = workbook(lambda book: book["Data"].__setitem__(cell, " "))
    tracemalloc.start()
    found, (_, peak) = contracts(path), tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert found == SIX
    assert peak < 8 * 2**20, "Not even a reference for each row"
