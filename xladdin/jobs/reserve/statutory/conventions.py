"""What a run assumed where the Manual is silent, and what it leaves out. 6.B.1 asks for this."""

from collections.abc import Iterator

import numpy as np

from xladdin.core.riders import WITHDRAWAL_RIDERS
from xladdin.files.result_tables import Columns, columns_of
from xladdin.jobs.reserve.basis import Basis
from xladdin.jobs.reserve.statutory.figures import GOES_START, Transition
from xladdin.jobs.reserve.valuation import Valuation
from xladdin.reserves.contracts import Contracts

_OURS, _OLDER, _SECONDARY, _LIMIT = "Our convention", "2024 edition", "Secondary sources", "Limit"
_HEADINGS = ("kind", "section", "text")


def conventions(basis: Basis, valuation: Valuation, transition: Transition | None) -> Columns:
    """Only those that bear on this run. The basis is the one that was used."""
    if not basis.is_statutory:
        return plan_conventions(valuation)
    rows = [*_of_the_reserve(basis, transition)]
    if basis.standard_projection:
        rows += _of_the_standard_projection(basis, valuation.contracts)
    if valuation.is_airg and (valuation.start or 0) > GOES_START:
        rows += [(_LIMIT, "8", "AIRG scenarios are no longer the prescribed ones. GOES's are.")]
    return columns_of(_HEADINGS, [*rows, *_limits(basis), *_of_plans(valuation)])


def _of_the_reserve(basis: Basis, transition: Transition | None) -> Iterator[tuple[str, str, str]]:
    yield _OURS, "4.B", "The general account is one account, held or borrowed at one rate."
    if basis.guardrail_spread is not None:
        yield _OURS, "4.D.4.b", "The spread that gives the higher reserve is used for all else."
    if basis.pimr:
        yield _OURS, "4.B.1", "The PIMR is shared among the contracts by their account values."
    allocation = "The reserve above cash value is allocated by each contract's share of the CTE70"
    yield _OURS, "13", f"{allocation} above its own cash value."
    if basis.hedging:
        valued = (
            "The hedge is valued by the implicit method, which suits one of both delta and rho."
        )
        yield _OURS, "9.C", f"{valued} No filed figure has been compared."
        yield _OURS, "9.C", "Shares, sensitivities and the choice of spread are the adjusted run's."
    if transition:
        r1, r2 = transition.sets
        yield _OURS, "2.C", f"R1 is on the {r1} set, taken as GOES, and R2 on the {r2}."


def _of_the_standard_projection(basis: Basis, contracts: Contracts) -> list[tuple[str, str, str]]:
    assert basis.standard_projection
    chosen, riders = basis.standard_projection, contracts.riders
    is_drawn_on, in_cohorts = contracts.has(*WITHDRAWAL_RIDERS), contracts.await_withdrawals
    takes_the_table = contracts.has("none") & ~contracts.automatic_withdrawal
    rate = f"{basis.gapv_rate or 0:.2%}"
    rows = (
        (True, _LIMIT, "6", f"The tables are those of the {chosen.edition} Valuation Manual."),
        (True, _OURS, "6.C.3", f"Guarantees are valued in whole years, at {rate} throughout."),
        (True, _OURS, "6.C.6", "The surrender rate is set today and after each anniversary."),
        (takes_the_table, _OLDER, "6.C.4", "Withdrawals are 3.5% with no rider and no roll-up."),
        (is_drawn_on, _OLDER, "6.C.4", "A GLWB draws 90% of its limit, and a GMWB 70%."),
        (is_drawn_on & contracts.automatic_withdrawal, _OURS, "6.C.4", "An automatic withdrawal "
         "draws a GLWB's or a GMWB's whole limit."),
        (in_cohorts & bool(chosen.cohort_bands), _OURS, "6.C.5", "Starting ages are thinned to two "
         f"in each of {chosen.cohort_bands} bands, which keep the band's mean and spread."),
        (in_cohorts, _OURS, "6.C.5", "Any cohort starts to withdraw once its account is empty."),
        (in_cohorts & riders["is_tax_qualified"], _OURS, "6.C.5", "No weight moves to age "
         f"{chosen.rmd_age} for a contract that was issued above it."),
        (contracts.has("gmib"), _OURS, "6.C.7", "An empty account annuitizes on its next "
         "anniversary, even within the waiting period."),
        (True, _OURS, "6.A.1.a", "The effect of aggregation is what the contracts' shares of one "
         "scenario's reserve lack of their cash values."),
    )  # fmt: skip
    return [row[1:] for row in rows if np.any(row[0])]


def plan_conventions(valuation: Valuation) -> Columns:
    """Those of the terms that only some blocks have. Any run lists them."""
    return columns_of(_HEADINGS, _of_plans(valuation))


def _of_plans(valuation: Valuation) -> list[tuple[str, str, str]]:
    contracts, is_reinsured = valuation.contracts, valuation.is_reinsured
    is_fixed, is_joint = contracts.fixed_account > 0, contracts.has_two_lives
    rows = (
        (contracts.segment, _OURS, "3.D", "Segments are summed before the tail is taken. They are "
         "not model segments."),
        (is_fixed, _OURS, "4.B", "Withdrawals, top-ups and fees on a base are shared pro rata with "
         "the fixed account."),
        (is_fixed, _LIMIT, "4.B", "The fixed account has no transfers, no market value adjustment "
         "and no assets of its own."),
        (np.isfinite(contracts.chargeable_premium), _OURS, "4.B", "The chargeable premium never "
         "changes, and has the contract's own duration."),
        (is_joint, _OURS, "11", "Two lives are independent, and both alive today."),
        (is_joint & (contracts.death_guarantees > 0), _LIMIT, "11", "A death benefit is paid at "
         "the second death, which understates one paid at the first."),
        (is_reinsured, _LIMIT, "5", "Reinsurance is a share of claims, with no deductible, treaty "
         "limit, recapture or default."),
        (is_reinsured and valuation.basis.guardrail_spread is not None, _OURS, "5.A", "The gross "
         "figures are on the spread that binds the net ones."),
        (is_reinsured and bool(valuation.basis.hedging), _OURS, "5.A", "The gross figures keep the "
         "hedge of the net block."),
    )  # fmt: skip
    return [row[1:] for row in rows if np.any(row[0])]


def _limits(basis: Basis) -> Iterator[tuple[str, str, str]]:
    if basis.capital:
        yield _SECONDARY, "LR027", "The C-3 formula is not from its instructions, and may change."
    if not basis.standard_projection:
        yield _LIMIT, "6", "The standard projection was not run, so the reserve lacks its amount."
    yield _LIMIT, "6.C.4", "Required minimum distributions set no floor to withdrawals."
    yield _LIMIT, "6.C.8.a", "Funds are not rebalanced."
    unhedged = "There is no hedging, bond portfolio or projected tax. If you hedge, this is your"
    for text in (
        "There is no bond portfolio or projected tax."
        if basis.hedging
        else f"{unhedged} adjusted run.",
        "There is no hybrid GMIB, 403(b) or index-linked class, and no Alternative Methodology.",
        "The assumptions, margins and fund mapping are yours. This is not a VM-31 report.",
    ):
        yield _LIMIT, "", text
