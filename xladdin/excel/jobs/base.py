"""What a job must offer to be run from a workbook."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol, Self

from xladdin.core.errors import Key, Place
from xladdin.excel.canvas import Fill, Sheet
from xladdin.excel.jobs.scenarios import ScenarioSheets
from xladdin.files.staging import Staging
from xladdin.files.workbooks import Book
from xladdin.jobs.context import Context


@dataclass(frozen=True)
class Results:
    """What a run puts in the workbook.

    Attributes:
        sheets: The sheets of results, empty, with the one to show first.
        outdated: Sheets that an earlier run of this job may have filled, and this one does not.
        emptied: Likewise, as fills, for such a sheet whose headings must stay.
        copies: Makes a results workbook's copy of each pasted table, with only what was read.
        summary: The run in plain values, as --json prints it.
    """

    description: str
    sheets: Sequence[Sheet]
    fills: Sequence[Fill]
    summary: Mapping[str, Any]
    outdated: Sequence[str] = ()
    emptied: Sequence[Fill] = ()
    copies: Callable[[], Sequence[Sheet]] = list


class WorkbookJob(Protocol):
    """A job's validated inputs."""

    OWN_SHEETS: ClassVar[Sequence[str]]
    """Input sheets that no other job has. The ribbon adds them to a workbook that lacks them."""

    @property
    def chosen(self) -> ScenarioSheets | None:
        """The scenario set, for a job that has one. Jobs share its sheets."""

    @classmethod
    def example(cls) -> Self:
        """The inputs of a new workbook."""

    @classmethod
    def read(cls, book: Book, context: Context) -> Self:
        """The workbook's inputs, or an InputError with all that is wrong in them."""

    def place(self, key: Key) -> Place:
        """The cell of an input."""

    def sheets(self) -> list[Sheet]:
        """This job's own sheets of inputs, filled in, and its sheets of results, empty."""

    def run(self, staging: Staging, context: Context) -> Results:
        """Compute, and stage the files for the caller to commit."""
