import threading
import time

import pytest

from xladdin.core.errors import InputError
from xladdin.core.kernels.blocks import default_threads, run_blocks, split


@pytest.mark.parametrize("threads", [1, 2, 7])
def test_results_and_progress_come_in_order_on_the_callers_thread(threads):
    seen = []

    def work(block):
        time.sleep(0.002 * (block.start % 4))
        return block.start

    def progress(stage, done, total):
        seen.append((threading.current_thread(), done, total))

    assert list(run_blocks(work, split(50, 3), "", progress, threads)) == list(range(0, 50, 3))
    assert seen == [(threading.current_thread(), done, 50) for done in [*range(0, 50, 3), 50]]


def test_only_a_few_blocks_run_ahead_and_cancelling_stops_them():
    started = []

    def cancel(stage, done, total):
        if done == 5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        list(run_blocks(started.append, split(1000, 1), "", cancel, threads=2))
    assert 5 <= len(started) <= 8


def test_a_blocks_failure_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        list(run_blocks(lambda block: 1 / (block.start - 6), split(20, 1), "", threads=2))


def test_threads_from_the_environment(monkeypatch):
    monkeypatch.setenv("XLADDIN_THREADS", "3")
    assert default_threads() == 3
    monkeypatch.setenv("XLADDIN_THREADS", "many")
    with pytest.raises(InputError, match="XLADDIN_THREADS"):
        default_threads()
