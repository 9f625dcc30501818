"""What comes with the statutory figures: the allocation, the disclosures and their evidence."""

import numpy as np

from xladdin.files.result_tables import Columns
from xladdin.jobs.context import Context
from xladdin.jobs.reserve.basis import Basis
from xladdin.jobs.reserve.projected import Projected
from xladdin.jobs.reserve.statutory.conventions import conventions
from xladdin.jobs.reserve.valuation import View
from xladdin.reserves.decrements import PARTS, decrements
from xladdin.reserves.projection import Runner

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
    used = report.basis.changed(gapv_rate=valuation.basis.gapv_rate)
    listed = conventions(used, valuation, report.transition)
    tables = {"conventions": listed} if len(listed["text"]) else {}
    if not figures:
        return tables, {}
    if report.transition:
        tables["phase_in"] = report.transition.run_off
    if not report.prescribed:
        return tables, {}
    # Scenarios at the floor tie, so their reserves before it decide.
    outcome, cte70 = report.outcome, figures.aggregate.adjusted_cte70
    gaps = abs(outcome.unfloored - cte70), abs(outcome.reserves - cte70), report.weights == 0
    nearest = int(np.lexsort(gaps)[0])
    alone = (np.arange(len(report.numbers)) == nearest).astype(float)
    peak_years = report.prescribed.outcome.peak_years
    (shares,), _ = valuation.prescribed.explain([View(peak_years, alone)], context, runner)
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
