"""VM-21's standard projection in NumPy, on `plain_living.py`'s contract, with every cohort."""

import numpy as np

from tests.reserves.plain_living import (
    RIDER,
    Company,
    annuity,
    by_age,
    by_year,
    first_withdrawal_age,
    income_rate,
    survival,
    survival_of,
    takes_limit_by_age,
    younger_by,
)

BANDS = [0.5, 0.75, 1, 1.25, 1.5, 1.75, 2]
SURRENDERS = np.array(
    [[4, 3, 2.5, 2.5, 2.5, 2, 2, 2], [25, 18, 12, 8, 6, 5, 4.5, 4], [15, 10, 7, 4.5, 3, 2, 1.5, 1]]
)
MULTIPLES = {"gmab": 1.5, "gmib": 1, "gmwb": 1, "glwb": 1}


def limit_at(c, b, age, is_forced=False):
    if takes_limit_by_age(c, b):
        to_anniversary = c["age"] + (12 - c["duration_months"] % 12) / 12 + 1e-9
        younger = age - int(to_anniversary) + int(to_anniversary - younger_by(c))
        may_start = is_forced or younger >= min(map(int, b["withdrawal_rates"]))
        return by_age(b["withdrawal_rates"], younger) * may_start
    limits = b["standard_projection"].get("withdrawal_rates")
    if not limits:
        return c["living_withdrawal_rate"]
    return ([0] + [rate for start, rate in sorted(limits.items()) if start <= age])[-1]


def withdrawal_value(c, age, interest, wait, yearly, balance, since=None):
    alive = survival_of(c, age, interest, since)[0][wait:]
    if c["living"] == "glwb":
        return yearly * alive.sum()
    return sum(p * np.clip(balance - k * yearly, 0, yearly) for k, p in enumerate(alive))


def cohorts(c, b):
    """The contract as the standard projection runs it: a row for each age of first withdrawal."""
    c, rider = RIDER | c, c.get("living", "none")
    if not (is_automatic := c.get("automatic_withdrawal") == "yes"):
        rolls_up = c["benefit"] in ("rollup", "greater")
        rates = {"none": 0.02 if rolls_up else 0.035, "gmab": 0.02}
        rates["gmib"] = 0.015 if c["living_rollup_rate"] else 0.02
        c["withdrawal_rate"] = rates.get(rider, 0)
    if rider not in ("gmwb", "glwb") or is_automatic or c["withdrawing"] == "yes":
        if takes_limit_by_age(c, b):
            age = int(c["age"] + (12 - c["duration_months"] % 12) / 12 + 1e-9)
            c["living_withdrawal_rate"] = limit_at(c, b, age, is_forced=True)
        return [c | {"withdrawal_start_age": 0}]
    issue = int(c["age"] - c["duration_months"] / 12 + 1e-9)
    rolled = int(max(0, min(c["living_rollup_years"], c["freeze_age"] - issue)))
    weights, qualified = np.zeros(121), c.get("tax_qualified") == "yes"
    for age in range(issue, 121):
        rate, years = c["living_rollup_rate"], min(age - issue, rolled)
        base = 1 + rate * years if c["living_simple_base"] else (1 + rate) ** years
        balance = base if c.get("living_steps_up_balance") == "yes" else 1
        yearly = limit_at(c, b, age) * base
        weights[age] = withdrawal_value(c, issue, 0.03, age - issue, yearly, balance, issue) ** 2
    weights[:60] /= 2
    total = 0.95 if qualified else 0.8
    weights *= total / weights.sum()
    rmd_age = b["standard_projection"].get("rmd_age", 73)
    moves = [(issue + rolled, 0.35)] * bool(c["living_rollup_rate"] and rolled)
    for age, share in moves + [(rmd_age, 0.5)] * (qualified and issue <= rmd_age):
        age = max(age, weights.nonzero()[0][0])
        weights[age] += share * weights[age + 1 :].sum()
        weights[age + 1 :] *= 1 - share
    shares = {age: weights[age] for age in range(int(c["age"]), 121) if weights[age]}
    shares[np.inf] = 1 - total
    return [
        c
        | {"withdrawal_start_age": age, "count": c["count"] * weight / sum(shares.values())}
        | {"living_withdrawal_rate": limit_at(c, b, min(age, 200)), "own": c}
        for age, weight in shares.items()
    ]


class Prescribed(Company):
    def __init__(self, c, b, start):
        super().__init__(c, b, start)
        self.utilization = {"glwb": 0.9, "gmwb": 0.7}.get(c["living"])
        self.utilization = 1 if c.get("automatic_withdrawal") == "yes" else self.utilization

    def death_rate(self, t, sex, age):
        return self.manuals_death_rate(t, sex, age)

    def expenses(self, t, account):
        return 100 * 1.025 ** (self.start // 100 - 2015 + (t - 1) // 12) + 0.0007 * account

    def death_value(self, s, age):
        c, total = self.c, 0
        if c["benefit"] == "none":
            return 0 * s.account
        rate = c["rollup_rate"] * (c["benefit"] in ("rollup", "greater"))
        for k, (alive, q) in enumerate(zip(*survival_of(c, age, self.b["gapv_rate"]), strict=True)):
            rolled = s.rollup * (1 + rate) ** min(k + 1, max(c["freeze_age"] - age, 0))
            base = np.maximum(np.minimum(rolled, np.maximum(s.rollup, c["rollup_cap"])), s.ratchet)
            total = total + alive * q / (1 + self.b["gapv_rate"]) * np.maximum(s.account, base)
        return total

    def living_value(self, s, age, year):
        c, interest = self.c, self.b["gapv_rate"]
        if s.rider in ("gmab", "gmib"):
            wait = int(max(s.due - year, 0))
        else:
            allowed = (
                n for n in range(99) if "own" not in c or limit_at(c["own"], self.b, age + n)
            )
            wait = next(allowed)
        years = min(wait, c["freeze_age"] - age, c["living_rollup_years"] - year)
        base = s.base * (1 + c["living_rollup_rate"]) ** max(years, 0)
        if c["living_simple_base"]:
            base = s.base + (s.base > 0) * s.simple_base * c["living_rollup_rate"] * max(years, 0)
        if s.rider in ("gmwb", "glwb"):
            limit = np.where(s.limit > 0, s.limit, limit_at(c.get("own", c), self.b, age + wait))
            steps_up = (c.get("living_steps_up_balance") == "yes") & (s.balance > 0)
            balance = s.balance + (base - s.base) * steps_up
            return withdrawal_value(c, age, interest, wait, base * limit, balance)
        alive = survival(self.sex, age, interest)[0][wait]
        if s.rider == "gmab":
            return alive * np.maximum(s.account, base)
        return (
            alive
            * base
            * income_rate(c, self.b, age + wait)
            * annuity(self.sex, age + wait, interest)
        )

    def review(self, t, s):
        c, charges = self.c, self.b["surrender_charge"]
        months, age = int(c["duration_months"]) + t, int(c["age"] + t / 12 + 1e-9)
        column = 0 if by_year(charges, months) else 1 if by_year(charges, months - 12) else 2
        column = column if any(charges) else 0 if months < 36 else 2

        def rate(value):
            moneyness = value / np.maximum(s.account, 1e-100)
            return SURRENDERS[column, np.searchsorted(BANDS, moneyness, "right")] / 100

        self.rate = rate(0.75 * self.death_value(s, age))
        if s.rider != "none":
            living = rate(MULTIPLES[s.rider] * self.living_value(s, age, months // 12))
            self.rate = np.minimum(self.rate, living)
        next_age = c["age"] + (t + 12 - months % 12) / 12 + 1e-9
        if s.rider in ("gmwb", "glwb") and next_age >= first_withdrawal_age(c):
            self.rate = self.rate * np.where(s.base > 0, 0.6, 1)
        if c["living"] == "gmab" and s.rider == "none" and months == 12 * s.due:
            self.rate = 0.5
        self.rate = self.rate * (s.account > 0)

    def lapse(self, t, s):
        return 1 - (1 - self.rate) ** (1 / 12)

    def annuitizing(self, t, s, value):
        c, ratio = self.c, value / np.maximum(s.account, 1e-100)
        share = 0.05 * np.searchsorted([1, 1.25, 1.5, 1.75, 2], ratio, "right")
        share = share if c["duration_months"] + t == 12 * s.due else share / 2
        death = self.death_value(s, int(c["age"] + t / 12 + 1e-9))
        return np.where(
            s.account == 0, 1, np.where(death > value, np.minimum(share / 2, 0.125), share)
        )

    def annuitizing_early(self, s):
        return s.account == 0

    def early_limit(self, s, age):
        return limit_at(self.c.get("own", self.c), self.b, age) * (s.account == 0)

    def limit_from(self, age):
        return limit_at(self.c.get("own", self.c), self.b, age, is_forced=True)

    def end_if_spent(self, s):
        balance = s.balance * (self.c["living"] == "gmwb")
        s.alive = s.alive * (s.account + s.guarantee + s.base + balance > 0)
