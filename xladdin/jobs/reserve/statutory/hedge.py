"""A future hedging strategy in the reserve, by the implicit method of section 9."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.names import EQUITY_FUNDS, FUNDS
from xladdin.core.risk import Distribution
from xladdin.jobs.context import Context
from xladdin.jobs.reserve.statutory.figures import Hedge
from xladdin.jobs.reserve.valuation import Valuation
from xladdin.jobs.value.cases import Case
from xladdin.jobs.value.curve import Curve
from xladdin.jobs.value.market import Hedging
from xladdin.jobs.value.present_values import present_values
from xladdin.jobs.value.sampling import Mean, Simulated, mean_of
from xladdin.reserves.cash_flows import guarantees_cost, net_cash_flow
from xladdin.reserves.projection import Runner
from xladdin.reserves.statutory import RESERVE_LEVEL


class _Values(NamedTuple):
    """Fair values: of what is hedged, and of all the contracts' outgo less their income."""

    hedged_item: Mean
    outgo: float


class Hedger:
    """Each fair value is worked out when first needed, and kept."""

    def __init__(self, hedging: Hedging, context: Context, runner: Runner) -> None:
        self._hedging, self._context, self._runner = hedging, context, runner
        self._values: dict[bytes, _Values] = {}

    def figures(
        self, valuation: Valuation, hedged: Floats, rows: Ints, weights: Floats, level: float
    ) -> Hedge:
        """`hedged` is the reserves at these `rows` of the set. `level` is the capital's."""
        hedging, ranked = self._hedging, Distribution(hedged, weights)

        def best_efforts(at: float) -> tuple[Floats, _Values, dict[str, float]]:
            # A fair value moves every scenario alike, so the tail is known without it.
            tail = ranked.tail_weights(at)
            least = {} if hedging.vega_hedged else self._realized(valuation, rows, tail)
            values = self._valued(valuation, least)
            return hedged + hedging.share * values.hedged_item.value, values, least

        def floored(reserves: Floats) -> Distribution:
            return Distribution(np.maximum(reserves, valuation.cash_value), weights)

        reserves, values, realized = best_efforts(RESERVE_LEVEL)
        account = float(valuation.contracts.account_values.sum())
        return Hedge(
            error_factor=hedging.error_factor,
            cte70=floored(reserves).cte(RESERVE_LEVEL),
            unfloored_cte70=Distribution(reserves, weights).cte(RESERVE_LEVEL),
            tail_cte=floored(best_efforts(level)[0]).cte(level),
            fair_value=values.hedged_item.value,
            fair_value_error=values.hedged_item.standard_error,
            contracts_value=account + self._valued(valuation, {}).outgo,
            realized_volatility=realized,
        )

    def _realized(self, valuation: Valuation, rows: Ints, tail: Floats) -> dict[str, float]:
        """The annualized deviation of each equity fund's monthly log returns, over the tail."""
        funds = [fund for fund in EQUITY_FUNDS if fund in valuation.paths.series]
        weights, done, moments = tail[tail > 0], 0, np.zeros((len(funds), 2))
        for paths, _ in valuation.paths.parts(self._context, rows[tail > 0]):
            some = weights[done : (done := done + paths.count)]
            for fund, sums in zip(funds, moments, strict=True):
                sums += (paths.log_return_moments(FUNDS.index(fund)) * some).sum(axis=1)
        variances = np.maximum(moments[:, 1] - moments[:, 0] ** 2, 0)
        return {fund: math.sqrt(12 * x) for fund, x in zip(funds, variances, strict=True)}

    def _valued(self, valuation: Valuation, least: Mapping[str, float]) -> _Values:
        market, months = self._hedging.market, valuation.paths.months
        case = Case.of(market, Curve.of(market, market.start or valuation.start), months, least)
        if case.key not in self._values:
            contracts = valuation.contracts
            sample = Simulated.of(market, contracts, months)
            run = self._runner("Valuing the hedge", *self._context.progress_and_threads)
            flows = present_values(contracts, valuation.assumptions, sample, [case], run).flows
            self._values[case.key] = _Values(
                hedged_item=mean_of(guarantees_cost(flows) - flows["reinsurance"], sample.weights),
                outgo=-mean_of(net_cash_flow(flows), sample.weights).value,
            )
        return self._values[case.key]
