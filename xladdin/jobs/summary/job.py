"""Summarising scenarios without writing them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from xladdin.airg.calibration import CalibrationPoint, calibration_rows
from xladdin.core.names import FUNDS
from xladdin.core.risk import FAN_PERCENTILES
from xladdin.core.scenarios import ScenarioSet
from xladdin.display.tables import Row, Tabulated, warning_rows
from xladdin.files.result_tables import Columns, columns_of, frame_of, records_of, write_table
from xladdin.files.staging import Staging
from xladdin.files.writers import Block
from xladdin.jobs import output
from xladdin.jobs.context import Context
from xladdin.jobs.records import record_run
from xladdin.jobs.scenarios.gate import Scenarios
from xladdin.jobs.scenarios.keepers import (
    FAN_TENORS,
    CalibrationKeeper,
    Fan,
    FanKeeper,
    Keeper,
)
from xladdin.jobs.scenarios.source import Record, Source
from xladdin.jobs.summary import tails
from xladdin.jobs.summary.tails import SecondSet, TailKeeper, Tails

if TYPE_CHECKING:
    import pandas as pd

TABLES = ("calibration", "percentiles", "statistics")


@dataclass(frozen=True, eq=False, repr=False)
class Summary(Tabulated):
    """A set's percentiles through time, its tails, and its US equity's C-3 Phase II calibration."""

    used: Record
    fans: dict[str, Fan]
    calibration: list[CalibrationPoint]
    warnings: list[str]
    tails: Tails
    second: SecondSet | None = None

    def _figures(self) -> Iterator[Row]:
        yield Row("scenarios", f"{len(self.used.numbers):,}", self.used.description, in_repr=True)
        if second := self.second:
            yield Row("second set", f"{len(second.used.numbers):,}", second.used.description, True)
        yield from calibration_rows(self.calibration, self.used.is_subset)
        yield from warning_rows(self.warnings)

    @property
    def columns(self) -> Columns:
        rows = [(name, *row) for name, fan in self.fans.items() for row in fan.rows()]
        return columns_of(("series", "year", "mean", *(f"p{at}" for at in FAN_PERCENTILES)), rows)

    @property
    def tail_columns(self) -> Columns:
        return tails.side_by_side(self.tails, self.second)

    @property
    def statistics(self) -> "pd.DataFrame":
        """Negative yields, low for long and the extreme percentiles, with a column for each set."""
        return frame_of(self.tail_columns)

    @property
    def all_tables(self) -> dict[str, Columns]:
        """By the names of their files."""
        points = [(*point, point.met) for point in self.calibration]
        calibration = columns_of((*CalibrationPoint._fields, "met"), points)
        return dict(zip(TABLES, (calibration, self.columns, self.tail_columns), strict=True))

    def to_frame(self) -> "pd.DataFrame":
        """A row for each series and time, with its mean and percentiles."""
        return frame_of(self.columns)

    def summary(self) -> dict[str, Any]:
        """The summary in plain values, as --json prints it."""
        second = self.second.used if self.second else None
        return {
            "description": self.used.description,
            "scenarios": len(self.used.numbers),
            **self.used.entries,
            "calibration": [point.entry() for point in self.calibration],
            "is_subset": self.used.is_subset,
            "statistics": records_of(self.tail_columns),
            **({"second": {"description": second.description, **second.entries}} if second else {}),
            "warnings": self.warnings,
        }


def summarise(source: Source, context: Context, compared: Source | None = None) -> Summary:
    second = second_set(compared, context) if compared else None
    scenarios = Scenarios(source, context, FAN_TENORS, FUNDS)
    used, funds, step = source.record(context), scenarios.funds, source.months_per_step
    count, months = len(used.numbers), scenarios.months
    fans = FanKeeper(count, months, [*FAN_TENORS, *funds], step)
    kept = TailKeeper(count, months, funds, step)
    calibration = CalibrationKeeper(count, months // 12)
    calibrates = "US" in funds and used.is_random
    _show_to([fans, kept, *[calibration] * calibrates], scenarios, context)
    return Summary(
        used=used,
        fans=fans.fans(used.weights),
        calibration=calibration.report(used.weights) if calibrates else [],
        warnings=context.warnings,
        tails=kept.tails(used.weights),
        second=second,
    )


def second_set(source: Source, context: Context) -> SecondSet:
    """The tails of a set to compare with, for which only three series are read."""
    scenarios = Scenarios(source, context, FAN_TENORS, tails.SERIES, 12 * tails.MOST_YEARS)
    used = source.record(context)
    kept = TailKeeper(len(used.numbers), scenarios.months, scenarios.funds, source.months_per_step)
    _show_to([kept], scenarios, context)
    return SecondSet(used, kept.tails(used.weights))


def _show_to(keepers: Sequence[Keeper], scenarios: Scenarios, context: Context) -> None:
    def work(block: slice, some: ScenarioSet) -> None:
        for keeper in keepers:
            keeper.write(keeper.encode(Block(some, block.start + 1, some.rates)))

    scenarios.for_each_block(work, scenarios.series, context)


def claim_tables(source: Source, staging: Staging, context: Context, *others: str) -> None:
    output.claim([*(f"{name}.csv" for name in TABLES), *others], source, staging, context)


def write_summary(found: Summary, staging: Staging, context: Context) -> dict[str, Any]:
    """Stage the tables and run.json, for the caller to commit, and give the summary."""
    for name, table in found.all_tables.items():
        write_table(staging, f"{name}.csv", table)
    used, summary = found.used, found.summary()
    inputs = {"scenarios": used.inputs}
    if found.second:
        inputs["compare_with"] = found.second.used.inputs
    return record_run("summary", inputs, used.numbers, used.weights, summary, staging, context)
