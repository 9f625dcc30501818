"""Warnings of a user's equations, whose parameters have no usual sizes but whose results do."""

from collections.abc import Iterator

from xladdin.core.arrays import Floats
from xladdin.core.errors import Problem
from xladdin.core.inputs.kinds import Number, Rate, Usual
from xladdin.jobs import usual
from xladdin.jobs.price.valuer import Valuer
from xladdin.pricing import models
from xladdin.pricing.outlook import Outlook
from xladdin.pricing.systems import System

_PRICE_JUMP = Rate(usual=Usual(0.003, 0.5, "jumps of {} in the fund"))
_RATE_JUMP = Rate(usual=Usual(0.0002, 0.1, "jumps of {} in a yearly rate"))


def unusual_equations(valuer: Valuer) -> Iterator[Problem]:
    age = valuer.policy.contract.age
    if valuer.policy.market.model == "equations":
        yield from (warning.within("market") for warning in _market(valuer.outlook, age))
    if valuer.policy.lives.model == "equations" and isinstance(valuer.mortality, System):
        yield from (warning.within("mortality") for warning in _mortality(valuer.mortality, age))


def _market(later: Outlook, age: float) -> Iterator[Problem]:
    market = later.system
    first = Outlook.at_issue(market, age)
    rate, settled = float(first.value(market.rate)), _settled(later.value(market.rate))
    yield from _either(usual.RATE, rate, settled, "short_rate")
    variance, settled = float(first.variance(market.fund)), _settled(later.variance(market.fund))
    yield from _either(usual.VOLATILITY, variance**0.5, settled**0.5, "diffusion", market.fund)
    yield from _jumps(market)


def _settled(figures: Floats) -> float:
    """The mean over the later half of the term, which shows what a variable reverts to."""
    return round(float(figures[len(figures) // 2 :].mean()), 12)


def _either(sizes: Usual, first: float, later: float, *key: str | int) -> list[Problem]:
    def judged(figure: float, when: str) -> list[Problem]:
        kind = Rate(usual=sizes._replace(words=f"{sizes.words} {when}"))
        return list(usual.derived(kind, figure, *key))

    return judged(first, "at issue") or judged(later, "later on")


def _mortality(lives: System, age: float) -> Iterator[Problem]:
    # Weibull's law is far below any table at young ages, so it sets no upper limit there.
    weibull = models.MORTALITIES["bmop2011"]
    typical, force = (float(Outlook.at_issue(x, age).value(x.rate)) for x in (weibull, lives))
    low, high = (float(f"{limit:.1g}") for limit in (typical / 10, max(20 * typical, 0.02)))
    sizes = Usual(low, high, f"a force of mortality of {{}} at age {age:g}")
    yield from usual.derived(Number(usual=sizes), force, "force")
    yield from _jumps(lives)


def _jumps(system: System) -> Iterator[Problem]:
    kinds = {system.rate.tree: _RATE_JUMP, system.log_price: _PRICE_JUMP}
    for index, jump in enumerate(system.jumps):
        if kind := kinds.get(jump.variable):
            for name in ("mean", "deviation"):
                yield from usual.derived(kind, getattr(jump, name), "jumps", index, name)
