"""Refusing work that cannot fit in memory, before it starts."""

import sys
from contextlib import suppress
from pathlib import Path

import psutil

from xladdin.core.errors import InputError, Place, Problem

_CONTAINER = Path("/sys/fs/cgroup")


def free_memory() -> int:
    """What the computer has free, or less where this process or its container has a cap."""
    free = psutil.virtual_memory().available
    if sys.platform == "linux":
        process = psutil.Process()
        held = process.memory_info()
        if (cap := process.rlimit(psutil.RLIMIT_AS)[0]) != psutil.RLIM_INFINITY:
            free = min(free, cap - held.vms)
        with suppress(OSError, ValueError):
            free = min(free, int((_CONTAINER / "memory.max").read_text()) - held.rss)
    return max(free, 0)


def require_memory(needed: float, place: Place, advice: str) -> None:
    """Refuse the input at this place if `needed` bytes are more than is free."""
    if needed > (free := free_memory()):
        sizes = f"{needed / 1e9:,.1f} GB of memory, and {free / 1e9:,.1f} GB is free"
        raise InputError(Problem(place, f"This needs {sizes}. {advice}"))
