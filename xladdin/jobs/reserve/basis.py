"""The reserve's basis, and what else its report should show."""

from collections.abc import Iterator
from datetime import date
from typing import Annotated, Any

from pydantic import InstanceOf, SkipValidation, field_serializer

from xladdin.core.errors import Argument, Problem, about, collecting, renaming
from xladdin.core.inputs.declaration import Input
from xladdin.core.inputs.groups import Inputs, OpenEnded
from xladdin.core.inputs.kinds import (
    SIGNED_AMOUNT,
    Choice,
    Date,
    Flag,
    Kind,
    Named,
    Number,
    Rate,
    Several,
    Text,
    Usual,
    Whole,
)
from xladdin.core.inputs.values import is_blank
from xladdin.core.mortality import MortalityTable
from xladdin.core.names import MOST_SCENARIOS, MOST_YEARS
from xladdin.jobs import usual
from xladdin.jobs.mortality_source import TABLE_IN_JSON, MortalitySource, table_in_json
from xladdin.jobs.reserve.kinds import ByAge, OneOrByYear, Overrides
from xladdin.jobs.reserve.ledger import LedgerTotals
from xladdin.jobs.reserve.mapping import ExtractMapping
from xladdin.jobs.reserve.statutory.inputs import Capital, PhaseIn, StandardProjection
from xladdin.jobs.reserve.terms import CHARGED_ON, LATE_AGE
from xladdin.jobs.value.market import Hedging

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
_STATUTORY = ("standard_projection", "phase_in", "capital", "guardrail_spread", "hedging")
_OF_THE_BLOCK = (
    "measure", "years", "valuation_date", "discount_spread", "discount_rate", "gapv_rate",
    "guardrail_spread", "pimr", "segments",
)  # fmt: skip
_FREE = Rate(0, 1, usual=Usual(0.02, 0.3, "a free share of {}"))
_TRAIL = Rate(0, 0.05, usual=Usual(0.0005, 0.02, "a commission of {} a year"))
_KEPT = Rate(0, 0.25, usual=Usual(0.001, 0.04, "a spread of {} a year"))
_PREMIUM = Rate(0, 0.2, usual=Usual(0.0001, 0.03, "a premium of {} a year"))
_Rates = tuple[float, ...]


def segment_keys() -> dict[str, Kind | None]:
    """The kind of each key of a basis that a segment may give, and None for the others."""
    own = {name: item.kind for name, item in Basis.declared().items() if name not in _OF_THE_BLOCK}
    return dict.fromkeys(Basis.model_fields) | own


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
        MortalitySource(with_vm21=True), "Mortality table", "A shipped table, or your own.",
    ), TABLE_IN_JSON]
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
    free_withdrawal: Annotated[float, Input(
        _FREE, "Free withdrawal", "The share that a surrender takes free of charge.")] = 0.0
    commission_rate: Annotated[float, Input(
        _TRAIL, "Trail commission", "A year, of the account.")] = 0.0
    crediting_spread: Annotated[float, Input(
        _KEPT, "Crediting spread", "What you keep of the fixed account's earned rate.")] = 0.0
    ceded_death_share: Annotated[float, Input(
        _TAKE_UP, "Ceded share of death claims", "The reinsurer's.")] = 0.0
    ceded_living_share: Annotated[float, Input(
        _TAKE_UP, "Ceded share of living claims", "The reinsurer's.")] = 0.0
    reinsurance_premium: Annotated[float, Input(
        _PREMIUM, "Reinsurance premium", "A yearly rate.")] = 0.0
    reinsurance_premium_on: Annotated[str, Input(
        CHARGED_ON, "Premium is on", "The account, or the greater benefit base.")] = "account"
    withdrawal_rates: Annotated[dict[int, float], Input(
        ByAge(may_be_empty=True), "GLWB limit", "By the younger life's age at the start.",
        default="each row's own")] = {}  # noqa: RUF012
    income_rates: Annotated[dict[int, float], Input(
        ByAge(may_be_empty=True), "GMIB income rate", "By the age at which it is used.",
        default="each row's own")] = {}  # noqa: RUF012
    segments: Annotated[dict[str, dict[str, Any]], Input(
        Named(Overrides(segment_keys)), "Segments",
        "Each has the keys that differ, of those about contracts and their holders.",
    )] = {}  # noqa: RUF012
    # fmt: on
    mapping: ExtractMapping = ExtractMapping()
    standard_projection: StandardProjection | None = None
    phase_in: PhaseIn | None = None
    capital: Capital | None = None
    hedging: Hedging | None = None
    ledger: LedgerTotals | None = None

    @property
    def is_statutory(self) -> bool:
        """Whether it asks for any figure beyond the stochastic reserve on its own spread."""
        return any(getattr(self, name) is not None for name in _STATUTORY)

    def of_segment(self, name: str) -> "Basis":
        """The basis that a segment's contracts are valued on."""
        with renaming(lambda key: Argument(("segments", name, *key))):
            return self.changed(**self.segments[name], segments={})

    def by_segment(self) -> list["Basis"]:
        """This one, for contracts in no segment, and then each segment's."""
        return [self, *map(self.of_segment, self.segments)]

    @field_serializer("segments", when_used="json")
    def _with_tables_written_out(self, segments: dict[str, dict[str, Any]]) -> Any:
        return {
            name: {key: table_in_json(x) if key == "mortality" else x for key, x in keys.items()}
            for name, keys in segments.items()
        }

    def _turned_off(self) -> dict[str, str]:
        """Each key that another one turns off, and why."""
        off = {}
        if not self.dynamic_lapse:
            names = (name for name in self.declared() if name.startswith("dynamic_lapse_"))
            off = dict.fromkeys(names, "dynamic lapses are off")
        if not self.reinsurance_premium:
            off["reinsurance_premium_on"] = "there is no reinsurance premium"
        return off

    def ignored(self) -> Iterator[Problem]:
        changed = self.differences()
        if self.discount_rate is not None and "discount_spread" in changed:
            yield about("discount_spread", "This is not used, as there is a fixed discount rate.")
        own, *others = (basis._turned_off() for basis in self.by_segment())
        for key in changed:
            if key in own and all(key in off for off in others):
                yield about(key, f"This is not used, as {own[key]}.")
        for (name, keys), off in zip(self.segments.items(), others, strict=True):
            for key in (key for key in keys if key in off):
                yield about(("segments", name, key), f"This is not used, as {off[key]}.")

    def conflicts(self) -> Iterator[Problem]:
        problems = list(self._own_conflicts())
        for name in () if problems else self.segments:
            if is_blank(name):
                problems.append(about("segments", "A segment needs a name."))
            with collecting(problems):
                self.of_segment(name)
        yield from problems

    def _own_conflicts(self) -> Iterator[Problem]:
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
