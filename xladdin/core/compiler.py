"""How kernels are compiled and cached.

Kernels use no fast-math, so the compiler may not reorder or fuse their arithmetic, and a vector
lane computes the same bits as a scalar loop. That makes a scenario independent of its block.
"""

import hashlib
import logging
import shutil
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import config, event

from xladdin.core.folders import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

COMPILING = "Compiling the engine for this computer, in under a minute. Later runs reuse it."
_UNUSED_CACHE_SECONDS = 30 * 24 * 3600

log = logging.getLogger("xladdin")


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    compiled = numba.njit(nogil=True, error_model="numpy")(function)
    if folder := _kernel_folder():
        # numba reads the folder only here, so the caller's own numba settings are left alone.
        theirs, config.CACHE_DIR = config.CACHE_DIR, str(folder)
        try:
            compiled.enable_caching()
        finally:
            config.CACHE_DIR = theirs
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """Compile a helper into the kernels that call it, so that their loops can be vectorised."""
    return cast(Function, numba.njit(forceinline=True, error_model="numpy")(function))


def uncounted(function: Function) -> Function:
    """Compile a helper that allocates nothing, so that its slices need no reference counts."""
    return cast(Function, numba.njit(_nrt=False, error_model="numpy")(function))


def _sources_digest() -> str:
    """numba notices a change to a kernel's own file, but not to a helper or constant in another."""
    digest = hashlib.sha256(numba.__version__.encode())
    package = Path(__file__).parents[1]
    for source in sorted(package.rglob("*.py")):
        text = source.read_bytes()
        if source.parent.name == "core" or b"xladdin.core.compiler" in text:
            digest.update(text)
    return digest.hexdigest()[:16]


@cache
def _kernel_folder() -> Path | None:
    """A writable folder for these sources' compiled code; without one, each process compiles."""
    folder = cache_folder() / "kernels" / _sources_digest()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # tempfile retries for ever in a folder that Windows denies, so try a plain file first.
        (folder / "last-used").write_bytes(b"")
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        log.warning("%s cannot be written, so the engine is compiled at every start.", folder)
        return None
    for stamp in folder.parent.glob("*/last-used"):
        with suppress(OSError):
            if time.time() - stamp.stat().st_mtime > _UNUSED_CACHE_SECONDS:
                shutil.rmtree(stamp.parent)
    return folder


class _SayCompiling(event.Listener):  # type: ignore[misc]
    """Explains the wait. numba raises this event on a cache miss only."""

    said = False

    def on_start(self, compiling: Any) -> None:
        module = compiling.data["dispatcher"].py_func.__module__ or ""
        if not self.said and module.startswith("xladdin."):
            self.said = True
            log.warning(COMPILING)

    def on_end(self, compiling: Any) -> None:
        """numba requires this half of the pair."""


event.register("numba:compile", _SayCompiling())
