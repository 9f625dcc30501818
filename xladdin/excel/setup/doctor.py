"""Checks of an installation. Each imports what it needs, since that may be what is broken."""

import importlib
import importlib.metadata
import platform
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from xladdin.core.errors import XladdinError
from xladdin.core.folders import cache_folder, documents_folder
from xladdin.core.version import VERSION
from xladdin.excel.setup import office, starting
from xladdin.excel.setup.places import NO_EXCEL, Places, places_here

XLWINGS_VERSION = "0.37.8"

_LIBRARIES = ("numpy", "numba", "pandas", "pyarrow", "python_calamine", "xlsxwriter")
_REINSTALL = "Run the installer again, or: pip install --force-reinstall"
_REGISTER = "Close Excel, and run: xladdin install"


class Finding(NamedTuple):
    """`cure` is empty where all is well."""

    check: str
    found: str
    cure: str = ""


def _interpreter(places: Places | None) -> str:
    if sys.maxsize < 2**32:
        raise XladdinError(f"{sys.executable} is a 32-bit Python.")
    if places and (unusable := places.unusable_in(sys.executable)):
        raise XladdinError(f"Excel cannot start {sys.executable}: its path has {unusable}.")
    return f"Python {platform.python_version()}, {sys.executable}"


def _versions() -> str:
    for name in (*_LIBRARIES, "xladdin.excel.safe_xlwings"):
        importlib.import_module(name)
    found = {name: importlib.metadata.version(name) for name in (*_LIBRARIES, "xlwings")}
    if found["xlwings"] != XLWINGS_VERSION:
        raise XladdinError(f"xlwings is {found['xlwings']}, not {XLWINGS_VERSION}.")
    return ", ".join(
        f"{name} {version}" for name, version in ({"xladdin": VERSION} | found).items()
    )


def _dll(bits: int) -> Path:
    beside, name = Path(sys.executable).parent, f"xlwings{bits}-{XLWINGS_VERSION}.dll"
    for folder in (beside, beside.parent):
        if (folder / name).exists():
            return folder / name
    raise XladdinError(f"{name} is not in {beside} or the folder above.")


def _dlls() -> str:
    """Excel may be 32-bit or 64-bit, whichever Python is."""
    return ", ".join(_dll(bits).name for bits in (32, 64))


def _start(places: Places, launcher: Path) -> str:
    if not launcher.exists() or launcher.read_bytes() != starting.LAUNCHER.read_bytes():
        raise XladdinError(f"{launcher} is missing, or is of another version.")
    starting.try_starting(places.settings().get(places.setting, sys.executable), launcher, _dll(64))
    return "Python starts as it does for Excel, and answers through the DLL"


def _output_folder() -> str:
    from xladdin.files.staging import draft_of

    folder = documents_folder()
    is_new = not folder.exists()
    with draft_of(folder / "trial.csv"):
        pass
    if is_new:
        folder.rmdir()
    return str(folder)


def _com_cache() -> str:
    """pywin32 rebuilds this cache, so a damaged one is simply removed."""
    folder = Path(importlib.import_module("win32com").__gen_path__)
    packages = (path for path in folder.glob("*-*-*") if path.is_dir())
    damaged = [path for path in packages if not (path / "__init__.py").exists()]
    for path in damaged:
        shutil.rmtree(path)
    return f"{folder}{' was damaged, and is mended' if damaged else ''}"


def _settings(places: Places) -> str:
    if not places.names_this_python():
        named = places.settings().get(places.setting, "no Python")
        raise XladdinError(f"{places.conf} names {named}, and this is {sys.executable}.")
    return str(places.conf)


def _addin(places: Places) -> str:
    from xladdin.excel.addin.package import build_addin

    if not places.addin.exists():
        raise XladdinError(f"{places.addin} is missing.")
    with tempfile.TemporaryDirectory() as folder:
        build_addin(fresh := Path(folder, places.addin.name))
        if fresh.read_bytes() != places.addin.read_bytes():
            raise XladdinError(f"{places.addin} is of another version, or has been changed.")
    return str(places.addin)


def _cache() -> str:
    cache_folder().mkdir(parents=True, exist_ok=True)
    trial = cache_folder() / "writable"
    trial.write_bytes(b"")
    trial.unlink()
    return str(cache_folder())


def _known_answer() -> str:
    from xladdin.jobs.generate import known_run

    if not known_run.is_reproduced():
        raise XladdinError(f"The files differ from those of {known_run.SOURCE}.")
    return f"The files equal those of {known_run.SOURCE}"


def _tried(check: str, look: Callable[[], str], cure: str) -> Finding:
    try:
        return Finding(check, look())
    except Exception as error:
        return Finding(check, str(error), cure)


def examine() -> Iterator[Finding]:
    places = places_here()
    plain = "Install a 64-bit copy, in a folder with a plain name."
    yield _tried("Interpreter", partial(_interpreter, places), plain)
    yield _tried("Versions", _versions, f"{_REINSTALL} PACKAGE")
    if places and not places.scripts:
        yield _tried("DLLs", _dlls, f"{_REINSTALL} xlwings=={XLWINGS_VERSION}")
        yield _tried("COM cache", _com_cache, "Close Excel, and delete %TEMP%\\gen_py.")
    if places:
        yield _tried("Settings", partial(_settings, places), _REGISTER)
        yield _tried("Add-in", partial(_addin, places), _REGISTER)
        if places.launcher:
            blocked = f"{_REGISTER}. If it fails again, ask IT whether a security rule stops it."
            yield _tried("Start", partial(_start, places, places.launcher), blocked)
            trust = "Change that under File > Options, in Trust Center or Add-ins, or ask IT to."
            yield _tried("Office", partial(office.check, places.addin), trust)
        elsewhere = "Mend that, or set XLADDIN_DOCUMENTS_DIR to a folder that can be written."
        yield _tried("Output folder", _output_folder, elsewhere)
    else:
        yield Finding("Add-in", NO_EXCEL)
    yield _tried("Cache folder", _cache, "Set XLADDIN_CACHE_DIR to a folder that can be written.")
    again = f"Delete {cache_folder() / 'kernels'}. If it fails again, do not use the results."
    yield _tried("Known answer", _known_answer, again)
