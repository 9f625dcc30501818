"""Sending batches to a cluster, and taking their results in order."""

import asyncio
import logging
import time
import weakref
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from importlib import metadata
from itertools import count
from typing import Any

from distributed import Client, KilledWorker, Security, comm

from xladdin.core.errors import InputError, about
from xladdin.core.kernels.blocks import Progress, split
from xladdin.core.version import VERSION
from xladdin.jobs.cluster.worker import Stretch, run_batch
from xladdin.reserves.paths import Paths
from xladdin.reserves.projection import TILES_A_STRETCH, Batch, Projection, Run, Work

SECONDS_TO_ANSWER = 5
SECONDS_WITHOUT_WORKERS = 60
_RETRIES = 2
_PREFIX = "xladdin "


def _refusal(address: str, fault: str) -> InputError:
    return InputError(about("scheduler", f"The scheduler at {address} {fault}"))


@contextmanager
def connected(address: str) -> Iterator["Cluster"]:
    with _quietly():
        try:
            # On a thread of its own, as the caller's may have an event loop already.
            with ThreadPoolExecutor(1) as aside:
                aside.submit(asyncio.run, _greet(address)).result()
            client = Client(address, timeout=SECONDS_TO_ANSWER, set_as_default=False)
        except Exception as error:
            # What is there, if anything, decides the kind of error.
            detail = f" ({error})" if str(error) else ""
            advice = "Check the address, and that dask scheduler is running there."
            raise _refusal(address, f"cannot be reached. {advice}{detail}") from None
        cluster = Cluster(client, address)
        try:
            with cluster.plain_failures():
                cluster.check()
            yield cluster
        finally:
            with suppress(Exception):
                cluster.release()
            client.close()


async def _greet(address: str) -> None:
    """A Client would wait for ever on a port that takes the connection and says nothing."""
    async with asyncio.timeout(SECONDS_TO_ANSWER):
        channel = await comm.connect(address, **Security().get_connection_args("client"))
        await channel.close()


@contextmanager
def _quietly() -> Iterator[None]:
    """Dask logs a traceback for each fault that we report in words."""
    log = logging.getLogger("distributed")
    level = log.level
    log.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        log.setLevel(level)


class Cluster:
    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._sent: list[tuple[weakref.ref[Paths], list[str]]] = []
        self._names = (f"{_PREFIX}{client.id} {serial}" for serial in count())

    @contextmanager
    def plain_failures(self) -> Iterator[None]:
        try:
            yield
        except KilledWorker:
            fault = "lost one worker after another on the same batch. Have they enough memory?"
            raise _refusal(self._address, fault) from None
        except Exception as error:
            if isinstance(error, OSError | CancelledError) or self._client.status != "running":
                raise _refusal(self._address, "stopped answering.") from None
            raise

    def check(self) -> None:
        """Workers with another release would give another release's numbers."""
        try:
            self._client.wait_for_workers(1, SECONDS_TO_ANSWER)
        except TimeoutError:
            fault = f"has no workers. Start some with dask worker {self._address}."
            raise _refusal(self._address, fault) from None
        versions = self._client.run(metadata.version, "xladdin", on_error="return")
        try:
            versions[self._address] = self._client.run_on_scheduler(metadata.version, "xladdin")
        except ImportError as error:
            versions[self._address] = error
        # A worker that has just died gives an OSError, which the scheduler will soon notice.
        answered = {at: found for at, found in versions.items() if not isinstance(found, OSError)}
        if others := [at for at, version in answered.items() if version != VERSION]:
            fault = f"needs xladdin {VERSION} on every machine. It is not on {', '.join(others)}."
            raise _refusal(self._address, fault)
        # A run that was killed could not take its scenarios away.
        self._remove(self._client.run_on_scheduler(_abandoned))

    def runner(self, stage: str, progress: Progress, threads: int | None) -> Run:
        return partial(self._run, stage, progress)

    def _run(
        self, stage: str, progress: Progress, work: Work, paths: Paths, batches: Sequence[Batch]
    ) -> Generator[Projection, None, None]:
        with self.plain_failures():
            names, waiting = self._held(paths, progress), deque[Any]()
            for done in range(len(batches)):
                progress(stage, done, len(batches))
                ahead = 3 * sum(self._client.nthreads().values()) + 1
                for index in range(done + len(waiting), min(done + ahead, len(batches))):
                    some, stretch = batches[index]
                    name = names[stretch.start // TILES_A_STRETCH]
                    # As arguments, Dask would take the named tuples apart.
                    task = partial(run_batch, work.part(some, stretch), name)
                    waiting.append(self._client.submit(task, pure=False, priority=-index))
                yield self._result(waiting.popleft(), partial(progress, stage, done, len(batches)))
            progress(stage, len(batches), len(batches))

    def _result(self, future: Any, tell: Callable[[], None]) -> Projection:
        """Wait, but not for ever where there is no worker left."""
        last_worker = time.monotonic()
        while time.monotonic() - last_worker < SECONDS_WITHOUT_WORKERS:
            with suppress(TimeoutError):
                found: Projection = future.result(timeout=1)
                return found
            tell()
            if self._client.nthreads():
                last_worker = time.monotonic()
        fault = f"has had no workers for {SECONDS_WITHOUT_WORKERS} seconds."
        raise _refusal(self._address, fault)

    def _held(self, paths: Paths, progress: Progress) -> list[str]:
        """The names under which the workers hold these scenarios, sending them if they do not."""
        for sent, names in self._sent:
            if sent() is paths:
                return names
            if sent() is None:
                self._remove(names)
        names, stretches = [], split(len(paths.tiles), TILES_A_STRETCH)
        self._sent.append((weakref.ref(paths), names))
        for stretch in stretches:
            names.append(next(self._names))
            self._send(Stretch(paths.tiles[stretch]), names[-1])
            progress("Sending scenarios", len(names), len(stretches))
        return names

    def _send(self, stretch: Stretch, name: str) -> None:
        """A worker that dies meanwhile fails the sending to all."""
        for _ in range(_RETRIES):
            with suppress(OSError):
                self._client.register_plugin(stretch, name)
                return
        self._client.register_plugin(stretch, name)

    def release(self) -> None:
        if self._client.status == "running":
            for _, names in self._sent:
                self._remove(names)

    def _remove(self, names: list[str]) -> None:
        while names:
            with suppress(ValueError, OSError):
                self._client.unregister_worker_plugin(names.pop())


def _abandoned(dask_scheduler: Any) -> list[str]:
    """On the scheduler: our plugins whose clients have gone."""
    ours = (name for name in dask_scheduler.worker_plugins if name.startswith(_PREFIX))
    return [name for name in ours if name.split()[1] not in dask_scheduler.clients]
