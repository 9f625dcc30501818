"""Help: the buttons, the functions' arguments, and what to do when something fails."""

from collections.abc import Iterable, Mapping

from xladdin.core.folders import log_folder
from xladdin.core.version import VERSION
from xladdin.excel import styles
from xladdin.excel.canvas import Sheet
from xladdin.excel.functions import FUNCTIONS

NAME = "Help"
_CHARACTERS_A_LINE = 115


def build(buttons: Mapping[str, str]) -> Sheet:
    sheet = Sheet(NAME, frozen_at="A2", portrait=True)
    sheet.widths(A=2, B=24, C=105)
    sheet.title(f"xladdin {VERSION}", "C")
    sections: dict[str, Iterable[tuple[str, str]]] = {
        "Start here": [
            ("1", "Press New workbook, or Import AIRG to carry over an old workbook's inputs."),
            ("2", "On Scenario Generator, type the start month and press Get curve."),
            ("3", "Press Generate. The sheet Summary shows the run, and Open folder its files."),
        ],
        "Buttons": buttons.items(),
        "When something fails": [
            ("#VALUE!", "In another cell, =XLADDIN_WHY(the failed cell) gives the reason."),
            ("A doubt", "For a cell that has a result, XLADDIN_WHY gives any warnings as notes."),
            ("#NAME?", "With the xladdin tab showing, select the cell and press F2 and Enter."),
            ("An unknown handle", "After reopening a workbook or a Restart, press Ctrl+Alt+F9."),
            ("A long wait", "On Windows, Esc stops a button or a function. A first run compiles."),
            ("Cannot run Python", "Mend the cause that the message names, and press Restart."),
            ("Unexpected error", f"The details are in {log_folder()}."),
        ],
    }
    for function in FUNCTIONS.values():
        arguments = [(item.name, item.help) for item in function.arguments]
        sections[function.signature] = [("", function.help), *arguments]
    row = 3
    for heading, lines in sections.items():
        sheet.band(f"B{row}:C{row}", heading)
        for label, text in lines:
            row += 1
            sheet.put(f"B{row}", label, styles.BOLD | styles.WRAPPED)
            sheet.put(f"C{row}", text, styles.WRAPPED)
            sheet.row_heights[row] = 15 * (1 + len(text) // _CHARACTERS_A_LINE)
        row += 2
    return sheet
