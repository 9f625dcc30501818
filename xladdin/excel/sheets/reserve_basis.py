"""Reserve Basis: where the contracts are, the assumptions, and what else to report."""

from typing import Annotated, Any

from xladdin.core.errors import InputError, Key, Place, Problem, renaming
from xladdin.core.inputs.declaration import Input
from xladdin.core.inputs.groups import Inputs
from xladdin.core.inputs.kinds import Choice, Text
from xladdin.core.names import SUBSET_SIZES
from xladdin.excel import styles
from xladdin.excel.canvas import Sheet
from xladdin.excel.forms import Form
from xladdin.excel.sheets import own_mortality, segments, statutory_basis
from xladdin.excel.sheets.extract_rules import Rules
from xladdin.files.grid import Cell, Grid
from xladdin.jobs.cluster import ClusterInputs
from xladdin.jobs.mortality_source import OWN_TABLE, is_shipped, mortality_rows
from xladdin.jobs.reserve.basis import Basis, ReportInputs
from xladdin.jobs.scenarios.inputs import SETS

NAME = "Reserve Basis"
_OWN = Cell.at("J15")


class BlockChoice(Inputs):
    file: Annotated[
        str,
        Input(
            Text(),
            "In-force file",
            "CSV, Parquet or a workbook.",
            default="the sheet In-force",
        ),
    ] = ""
    subset: Annotated[
        str | None,
        Input(
            Choice({str(size): SETS[str(size)] for size in SUBSET_SIZES}),
            "Subset for the reserve",
            "Of Scenario Generator's full set.",
            default="its own choice",
        ),
    ] = None


_BASIS_CELLS = {
    "measure": "C8", "years": "C9", "valuation_date": "C10", "discount_spread": "C11",
    "discount_rate": "C12", "mortality": "C15", "mortality_multiple": "C16", "improvement": "C17",
    "lapse": "G8:G47", "surrender_charge": "H8:H47", "dynamic_lapse": "C20",
    "dynamic_lapse_trigger": "C21", "dynamic_lapse_slope": "C22", "dynamic_lapse_floor": "C23",
    "dynamic_lapse_ceiling": "C24", "expense_per_contract": "C27", "expense_inflation": "C28",
    "expense_rate": "C29",
}  # fmt: skip
_ADDED_CELLS = {
    "utilization": "C39", "annuitization": "C40", "withdrawal_start_age": "C41", "gapv_rate": "C42",
}  # fmt: skip
_REPORT_CELLS = {
    "equity_shocks": "K8:O8", "curve_shifts": "K9:O9", "mortality_multiples": "K10:O10",
    "lapse_multiples": "K11:O11", "audit_contract": "C32", "audit_scenario": "C33",
}  # fmt: skip

SOURCE, BASIS, REPORT = (
    Form(NAME, BlockChoice, {"file": "C5", "subset": "C45"}, added=["subset"]),
    Form(NAME, Basis, _BASIS_CELLS | _ADDED_CELLS, added=_ADDED_CELLS),
    Form(NAME, ReportInputs, _REPORT_CELLS),
)

CLUSTER = Form(NAME, ClusterInputs, {"scheduler": "C36"}, added=["scheduler"])

HOMES = dict.fromkeys(statutory_basis.KEYS, statutory_basis.NAME) | dict.fromkeys(
    BASIS.inputs, NAME
)
"""The sheet of each key of the basis that is not on Segments."""

_FORMATS = {
    "valuation_date": styles.DATE,
    "expense_per_contract": styles.decimals(2),
    **dict.fromkeys(
        ("discount_spread", "discount_rate", "expense_inflation", "expense_rate"), styles.percent()
    ),
    **dict.fromkeys(("equity_shocks", "curve_shifts"), styles.percent(1)),
    **dict.fromkeys(("utilization", "annuitization", "gapv_rate"), styles.percent()),
}


def place(key: Key) -> Place:
    """The cell of a key of the basis, on this sheet or on Statutory Basis."""
    is_here = key[0] in BASIS.inputs and not (key[0] == "discount_spread" and key[1:])
    return BASIS.place(key) if is_here else statutory_basis.place(key)


def read(grid: Grid, statutory: Grid | None, rules: Rules, plans: segments.Typed) -> Basis:
    given, more = BASIS.read(grid), statutory_basis.read(statutory) if statutory else {}
    given["mortality"] = own_mortality.chosen(given["mortality"], grid, _OWN)
    if "discount_spread" in more and given["discount_spread"]:
        message = f"{statutory_basis.NAME} has spreads by year. Clear this cell, or those."
        raise InputError(Problem(BASIS.place(("discount_spread",)), message))
    with renaming(lambda key: plans.place(key) or place(key)):
        return Basis(**given | more | plans.given, mapping=rules.mapping, ledger=rules.ledger)


def build(source: BlockChoice, basis: Basis, report: ReportInputs, cluster: ClusterInputs) -> Sheet:
    sheet = Sheet(NAME, one_page=True)
    sheet.widths(A=2, B=21, C=19, D=44, E=2, F=11, G=11, H=16, I=3)
    sheet.width("J", 20, styles.LISTED_INPUT)
    sheet.width("K:O", 9.5, styles.LISTED_INPUT)
    subtitle = (
        "Scenario Generator or Outside Scenarios gives the scenarios. "
        "Change the blue cells, then press Reserve."
    )
    sheet.title("Reserve: basis", "O", subtitle)
    for area, heading in {
        "B4:O4": "Contracts",
        "B7:D7": "Projection",
        "B14:D14": "Mortality",
        "B19:D19": "Lapses that respond to the guarantee",
        "B26:D26": "Expenses",
        "B31:D31": "Audit trail",
        "B35:D35": "A cluster, for a large block",
        "B38:D38": "Living benefits",
        "B44:D44": "Fewer scenarios, for a quicker run",
        "J7:O7": "Sensitivities: each value is one more projection",
        "J14:O14": own_mortality.HEADING,
    }.items():
        sheet.band(area, heading)
    SOURCE.draw_wide(sheet, "file", source.file, 6)
    SOURCE.draw_row(sheet, "subset", source.subset)
    CLUSTER.draw_row(sheet, "scheduler", cluster.scheduler)
    shown: dict[str, Any] = dict(basis) | dict(report)
    shown["mortality"] = basis.mortality.name if is_shipped(basis.mortality) else OWN_TABLE
    shown["years"] = None if basis.left_out("years") else basis.years
    if isinstance(basis.discount_spread, tuple):
        shown["discount_spread"] = None
    for form in (BASIS, REPORT):
        for name, item in form.inputs.items():
            style = _FORMATS.get(name, styles.PLAIN)
            if len(form.cells(name)) == 1:
                form.draw_row(sheet, name, shown[name], style)
            elif form is REPORT:
                form.draw(sheet, name, shown[name], style)
                sheet.put(form.cell(name).moved(0, -1), item.label, styles.BLACK)
            else:
                form.draw(sheet, name, shown[name], styles.percent(1))
                sheet.put(form.cell(name).moved(-1), item.label, styles.SECTION | styles.RIGHT)
    sheet.put("F7", "Policy year", styles.SECTION | styles.RIGHT)
    sheet.down("F8", range(1, len(BASIS.cells("lapse")) + 1), styles.REFERENCE)
    sheet.put("F48", "The last value of each column repeats.", styles.HINT)
    own = [] if is_shipped(basis.mortality) else mortality_rows(basis.mortality)
    placed = [*[()] * _OWN.row, *([*[None] * _OWN.column, *row] for row in own)]
    own_mortality.draw(sheet, _OWN, Grid(placed), BASIS.cell("mortality"))
    return sheet
