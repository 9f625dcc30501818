"""From a block's yearly totals to each scenario's reserve, and from those back to the contracts."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.reserves.cash_flows import CASH_FLOWS, guarantees_cost, net_cash_flow
from xladdin.reserves.state import ShareParts, Totals


@dataclass(frozen=True, eq=False)
class ScenarioReserves:
    """Each scenario's reserve, and how it came about.

    Attributes:
        unfloored: The reserve before any floor at the cash value.
        peak_years: The year end that sets that.
        present_values: Those of the CASH_FLOWS, (cash flow, scenario).
        hedged: With any hedge's cash flows, before its fair value and any floor.
        gross: The same before reinsurance, if there is any.
    """

    reserves: Floats
    unfloored: Floats
    peak_years: Ints
    present_values: Floats
    hedged: Floats
    gross: "ScenarioReserves | None" = None

    @property
    def binding_years(self) -> Ints:
        """The year end that sets the reserve, or 0 where today's cash value does."""
        return np.where(self.reserves > self.unfloored, 0, self.peak_years)

    def seen(self, is_gross: bool) -> "ScenarioReserves":
        return self.gross if is_gross and self.gross else self

    @classmethod
    def joined(cls, parts: Sequence["ScenarioReserves"]) -> "ScenarioReserves":
        names = (field.name for field in fields(cls) if field.name != "gross")
        arrays = {x: np.concatenate([getattr(part, x) for part in parts], axis=-1) for x in names}
        gross = [part.gross for part in parts if part.gross]
        return cls(**arrays, gross=cls.joined(gross) if gross else None)


def by_name(totals: Floats) -> dict[str, Floats]:
    """Split (year, total, ...) into each total's (year, ...)."""
    return dict(zip(Totals.FIELDS, totals.swapaxes(0, 1), strict=True))


def before_reinsurance(totals: Floats) -> Floats:
    gross = totals.copy()
    by_name(gross)["reinsurance"][:] = 0
    return gross


def _balance_weights(measure: str) -> tuple[float, float]:
    """How much of the account value and the cash value, at a year end, the reserve must provide."""
    return {"vm21": (-1, 0), "ag43": (-1, 1), "total": (0, 0)}[measure]


def required_assets(
    measure: str, totals: Floats, discounts: Floats, starting_assets: float
) -> Floats:
    """Starting assets plus the present value of each year's accumulated deficiency.

    It is (year, scenario). `totals` has discounted cash flows. `starting_assets` is the account
    value, less any PIMR.
    """
    named, (of_account, of_cash) = by_name(totals), _balance_weights(measure)
    balances = of_account * named["account_value"] + of_cash * named["cash_value"]
    return starting_assets - np.cumsum(net_cash_flow(named), axis=0) + discounts * balances


def unfloored(measure: str, by_year: Floats) -> Floats:
    """Each scenario's reserve before any floor, from its `required_assets` by year."""
    return np.asarray(by_year[-1] if measure == "total" else by_year.max(axis=0))


def hedge_flows(totals: Floats, share: float, cost: float) -> Floats:
    """What a hedge pays the company, less its yearly `cost` on the accounts: (year, scenario)."""
    named = by_name(totals)
    hedged_item = guarantees_cost(named) - named["reinsurance"]
    return share * (hedged_item - cost / 12 * named["guaranteed_account"])


def scenario_reserves(
    measure: str,
    totals: Floats,
    discounts: Floats,
    starting_assets: float,
    cash_value: float,
    hedge: Floats | None = None,
) -> ScenarioReserves:
    by_year, named = required_assets(measure, totals, discounts, starting_assets), by_name(totals)
    present_values = np.array([named[name].sum(axis=0) for name in CASH_FLOWS])
    reserves, is_total = unfloored(measure, by_year), measure == "total"
    return ScenarioReserves(
        # For ag43, the floor is what its formula gives at year 0.
        reserves=reserves if is_total else np.maximum(reserves, cash_value),
        unfloored=reserves,
        peak_years=np.full(len(reserves), len(by_year)) if is_total else by_year.argmax(axis=0) + 1,
        present_values=present_values,
        hedged=reserves if hedge is None else unfloored(measure, by_year - hedge.cumsum(axis=0)),
    )


def share_weights(
    measure: str, binding_years: Ints, weights: Floats, discounts: Floats, is_gross: bool
) -> Floats:
    """For the kernel: what turns each contract's own figures into its part of a weighted reserve.

    Once a scenario's binding year is known, its reserve is a plain sum over the contracts.
    """
    years = np.arange(1, len(discounts) + 1)[:, None]
    at_the_end = weights * discounts * (years == binding_years)
    until_then, (of_account, of_cash) = (
        weights * (years <= binding_years),
        _balance_weights(measure),
    )
    named = {
        "outgo": until_then,
        "reinsurance": until_then * (0 if is_gross else -1),
        "guarantees": 0 * until_then,
        "account_value": at_the_end * of_account,
        "cash_value": at_the_end * of_cash,
    }
    return np.stack([named[name] for name in ShareParts.FIELDS], axis=1)
