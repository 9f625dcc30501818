"""From what a user gave to its source. No other code asks which kind it is."""

from xladdin.core.scenarios import ScenarioSet
from xladdin.jobs.context import Context
from xladdin.jobs.scenarios.choice import Chosen, OutsideInputs
from xladdin.jobs.scenarios.from_files import FromFiles
from xladdin.jobs.scenarios.generated import Generated
from xladdin.jobs.scenarios.in_memory import InMemory
from xladdin.jobs.scenarios.source import Source


def open_source(
    given: Chosen | ScenarioSet, context: Context, name: str = "scenarios", on_record: bool = False
) -> Source:
    """`name` is the argument's, and `on_record` is whether the job will write a run.json."""
    if isinstance(given, ScenarioSet):
        return InMemory(given, name, on_record)
    if isinstance(given, OutsideInputs):
        return FromFiles(given, context)
    return Generated(given, context)
