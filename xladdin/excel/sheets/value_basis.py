"""Value Basis: the market for a fair value, and any hedge in the reserve."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from xladdin.core.errors import Key, Place, Problem, SheetCell, renaming
from xladdin.core.inputs.declaration import Input
from xladdin.core.inputs.groups import Inputs
from xladdin.core.inputs.kinds import Flag
from xladdin.core.inputs.values import is_blank, quoted
from xladdin.core.names import BASIC_FUNDS, TENOR_LABELS
from xladdin.excel import styles
from xladdin.excel.canvas import Sheet, area_of
from xladdin.excel.forms import Form, across, first_place, require_headings, sheet_if_ours, valid
from xladdin.files.grid import Cell, Grid
from xladdin.files.workbooks import Book
from xladdin.jobs.reserve.example import EXAMPLE_VOLATILITY
from xladdin.jobs.scenarios.choice import Location
from xladdin.jobs.value.market import CORRELATION, CURVE_KEYS, Hedging, Market, academy_correlation

NAME = "Value Basis"
_TITLE = "Fair value and hedging: basis"


class ValueChoice(Inputs):
    greeks: Annotated[bool, Input(Flag(), "Greeks", "Deltas, rhos and vega.")] = False
    scenarios: Annotated[
        str, Input(Location(), "Your own scenarios", "Risk-neutral files.", default="simulate them")
    ] = ""


CHOICE = Form(NAME, ValueChoice, {"greeks": "C5", "scenarios": "C9"})
_MARKET = Form(
    NAME,
    Market,
    {
        "paths": "C6", "paths_per_contract": "C7", "seed": "C8", "rate": "C12",
        "rate_volatility": "C13", "rate_mean_reversion": "C14", "rate_correlation": "C15",
        "curve": "L6:L15",
    },
)  # fmt: skip
_HEDGE = Form(
    NAME, Hedging, {"share": "C18", "cost": "C19", "error_factor": "C20", "vega_hedged": "C21"}
)
_CORRELATIONS, _VOLATILITIES, _FORWARDS = Cell.at("C25"), Cell.at("C35"), Cell.at("L20")
_YEARS = 20
_PAIRS = {
    (fund, other): _CORRELATIONS.moved(row, column)
    for row, fund in enumerate(BASIC_FUNDS)
    for column, other in enumerate(BASIC_FUNDS[:row])
}
_BY_YEAR = {
    fund: [_VOLATILITIES.moved(year, column) for year in range(_YEARS)]
    for column, fund in enumerate(BASIC_FUNDS)
}
_HEADINGS = {
    **across(_CORRELATIONS.moved(-1), BASIC_FUNDS),
    **across(_VOLATILITIES.moved(-1), BASIC_FUNDS),
    _FORWARDS.moved(-1): Market.declared()["forwards"].label,
}
_FORMS: tuple[Form[Any], ...] = (CHOICE, _MARKET, _HEDGE)
_BOXES = {cell for form in _FORMS for name in form.inputs for cell in form.cells(name)}
_BOXES.update(_PAIRS.values(), *_BY_YEAR.values())
_PERCENTAGES = ("rate", "rate_volatility", "share", "cost")


def _listed(values: list[object]) -> list[object]:
    while values and is_blank(values[-1]):
        values.pop()
    return values


@dataclass(frozen=True)
class Typed:
    """The sheet as it was typed, so that a workbook of results has what its run did not read."""

    grid: Grid

    @classmethod
    def example(cls) -> "Typed":
        typed: dict[Cell, object] = {
            CHOICE.cell("greeks"): "Yes",
            _MARKET.cell("paths"): 1000,
            _MARKET.cell("rate_volatility"): 0.01,
            **{cell: academy_correlation(*pair) for pair, cell in _PAIRS.items()},
        }
        for fund, given in EXAMPLE_VOLATILITY.items():
            by_year = given if isinstance(given, tuple) else [given]
            typed.update(zip(_BY_YEAR[fund], by_year, strict=False))
        return cls(Grid.holding(typed))

    @classmethod
    def within(cls, book: Book) -> "Typed | None":
        name = sheet_if_ours(book, NAME, {_TITLE, *(x.label for x in _MARKET.inputs.values())})
        return cls(book.grid(name)) if name else None

    def with_scenarios(self, path: str) -> "Typed":
        """With their path in full, which still holds in a workbook of results elsewhere."""
        return Typed(Grid.holding({**self.cells, CHOICE.cell("scenarios"): path}))

    @property
    def _forwards(self) -> list[Cell]:
        return list(map(_FORWARDS.moved, range(len(self.grid.rows) - _FORWARDS.row)))

    @property
    def is_hedged(self) -> bool:
        return not is_blank(_HEDGE.read(self.grid)["share"])

    def market(self, start: int, curve: tuple[float, ...]) -> Market:
        """The `start` and `curve` are the generator's. Any rates here take that curve's place."""
        grid = self.grid
        require_headings(grid, _HEADINGS)
        given = _MARKET.read(grid)
        given["forwards"] = _listed([grid[cell] for cell in self._forwards]) or None
        if all(is_blank(given[key]) for key in CURVE_KEYS):
            given["curve"] = curve
        by_year = {fund: _listed([grid[x] for x in cells]) for fund, cells in _BY_YEAR.items()}
        correlations: dict[str, dict[str, object]] = {}
        for (fund, other), cell in _PAIRS.items():
            is_usual = valid(CORRELATION, grid[cell]) == academy_correlation(fund, other)
            if not (is_usual or is_blank(grid[cell])):
                correlations.setdefault(fund, {})[other] = grid[cell]
        volatility = {fund: values for fund, values in by_year.items() if values}
        with renaming(place):
            return Market.of(**given, start=start, volatility=volatility, correlations=correlations)

    def hedging(self, start: int, curve: tuple[float, ...]) -> Hedging:
        market = self.market(start, curve)
        with renaming(_HEDGE.place):
            return Hedging.of(**_HEDGE.read(self.grid), market=market)

    def warnings(self) -> Iterator[Problem]:
        """Of numbers outside the boxes."""
        grid, known = self.grid, {*build(self).cells}
        for row, values in enumerate(grid.rows):
            for cell, value in ((Cell(row, column), x) for column, x in enumerate(values)):
                if type(value) in (int, float) and cell not in known:
                    message = (
                        f"The run does not read this {quoted(value)}. It is outside the boxes."
                    )
                    yield Problem(grid.place(cell), message)

    def idle_hedge(self) -> Iterator[Problem]:
        if not is_blank(self.grid[_HEDGE.cell("cost")]):
            yield Problem(_HEDGE.place(("cost",)), "This is not used, as no share is hedged.")

    @property
    def cells(self) -> Mapping[Cell, object]:
        filled = (cell for cell in (*_BOXES, *self._forwards) if not is_blank(self.grid[cell]))
        return {cell: self.grid[cell] for cell in filled}


def place(key: Key) -> Place:
    """The cell of a key of the market, of the hedge or of the choices."""
    match key:
        case ("market", *rest) if rest:
            return place(tuple(rest))
        case ("volatility", str(fund), *year):
            return SheetCell(NAME, str(_BY_YEAR[fund][sum(map(int, year))]))
        case ("correlations", str(fund), str(other)):
            return SheetCell(NAME, str(_PAIRS[fund, other]))
        case ("correlations", *_):
            return SheetCell(NAME, area_of(_CORRELATIONS, len(BASIC_FUNDS), len(BASIC_FUNDS)))
        case ("forwards", *month):
            return SheetCell(NAME, str(_FORWARDS.moved(sum(map(int, month)))))
    return first_place(_FORMS, key)


def build(typed: Typed) -> Sheet:
    sheet = Sheet(NAME, portrait=True, one_page=True)
    sheet.widths(A=2, B=24, J=2, K=7)
    sheet.width("C:I", 9.5)
    sheet.width("L", 14, styles.LISTED_INPUT | styles.percent(3))
    sheet.print_area = f"A1:L{_VOLATILITIES.row + _YEARS + 1}"
    subtitle = "The contracts and their assumptions are the reserve's. Press Fair value."
    sheet.title(_TITLE, "L", subtitle)
    for area, heading in {
        "B4:I4": "The run",
        "B11:I11": "Interest rates",
        "B17:I17": "A hedge in the reserve, which the button Reserve values on this market",
        "B23:I23": "Correlations",
        "B33:I33": "Forward volatility by year",
        "K4:L4": "Your own curve",
        "K18:L18": "Or one a month",
    }.items():
        sheet.band(area, heading)
    for form in _FORMS:
        for name in (name for name in form.inputs if name not in ("curve", "scenarios")):
            field = form.group.model_fields[name]
            style = styles.percent() if name in _PERCENTAGES else styles.PLAIN
            form.draw_row(sheet, name, None if field.is_required() else field.default, style)
    CHOICE.draw_wide(sheet, "scenarios", "", 3)
    _MARKET.draw(sheet, "curve", None, styles.percent())
    sheet.across("K5", ["Tenor", _MARKET.inputs["curve"].label], styles.HEADING)
    sheet.down("K6", TENOR_LABELS, styles.REFERENCE)
    sheet.put("K16", "Default: the generator's.", styles.HINT)
    for cell, heading in _HEADINGS.items():
        sheet.put(cell, heading, styles.HEADING)
    sheet.put(_FORWARDS.moved(-1, -1), "Month", styles.HEADING)
    sheet.down(_FORWARDS.moved(0, -1), [*range(1, 13), "And on"], styles.REFERENCE)
    sheet.paint(area_of(_FORWARDS, 13), styles.INPUT | styles.percent(3))
    sheet.down(_CORRELATIONS.moved(0, -1), BASIC_FUNDS, styles.REFERENCE)
    for at in range(len(BASIC_FUNDS)):
        sheet.put(_CORRELATIONS.moved(at, at), "1", styles.REFERENCE)
    for cell in _PAIRS.values():
        sheet.put(cell, None, styles.INPUT | styles.decimals(3))
    sheet.put(_VOLATILITIES.moved(-1, -1), "Year", styles.HEADING)
    sheet.down(_VOLATILITIES.moved(0, -1), range(1, _YEARS + 1), styles.REFERENCE)
    sheet.paint(area_of(_VOLATILITIES, _YEARS, len(BASIC_FUNDS)), styles.INPUT | styles.percent(1))
    hint = "The last value of each column repeats. Forward rates are continuous."
    sheet.put(_VOLATILITIES.moved(_YEARS, -1), hint, styles.HINT)
    for cell, value in typed.cells.items():
        sheet.put(cell, value, sheet.cells.get(cell, (None, styles.PLAIN))[1])
    return sheet
