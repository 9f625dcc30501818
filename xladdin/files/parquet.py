"""Parquet: reading any table, and writing scenarios with the columns of `ScenarioSet.to_frame`."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from xladdin.core.errors import InputError, Problem
from xladdin.core.names import SERIES, TENOR_NAMES
from xladdin.files.archives import InputFile
from xladdin.files.grid import Grid, require_table_fits
from xladdin.files.staging import Staging
from xladdin.files.writers import Block

FORMAT = 1
_ROWS_PER_GROUP = 100_000
_KEYS = {"scenario": pa.int64(), "month": pa.int64(), "weight": pa.float64()}


@contextmanager
def open_parquet(file: InputFile) -> Iterator[pq.ParquetFile]:
    with file.open() as opened:
        try:
            with pq.ParquetFile(opened) as parquet:
                yield parquet
        except InputError:
            raise
        except (pa.ArrowException, OSError, ValueError) as error:
            message = f"This Parquet file is damaged or cut off: {error}"
            raise InputError(Problem(file.source, message)) from None


def read_table(file: InputFile) -> Grid:
    from xladdin.files.columnar import grid_of_table

    with open_parquet(file) as parquet:
        rows, columns = parquet.metadata.num_rows, parquet.metadata.num_columns
        require_table_fits(file.source, rows, 24 * rows * columns)
        return grid_of_table(parquet.read(), file.source)


class ParquetWriter:
    """Always par yields. The schema's metadata, under "xladdin", gives the start and time step."""

    def __init__(self, staging: Staging, start: int, step: int, funds: bool, suffix: str) -> None:
        self._step = step
        series = SERIES if funds else TENOR_NAMES
        about = {"format": FORMAT, "start": start, "months_per_step": step}
        self._schema = pa.schema(
            _KEYS | dict.fromkeys(series, pa.float64()), {"xladdin": json.dumps(about)}
        )
        self._waiting: list[pa.RecordBatch] = []
        # Simulated values have nothing to compress, so only the repeating keys are encoded.
        self._file = pq.ParquetWriter(
            staging.create(f"scenarios{suffix}.parquet"),
            self._schema,
            compression="none",
            use_dictionary=list(_KEYS),
            write_statistics=["scenario"],
        )

    def encode(self, block: Block) -> pa.RecordBatch:
        # pa.array would import pandas, which takes longer than a small run.
        arrays = [
            pa.Array.from_buffers(field.type, len(column), [None, pa.py_buffer(column)])
            for field, column in zip(
                self._schema,
                map(np.ascontiguousarray, block.scenarios.columns(self._step).values()),
                strict=True,
            )
        ]
        return pa.RecordBatch.from_arrays(arrays, schema=self._schema)

    def write(self, encoded: pa.RecordBatch) -> None:
        self._waiting.append(encoded)
        if sum(map(len, self._waiting)) >= _ROWS_PER_GROUP:
            self._flush()

    def finish(self) -> None:
        self._flush()
        self._file.close()

    def abandon(self) -> None:
        """Let go of the file after a failure; pyarrow would otherwise write to it much later."""
        with suppress(OSError, ValueError):
            self._file.close()
        self._file.is_open = False

    def _flush(self) -> None:
        if self._waiting:
            self._file.write_table(pa.Table.from_batches(self._waiting))
            self._waiting.clear()
