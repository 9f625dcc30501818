"""Noticing a cluster that has stopped working without a word."""

import asyncio
import time
from collections.abc import Collection
from typing import Any

SECONDS_OF_SILENCE = 30
SECONDS_WITHOUT_WORKERS = 60
_SECONDS_BETWEEN_LOOKS = 0.5


class Watch:
    """Asks the scheduler about its workers, on the client's own thread, so that no one waits on it.

    Attributes:
        workers: What the scheduler last said of each, by its address.
    """

    def __init__(self, client: Any) -> None:
        self.workers: dict[str, Any] = {}
        self._client, self._heard = client, time.monotonic()
        self._tasks: dict[str, list[Any]] = {}
        self._last_worker = self._heard
        self._last_well: dict[str, float] = {}
        self._looking = asyncio.run_coroutine_threadsafe(self._look(), client.loop.asyncio_loop)

    def stop(self) -> None:
        self._looking.cancel()

    @property
    def threads(self) -> int:
        return sum(worker["nthreads"] for worker in self.workers.values())

    def fault(self, keys: Collection[str]) -> str | None:
        """What keeps these tasks from ending, in words that follow "The scheduler"."""
        heard = self._heard
        if self._client.status != "running" or time.monotonic() - heard > SECONDS_OF_SILENCE:
            return "stopped answering."
        if heard - self._last_worker > SECONDS_WITHOUT_WORKERS:
            return f"has had no workers for {SECONDS_WITHOUT_WORKERS} seconds."
        workers, last_well = self.workers, self._last_well
        stuck = [at for at in workers if heard - last_well.get(at, heard) > SECONDS_OF_SILENCE]
        for at in stuck:
            if len(stuck) < len(workers) and set(keys).isdisjoint(self._tasks.get(at, ())):
                continue
            if workers[at]["status"] == "paused":
                return f"has paused its worker at {at}, which lacks memory. Give the workers more."
            return f"has a worker at {at} that stopped answering. Restart that worker."
        return None

    async def _look(self) -> None:
        scheduler = self._client.scheduler
        while True:
            try:
                workers = (await scheduler.identity(n_workers=-1))["workers"]
                self._tasks = await scheduler.processing(workers=None)
            except OSError:
                pass  # if it lasts, it counts as silence
            else:
                self._note(workers)
            await asyncio.sleep(_SECONDS_BETWEEN_LOOKS)

    def _note(self, workers: dict[str, Any]) -> None:
        now = time.monotonic()

        def last_well(at: str) -> float:
            before, worker = self.workers.get(at), workers[at]
            is_beating = not before or worker["last_seen"] != before["last_seen"]
            is_well = is_beating and worker["status"] != "paused"
            return now if is_well else self._last_well.get(at, now)

        self._last_well = {at: last_well(at) for at in workers}
        self._last_worker = now if workers else self._last_worker
        self.workers, self._heard = workers, now
