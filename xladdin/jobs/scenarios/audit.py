"""One scenario's rates with every step of the working, for an auditor."""

from dataclasses import dataclass

import numpy as np

from xladdin.airg.curves import fill_curves
from xladdin.airg.draws import RATES
from xladdin.airg.rates import RatePaths
from xladdin.airg.significance import MOST_MONTHS, significance
from xladdin.core.arrays import Floats
from xladdin.core.errors import InputError, about
from xladdin.core.names import TENORS, TWENTY_YEARS
from xladdin.jobs.scenarios.generated import generator_for
from xladdin.jobs.scenarios.inputs import ScenarioInputs
from xladdin.jobs.scenarios.market import Market


@dataclass(frozen=True, eq=False)
class Working:
    """Thirty years of a scenario. Draws and shocks start at month 1, and the rest at month 0."""

    number: int
    seed: int
    draws: Floats
    shocks: Floats
    paths: RatePaths
    gap: Floats
    curves: Floats
    significance: float


def audit_scenario(inputs: ScenarioInputs, market: Market, number: int) -> Working:
    if number > inputs.full_count:
        message = f"Scenario {number:,} is not among the {inputs.full_count:,} of the full set."
        raise InputError(about("number", message))
    generator, numbers = generator_for(inputs, market, MOST_MONTHS), np.array([number])
    paths = generator.rate_paths(numbers, audit=True)
    curves = np.empty((1, MOST_MONTHS + 1, len(TENORS)))
    fill_curves(paths.short, paths.long, generator.gap, curves)
    return Working(
        number=number,
        seed=number + RATES.seed_offset if inputs.philox_seed is None else inputs.philox_seed,
        draws=generator.source.normals(RATES, numbers, MOST_MONTHS)[:, :, 0],
        shocks=generator.rate_shocks(numbers)[:, :, 0],
        paths=RatePaths(*(path[:, 0] for path in paths)),
        gap=generator.gap,
        curves=curves[0],
        significance=float(significance(curves[:, : 12 * inputs.years + 1, TWENTY_YEARS])[0]),
    )
