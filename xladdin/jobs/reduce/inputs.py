"""The inputs of a reduction."""

from collections.abc import Iterator
from typing import Annotated

from xladdin.core.errors import Problem, about
from xladdin.core.inputs.declaration import Input
from xladdin.core.inputs.groups import Inputs
from xladdin.core.inputs.kinds import (
    AMOUNT,
    SEED,
    Choice,
    Flag,
    Number,
    Rate,
    Several,
    Text,
    Ticks,
    Whole,
)
from xladdin.core.names import BOND_FUNDS, EQUITY_FUNDS, FUNDS, TENOR_LABELS, TENORS
from xladdin.files.matrix_layout import MatrixLayout
from xladdin.reduction.features import FEATURES

METHODS = {
    name: name.capitalize() for name in ("significance", "pivot", "farthest", "forward", "guided")
}
MOST_PICKS = 20_000
FOR_A_MATRIX = ("column", *MatrixLayout._fields, "tail")
TAILS_IN_WORDS = {
    "upper": "The upper, where a larger outcome is worse",
    "lower": "The lower, where a smaller outcome is worse",
}

_REPORTS = {"none": "None", "method": "This method", "all": "All methods"}
_TAILS = {tail: tail.capitalize() for tail in TAILS_IN_WORDS}
_DURATION = Number(-100, 100)
_CONVEXITY = Number(-10_000, 10_000)
_BY_TENOR = Several(_DURATION, len(TENORS))


# fmt: off
class ReduceInputs(Inputs):
    method: Annotated[str | None, Input(
        Choice(METHODS), "Method", default="guided for a reserve, else forward or farthest",
    )] = None
    size: Annotated[int | None, Input(
        Whole(1, MOST_PICKS), "Size", "How many scenarios to keep.")] = None
    alpha: Annotated[float | None, Input(
        Number(0, 1, above=True), "Alpha", "For pivot, in place of a size: radius over D.",
    )] = None
    sample: Annotated[int, Input(
        Whole(2, 50_000), "Sample", "For pivot: the scenarios drawn to find D.")] = 2000
    pivot_seed: Annotated[int, Input(
        SEED, "Seed of the sample", "The same seed repeats the pivots.")] = 1
    features: Annotated[str | None, Input(
        Choice(FEATURES), "Features", default="blend; for surplus, the curve",
    )] = None
    horizon: Annotated[int | None, Input(
        Whole(1, 1800), "Horizon", "In months.", default="all; for surplus, 12")] = None
    feature_funds: Annotated[tuple[str, ...], Input(
        Ticks({fund: fund for fund in FUNDS}), "Funds", "The funds that features use.",
    )] = (*EQUITY_FUNDS, *BOND_FUNDS)
    report: Annotated[str | None, Input(
        Choice(_REPORTS), "Compare with the full set",
        default="this method; none for a reserve, as it needs a full run")] = None
    column: Annotated[str | None, Input(
        Text(), "Matrix column", "The heading or number of the outcome.", default="the last",
    )] = None
    headings: Annotated[bool | None, Input(
        Flag(), "Numbers as headings", "Whether a matrix's first row of numbers is its headings.",
    )] = None
    id_column: Annotated[str | None, Input(
        Text(), "Scenario column", "Of a matrix: a heading, a number, or none.")] = None
    time_column: Annotated[str | None, Input(
        Text(), "Time column", "Likewise, where it has a row for each scenario and time.")] = None
    tolerance: Annotated[float, Input(
        Rate(0, 1), "Tolerance", "An understatement beyond this is flagged.")] = 0.01
    model_points: Annotated[int, Input(
        Whole(25, 100_000), "Model points", "The small block that guided is steered by.")] = 1000
    weight_column: Annotated[str | None, Input(
        Text(), "Weight column", "Of a matrix's probabilities: a heading, a number, or none.",
    )] = None
    tail: Annotated[str | None, Input(
        Choice(_TAILS), "Tail", "The bad end of a matrix's outcome.", default="upper")] = None
    # fmt: on

    @property
    def layout(self) -> MatrixLayout:
        return MatrixLayout(**{name: getattr(self, name) for name in MatrixLayout._fields})

    def conflicts(self) -> Iterator[Problem]:
        if (self.size is None) == (self.alpha is None):
            yield about("size", "Give a size, or for pivot an alpha, but not both.")
        elif self.alpha and self.method not in (None, "pivot"):
            yield about("alpha", f"This is for pivot. Give {self.method} a size.")
        elif self.alpha == 1:
            yield about("alpha", "This must be below 1.")
        if not self.feature_funds:
            yield about("feature_funds", "Choose at least one fund.")


# fmt: off
class Balance(Inputs):
    """Assets and liabilities, each with a duration or with ten key-rate durations."""

    assets: Annotated[float, Input(AMOUNT, "Assets", "Market value.")]
    asset_duration: Annotated[float | None, Input(_DURATION, "Asset duration")] = None
    asset_convexity: Annotated[float, Input(_CONVEXITY, "Asset convexity")] = 0.0
    liabilities: Annotated[float, Input(AMOUNT, "Liabilities", "Market value.")]
    liability_duration: Annotated[float | None, Input(
        _DURATION, "Liability duration")] = None
    liability_convexity: Annotated[float, Input(_CONVEXITY, "Liability convexity")] = 0.0
    tenor: Annotated[str, Input(
        Choice({label: label for label in TENOR_LABELS}), "Tenor",
        "Duration and convexity act on its move.")] = "10y"
    asset_key_rates: Annotated[tuple[float, ...] | None, Input(
        _BY_TENOR, "Assets", "In place of their duration.")] = None
    liability_key_rates: Annotated[tuple[float, ...] | None, Input(
        _BY_TENOR, "Liabilities", "In place of their duration.")] = None
    # fmt: on

    def conflicts(self) -> Iterator[Problem]:
        for side in ("asset", "liability"):
            names = f"{side}_duration", f"{side}_key_rates"
            if [getattr(self, name) for name in names].count(None) != 1:
                yield about(names[0], "Give this or the ten key-rate durations, but not both.")
