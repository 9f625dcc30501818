"""The commands reserve and estimate."""

from pathlib import Path
from typing import Annotated, Any

import typer

from xladdin.cli import summaries
from xladdin.cli.console import report, running
from xladdin.cli.options import Json, OutFolder, Threads, options_of
from xladdin.core.inputs import divide
from xladdin.files.tables import read_grids
from xladdin.jobs.estimate.inputs import EstimateContract, EstimateOptions
from xladdin.jobs.reserve.basis import Basis, ReportInputs
from xladdin.jobs.scenarios.inputs import ScenarioInputs
from xladdin.jobs.sources import group_from


@options_of(ReportInputs, "Sensitivities and audit trail")
@options_of(ScenarioInputs, "Scenarios")
def reserve(
    inforce: Annotated[Path, typer.Argument(help="The contracts: CSV or a workbook.")],
    basis: Annotated[Path, typer.Option(metavar="BASIS.toml", help="The assumptions.")],
    out: OutFolder,
    threads: Threads = None,
    as_json: Json = False,
    **given: Any,
) -> None:
    """Compute the CTE70 reserve of a block of GMDB contracts."""
    with running(threads) as context:
        inputs, asked = divide(given, ScenarioInputs, ReportInputs)
        assumed = group_from(Basis, basis, "basis")
        from xladdin.files.staging import Staging
        from xladdin.jobs.reserve.inforce import read_inforce
        from xladdin.jobs.reserve.job import compute_reserve, write_reserve
        from xladdin.jobs.scenarios.plan import plan_scenarios

        block = read_inforce(read_grids(inforce), assumed, inputs.start, context)
        with Staging.open(out) as staging:
            plan = plan_scenarios(inputs, context)
            result = compute_reserve(block, assumed, asked, plan, context)
            summary = write_reserve(result, asked, plan, staging, context)
            staging.commit()
    report(summary, summaries.reserve(summary), as_json)


@options_of(EstimateOptions, "Estimate")
def estimate(
    contract: Annotated[Path, typer.Argument(metavar="CONTRACT.toml", help="One contract.")],
    threads: Threads = None,
    as_json: Json = False,
    **given: Any,
) -> None:
    """Estimate the VaR and CTE of one GMDB on a lognormal fund."""
    with running(threads) as context:
        options, terms = (
            EstimateOptions(**given),
            group_from(EstimateContract, contract, "contract"),
        )
        from xladdin.jobs.estimate import job

        summary = job.estimate(terms, options, context).summary()
    report(summary, summaries.estimate(summary), as_json)
