"""The one way that work is spread over cores: blocks, on a pool of threads, in a fixed order."""

import os
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from xladdin.core.errors import InputError, Problem
from xladdin.core.kinds import Whole

Result = TypeVar("Result")

Progress = Callable[[str, int, int], None]
"""Told a stage's name, the work done and its total, on the caller's thread. Raise to cancel."""

THREADS = Whole(1, 1024)


def silent(stage: str, done: int, total: int) -> None:
    """Progress that shows nothing."""


def default_threads() -> int:
    """XLADDIN_THREADS where it is set, and otherwise every core that this process may use."""
    if chosen := os.environ.get("XLADDIN_THREADS"):
        try:
            return int(THREADS.parse(chosen))
        except ValueError as error:
            raise InputError(Problem("XLADDIN_THREADS", str(error))) from None
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def split(count: int, size: int, start: int = 0) -> list[slice]:
    """Blocks of at most `size` that cover the items from `start` up to `count`."""
    return [slice(first, min(first + size, count)) for first in range(start, count, size)]


def run_blocks(
    work: Callable[[slice], Result],
    blocks: Sequence[slice],
    stage: str,
    progress: Progress = silent,
    threads: int | None = None,
) -> Generator[Result, None, None]:
    """Yield each block's result in order. Only a few blocks run ahead, which bounds the memory."""
    threads = threads or default_threads()
    total = blocks[-1].stop
    progress(stage, 0, total)
    pool = ThreadPoolExecutor(threads, thread_name_prefix="xladdin")
    running: deque[Future[Result]] = deque()
    try:
        for index, block in enumerate(blocks):
            # The first block runs here and alone: any compiling is done once, and can be stopped.
            if index == 0 or threads == 1:
                yield work(block)
            else:
                for ahead in blocks[index + len(running) : index + 2 * threads]:
                    running.append(pool.submit(work, ahead))
                yield running.popleft().result()
            progress(stage, block.stop, total)
    finally:
        pool.shutdown(cancel_futures=True)


def fill_blocks(
    work: Callable[[slice], object],
    blocks: Sequence[slice],
    stage: str,
    progress: Progress = silent,
    threads: int | None = None,
) -> None:
    """Run blocks that each write their own part of a shared array."""
    deque(run_blocks(work, blocks, stage, progress, threads), maxlen=0)
