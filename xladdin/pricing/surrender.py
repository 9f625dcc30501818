"""When to surrender, by least-squares Monte Carlo.

At each date, the gain from staying is regressed on Laguerre polynomials of all the state variables.
The gain is taken net of the hedge, whose mean is zero, which removes most of its noise.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.blocks import split
from xladdin.core.compiler import kernel
from xladdin.pricing.simulation import ACCOUNT, CASH, HEDGE, WEIGHT
from xladdin.pricing.terms import Terms

MOST_TERMS = 300
# The variables are mapped to 0..this, where the polynomials differ most from each other.
_SPAN = 10.0
_LEAST_PATHS_A_TERM = 5


def default_degree(variables: int) -> int:
    return {1: 8, 2: 5, 3: 4, 4: 3}.get(variables, 2)


def exponents(variables: int, degree: int) -> Ints:
    """Each product's degree in each variable."""
    choices = itertools.combinations_with_replacement(range(variables + 1), degree)
    return np.array([np.bincount(choice, minlength=variables + 1)[1:] for choice in choices])


@kernel
def _basis(states: Floats, low: Floats, high: Floats, powers: Ints) -> Floats:
    """(term, path), from states that are (variable, path)."""
    paths = states.shape[1]
    out, laguerre = np.ones((len(powers), paths)), np.ones((powers.max() + 1, paths))
    x = np.empty(paths)
    for variable in range(len(states)):
        scale = _SPAN / max(high[variable] - low[variable], 1e-12)
        for path in range(paths):
            x[path] = min(max((states[variable, path] - low[variable]) * scale, 0.0), _SPAN)
            laguerre[1, path] = 1 - x[path]
        for n in range(2, len(laguerre)):
            before, last, new = laguerre[n - 2], laguerre[n - 1], laguerre[n]
            for path in range(paths):
                new[path] = ((2 * n - 1 - x[path]) * last[path] - (n - 1) * before[path]) * (1 / n)
        for term in range(len(powers)):
            if powers[term, variable]:
                row, factor = out[term], laguerre[powers[term, variable]]
                for path in range(paths):
                    row[path] *= factor[path]
    return out


@dataclass(frozen=True, eq=False)
class _Fit:
    low: Floats
    high: Floats
    coefficients: Floats


class Policy:
    """A rule for each surrender date.

    `amounts` of the variables, from the account on, are money.
    """

    def __init__(self, terms: Terms, amounts: int, powers: Ints) -> None:
        self._premium, self._shares = terms.premium, terms.surrender_shares
        self._amounts, self._powers = amounts, powers
        self._fits: dict[int, _Fit | None] = {}

    def stop(self, records: Floats) -> tuple[Floats, Floats]:
        """Each path's cash and hedge under the rule, which the first call fits to its paths."""
        cash, hedge = records[-1, CASH].copy(), records[-1, HEDGE].copy()
        for date in reversed(range(len(records) - 1)):
            now = records[date]
            # There is nothing to decide where the account is empty, or nobody is alive.
            live = np.flatnonzero((now[ACCOUNT] > 0) & (now[WEIGHT] > 1e-9))
            now = now if len(live) == len(cash) else now[:, live]
            leaving = now[CASH] + now[WEIGHT] * now[ACCOUNT] * self._shares[date]
            states = np.array(now[ACCOUNT:], order="C")
            # Polynomials follow a bounded measure of money far better than money itself.
            states[: self._amounts] /= states[: self._amounts] + self._premium
            if date not in self._fits:
                gain = (cash[live] - leaving) - (hedge[live] - now[HEDGE])
                self._fits[date] = self._fit(
                    states, gain / now[WEIGHT] / (now[ACCOUNT] + self._premium)
                )
            if fit := self._fits[date]:
                leaves = self._expected(fit, states) < 0
                cash[live[leaves]], hedge[live[leaves]] = leaving[leaves], now[HEDGE, leaves]
        return cash, hedge

    def _parts(self, states: Floats, low: Floats, high: Floats) -> Iterator[tuple[slice, Floats]]:
        for part in split(states.shape[1], 2048):
            yield part, _basis(np.ascontiguousarray(states[:, part]), low, high, self._powers)

    def _fit(self, states: Floats, gain: Floats) -> _Fit | None:
        terms = len(self._powers)
        if len(gain) < _LEAST_PATHS_A_TERM * terms:
            return None
        low, high = np.quantile(states[:, :10_000], [0.001, 0.999], axis=1)
        gram, moments = np.zeros((terms, terms)), np.zeros(terms)
        for part, basis in self._parts(states, low, high):
            gram += basis @ basis.T
            moments += basis @ gain[part]
        sizes = np.sqrt(np.maximum(gram.diagonal(), 1e-300))
        solved = np.linalg.lstsq(gram / np.outer(sizes, sizes), moments / sizes, rcond=1e-12)[0]
        return _Fit(low, high, solved / sizes)

    def _expected(self, fit: _Fit, states: Floats) -> Floats:
        parts = (fit.coefficients @ basis for _, basis in self._parts(states, fit.low, fit.high))
        return np.concatenate([np.empty(0), *parts])
