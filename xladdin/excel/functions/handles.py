"""The functions that make handles, and those that tell what is in one and what it takes."""

from typing import Any

from xladdin.core.errors import InputError, about
from xladdin.core.inputs.kinds import Choice, Flag, Text, unknown_name
from xladdin.excel.functions import items, known_inputs, making
from xladdin.excel.functions.arguments import Argument, grouped, one, pairs, raw
from xladdin.excel.functions.declaration import Called, Example, Table, worksheet_function
from xladdin.excel.functions.recipes import recipe_of, result_of
from xladdin.excel.functions.reserves import BLOCK, ONE_CONTRACT, OWN_TABLE, TEN_YEARS
from xladdin.excel.functions.scenarios import MARKET, START

_TEXT = one(Text())
_SET = "The cell that has SCENARIO_SET."
_DECEMBER = Called("SCENARIO_SET", (202512,))
_RESERVE = (ONE_CONTRACT, TEN_YEARS, _DECEMBER)
_GMAB = [
    ["id", "sex", "age", "maturity_age", "benefit", "living", "living_base", "living_years", "US"],
    ["A", "M", 50, 60, "none", "gmab", 100, 10, 100],
]
_NO_DEATHS = [["mortality", "iam2012"], ["mortality_multiple", 0]]
_FLAT = [["rate", 0.04], ["volatility.US", 0.16], ["paths", 20_000]]


@worksheet_function(
    START.or_else("the files' own"),
    *MARKET,
    Argument("files", "The cell where Register files put a key.", _TEXT).or_else("generate them"),
    Argument("picks", "Two columns: scenario numbers and their weights.", raw, optional=True),
    example=Example((202512, 1), 10_000, "The Academy's count", item="scenarios"),
    slow=True,
    cached=False,
)
def scenario_set(**given: Any) -> str:
    """A handle to generated scenarios, or to registered files."""
    return making.set_handle(**given)


@worksheet_function(
    *BLOCK,
    Argument("scenarios", _SET, _TEXT),
    Argument("options", "Names such as equity_shocks, with values to their right.", pairs, True),
    Argument("compare_with", "A second set, likewise.", _TEXT, optional=True),
    OWN_TABLE,
    example=Example(_RESERVE, 104763.37, "A plain NumPy projection", tolerance=0.005, item="cte70"),
    slow=True,
    cached=False,
)
def va_reserve(**given: Any) -> str:
    """A handle to a block's reserve, with all that the button Reserve reports."""
    return making.reserve_handle(**given)


@worksheet_function(
    *BLOCK,
    Argument("market", "Likewise, such as start, rate and volatility.US.", grouped, optional=True),
    Argument("greeks", "Yes adds the deltas, the rhos and vega.", one(Flag())).or_else("No"),
    Argument("scenarios", "Your own risk-neutral set, from SCENARIO_SET.", _TEXT, optional=True),
    OWN_TABLE,
    example=Example((_GMAB, _NO_DEATHS, _FLAT), 4.97, "Black-Scholes", tolerance=0.2, item="value"),
    slow=True,
    cached=False,
)
def va_value(**given: Any) -> str:
    """A handle to the fair value of a block's guarantees."""
    return making.value_handle(**given)


@worksheet_function(
    Argument("handle", "The cell that has SCENARIO_SET, VA_RESERVE or VA_VALUE.", _TEXT),
    Argument("item", "Such as cte70, contracts or scenarios.reserve.", _TEXT).or_else("list them"),
    example=Example((Called("VA_RESERVE", _RESERVE), "cash_value"), 100_000, "The account"),
    slow=True,
    cached=False,
)
def xladdin_get(handle: str, item: str = "") -> Table:
    """A figure, a table with its headings, or one column of a table."""
    recipe = recipe_of(handle, "handle")
    # The contracts' shares take a second projection, so they wait until an item needs them.
    for is_whole in (False, True) if item else (True,):
        held = items.items_of(result_of(handle, recipe, is_whole), recipe.TABLES)
        if cells := items.cells_of(held, item) if item else items.listing(held):
            return cells
        if item in held:
            raise InputError(about("item", f"This run has no {item}. Leave this out for a list."))
    close = unknown_name(item, held).partition(" The names")[0]
    raise InputError(about("item", f"{close} Leave this out for a list of the items."))


@worksheet_function(
    Argument(
        "group",
        f"One of {', '.join(known_inputs.GROUPS)}.",
        one(Choice({name: name for name in known_inputs.GROUPS})),
    ),
    example=Example(("market",), 4000, "The default", row=2, column=2),
)
def xladdin_inputs(group: str) -> Table:
    """The names that a range of inputs may have, each with its default and its help."""
    return [["name", "default", "help"], *known_inputs.rows_of(group)]
