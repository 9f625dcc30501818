"""The command price."""

from pathlib import Path
from typing import Annotated, Any

import typer

from xladdin.cli import summaries
from xladdin.cli.console import report, running
from xladdin.cli.options import Json, Threads, option_place, options_of
from xladdin.core.errors import Argument, Rename
from xladdin.core.inputs import Inputs
from xladdin.jobs.price.inputs import Policy, PriceOptions
from xladdin.jobs.sources import group_from


def place_in(file: Path, group: type[Inputs]) -> Rename:
    """Names an input of the group by its key in the file, and any other by its option."""
    return lambda key: (
        f"{file}, {Argument(key)}" if key[0] in group.model_fields else option_place(key)
    )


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
