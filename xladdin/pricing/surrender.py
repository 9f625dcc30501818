"""When to surrender, by least-squares Monte Carlo.

At each date, the gain from staying is regressed on Laguerre polynomials of all the state variables.
The gain is taken net of the hedge, whose mean is zero, which removes most of its noise.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.errors import InputError, about
from xladdin.core.kernels.blocks import split
from xladdin.core.kernels.buffers import aligned_empty, in_whole_lanes
from xladdin.core.kernels.compiler import uncounted_kernel
from xladdin.core.kernels.lanes import WIDTH, Lanes, broadcast, load, store
from xladdin.core.kernels.tracing import traced, where_below
from xladdin.core.kernels.vector import at_least, clip
from xladdin.pricing.account import ACCOUNT, CASH, HEDGE, WEIGHT
from xladdin.pricing.program import LANES, PARTS
from xladdin.pricing.terms import Terms

_MOST_TERMS = 300
# By the number of state variables. Any more take a degree of 2.
_DEFAULT_DEGREES = {1: 8, 2: 5, 3: 4, 4: 3}
# The variables are mapped to 0..this, where the polynomials differ most from each other.
_SPAN = 10.0
_LEAST_PATHS_A_TERM = 5
_LEAST_WEIGHT = 1e-9
_CHUNK = 1024


def exponents(variables: int, degree: int | None) -> Ints:
    """Each product's degree in each variable."""
    degree = degree or _DEFAULT_DEGREES.get(variables, 2)
    if (count := math.comb(variables + degree, degree)) > _MOST_TERMS:
        size = f"With {variables} state variables, this gives {count:,} terms"
        raise InputError(about("degree", f"{size}. The limit is {_MOST_TERMS}."))
    choices = itertools.combinations_with_replacement(range(variables + 1), degree)
    return np.array([np.bincount(choice, minlength=variables + 1)[1:] for choice in choices])


class _Rule(NamedTuple):
    """One date's rule. The first `amounts` state variables, from the account on, are money."""

    premium: float
    share: float
    amounts: int
    powers: Ints
    low: Floats
    high: Floats
    coefficients: Floats


@traced
def _bounded(money: Lanes, premium: float) -> Lanes:
    """Polynomials follow a bounded measure of money far better than money itself."""
    return money / (money + premium)


@uncounted_kernel
def _fill_basis(rule: _Rule, now: Floats, start: int, laguerre: Floats, out: Floats) -> None:
    """Fill (term, path) from row of lanes `start` on. `laguerre` is scratch, (degree, path)."""
    parts, powers = out.shape[1] // WIDTH, rule.powers
    for row in range(len(out) * parts):
        store(out, row, broadcast(1.0))
    for variable in range(powers.shape[1]):
        scale = _SPAN / at_least(rule.high[variable] - rule.low[variable], 1e-12)
        for part in range(parts):
            state = load(now, (ACCOUNT + variable) * now.shape[1] // WIDTH + start + part)
            if variable < rule.amounts:
                state = _bounded(state, rule.premium)
            x = clip((state - rule.low[variable]) * scale, 0.0, _SPAN)
            before, last = broadcast(1.0), 1.0 - x
            store(laguerre, parts + part, last)
            for n in range(2, len(laguerre)):
                before, last = last, ((2.0 * n - 1 - x) * last - (n - 1.0) * before) * (1 / n)
                store(laguerre, n * parts + part, last)
        for term in range(len(powers)):
            for part in range(parts if powers[term, variable] else 0):
                factor = load(laguerre, powers[term, variable] * parts + part)
                store(out, term * parts + part, load(out, term * parts + part) * factor)


@uncounted_kernel
def _follow(
    rule: _Rule, now: Floats, cash: Floats, hedge: Floats, laguerre: Floats, basis: Floats
) -> None:
    """End the paths on which staying is expected to lose. `basis` is scratch for LANES paths."""
    rows = len(cash) // WIDTH
    for row in range(rows):
        if row % PARTS == 0:
            _fill_basis(rule, now, row, laguerre, basis)
        gain = broadcast(0.0)
        for term in range(len(basis)):
            gain += rule.coefficients[term] * load(basis, term * PARTS + row % PARTS)
        weight, account = load(now, WEIGHT * rows + row), load(now, ACCOUNT * rows + row)
        gain = where_below(_LEAST_WEIGHT, weight, where_below(0.0, account, gain, 0.0), 0.0)
        leaving = load(now, CASH * rows + row) + weight * account * rule.share
        store(cash, row, where_below(gain, 0.0, leaving, load(cash, row)))
        store(hedge, row, where_below(gain, 0.0, load(now, HEDGE * rows + row), load(hedge, row)))


class SurrenderRule:
    """A rule for each surrender date."""

    def __init__(self, terms: Terms, amounts: int, powers: Ints) -> None:
        self._premium, self._shares = terms.premium, terms.surrender_shares
        self._amounts, self.powers = amounts, powers
        self._rules: dict[int, _Rule | None] = {}

    @property
    def least_paths(self) -> int:
        """With fewer, no rule is fitted, and nobody leaves."""
        return _LEAST_PATHS_A_TERM * len(self.powers)

    def stop(self, records: Floats) -> tuple[Floats, Floats]:
        """Each path's cash and hedge under the rule, which the first call fits to its paths."""
        cash, hedge = records[-1, CASH].copy(), records[-1, HEDGE].copy()
        laguerre, basis = self._scratch(LANES)
        for date in reversed(range(len(records) - 1)):
            if date not in self._rules:
                self._rules[date] = self._fit(records[date], self._shares[date], cash - hedge)
            if rule := self._rules[date]:
                _follow(rule, records[date], cash, hedge, laguerre, basis)
        return cash, hedge

    def _scratch(self, paths: int) -> tuple[Floats, Floats]:
        """Arrays for the polynomials of one variable, and for the basis."""
        return aligned_empty(self.powers.max() + 1, paths), aligned_empty(len(self.powers), paths)

    def _fit(self, now: Floats, share: float, staying: Floats) -> _Rule | None:
        # There is nothing to decide where the account is empty, or nobody is alive.
        live = (now[ACCOUNT] > 0) & (now[WEIGHT] > _LEAST_WEIGHT)
        if not live.all():
            now, staying = np.ascontiguousarray(now[:, live]), staying[live]
        terms = len(self.powers)
        if len(staying) < self.least_paths:
            return None
        leaving = now[CASH] + now[WEIGHT] * now[ACCOUNT] * share - now[HEDGE]
        gain = (staying - leaving) / (now[WEIGHT] * (now[ACCOUNT] + self._premium))
        states = now[ACCOUNT:, :10_000].copy()
        states[: self._amounts] = _bounded(states[: self._amounts], self._premium)
        ranked = np.sort(states).T
        low, high = ranked[[len(ranked) // 1000, -1 - len(ranked) // 1000]].copy()
        gram, moments = np.zeros((terms, terms)), np.zeros(terms)
        rule = _Rule(self._premium, share, self._amounts, self.powers, low, high, np.zeros(terms))
        whole = in_whole_lanes(now)
        laguerre, padded = self._scratch(_CHUNK)
        for part in split(len(gain), _CHUNK):
            count = part.stop - part.start
            if count < _CHUNK:
                laguerre, padded = self._scratch(whole.shape[1] - part.start)
            _fill_basis(rule, whole, part.start // WIDTH, laguerre, padded)
            basis = np.ascontiguousarray(padded[:, :count])
            gram += basis @ basis.T
            moments += np.einsum("tp,p", basis, gain[part])
        sizes = np.sqrt(np.maximum(gram.diagonal(), 1e-300))
        solved = np.linalg.lstsq(gram / np.outer(sizes, sizes), moments / sizes, rcond=1e-12)[0]
        return rule._replace(coefficients=solved / sizes)
