"""Generating a set and streaming it to files, a block at a time."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from xladdin.airg.calibration import CalibrationPoint, calibration_rows
from xladdin.airg.compiling import compile_generator
from xladdin.airg.curves import spot_rates
from xladdin.airg.draws import RATES
from xladdin.airg.significance import ranks, significance
from xladdin.core.arrays import Ints
from xladdin.core.errors import Problem
from xladdin.core.kernels.blocks import default_threads, run_blocks, split
from xladdin.core.names import FUNDS
from xladdin.display.tables import Row, Tabulated, warning_rows
from xladdin.files import disk, run_record
from xladdin.files.airg_csv import CsvWriter, subsets_name, write_subsets
from xladdin.files.numbers import compile_formatting
from xladdin.files.result_tables import write_table
from xladdin.files.staging import Staging
from xladdin.files.writers import Block, Writer
from xladdin.jobs import output
from xladdin.jobs.context import Context
from xladdin.jobs.generate.inputs import FileInputs
from xladdin.jobs.records import write_record
from xladdin.jobs.scenarios import last_runs
from xladdin.jobs.scenarios.gate import Oddities
from xladdin.jobs.scenarios.generated import Generated, standard_subsets
from xladdin.jobs.scenarios.inputs import ACADEMY_COUNT
from xladdin.jobs.scenarios.keepers import CalibrationKeeper, Keeper
from xladdin.jobs.scenarios.own_draws import digests

# One thread writes the files, and this many keep it busy. More would only hold more blocks.
_MOST_THREADS = 6


@dataclass(frozen=True, eq=False, repr=False)
class GeneratorRun(Tabulated):
    """What a run of the generator wrote and found.

    Attributes:
        description: The scenario set, in a line.
        files: Each file's SHA-256, by name.
        calibration: US equity against the C-3 Phase II standard, where the run has random funds.
        subsets: The scenario numbers of each standard subset, where the run picked them.
        is_subset: Whether the scenarios are only part of a set, which the standard does not judge.
    """

    folder: Path
    description: str
    start: int
    years: int
    curve: tuple[float, ...]
    mrp: float
    numbers: Ints
    files: dict[str, str]
    calibration: list[CalibrationPoint]
    subsets: dict[int, Ints]
    warnings: tuple[str, ...]
    seconds: float
    is_subset: bool = False

    def _figures(self) -> Iterator[Row]:
        yield Row("scenarios", f"{len(self.numbers):,}", self.description, in_repr=True)
        yield Row("start", str(self.start), in_repr=True)
        yield Row("years", str(self.years), in_repr=True)
        yield Row("mean reversion point", f"{self.mrp:.2%}")
        yield from calibration_rows(self.calibration, self.is_subset)
        yield Row("files", str(len(self.files)), f"and run.json, in {self.folder}", in_repr=True)
        yield from warning_rows(self.warnings)

    def summary(self) -> dict[str, Any]:
        """The run in plain values, as --json prints it."""
        return {
            "folder": str(self.folder),
            "description": self.description,
            "scenarios": len(self.numbers),
            "start": self.start,
            "years": self.years,
            "curve": list(self.curve),
            "mrp": self.mrp,
            "files": self.files,
            "calibration": [point.entry() for point in self.calibration],
            "is_subset": self.is_subset,
            "warnings": list(self.warnings),
            "seconds": round(self.seconds, 3),
        }


def write_scenarios(
    source: Generated,
    options: FileInputs,
    staging: Staging,
    context: Context,
    keepers: Sequence[Writer] = (),
) -> GeneratorRun:
    """Stage the files and run.json, for the caller to commit. `keepers` see every block too."""
    inputs, count = source.inputs, len(source.numbers)
    ranks_all = count == ACADEMY_COUNT and inputs.set == "full" and not inputs.listed
    names = options.names + [subsets_name(inputs.start, options.suffix)] * ranks_all
    weights_name = f"weights{options.suffix}.csv"
    output.claim(names + [weights_name] * bool(inputs.picks), source, staging, context)
    _confirm_new_curve(source, staging, context)
    context.warn_of([*options.warnings(), *source.warnings_of_years()])
    compile_generator()
    compile_formatting()
    calibration = CalibrationKeeper(count, inputs.years)
    measures = Keeper(count, lambda block: significance(block.scenarios.series("UST_20y")))
    calibrates = options.funds and source.is_random
    with ExitStack() as cleanup:
        writers = [*_file_writers(source, options, staging, cleanup), *keepers]
        writers += [calibration] * calibrates + [measures] * ranks_all
        _stream(source, options, writers, staging, context)
    subsets = source.subsets
    if ranks_all:
        subsets = standard_subsets(measures.values)
        order = ranks(measures.values)
        write_subsets(staging, inputs.start, options.suffix, subsets, order, measures.values)
    if inputs.picks:
        listed = {
            "position": np.arange(1, count + 1),
            "scenario": source.numbers,
            "weight": source.weights,
        }
        write_table(staging, weights_name, listed)
    files = {name: file.sha256.hexdigest() for name, file in staging.files.items()}
    report = calibration.report(source.weights) if calibrates else []
    _record(source, options, report, staging, context)
    return GeneratorRun(
        folder=staging.folder,
        description=source.describe(),
        start=inputs.start,
        years=inputs.years,
        curve=tuple(source.market.curve.tolist()),
        mrp=source.market.mrp,
        numbers=source.numbers,
        files=files,
        calibration=report,
        subsets=subsets,
        warnings=tuple(context.warnings),
        seconds=context.seconds,
        is_subset=source.is_subset,
    )


def generate_files(
    source: Generated, options: FileInputs, folder: Path, context: Context
) -> GeneratorRun:
    """Write the files and put them in place."""
    with output.writing_to(folder, source.start, context) as staging:
        run = write_scenarios(source, options, staging, context)
    return replace(run, warnings=tuple(context.warnings))


def _confirm_new_curve(source: Generated, staging: Staging, context: Context) -> None:
    """A new quarter's curve under last quarter's month would replace that quarter's files."""
    # A curve that was doubted is expected to be mended.
    sound = (
        run
        for run in output.replaced_runs(staging)
        if not run.get("curve_was_doubted", run.get("warnings"))
    )
    for last in last_runs.recorded(staging.folder, sound):
        if last.start == source.start and last_runs.is_new_curve(source.market, last):
            message = (
                f"This run replaces files of {last.start} that were made from another curve. "
                "If this is a new quarter's curve, change the start month."
            )
            return context.confirm(Problem(last.where, message))
    return None


def _file_writers(
    source: Generated, options: FileInputs, staging: Staging, cleanup: ExitStack
) -> Iterator[Writer]:
    start, files, suffix = source.inputs.start, options.files, options.suffix
    yield CsvWriter(
        staging, "single" in files, "separate" in files, options.step, options.digits, suffix
    )
    if "econsml" in files:
        from xladdin.files.econsml import EconSmlWriter

        academy = source.seed is None and not source.own_draws
        seed = RATES.seed_offset + 1 if academy else source.seed
        months = source.months
        yield EconSmlWriter(staging, start, months, seed, options.digits, suffix, source.describe())
    if "parquet" in files:
        # pyarrow takes a tenth of a whole run to import.
        from xladdin.files.parquet import ParquetWriter

        parquet = ParquetWriter(staging, start, options.months_per_step, options.funds, suffix)
        cleanup.callback(parquet.abandon)
        yield parquet


def _stream(
    source: Generated,
    options: FileInputs,
    writers: Sequence[Writer],
    staging: Staging,
    context: Context,
) -> None:
    def work(part: slice) -> tuple[list[Any], dict[str, str]]:
        block = _block(source, options, part)
        return [writer.encode(block) for writer in writers], source.oddities(block.scenarios)

    oddities = Oddities(source)

    blocks = split(len(source.numbers), source.block_size)
    threads = context.threads or min(default_threads(), _MOST_THREADS)
    with closing(run_blocks(work, blocks, source.stage, context.progress, threads)) as results:
        for index, (encoded, warnings) in enumerate(results):
            oddities.warn_of(warnings, context)
            for writer, part in zip(writers, encoded, strict=True):
                writer.write(part)
            # By now even a writer that gathers its rows has written some.
            if index == 9:
                staging.require_room_for(len(blocks) / 10)
    for writer in writers:
        writer.finish()


def _block(source: Generated, options: FileInputs, part: slice) -> Block:
    scenarios = source.block(part, FUNDS if options.funds else ())
    shown = scenarios.rates[:, :: options.months_per_step]
    rate_shocks = fund_shocks = None
    if "random" in options.files:
        rate_shocks = source.generator.rate_shocks(scenarios.numbers).transpose(2, 0, 1)
        if options.funds:
            fund_shocks = source.generator.fund_shocks(scenarios.numbers).transpose(2, 0, 1)
    shown = spot_rates(shown) if options.spot else shown
    return Block(scenarios, part.start + 1, shown, rate_shocks, fund_shocks)


def _left_with_suffix(suffix: str, staging: Staging) -> Iterator[str]:
    """Earlier runs' files that could pass for this one's."""
    for run in output.surviving_runs(staging):
        its = run["inputs"]["suffix"] if run["job"] == "generate" else None
        for name in run["files"] if its is not None and its.casefold() == suffix.casefold() else ():
            respelt = suffix.join(name.rsplit(its, 1)) if its else name
            if disk.is_same_name(staging.folder, name, respelt):
                yield name


def _record(
    source: Generated,
    options: FileInputs,
    report: list[CalibrationPoint],
    staging: Staging,
    context: Context,
) -> None:
    if left := list(_left_with_suffix(options.suffix, staging)):
        names = ", ".join(left)
        context.warn(Problem(str(staging.folder), f"These are still from an earlier run: {names}."))
    entries: dict[str, Any] = {
        "inputs": source.recorded_inputs() | options.model_dump(),
        "scenarios": run_record.scenarios_entry(source.numbers, source.weights),
        "calibration": [point.entry() for point in report],
        "curve_was_doubted": source.is_curve_doubted(context.last_runs),
    }
    if source.picked_for:
        entries["picked_for"] = source.picked_for._asdict()
    if source.own_draws:
        entries["draws_sha256"] = digests(source.own_draws)
    write_record("generate", entries, staging, context)
