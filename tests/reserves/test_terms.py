"""Each column of a contract reaches the digest and the reserve, by either kernel."""

from collections import namedtuple

import numpy as np
import pytest

import xladdin
from xladdin.core.names import FUNDS
from xladdin.jobs.context import Context
from xladdin.jobs.reserve import digests
from xladdin.jobs.reserve.assumptions import assumptions_from
from xladdin.jobs.reserve.inforce import read_inforce
from xladdin.jobs.reserve.terms import TERMS
from xladdin.reserves import death_only, kernel
from xladdin.reserves.contracts import Contracts

pytestmark = pytest.mark.filterwarnings("ignore::xladdin.InputWarning")

BASIS = {"mortality": "iam2012", "years": 30, "lapse": [0.02, 0.04], "measure": "total"}
BASIS |= {"surrender_charge": [0.05], "segments": {"B": {"lapse": [0.1]}}}
PLAIN = {"id": "A", "sex": "M", "age": 70, "benefit": "greater", "guarantee": 120, "US": 100}
PLAIN |= {"rollup_rate": 0.05, "withdrawal_rate": 0.03, "base_fee": 0.01}
RIDDEN = PLAIN | {"withdrawal_rate": 0, "living_base": 120, "living_rollup_rate": 0.05}
RIDDEN |= {"living_fee": 0.01}
RIDERS = {
    "gmab": {"living_years": 10},
    "gmib": {"living_years": 10, "income_rate": 0.09},
    "gmwb": {"living_withdrawal_rate": 0.07},
}
CHANGES = {
    "count": 2, "sex": "F", "age": 71, "duration_months": 7, "benefit": "rollup", "guarantee": 130,
    "ratchet_base": 140, "rollup_rate": 0.06, "rollup_cap": 125, "freeze_age": 75,
    "maturity_age": 85, "base_fee": 0.02, "rider_fee": 0.005, "fund_fee": 0.005,
    "withdrawal_rate": 0.04, "withdrawal_adjustment": "dollar", **dict.fromkeys(FUNDS, 50),
    "living_base": 130, "living_rollup_rate": 0.06, "living_rollup_years": 3,
    "living_ratchet": "yes", "rollup_while_withdrawing": "yes", "living_fee": 0.02,
    "living_fee_on": "account", "living_fee_months": 12, "living_years": 12,
    "living_renewal_years": 5, "income_rate": 0.1, "income_last_age": 75,
    "living_withdrawal_rate": 0.06, "living_balance": 90, "withdrawal_start_age": 75,
    "living_simple_base": 90, "living_steps_up_balance": "yes", "chargeable_premium": 50,
    "fixed_account": 40, "fixed_account_rate": 0.06, "joint_sex": "M", "joint_age": 60,
    "rider_fee_on": "base", "segment": "B",
}  # fmt: skip
TESTED_ELSEWHERE = {
    "id", "birth_date", "issue_date", "valuation_date", "maturity_date", "issue_age", "living",
    "account_value", "fund", "living_date", "automatic_withdrawal", "withdrawing", "tax_qualified",
    "joint_birth_date", "cash_value",
}  # fmt: skip
BESIDE = {
    "fixed_account": {"fixed_account_rate": 0.03},
    "fixed_account_rate": {"fixed_account": 40, "fixed_account_rate": 0.03},
    "joint_sex": {"joint_sex": "F", "joint_age": 65},
    "joint_age": {"joint_sex": "F", "joint_age": 65},
    "rider_fee_on": {"rider_fee": 0.005},
    "living_steps_up_balance": {"rollup_while_withdrawing": "yes"},
}


@pytest.fixture(scope="module")
def scenarios():
    return xladdin.generate(202512, 30, count=16)


def contracts(row):
    return read_inforce(
        [[*row], [*row.values()]], xladdin.Basis(**BASIS), 202512, Context()
    ).contracts


def test_every_term_is_tried():
    assert CHANGES.keys() | TESTED_ELSEWHERE == TERMS.keys()


@pytest.mark.parametrize("term", CHANGES)
def test_a_term_moves_the_digest_and_the_reserve(scenarios, term, monkeypatch):
    def reserves(row):
        return xladdin.reserve([[*row], [*row.values()]], scenarios, BASIS).reserves

    rider = next(iter(TERMS[term].riders), None)
    before = RIDDEN | {"living": rider} | RIDERS[rider] if rider else PLAIN
    before = before | BESIDE.get(term, {})
    after = before | {term: CHANGES[term]}
    assert digests.version_2(contracts(after)) != digests.version_2(contracts(before))
    found = reserves(after)
    assert not np.allclose(found, reserves(before), rtol=1e-9)
    monkeypatch.setattr(kernel, "knows_every_term", lambda contracts, basis: False)
    np.testing.assert_allclose(reserves(after), found, rtol=1e-12)


@pytest.mark.parametrize("value", [0, 0.01])
def test_the_shortcut_steps_aside_for_a_term_that_it_does_not_know(value):
    later = namedtuple("Later", ["new", *Contracts._fields])(np.array([value]), *contracts(PLAIN))
    basis = assumptions_from(xladdin.Basis(**BASIS), 202512).each[0]
    assert death_only.knows_every_term(later, basis) == (value == 0)
