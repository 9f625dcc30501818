"""Putting the add-in in Excel's start folder, and taking it out."""

import shutil
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from xladdin.core.errors import XladdinError
from xladdin.core.folders import cache_folder
from xladdin.excel.addin.package import build_addin
from xladdin.excel.addin.stock import XLWINGS_FOLDER
from xladdin.excel.demo import run_demo
from xladdin.excel.functions import FUNCTIONS
from xladdin.excel.setup.places import Places, mac_container
from xladdin.excel.setup.starting import LAUNCHER
from xladdin.files.disk import plain_failures
from xladdin.files.ledger import new_ledger
from xladdin.files.staging import replacing
from xladdin.jobs.context import Context
from xladdin.jobs.generate import known_run

_HELP_BOOKS = "xladdin * help.xlsx"


def install(places: Places, compile_engine: bool) -> None:
    """Excel is pointed at this Python last, so a failure leaves any earlier one in use."""
    if unusable := places.unusable_in(sys.executable):
        raise XladdinError(
            f"Excel cannot start {sys.executable}, because its path has {unusable}. "
            "Install in another folder, with a plainer name."
        )
    if compile_engine:
        _run_everything_once()
    for folder in filter(None, (places.addin.parent, places.conf.parent, places.scripts)):
        with plain_failures(folder):
            folder.mkdir(parents=True, exist_ok=True)
    if places.scripts:
        with plain_failures(places.scripts):
            for script in XLWINGS_FOLDER.glob("*.applescript"):
                shutil.copy(script, places.scripts)
    if places.launcher:
        with replacing(places.launcher) as draft:
            draft.write_bytes(LAUNCHER.read_bytes())
    earlier = places.addin.read_bytes() if places.addin.is_file() else None
    build_addin(places.addin)
    try:
        places.save(places.settings() | {places.setting: sys.executable})
    except BaseException:
        # The new add-in's VBA may not suit the Python that the settings still name.
        if earlier is None:
            places.addin.unlink()
        else:
            places.addin.write_bytes(earlier)
        raise


def _run_everything_once() -> None:
    if not known_run.is_reproduced():
        raise XladdinError(f"This computer does not reproduce the run of {known_run.SOURCE}.")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder, new_ledger():
        run_demo(Path(folder), Context())
    for function in FUNCTIONS.values():
        function.example_result()


def uninstall(places: Places) -> bool:
    """Remove the add-in, unless another Python serves it. The user's other settings stay."""
    settings = places.settings()
    named = settings.pop(places.setting, "")
    if named and Path(named).exists() and not places.names_this_python():
        return False
    with plain_failures(places.addin):
        for path in filter(None, (places.addin, places.launcher)):
            path.unlink(missing_ok=True)
    if settings:
        places.save(settings)
    else:
        with plain_failures(places.conf):
            places.conf.unlink(missing_ok=True)
    shutil.rmtree(cache_folder() / "kernels", ignore_errors=True)
    with suppress(OSError):
        for help_book in (mac_container() if places.scripts else cache_folder()).glob(_HELP_BOOKS):
            help_book.unlink()
    # A Mac's settings are in a folder of Excel's own.
    for folder in (cache_folder(), *([] if places.scripts else [places.conf.parent])):
        with suppress(OSError):
            folder.rmdir()
    return True
