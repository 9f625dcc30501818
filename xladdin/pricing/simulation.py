"""Simulating a block of paths, in antithetic pairs.

The kernel's helpers are given only the parts of the terms that they read, and take no slices.
Handing whole groups of arrays down several levels would double the time that it takes to compile.
"""

import math
from typing import NamedTuple

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.errors import InputError, Problem
from xladdin.core.kernels.buffers import aligned_empty
from xladdin.core.kernels.compiler import inlined, uncounted, uncounted_kernel
from xladdin.core.kernels.lanes import WIDTH, Lanes, any_below, broadcast, load, store
from xladdin.core.kernels.normal import lanes_to_normal, scratch_for_tails
from xladdin.core.kernels.philox import Word, as_uniform, fill_uniform, scramble
from xladdin.core.kernels.tracing import traced, where_below
from xladdin.pricing import account, euler
from xladdin.pricing.account import (
    ACCOUNT,
    BATCH,
    CASH,
    DEATH_BASE,
    FIELDS,
    HEDGE,
    LIVING_BASE,
    PAIRS,
    WEIGHT,
)
from xladdin.pricing.euler import Economy, EulerModel
from xladdin.pricing.program import LANES, PARTS, run_step
from xladdin.pricing.terms import Terms

# numba would compile `fill_uniform` a second time for a plain int.
_MOTIONS, _JUMPS = np.int64(3), 4
_ABSURD = 1e30
_SLACK = 1e-9


class _Tile(NamedTuple):
    """The state of LANES paths, of which lanes i and i + PAIRS are a pair, and scratch arrays.

    Attributes:
        at_issue: What every path starts with: its own fields, and then the registers.
        draws: (four steps and motion, step, pair), for a batch of steps. `flat` is the same.
        due: (kind, [time, size, serial] of the next jump, lane).
    """

    at_issue: Floats
    pairs: Ints
    registers: Floats
    own: Floats
    draws: Floats
    flat: Floats
    due: Floats
    tails: Floats
    places: Ints


@uncounted
def _take_jumps(
    jumps: Floats, rows: Ints, seed: int, path: int, until: float, due: Floats, registers: Floats
) -> None:
    """Put each kind's jumps up to `until` in its register. `path` numbers the first lane."""
    for which in range(len(due)):
        for part in range(PARTS):
            store(registers, rows[which] * PARTS + part, broadcast(0.0))
            if not any_below(load(due, 3 * which * PARTS + part), broadcast(until + _SLACK)):
                continue
            for lane in range(part * WIDTH, min((part + 1) * WIDTH, due.shape[2])):
                while due[which, 0, lane] <= until:
                    registers[rows[which], lane] += due[which, 1, lane]
                    due[which, 2, lane] += 1
                    serial = Word(int(due[which, 2, lane]))
                    words = scramble(
                        serial, Word(path + lane), Word(_JUMPS), Word(which), Word(seed)
                    )
                    due[which, 0, lane] += (
                        -math.log(as_uniform(words[0])) / jumps[which, euler.INTENSITY]
                    )
                    standard, mean = -math.log(as_uniform(words[1])), jumps[which, euler.MEAN]
                    if jumps[which, euler.IS_EXPONENTIAL]:
                        due[which, 1, lane] = mean * standard
                    else:
                        angle = 2 * math.pi * as_uniform(words[2])
                        normal = math.sqrt(2 * standard) * math.cos(angle)
                        due[which, 1, lane] = mean + jumps[which, euler.DEVIATION] * normal


@traced
def _one_if_sound(x: Lanes) -> Lanes:
    """0 where x is absurd or NaN, and otherwise 1."""
    return where_below(abs(x), _ABSURD, 1.0, 0.0)


@inlined
def _has_blown_up(rows: Floats, row: int) -> bool:
    sound = broadcast(1.0)
    for part in range(rows.shape[1] // WIDTH):
        sound *= _one_if_sound(load(rows, row * PARTS + part))
    return bool(any_below(sound, broadcast(1.0)))


@inlined
def _copy(source: Floats, first: int, target: Floats, at: int) -> None:
    """Copy one register's worth of lanes, from row `first` to row `at`."""
    for part in range(PARTS):
        store(target, at + part, load(source, first + part))


@inlined
def _begin(
    number: int, at_issue: Floats, pairs: Ints, own: Floats, registers: Floats, due: Floats
) -> None:
    for pair in range(len(pairs)):
        pairs[pair] = number * PAIRS + pair
    for row in range(own.size // WIDTH):
        store(own, row, broadcast(at_issue[row // PARTS]))
    for row in range(registers.size // WIDTH):
        store(registers, row, broadcast(at_issue[len(own) + row // PARTS]))
    for row in range(due.size // WIDTH):
        store(due, row, broadcast(0.0))


@uncounted_kernel
def _simulate(
    terms: Terms,
    economy: Economy,
    seed: int,
    start: int,
    stop: int,
    tile: _Tile,
    records: Floats,
    first: int,
    fields: Ints,
) -> tuple[int, int]:
    """(-1, -1); or the step and the state that blew up, with one past the last for the contract."""
    at_issue, pairs, registers, own, draws, flat, due, tails, places = tile
    times, floors, states, motions = terms.times, terms.death_floors, economy.states, economy.draws
    rows = economy.growth, economy.noise, economy.discount, economy.survival, economy.rate
    steps = len(times) - 1
    for number in range(start, stop):
        _begin(number, at_issue, pairs, own, registers, due)
        date = done = 0
        for step in range(steps):
            if step < done:
                continue
            at = step % BATCH
            if at == 0:
                fill_uniform(seed, _MOTIONS, pairs, step // 4 * len(motions), draws)
                lanes_to_normal(flat, tails, places)
            if len(economy.lognormal) and terms.next_event[step] > step:
                done = min(terms.next_event[step], step - at + BATCH)
                account.lognormal_steps(
                    economy.lognormal,
                    times,
                    floors,
                    terms.fee,
                    terms.barrier,
                    step,
                    done,
                    draws,
                    own,
                )
                continue
            if len(due):
                _take_jumps(
                    economy.jumps,
                    economy.jump_rows,
                    seed,
                    2 * pairs[0],
                    times[step + 1],
                    due,
                    registers,
                )
            for motion in range(len(motions)):
                for part in range(PARTS // 2):
                    drawn = load(draws, (at * len(motions) + motion) * (PARTS // 2) + part)
                    store(registers, motions[motion] * PARTS + part, drawn)
                    store(registers, motions[motion] * PARTS + part + PARTS // 2, drawn * -1.0)
            run_step(economy.program, step, registers)
            if step < terms.account_steps:
                fee = terms.fee * (times[step + 1] - times[step])
                owing = (
                    terms.payment,
                    terms.payments_left[step],
                    terms.next_payment[step],
                    terms.payment_gap,
                )
                account.account_step(
                    registers,
                    rows,
                    own,
                    terms.withdrawals[step],
                    fee,
                    terms.barrier,
                    floors[step],
                    owing,
                )
                for which in range(terms.ratchets.shape[1]):
                    if terms.ratchets[step, which]:
                        account.ratchet(own, DEATH_BASE + which)
            else:
                account.income_step(registers, economy.discount, economy.survival, own)
            for state in range(len(states)):
                _copy(
                    registers, economy.next_states[state] * PARTS, registers, states[state] * PARTS
                )
            if step + 1 == terms.account_steps:
                account.mature(own, terms.income_rate)
            certain, for_life = terms.certain_income[step + 1], terms.life_income[step + 1]
            if certain or for_life:
                account.pay_income(own, certain, for_life)
            last = step + 1 == steps
            if last or at == 0:
                for state in range(len(states)):
                    if _has_blown_up(registers, states[state]):
                        return step, state
                for field in range(CASH, HEDGE + 1):
                    if _has_blown_up(own, field):
                        return step, len(states)
            if last or (date < len(records) - 1 and step == terms.surrender_steps[date]):
                for index in range(len(fields)):
                    place = (
                        (date * len(fields) + index) * records.shape[2]
                        + first
                        + (number - start) * LANES
                    ) // WIDTH
                    if fields[index] < FIELDS:
                        _copy(own, fields[index] * PARTS, records, place)
                    else:
                        _copy(registers, states[fields[index] - FIELDS] * PARTS, records, place)
                date += 1
    return -1, -1


def _at_issue(terms: Terms, economy: Economy) -> Floats:
    program = economy.program
    values = np.zeros(FIELDS + 1 + program.registers)
    own, registers = values[: FIELDS + 1], values[FIELDS + 1 :]
    own[WEIGHT], own[ACCOUNT] = 1.0, terms.account
    own[DEATH_BASE], own[LIVING_BASE] = terms.death_base, terms.living_base
    registers[program.shared], registers[economy.states] = program.shared_values[0], economy.starts
    return values


def simulate(
    terms: Terms,
    model: EulerModel,
    seed: int,
    tiles: slice,
    records: Floats,
    first: int,
    fields: Ints,
) -> None:
    """Run some tiles into `records`, (date, field, path), from path `first` on.

    Its dates are each surrender date, if it has room for them, and then the end.
    """
    economy = model.economy
    draws = aligned_empty(BATCH // 4 * len(economy.draws), 4, PAIRS)
    tails, places = scratch_for_tails()
    tile = _Tile(
        at_issue=_at_issue(terms, economy),
        pairs=np.empty(PAIRS, np.int64),
        registers=aligned_empty(economy.program.registers, LANES),
        own=aligned_empty(FIELDS + 1, LANES),
        draws=draws,
        flat=draws.reshape(-1),
        due=aligned_empty(len(economy.jumps), 3, LANES),
        tails=tails,
        places=places,
    )
    step, state = _simulate(
        terms, economy, seed, tiles.start, tiles.stop, tile, records, first, fields
    )
    if step >= 0:
        what = [*model.state_names, "the fund, the short rate or the force of mortality"][state]
        fault = f"On some paths {what} blows up or is undefined by t = {terms.times[step + 1]:.3g}"
        raise InputError(Problem("", f"{fault}. Check its equation, or take more steps a year."))
