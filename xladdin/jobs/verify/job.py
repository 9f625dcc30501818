"""Whether an output folder's files are those of its record, and whether they can be made again."""

import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from xladdin.core.errors import Argument, XladdinError
from xladdin.core.version import VERSION
from xladdin.display.tables import Row, Tabulated
from xladdin.files import disk, run_record
from xladdin.files.ledger import is_same_file, new_ledger
from xladdin.files.result_tables import EMPTY_TABLE
from xladdin.files.run_record import Run
from xladdin.files.staging import Staging
from xladdin.files.text import read_bytes, readable
from xladdin.jobs.context import Context
from xladdin.jobs.verify import file_differences, record_differences
from xladdin.jobs.verify.columns import TEXT
from xladdin.jobs.verify.repeat import InputLocations, Repeat, copies_of, repeats_of

_MISSING = "is missing."


class CheckedRun(NamedTuple):
    """One of a folder's runs.

    Attributes:
        findings: What has changed, or why the run cannot be repeated. It is empty if all agrees.
        identical: Whether the repeat gave the same bytes, and not only the same to nine digits.
    """

    job: str
    finished: str
    version: str
    files: list[str]
    findings: list[str]
    identical: bool


@dataclass(frozen=True, repr=False)
class Verification(Tabulated):
    """A folder's runs, newest first. It is true if they all agree with their repeats.

    `not_checked` names whatever else is in the folder, of which the verdict says nothing.
    """

    folder: Path
    runs: list[CheckedRun]
    not_checked: list[str] = field(default_factory=list)

    def _figures(self) -> Iterator[Row]:
        yield Row("results", "agree" if self.agrees else "NOT VERIFIED", str(self.folder), True)
        yield Row("findings", str(len(self.findings)), in_repr=not self.agrees)
        for run in self.runs:
            yield Row("run", run.job, f"finished {run.finished} by {run.version}")
            yield from (Row("finding", note=finding) for finding in run.findings)
        if self.not_checked:
            yield Row("not checked", note=", ".join(self.not_checked))

    @property
    def findings(self) -> list[str]:
        """What has changed, or why a run cannot be repeated."""
        return [finding for run in self.runs for finding in run.findings]

    @property
    def agrees(self) -> bool:
        return not self.findings

    def __bool__(self) -> bool:
        return self.agrees

    def summary(self) -> dict[str, Any]:
        """The verification in plain values, as --json prints it."""
        return {
            "folder": str(self.folder),
            "agrees": self.agrees,
            "runs": [run._asdict() for run in self.runs],
            "not_checked": self.not_checked,
        }


def verify(found: InputLocations, context: Context) -> Verification:
    """Nothing in the folder is changed. Each run is repeated in a temporary one."""
    records = run_record.read_runs(found.folder)
    runs, checked = [], {run_record.NAME}
    for index, run in enumerate(records):
        if index == 0 or _results_of(run):
            replaced = [name for later in records[:index] for name in later["files"]]
            check = _Check(run, found, replaced)
            runs.append(check.verdict(context))
            checked |= check.checked
    # The hidden files that hold a folder are no part of any run.
    names = (path.name for path in found.folder.iterdir() if not path.name.startswith(".xladdin-"))
    return Verification(found.folder, runs, sorted(set(names) - checked))


def _results_of(run: Run) -> list[str]:
    """A workbook holds the time that it was made, and only shows the tables beside it."""
    copies = copies_of(run)
    return [name for name in run["files"] if not name.endswith(".xlsx") and name not in copies]


@dataclass
class _Check:
    """One run, against its record and its repeat.

    Attributes:
        replaced: The files of the folder's later runs.
        checked: The folder's files that have been compared, read as inputs, or found altered.
    """

    run: Run
    locations: InputLocations
    replaced: list[str]
    checked: set[str] = field(default_factory=set)
    identical: bool = True

    @property
    def _is_same_release(self) -> bool:
        return bool(self.run["version"] == VERSION)

    def verdict(self, context: Context) -> CheckedRun:
        run, findings = self.run, list(self._altered_files())
        try:
            findings += self._against_nearest_repeat(context)
        except XladdinError as error:
            findings.append(f"The run cannot be repeated. {error}")
        except (KeyError, TypeError, AttributeError) as error:
            findings.append(f"The run cannot be repeated, as its record is damaged: {error!r}")
        if run_record.is_edited(run):
            findings.append(f"{run_record.NAME} has been changed since the run wrote it.")
        return CheckedRun(
            job=run["job"],
            finished=run["finished"],
            version=run["version"],
            files=list(run["files"]),
            findings=findings,
            identical=self.identical and not findings,
        )

    def _altered_files(self) -> Iterator[str]:
        for name, digest in self.run["files"].items():
            if (now := self._digest_of(name)) != digest:
                self.checked.add(name)
                yield f"{name} " + ("has been changed since the run wrote it." if now else _MISSING)

    def _digest_of(self, name: str) -> str | None:
        if not (path := self.locations.folder / name).is_file():
            return None
        with readable(path):
            return run_record.file_digest(path)

    def _against_nearest_repeat(self, context: Context) -> list[str]:
        before, tried = set(self.checked), []
        for repeat in repeats_of(self.run):
            self.checked, self.identical = set(before), True
            tried.append(list(self._against(repeat, context)))
            if not tried[-1]:
                break
        return min(tried, key=len)

    def _against(self, repeat: Repeat, context: Context) -> Iterator[str]:
        run, folder = self.run, self.locations.folder
        # The repeat's warnings are those of the run, which its record has.
        quiet = replace(context, rename=Argument, on_warning=None, warnings=[])
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            with new_ledger() as ledger, Staging.open(Path(scratch)) as staging:
                repeat(run, self.locations, staging, quiet)
                staging.commit()
            (again,) = run_record.read_runs(Path(scratch))
            changes = list(self._changed_results(again, Path(scratch)))
        self.checked |= {path.name for path in ledger.read if is_same_file(path.parent, folder)}
        for what in record_differences.changed_inputs(run, again):
            yield f"An input has changed: {what}."
        yield from changes
        if changes and not self._is_same_release:
            yield (
                f"The releases differ: the run was by xladdin {run['version']}, and the repeat by "
                f"{VERSION}. The changelog lists the results that were corrected."
            )

    def _changed_results(self, again: Run, scratch: Path) -> Iterator[str]:
        run, folder, is_same_release = self.run, self.locations.folder, self._is_same_release
        if difference := record_differences.first_difference(run, again, is_same_release):
            yield f"{run_record.NAME}: {difference}."
        # A record loses a file that was away while a later run was made, so the repeat's count too.
        for name in dict.fromkeys([*_results_of(run), *again["files"]]):
            is_replaced = any(disk.is_same_name(folder, name, other) for other in self.replaced)
            if name in self.checked or is_replaced:
                continue
            digest = run["files"].get(name) or self._digest_of(name)
            if digest == again["files"].get(name):
                self.checked.add(name)
            elif digest is None:
                # Otherwise, a later release may have added it.
                yield from [f"{name} {_MISSING}"] * is_same_release
            else:
                self.identical = False
                yield from self._changed_file(folder / name, scratch / name)

    def _changed_file(self, path: Path, repeated: Path) -> Iterator[str]:
        if path.stem in TEXT and not self._is_same_release:
            return
        self.checked.add(path.name)
        if repeated.exists():
            if change := file_differences.first_difference(path, repeated, self._is_same_release):
                yield f"{path.name}: {change}."
        # A run empties, and records, an earlier run's table that it has no use for.
        elif read_bytes(path, len(EMPTY_TABLE) + 1) != EMPTY_TABLE:
            yield f"{path.name} is not among the repeat's files."
