"""What comes with the statutory figures: the allocation, the disclosures and their evidence."""

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.errors import about
from xladdin.files.result_tables import Columns
from xladdin.jobs.context import Context
from xladdin.jobs.reserve.basis import Basis
from xladdin.jobs.reserve.projected import Projected
from xladdin.jobs.reserve.statutory.conventions import conventions
from xladdin.jobs.reserve.statutory.warnings import of_the_capital
from xladdin.reserves.decrements import PARTS, decrements
from xladdin.reserves.projection import Runner
from xladdin.reserves.statutory import allocated

_PRESCRIBED_TABLES = ("prescribed_scenarios", "prescribed_audit", "decrements")
TABLES = ("conventions", "phase_in", *_PRESCRIBED_TABLES)


def sure_tables(basis: Basis) -> list[str]:
    """Those that any run on this basis has."""
    prescribed = _PRESCRIBED_TABLES if basis.standard_projection else ()
    return ["conventions", *prescribed] if basis.is_statutory else []


def disclose(
    report: Projected, audited: tuple[int, int], context: Context, runner: Runner
) -> tuple[dict[str, Columns], dict[str, float]]:
    """Any statutory tables and figures. `audited` is the rows of a contract and a scenario."""
    figures, valuation = report.statutory, report.valuation
    if not figures:
        return {}, {}
    used = report.basis.changed(gapv_rate=valuation.basis.gapv_rate)
    tables = {"conventions": conventions(used, valuation, report.transition)}
    if report.transition:
        tables["phase_in"] = report.transition.run_off
    if figures.reported_reserve < figures.cash_value * (1 - 1e-12):
        message = "This phase-in leaves the reported reserve below the cash value."
        context.warn(about(("basis", "phase_in", "difference"), message))
    if report.basis.capital:
        context.warn_of(of_the_capital(figures))
    if not report.prescribed:
        return tables, {}
    # Scenarios at the floor tie, so their reserves before it decide.
    outcome, cte70 = report.outcome, figures.aggregate.stochastic_reserve
    gaps = abs(outcome.unfloored - cte70), abs(outcome.reserves - cte70), report.weights == 0
    nearest = int(np.lexsort(gaps)[0])
    alone = (np.arange(len(report.numbers)) == nearest).astype(float)
    peak_years = report.prescribed.outcome.peak_years
    shares, _ = valuation.prescribed.explain(peak_years, alone, context, runner)
    tables.update(
        prescribed_scenarios=report.prescribed.by_scenario(),
        prescribed_audit=report.trail(*audited, prescribed=True),
        decrements=_decrements(report, nearest, context),
    )
    disclosed = {
        "disclosed_scenario": int(report.numbers[nearest]),
        "effect_of_aggregation": float(np.maximum(valuation.cash_values - shares, 0).sum()),
    }
    return tables, disclosed


def allocation(
    report: Projected, total: float, shares: Floats, context: Context, runner: Runner
) -> Floats:
    """Each contract's part of the aggregate reserve, from its share of the CTE70."""
    cash_values = report.valuation.cash_values
    found = allocated(total, cash_values, shares)
    if found is None and (run := report.prescribed):
        second = report.valuation.prescribed
        shares, _ = second.explain(run.outcome.binding_years, run.tail, context, runner)
        found = allocated(total, cash_values, shares)
    return cash_values * total / cash_values.sum() if found is None else found


def _decrements(report: Projected, scenario: int, context: Context) -> Columns:
    path, company = report.valuation.paths.one(scenario), report.valuation
    runs = {"company": company, "prescribed": company.prescribed}
    found = [
        decrements(run.contracts, run.assumptions, path, *context.progress_and_threads)
        for run in runs.values()
    ]
    years = np.arange(1, path.months // 12 + 1)
    return {
        "run": np.repeat(list(runs), len(years)),
        "year": np.tile(years, len(runs)),
        **{part: np.concatenate([each[part] for each in found]) for part in PARTS},
    }
