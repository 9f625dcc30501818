"""The arguments that choose scenarios, which many functions share."""

from functools import partial
from typing import Any

from xladdin.airg.history import YIELD, History, december_before
from xladdin.airg.parameters import Parameters
from xladdin.core.errors import Argument as Named
from xladdin.core.errors import InputError, Key, about, refuse, renaming
from xladdin.core.inputs.groups import checked
from xladdin.core.inputs.kinds import Choice, Month
from xladdin.core.inputs.values import spelling
from xladdin.excel.functions.arguments import Argument, line, one, pairs, raw
from xladdin.excel.functions.declaration import call_context
from xladdin.files.grid import Rows
from xladdin.files.mortality import SHIPPED_TABLES, VM21
from xladdin.files.treasury import shipped_history
from xladdin.jobs.scenarios.generated import Generated
from xladdin.jobs.scenarios.inputs import ScenarioInputs
from xladdin.jobs.sources import with_a_table

_DECLARED = ScenarioInputs.declared()
SETTINGS = ("soft_cap", "set", "picked_at", "count", "seed")

START = Argument("start", "Month 0, as YYYYMM or a date.", one(Month()))
HISTORY = Argument("history", "More months: a table headed year, month, 3m ... 30y.", raw).or_else(
    "the shipped history"
)
MARKET = (
    Argument("years", "Years to project, 1 to 150.", one(_DECLARED["years"].kind)).or_else("30"),
    Argument("curve", "Ten starting par yields.", line(YIELD)).or_else("the history's"),
    Argument("mrp", "The mean reversion point.", one(_DECLARED["mrp"].kind)).or_else(
        "the history's"
    ),
    Argument(
        "settings",
        f"Two columns of names and values: {', '.join(SETTINGS)}, or a parameter such as Beta1 or "
        "us.tau.",
        pairs,
        optional=True,
    ),
)


def source_from(**given: Any) -> Generated:
    return Generated(inputs_from(**given), call_context())


def inputs_from(settings: dict[str, Any] | None = None, **given: Any) -> ScenarioInputs:
    """A function's scenarios. No input names a file: opening a workbook must not read one."""
    known = {spelling(name): name for name in SETTINGS}
    parameters: dict[str, dict[str, Any]] = {}
    chosen = {}
    for key, value in (settings or {}).items():
        group, _, name = key.rpartition(".")
        if spelling(key) in known:
            chosen[known[spelling(key)]] = value
        else:
            parameters.setdefault(group or "rates", {})[name] = value
    clashes = chosen.keys() & given.keys()
    refuse(about("settings", f"This function sets {name} itself.") for name in sorted(clashes))
    if parameters:
        given["parameters"] = Parameters.of(**parameters)
    inputs = ScenarioInputs(**chosen, **given)
    if inputs.mrp is None and inputs.curve:
        require_december(shipped_history(), inputs.start, "Give the MRP too.")
    return inputs


def with_mortality(
    name: str, given: dict[str, Any], table: Rows | None, field: str = "mortality"
) -> dict[str, Any]:
    """Named values, with the table if there is one. They may name a shipped table, but no file."""
    shipped = Choice({table: table for table in (*SHIPPED_TABLES, VM21)})
    for within, keys in with_a_table(given):
        for key in (key for key in keys if spelling(key) == field):
            with renaming(partial(_named, (name, *within))):
                checked(key, shipped, keys[key])
    return given | ({field: table} if table else {})


def _named(outer: Key, inner: Key) -> Named:
    return Named((*outer, *inner))


def require_december(history: History, start: int, advice: str) -> None:
    """An older MRP would be a wrong figure, and a note on it could be missed."""
    if december_before(start) not in history:
        message = f"The history lacks December {start // 100 - 1}, which sets the MRP. {advice}"
        raise InputError(about("start", message))
