"""The reserve again, with one thing changed each time, on the same scenarios."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from xladdin.airg.funds import immediate_returns
from xladdin.core.arrays import Floats
from xladdin.jobs.context import Context
from xladdin.jobs.reserve.assumptions import assumptions_from
from xladdin.jobs.reserve.basis import Basis, ReportInputs
from xladdin.jobs.reserve.inforce import InForce
from xladdin.jobs.reserve.valuation import Valuation
from xladdin.jobs.scenarios.source import Source

Case = tuple[str, Valuation]
Shifts = Mapping[float, tuple[Source, Floats]]
"""For each shift of the curve, its scenarios and each fund's immediate return."""


def with_equity_shock(base: Valuation, shock: float) -> Case:
    shocked = base.contracts.after(immediate_returns(shock))
    return f"Equities {shock * 100:+g}%", replace(base, contracts=shocked)


def with_mortality(base: Valuation, multiple: float) -> Case:
    changed = assumptions_from(base.basis, base.start, mortality_multiple=multiple)
    return f"Mortality x {multiple:g}", replace(base, assumptions=changed)


def with_lapses(base: Valuation, multiple: float) -> Case:
    changed = assumptions_from(base.basis, base.start, lapse_multiple=multiple)
    return f"Lapses x {multiple:g}", replace(base, assumptions=changed)


def variations(
    base: Valuation,
    inforce: InForce,
    given: Basis,
    asked: ReportInputs,
    shifts: Shifts,
    context: Context,
) -> Iterator[Case]:
    """`given` is the user's basis, whose gapv_rate follows the curve if it was left out."""
    basis, start, quiet = base.basis, base.start, replace(context, warnings=[], on_warning=None)
    yield from (with_equity_shock(base, shock) for shock in asked.equity_shocks)
    for shift in asked.curve_shifts:
        source, returns = shifts[shift]
        horizon = replace(inforce.horizon, years=basis.years)
        revalued = replace(inforce, contracts=base.contracts.after(returns), horizon=horizon)
        moved = basis.changed(gapv_rate=given.gapv_rate, guardrail_spread=None)
        shifted = Valuation.of(revalued, moved, source, start, quiet)
        yield f"Starting curve {shift * 10_000:+g} bp", shifted
    yield from (with_mortality(base, multiple) for multiple in asked.mortality_multiples)
    yield from (with_lapses(base, multiple) for multiple in asked.lapse_multiples)
