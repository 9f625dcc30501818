"""The reserve again, with one thing changed each time, on the same scenarios."""

from collections.abc import Iterator
from dataclasses import replace

from xladdin.core.errors import InputError, about
from xladdin.core.scenarios import ScenarioSet
from xladdin.jobs.context import Context
from xladdin.jobs.reserve.assumptions import assumptions_from
from xladdin.jobs.reserve.basis import ReportInputs
from xladdin.jobs.reserve.valuation import Valuation, paths_from
from xladdin.jobs.scenarios.inputs import ScenarioInputs
from xladdin.jobs.scenarios.plan import Plan
from xladdin.jobs.scenarios.sets import Origin, Source


def check_possible(asked: ReportInputs, source: Source) -> None:
    is_generated = isinstance(source, ScenarioInputs) or (
        isinstance(source, ScenarioSet) and isinstance(source.origin, Plan)
    )
    if asked.curve_shifts and not is_generated:
        message = "Only scenarios as xladdin generated them can start again from another curve."
        raise InputError(about("curve_shifts", message))


def variations(
    base: Valuation, asked: ReportInputs, origin: Origin, start: int | None, context: Context
) -> Iterator[tuple[str, Valuation]]:
    basis = base.basis
    for shock in asked.equity_shocks:
        yield f"Equities {shock * 100:+g}%", replace(base, contracts=base.contracts.shocked(shock))
    if isinstance(origin, Plan):
        for shift in asked.curve_shifts:
            paths = paths_from(origin.with_curve_shifted(shift), base.contracts, basis, context)
            yield f"Starting curve {shift * 10_000:+g} bp", replace(base, paths=paths)
            del paths
    for multiple in asked.mortality_multiples:
        changed = assumptions_from(basis, start, mortality_multiple=multiple)
        yield f"Mortality x {multiple:g}", replace(base, assumptions=changed)
    for multiple in asked.lapse_multiples:
        changed = assumptions_from(basis, start, lapse_multiple=multiple)
        yield f"Lapses x {multiple:g}", replace(base, assumptions=changed)
