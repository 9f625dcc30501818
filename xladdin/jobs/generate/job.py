"""Generating a planned set and streaming it to files, a block at a time."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from xladdin.airg.calibration import CalibrationPoint
from xladdin.airg.curves import spot_rates
from xladdin.airg.draws import RATES, GivenDraws
from xladdin.airg.significance import ranks, significance
from xladdin.core.arrays import Ints
from xladdin.core.blocks import default_threads, run_blocks
from xladdin.core.errors import Problem
from xladdin.core.names import FUNDS
from xladdin.files import run_record
from xladdin.files.airg_csv import CsvWriter, write_subsets
from xladdin.files.result_tables import write_table
from xladdin.files.staging import Staging
from xladdin.files.writers import Block, Writer
from xladdin.jobs.context import Context
from xladdin.jobs.generate.inputs import FileInputs
from xladdin.jobs.generate.keepers import CalibrationKeeper, Keeper
from xladdin.jobs.scenarios.inputs import ACADEMY_COUNT
from xladdin.jobs.scenarios.own_draws import digests
from xladdin.jobs.scenarios.plan import GENERATING, Plan, standard_subsets

# One thread writes the files, and this many keep it busy. More would only hold more blocks.
_MOST_THREADS = 6


@dataclass(frozen=True, eq=False)
class GeneratorRun:
    """What a run of the generator wrote and found.

    Attributes:
        description: The scenario set, in a line.
        files: Each file's SHA-256, by name.
        calibration: US equity against the C-3 Phase II standard, where the run has random funds.
        subsets: The scenario numbers of each standard subset, where the run picked them.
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
            "warnings": list(self.warnings),
            "seconds": round(self.seconds, 3),
        }


def write_scenarios(
    plan: Plan,
    options: FileInputs,
    staging: Staging,
    context: Context,
    keepers: Sequence[Writer] = (),
) -> GeneratorRun:
    """Stage the files and run.json, for the caller to commit. `keepers` see every block too."""
    inputs, count = plan.inputs, len(plan.numbers)
    calibration = CalibrationKeeper(count, inputs.years)
    measures = Keeper(count, lambda block: significance(block.scenarios.series("UST_20y")))
    calibrates = options.funds and inputs.set != "exclusion"
    ranks_all = count == ACADEMY_COUNT and inputs.set == "full" and not inputs.listed
    with ExitStack() as cleanup:
        writers = [*_file_writers(plan, options, staging, cleanup), *keepers]
        writers += [calibration] * calibrates + [measures] * ranks_all
        _stream(plan, options, writers, staging, context)
    subsets = plan.subsets
    if ranks_all:
        subsets = standard_subsets(measures.values)
        order = ranks(measures.values)
        write_subsets(staging, inputs.start, options.suffix, subsets, order, measures.values)
    if plan.given_weights is not None:
        listed = {
            "position": np.arange(1, count + 1),
            "scenario": plan.numbers,
            "weight": plan.weights,
        }
        write_table(staging, f"weights{options.suffix}.csv", listed)
    files = {name: file.sha256.hexdigest() for name, file in staging.files.items()}
    report = calibration.report(plan.weights) if calibrates else []
    _record(plan, options, report, staging, context)
    return GeneratorRun(
        folder=staging.folder,
        description=plan.describe(),
        start=inputs.start,
        years=inputs.years,
        curve=tuple(plan.market.curve.tolist()),
        mrp=plan.market.mrp,
        numbers=plan.numbers,
        files=files,
        calibration=report,
        subsets=subsets,
        warnings=tuple(context.warnings),
        seconds=context.seconds,
    )


def generate_files(plan: Plan, options: FileInputs, folder: Path, context: Context) -> GeneratorRun:
    """Write the files and put them in place."""
    with Staging.open(folder) as staging:
        run = write_scenarios(plan, options, staging, context)
        staging.commit()
    return run


def _file_writers(
    plan: Plan, options: FileInputs, staging: Staging, cleanup: ExitStack
) -> Iterator[Writer]:
    start, files, suffix = plan.inputs.start, options.files, options.suffix
    yield CsvWriter(
        staging, "single" in files, "separate" in files, options.step, options.digits, suffix
    )
    if "econsml" in files:
        from xladdin.files.econsml import EconSmlWriter

        academy = plan.seed is None and not isinstance(plan.generator.source, GivenDraws)
        seed = RATES.seed_offset + 1 if academy else plan.seed
        months = plan.generator.months
        yield EconSmlWriter(staging, start, months, seed, options.digits, suffix, plan.describe())
    if "parquet" in files:
        # pyarrow takes a tenth of a whole run to import.
        from xladdin.files.parquet import ParquetWriter

        parquet = ParquetWriter(staging, start, options.months_per_step, options.funds, suffix)
        cleanup.callback(parquet.abandon)
        yield parquet


def _stream(
    plan: Plan, options: FileInputs, writers: Sequence[Writer], staging: Staging, context: Context
) -> None:
    def work(part: slice) -> list[Any]:
        block = _block(plan, options, part)
        return [writer.encode(block) for writer in writers]

    blocks = plan.blocks()
    threads = context.threads or min(default_threads(), _MOST_THREADS)
    with closing(run_blocks(work, blocks, GENERATING, context.progress, threads)) as results:
        for index, encoded in enumerate(results):
            for writer, part in zip(writers, encoded, strict=True):
                writer.write(part)
            # By now even a writer that gathers its rows has written some.
            if index == 9:
                staging.require_room_for(len(blocks) / 10)
    for writer in writers:
        writer.finish()


def _block(plan: Plan, options: FileInputs, part: slice) -> Block:
    scenarios = plan.part(part, FUNDS if options.funds else ())
    shown = scenarios.rates[:, :: options.months_per_step]
    rate_shocks = fund_shocks = None
    if "random" in options.files:
        rate_shocks = plan.generator.rate_shocks(scenarios.numbers).transpose(2, 0, 1)
        if options.funds:
            fund_shocks = plan.generator.fund_shocks(scenarios.numbers).transpose(2, 0, 1)
    shown = spot_rates(shown) if options.spot else shown
    return Block(scenarios, part.start + 1, shown, rate_shocks, fund_shocks)


def _record(
    plan: Plan,
    options: FileInputs,
    report: list[CalibrationPoint],
    staging: Staging,
    context: Context,
) -> None:
    if left := [
        name
        for run in run_record.earlier_runs(staging)
        if run.get("job") == "generate" and run.get("inputs", {}).get("suffix") == options.suffix
        for name in run["files"]
    ]:
        names = ", ".join(left)
        context.warn(Problem(str(staging.folder), f"These are still from an earlier run: {names}."))
    entries: dict[str, Any] = {
        "inputs": plan.recorded_inputs() | options.model_dump(),
        "scenarios": run_record.scenarios_entry(plan.numbers, plan.weights),
        "calibration": [point.entry() for point in report],
    }
    if isinstance(plan.generator.source, GivenDraws):
        entries["draws_sha256"] = digests(plan.generator.source)
    run_record.write_record(staging, "generate", entries, context.warnings)
