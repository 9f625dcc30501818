import pytest

import xladdin
from tests.support.annuities import MARKET, VIGNETTE
from xladdin.data import EXAMPLE_INFORCE

BASIS = {"mortality": "iam2012", "segments": {"L share": {"lapse": [0.05]}}}
GMDB = {"years": 5, "account": 50_000, "guarantee": 60_000, "drift": 0.05, "volatility": 0.2}


@pytest.fixture(scope="session")
def scenarios():
    return xladdin.generate(202512, years=60, count=100)


@pytest.fixture(scope="session")
def weighted(scenarios):
    """Scenario n has n times the weight of the first."""
    return scenarios.take(scenarios.numbers, scenarios.numbers)


@pytest.fixture(scope="session")
def reserve(weighted):
    return xladdin.reserve(EXAMPLE_INFORCE, weighted, BASIS, equity_shocks=[-0.2])


@pytest.fixture(scope="session")
def statutory(scenarios, weighted):
    basis = BASIS | {"improvement": "g2", "standard_projection": {}}
    basis |= {"capital": {"cte_level": 0.7}}
    return xladdin.reserve(EXAMPLE_INFORCE, scenarios, basis, compare_with=weighted)


@pytest.fixture(scope="session")
def picks(scenarios):
    return xladdin.reduce(scenarios, 30, tolerance=1)


@pytest.fixture(scope="session")
def estimate():
    return xladdin.estimate(GMDB | {"rate": 0.03, "qx": [0.05] * 5}, paths=10_000)


@pytest.fixture(scope="session")
def policy():
    return {"contract": VIGNETTE, "market": MARKET}


@pytest.fixture(scope="session")
def price(policy):
    return xladdin.price(policy, "mixed", paths=800, steps_per_year=12, fair_fee=True, greeks=True)
