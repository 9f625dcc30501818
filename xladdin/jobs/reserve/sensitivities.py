"""The reserve again, with one thing changed each time, on the same scenarios."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from xladdin.airg.funds import immediate_returns
from xladdin.core.arrays import Floats
from xladdin.jobs.context import Context
from xladdin.jobs.reserve.assumptions import assumptions_from
from xladdin.jobs.reserve.basis import Basis, ReportInputs
from xladdin.jobs.reserve.inforce import InForce
from xladdin.jobs.reserve.valuation import Valuation, scenarios_for
from xladdin.jobs.scenarios.source import Source

Shifts = Mapping[float, tuple[Source, Floats]]
"""For each shift of the curve, its scenarios and each fund's immediate return."""


def variations(
    base: Valuation,
    inforce: InForce,
    given: Basis,
    asked: ReportInputs,
    shifts: Shifts,
    start: int | None,
    context: Context,
) -> Iterator[tuple[str, Valuation]]:
    """`given` is the user's basis, whose gapv_rate follows the curve if it was left out."""
    basis, quiet = base.basis, replace(context, warnings=[], on_warning=None)
    for shock in asked.equity_shocks:
        shocked = base.contracts.after(immediate_returns(shock))
        yield f"Equities {shock * 100:+g}%", replace(base, contracts=shocked)
    for shift in asked.curve_shifts:
        source, returns = shifts[shift]
        revalued = replace(inforce, contracts=base.contracts.after(returns), years=basis.years)
        moved = basis.changed(gapv_rate=given.gapv_rate)
        scenarios = scenarios_for(source, revalued, moved, context)
        shifted = Valuation.of(revalued, moved, scenarios, start, quiet)
        yield f"Starting curve {shift * 10_000:+g} bp", shifted
    for multiple in asked.mortality_multiples:
        changed = assumptions_from(basis, start, mortality_multiple=multiple)
        yield f"Mortality x {multiple:g}", replace(base, assumptions=changed)
    for multiple in asked.lapse_multiples:
        changed = assumptions_from(basis, start, lapse_multiple=multiple)
        yield f"Lapses x {multiple:g}", replace(base, assumptions=changed)
