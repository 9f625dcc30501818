"""The digest by which picks know the generator's model. Stored picks hold it: it may not move."""

import hashlib
from typing import Any

from xladdin.airg.parameters import Parameters
from xladdin.jobs.scenarios.market import Market

# The parameters of release 0.2.0. These words are hashed, so they must outlive any renaming.
_RATES = (
    "long_reversion", "spread_volatility_exponent", "spread_target", "spread_reversion",
    "spread_volatility", "volatility_target", "volatility_reversion", "volatility_of_volatility",
    "long_spread_correlation", "long_volatility_correlation", "spread_volatility_correlation",
    "steepness_adjustment", "spread_tilt", "short_floor", "long_soft_floor", "long_soft_cap",
    "starting_volatility",
)  # fmt: skip
_EQUITY = (
    "volatility_target", "volatility_reversion", "volatility_of_volatility", "drift_constant",
    "drift_linear", "drift_quadratic", "starting_volatility", "volatility_floor",
    "volatility_soft_cap", "volatility_cap", "test_return", "test_volatility",
)  # fmt: skip
_BOND = ("maturity", "income_factor", "spread", "duration", "volatility")
_FIRST = {
    "rates": _RATES,
    **dict.fromkeys(("us", "int", "small", "aggr"), _EQUITY),
    **dict.fromkeys(("money", "intgov", "ltcorp"), _BOND),
}


def model_digest(market: Market, soft_cap: int, parameters: Parameters) -> str:
    """A parameter that was added later counts by its name, unless it is at its default."""
    terms: dict[str, Any] = {
        group: {name: getattr(getattr(parameters, group), name) for name in names}
        for group, names in _FIRST.items()
    }
    terms["correlations"] = parameters.correlations
    for group, changes in sorted(parameters.differences().items()):
        is_group = isinstance(changes, dict)
        terms[group] = terms.get(group, {}) | dict(sorted(changes.items())) if is_group else changes
    model = (market.curve.round(12).tolist(), market.mrp, soft_cap, terms)
    return hashlib.sha256(repr(model).encode()).hexdigest()[:8]
