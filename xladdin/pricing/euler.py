"""A market and a mortality turned into one Euler step, for the simulation's kernel."""

from typing import NamedTuple

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.pricing.program import Builder, Program, Value
from xladdin.pricing.systems import Bump, Hazard, Jump, System

# The columns of `Economy.jumps`.
INTENSITY, IS_EXPONENTIAL, MEAN, DEVIATION = range(4)
# The most that a step's noise may be for `Economy.lognormal`, and the largest draw that there is.
SMALL, _LARGEST_DRAW = 0.2, 6.4


class Economy(NamedTuple):
    """One step of both systems. Apart from the program, these name rows of its registers.

    Attributes:
        noise: The part of the fund's log return that has mean zero.
        lognormal: (step, [growth at no noise, noise of a draw of 1, discount, survival]), where one
            motion is all that is random and its steps are small. Otherwise it is empty.
    """

    program: Program
    states: Ints
    next_states: Ints
    starts: Floats
    draws: Ints
    jump_rows: Ints
    jumps: Floats
    lognormal: Floats
    growth: int
    noise: int
    rate: int
    discount: int
    survival: int


class _Stepper:
    def __init__(self, times: Floats, age: float, drawn_at: Floats | None) -> None:
        self.builder, self.times, self.age = Builder(len(times) - 1), times, age
        self.drawn_at = drawn_at
        self.names: list[str] = []
        self.states: list[tuple[int, int, float]] = []
        self.draws: list[int] = []
        self.jumps: list[tuple[int, Jump]] = []
        self.starting_volatility = 0.0
        self.trend_and_spread: tuple[Value, Value] = (0.0, 0.0)

    def add(self, system: System, bump: Bump) -> tuple[Value, Value, Value]:
        """Add a system's equations, and give its rate, and its log price's change and noise."""
        make, dt = self.builder, np.diff(self.times)
        fixed: dict[str, Value] = {**system.parameters, "age": self.age, "t": 0.0}
        starts = {
            n: make.evaluate(e.tree, fixed)
            for n, e in zip(system.variables, system.start, strict=True)
        }
        rows = {name: make.new() for name in system.variables}
        names: dict[str, Value] = {**fixed, **rows, "t": self.times[:-1]}
        draws = [self._draw() for _ in system.diffusion[0]]
        price: tuple[Value, Value] = (0.0, 0.0)
        for name, formula, entries in zip(
            system.variables, system.drift, system.diffusion, strict=True
        ):
            drift = make.evaluate(formula.tree, names)
            loadings = [make.evaluate(entry.tree, names) for entry in entries]
            scale = 1.0
            if name == system.log_price:
                first = np.array([make.evaluate(entry.tree, fixed | starts) for entry in entries])
                self.starting_volatility = float(np.sqrt((first**2).sum()))
                scale += bump.volatility / (self.starting_volatility or 1)
                variance = make.total(*(make.times(loading, loading) for loading in loadings))
                drift = make.total(drift, bump.rate, make.times(variance, (1 - scale**2) / 2))
            shocks = (make.times(loading, z) for loading, z in zip(loadings, draws, strict=True))
            noise = make.times(make.total(*shocks), scale * np.sqrt(dt))
            change = make.total(make.times(drift, dt), noise, *self._jumps(system, name))
            if name == system.log_price:
                price = (change, noise)
                trend = make.apply("exp", make.times(drift, dt))
                self.trend_and_spread = trend, make.times(loadings[0], scale * np.sqrt(dt))
            if name in system.states:
                self.names.append(name)
                after = make.row(make.apply("add", rows[name], change))
                self.states.append((rows[name].row, after, float(np.asarray(starts[name]))))
        return make.total(make.evaluate(system.rate.tree, names), bump.rate), *price

    def _draw(self) -> Value:
        """A new motion's standard normal for each step."""
        make, draw = self.builder, self.builder.new()
        self.draws.append(draw.row)
        if self.drawn_at is None:
            return draw
        dt, saved = np.diff(self.times), make.new()
        motion = make.total(saved, make.times(draw, np.sqrt(np.diff(self.drawn_at))))
        self.names.append("a Brownian motion")
        self.states.append((saved.row, make.row(make.times(motion, 1.0 * (dt == 0))), 0.0))
        return make.times(motion, np.where(dt == 0, np.inf, dt) ** -0.5)

    def _jumps(self, system: System, name: str) -> list[Value]:
        parts: list[Value] = []
        for jump in system.jumps:
            if jump.variable == name and jump.intensity:
                register = self.builder.new()
                self.jumps.append((register.row, jump))
                effect = jump.mean_effect(name == system.log_price) if jump.compensated else 0
                parts += [register, -jump.intensity * effect * np.diff(self.times)]
        return parts

    def lognormal(self, discount: Value, survival: Value) -> Floats:
        columns = (*self.trend_and_spread, discount, survival)
        if len(self.draws) == 1 and not self.states and not self.jumps:
            steps = len(self.times) - 1
            table = np.column_stack([np.broadcast_to(column, steps) for column in columns])
            if abs(table[:, 1]).max() * _LARGEST_DRAW <= SMALL:
                return np.ascontiguousarray(table, float)
        return np.empty((0, len(columns)))


class EulerModel(NamedTuple):
    economy: Economy
    state_names: list[str]
    starting_volatility: float


def euler_model(
    market: System,
    mortality: System | Hazard,
    age: float,
    times: Floats,
    bump: Bump,
    drawn_at: Floats | None = None,
) -> EulerModel:
    """A step is discounted at its starting rate, which keeps the discounted fund a martingale.

    `drawn_at` is a finer grid, whose Brownian paths this one is to follow. `times` is then as long,
    and a step of no length saves its draws for the next.
    """
    stepper, dt = _Stepper(times, age, drawn_at), np.diff(times)
    make = stepper.builder
    rate, change, noise = stepper.add(market, bump)
    if isinstance(mortality, System):
        force = make.apply("max", stepper.add(mortality, Bump())[0], 0.0)
        survival = make.apply("exp", make.times(force, -dt))
    else:
        survival = np.exp(-np.diff(mortality(times)))
    discount = make.apply("exp", make.times(rate, -dt))
    rows = {
        "growth": make.row(make.apply("exp", change)),
        "noise": make.row(noise),
        "rate": make.row(rate),
        "discount": make.row(discount),
        "survival": make.row(survival),
    }
    states = np.array(stepper.states, float).reshape(-1, 3)
    now, after = states[:, 0].astype(np.int64), states[:, 1].astype(np.int64)
    jumps = [(j.intensity, j.size == "exponential", j.mean, j.deviation) for _, j in stepper.jumps]
    economy = Economy(
        program=make.program(np.append(after, list(rows.values()))),
        states=now,
        next_states=after,
        starts=states[:, 2].copy(),
        draws=np.array(stepper.draws, np.int64),
        jump_rows=np.array([row for row, _ in stepper.jumps], np.int64),
        jumps=np.array(jumps, float).reshape(-1, 4),
        lognormal=stepper.lognormal(discount, survival),
        **rows,
    )
    return EulerModel(economy, stepper.names, stepper.starting_volatility)
