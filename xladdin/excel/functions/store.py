"""What handles stand for: inputs, and their results once they are asked for, in bounded memory."""

import hashlib
import json
import pickle
import threading
from collections import OrderedDict
from typing import Any, NamedTuple

from xladdin.core.inputs.values import first_day
from xladdin.core.version import VERSION

MOST_BYTES = 1_000_000_000
# A cell's value takes about this many times as much memory as its pickle.
_OBJECT_OVERHEAD, _BYTES_AN_ENTRY = 4, 2000


class _Kept(NamedTuple):
    value: Any
    size: int


def handle_of(kind: str, *inputs: object) -> str:
    """Text that changes with the inputs, so that Excel recalculates whatever depends on it."""

    def plain(value: Any) -> object:
        return value.tolist() if hasattr(value, "tolist") else repr(value)

    written = json.dumps([VERSION, first_day(), *inputs], default=plain)
    return f"{kind}:{hashlib.sha256(written.encode()).hexdigest()[:20]}"


def _size_of(value: object) -> int:
    """Arrays are counted where they lie, and not copied."""
    arrays: list[pickle.PickleBuffer] = []
    rest = pickle.dumps(value, protocol=5, buffer_callback=arrays.append)
    return _BYTES_AN_ENTRY + _OBJECT_OVERHEAD * len(rest) + sum(x.raw().nbytes for x in arrays)


class Store:
    """To make room, results go first, and then recipes; of each, the one unused for longest.

    The handle that was last given something keeps it, however large it is.
    """

    def __init__(self, most_bytes: int) -> None:
        self.most_bytes = most_bytes
        self._results, self._recipes = OrderedDict[str, _Kept](), OrderedDict[str, _Kept]()
        # A call that was stopped by Esc may still be running.
        self._lock = threading.Lock()

    @property
    def size(self) -> int:
        return sum(kept.size for held in (self._results, self._recipes) for kept in held.values())

    def recipe(self, handle: str) -> Any:
        return self._get(self._recipes, handle)

    def result(self, handle: str) -> Any:
        return self._get(self._results, handle)

    def keep_recipe(self, handle: str, recipe: object) -> None:
        self._keep(self._recipes, handle, recipe)

    def keep_result(self, handle: str, result: object) -> None:
        self._keep(self._results, handle, result)

    def clear(self) -> None:
        with self._lock:
            self._results.clear()
            self._recipes.clear()

    def _get(self, held: OrderedDict[str, _Kept], handle: str) -> Any:
        with self._lock:
            if handle not in held:
                return None
            held.move_to_end(handle)
            return held[handle].value

    def _keep(self, held: OrderedDict[str, _Kept], handle: str, value: object) -> None:
        kept = _Kept(value, _size_of(value))
        with self._lock:
            held[handle] = kept
            held.move_to_end(handle)
            excess = self.size - self.most_bytes
            for each in (self._results, self._recipes):
                for other in [other for other in each if other != handle] if excess > 0 else ():
                    if excess > 0:
                        excess -= each.pop(other).size


STORE = Store(MOST_BYTES)
