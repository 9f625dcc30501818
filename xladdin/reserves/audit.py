"""One contract on one scenario, month by month, as the kernel itself saw it."""

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.reserves.assumptions import Assumptions
from xladdin.reserves.contracts import AGE_SLACK, Contracts
from xladdin.reserves.kernel import run_kernel
from xladdin.reserves.measures import net_cash_flow
from xladdin.reserves.paths import DISCOUNT, Paths
from xladdin.reserves.schedule import schedule_of

COLUMNS = (
    "month", "age", "policy_year", "growth", "account", "withdrawal", "rollup_base", "ratchet_base",
    "guarantee", "death_rate", "lapse_rate", "in_force", "fees", "claims", "expenses",
    "surrender_charges", "net_cash_flow", "discount", "account_value", "cash_value", "living_base",
    "living_balance", "living_fee", "guaranteed_withdrawal", "annuitized", "income",
    "living_claims",
)  # fmt: skip


def audit_trail(one: Contracts, basis: Assumptions, path: Paths) -> dict[str, Floats]:
    """Of the first contract on the first path. Balances are at the end of each month."""
    month = np.arange(1, one.months(basis.years)[0] + 1)
    results = run_kernel(one, basis, path.tiles[:1], with_trail=True)
    found = {name: values[0, : len(month)] for name, values in results.trail.items()}
    account_value = found["in_force"] * found["account"]
    charge = basis.surrender_charges.take((one.duration[0] + month) // 12, mode="clip")
    found |= {
        "month": month,
        "age": (one.age[0] + (month - 1) / 12 + AGE_SLACK).astype(int),
        "policy_year": (one.duration[0] + month - 1) // 12 + 1,
        "guarantee": np.maximum(found["rollup_base"], found["ratchet_base"]),
        "death_rate": schedule_of(one, basis).months["death_rate"].ravel()[: len(month)],
        "net_cash_flow": net_cash_flow(found),
        "discount": path.tiles[0, : len(month), DISCOUNT, 0],
        "account_value": account_value,
        "cash_value": account_value * (1 - charge),
    }
    return {name: found[name] for name in COLUMNS}
