"""What a step does to a block of contracts, with deaths weighted and not drawn."""

import math

from xladdin.core.arrays import Floats
from xladdin.core.kernels.compiler import inlined, uncounted
from xladdin.core.kernels.lanes import WIDTH, Lanes, broadcast, load, store
from xladdin.core.kernels.tracing import traced, where_below
from xladdin.core.kernels.vector import Index, exp, fma, greater, polynomial
from xladdin.pricing.program import LANES, PARTS

PAIRS = LANES // 2
# Steps between one making of draws, and one check for a blow-up, and the next.
BATCH = 32

# A path's own state. A record holds these, and then the economy's states.
# CASH is the present value paid so far, and WEIGHT is discount times survival. HEDGE is the gain
# from holding the fund's noise in the amount of the account: its mean is zero, whatever the model.
CASH, HEDGE, WEIGHT, ACCOUNT, DEATH_BASE, LIVING_BASE = range(6)
FIELDS = 6
# Once a GMIB's income starts, ACCOUNT holds it, and this row the weight of its certain part.
CERTAIN = FIELDS

# Exact to the last bit for a step's log return of up to euler.SMALL.
_COSH = tuple(1 / math.factorial(power) for power in range(10, -1, -2))
_SINH = tuple(1 / math.factorial(power) for power in range(11, 0, -2))

Path = tuple[Lanes, Lanes, Lanes, Lanes]
"""CASH, HEDGE, WEIGHT and ACCOUNT."""


@inlined
def _load_path(own: Floats, part: int) -> Path:
    cash, hedge = load(own, CASH * PARTS + part), load(own, HEDGE * PARTS + part)
    return cash, hedge, load(own, WEIGHT * PARTS + part), load(own, ACCOUNT * PARTS + part)


@inlined
def _store_path(own: Floats, part: int, path: Path) -> None:
    for field in range(4):
        store(own, field * PARTS + part, path[field])


@inlined
def _grown(path: Path, market: Path, fee: float, barrier: float, owed: Lanes) -> Path:
    """A path after a step's growth, noise, discount and survival. Death pays at least `owed`."""
    cash, hedge, weight, account = path
    growth, noise, discount, survival = market
    hedge = fma(weight * account, noise, hedge)
    # In this order, a growth that is undefined stays so, and is reported.
    account *= greater(0.0, growth - where_below(barrier, account, 0.0, fee))
    discounted = weight * discount
    weight = discounted * survival
    return fma(discounted - weight, greater(owed, account), cash), hedge, weight, account


@traced
def _remaining_payments(rate: Lanes, payment: float, left: float, wait: float, gap: float) -> Lanes:
    """What a GMWB that is paid out on death still owes, at the short rate."""
    force = rate * gap
    annuity = where_below(abs(force), 1e-9, left, (1.0 - exp(-force * left)) / (1.0 - exp(-force)))
    return payment * exp(-rate * wait) * annuity


@inlined
def account_step(
    registers: Floats,
    rows: tuple[int, int, int, int, int],
    own: Floats,
    drawn: float,
    fee: float,
    barrier: float,
    floor: float,
    payments: tuple[float, float, float, float],
) -> None:
    """`rows` are the registers of the growth, noise, discount, survival and short rate.

    `payments` is a GMWB's payment, how many a death is owed, the wait for the next, and the gap.
    """
    growth, noise, discount, survival, rate = rows
    payment, left, wait, gap = payments
    for part in range(own.shape[1] // WIDTH):
        cash, hedge, weight, account = _load_path(own, part)
        path = cash + weight * drawn, hedge, weight, greater(0.0, account - drawn)
        market = (
            load(registers, growth * PARTS + part),
            load(registers, noise * PARTS + part),
            load(registers, discount * PARTS + part),
            load(registers, survival * PARTS + part),
        )
        owed = greater(load(own, DEATH_BASE * PARTS + part), floor)
        if left > 0:
            now = load(registers, rate * PARTS + part)
            owed = greater(owed, _remaining_payments(now, payment, left, wait, gap))
        _store_path(own, part, _grown(path, market, fee, barrier, owed))


@traced
def _cosh(x: Lanes) -> Lanes:
    return polynomial(_COSH, x * x)


@traced
def _sinh(x: Lanes) -> Lanes:
    return polynomial(_SINH, x * x) * x


@uncounted
def lognormal_steps(
    lognormal: Floats,
    times: Floats,
    floors: Floats,
    yearly_fee: float,
    barrier: float,
    first: int,
    stop: int,
    draws: Floats,
    own: Floats,
) -> None:
    """A run of steps with no event in it, in a lognormal market. `draws` is the whole batch.

    The paths stay in the processor's registers, and the two of a pair share their exponential.
    """
    parts = draws.shape[2] // WIDTH
    for part in range(parts):
        twin = part + parts
        up, down = _load_path(own, part), _load_path(own, twin)
        for step in range(first, stop):
            at = Index(step)
            trend = lognormal[at, 0]
            noise = load(draws, step % BATCH * parts + part) * lognormal[at, 1]
            discount, survival = broadcast(lognormal[at, 2]), broadcast(lognormal[at, 3])
            even, odd = _cosh(noise) * trend, _sinh(noise) * trend
            fee = yearly_fee * (times[at + Index(1)] - times[at])
            owed = greater(load(own, DEATH_BASE * PARTS + part), floors[at])
            up = _grown(up, (even + odd, noise, discount, survival), fee, barrier, owed)
            owed = greater(load(own, DEATH_BASE * PARTS + twin), floors[at])
            down = _grown(down, (even - odd, noise * -1.0, discount, survival), fee, barrier, owed)
        _store_path(own, part, up)
        _store_path(own, twin, down)


@inlined
def mature(own: Floats, income_rate: float) -> None:
    for part in range(own.shape[1] // WIDTH):
        cash, hedge, weight, account = _load_path(own, part)
        due = greater(load(own, LIVING_BASE * PARTS + part), account)
        if income_rate:
            account = due * income_rate
            store(own, CERTAIN * PARTS + part, weight)
        else:
            cash += weight * due
        _store_path(own, part, (cash, hedge, weight, account))


@inlined
def income_step(registers: Floats, discount: int, survival: int, own: Floats) -> None:
    for part in range(own.shape[1] // WIDTH):
        factor = load(registers, discount * PARTS + part)
        store(own, CERTAIN * PARTS + part, load(own, CERTAIN * PARTS + part) * factor)
        factor *= load(registers, survival * PARTS + part)
        store(own, WEIGHT * PARTS + part, load(own, WEIGHT * PARTS + part) * factor)


@inlined
def pay_income(own: Floats, certain: float, for_life: float) -> None:
    for part in range(own.shape[1] // WIDTH):
        cash, _, weight, income = _load_path(own, part)
        share = load(own, CERTAIN * PARTS + part) * certain + weight * for_life
        store(own, CASH * PARTS + part, cash + income * share)


@inlined
def ratchet(own: Floats, base: int) -> None:
    for part in range(own.shape[1] // WIDTH):
        at = base * PARTS + part
        store(own, at, greater(load(own, at), load(own, ACCOUNT * PARTS + part)))
