"""What comes with the statutory figures: the allocation, the disclosures and their evidence."""

from dataclasses import replace

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.errors import about
from xladdin.files.result_tables import Columns
from xladdin.jobs.context import Context
from xladdin.jobs.reserve.basis import Basis
from xladdin.jobs.reserve.report import Reserve
from xladdin.jobs.reserve.statutory.conventions import conventions
from xladdin.jobs.reserve.statutory.figures import Statutory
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
    report: Reserve, figures: Statutory, audited: tuple[int, int], context: Context, runner: Runner
) -> Reserve:
    """Add its statutory tables. `audited` is the rows of the contract and scenario to trace."""
    tables, valuation = report.tables, report.valuation
    allocation = _allocation(report, figures, context, runner)
    tables["contracts"] = {**tables["contracts"], "reserve": allocation}
    used = report.basis.changed(gapv_rate=valuation.basis.gapv_rate)
    tables["conventions"] = conventions(used, valuation, report.transition)
    if report.transition:
        tables["phase_in"] = report.transition.run_off
    if figures.reported_reserve < figures.cash_value * (1 - 1e-12):
        message = "This phase-in leaves the reported reserve below the cash value."
        context.warn(about(("basis", "phase_in", "difference"), message))
    if report.basis.capital:
        context.warn_of(of_the_capital(figures))
    if not report.prescribed:
        return report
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
    return replace(report, disclosed=disclosed)


def _allocation(report: Reserve, figures: Statutory, context: Context, runner: Runner) -> Floats:
    total, cash_values = figures.aggregate_reserve, report.valuation.cash_values
    found = allocated(total, cash_values, np.asarray(report.tables["contracts"]["cte70"]))
    if found is None and (run := report.prescribed):
        second = report.valuation.prescribed
        shares, _ = second.explain(run.outcome.binding_years, run.tail, context, runner)
        found = allocated(total, cash_values, shares)
    return cash_values * total / cash_values.sum() if found is None else found


def _decrements(report: Reserve, scenario: int, context: Context) -> Columns:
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
