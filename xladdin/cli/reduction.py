"""The command reduce."""

from pathlib import Path
from typing import Annotated, Any

import typer

from xladdin.cli import summaries
from xladdin.cli.console import report, running
from xladdin.cli.options import Json, OutFolder, Threads, options_of
from xladdin.core.errors import about, refuse
from xladdin.core.inputs import divide
from xladdin.jobs.reduce.inputs import ReduceInputs
from xladdin.jobs.scenarios.inputs import ScenarioInputs


def _file(text: str) -> Any:
    return typer.Option(metavar="FILE", help=text)


@options_of(ScenarioInputs, "Scenarios")
@options_of(ReduceInputs, "Reduction")
def reduce(
    out: OutFolder,
    matrix: Annotated[Path | None, _file("A row a scenario, in place of scenarios.")] = None,
    inforce: Annotated[Path | None, _file("The contracts whose reserve to keep.")] = None,
    basis: Annotated[Path | None, _file("Their basis.")] = None,
    balance: Annotated[Path | None, _file("Assets and liabilities whose surplus to keep.")] = None,
    threads: Threads = None,
    as_json: Json = False,
    **given: Any,
) -> None:
    """Pick some scenarios, with weights, that give the same answer as all."""
    with running(threads) as context:
        from xladdin.files.matrices import matrix_from
        from xladdin.files.staging import Staging
        from xladdin.jobs.reduce import job, subjects
        from xladdin.jobs.scenarios.plan import plan_scenarios

        subject: subjects.Subject
        if matrix:
            # A matrix has no seed of its own, so --seed can only mean the sample's.
            given["pivot_seed"] = given["pivot_seed"] or given["seed"]
            own = {
                name: given.pop(name)
                for name in ReduceInputs.model_fields.keys() - {"features", "horizon"}
            }
            others = given | {"seed": None, "inforce": inforce, "basis": basis, "balance": balance}
            refuse(
                about(name, "This is for scenarios, not a matrix.")
                for name in others
                if others[name]
            )
            subject = subjects.MatrixSubject(
                ReduceInputs(**own), context, matrix_from(matrix, "matrix")
            )
        else:
            chosen, inputs = divide(given, ScenarioInputs, ReduceInputs)
            plan = plan_scenarios(chosen, context)
            subject = subjects.scenario_subject(inputs, context, plan, inforce, basis, balance)
        with Staging.open(out) as staging:
            summary = job.write_picks(subject, job.reduce(subject), staging)
            staging.commit()
    report(summary, summaries.reduce(summary), as_json)
