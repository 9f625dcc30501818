"""The one way that work is spread over cores: blocks, on a pool of threads, in a fixed order."""

import os
from collections import deque
from collections.abc import Callable, Generator, Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from itertools import islice
from typing import TypeVar

from xladdin.core.errors import InputError, Problem
from xladdin.core.inputs.kinds import Whole

Item = TypeVar("Item")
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


def run_each(
    work: Callable[[Item], Result],
    items: Iterable[Item],
    threads: int | None = None,
    is_compiled: bool = False,
) -> Generator[Result, None, None]:
    """Yield each item's result in order. Only a few run ahead, which bounds the memory."""
    threads, items = threads or default_threads(), iter(items)
    # The first runs here and alone: any compiling is done once, and can be stopped.
    yield from map(work, items if threads == 1 else islice(items, 0 if is_compiled else 1))
    pool = ThreadPoolExecutor(threads, thread_name_prefix="xladdin")
    running: deque[Future[Result]] = deque()
    try:
        for item in items:
            running.append(pool.submit(work, item))
            if len(running) == 2 * threads:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def run_blocks(
    work: Callable[[slice], Result],
    blocks: Sequence[slice],
    stage: str,
    progress: Progress = silent,
    threads: int | None = None,
) -> Generator[Result, None, None]:
    """Yield each block's result in order, and tell the progress."""
    total = blocks[-1].stop
    progress(stage, 0, total)
    with closing(run_each(work, blocks, threads)) as results:
        for block, result in zip(blocks, results, strict=True):
            yield result
            progress(stage, block.stop, total)


def fill_blocks(
    work: Callable[[slice], object],
    blocks: Sequence[slice],
    stage: str,
    progress: Progress = silent,
    threads: int | None = None,
) -> None:
    """Run blocks that each write their own part of a shared array."""
    deque(run_blocks(work, blocks, stage, progress, threads), maxlen=0)
