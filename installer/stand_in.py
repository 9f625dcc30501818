"""For tests: conda-forge's Python for Windows, laid out as python.org's embeddable package is."""

import json
import shutil
import subprocess
import zipfile
from pathlib import Path

_PINS = Path(__file__).with_name("test-python.txt")
_PROGRAMS = ("python*.exe", "*.dll", "DLLs/*.pyd", "Library/bin/*.dll")
# The embeddable package has none of these but _wmi, which aborts under Wine 8. Python can do
# without it. The api-ms files are for a Windows older than 10.
_NO_PROGRAMS = ("_test*", "_ctypes_test*", "_tkinter*", "_wmi*", "api-ms-*")
_NO_MODULES = ("ensurepip", "idlelib", "site-packages", "test", "tkinter", "turtledemo", "venv")


def _create(prefix: Path, *packages: str) -> None:
    place = ("--root-prefix", prefix.with_name("mamba"), "--prefix", prefix)
    channel = ("--override-channels", "--channel", "conda-forge")
    subprocess.run(["micromamba", "create", "-qy", *place, *channel, *packages], check=True)


def _fetch(prefix: Path) -> str:
    """Return the version of Python, such as 3.14."""
    lines = _PINS.read_text().splitlines()
    pins = dict(line.split() for line in lines if not line.startswith("#"))
    _create(prefix, "--platform", "win-64", "--no-deps", *pins)
    for package, digest in pins.items():
        record = prefix / f"conda-meta/{package.replace('=', '-')}.json"
        if json.loads(record.read_bytes())["sha256"] != digest:
            raise SystemExit(f"{package} does not have the digest that {_PINS.name} gives.")
    (python,) = (package for package in pins if package.startswith("python="))
    return python.split("=")[1].rpartition(".")[0]


def _compile_library(library: Path, version: str, work: Path) -> Path:
    """Only a Python of the same version can, so one is fetched for this computer."""
    for name in _NO_MODULES:
        shutil.rmtree(library / name, ignore_errors=True)
    _create(work / "compiler", f"python={version}")
    compile_all = ("-I", "-m", "compileall", "-q", "-b", "-f", "-s", library, library)
    subprocess.run([work / "compiler/bin/python", *compile_all], check=True)
    with zipfile.ZipFile(work / "library.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for source in sorted(library.rglob("*.py")):
            compiled = source.with_suffix(".pyc")
            archive.write(compiled, compiled.relative_to(library))
    return work / "library.zip"


def embeddable(work: Path) -> Path:
    prefix = work / "windows"
    version = _fetch(prefix)
    stem = "python" + version.replace(".", "")
    programs = {path.name: path for pattern in _PROGRAMS for path in prefix.glob(pattern)}
    with zipfile.ZipFile(work / "embeddable.zip", "w") as package:
        for name, path in programs.items():
            if not any(map(path.match, _NO_PROGRAMS)):
                package.write(path, name)
        package.write(prefix / "LICENSE_PYTHON.txt", "LICENSE.txt")
        package.write(_compile_library(prefix / "Lib", version, work), f"{stem}.zip")
        package.writestr(f"{stem}._pth", f"{stem}.zip\n.\n")
    return work / "embeddable.zip"
