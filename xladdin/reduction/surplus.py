"""The fall in surplus when the yield curve moves, from durations and convexities."""

from typing import NamedTuple

from xladdin.core.arrays import Floats


class Side(NamedTuple):
    """Assets or liabilities. `durations` has one for each tenor."""

    value: float
    durations: Floats
    convexity: float

    def change(self, moves: Floats, tenor: int) -> Floats:
        """`moves` is (scenario, tenor). Convexity acts on the move at `tenor`."""
        first_order = (moves * self.durations).sum(axis=1)
        change: Floats = self.value * (self.convexity * moves[:, tenor] ** 2 / 2 - first_order)
        return change


def surplus_loss(assets: Side, liabilities: Side, moves: Floats, tenor: int) -> Floats:
    return liabilities.change(moves, tenor) - assets.change(moves, tenor)
