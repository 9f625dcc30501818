"""A run's inputs in an actuary's words, for the top of its report."""

from collections.abc import Collection, Iterable

from xladdin.core.inputs.groups import Inputs
from xladdin.display.tables import sentence
from xladdin.jobs.price.contract import Contract
from xladdin.jobs.price.inputs import PRESETS, Market, Mortality
from xladdin.jobs.reserve.basis import Basis
from xladdin.jobs.value import market as value

_LAPSES = (
    "lapse", "surrender_charge", "dynamic_lapse", "dynamic_lapse_trigger", "dynamic_lapse_slope",
    "dynamic_lapse_floor", "dynamic_lapse_ceiling",
)  # fmt: skip
_WORDED = (
    "measure", "mortality", "mortality_multiple", "improvement", "discount_spread", "discount_rate",
    "expense_per_contract", "expense_inflation", "expense_rate",
)  # fmt: skip


def value_of(inputs: Inputs, name: str) -> str:
    return inputs.declared()[name].kind.words(getattr(inputs, name))


def _labelled(inputs: Inputs, names: Iterable[str]) -> list[str]:
    """Such as "roll-up rate 2%". A word in capitals, such as PIMR, stays so."""

    def label(name: str) -> str:
        words = inputs.declared()[name].label.split()
        return " ".join(word if word.isupper() and word[1:] else word.lower() for word in words)

    return [f"{label(name)} {value_of(inputs, name)}" for name in names]


def _changed(inputs: Inputs, but: Iterable[str] = ()) -> list[str]:
    fields = type(inputs).model_fields
    names = (name for name in inputs.declared() if getattr(inputs, name) != fields[name].default)
    return _labelled(inputs, (name for name in names if name not in but))


def assumptions(basis: Basis, guardrail_binds: Collection[bool] = ()) -> str:
    """All but the lapses. An input with no phrase of its own is given by its label.

    `guardrail_binds` has an answer for each set of scenarios.
    """
    said = {name: value_of(basis, name) for name in _WORDED if getattr(basis, name)}
    mortality = said["mortality"] + " improved by Scale G2" * (basis.improvement == "g2")
    if basis.mortality_multiple != 1:
        mortality = f"{basis.mortality_multiple * 100:.10g}% of {mortality}"
    discount = "the 1-year yield"
    if basis.discount_rate is not None:
        discount = value_of(basis, "discount_rate")
    elif basis.discount_spread:
        by_year = " by year" * isinstance(basis.discount_spread, tuple)
        discount += f" plus {said['discount_spread']}{by_year}"
    if any(guardrail_binds):
        guarded = f"the 1-year yield plus the guardrail's {value_of(basis, 'guardrail_spread')}"
        other = "and not" if all(guardrail_binds) else "on one set, and on the other"
        discount = f"{guarded}, {other} {discount.removeprefix('the 1-year yield ')}"
    expenses = [f"{said['expense_rate']} of the account"] if basis.expense_rate else []
    if basis.expense_per_contract:
        rising = f" rising {said['expense_inflation']} a year" if basis.expense_inflation else ""
        expenses.insert(0, f"{said['expense_per_contract']} a contract{rising}")
    parts = [
        said["measure"],
        f"mortality {mortality}",
        f"discounted at {discount}",
        f"expenses {' and '.join(expenses)}" if expenses else "no expenses",
    ]
    parts += [f"segments {', '.join(basis.segments)}"] * bool(basis.segments)
    if hedge := basis.hedging:
        parts.append(", ".join(_labelled(hedge, (x for x in hedge.declared() if x != "market"))))
    worded = ("segments", *_WORDED, *_LAPSES, *["guardrail_spread"] * any(guardrail_binds))
    return "; ".join([*parts, *_changed(basis, but=worded)])


def lapses(basis: Basis) -> str:
    parts = [f"{value_of(basis, 'lapse')} by policy year" if basis.lapse else "None"]
    if basis.dynamic_lapse:
        parts.append(f"dynamic, with {', '.join(_labelled(basis, _LAPSES[3:]))}")
    if basis.surrender_charge:
        parts.append(f"surrender charges {value_of(basis, 'surrender_charge')}")
    return "; ".join(parts)


def market(given: value.Market) -> str:
    key = next(key for key in value.CURVE_KEYS if getattr(given, key) is not None)
    rates = f"{len(given.forwards)} forward rates" if given.forwards else _labelled(given, [key])[0]
    kind = value.VOLATILITY
    funds = ", ".join(f"{fund} {kind.words(each)}" for fund, each in given.volatility.items())
    others = _changed(
        given, but=("start", "volatility", "correlations", "paths", *value.CURVE_KEYS)
    )
    own = ["your own correlations"] * bool(given.correlations)
    return sentence("; ".join([rates, *others, f"volatility {funds}", *own]))


def terms(contract: Contract) -> str:
    return sentence(", ".join(_changed(contract)))


def riders(contract: Contract) -> str:
    parts = []
    for name, rider in contract:
        if isinstance(rider, Inputs):
            title = "Surrender penalty" if name == "penalty" else name.upper()
            ratchets = getattr(rider, "base", "") == "ratchet"
            names = [
                name for name, value in rider if value and (ratchets or name != "ratchets_per_year")
            ]
            parts.append(f"{title}: {', '.join(_labelled(rider, names)).lower()}")
    return "; ".join(parts) or "None"


def model(inputs: Market | Mortality, read: Iterable[str]) -> str:
    """A model's name, and the values that it `read`."""
    if inputs.model in PRESETS:
        return f"The preset {inputs.model}"
    if inputs.model == "equations":
        return "Your own, on the sheet Equations"
    given = ", ".join(_labelled(inputs, (name for name in read if getattr(inputs, name))))
    return sentence(given) if inputs.model == "table" else f"{inputs.model.title()}: {given}"
