"""The tables of a basis that ask for statutory figures."""

from typing import Annotated

from xladdin.core.inputs.declaration import Input
from xladdin.core.inputs.groups import Inputs
from xladdin.core.inputs.kinds import (
    AMOUNT,
    SIGNED_AMOUNT,
    Choice,
    Rate,
    Usual,
    Whole,
)
from xladdin.data import VM21_EDITIONS
from xladdin.jobs.reserve.kinds import ByAge

LATEST_EDITION = max(VM21_EDITIONS)


# fmt: off
class StandardProjection(Inputs):
    """A second run, on the assumptions that VM-21 prescribes."""

    edition: Annotated[int, Input(
        Choice({year: str(year) for year in VM21_EDITIONS}), "Edition", "Of the Valuation Manual.",
    )] = LATEST_EDITION
    rmd_age: Annotated[int, Input(
        Whole(60, 100), "Required distributions at", "The age, for tax-qualified contracts.")] = 73
    withdrawal_rates: Annotated[dict[int, float] | None, Input(
        ByAge(), "Limits by starting age", default="each row's own, from any age")] = None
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
