"""Reserve, from a workbook."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import ClassVar, Self

from xladdin.core.errors import (
    InputError,
    Key,
    Place,
    Problem,
    SheetCell,
    about,
    collecting,
    refuse,
    renaming,
)
from xladdin.excel import wording
from xladdin.excel.canvas import Fill, Sheet
from xladdin.excel.forms import first_place, grid_of
from xladdin.excel.jobs import scenarios
from xladdin.excel.jobs.base import Results
from xladdin.excel.jobs.scenarios import ScenarioSheets
from xladdin.excel.paths import file_to_read, with_table_found
from xladdin.excel.sheets import (
    comparison,
    extract_rules,
    inforce,
    made_by,
    mapping,
    prescribed,
    reserve_basis,
    reserve_report,
    reserve_segments,
    reserve_totals,
    segments,
    statutory,
    statutory_basis,
    value_basis,
)
from xladdin.excel.sheets.reserve_basis import CLUSTER, HOMES, REPORT, SOURCE, BlockChoice
from xladdin.files.grid import Grid
from xladdin.files.staging import Staging
from xladdin.files.workbooks import Book, SavedBook
from xladdin.jobs.cluster import ClusterInputs
from xladdin.jobs.context import Context
from xladdin.jobs.reserve import controls
from xladdin.jobs.reserve.basis import Basis, ReportInputs
from xladdin.jobs.reserve.example import example_basis
from xladdin.jobs.reserve.inforce import InForce
from xladdin.jobs.reserve.job import ReserveInputs, stage_reserve
from xladdin.jobs.scenarios.choice import Chosen
from xladdin.jobs.scenarios.opening import open_source


@dataclass(frozen=True)
class ReserveJob:
    OWN_SHEETS: ClassVar[Sequence[str]] = (reserve_basis.NAME, inforce.NAME)

    chosen: ScenarioSheets
    source: BlockChoice
    basis: Basis
    asked: ReportInputs
    pasted: Grid
    cluster: ClusterInputs = field(default_factory=ClusterInputs)
    rules: extract_rules.Rules = field(default_factory=extract_rules.Rules)
    plans: segments.Typed = field(default_factory=segments.Typed)
    valuing: value_basis.Typed | None = None
    shows_a_hedge: bool = True
    """An older workbook's own sheet Statutory has no lines for one."""

    @classmethod
    def example(cls) -> Self:
        asked = ReportInputs(
            equity_shocks=(-0.2, 0.2),
            curve_shifts=(-0.01, 0.01),
            mortality_multiples=(1.1,),
            lapse_multiples=(0.5,),
        )
        return cls(
            ScenarioSheets.example(), BlockChoice(), example_basis(), asked, inforce.example()
        )

    @classmethod
    def read(cls, book: Book, context: Context, with_picks: bool = True) -> Self:
        grid, rules = grid_of(book, reserve_basis.NAME), extract_rules.Rules()
        plans, problems = segments.Typed(), list[Problem]()
        with collecting(problems):
            chosen = ScenarioSheets.read(book, context, with_picks)
        with collecting(problems):
            source = SOURCE.parse(grid)
        with collecting(problems):
            asked = REPORT.parse(grid)
        with collecting(problems):
            cluster = CLUSTER.parse(grid)
        with collecting(problems):
            rules = extract_rules.read(book)
        with collecting(problems):
            plans = segments.read(book, HOMES, partial(file_to_read, context=context))
        with collecting(problems):
            grid = with_table_found(grid, reserve_basis.BASIS.cell("mortality"), context)
            basis = reserve_basis.read(grid, statutory_basis.grid_in(book), rules, plans)
        refuse(problems)
        valuing = value_basis.Typed.within(book)
        shows_a_hedge = isinstance(book, SavedBook) or not statutory.is_older_in(book)
        if valuing and valuing.is_hedged:
            with renaming(reserve_basis.place):
                basis = basis.changed(hedging=valuing.hedging(*chosen.today))
        if file := file_to_read(source.file, SOURCE.place(("file",)), context):
            source, pasted = source.changed(file=file), inforce.without_contracts()
        else:
            pasted = grid_of(book, inforce.NAME, is_table=True)
        return cls(
            chosen, source, basis, asked, pasted, cluster, rules, plans, valuing, shows_a_hedge
        )

    def place(self, key: Key) -> Place:
        if key[:2] in (("basis", "mapping"), ("basis", "ledger")):
            return self.rules.place(key[1:])
        if key[:2] == ("basis", "hedging"):
            return value_basis.place(key[2:])
        if key[0] == "basis" and key[1:]:
            return self.plans.place(key[1:]) or reserve_basis.place(key[1:])
        return first_place([REPORT, CLUSTER], key, scenarios.place)

    def sheets(self) -> list[Sheet]:
        return [
            reserve_basis.build(self.source, self.basis, self.asked, self.cluster),
            *self._later_inputs(),
            inforce.build(self.pasted),
            mapping.build(self.basis.mapping),
            *([value_basis.build(self.valuing)] if self.valuing else []),
            *reserve_report.build(),
            reserve_totals.build(),
            reserve_segments.build(),
            comparison.build(),
            statutory.build(),
            *prescribed.build(),
        ]

    def _later_inputs(self) -> list[Sheet]:
        """Those that an older workbook lacks, and gains at its first run."""
        return [
            statutory_basis.build(self.basis),
            segments.build(self.basis, HOMES, self.plans.files),
            extract_rules.build(self.basis),
        ]

    @property
    def contracts(self) -> str | Grid:
        return self.source.file or self.pasted

    @property
    def scenarios(self) -> Chosen:
        """With the years at their default, files are read as far as the contracts need."""
        chosen, subset = self.chosen, self.source.subset
        if subset and (chosen.read_instead or chosen.inputs.set != "full" or chosen.inputs.picks):
            message = "This needs the generator's full set, with no picks. Clear it, or use those."
            raise InputError(Problem(SOURCE.place(("subset",)), message))
        if chosen.read_instead and chosen.inputs.left_out("years"):
            return chosen.read_instead.changed(years=None)
        return chosen.inputs.changed(set=subset) if subset else chosen.in_use

    def check(self, context: Context) -> list[Fill]:
        """The control totals alone."""
        chosen, context = self.chosen, replace(context, rename=self.place)
        with renaming(self.place):
            source = open_source(chosen.in_use, context) if chosen.read_instead else chosen.inputs
            totals = controls.check(self.contracts, self.basis, source.start, context)
        return reserve_totals.fills(totals, context.warnings, "Check")

    def run(self, staging: Staging, context: Context) -> Results:
        basis, asked, chosen = self.basis, self.asked, self.chosen
        if basis.hedging and not self.shows_a_hedge:
            message = (
                "This sheet has no lines for a hedge. Delete it, and Reserve adds one that has."
            )
            raise InputError(Problem(SheetCell(statutory.NAME, "A1"), message))
        if self.valuing:
            context.warn_of(self.valuing.warnings() if basis.hedging else self.valuing.idle_hedge())
        if chosen.read_instead and asked.curve_shifts:
            context.warn(
                about("curve_shifts", "These are left out, as the scenarios are from files.")
            )
            asked = asked.changed(curve_shifts=())
        given = ReserveInputs(
            inforce=self.contracts,
            basis=basis,
            asked=asked,
            scenarios=open_source(self.scenarios, context),
            compared=open_source(chosen.compared, context) if chosen.compared else None,
            scheduler=self.cluster.scheduler,
        )
        report, summary = stage_reserve(given, staging, context)
        block = report.inforce
        lines = {
            "Contracts": f"{block.in_words}, from {block.source}",
            "Basis": wording.assumptions(basis, [report.guardrail_binds]),
            "Lapses": wording.lapses(basis),
            "Folder": str(staging.folder),
        }
        fills = [
            made_by.made_up(reserve_report.NAME, report.made_up),
            made_by.fill(reserve_report.NAME, {**report.used.lines, **lines}, context.warnings),
            *reserve_report.fills(report),
            *reserve_totals.fills(report.control_totals, context.warnings, "Reserve"),
        ]
        sheets, emptied = [*reserve_report.build(), reserve_totals.build()], list[Fill]()
        del lines["Lapses"], lines["Folder"]
        if report.second:
            sheets.insert(0, comparison.build())
            binds = report.guardrail_binds, report.second.guardrail_binds
            both = lines | {"Basis": wording.assumptions(basis, binds)}
            fills += comparison.fills(report, report.second, both, context.warnings)
        else:
            emptied += comparison.emptied()
        if report.statutory:
            sheets.insert(0, statutory.build(report))
            fills += statutory.fills(report, {**report.used.lines, **lines}, context.warnings)
        else:
            emptied += statutory.emptied()
        if self.shows_a_hedge:
            (fills if report.statutory else emptied).append(statutory.hedge_fill(report.statutory))
        if report.prescribed:
            sheets, fills = [*sheets, *prescribed.build()], [*fills, *prescribed.fills(report)]
        else:
            emptied += prescribed.emptied()
        if reserve_segments.is_needed(report):
            sheets.append(reserve_segments.build())
            fills += reserve_segments.fills(report)
        else:
            emptied += reserve_segments.emptied()
        sheets += [chosen.outside_sheet(), *self._later_inputs()]
        copies = partial(self.copies, block)
        return Results(report.description, sheets, fills, summary, emptied=emptied, copies=copies)

    def copies(self, block: InForce) -> list[Sheet]:
        """In-force for a results workbook, which is passed on, and shows what was hidden."""
        cells = block.origin
        return [inforce.build(block.cells_read.of(cells))] if isinstance(cells, Grid) else []
