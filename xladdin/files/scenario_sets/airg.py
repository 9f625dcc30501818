"""The AIRG's CSV files, from the original or from us."""

from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.errors import InputError, Problem
from xladdin.core.inputs.values import parse_number, spelling
from xladdin.core.memory import require_memory
from xladdin.core.names import (
    FUNDS,
    MONTHS_PER_STEP,
    MOST_SCENARIOS,
    SUBSET_SIZES,
    TENOR_NAMES,
    TENORS,
)
from xladdin.core.scenarios import WEALTH, YIELD
from xladdin.files import run_record
from xladdin.files.airg_csv import SCENARIO_HEADING, STEP_WORDS
from xladdin.files.archives import InputFile
from xladdin.files.grid import Cell, filled_width
from xladdin.files.matrix_headings import first_numbers
from xladdin.files.picks import read_picks
from xladdin.files.scenario_sets.airg_folder import SINGLE, RunFiles
from xladdin.files.scenario_sets.base import STARTING_WEALTH, ScenarioFiles, Series
from xladdin.files.scenario_sets.gathering import (
    MONTH,
    SCENARIO,
    SMALLER,
    Gatherer,
    listed,
    require_unbroken,
)
from xladdin.files.stream import Layout, NumberStream, Reading
from xladdin.files.tables import Table, read_grids
from xladdin.files.treasury import TENOR_HEADINGS, shipped_history

_HEADINGS = {"Scenario": [SCENARIO_HEADING], "Month": STEP_WORDS.values(), **TENOR_HEADINGS}
_LABELS = dict(zip(TENOR_NAMES, TENOR_HEADINGS, strict=True))
# Half of the last of five decimals, and a little more.
_SAME_YIELD = 0.6e-5


class AirgFiles(ScenarioFiles):
    """The files hold no start month, scenario numbers or weights. Our run.json beside them does."""

    kind, is_airg = "AIRG files", True

    def __init__(self, run: RunFiles, warn: Callable[[Problem], object]) -> None:
        super().__init__(run.folder, run.paths.values())
        self._suffix, self._paths = run.suffix, dict(run.paths)
        self._stream = cache(lambda base: NumberStream(InputFile.at(self._paths[base])))
        rates = [base for base in (*TENOR_NAMES, SINGLE) if base in self._paths]
        # Where both layouts are here, the funds go with the one that was written last.
        self._anchor = min(rates, key=self._age)
        self._is_single = self._anchor == SINGLE
        self._record = self._own_record(warn)
        if self._is_single:
            table = self._single
            rates = [name for name in TENOR_NAMES if _LABELS[name] in table.columns]
            word = spelling(table.headings[table.columns["Month"]])
            step = next(step for step, its in STEP_WORDS.items() if spelling(its) == word)
        else:
            rates = [name for name in rates if name != SINGLE]
            step = self._record["inputs"]["step"] if self._record else "monthly"
        self.series = [*rates, *(fund for fund in FUNDS if fund in self._paths)]
        self.months_per_step = MONTHS_PER_STEP[step]
        self.start = self._record["inputs"]["start"] if self._record else self._start_by_curve()

    def is_subset(self, numbers: Ints) -> bool:
        """The AIRG's own files do not say, but it has no full set of a subset's size."""
        if self._record:
            chosen = self._record["inputs"]
            return bool(chosen["set"].isdigit() or chosen["subset_list"] or chosen.get("picks"))
        return len(numbers) in SUBSET_SIZES or super().is_subset(numbers)

    def _age(self, base: str) -> float:
        path = self._paths[base]
        listed = run_record.listing(path, self._records)
        return self._records.index(listed.run) if listed else -path.stat().st_mtime

    def _own_record(self, warn: Callable[[Problem], object]) -> dict[str, Any] | None:
        path = self._paths[self._anchor]
        if not (listed := run_record.listing(path, self._records)):
            return None
        if listed.sha256 != self.digest(path):
            self._doubted.add(path)
            warn(
                Problem(str(path), "This has changed since run.json, which is therefore not used.")
            )
            return None
        if listed.run["inputs"]["spot"]:
            message = "This holds spot rates, and bond yields are needed. Generate it with those."
            raise InputError(Problem(str(path), message))
        return listed.run

    @cached_property
    def _single(self) -> Table:
        table = Table.find([self._stream(SINGLE).head], _HEADINGS)
        table.require(["Scenario", "Month"])
        return table

    def _start_by_curve(self) -> int | None:
        """The one month of the Treasury history that has the files' starting curve."""
        history = shipped_history()
        with suppress(ValueError, LookupError):
            curve = [parse_number(self._first_value(name)) for name in TENOR_NAMES]
            (row,) = np.flatnonzero((abs(history.curves - curve) < _SAME_YIELD).all(axis=1))
            return history.months[int(row)]
        return None

    def _first_value(self, name: str) -> object:
        if self._is_single:
            table = self._single
            return table.grid[Cell(table.rows[0], table.columns[_LABELS[name]])]
        head = self._stream(name).head
        return head[Cell(first_numbers(head), 0)]

    def _base_of(self, name: str) -> str:
        return SINGLE if self._is_single and name in TENOR_NAMES else name

    def home_of(self, name: str) -> str:
        file = f"{self._base_of(name)}{self._suffix}.csv"
        if self._base_of(name) == SINGLE:
            return f"the column {TENORS[TENOR_NAMES.index(name)]:g} of {file}"
        return f"the file {file}"

    def paths_of(self, names: Sequence[str]) -> list[Path]:
        return list(dict.fromkeys(self._paths[self._base_of(name)] for name in names))

    def read(self, names: Sequence[str], last_step: int, reading: Reading) -> Series:
        for path in self.paths_of(names):
            listed = run_record.listing(path, self._records)
            if self._record and listed and listed.run != self._record:
                other = self._paths[self._anchor].name
                raise InputError(Problem(str(path), f"This is from another run than {other}."))
        together = [name for name in names if self._base_of(name) == SINGLE]
        by_file = {SINGLE: self._read_single(together, last_step, reading)} if together else {}
        apart = [name for name in names if name not in together]
        for done, name in enumerate(apart):
            by_file[name] = self._read_wide(name, last_step, len(apart) - done, reading)
        self._check_alike(by_file)
        values = {name: array for part in by_file.values() for name, array in part.values.items()}
        first = next(iter(by_file.values()))
        numbers, weights = self._numbers_and_weights(len(first.numbers))
        return Series(numbers, values, first.last_step, weights)

    def _read_single(self, names: Sequence[str], last_step: int, reading: Reading) -> Series:
        stream, table = self._stream(SINGLE), self._single
        gatherer = Gatherer(stream.source, names, last_step, self.months_per_step)
        headings = ["Scenario", "Month", *(_LABELS[name] for name in names)]
        with closing(stream.batches(Layout.of(table, headings), reading)) as batches:
            for batch in batches:
                numbers, steps = batch.checked("Scenario", SCENARIO), batch.checked("Month", MONTH)
                values = {name: batch.checked(_LABELS[name], YIELD) for name in names}
                gatherer.add(numbers, steps, values, batch.share_of_file)
        series = gatherer.finish()
        require_unbroken(stream.source, series.numbers)
        return series

    def _read_wide(self, name: str, last_step: int, files: int, reading: Reading) -> Series:
        """A file with a row a scenario, which is the first of so many `files` still to read."""
        stream, parts = self._stream(name), []
        first_row = first_numbers(stream.head)
        if first_row == len(stream.head.rows):
            raise InputError(Problem(stream.source, "There are no numbers here."))
        width = filled_width(stream.head.rows[first_row])
        columns = {str(column + 1): column for column in range(min(width, last_step + 1))}
        kind = YIELD if name in TENOR_NAMES else WEALTH
        with closing(stream.batches(Layout(columns, first_row, width), reading)) as batches:
            for batch in batches:
                if name in FUNDS:
                    batch.checked("1", STARTING_WEALTH)
                parts.append(np.column_stack(list(batch.values.values())))
                for column in np.flatnonzero(~kind.accepts(parts[-1]).all(axis=0)):
                    batch.checked(str(column + 1), kind)
                if len(parts) == 1:
                    # Joining the parts takes as much again as one file.
                    needed = (files + 1) * parts[0].nbytes / batch.share_of_file
                    require_memory(needed, stream.source, SMALLER)
        values = np.concatenate(parts)
        return Series(np.arange(1, len(values) + 1), {name: values}, width - 1)

    def _check_alike(self, by_file: dict[str, Series]) -> None:
        """Nothing in a file says how long it should be, but the files beside it do."""
        most = max(by_file, key=lambda base: len(by_file[base].numbers))
        longest = max(by_file, key=lambda base: by_file[base].last_step)
        count, last = len(by_file[most].numbers), by_file[longest].last_step
        for base, series in by_file.items():
            if len(series.numbers) < count:
                lacking = listed("scenario", by_file[most].numbers[len(series.numbers) :])
                other = most
            elif series.last_step < last:
                step = self.months_per_step
                months = step * np.arange(series.last_step + 1, last + 1)
                lacking, other = listed("month", months, step), longest
            else:
                continue
            message = f"This lacks {lacking}, which {self._paths[other].name} has."
            cause = "Is it cut off, or from another run?"
            raise InputError(Problem(str(self._paths[base]), f"{message} {cause}"))

    def _numbers_and_weights(self, count: int) -> tuple[Ints, Floats | None]:
        numbers, weights, source = None, None, self.path / run_record.NAME
        if self._record:
            numbers, weights = (self._record["scenarios"][key] for key in ("numbers", "weights"))
        elif "weights" in self._paths:
            source = self._paths["weights"]
            numbers, weights = read_picks(read_grids(source), MOST_SCENARIOS)
        if numbers is None:
            return np.arange(1, count + 1), None
        if len(numbers) != count:
            message = f"This lists {len(numbers):,} scenarios, and the files have {count:,}."
            raise InputError(Problem(str(source), message))
        return np.array(numbers), np.array(weights)
