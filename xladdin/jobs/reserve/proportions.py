"""Amounts have no usual size, so each is judged against the block's account value."""

from collections.abc import Iterator
from operator import attrgetter

import numpy as np

from xladdin.core.errors import Problem
from xladdin.core.inputs.kinds import Number, Rate, Usual
from xladdin.jobs import usual
from xladdin.jobs.reserve.segments import RowSegments
from xladdin.reserves.contracts import Contracts

_OF_ITS_ROWS = Number(usual=Usual(0.04, 25, "{} times the account value of its rows"))
_OF_THE_BLOCK = "{} of the block's account value"
_EXPENSE = Rate(usual=Usual(0.00004, 0.03, _OF_THE_BLOCK + " a year"))
_SHARES = {
    "pimr": Rate(usual=Usual(0, 0.1, _OF_THE_BLOCK)),
    "phase_in.difference": Rate(usual=Usual(0, 0.25, _OF_THE_BLOCK)),
    "capital.tax_reserve": Rate(usual=Usual(0.1, 10, _OF_THE_BLOCK)),
    "capital.non_admitted_tax_assets": Rate(usual=Usual(0, 0.1, _OF_THE_BLOCK)),
}


def out_of_proportion(
    contracts: Contracts, segments: RowSegments, source: str
) -> Iterator[Problem]:
    """As when one column is in cents, or in thousands."""
    accounts, riders, basis = contracts.account_values, contracts.riders, segments.bases[0]
    bases = {
        "guarantee": contracts.rollup_base,
        "ratchet_base or guarantee": contracts.ratchet_base,
        "living_base": riders["benefit_base"],
        "living_balance": riders["balance"],
        "living_simple_base": riders["simple_base"],
        "chargeable_premium": np.nan_to_num(contracts.chargeable_premium, posinf=0),
    }
    for name, amounts in bases.items():
        if held := accounts @ (amounts > 0):
            for warning in usual.derived(_OF_ITS_ROWS, contracts.lives @ amounts / held):
                yield Problem(f"{source}, the total of {name}", warning.message)
    if not (total := accounts.sum()):
        return
    expenses = segments.each(attrgetter("expense_per_contract")) @ contracts.lives
    shares = {"expense_per_contract": (_EXPENSE, expenses)}
    for key, kind in _SHARES.items():
        if getattr(basis, key.partition(".")[0]):
            shares[key] = kind, attrgetter(key)(basis) or 0
    for key, (kind, amount) in shares.items():
        yield from usual.derived(kind, amount / total, "basis", *key.split("."))
