"""The Academy's rates without funds, in one call.

These are the generator's usual kernels in their usual order. Called from Python one by one, with
so little work in each, they lose an eighth of their speed to the interpreter and its lock.
"""

import numpy as np

from xladdin.airg.curves import fill_curves
from xladdin.airg.rates import RateModel, RatePaths, fill_paths
from xladdin.airg.uniform import fill_uniforms
from xladdin.core.arrays import Floats, Ints
from xladdin.core.compiler import kernel
from xladdin.core.normal import correlate, to_normal

_LANES = 32


@kernel
def fill_academy_rates(
    seeds: Ints, cholesky: Floats, model: RateModel, gap: Floats, limit: float, out: Floats
) -> bool:
    """Fill (scenario, month, tenor). Stop and give False if a rate is NaN or reaches `limit`."""
    months, unwanted = out.shape[1] - 1, np.empty((0, 0))
    draw_space, rate_space = np.empty(months * 3 * _LANES), np.empty(2 * (months + 1) * _LANES)
    for first in range(0, len(seeds), _LANES):
        lanes = min(_LANES, len(seeds) - first)
        draws, rates = draw_space[: months * 3 * lanes], rate_space[: 2 * (months + 1) * lanes]
        fill_uniforms(seeds[first : first + lanes], draws.reshape(months * 3, lanes))
        to_normal(draws)
        shocks, both = draws.reshape(months, 3, lanes), rates.reshape(2, months + 1, lanes)
        correlate(shocks, cholesky)
        fill_paths(model, shocks, RatePaths(unwanted, unwanted, both[0], both[1]))
        sound = 0
        for i in range(len(rates)):
            sound += rates[i] < limit
        if sound < len(rates):
            return False
        fill_curves(both[1], both[0], gap, out[first : first + lanes])
    return True
