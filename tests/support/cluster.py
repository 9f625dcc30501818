"""A real Dask cluster on loopback, started by the commands that the manual gives."""

import json
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

from distributed import Client

_DASK = (sys.executable, "-m", "dask")
_LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


class Cluster:
    def __init__(self, folder):
        self._log, self._folder = (folder / "cluster.log").open("w"), folder
        found = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", found)
        self.workers = []
        deadline = time.monotonic() + 120
        while not (found.exists() and found.read_text().rstrip().endswith("}")):
            assert time.monotonic() < deadline, "the scheduler did not start"
            time.sleep(0.1)
        self.address = json.loads(found.read_text())["address"]
        self.client = Client(self.address, set_as_default=False)

    def _start(self, *arguments):
        command = [*_DASK, *arguments, *_LOOPBACK]
        return subprocess.Popen(command, stdout=self._log, stderr=self._log, cwd=self._folder)

    def grow_to(self, count):
        self.workers = [worker for worker in self.workers if worker.poll() is None]
        options = ("--nthreads", "1", "--no-nanny", "--local-directory", self._folder)
        for _ in range(count - len(self.workers)):
            self.workers.append(self._start("worker", self.address, *options))
        self.client.wait_for_workers(count, 120)

    def kill_worker(self):
        worker = self.workers.pop()
        worker.kill()
        worker.wait()

    def plugins(self):
        """The names of the scenarios that each worker holds."""
        held = self.client.run(lambda dask_worker: list(dask_worker.plugins))
        return [[name for name in names if "xladdin" in name] for names in held.values()]

    def close(self):
        self.client.close()
        for process in (*self.workers, self.scheduler):
            process.kill()
            process.wait()
        self._log.close()


@contextmanager
def cluster_in(folder, workers):
    cluster = Cluster(folder)
    try:
        if workers:
            cluster.grow_to(workers)
        yield cluster
    finally:
        cluster.close()


@contextmanager
def dead_address(listening):
    """A port of our own that refuses connections, or takes them and never answers."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        if listening:
            held.listen()
        yield f"tcp://127.0.0.1:{held.getsockname()[1]}"
