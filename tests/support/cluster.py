"""A real Dask cluster on loopback, started by the commands that the manual gives."""

import json
import os
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress

from distributed import Client

_DASK = (sys.executable, "-m", "dask")
_LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "it did not come about"
        time.sleep(0.1)


def at_batch(number, action):
    """Progress that acts once, when so many of a reserve's batches are done."""
    waiting = [action]

    def progress(stage, done, total):
        if (stage, done) == ("Projecting contracts", number) and waiting:
            waiting.pop()()

    return progress


class Cluster:
    def __init__(self, folder):
        self._log, self._folder = (folder / "cluster.log").open("w"), folder
        found = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", found)
        self.workers = []
        wait_until(lambda: found.exists() and found.read_text().rstrip().endswith("}"))
        self.address = json.loads(found.read_text())["address"]
        self.client = Client(self.address, set_as_default=False)

    def _start(self, *arguments, source=None):
        command, log = [*_DASK, *arguments, *_LOOPBACK], self._log
        env = os.environ | ({"PYTHONPATH": str(source)} if source else {})
        return subprocess.Popen(command, stdout=log, stderr=log, cwd=self._folder, env=env)

    def grow_to(self, count, source=None):
        """New workers take xladdin from the folder `source`, if one is given."""
        self.workers = [worker for worker in self.workers if worker.poll() is None]
        options = ("--nthreads", "1", "--no-nanny", "--local-directory", self._folder)
        for _ in range(count - len(self.workers)):
            self.workers.append(self._start("worker", self.address, *options, source=source))
        wait_until(lambda: len(self.client.nthreads()) == count)

    def kill_worker(self):
        worker = self.workers.pop()
        worker.kill()
        worker.wait()

    def tasks(self):
        """The keys of all that the scheduler holds."""
        return self.client.run_on_scheduler(lambda dask_scheduler: list(dask_scheduler.tasks))

    def tasks_so_far(self):
        return self.client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks)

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


@contextmanager
def slow_link(address, bytes_a_second):
    """An address that leads to our own scheduler, with replies slowed to this rate."""
    port, opened = int(address.rpartition(":")[2]), []

    def copy(source, target, rate):
        with suppress(OSError):
            while data := source.recv(16_384):
                target.sendall(data)
                time.sleep(len(data) / rate)
            target.shutdown(socket.SHUT_WR)

    def relay(server):
        with suppress(OSError):
            while True:
                near, far = server.accept()[0], socket.create_connection(("127.0.0.1", port))
                opened.extend([near, far])
                for ends in ((near, far, 1e12), (far, near, bytes_a_second)):
                    threading.Thread(target=copy, args=ends, daemon=True).start()

    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=relay, args=[server], daemon=True).start()
        yield f"tcp://127.0.0.1:{server.getsockname()[1]}"
    for each in opened:
        each.close()
