"""Sending batches to a cluster, and taking their results in order.

All that is sent is a task, which the scheduler forgets when its client goes. Nothing here blocks on
the network: each wait tells the progress, so that it can be cancelled, and asks the `Watch`.
"""

import asyncio
import logging
import operator
import pickle
import pkgutil
import threading
import time
import warnings
import weakref
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

import numpy as np
from dask.task_spec import Task
from distributed import Client, KilledWorker, Security, comm

from xladdin.core.errors import InputError, about
from xladdin.core.kernels.blocks import Progress
from xladdin.core.version import VERSION
from xladdin.jobs.cluster import worker
from xladdin.jobs.cluster.watch import Watch
from xladdin.reserves.projection import Batch, Projection, Run

SECONDS_TO_ANSWER = 5
_SECONDS_A_WAIT, _SECONDS_TO_CLOSE = 0.05, 1
# By name, so that only a worker imports it. Where it cannot, the task fails, and not the worker.
_RUN_IF_SAME = Task(None, pkgutil.resolve_name, f"{worker.__name__}:run_if_same")

_Tell = Callable[[], None]


def _refusal(address: str, fault: str) -> InputError:
    return InputError(about("scheduler", f"The scheduler at {address} {fault}"))


def _aside(call: Callable[[], Any]) -> Future[Any]:
    """On a thread that cannot keep the program from ending."""
    outcome: Future[Any] = Future()

    def run() -> None:
        try:
            outcome.set_result(call())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return outcome


@contextmanager
def connected(address: str, progress: Progress) -> Iterator["Cluster"]:
    tell = partial(progress, "Connecting to the cluster", 0, 1)
    with _quietly():
        connecting = _aside(partial(_connect, address))
        try:
            while not connecting.done():
                tell()
                time.sleep(_SECONDS_A_WAIT)
            if error := connecting.exception():
                detail = f" ({error})" if str(error) else ""
                advice = "Check the address, and that dask scheduler is running there."
                raise _refusal(address, f"cannot be reached. {advice}{detail}")
            watch = Watch(connecting.result())
            try:
                cluster = Cluster(connecting.result(), watch, address)
                cluster.wait_for_a_worker(tell)
                yield cluster
            finally:
                watch.stop()
        finally:
            with suppress(TimeoutError):
                _aside(partial(_close, connecting)).exception(_SECONDS_TO_CLOSE)


def _connect(address: str) -> Any:
    async def greet() -> None:
        """A Client would wait for ever on a port that takes the connection and says nothing."""
        async with asyncio.timeout(SECONDS_TO_ANSWER):
            channel = await comm.connect(address, **Security().get_connection_args("client"))
            await channel.close()

    asyncio.run(greet())
    return Client(address, timeout=SECONDS_TO_ANSWER, set_as_default=False)


def _close(connecting: Future[Any]) -> None:
    """A Client would first send all that it has queued, and wait for a frozen scheduler."""
    client = connecting.result()
    try:
        _aside(client.close).result(_SECONDS_TO_CLOSE / 2)
    except TimeoutError:
        client.loop.add_callback(client.scheduler_comm.abort)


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
    def __init__(self, client: Any, watch: Watch, address: str) -> None:
        self._client, self._watch, self._address = client, watch, address
        self._sent: dict[int, Any] = {}

    def wait_for_a_worker(self, tell: _Tell) -> None:
        deadline = time.monotonic() + SECONDS_TO_ANSWER
        while not self._watch.workers:
            if time.monotonic() > deadline:
                fault = f"has no workers. Start some with dask worker {self._address}."
                raise _refusal(self._address, fault)
            tell()
            time.sleep(_SECONDS_A_WAIT)

    def runner(self, stage: str, progress: Progress, threads: int | None) -> Run:
        return partial(self._run, stage, progress)

    def _run(
        self, stage: str, progress: Progress, batches: Iterator[Batch], sizes: Sequence[int]
    ) -> Generator[Projection, None, None]:
        waiting = deque[Any]()
        try:
            for done in range(len(sizes)):
                (tell := partial(progress, stage, done, len(sizes)))()
                ahead = min(done + 3 * self._watch.threads + 1, len(sizes))
                for index in range(done + len(waiting), ahead):
                    waiting.append(self._submit(next(batches), index))
                    tell()
                yield self._result(waiting[0], waiting, tell)
                waiting.popleft()
        except KilledWorker:
            fault = "lost one worker after another on the same batch. Have they enough memory?"
            raise _refusal(self._address, fault) from None
        except Exception as error:
            is_lost = isinstance(error, OSError | CancelledError)
            if not isinstance(error, InputError) and (is_lost or self._client.status != "running"):
                raise _refusal(self._address, "stopped answering.") from None
            raise
        progress(stage, len(sizes), len(sizes))

    def _submit(self, batch: Batch, index: int) -> Any:
        """Tiles are sent once. While we hold them, the scheduler keeps them for any worker."""
        work, tiles = batch
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            if id(tiles) not in self._sent:
                self._sent[id(tiles)] = self._client.submit(np.asarray, tiles.view(), pure=False)
                weakref.finalize(tiles, self._sent.pop, id(tiles), None)
            given = worker.CODE, pickle.dumps(work), self._sent[id(tiles)]
            return self._client.submit(
                operator.call, _RUN_IF_SAME, *given, pure=False, priority=-index
            )

    def _result(self, task: Any, ours: Sequence[Any], tell: _Tell) -> Projection:
        self._wait(task.done, ours, tell)
        fetching = _aside(task.result)
        self._wait(fetching.done, ours, tell)
        with suppress(ImportError, AttributeError):
            if (projection := fetching.result()) is not None:
                return Projection(*projection)
        fault = f"needs xladdin {VERSION} on every machine, and a worker has loaded other code."
        raise _refusal(self._address, f"{fault} Install it, and then restart the workers.")

    def _wait(self, is_done: Callable[[], bool], ours: Sequence[Any], tell: _Tell) -> None:
        while not is_done():
            if fault := self._watch.fault(
                [task.key for task in (*ours, *self._sent.copy().values())]
            ):
                raise _refusal(self._address, fault)
            tell()
            time.sleep(_SECONDS_A_WAIT / 5)
