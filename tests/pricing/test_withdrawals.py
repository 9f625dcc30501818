"""A GMWB by the PDE, against closed forms, sums written out and the simulation."""

import math

import numpy as np
import pytest

import xladdin
from tests.pricing.marks import UNUSUAL
from tests.support.annuities import MARKET, alive, closed_form, greater_of

KINDS = ["term-certain", "term", "life"]
BARE = {"premium": 100, "age": 65, "years": 15, "fee": 0.02}
ROLLUP = {"base": "rollup", "rate": 0.02}
EXTRAS = {"gmdb": ROLLUP | {"rate": 0}, "barrier": 130, "penalty": {"shape": "cubic", "rate": 0.08}}
IMMORTAL = {"model": "makeham", "a": 0, "b": 0, "c": 1.1}
# Room for the grid's own error, on a premium of 100.
GRID = 0.002


def gmwb(kind, share, per_year=1, **terms):
    contract = BARE | {"gmwb": {"kind": kind, "share": share, "per_year": per_year}} | terms
    return contract | {"years": None} if kind == "life" else contract


def price(contract, method="pde", market=MARKET, mortality=None, **options):
    policy = {"contract": contract, "market": market, "mortality": mortality}
    return xladdin.price(policy, method, **options)


def staying(contract, **more):
    return price(contract, surrenders_per_year=0, **more).value


def sum_written_out(kind, payment, per_year):
    """With no volatility, at 3% interest and a 2% fee. Deaths are paid when they happen."""
    periods, account, value = per_year * (55 if kind == "life" else 15), 100, 0
    edges = np.linspace(0, 1 / per_year, 201)
    waits = (edges[1:] + edges[:-1]) / 2
    dates = np.arange(periods) / per_year
    for period, date in enumerate(dates):
        account = max(account - payment, 0)
        owed = payment * np.exp(-0.03 * dates[period + 1 :]).sum() * (kind == "term-certain")
        on_death = np.maximum(account * np.exp(0.01 * waits - 0.03 * (date + waits)), owed)
        value += alive(65, date) * payment * math.exp(-0.03 * date)
        value -= np.diff(alive(65, date + edges)) @ on_death
        account *= math.exp(0.01 / per_year)
    return value + alive(65, periods / per_year) * math.exp(-0.03 * periods / per_year) * account


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("payment", "per_year"),
    [(1, 1), (0.1, 12), (30, 1), (100, 1)],
    ids=["account lasts", "monthly", "account runs out", "empty at once"],
)
@UNUSUAL
def test_where_volatility_changes_nothing_it_is_a_sum(kind, payment, per_year):
    """At 2%, every path runs out on the same date or never, so the value is linear in the fund."""
    found = staying(gmwb(kind, payment / 100, per_year), market=MARKET | {"volatility": 0.02})
    assert found == pytest.approx(sum_written_out(kind, payment, per_year), abs=GRID)


@pytest.mark.parametrize("kind", KINDS)
@UNUSUAL
def test_nobody_surrenders_an_empty_account(kind):
    assert price(gmwb(kind, 1)).value == pytest.approx(sum_written_out(kind, 100, 1), abs=GRID)


@pytest.mark.parametrize("volatility", [0.02, 0.2, 1.0])
@UNUSUAL
def test_two_withdrawals_are_an_option_on_the_first_year(volatility):
    """After 45 at issue, the second year is worth 45, and what is above that less its fee."""
    call = greater_of(55, 45, 1, 0.02, 0.03, volatility) - 45 * math.exp(-0.03)
    known = 45 + 45 * math.exp(-0.03) + call * math.exp(-0.02)
    market = MARKET | {"volatility": volatility}
    found = staying(gmwb("term", 0.45, years=2), market=market, mortality=IMMORTAL)
    assert found == pytest.approx(known, abs=GRID)


@UNUSUAL
def test_tiny_withdrawals_leave_the_closed_form_of_the_other_riders_and_its_greeks():
    def known(**changes):
        return closed_form(65, 0.02, gmab=0.02, gmdb=0.05, **changes)

    def slope(name, at):
        return (known(**{name: at * 1.0001}) - known(**{name: at * 0.9999})) / (0.0002 * at)

    contract = gmwb("term", 1e-9, 12, years=5, gmab=ROLLUP, gmdb=ROLLUP | {"rate": 0.05})
    found = price(contract, surrenders_per_year=0, greeks=True)
    assert found.value == pytest.approx(known(), abs=GRID)
    slopes = slope("account", 100), slope("volatility", 0.2), slope("rate", 0.03)
    assert found.greeks == pytest.approx(slopes, rel=0.001)


@UNUSUAL
def test_tiny_withdrawals_leave_the_other_grids_surrender_and_barrier():
    contract = BARE | EXTRAS | {"years": 5, "gmab": ROLLUP, "fee": 0.04}
    found = price(gmwb("term", 1e-9, **contract)).value
    assert found == pytest.approx(price(contract).value, abs=GRID)


@UNUSUAL
def test_a_guarantee_of_millions_of_premiums_is_on_the_grid():
    """Everyone dies at 110, when the guarantee has grown at the rate of interest for 80 years."""
    table = [["age", "male"], *([age, age // 110] for age in range(30, 111))]
    contract = gmwb("life", 1e-9, age=30, fee=0, gmdb=ROLLUP | {"rate": 0.2})
    lives = {"model": "table", "sex": "M", "table": table}
    found = staying(contract, market=MARKET | {"rate": 0.2}, mortality=lives)
    # The grid's error grows with the distance that the account drifts, here a factor of 9 million.
    assert found == pytest.approx(greater_of(100, 100, 80, 0, 0, 0.2), abs=10 * GRID)


@UNUSUAL
def test_so_is_a_barrier_of_millions_of_premiums():
    """Net of its fee the account grows at 48%, so it stops paying after about 30 of 60 years."""
    contract = gmwb("term", 1e-9, age=30, years=60, barrier=100 * math.exp(0.48 * 30))
    market = {"rate": 0.5, "volatility": 0.02}
    found = staying(contract, market=market, mortality=IMMORTAL, steps_per_year=100)
    assert found == pytest.approx(100 * math.exp(-0.02 * 30), abs=10 * GRID)


def test_a_dividend_costs_what_a_fee_does():
    paying = staying(gmwb("life", 0.05, fee=0), market=MARKET | {"dividend": 0.02})
    assert paying == pytest.approx(staying(gmwb("life", 0.05)), rel=1e-12)


@pytest.mark.parametrize("premium", [1e-3, 1e12])
def test_the_value_is_in_proportion_to_the_premium(premium):
    scaled = gmwb("term-certain", 0.07, **EXTRAS) | {"premium": premium, "barrier": 1.3 * premium}
    usual = price(gmwb("term-certain", 0.07, **EXTRAS)).value
    assert price(scaled).value == pytest.approx(usual * premium / 100, rel=1e-9)


@pytest.mark.parametrize(
    "contract",
    [
        gmwb("term-certain", 0.07),
        gmwb("term", 0.07),
        gmwb("life", 0.05),
        gmwb("term-certain", 0.01, 7, years=10.3, **EXTRAS),
        gmwb("term", 0.02, gmab=ROLLUP | {"rate": -0.03}, **EXTRAS),
        gmwb("life", 0.004, 12, **EXTRAS),
    ],
)
def test_it_agrees_with_the_simulation(contract):
    solved, simulated = price(contract).values, price(contract, "mixed", paths=20_000).values
    static = simulated["static"]
    assert solved["static pde"].value == pytest.approx(static.value, abs=3 * static.standard_error)
    assert solved["pde"].value == pytest.approx(simulated["mixed"].value, abs=0.2)
    assert solved["pde"].value > solved["static pde"].value


def test_a_table_that_ends_in_certain_death():
    lives = {"model": "table", "sex": "M", "table": [["age", "male"], [65, 0], [66, 1]]}
    # The force in the last year is so great that all die as it begins, just after its withdrawal.
    known = 5 + 95 * math.exp(-0.02)
    assert staying(gmwb("life", 0.05), mortality=lives) == pytest.approx(known, abs=GRID)


@pytest.mark.parametrize("kind", KINDS)
def test_at_the_fair_fee_the_simulation_gives_the_premium(kind):
    contract = gmwb(kind, 0.05)
    fee = price(contract, surrenders_per_year=0, fair_fee=True).fair_fee
    assert staying(contract | {"fee": fee}) == pytest.approx(100, abs=1e-5)
    found = price(contract | {"fee": fee}, "static", paths=20_000)
    assert found.value == pytest.approx(100, abs=3 * found.standard_error)


def test_surrender_raises_the_fair_fee():
    contract = gmwb("term", 0.06, penalty={"shape": "constant", "rate": 0.02})
    leaving, kept = (price(contract, surrenders_per_year=n, fair_fee=True).fair_fee for n in (4, 0))
    assert leaving > kept
    assert price(contract | {"fee": leaving}).value == pytest.approx(100, abs=1e-5)


def test_greeks_agree_with_the_mixed_simulations():
    contract = gmwb("term", 0.1, years=10)
    simulated = price(contract, "mixed", paths=40_000, steps_per_year=48, greeks=True)
    assert price(contract, greeks=True).greeks == pytest.approx(simulated.greeks, rel=0.03)
