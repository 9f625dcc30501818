"""The digests by which a record knows its contracts. Stored records hold both, so neither may move.

Version 1 is that of releases up to 0.2.0, and is closed to new terms. Version 2 covers every term.
"""

import hashlib
from typing import Any

import numpy as np

from xladdin.core.names import FUNDS
from xladdin.files.run_record import array_digest
from xladdin.jobs.reserve.terms import TERMS
from xladdin.reserves.contracts import Contracts

_DEFAULTS = {name: term.blank for name, term in TERMS.items() if term.blank > 0} | {"lives": 1}
"""Any other term's is 0."""

# fmt: off
_FIRST_TERMS = {
    "lives": float, "sex": int, "age": float, "duration": int, "rollup_base": float,
    "rollup_rate": float, "rollup_cap": float, "ratchet_base": float, "ratchets": int,
    "freeze_age": float, "maturity_age": float, "company_fee": float, "fund_fee": float,
    "withdrawal_rate": float, "dollar_for_dollar": int,
}
_FIRST_FUNDS = ("US", "INT", "SMALL", "AGGR", "MONEY", "INTGOV", "LTCORP", "FIXED", "BALANCED")
_FIRST_RIDER_TERMS = {
    "kind": int, "benefit_base": float, "rollup_rate": float, "rollup_years": float,
    "ratchets": bool, "rolls_up_while_withdrawing": bool, "fee": float, "fee_on_account": bool,
    "fee_months": int, "due_year": int, "renewal_years": int, "income_rate": float,
    "income_last_age": float, "withdrawal_rate": float, "balance": float, "start_age": float,
}
# fmt: on


def version_1(contracts: Contracts, has_standard_projection: bool) -> str:
    """Those releases read a holder's status only for a standard projection."""
    riders = contracts.riders
    arrays: list[Any] = [
        np.asarray(getattr(contracts, name), kind) for name, kind in _FIRST_TERMS.items()
    ]
    arrays.append(contracts.accounts.take([FUNDS.index(fund) for fund in _FIRST_FUNDS], axis=1))
    if contracts.has_riders:
        arrays += [np.asarray(riders[name], kind) for name, kind in _FIRST_RIDER_TERMS.items()]
        statuses = riders["is_withdrawing"], riders["is_tax_qualified"]
        arrays += [status & has_standard_projection for status in statuses]
    if has_standard_projection and contracts.automatic_withdrawal.any():
        arrays.append(contracts.automatic_withdrawal)
    return array_digest(*arrays)


def version_2(contracts: Contracts, splits_fees: bool = False) -> str:
    """By name, and without the terms that every contract has at their defaults.

    Only a run that `splits_fees` tells the base fee from the rest of the company's.
    """
    terms: dict[str, Any] = contracts._asdict()
    accounts, riders = terms.pop("accounts"), terms.pop("riders")
    if not splits_fees:
        del terms["base_fee"]
    terms |= {f"accounts.{fund}": values for fund, values in zip(FUNDS, accounts.T, strict=True)}
    terms |= {f"riders.{name}": riders[name] for name in riders.dtype.names}
    lines = (
        # Adding 0.0 makes floats of flags and whole numbers, and 0 of -0.
        f"{name} {array_digest(values + 0.0)}\n"
        for name, values in sorted(terms.items())
        if (values != _DEFAULTS.get(name, 0)).any()
    )
    return hashlib.sha256("".join(lines).encode()).hexdigest()
