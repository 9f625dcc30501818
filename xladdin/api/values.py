"""A block's fair value."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from xladdin.api.calling import PathLike, calling, source_from
from xladdin.api.documenting import listing
from xladdin.core.inputs.groups import checked
from xladdin.core.inputs.kinds import Flag
from xladdin.core.kernels.blocks import Progress
from xladdin.core.scenarios import ScenarioSet
from xladdin.jobs.cluster import ClusterInputs
from xladdin.jobs.reserve.basis import Basis
from xladdin.jobs.sources import group_from
from xladdin.jobs.value.job import ValueInputs, compute_value, value_into, with_paths
from xladdin.jobs.value.market import Market, PathInputs
from xladdin.jobs.value.report import FairValue


@listing({"Keys of the market": Market})
def value(
    inforce: Any,
    market: Market | Mapping[str, Any] | PathLike | None,
    basis: Basis | Mapping[str, Any] | PathLike,
    *,
    greeks: bool = False,
    paths: int | None = None,
    paths_per_contract: int | None = None,
    seed: int | None = None,
    scenarios: ScenarioSet | PathLike | None = None,
    scheduler: str | None = None,
    out: PathLike | None = None,
    threads: int | None = None,
    progress: Progress | bool | None = None,
) -> FairValue:
    """The fair value of a block's guarantees: its claims less its rider fees, in the market.

    Args:
        inforce, basis: As for `reserve`. The basis's discounting and statutory keys are not used.
        market: A Market, or a dictionary or a TOML file with the keys below.
        greeks: Whether to find the deltas, the rhos and vega, each of which takes two more runs.
        paths, paths_per_contract, seed: These take the place of the market's own.
        scenarios: Your own risk-neutral set, or its path. The market may then be None.
        scheduler, out, threads, progress: As for `reserve`.

    Returns:
        A FairValue, with `value`, `standard_error`, and tables such as `greeks` and `contracts`.

    >>> block = [["id", "sex", "age", "benefit", "guarantee", "US"],
    ...          ["A", "F", 70, "rop", 120, 100]]
    >>> market = {"start": 202512, "volatility": {"US": 0.16}}
    >>> result = value(block, market, {"mortality": "iam2012"}, greeks=True)
    >>> result.value > 0 > result.delta
    True
    """
    scheduler = ClusterInputs(scheduler=scheduler).scheduler
    sampling = PathInputs.of(paths=paths, paths_per_contract=paths_per_contract, seed=seed)
    with calling(threads, progress) as context:
        given = None if market is None else group_from(Market, market, "market")
        own = None if scenarios is None else source_from(scenarios, "scenarios", context, out)
        inputs = ValueInputs(
            inforce=inforce,
            basis=group_from(Basis, basis, "basis"),
            market=with_paths(given, sampling),
            greeks=checked("greeks", Flag(), greeks),
            scenarios=own,
            scheduler=scheduler,
        )
        if out is None:
            return compute_value(inputs, context)
        return value_into(Path(out), inputs, context)[0]
