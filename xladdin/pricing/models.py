"""The ready-made markets and mortalities."""

from collections.abc import Sequence

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.pricing.expressions import parse
from xladdin.pricing.systems import Hazard, Jump, System

# So great that nobody survives it, and small enough to subtract.
_MOST_HAZARD = 1e4
_WEIBULL = "c2 / c1 * ((age + t) / c1) ^ (c2 - 1)"


def _system(
    equations: dict[str, tuple[str, str, Sequence[str]]],
    rate: str,
    jumps: Sequence[Jump] = (),
    **parameters: float,
) -> System:
    starts, drifts, rows = zip(*equations.values(), strict=True)
    return System(
        variables=list(equations),
        start=list(map(parse, starts)),
        drift=list(map(parse, drifts)),
        diffusion=[list(map(parse, row)) for row in rows],
        rate=parse(rate),
        log_price="Y" if "Y" in equations else "",
        parameters=parameters,
        jumps=jumps,
    )


def black_scholes(rate: float, volatility: float, dividend: float) -> System:
    return _system({"Y": ("0", "r - q - s^2 / 2", ["s"])}, "r", r=rate, s=volatility, q=dividend)


def _cir_heston(rate: float, moves: Sequence[str], jumps: Sequence[Jump] = ()) -> System:
    """Those of r and K that are not in `moves` stay at their starting values."""
    loadings = {
        "r": {"r": "0.03 * sqrt(r)"},
        "K": {"K": "0.4 * sqrt(K)"},
        "Y": {"K": "rho * sqrt(K)", "Y": "sqrt(1 - rho^2) * sqrt(K)"}
        if "K" in moves
        else {"Y": "sqrt(K)"},
    }
    terms = {
        "r": ("b", "0.6 * (b - r)"),
        "K": ("0.04", "1.5 * (0.04 - K)"),
        "Y": ("0", "r - max(K, 0) / 2"),
    }
    names = [*moves, "Y"]
    equations = {n: (*terms[n], [loadings[n].get(motion, "0") for motion in names]) for n in names}
    fixed = {name: value for name, value in {"r": rate, "K": 0.04}.items() if name not in moves}
    return _system(dict(equations), "r", jumps, b=rate, rho=-0.7, **fixed)


def _reverting_to_weibull(c1: float, c2: float, jumps: Sequence[Jump] = ()) -> System:
    equation = (_WEIBULL, f"0.5 * ({_WEIBULL} - m)", ["0.03 * sqrt(m)"])
    return _system({"m": equation}, "m", jumps, c1=c1, c2=c2)


MARKETS = {
    "bmop2011": _cir_heston(0.03, "rK"),
    "bbm2010": _cir_heston(0.05, "rK", [Jump("Y", 0.5, "normal", 0.0, 0.07, compensated=True)]),
    "stochastic-rate": _cir_heston(0.03, "r"),
    "stochastic-volatility": _cir_heston(0.03, "K"),
}
MORTALITIES = {
    "bmop2011": _reverting_to_weibull(90.43, 10.36),
    "bbm2010": _reverting_to_weibull(83.70, 8.30, [Jump("m", 0.1, "exponential", 0.01)]),
}


def weibull(age: float, c1: float, c2: float) -> Hazard:
    return lambda t: np.minimum(((age + t) / c1) ** c2 - (age / c1) ** c2, _MOST_HAZARD)


def makeham(age: float, a: float, b: float, c: float) -> Hazard:
    return lambda t: np.minimum(
        a * t + b * c**age * np.expm1(t * np.log(c)) / np.log(c), _MOST_HAZARD
    )


def tabular(age: float, rates: Floats) -> Hazard:
    """A constant force within each year of age. Nobody outlives the table."""
    forces = -np.log(np.maximum(1 - np.nan_to_num(rates, nan=1), 1e-300))
    ages, total = np.arange(len(rates) + 1), np.append(0, np.cumsum(forces))
    return lambda t: np.interp(age + t, ages, total) - np.interp(age, ages, total)
