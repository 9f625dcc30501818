"""The scenario set that a workbook describes, across its sheets."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from typing import Any, Self

from xladdin.core.errors import InputError, Key, Place, Problem, collecting, refuse, renaming
from xladdin.core.inputs.values import Uncalculated, is_blank, spelling
from xladdin.excel.canvas import Sheet
from xladdin.excel.forms import find_sheet, first_place, grid_of, require_headings, valid
from xladdin.excel.jobs import unread_cells
from xladdin.excel.original import OriginalBook
from xladdin.excel.paths import is_web_address, path_from
from xladdin.excel.sheets import generator, history, mrp, outside, parameters, picks, subsets
from xladdin.excel.sheets.generator import EXTRAS, FILES, SCENARIOS, SheetInputs
from xladdin.excel.sheets.outside import OutsideSheet
from xladdin.files.workbooks import Book
from xladdin.jobs.context import Context
from xladdin.jobs.generate.inputs import FileInputs
from xladdin.jobs.scenarios.choice import Chosen, OutsideInputs
from xladdin.jobs.scenarios.generated import full_set_significance, standard_subsets
from xladdin.jobs.scenarios.inputs import ScenarioInputs
from xladdin.jobs.scenarios.market import Market, starting_market
from xladdin.jobs.scenarios.picks import PickedWeights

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
    `unused` has the labels of the cells that are filled in, and do not apply to the chosen set.
    """

    inputs: ScenarioInputs
    files: FileInputs
    extras: SheetInputs
    lists: subsets.Lists
    lists_source: str
    elsewhere: OutsideSheet = field(default_factory=OutsideSheet)
    read_instead: OutsideInputs | None = None
    unused: Sequence[str] = ()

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
        given, is_ours = SCENARIOS.read(grid), not isinstance(book, OriginalBook)
        require_headings(grid, generator.TENOR_HEADINGS)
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
            if is_ours:
                parameters.check_headings(parameter_grid)
            given["mrp"] = _mrp_in_use(book, context)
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
                kept = _picks(book)
        given["picks"] = None if elsewhere.scenarios else kept
        with collecting(problems), renaming(place):
            inputs = ScenarioInputs(**_for_the_set(given, lists if extras.stored_lists else None))
            market = starting_market(inputs)
        refuse(problems)
        if is_ours and not elsewhere.scenarios:
            context.warn_of(history.warnings(grid_of(book, history.NAME)))
            context.warn_of(unread_cells.warnings(book, inputs, market))
            context.warn_of(_list_warnings(book, inputs, source))
        instead = None
        if elsewhere.scenarios:
            shared = {"start": inputs.start, "years": inputs.years, "picks": kept}
            instead = OutsideInputs.of(**elsewhere.model_dump(exclude={"compare_with"}), **shared)
        unused = [
            SCENARIOS.inputs[name].label
            for name in ("picked_at", "count", "seed")
            if not is_blank(given[name]) and getattr(inputs, name) is None
        ]
        if extras.stored_lists and not inputs.subset_list:
            unused.append(EXTRAS.inputs["stored_lists"].label)
        if inputs.picks and inputs.subset_size:
            unused.append(SCENARIOS.inputs["set"].label)
        return cls(inputs, files, extras, lists, source, elsewhere, instead, unused)

    @property
    def market(self) -> Market:
        return starting_market(self.inputs)

    @property
    def today(self) -> tuple[int, tuple[float, ...]]:
        """The start month and its curve."""
        return self.inputs.start, tuple(self.market.curve.tolist())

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


def _picks(book: Book) -> PickedWeights:
    sheet = find_sheet(book, picks.NAME)
    if not sheet or picks.is_empty(book.grid(sheet)):
        message = (
            f"There are no picks on the sheet {picks.NAME}. Press Reduce first. After xladdin run, "
            "the picks are in the results workbook, so set Use picks in that one and run it."
        )
        raise InputError(Problem(place(("picks",)), message))
    return picks.read(book.grid(sheet))


def _elsewhere(book: Book, context: Context) -> OutsideSheet:
    """Layout 1 has no such sheet, but its user may have given one of their own that name."""
    sheet = find_sheet(book, outside.NAME)
    if not sheet or not outside.is_ours(book.grid(sheet)):
        return OutsideSheet()
    typed = outside.read(book.grid(sheet))
    paths = {name: getattr(typed, name) or "" for name in outside.FORM.inputs}
    if is_web_address(paths["compare_with"]):
        # Generate and Reduce can do without a second set.
        message = "This is a web address, which xladdin cannot read, so nothing is compared."
        context.warn(Problem(place(("compare_with",)), message))
        paths["compare_with"] = ""
    in_full = {name: path_from(path, place((name,)), context) for name, path in paths.items()}
    return typed.changed(**in_full)


def lists_source(inputs: ScenarioInputs) -> str:
    seeded = "" if inputs.philox_seed is None else f", seed {inputs.philox_seed}"
    picked = f"{inputs.picked_at or inputs.start} ({inputs.soft_cap} soft cap{seeded})"
    return f"Picked by significance from {inputs.full_count:,} scenarios at {picked}."


def _list_warnings(book: Book, inputs: ScenarioInputs, source: str) -> Iterator[Problem]:
    """`source` is the sheet's note of where its lists came from."""
    if not (inputs.subset_list and inputs.subset_size):
        return
    yield from subsets.overflow(grid_of(book, subsets.NAME), inputs.subset_size)
    seeded = re.search(r", seed (\d+)", source)
    if (int(seeded[1]) if seeded else None) != inputs.philox_seed:
        message = "The stored lists were picked on other draws, so on these they are just a sample."
        yield Problem(place(("subset_list",)), message)


def _for_the_set(given: dict[str, Any], stored: subsets.Lists | None) -> dict[str, Any]:
    """Only the cells that the chosen set uses: a user flips that drop-down and leaves the rest."""
    chosen = SCENARIOS.valid("set", given["set"]) or "full"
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


def _mrp_in_use(book: Book, context: Context) -> object:
    """Scenario Generator's MRP, unless the formula that carries it to Parameters was typed over.

    It is None where the sheet follows the history, from which the engine then works it out itself.
    """
    grid, parameter_grid = grid_of(book, generator.NAME), grid_of(book, parameters.NAME)
    cell, kind = SCENARIOS.cell("mrp"), SCENARIOS.inputs["mrp"].kind
    shown, recorded = grid[cell], grid[generator.HISTORY_MRP_CELL]
    if _is_formula(shown, generator.MRP_FORMULA):
        shown = None if isinstance(recorded, Uncalculated) else recorded
    formulas = book.formula_cells(grid.sheet, generator.MARKET_AREA)
    are_formulas = formulas is None or {cell, generator.HISTORY_MRP_CELL} <= formulas
    typed = None if shown == recorded and are_formulas else shown
    carried = parameter_grid[parameters.MRP_CELL]
    if not is_blank(shown) and valid(kind, shown) is None:
        return shown
    if is_blank(carried) or _is_formula(carried, parameters.MRP_FORMULA):
        return typed
    where = parameter_grid.place(parameters.MRP_CELL)
    try:
        in_use = kind.parse(carried)
    except ValueError as error:
        raise InputError(Problem.of(where, error)) from None
    if in_use == valid(kind, recorded if is_blank(shown) else shown):
        return typed
    context.warn(
        Problem(where, f"This MRP of {in_use:.3%} is used, not that of {grid.place(cell)}.")
    )
    return in_use


def _is_formula(value: object, formula: str) -> bool:
    return isinstance(value, Uncalculated) and spelling(value.formula) == spelling(formula)
