"""What the projection works out, for one contract on a tile of scenarios."""

from xladdin.core.kernels.lanes import Lanes
from xladdin.core.kernels.structs import LaneStruct

NEARLY_NOTHING = 1e-100
"""Stands for 0 in a divisor."""


class State(LaneStruct):
    """What a month hands to the next. Amounts are of one contract, except for `income`.

    Attributes:
        discount: What this month's cash flows are multiplied by.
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
    discount: Lanes
    fixed_share: Lanes
    simple_base: Lanes


class Workings:
    """What a month works out on the way, in the first lane. Only the audit trail reads them."""

    growth: float
    credited: float
    withdrawal: float
    living_fee: float
    guaranteed_withdrawal: float
    annuitized: float
    death_rate: float
    lapse_rate: float
    death_gapv: float
    living_gapv: float
    moneyness: float
    table_band: float
    table_column: float


class Totals(LaneStruct):
    """A year's CASH_FLOWS, and the balances at its end."""

    claims: Lanes
    fees: Lanes
    surrender_charges: Lanes
    expenses: Lanes
    living_claims: Lanes
    interest_margin: Lanes
    reinsurance: Lanes
    account_value: Lanes
    cash_value: Lanes


class Flows(LaneStruct):
    """The cash flows that a contract's share is made of."""

    outgo: Lanes
    reinsurance: Lanes


class ShareWeights(LaneStruct):
    """What a scenario's year adds to a contract's share, for each unit of these."""

    outgo: Lanes
    reinsurance: Lanes
    account_value: Lanes
    cash_value: Lanes
