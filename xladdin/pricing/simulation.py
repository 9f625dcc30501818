"""Simulating a block of paths, in antithetic pairs, with deaths weighted and not drawn."""

import math

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.compiler import inlined, kernel
from xladdin.core.normal import to_normal
from xladdin.core.philox import Word, as_uniform, fill_uniform, scramble
from xladdin.core.vector import exp
from xladdin.pricing import euler
from xladdin.pricing.euler import Economy
from xladdin.pricing.program import run_step
from xladdin.pricing.terms import Terms

PAIRS = 64
LANES = 2 * PAIRS

# A path's own state. A record holds these, and then the economy's states.
# CASH is the present value paid so far, and WEIGHT is discount times survival. HEDGE is the gain
# from holding the fund's noise in the amount of the account: its mean is zero, whatever the model.
CASH, HEDGE, WEIGHT, ACCOUNT, DEATH_BASE, LIVING_BASE = range(6)
FIELDS = 6

_MOTIONS, _JUMPS = 3, 4
_STEPS_A_CHECK = 16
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
def _owed_on_death(terms: Terms, step: int, rates: Floats, out: Floats) -> None:
    """The GMDB's roll-up, or the GMWB's remaining payments at the short rate if they are more."""
    floor, left = terms.death_floors[step], terms.payments_left[step]
    for lane in range(len(out)):
        out[lane] = floor
    if left:
        wait, gap = terms.next_payment[step], terms.payment_gap
        for lane in range(len(out)):
            force = rates[lane] * gap
            annuity = left if abs(force) < 1e-9 else (1 - exp(-force * left)) / (1 - exp(-force))
            out[lane] = max(floor, terms.payment * exp(-rates[lane] * wait) * annuity)


@inlined
def _account_step(
    terms: Terms, step: int, economy: Economy, registers: Floats, own: Floats
) -> None:
    growth, noise = registers[economy.growth], registers[economy.noise]
    discount, survival = registers[economy.discount], registers[economy.survival]
    cash, hedge, weight, account, owed = (
        own[CASH],
        own[HEDGE],
        own[WEIGHT],
        own[ACCOUNT],
        own[FIELDS],
    )
    death_base, lanes = own[DEATH_BASE], own.shape[1]
    drawn, fee = terms.withdrawals[step], terms.fee * (terms.times[step + 1] - terms.times[step])
    if drawn:
        for lane in range(lanes):
            cash[lane] += weight[lane] * drawn
            account[lane] = max(account[lane] - drawn, 0.0)
    barrier = terms.barrier
    for lane in range(lanes):
        hedge[lane] += weight[lane] * account[lane] * noise[lane]
        account[lane] *= max(growth[lane] - (fee if account[lane] <= barrier else 0.0), 0.0)
    _owed_on_death(terms, step, registers[economy.rate], owed)
    for lane in range(lanes):
        discounted = weight[lane] * discount[lane]
        weight[lane] = discounted * survival[lane]
        benefit = max(account[lane], max(owed[lane], death_base[lane]))
        cash[lane] += (discounted - weight[lane]) * benefit
    for which in range(2):
        if terms.ratchets[step, which]:
            base = own[DEATH_BASE + which]
            for lane in range(lanes):
                base[lane] = max(base[lane], account[lane])


@inlined
def _pay_income(terms: Terms, time: int, own: Floats) -> None:
    """Once income starts, ACCOUNT holds it, and the spare row the weight of its certain part."""
    for lane in range(LANES):
        share = (
            terms.certain_income[time] * own[FIELDS, lane]
            + terms.life_income[time] * own[WEIGHT, lane]
        )
        own[CASH, lane] += own[ACCOUNT, lane] * share


@inlined
def _mature(terms: Terms, own: Floats) -> None:
    for lane in range(LANES):
        due = max(own[ACCOUNT, lane], own[LIVING_BASE, lane])
        if terms.income_rate:
            own[ACCOUNT, lane], own[FIELDS, lane] = terms.income_rate * due, own[WEIGHT, lane]
        else:
            own[CASH, lane] += own[WEIGHT, lane] * due


@inlined
def _unsound(row: Floats) -> bool:
    sound = 0
    for lane in range(len(row)):
        sound += abs(row[lane]) < _ABSURD
    return sound < len(row)


@kernel
def simulate(
    terms: Terms, economy: Economy, seed: int, first_pair: int, records: Floats, fields: Ints
) -> tuple[int, int]:
    """Fill (date, field, lane) at each surrender date, if it has room for them, and at the end.

    Lanes i and i + PAIRS are a pair. Give (-1, -1); or, where a path blows up, the step and which
    of the economy's states did, with one past the last for the contract's own values.
    """
    registers, own = np.zeros((economy.program.registers, LANES)), np.zeros((FIELDS + 1, LANES))
    own[WEIGHT], own[ACCOUNT] = 1.0, terms.account
    own[DEATH_BASE], own[LIVING_BASE] = terms.death_base, terms.living_base
    states, motions, steps = len(economy.states), len(economy.draws), len(terms.times) - 1
    for state in range(states):
        registers[economy.states[state]] = economy.starts[state]
    pairs, groups = (
        first_pair + np.arange(PAIRS),
        np.empty((_STEPS_A_CHECK // 4 * motions, 4, PAIRS)),
    )
    draws, due = groups.reshape(-1, PAIRS), np.zeros((len(economy.jumps), 3, LANES))
    date = 0
    for step in range(steps):
        if step % _STEPS_A_CHECK == 0:
            fill_uniform(seed, _MOTIONS, pairs, step // 4 * motions, groups)
            to_normal(groups.reshape(-1))
        for motion in range(motions):
            drawn, row = (
                draws[step % _STEPS_A_CHECK * motions + motion],
                registers[economy.draws[motion]],
            )
            first, second = row[:PAIRS], row[PAIRS:]
            for pair in range(len(drawn)):
                first[pair], second[pair] = drawn[pair], -drawn[pair]
        _take_jumps(economy, seed, 2 * first_pair, terms.times[step + 1], due, registers)
        run_step(economy.program, step, registers)
        if step < terms.account_steps:
            _account_step(terms, step, economy, registers, own)
        else:
            for lane in range(LANES):
                own[FIELDS, lane] *= registers[economy.discount, lane]
                own[WEIGHT, lane] *= (
                    registers[economy.discount, lane] * registers[economy.survival, lane]
                )
        for state in range(states):
            now, after = registers[economy.states[state]], registers[economy.next_states[state]]
            for lane in range(len(now)):
                now[lane] = after[lane]
        if step + 1 == terms.account_steps:
            _mature(terms, own)
        if terms.certain_income[step + 1] or terms.life_income[step + 1]:
            _pay_income(terms, step + 1, own)
        last = step + 1 == steps
        if last or step % _STEPS_A_CHECK == 0:
            for state in range(states):
                if _unsound(registers[economy.states[state]]):
                    return step, state
            if _unsound(own[CASH]) or _unsound(own[HEDGE]):
                return step, states
        if last or (date < len(records) - 1 and step == terms.surrender_steps[date]):
            for index, field in enumerate(fields):
                source = own[field] if field < FIELDS else registers[economy.states[field - FIELDS]]
                for lane in range(LANES):
                    records[date, index, lane] = source[lane]
            date += 1
    return -1, -1
