"""The fee at which a contract is worth its premium."""

from functools import cache
from itertools import pairwise

from xladdin.core.errors import InputError, about
from xladdin.jobs.price.contract import MOST_FEE
from xladdin.jobs.price.valuer import Valuer
from xladdin.pricing.martingale import MartingaleTest
from xladdin.pricing.monte_carlo import IMMATERIAL, SampleMean
from xladdin.pricing.roots import root_between

_TRIAL_FEES = (0.0, 0.01, 0.03, 0.08, 0.2, MOST_FEE)
# As a share of the premium. The mixed value moves in small jumps as the fee changes its rule.
_FAIR_ENOUGH = {"static": 1e-8, "pde": 1e-8, "mixed": 2e-5}
_SURE_ERRORS = 3


def fair_fee(valuer: Valuer, at_own_fee: SampleMean, test: MartingaleTest | None) -> float:
    if test and not test.enough_paths:
        raise InputError(about("fair_fee", "These paths cannot show which fee is fair."))
    premium = valuer.terms.premium
    tolerance = _FAIR_ENOUGH[valuer.options.method] * premium

    @cache
    def at(fee: float) -> SampleMean:
        return at_own_fee if fee == valuer.terms.fee else valuer.value(fee=fee)

    def gap(fee: float) -> float:
        return at(fee).value - premium

    def is_surely_below(fee: float) -> bool:
        return gap(fee) < -IMMATERIAL * premium - _SURE_ERRORS * at(fee).standard_error

    if gap(0.0) <= tolerance:
        if gap(0.0) >= -1e-5 * premium - _SURE_ERRORS * at(0.0).standard_error:
            return 0.0
        worth = f"With no fee at all, the contract is worth {at(0.0).value:,.6g}"
        raise _refusal(f"{worth}, which is below the premium.")
    # Where the guarantee alone is worth the premium, the value falls towards it for ever, and only
    # rounding or noise takes it there.
    if not any(map(is_surely_below, _TRIAL_FEES[1:])):
        worth = f"Even at {MOST_FEE:.0%} a year, the contract is worth {at(MOST_FEE).value:,.6g}"
        side = "above" if gap(MOST_FEE) > IMMATERIAL * premium else "not clearly below"
        raise _refusal(f"{worth}, which is {side} the premium.")
    low, high = next(fees for fees in pairwise(_TRIAL_FEES) if gap(fees[1]) <= 0)
    fee, converged = root_between(gap, low, high, tolerance)
    # A barrier or a surrender rule makes the value jump, which is harmless while the jump is small.
    if converged or abs(gap(fee)) <= max(at(fee).standard_error, IMMATERIAL * premium):
        return fee
    jump = f"Near {fee:.4%} a year the value jumps past the premium, and is {at(fee).value:,.6g}"
    raise _refusal(f"{jump}. Take more paths, or more steps a year.")


def _refusal(reason: str) -> InputError:
    return InputError(about("fair_fee", f"No fee is fair. {reason}"))
