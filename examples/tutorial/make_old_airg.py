"""Write old-airg.xls: a made-up workbook with the AIRG's sheet names and input addresses."""

import tempfile
from pathlib import Path

import xlwt

import xladdin
from xladdin.files.grid import Cell, cells_of
from xladdin.files.treasury import shipped_history
from xladdin.files.workbooks import SavedBook

START = 202512


def default_parameters() -> dict[Cell, object]:
    """The Academy's parameters, at the addresses that a new workbook shares with the AIRG."""
    with tempfile.TemporaryDirectory() as folder:
        xladdin.new_workbook(path := Path(folder) / "new.xlsx")
        grid = SavedBook(path).grid("Parameters")
    return {cell: grid[cell] for cell in cells_of("B5:D25,H7:S56")}


def main() -> None:
    history = shipped_history()
    inputs = {
        "B1": "Made up for the xladdin tutorial. This is not the Academy's workbook.",
        "B3": "Start month", "C3": START, "B5": "Starting curve",
        "B17": "Mean reversion point", "C17": history.mean_reversion_point(START),
        "B19": "Years", "C19": 30, "H19": "Digits", "I19": 5,
    }  # fmt: skip
    months = [month for month in history.months if month // 100 == START // 100]
    sheets = {
        "Scenario Generator": {Cell.at(address): value for address, value in inputs.items()}
        | dict(zip(cells_of("C6:C15"), history.curve(START), strict=True)),
        "Parameters": default_parameters(),
        "Historical Curves": {
            Cell(5 + row, column): value
            for row, month in enumerate(months)
            for column, value in enumerate([*divmod(month, 100), row, *history.curve(month)])
        },
    }
    book = xlwt.Workbook()
    for name, cells in sheets.items():
        sheet = book.add_sheet(name)
        for cell, value in cells.items():
            if value is not None:
                sheet.write(cell.row, cell.column, value)
    book.save(Path(__file__).with_name("old-airg.xls"))


if __name__ == "__main__":
    main()
