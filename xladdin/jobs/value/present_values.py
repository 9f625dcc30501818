"""The reserve's projection on each case of the market. Cases stand side by side as more paths."""

import math
from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import groupby
from typing import NamedTuple

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.errors import Argument
from xladdin.core.kernels.blocks import split
from xladdin.core.kernels.buffers import aligned_empty
from xladdin.core.kernels.lanes import WIDTH, tiled, untiled
from xladdin.core.memory import require_memory
from xladdin.jobs.value.cases import Case
from xladdin.jobs.value.sampling import Sample, Tiles
from xladdin.reserves.assumptions import Segments
from xladdin.reserves.cash_flows import guarantees_cost
from xladdin.reserves.contracts import Contracts
from xladdin.reserves.measures import by_name
from xladdin.reserves.paths import COLUMNS, SCENARIOS_A_STRETCH, TILES_A_STRETCH
from xladdin.reserves.projection import Batch, Run, Work, batched_rows
from xladdin.reserves.risk_neutral import fitting
from xladdin.reserves.state import ShareParts, Totals

_TESTED_YEARS = (1, 5, 10, 20, 30)


class PresentValues(NamedTuple):
    """Each array of paths ends in (group, path).

    Attributes:
        flows: Today's present value of each of the Totals' cash flows.
        values: Claims less rider fees, on each case.
        by_contract: Each contract's mean of those, today.
        years, year_ends: Today's paths at some years' ends: (year, column, group, path).
    """

    flows: dict[str, Floats]
    values: Floats
    by_contract: Floats
    years: Ints
    year_ends: Floats


class _Stretch(NamedTuple):
    """Some of a group's paths, on some of the cases."""

    group: int
    paths: slice
    cases: slice

    @property
    def size(self) -> int:
        return int(self.paths.stop - self.paths.start)


def _stretches(sample: Sample, cases: int) -> Iterator[_Stretch]:
    for group in range(len(sample.groups)):
        for paths in split(len(sample.weights), SCENARIOS_A_STRETCH):
            tiles = -(-(paths.stop - paths.start) // WIDTH)
            yield from (_Stretch(group, paths, x) for x in split(cases, TILES_A_STRETCH // tiles))


def _fitted(tiles_for: Tiles, cases: Sequence[Case], made: dict[bytes, Floats]) -> Floats:
    """`made` keeps the tiles of each set of volatilities."""
    for case in cases:
        if (key := case.volatilities.tobytes()) not in made:
            made[key] = tiles_for(case.volatilities)
    fitted = aligned_empty(len(cases), *made[key].shape)
    for case, out in zip(cases, fitted, strict=True):
        factors = fitting(case.discounts, case.starts)
        np.multiply(made[case.volatilities.tobytes()], factors, out=out)
    return fitted.reshape(-1, *fitted.shape[2:])


def _share_weights(weights: Floats, years: int) -> Floats:
    parts = np.zeros((years, 1, len(ShareParts.FIELDS), len(weights)))
    parts[:, 0, ShareParts.FIELDS.index("guarantees")] = weights
    return tiled(parts)


def present_values(
    contracts: Contracts, basis: Segments, sample: Sample, cases: Sequence[Case], run: Run
) -> PresentValues:
    """The first case is today's."""
    basis, horizon = basis.splitting_fees, len(cases[0].discounts) // 12
    years = np.unique(np.minimum(_TESTED_YEARS, horizon))
    shape = len(sample.groups), len(sample.weights)
    floats = len(cases) + len(Totals.FIELDS) + 3 * len(years) * COLUMNS
    require_memory(8 * math.prod(shape) * floats, Argument(("paths",)), "Use fewer paths.")
    flows, values = np.zeros((len(Totals.FIELDS), *shape)), np.zeros((len(cases), *shape))
    year_ends = np.zeros((len(years), COLUMNS, *shape))
    rows_of = [[rows[x] for x in batched_rows(contracts.part(rows))] for rows in sample.groups]
    stretches = list(_stretches(sample, len(cases)))

    def batches() -> Iterator[Batch]:
        for (group, paths), alike in groupby(stretches, lambda each: each[:2]):
            tiles_for, made = sample.tiles(group, paths), dict[bytes, Floats]()
            for stretch in alike:
                tiles, weights = _fitted(tiles_for, cases[stretch.cases], made), None
                if stretch.cases.start == 0:
                    year_ends[..., group, paths] = untiled(tiles[:, 12 * years - 1], stretch.size)
                    weights = _share_weights(sample.weights[paths], horizon)
                for rows in rows_of[group]:
                    yield Batch(Work(contracts.part(rows), basis, weights), tiles)

    plan = [(stretch, rows) for stretch in stretches for rows in rows_of[stretch.group]]
    by_contract = np.zeros(contracts.size)
    with closing(run(batches(), [len(rows) for _, rows in plan])) as results:
        for (stretch, rows), (totals, shares) in zip(plan, results, strict=True):
            group, paths, some = stretch
            by_case = np.split(totals.sum(axis=1), some.stop - some.start)
            sums = np.array([untiled(each, stretch.size) for each in by_case])
            values[some, group, paths] += guarantees_cost(by_name(sums))
            if some.start == 0:
                flows[:, group, paths] += sums[0]
                by_contract[rows] += shares[:, 0]
    named = dict(zip(Totals.FIELDS, flows, strict=True))
    return PresentValues(named, values, by_contract, years, year_ends)
