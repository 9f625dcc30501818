"""The computing of a button or of a slow function, on a thread of its own.

The thread that Excel called stays free to show progress and to answer Esc, even during compiling,
which cannot be stopped. Work that is given up on runs to its next report of progress, and its
results go nowhere. Nothing of Excel's may be handed to this thread.
"""

import logging
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, ExitStack, suppress
from contextvars import copy_context
from queue import Empty, SimpleQueue
from typing import TypeVar

Result = TypeVar("Result")

_SECONDS_BETWEEN_CHECKS = 0.05
_SECONDS_TO_STOP = 0.5
# One thread for every button, so that a button waits for any work that the last one gave up on.
_THREAD = ThreadPoolExecutor(1, thread_name_prefix="xladdin button")


class Cancelled(BaseException):
    """The user pressed Esc. Like KeyboardInterrupt, it is not a failure for a library to catch."""


class Worker(logging.Handler):
    """One button's use of the thread. As a log handler, it passes on news such as compiling."""

    def __init__(self) -> None:
        super().__init__()
        self._news: SimpleQueue[str] = SimpleQueue()
        self._held = ExitStack()
        self._given_up = False

    def emit(self, record: logging.LogRecord) -> None:
        self._news.put(record.getMessage())

    def progress(self, stage: str, done: int, total: int) -> None:
        """In steps of 5%, so that the calls to Excel do not grow with the work."""
        if self._given_up:
            raise Cancelled
        self._news.put(f"{stage}, {20 * done // total * 5}%")

    def start(self, work: Callable[[], Result]) -> Future[Result]:
        return _THREAD.submit(copy_context().run, work)

    def give_up(self, future: Future[Result]) -> None:
        self._given_up = True
        future.cancel()

    def run(
        self, work: Callable[[], Result], show: Callable[[str], None], check: Callable[[], None]
    ) -> Result:
        """Wait for the work. Meanwhile, `show` is told the news, and `check` may raise."""
        news, future = self._news, self.start(work)
        future.add_done_callback(lambda _: news.put(""))
        try:
            while not (future.done() and news.empty()):
                with suppress(Empty):
                    if text := news.get(timeout=_SECONDS_BETWEEN_CHECKS):
                        show(text)
                check()
        except BaseException:
            self.give_up(future)
            raise
        return future.result()

    def enter(self, manager: AbstractContextManager[Result]) -> Result:
        """For work to call: hold something until `finish`, when no work can still be using it."""
        return self._held.enter_context(manager)

    def finish(self) -> None:
        """Release what is held. After giving up, wait for that no more than a moment."""
        released = self.start(self._held.close)
        if self._given_up:
            wait([released], _SECONDS_TO_STOP)
        else:
            released.result()
