"""Reduce, from a workbook."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import ClassVar, Self

from xladdin.core.errors import InputError, Key, Place, Problem, collecting, refuse
from xladdin.display.tables import sentence
from xladdin.excel.canvas import Sheet
from xladdin.excel.forms import first_place, grid_of
from xladdin.excel.jobs import scenarios
from xladdin.excel.jobs.base import Results
from xladdin.excel.jobs.reserve import ReserveJob
from xladdin.excel.jobs.scenarios import ScenarioSheets
from xladdin.excel.paths import file_to_read
from xladdin.excel.sheets import demonstration, made_by, picks, reduction
from xladdin.excel.sheets.reduction import BALANCE, INPUTS, PURPOSE, Purpose
from xladdin.files.grid import Grid
from xladdin.files.result_tables import rows_of
from xladdin.files.staging import Staging
from xladdin.files.workbooks import Book
from xladdin.jobs.context import Context
from xladdin.jobs.reduce import job, subjects
from xladdin.jobs.reduce.choosing import matrix_subject, scenario_subject
from xladdin.jobs.reduce.inputs import FOR_A_MATRIX, TAILS_IN_WORDS, Balance, ReduceInputs
from xladdin.jobs.reduce.matrix_subject import MatrixSubject
from xladdin.jobs.reduce.reserve_subject import ReserveSubject
from xladdin.jobs.scenarios.choice import Chosen
from xladdin.jobs.scenarios.opening import open_source
from xladdin.reduction.features import FEATURES


@dataclass(frozen=True)
class Reduce:
    OWN_SHEETS: ClassVar[Sequence[str]] = (reduction.NAME,)

    chosen: ScenarioSheets
    purpose: Purpose
    inputs: ReduceInputs
    balance: Balance | None
    reserve: ReserveJob | None = None
    pasted: Grid = Grid([])  # noqa: RUF009

    @classmethod
    def example(cls) -> Self:
        balance = Balance(
            assets=1_100_000_000,
            asset_duration=7,
            asset_convexity=70,
            liabilities=1_000_000_000,
            liability_duration=10,
            liability_convexity=150,
        )
        inputs = ReduceInputs(size=200, report="all")
        return cls(ScenarioSheets.example(), Purpose(), inputs, balance)

    @classmethod
    def read(cls, book: Book, context: Context) -> Self:
        grid = grid_of(book, reduction.NAME)
        purpose, balance, reserve, pasted = PURPOSE.parse(grid), None, None, Grid([])
        problems: list[Problem] = []
        with collecting(problems):
            inputs = INPUTS.parse(grid)
        with collecting(problems) if purpose.purpose == "surplus" else suppress(InputError):
            balance = BALANCE.parse(grid)
        with collecting(problems):
            if purpose.purpose == "reserve":
                reserve = ReserveJob.read(book, context, with_picks=False)
                chosen = reserve.chosen
            else:
                chosen = ScenarioSheets.read(book, context, with_picks=False)
        with collecting(problems) if purpose.purpose == "matrix" else suppress(InputError):
            file = file_to_read(purpose.file, PURPOSE.place(("file",)), context)
            purpose = purpose.changed(file=file)
        refuse(problems)
        if purpose.purpose == "matrix" and not purpose.file:
            pasted = grid_of(book, reduction.MATRIX)
        return cls(chosen, purpose, inputs, balance, reserve, pasted)

    def place(self, key: Key) -> Place:
        otherwise = self.reserve.place if self.reserve else scenarios.place
        return first_place([INPUTS, BALANCE], key, otherwise)

    def sheets(self) -> list[Sheet]:
        of_reserve = self.reserve.sheets() if self.reserve else []
        return [
            *(sheet for sheet in of_reserve if not sheet.holds_results),
            reduction.build(self.purpose, self.inputs, self.balance),
            reduction.build_matrix(self.pasted),
            demonstration.build(),
            picks.build(),
        ]

    def _scenario_inputs(self) -> Chosen:
        if self.reserve:
            return self.reserve.scenarios
        if self.purpose.purpose != "surplus" or self.chosen.read_instead:
            return self.chosen.in_use
        years = -(-(self.inputs.horizon or 12) // 12)
        whole_set = {"set": "full", "picked_at": None, "subset_list": None}
        return self.chosen.inputs.changed(**whole_set, count=self.purpose.curves, years=years)

    def _subject(self, context: Context) -> subjects.Subject:
        if self.purpose.purpose == "matrix":
            return matrix_subject(self.inputs, context, self.purpose.file or self.pasted)
        source = open_source(self._scenario_inputs(), context)
        # A user changes Reduce for, and leaves the matrix's cells as they are.
        inputs = self.inputs.changed(**dict.fromkeys(FOR_A_MATRIX))
        if self.reserve:
            inforce, basis = self.reserve.contracts, self.reserve.basis
            return scenario_subject(inputs, context, source, inforce=inforce, basis=basis)
        balance = self.balance if self.purpose.purpose == "surplus" else None
        return scenario_subject(inputs, context, source, balance=balance)

    def run(self, staging: Staging, context: Context) -> Results:
        subject = self._subject(context)
        picked, summary = job.stage_picks(subject, staging)
        lines = {"Matrix": subject.describe()}
        details = [f"{key.replace('_', ' ')} {x:.4g}" for key, x in picked.details.items()]
        if isinstance(subject, subjects.ScenarioSubject):
            lines = dict(subject.record.lines)
            details.append(
                f"distances on {FEATURES[subject.feature_kind].lower()}, to month {subject.horizon}"
            )
        if isinstance(subject, ReserveSubject):
            details.append(subject.guide_in_words)
        compared, is_matrix = "report" in picked.tables, self.purpose.purpose == "matrix"
        outcome = subject.outcome_name if is_matrix else sentence(subject.outcome_name)
        lines |= {
            "Picks": "; ".join([f"{len(picked):,} by {picked.method}", *details]),
            "Good for": summary["good_for"],
            **({"Tail": TAILS_IN_WORDS[summary["tail"]]} if is_matrix else {}),
            "Outcome": outcome if compared else "Not compared with the full set",
            "Folder": str(staging.folder),
        }
        fills = [
            made_by.made_up(demonstration.NAME, summary.get("made_up")),
            made_by.fill(demonstration.NAME, lines, context.warnings),
            *demonstration.fills(picked),
            *picks.fills(rows_of(picked.columns), summary["picked_from"], picked.picked_for),
        ]
        sheets = [demonstration.build(is_matrix), picks.build()]
        copies = partial(self._copies, subject)
        return Results(summary["description"], sheets, fills, summary, copies=copies)

    def _copies(self, subject: subjects.Subject) -> list[Sheet]:
        if self.reserve and isinstance(subject, ReserveSubject):
            return self.reserve.copies(subject.inforce)
        if isinstance(subject, MatrixSubject) and (read := subject.matrix.cells_read):
            return [reduction.build_matrix(read.of(self.pasted))]
        return []
