"""Running a job again from the inputs in its record."""

import io
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PureWindowsPath
from tokenize import TokenError
from typing import Any

import numpy as np

from xladdin.core.errors import XladdinError
from xladdin.core.inputs.groups import divide
from xladdin.core.scenarios import ScenarioSet
from xladdin.core.version import VERSION
from xladdin.files.matrix_layout import MatrixLayout
from xladdin.files.run_record import Run
from xladdin.files.staging import Staging
from xladdin.files.text import read_bytes
from xladdin.jobs.context import Context
from xladdin.jobs.estimate.inputs import EstimateContract, EstimateOptions
from xladdin.jobs.estimate.job import estimate
from xladdin.jobs.generate.inputs import FileInputs
from xladdin.jobs.generate.job import write_scenarios
from xladdin.jobs.price.inputs import Policy, PriceOptions
from xladdin.jobs.price.job import price
from xladdin.jobs.records import write_record
from xladdin.jobs.reduce import job as reduction
from xladdin.jobs.reduce.choosing import matrix_subject, scenario_subject
from xladdin.jobs.reduce.inputs import ReduceInputs
from xladdin.jobs.reduce.reserve_subject import ReserveSubject
from xladdin.jobs.reduce.subjects import Subject
from xladdin.jobs.reserve.basis import Basis, ReportInputs
from xladdin.jobs.reserve.job import ReserveInputs, stage_reserve
from xladdin.jobs.scenarios.choice import OutsideInputs
from xladdin.jobs.scenarios.from_files import FromFiles
from xladdin.jobs.scenarios.gate import Scenarios
from xladdin.jobs.scenarios.generated import Generated
from xladdin.jobs.scenarios.in_memory import InMemory
from xladdin.jobs.scenarios.inputs import ScenarioInputs
from xladdin.jobs.scenarios.source import Source
from xladdin.jobs.summary.job import summarise, write_summary
from xladdin.jobs.value.job import ValueInputs, stage_value
from xladdin.jobs.value.market import Market

_BESIDE_A_MATRIX = ("numbers", "weights")


@dataclass(frozen=True)
class InputLocations:
    """Where a run's inputs are now.

    Attributes:
        moved_to: A folder to look in first for the files that it read.
        in_memory: Sets that no record can give again, by the names of their arguments.
    """

    folder: Path
    moved_to: Path | None
    in_memory: Mapping[str, ScenarioSet]

    def file(self, recorded: str) -> Path:
        name = PureWindowsPath(recorded).name
        moved = [self.moved_to / name] if self.moved_to else []
        for path in (*moved, Path(recorded), self.folder / name, self.folder.parent / name):
            if path.exists():
                return path
        raise XladdinError(f"{recorded} is not there. Name the folder that holds it as inputs.")

    def table(self, entry: Mapping[str, str]) -> Path:
        """Release 0.1.0 recorded only a source, which names the file if there was one."""
        if "copy" in entry:
            return self.folder / Path(entry["copy"]).name
        return self.file(entry.get("path") or entry["source"].partition(", sheet '")[0])

    def both_sets(
        self, inputs: Mapping[str, Any], context: Context
    ) -> tuple[Source, Source | None]:
        """A run's scenarios, and any that it compared them with."""
        first = self.source(inputs, "scenarios", context)
        is_compared = "compare_with" in inputs
        return first, self.source(inputs, "compare_with", context) if is_compared else None

    def source(self, inputs: Mapping[str, Any], name: str, context: Context) -> Source:
        if inputs[name] is None:
            if name in self.in_memory:
                return InMemory(self.in_memory[name], name, on_record=True)
            raise XladdinError(
                "Its scenarios were made or edited in Python, so no record can give them again. "
                f"Pass the same set to xladdin.verify as {name}."
            )
        given = dict(inputs[name])
        if "path" not in given:
            funds = given.pop("funds", True)
            return Generated(ScenarioInputs(**given), context, funds=funds)
        series, path = given.pop("series", None), self.file(given.pop("path"))
        files = FromFiles(OutsideInputs.of(scenarios=path, **given), context)
        if series is None:
            return files
        # The run had these series whole in memory, which can decide a reduction's defaults.
        Scenarios(files, context, series)
        return InMemory(files.whole(context), name, on_record=True)


def copies_of(run: Run) -> list[str]:
    """The inputs that came from no file, and that a run kept beside its record."""
    with suppress(KeyError, AttributeError):  # the repeat will say that such a record is damaged
        entries = (run["inputs"].get(name, {}) for name in ("inforce", "matrix"))
        return [entry.get(key) for entry in entries for key in ("copy", *_BESIDE_A_MATRIX)]
    return []


def _basis(run: Run) -> Basis:
    """Another release may choose a horizon by other rules, so it is given the run's own."""
    basis = run["inputs"]["basis"]
    if run["version"] != VERSION and not basis.get("years"):
        basis = basis | {"years": run["summary"].get("years")}
    return Basis(**basis)


def _array(path: Path) -> Any:
    content = io.BytesIO(read_bytes(path))
    try:
        return np.load(content)
    except (ValueError, EOFError, SyntaxError, TokenError):
        raise XladdinError(f"{path.name} is damaged.") from None


def _generate(run: Run, locations: InputLocations, staging: Staging, context: Context) -> None:
    if "draws_sha256" in run:
        raise XladdinError("It was made on the caller's own draws, which no record keeps.")
    chosen, files = divide(run["inputs"], ScenarioInputs, FileInputs)
    write_scenarios(Generated(chosen, context), files, staging, context)


def _summary(run: Run, locations: InputLocations, staging: Staging, context: Context) -> None:
    source, second = locations.both_sets(run["inputs"], context)
    write_summary(summarise(source, context, second), staging, context)


def _reserve(run: Run, locations: InputLocations, staging: Staging, context: Context) -> None:
    inputs = run["inputs"]
    basis, asked = _basis(run), ReportInputs(**inputs["report"])
    source, second = locations.both_sets(inputs, context)
    given = ReserveInputs(
        inforce=locations.table(inputs["inforce"]),
        basis=basis,
        asked=asked,
        scenarios=source,
        compared=second,
    )
    stage_reserve(given, staging, context)


def _value(run: Run, locations: InputLocations, staging: Staging, context: Context) -> None:
    inputs = run["inputs"]
    given = ValueInputs(
        inforce=locations.table(inputs["inforce"]),
        basis=_basis(run),
        market=inputs["market"] and Market(**inputs["market"]),
        greeks=inputs["greeks"],
        scenarios=locations.source(inputs, "scenarios", context) if "scenarios" in inputs else None,
    )
    stage_value(given, staging, context)


def _reduce(
    run: Run, locations: InputLocations, staging: Staging, context: Context, lean: int | None = None
) -> None:
    inputs = run["inputs"]
    options = ReduceInputs(**inputs["reduction"])
    subject: Subject
    if entry := inputs.get("matrix"):
        matrix: Any = locations.table(entry)
        if "copy" in entry:
            matrix = _array(matrix)
            options = options.changed(column=entry["outcome"], **MatrixLayout()._asdict())
        elif "weight_column" not in inputs["reduction"]:
            options = options.changed(weight_column="none")  # up to 0.2.0, weights were data
        subject = matrix_subject(options, context, matrix)
        for name in entry.keys() & _BESIDE_A_MATRIX:
            copied = _array(locations.table({"copy": entry[name]}))
            subject.matrix = replace(subject.matrix, **{name: copied})
    else:
        source = locations.source(inputs, "scenarios", context)
        inforce = locations.table(inputs["inforce"]) if "inforce" in inputs else None
        basis, balance = _basis(run) if inforce else None, inputs.get("balance")
        subject = scenario_subject(options, context, source, inforce, basis=basis, balance=balance)
        if isinstance(subject, ReserveSubject):
            subject.lean_in_0_2 = lean
    reduction.stage_picks(subject, staging)


def _price(run: Run, locations: InputLocations, staging: Staging, context: Context) -> None:
    policy, options = divide(run["inputs"], Policy, PriceOptions)
    summary = price(policy, options, context, check_by_pde=True).summary()
    write_record("price", {"summary": summary}, staging, context)


def _estimate(run: Run, locations: InputLocations, staging: Staging, context: Context) -> None:
    options = dict(run["inputs"])
    contract = EstimateContract(**options.pop("contract"))
    summary = estimate(contract, EstimateOptions(**options), context).summary()
    write_record("estimate", {"summary": summary}, staging, context)


Repeat = Callable[[Run, InputLocations, Staging, Context], None]
_JOBS: dict[str, Repeat] = {
    "generate": _generate,
    "summary": _summary,
    "reserve": _reserve,
    "value": _value,
    "reduce": _reduce,
    "price": _price,
    "estimate": _estimate,
}
"""Each stages its job's files and run.json."""


def repeats_of(run: Run) -> list[Repeat]:
    """Each way in which the run may have gone."""
    is_early = run["version"] in ("0.1.0", "0.2.0")
    if is_early and run["job"] == "reduce" and "inforce" in run["inputs"]:
        return [partial(_reduce, lean=lean) for lean in (1, -1)]
    return [_JOBS[run["job"]]]
