"""From a function's arguments to a handle. The same arguments give the same one in any function."""

from collections.abc import Callable
from typing import Any

from xladdin.core.errors import InputError, about, refuse, renaming
from xladdin.core.inputs.values import is_blank, spelling
from xladdin.excel.functions.declaration import call_context
from xladdin.excel.functions.recipes import Recipe, ReserveRecipe, SetRecipe, ValueRecipe, recipe_of
from xladdin.excel.functions.scenarios import inputs_from, with_mortality
from xladdin.excel.functions.store import STORE, handle_of
from xladdin.excel.functions.suspect_blocks import refuse_if_suspect, without_accept
from xladdin.excel.registered import Registered
from xladdin.files.grid import Rows
from xladdin.jobs.reserve.basis import Basis, ReportInputs
from xladdin.jobs.reserve.inforce import InForce, read_inforce
from xladdin.jobs.scenarios.choice import OutsideInputs
from xladdin.jobs.scenarios.opening import open_source
from xladdin.jobs.sources import group_from, hedge_markets
from xladdin.jobs.value.job import for_a_value, in_the_market, start_for
from xladdin.jobs.value.market import Market


def _kept(kind: type[Recipe], inputs: object, fields: Callable[[], dict[str, Any]]) -> str:
    """`fields` checks the inputs, unless the store has them already."""
    handle, notes = handle_of(kind.KIND, inputs), call_context().warnings
    if recipe := STORE.recipe(handle):
        recipe.check_files()
        notes.extend(note for note in recipe.notes if note not in notes)
    else:
        checked = fields()
        STORE.keep_recipe(handle, kind(**checked, notes=tuple(notes)))
    return handle


def set_handle(**given: Any) -> str:
    def fields() -> dict[str, Any]:
        rest = dict(given)
        if picks := rest.get("picks"):
            is_headed = any(isinstance(cell, str) and not is_blank(cell) for cell in picks[0])
            rest["picks"] = picks if is_headed else [["scenario", "weight"], *picks]
        key = rest.pop("files", None)
        chosen = _outside(key, **rest) if key else inputs_from(**rest)
        return {"chosen": chosen, "key": key, "start": open_source(chosen, call_context()).start}

    return _kept(SetRecipe, sorted(given.items()), fields)


def _outside(key: str, settings: dict[str, Any] | None = None, **given: Any) -> OutsideInputs:
    (files := Registered.under(key)).check()
    message = "This is for generated scenarios, and these are read from files. Leave it out."
    refuse(about(name, message) for name in ("curve", "mrp") if name in given)
    funds = {}
    for name, value in (settings or {}).items():
        group, _, fund = name.partition(".")
        if spelling(group) != spelling("goes_funds"):
            raise InputError(about(("settings", name), message))
        funds[fund] = value
    return OutsideInputs.of(scenarios=files.path, goes_funds=funds, **given)


def _set(handle: str | None, argument: str) -> Any:
    if recipe := handle and recipe_of(handle, argument, SetRecipe):
        notes = call_context().warnings
        notes.extend(note for note in recipe.notes if note not in notes)
    return recipe


def _basis(given: dict[str, Any], mortality: Rows | None) -> Basis:
    for keys, key in hedge_markets(given):
        if not isinstance(keys[key], dict):
            message = "No formula reads a file. Give its keys, such as hedging.market.rate."
            raise InputError(about(("basis", "hedging", "market"), message))
    return group_from(Basis, with_mortality("basis", without_accept(given)[0], mortality), "basis")


def _block(cells: Rows, given: dict[str, Any], basis: Basis, start: int | None) -> InForce:
    block = read_inforce(cells, basis, start, call_context())
    refuse_if_suspect(block, cells, without_accept(given)[1])
    return block


def reserve_handle(
    inforce: Rows,
    basis: dict[str, Any],
    scenarios: str,
    options: dict[str, Any] | None = None,
    compare_with: str | None = None,
    mortality: Rows | None = None,
) -> str:
    def fields() -> dict[str, Any]:
        assumed, first = _basis(basis, mortality), _set(scenarios, "scenarios")
        return {
            "inforce": _block(inforce, basis, assumed, first.start),
            "basis": assumed,
            "scenarios": first,
            "asked": group_from(ReportInputs, options or {}, "options"),
            "compared": _set(compare_with, "compare_with"),
        }

    inputs = inforce, basis, scenarios, options, compare_with, mortality
    return _kept(ReserveRecipe, inputs, fields)


def value_handle(
    inforce: Rows,
    basis: dict[str, Any],
    market: dict[str, Any] | None = None,
    greeks: bool = False,
    scenarios: str | None = None,
    mortality: Rows | None = None,
) -> str:
    def fields() -> dict[str, Any]:
        assumed, own = _basis(basis, mortality), _set(scenarios, "scenarios")
        quoted = None if market is None and own else group_from(Market, market or {}, "market")
        start = start_for(assumed, quoted, own and own.start)
        block = _block(inforce, basis, for_a_value(assumed), start)
        if quoted and not own:
            with renaming(in_the_market):
                quoted.require_volatility(block.contracts.funds_held)
        return {
            "inforce": block,
            "basis": assumed,
            "market": quoted,
            "greeks": greeks,
            "scenarios": own,
        }

    return _kept(ValueRecipe, (inforce, basis, market, greeks, scenarios, mortality), fields)
