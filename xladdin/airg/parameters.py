"""The generator's parameters, with the Academy's values as defaults."""

import re
from collections.abc import Iterator, Mapping
from typing import Annotated, Any

from xladdin.core.correlation import cholesky
from xladdin.core.errors import Problem, about
from xladdin.core.inputs.declaration import Input
from xladdin.core.inputs.groups import Inputs
from xladdin.core.inputs.kinds import LowerTriangle, Number, Rate, unknown_name
from xladdin.core.inputs.values import spelling

Triangle = tuple[tuple[float, ...], ...]

_SHARE = Number(0, 1)
_CORRELATION = Number(-1, 1)
_VOLATILITY = Number(0, 5)
_POSITIVE_VOLATILITY = Number(0, 5, above=True)
_POSITIVE_RATE = Rate(0, 1, above=True)
_COEFFICIENT = Number(-100, 100)

_GIVE_MRP = "The mean reversion point is an input of its own. Give it as --mrp, or as mrp."
_GIVE_RHO = "This is a fund's correlation with its own volatility. Give it within correlations."
# The sheet shows these among the parameters, but they are given elsewhere.
_ELSEWHERE = {
    _GIVE_MRP: r"tau1|mrp|meanreversionpoint|longtarget|longrate:(themrp.*|reversionpoint)",
    _GIVE_RHO: r"rho|fromthecorrelationsbelow",
}


def _named(symbol: str, kind: Number, label: str) -> Input:
    return Input(kind, label, symbol=symbol)


def _impossible(name: str, correlations: Triangle) -> Iterator[Problem]:
    try:
        cholesky(correlations)
    except ValueError as error:
        yield about(name, f"These correlations cannot all hold together: {error}.")


class _Group(Inputs):
    # Symbols that differ by one letter mean quite different things, so the nearest spelling alone
    # would be bad advice.

    @classmethod
    def _by_field(cls, given: Mapping[str, Any]) -> tuple[dict[str, Any], list[Problem]]:
        keys = set(map(spelling, cls._keys()))
        unknown = [key for key in given if spelling(key) not in keys]
        known, problems = super()._by_field({k: v for k, v in given.items() if k not in unknown})
        return known, [*(about(key, cls._advice(key)) for key in unknown), *problems]

    @classmethod
    def _keys(cls) -> dict[str, str]:
        """Each name and symbol, with its label. A group has none."""
        labels = dict.fromkeys(cls.model_fields, "")
        for name, item in cls.declared().items():
            labels |= dict.fromkeys(filter(None, (name, item.symbol)), item.label)
        return labels

    @classmethod
    def _keys_meant_by(cls, typed: str) -> list[str]:
        keys = cls._keys().items()
        return [key for key, label in keys if spelling(typed) in (spelling(key), spelling(label))]

    @classmethod
    def _advice(cls, typed: str) -> str:
        for advice, names in _ELSEWHERE.items():
            if re.fullmatch(names, spelling(typed)):
                return advice
        if meant := cls._keys_meant_by(typed):
            return f"This is the parameter's label. Write {' or '.join(meant)}."
        groups = {name: field.default for name, field in Parameters.model_fields.items()}
        if homes := [
            name
            for name, group in groups.items()
            if isinstance(group, _Group) and group._keys_meant_by(typed)
        ]:
            here = ", ".join(cls._keys())
            return f"This belongs under {' or '.join(homes)}. The names here are {here}."
        advice = unknown_name(typed, cls._keys())
        meanings = (label for key, label in cls._keys().items() if advice.endswith(f" {key}?"))
        return advice + "".join(f' That is "{label}".' for label in meanings if label)


# fmt: off
class RateParameters(_Group):
    """The long rate, the spread (20-year less 1-year) and the long rate's volatility, monthly."""

    long_reversion: Annotated[float, _named(
        "Beta1", _SHARE, "Long rate: reversion strength")] = 0.00509
    spread_volatility_exponent: Annotated[float, _named(
        "Theta", Number(0, 5), "Spread: power of the long rate in its volatility")] = 1.0
    spread_target: Annotated[float, _named(
        "Tau2", Rate(-0.25, 0.25), "Spread: reversion point")] = 0.01
    spread_reversion: Annotated[float, _named(
        "Beta2", _SHARE, "Spread: reversion strength")] = 0.02685
    spread_volatility: Annotated[float, _named(
        "Sigma2", _VOLATILITY, "Spread: volatility")] = 0.04148
    volatility_target: Annotated[float, _named(
        "Tau3", _POSITIVE_RATE, "Volatility: reversion point")] = 0.0287
    volatility_reversion: Annotated[float, _named(
        "Beta3", _SHARE, "Volatility: reversion strength")] = 0.04001
    volatility_of_volatility: Annotated[float, _named(
        "Sigma3", _VOLATILITY, "Volatility: its own volatility")] = 0.11489
    long_spread_correlation: Annotated[float, _named(
        "Correl12", _CORRELATION, "Correlation: long rate and spread")] = -0.19197
    long_volatility_correlation: Annotated[float, _named(
        "Correl13", _CORRELATION, "Correlation: long rate and volatility")] = 0.0
    spread_volatility_correlation: Annotated[float, _named(
        "Correl23", _CORRELATION, "Correlation: spread and volatility")] = 0.0
    steepness_adjustment: Annotated[float, _named(
        "Psi", _COEFFICIENT, "Pull of the spread on the long rate")] = 0.25164
    spread_tilt: Annotated[float, _named(
        "Phi", _COEFFICIENT, "Pull of the long rate on the spread")] = 0.0002
    short_floor: Annotated[float, _named(
        "Minr2", Rate(-0.25, 0.25), "Short rate: floor")] = 0.0001
    long_soft_floor: Annotated[float, _named(
        "Minr1", _POSITIVE_RATE, "Long rate: soft floor")] = 0.0115
    long_soft_cap: Annotated[float, _named(
        "Maxr1", _POSITIVE_RATE, "Long rate: soft cap")] = 0.18
    starting_volatility: Annotated[float, _named(
        "InitialVol", _POSITIVE_RATE, "Volatility: at month 0")] = 0.0287
    # fmt: on

    @property
    def correlations(self) -> Triangle:
        return (
            (1.0,),
            (self.long_spread_correlation, 1.0),
            (self.long_volatility_correlation, self.spread_volatility_correlation, 1.0),
        )

    def conflicts(self) -> Iterator[Problem]:
        yield from _impossible("long_spread_correlation", self.correlations)
        if self.long_soft_floor > self.long_soft_cap:
            yield about("long_soft_floor", f"This is above the soft cap, {self.long_soft_cap:g}.")


# fmt: off
class EquityParameters(_Group):
    """A fund with stochastic log volatility s. Its annual drift is A + B s + C s^2."""

    volatility_target: Annotated[float, _named(
        "tau", _POSITIVE_VOLATILITY, "Volatility: reversion point")]
    volatility_reversion: Annotated[float, _named(
        "phi", _SHARE, "Volatility: reversion strength")]
    volatility_of_volatility: Annotated[float, _named(
        "sigma_v", _VOLATILITY, "Volatility: its own volatility")]
    drift_constant: Annotated[float, _named(
        "A", Rate(-1, 1), "Drift: constant")]
    drift_linear: Annotated[float, _named(
        "B", _COEFFICIENT, "Drift: times volatility")]
    drift_quadratic: Annotated[float, _named(
        "C", _COEFFICIENT, "Drift: times variance")]
    starting_volatility: Annotated[float, _named(
        "sigma0", _POSITIVE_VOLATILITY, "Volatility: at month 0")]
    volatility_floor: Annotated[float, _named(
        "sigma-", _VOLATILITY, "Volatility: floor")]
    volatility_soft_cap: Annotated[float, _named(
        "sigma+", _POSITIVE_VOLATILITY, "Volatility: cap before the shock")]
    volatility_cap: Annotated[float, _named(
        "sigma*", _POSITIVE_VOLATILITY, "Volatility: cap after the shock")]
    test_return: Annotated[float, _named(
        "", Rate(-0.5, 1), "Median annual return")]
    test_volatility: Annotated[float, _named(
        "", Rate(0, 2), "Annual volatility")]
    # fmt: on

    def conflicts(self) -> Iterator[Problem]:
        if self.volatility_floor > self.volatility_cap:
            yield about("volatility_floor", f"This is above the cap, {self.volatility_cap:g}.")


class BondParameters(_Group):
    """A fund that earns a Treasury yield plus a spread, and gains when that yield falls."""

    maturity: Annotated[float, _named("m", Number(0, 100), "Maturity of its yield, years")]
    income_factor: Annotated[float, _named("beta0", _SHARE, "Share of the yield in a month")]
    spread: Annotated[float, _named("kappa", Rate(-0.25, 0.25), "Spread over the yield")]
    duration: Annotated[float, _named("beta1", _COEFFICIENT, "Gain on a fall in the yield")]
    volatility: Annotated[float, _named("sigma", _VOLATILITY, "Volatility of the rest")]


def _equity(*values: float) -> EquityParameters:
    return EquityParameters(**dict(zip(EquityParameters.model_fields, values, strict=True)))


def _bond(*values: float) -> BondParameters:
    return BondParameters(**dict(zip(BondParameters.model_fields, values, strict=True)))


FUND_FACTORS = (
    "US vol", "US", "INT vol", "INT", "SMALL vol", "SMALL", "AGGR vol", "AGGR",
    "MONEY", "INTGOV", "LTCORP",
)  # fmt: skip

_FUND_CORRELATIONS: Triangle = (
    (1.0,),
    (-0.249, 1.0),
    (0.318, -0.046, 1.0),
    (-0.082, 0.630, -0.157, 1.0),
    (0.625, -0.123, 0.259, -0.063, 1.0),
    (-0.169, 0.829, -0.050, 0.515, -0.276, 1.0),
    (0.309, -0.136, 0.236, -0.098, 0.377, -0.142, 1.0),
    (-0.183, 0.665, -0.074, 0.558, -0.180, 0.649, -0.284, 1.0),
    (0.023, -0.120, -0.066, -0.105, 0.034, -0.106, 0.026, 0.034, 1.0),
    (0.075, 0.192, 0.034, 0.130, 0.028, 0.067, 0.006, -0.091, 0.047, 1.0),
    (0.080, 0.393, 0.044, 0.234, 0.054, 0.267, 0.045, -0.002, -0.028, 0.697, 1.0),
)


class Parameters(_Group):
    """Every parameter but the mean reversion point. What is not given keeps the Academy's value.

    The `correlations` are of each equity fund's volatility and return in turn, and then of the
    bond funds' returns. The exclusion test alone uses `test_return` and `test_volatility`.

    >>> Parameters(rates={"Beta1": 0.01}, us={"drift_constant": 0.04}).us.drift_linear
    0.56
    """

    rates: RateParameters = RateParameters()
    # fmt: off
    us: EquityParameters = _equity(
        .12515, .35229, .32645, .055, .56, -.9, .1476, .0305, .3, .7988, .0754, .151)
    int: EquityParameters = _equity(
        .14506, .41676, .32634, .055, .466, -.9, .1688, .0354, .3, .4519, .0774, .1703)
    small: EquityParameters = _equity(
        .16341, .3632, .35789, .055, .67, -.95, .2049, .0403, .4, .9463, .0792, .2044)
    aggr: EquityParameters = _equity(
        .20201, .35277, .34302, .055, .715, -1, .2496, .0492, .55, 1.1387, .0818, .2508)
    # fmt: on
    money: BondParameters = _bond(0.25, 0.08333, -0.00445, -0.07148, 0.0037)
    intgov: BondParameters = _bond(7, 0.08333, -0.00153, 3.65043, 0.05239)
    ltcorp: BondParameters = _bond(10, 0.08333, 0.00704, 5.81293, 0.08282)
    # The original has a typing slip above the diagonal, and reads only what is below it.
    correlations: Annotated[
        Triangle, Input(LowerTriangle(len(FUND_FACTORS)), "Correlations")
    ] = _FUND_CORRELATIONS

    @property
    def equities(self) -> tuple[EquityParameters, ...]:
        return self.us, self.int, self.small, self.aggr

    @property
    def bonds(self) -> tuple[BondParameters, ...]:
        return self.money, self.intgov, self.ltcorp

    def conflicts(self) -> Iterator[Problem]:
        yield from _impossible("correlations", self.correlations)
