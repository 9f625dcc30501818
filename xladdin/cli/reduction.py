"""The command reduce."""

from pathlib import Path
from typing import Annotated, Any

import typer

from xladdin.cli import summaries
from xladdin.cli.console import report, running
from xladdin.cli.options import Json, OutFolder, Threads, options_of, scenario_options
from xladdin.jobs.reduce.inputs import ReduceInputs
from xladdin.jobs.scenarios.choice import chosen_and


def _file(text: str) -> Any:
    return typer.Option(metavar="FILE", help=text)


@scenario_options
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
        from xladdin.jobs.reduce import choosing, job, subjects
        from xladdin.jobs.scenarios.opening import open_source

        subject: subjects.Subject
        if matrix:
            # A matrix has no seed of its own, so --seed can only mean the sample's.
            seed = given.pop("seed")
            given["pivot_seed"] = given["pivot_seed"] or seed
            inputs = ReduceInputs(**{name: given.pop(name) for name in ReduceInputs.model_fields})
            others = given | {"inforce": inforce, "basis": basis, "balance": balance}
            subject = choosing.matrix_subject(inputs, context, matrix, others)
        else:
            chosen, inputs = chosen_and(ReduceInputs, given)
            source = open_source(chosen, context)
            subject = choosing.scenario_subject(inputs, context, source, inforce, basis, balance)
        _, summary = job.reduce_into(out, subject)
    report(summary, summaries.reduce(summary), as_json)
