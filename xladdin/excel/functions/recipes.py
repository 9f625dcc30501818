"""The inputs that each kind of handle keeps. They are checked when the handle is made."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

from xladdin.core.errors import InputError, about
from xladdin.excel.functions.declaration import call_context
from xladdin.excel.functions.store import STORE
from xladdin.excel.registered import Registered
from xladdin.jobs.context import Context
from xladdin.jobs.reserve import job as reserving
from xladdin.jobs.reserve.basis import Basis, ReportInputs
from xladdin.jobs.reserve.inforce import InForce
from xladdin.jobs.reserve.report import Reserve
from xladdin.jobs.scenarios.choice import Chosen
from xladdin.jobs.scenarios.opening import open_source
from xladdin.jobs.scenarios.source import Record, Source
from xladdin.jobs.summary import job as summarising
from xladdin.jobs.value import report as values
from xladdin.jobs.value.job import ValueInputs, compute_value
from xladdin.jobs.value.market import Market
from xladdin.reserves.projection import on_threads


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """`notes` are the warnings that checking gave. `TABLES` are all that its result may have."""

    KIND: ClassVar[str]
    MADE_BY: ClassVar[str]
    TABLES: ClassVar[Sequence[str]]

    notes: tuple[str, ...]

    def sets(self) -> Iterator["SetRecipe"]:
        raise NotImplementedError

    def make(self, context: Context) -> Any:
        raise NotImplementedError

    def finish(self, result: Any, context: Context) -> Any:
        """The result with the items that take more work; or itself, if it has them all."""
        return result

    def check_files(self) -> None:
        for each in self.sets():
            each.check()


@dataclass(frozen=True, kw_only=True)
class SetRecipe(Recipe):
    KIND, MADE_BY, TABLES = "scenarios", "SCENARIO_SET", summarising.TABLES

    chosen: Chosen
    start: int | None
    key: str | None = None

    def sets(self) -> Iterator["SetRecipe"]:
        yield self

    def check(self, used: Record | None = None) -> None:
        if self.key:
            read = used.entries["outside"]["sha256"] if used else None
            Registered.under(self.key).check(read)

    def open(self, context: Context) -> Source:
        """Its paths are made again when they are needed, which keeps a result small."""
        chosen = self.chosen
        if self.key:
            chosen = chosen.changed(scenarios=Registered.under(self.key).path)
        source = open_source(chosen, context)
        source.bytes_worth_copying = 0
        return source

    def make(self, context: Context) -> summarising.Summary:
        summary = summarising.summarise(self.open(context), context)
        self.check(summary.used)
        return summary


@dataclass(frozen=True, kw_only=True)
class ReserveRecipe(Recipe):
    KIND, MADE_BY, TABLES = "reserve", "VA_RESERVE", reserving.TABLES

    inforce: InForce
    basis: Basis
    scenarios: SetRecipe
    asked: ReportInputs
    compared: SetRecipe | None

    def sets(self) -> Iterator[SetRecipe]:
        return filter(None, (self.scenarios, self.compared))

    def make(self, context: Context) -> Reserve:
        inputs = reserving.ReserveInputs(
            inforce=self.inforce,
            basis=self.basis,
            asked=self.asked,
            scenarios=self.scenarios.open(context),
            compared=self.compared.open(context) if self.compared else None,
        )
        reserve = reserving.project_reserve(inputs, context, on_threads)
        for each, run in zip(self.sets(), filter(None, (reserve, reserve.second)), strict=True):
            each.check(run.used)
        return reserve

    def finish(self, result: Reserve, context: Context) -> Reserve:
        if "contracts" in result.tables:
            return result
        context = replace(context, warnings=list(result.warnings))
        return reserving.explained(result, self.asked, context, on_threads)


@dataclass(frozen=True, kw_only=True)
class ValueRecipe(Recipe):
    KIND, MADE_BY, TABLES = "value", "VA_VALUE", values.TABLES

    inforce: InForce
    basis: Basis
    market: Market | None
    greeks: bool
    scenarios: SetRecipe | None

    def sets(self) -> Iterator[SetRecipe]:
        return filter(None, [self.scenarios])

    def make(self, context: Context) -> values.FairValue:
        inputs = ValueInputs(
            inforce=self.inforce,
            basis=self.basis,
            market=self.market,
            greeks=self.greeks,
            scenarios=self.scenarios.open(context) if self.scenarios else None,
        )
        value = compute_value(inputs, context)
        if self.scenarios:
            self.scenarios.check(value.used)
        return value


_KINDS = {kind.KIND: kind for kind in (SetRecipe, ReserveRecipe, ValueRecipe)}


def recipe_of(handle: str, argument: str, *wanted: type[Recipe]) -> Any:
    """Of any kind, unless some are `wanted`. Any files that it rests on are as they were."""
    kind, wanted = _KINDS.get(handle.partition(":")[0]), wanted or (*_KINDS.values(),)
    if kind not in wanted:
        what = f"a handle from {kind.MADE_BY}" if kind else "no handle"
        makers = " or ".join(each.MADE_BY for each in wanted)
        raise InputError(about(argument, f"This is {what}. Give the cell that has {makers}."))
    if not (recipe := STORE.recipe(handle)):
        why = "This handle is not known now, as after reopening the workbook or a Restart."
        raise InputError(about(argument, f"{why} Press Ctrl+Alt+F9."))
    recipe.check_files()
    return recipe


def result_of(handle: str, recipe: Recipe, is_whole: bool = False) -> Any:
    """From the store, or else made now. Its warnings become the call's notes."""
    context = replace(call_context(), warnings=list(recipe.notes))
    result = kept = STORE.result(handle)
    if result is None:
        result = recipe.make(context)
    if is_whole:
        result = recipe.finish(result, context)
    if result is not kept:
        STORE.keep_result(handle, result)
    call_context().warnings.extend(result.warnings)
    return result
