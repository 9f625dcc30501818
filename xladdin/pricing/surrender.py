"""When to surrender, by least-squares Monte Carlo.

At each date, the gain from staying is regressed on Laguerre polynomials of all the state variables.
The gain is taken net of the hedge, whose mean is zero, which removes most of its noise.
"""

import itertools
from typing import NamedTuple

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.blocks import split
from xladdin.core.compiler import kernel
from xladdin.pricing.account import ACCOUNT, CASH, HEDGE, WEIGHT
from xladdin.pricing.terms import Terms

MOST_TERMS = 300
# The variables are mapped to 0..this, where the polynomials differ most from each other.
_SPAN = 10.0
_LEAST_PATHS_A_TERM = 5
_LEAST_WEIGHT = 1e-9
_CHUNK = 512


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


class _Rule(NamedTuple):
    """One date's. `amounts` of the state variables, from the account on, are money."""

    premium: float
    share: float
    amounts: int
    powers: Ints
    low: Floats
    high: Floats
    coefficients: Floats


@kernel
def _states(now: Floats, start: int, stop: int, amounts: int, premium: float) -> Floats:
    """Polynomials follow a bounded measure of money far better than money itself."""
    states = np.empty((len(now) - ACCOUNT, stop - start))
    for variable in range(len(states)):
        values, out = now[ACCOUNT + variable, start:stop], states[variable]
        for path in range(len(out)):
            out[path] = values[path] / (values[path] + premium if variable < amounts else 1.0)
    return states


@kernel
def _follow(rule: _Rule, now: Floats, cash: Floats, hedge: Floats) -> None:
    """End the paths on which staying is expected to lose."""
    for start in range(0, len(cash), _CHUNK):
        stop = min(start + _CHUNK, len(cash))
        states = _states(now, start, stop, rule.amounts, rule.premium)
        basis, gain = _basis(states, rule.low, rule.high, rule.powers), np.zeros(stop - start)
        for term, coefficient in enumerate(rule.coefficients):
            for path in range(len(gain)):
                gain[path] += coefficient * basis[term, path]
        for path in range(start, stop):
            weight, account = now[WEIGHT, path], now[ACCOUNT, path]
            leaves = (gain[path - start] < 0) & (account > 0) & (weight > _LEAST_WEIGHT)
            cash[path] = now[CASH, path] + weight * account * rule.share if leaves else cash[path]
            hedge[path] = now[HEDGE, path] if leaves else hedge[path]


class SurrenderRule:
    """A rule for each surrender date."""

    def __init__(self, terms: Terms, amounts: int, powers: Ints) -> None:
        self._premium, self._shares = terms.premium, terms.surrender_shares
        self._amounts, self.powers = amounts, powers
        self._rules: dict[int, _Rule | None] = {}

    def stop(self, records: Floats) -> tuple[Floats, Floats]:
        """Each path's cash and hedge under the rule, which the first call fits to its paths."""
        cash, hedge = records[-1, CASH].copy(), records[-1, HEDGE].copy()
        for date in reversed(range(len(records) - 1)):
            if date not in self._rules:
                self._rules[date] = self._fit(records[date], self._shares[date], cash - hedge)
            if rule := self._rules[date]:
                _follow(rule, records[date], cash, hedge)
        return cash, hedge

    def _fit(self, now: Floats, share: float, staying: Floats) -> _Rule | None:
        # There is nothing to decide where the account is empty, or nobody is alive.
        live = (now[ACCOUNT] > 0) & (now[WEIGHT] > _LEAST_WEIGHT)
        if not live.all():
            now, staying = np.ascontiguousarray(now[:, live]), staying[live]
        terms = len(self.powers)
        if len(staying) < _LEAST_PATHS_A_TERM * terms:
            return None
        leaving = now[CASH] + now[WEIGHT] * now[ACCOUNT] * share - now[HEDGE]
        gain = (staying - leaving) / (now[WEIGHT] * (now[ACCOUNT] + self._premium))
        states = _states(now, 0, len(gain), self._amounts, self._premium)
        ranked = np.sort(states[:, :10_000]).T
        low, high = ranked[[len(ranked) // 1000, -1 - len(ranked) // 1000]].copy()
        gram, moments = np.zeros((terms, terms)), np.zeros(terms)
        for part in split(len(gain), 2 * _CHUNK):
            basis = _basis(np.ascontiguousarray(states[:, part]), low, high, self.powers)
            gram += basis @ basis.T
            moments += np.einsum("tp,p", basis, gain[part])
        sizes = np.sqrt(np.maximum(gram.diagonal(), 1e-300))
        solved = np.linalg.lstsq(gram / np.outer(sizes, sizes), moments / sizes, rcond=1e-12)[0]
        return _Rule(self._premium, share, self._amounts, self.powers, low, high, solved / sizes)
