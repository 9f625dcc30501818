"""Summarising scenarios without writing them."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from xladdin.airg.calibration import CalibrationPoint
from xladdin.core.names import FUNDS
from xladdin.core.scenarios import ScenarioSet
from xladdin.files.result_tables import Columns, columns_of, frame_of, write_table
from xladdin.files.staging import Staging
from xladdin.files.writers import Block
from xladdin.jobs.context import Context
from xladdin.jobs.generate.keepers import (
    FAN_TENORS,
    PERCENTILES,
    CalibrationKeeper,
    Fan,
    FanKeeper,
    Keeper,
)
from xladdin.jobs.records import record_run
from xladdin.jobs.scenarios.gate import Scenarios
from xladdin.jobs.scenarios.source import Record, Source

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Summary:
    """A set's percentiles through time, and its US equity against the C-3 Phase II standard."""

    used: Record
    fans: dict[str, Fan]
    calibration: list[CalibrationPoint]
    warnings: list[str]

    def __repr__(self) -> str:
        return f"<Summary of {self.used.description}>"

    @property
    def columns(self) -> Columns:
        rows = [(name, *row) for name, fan in self.fans.items() for row in fan.rows()]
        return columns_of(("series", "year", "mean", *(f"p{at}" for at in PERCENTILES)), rows)

    def to_frame(self) -> "pd.DataFrame":
        """A row for each series and time, with its mean and percentiles."""
        return frame_of(self.columns)

    def summary(self) -> dict[str, Any]:
        """The summary in plain values, as --json prints it."""
        return {
            "description": self.used.description,
            "scenarios": len(self.used.numbers),
            **self.used.entries,
            "calibration": [point.entry() for point in self.calibration],
            "warnings": self.warnings,
        }


def summarise(source: Source, context: Context) -> Summary:
    scenarios = Scenarios(source, context, FAN_TENORS, FUNDS)
    used, funds, step = source.record(context), scenarios.funds, source.months_per_step
    count, months = len(used.numbers), scenarios.months
    fans = FanKeeper(count, months, [*FAN_TENORS, *funds], step)
    calibration = CalibrationKeeper(count, months // 12)
    keepers: list[Keeper] = [fans, calibration] if "US" in funds and used.is_random else [fans]

    def work(block: slice, some: ScenarioSet) -> None:
        for keeper in keepers:
            keeper.write(keeper.encode(Block(some, block.start + 1, some.rates)))

    scenarios.for_each_block(work, scenarios.series, context)
    points = calibration.report(used.weights) if calibration in keepers else []
    return Summary(used, fans.fans(used.weights), points, context.warnings)


def write_summary(found: Summary, staging: Staging, context: Context) -> dict[str, Any]:
    """Stage the tables and run.json, for the caller to commit, and give the summary."""
    names = (*CalibrationPoint._fields, "met")
    points = [(*point, point.met) for point in found.calibration]
    write_table(staging, "calibration.csv", columns_of(names, points))
    write_table(staging, "percentiles.csv", found.columns)
    inputs = {"scenarios": found.used.inputs}
    used = found.used.numbers, found.used.weights
    return record_run("summary", inputs, *used, found.summary(), staging, context)
