"""The stochastic log-volatility model of the long rate and the spread."""

import math
from typing import NamedTuple

import numpy as np

from xladdin.airg.curves import FLOOR
from xladdin.airg.parameters import RateParameters
from xladdin.core.arrays import Floats
from xladdin.core.kernels.buffers import Allocate, aligned_empty, in_whole_lanes
from xladdin.core.kernels.compiler import uncounted_kernel
from xladdin.core.kernels.lanes import WIDTH, Lanes, align_stack, broadcast, load, store
from xladdin.core.kernels.tracing import traced
from xladdin.core.kernels.vector import at_least, clip, exp
from xladdin.core.names import ONE_YEAR, TWENTY_YEARS


class RatePaths(NamedTuple):
    """The model's state, each (month, scenario), from month 0. Only an audit has the first two."""

    log_volatility: Floats
    spread: Floats
    long: Floats
    short: Floats


class RateModel(NamedTuple):
    """The parameters as the kernel needs them."""

    caps_after_drift: bool
    log_target: float
    long_reversion: float
    steepness_adjustment: float
    log_soft_floor: float
    log_soft_cap: float
    spread_target: float
    spread_reversion: float
    spread_volatility: float
    spread_volatility_exponent: float
    spread_tilt: float
    log_volatility_target: float
    volatility_reversion: float
    volatility_of_volatility: float
    short_floor: float
    starting_short: float
    starting_long: float
    log_starting_long: float
    log_starting_volatility: float


def rate_model(
    parameters: RateParameters, curve: Floats, mean_reversion_point: float, soft_cap: int
) -> RateModel:
    long = max(float(curve[TWENTY_YEARS]), FLOOR)
    return RateModel(
        **parameters.model_dump(include=set(RateModel._fields)),
        caps_after_drift=soft_cap == 2016,
        log_target=math.log(mean_reversion_point),
        log_soft_floor=math.log(parameters.long_soft_floor),
        log_soft_cap=math.log(parameters.long_soft_cap),
        log_volatility_target=math.log(parameters.volatility_target),
        starting_short=max(float(curve[ONE_YEAR]), FLOOR),
        starting_long=long,
        log_starting_long=math.log(long),
        log_starting_volatility=math.log(parameters.starting_volatility),
    )


@traced
def reverted(value: Lanes, speed: float, target: float) -> Lanes:
    """A month of mean reversion."""
    return (1.0 - speed) * value + speed * target


@uncounted_kernel
def _fill_paths(model: RateModel, shocks: Floats, paths: RatePaths) -> None:
    align_stack()
    months, _, lanes = shocks.shape
    parts = lanes // WIDTH
    for part in range(parts):
        log_volatility = broadcast(model.log_starting_volatility)
        spread = broadcast(model.starting_long - model.starting_short)
        log_long, long = broadcast(model.log_starting_long), broadcast(model.starting_long)
        short = broadcast(model.starting_short)
        for month in range(months + 1):
            at, first = month * parts + part, 3 * month * parts + part
            store(paths.long, at, long)
            store(paths.short, at, short)
            if len(paths.spread):
                store(paths.log_volatility, at, log_volatility)
                store(paths.spread, at, spread)
            if month == months:
                break
            # The new volatility acts in the same month.
            log_volatility = reverted(
                log_volatility, model.volatility_reversion, model.log_volatility_target
            ) + model.volatility_of_volatility * load(shocks, first + 2 * parts)
            if model.spread_volatility_exponent != 1:
                long = exp(model.spread_volatility_exponent * log_long)
            level = log_long
            if not model.caps_after_drift:
                level = clip(level, model.log_soft_floor, model.log_soft_cap)
            drifted = reverted(level, model.long_reversion, model.log_target)
            drifted += model.steepness_adjustment * (model.spread_target - spread)
            if model.caps_after_drift:
                drifted = clip(drifted, model.log_soft_floor, model.log_soft_cap)
            log_long = drifted + exp(log_volatility) * load(shocks, first)
            spread = (
                reverted(spread, model.spread_reversion, model.spread_target)
                + model.spread_tilt * (level - model.log_target)
                + model.spread_volatility * load(shocks, first + parts) * long
            )
            long = exp(log_long)
            # The floor holds the short rate only; the spread carries forward without it.
            short = at_least(long - spread, model.short_floor)


def project_rates(
    model: RateModel, shocks: Floats, audit: bool = False, allocate: Allocate = aligned_empty
) -> RatePaths:
    """Run the model on correlated shocks, (month, factor, scenario): long, spread, volatility."""
    whole = in_whole_lanes(shocks)
    months, _, lanes = whole.shape
    inner, rates = np.empty((2, (months + 1) * audit, lanes)), allocate(2, months + 1, lanes)
    paths = RatePaths(log_volatility=inner[0], spread=inner[1], long=rates[0], short=rates[1])
    _fill_paths(model, whole, paths)
    if whole is shocks:
        return paths
    return RatePaths(*(path[:, : shocks.shape[2]].copy() for path in paths))
