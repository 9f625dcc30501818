"""Reduction and Matrix: what to reduce, and how."""

from typing import Annotated

from xladdin.core.inputs.declaration import Input
from xladdin.core.inputs.groups import Inputs
from xladdin.core.inputs.kinds import Choice, Text, Whole
from xladdin.core.inputs.values import is_blank
from xladdin.core.names import MOST_SCENARIOS, TENOR_LABELS
from xladdin.excel import styles
from xladdin.excel.canvas import Sheet
from xladdin.excel.forms import Form
from xladdin.files.grid import Cell, Grid
from xladdin.files.matrix_layout import MatrixLayout
from xladdin.jobs.reduce.inputs import Balance, ReduceInputs

NAME, MATRIX = "Reduction", "Matrix"

_PURPOSES = {
    "reserve": "The reserve",
    "surplus": "One-year surplus",
    "scenarios": "Any purpose",
    "matrix": "A matrix",
}


class Purpose(Inputs):
    purpose: Annotated[
        str, Input(Choice(_PURPOSES), "Reduce for", "The reserve is that of Reserve Basis.")
    ] = "reserve"
    file: Annotated[str, Input(Text(), "Matrix file", default="the sheet Matrix")] = ""
    curves: Annotated[
        int, Input(Whole(1, MOST_SCENARIOS), "Curves", "In place of the generator's count.")
    ] = 300_000


_PURPOSE_CELLS = {"purpose": "C5", "file": "C6", "curves": "G5"}
_REDUCE_CELLS = {
    "method": "C9", "size": "C10", "alpha": "C11", "sample": "C12", "pivot_seed": "C13",
    "features": "C16", "horizon": "C17", "feature_funds": "C18:C26", "report": "C29",
    "column": "C30", "tolerance": "C31", "headings": "C34", "id_column": "C35",
    "time_column": "C36", "model_points": "C14", "weight_column": "C37", "tail": "C38",
}  # fmt: skip
_BALANCE_CELLS = {
    "assets": "G6", "asset_duration": "G7", "asset_convexity": "G8", "liabilities": "G9",
    "liability_duration": "G10", "liability_convexity": "G11", "tenor": "G12",
    "asset_key_rates": "G16:G25", "liability_key_rates": "H16:H25",
}  # fmt: skip
_ADDED = (*MatrixLayout._fields, "model_points", "tail")

PURPOSE = Form(NAME, Purpose, _PURPOSE_CELLS)
INPUTS = Form(NAME, ReduceInputs, _REDUCE_CELLS, added=_ADDED)
BALANCE = Form(NAME, Balance, _BALANCE_CELLS)


def build(purpose: Purpose, inputs: ReduceInputs, balance: Balance | None) -> Sheet:
    sheet = Sheet(NAME, one_page=True)
    sheet.widths(A=2, B=25, C=22, D=50, E=2, F=19, G=14, H=14, I=20)
    subtitle = "Scenario Generator or Outside Scenarios gives the scenarios. Press Reduce."
    sheet.title("Scenario reduction", "I", subtitle)
    for area, heading in {
        "B4:D4": "Purpose",
        "B8:D8": "Picking",
        "B15:D15": "Distances, and the funds that they use",
        "B28:D28": "Demonstration",
        "B33:D33": "A matrix's layout, if it is not worked out rightly",
        "F4:I4": "One-year surplus",
        "F14:I14": "Key-rate durations, in place of a duration",
    }.items():
        sheet.band(area, heading)
    for form, group in ((PURPOSE, purpose), (INPUTS, inputs), (BALANCE, balance)):
        for name, item in form.inputs.items():
            value = getattr(group, name, None)
            if name in ("asset_key_rates", "liability_key_rates"):
                form.draw(sheet, name, value)
                sheet.put(form.cell(name).moved(-1), item.label, styles.HEADING)
            else:
                form.draw_row(
                    sheet, name, value, styles.percent(1) if name == "tolerance" else styles.AMOUNT
                )
    sheet.put("F15", "Tenor", styles.TEXT_HEADING)
    sheet.down("F16", TENOR_LABELS)
    return sheet


def build_matrix(grid: Grid) -> Sheet:
    sheet = Sheet(
        MATRIX, is_unused=not grid.rows[2:], frozen_at="A3", gridlines=True, print_scale=65
    )
    sheet.width("A:Z", 11, styles.LISTED_INPUT)
    sheet.title(
        "Matrix", "Z", "To reduce your own data, paste it from A3: a row a scenario.", first="A"
    )
    for row, values in enumerate(grid.rows[2:], 2):
        for column, value in enumerate(values):
            if not is_blank(value):
                sheet.put(Cell(row, column), value)
    return sheet
