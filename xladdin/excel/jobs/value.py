"""Fair value, from a workbook."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import ClassVar, Self

from xladdin.core.errors import InputError, Key, Place, Problem, SheetCell
from xladdin.excel import wording
from xladdin.excel.canvas import Sheet
from xladdin.excel.forms import grid_of
from xladdin.excel.jobs.base import Results
from xladdin.excel.jobs.reserve import ReserveJob
from xladdin.excel.jobs.scenarios import ScenarioSheets
from xladdin.excel.paths import path_from
from xladdin.excel.sheets import fair_value, made_by, value_basis
from xladdin.excel.sheets.value_basis import CHOICE, Typed, ValueChoice
from xladdin.files.staging import Staging
from xladdin.files.workbooks import Book
from xladdin.jobs.context import Context
from xladdin.jobs.scenarios.choice import OutsideInputs
from xladdin.jobs.scenarios.opening import open_source
from xladdin.jobs.value.job import ValueInputs, stage_value
from xladdin.jobs.value.market import Market


@dataclass(frozen=True)
class ValueJob:
    OWN_SHEETS: ClassVar[Sequence[str]] = (value_basis.NAME, *ReserveJob.OWN_SHEETS)

    reserve: ReserveJob
    typed: Typed
    choice: ValueChoice
    market: Market

    @property
    def chosen(self) -> ScenarioSheets:
        return self.reserve.chosen

    @classmethod
    def example(cls) -> Self:
        reserve, typed = ReserveJob.example(), Typed.example()
        return cls(reserve, typed, CHOICE.parse(typed.grid), typed.market(*reserve.chosen.today))

    @classmethod
    def read(cls, book: Book, context: Context) -> Self:
        reserve, grid = (
            ReserveJob.read(book, context, with_picks=False),
            grid_of(book, CHOICE.sheet),
        )
        if not (typed := reserve.valuing):
            advice = f"The market goes on a sheet called {CHOICE.sheet}, and this one is yours."
            raise InputError(Problem(SheetCell(grid.sheet, "A1"), f"{advice} Rename it."))
        context.warn_of(typed.warnings())
        choice = CHOICE.parse(grid)
        path = path_from(choice.scenarios, CHOICE.place(("scenarios",)), context)
        market = typed.market(*reserve.chosen.today)
        return cls(reserve, typed, choice.changed(scenarios=path), market)

    def place(self, key: Key) -> Place:
        is_ours = key[0] in ("market", "paths", *CHOICE.inputs)
        return value_basis.place(key) if is_ours else self.reserve.place(key)

    def sheets(self) -> list[Sheet]:
        return [
            value_basis.build(self.typed.with_scenarios(self.choice.scenarios)),
            *(sheet for sheet in self.reserve.sheets() if not sheet.holds_results),
            fair_value.build(),
        ]

    def run(self, staging: Staging, context: Context) -> Results:
        reserve, own = self.reserve, None
        if self.choice.scenarios:
            names = reserve.chosen.elsewhere.goes_funds
            chosen = OutsideInputs(scenarios=self.choice.scenarios, goes_funds=names)
            own = open_source(chosen, context)
        given = ValueInputs(
            inforce=reserve.contracts,
            basis=reserve.basis,
            market=self.market,
            greeks=self.choice.greeks,
            scenarios=own,
            scheduler=reserve.cluster.scheduler,
        )
        result, summary = stage_value(given, staging, context)
        verdict = "passes" if result.passes_martingale_test else "fails"
        lines = {
            "Contracts": f"{result.inforce.in_words}, from {result.inforce.source}",
            "Paths": f"{result.paths_in_words}: {result.as_used.years} years from {result.start}. "
            f"The martingale test {verdict}.",
            **({} if own else {"Market": wording.market(self.market)}),
            "Folder": str(staging.folder),
        }
        fills = [
            made_by.made_up(fair_value.NAME, result.made_up),
            made_by.fill(fair_value.NAME, lines, context.warnings),
            *fair_value.fills(result),
        ]
        copies = partial(reserve.copies, result.inforce)
        return Results(result.description, [fair_value.build()], fills, summary, copies=copies)
