"""The scenarios that a job is given, whether in memory, yet to be generated, or in files."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.blocks import fill_blocks, split
from xladdin.core.errors import Argument, InputError, Place, Problem, about
from xladdin.core.memory import require_room
from xladdin.core.names import FUNDS
from xladdin.core.scenarios import ScenarioSet, scaled_weights
from xladdin.jobs.context import Context
from xladdin.jobs.scenarios.choice import Chosen, OutsideInputs
from xladdin.jobs.scenarios.inputs import ScenarioInputs
from xladdin.jobs.scenarios.outside import Kept, Outside, Provenance
from xladdin.jobs.scenarios.plan import GENERATING, Plan, plan_scenarios

Source = ScenarioSet | ScenarioInputs | Outside
"""Scenarios whose start is known, and on which no time has been spent."""

Scenarios = ScenarioSet | Plan | Kept
"""Scenarios that can be taken a block at a time."""

Origin = Plan | Provenance | None

_IN_MEMORY_BLOCK = 64


def opened(chosen: Chosen | ScenarioSet, context: Context) -> Source:
    return Outside(chosen, context) if isinstance(chosen, OutsideInputs) else chosen


def prepared(
    source: Source,
    context: Context,
    needed: Iterable[str],
    wanted: Iterable[str] = (),
    months: int | None = None,
) -> Scenarios:
    """Of files, only the `needed` and any `wanted` series are read, for at most `months`."""
    if isinstance(source, ScenarioInputs):
        return plan_scenarios(source, context)
    if isinstance(source, Outside):
        return source.read(context, needed, wanted, months)
    _require_funds(source, (name for name in needed if name in FUNDS))
    return source


def place_of(source: Source | Scenarios, of_a_plan: str = "scenarios") -> Place:
    """What to blame for the scenarios' faults: their files, or an input."""
    if isinstance(source, Outside | Kept):
        return (source if isinstance(source, Outside) else source.origin).inputs.scenarios
    return Argument((of_a_plan if isinstance(source, Plan) else "scenarios",))


def require_monthly(source: Source, job: str) -> None:
    if not isinstance(source, ScenarioInputs) and source.months_per_step != 1:
        steps = f"These have steps of {source.months_per_step} months"
        raise InputError(Problem(place_of(source), f"{steps}. {job} needs monthly scenarios."))


def funds_of(scenarios: Scenarios) -> Sequence[str]:
    return FUNDS if isinstance(scenarios, Plan) else list(scenarios.funds)


def _require_funds(scenarios: Scenarios, funds: Iterable[str]) -> None:
    if lacking := [name for name in funds if name not in funds_of(scenarios)]:
        message = f"These lack the funds {', '.join(lacking)}."
        raise InputError(Problem(place_of(scenarios), message))


def weights_of(scenarios: Scenarios) -> Floats:
    return scaled_weights(scenarios.weights, len(scenarios.numbers))


def for_each_block(
    scenarios: Scenarios,
    work: Callable[[slice, ScenarioSet], object],
    context: Context,
    funds: Iterable[str] = FUNDS,
) -> None:
    """Give `work` each block's rows and scenarios, on any thread. The first runs alone."""
    if isinstance(scenarios, Plan):
        stage, blocks = GENERATING, scenarios.blocks()
    else:
        stage, blocks = "Preparing scenarios", split(len(scenarios.numbers), _IN_MEMORY_BLOCK)
    part = partial(_part, scenarios, funds)
    fill_blocks(lambda block: work(block, part(block)), blocks, stage, *context.lent)


def _part(scenarios: Scenarios, funds: Iterable[str], rows: slice) -> ScenarioSet:
    return scenarios.part(rows, funds) if isinstance(scenarios, Plan) else scenarios.rows(rows)


def origin_of(scenarios: Scenarios) -> Origin:
    """What generates these scenarios again, or where they were read from. It holds no arrays."""
    origin = scenarios if isinstance(scenarios, Plan) else scenarios.origin
    if isinstance(origin, Plan) and isinstance(scenarios, ScenarioSet):
        return replace(origin, numbers=scenarios.numbers, given_weights=scenarios.weights)
    if isinstance(origin, Provenance) and isinstance(scenarios, ScenarioSet):
        return origin.of(scenarios)
    return origin if isinstance(origin, Plan | Provenance) else None


def describe(scenarios: Scenarios) -> str:
    if isinstance(scenarios, ScenarioSet):
        return f"{len(scenarios):,} scenarios"
    return (scenarios.origin if isinstance(scenarios, Kept) else scenarios).describe()


class SetInUse(NamedTuple):
    """What a report keeps of its scenarios."""

    description: str
    numbers: Ints
    weights: Floats
    origin: Origin

    @classmethod
    def of(cls, scenarios: Scenarios) -> "SetInUse":
        numbers, weights = scenarios.numbers, weights_of(scenarios)
        return cls(describe(scenarios), numbers, weights, origin_of(scenarios))


def recorded_inputs(origin: Origin) -> dict[str, Any] | None:
    return origin.recorded_inputs() if origin else None


def read_entry(origin: Origin) -> dict[str, Any]:
    """What a summary says of outside scenarios."""
    return {"outside": origin.summary()} if isinstance(origin, Provenance) else {}


def gather(
    scenarios: Scenarios,
    take: Callable[[ScenarioSet], Floats],
    context: Context,
    funds: Sequence[str] = (),
) -> Floats:
    """What `take` makes of each block, joined, without holding the whole set."""
    _require_funds(scenarios, funds)
    one, count = take(_part(scenarios, funds, slice(1))), len(scenarios.numbers)
    advice = "Ask for fewer scenarios or years."
    require_room(one.nbytes * count, place_of(scenarios, "count"), advice)
    out = np.empty((count, *one.shape[1:]))

    def work(block: slice, some: ScenarioSet) -> None:
        out[block] = take(some)
        if not np.isfinite(out[block]).all():
            raise InputError(about("scenarios", "These have values that are missing or infinite."))

    for_each_block(scenarios, work, context, funds)
    return out
