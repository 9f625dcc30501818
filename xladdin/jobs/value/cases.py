"""The markets on which a block is valued: today's, and a pair for each Greek."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.names import BASIC_FUNDS, EQUITY_FUNDS, FUNDS, TENOR_LABELS, basic_funds
from xladdin.jobs.value.curve import Curve
from xladdin.jobs.value.market import Market

ALL = "all"
"""The part of a Greek that moves everything at once."""

_RETURN, _SHIFT, _POINT = 0.01, 0.001, 0.01
_IS_EQUITY = np.isin(BASIC_FUNDS, EQUITY_FUNDS)


class Case(NamedTuple):
    """Each fund is at once multiplied by its start. `volatilities` is (month, basic fund)."""

    starts: Floats
    discounts: Floats
    volatilities: Floats

    @classmethod
    def of(
        cls, market: Market, curve: Curve, months: int, least: Mapping[str, float] | None = None
    ) -> "Case":
        """`least` is a floor to some funds' volatilities."""
        volatilities, years = np.zeros((months, len(BASIC_FUNDS))), np.arange(months) // 12
        for fund, by_year in market.volatility.items():
            own = np.atleast_1d(by_year).take(years, mode="clip")
            volatilities[:, BASIC_FUNDS.index(fund)] = np.maximum(own, (least or {}).get(fund, 0))
        return cls(np.ones(len(FUNDS)), curve.discounts(months), volatilities)

    @classmethod
    def as_given(cls, months: int) -> "Case":
        """For paths that are fitted to their curve already."""
        return cls(np.ones(len(FUNDS)), np.ones(months), np.empty(0))

    @property
    def key(self) -> bytes:
        return b"".join(part.tobytes() for part in self)


class Greek(NamedTuple):
    """It is the value on `up` less that on `down`, over the `steps` between them."""

    name: str
    part: str
    up: Case
    down: Case
    steps: float = 2


def deltas(today: Case, held: Sequence[str]) -> Iterator[Greek]:
    for part, funds in {ALL: held, **{fund: [fund] for fund in held}}.items():
        move = _RETURN * np.isin(FUNDS, funds)
        up, down = (today._replace(starts=1 + side * move) for side in (1, -1))
        yield Greek("delta", part, up, down)


def rhos(today: Case, curve: Curve) -> Iterator[Greek]:
    tenors = zip(TENOR_LABELS, np.eye(len(TENOR_LABELS)), strict=True) if curve.is_par else ()
    for part, move in {ALL: np.ones(1), **dict(tenors)}.items():
        up, down = (
            today._replace(discounts=curve.moved(side * move).discounts(len(today.discounts)))
            for side in (_SHIFT, -_SHIFT)
        )
        yield Greek("rho", part, up, down, steps=2 * _SHIFT * 10_000)


def vega(today: Case, held: Sequence[str]) -> Greek:
    move = _POINT * (_IS_EQUITY & np.isin(BASIC_FUNDS, basic_funds(held)))
    up, down = (
        today._replace(volatilities=np.maximum(today.volatilities + side * move, 0))
        for side in (1, -1)
    )
    return Greek("vega", ALL, up, down)
