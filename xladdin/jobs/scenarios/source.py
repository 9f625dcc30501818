"""What a job may ask of its scenarios, whether they are generated, read or already in memory."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

from xladdin.core.arrays import Floats, Ints
from xladdin.core.errors import Place, Problem
from xladdin.core.scenarios import PickedFor, ScenarioSet
from xladdin.jobs.context import Context, LastRun


@dataclass(frozen=True, eq=False, kw_only=True)
class Record:
    """What a report keeps of its scenarios. It holds none of their paths.

    Attributes:
        key: Words that change whenever the numbered scenarios do, to check picks against.
        is_random: False for the exclusion test, whose scenarios have no probabilities.
        inputs: The arguments that give these scenarios again, or None where none do.
        lines: Labelled lines about them, for the top of a sheet of results.
        entries: What a job's summary says of them.
        is_subset: Whether they are only part of a set, and so get no verdict on calibration.
    """

    description: str
    numbers: Ints
    weights: Floats
    key: str | None
    is_random: bool
    inputs: Mapping[str, Any] | None
    lines: Mapping[str, str]
    entries: Mapping[str, Any] = field(default_factory=dict)
    is_goes: bool = False
    is_subset: bool = False


class Source(Protocol):
    """A source of scenarios. Jobs reach one through `gate.Scenarios`, which checks what it gives.

    `numbers`, `weights`, `months` and `picked_for` are known once it is loaded, and the rest once
    it is opened. The defaults suit scenarios that exist already.

    Attributes:
        series: The tenors and funds that it has.
        bytes_worth_copying: A job that needs the paths more than once keeps its own copy of them,
            if that is no larger than this. Otherwise it asks for the blocks again.
        is_airg: Whether they are known to be the AIRG's, as xladdin's own are.
        picked_for: If the scenarios are a reduction's picks, what those were made for.
    """

    start: int | None
    months_per_step: int
    series: Sequence[str]
    key: str | None
    bytes_worth_copying: float
    numbers: Ints
    weights: Floats
    months: int
    block_size: int = 64
    stage: str = "Preparing scenarios"
    is_airg: bool
    picked_for: PickedFor | None

    def load(self, series: Sequence[str], months: int | None, context: Context) -> None:
        """Make ready these series, for these months or as many as there are."""
        return

    def block(self, rows: slice | Ints, series: Sequence[str]) -> ScenarioSet:
        """The scenarios at these positions, with at least these series. Any thread may ask."""

    def record(self, context: Context) -> Record: ...

    def place(self, name: str) -> Place:
        """What the user must change if "count", "years", "picks" or "scenarios" is at fault."""

    def home_of(self, name: str) -> str:
        """Where a series that it lacks would be."""

    def warnings_after(self, runs: Sequence[LastRun]) -> Iterable[Problem]:
        """Its inputs that seem to be left over from one of these runs."""
        return ()

    def lengthened(self, years: int) -> "Source":
        """The same scenarios run on to these years, if it can and its own years were left out."""
        return self

    def shifted(self, shift: float, context: Context) -> tuple["Source", Floats]:
        """The same scenarios from a curve moved in parallel, and each fund's immediate return."""
