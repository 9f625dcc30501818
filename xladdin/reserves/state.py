"""What the projection works out, for one contract on a tile of scenarios."""

from xladdin.core.kernels.lanes import Lanes
from xladdin.core.kernels.structs import LaneStruct, viewer

NEARLY_NOTHING = 1e-100
"""Stands for 0 in a divisor."""


class State(LaneStruct):
    """What a month hands to the next. Amounts are of one contract, except for `income`.

    Attributes:
        holding: The starting fund values, grown by their wealth factors.
        living_balance: What a GMWB has left to pay.
        limit: A GMWB's or GLWB's yearly share of its base, once withdrawals have begun; else 0.
        surrender_rate: Monthly, as the standard projection last set it.
        income: The yearly income of all who have used a GMIB and are alive.
        fixed_share: The fixed account's share of the account.
    """

    in_force: Lanes
    account: Lanes
    rollup_base: Lanes
    ratchet_base: Lanes
    living_base: Lanes
    living_balance: Lanes
    limit: Lanes
    income: Lanes
    surrender_rate: Lanes
    holding: Lanes
    fixed_share: Lanes
    simple_base: Lanes


class Workings(LaneStruct):
    """What a month works out on the way. Only the audit trail reads them."""

    growth: Lanes
    credited: Lanes
    withdrawal: Lanes
    living_fee: Lanes
    guaranteed_withdrawal: Lanes
    annuitized: Lanes
    death_rate: Lanes
    lapse_rate: Lanes
    death_gapv: Lanes
    living_gapv: Lanes
    moneyness: Lanes
    table_band: Lanes
    table_column: Lanes


class Totals(LaneStruct):
    """A month's or a year's CASH_FLOWS, and the balances at a year's end.

    Attributes:
        base_fees: The part of the fees that is for no guarantee, if the run `splits_fees`.
        guaranteed_account: Likewise, the accounts that have a guarantee, summed over the months.
    """

    claims: Lanes
    fees: Lanes
    surrender_charges: Lanes
    expenses: Lanes
    living_claims: Lanes
    interest_margin: Lanes
    reinsurance: Lanes
    base_fees: Lanes
    guaranteed_account: Lanes
    account_value: Lanes
    cash_value: Lanes


class ShareParts(LaneStruct):
    """What a year adds to a contract's share is a weighted sum of these. Flows are discounted.

    Attributes:
        guarantees: Claims less rider fees.
    """

    outgo: Lanes
    reinsurance: Lanes
    guarantees: Lanes
    account_value: Lanes
    cash_value: Lanes


# Every month changes these two.
state_at = viewer(State, "in_force", "account")
totals_at, share_parts_at = viewer(Totals), viewer(ShareParts)
