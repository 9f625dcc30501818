"""Where a statutory run parts from what the Manual asks, or its figures cannot be relied on."""

from collections.abc import Iterator

import numpy as np

from xladdin.core.errors import Argument, Problem, about, renaming
from xladdin.core.riders import LIFETIME_RIDERS
from xladdin.core.risk import FEWEST_IN_TAIL
from xladdin.jobs.reserve.assumptions import improves
from xladdin.jobs.reserve.basis import Basis
from xladdin.jobs.reserve.statutory.figures import Statutory
from xladdin.jobs.value.curve import Curve
from xladdin.reserves.contracts import Contracts

_MOST_GAPV_GAP = 0.0005 + 1e-12


def _about(key: str, message: str) -> Problem:
    return about(("basis", *key.split(".")), message)


def of_the_basis(
    basis: Basis, contracts: Contracts, is_airg: bool, ten_year_yield: float | None
) -> Iterator[Problem]:
    if not basis.is_statutory:
        return
    if basis.phase_in and is_airg:
        why = "which were never moved to GOES. Taking it off would leave less than either basis"
        yield _about("phase_in.difference", f"The phase-in is left off on AIRG scenarios, {why}.")
    if not basis.standard_projection and (basis.capital or basis.phase_in):
        lack = "so the reserve and any C-3 lack its additional amount, and are not yet reportable"
        yield _about("standard_projection", f"The standard projection is not run, {lack}.")
    for_life = np.unique(contracts.segment[contracts.has(*LIFETIME_RIDERS)])
    if not np.array(list(map(improves, basis.by_segment())))[for_life].all():
        low = "which understates benefits that are paid for life (11.D). Choose G2"
        yield _about("improvement", f"Mortality has no improvement, {low}.")
    if basis.standard_projection and basis.standard_projection.withdrawal_rates:
        cure = "For a GLWB's limits in both runs, give them as the basis's own withdrawal_rates"
        message = f"These reach the standard projection alone. {cure}."
        yield _about("standard_projection.withdrawal_rates", message)
    compulsory = "VM-21 requires the guardrail (4.D.4.b)"
    if basis.discount_rate is not None:
        cure = "Give a spread and a guardrail spread in its place"
        yield _about("discount_rate", f"{compulsory}, and a fixed rate has none. {cure}.")
    elif basis.guardrail_spread is None and np.max(basis.discount_spread) > 0:
        yield _about("guardrail_spread", f"{compulsory}, and this run's spread has none.")
    given = basis.gapv_rate if basis.standard_projection else None
    if None not in (given, ten_year_yield) and np.ptp([given, ten_year_yield]) > _MOST_GAPV_GAP:
        prescribed = f"the standard projection takes the 10-year yield, {ten_year_yield:.2%}"
        yield _about("gapv_rate", f"This is {given:.2%}, and {prescribed} (6.C.3).")


def of_the_hedge(basis: Basis, contracts: Contracts, start: int | None) -> Iterator[Problem]:
    """A market that cannot value these contracts is refused, before they are projected."""
    if not basis.hedging:
        return
    market = basis.hedging.market
    with renaming(lambda key: Argument(("basis", "hedging", "market", *key))):
        market.require_volatility(contracts.funds_held)
        Curve.of(market, market.start or start).discounts(1)
    if start and market.start not in (None, start):
        yield _about(
            "hedging.market.start", f"This is {market.start}, and the reserve's is {start}."
        )


def of_the_figures(figures: Statutory, basis: Basis) -> Iterator[Problem]:
    if figures.reported_reserve < figures.cash_value * (1 - 1e-12):
        message = "This phase-in leaves the reported reserve below the cash value."
        yield _about("phase_in.difference", message)
    yield from _of_best_efforts(figures)
    if basis.capital:
        yield from _of_the_capital(figures)


def _of_the_capital(figures: Statutory) -> Iterator[Problem]:
    reserve, count = figures.reported_reserve, figures.tail_count
    if (figures.capital.tax_reserve or 0) > reserve:
        above = f"This is above the reserve of {reserve:,.0f}"
        yield _about("capital.tax_reserve", f"{above}, so a negative tax credit raises C-3.")
    if count < FEWEST_IN_TAIL:
        tail = f"C-3 rests on a tail of {count} whole scenario{'s' * (count != 1)}"
        yield _about("capital.cte_level", f"{tail}, and needs {FEWEST_IN_TAIL}. Use more of them.")


def _of_best_efforts(figures: Statutory) -> Iterator[Problem]:
    hedge, adjusted = figures.hedge, figures.aggregate.unfloored_cte70
    if hedge and hedge.unfloored_cte70 < min(adjusted, hedge.contracts_value):
        low = "Best efforts is below both the adjusted CTE70 and the contracts' fair value"
        yield _about("hedging.share", f"{low}. Be ready to explain why (9.D).")
