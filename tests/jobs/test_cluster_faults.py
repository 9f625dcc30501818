"""Clusters that go wrong. The waits are shortened, and nothing else is stood in for."""

import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import xladdin
from tests.reserves.samples import synthetic_block
from tests.support.cluster import at_batch, cluster_in, wait_until
from xladdin.jobs.cluster import watch

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("cluster faults")]

BASIS = {"mortality": "iam2012", "years": 2}
OTHER_CODE = r"needs xladdin \S+ on every machine"


@pytest.fixture
def cluster(tmp_path, monkeypatch):
    monkeypatch.setattr(watch, "SECONDS_OF_SILENCE", 4)
    with cluster_in(tmp_path, 0) as cluster:
        yield cluster


def run(cluster, progress=False):
    """Ten batches, of which one worker is given four at a time."""
    block, scenarios = synthetic_block(20), xladdin.generate(202512, 2, count=10_000)
    return xladdin.reserve(block, scenarios, BASIS, scheduler=cluster.address, progress=progress)


def copy_of_the_package(folder):
    shutil.copytree(Path(xladdin.__file__).parent, folder / "source/xladdin")
    return folder / "source"


def test_a_late_worker_with_other_code_gives_no_figure(cluster, tmp_path):
    source = copy_of_the_package(tmp_path)
    rules = source / "xladdin/reserves/death_only.py"
    rules.write_text(rules.read_text().replace("in_force * now.death", "2 * in_force * now.death"))

    def swap():
        cluster.kill_worker()
        cluster.grow_to(1, source)

    cluster.grow_to(1)
    with pytest.raises(xladdin.InputError, match=OTHER_CODE):
        run(cluster, at_batch(1, swap))


def test_a_worker_that_was_upgraded_and_not_restarted(cluster, tmp_path):
    source = copy_of_the_package(tmp_path)
    version = source / "xladdin/core/version.py"
    ours = version.read_text()
    version.write_text(ours.replace(xladdin.__version__, "0.0.1"))
    cluster.grow_to(1, source)
    for _ in range(2):
        with pytest.raises(xladdin.InputError, match=OTHER_CODE):
            run(cluster)
        version.write_text(ours)


@pytest.mark.parametrize(
    ("file", "text"), [("__init__.py", "raise ImportError"), ("jobs/cluster/worker.py", "")]
)
def test_a_worker_without_xladdin_or_with_an_early_release(cluster, tmp_path, file, text):
    source = copy_of_the_package(tmp_path)
    (source / "xladdin" / file).write_text(text)
    cluster.grow_to(1, source)
    with pytest.raises(xladdin.InputError, match=OTHER_CODE):
        run(cluster)
    assert cluster.workers[0].poll() is None


def test_a_paused_worker_and_a_frozen_one(cluster):
    def pause(dask_worker):
        dask_worker.memory_manager.memory_limit = 1_000_000

    cluster.grow_to(1)
    with pytest.raises(xladdin.InputError, match=r"has paused its worker at tcp://.* lacks memory"):
        run(cluster, at_batch(0, lambda: (cluster.client.run(pause), time.sleep(1))))
    cluster.kill_worker()
    wait_until(lambda: not cluster.client.nthreads())
    cluster.grow_to(2)
    with pytest.raises(xladdin.InputError, match=r"has a worker at tcp://.* stopped answering"):
        run(cluster, at_batch(0, lambda: cluster.workers[0].send_signal(signal.SIGSTOP)))


def test_a_frozen_scheduler_ends_the_run_and_does_not_stop_cancelling(cluster):
    def freeze():
        cluster.scheduler.send_signal(signal.SIGSTOP)

    def cancel_while_waiting(stage, done, total):
        frozen(stage, done, total)
        told.append((stage, done))
        if told[-50:] == [("Projecting contracts", done)] * 50 and done:
            raise KeyboardInterrupt

    cluster.grow_to(1)
    with pytest.raises(xladdin.InputError, match="stopped answering"):
        run(cluster, at_batch(1, freeze))
    cluster.scheduler.send_signal(signal.SIGCONT)
    frozen, told = at_batch(1, freeze), []
    with pytest.raises(KeyboardInterrupt):
        run(cluster, cancel_while_waiting)
    cluster.scheduler.send_signal(signal.SIGCONT)


def test_a_killed_run_leaves_nothing(cluster):
    script = (
        "import sys, xladdin\n"
        "def progress(stage, done, total):\n"
        "    if stage == 'Projecting contracts' and done: print(flush=True); input()\n"
        "contracts = ['id sex age benefit guarantee US'.split(), [1, 'M', 60, 'rop', 1, 1]]\n"
        "scenarios = xladdin.generate(202512, 2, count=5000)\n"
        f"xladdin.reserve(contracts, scenarios, {BASIS}, scheduler=sys.argv[1], progress=progress)"
    )
    cluster.grow_to(1)
    command, pipe = [sys.executable, "-c", script, cluster.address], subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe) as running:
        running.stdout.readline()
        assert cluster.tasks()
        running.kill()
    wait_until(lambda: not cluster.tasks())
    held = cluster.client.run(lambda dask_worker: [*dask_worker.data, *dask_worker.plugins])
    assert [name for names in held.values() for name in names if name != "shuffle"] == []


def test_a_batch_that_kills_its_workers(cluster, tmp_path):
    source = copy_of_the_package(tmp_path)
    (source / "xladdin/jobs/cluster/worker.py").write_text(
        "import os\ndef run_if_same(*given): os._exit(1)"
    )
    cluster.client.run_on_scheduler(
        lambda dask_scheduler: setattr(dask_scheduler, "allowed_failures", 0)
    )
    cluster.grow_to(1, source)
    with pytest.raises(xladdin.InputError, match="lost one worker after another"):
        run(cluster)


def test_no_workers_and_then_no_scheduler(cluster, monkeypatch):
    monkeypatch.setattr(watch, "SECONDS_WITHOUT_WORKERS", 2)
    with pytest.raises(xladdin.InputError, match="has no workers"):
        run(cluster)
    cluster.grow_to(1)
    with pytest.raises(xladdin.InputError, match="has had no workers for 2 seconds"):
        run(cluster, at_batch(1, cluster.kill_worker))
    cluster.grow_to(1)
    cluster.client.close()
    with pytest.raises(xladdin.InputError, match="stopped answering"):
        run(cluster, at_batch(1, cluster.scheduler.kill))
