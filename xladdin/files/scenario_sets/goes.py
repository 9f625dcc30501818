"""A GOES file: one CSV, perhaps zipped, with a row for each scenario and month.

The layout is from notes on the field test of 2021. No real file has confirmed it.
"""

from collections.abc import Mapping, Sequence
from contextlib import closing
from pathlib import Path

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.errors import InputError, Problem
from xladdin.core.inputs.kinds import Rate
from xladdin.core.names import (
    FUNDS,
    GOES_FUNDS,
    TENOR_LABELS,
    TENOR_NAMES,
)
from xladdin.core.scenarios import YIELD
from xladdin.files.archives import files_in
from xladdin.files.scenario_sets.base import ScenarioFiles, Series
from xladdin.files.scenario_sets.gathering import MONTH, SCENARIO, Gatherer, require_unbroken
from xladdin.files.stream import Batch, Layout, NumberStream, Reading
from xladdin.files.tables import Table

_KEYS = {"Scen": ["scenario"], "TIME": ["month"]}
_RETURN = Rate(-1, 3)


def _yield_heading(label: str) -> str:
    return f"US Treasury {label[:-1]} {'Month' if label[-1] == 'm' else 'Year'} Yield - Coupon"


class GoesFile(ScenarioFiles):
    """A zip file may hold the scenarios in several parts. `funds` changes the funds' names."""

    kind, is_goes = "GOES", True

    def __init__(self, path: Path, funds: Mapping[str, str]) -> None:
        super().__init__(path)
        named = {**GOES_FUNDS, **funds}
        self._headings = {
            name: [_yield_heading(label)]
            for name, label in zip(TENOR_NAMES, TENOR_LABELS, strict=True)
        } | {fund: [f"{named[fund]} Price", f"{named[fund]} Income"] for fund in FUNDS}
        if len(files := files_in(path)) > 1:
            files = [file for file in files if file.source.lower().endswith(".csv")]
        if not (streams := list(map(NumberStream, files))):
            raise InputError(Problem(str(path), "This zip file holds no CSV file."))
        self._parts = [(stream, self._table(stream)) for stream in streams]
        self.series = [
            name
            for name, headings in self._headings.items()
            if all(heading in table.columns for _, table in self._parts for heading in headings)
        ]

    def _table(self, stream: NumberStream) -> Table:
        others = (heading for pair in self._headings.values() for heading in pair)
        spellings = {heading: [heading.replace(" - ", " ")] for heading in others}
        table = Table.find([stream.head], _KEYS | spellings)
        if not _KEYS.keys() <= table.columns.keys():
            message = "This is not a GOES file, which has columns headed Scen and TIME. For the "
            raise InputError(Problem(stream.source, message + "AIRG's files, name their folder."))
        return table

    def home_of(self, name: str) -> str:
        headings = self._headings[name]
        return f"the column{'s' * (len(headings) > 1)} " + " and ".join(map(repr, headings))

    def read(self, names: Sequence[str], last_step: int, reading: Reading) -> Series:
        gatherer = Gatherer(str(self.path), names, last_step)
        headings = [*_KEYS, *(heading for name in names for heading in self._headings[name])]
        for stream, table in self._parts:
            with closing(stream.batches(Layout.of(table, headings), reading)) as batches:
                for batch in batches:
                    numbers, months = batch.checked("Scen", SCENARIO), batch.checked("TIME", MONTH)
                    values = {name: self._column(batch, name, months, last_step) for name in names}
                    gatherer.add(numbers, months, values, batch.share_of_file / len(self._parts))
        series = gatherer.finish()
        # A set that was picked from a larger one keeps its numbers, and lacks most of them.
        if 2 * len(series.numbers) > series.numbers[-1]:
            require_unbroken(str(self.path), series.numbers)
        for name in set(names).intersection(FUNDS):
            np.cumprod(series.values[name], axis=1, out=series.values[name])
        return series

    def _column(self, batch: Batch, name: str, months: Floats, last_month: int) -> Floats:
        """A yield, or a fund's growth over the month. Month 0 has no return."""
        kept = months <= last_month
        if name in TENOR_NAMES:
            return batch.checked(self._headings[name][0], YIELD, kept)
        price, income = (
            batch.checked(h, _RETURN, kept & (months > 0)) for h in self._headings[name]
        )
        return np.where(months > 0, np.maximum(1 + (price + income), 0), 1)
