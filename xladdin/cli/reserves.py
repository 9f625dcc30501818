"""The commands check, reserve, value and estimate."""

from pathlib import Path
from typing import Annotated, Any

import typer

from xladdin.cli import summaries
from xladdin.cli.console import report, running
from xladdin.cli.options import (
    Json,
    OutFolder,
    Threads,
    option_place,
    options_of,
    place_in,
    scenario_options,
)
from xladdin.core.errors import Argument, Key, Place
from xladdin.core.inputs.groups import divide
from xladdin.jobs.cluster import ClusterInputs
from xladdin.jobs.estimate.inputs import EstimateContract, EstimateOptions
from xladdin.jobs.reserve.basis import Basis, ReportInputs
from xladdin.jobs.scenarios.choice import Comparison, OutsideChoice, OutsideInputs, chosen_and
from xladdin.jobs.sources import group_from
from xladdin.jobs.value.market import Market, PathInputs

_InForce = Annotated[Path, typer.Argument(help="The contracts: CSV, Parquet or a workbook.")]
_BasisFile = Annotated[Path, typer.Option(metavar="BASIS.toml", help="The assumptions.")]


def check(
    inforce: _InForce,
    basis: _BasisFile,
    start: Annotated[
        str | None, typer.Option(metavar="YYYYMM", help="The start month, for contracts' dates.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Show the control totals of a block of contracts, with no projection."""
    with running() as context:
        from xladdin.jobs.reserve import controls

        totals = controls.check(inforce, group_from(Basis, basis, "basis"), start, context)
    report(totals, summaries.check(totals), as_json)


@options_of(ClusterInputs, "Cluster")
@options_of(ReportInputs, "Sensitivities and audit trail")
@options_of(Comparison, "Outside scenarios")
@scenario_options
def reserve(
    inforce: _InForce,
    basis: _BasisFile,
    out: OutFolder,
    threads: Threads = None,
    as_json: Json = False,
    **given: Any,
) -> None:
    """Compute the CTE70 reserve of a block of variable annuities."""
    with running(threads) as context:
        scheduler = ClusterInputs(scheduler=given.pop("scheduler")).scheduler
        compared = Comparison(compare_with=given.pop("compare_with")).second(given["goes_funds"])
        chosen, asked = chosen_and(ReportInputs, given)
        assumed = group_from(Basis, basis, "basis")
        from xladdin.jobs.reserve.job import ReserveInputs, reserve_into
        from xladdin.jobs.scenarios.opening import open_source

        inputs = ReserveInputs(
            inforce=inforce,
            basis=assumed,
            asked=asked,
            scenarios=open_source(chosen, context),
            compared=open_source(compared, context) if compared else None,
            scheduler=scheduler,
        )
        _, summary = reserve_into(out, inputs, context)
    report(summary, summaries.reserve(summary), as_json)


@options_of(ClusterInputs, "Cluster")
@options_of(OutsideChoice, "Your own risk-neutral scenarios")
@options_of(PathInputs, "Paths, in place of the market's own")
def value(
    inforce: _InForce,
    basis: _BasisFile,
    out: OutFolder,
    market: Annotated[
        Path | None, typer.Option(metavar="MARKET.toml", help="The curve and the volatilities.")
    ] = None,
    greeks: Annotated[bool, typer.Option("--greeks", help="Add deltas, rhos and vega.")] = False,
    threads: Threads = None,
    as_json: Json = False,
    **given: Any,
) -> None:
    """Compute the fair value of a block's guarantees, and its Greeks."""

    def place(key: Key) -> Place:
        if key[0] != "market" or not key[1:]:
            return option_place(key)
        is_option = given.get(str(key[1])) is not None or not market
        return option_place(key[1:]) if is_option else f"{market}, {Argument(key[1:])}"

    with running(threads, place) as context:
        scheduler = ClusterInputs(scheduler=given.pop("scheduler")).scheduler
        choice, sampling = divide(given, OutsideChoice, PathInputs)
        assumed, quoted = group_from(Basis, basis, "basis"), None
        if market:
            quoted = group_from(Market, market, "market")
        from xladdin.jobs.scenarios.opening import open_source
        from xladdin.jobs.value.job import ValueInputs, value_into, with_paths

        own = OutsideInputs.of(**dict(choice)) if choice.scenarios else None
        inputs = ValueInputs(
            inforce=inforce,
            basis=assumed,
            market=with_paths(quoted, sampling),
            greeks=greeks,
            scenarios=open_source(own, context) if own else None,
            scheduler=scheduler,
        )
        _, summary = value_into(out, inputs, context)
    report(summary, summaries.value(summary), as_json)


@options_of(EstimateOptions, "Estimate")
def estimate(
    contract: Annotated[Path, typer.Argument(metavar="CONTRACT.toml", help="One contract.")],
    threads: Threads = None,
    as_json: Json = False,
    **given: Any,
) -> None:
    """Estimate the VaR and CTE of one GMDB on a lognormal fund."""
    with running(threads, place_in(contract, EstimateContract)) as context:
        options, terms = (
            EstimateOptions(**given),
            group_from(EstimateContract, contract, "contract"),
        )
        from xladdin.jobs.estimate import job

        summary = job.estimate(terms, options, context).summary()
    report(summary, summaries.estimate(summary), as_json)
