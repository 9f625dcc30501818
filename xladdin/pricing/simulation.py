"""Simulating a block of paths, in antithetic pairs."""

import math

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.compiler import inlined, kernel, uncounted
from xladdin.core.lanes import WIDTH, load, store
from xladdin.core.normal import to_normal
from xladdin.core.philox import Word, as_uniform, fill_uniform, scramble
from xladdin.pricing import account, euler
from xladdin.pricing.account import (
    ACCOUNT,
    CASH,
    DEATH_BASE,
    FIELDS,
    HEDGE,
    LIVING_BASE,
    PAIRS,
    WEIGHT,
)
from xladdin.pricing.euler import Economy
from xladdin.pricing.program import LANES, run_step, set_shared
from xladdin.pricing.terms import Terms

_MOTIONS, _JUMPS = 3, 4
# Steps between one making of draws, and one check for a blow-up, and the next.
_BATCH = 32
_ABSURD = 1e30


@kernel
def _jump(seed: int, path: int, which: int, serial: int, jumps: Floats) -> tuple[float, float]:
    """The wait before a path's `serial`-th jump of one kind, and its size."""
    words = scramble(Word(serial), Word(path), Word(_JUMPS), Word(which), Word(seed))
    wait = -math.log(as_uniform(words[0])) / jumps[which, euler.INTENSITY]
    standard = -math.log(as_uniform(words[1]))
    if jumps[which, euler.IS_EXPONENTIAL]:
        return wait, jumps[which, euler.MEAN] * standard
    normal = math.sqrt(2 * standard) * math.cos(2 * math.pi * as_uniform(words[2]))
    return wait, jumps[which, euler.MEAN] + jumps[which, euler.DEVIATION] * normal


@inlined
def _take_jumps(
    economy: Economy, seed: int, first_path: int, until: float, due: Floats, registers: Floats
) -> None:
    """`due` is (kind, [time, size, serial] of the next jump, lane)."""
    for which in range(len(due)):
        times, jumped, arrivals = due[which, 0], registers[economy.jump_rows[which]], 0
        for lane in range(LANES):
            jumped[lane] = 0.0
            arrivals += times[lane] <= until
        for lane in range(LANES if arrivals else 0):
            while times[lane] <= until:
                jumped[lane] += due[which, 1, lane]
                due[which, 2, lane] += 1
                serial = int(due[which, 2, lane])
                wait, due[which, 1, lane] = _jump(
                    seed, first_path + lane, which, serial, economy.jumps
                )
                times[lane] += wait


@inlined
def _aligned(rows: int) -> Floats:
    """Rows of zeros that start on a cache line, so that no vector straddles two."""
    room = np.zeros(rows * LANES + 8)
    first = -(np.int64(room.ctypes.data) // 8) % 8
    return room[first : first + rows * LANES].reshape(rows, LANES)


@inlined
def _unsound(row: Floats) -> bool:
    sound = 0
    for lane in range(len(row)):
        sound += abs(row[lane]) < _ABSURD
    return sound < len(row)


@uncounted
def _step(
    terms: Terms, economy: Economy, step: int, draws: Floats, registers: Floats, own: Floats
) -> None:
    """`draws` is (step and motion, pair), for the batch of steps that this one is in."""
    motions = len(economy.draws)
    for motion in range(motions):
        drawn, row = draws[step % _BATCH * motions + motion], registers[economy.draws[motion]]
        for part in range(PAIRS // WIDTH):
            store(row, part, load(drawn, part))
            store(row, part + PAIRS // WIDTH, load(drawn, part) * -1.0)
    run_step(economy.program, step, registers)
    if step < terms.account_steps:
        account.account_step(terms, step, economy, registers, own)
    else:
        for lane in range(LANES):
            own[FIELDS, lane] *= registers[economy.discount, lane]
            own[WEIGHT, lane] *= (
                registers[economy.discount, lane] * registers[economy.survival, lane]
            )
    for state in range(len(economy.states)):
        now, after = registers[economy.states[state]], registers[economy.next_states[state]]
        for part in range(LANES // WIDTH):
            store(now, part, load(after, part))
    if step + 1 == terms.account_steps:
        account.mature(terms, own)
    if terms.certain_income[step + 1] or terms.life_income[step + 1]:
        account.pay_income(terms, step + 1, own)


@inlined
def _tile(
    terms: Terms,
    economy: Economy,
    seed: int,
    first_pair: int,
    records: Floats,
    first: int,
    fields: Ints,
) -> tuple[int, int]:
    """Lanes i and i + PAIRS are a pair."""
    registers, own = _aligned(economy.program.registers), _aligned(FIELDS + 1)
    own[WEIGHT], own[ACCOUNT] = 1.0, terms.account
    own[DEATH_BASE], own[LIVING_BASE] = terms.death_base, terms.living_base
    states, motions, steps = len(economy.states), len(economy.draws), len(terms.times) - 1
    set_shared(economy.program, 0, len(economy.program.shared), registers)
    for state in range(states):
        registers[economy.states[state]] = economy.starts[state]
    pairs, groups = first_pair + np.arange(PAIRS), np.empty((_BATCH // 4 * motions, 4, PAIRS))
    draws, due = groups.reshape(-1, PAIRS), np.zeros((len(economy.jumps), 3, LANES))
    date = done = 0
    for step in range(steps):
        if step < done:
            continue
        if step % _BATCH == 0:
            fill_uniform(seed, _MOTIONS, pairs, step // 4 * motions, groups)
            to_normal(groups.reshape(-1))
        if len(economy.lognormal) and terms.next_event[step] > step:
            at = step % _BATCH
            done = min(terms.next_event[step], step - at + _BATCH)
            account.lognormal_steps(
                terms, economy.lognormal, step, draws[at : at + done - step], own
            )
            continue
        if len(due):
            _take_jumps(economy, seed, 2 * first_pair, terms.times[step + 1], due, registers)
        _step(terms, economy, step, draws, registers, own)
        last = step + 1 == steps
        if last or step % _BATCH == 0:
            for state in range(states):
                if _unsound(registers[economy.states[state]]):
                    return step, state
            if _unsound(own[CASH]) or _unsound(own[HEDGE]):
                return step, states
        if last or (date < len(records) - 1 and step == terms.surrender_steps[date]):
            for index, field in enumerate(fields):
                source = own[field] if field < FIELDS else registers[economy.states[field - FIELDS]]
                for lane in range(LANES):
                    records[date, index, first + lane] = source[lane]
            date += 1
    return -1, -1


@kernel
def simulate(
    terms: Terms,
    economy: Economy,
    seed: int,
    start: int,
    stop: int,
    records: Floats,
    first: int,
    fields: Ints,
) -> tuple[int, int]:
    """Run tiles `start` to `stop` into `records`, (date, field, path), from path `first` on.

    It gets each surrender date, if it has room for them, and the end. Give (-1, -1); or, where a
    path blows up, the step and which of the economy's states did, with one past the last for the
    contract's own values.
    """
    for tile in range(start, stop):
        at = first + (tile - start) * LANES
        failure = _tile(terms, economy, seed, tile * PAIRS, records, at, fields)
        if failure[0] >= 0:
            return failure
    return -1, -1
