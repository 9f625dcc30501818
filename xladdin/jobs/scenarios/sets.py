"""Scenarios that a job is given: a set in memory, or a plan that generates them as needed."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.blocks import fill_blocks, split
from xladdin.core.errors import InputError, about
from xladdin.core.memory import require_memory
from xladdin.core.names import FUNDS
from xladdin.core.scenarios import ScenarioSet, scaled_weights
from xladdin.jobs.context import Context
from xladdin.jobs.scenarios.plan import GENERATING, Plan

Scenarios = ScenarioSet | Plan

_IN_MEMORY_BLOCK = 256


def weights_of(scenarios: Scenarios) -> Floats:
    return scaled_weights(scenarios.weights, len(scenarios.numbers))


def for_each_block(
    scenarios: Scenarios,
    work: Callable[[slice, ScenarioSet], object],
    context: Context,
    funds: Iterable[str] = FUNDS,
) -> None:
    """Give `work` each block's rows and scenarios, on any thread."""
    part: Callable[[slice], ScenarioSet]
    if isinstance(scenarios, Plan):
        stage, blocks, part = GENERATING, scenarios.blocks(), partial(scenarios.part, funds=funds)
    else:
        stage = "Reading scenarios"
        blocks, part = split(len(scenarios), _IN_MEMORY_BLOCK), scenarios.rows
    fill_blocks(
        lambda block: work(block, part(block)), blocks, stage, context.progress, context.threads
    )


def plan_of(scenarios: Scenarios) -> Plan | None:
    """What generates these scenarios again, unless they came from elsewhere."""
    if isinstance(scenarios, Plan):
        return scenarios
    if isinstance(scenarios.origin, Plan):
        return replace(scenarios.origin, numbers=scenarios.numbers, given_weights=scenarios.weights)
    return None


def describe(scenarios: Scenarios) -> str:
    return scenarios.describe() if isinstance(scenarios, Plan) else f"{len(scenarios):,} scenarios"


def recorded_inputs(scenarios: Scenarios) -> dict[str, Any] | None:
    plan = plan_of(scenarios)
    return plan.recorded_inputs() if plan else None


def gather(
    scenarios: Scenarios,
    take: Callable[[ScenarioSet], Floats],
    context: Context,
    funds: Sequence[str] = (),
) -> Floats:
    """What `take` makes of each block, joined, without holding the whole set."""
    if isinstance(scenarios, Plan):
        first = scenarios.part(slice(1), funds)
    elif lacking := [name for name in funds if name not in scenarios.funds]:
        raise InputError(about("scenarios", f"These lack the funds {', '.join(lacking)}."))
    else:
        first = scenarios.rows(slice(1))
    one, count = take(first), len(scenarios.numbers)
    require_memory(one.nbytes * count, "count", "Ask for fewer scenarios or years.")
    out = np.empty((count, *one.shape[1:]))

    def work(block: slice, some: ScenarioSet) -> None:
        out[block] = take(some)
        if not np.isfinite(out[block]).all():
            raise InputError(about("scenarios", "These have values that are missing or infinite."))

    for_each_block(scenarios, work, context, funds)
    return out
