"""GMDB reserves, and quick estimates."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from xladdin.api.calling import PathLike, calling
from xladdin.core.blocks import Progress
from xladdin.core.errors import InputError, about
from xladdin.core.scenarios import ScenarioSet
from xladdin.files.staging import Staging
from xladdin.files.tables import grids_from
from xladdin.jobs.estimate import job as estimates
from xladdin.jobs.estimate.inputs import EstimateContract, EstimateOptions
from xladdin.jobs.reserve.basis import Basis, ReportInputs
from xladdin.jobs.reserve.inforce import read_inforce
from xladdin.jobs.reserve.job import compute_reserve, write_reserve
from xladdin.jobs.reserve.report import Reserve
from xladdin.jobs.sources import group_from


def reserve(
    inforce: Any,
    scenarios: ScenarioSet,
    basis: Basis | Mapping[str, Any] | PathLike,
    *,
    equity_shocks: Sequence[float] = (),
    curve_shifts: Sequence[float] = (),
    mortality_multiples: Sequence[float] = (),
    lapse_multiples: Sequence[float] = (),
    audit_contract: str | None = None,
    audit_scenario: int | None = None,
    out: PathLike | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Reserve:
    """Project every contract on every scenario, and explain the result.

    Args:
        inforce: A file or a DataFrame, with a row for each contract.
        scenarios: Monthly, with the nine funds, and as long as the projection. Weights are
            honoured.
        basis: A Basis, a dictionary or a TOML file.
        equity_shocks, curve_shifts, mortality_multiples, lapse_multiples: Sensitivities. Each value
            is one more projection.
        audit_contract, audit_scenario: The subject of audit.csv.
        out: A folder to write the report's files to.

    >>> import xladdin
    >>> block = [["id", "sex", "age", "benefit", "guarantee", "US"],
    ...          ["A", "F", 70, "rop", 120, 100]]
    >>> result = reserve(block, xladdin.generate(202512, set=50), {"mortality": "iam2012"})
    >>> result.cash_value, result.cte(0.7) > 100
    (100.0, True)
    """
    arguments = locals()
    if not isinstance(scenarios, ScenarioSet):
        raise InputError(about("scenarios", "Give a ScenarioSet, as xladdin.generate makes."))
    asked = ReportInputs(**{name: arguments[name] for name in ReportInputs.model_fields})
    assumed = group_from(Basis, basis, "basis")
    with calling(threads, progress) as context:
        block = read_inforce(grids_from(inforce, "inforce"), assumed, scenarios.start, context)
        if out is None:
            return compute_reserve(block, assumed, asked, scenarios, context)
        with Staging.open(Path(out)) as staging:
            report = compute_reserve(block, assumed, asked, scenarios, context)
            write_reserve(report, asked, scenarios, staging, context)
            staging.commit()
        return report


def estimate(
    contract: Mapping[str, Any] | PathLike,
    method: str | None = None,
    level: float | None = None,
    *,
    paths: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> estimates.Estimate:
    """The VaR and CTE of one GMDB's loss on a lognormal fund.

    Args:
        contract: A dictionary or a TOML file.
        method: "simulation", "comonotonic", "comonotonic-50", "comonotonic-75", "pde", or "all",
            which is the default.
        level: Default: 0.9.
        paths, seed: Of the simulation. Default: a million paths, and seed 1.
    """
    options = EstimateOptions.of(method=method, level=level, paths=paths, seed=seed)
    with calling(threads, progress) as context:
        return estimates.estimate(
            group_from(EstimateContract, contract, "contract"), options, context
        )
