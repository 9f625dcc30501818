"""The GMDB cost factors of the Academy's 2005 C-3 Phase II report, Appendix 8."""

import pandas as pd
import pytest

import xladdin

# The report used other scenarios, which allows no closer agreement.
TOLERANCE = 0.06


@pytest.fixture(scope="module")
def scenarios():
    return xladdin.generate(200412)


def cost_factor(
    scenarios, gmdb, withdrawal_adjustment, fund, age, duration, av_over_gv, mer_bps, **_
):
    rolls_up, dollar = gmdb == "rollup5", withdrawal_adjustment == "dollar"
    guarantee = min(100_000 * 1.05 ** (duration * rolls_up), 250_000)
    contract = {
        "id": "node", "sex": "M", "age": age + 0.5, "duration_months": 12 * duration,
        "benefit": "rollup" if rolls_up else "rop", "guarantee": guarantee,
        "rollup_rate": 0.05 * rolls_up, "rollup_cap": 250_000,
        "rider_fee": 0.01, "fund_fee": mer_bps / 10_000 - 0.01,
        "withdrawal_rate": 0.08 * dollar, "withdrawal_adjustment": withdrawal_adjustment,
        "BALANCED" if fund == "balanced" else "US": guarantee * av_over_gv,
    }  # fmt: skip
    basis = {"mortality": "mgdb1994-alb", "discount_rate": 0.0374}
    basis |= {"lapse": 0.02} if dollar else {"lapse": 0.1, "dynamic_lapse": True}
    found = xladdin.reserve(pd.DataFrame([contract]), scenarios, basis).scenarios
    worst = (found["pv_claims"] - found["pv_fees"]).nlargest(1000).index
    return 0.65 * found["pv_claims"][worst].mean() / guarantee


def test_two_quoted_factors(scenarios):
    found = cost_factor(scenarios, "ROP", "dollar", "balanced", 65, 0.5, 1, 250)
    assert found == pytest.approx(0.02286, rel=TOLERANCE)
    found = cost_factor(scenarios, "rollup5", "prorata", "equity", 65, 3.5, 1, 250)
    assert found == pytest.approx(0.12931, rel=TOLERANCE)


@pytest.mark.slow
def test_all_the_factors(scenarios, reference):
    nodes = pd.read_csv(reference / "reserves/c3_factors.csv")
    found = [cost_factor(scenarios, **node) for node in nodes.to_dict("records")]
    assert found == pytest.approx(nodes["cost_factor"].tolist(), rel=TOLERANCE)
