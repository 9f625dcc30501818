"""Checks within LibreOffice, for the system's Python to run, since that alone has `uno`.

Its arguments are soffice, a check's name and a file. It prints what it finds as JSON.
"""

import json
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import uno
from com.sun.star.beans import PropertyValue
from com.sun.star.connection import NoConnectException
from com.sun.star.document.MacroExecMode import NEVER_EXECUTE
from com.sun.star.lang import DisposedException
from com.sun.star.script.provider import ScriptFrameworkErrorException
from com.sun.star.sheet.FormulaResult import ERROR

from tests.support.conditional_vba import PLATFORMS, resolved

_SECONDS_TO_START = 120
_PROBE = "\nPublic Function Compiled()\n    Compiled = 42\nEnd Function\n"


@contextmanager
def _office(soffice):
    """A LibreOffice of our own, with a new profile."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        pipe = f"pipe,name=xladdin-{Path(profile).name};urp;"
        options = [f"-env:UserInstallation={Path(profile).as_uri()}", f"--accept={pipe}"]
        process = subprocess.Popen([soffice, "--headless", *options], stdout=sys.stderr)
        try:
            office = _connect(pipe)
            try:
                yield office
            finally:
                with suppress(DisposedException):
                    _service(office, "frame.Desktop").terminate()
                with suppress(subprocess.TimeoutExpired):
                    process.wait(30)
        finally:
            process.terminate()


def _connect(pipe):
    resolver = _service(uno.getComponentContext(), "bridge.UnoUrlResolver")
    deadline = time.monotonic() + _SECONDS_TO_START
    while time.monotonic() < deadline:
        with suppress(NoConnectException):
            return resolver.resolve(f"uno:{pipe}StarOffice.ComponentContext")
        time.sleep(0.2)
    raise TimeoutError("LibreOffice did not start")


def _service(office, name):
    return office.ServiceManager.createInstanceWithContext(f"com.sun.star.{name}", office)


def compiling(office, book):
    """For each platform, whether each module compiles: if so, a function added to it answers.

    Each is compiled alone, outside the workbook, so that none of the add-in's own code runs.
    """
    held = book.BasicLibraries
    projects = [held.getByName(name) for name in held.ElementNames]
    sources = {name: each.getByName(name) for each in projects for name in each.ElementNames}
    libraries = _service(office, "script.ApplicationScriptLibraryContainer")
    scripts = _service(office, "script.provider.MasterScriptProviderFactory")
    found = {platform: {} for platform in PLATFORMS}
    for number, platform in enumerate(PLATFORMS):
        for name, source in sources.items():
            # Each library stays, as removing one that failed to compile crashes LibreOffice.
            library = f"{name}{number}"
            libraries.createLibrary(library).insertByName(name, resolved(source, platform) + _PROBE)
            address = f"vnd.sun.star.script:{library}.{name}.Compiled"
            found[platform][name] = False
            with suppress(ScriptFrameworkErrorException):
                probe = scripts.createScriptProvider("").getScript(
                    f"{address}?language=Basic&location=application"
                )
                found[platform][name] = probe.invoke((), (), ())[0] == 42
    return found


def calculating(office, book):
    """For each sheet, the ranges whose formulas give errors when all are calculated afresh."""
    book.calculateAll()
    return {page.Name: page.queryFormulaCells(ERROR).RangeAddressesAsString for page in book.Sheets}


def main(soffice, check, path):
    options = {"Hidden": True, "MacroExecutionMode": NEVER_EXECUTE}
    if path.endswith(".xlam"):
        options["FilterName"] = "Calc MS Excel 2007 VBA XML"
    with _office(soffice) as office:
        book = _service(office, "frame.Desktop").loadComponentFromURL(
            Path(path).as_uri(),
            "_blank",
            0,
            tuple(PropertyValue(Name=name, Value=value) for name, value in options.items()),
        )
        print(json.dumps({"compiling": compiling, "calculating": calculating}[check](office, book)))
        book.close(True)


if __name__ == "__main__":
    main(*sys.argv[1:])
