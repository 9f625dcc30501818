"""How far the time step puts a value out, from the same paths on two grids."""

import math
from contextlib import suppress

import numpy as np

from xladdin.core.errors import InputError
from xladdin.jobs.price.inputs import PriceOptions
from xladdin.jobs.price.timetable import default_steps_per_year, merged_steps, terms_of
from xladdin.jobs.price.valuer import Valuer
from xladdin.pricing.monte_carlo import IMMATERIAL, Sample, SampleMean
from xladdin.pricing.terms import Terms

_MERGED = 4
# Steps that are longer than this would, once merged, say little about the real ones.
_LONGEST_TO_MERGE = 1 / 10
# The check takes the first of these shares of the paths, and the second only if it is in doubt.
_SHARES, _LEAST_PAIRS = (1 / 32, 1 / 4), 512
_TOLERATED_ERRORS, _SURE_ERRORS = 2, 4


def material_bias(valuer: Valuer, sample: Sample) -> float | None:
    """The static value's bias, if it is surely there, and more than its standard error admits."""
    error, most = sample.estimate().standard_error, len(sample.cash)
    tolerance = max(_TOLERATED_ERRORS * error, IMMATERIAL * valuer.terms.premium)
    for pairs in sorted({min(most, max(_LEAST_PAIRS, int(most * share))) for share in _SHARES}):
        bias, bias_error = _bias(valuer, sample, pairs)
        if abs(bias) > max(tolerance, _SURE_ERRORS * bias_error):
            return bias
        if abs(bias) + _TOLERATED_ERRORS * bias_error < tolerance:
            break
    return None


def step_is_known_to_be_fine(valuer: Valuer) -> bool:
    """The default step suits a lognormal fund, and suits the presets on the default paths."""
    policy = valuer.policy
    is_preset = "equations" not in (policy.market.model, policy.lives.model)
    is_suited = is_preset and valuer.options.paths <= PriceOptions().paths
    is_fine = valuer.steps_per_year >= default_steps_per_year(policy.contract)
    return is_fine and (is_suited or not valuer.model().state_names)


def _bias(valuer: Valuer, sample: Sample, pairs: int) -> SampleMean:
    """Longer steps show the bias most clearly, and shorter ones serve where those cannot be had."""
    terms, contract = valuer.terms, valuer.policy.contract
    step, coarse = _mean_step(terms), merged_steps(terms, _MERGED)
    if step <= _LONGEST_TO_MERGE and _mean_step(coarse) > 1.5 * step:
        # Equations that are stable at the real step may blow up at a longer one.
        with suppress(InputError):
            gap = valuer.static_sample(coarse, pairs, terms.times).less(sample)
            return _in_proportion(gap, step / (_mean_step(coarse) - step))
    fine = terms_of(contract, math.ceil(_MERGED / step), valuer.options.surrenders_per_year)
    coarse = merged_steps(fine, _MERGED)
    gap = valuer.static_sample(coarse, pairs, fine.times).less(valuer.static_sample(fine, pairs))
    return _in_proportion(gap, step / (_mean_step(coarse) - _mean_step(fine)))


def _mean_step(terms: Terms) -> float:
    """Weighted by its length. An Euler scheme's bias is in proportion to this."""
    steps = np.diff(terms.times[: terms.account_steps + 1])
    return float(np.average(steps, weights=steps))


def _in_proportion(gap: Sample, scale: float) -> SampleMean:
    value, error = gap.estimate()
    return SampleMean(value * scale, error * scale)
