"""At no volatility, each rider is a sum that can be written down."""

import math

import numpy as np
import pytest

import xladdin
from tests.pricing.marks import LONG_STEPS
from tests.support.annuities import alive
from xladdin.jobs.price.contract import Penalty
from xladdin.jobs.price.timetable import penalty_rates

pytestmark = LONG_STEPS

AGE, RATE, FEE = 65, 0.03, 0.02


def price(method=None, steps=1, **terms):
    """In yearly steps, so that a death is paid at the end of its year."""
    contract = {"premium": 100, "age": AGE, "fee": FEE} | terms
    policy = {"contract": contract, "market": {"rate": RATE, "volatility": 0}}
    surrenders = 4 * bool(method)
    return xladdin.price(
        policy, method, paths=200, steps_per_year=steps, surrenders_per_year=surrenders
    ).value


def discount(t):
    return math.exp(-RATE * t)


def dying(year):
    return alive(AGE, year) - alive(AGE, year + 1)


GROWTH = math.exp(RATE) - FEE


@pytest.mark.parametrize(("kind", "term"), [("life", None), ("term", 15), ("term-and-life", 15)])
@pytest.mark.parametrize("rollup", [0.0, 0.05])
def test_gmib(kind, term, rollup):
    deaths = sum(dying(t) * discount(t + 1) * 100 * GROWTH ** (t + 1) for t in range(10))
    income = 0.06 * max(100 * GROWTH**10, 100 * math.exp(10 * rollup))
    certain = range(10, 10 + (term or 0))
    for_life = range(certain.stop, 120 - AGE) if kind != "term" else ()
    annuity = sum(alive(AGE, 10) * discount(t) for t in certain)
    annuity += sum(alive(AGE, t) * discount(t) for t in for_life)
    gmib = {"base": "rollup", "rate": rollup, "kind": kind, "eta": 0.06, "term": term}
    assert price(years=10, gmib=gmib) == pytest.approx(deaths + income * annuity, rel=1e-10)


@pytest.mark.parametrize("kind", ["term-certain", "term", "life"])
@pytest.mark.parametrize("payment", [3, 9], ids=["account lasts", "account runs out"])
def test_gmwb(kind, payment):
    years, account, value = 120 - AGE if kind == "life" else 15, 100, 0
    for year in range(years):
        value += alive(AGE, year) * discount(year) * payment
        account = max(account - payment, 0) * GROWTH
        owed = sum(payment * discount(t) for t in range(years - year - 1))
        value += dying(year) * discount(year + 1) * max(account, owed * (kind == "term-certain"))
    value += alive(AGE, years) * discount(years) * account
    found = price(years=years, gmwb={"kind": kind, "share": payment / 100})
    assert found == pytest.approx(value, rel=1e-10)


def test_the_fee_stops_above_the_barrier():
    accounts = [100.0]
    for _ in range(10):
        accounts.append(accounts[-1] * (math.exp(RATE) - FEE * (accounts[-1] <= 104)))
    value = sum(dying(t) * discount(t + 1) * accounts[t + 1] for t in range(10))
    value += alive(AGE, 10) * discount(10) * accounts[10]
    assert price(years=10, barrier=104) == pytest.approx(value, rel=1e-10)


def test_a_fee_for_nothing_is_left_at_the_first_date():
    account = discount(0.25) * 100 * (math.exp(RATE / 4) - FEE / 4)
    value = account * (1 - 0.01 * alive(AGE, 0.25))
    found = price("mixed", 4, years=5, penalty={"shape": "constant", "rate": 0.01})
    assert found == pytest.approx(value, rel=1e-10)


def test_a_roll_up_from_2016_to_the_end_of_2020():
    contract = {
        "premium": 100,
        "age": 0,
        "years": 1826 / 365,
        "gmab": {"base": "rollup", "rate": 0.02},
    }
    found = xladdin.price({"contract": contract, "market": {"rate": 0, "volatility": 0}}, paths=100)
    assert found.value == pytest.approx(110.5231, abs=5e-5)


@pytest.mark.parametrize(
    ("shape", "rates"),
    [
        ("constant", [0.08, 0.08, 0]),
        ("cubic", [0.08, 0.01, 0]),
        ("exponential", [0.07688365, 1 - math.exp(-0.04), 0]),
    ],
)
def test_penalties(shape, rates):
    penalty = Penalty(shape=shape, rate=0.08, years=5)
    assert penalty_rates(penalty, np.array([0, 2.5, 6]), 10) == pytest.approx(rates, abs=5e-9)
