"""The sheet from which Excel-DNA's IntelliSense add-in shows tips while a formula is typed."""

from collections.abc import Iterable
from xml.sax.saxutils import escape

from xladdin.excel.addin.wrappers import WHY, WHY_ARGUMENT, WHY_HELP
from xladdin.excel.functions.declaration import Function
from xladdin.files.grid import Cell

NAME = "_IntelliSense_"


def sheet_data(functions: Iterable[Function]) -> str:
    """A row for each function: its name, its help, a topic, and each argument's name and help."""
    rows = [["FunctionInfo", "1.0"]]
    for function in functions:
        rows.append([function.name, function.help, ""])
        for item in function.arguments:
            rows[-1] += [f"[{item.name}]" if item.optional else item.name, item.help]
    rows.append([WHY, WHY_HELP, "", "cell", WHY_ARGUMENT])

    def cells(row: int) -> Iterable[str]:
        for column, text in enumerate(rows[row]):
            if text:
                yield f'<c r="{Cell(row, column)}" t="inlineStr"><is><t>{escape(text)}</t></is></c>'

    written = (f'<row r="{row + 1}">{"".join(cells(row))}</row>' for row in range(len(rows)))
    return f"<sheetData>{''.join(written)}</sheetData>"
