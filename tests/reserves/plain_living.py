"""A contract with a living benefit in NumPy, vectorised over scenarios. `plain.py` sums them."""

import numpy as np

from tests.reserves import tables
from tests.reserves.tables import G2
from xladdin import FUNDS

RIDER = {
    "living": "none",
    "living_base": 0,
    "living_rollup_rate": 0,
    "living_rollup_years": np.inf,
    "living_ratchet": "no",
    "rollup_while_withdrawing": "no",
    "living_fee": 0,
    "living_fee_on": "base",
    "living_fee_months": 3,
    "living_renewal_years": 0,
    "income_last_age": 85,
    "fixed_account": 0,
    "fixed_account_rate": 0,
    "chargeable_premium": np.inf,
    "living_simple_base": 0,
}


def by_year(values, months_since_issue):
    return values[min(months_since_issue // 12, len(values) - 1)]


def survival(sex, age, interest):
    """VM-21's p(k) v^k from k = 0, and q(x + k)."""
    q = (tables.rates("iam2012")[sex] * (1 - G2[sex]) ** 5)[min(age, 120) : 121].copy()
    q[-1] = 1
    return np.append(1, np.cumprod(1 - q))[:-1] / (1 + interest) ** np.arange(len(q)), q


def survival_of(c, age, interest, since=None):
    """As `survival`, for the contract's one life or its two, who were both alive at `since`."""
    sex = "MF".index(c["sex"])
    if "joint_age" not in c:
        return survival(sex, age, interest)
    to_anniversary, since = (12 - c["duration_months"] % 12) / 12 + 1e-9, since or int(c["age"])
    gap = int(c["age"] + to_anniversary) - int(c["joint_age"] + to_anniversary)
    lives = (sex, since), ("MF".index(c["joint_sex"]), since - gap)
    one, other = (np.append(survival(*life, 0)[0], np.zeros(200))[:200] for life in lives)
    alive = (one + other - one * other)[age - since :]
    alive = alive[alive > 0] if alive[0] else np.ones(1)
    q = 1 - np.append(alive[1:], 0) / alive
    return alive / alive[0] / (1 + interest) ** np.arange(len(alive)), q


def younger_by(c):
    return max(c["age"] - c.get("joint_age", c["age"]), 0)


def by_age(table, age):
    table = sorted((int(start), rate) for start, rate in table.items())
    return [table[0][1], *(rate for start, rate in table if start <= age)][-1]


def income_rate(c, b, age):
    return by_age(b["income_rates"], age) if b.get("income_rates") else c["income_rate"]


def takes_limit_by_age(c, b):
    return c["living"] == "glwb" and c.get("withdrawing") != "yes" and b.get("withdrawal_rates")


def with_limit_by_age(c, b):
    earliest = min(map(int, b["withdrawal_rates"])) + younger_by(c)
    c = c | {"withdrawal_start_age": max(c["withdrawal_start_age"], earliest)}
    age = c["age"] + (12 - c["duration_months"] % 12) / 12 + 1e-9
    while age < first_withdrawal_age(c):
        age += 1
    return c | {"living_withdrawal_rate": by_age(b["withdrawal_rates"], age - younger_by(c))}


def annuity(sex, age, interest):
    return survival(sex, age, interest)[0].sum()


def first_withdrawal_age(c):
    chosen = c["withdrawal_start_age"]
    return min(chosen, c["maturity_age"]) if c["living"] == "glwb" and chosen < np.inf else chosen


class Company:
    """Mortality, expenses and choices, on the company's basis."""

    def __init__(self, c, b, start):
        self.c, self.b, self.start, self.sex = c, b, start, "MF".index(c["sex"])
        self.utilization, self.both = b.get("utilization", 1), np.ones(2)

    def improvement(self, t, sex, age):
        year = self.start // 100 + (self.start % 100 + t - 1) // 12
        return (1 - G2[sex, age]) ** (year - 2012)

    def manuals_death_rate(self, t, sex, age):
        c = self.c
        group = 0 if c["living"] != "none" else 1 if c["benefit"] in ("rollup", "greater") else 2
        factor = tables.MORTALITY_FACTORS[np.clip(age, 52, 105) - 52, 1 + 2 * group + sex]
        return tables.rates("iam2012")[sex, age] * self.improvement(t, sex, age) * factor

    def death_rate(self, t, sex, age):
        if self.b["mortality"] == "vm21":
            return self.manuals_death_rate(t, sex, age) * self.b["mortality_multiple"]
        rate = tables.rates(self.b["mortality"])[sex, age]
        rate = (1 if np.isnan(rate) else rate) * self.b["mortality_multiple"]
        return rate * (self.improvement(t, sex, age) if self.b.get("improvement") == "g2" else 1)

    def deaths(self, t):
        """The month's rate, of the one life or of the second death."""
        c, survivals = self.c, []
        for sex, age in ((c["sex"], c["age"]), (c.get("joint_sex"), c.get("joint_age"))):
            if sex:
                age = int(age + (t - 1) / 12 + 1e-9)
                is_past = age > 120 and "joint_age" in c
                rate = 1 if is_past else self.death_rate(t, "MF".index(sex), age)
                survivals.append((1 - min(1, rate)) ** (1 / 12))
        if len(survivals) == 1:
            return 1 - survivals[0]
        before = sum(self.both) - np.prod(self.both)
        self.both = self.both * survivals
        return 1 - (sum(self.both) - np.prod(self.both)) / before if before else 1

    def expenses(self, t, account):
        b = self.b
        fixed = b["expense_per_contract"] * (1 + b["expense_inflation"]) ** ((t - 1) // 12)
        return fixed + b["expense_rate"] * account

    def end_if_spent(self, s):
        """The company's run carries an empty contract, with its expenses."""

    def review(self, t, s):
        """The company's rates are not set by the year."""

    def annuitizing(self, t, s, value):
        return np.where(s.account == 0, 1, (value > s.account) * self.b.get("annuitization", 1))

    def annuitizing_early(self, s):
        return 0

    def early_limit(self, s, age):
        return 0

    def limit_from(self, age):
        return self.c["living_withdrawal_rate"]

    def lapse(self, t, s):
        b = self.b
        w = 1 - (1 - by_year(b["lapse"], int(self.c["duration_months"]) + t - 1)) ** (1 / 12)
        if b.get("dynamic_lapse"):
            ratio = np.maximum(s.guarantee, s.base) / np.maximum(s.account, 1e-100)
            multiple = 1 - b["dynamic_lapse_slope"] * (ratio - b["dynamic_lapse_trigger"])
            w = w * np.clip(multiple, b["dynamic_lapse_floor"], b["dynamic_lapse_ceiling"])
        return np.minimum(w, 1)


class State:
    def __init__(self, c, count):
        def each(value):
            return np.full(count, float(value))

        benefit = c["benefit"]
        self.alive, self.account = each(c["count"]), each(sum(c.get(f, 0) for f in FUNDS))
        self.account, self.simple_base = (
            self.account + c["fixed_account"],
            each(c["living_simple_base"]),
        )
        self.rollup = each(c["guarantee"] if benefit in ("rop", "rollup", "greater") else 0)
        ratchets = benefit in ("ratchet", "greater")
        self.ratchet = each(c.get("ratchet_base", c["guarantee"]) if ratchets else 0)
        self.rider, self.due = c["living"], c.get("living_years")
        self.base = each(c["living_base"] * (self.rider != "none"))
        self.balance, self.income = each(c.get("living_balance", c["living_base"])), each(0)
        has_begun = self.rider in ("gmwb", "glwb") and c["age"] >= c["withdrawal_start_age"]
        self.limit = each(c["living_withdrawal_rate"] if has_begun else 0)
        while self.rider == "gmab" and 12 * self.due <= c["duration_months"]:
            self.due += c["living_renewal_years"]

    @property
    def guarantee(self):
        return np.maximum(self.rollup, self.ratchet)

    def reduce(self, how, drawn, share_left):
        if how == "dollar":
            self.rollup, self.ratchet = (
                np.maximum(x - drawn, 0) for x in (self.rollup, self.ratchet)
            )
        else:
            self.rollup, self.ratchet = self.rollup * share_left, self.ratchet * share_left


def use_rider(c, b, rules, s, t):
    """On an anniversary. It gives the living claims."""
    year, z, claims = (int(c["duration_months"]) + t) // 12, c["age"] + t / 12 + 1e-9, 0
    if s.rider == "gmab" and year == s.due:
        claims = s.alive * np.maximum(s.base - s.account, 0)
        s.base = s.account = np.maximum(s.account, s.base)
        s.due += c["living_renewal_years"]
        if not c["living_renewal_years"]:
            s.rider, s.base = "none", 0 * s.base
    elif s.rider == "gmib":
        if z < c["income_last_age"] + 1:
            rate = income_rate(c, b, int(z))
            value = s.base * rate * annuity(rules.sex, int(z), b["gapv_rate"])
            share = rules.annuitizing(t, s, value) if year >= s.due else rules.annuitizing_early(s)
            s.income = s.income + s.alive * share * s.base * rate
            claims, s.alive = -s.alive * share * s.account, s.alive * (1 - share)
        if z >= c["income_last_age"]:
            s.rider, s.base = "none", 0 * s.base
    elif s.rider in ("gmwb", "glwb"):
        limit = rules.early_limit(s, int(z))
        if z >= c["withdrawal_start_age"]:
            limit = c["living_withdrawal_rate"]
        elif z >= first_withdrawal_age(c):
            limit = rules.limit_from(int(z))
        s.limit = np.where(s.limit > 0, s.limit, limit)
        drawn = s.limit * s.base * np.where(s.account > 0, rules.utilization, 1)
        if s.rider == "gmwb":
            drawn = np.minimum(drawn, s.balance)
            s.balance = s.balance - drawn
            s.base = s.base * (s.balance > 0)
        claims, left = s.alive * np.maximum(drawn - s.account, 0), np.maximum(s.account - drawn, 0)
        share_left = np.where(s.limit > 0, left / np.where(left > 0, s.account, 1), 1)
        s.reduce(c["withdrawal_adjustment"], drawn, share_left)
        s.account = left
    return claims + s.income


def charge(c, b, account, months_since_issue):
    rate = by_year(b["surrender_charge"], months_since_issue) * (1 - b.get("free_withdrawal", 0))
    return rate * np.minimum(account, c["chargeable_premium"])


def add_contract(c, b, wealth, start, flows, account_values, cash_values, kind=Company):
    """`wealth["assets"]` is the general account's growth in each month."""
    c = RIDER | {"withdrawal_start_age": b.get("withdrawal_start_age", 0), "guarantee": 0} | c
    if c.get("withdrawing") == "yes":
        c["withdrawal_start_age"] = 0
    if kind is Company and takes_limit_by_age(c, b):
        c = with_limit_by_age(c, b)
    on_base = c["rider_fee"] * (c.get("rider_fee_on") == "base")
    on_account, fixed, kept = c["base_fee"] + c["rider_fee"] - on_base, c["fixed_account"], 1
    duration, rules, s = int(c["duration_months"]), kind(c, b, start), State(c, flows.shape[2])
    held = sum(c[fund] * wealth[fund] for fund in FUNDS if c.get(fund))
    account_values[0] += s.alive * s.account
    cash_values[0] += s.alive * c.get("cash_value", s.account - charge(c, b, s.account, duration))
    matures, dies = (
        round(12 * (age - c["age"])) for age in (c["maturity_age"], 120 + younger_by(c))
    )
    last = min(12 * b["years"], dies if s.rider == "glwb" else matures)
    end = min(12 * b["years"], dies) if s.rider == "gmib" else last
    for t in range(1, end + 1):
        if t > matures:
            s.rollup = s.ratchet = 0 * s.account
        rules.end_if_spent(s)
        if t == 1 or (duration + t) % 12 == 1:
            rules.review(t - 1, s)
        age, anniversary = int(c["age"] + (t - 1) / 12 + 1e-9), (duration + t) % 12 == 0
        if c["fixed_account"]:
            aside = s.account * fixed / (fixed + (kept * held[t - 1] if np.ndim(held) else 0))
            s.account = s.account - aside
        if np.ndim(held):
            s.account = s.account * held[t] / held[t - 1]
        flows[1, t] += s.alive * s.account * on_account / 12
        s.account = s.account * (left := 1 - (on_account + c["fund_fee"]) / 12)
        if c["fixed_account"]:
            earned, least = wealth["assets"][t - 1], (1 + c["fixed_account_rate"]) ** (1 / 12)
            credited = np.maximum(least, earned / (1 + b.get("crediting_spread", 0)) ** (1 / 12))
            flows[5, t] += s.alive * aside * (earned - credited)
            s.account, fixed, kept = s.account + aside * credited, fixed * credited, kept * left
        if on_base:
            fee = np.minimum(s.account, on_base / 12 * s.guarantee)
            flows[1, t] += s.alive * fee
            s.account = s.account - fee
        if s.rider != "none" and (duration + t) % c["living_fee_months"] == 0:
            on = s.base if c["living_fee_on"] == "base" else s.account
            fee = np.minimum(s.account, c["living_fee"] * c["living_fee_months"] / 12 * on)
            flows[1, t] += s.alive * fee
            s.account = s.account - fee
        if c["withdrawal_rate"]:
            share = c["withdrawal_rate"] / 12 * (s.account > 0)
            s.reduce(c["withdrawal_adjustment"], s.account * share, 1 - share)
            s.account, s.base = s.account * (1 - share), s.base * (1 - share)
            s.simple_base = s.simple_base * (1 - share)
        if age < c["freeze_age"]:
            if c["benefit"] in ("rollup", "greater"):
                grown = s.rollup * (1 + c["rollup_rate"]) ** (1 / 12)
                s.rollup = np.minimum(grown, np.maximum(s.rollup, c["rollup_cap"]))
            if anniversary and t <= matures and c["benefit"] in ("ratchet", "greater"):
                s.ratchet = np.maximum(s.ratchet, s.account)
            if anniversary and s.rider != "none":
                stopped = (s.limit > 0) & (c["rollup_while_withdrawing"] == "no")
                before = s.base
                if duration + t <= 12 * c["living_rollup_years"]:
                    on = s.simple_base * (s.base > 0) if c["living_simple_base"] else s.base
                    s.base = s.base + on * c["living_rollup_rate"] * ~stopped
                if c["living_ratchet"] == "yes":
                    s.base = np.maximum(s.base, s.account)
                if c.get("living_steps_up_balance") == "yes":
                    s.balance = s.balance + (s.base - before) * (s.balance > 0)
        q, living = rules.deaths(t), 0
        flows[0, t] += (claims := s.alive * q * np.maximum(s.guarantee - s.account, 0))
        flows[3, t] += s.alive * rules.expenses(t, s.account) / 12
        if "commission_rate" in b:
            flows[3, t] += s.alive * b["commission_rate"] * s.account / 12
        if "reinsurance_premium" in b:
            base = np.maximum(s.guarantee, s.base) * (s.account > 0)
            on = base if b.get("reinsurance_premium_on") == "base" else s.account
            flows[6, t] -= s.alive * on * b["reinsurance_premium"] / 12
        s.alive, s.income = s.alive * (1 - q), s.income * (1 - q)
        if anniversary:
            flows[4, t] += (living := use_rider(c, b, rules, s, t))
        if t == last and s.rider == "gmwb":
            flows[4, t] += (settled := s.alive * np.maximum(s.balance - s.account, 0))
            living = living + settled
        if "ceded_death_share" in b or "ceded_living_share" in b:
            flows[6, t] += b.get("ceded_death_share", 0) * claims
            flows[6, t] += b.get("ceded_living_share", 0) * living
        may_leave = (s.account > 0) | ((c["living"] == "none") & (s.guarantee == 0))
        w = 1 if t == last else rules.lapse(t, s) * may_leave
        flows[2, t] += s.alive * w * charge(c, b, s.account, duration + t - 1)
        s.alive = s.alive * (1 - w)
        account_values[t] += s.alive * s.account
        cash_values[t] += s.alive * (s.account - charge(c, b, s.account, duration + t))
