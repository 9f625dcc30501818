"""A call from a cell: answered at once, or by a worker whom VBA waits for a second at a time.

Excel stays busy meanwhile. But no one call to Python lasts, so it never asks about waiting for
another application, and Esc is noticed.
"""

import time
from concurrent.futures import Future, wait
from enum import IntEnum
from typing import NamedTuple

from xladdin.core.errors import explain
from xladdin.excel import wizard
from xladdin.excel.functions.declaration import Answer, Call, Table
from xladdin.excel.ribbon import escape
from xladdin.excel.ribbon.worker import Worker

_SECONDS_A_WAIT = 1.0
# Excel goes on to the next cell at once, so Esc must stop the calls that follow too.
_SECONDS_OF_QUIET = 2.0
CANCELLED = "This was stopped by Esc. Press Ctrl+Alt+F9 to calculate it."
_IN_WIZARD = "This is slow, so it waits for the wizard's OK. If it is in a cell, press Ctrl+Alt+F9."


class Status(IntEnum):
    DONE = 0
    FAILED = 1
    WAITING = 2


class CallReply(NamedTuple):
    """`said` is the reason for a failure, or else any notes."""

    status: Status
    said: str = ""
    table: Table | None = None

    @classmethod
    def of(cls, answer: Answer) -> "CallReply":
        return cls(Status.DONE, "\n".join(answer.notes), answer.table)


class Calls:
    """The calls of one Excel, whose VBA makes them one at a time."""

    def __init__(self) -> None:
        self._call: Call | None = None
        self._worker = Worker()
        self._future: Future[Answer] | None = None
        self._stopped_until = 0.0

    def begin(self, call: Call) -> CallReply:
        """A slow call that is not cached does not start until `wait`."""
        if self._call:
            self._drop()
        if answer := call.cached():
            return CallReply.of(answer)
        if call.function.is_slow:
            self._call = call
            return CallReply(Status.WAITING)
        try:
            return CallReply.of(call.answer())
        except Exception as error:
            return CallReply(Status.FAILED, explain(error))

    def wait(self, excel: int, is_toolbar_off: bool) -> CallReply:
        """`excel` is its process. The wizard turns that toolbar off, and so does opening a file."""
        if not self._call or time.monotonic() < self._stopped_until:
            return self.cancel()
        if not self._future:
            if is_toolbar_off and wizard.is_showing_in(excel):
                self._drop()
                return CallReply(Status.FAILED, _IN_WIZARD)
            call, worker = self._call, self._worker
            self._future = worker.start(lambda: call.compute(worker.progress))
        deadline = time.monotonic() + _SECONDS_A_WAIT
        while not escape.is_down_in(excel):
            if wait([self._future], escape.SECONDS_BETWEEN_LOOKS).done:
                return self._finished(self._call, self._future)
            if time.monotonic() > deadline:
                return CallReply(Status.WAITING)
        return self.cancel()

    def cancel(self) -> CallReply:
        self._drop()
        self._stopped_until = time.monotonic() + _SECONDS_OF_QUIET
        return CallReply(Status.FAILED, CANCELLED)

    def _finished(self, call: Call, future: Future[Answer]) -> CallReply:
        self._drop()
        try:
            return CallReply.of(call.keep(future.result()))
        except Exception as error:
            return CallReply(Status.FAILED, explain(error))

    def _drop(self) -> None:
        if self._future:
            self._worker.give_up(self._future)
            self._worker = Worker()
        self._call = self._future = None
