"""The generator: draws, rates, curves and funds joined, a block of scenarios at a time."""

from collections.abc import Mapping

import numpy as np

from xladdin.airg import draws, funds
from xladdin.airg.curves import fill_curves, starting_gap
from xladdin.airg.parameters import Parameters
from xladdin.airg.rates import RatePaths, project_rates, rate_model
from xladdin.core.arrays import Floats, Ints
from xladdin.core.correlation import cholesky
from xladdin.core.errors import InputError, about
from xladdin.core.kernels.blocks import split
from xladdin.core.kernels.buffers import Allocate, ThreadBuffer, aligned_empty, in_whole_lanes
from xladdin.core.kernels.normal import correlate

_LANES = 64
# A block of this many scenario-months keeps its working arrays in the processor's cache.
_BLOCK_MONTHS = _LANES * 360
_ABSURD = 1e100
_rate_draws, _fund_draws, _paths = ThreadBuffer(), ThreadBuffer(), ThreadBuffer()


class Generator:
    """Makes any numbered scenarios. A scenario depends on its number, never on its company."""

    def __init__(
        self,
        curve: Floats,
        mean_reversion_point: float,
        months: int,
        soft_cap: int,
        parameters: Parameters,
        source: draws.Draws,
    ) -> None:
        self.months = months
        self.parameters = parameters
        self.source = source
        self.gap = starting_gap(curve)
        self._model = rate_model(parameters.rates, curve, mean_reversion_point, soft_cap)
        self._rate_factor = cholesky(parameters.rates.correlations)
        self._fund_factor = cholesky(parameters.correlations)
        self._funds = funds.Funds(parameters, self.gap)

    @property
    def block_size(self) -> int:
        return _LANES * max(1, _BLOCK_MONTHS // (_LANES * self.months))

    def rate_shocks(self, numbers: Ints, allocate: Allocate = aligned_empty) -> Floats:
        """The three correlated shocks: (month, factor, scenario)."""
        shocks = self.source.normals(draws.RATES, numbers, self.months, allocate)
        correlate(shocks, self._rate_factor)
        return shocks

    def fund_shocks(self, numbers: Ints, allocate: Allocate = aligned_empty) -> Floats:
        """The eleven correlated shocks: (month, factor, scenario)."""
        shocks = self.source.normals(draws.FUNDS, numbers, self.months, allocate)
        correlate(shocks, self._fund_factor)
        return shocks

    def rate_paths(
        self, numbers: Ints, audit: bool = False, allocate: Allocate = aligned_empty
    ) -> RatePaths:
        paths = project_rates(self._model, self.rate_shocks(numbers, _rate_draws), audit, allocate)
        _check_size("rates", paths.long, numbers)
        _check_size("rates", paths.short, numbers)
        return paths

    def fill(self, numbers: Ints, rates: Floats, wealth: Mapping[str, Floats]) -> None:
        """Fill `rates`, (scenario, month, tenor), and any funds' wealth, (scenario, month)."""
        for block in split(len(numbers), self.block_size):
            lanes = in_whole_lanes(numbers[block])
            paths = self.rate_paths(lanes, allocate=_paths)
            fill_curves(paths.short, paths.long, self.gap, rates[block])
            if wealth:
                parts = {name: out[block] for name, out in wealth.items()}
                shocks = self.fund_shocks(lanes, _fund_draws)
                funds.accumulate(self._fund_returns(shocks, paths), parts)
        for name, out in wealth.items():
            _check_size(f"{name} fund", np.abs(out[None, :, -1]), numbers)

    def _fund_returns(self, shocks: Floats, paths: RatePaths) -> Floats:
        return self._funds.returns(shocks, paths)


def _check_size(what: str, sizes: Floats, numbers: Ints) -> None:
    """Refuse sizes, (month, scenario), that are absurd or NaN."""
    if not sizes.max() < _ABSURD:
        where = f"the {what} of scenario {numbers[(sizes < _ABSURD).all(axis=0).argmin()]}"
        raise InputError(about("parameters", f"These parameters make {where} grow without bound."))
