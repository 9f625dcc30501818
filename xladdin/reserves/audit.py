"""One contract on one scenario, month by month, as the kernel itself saw it."""

from typing import Any

import numpy as np

from xladdin.core.arrays import power
from xladdin.reserves.assumptions import Segments
from xladdin.reserves.cash_flows import net_cash_flow
from xladdin.reserves.contracts import Contracts
from xladdin.reserves.kernel import run_kernel
from xladdin.reserves.paths import DISCOUNT, Paths
from xladdin.reserves.standard.edition import SURRENDER_COLUMNS

COLUMNS = (
    "month", "age", "policy_year", "growth", "account", "withdrawal", "rollup_base", "ratchet_base",
    "guarantee", "death_rate", "lapse_rate", "in_force", "fees", "claims", "expenses",
    "surrender_charges", "net_cash_flow", "discount", "account_value", "cash_value", "living_base",
    "living_balance", "living_fee", "guaranteed_withdrawal", "annuitized", "income",
    "living_claims",
)  # fmt: skip
PLAN_COLUMNS = ("fixed_account", "credited", "interest_margin", "reinsurance")
_MOST_MONEYNESS = 1000


def audit_trail(one: Contracts, segments: Segments, path: Paths) -> dict[str, Any]:
    """The trail of the first contract on the first path. Balances are at each month's end.

    In the standard projection it has each cohort in turn, and how each surrender rate was set.
    """
    basis = segments.each[one.segment[0]]
    cohorts, months = basis.projected(one)[0], int(one.months(basis.years)[0])
    trail = run_kernel(cohorts, basis, path.tiles[:1], with_trail=True).trail
    found: dict[str, Any] = {name: values[:, :months].ravel() for name, values in trail.items()}
    month = np.tile(np.arange(1, months + 1), cohorts.size)
    account_value, duration = found["in_force"] * found["account"], one.duration[0] + month
    uncharged = found["in_force"] * np.maximum(found["account"] - one.chargeable_premium, 0)
    cash_share = basis.cash_shares(duration // 12)
    found |= {
        "month": month,
        "age": one.age_after(month - 1).astype(int),
        "policy_year": (duration - 1) // 12 + 1,
        "guarantee": np.maximum(found["rollup_base"], found["ratchet_base"]),
        "net_cash_flow": net_cash_flow(found),
        "discount": path.tiles[0, month - 1, DISCOUNT, 0],
        "account_value": account_value,
        "cash_value": account_value * cash_share + uncharged * (1 - cash_share),
        "fixed_account": found["account"] * found["fixed_share"],
    }
    columns = {name: found[name] for name in COLUMNS}
    of_plans = {name: found[name] for name in PLAN_COLUMNS}
    if not basis.standard:
        return columns | of_plans
    is_reviewed = (month == 1) | (duration % 12 == 1)
    latest = np.maximum.accumulate(np.arange(len(month)) * is_reviewed)
    return {
        "cohort": np.repeat(_cohort_names(cohorts), months),
        **columns,
        **{name: found[name][latest] for name in ("death_gapv", "living_gapv")},
        # An empty account's moneyness is unbounded.
        "moneyness": np.minimum(found["moneyness"][latest], _MOST_MONEYNESS),
        "table_band": found["table_band"][latest],
        "table_column": np.array(SURRENDER_COLUMNS)[found["table_column"][latest].astype(int)],
        "surrender_rate": 1 - power(1 - found["surrender_rate"], 12),
        **of_plans,
    }


def _cohort_names(cohorts: Contracts) -> list[str]:
    ages = cohorts.riders["start_age"]
    names = ["Never" if np.isinf(age) else f"From {age:g}" for age in ages]
    return names if cohorts.await_withdrawals.all() else ["All"]
