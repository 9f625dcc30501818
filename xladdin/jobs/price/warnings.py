"""What a simulated value's standard error leaves out, in words, each with its cure."""

import math
from collections.abc import Iterator

import numpy as np

from xladdin.core.errors import Problem, about
from xladdin.display.tables import amount
from xladdin.jobs.price.inputs import MOST_STEPS_A_YEAR
from xladdin.jobs.price.step_bias import material_bias, step_is_known_to_be_fine
from xladdin.jobs.price.timetable import default_steps_per_year
from xladdin.jobs.price.valuer import Valuer
from xladdin.pricing.martingale import DIVIDEND, MartingaleTest
from xladdin.pricing.monte_carlo import IMMATERIAL, Sample
from xladdin.pricing.surrender import SurrenderRule
from xladdin.pricing.truncation import is_unfloored_variance

_FAILS = "The martingale test fails"
_OFTEN = 0.05


def simulation_warnings(
    valuer: Valuer, static: Sample, rule: SurrenderRule | None, test: MartingaleTest
) -> Iterator[Problem]:
    if not test.risk_neutral:
        excess = f"{test.excess_return:+.3%} a year on average"
        fault = f"the fund's expected return is not the short rate ({excess})"
        cure = f"The drift should be the rate, less half the variance, less any dividend {DIVIDEND}"
        if valuer.market.fund_jumps:
            cure += ", with jumps compensated once"
        key = ("market", "drift", valuer.market.fund)
        yield about(key, f"{_FAILS}: {fault}. {cure}.")
    if test.enough_paths:
        yield from step_warnings(valuer, static, "the value")
    else:
        fault = "the fund's mean rests on rare paths, so the standard error is too small"
        cure = "Take far more paths" if valuer.beyond_the_pde else "Use the method pde"
        yield about("paths", f"{_FAILS}: {fault}. {cure}, or check the volatility.")
    if rule and len(valuer.terms.surrender_steps) and valuer.options.paths < rule.least_paths:
        fault = "These are too few to learn when to surrender, so the mixed value has no surrender"
        yield about("paths", f"{fault}. Take well over {rule.least_paths:,}, or a lower degree.")


def step_warnings(valuer: Valuer, sample: Sample | None, what: str) -> Iterator[Problem]:
    if step_is_known_to_be_fine(valuer):
        return
    sample = sample or valuer.static_sample(valuer.terms, valuer.options.paths // 2)
    if (bias := material_bias(valuer, sample)) is None:
        return
    (value, error), contract = sample.estimate(), valuer.policy.contract
    steps = valuer.terms.account_steps / contract.term
    needed = steps * abs(bias) / max(error, IMMATERIAL * contract.premium)
    # Shorter steps make the standard error smaller too, so never advise less than the default.
    advised = max(math.ceil(needed / 10) * 10, default_steps_per_year(contract))
    size = f"about {amount(abs(bias), value)} too {'high' if bias > 0 else 'low'}"
    fault = f"The time step makes {what} {size}, which the standard error leaves out"
    cure = f"Take {min(advised, MOST_STEPS_A_YEAR):,} steps a year"
    yield about("steps_per_year", " ".join([f"{fault}. {cure}.", *_negative_variances(valuer)]))


def _negative_variances(valuer: Valuer) -> Iterator[str]:
    market = valuer.market
    for name in market.states if valuer.policy.market.model == "equations" else ():
        share = np.less(valuer.outlook.names[name], 0).mean()
        row = market.variables.index(name)
        if share > _OFTEN and is_unfloored_variance(name, row, market, valuer.age):
            yield f"{name} is negative {share:.0%} of the time: write max({name}, 0) in its drift."
