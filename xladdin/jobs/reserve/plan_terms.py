"""Reading what plans add to a contract: a fixed account, a second life and a given cash value."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from xladdin.core.errors import Problem
from xladdin.core.mortality import SEXES
from xladdin.jobs.reserve.extract import Extract, or_else
from xladdin.jobs.reserve.lives import Lives
from xladdin.jobs.reserve.riders import Riders
from xladdin.jobs.reserve.segments import RowSegments
from xladdin.reserves.assumptions import charges_paid
from xladdin.reserves.contracts import Contracts

_MOST_CASH_GAP = 0.01


class CashValues(NamedTuple):
    """The block's, where some rows give theirs."""

    given: float
    worked_out: float


class PlanTerms:
    """`fields` are those of `Contracts`."""

    def __init__(
        self, extract: Extract, lives: Lives, riders: Riders, segments: RowSegments
    ) -> None:
        self._extract, self._segments = extract, segments
        self._warnings: dict[str, Any] = {}
        self.cash_values: CashValues | None = None
        on_base = extract.positions("rider_fee_on", ("base",)) == 0
        rider_fee = extract.or_default("rider_fee")
        self.fields = {
            "segment": segments.numbers,
            "company_fee": extract.or_default("base_fee") + rider_fee * ~on_base,
            "fee_on_guarantee": rider_fee * on_base,
            "cash_value_gap": np.zeros(len(on_base)),
            **self._fixed_account(),
            **self._second_life(lives, riders),
        }

    def _fixed_account(self) -> dict[str, Any]:
        extract = self._extract
        amount, rate = extract.or_default("fixed_account"), extract.numbers("fixed_account_rate")
        needed = "A fixed account needs its guaranteed rate, which may be 0."
        extract.blame((amount > 0) & np.isnan(rate), "fixed_account_rate", needed, is_blank=True)
        has_no_column = extract.has("fixed_account_rate") and not extract.has("fixed_account")
        self._warnings["there is a fixed_account_rate, but no column fixed_account"] = (
            has_no_column & (rate > 0)
        )
        return {"fixed_account": amount, "fixed_account_rate": np.where(amount > 0, rate, 0)}

    def _second_life(self, lives: Lives, riders: Riders) -> dict[str, Any]:
        extract = self._extract
        sex, typed = extract.positions("joint_sex", SEXES), extract.numbers("joint_age")
        exact = lives.since("joint_birth_date")
        # Extracts fill blanks with 0.
        typed = np.where(typed == 0, np.nan, typed)
        age, column = or_else(typed, exact), "joint_age"
        if extract.has("joint_birth_date") and not extract.has("joint_age"):
            column = "joint_birth_date"
        late = "This is not before the valuation date. Give a four-digit year."
        extract.blame(age <= 0, "joint_birth_date", late)
        extract.blame((sex >= 0) & np.isnan(age), column, "A second life needs its age.")
        extract.blame((sex < 0) & (age > 0), "joint_sex", "A second life needs its sex.")
        is_joint = (sex >= 0) & (age > 0)
        other_rider = "A second life is allowed with a GLWB, or with no rider."
        extract.blame(is_joint & ~riders.are("none", "glwb"), column, other_rider)
        lives.judge("joint_birth_date", "joint_age", exact, typed)
        lives.last_for_the_younger(is_joint & riders.are("glwb"), age)
        self._warnings["joint_age contradicts joint_birth_date, and is used"] = (
            abs(typed - exact) > lives.A_YEAR
        )
        return {
            "joint_sex": np.where(is_joint, sex, 0),
            "joint_age": np.where(is_joint, age, 0),
            "joint_table_lag": lives.table_lag(typed, exact) * is_joint,
        }

    def with_cash_values(self, contracts: Contracts) -> Contracts:
        """Once the rest of the rows is known to be sound."""
        self._warnings["rider_fee is on the base, but there is no death benefit to charge"] = (
            contracts.fee_on_guarantee > 0
        ) & (contracts.death_guarantees == 0)
        if np.isnan(given := self._extract.numbers("cash_value")).all():
            return contracts
        worked_out, one_each = np.zeros(contracts.size), np.ones(contracts.size)
        for number, rows in contracts.by_segment():
            basis = self._segments.bases[number]
            charges = charges_paid(np.array(basis.surrender_charge or [0]), basis.free_withdrawal)
            worked_out[rows] = contracts._replace(lives=one_each).part(rows).cash_values(charges)
        given = or_else(given, worked_out)
        self._warnings["cash_value is above the account value"] = given > contracts.account + 1
        self.cash_values = CashValues(
            given=float(contracts.lives @ given), worked_out=float(contracts.lives @ worked_out)
        )
        return contracts._replace(cash_value_gap=given - worked_out)

    def warnings(self) -> Iterator[Problem]:
        for clause, rows in self._warnings.items():
            yield from self._extract.doubt(rows, clause)
        given, worked_out = self.cash_values or (0, 0)
        if abs(given - worked_out) > _MOST_CASH_GAP * worked_out:
            both = f"The cash values total {given:,.0f}, and the basis gives {worked_out:,.0f}"
            advice = "Yours are today's floor. Check the surrender charges, which set later ones."
            yield Problem(self._extract.source, f"{both}. {advice}")
