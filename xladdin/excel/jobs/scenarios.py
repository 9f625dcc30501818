"""The scenario set that a workbook describes, across its sheets."""

from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from typing import Any, Self

from xladdin.core.errors import InputError, Key, Place, Problem, collecting, refuse, renaming
from xladdin.core.kinds import Kind
from xladdin.core.values import Uncalculated, is_blank, spelling
from xladdin.excel.canvas import Sheet
from xladdin.excel.forms import find_sheet, first_place, grid_of, path_from
from xladdin.excel.sheets import generator, history, mrp, outside, parameters, picks, subsets
from xladdin.excel.sheets.generator import EXTRAS, FILES, SCENARIOS, SheetInputs
from xladdin.excel.sheets.outside import OutsideSheet
from xladdin.files.grid import Grid
from xladdin.files.workbooks import Book
from xladdin.jobs.context import Context
from xladdin.jobs.generate.inputs import FileInputs
from xladdin.jobs.scenarios.choice import Chosen, OutsideInputs
from xladdin.jobs.scenarios.generated import full_set_significance, standard_subsets
from xladdin.jobs.scenarios.inputs import ScenarioInputs
from xladdin.jobs.scenarios.market import Market, starting_market

EXAMPLE_START = 202512


def place(key: Key) -> Place:
    if key[0] == "parameters":
        return parameters.place(key[1:])
    if key[0] in outside.OutsideSheet.model_fields:
        return outside.place(key)
    if key[0] == "picks":
        return EXTRAS.place(("use_picks",))
    if key[0] == "subset_list":
        return EXTRAS.place(("stored_lists",))
    return first_place([SCENARIOS, FILES, EXTRAS], key)


@dataclass(frozen=True)
class ScenarioSheets:
    """The inputs on Scenario Generator and the sheets that support it.

    `inputs` are the generator's, and `read_instead` those of any files to use in its place.
    """

    inputs: ScenarioInputs
    files: FileInputs
    extras: SheetInputs
    lists: subsets.Lists
    lists_source: str
    elsewhere: OutsideSheet = field(default_factory=OutsideSheet)
    read_instead: OutsideInputs | None = None

    @property
    def in_use(self) -> Chosen:
        return self.read_instead or self.inputs

    @property
    def compared(self) -> OutsideInputs | None:
        return self.elsewhere.second(self.elsewhere.goes_funds)

    @classmethod
    @cache
    def example(cls) -> Self:
        market = starting_market(ScenarioInputs(start=EXAMPLE_START))
        inputs = ScenarioInputs(start=EXAMPLE_START, curve=tuple(market.curve))
        picked = standard_subsets(full_set_significance(inputs, market, Context()))
        lists = {size: numbers.tolist() for size, numbers in picked.items()}
        return cls(inputs, FileInputs(), SheetInputs(), lists, lists_source(inputs))

    @classmethod
    def read(cls, book: Book, context: Context, with_picks: bool = True) -> Self:
        grid = grid_of(book, generator.NAME)
        given = SCENARIOS.read(grid)
        # The AIRG's cell is never blank. At its default, a lifetime benefit may run on past it.
        if given["years"] == ScenarioInputs.model_fields["years"].default:
            del given["years"]
        files, extras = FileInputs(), SheetInputs()
        problems: list[Problem] = []
        with collecting(problems):
            files = FILES.parse(grid)
        with collecting(problems):
            extras = EXTRAS.parse(grid)
        with collecting(problems):
            given["history"] = history.read(grid_of(book, history.NAME))
        with collecting(problems):
            parameter_grid = grid_of(book, parameters.NAME)
            given["mrp"] = _mrp_in_use(grid, parameter_grid, context)
            given["parameters"] = parameters.read(parameter_grid)
        lists: subsets.Lists = {}
        source = ""
        with collecting(problems) if extras.stored_lists else suppress(InputError):
            lists, source = subsets.read(grid_of(book, subsets.NAME))
        elsewhere, kept = OutsideSheet(), None
        with collecting(problems):
            elsewhere = _elsewhere(book, context)
        if extras.use_picks and with_picks:
            with collecting(problems):
                kept = picks.read(grid_of(book, picks.NAME))
        given["picks"] = None if elsewhere.scenarios else kept
        with collecting(problems), renaming(place):
            inputs = ScenarioInputs(**_for_the_set(given, lists if extras.stored_lists else None))
            starting_market(inputs)
        refuse(problems)
        instead = None
        if elsewhere.scenarios:
            shared = {"start": inputs.start, "years": inputs.years, "picks": kept}
            instead = OutsideInputs.of(**elsewhere.model_dump(exclude={"compare_with"}), **shared)
        return cls(inputs, files, extras, lists, source, elsewhere, instead)

    @property
    def market(self) -> Market:
        return starting_market(self.inputs)

    def sheets(self) -> list[Sheet]:
        market = self.market
        return [
            generator.build(self.inputs, self.files, self.extras, market, bool(self.read_instead)),
            subsets.build(self.lists, self.lists_source),
            parameters.build(self.inputs.parameters, market, self.inputs.start),
            mrp.build(market.history),
            history.build(market.history),
            *([picks.build(self.in_use.picks)] if self.in_use.picks else []),
        ]

    def outside_sheet(self) -> Sheet:
        return outside.build(self.elsewhere)


def _elsewhere(book: Book, context: Context) -> OutsideSheet:
    """Layout 1 has no such sheet, but its user may have given one of their own that name."""
    sheet = find_sheet(book, outside.NAME)
    if not sheet or not outside.is_ours(book.grid(sheet)):
        return OutsideSheet()
    typed = outside.read(book.grid(sheet))
    paths = {name: path_from(getattr(typed, name) or "", context) for name in outside.FORM.inputs}
    return typed.changed(**paths)


def lists_source(inputs: ScenarioInputs) -> str:
    seeded = "" if inputs.philox_seed is None else f", seed {inputs.philox_seed}"
    picked = f"{inputs.picked_at or inputs.start} ({inputs.soft_cap} soft cap{seeded})"
    return f"Picked by significance from {inputs.full_count:,} scenarios at {picked}."


def _for_the_set(given: dict[str, Any], stored: subsets.Lists | None) -> dict[str, Any]:
    """Only the cells that the chosen set uses: a user flips that drop-down and leaves the rest."""
    chosen = _valid(SCENARIOS.inputs["set"].kind, given["set"]) or "full"
    if chosen == "exclusion":
        return given | dict.fromkeys(("picked_at", "count", "seed"))
    if chosen == "full":
        return given | {"picked_at": None}
    if stored is None or given.get("picks") or (size := int(chosen)) not in stored:
        return given
    if len(stored[size]) != size:
        message = f"This list has {len(stored[size])} scenario numbers, and needs {size}."
        raise InputError(Problem(subsets.place(size), message))
    return given | {"subset_list": stored[size]}


def _mrp_in_use(grid: Grid, parameter_grid: Grid, context: Context) -> object:
    """Scenario Generator's MRP, unless the formula that carries it to Parameters was typed over."""
    cell, kind = SCENARIOS.cell("mrp"), SCENARIOS.inputs["mrp"].kind
    typed, carried = grid[cell], parameter_grid[parameters.MRP_CELL]
    if _is_formula(typed, generator.MRP_FORMULA):
        typed = None
    unusable = not is_blank(typed) and _valid(kind, typed) is None
    if unusable or is_blank(carried) or _is_formula(carried, parameters.MRP_FORMULA):
        return typed
    where = parameter_grid.place(parameters.MRP_CELL)
    try:
        in_use = kind.parse(carried)
    except ValueError as error:
        raise InputError(Problem(where, str(error))) from None
    if in_use == _valid(kind, grid[generator.HISTORY_MRP_CELL] if is_blank(typed) else typed):
        return typed
    context.warn(
        Problem(where, f"This MRP of {in_use:.3%} is used, not that of {grid.place(cell)}.")
    )
    return in_use


def _is_formula(value: object, formula: str) -> bool:
    return isinstance(value, Uncalculated) and spelling(value.formula) == spelling(formula)


def _valid(kind: Kind, raw: object) -> Any:
    """A value, or None where it is bad. The group that it belongs to reports that."""
    try:
        return kind.parse(raw)
    except ValueError:
        return None
