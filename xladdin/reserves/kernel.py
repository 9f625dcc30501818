"""The projection's inner loop: some contracts on some scenarios, a tile of lanes at a time.

It takes a year of every contract before the next year, so that the year's scenario values stay in
the fastest cache. Within a contract's year, its state and its cash flows stay in registers.
"""

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.compiler import inlined, kernel
from xladdin.core.lanes import WIDTH, Lanes, broadcast, fma, greater, lesser, load, store
from xladdin.reserves import schedule as term
from xladdin.reserves.contracts import Contracts, DynamicLapse
from xladdin.reserves.paths import COLUMNS, DISCOUNT

# The totals of a year: four cash flows, and two balances at its end.
CLAIMS, FEES, SURRENDER_CHARGES, EXPENSES, ACCOUNT_VALUE, CASH_VALUE = range(6)
TOTALS = 6
# What a scenario's year adds to a contract's share, for each unit of these.
OF_OUTGO, OF_ACCOUNT_VALUE, OF_CASH_VALUE = range(3)

_NEARLY_EMPTY = 1e-100


@inlined
def _add(array: Floats, row: int, lanes: Lanes) -> None:
    store(array, row, load(array, row) + lanes)


@inlined
def _held_funds(accounts: Floats) -> tuple[Ints, Ints, Floats]:
    """Each contract's count of funds that are not empty, and their columns and values."""
    held = np.zeros(len(accounts), np.int64)
    funds, values = np.zeros(accounts.shape, np.int64), np.zeros(accounts.shape)
    for row in range(len(accounts)):
        for fund in range(accounts.shape[1]):
            if accounts[row, fund]:
                funds[row, held[row]], values[row, held[row]] = fund, accounts[row, fund]
                held[row] += 1
    return held, funds, values


@kernel
def project_tiles(
    contracts: Contracts,
    months: Ints,
    terms: Floats,
    dynamic: DynamicLapse,
    tiles: Floats,
    share_weights: Floats,
    totals: Floats,
    shares: Floats,
) -> None:
    """Add to `totals`, (tile, year, total, lane), with the cash flows discounted.

    Given `share_weights`, (tile, year, OF_..., lane), it also adds to `shares`, (contract, lane),
    and the cash flows in `totals` are not discounted.
    """
    sharing, years, count = len(share_weights) > 0, totals.shape[1], len(months)
    held, funds, values = _held_funds(contracts.accounts)
    level = 1 + dynamic.slope * dynamic.trigger
    state = np.empty((count, 3, WIDTH))
    for tile in range(len(tiles)):
        for row in range(count):
            store(state, 3 * row, broadcast(contracts.lives[row]))
            store(state, 3 * row + 1, broadcast(contracts.rollup_base[row]))
            store(state, 3 * row + 2, broadcast(contracts.ratchet_base[row]))
        for year in range(len(terms)):
            for row in range(count):
                if months[row] <= 12 * year:
                    continue
                in_force = load(state, 3 * row)
                rollup, ratchet = load(state, 3 * row + 1), load(state, 3 * row + 2)
                claims = fees = charges = expenses = account = outgo = present_outgo = broadcast(0)
                kept = 1 - contracts.withdrawal_rate[row] / 12
                by_dollar = contracts.dollar_for_dollar[row] and kept < 1
                of_year, cap = terms[year, row], contracts.rollup_cap[row]
                now, own_funds, own_values = of_year[0], funds[row], values[row]
                for month in range(min(12, months[row] - 12 * year)):
                    now = of_year[np.uint64(month)]
                    at = (tile * tiles.shape[1] + 12 * year + month) * COLUMNS
                    holding = load(tiles, at + own_funds[0]) * own_values[0]
                    for fund in range(1, held[row]):
                        wealth = load(tiles, at + own_funds[np.uint64(fund)])
                        holding = fma(wealth, own_values[np.uint64(fund)], holding)
                    account = holding * now[term.ACCOUNT]

                    if by_dollar:
                        drawn = holding * now[term.WITHDRAWAL]
                        rollup, ratchet = greater(rollup - drawn, 0), greater(ratchet - drawn, 0)
                        grown = rollup * now[term.ROLLUP]
                        rollup = lesser(grown, greater(rollup, cap))
                    else:
                        rollup, ratchet = (
                            broadcast(now[term.ROLLUP]),
                            ratchet * kept,
                        )
                    if now[term.RATCHETS]:
                        ratchet = greater(ratchet, account)
                    guarantee = greater(rollup, ratchet)

                    discount = load(tiles, at + DISCOUNT)
                    lives = in_force if sharing else in_force * discount
                    money = lives * holding
                    death = now[term.DEATH]
                    claims = fma(lives * death, greater(guarantee - account, 0), claims)
                    fees = fma(money, now[term.FEES], fees)
                    expenses = fma(lives, now[term.CONTRACT_EXPENSE], expenses)
                    expenses = fma(money, now[term.ACCOUNT_EXPENSE], expenses)

                    lapse = broadcast(now[term.LAPSE])
                    most = now[term.MOST_MULTIPLE]
                    if most:
                        ratio = guarantee / greater(account, _NEARLY_EMPTY)
                        multiple = fma(ratio, -dynamic.slope, level)
                        lapse *= lesser(greater(multiple, dynamic.floor), most)
                    charge = now[term.SURRENDER_CHARGE]
                    if charge:
                        charges = fma(money * lapse, charge, charges)
                    in_force *= (1 - death) - lapse

                    if sharing:
                        so_far = claims + expenses - fees - charges
                        present_outgo = fma(so_far - outgo, discount, present_outgo)
                        outgo = so_far
                store(state, 3 * row, in_force)
                store(state, 3 * row + 1, rollup)
                store(state, 3 * row + 2, ratchet)
                account *= in_force
                cash = account * now[term.CASH_SHARE]
                at = (tile * years + year) * TOTALS
                for total, lanes in enumerate((claims, fees, charges, expenses, account, cash)):
                    _add(totals, at + total, lanes)
                if sharing:
                    at = (tile * years + year) * 3
                    for unit, lanes in enumerate((present_outgo, account, cash)):
                        _add(shares, row, lanes * load(share_weights, at + unit))
