"""What a step does to a block of contracts, with deaths weighted and not drawn."""

import math

from xladdin.core.arrays import Floats
from xladdin.core.compiler import inlined, uncounted
from xladdin.core.lanes import WIDTH, Lanes, broadcast, fma, greater, load, store, where_below
from xladdin.core.vector import exp
from xladdin.pricing.euler import Economy
from xladdin.pricing.program import LANES
from xladdin.pricing.terms import Terms

PAIRS = LANES // 2

# A path's own state. A record holds these, and then the economy's states.
# CASH is the present value paid so far, and WEIGHT is discount times survival. HEDGE is the gain
# from holding the fund's noise in the amount of the account: its mean is zero, whatever the model.
CASH, HEDGE, WEIGHT, ACCOUNT, DEATH_BASE, LIVING_BASE = range(6)
FIELDS = 6

# Exact to the last bit for a step's log return of up to euler.SMALL.
_COSH = tuple(1 / math.factorial(power) for power in range(10, -1, -2))
_SINH = tuple(1 / math.factorial(power) for power in range(11, 0, -2))

Path = tuple[Lanes, Lanes, Lanes, Lanes]
"""CASH, HEDGE, WEIGHT and ACCOUNT."""


@inlined
def _load_path(own: Floats, part: int) -> Path:
    cash, hedge = load(own[CASH], part), load(own[HEDGE], part)
    return cash, hedge, load(own[WEIGHT], part), load(own[ACCOUNT], part)


@inlined
def _store_path(own: Floats, part: int, path: Path) -> None:
    for field in range(4):
        store(own[field], part, path[field])


@inlined
def _grown(path: Path, market: Path, fee: float, barrier: float, owed: Lanes) -> Path:
    """After one step's growth, noise, discount and survival. A death gets at least `owed`."""
    cash, hedge, weight, account = path
    growth, noise, discount, survival = market
    hedge = fma(weight * account, noise, hedge)
    # In this order, a growth that is undefined stays so, and is reported.
    account *= greater(0.0, growth - where_below(barrier, account, 0.0, fee))
    discounted = weight * discount
    weight = discounted * survival
    return fma(discounted - weight, greater(owed, account), cash), hedge, weight, account


@inlined
def _remaining_payments(terms: Terms, step: int, rates: Floats, out: Floats) -> None:
    """What a GMWB that is paid out on death still owes, at the short rate."""
    left, wait, gap = terms.payments_left[step], terms.next_payment[step], terms.payment_gap
    for lane in range(LANES):
        force = rates[lane] * gap
        annuity = left if abs(force) < 1e-9 else (1 - exp(-force * left)) / (1 - exp(-force))
        out[lane] = terms.payment * exp(-rates[lane] * wait) * annuity


@inlined
def account_step(terms: Terms, step: int, economy: Economy, registers: Floats, own: Floats) -> None:
    drawn, fee = terms.withdrawals[step], terms.fee * (terms.times[step + 1] - terms.times[step])
    floor, owing = terms.death_floors[step], terms.payments_left[step] > 0
    if owing:
        _remaining_payments(terms, step, registers[economy.rate], own[FIELDS])
    for part in range(LANES // WIDTH):
        cash, hedge, weight, account = _load_path(own, part)
        path = cash + weight * drawn, hedge, weight, greater(0.0, account - drawn)
        market = (
            load(registers[economy.growth], part),
            load(registers[economy.noise], part),
            load(registers[economy.discount], part),
            load(registers[economy.survival], part),
        )
        owed = greater(load(own[DEATH_BASE], part), floor)
        if owing:
            owed = greater(owed, load(own[FIELDS], part))
        _store_path(own, part, _grown(path, market, fee, terms.barrier, owed))
    for which in range(2):
        if terms.ratchets[step, which]:
            base = own[DEATH_BASE + which]
            for part in range(LANES // WIDTH):
                store(base, part, greater(load(base, part), load(own[ACCOUNT], part)))


@inlined
def _series(coefficients: tuple[float, ...], x: Lanes) -> Lanes:
    total = broadcast(coefficients[0])
    for coefficient in coefficients[1:]:
        total = fma(total, x, coefficient)
    return total


@uncounted
def lognormal_steps(
    terms: Terms, lognormal: Floats, first: int, draws: Floats, own: Floats
) -> None:
    """A run of steps with no event in it, one for each row of `draws`, in a lognormal market.

    The paths stay in the processor's registers, and the two of a pair share their exponential.
    """
    for part in range(PAIRS // WIDTH):
        twin = part + PAIRS // WIDTH
        up, down = _load_path(own, part), _load_path(own, twin)
        for step in range(first, first + len(draws)):
            trend, noise = lognormal[step, 0], load(draws[step - first], part) * lognormal[step, 1]
            discount, survival = broadcast(lognormal[step, 2]), broadcast(lognormal[step, 3])
            even = _series(_COSH, noise * noise) * trend
            odd = _series(_SINH, noise * noise) * noise * trend
            fee = terms.fee * (terms.times[step + 1] - terms.times[step])
            owed = greater(load(own[DEATH_BASE], part), terms.death_floors[step])
            up = _grown(up, (even + odd, noise, discount, survival), fee, terms.barrier, owed)
            owed = greater(load(own[DEATH_BASE], twin), terms.death_floors[step])
            market = even - odd, noise * -1.0, discount, survival
            down = _grown(down, market, fee, terms.barrier, owed)
        _store_path(own, part, up)
        _store_path(own, twin, down)


@inlined
def pay_income(terms: Terms, time: int, own: Floats) -> None:
    """Once income starts, ACCOUNT holds it, and the spare row the weight of its certain part."""
    for lane in range(LANES):
        share = (
            terms.certain_income[time] * own[FIELDS, lane]
            + terms.life_income[time] * own[WEIGHT, lane]
        )
        own[CASH, lane] += own[ACCOUNT, lane] * share


@inlined
def mature(terms: Terms, own: Floats) -> None:
    for lane in range(LANES):
        due = max(own[ACCOUNT, lane], own[LIVING_BASE, lane])
        if terms.income_rate:
            own[ACCOUNT, lane], own[FIELDS, lane] = terms.income_rate * due, own[WEIGHT, lane]
        else:
            own[CASH, lane] += own[WEIGHT, lane] * due
