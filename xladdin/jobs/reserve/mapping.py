"""How an insurer's own extract is read: its headings, its codes and its subaccounts."""

from collections.abc import Collection, Iterator
from datetime import date
from typing import Annotated, Any

from xladdin.core.errors import Problem, about
from xladdin.core.inputs.dates import LAYOUT, Origin
from xladdin.core.inputs.declaration import Input
from xladdin.core.inputs.groups import Inputs
from xladdin.core.inputs.kinds import (
    Choice,
    Flag,
    Named,
    Rate,
    Several,
    Text,
)
from xladdin.core.inputs.values import is_blank, spelling
from xladdin.core.names import FUNDS
from xladdin.jobs.reserve.terms import COLUMNS

BLANK = "(blank)"
"""Among the values to keep, as in Excel's filters."""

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
    {"guarantee", "chargeable_premium"},
    {"chargeable_premium", "living_simple_base"},
    {"guarantee", "chargeable_premium", "living_simple_base"},
    {"segment", "product"},
)


class _Values(Several):
    """Texts, or one alone. A comma is part of its text, and an empty one is a blank."""

    def __init__(self) -> None:
        super().__init__(Text(), most=100_000)

    @property
    def allowed(self) -> str:
        return "a value, or a list of them"

    def parse(self, raw: object, mark: str | None = None) -> Any:
        items = raw if isinstance(raw, Collection) and not isinstance(raw, str) else [raw]
        return super().parse([BLANK if is_blank(item) else item for item in items], mark)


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
    keep: Annotated[
        dict[str, tuple[str, ...]],
        Input(Named(_Values()), "Keep", "A heading, and the values of the rows that are run."),
    ] = {}  # noqa: RUF012
    sheet: Annotated[
        tuple[str, ...],
        Input(_Values(), "Sheet", "Of a workbook of contracts: one, several, or all.", "sheets"),
    ] = ()
    date_origin: Annotated[
        date | None,
        Input(Origin(), "Date origin", "If dates count days: from when.", default="as Excel does"),
    ] = None
    date_format: Annotated[
        str | None,
        Input(LAYOUT, "Date format", "If dates are digits: their order.", default="YYYYMMDD"),
    ] = None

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
        if self.date_origin and self.date_format:
            yield about("date_format", "Dates that count days from an origin have no format.")
        if self.products and not self.product:
            yield about("product", "The products need the heading of their column.")
        if self.product and not self.products:
            yield about("product", "This needs a table of products, and there is none.")
        uses = [*self.columns.items(), *(("", heading) for heading in self.subaccounts)]
        uses += [("product", self.product)] if self.product else []
        for name, heading in self.columns.items():
            names = {user for user, theirs in uses if spelling(theirs) == spelling(heading)}
            if len(names) > 1 and names not in _MAY_SHARE:
                yield about(("columns", name), f"{heading} is mapped more than once.")
