"""The tables of a basis that ask for statutory figures."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any

from xladdin.core.inputs.declaration import Input
from xladdin.core.inputs.groups import Inputs
from xladdin.core.inputs.kinds import (
    AMOUNT,
    SIGNED_AMOUNT,
    Choice,
    Named,
    Rate,
    Several,
    Usual,
    Whole,
)
from xladdin.core.mortality import LAST_AGE
from xladdin.data import VM21_EDITIONS
from xladdin.jobs.reserve.terms import LIMIT

LATEST_EDITION = max(VM21_EDITIONS)


class OneOrByYear(Several):
    """One value stays a plain number."""

    @property
    def allowed(self) -> str:
        return f"{self.each.allowed}, or a list of them by projection year"

    def parse(self, raw: object, mark: str | None = None) -> Any:
        is_list = not isinstance(raw, int | float | str) and hasattr(raw, "__len__")
        if not is_list:
            return self.each.parse(raw, mark)
        values = super().parse(raw, mark)
        return values if len(values) > 1 else self.each.parse(next(iter(values), None))


class _ByAge(Named):
    allowed = "whole ages, each with a rate, such as { 55 = 0.04, 65 = 0.05 }"

    def __init__(self) -> None:
        super().__init__(replace(LIMIT, above=True))

    def convert(self, raw: Any, mark: str | None) -> dict[Any, Any]:
        if not isinstance(raw, Mapping) or not raw:
            raise ValueError("is not a group of ages and rates")
        rates = super().convert(raw, mark)
        if not all(age.isdecimal() and int(age) <= LAST_AGE for age in rates):
            raise ValueError(f"has an age that is not a whole number up to {LAST_AGE}")
        return dict(sorted((int(age), rate) for age, rate in rates.items()))


# fmt: off
class StandardProjection(Inputs):
    """A second run, on the assumptions that VM-21 prescribes."""

    edition: Annotated[int, Input(
        Choice({year: str(year) for year in VM21_EDITIONS}), "Edition", "Of the Valuation Manual.",
    )] = LATEST_EDITION
    rmd_age: Annotated[int, Input(
        Whole(60, 100), "Required distributions at", "The age, for tax-qualified contracts.")] = 73
    withdrawal_rates: Annotated[dict[int, float] | None, Input(
        _ByAge(), "Limits by starting age", default="each row's own, from any age")] = None
    cohort_bands: Annotated[int, Input(
        Whole(0, 30), "Bands of starting ages", "Two cohorts stand for each. 0 keeps every age.",
    )] = 4


class PhaseIn(Inputs):
    """The move to GOES, spread over 36 months."""

    difference: Annotated[float, Input(
        SIGNED_AMOUNT, "R1 - R2", "GOES less the AIRG, at 1 January 2026.",
        in_cell="GOES less the AIRG, at 1 January 2026. Blank for none.")]


class Capital(Inputs):
    """The C-3 charge."""

    tax_rate: Annotated[float, Input(
        Rate(0, 0.9, usual=Usual(0.05, 0.5, "tax of {}")), "Tax rate")] = 0.21
    cte_level: Annotated[float, Input(Rate(0.7, 0.9999), "CTE level")] = 0.98
    multiplier: Annotated[float, Input(
        Rate(0, 1, usual=Usual(0.05, 1, "a multiplier of {}")), "Multiplier")] = 0.25
    tax_reserve: Annotated[float | None, Input(
        AMOUNT, "Tax reserve", default="the reserve")] = None
    non_admitted_tax_assets: Annotated[float, Input(
        AMOUNT, "Non-admitted tax assets", "Deferred tax assets of this block.")] = 0.0
    # fmt: on
