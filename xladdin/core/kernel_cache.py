"""Keeping compiled kernels on disk.

numba's own cache notices a change to a kernel's file, but not to a helper or a constant in another.
It also fails on a damaged file, and shares one index between processes without a lock. So we keep
its way of saving code, and choose the folder, and write and load the files ourselves.
"""

import hashlib
import logging
import os
import pickle
import secrets
import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial, wraps
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import config, serialize
from numba.core.runtime import rtsys

from xladdin.core.folders import cache_folder

_PACKAGE = Path(__file__).parents[1]
# An engine imports only itself and these. Any other layer may import several engines.
_ENGINES, _BENEATH_ENGINES = ("airg", "reserves", "reduction", "pricing"), ("core", "data")
_UNUSED_SECONDS = 30 * 24 * 3600
_DIGEST_BYTES = hashlib.sha256().digest_size


def attach(compiled: Any) -> None:
    """Make one of numba's dispatchers keep its code here, if the folder can be written."""
    function = compiled.py_func
    if folder := _folder_for(function.__module__.split(".")[1]):
        # numba reads the folder only here, so the caller's own numba settings are left alone.
        theirs, config.CACHE_DIR = config.CACHE_DIR, str(folder)
        try:
            compiled.enable_caching()
        finally:
            config.CACHE_DIR = theirs
        compiled._cache._cache_file = _Files(folder, f"{function.__module__}.{function.__name__}")
        compiled._cache.load_overload = partial(_load, compiled._cache)


def _load(saved: Any, signature: Any, context: Any) -> Any:
    """numba would first import all that it can compile, SciPy's linear algebra among it.

    That takes as long as importing numba does, and compiled code needs only the runtime.
    """
    rtsys.initialize(context)
    return saved._load_overload(signature, context)


def once_for(layer: str) -> Callable[[Callable[[], None]], Callable[[], None]]:
    """Make a function run only once for each version of a layer's compiled code.

    It is for a function that calls all of a job's kernels. They are then compiled in one wait, and
    not each when an option first needs it.
    """

    def decorate(function: Callable[[], None]) -> Callable[[], None]:
        @cache
        @wraps(function)
        def once() -> None:
            folder = _folder_for(layer)
            if folder and not (mark := folder / function.__name__).exists():
                function()
                with suppress(OSError):
                    mark.touch()

        return once

    return decorate


class _Files:
    """A file for each signature of a kernel. It begins with the digest of the rest."""

    def __init__(self, folder: Path, kernel: str) -> None:
        self._folder, self._kernel = folder, kernel

    def _path(self, key: object) -> Path:
        digest = hashlib.sha256(repr((self._kernel, key)).encode()).hexdigest()
        return self._folder / f"{self._kernel.rpartition('.')[2]}-{digest[:16]}.nbc"

    def load(self, key: object) -> Any:
        """None for a missing or damaged file, which is then compiled again."""
        try:
            content = self._path(key).read_bytes()
        except OSError:
            return None
        digest, pickled = content[:_DIGEST_BYTES], content[_DIGEST_BYTES:]
        if hashlib.sha256(pickled).digest() != digest:
            return None
        saved_key, code = pickle.loads(pickled)
        return code if saved_key == key else None

    def save(self, key: object, code: Any) -> None:
        """A failure, such as a full disk, only costs time at the next start."""
        pickled, draft = serialize.dumps((key, code)), self._folder / secrets.token_hex(8)
        with suppress(OSError):
            draft.write_bytes(hashlib.sha256(pickled).digest() + pickled)
            draft.replace(self._path(key))
        with suppress(OSError):
            draft.unlink()


def _key_of(layer: str) -> str:
    """A digest of all that can reach a layer's machine code. numba adds the processor."""
    settings = sorted(item for item in os.environ.items() if item[0].startswith("NUMBA_"))
    tools = (sys.version, numba.__version__, llvmlite.__version__, np.__version__)
    if layer in _BENEATH_ENGINES:
        layers = [*_BENEATH_ENGINES]
    else:
        layers = [layer, *_BENEATH_ENGINES, *(() if layer in _ENGINES else ("files", *_ENGINES))]
    return hashlib.sha256(repr((settings, tools, [*map(_digest_of, layers)])).encode()).hexdigest()


@cache
def _digest_of(layer: str) -> str:
    sources = sorted((_PACKAGE / layer).rglob("*.py"))
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()


@cache
def _folder_for(layer: str) -> Path | None:
    if not (root := _root()):
        return None
    folder = root / f"{layer}-{_key_of(layer)[:16]}"
    try:
        folder.mkdir(exist_ok=True)
        (folder / "last-used").write_bytes(b"")
    except OSError:
        return None
    return folder


@cache
def _root() -> Path | None:
    """The folder of all compiled code, less what has long been unused."""
    root = cache_folder() / "kernels"
    try:
        root.mkdir(parents=True, exist_ok=True)
        # tempfile retries for ever in a folder that Windows denies, so try a plain file first.
        (root / "writable").write_bytes(b"")
        tempfile.TemporaryFile(dir=root).close()
    except OSError:
        message = "%s cannot be written, so the engine is compiled at every start."
        logging.getLogger("xladdin").warning(message, root)
        return None
    for stamp in root.glob("*/last-used"):
        with suppress(OSError):
            if time.time() - stamp.stat().st_mtime > _UNUSED_SECONDS:
                shutil.rmtree(stamp.parent)
    return root
