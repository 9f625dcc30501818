"""Computing a reserve with its report, and writing that to files."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.risk import Distribution
from xladdin.files.ledger import current_ledger
from xladdin.files.result_tables import Columns, columns_of, write_table
from xladdin.files.staging import Staging
from xladdin.jobs import output
from xladdin.jobs.cluster import runner_at
from xladdin.jobs.context import Context
from xladdin.jobs.records import record_run
from xladdin.jobs.reserve import comparison, sensitivities
from xladdin.jobs.reserve.basis import Basis, ReportInputs
from xladdin.jobs.reserve.figures import LEVELS
from xladdin.jobs.reserve.inforce import read_inforce
from xladdin.jobs.reserve.outcomes import Runs
from xladdin.jobs.reserve.projected import Projected
from xladdin.jobs.reserve.report import Reserve, contract_row, scenario_row
from xladdin.jobs.reserve.shares import share_tables
from xladdin.jobs.reserve.statutory import disclosures
from xladdin.jobs.reserve.statutory.warnings import of_the_figures
from xladdin.jobs.reserve.valuation import Valuation, needs_of
from xladdin.jobs.scenarios.gate import (
    require_monthly,
    warn_unless_for_a_reserve,
    warn_unless_random,
)
from xladdin.jobs.scenarios.source import Record, Source
from xladdin.jobs.sources import is_path, recorded
from xladdin.reserves.cash_flows import OF_PLANS, net_cash_flow
from xladdin.reserves.measures import by_name
from xladdin.reserves.projection import Runner

_TAIL_COLUMNS = (
    "claims", "fees", "surrender_charges", "expenses", "net_cash_flow", "account_value",
    "living_claims", *OF_PLANS,
)  # fmt: skip
_TABLES = (
    "scenarios", "contracts", "tail_cash_flows", "sensitivities", "audit", "left_out",
    "control_totals",
)  # fmt: skip
_COMPARED_TABLES = ("comparison", "second_scenarios")
_OPTIONAL_TABLES = (*_COMPARED_TABLES, "segments", *disclosures.TABLES)
TABLES = (*_TABLES, *_OPTIONAL_TABLES)


@dataclass(frozen=True, kw_only=True)
class ReserveInputs:
    """`inforce` is as `read_inforce` takes it. `compared` is a second set of scenarios."""

    inforce: Any
    basis: Basis
    asked: ReportInputs
    scenarios: Source
    compared: Source | None = None
    scheduler: str | None = None


def compute_reserve(inputs: ReserveInputs, context: Context) -> Reserve:
    with runner_at(inputs.scheduler, context.progress) as runner:
        return explained(project_reserve(inputs, context, runner), inputs.asked, context, runner)


def project_reserve(inputs: ReserveInputs, context: Context, runner: Runner) -> Reserve:
    """The figures, and the tables that take no more work. Every input is checked first."""
    basis, asked, source, other = inputs.basis, inputs.asked, inputs.scenarios, inputs.compared
    for each in filter(None, (source, other)):
        require_monthly(each, "A reserve")
    if other:
        comparison.check_start(other, source.start, context)
    context.warn_of(asked.unusual())
    inforce = read_inforce(inputs.inforce, basis, source.start, context)
    source, second = needs_of(inforce, basis, source)[0], None
    shifts = {shift: source.shifted(shift, context) for shift in asked.curve_shifts}
    if asked.audit_contract is not None:
        contract_row(inforce, asked.audit_contract, "audit_contract")

    def valued(on: Source, stage: str) -> tuple[Runs, Record]:
        valuation = Valuation.of(inforce, basis, on, source.start, context)
        warn_unless_random(record := on.record(context), context)
        warn_unless_for_a_reserve(on, valuation.basis.years, context)
        return Runs(valuation, stage, context, runner), record

    runs, used = valued(source, "Projecting contracts")
    if asked.audit_scenario is not None:
        scenario_row(used.numbers, asked.audit_scenario, "audit_scenario")
    if other:
        again, record = valued(other, "Projecting on the second set")
        second = again.on_all(record, basis, {})
        del again
    valuation = runs.binding(used.weights)
    varied = dict(sensitivities.variations(valuation, inforce, basis, asked, shifts, context))
    outcome = runs.on_all(used, basis, varied)
    block = Projected(
        **outcome.as_keywords(), inforce=inforce, basis=basis, valuation=valuation, second=second
    )
    cases = [(name, case.cash_values, runs[case].reserves) for name, case in varied.items()]
    tables = {"scenarios": block.by_scenario(), "sensitivities": _sensitivities(block, cases)}
    if second:
        tables["comparison"] = comparison.side_by_side(block, second, valuation)
        tables["second_scenarios"] = second.by_scenario()
    if block.statutory:
        context.warn_of(of_the_figures(block.statutory, basis))
    return Reserve(**block.as_keywords(), tables=tables, disclosed={}, warnings=context.warnings)


def explained(block: Reserve, asked: ReportInputs, context: Context, runner: Runner) -> Reserve:
    """With the contracts' shares, the audit trail and the disclosures, which project again."""
    valuation = block.valuation
    views = [block.tail_view(), *([block.gross.tail_view(is_gross=True)] if block.gross else [])]
    shares, flows = valuation.explain(views, context, runner)
    contract = int((shares[0] - valuation.cash_values).argmax())
    scenario = int(block.outcome.unfloored.argmax())
    if asked.audit_contract is not None:
        contract = contract_row(block.inforce, asked.audit_contract, "audit_contract")
    if asked.audit_scenario is not None:
        scenario = scenario_row(block.numbers, asked.audit_scenario, "audit_scenario")
    tables = {
        **block.tables,
        **share_tables(block, list(shares), context, runner),
        "tail_cash_flows": _tail_cash_flows(flows),
        "audit": block.trail(contract, scenario),
    }
    evidence, disclosed = disclosures.disclose(block, (contract, scenario), context, runner)
    return replace(block, tables=tables | evidence, disclosed=disclosed, warnings=context.warnings)


def _tail_cash_flows(flows: Floats) -> Columns:
    named = by_name(flows)
    named["net_cash_flow"] = net_cash_flow(named)
    return {"year": np.arange(1, len(flows) + 1), **{name: named[name] for name in _TAIL_COLUMNS}}


def _sensitivities(report: Projected, varied: Iterable[tuple[str, Floats, Floats]]) -> Columns:
    base = report.cte(LEVELS["cte70"]) - report.cash_value
    rows = []
    for name, cash_values, reserves in [
        ("Base", report.valuation.cash_values, report.reserves),
        *varied,
    ]:
        cash, distribution = float(cash_values.sum()), Distribution(reserves, report.weights)
        tails = [distribution.cte(level) for level in LEVELS.values()]
        rows.append((name, cash, *tails, tails[0] - cash, tails[0] - cash - base))
    names = ("case", "cash_value", *LEVELS, "cte70_above_cash_value", "change")
    return columns_of(names, rows)


def reserve_into(
    folder: Path, inputs: ReserveInputs, context: Context
) -> tuple[Reserve, dict[str, Any]]:
    """Compute the reserve and put its files in place. It comes with its summary."""
    with output.writing_to(folder, inputs.scenarios.start, context) as staging:
        return stage_reserve(inputs, staging, context)


def stage_reserve(
    inputs: ReserveInputs, staging: Staging, context: Context
) -> tuple[Reserve, dict[str, Any]]:
    """Compute the reserve, and stage its files and run.json for the caller to commit."""
    if is_path(inputs.inforce):
        current_ledger().note_read(Path(inputs.inforce))
    # An earlier run's tables are emptied, so that they cannot pass for this one's.
    earlier = {name for run in staging.runs for name in run["files"]}
    outdated = [name for name in _OPTIONAL_TABLES if f"{name}.csv" in earlier]
    tables = [*_TABLES, *outdated, *_COMPARED_TABLES * bool(inputs.compared)]
    tables += disclosures.sure_tables(inputs.basis) + ["segments"] * bool(inputs.basis.segments)
    output.claim((f"{name}.csv" for name in tables), inputs.scenarios, staging, context)
    report = compute_reserve(inputs, context)
    return report, _write(report, inputs.asked, outdated, staging, context)


def _write(
    report: Reserve, asked: ReportInputs, outdated: list[str], staging: Staging, context: Context
) -> dict[str, Any]:
    emptied: dict[str, Columns] = {name: {} for name in outdated}
    for name, table in (emptied | report.all_tables).items():
        write_table(staging, f"{name}.csv", table)
    inputs = {
        "inforce": report.inforce.record(staging, "reserve", bool(report.basis.hedging)),
        "basis": recorded(report.basis),
        "report": recorded(asked),
        "scenarios": report.used.inputs,
    }
    if report.second:
        inputs["compare_with"] = report.second.used.inputs
    used = report.numbers, report.weights
    return record_run("reserve", inputs, *used, report.summary(), staging, context)
