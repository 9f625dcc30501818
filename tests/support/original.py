"""A stand-in for the AIRG's .xls, with its sheets and addresses."""

import xlwt

import xladdin
from tests.support import real_run
from tests.support.books import GENERATOR, Cells, down
from xladdin.files.grid import Cell, cells_of
from xladdin.files.treasury import shipped_history


def write_original(path, template, **changes):
    history, ours = shipped_history(), Cells(template)
    months = history.months[: history.months.index(201403) + 1]
    parameters = {str(cell): ours["Parameters", str(cell)] for cell in cells_of("C4:D25,I7:S56")}
    lists = {}
    for column, size in zip("BCDE", (1000, 500, 200, 50), strict=True):
        picked = xladdin.generate(**real_run.ARGUMENTS | {"set": size}, years=1, funds=False)
        lists |= down(f"{column}3", [size, *picked.numbers.tolist()])
    sheets = {
        GENERATOR: {
            "B1": "Generator, version 7.1.201406", "C3": 201312, **down("C6", real_run.CURVE),
            "C17": 0.0425, "C19": 30, "I19": 5, "B21": "Folder:", "D21": "C:\\Scenarios\\",
            "I6": "a label", "C26": "another", **changes,
        },
        "Single Scenario": {"F16": 1389},
        "Scenario Subsets": lists,
        "Parameters": parameters | {"C4": 0.0425, "P46": -0.0183, "C20": 0.4},
        "Historical Curves": {
            str(Cell(5 + index, column)): value
            for index, month in enumerate(months)
            for column, value in enumerate([*divmod(month, 100), index, *history.curve(month)])
        },
    }  # fmt: skip
    book = xlwt.Workbook()
    for name, cells in sheets.items():
        sheet = book.add_sheet(name)
        for address, value in cells.items():
            row, column = Cell.at(address)
            if value == "#N/A":
                sheet.row(row).set_cell_error(column, 0x2A)
            elif value is not None:
                sheet.write(row, column, value)
    book.save(path)
    return path
