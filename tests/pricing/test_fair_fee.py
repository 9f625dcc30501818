"""A fee that is not fair is never reported as fair."""

import pytest

import xladdin
from tests.pricing.marks import UNUSUAL
from tests.pricing.test_equations import BLACK_SCHOLES, IMMORTAL
from tests.pricing.test_values import BARE, price
from tests.pricing.test_warnings import VOLATILE
from xladdin.pricing.roots import root_between

MONEY_BACK = {"years": 10, "gmab": {"base": "rollup"}}


def test_a_solver_says_that_it_did_not_converge():
    root = root_between(lambda x: 1.0 if x < 0.3 else -1.0, 0, 1, 1e-6)
    assert root.at == pytest.approx(0.3, abs=1e-3)
    assert not root.converged


@pytest.mark.parametrize("method", ["static", "mixed", "pde"])
@pytest.mark.parametrize(
    "rider", [MONEY_BACK, {"years": 10, "gmwb": {"kind": "term", "share": 0.1}}]
)
def test_no_fee_pays_for_a_guarantee_that_is_worth_the_premium_alone(method, rider):
    market, options = {"rate": 0, "volatility": 0.2}, {"surrenders_per_year": 0, "fair_fee": True}
    with pytest.raises(xladdin.InputError, match=r"No fee is fair\. Even at 50%"):
        price(BARE | rider, method, market, IMMORTAL, 1000, **options)


def test_a_value_that_jumps_past_the_premium_has_no_fair_fee():
    """A fee over 2.1% holds the account under the barrier, so that it is charged twice.

    The fund gains 3% over the rate in all, which pays for one such fee, but not two.
    """
    contract, market = BARE | {"years": 2, "barrier": 103}, {"rate": 0.035, "volatility": 0}
    options = {"steps_per_year": 1, "surrenders_per_year": 0, "fair_fee": True}
    with pytest.raises(xladdin.InputError, match=r"Near 2\.1271% a year the value jumps past"):
        price(contract, None, market | {"dividend": -0.015}, IMMORTAL, 100, **options)


@UNUSUAL
def test_no_fee_is_found_on_paths_that_fail_the_martingale_test():
    with pytest.raises(xladdin.InputError, match=r"(?s)cannot show which fee.*Use the method pde"):
        price(*VOLATILE, paths=1000, fair_fee=True)


def test_a_refusal_names_the_fault_behind_it():
    with pytest.raises(xladdin.InputError, match=r"(?s)No fee is fair.*-1.000% a year"):
        price(BARE, market=BLACK_SCHOLES | {"drift": [0]}, paths=100, fair_fee=True)
