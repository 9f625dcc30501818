"""The generator: draws, rates, curves and funds joined, a block of scenarios at a time."""

from collections.abc import Mapping

import numpy as np

from xladdin.airg import draws, funds
from xladdin.airg.curves import fill_curves, starting_gap
from xladdin.airg.parameters import Parameters
from xladdin.airg.rates import RatePaths, project_rates, rate_model
from xladdin.airg.rates_alone import fill_academy_rates
from xladdin.core.arrays import Floats, Ints
from xladdin.core.blocks import split
from xladdin.core.correlation import cholesky
from xladdin.core.errors import InputError, about
from xladdin.core.names import EQUITY_FUNDS, FUNDS
from xladdin.core.normal import correlate

_LANES = 64
# A block of this many scenario-months keeps its working arrays in the processor's cache.
_BLOCK_MONTHS = _LANES * 360
_ABSURD = 1e100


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

    @property
    def block_size(self) -> int:
        return _LANES * max(1, _BLOCK_MONTHS // (_LANES * self.months))

    def rate_shocks(self, numbers: Ints) -> Floats:
        """The three correlated shocks: (month, factor, scenario)."""
        shocks = self.source.normals(draws.RATES, numbers, self.months)
        correlate(shocks, self._rate_factor)
        return shocks

    def fund_shocks(self, numbers: Ints) -> Floats:
        """The eleven correlated shocks: (month, factor, scenario)."""
        shocks = self.source.normals(draws.FUNDS, numbers, self.months)
        correlate(shocks, self._fund_factor)
        return shocks

    def rate_paths(self, numbers: Ints, audit: bool = False) -> RatePaths:
        paths = project_rates(self._model, self.rate_shocks(numbers), audit)
        _check_size("rates", paths.long, numbers)
        _check_size("rates", paths.short, numbers)
        return paths

    def fill(self, numbers: Ints, rates: Floats, wealth: Mapping[str, Floats]) -> None:
        """Fill `rates`, (scenario, month, tenor), and any funds' wealth, (scenario, month)."""
        if not wealth and isinstance(self.source, draws.AcademyDraws):
            seeds = numbers + draws.RATES.seed_offset
            if fill_academy_rates(seeds, self._rate_factor, self._model, self.gap, _ABSURD, rates):
                return
        for block in split(len(numbers), self.block_size):
            parts = {name: out[block] for name, out in wealth.items()}
            self._fill_block(numbers[block], rates[block], parts)

    def _fill_block(self, numbers: Ints, rates: Floats, wealth: Mapping[str, Floats]) -> None:
        paths = self.rate_paths(numbers)
        fill_curves(paths.short, paths.long, self.gap, rates)
        if wealth:
            returns = self._fund_returns(numbers, paths)
            for name, out in wealth.items():
                funds.accumulate(returns[FUNDS.index(name)], out)
                _check_size(f"{name} fund", np.abs(out[None, :, -1]), numbers)

    def _fund_returns(self, numbers: Ints, paths: RatePaths) -> Floats:
        shocks = self.fund_shocks(numbers)
        returns = np.empty((len(FUNDS), self.months, len(numbers)))
        self._equity_returns(shocks, returns)
        equities = len(EQUITY_FUNDS)
        for index, bond in enumerate(self.parameters.bonds):
            out = returns[equities + index]
            funds.bond_returns(bond, paths, self.gap, shocks, 2 * equities + index, out)
        funds.blend(returns)
        return returns

    def _equity_returns(self, shocks: Floats, returns: Floats) -> None:
        for index, equity in enumerate(self.parameters.equities):
            funds.equity_returns(equity, shocks, 2 * index, returns[index])


def _check_size(what: str, sizes: Floats, numbers: Ints) -> None:
    """Refuse sizes, (month, scenario), that are absurd or NaN."""
    if not sizes.max() < _ABSURD:
        where = f"the {what} of scenario {numbers[(sizes < _ABSURD).all(axis=0).argmin()]}"
        raise InputError(about("parameters", f"These parameters make {where} grow without bound."))
