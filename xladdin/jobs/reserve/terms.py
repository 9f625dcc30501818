"""An in-force table's columns. The reader, the digest, the sheets and the manual follow them."""

import math
from typing import NamedTuple

from xladdin.core.inputs.kinds import (
    AMOUNT,
    POSITIVE_AMOUNT,
    Choice,
    Date,
    Flag,
    Kind,
    Number,
    Rate,
    Text,
    Usual,
    Whole,
)
from xladdin.core.mortality import LAST_AGE, SEX
from xladdin.core.names import FUNDS
from xladdin.core.riders import ANY_RIDER, DATED_RIDERS, WITHDRAWAL_RIDERS
from xladdin.jobs import usual


class Term(NamedTuple):
    """A column of contracts.

    Attributes:
        default: A number that a blank stands for, or else what a blank means, in words.
        riders: The living benefits that read it, if it is theirs.
        may_be_missing: Whether a mark such as NA or NULL is a blank. It is not where a blank would
            be 0 or 1.
    """

    kind: Kind
    help: str
    default: float | str | None = None
    riders: tuple[str, ...] = ()
    may_be_missing: bool = False

    @property
    def blank(self) -> float:
        return self.default if isinstance(self.default, float | int) else math.nan

    @property
    def hint(self) -> str:
        if self.default is None:
            return self.help
        return f"{self.help} Default: {'none' if self.default == math.inf else self.default}."


def _optional(
    kind: Kind, help: str, default: float | str | None = None, riders: tuple[str, ...] = ()
) -> Term:
    return Term(kind, help, default, riders, may_be_missing=True)


USUAL_MATURITY = 95
LATE_AGE = Number(0, 150, usual=usual.AGE._replace(low=30, high=150))
LIMIT = Rate(0, 0.5, usual=Usual(0.01, 0.2, "{} of the base a year"))
_AGE = Number(0, 150, usual=usual.AGE._replace(low=10, high=110))
# Each is only a part of the whole fee.
_FEE = Rate(0, 0.2, usual=usual.FEE._replace(low=0.0003, high=0.04))
_ROLLUP = Rate(0, 0.25, usual=usual.ROLLUP)
_GUARANTEED = Rate(0, 0.25, usual=Usual(0.001, 0.08, "a guaranteed rate of {} a year"))
_YEARS = Whole(0, 150, usual=Usual(1, 60, "{} years"))

_COUNT = Number(0, 1e9, usual=Usual(0.02, 1e6, "{} contracts"))
_DURATION = Whole(0, 1200, usual=Usual(0, 600, "{} months in force"))
_WITHDRAWAL = Rate(0, 1, usual=Usual(0.0025, 0.3, "withdrawals of {} a year"))
_ROLLUP_YEARS = Number(0, 1000, usual=Usual(1, 999, "{} years"))
_ADJUSTMENT = Choice({"prorata": "Pro rata", "dollar": "Dollar for dollar"})
CHARGED_ON = Choice({"base": "Base", "account": "Account"})
_BENEFIT = Choice({
    "rop": "Return of premium", "rollup": "Roll-up", "ratchet": "Ratchet", "greater": "Greater of",
    "none": "None",
})  # fmt: skip
BENEFIT_NAMES = {
    "rop": "Return of premium",
    "rollup": "Roll-up",
    "ratchet": "Ratchet",
    "greater": "Roll-up or ratchet",
    "none": "No death benefit",
}
"""As reports call them."""

_RIDER = Choice({"none": "None", **{name: name.upper() for name in ANY_RIDER}})

# fmt: off
_OF_RIDERS = {
    "living_base": _optional(AMOUNT, "The living benefit's base today. Needed.", riders=ANY_RIDER),
    "living_rollup_rate": _optional(
        _ROLLUP, "Credited to the living base on anniversaries.", 0, ANY_RIDER),
    "living_rollup_years": _optional(
        _ROLLUP_YEARS, "The last policy year of that roll-up.", math.inf, ANY_RIDER),
    "living_ratchet": _optional(
        Flag(), "Yes: the base rises to the account on anniversaries.", "No", ANY_RIDER),
    "rollup_while_withdrawing": _optional(
        Flag(), "No: guaranteed withdrawals stop the roll-up.", "No", WITHDRAWAL_RIDERS),
    "living_fee": _optional(_FEE, "The rider's yearly rate.", 0, ANY_RIDER),
    "living_fee_on": _optional(
        CHARGED_ON, "What that is charged on: base or account.", "base", ANY_RIDER),
    "living_fee_months": _optional(
        Whole(0, 12), "It is taken every 1, 3 or 12 months.", 3, ANY_RIDER),
    "living_years": _optional(
        _YEARS, "The anniversary, from issue, when the rider is first due. Needed.",
        riders=DATED_RIDERS),
    "living_date": _optional(Date(), "In place of living_years.", riders=DATED_RIDERS),
    "living_renewal_years": _optional(_YEARS, "A GMAB renews for this long.", "never", ("gmab",)),
    "income_rate": _optional(
        LIMIT, "A GMIB's yearly income, as a share of its base. Needed.", riders=("gmib",)),
    "income_last_age": _optional(LATE_AGE, "The last age at which it can be used.", 85, ("gmib",)),
    "living_withdrawal_rate": _optional(
        LIMIT, "The limit: the most paid in a year, as a share of the base. Needed.",
        riders=WITHDRAWAL_RIDERS),
    "living_balance": _optional(AMOUNT, "What a GMWB has left to pay.", "its base", ("gmwb",)),
    "withdrawal_start_age": _optional(
        LATE_AGE, "When guaranteed withdrawals begin.", "the basis's", WITHDRAWAL_RIDERS),
    "living_simple_base": _optional(
        AMOUNT, "The living roll-up is simple interest on this.", "it compounds", ANY_RIDER),
    "living_steps_up_balance": _optional(
        Flag(), "Yes: a GMWB's balance rises with its base.", "No", ("gmwb",)),
}
_OF_PLANS = {
    "segment": Term(Text(), "Names a set of assumptions.", "the basis's own"),
    "chargeable_premium": _optional(
        AMOUNT, "The premium on which a surrender is charged.", math.inf),
    "cash_value": _optional(AMOUNT, "Today's, from your administration system.", "worked out"),
    "fixed_account": Term(AMOUNT, "Money in the general account; not the fund FIXED.", 0),
    "fixed_account_rate": _optional(_GUARANTEED, "Its guaranteed effective rate. Needed with it."),
    "joint_sex": _optional(SEX, "Of a second life, with a GLWB or with no rider.", "none"),
    "joint_age": _optional(_AGE, "The second life's. Needed with joint_sex."),
    "joint_birth_date": _optional(Date(), "In place of joint_age."),
    "rider_fee_on": _optional(
        CHARGED_ON, "What rider_fee is on: account, or the death benefit's base.", "account"),
}
_STATUSES = {
    "automatic_withdrawal": _optional(
        Flag(), "Yes: the standard projection keeps the row's withdrawals.", "No"),
    "withdrawing": _optional(
        Flag(), "Yes: withdrawals have begun. The standard projection needs it.",
        riders=WITHDRAWAL_RIDERS),
    "tax_qualified": _optional(
        Flag(), "For the standard projection's cohorts.", "No", WITHDRAWAL_RIDERS),
}
TERMS = {
    "id": Term(Text(), "Any text. Needed."),
    "count": Term(_COUNT, "How many contracts the row stands for.", 1),
    "sex": Term(SEX, "M or F. Needed."),
    "age": _optional(_AGE, "At the valuation; it may be fractional. Needed."),
    "birth_date": _optional(Date(), "In place of age."),
    "duration_months": Term(_DURATION, "Whole months since issue.", 0),
    "issue_date": Term(Date(), "In place of duration_months."),
    "valuation_date": Term(Date(), "From which this row's dates are measured.", "the basis's"),
    "benefit": Term(_BENEFIT, "On death: rop, rollup, ratchet, greater of those two, or none."),
    "guarantee": _optional(AMOUNT, "The death benefit's base today. Needed for one."),
    "ratchet_base": _optional(AMOUNT, "Today's ratchet base.", "the guarantee"),
    "rollup_rate": _optional(_ROLLUP, "Effective. Needed where the death benefit rolls up."),
    "rollup_cap": _optional(POSITIVE_AMOUNT, "The amount at which the roll-up stops.", math.inf),
    "freeze_age": _optional(LATE_AGE, "When the bases stop growing.", 80),
    "maturity_age": _optional(
        LATE_AGE, "When it ends, but a GLWB goes on.", f"{USUAL_MATURITY}; a GLWB, {LAST_AGE}"),
    "maturity_date": _optional(Date(), "In place of maturity_age."),
    "base_fee": Term(_FEE, "The company's yearly charge on the account.", 0),
    "rider_fee": Term(_FEE, "The company's yearly charge for the death benefit.", 0),
    "fund_fee": Term(_FEE, "The fund manager's yearly charge on the account.", 0),
    "withdrawal_rate": Term(_WITHDRAWAL, "The share of the account withdrawn each year.", 0),
    "withdrawal_adjustment": _optional(
        _ADJUSTMENT, "How that cuts the bases: prorata or dollar.", "prorata"),
    **dict.fromkeys(FUNDS, Term(AMOUNT, "The account value in this fund.", 0)),
    "issue_age": _optional(
        Number(0, 150, usual=usual.AGE._replace(low=1)), "In place of age. It needs the duration."),
    "account_value": Term(AMOUNT, "The whole account. With fund, in place of a column for each."),
    "fund": Term(
        Choice({fund: fund for fund in FUNDS}), "One of the nine, a mapped code or a subaccount."),
    "living": Term(_RIDER, "The living benefit: none, gmab, gmib, gmwb or glwb.", "none"),
    **_OF_RIDERS,
    **_STATUSES,
    **_OF_PLANS,
}
# fmt: on
COLUMNS = {name: term.kind for name, term in TERMS.items()}
RIDER_COLUMNS, STATUS_COLUMNS = tuple(_OF_RIDERS), tuple(_STATUSES)
