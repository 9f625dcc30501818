"""The names that each range of inputs may have, from their declarations."""

from collections.abc import Iterator

from pydantic import BaseModel

from xladdin.core.inputs.declaration import declared_in
from xladdin.core.inputs.help import group_in
from xladdin.excel.functions.items import as_cell
from xladdin.excel.functions.scenarios import SETTINGS
from xladdin.jobs.estimate.inputs import EstimateContract
from xladdin.jobs.price import inputs as pricing
from xladdin.jobs.price.contract import Contract
from xladdin.jobs.reserve.basis import Basis, ReportInputs
from xladdin.jobs.reserve.terms import TERMS
from xladdin.jobs.scenarios.inputs import ScenarioInputs
from xladdin.jobs.value.market import Market

GROUPS: dict[str, type[BaseModel] | None] = {
    "inforce": None,
    "basis": Basis,
    "options": ReportInputs,
    "market": Market,
    "settings": ScenarioInputs,
    "contract": Contract,
    "price_market": pricing.Market,
    "price_mortality": pricing.Mortality,
    "estimate": EstimateContract,
}


def rows_of(name: str) -> list[list[object]]:
    """The name, the default and the help of each."""
    group = GROUPS[name]
    columns = ((key, term.default, term.help) for key, term in TERMS.items())
    rows = _declared(group, "") if group else columns
    return [list(map(as_cell, x)) for x in rows if group is not ScenarioInputs or x[0] in SETTINGS]


def _declared(group: type[BaseModel], within: str) -> Iterator[tuple[str, object, str]]:
    declared = declared_in(group)
    for name, field in group.model_fields.items():
        if inner := group_in(field.annotation):
            yield from _declared(inner, f"{within}{name}.")
        elif item := declared.get(name):
            default = "Needed" if field.is_required() else item.default or field.default
            words = filter(None, [f"{item.label}.", item.help, f"Enter {item.kind.allowed}."])
            yield within + name, None if default in ((), {}) else default, " ".join(words)
