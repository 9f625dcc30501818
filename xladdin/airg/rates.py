"""The stochastic log-volatility model of the long rate and the spread."""

import math
from typing import NamedTuple

import numpy as np

from xladdin.airg.curves import FLOOR
from xladdin.airg.parameters import RateParameters
from xladdin.core.arrays import Floats
from xladdin.core.compiler import inlined, kernel
from xladdin.core.names import ONE_YEAR, TWENTY_YEARS
from xladdin.core.vector import clip, exp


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


@kernel
def fill_paths(model: RateModel, shocks: Floats, paths: RatePaths) -> None:
    months, _, lanes = shocks.shape
    # The state has arrays of its own: LLVM will not vectorise a loop from one row to the next.
    log_volatility = np.full(lanes, model.log_starting_volatility)
    spread = np.full(lanes, model.starting_long - model.starting_short)
    log_long = np.full(lanes, model.log_starting_long)
    long = np.full(lanes, model.starting_long)
    volatility = np.empty(lanes)
    for month in range(months + 1):
        if month:
            _advance(model, shocks[month - 1], log_volatility, spread, log_long, long, volatility)
        for lane in range(lanes if len(paths.spread) else 0):
            paths.log_volatility[month, lane] = log_volatility[lane]
            paths.spread[month, lane] = spread[lane]
        for lane in range(lanes):
            paths.long[month, lane] = long[lane]
            # The floor holds the short rate only; the spread carries forward without it.
            paths.short[month, lane] = max(long[lane] - spread[lane], model.short_floor)
    paths.short[0] = model.starting_short


@inlined
def _advance(
    model: RateModel,
    shocks: Floats,
    log_volatility: Floats,
    spread: Floats,
    log_long: Floats,
    long: Floats,
    volatility: Floats,
) -> None:
    """Move the state on a month, in place."""
    lanes = len(long)
    # The new volatility acts in the same month.
    for lane in range(lanes):
        log_volatility[lane] = (
            (1 - model.volatility_reversion) * log_volatility[lane]
            + model.volatility_reversion * model.log_volatility_target
            + model.volatility_of_volatility * shocks[2, lane]
        )
        volatility[lane] = exp(log_volatility[lane])
    if model.spread_volatility_exponent != 1:
        for lane in range(lanes):
            long[lane] = exp(model.spread_volatility_exponent * log_long[lane])
    for lane in range(lanes):
        level = log_long[lane]
        if not model.caps_after_drift:
            level = clip(level, model.log_soft_floor, model.log_soft_cap)
        drifted = (
            (1 - model.long_reversion) * level
            + model.long_reversion * model.log_target
            + model.steepness_adjustment * (model.spread_target - spread[lane])
        )
        if model.caps_after_drift:
            drifted = clip(drifted, model.log_soft_floor, model.log_soft_cap)
        log_long[lane] = drifted + volatility[lane] * shocks[0, lane]
        spread[lane] = (
            (1 - model.spread_reversion) * spread[lane]
            + model.spread_reversion * model.spread_target
            + model.spread_tilt * (level - model.log_target)
            + model.spread_volatility * shocks[1, lane] * long[lane]
        )
    for lane in range(lanes):
        long[lane] = exp(log_long[lane])


def project_rates(model: RateModel, shocks: Floats, audit: bool = False) -> RatePaths:
    """Run the model on correlated shocks, (month, factor, scenario): long, spread, volatility."""
    months, _, lanes = shocks.shape
    inner, rates = np.empty((2, (months + 1) * audit, lanes)), np.empty((2, months + 1, lanes))
    paths = RatePaths(inner[0], inner[1], rates[0], rates[1])
    fill_paths(model, shocks, paths)
    return paths
