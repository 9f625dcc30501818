import pytest

import xladdin
from tests.reserves.samples import EXAMPLE, mixed_block, synthetic_block, with_statuses
from tests.support.books import GENERATOR, edit
from tests.support.cluster import at_batch, cluster_in, dead_address, slow_link, wait_until
from tests.support.commands import contents, refusal_of, summary_of
from tests.value.samples import MARKET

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


def test_the_result_is_the_local_one_and_the_scenarios_are_sent_once(cluster, run, local):
    seen, before = set(), cluster.tasks_so_far()

    def progress(stage, done, total):
        seen.update(key for key in cluster.tasks() if key.startswith("asarray"))

    assert run(scheduler=cluster.address, progress=progress) == local
    assert len(seen) == 4 + 2
    assert cluster.tasks_so_far() - before == len(seen) + 2 * 12 + 6
    wait_until(lambda: not cluster.tasks())


@pytest.mark.filterwarnings("ignore::xladdin.InputWarning")
def test_living_benefits_and_their_standard_projection_are_the_local_ones(cluster):
    given = with_statuses(mixed_block(200)), xladdin.generate(202512, 2, count=40)
    basis = BASIS | {"standard_projection": {}, "guardrail_spread": -0.01}
    before = cluster.tasks_so_far()
    here, there = (xladdin.reserve(*given, basis, scheduler=at) for at in (None, cluster.address))
    assert cluster.tasks_so_far() > before
    assert there.summary() == here.summary()
    assert there.contracts.equals(here.contracts)


@pytest.mark.filterwarnings("ignore::xladdin.InputWarning")
def test_a_fair_value_in_groups_is_the_local_one(cluster):
    options, before = (
        {"greeks": True, "paths": 64, "paths_per_contract": 16},
        cluster.tasks_so_far(),
    )
    here, there = (
        xladdin.value(mixed_block(40), MARKET, BASIS, scheduler=at, **options)
        for at in (None, cluster.address)
    )
    assert there.summary() == here.summary()
    assert cluster.tasks_so_far() - before == 2 * 4


def test_a_worker_dies(cluster, run, local):
    assert run(scheduler=cluster.address, progress=at_batch(2, cluster.kill_worker)) == local
    assert len(cluster.workers) == 1


def test_a_result_that_takes_seconds_to_arrive(cluster):
    """Each batch's totals are 2 MB."""
    given = synthetic_block(20), xladdin.generate(202512, count=1000), BASIS | {"years": 30}
    with slow_link(cluster.address, 1e6) as address:
        assert xladdin.reserve(*given, scheduler=address).cte() == xladdin.reserve(*given).cte()


def test_every_worker_dies_and_a_new_one_joins(cluster, run, local):
    def replace_all():
        cluster.kill_worker()
        cluster.kill_worker()
        cluster.grow_to(1)

    assert run(scheduler=cluster.address, progress=at_batch(2, replace_all)) == local
    assert len(cluster.workers) == 1


def test_cancelling_leaves_nothing_behind(cluster, run):
    def cancel():
        assert cluster.tasks()
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(scheduler=cluster.address, progress=at_batch(1, cancel))
    wait_until(lambda: not cluster.tasks())


def test_the_option_and_the_cell(cluster, tmp_path, book):
    here, counts = summary_of(*COMMAND, "--out", tmp_path / "here"), [cluster.tasks_so_far()]
    there = summary_of(*COMMAND, "--scheduler", cluster.address, "--out", tmp_path / "there")
    assert here["cte70"] == there["cte70"]
    counts.append(cluster.tasks_so_far())
    edit(book, {GENERATOR: {"I12": 20}, "Reserve Basis": {"C36": cluster.address}})
    xladdin.run_workbook(book, "reserve")
    assert counts[0] < counts[1] < cluster.tasks_so_far()


def test_the_button(cluster, excel):
    excel[GENERATOR]._type(I12=20)
    assert excel.press("reserve") is None
    here = dict(excel["Reserve Contracts"]._cells)
    excel["Reserve Contracts"].Delete()
    excel["Reserve Basis"]._type(C36=cluster.address)
    before = cluster.tasks_so_far()
    assert excel.press("reserve") is None
    assert cluster.tasks_so_far() > before
    assert excel["Reserve Contracts"]._cells == here
    with dead_address(listening=False) as address:
        excel["Reserve Basis"]._type(C36=address)
        excel.fails("reserve", "cannot be reached")
    assert excel.app._selection == "'Reserve Basis'!C36"


@pytest.mark.parametrize("listening", [False, True])
def test_an_unreachable_scheduler(tmp_path, listening):
    with dead_address(listening) as address:
        message = refusal_of(*COMMAND, "--scheduler", address, "--out", tmp_path / "out")
    assert f"--scheduler: The scheduler at {address} cannot be reached" in message
    assert contents(tmp_path) == {}


def test_without_dask_and_with_a_bad_address(tmp_path, monkeypatch):
    assert "not a scheduler's address" in refusal_of(
        *COMMAND, "--scheduler", "x", "--out", tmp_path
    )
    monkeypatch.setattr("xladdin.jobs.cluster.find_spec", lambda name: None)
    with dead_address(False) as address:
        assert ".[cluster]" in refusal_of(*COMMAND, "--scheduler", address, "--out", tmp_path)
