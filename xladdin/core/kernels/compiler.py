"""How kernels are compiled.

Kernels use no fast-math, so the compiler may not reorder or fuse their arithmetic, and a vector
lane computes the same bits as a scalar loop. That makes a scenario independent of its block.
"""

import logging
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, cast

import numba
from numba.core import config, event
from numba.extending import register_jitable

from xladdin.core.errors import XladdinError
from xladdin.core.kernels import kernel_cache

if config.DISABLE_JIT:
    raise XladdinError(
        "NUMBA_DISABLE_JIT is set, and xladdin's engine runs only when it is compiled. "
        "Remove that environment variable, and start again."
    )

Function = TypeVar("Function", bound=Callable[..., Any])

COMPILING = "Compiling the engine for this computer, in under a minute. Later runs reuse it."

log = logging.getLogger("xladdin")

_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function, **options: bool) -> Function:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    dispatcher = partial(numba.njit(nogil=True, **_OPTIONS, **options), function)
    return cast(Function, kernel_cache.cached(dispatcher))


def uncounted_kernel(function: Function) -> Function:
    """A kernel that allocates nothing. Neither it nor its helpers count references to arrays."""
    return kernel(function, _nrt=False)


def inlined(function: Function) -> Function:
    """Compile a helper into the kernels that call it, so that their loops can be vectorised."""
    return cast(Function, register_jitable(forceinline=True, **_OPTIONS)(function))


def uncounted(function: Function) -> Function:
    """Compile a helper that allocates nothing, so that its slices need no reference counts."""
    return cast(Function, register_jitable(_nrt=False, **_OPTIONS)(function))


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
