"""Running a reserve's batches on a Dask cluster. Only `client` and `watch` import Dask."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from typing import TYPE_CHECKING, Annotated, Any

from xladdin.core.errors import InputError, about
from xladdin.core.inputs.declaration import Input
from xladdin.core.inputs.groups import Inputs
from xladdin.core.inputs.kinds import Text
from xladdin.core.kernels.blocks import Progress

if TYPE_CHECKING:
    from xladdin.reserves.projection import Runner


class Address(Text):
    allowed = "an address with its port, such as tcp://10.0.0.5:8786"

    def convert(self, raw: Any, mark: str | None) -> str:
        address = super().convert(raw, mark).strip()
        found = re.fullmatch(r"(?:(?:tcp|tls)://)?(?:[\w.-]+|\[[\da-fA-F:]+\]):(\d{1,5})", address)
        if not found or int(found[1]) > 65_535:
            raise ValueError("is not a scheduler's address")
        return address


class ClusterInputs(Inputs):
    """Where the projection runs."""

    scheduler: Annotated[
        str | None,
        Input(Address(), "Dask scheduler", "One that you trust.", default="this computer"),
    ] = None


@contextmanager
def runner_at(scheduler: str | None, progress: Progress) -> Iterator["Runner"]:
    """The cluster at this address, which is checked now; or with none, this computer's threads."""
    if scheduler is None:
        from xladdin.reserves.projection import on_threads

        yield on_threads
        return
    if not find_spec("distributed"):
        advice = 'In a copy of xladdin\'s repository, run pip install ".[cluster]".'
        raise InputError(about("scheduler", f"This needs Dask, which is not installed. {advice}"))
    from xladdin.jobs.cluster.client import connected

    with connected(scheduler, progress) as cluster:
        yield cluster.runner
