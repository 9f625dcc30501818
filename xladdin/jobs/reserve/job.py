"""Computing a reserve with its report, and writing that to files."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.errors import Problem
from xladdin.core.risk import Distribution
from xladdin.files import run_record
from xladdin.files.result_tables import Columns, columns_of, write_table
from xladdin.files.staging import Staging
from xladdin.jobs.context import Context
from xladdin.jobs.reserve import sensitivities
from xladdin.jobs.reserve.basis import Basis, ReportInputs
from xladdin.jobs.reserve.inforce import InForce
from xladdin.jobs.reserve.report import CASH_FLOWS, LEVELS, Reserve, contract_row, scenario_row
from xladdin.jobs.reserve.valuation import Valuation
from xladdin.jobs.scenarios import sets
from xladdin.jobs.scenarios.sets import Scenarios
from xladdin.jobs.sources import recorded


def compute_reserve(
    inforce: InForce, basis: Basis, asked: ReportInputs, scenarios: Scenarios, context: Context
) -> Reserve:
    numbers, weights = scenarios.numbers, sets.weights_of(scenarios)
    sensitivities.check_possible(asked, scenarios)
    contract = scenario = None
    if asked.audit_contract is not None:
        contract = contract_row(inforce, asked.audit_contract, "audit_contract")
    if asked.audit_scenario is not None:
        scenario = scenario_row(numbers, asked.audit_scenario, "audit_scenario")

    valuation = Valuation.of(inforce.contracts, basis, scenarios, context)
    outcome = valuation.reserves("Projecting contracts", context)
    described = f"{len(inforce.ids):,} contracts on {sets.describe(scenarios)}"
    report = Reserve(
        described, numbers, weights, inforce, valuation, outcome, warnings=context.warnings
    )
    # Scenarios at the floor tie. Those nearest to rising above it belong in the tail.
    tail = Distribution(outcome.unfloored, weights).tail_weights(LEVELS["cte70"])
    shares, flows = valuation.explain(outcome.binding_years, tail, context)
    above_cash = shares - valuation.cash_values
    varied = (
        (name, changed.cash_values, changed.reserves(name, context).reserves)
        for name, changed in sensitivities.variations(valuation, asked, scenarios, context)
    )
    report.tables.update(
        scenarios={"scenario": numbers, "weight": weights, "reserve": outcome.reserves}
        | {
            f"pv_{name}": values
            for name, values in zip(CASH_FLOWS, outcome.present_values, strict=True)
        },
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
    return report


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


def write_reserve(
    report: Reserve, asked: ReportInputs, scenarios: Scenarios, staging: Staging, context: Context
) -> dict[str, Any]:
    """Stage the report's files and run.json, for the caller to commit, and give the summary."""
    inforce = report.inforce
    for name, table in {**report.tables, "left_out": inforce.left_out}.items():
        write_table(staging, f"{name}.csv", table)
    if any(id_.startswith(("=", "+", "-", "@")) for id_ in (*inforce.ids, *inforce.left_out["id"])):
        advice = "Excel may take some ids for formulas. Open the files with Data > From Text/CSV."
        context.warn(Problem(str(staging.folder), advice))
    inputs = {
        "inforce": inforce.record(),
        "basis": recorded(report.valuation.basis),
        "report": recorded(asked),
        "scenarios": sets.recorded_inputs(scenarios),
    }
    summary = report.summary()
    entries = {
        "inputs": inputs,
        "scenarios": run_record.scenarios_entry(report.numbers, report.weights),
        "summary": summary,
    }
    run_record.write_record(staging, "reserve", entries, context.warnings)
    return summary | {"folder": str(staging.folder), "seconds": round(context.seconds, 3)}
