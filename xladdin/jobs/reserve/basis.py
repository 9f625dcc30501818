"""The reserve's basis, and what else its report should show."""

from collections.abc import Iterator
from datetime import date
from typing import Annotated

from pydantic import InstanceOf, SkipValidation

from xladdin.core.errors import Problem, about
from xladdin.core.inputs.declaration import Input
from xladdin.core.inputs.groups import Inputs, OpenEnded
from xladdin.core.inputs.kinds import (
    SIGNED_AMOUNT,
    Choice,
    Date,
    Flag,
    Number,
    Rate,
    Several,
    Text,
    Usual,
    Whole,
)
from xladdin.core.mortality import MortalityTable
from xladdin.core.names import MOST_SCENARIOS, MOST_YEARS
from xladdin.jobs import usual
from xladdin.jobs.mortality_source import TABLE_IN_JSON, MortalitySource
from xladdin.jobs.reserve.ledger import LedgerTotals
from xladdin.jobs.reserve.mapping import ExtractMapping
from xladdin.jobs.reserve.statutory.inputs import Capital, OneOrByYear, PhaseIn, StandardProjection
from xladdin.jobs.reserve.terms import LATE_AGE

MOST_SHOCKS = 5

_MEASURE = Choice({"vm21": "VM-21", "ag43": "AG 43", "total": "Total"})
_LAPSES = Several(Rate(0, 1, usual=Usual(0.002, 0.6, "lapses of {} a year")))
_CHARGES = Several(Rate(0, 1, usual=Usual(0.002, 0.25, "a charge of {}")))
_SPREAD = OneOrByYear(
    Rate(-0.1, 0.25, usual=Usual(0.0003, 0.04, "a spread of {} a year")), most=MOST_YEARS
)
_TIMES = Usual(0.1, 5, "{} times")
_MULTIPLE = Number(0, 10, usual=_TIMES)
_FLOOR = Number(0, 10, usual=_TIMES._replace(low=0.02))
_SLOPE = Number(0, 100, usual=Usual(0.1, 20, "a slope of {}"))
_INFLATION = Rate(-0.1, 0.25, usual=Usual(0.002, 0.1, "inflation of {} a year"))
_OF_THE_ACCOUNT = Rate(0, 0.05, usual=Usual(0.00005, 0.015, "{} of the account a year"))
_TAKE_UP = Rate(0, 1, usual=Usual(0.015, 1, "a share of {}"))
_SHOCK = Rate(-1, 1, usual=Usual(0.01, 0.9, "a return of {}"))
_STATUTORY = ("standard_projection", "phase_in", "capital", "guardrail_spread")
_Rates = tuple[float, ...]


# fmt: off
class Basis(OpenEnded):
    """The assumptions of a reserve. Rates are annual decimals.

    A basis cannot be edited, but `changed` gives a copy with other values. It is a pydantic model,
    so `model_dump()` gives its values as a dictionary.

    >>> Basis(mortality="iam2012", improvement="g2").changed(lapse=[0.02, 0.05])
    Basis(mortality='iam2012', improvement='g2', lapse=(0.02, 0.05))
    """

    measure: Annotated[str, Input(
        _MEASURE, "Measure", "How a scenario's cash flows make its reserve.")] = "vm21"
    years: Annotated[int, Input(
        Whole(1, MOST_YEARS), "Projection years", default="until few lives are left",
    )] = 30
    valuation_date: Annotated[date | None, Input(
        Date(), "Valuation date", default="the last day of the start month")] = None
    discount_spread: Annotated[float | _Rates, Input(
        _SPREAD, "Discount spread", "Over the scenario's 1-year yield.")] = 0.0
    discount_rate: Annotated[float | None, Input(
        Rate(-0.1, 0.5, usual=usual.RATE), "Fixed discount rate",
        "In place of the yield and spread.")] = None
    mortality: Annotated[SkipValidation[InstanceOf[MortalityTable]], Input(
        MortalitySource(), "Mortality table", "A shipped table, or your own."), TABLE_IN_JSON]
    mortality_multiple: Annotated[float, Input(
        _MULTIPLE, "Mortality multiple", "Times the table's rates.")] = 1.0
    improvement: Annotated[str, Input(
        Choice({"none": "None", "g2": "G2"}), "Improvement", "From 2012.")] = "none"
    lapse: Annotated[_Rates, Input(
        _LAPSES, "Lapse rate", "By policy year. The last value repeats.")] = ()
    surrender_charge: Annotated[_Rates, Input(
        _CHARGES, "Surrender charge", "By policy year. The last value repeats.")] = ()
    dynamic_lapse: Annotated[bool, Input(
        Flag(), "Dynamic lapse", "Fewer lapse as the guarantee passes the account.")] = False
    dynamic_lapse_trigger: Annotated[float, Input(
        _MULTIPLE, "Trigger", "Guarantee over account at which the multiple is 1.")] = 1.1
    dynamic_lapse_slope: Annotated[float, Input(
        _SLOPE, "Slope", "How fast the multiple falls beyond that.")] = 1.25
    dynamic_lapse_floor: Annotated[float, Input(
        _FLOOR, "Floor", "The least multiple.")] = 0.5
    dynamic_lapse_ceiling: Annotated[float, Input(
        Number(0, 10, above=True, usual=_TIMES), "Ceiling", "The greatest multiple.")] = 1.0
    expense_per_contract: Annotated[float, Input(
        Number(0, 1e9), "Per contract", "A year, at today's prices.")] = 0.0
    expense_inflation: Annotated[float, Input(
        _INFLATION, "Inflation", "Of the expense per contract.")] = 0.0
    expense_rate: Annotated[float, Input(
        _OF_THE_ACCOUNT, "Share of the account", "A year.")] = 0.0
    utilization: Annotated[float, Input(
        _TAKE_UP, "Utilization", "Of the withdrawal limit, while the account lasts.")] = 1.0
    annuitization: Annotated[float, Input(
        _TAKE_UP, "Annuitization", "Who use a GMIB that is in the money, at each chance.")] = 1.0
    withdrawal_start_age: Annotated[float | None, Input(
        LATE_AGE, "Withdrawal start age", "For rows with none.", default="at once")] = None
    gapv_rate: Annotated[float | None, Input(
        Rate(-0.05, 0.25, usual=usual.RATE), "Rate for guarantees",
        default="the starting 10-year yield")] = None
    guardrail_spread: Annotated[float | _Rates | None, Input(
        _SPREAD, "Guardrail spread", "The net spread of half A and half AA bonds.")] = None
    pimr: Annotated[float, Input(
        SIGNED_AMOUNT, "PIMR", "The pre-tax interest maintenance reserve.")] = 0.0
    revenue_sharing_guaranteed: Annotated[float, Input(
        _OF_THE_ACCOUNT, "Guaranteed revenue sharing", "A year, of the account.")] = 0.0
    revenue_sharing_other: Annotated[float, Input(
        _OF_THE_ACCOUNT, "Other revenue sharing", "Likewise. It falls to 80% by year 5.")] = 0.0
    # fmt: on
    mapping: ExtractMapping = ExtractMapping()
    standard_projection: StandardProjection | None = None
    phase_in: PhaseIn | None = None
    capital: Capital | None = None
    ledger: LedgerTotals | None = None

    @property
    def is_statutory(self) -> bool:
        """Whether it asks for any figure beyond the stochastic reserve on its own spread."""
        return any(getattr(self, name) is not None for name in _STATUTORY)

    def ignored(self) -> Iterator[Problem]:
        changed = self.differences()
        if self.discount_rate is not None and "discount_spread" in changed:
            yield about("discount_spread", "This is not used, as there is a fixed discount rate.")
        for name in () if self.dynamic_lapse else changed:
            if name.startswith("dynamic_lapse_"):
                yield about(name, "This is not used, as dynamic lapses are off.")

    def conflicts(self) -> Iterator[Problem]:
        if self.dynamic_lapse_floor > self.dynamic_lapse_ceiling:
            yield about("dynamic_lapse_floor", "This is above the ceiling.")
        asked = [name for name in _STATUTORY if getattr(self, name) is not None]
        asked += ["pimr"] * bool(self.pimr)
        if asked and self.measure != "vm21":
            yield about("measure", f"This must be vm21 for {' and '.join(asked)}.")
        if self.discount_rate is not None and self.guardrail_spread is not None:
            yield about("guardrail_spread", "A fixed discount rate has no spread to guard.")


def _shocks(kind: Number, label: str, help: str) -> Input:
    return Input(Several(kind, most=MOST_SHOCKS), label, help)


# fmt: off
class ReportInputs(Inputs):
    """Sensitivities, each one more projection, and the audit trail's subject."""

    equity_shocks: Annotated[_Rates, _shocks(
        _SHOCK, "Equity shocks", "Immediate equity returns to try, such as -0.2.")] = ()
    curve_shifts: Annotated[_Rates, _shocks(
        Rate(-0.05, 0.05), "Curve shifts", "Shifts of the starting curve, such as 0.01.")] = ()
    mortality_multiples: Annotated[_Rates, _shocks(
        _MULTIPLE, "Mortality multiples", "Further multiples of mortality, such as 1.1.")] = ()
    lapse_multiples: Annotated[_Rates, _shocks(
        _MULTIPLE, "Lapse multiples", "Multiples of the lapse rates, such as 0.5.")] = ()
    audit_contract: Annotated[str | None, Input(
        Text(), "Contract", "The id to trace.", default="the largest share")] = None
    audit_scenario: Annotated[int | None, Input(
        Whole(1, MOST_SCENARIOS), "Scenario", "Its number.", default="the worst")] = None
    # fmt: on
