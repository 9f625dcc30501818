"""Whether an output folder's files are those of its record, and whether they can be made again."""

import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from xladdin.core.errors import Argument, XladdinError
from xladdin.core.version import VERSION
from xladdin.display.tables import Row, Tabulated
from xladdin.files import run_record
from xladdin.files.ledger import new_ledger
from xladdin.files.staging import Staging
from xladdin.files.text import readable
from xladdin.jobs.context import Context
from xladdin.jobs.verify import differences
from xladdin.jobs.verify.repeat import JOBS, InputLocations, Run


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
    """A folder's runs, newest first. It is true if they all agree with their repeats."""

    folder: Path
    runs: list[CheckedRun]

    def _figures(self) -> Iterator[Row]:
        yield Row("results", "agree" if self.agrees else "NOT VERIFIED", str(self.folder), True)
        yield Row("findings", str(len(self.findings)), in_repr=not self.agrees)
        for run in self.runs:
            yield Row("run", run.job, f"finished {run.finished} by {run.version}")
            yield from (Row("finding", note=finding) for finding in run.findings)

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
        runs = [run._asdict() for run in self.runs]
        return {"folder": str(self.folder), "agrees": self.agrees, "runs": runs}


def verify(found: InputLocations, context: Context) -> Verification:
    """Nothing in the folder is changed. Each run is repeated in a temporary one."""
    latest, *earlier = run_record.read_runs(found.folder)
    runs = [latest, *(run for run in earlier if any(map(_is_result, run["files"])))]
    return Verification(found.folder, [_checked(run, found, context) for run in runs])


def _is_result(name: str) -> bool:
    """A workbook holds the time that it was made, and only shows the tables beside it."""
    return not (name.endswith(".xlsx") or Path(name).stem.endswith(run_record.COPY))


def _checked(run: Run, found: InputLocations, context: Context) -> CheckedRun:
    altered = dict(_altered_files(run, found.folder))
    findings, identical = list(altered.values()), False
    # The repeat's warnings are those of the run, which its record has.
    quiet = replace(context, rename=Argument, on_warning=None, warnings=[])
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch, new_ledger():
        try:
            with Staging.open(Path(scratch)) as staging:
                JOBS[run["job"]](run, found, staging, quiet)
                staging.commit()
        except XladdinError as error:
            findings.append(f"The run cannot be repeated. {error}")
        except (KeyError, TypeError) as error:
            findings.append(f"The run cannot be repeated, as its record is damaged: {error!r}")
        else:
            (again,) = run_record.read_runs(Path(scratch))
            results = [name for name in run["files"] if _is_result(name)]
            unlike = [name for name in results if run["files"][name] != again["files"].get(name)]
            comparable = [name for name in unlike if name not in altered]
            changes = list(_changed_results(run, again, comparable, found.folder, Path(scratch)))
            findings += [*_changed_inputs(run, again), *changes]
            if changes and run["version"] != VERSION:
                findings.append(
                    f"The run was by xladdin {run['version']}, and the repeat by {VERSION}. "
                    "The changelog lists the results that were corrected."
                )
            identical = not (findings or unlike)
    about = run["job"], run["finished"], run["version"], list(run["files"])
    return CheckedRun(*about, findings, identical)


def _altered_files(run: Run, folder: Path) -> Iterator[tuple[str, str]]:
    for name, digest in run["files"].items():
        if not (path := folder / name).is_file():
            yield name, f"{name} is missing."
            continue
        with readable(path):
            if run_record.file_digest(path) != digest:
                yield name, f"{name} has been changed since the run wrote it."


def _changed_inputs(run: Run, again: Run) -> Iterator[str]:
    now = dict(_digests(again))
    for what, digest in _digests(run):
        if now.get(what, digest) != digest:
            yield f"An input has changed: {what}."


def _digests(run: Run) -> Iterator[tuple[str, str | None]]:
    """The inputs that are too large to record, in words, each with its digest."""
    inputs, summary = run.get("inputs", {}), run.get("summary", {})
    for key, what in {"contracts_sha256": "contracts", "ids_sha256": "ids"}.items():
        if key in inputs.get("inforce", ()):
            yield f"the {what} of the in-force", inputs["inforce"][key]
    if "matrix" in inputs:
        yield "the matrix", inputs["matrix"]["sha256"]
    for which, entry in {"": summary, "second ": summary.get("second", {})}.items():
        if "in_memory_sha256" in entry:
            yield f"the {which}scenarios", entry["in_memory_sha256"]
        read: Mapping[str, str] = entry.get("outside", {}).get("sha256", {})
        yield from ((f"the {which}scenarios' file {name}", read[name]) for name in read)


def _changed_results(
    run: Run, again: Run, names: list[str], folder: Path, scratch: Path
) -> Iterator[str]:
    if difference := differences.in_records(run, again):
        yield f"{run_record.NAME}: {difference}."
    for name in names:
        if name in again["files"]:
            if difference := differences.in_files(folder / name, scratch / name):
                yield f"{name}: {difference}."
        # A run empties, and records, an earlier run's table that it has no use for.
        elif (folder / name).stat().st_size > len("\r\n"):
            yield f"{name} is not among the repeat's files."
