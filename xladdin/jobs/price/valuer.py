"""Valuing one policy by one method, at any fee and under any bump, always on the same paths."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.errors import InputError, about
from xladdin.core.mortality import SEXES
from xladdin.jobs.context import Context
from xladdin.jobs.price.inputs import Policy, PriceOptions
from xladdin.jobs.price.timetable import default_steps_per_year, terms_of
from xladdin.pricing import models, monte_carlo, pde
from xladdin.pricing.euler import EulerModel, euler_model
from xladdin.pricing.monte_carlo import Sample, SampleMean, Samples, Sampling
from xladdin.pricing.outlook import Outlook
from xladdin.pricing.pde_withdrawals import withdrawals_value
from xladdin.pricing.surrender import SurrenderRule
from xladdin.pricing.systems import Bump, Hazard, System
from xladdin.pricing.terms import Terms
from xladdin.pricing.truncation import truncated

_LEAST_PDE_VOLATILITY = 0.02
_LEAST_PDE_STEPS_A_YEAR = 200
_LEAST_GMWB_STEPS_A_YEAR, _LEAST_GMWB_STEPS = 12, 60
UNBUMPED = Bump()


@dataclass(frozen=True)
class Valuer:
    policy: Policy
    options: PriceOptions
    context: Context

    @property
    def age(self) -> float:
        return self.policy.contract.age

    @cached_property
    def steps_per_year(self) -> int:
        return self.options.steps_per_year or default_steps_per_year(self.policy.contract)

    @cached_property
    def terms(self) -> Terms:
        """Surrender dates shape the grid for every method, so that all have the same paths."""
        return terms_of(self.policy.contract, self.steps_per_year, self.options.surrenders_per_year)

    @cached_property
    def market(self) -> System:
        market = self.policy.market
        if market.short_rate and market.log_price:
            return truncated(market.system_with(market.short_rate, market.log_price), self.age)
        if market.rate is not None and market.volatility is not None:
            return models.black_scholes(market.rate, market.volatility, market.dividend)
        return models.MARKETS[market.model]

    @cached_property
    def mortality(self) -> System | Hazard:
        lives = self.policy.lives
        if lives.force:
            return lives.system_with(lives.force)
        if lives.table and lives.sex:
            return models.tabular(self.age, lives.table.rates[SEXES.index(lives.sex)])
        if lives.a is not None and lives.b is not None and lives.c:
            return models.makeham(self.age, lives.a, lives.b, lives.c)
        return models.MORTALITIES.get(lives.model) or models.weibull(self.age, lives.c1, lives.c2)

    @cached_property
    def outlook(self) -> Outlook:
        return Outlook.over_term(self.market, self.age, self.terms, self.options.seed)

    def at_fee(self, fee: float) -> "Valuer":
        contract = self.policy.contract.changed(fee=fee)
        return replace(self, policy=self.policy.changed(contract=contract))

    def model(self, bump: Bump = UNBUMPED) -> EulerModel:
        return euler_model(self.market, self.mortality, self.age, self.terms.times, bump)

    @property
    def _sampling(self) -> Sampling:
        options, (progress, threads) = self.options, self.context.progress_and_threads
        return Sampling(options.paths, options.seed, options.degree, progress, threads)

    def samples(
        self, bump: Bump = UNBUMPED, rule: SurrenderRule | None = None, **changes: float
    ) -> Samples:
        terms = self.terms._replace(**changes)  # type: ignore[arg-type]
        mixed = self.options.method == "mixed"
        return monte_carlo.sample(terms, self.model(bump), self._sampling, mixed, rule)

    def static_sample(self, terms: Terms, pairs: int, drawn_at: Floats | None = None) -> Sample:
        """On another grid of steps."""
        model = euler_model(self.market, self.mortality, self.age, terms.times, UNBUMPED, drawn_at)
        how = replace(self._sampling, paths=2 * pairs)
        return monte_carlo.sample(terms, model, how, mixed=False).static

    def value(
        self, bump: Bump = UNBUMPED, rule: SurrenderRule | None = None, **changes: float
    ) -> SampleMean:
        if self.options.method == "pde":
            return SampleMean(self.pde(True, bump, **changes), 0.0)
        samples = self.samples(bump, rule, **changes)
        return (samples.mixed or samples.static).estimate()

    @property
    def beyond_the_pde(self) -> str:
        """What this policy has that the PDE lacks, if anything."""
        contract, market = self.policy.contract, self.policy.market
        is_calm = (market.volatility or 0) < _LEAST_PDE_VOLATILITY
        bases = [rider.base for rider in (contract.gmab, contract.gmdb) if rider]
        features = {
            "a market other than black-scholes": market.model != "black-scholes",
            f"a volatility below {_LEAST_PDE_VOLATILITY:.0%}": is_calm,
            "stochastic mortality": isinstance(self.mortality, System),
            "a GMIB": bool(contract.gmib),
            "a ratchet": "ratchet" in bases,
        }
        return next((feature for feature, present in features.items() if present), "")

    @cached_property
    def _pde_terms(self) -> Terms:
        contract = self.policy.contract
        if contract.gmwb:
            least = max(_LEAST_GMWB_STEPS_A_YEAR, math.ceil(_LEAST_GMWB_STEPS / contract.term))
            steps = max(self.options.steps_per_year or 0, least)
        else:
            steps = max(self.steps_per_year, _LEAST_PDE_STEPS_A_YEAR)
        return terms_of(contract, steps, self.options.surrenders_per_year)

    def pde(self, may_leave: bool, bump: Bump = UNBUMPED, **changes: float) -> float:
        market, hazard = self.policy.market, self.mortality
        if self.beyond_the_pde or isinstance(hazard, System):
            raise InputError(
                about("method", f"The PDE cannot value {self.beyond_the_pde}. Use mixed.")
            )
        rate = (market.rate or 0.0) + bump.rate
        volatility = (market.volatility or 0) + bump.volatility
        terms = self._pde_terms._replace(**changes)  # type: ignore[arg-type]
        survival = np.exp(-np.diff(hazard(terms.times)))
        solve = withdrawals_value if self.policy.contract.gmwb else pde.pde_value
        return solve(terms, rate, volatility, market.dividend, survival, may_leave)
