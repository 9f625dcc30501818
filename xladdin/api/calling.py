"""What every public function does around its job."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from xladdin.core.blocks import THREADS, Progress, silent
from xladdin.core.errors import InputError, InputWarning, about
from xladdin.core.inputs import checked
from xladdin.core.scenarios import ScenarioSet
from xladdin.jobs.context import Context
from xladdin.jobs.scenarios.choice import OutsideInputs
from xladdin.jobs.sources import is_path

PathLike = str | os.PathLike[str]


def set_or_files(given: object, name: str) -> ScenarioSet | OutsideInputs:
    if isinstance(given, ScenarioSet):
        return given
    if not is_path(given):
        raise InputError(about(name, "Give a ScenarioSet, or the path of scenario files."))
    return OutsideInputs.of(scenarios=given)


@contextmanager
def calling(threads: int | None = None, progress: Progress | None = None) -> Iterator[Context]:
    """A job's context. Its warnings are issued as InputWarning, from the caller's own line."""
    raised: list[str] = []
    threads = None if threads is None else checked("threads", THREADS, threads)
    yield Context(progress or silent, threads, on_warning=raised.append)
    for message in raised:
        warnings.warn(message, InputWarning, stacklevel=4)
