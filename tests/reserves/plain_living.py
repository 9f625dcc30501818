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
}


def by_year(values, months_since_issue):
    return values[min(months_since_issue // 12, len(values) - 1)]


def survival(sex, age, interest):
    """VM-21's p(k) v^k from k = 0, and q(x + k)."""
    q = (tables.rates("iam2012")[sex] * (1 - G2[sex]) ** 5)[min(age, 120) : 121].copy()
    q[-1] = 1
    return np.append(1, np.cumprod(1 - q))[:-1] / (1 + interest) ** np.arange(len(q)), q


def annuity(sex, age, interest):
    return survival(sex, age, interest)[0].sum()


def first_withdrawal_age(c):
    chosen = c["withdrawal_start_age"]
    return min(chosen, c["maturity_age"]) if c["living"] == "glwb" and chosen < np.inf else chosen


class Company:
    """Mortality, expenses and choices, on the company's basis."""

    def __init__(self, c, b, start):
        self.c, self.b, self.start, self.sex = c, b, start, "MF".index(c["sex"])
        self.utilization = b.get("utilization", 1)

    def improvement(self, t, age):
        year = self.start // 100 + (self.start % 100 + t - 1) // 12
        return (1 - G2[self.sex, age]) ** (year - 2012)

    def death_rate(self, t, age):
        rate = tables.rates(self.b["mortality"])[self.sex, age]
        rate = (1 if np.isnan(rate) else rate) * self.b["mortality_multiple"]
        return rate * (self.improvement(t, age) if self.b.get("improvement") == "g2" else 1)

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
            value = s.base * c["income_rate"] * annuity(rules.sex, int(z), b["gapv_rate"])
            share = rules.annuitizing(t, s, value) if year >= s.due else rules.annuitizing_early(s)
            s.income = s.income + s.alive * share * s.base * c["income_rate"]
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


def add_contract(c, b, wealth, start, flows, account_values, cash_values, kind=Company):
    c = RIDER | {"withdrawal_start_age": b.get("withdrawal_start_age", 0), "guarantee": 0} | c
    if c.get("withdrawing") == "yes":
        c["withdrawal_start_age"] = 0
    duration, rules, s = int(c["duration_months"]), kind(c, b, start), State(c, flows.shape[2])
    held = sum(c[fund] * wealth[fund] for fund in FUNDS if c.get(fund))
    account_values[0] += s.alive * s.account
    cash_values[0] += s.alive * s.account * (1 - by_year(b["surrender_charge"], duration))
    matures, dies = (round(12 * (age - c["age"])) for age in (c["maturity_age"], 120))
    last = min(12 * b["years"], dies if s.rider == "glwb" else matures)
    end = min(12 * b["years"], dies) if s.rider == "gmib" else last
    for t in range(1, end + 1):
        if t > matures:
            s.rollup = s.ratchet = 0 * s.account
        rules.end_if_spent(s)
        if t == 1 or (duration + t) % 12 == 1:
            rules.review(t - 1, s)
        age, anniversary = int(c["age"] + (t - 1) / 12 + 1e-9), (duration + t) % 12 == 0
        if np.ndim(held):
            s.account = s.account * held[t] / held[t - 1]
        flows[1, t] += s.alive * s.account * (c["base_fee"] + c["rider_fee"]) / 12
        s.account = s.account * (1 - (c["base_fee"] + c["rider_fee"] + c["fund_fee"]) / 12)
        if s.rider != "none" and (duration + t) % c["living_fee_months"] == 0:
            on = s.base if c["living_fee_on"] == "base" else s.account
            fee = np.minimum(s.account, c["living_fee"] * c["living_fee_months"] / 12 * on)
            flows[1, t] += s.alive * fee
            s.account = s.account - fee
        if c["withdrawal_rate"]:
            share = c["withdrawal_rate"] / 12 * (s.account > 0)
            s.reduce(c["withdrawal_adjustment"], s.account * share, 1 - share)
            s.account, s.base = s.account * (1 - share), s.base * (1 - share)
        if age < c["freeze_age"]:
            if c["benefit"] in ("rollup", "greater"):
                grown = s.rollup * (1 + c["rollup_rate"]) ** (1 / 12)
                s.rollup = np.minimum(grown, np.maximum(s.rollup, c["rollup_cap"]))
            if anniversary and t <= matures and c["benefit"] in ("ratchet", "greater"):
                s.ratchet = np.maximum(s.ratchet, s.account)
            if anniversary and s.rider != "none":
                stopped = (s.limit > 0) & (c["rollup_while_withdrawing"] == "no")
                if duration + t <= 12 * c["living_rollup_years"]:
                    s.base = s.base * (1 + c["living_rollup_rate"] * ~stopped)
                if c["living_ratchet"] == "yes":
                    s.base = np.maximum(s.base, s.account)
        q = 1 - (1 - min(1, rules.death_rate(t, age))) ** (1 / 12)
        flows[0, t] += s.alive * q * np.maximum(s.guarantee - s.account, 0)
        flows[3, t] += s.alive * rules.expenses(t, s.account) / 12
        s.alive, s.income = s.alive * (1 - q), s.income * (1 - q)
        if anniversary:
            flows[4, t] += use_rider(c, b, rules, s, t)
        if t == last and s.rider == "gmwb":
            flows[4, t] += s.alive * np.maximum(s.balance - s.account, 0)
        may_leave = (s.account > 0) | ((c["living"] == "none") & (s.guarantee == 0))
        w = 1 if t == last else rules.lapse(t, s) * may_leave
        flows[2, t] += s.alive * w * s.account * by_year(b["surrender_charge"], duration + t - 1)
        s.alive = s.alive * (1 - w)
        account_values[t] += s.alive * s.account
        cash_values[t] += s.alive * s.account * (1 - by_year(b["surrender_charge"], duration + t))
