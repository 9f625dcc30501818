"""Computing a block's fair value with its report, and writing that to files."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.errors import Argument, InputError, Key, Place, Problem, about, renaming
from xladdin.core.names import basic_funds
from xladdin.files.ledger import current_ledger
from xladdin.files.result_tables import columns_of, write_table
from xladdin.files.staging import Staging
from xladdin.jobs import output
from xladdin.jobs.cluster import runner_at
from xladdin.jobs.context import Context
from xladdin.jobs.records import write_record
from xladdin.jobs.reserve.assumptions import assumptions_from, start_of
from xladdin.jobs.reserve.basis import Basis
from xladdin.jobs.reserve.inforce import InForce, read_inforce
from xladdin.jobs.reserve.paths import months_needed
from xladdin.jobs.reserve.valuation import Valuation
from xladdin.jobs.scenarios.gate import require_monthly, warn_unless_random
from xladdin.jobs.scenarios.source import Record, Source
from xladdin.jobs.sources import is_path, recorded
from xladdin.jobs.value import cases, martingale
from xladdin.jobs.value.cases import Case, Greek
from xladdin.jobs.value.curve import Curve
from xladdin.jobs.value.market import CURVE_KEYS, Market, PathInputs
from xladdin.jobs.value.present_values import present_values
from xladdin.jobs.value.report import FLOWS, TABLES, FairValue
from xladdin.jobs.value.sampling import Given, Sample, Simulated, mean_of
from xladdin.reserves.assumptions import Segments
from xladdin.reserves.cash_flows import guarantees_cost, rider_fees

_OF_A_RESERVE = (
    "measure", "discount_spread", "discount_rate", "guardrail_spread", "pimr",
    "standard_projection", "phase_in", "capital", "hedging",
)  # fmt: skip


@dataclass(frozen=True, kw_only=True)
class ValueInputs:
    """`inforce` is as `read_inforce` takes it. `scenarios` are the user's own risk-neutral set."""

    inforce: Any
    basis: Basis
    market: Market | None
    greeks: bool = False
    scenarios: Source | None = None
    scheduler: str | None = None

    @property
    def start(self) -> int | None:
        return start_for(self.basis, self.market, self.scenarios.start if self.scenarios else None)


def start_for(basis: Basis, market: Market | None, of_scenarios: int | None) -> int | None:
    return start_of(basis, (market.start if market else None) or of_scenarios)


def for_a_value(basis: Basis) -> Basis:
    return basis.changed(**dict.fromkeys(_OF_A_RESERVE))


def in_the_market(key: Key) -> Place:
    return Argument(("market", *key))


class _Setting(NamedTuple):
    """`basis` has the years and gapv_rate that are used. `expected` is the curve's discounts."""

    basis: Basis
    assumptions: Segments
    sample: Sample
    today: Case
    greeks: list[Greek]
    expected: Floats | None
    used: Record | None = None


def _simulated(inputs: ValueInputs, inforce: InForce, basis: Basis, context: Context) -> _Setting:
    market, contracts, start = inputs.market, inforce.contracts, inputs.start
    if market is None:
        raise InputError(about("market", "This is needed, unless you give your own scenarios."))
    held, months = contracts.funds_held, months_needed(contracts, inforce.years)
    with renaming(in_the_market):
        market.require_volatility(held)
        today = Case.of(market, curve := Curve.of(market, start), months)
        greeks = [*cases.deltas(today, held), *cases.rhos(today, curve), cases.vega(today, held)]
    context.warn_of(inforce.horizon.cut_off(inforce.years, Argument(("basis", "years"))))
    gapv_rate = curve.ten_year_yield if basis.gapv_rate is None else basis.gapv_rate
    basis = basis.changed(years=inforce.years, gapv_rate=gapv_rate)
    sample = Simulated.of(market, contracts, months)
    if (count := len(sample.groups) * len(sample.weights)) < market.paths:
        fewer = f"There are too few contracts for {market.paths:,} paths, so {count:,} are used"
        context.warn(about(("market", "paths_per_contract"), f"{fewer}. Leave this out."))
    return _Setting(basis, assumptions_from(basis, start), sample, today, greeks, today.discounts)


def _given(inputs: ValueInputs, inforce: InForce, basis: Basis, context: Context) -> _Setting:
    source, market, start = inputs.scenarios, inputs.market, inputs.start
    assert source
    require_monthly(source, "A fair value")
    if source.start not in (None, start):
        message = f"These scenarios start at {source.start}, and are used from {start}."
        context.warn(Problem(source.place("scenarios"), message))
    valuation = Valuation.of(inforce, basis, source, start, context)
    warn_unless_random(used := source.record(context), context)
    months, everyone = valuation.paths.months, [np.arange(inforce.contracts.size)]
    with renaming(in_the_market):
        expected = Curve.of(market, start).discounts(months) if market else None
    return _Setting(
        basis=valuation.basis,
        assumptions=valuation.assumptions,
        sample=Given(valuation.paths, everyone, valuation.weights),
        today=(today := Case.as_given(months)),
        greeks=list(cases.deltas(today, inforce.contracts.funds_held)),
        expected=expected,
        used=used,
    )


def _notes(inputs: ValueInputs, setting: _Setting, held: list[str]) -> Iterator[str]:
    """What the run does not use, and what its figures are not."""
    unused = [key for key in _OF_A_RESERVE if key in inputs.basis.differences()]
    keys = f" These keys of the basis are not used: {', '.join(unused)}." * bool(unused)
    rates = "each scenario's 1-year yield, with no spread" if setting.used else "the market's rates"
    yield f"Discounting is on {rates}.{keys}"
    market = inputs.market or Market()
    if setting.used:
        unused = [key for key in market.differences() if key not in ("start", *CURVE_KEYS)]
        keys = f" These keys of the market are not used: {', '.join(unused)}." * bool(unused)
        yield f"Your own scenarios give deltas, but no rho or vega.{keys}"
    elif unheld := [fund for fund in market.volatility if fund not in basic_funds(held)]:
        yield f"No contract holds {', '.join(unheld)}, so those volatilities are not used."
    if len(setting.sample.groups) > 1:
        each = len(setting.sample.weights)
        yield f"Each contract has only {each:,} paths, so its own value is rough. The total is not."
    if inputs.greeks and any(greek.part == "3m" for greek in setting.greeks):
        yield "The curve is built from half years, so the 3-month yield has no rho."


def compute_value(inputs: ValueInputs, context: Context) -> FairValue:
    """Every input is read and checked before anything is projected."""
    basis = for_a_value(inputs.basis)
    context.warn_of(warning.within("market") for warning in (inputs.market or Market()).unusual())
    with runner_at(inputs.scheduler, context.progress) as runner:
        inforce = read_inforce(inputs.inforce, basis, inputs.start, context)
        setting = (_given if inputs.scenarios else _simulated)(inputs, inforce, basis, context)
        contracts, sample = inforce.contracts, setting.sample
        greeks = setting.greeks if inputs.greeks else []
        moved = (case for greek in greeks for case in (greek.up, greek.down))
        distinct = {case.key: case for case in (setting.today, *moved)}
        run = runner("Valuing contracts", *context.progress_and_threads)
        valued = present_values(contracts, setting.assumptions, sample, [*distinct.values()], run)
    values, weights = dict(zip(distinct, valued.values, strict=True)), sample.weights
    flows = valued.flows | {
        "value": guarantees_cost(valued.flows),
        "rider_fees": rider_fees(valued.flows),
    }
    test = martingale.martingale_test(valued, weights, contracts.funds_held, setting.expected)
    context.warn_of(_doubts_of(martingale.first_failure(test), inputs.scenarios))
    slopes = (
        (name, part, *mean_of((values[up.key] - values[down.key]) / steps, weights))
        for name, part, up, down, steps in greeks
    )
    by_contract: dict[str, Any] = {"id": inforce.ids, "row": inforce.rows, "count": contracts.lives}
    by_contract |= {"account_value": contracts.account_values, "value": valued.by_contract}
    return FairValue(
        inforce=inforce,
        basis=inputs.basis,
        as_used=setting.basis,
        market=inputs.market,
        start=inputs.start,
        used=setting.used,
        groups=len(sample.groups),
        paths_per_contract=len(weights),
        tables={
            "present_values": columns_of(
                ("figure", "value", "standard_error"),
                [(key, *mean_of(flows[key], weights)) for key in FLOWS],
            ),
            "greeks": columns_of(("greek", "part", "value", "standard_error"), list(slopes)),
            "contracts": by_contract,
            "martingale_test": test,
        },
        notes=list(_notes(inputs, setting, contracts.funds_held)),
        warnings=context.warnings,
    )


def _doubts_of(failure: str | None, source: Source | None) -> Iterator[Problem]:
    if source and (failure or source.is_airg):
        why = f"fail the martingale test. {failure}" if failure else "are the AIRG's."
        message = f"These scenarios {why} They are not risk-neutral, so this is no fair value."
        yield Problem(source.place("scenarios"), message)
    elif failure:
        message = f"The paths fail the martingale test. {failure} Use more of them."
        yield about(("market", "paths"), message)


def with_paths(market: Market | None, given: PathInputs) -> Market | None:
    """What an option or an argument gives takes the place of the market's own."""
    changes = {name: getattr(given, name) for name in given.model_fields_set}
    return (market or Market()).changed(**changes) if changes else market


def value_into(
    folder: Path, inputs: ValueInputs, context: Context
) -> tuple[FairValue, dict[str, Any]]:
    """Compute the value and put its files in place. It comes with its summary."""
    with output.writing_to(folder, inputs.start, context) as staging:
        return stage_value(inputs, staging, context)


def stage_value(
    inputs: ValueInputs, staging: Staging, context: Context
) -> tuple[FairValue, dict[str, Any]]:
    """Compute the value, and stage its files and run.json for the caller to commit."""
    if is_path(inputs.inforce):
        current_ledger().note_read(Path(inputs.inforce))
    output.claim((f"{name}.csv" for name in TABLES), inputs.scenarios, staging, context)
    report = compute_value(inputs, context)
    for name, table in report.all_tables.items():
        write_table(staging, f"{name}.csv", table)
    given = {
        "inforce": report.inforce.record(staging, "value", splits_fees=True),
        "basis": recorded(inputs.basis),
        "market": inputs.market and recorded(inputs.market),
        "greeks": inputs.greeks,
        **({"scenarios": report.used.inputs} if report.used else {}),
    }
    summary = report.summary()
    write_record("value", {"inputs": given, "summary": summary}, staging, context)
    return report, summary | {"folder": str(staging.folder), "seconds": round(context.seconds, 3)}
