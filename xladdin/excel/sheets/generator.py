"""Scenario Generator: the inputs of a run, at the AIRG's addresses."""

from typing import Annotated

from xladdin.airg.history import december_before
from xladdin.core.inputs.declaration import Input
from xladdin.core.inputs.groups import Inputs
from xladdin.core.inputs.kinds import Flag, Text, Ticks
from xladdin.core.names import SERIES, TENOR_LABELS, TENORS
from xladdin.excel import styles
from xladdin.excel.canvas import Formula, Link, Sheet, reference
from xladdin.excel.forms import Form, down
from xladdin.excel.sheets import history as history_sheet
from xladdin.excel.sheets import mrp as mrp_sheet
from xladdin.excel.sheets import outside
from xladdin.files.grid import Cell
from xladdin.jobs.generate.inputs import FileInputs
from xladdin.jobs.scenarios.inputs import ScenarioInputs
from xladdin.jobs.scenarios.market import Market

NAME = "Scenario Generator"
LAYOUT = 4
LAYOUT_CELL = Cell.at("J1")
LAYOUT_WORDS = "xladdin layout"
HISTORY_MRP_CELL = Cell.at("D17")
MARKET_AREA = "C6:D17"
MRP_FORMULA = f"={HISTORY_MRP_CELL}"
CONTENTS = Link("Contents: every job, with links to its sheets", "Contents")


class SheetInputs(Inputs):
    """What only a workbook is asked."""

    folder: Annotated[
        str,
        Input(
            Text(), "Output folder", "{start} is the start month.", default="the workbook's name"
        ),
    ] = ""
    stored_lists: Annotated[
        bool,
        Input(Flag(), "Use stored lists", "Yes runs the lists on Scenario Subsets as they are."),
    ] = False
    use_picks: Annotated[
        bool, Input(Flag(), "Use picks", "Yes runs the scenarios and weights on Picks.")
    ] = False
    series: Annotated[
        tuple[str, ...],
        Input(
            Ticks({"UST": "UST (all tenors)"} | {name: name for name in SERIES}),
            "Series to show",
            "Each gets a sheet, laid out like its file.",
        ),
    ] = ()


_SCENARIO_CELLS = {
    "start": "C3", "curve": "C6:C15", "mrp": "C17", "years": "C19", "soft_cap": "I16", "set": "I6",
    "picked_at": "I7", "count": "I12", "seed": "I13",
}  # fmt: skip
_FILE_CELLS = {
    "files": "C26:C30", "step": "I26", "spot": "I27", "funds": "I28", "digits": "I19",
    "suffix": "F23",
}  # fmt: skip
_SHEET_CELLS = {
    "folder": "C21", "stored_lists": "I8", "use_picks": "I9", "series": "C33:C43,I33:I41",
}  # fmt: skip

SCENARIOS = Form(NAME, ScenarioInputs, _SCENARIO_CELLS, labels={"curve": "B5"})
FILES = Form(NAME, FileInputs, _FILE_CELLS, labels={"suffix": "B23"})
EXTRAS = Form(NAME, SheetInputs, _SHEET_CELLS)
TENOR_HEADINGS = down(
    SCENARIOS.cell("curve").moved(0, -1),
    ["3 months", "6 months", "1 year", *(f"{tenor:g} years" for tenor in TENORS[3:])],
)


def input_reference(name: str) -> str:
    return reference(NAME, str(SCENARIOS.cell(name)))


def in_use_formula(cell: Cell) -> str:
    """The curve's or MRP's cell, or where that is blank the history's value beside it."""
    typed, recorded = reference(NAME, str(cell)), reference(NAME, str(cell.moved(0, 1)))
    return f'=IF({typed}="",{recorded},{typed})'


def build(
    scenarios: ScenarioInputs,
    files: FileInputs,
    extras: SheetInputs,
    market: Market,
    is_unused: bool,
) -> Sheet:
    """`is_unused` is whether files on Outside Scenarios take the generator's place."""
    sheet = Sheet(NAME, one_page=True)
    sheet.widths(A=2, B=24, C=13, D=11, E=13, F=17, G=3, H=18, I=17, J=44)
    sheet.title("Economic scenario generator", "J")
    sheet.put(LAYOUT_CELL, f"{LAYOUT_WORDS} {LAYOUT}", styles.TITLE_NOTE | styles.INDENT)
    sheet.put("J2", CONTENTS, styles.LINK | styles.RIGHT | styles.INDENT)
    for area, heading in {
        "H5:J5": "Scenario set",
        "H11:J11": "Second generator",
        "H15:J15": "Model",
        "H18:J18": "Rounding",
        "B25:F25": "Output files",
        "H25:J25": "What the files hold",
        "B32:F32": "Rates to copy into this workbook",
        "H32:J32": "Funds to copy into this workbook",
    }.items():
        sheet.band(area, heading)
    for name in sorted(SCENARIOS.inputs.keys() - {"curve", "mrp"}):
        SCENARIOS.draw_row(sheet, name, getattr(scenarios, name))
    for name in sorted(FILES.inputs.keys() - {"suffix"}):
        FILES.draw_row(sheet, name, getattr(files, name))
    for name in ("stored_lists", "use_picks", "series"):
        EXTRAS.draw_row(sheet, name, getattr(extras, name))
    EXTRAS.draw_wide(sheet, "folder", extras.folder, 7)
    _market(sheet, scenarios, market)
    _suffix(sheet, files.suffix)
    _notes(sheet)
    _say_if_unused(sheet, is_unused)
    curve = SCENARIOS.cells("curve")
    sheet.names = {
        "Init_Rate_Short": str(curve[TENOR_LABELS.index("1y")]),
        "Init_Rate_Mid": str(curve[TENOR_LABELS.index("7y")]),
        "Init_Rate_Long": str(curve[TENOR_LABELS.index("20y")]),
        "ProjectionYears": str(SCENARIOS.cell("years")),
        "Precision": str(FILES.cell("digits")),
    }
    return sheet


def _market(sheet: Sheet, scenarios: ScenarioInputs, market: Market) -> None:
    """The curve and the MRP, each with the history's value beside it."""
    start, history = SCENARIOS.cell("start").absolute, market.history
    sheet.band("B5:F5", "Starting curve")
    sheet.across("C5", ["Par yield", "History"], styles.SECTION | styles.RIGHT)
    SCENARIOS.draw(sheet, "curve", scenarios.curve, styles.percent(3))
    row = history_sheet.row_formula(f"INT({start}/100)", f"MOD({start},100)")
    held = f"AND({row}>=1,{row}<={history_sheet.COUNT})"
    for tenor, (cell, label) in enumerate(zip(SCENARIOS.cells("curve"), TENOR_LABELS, strict=True)):
        sheet.put(cell.moved(0, -1), TENOR_HEADINGS[cell.moved(0, -1)])
        lookup = f'=IFERROR(IF({held},INDEX({history_sheet.column_reference(label)},{row}),""),"")'
        result = history.curve(scenarios.start)[tenor] if scenarios.start in history else ""
        sheet.put(cell.moved(0, 1), Formula(lookup, result), styles.REFERENCE | styles.percent(3))
    sheet.highlight("D6:D15", '=AND(C6<>"",ABS(C6-D6)>1E-9)', styles.WARNING | styles.BOLD)
    hint = ["Get curve copies these across.", "Red: the two differ."]
    sheet.down("E6", hint, styles.HINT | styles.INDENT)
    is_month = f"AND(ISNUMBER({start}),{start}>=195401)"
    said = "The history has no curve for this month. Check that these yields are its own."
    note = Formula(
        f'=IF(AND({is_month},D6=""),"{said}","")', said * (scenarios.start not in history)
    )
    sheet.band("E9:F12", note, styles.WARNING | styles.BOLD | styles.WRAPPED | styles.INDENT)
    sheet.merged.append("E9:F12")

    recorded = history.mean_reversion_point(scenarios.start)
    lookup = f'=IFERROR(IF({is_month},{mrp_sheet.lookup_formula(start)},""),"")'
    is_stand_in = market.mrp_is_typed and december_before(scenarios.start) not in history
    follows = market.mrp == recorded and not is_stand_in
    shown = Formula(MRP_FORMULA, recorded) if follows else market.mrp
    SCENARIOS.draw_row(sheet, "mrp", shown, styles.percent(3))
    sheet.put(HISTORY_MRP_CELL, Formula(lookup, recorded), styles.REFERENCE | styles.percent(3))
    sheet.put("E17", "Follows the history until you type over it.", styles.HINT | styles.INDENT)


def _suffix(sheet: Sheet, suffix: str) -> None:
    FILES.draw(sheet, "suffix", suffix)
    sheet.put(FILES.labels["suffix"], FILES.inputs["suffix"].label)
    sheet.put("G23", FILES.inputs["suffix"].hint, styles.HINT | styles.INDENT)


def _say_if_unused(sheet: Sheet, is_unused: bool) -> None:
    path = reference(outside.NAME, str(outside.FORM.cell("scenarios")))
    said = f"The files named on {outside.NAME} are used in place of the generator."
    formula = Formula(f'=IFERROR(IF(TRIM({path})="","","{said}"),"")', said * is_unused)
    sheet.put("H3", formula, styles.WARNING | styles.BOLD)


def _notes(sheet: Sheet) -> None:
    hints = [
        "UST.csv, and a file for each fund.",
        "UST_3m.csv to UST_30y.csv, and a file for each fund.",
        "The correlated normal draws.",
        "One XML file: about 4 GB for the full set.",
        "One unrounded file, for Python, R or a database.",
    ]
    sheet.down("D26", hints, styles.HINT | styles.INDENT)
    for cell in ("D33", "J33"):
        sheet.put(cell, EXTRAS.inputs["series"].hint, styles.HINT | styles.INDENT)
    sheet.put("B45", "Change the blue cells, then press Generate on the xladdin ribbon.")
    disclaimer = "xladdin is not made or endorsed by the American Academy of Actuaries."
    sheet.put("B46", disclaimer, styles.HINT)
