"""The commands generate and summary."""

from pathlib import Path
from typing import Any

from xladdin.cli import summaries
from xladdin.cli.console import report, running
from xladdin.cli.options import Json, OutFolder, Threads, options_of, scenario_options
from xladdin.core.errors import about, refuse
from xladdin.jobs.context import Context
from xladdin.jobs.generate.inputs import FileInputs
from xladdin.jobs.scenarios.choice import Chosen, Comparison, OutsideInputs, chosen_and


@options_of(FileInputs, "Files")
@scenario_options
def generate(out: OutFolder, threads: Threads = None, as_json: Json = False, **given: Any) -> None:
    """Generate scenarios, and write them as the AIRG does. With --scenarios, as summary."""
    with running(threads) as context:
        chosen, files = chosen_and(FileInputs, given)
        if isinstance(chosen, OutsideInputs):
            changed = (name for name, value in files if value != getattr(FileInputs(), name))
            refuse(
                about(name, "Outside scenarios are summarised, not written.") for name in changed
            )
            results = _summarised(chosen, out, context)
        else:
            from xladdin.jobs.generate.job import generate_files
            from xladdin.jobs.scenarios.generated import Generated

            results = generate_files(Generated(chosen, context), files, out, context).summary()
    report(results, summaries.generate(results), as_json)


@options_of(Comparison, "Report")
@scenario_options
def summary(out: OutFolder, threads: Threads = None, as_json: Json = False, **given: Any) -> None:
    """Report any scenarios' calibration, percentiles and tails, with charts."""
    with running(threads) as context:
        chosen, comparison = chosen_and(Comparison, given)
        results = _summarised(chosen, out, context, comparison.second(given["goes_funds"]))
    report(results, summaries.generate(results), as_json)


def _summarised(
    chosen: Chosen, out: Path, context: Context, compared: OutsideInputs | None = None
) -> dict[str, Any]:
    from xladdin.excel.jobs.summary import summarise_into
    from xladdin.jobs.scenarios.opening import open_source

    second = open_source(compared, context) if compared else None
    return summarise_into(out, open_source(chosen, context), context, second)[1]
