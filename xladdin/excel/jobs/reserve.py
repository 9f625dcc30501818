"""Reserve, from a workbook."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar, Self

from xladdin.core.errors import Key, Place, Problem, collecting, refuse
from xladdin.excel.canvas import Sheet
from xladdin.excel.forms import find_sheet, grid_of
from xladdin.excel.jobs import scenarios
from xladdin.excel.jobs.base import Results, path_from
from xladdin.excel.jobs.scenarios import ScenarioSheets
from xladdin.excel.sheets import inforce, made_by, mapping, reserve_basis, reserve_report
from xladdin.excel.sheets.reserve_basis import REPORT, SOURCE, Source
from xladdin.files.grid import Grid
from xladdin.files.staging import Staging
from xladdin.files.tables import read_grids
from xladdin.files.workbooks import Book
from xladdin.jobs.context import Context
from xladdin.jobs.reserve.basis import Basis, ReportInputs
from xladdin.jobs.reserve.inforce import InForce, read_inforce
from xladdin.jobs.reserve.job import compute_reserve, write_reserve
from xladdin.jobs.reserve.mapping import ExtractMapping
from xladdin.jobs.scenarios.plan import plan_scenarios


@dataclass(frozen=True)
class Reserve:
    OWN_SHEETS: ClassVar[Sequence[str]] = (reserve_basis.NAME, inforce.NAME)

    chosen: ScenarioSheets
    source: Source
    basis: Basis
    asked: ReportInputs
    pasted: Grid

    @classmethod
    def example(cls) -> Self:
        basis = Basis.of(
            mortality="iam2012",
            improvement="g2",
            discount_spread=0.005,
            lapse=(0.02, 0.02, 0.03, 0.03, 0.04, 0.04, 0.05, 0.15, 0.06),
            surrender_charge=(0.07, 0.06, 0.05, 0.04, 0.03, 0.02, 0.01, 0),
            dynamic_lapse=True,
            expense_per_contract=100,
            expense_inflation=0.025,
            expense_rate=0.0007,
        )
        asked = ReportInputs(
            equity_shocks=(-0.2, 0.2),
            curve_shifts=(-0.01, 0.01),
            mortality_multiples=(1.1,),
            lapse_multiples=(0.5,),
        )
        return cls(ScenarioSheets.example(), Source(), basis, asked, inforce.example())

    @classmethod
    def read(cls, book: Book, context: Context, with_picks: bool = True) -> Self:
        grid, mapped = grid_of(book, reserve_basis.NAME), ExtractMapping()
        problems: list[Problem] = []
        with collecting(problems):
            chosen = ScenarioSheets.read(book, context, with_picks)
        with collecting(problems):
            source = SOURCE.parse(grid)
        with collecting(problems):
            asked = REPORT.parse(grid)
        with collecting(problems):
            if sheet := find_sheet(book, mapping.NAME):
                mapped = mapping.read(book.grid(sheet))
        with collecting(problems):
            basis = reserve_basis.read(grid, mapped)
        refuse(problems)
        if file := path_from(source.file, context):
            return cls(chosen, Source(file=file), basis, asked, inforce.without_contracts())
        return cls(chosen, source, basis, asked, grid_of(book, inforce.NAME))

    def place(self, key: Key) -> Place:
        return REPORT.place(key) if key[0] in REPORT.inputs else scenarios.place(key)

    def sheets(self) -> list[Sheet]:
        return [
            reserve_basis.build(self.source, self.basis, self.asked),
            inforce.build(self.pasted),
            mapping.build(self.basis.mapping),
            *reserve_report.build(),
        ]

    def contracts(self, context: Context) -> InForce:
        grids = read_grids(Path(self.source.file)) if self.source.file else [self.pasted]
        return read_inforce(grids, self.basis, self.chosen.inputs.start, context)

    def run(self, staging: Staging, context: Context) -> Results:
        block, basis = self.contracts(context), self.basis
        plan = plan_scenarios(self.chosen.inputs, context)
        report = compute_reserve(block, basis, self.asked, plan, context)
        summary = write_reserve(report, self.asked, plan, staging, context)
        lapses = [name for name in Basis.model_fields if "lapse" in name or "surrender" in name]
        others = Basis.model_fields.keys() - {*lapses, "mortality", "mapping", "measure"}
        lines = made_by.scenario_lines(plan) | {
            "Contracts": f"{len(block.ids):,} rows, from {block.source}",
            "Basis": f"{basis.measure}; {basis.mortality.name}; "
            + made_by.changed_from_default(basis, others),
            "Lapses": made_by.changed_from_default(basis, lapses) or "None",
            "Folder": str(staging.folder),
        }
        fills = [made_by.fill(reserve_report.NAME, lines, context.warnings)]
        return Results(
            report.description,
            reserve_report.build(),
            fills + reserve_report.fills(report),
            summary,
        )
