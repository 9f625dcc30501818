import signal
import threading

import pytest

import xladdin
from tests.reserves.samples import EXAMPLE, mixed_block, synthetic_block, with_statuses
from tests.support.books import GENERATOR, edit
from tests.support.cluster import cluster_in, dead_address
from tests.support.commands import contents, refusal_of, summary_of
from xladdin.jobs.cluster import client
from xladdin.jobs.cluster.worker import Stretch

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("cluster")]

BASIS = {"mortality": "iam2012", "years": 2, "lapse": [0.05], "dynamic_lapse": True}
COMMAND = ("reserve", EXAMPLE / "inforce.csv", "--basis", EXAMPLE / "basis.toml")
COMMAND += ("--start", 202512, "--count", 20)


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    with cluster_in(tmp_path_factory.mktemp("cluster"), 2) as cluster:
        yield cluster


@pytest.fixture
def cluster(shared):
    shared.grow_to(2)
    return shared


@pytest.fixture(scope="module")
def run():
    """Twelve batches, on four stretches of scenarios. The tail has two stretches."""
    block, scenarios = synthetic_block(9000), xladdin.generate(202512, 2, count=3500)

    def run(**options):
        found = xladdin.reserve(block, scenarios, BASIS, lapse_multiples=[2], **options)
        return [
            getattr(found, name).to_csv() for name in ("scenarios", "contracts", "sensitivities")
        ]

    return run


@pytest.fixture(scope="module")
def local(run):
    return run()


def at_batch(number, action, of_stage="Projecting contracts"):
    waiting = [action]

    def progress(stage, done, total):
        if (stage, done) == (of_stage, number) and waiting:
            waiting.pop()()

    return progress


def test_the_result_is_the_local_one_and_the_scenarios_are_sent_once(cluster, run, local):
    seen, stages = set(), []

    def progress(stage, done, total):
        stages.append(stage)
        seen.update(name for names in cluster.plugins() for name in names)

    assert run(scheduler=cluster.address, progress=progress) == local
    assert len(seen) == stages.count("Sending scenarios") == 4 + 2
    assert cluster.plugins() == [[], []]


@pytest.mark.filterwarnings("ignore::xladdin.InputWarning")
def test_living_benefits_and_their_standard_projection_are_the_local_ones(cluster):
    given = with_statuses(mixed_block(200)), xladdin.generate(202512, 2, count=40)
    basis = BASIS | {"standard_projection": {}, "guardrail_spread": -0.01}
    here, there = (xladdin.reserve(*given, basis, scheduler=at) for at in (None, cluster.address))
    assert there.summary() == here.summary()
    assert there.contracts.equals(here.contracts)


def test_a_worker_dies(cluster, run, local):
    assert run(scheduler=cluster.address, progress=at_batch(2, cluster.kill_worker)) == local
    assert len(cluster.workers) == 1


def test_a_worker_dies_while_the_scenarios_are_sent(cluster, run, local):
    """It is held still, so that it dies in the middle of a sending."""

    def freeze_then_kill():
        cluster.workers[-1].send_signal(signal.SIGSTOP)
        threading.Timer(1, cluster.kill_worker).start()

    progress = at_batch(1, freeze_then_kill, "Sending scenarios")
    assert run(scheduler=cluster.address, progress=progress) == local
    assert len(cluster.workers) == 1


def test_every_worker_dies_and_a_new_one_joins(cluster, run, local):
    def replace_all():
        cluster.kill_worker()
        cluster.kill_worker()
        cluster.grow_to(1)

    assert run(scheduler=cluster.address, progress=at_batch(2, replace_all)) == local
    assert len(cluster.workers) == 1


def test_cancelling_and_an_earlier_killed_run_leave_nothing_behind(cluster, run):
    def cancel():
        raise KeyboardInterrupt

    cluster.client.register_plugin(Stretch(None), "xladdin Client-that-was-killed 0")
    with pytest.raises(KeyboardInterrupt):
        run(scheduler=cluster.address, progress=at_batch(1, cancel))
    assert cluster.plugins() == [[], []]


def test_the_option_and_the_cell(cluster, tmp_path, book):
    here = summary_of(*COMMAND, "--out", tmp_path / "here")
    there = summary_of(*COMMAND, "--scheduler", cluster.address, "--out", tmp_path / "there")
    assert here["cte70"] == there["cte70"]
    stages = set()
    edit(book, {GENERATOR: {"I12": 20}, "Reserve Basis": {"C36": cluster.address}})
    xladdin.run_workbook(book, "reserve", progress=lambda stage, *_: stages.add(stage))
    assert "Sending scenarios" in stages


def test_the_button(cluster, excel):
    excel[GENERATOR]._type(I12=20)
    assert excel.press("reserve") is None
    here = dict(excel["Reserve Contracts"]._cells)
    excel["Reserve Contracts"].Delete()
    excel["Reserve Basis"]._type(C36=cluster.address)
    assert excel.press("reserve") is None
    assert "xladdin: Sending scenarios, 100%" in excel.calls("set StatusBar")
    assert excel["Reserve Contracts"]._cells == here
    assert cluster.plugins() == [[], []]
    with dead_address(listening=False) as address:
        excel["Reserve Basis"]._type(C36=address)
        excel.fails("reserve", "cannot be reached")
    assert excel.app._selection == "'Reserve Basis'!C36"


def test_another_release_on_the_workers_is_refused(cluster, run, monkeypatch):
    monkeypatch.setattr(client, "VERSION", "99.0")
    with pytest.raises(xladdin.InputError, match=r"needs xladdin 99\.0 on every machine"):
        run(scheduler=cluster.address)


def test_a_cluster_that_fails(tmp_path, run, monkeypatch):
    monkeypatch.setattr(client, "SECONDS_WITHOUT_WORKERS", 2)
    with cluster_in(tmp_path, 0) as cluster:
        with pytest.raises(xladdin.InputError, match="has no workers"):
            run(scheduler=cluster.address)
        cluster.grow_to(1)
        with pytest.raises(xladdin.InputError, match="has had no workers for 2 seconds"):
            run(scheduler=cluster.address, progress=at_batch(1, cluster.kill_worker))
        cluster.grow_to(1)
        cluster.client.close()
        with pytest.raises(xladdin.InputError, match="stopped answering"):
            run(scheduler=cluster.address, progress=at_batch(1, cluster.scheduler.kill))


@pytest.mark.parametrize("listening", [False, True])
def test_an_unreachable_scheduler(tmp_path, listening):
    with dead_address(listening) as address:
        message = refusal_of(*COMMAND, "--scheduler", address, "--out", tmp_path / "out")
    assert message.startswith(f"--scheduler: The scheduler at {address} cannot be reached")
    assert contents(tmp_path) == {}


def test_without_dask_and_with_a_bad_address(tmp_path, monkeypatch):
    assert "not a scheduler's address" in refusal_of(
        *COMMAND, "--scheduler", "x", "--out", tmp_path
    )
    monkeypatch.setattr("xladdin.jobs.cluster.find_spec", lambda name: None)
    with dead_address(False) as address:
        assert ".[cluster]" in refusal_of(*COMMAND, "--scheduler", address, "--out", tmp_path)
