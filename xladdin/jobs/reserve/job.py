"""Computing a reserve with its report, and writing that to files."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.errors import Problem, renaming
from xladdin.core.risk import Distribution
from xladdin.core.scenarios import ScenarioSet
from xladdin.files import run_record
from xladdin.files.result_tables import Columns, columns_of, write_table
from xladdin.files.staging import Staging
from xladdin.files.tables import grids_from
from xladdin.jobs.cluster import runner_at
from xladdin.jobs.context import Context
from xladdin.jobs.records import record_run
from xladdin.jobs.reserve import comparison, sensitivities
from xladdin.jobs.reserve.assumptions import assumptions_from
from xladdin.jobs.reserve.basis import Basis, ReportInputs
from xladdin.jobs.reserve.inforce import read_inforce
from xladdin.jobs.reserve.report import (
    CASH_FLOWS,
    LEVELS,
    OnScenarios,
    Reserve,
    contract_row,
    scenario_row,
)
from xladdin.jobs.reserve.valuation import Valuation, months_needed, paths_from, series_needed
from xladdin.jobs.scenarios import sets
from xladdin.jobs.scenarios.choice import Chosen, OutsideInputs
from xladdin.jobs.scenarios.sets import SetInUse
from xladdin.jobs.sources import recorded
from xladdin.reserves.contracts import Contracts
from xladdin.reserves.projection import Runner

_COMPARISON = ("comparison", "second_scenarios")


@dataclass(frozen=True)
class ReserveInputs:
    """`inforce` is a file, a DataFrame or rows. `compared` is a second set of scenarios."""

    inforce: Any
    basis: Basis
    asked: ReportInputs
    scenarios: Chosen | ScenarioSet
    compared: OutsideInputs | ScenarioSet | None = None
    scheduler: str | None = None


def compute_reserve(inputs: ReserveInputs, context: Context) -> Reserve:
    """Every input is read and checked before anything is projected."""
    basis, asked = inputs.basis, inputs.asked
    source = sets.opened(inputs.scenarios, context)
    sets.require_monthly(source, "A reserve")
    sensitivities.check_possible(asked, source)
    other = None
    if inputs.compared is not None:
        other = comparison.opened(inputs.compared, source.start, context)
    with runner_at(inputs.scheduler, context) as runner:
        inforce = read_inforce(grids_from(inputs.inforce, "inforce"), basis, source.start, context)
        contract = scenario = None
        if asked.audit_contract is not None:
            contract = contract_row(inforce, asked.audit_contract, "audit_contract")
        valuation, first = _on(source, inforce.contracts, basis, source.start, runner, context)
        if asked.audit_scenario is not None:
            scenario = scenario_row(first.numbers, asked.audit_scenario, "audit_scenario")
        second = None
        if other is not None:
            with renaming(comparison.place):
                again, about = _on(other, inforce.contracts, basis, source.start, runner, context)
            second = OnScenarios.of(again, about, "Projecting on the second set")
            del again
        found = OnScenarios.of(valuation, first, "Projecting contracts")
        report = Reserve(
            **vars(found),
            inforce=inforce,
            valuation=valuation,
            second=second,
            warnings=context.warnings,
        )
        _explain(report, asked, (contract, scenario), source.start, context)
    return report


def _on(
    source: sets.Source,
    contracts: Contracts,
    basis: Basis,
    start: int | None,
    runner: Runner,
    context: Context,
) -> tuple[Valuation, SetInUse]:
    """What was read from files is let go on leaving here, as the valuation has its own copy."""
    assumptions = assumptions_from(basis, start)
    needed, months = series_needed(contracts, basis), months_needed(contracts, basis)
    scenarios = sets.prepared(source, context, needed, months=months)
    paths = paths_from(scenarios, contracts, basis, context)
    return Valuation(contracts, basis, assumptions, paths, runner), SetInUse.of(scenarios)


def _explain(
    report: Reserve,
    asked: ReportInputs,
    audited: tuple[int | None, int | None],
    start: int | None,
    context: Context,
) -> None:
    """`audited` has the rows of the contract and the scenario to trace, where they were asked
    for."""
    inforce, valuation, outcome = report.inforce, report.valuation, report.outcome
    shares, flows = valuation.explain(outcome.binding_years, report.tail)
    above_cash = shares - valuation.cash_values
    changes = sensitivities.variations(valuation, asked, report.used.origin, start, context)
    varied = ((name, each.cash_values, each.reserves(name).reserves) for name, each in changes)
    contract, scenario = audited
    report.tables.update(
        scenarios=report.by_scenario(),
        contracts={
            "id": inforce.ids,
            "row": inforce.rows,
            "count": inforce.contracts.lives,
            "account_value": inforce.contracts.account_values,
            "cash_value": valuation.cash_values,
            "cte70": shares,
            "cte70_above_cash_value": above_cash,
        },
        tail_cash_flows=_tail_cash_flows(flows),
        sensitivities=_sensitivities(report, varied),
        audit=report.trail(
            int(above_cash.argmax()) if contract is None else contract,
            int(outcome.unfloored.argmax()) if scenario is None else scenario,
        ),
    )
    if report.second:
        report.tables.update(
            comparison=comparison.side_by_side(report, report.second),
            second_scenarios=report.second.by_scenario(),
        )


def _tail_cash_flows(flows: Floats) -> Columns:
    claims, fees, charges, expenses, accounts, _ = flows.T
    return {
        "year": np.arange(1, len(flows) + 1),
        **dict(zip(CASH_FLOWS, flows.T, strict=False)),
        "net_cash_flow": fees + charges - claims - expenses,
        "account_value": accounts,
    }


def _sensitivities(report: Reserve, varied: Iterable[tuple[str, Floats, Floats]]) -> Columns:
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
    with Staging.open(folder) as staging:
        report = compute_reserve(inputs, context)
        summary = write_reserve(report, inputs.asked, staging, context)
        staging.commit()
    return report, summary


def write_reserve(
    report: Reserve, asked: ReportInputs, staging: Staging, context: Context
) -> dict[str, Any]:
    """Stage the report's files and run.json, for the caller to commit, and give the summary."""
    inforce = report.inforce
    # An earlier run's comparison is emptied, so that it cannot pass for this one's.
    earlier = {name for run in run_record.earlier_runs(staging) for name in run["files"]}
    outdated = [name for name in _COMPARISON if f"{name}.csv" in earlier]
    tables = {**{name: {} for name in outdated}, **report.tables, "left_out": inforce.left_out}
    for name, table in tables.items():
        write_table(staging, f"{name}.csv", table)
    if any(id_.startswith(("=", "+", "-", "@")) for id_ in (*inforce.ids, *inforce.left_out["id"])):
        advice = "Excel may take some ids for formulas. Open the files with Data > From Text/CSV."
        context.warn(Problem(str(staging.folder), advice))
    inputs = {
        "inforce": inforce.record(),
        "basis": recorded(report.valuation.basis),
        "report": recorded(asked),
        "scenarios": sets.recorded_inputs(report.used.origin),
    }
    if report.second:
        inputs["compare_with"] = sets.recorded_inputs(report.second.used.origin)
    used = report.numbers, report.weights
    return record_run("reserve", inputs, *used, report.summary(), staging, context)
