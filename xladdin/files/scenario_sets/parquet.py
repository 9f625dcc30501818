"""Our own Parquet file, or any with the columns of `ScenarioSet.to_frame`."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from xladdin.core.errors import InputError, Problem
from xladdin.core.inputs.kinds import Number
from xladdin.core.names import FUNDS, SERIES, TENOR_NAMES
from xladdin.core.scenarios import WEALTH, YIELD
from xladdin.files.archives import InputFile
from xladdin.files.columnar import floats_of, is_numeric
from xladdin.files.parquet import FORMAT, open_parquet
from xladdin.files.run_record import require_format
from xladdin.files.scenario_sets.base import STARTING_WEALTH, ScenarioFiles, Series
from xladdin.files.scenario_sets.gathering import MONTH, SCENARIO, Gatherer
from xladdin.files.stream import Batch, Reading

_ROWS_AT_ONCE = 50_000


class ParquetScenarios(ScenarioFiles):
    kind = "Parquet"

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        with open_parquet(InputFile.at(path)) as file:
            schema = file.schema_arrow
            about = json.loads((schema.metadata or {}).get(b"xladdin", "{}"))
        if not {"scenario", "month"} <= set(schema.names):
            message = "A Parquet file of scenarios has columns named scenario and month."
            raise InputError(Problem(str(path), message))
        self.is_airg = bool(about)
        require_format(path, about.get("format", FORMAT), FORMAT)
        self.start, self.months_per_step = about.get("start"), about.get("months_per_step", 1)
        self.series = [name for name in SERIES if name in schema.names]
        for field in schema:
            if field.name in ("scenario", "month", "weight", *SERIES) and not is_numeric(field):
                message = f"Here the column {field.name} does not hold numbers."
                raise InputError(Problem(str(path), message))
        self._is_weighted = "weight" in schema.names

    def home_of(self, name: str) -> str:
        return f"the column {name}"

    def read(self, names: Sequence[str], last_step: int, reading: Reading) -> Series:
        gatherer = Gatherer(str(self.path), names, last_step, self.months_per_step)
        weights: dict[float, float] = {}
        columns = ["scenario", "month", *["weight"] * self._is_weighted, *names]
        for batch in self._batches(columns, reading):
            numbers, months = batch.checked("scenario", SCENARIO), batch.checked("month", MONTH)
            values = {n: batch.checked(n, YIELD if n in TENOR_NAMES else WEALTH) for n in names}
            for fund in values.keys() & FUNDS:
                batch.checked(fund, STARTING_WEALTH, months == 0)
            gatherer.add(numbers, months // self.months_per_step, values, batch.share_of_file)
            if self._is_weighted:
                first = months == 0
                given = batch.checked("weight", Number(0), first)[first]
                weights.update(zip(numbers[first].tolist(), given.tolist(), strict=True))
        series = gatherer.finish(in_number_order=False)
        if not weights:
            return series
        return series._replace(weights=np.array([weights[n] for n in series.numbers.tolist()]))

    def _batches(self, columns: Sequence[str], reading: Reading) -> Iterator[Batch]:
        with open_parquet(InputFile.at(self.path)) as file:
            done, total = 0, file.metadata.num_rows
            # pyarrow's own iteration over a whole file holds on to all that it has read.
            for group in range(file.num_row_groups):
                for some in file.iter_batches(_ROWS_AT_ONCE, [group], columns):
                    values = {name: floats_of(some.column(name)) for name in columns}
                    rows = np.arange(done, done := done + len(some)) + 1
                    yield Batch(str(self.path), rows, values, len(some) / total)
                    reading.progress(f"Reading {self.path.name}", done, total)
