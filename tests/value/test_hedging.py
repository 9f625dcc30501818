"""A hedge in the reserve."""

import numpy as np
import pytest

import xladdin
from tests.reserves.samples import mixed_block
from tests.value.samples import FLAT, GMAB, MARKET, NO_DECREMENTS, rows

pytestmark = pytest.mark.filterwarnings("ignore:.*(a tail of|Best efforts is below|no improvement)")

BASIS = {"mortality": "iam2012", "lapse": [0.04], "years": 15, "ceded_death_share": 0.5}
STATUTORY = BASIS | {"standard_projection": {}, "capital": {"cte_level": 0.9}}
HEDGE = {"share": 0.8, "market": MARKET | {"paths": 64}, "cost": 0.001, "error_factor": 0.3}


@pytest.fixture(scope="module")
def scenarios():
    return xladdin.generate(202512, 15, count=100)


@pytest.fixture(scope="module")
def block():
    return mixed_block(30, moneyness=1.4).assign(withdrawing="no")


def cte(values, level):
    return np.sort(values)[round(level * len(values)) :].mean()


def test_a_perfect_hedge_leaves_the_account_and_the_fair_value(scenarios):
    hedge = {"share": 1, "market": FLAT, "cost": 0, "vega_hedged": True}
    result = xladdin.reserve(rows(GMAB), scenarios, NO_DECREMENTS | {"hedging": hedge})
    expected = 100 + xladdin.value(rows(GMAB), FLAT, NO_DECREMENTS).value
    np.testing.assert_allclose(result.outcome.hedged, 100, rtol=1e-13)
    summary = result.summary()
    assert summary["best_efforts_cte70"] == pytest.approx(expected, rel=1e-13)
    assert summary["contracts_fair_value"] == pytest.approx(expected, rel=1e-13)


def test_a_share_of_nothing_changes_nothing(block, scenarios):
    plain, hedged = (
        xladdin.reserve(block, scenarios, STATUTORY | more).summary()
        for more in ({}, {"hedging": HEDGE | {"share": 0}})
    )
    figures = {key: x for key, x in plain.items() if isinstance(x, float)}
    assert {key: hedged[key] for key in figures} == pytest.approx(figures, rel=1e-12)
    assert hedged["stochastic_reserve"] == pytest.approx(plain["cte70"], rel=1e-12)


def test_the_steps_written_out_from_the_audit_trail(scenarios):
    contract = GMAB | {"benefit": "rop", "guarantee": 130, "living_base": 125, "base_fee": 0.01}
    market = FLAT | {"volatility": {"US": 0.1}, "paths": 200}
    basis = STATUTORY | {"reinsurance_premium": 0.002}
    given = rows(contract), scenarios, basis | {"hedging": HEDGE | {"market": market}}
    result, hedged = xladdin.reserve(*given), []
    for number in scenarios.numbers:
        trail = result.audit("A", number)
        item = trail.claims + trail.living_claims - trail.fees / 3 - trail.reinsurance
        before = trail.in_force.shift(fill_value=1) * trail.account.shift(fill_value=100)
        cost = 0.001 / 12 * before * trail.growth * (1 - 0.03 / 12)
        flows = ((trail.net_cash_flow + 0.8 * (item - cost)) * trail.discount).cumsum()
        hedged.append((100 - flows - trail.account_value * trail.discount)[11::12].max())
    np.testing.assert_allclose(result.outcome.hedged, hedged, rtol=1e-12)

    def combined(level):
        tail = np.argsort(hedged)[round(100 * level) :]
        realized = np.diff(np.log(scenarios.funds["US"][tail, :121])).std() * np.sqrt(12)
        assert realized > 0.1
        value = xladdin.value(given[0], market | {"volatility": {"US": realized}}, basis)
        item = value.value - value.means["reinsurance"].value
        best = cte(np.maximum(np.add(hedged, 0.8 * item), 100), level)
        return best + 0.3 * max(0, cte(result.reserves, level) - best)

    summary, plain = result.summary(), xladdin.reserve(*given[:2], basis).summary()
    assert summary["stochastic_reserve"] == pytest.approx(combined(0.7), rel=1e-10)
    assert summary["additional_amount"] == pytest.approx(plain["additional_amount"], rel=1e-12)
    above = combined(0.9) - summary["stochastic_reserve"]
    assert summary["c3"] == pytest.approx(0.25 * 0.79 * above, rel=1e-8)
    assert result.contracts["reserve"].sum() == pytest.approx(summary["aggregate_reserve"])


def test_best_efforts_that_is_below_both_comparisons(scenarios):
    contract = GMAB | {"living_base": 200}
    hedge = {"share": 0.5, "market": FLAT | {"rate": 0.03}, "cost": 0, "vega_hedged": True}
    basis = NO_DECREMENTS | {"hedging": hedge}
    summary = xladdin.reserve(rows(contract), scenarios, basis).summary()
    ends = summary["adjusted_unfloored_cte70"], summary["contracts_fair_value"]
    assert min(ends) <= summary["best_efforts_unfloored_cte70"] <= max(ends)
    assert not [warning for warning in summary["warnings"] if "9.D" in warning]
    # Here the assets earn far more than the market's rate, which only the expenses feel.
    basis["hedging"] = hedge | {"share": 1, "market": FLAT | {"rate": 0.06}}
    basis |= {"discount_rate": 0.08, "expense_per_contract": 5}
    with pytest.warns(xladdin.InputWarning) as warned:
        xladdin.reserve(rows(contract | {"living_base": 150}), scenarios, basis)
    assert any("9.D" in str(each.message) for each in warned)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"cost": None}, "basis.hedging.cost: This is needed"),
        ({"error_factor": 0.01}, "basis.hedging.error_factor"),
        ({"market": FLAT | {"volatility": {}}}, "basis.hedging.market.volatility.US"),
    ],
)
def test_a_bad_hedge(scenarios, changes, words):
    with pytest.raises(xladdin.InputError, match=words):
        xladdin.reserve(rows(GMAB), scenarios, NO_DECREMENTS | {"hedging": HEDGE | changes})


def test_last_quarters_market(scenarios):
    basis = NO_DECREMENTS | {"hedging": HEDGE | {"market": FLAT | {"start": 202509}}}
    with pytest.warns(xladdin.InputWarning, match="This is 202509, and the reserve's is 202512"):
        xladdin.reserve(rows(GMAB), scenarios, basis)


@pytest.mark.filterwarnings("ignore:.*picks understate")
def test_a_reduction_compares_the_hedged_reserve(block, scenarios):
    basis = BASIS | {"hedging": HEDGE}
    picks = xladdin.reduce(scenarios, 30, inforce=block, basis=basis, report="method")
    row = picks.report.set_index("measure").loc["Aggregate reserve"]
    for given, key in ((scenarios, "full"), (picks.of(scenarios), "reduced")):
        assert row[key] == pytest.approx(
            xladdin.reserve(block, given, basis).statutory.aggregate_reserve
        )
