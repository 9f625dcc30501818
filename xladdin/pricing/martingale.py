"""The martingale test: the discounted fund, with its dividends, must keep its mean.

A plain average over the paths is too noisy to show a small fault in the drift, and can miss a heavy
tail by luck. So the drift and the tail are each worked out from the equations as well.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.errors import InputError
from xladdin.pricing.expressions import Expression, parse
from xladdin.pricing.monte_carlo import IMMATERIAL, Sample
from xladdin.pricing.outlook import Outlook
from xladdin.pricing.systems import System
from xladdin.pricing.terms import Terms

DIVIDEND = "q"

# With more of a lognormal fund's mean unsampled, over one value in twenty is out by four standard
# errors. Where the volatility is random, a few of its paths may pass that.
_MOST_UNSAMPLED, _FEW = 1 / 3, 0.04
# The gains are skewed, so the mean of a few strays further than a normal's would.
_MOST_ERRORS, _SKEW_ALLOWANCE = 4, 60


@dataclass(frozen=True)
class MartingaleTest:
    """Whether the model is risk-neutral, and whether these paths are enough to show its mean.

    Attributes:
        excess_return: The fund's expected return a year, with dividends, less the short rate.
        mean_gain, standard_error: The account's discounted gain from the fund's shocks, on the
            price's own paths. Its true mean is 0.
        unsampled_share: How much of the fund's mean comes from paths too rare to be among these.
    """

    risk_neutral: bool
    enough_paths: bool
    excess_return: float
    mean_gain: float
    standard_error: float
    unsampled_share: float

    @property
    def passed(self) -> bool:
        return self.risk_neutral and self.enough_paths


def martingale_test(
    market: System, age: float, terms: Terms, seed: int, sample: Sample
) -> MartingaleTest:
    years, gains, pairs = terms.times[terms.account_steps], sample.hedges[0], len(sample.cash)
    excess = _excess_return(Outlook.over_term(market, age, terms, seed))
    unsampled = _unsampled_shares(market, age, terms, seed, 2 * pairs)
    gain, error = float(gains.mean()), float(gains.std(ddof=1)) / math.sqrt(pairs)
    most_errors = _MOST_ERRORS + _SKEW_ALLOWANCE / math.sqrt(pairs)
    keeps_its_mean = abs(gain) <= most_errors * error + IMMATERIAL * terms.premium
    return MartingaleTest(
        risk_neutral=bool(abs(excess).mean() * years <= IMMATERIAL),
        enough_paths=bool((unsampled > _MOST_UNSAMPLED).mean() <= _FEW) and keeps_its_mean,
        excess_return=round(float(excess.mean()), 12) + 0.0,
        mean_gain=gain,
        standard_error=error,
        unsampled_share=float(unsampled.mean()),
    )


def _excess_return(outlook: Outlook) -> Floats:
    """The name DIVIDEND is a yield, unless it is also part of the fund's noise or of the rate."""
    market = outlook.system
    drift, others = market.drift[market.fund], (market.rate, *market.diffusion[market.fund])
    if not any(DIVIDEND in formula.names for formula in others):
        drift = drift.replacing(DIVIDEND, 0.0)
    jumps = sum(j.intensity * j.mean_effect(True) for j in market.fund_jumps if not j.compensated)
    expected = outlook.value(drift) + outlook.variance(market.fund) / 2 + jumps
    return expected - outlook.value(market.rate)


def _unsampled_shares(market: System, age: float, terms: Terms, seed: int, paths: int) -> Floats:
    """For each of a few paths of the volatility, the share of the fund's mean that is too rare."""
    try:
        weighted = Outlook.over_term(_weighted_by_fund(market), age, terms, seed)
    except InputError:
        # The variance blows up on the very paths that carry the mean.
        return np.ones(1)
    # Jumps count as the variance that would put the mean as far above the median.
    jumps = sum(2 * j.intensity * (j.mean_effect(True) - j.mean) for j in market.fund_jumps)
    variances = weighted.variance(market.fund).mean(axis=0) + max(jumps, 0)
    spreads, normal = np.sqrt(variances * terms.times[terms.account_steps]), NormalDist()
    return np.array([normal.cdf(each) for each in spreads + normal.inv_cdf(1 / paths)])


def _weighted_by_fund(market: System) -> System:
    """The variables as they move when each path is weighted by its discounted fund, by Girsanov.

    The fund itself is left out, as it may then grow past any bound.
    """

    def shifted(drift: Expression, row: Sequence[Expression]) -> Expression:
        tree = drift.tree
        for own, funds in zip(row, market.diffusion[market.fund], strict=True):
            tree = "add", tree, ("multiply", own.tree, funds.tree)
        return Expression(drift.text, tree)

    drifts = list(map(shifted, market.drift, market.diffusion))
    return replace(market, drift=drifts, rate=parse("0"), log_price="")
