"""Outside truth for living benefits: the values of Gan and Valdez's synthetic portfolio.

Their published value of a GMWB measures its shortfall after the withdrawal has left the account.
The living claims here are corrected for that, so for those products they are not the authors' own.
"""

import numpy as np
import pandas as pd
import pytest

import xladdin
from tests.reserves import gan_valdez

# Each year's mean of their monthly forward rates, and 1996 IAM (SOA tables 1698 and 1699).
FORWARD_RATES = np.repeat(
    [0.002798, 0.008768, 0.018812, 0.026816, 0.031801, 0.036471, 0.036497, 0.039677, 0.039703], 12
)
PER_MILLION = {
    "M": (41, [1155, 1301, 1473, 1669, 1887, 2124, 2377, 2643, 2922, 3213, 3516, 3829, 4153, 4487,
               4833, 5190, 5560, 5947, 6365, 6834, 7372]),
    "F": (44, [775, 853, 941, 1039, 1149, 1270, 1403, 1548, 1705, 1876, 2060, 2260, 2477, 2713,
               2970, 3252, 3566, 3916, 4308, 4746, 5231, 5762, 6339]),
}  # fmt: skip
# The shortest policy of each product, with its death claims, living claims and rider fees.
QUOTED = [
    (("MBRU", "M", 37196, 43405, 26573, 0.006, 710125, 0,
      [35003, 38900, 22168, 15968, 33673, 36967, 28170, 24621, 0, 29327]), (0, 608231.7, 7481.0)),
    (("WBRP", "M", 37043, 43983, 22463, 0.0065, 275084, 110034,
      [3879, 0, 0, 1956, 0, 0, 0, 0, 0, 0]), (0, 96699.2, 38.0)),
    (("MBRP", "M", 36647, 44317, 22007, 0.005, 148955, 0,
      [17357, 0, 0, 0, 23265, 19536, 0, 14309, 0, 16582]), (0, 50168.5, 2874.9)),
    (("DBWB", "F", 37742, 44317, 25720, 0.009, 284374, 113019,
      [0, 0, 11744, 6872, 13917, 0, 0, 0, 13669, 0]), (384.7, 61071.3, 849.2)),
    (("MBSU", "M", 37469, 44409, 25235, 0.006, 439744, 0,
      [40189, 43091, 23987, 14567, 30129, 41748, 31363, 25109, 29073, 29879]),
     (0, 130940.6, 13294.3)),
    (("WBSU", "F", 38078, 44652, 20515, 0.0075, 132041, 54279,
      [0, 0, 0, 0, 0, 0, 11819, 0, 10511, 0]), (0, 28310.5, 358.9)),
    (("WBRU", "F", 38108, 44682, 20546, 0.0075, 525780, 109637,
      [4733, 0, 2846, 2239, 4078, 4658, 0, 3355, 3304, 3697]), (0, 78292.9, 226.1)),
    (("DBMB", "F", 38047, 44986, 21186, 0.0075, 376958, 0,
      [35451, 32153, 20736, 0, 30865, 34381, 27365, 24802, 24005, 27249]),
     (4027.8, 107773.1, 15114.2)),
]  # fmt: skip


def worst_miss(policy, found, theirs):
    """DBWB defines its death benefit otherwise."""
    misses = abs(np.subtract(found, theirs)) / np.maximum(theirs, 100)
    return misses[policy[0] == "DBWB" :].max()


@pytest.mark.filterwarnings("ignore:.*is usual:xladdin.InputWarning")
def test_a_policy_of_each_product():
    first = np.exp(gan_valdez.shocks()[0, 0] + FORWARD_RATES[0] / 12)
    assert first == pytest.approx([0.969068, 0.982414, 1.044484, 0.998203, 1.002134], abs=6e-7)
    wealth = gan_valdez.fund_wealth(FORWARD_RATES)
    for policy, theirs in QUOTED:
        youngest, rates = PER_MILLION[policy[1]]
        table = [("age", "qx"), *enumerate(np.array(rates) / 1e6, youngest)]
        found = gan_valdez.present_values(policy, wealth, FORWARD_RATES, table)
        assert worst_miss(policy, found, theirs) < 0.005, policy[0]


# Each policy is valued alone, and one has nearly emptied its account.
@pytest.mark.filterwarnings("ignore:.*times the account value of its rows")
@pytest.mark.slow
def test_all_the_published_values(reference):
    folder = reference / "reserves"
    rows = pd.read_csv(folder / "gan_valdez_sample.csv").merge(
        pd.read_csv(folder / "gan_valdez/values.csv")
    )
    rates = pd.read_csv(folder / "gan_valdez/forward_rates.csv")["rate"].to_numpy()
    table, wealth = gan_valdez.mortality(reference), gan_valdez.fund_wealth(rates)
    terms = ["productType", "gender", "issueDate", "matDate", "birthDate", "riderFee", "gbAmt"]
    misses = []
    for _, row in rows.iterrows():
        policy = (*row[terms], row["gmwbBalance"], row.filter(like="FundValue").to_numpy(float))
        found = gan_valdez.present_values(policy, wealth, rates, table)
        theirs = row[["pv_death", "pv_living", "pv_rider_fees"]].to_numpy(float)
        misses.append(worst_miss(policy, found, theirs))
    print(f"The worst miss is {max(misses):.3%}")
    assert len(misses) == 208
    assert max(misses) < 0.005


def test_the_whole_portfolio_runs_through_a_mapping_alone(reference):
    path = reference / "reserves/gan_valdez_sample.csv"
    basis = {"mortality": "iam2012", "mapping": gan_valdez.MAPPING}
    with pytest.warns(xladdin.InputWarning, match="look like money"):
        found = xladdin.reserve(path, xladdin.generate(201405, 80, count=20), basis)
    source, contracts = pd.read_csv(path), found.valuation.contracts
    assert (len(found.contracts), len(found.left_out), len(found.warnings)) == (971, 0, 1)
    assert found.account_value == pytest.approx(source.filter(like="FundValue").sum().sum())
    # Theirs counts 365 days a year.
    np.testing.assert_allclose(contracts.maturity_age - contracts.age, source["ttm"], atol=0.03)
    with_rider = found.control_totals["by_living_benefit"].values()
    assert sum(held["count"] for held in with_rider) == 820
