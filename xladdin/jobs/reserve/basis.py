"""The reserve's basis, and what else its report should show. Cells are on Reserve Basis."""

from collections.abc import Iterator
from datetime import date
from typing import Annotated, Any

from pydantic import InstanceOf, SkipValidation

from xladdin.core.errors import Problem, about
from xladdin.core.inputs import Input, Inputs
from xladdin.core.kinds import Choice, Date, Flag, Number, Rate, Several, Text, Whole
from xladdin.core.mortality import MortalityTable
from xladdin.core.names import MOST_SCENARIOS, MOST_YEARS
from xladdin.jobs.reserve.mapping import ExtractMapping
from xladdin.jobs.sources import MortalitySource

MOST_SHOCKS = 5

_MEASURE = Choice({"vm21": "VM-21", "ag43": "AG 43", "total": "Total"})
_BY_YEAR = Several(Rate(0, 1))
_MULTIPLE = Number(0, 10)
_Rates = tuple[float, ...]


def _at(cell: str, kind: Any, label: str, help: str) -> Input:
    return Input(kind, label, help, cell)


# fmt: off
class Basis(Inputs):
    """The assumptions of a reserve. Rates are annual decimals.

    >>> Basis(mortality="iam2012", improvement="g2", lapse=[0.02, 0.05]).measure
    'vm21'
    """

    measure: Annotated[str, _at(
        "C8", _MEASURE, "Measure", "How a scenario's cash flows make its reserve.")] = "vm21"
    years: Annotated[int, _at(
        "C9", Whole(1, MOST_YEARS), "Projection years", "Every contract ends by then.")] = 30
    valuation_date: Annotated[date | None, _at(
        "C10", Date(), "Valuation date", "Default: the last day of the start month.")] = None
    discount_spread: Annotated[float, _at(
        "C11", Rate(-0.1, 0.25), "Discount spread", "Over the scenario's 1-year yield.")] = 0.0
    discount_rate: Annotated[float | None, _at(
        "C12", Rate(-0.1, 0.5), "Fixed discount rate", "In place of the yield and spread.")] = None
    mortality: Annotated[SkipValidation[InstanceOf[MortalityTable]], _at(
        "C15", MortalitySource(), "Mortality table", "A shipped table, or your own.")]
    mortality_multiple: Annotated[float, _at(
        "C16", _MULTIPLE, "Mortality multiple", "Times the table's rates.")] = 1.0
    improvement: Annotated[str, _at(
        "C17", Choice({"none": "None", "g2": "G2"}), "Improvement", "From 2012.")] = "none"
    lapse: Annotated[_Rates, _at(
        "G8:G47", _BY_YEAR, "Lapse rate", "By policy year. The last value repeats.")] = ()
    surrender_charge: Annotated[_Rates, _at(
        "H8:H47", _BY_YEAR, "Surrender charge", "By policy year. The last value repeats.")] = ()
    dynamic_lapse: Annotated[bool, _at(
        "C20", Flag(), "Dynamic lapse", "Fewer lapse as the guarantee passes the account.")] = False
    dynamic_lapse_trigger: Annotated[float, _at(
        "C21", _MULTIPLE, "Trigger", "Guarantee over account at which the multiple is 1.")] = 1.1
    dynamic_lapse_slope: Annotated[float, _at(
        "C22", Number(0, 100), "Slope", "How fast the multiple falls beyond that.")] = 1.25
    dynamic_lapse_floor: Annotated[float, _at(
        "C23", _MULTIPLE, "Floor", "The least multiple.")] = 0.5
    dynamic_lapse_ceiling: Annotated[float, _at(
        "C24", Number(0, 10, above=True), "Ceiling", "The greatest multiple.")] = 1.0
    expense_per_contract: Annotated[float, _at(
        "C27", Number(0, 1e9), "Per contract", "A year, at today's prices.")] = 0.0
    expense_inflation: Annotated[float, _at(
        "C28", Rate(-0.1, 0.25), "Inflation", "Of the expense per contract.")] = 0.0
    expense_rate: Annotated[float, _at(
        "C29", Rate(0, 0.05), "Share of the account", "A year.")] = 0.0
    # fmt: on
    mapping: ExtractMapping = ExtractMapping()

    def conflicts(self) -> Iterator[Problem]:
        if self.dynamic_lapse_floor > self.dynamic_lapse_ceiling:
            yield about("dynamic_lapse_floor", "This is above the ceiling.")


def _shocks(row: int, kind: Number, label: str, help: str) -> Input:
    return Input(Several(kind, most=MOST_SHOCKS), label, help, f"K{row}:O{row}")


# fmt: off
class ReportInputs(Inputs):
    """Sensitivities, each one more projection, and the audit trail's subject."""

    equity_shocks: Annotated[_Rates, _shocks(
        8, Rate(-1, 1), "Equity shocks", "Immediate equity returns to try, such as -0.2.")] = ()
    curve_shifts: Annotated[_Rates, _shocks(
        9, Rate(-0.05, 0.05), "Curve shifts", "Shifts of the starting curve, such as 0.01.")] = ()
    mortality_multiples: Annotated[_Rates, _shocks(
        10, _MULTIPLE, "Mortality multiples", "Further multiples of mortality, such as 1.1.")] = ()
    lapse_multiples: Annotated[_Rates, _shocks(
        11, _MULTIPLE, "Lapse multiples", "Multiples of the lapse rates, such as 0.5.")] = ()
    audit_contract: Annotated[str | None, _at(
        "C32", Text(), "Contract", "The id to trace. Default: the largest share.")] = None
    audit_scenario: Annotated[int | None, _at(
        "C33", Whole(1, MOST_SCENARIOS), "Scenario", "Its number. Default: the worst.")] = None
    # fmt: on
