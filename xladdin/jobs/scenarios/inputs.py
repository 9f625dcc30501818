"""The inputs that choose generated scenarios."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from pydantic import InstanceOf, PlainSerializer, SkipValidation

from xladdin.airg.history import YIELD, History
from xladdin.airg.parameters import Parameters
from xladdin.core.errors import Argument, Problem, about, renaming
from xladdin.core.inputs.declaration import Input
from xladdin.core.inputs.groups import OpenEnded
from xladdin.core.inputs.kinds import SEED, Choice, Kind, Month, Rate, Several, Whole
from xladdin.core.names import MOST_SCENARIOS, MOST_YEARS, SUBSET_SIZES, TENORS
from xladdin.files import treasury
from xladdin.files.grid import Cell, Grid
from xladdin.files.subset_lists import Numbers, numbers_in, read_lists
from xladdin.files.tables import grids_from, read_grids
from xladdin.jobs.scenarios.picks import PicksSource
from xladdin.jobs.sources import group_from, is_path

ACADEMY_COUNT = 10_000

DEFAULT_SEED = 1

SETS = {
    "full": "Full set",
    **{str(size): f"Subset of {size}" for size in SUBSET_SIZES},
    "exclusion": "Exclusion test",
}


class _ParameterSource(Kind):
    allowed = "a TOML file, a dictionary or Parameters"

    def convert(self, raw: Any, mark: str | None) -> Any:
        with renaming(lambda key: Argument(key[1:])):
            return group_from(Parameters, raw, "parameters")


class _HistorySource(Kind):
    allowed = "a file of Treasury yields, or its rows with their headings"

    def convert(self, raw: Any, mark: str | None) -> History:
        if isinstance(raw, History):
            return raw
        grids = grids_from(raw, "history")
        shipped = treasury.shipped_history()
        curves, passed_over = treasury.read_curves(grids, shipped.last)
        return replace(treasury.extend(shipped, curves, grids[0].source), passed_over=passed_over)


class _SubsetSource(Kind):
    allowed = "a file of scenario numbers, or a list of them"

    def convert(self, raw: Any, mark: str | None) -> list[Numbers]:
        if is_path(raw):
            return read_lists(read_grids(Path(raw), is_ragged=True), MOST_SCENARIOS)
        lists = []
        for numbers in raw if _is_nested(raw) else [raw]:
            column = [[number] for number in numbers] if isinstance(numbers, Iterable) else []
            cells = [Cell(row, 0) for row in range(len(column))]
            lists.append(numbers_in(Grid(column, "subset_list"), cells, MOST_SCENARIOS))
        if not all(lists):
            raise ValueError("lists no scenarios")
        return lists


def _is_nested(raw: Any) -> bool:
    first = next(iter(raw), None) if hasattr(raw, "__len__") else None
    return isinstance(first, Iterable) and not isinstance(first, str)


class ScenarioInputs(OpenEnded):
    """Which scenarios to generate."""

    start: Annotated[int, Input(Month(), "Start month", "Month 0, as YYYYMM.")]
    curve: Annotated[
        tuple[float, ...] | None,
        Input(
            Several(YIELD, len(TENORS)),
            "Starting curve",
            "Ten par yields, 3 months to 30 years.",
            default="the history's",
        ),
    ] = None
    mrp: Annotated[
        float | None,
        Input(
            Rate(0, 0.25, above=True),
            "Mean reversion point",
            "Of the 20-year rate.",
            default="the history's",
        ),
    ] = None
    years: Annotated[int, Input(Whole(1, MOST_YEARS), "Years", "Years to project, 1 to 150.")] = 30
    soft_cap: Annotated[
        int,
        Input(
            Choice({2016: "2016 and later", 2015: "2015 and before"}),
            "Soft cap",
            "The AIRG moved its soft cap in April 2016.",
        ),
    ] = 2016
    set: Annotated[
        str, Input(Choice(SETS), "Scenarios", "All, a subset, or the 16 test scenarios.")
    ] = "full"
    picked_at: Annotated[
        int | None,
        Input(Month(), "Subset picked at", "YYYYMM of an old run's lists.", default="this run"),
    ] = None
    subset_list: Annotated[
        tuple[Numbers, ...] | None,
        Input(_SubsetSource(), "Subset list", "A file that lists the scenario numbers to run."),
    ] = None
    picks: Annotated[
        SkipValidation[dict[int, float]] | None,
        Input(PicksSource(), "Picks", "The picks.csv of a reduction: scenarios with weights."),
    ] = None
    count: Annotated[
        int | None,
        Input(Whole(1, MOST_SCENARIOS), "Count", default="the Academy's 10,000"),
    ] = None
    seed: Annotated[
        int | None,
        Input(SEED, "Seed", "With a seed or a count, the draws are not the AIRG's."),
    ] = None
    parameters: Annotated[
        Parameters,
        Input(_ParameterSource(), "Parameters", "A TOML file of parameters to change."),
    ] = Parameters()
    history: Annotated[
        SkipValidation[InstanceOf[History]] | None,
        Input(_HistorySource(), "History", "A file of Treasury yields to add to the history."),
        PlainSerializer(treasury.own_rows, when_used="json-unless-none"),
    ] = None

    @property
    def full_count(self) -> int:
        """The size of the full set, from which any subset comes."""
        return self.count or ACADEMY_COUNT

    @property
    def philox_seed(self) -> int | None:
        """The second generator's seed, or None where the draws are the Academy's."""
        if self.seed is None and self.full_count != ACADEMY_COUNT:
            return DEFAULT_SEED
        return self.seed

    @property
    def subset_size(self) -> int | None:
        return int(self.set) if self.set.isdigit() else None

    @property
    def listed(self) -> Numbers | None:
        """The given list that has the chosen set's size."""
        lists = (tuple(self.picks),) if self.picks else self.subset_list or ()
        size = None if self.picks else self.subset_size
        return next((numbers for numbers in lists if size in (None, len(numbers))), None)

    def conflicts(self) -> Iterator[Problem]:
        if self.picks and max(self.picks) > self.full_count:
            yield about(
                "picks", f"Scenario {max(self.picks)} is not among the {self.full_count:,}."
            )
        if self.picks and self.subset_list:
            yield about("picks", "Give these or a subset list, but not both.")
        elif self.set == "exclusion":
            for name in ("picked_at", "subset_list", "picks", "count", "seed"):
                if getattr(self, name) is not None:
                    yield about(name, "The exclusion test has 16 fixed scenarios. Leave this out.")
        elif self.subset_list:
            yield from self._list_conflicts(self.subset_list)
        elif self.picked_at and not self.subset_size:
            yield about("picked_at", "This applies to a subset. Choose 1000, 500, 200 or 50 too.")
        elif (self.subset_size or 0) > self.full_count:
            yield about("set", f"A subset of {self.set} cannot come from {self.count} scenarios.")

    def _list_conflicts(self, lists: tuple[Numbers, ...]) -> Iterator[Problem]:
        sizes = " and ".join(str(len(numbers)) for numbers in lists)
        if self.picked_at:
            yield about("picked_at", "The subset is listed already. Give the list or the month.")
        if self.listed is None:
            yield about("subset_list", f"This lists {sizes} scenarios, but the set has {self.set}.")
        elif sum(self.subset_size in (None, len(numbers)) for numbers in lists) > 1:
            yield about("subset_list", f"This has lists of {sizes}. The set must match just one.")
        elif max(self.listed) > self.full_count:
            message = f"Scenario {max(self.listed)} is not among the {self.full_count:,}."
            yield about("subset_list", message)
