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
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial, wraps
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import config

from xladdin.core.folders import cache_folder

_PACKAGE = Path(__file__).parents[2]
# An engine imports only itself and these. Any other layer may import several engines.
_ENGINES, _BENEATH_ENGINES = ("airg", "reserves", "reduction", "pricing"), ("core", "data")
_UNUSED_SECONDS = 30 * 24 * 3600
_DIGEST_BYTES = hashlib.sha256().digest_size


def cached(dispatcher: Callable[[], Any]) -> Any:
    """A new dispatcher of numba's, which keeps its code here if it can."""
    compiled = dispatcher()
    with _private_parts():
        _attach(compiled)
        return compiled
    return dispatcher()  # the first may be half attached


@contextmanager
def _private_parts() -> Iterator[None]:
    """A release of numba may move them. That should only cost the time to compile."""
    try:
        yield
    except (AttributeError, ImportError, TypeError):
        _say_uncached(f"The cache does not work with numba {numba.__version__}")


@cache
def _say_uncached(reason: str) -> None:
    logging.getLogger("xladdin").warning("%s, so the engine is compiled at every start.", reason)


def _attach(compiled: Any) -> None:
    module, name = compiled.py_func.__module__, compiled.py_func.__name__
    if not (folder := _folder_for(layer := module.split(".")[1])):
        return
    # numba reads the folder only here, so the caller's own numba settings are left alone.
    theirs, config.CACHE_DIR = config.CACHE_DIR, str(folder)
    try:
        compiled.enable_caching()
    finally:
        config.CACHE_DIR = theirs
    saved, save = compiled._cache, compiled._cache.save_overload

    def save_unless_edited(*what: Any) -> None:
        if all(_stamps_of(each) == _STAMPS[each] for each in _layers_under(layer)):
            save(*what)

    del saved._cache_file  # to fail if it has moved, which setting it would not
    saved._cache_file = _Files(folder, f"{module}.{name}")
    saved.load_overload = _private_parts()(partial(_load, saved))
    saved.save_overload = _private_parts()(save_unless_edited)


def _load(saved: Any, signature: Any, context: Any) -> Any:
    """numba would first import all that it can compile, SciPy's linear algebra among it.

    That takes as long as importing numba does, and compiled code needs only the runtime.
    """
    from numba.core.runtime import rtsys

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
        from numba.core import serialize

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
    return hashlib.sha256(repr((settings, tools, digests_under(layer))).encode()).hexdigest()


def digests_under(layer: str) -> list[str]:
    """Of its source and all that it may import, as they were when first asked for."""
    return [*map(_digest_of, _layers_under(layer))]


def _layers_under(layer: str) -> list[str]:
    """It, and all that it may import."""
    if layer in _BENEATH_ENGINES:
        return [*_BENEATH_ENGINES]
    return [layer, *_BENEATH_ENGINES, *(() if layer in _ENGINES else ("files", *_ENGINES))]


def _sources_of(layer: str) -> list[Path]:
    return sorted((_PACKAGE / layer).rglob("*.py"), key=Path.as_posix)


def _stamps_of(layer: str) -> list[tuple[int, int]]:
    """Unlike a digest, these show an edit that has been undone."""
    return [(stat.st_mtime_ns, stat.st_size) for stat in map(Path.stat, _sources_of(layer))]


# A module is imported, digested and compiled at three times. After an edit between any two, the
# code would not be that of its key, so none is saved.
_STAMPS = {layer: _stamps_of(layer) for layer in _layers_under("files")}


@cache
def _digest_of(layer: str) -> str:
    source = b"".join(map(Path.read_bytes, _sources_of(layer)))
    return hashlib.sha256(source.replace(b"\r\n", b"\n")).hexdigest()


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
        _say_uncached(f"{root} cannot be written")
        return None
    for stamp in root.glob("*/last-used"):
        with suppress(OSError):
            if time.time() - stamp.stat().st_mtime > _UNUSED_SECONDS:
                shutil.rmtree(stamp.parent)
    return root
