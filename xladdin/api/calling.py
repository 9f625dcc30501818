"""What every public function does around its job."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from xladdin.api.progress import showing
from xladdin.core.errors import InputError, InputWarning, about
from xladdin.core.inputs.groups import checked
from xladdin.core.kernels.blocks import THREADS, Progress
from xladdin.core.scenarios import ScenarioSet
from xladdin.files.ledger import new_ledger
from xladdin.jobs.context import Context
from xladdin.jobs.scenarios.choice import OutsideInputs
from xladdin.jobs.scenarios.opening import open_source
from xladdin.jobs.scenarios.source import Source
from xladdin.jobs.sources import is_path

PathLike = str | os.PathLike[str]


def source_from(given: object, name: str, context: Context, out: PathLike | None = None) -> Source:
    """The argument `name`, for a job that writes its record to `out`, if anywhere."""
    if not (isinstance(given, ScenarioSet) or is_path(given)):
        raise InputError(about(name, "Give a ScenarioSet, or the path of scenario files."))
    chosen = given if isinstance(given, ScenarioSet) else OutsideInputs.of(scenarios=given)
    return open_source(chosen, context, name, on_record=out is not None)


@contextmanager
def calling(
    threads: int | None = None, progress: Progress | bool | None = None
) -> Iterator[Context]:
    """A job's context. Its warnings are issued as InputWarning, from the caller's own line.

    Validate inputs within it, so that it knows of the files that they read.
    """
    raised: list[str] = []
    threads = None if threads is None else checked("threads", THREADS, threads)
    with showing(progress) as advance, new_ledger() as ledger:
        try:
            yield Context(advance, threads, on_warning=raised.append)
        except KeyboardInterrupt as interrupt:
            interrupt.add_note(ledger.outcome())
            raise
    for message in raised:
        warnings.warn(message, InputWarning, stacklevel=4)
