"""Static and mixed values by simulation, with their standard errors."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.errors import Argument
from xladdin.core.kernels.blocks import Progress, fill_blocks, split
from xladdin.core.memory import require_memory
from xladdin.pricing.account import ACCOUNT, CASH, DEATH_BASE, FIELDS, HEDGE, PAIRS
from xladdin.pricing.euler import EulerModel
from xladdin.pricing.program import LANES
from xladdin.pricing.simulation import simulate
from xladdin.pricing.surrender import SurrenderRule, exponents
from xladdin.pricing.terms import Terms

IMMATERIAL = 1e-4
"""The share of the premium below which an error is not worth a warning."""

# The rule is fitted to the first paths, and applied to the rest as they are made.
_FITTED_PATHS_A_TERM = 3000
_MOST_FITTED_PATHS = 100_000
_MOST_FITTED_BYTES = 300e6
_STEPS_A_BLOCK = 4_000_000


class SampleMean(NamedTuple):
    value: float
    standard_error: float


@dataclass(frozen=True, eq=False)
class Sample:
    """The mean cash of each antithetic pair, and (hedge, pair) for hedges whose mean is zero."""

    cash: Floats
    hedges: Floats

    def estimate(self, pairs: int | None = None) -> SampleMean:
        """The value from the first `pairs`, with the hedges as control variates."""
        cash, hedges = self.cash[:pairs], self.hedges[:, :pairs]
        hedges = hedges[hedges.var(axis=1) > 1e-20 * cash.mean() ** 2]
        gaps = hedges - hedges.mean(axis=1, keepdims=True)
        # Long products with @ would wake the BLAS threads, which then spin on our cores.
        inverse = np.linalg.pinv(np.einsum("ip,jp", gaps, gaps), 1e-10)
        adjusted = cash - np.einsum("i,ip", inverse @ np.einsum("ip,p", gaps, cash), hedges)
        spread = float(adjusted.std(ddof=1 + len(hedges)))
        return SampleMean(float(adjusted.mean()), spread / math.sqrt(len(cash)))

    def less(self, other: "Sample") -> "Sample":
        """The difference on each pair, from a sample that starts with the same paths."""
        pairs = len(self.cash)
        hedges = np.vstack([self.hedges, other.hedges[:, :pairs]])
        return Sample(self.cash - other.cash[:pairs], hedges)


@dataclass(frozen=True)
class Sampling:
    paths: int
    seed: int
    degree: int | None
    progress: Progress
    threads: int | None


class Samples(NamedTuple):
    static: Sample
    mixed: Sample | None = None
    rule: SurrenderRule | None = None


def _fields(terms: Terms, model: EulerModel) -> tuple[Ints, int]:
    """What a surrender date records, and how many of its state variables are money."""
    bases = [DEATH_BASE + which for which in range(2) if terms.ratchets[:, which].any()]
    states = range(FIELDS, FIELDS + len(model.state_names))
    return np.array([*range(DEATH_BASE), *bases, *states]), 1 + len(bases)


def sample(
    terms: Terms, model: EulerModel, how: Sampling, mixed: bool, rule: SurrenderRule | None = None
) -> Samples:
    """The static sample. With `mixed`, also that under `rule`, or under one fitted here."""
    pairs = -(-how.paths // 2)
    tiles, steps = -(-pairs // PAIRS), len(terms.times)
    at_surrender, amounts = _fields(terms, model)
    fields = at_surrender if mixed else np.array([CASH, HEDGE])
    shape = (len(terms.surrender_steps) * mixed + 1, len(fields))
    require_memory(40 * tiles * LANES, Argument(("paths",)), "Use fewer.")
    results = np.empty((2 + 2 * mixed, tiles, PAIRS))
    tile_bytes = 8 * LANES * math.prod(shape)
    size = max(1, min(_STEPS_A_BLOCK // (steps * LANES), int(1e7 // tile_bytes)))

    def keep(block: slice, records: Floats) -> None:
        paths = [*records[-1, :2], *(rule.stop(records) if rule and mixed else ())]
        results[:, block] = np.reshape(paths, (len(paths), -1, 2, PAIRS)).mean(axis=2)

    def simulate_and_keep(block: slice) -> None:
        records = np.empty((*shape, (block.stop - block.start) * LANES))
        simulate(terms, model, how.seed, block, records, 0, fields)
        keep(block, records)

    fitted = 0
    if mixed and rule is None:
        variables = len(fields) - ACCOUNT
        rule = SurrenderRule(terms, amounts, exponents(variables, how.degree))
        wanted = min(_FITTED_PATHS_A_TERM * len(rule.powers), _MOST_FITTED_PATHS)
        fitted = min(tiles, -(-wanted // LANES), max(8, int(_MOST_FITTED_BYTES // tile_bytes)))
        require_memory(
            fitted * tile_bytes, Argument(("surrenders_per_year",)), "Allow fewer surrender dates."
        )
        held = np.empty((*shape, fitted * LANES))

        def simulate_and_hold(block: slice) -> None:
            simulate(terms, model, how.seed, block, held, block.start * LANES, fields)

        blocks = split(fitted, size)
        fill_blocks(simulate_and_hold, blocks, "Fitting the rule", how.progress, how.threads)
        keep(slice(fitted), held)
    if fitted < tiles:
        blocks = split(tiles, size, fitted)
        fill_blocks(simulate_and_keep, blocks, "Simulating", how.progress, how.threads)
    flat = results.reshape(len(results), -1)[:, :pairs]
    # The mixed value has two hedges: one held to the end, and one closed on surrender.
    surrendering = Sample(flat[2], flat[1::2]) if mixed else None
    return Samples(Sample(flat[0], flat[1:2]), surrendering, rule)
