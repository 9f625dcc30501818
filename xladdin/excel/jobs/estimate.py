"""Quick estimate, from a workbook."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Self

from xladdin.core.errors import Key, Place, Problem, collecting, refuse
from xladdin.excel.canvas import Sheet
from xladdin.excel.forms import first_place, grid_of
from xladdin.excel.jobs.base import Results
from xladdin.excel.paths import with_table_found
from xladdin.excel.sheets import estimate as sheets
from xladdin.excel.sheets import made_by
from xladdin.excel.wording import value_of
from xladdin.files.staging import Staging
from xladdin.files.workbooks import Book
from xladdin.jobs.context import Context
from xladdin.jobs.estimate.inputs import EstimateContract, EstimateOptions
from xladdin.jobs.estimate.job import estimate
from xladdin.jobs.records import write_record
from xladdin.jobs.sources import recorded


@dataclass(frozen=True)
class EstimateJob:
    OWN_SHEETS: ClassVar[Sequence[str]] = (sheets.INPUTS,)
    chosen: ClassVar[None] = None

    contract: EstimateContract
    options: EstimateOptions

    @classmethod
    def example(cls) -> Self:
        contract = EstimateContract.of(
            years=10,
            account=100_000,
            guarantee=100_000,
            rollup=0.03,
            total_fee=0.015,
            rider_fee=0.0035,
            drift=0.07,
            volatility=0.2,
            rate=0.04,
            age=70,
            sex="M",
            mortality="iam2012",
        )
        return cls(contract, EstimateOptions())

    @classmethod
    def read(cls, book: Book, context: Context) -> Self:
        grid = grid_of(book, sheets.INPUTS)
        problems: list[Problem] = []
        with collecting(problems):
            grid = with_table_found(grid, sheets.CONTRACT.cell("mortality"), context)
            contract = sheets.CONTRACT.parse(grid)
        with collecting(problems):
            options = sheets.OPTIONS.parse(grid)
        refuse(problems)
        return cls(contract, options)

    def place(self, key: Key) -> Place:
        return first_place([sheets.CONTRACT, sheets.OPTIONS], key)

    def sheets(self) -> list[Sheet]:
        return [sheets.build_inputs(self.contract, self.options), sheets.build_results()]

    def run(self, staging: Staging, context: Context) -> Results:
        terms, options = self.contract, self.options
        result = estimate(terms, options, context)
        inputs = {"contract": recorded(terms), **recorded(options)}
        write_record("estimate", {"inputs": inputs, "summary": result.summary()}, staging, context)
        lives = (
            f"{value_of(terms, 'sex')}, aged {terms.age}, on {value_of(terms, 'mortality')}"
            if terms.mortality
            else "Your death rates by year"
        )
        lines = {
            "Contract": f"Account {terms.account:,.10g}, guarantee {terms.guarantee:,.10g} "
            f"rolling up at {terms.rollup:.2%}",
            "Term": f"{terms.years} years of {terms.periods_per_year} periods",
            "Fees": f"{terms.total_fee:.2%} in all, of which {terms.rider_fee:.2%} is the rider's",
            "Market": f"Drift {terms.drift:.2%}, volatility {terms.volatility:.2%}, "
            f"discount rate {terms.rate:.2%}",
            "Mortality": lives,
            "Level": f"{options.level * 100:g}%",
            "Simulation": f"{options.paths:,} paths, seed {options.seed}",
        }
        fills = [made_by.fill(sheets.RESULTS, lines, context.warnings), *sheets.fills(result)]
        return Results(lines["Contract"], [sheets.build_results()], fills, result.summary())
