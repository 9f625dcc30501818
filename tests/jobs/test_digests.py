"""Stored records and picks hold these digests. tests/stored checks them against real ones."""

from collections import namedtuple

import numpy as np
import pytest

import xladdin
from tests.stored.test_release_0_2 import STORED
from xladdin.airg.parameters import Parameters, RateParameters
from xladdin.core.names import FUNDS
from xladdin.jobs.context import Context
from xladdin.jobs.reserve import digests
from xladdin.jobs.reserve.basis import Basis
from xladdin.jobs.reserve.inforce import read_inforce
from xladdin.jobs.scenarios.model_digest import model_digest
from xladdin.jobs.sources import group_from
from xladdin.reserves.contracts import RIDER, Contracts


@pytest.fixture(scope="module")
def block():
    basis = group_from(Basis, STORED / "riders/basis.toml", "basis")
    return read_inforce(STORED / "riders/inforce.csv", basis, 202512, Context()).contracts


def both(contracts):
    return digests.version_1(contracts, True), digests.version_2(contracts)


def with_new_terms(block, term, rider_term):
    """As a later release might hold them, with each new term in front of the old ones."""

    class Later(namedtuple("Later", ["new", *Contracts._fields])):
        has_riders = True

    riders = np.zeros(block.size, [("new", float), *((name, RIDER[name]) for name in RIDER.names)])
    riders["new"] = rider_term
    for name in RIDER.names:
        riders[name] = block.riders[name]
    return Later(np.full(block.size, term), *block._replace(riders=riders))


def test_a_new_term_at_its_default_moves_neither(block):
    assert both(with_new_terms(block, 0, 0)) == both(block)


@pytest.mark.parametrize("terms", [(1, 0), (0, 1)])
def test_a_new_term_that_is_used_moves_version_2_alone(block, terms):
    first, second = both(with_new_terms(block, *terms))
    assert (first, second == digests.version_2(block)) == (digests.version_1(block, True), False)


def test_version_2_covers_every_term(block):
    seen = {digests.version_2(block, splits_fees=True)}
    for index in range(len(Contracts._fields) - 2 + len(FUNDS) + len(RIDER.names)):
        other = block.part(np.arange(block.size))
        plain = [term for term in other if term.ndim == 1 and not term.dtype.names]
        term = [*plain, *other.accounts.T, *(other.riders[name] for name in RIDER.names)][index]
        term[0] = not term[0]
        assert digests.version_2(other, splits_fees=True) not in seen
        seen.add(digests.version_2(other, splits_fees=True))


def test_version_2_is_frozen():
    rows = [["id", "sex", "age", "benefit", "guarantee", "US"], ["A", "F", 70, "rop", 100, 90]]
    contracts = read_inforce(rows, Basis(mortality="iam2012"), 202512, Context()).contracts
    assert digests.version_2(contracts).startswith("dded79d34f39d30b")


def test_version_1_has_a_status_only_with_a_standard_projection(block):
    unread = block.part(np.arange(block.size))
    unread.riders["is_withdrawing"] = unread.riders["is_tax_qualified"] = False
    unread.automatic_withdrawal[:] = False
    assert digests.version_1(block, False) == digests.version_1(unread, True) != both(block)[0]


def test_changed_parameters_keep_the_key_of_release_0_2():
    changed = {"rates": {"Beta1": 0.01}, "us": {"A": 0.04, "tau": 0.13}, "ltcorp": {"m": 9}}
    assert xladdin.generate(202512, 1, count=2, parameters=changed).origin.key.endswith("cab8bbaa")


def test_a_new_parameter_counts_only_away_from_its_default():
    class LaterRates(RateParameters):
        new: float = 0.5

    class Later(Parameters):
        rates: LaterRates = LaterRates()
        jumps: float = 0.0

    market = xladdin.generate(202512, 1, count=2).origin.market
    models = Parameters(), Later(), Later(rates={"new": 0.6}), Later(jumps=0.1)
    first, *later = (model_digest(market, 2016, each) for each in models)
    assert (later[0], len(set(later))) == (first, 3)
