"""Price, from a workbook."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar, Self

from xladdin.core.errors import Key, Place, Problem, collecting, refuse, renaming
from xladdin.core.inputs.groups import checked
from xladdin.excel import wording
from xladdin.excel.canvas import Sheet
from xladdin.excel.forms import grid_of
from xladdin.excel.jobs.base import Results
from xladdin.excel.paths import with_table_found
from xladdin.excel.sheets import equations, made_by, own_mortality, pricing
from xladdin.excel.sheets import price as results
from xladdin.files.grid import Cell, Grid
from xladdin.files.staging import Staging
from xladdin.files.workbooks import Book
from xladdin.jobs.context import Context
from xladdin.jobs.price import job
from xladdin.jobs.price.inputs import MARKET_INPUTS, METHODS, MORTALITY_INPUTS, Policy, PriceOptions
from xladdin.jobs.records import write_record
from xladdin.jobs.sources import recorded


@dataclass(frozen=True)
class PriceJob:
    """The boxes are kept as typed, so that a workbook of results has those that were not read."""

    OWN_SHEETS: ClassVar[Sequence[str]] = (pricing.NAME, equations.NAME)
    chosen: ClassVar[None] = None

    policy: Policy
    options: PriceOptions
    typed: Mapping[Cell, object]
    typed_equations: Mapping[Cell, object]

    @classmethod
    def example(cls) -> Self:
        return cls._from(Grid.holding(pricing.example()), Grid.holding(equations.example()))

    @classmethod
    def read(cls, book: Book, context: Context) -> Self:
        table = pricing.MODELS["mortality"].cell("table")
        grid = with_table_found(grid_of(book, pricing.NAME), table, context)
        return cls._from(grid, grid_of(book, equations.NAME))

    @classmethod
    def _from(cls, grid: Grid, systems: Grid) -> Self:
        typed_equations = equations.typed(systems)
        problems: list[Problem] = []
        with collecting(problems), renaming(partial(_place, typed_equations)):
            models = {part: _read_model(part, grid, systems) for part in pricing.MODELS}
            policy = Policy.of(contract=pricing.read_contract(grid), **models)
        with collecting(problems):
            options = pricing.OPTIONS.parse(grid)
        refuse(problems)
        return cls(policy, options, pricing.typed(grid), typed_equations)

    def place(self, key: Key) -> Place:
        return _place(self.typed_equations, key)

    def sheets(self) -> list[Sheet]:
        own, policy = equations.build(self.typed_equations), self.policy
        own.is_unused = "equations" not in (policy.market.model, policy.lives.model)
        return [pricing.build(self.typed), own, results.build()]

    def run(self, staging: Staging, context: Context) -> Results:
        policy, options = self.policy, self.options
        price = job.price(policy, options, context, check_by_pde=True)
        record = {"inputs": recorded(policy) | recorded(options), "summary": price.summary()}
        write_record("price", record, staging, context)
        market, lives = policy.market, policy.lives
        lines = {
            "Contract": wording.terms(policy.contract),
            "Riders": wording.riders(policy.contract),
            "Market": wording.model(market, MARKET_INPUTS[market.model]),
            "Mortality": wording.model(lives, MORTALITY_INPUTS[lives.model]),
            "Method": f"{METHODS[options.method]}, with {price.steps_per_year} steps "
            f"and {options.surrenders_per_year} surrender dates a year",
        }
        if test := price.martingale_test:
            verdict = f"The martingale test {'passes' if test.passed else 'fails'}."
            lines["Simulation"] = f"{options.paths:,} paths, seed {options.seed}. {verdict}"
        fills = [made_by.fill(results.NAME, lines, context.warnings), *results.fills(price)]
        return Results(lines["Contract"], [results.build()], fills, price.summary())


def _place(typed_equations: Mapping[Cell, object], key: Key) -> Place:
    match key:
        case (str(part), str(name), *_) if (
            part in pricing.MODELS and name not in pricing.MODELS[part].inputs
        ):
            return equations.SYSTEMS[part].place(key[1:], typed_equations)
    return pricing.place(key)


def _read_model(part: str, grid: Grid, systems: Grid) -> dict[str, Any]:
    """A model's name, and only the boxes that it reads."""
    form = pricing.MODELS[part]
    raw = form.read(grid)
    with renaming(form.place):
        model = checked("model", form.inputs["model"].kind, raw["model"])
    if model == "equations":
        raw |= equations.SYSTEMS[part].read(systems)
    if model == "table":
        raw["table"] = own_mortality.chosen(raw["table"], grid, pricing.OWN_TABLE_AT)
    return {"model": model} | {name: raw.get(name) for name in pricing.MODEL_INPUTS[part][model]}
