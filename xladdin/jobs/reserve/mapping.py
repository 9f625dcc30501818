"""How an insurer's own extract is read: its headings, its codes and its subaccounts."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any

from xladdin.core.errors import Problem, about
from xladdin.core.inputs import Input, Inputs
from xladdin.core.kinds import (
    AMOUNT,
    POSITIVE_AMOUNT,
    Choice,
    Date,
    Flag,
    Kind,
    Named,
    Number,
    Rate,
    Text,
    Whole,
)
from xladdin.core.mortality import SEX
from xladdin.core.names import FUNDS
from xladdin.core.values import spelling

_AGE = Number(0, 150)
_FEE = Rate(0, 0.2)
_YEARS = Whole(0, 150)

LIVING_COLUMNS: Mapping[str, Kind] = {
    "living": Choice({"none": "None", **{n: n.upper() for n in ("gmab", "gmib", "gmwb", "glwb")}}),
    "living_base": AMOUNT,
    "living_rollup_rate": Rate(0, 0.25),
    "living_rollup_years": Number(0, 1000),
    "living_ratchet": Flag(),
    "rollup_while_withdrawing": Flag(),
    "living_fee": _FEE,
    "living_fee_on": Choice({"base": "Base", "account": "Account"}),
    "living_fee_months": Whole(0, 12),
    "living_years": _YEARS,
    "living_date": Date(),
    "living_renewal_years": _YEARS,
    "income_rate": Rate(0, 0.5),
    "income_last_age": _AGE,
    "living_withdrawal_rate": Rate(0, 0.5),
    "living_balance": AMOUNT,
    "withdrawal_start_age": _AGE,
}
STATUS_COLUMNS = ("automatic_withdrawal", "withdrawing", "tax_qualified")
"""Only the standard projection reads these."""

COLUMNS: Mapping[str, Kind] = {
    "id": Text(),
    "count": Number(0, 1e9),
    "sex": SEX,
    "age": _AGE,
    "birth_date": Date(),
    "duration_months": Whole(0, 1200),
    "issue_date": Date(),
    "valuation_date": Date(),
    "benefit": Choice(
        {
            "rop": "Return of premium",
            "rollup": "Roll-up",
            "ratchet": "Ratchet",
            "greater": "Greater of",
            "none": "None",
        }
    ),
    "guarantee": AMOUNT,
    "ratchet_base": AMOUNT,
    "rollup_rate": Rate(0, 0.25),
    "rollup_cap": POSITIVE_AMOUNT,
    "freeze_age": _AGE,
    "maturity_age": _AGE,
    "maturity_date": Date(),
    "base_fee": _FEE,
    "rider_fee": _FEE,
    "fund_fee": _FEE,
    "withdrawal_rate": Rate(0, 1),
    "withdrawal_adjustment": Choice({"prorata": "Pro rata", "dollar": "Dollar for dollar"}),
    **dict.fromkeys(FUNDS, AMOUNT),
    "issue_age": _AGE,
    "account_value": AMOUNT,
    "fund": Choice({fund: fund for fund in FUNDS}),
    **LIVING_COLUMNS,
    **dict.fromkeys(STATUS_COLUMNS, Flag()),
}
"""The columns of an in-force table."""

CODED = {name: kind for name, kind in COLUMNS.items() if isinstance(kind, Choice)}
PRODUCT_COLUMNS = {name: kind for name, kind in COLUMNS.items() if name != "id"}
# One of an extract's columns may serve both benefits. Any other heading that is mapped twice would
# be a slip, and a fee or a fund would count twice.
_MAY_SHARE = (
    {"guarantee", "living_base"},
    {"ratchet_base", "living_base"},
    {"living_base", "living_balance"},
    {"guarantee", "living_base", "living_balance"},
    {"rollup_rate", "living_rollup_rate"},
    {"maturity_date", "living_date"},
    {"benefit", "living"},
)


class ExtractMapping(Inputs):
    columns: Annotated[
        dict[str, str],
        Input(
            Named(dict.fromkeys(COLUMNS, Text())),
            "Columns",
            "Our name, and the extract's heading.",
        ),
    ] = {}  # noqa: RUF012
    values: Annotated[
        dict[str, Any],
        Input(Named(COLUMNS), "Values", "One value for a column that the extract lacks."),
    ] = {}  # noqa: RUF012
    codes: Annotated[
        dict[str, dict[str, str]],
        Input(
            Named({name: Named(kind) for name, kind in CODED.items()}),
            "Codes",
            "What each of the extract's codes means.",
        ),
    ] = {}  # noqa: RUF012
    subaccounts: Annotated[
        dict[str, dict[str, float]],
        Input(
            Named(Named(dict.fromkeys(FUNDS, Rate(0, 1)))),
            "Subaccounts",
            "Each subaccount's heading, and its shares in the nine funds.",
        ),
    ] = {}  # noqa: RUF012
    leave_out_others: Annotated[
        bool,
        Input(
            Flag(),
            "Leave out other benefits",
            "Yes lists rows whose benefit or product is unknown. No refuses them.",
        ),
    ] = False
    product: Annotated[
        str | None, Input(Text(), "Product heading", "The extract's column of plan codes.")
    ] = None
    products: Annotated[
        dict[str, dict[str, Any]],
        Input(
            Named(Named(PRODUCT_COLUMNS)),
            "Products",
            "Each plan code's terms. A row's own value wins.",
        ),
    ] = {}  # noqa: RUF012

    @property
    def is_empty(self) -> bool:
        return not (self.columns or self.values or self.codes or self.subaccounts or self.products)

    def conflicts(self) -> Iterator[Problem]:
        for heading, shares in self.subaccounts.items():
            if abs((total := sum(shares.values())) - 1) > 1e-6:
                message = f"The shares add up to {total * 100:.6g}%, and must make 100%."
                yield about(("subaccounts", heading), message)
        for name in self.values.keys() & self.columns.keys():
            yield about(("values", name), "This has a column too. Give one or the other.")
        if self.products and not self.product:
            yield about("product", "The products need the heading of their column.")
        if self.product and not self.products:
            yield about("product", "This needs a table of products, and there is none.")
        uses = [*self.columns.items(), *(("", h) for h in (*self.subaccounts, self.product) if h)]
        for name, heading in self.columns.items():
            names = {user for user, theirs in uses if spelling(theirs) == spelling(heading)}
            if len(names) > 1 and names not in _MAY_SHARE:
                yield about(("columns", name), f"{heading} is mapped more than once.")
