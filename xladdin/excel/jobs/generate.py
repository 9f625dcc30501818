"""Generate, from a workbook."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, Self

from xladdin.core.errors import (
    Argument,
    InputError,
    Key,
    Place,
    Problem,
    about,
    collecting,
    refuse,
    renaming,
)
from xladdin.core.names import FUNDS
from xladdin.excel.canvas import Fill, Sheet
from xladdin.excel.forms import find_sheet
from xladdin.excel.jobs import scenarios
from xladdin.excel.jobs import summary as outside_summary
from xladdin.excel.jobs.base import Results
from xladdin.excel.jobs.scenarios import ScenarioSheets
from xladdin.excel.sheets import (
    exclusion,
    made_by,
    series,
    single_scenario,
    subsets,
    summary,
    tails,
)
from xladdin.files.ledger import new_ledger
from xladdin.files.result_tables import records_of
from xladdin.files.staging import Staging
from xladdin.files.workbooks import Book
from xladdin.jobs.context import Context
from xladdin.jobs.generate.job import GeneratorRun, write_scenarios
from xladdin.jobs.scenarios.audit import Working, audit_scenario
from xladdin.jobs.scenarios.generated import Generated
from xladdin.jobs.scenarios.keepers import FanKeeper, Keeper
from xladdin.jobs.scenarios.opening import open_source
from xladdin.jobs.summary.job import claim_tables, second_set, summarise, write_summary
from xladdin.jobs.summary.tails import SecondSet, TailKeeper, side_by_side

_MOST_NAMED = 12


@dataclass(frozen=True)
class Generate:
    OWN_SHEETS: ClassVar[Sequence[str]] = ()

    chosen: ScenarioSheets
    audited: int = 1

    @classmethod
    def example(cls) -> Self:
        return cls(ScenarioSheets.example())

    @classmethod
    def read(cls, book: Book, context: Context) -> Self:
        problems: list[Problem] = []
        with collecting(problems):
            chosen = ScenarioSheets.read(book, context)
        with collecting(problems):
            sheet = find_sheet(book, single_scenario.NAME)
            audited = single_scenario.FORM.parse(book.grid(sheet)).number if sheet else 1
        refuse(problems)
        return cls(chosen, audited)

    def place(self, key: Key) -> Place:
        return single_scenario.FORM.place(key) if key[0] == "number" else scenarios.place(key)

    def working(self) -> Working:
        with renaming(self.place):
            return audit_scenario(self.chosen.inputs, self.chosen.market, self.audited)

    def sheets(self) -> list[Sheet]:
        audit = single_scenario.build(self.working(), self.chosen.inputs, self.chosen.market)
        return [audit, exclusion.build(), self.chosen.outside_sheet(), summary.build()]

    def run(self, staging: Staging, context: Context) -> Results:
        second = self._second_set(context)
        if self.chosen.read_instead:
            read = open_source(self.chosen.read_instead, context)
            claim_tables(read, staging, context)
            summarised = replace(summarise(read, context), second=second)
            entries = write_summary(summarised, staging, context)
            sheets, fills = [summary.build()], outside_summary.fills(summarised)
            return Results(summarised.used.description, sheets, fills, entries, series.NAMES)
        files, working = self.chosen.files, self.working()
        source = Generated(self.chosen.inputs, context)
        count = len(source.numbers)
        charted = [name for name in summary.TITLES if files.funds or name not in FUNDS]
        fans, shown = FanKeeper(count, source.months, charted), self._shown(source, context)
        kept = TailKeeper(count, source.months, charted)
        run = write_scenarios(source, files, staging, context, [fans, kept, *shown.values()])
        own = kept.tails(source.weights)
        used = source.record(context)
        lines = dict(used.lines)
        if unused := ", ".join(self.chosen.unused):
            lines["Not used"] = f"These do not apply to this set: {unused}"
        rates = "spot rates" if files.spot else "bond yields"
        held = f"{files.step.capitalize()}, with {rates} to {files.digits} decimals"
        lines["Files"] = f"{held}: {_in_brief(list(run.files))}"
        lines["Folder"] = str(run.folder)
        fills = [
            made_by.fill(summary.NAME, lines, context.warnings),
            *summary.fills(fans.fans(source.weights), run.calibration, used),
            *tails.fills(own, second),
            *single_scenario.fills(working),
            *self._picked_lists(run),
            *(series.fill(name, kept.values, files) for name, kept in shown.items()),
        ]
        return Results(
            description=lines["Scenarios"],
            sheets=[summary.build(), *map(series.build, shown), self.chosen.outside_sheet()],
            fills=fills,
            summary=run.summary() | {"statistics": records_of(side_by_side(own, second))},
            outdated=[name for name in series.NAMES if name not in shown],
        )

    def _second_set(self, context: Context) -> SecondSet | None:
        """Its faults do not stop the run, whose own files it may be waiting for."""
        if not self.chosen.compared:
            return None
        try:
            # It may be the set that this run replaces, and no file is made from it.
            with new_ledger():
                return second_set(open_source(self.chosen.compared, context), context)
        except InputError as error:
            context.warn(about("compare_with", f"Summary leaves this out. {error.problems[0]}"))
            return None

    def _shown(self, source: Generated, context: Context) -> dict[str, Keeper]:
        """A keeper for each ticked series that can have a sheet."""
        files, count, shown = self.chosen.files, len(source.numbers), {}
        for name in self.chosen.extras.series:
            tick = Argument(("series", series.NAMES.index(name)))
            cells = series.cell_count(name, count, source.months, files)
            if name in FUNDS and not files.funds:
                context.warn(Problem(tick, f"{name} gets no sheet, because Funds is set to No."))
            elif cells > series.MOST_CELLS:
                size = f"{cells:,} cells, and the limit is {series.MOST_CELLS:,}"
                context.warn(Problem(tick, f"{name} is left to the files: it has {size}."))
            else:
                shown[name] = series.keeper(name, count, files)
        return shown

    def _picked_lists(self, run: GeneratorRun) -> list[Fill]:
        if self.chosen.extras.stored_lists or not run.subsets:
            return []
        lists = {size: numbers.tolist() for size, numbers in run.subsets.items()}
        return subsets.fills(lists, scenarios.lists_source(self.chosen.inputs))


def _in_brief(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + f" and {more} more" * (more > 0)
