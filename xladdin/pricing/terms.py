"""A contract as the kernels read it: what happens at each step."""

from typing import NamedTuple

from xladdin.core.arrays import Floats, Ints


class Terms(NamedTuple):
    """Step i runs from times[i] to times[i + 1]. The account exists for the first `account_steps`.

    Attributes:
        account: The account at issue, which is the premium except in finding delta.
        withdrawals: Paid at the start of each step.
        death_floors: The roll-up base of the GMDB at the end of each step, or 0.
        ratchets: (step, [death, living]): 1 where that base ratchets at the end of the step.
        death_base, living_base: The ratchet bases at issue; for the living one, also a final
            roll-up.
        payments_left, next_payment: For a GMWB that is paid out on death, how many payments are
            left after each step, and the years until the next.
        income_rate: Of a GMIB, or 0.
        certain_income, life_income: 1 at each time that pays the income to all, or to the living.
        surrender_steps: The steps at whose end the holder may surrender.
        surrender_shares: What is paid then, as a share of the account.
        next_event: From each step on, the first that has more in it than growth, fees and deaths.
    """

    times: Floats
    account_steps: int
    premium: float
    account: float
    fee: float
    barrier: float
    withdrawals: Floats
    death_floors: Floats
    ratchets: Floats
    death_base: float
    living_base: float
    payment: float
    payment_gap: float
    payments_left: Floats
    next_payment: Floats
    income_rate: float
    certain_income: Floats
    life_income: Floats
    surrender_steps: Ints
    surrender_shares: Floats
    next_event: Ints
