"""The other uses of a reserve's picks: each benefit's own reserve, and the sensitivities."""

import numpy as np

from xladdin.core.arrays import Flags, Floats
from xladdin.core.riders import RIDERS
from xladdin.jobs.context import Context
from xladdin.jobs.reserve.sensitivities import with_equity_shock, with_lapses, with_mortality
from xladdin.jobs.reserve.terms import BENEFIT_NAMES
from xladdin.jobs.reserve.valuation import Valuation
from xladdin.reserves import measures
from xladdin.reserves.contracts import BENEFITS, Contracts
from xladdin.reserves.projection import on_threads, project

WHOLE = "The whole block"


def _benefits(contracts: Contracts) -> dict[str, Flags]:
    """The rows of each death benefit and of each rider, unless it has none or all."""
    found = {BENEFIT_NAMES[name]: contracts.benefit == code for code, name in enumerate(BENEFITS)}
    riders = {name: f"With {name.upper()}" for name in RIDERS} | {"none": "No living benefit"}
    found |= {label: contracts.has(name) for name, label in riders.items()}
    return {name: rows for name, rows in found.items() if 0 < rows.sum() < contracts.size}


def _other_bases(base: Valuation) -> dict[str, Valuation]:
    shocks = [with_equity_shock(base, shock) for shock in (-0.2, 0.2)]
    lapses = [with_lapses(base, 0.5)] if base.basis.lapse else []
    return dict([*shocks, *lapses, with_mortality(base, 1.2)])


def above_cash_value(
    whole: Valuation, coarse: Valuation, more: dict[str, Valuation], stage: str, context: Context
) -> dict[str, Floats]:
    """Each use's scenario reserves before their floor, less its cash value, in one pass.

    The other bases are run on `coarse`. Each benefit's reserve comes free with the whole's, since
    all that leads up to the greatest deficiency is a sum over the contracts.
    """
    groups = {WHOLE: np.ones(whole.contracts.size, bool), **_benefits(whole.contracts)}
    designs = whole.contracts.designs
    cells = [np.flatnonzero(designs == design) for design in np.unique(designs)]
    others = _other_bases(coarse) | more
    found: dict[str, list[Floats]] = {name: [] for name in (*groups, *others)}
    for paths, within in whole.paths.parts(context):
        sums, measure = dict.fromkeys(groups, np.zeros((1, 1))), whole.basis.measure
        for done, rows in enumerate(cells):
            run = on_threads(
                stage, *within.within(slice(done, done + 1), len(cells)).progress_and_threads
            )
            totals = project(whole.contracts.part(rows), whole.assumptions, paths, run)
            assets = whole.starting_assets[rows].sum() - whole.cash_values[rows].sum()
            required = measures.required_assets(measure, totals, paths.year_end_discounts, assets)
            sums |= {name: sums[name] + required for name in groups if groups[name][rows[0]]}
        for name, required in sums.items():
            found[name].append(measures.unfloored(measure, required))
        for name, case in others.items():
            outcome = case.reserves_on(paths, f"{stage}: {name}", within, on_threads)
            found[name].append(outcome.unfloored - case.cash_value)
    return {name: np.concatenate(parts) for name, parts in found.items()}
