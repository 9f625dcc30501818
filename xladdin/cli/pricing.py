"""The command price."""

from pathlib import Path
from typing import Annotated, Any

import typer

from xladdin.cli import summaries
from xladdin.cli.console import report, running
from xladdin.cli.options import Json, Threads, options_of, place_in
from xladdin.jobs.price.inputs import Policy, PriceOptions
from xladdin.jobs.sources import group_from


@options_of(PriceOptions, "Valuation")
def price(
    contract: Annotated[
        Path, typer.Argument(metavar="CONTRACT.toml", help="A contract, a market and a mortality.")
    ],
    threads: Threads = None,
    as_json: Json = False,
    **given: Any,
) -> None:
    """Value a variable annuity."""
    with running(threads, place_in(contract, Policy)) as context:
        options, policy = PriceOptions(**given), group_from(Policy, contract, "contract")
        from xladdin.jobs.price import job

        summary = job.price(policy, options, context).summary()
    report(summary, summaries.price(summary), as_json)
