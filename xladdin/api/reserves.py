"""Reserves, and quick estimates."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from xladdin.api.calling import PathLike, calling, source_from
from xladdin.api.documenting import listing
from xladdin.core.kernels.blocks import Progress
from xladdin.core.scenarios import ScenarioSet
from xladdin.jobs.cluster import ClusterInputs
from xladdin.jobs.estimate import job as estimates
from xladdin.jobs.estimate.inputs import EstimateContract, EstimateOptions
from xladdin.jobs.reserve import controls
from xladdin.jobs.reserve.basis import Basis, ReportInputs
from xladdin.jobs.reserve.job import ReserveInputs, compute_reserve, reserve_into
from xladdin.jobs.reserve.report import Reserve
from xladdin.jobs.sources import group_from


def check(
    inforce: Any, basis: Basis | Mapping[str, Any] | PathLike, start: int | str | None = None
) -> dict[str, Any]:
    """Read a block as `reserve` would, and give its control totals, with no projection.

    Args:
        inforce, basis: As for `reserve`.
        start: The start month, which is needed for the contracts' dates if they have any.

    Returns:
        A dictionary of the rows read, and of counts and amounts in total, by benefit and by fund.

    >>> block = [["id", "sex", "age", "benefit", "guarantee", "US"], ["A", "F", 70, "rop", 12, 10]]
    >>> check(block, {"mortality": "iam2012"})["total"]
    {'count': 1.0, 'account_value': 10.0, 'guarantee': 12.0}
    """
    with calling() as context:
        return controls.check(inforce, group_from(Basis, basis, "basis"), start, context)


def reserve(
    inforce: Any,
    scenarios: ScenarioSet | PathLike,
    basis: Basis | Mapping[str, Any] | PathLike,
    *,
    equity_shocks: Sequence[float] = (),
    curve_shifts: Sequence[float] = (),
    mortality_multiples: Sequence[float] = (),
    lapse_multiples: Sequence[float] = (),
    audit_contract: str | None = None,
    audit_scenario: int | None = None,
    compare_with: ScenarioSet | PathLike | None = None,
    scheduler: str | None = None,
    out: PathLike | None = None,
    threads: int | None = None,
    progress: Progress | bool | None = None,
) -> Reserve:
    """Project every contract on every scenario, and explain the result.

    Args:
        inforce: A file or a DataFrame, with a row for each contract.
        scenarios: A set, or the path of scenario files. They must be monthly, have the funds that
            the block holds, and be as long as the projection. Weights are honoured.
        basis: A Basis, or a dictionary or a TOML file with its keys.
        equity_shocks, curve_shifts, mortality_multiples, lapse_multiples: Sensitivities. Each value
            is one more projection.
        audit_contract, audit_scenario: The subject of audit.csv.
        compare_with: A second set or path, to show beside the first in `.comparison`.
        scheduler: The address of a Dask scheduler to project on. Default: this computer.
        out: A folder to write the report's files to.
        threads, progress: As for `generate`.

    Returns:
        A Reserve, with `cte(level)`, `cash_value`, and tables such as `scenarios` and `contracts`.

    >>> import xladdin
    >>> block = [["id", "sex", "age", "benefit", "guarantee", "US"],
    ...          ["A", "F", 70, "rop", 120, 100]]
    >>> result = reserve(block, xladdin.generate(202512, set=50), {"mortality": "iam2012"})
    >>> result.cash_value, result.cte(0.7) > 100
    (100.0, True)
    """
    arguments = locals()
    scheduler = ClusterInputs(scheduler=scheduler).scheduler
    asked = ReportInputs(**{name: arguments[name] for name in ReportInputs.model_fields})
    with calling(threads, progress) as context:
        assumed = group_from(Basis, basis, "basis")
        source, second = source_from(scenarios, "scenarios", context, out), None
        if compare_with is not None:
            second = source_from(compare_with, "compare_with", context, out)
        inputs = ReserveInputs(
            inforce=inforce,
            basis=assumed,
            asked=asked,
            scenarios=source,
            compared=second,
            scheduler=scheduler,
        )
        if out is None:
            return compute_reserve(inputs, context)
        return reserve_into(Path(out), inputs, context)[0]


@listing(
    {
        "Arguments that choose how to estimate": EstimateOptions,
        "Keys of the contract": EstimateContract,
    }
)
def estimate(
    contract: Mapping[str, Any] | PathLike,
    method: str | None = None,
    level: float | None = None,
    *,
    paths: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress | bool | None = None,
) -> estimates.Estimate:
    """The VaR and CTE of one GMDB's loss on a lognormal fund.

    Args:
        contract: A TOML file or a dictionary, with the keys below. Its rates are annual, and
            continuously compounded.
        threads, progress: As for `generate`.

    Returns:
        An Estimate, with its `var` and `cte`, and each of its `methods`.
    """
    options = EstimateOptions.of(method=method, level=level, paths=paths, seed=seed)
    with calling(threads, progress) as context:
        return estimates.estimate(
            group_from(EstimateContract, contract, "contract"), options, context
        )
