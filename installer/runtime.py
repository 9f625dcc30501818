"""The folder that the installer holds: Python, the wheels, the DLLs, an example and notices."""

import importlib.metadata
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

from installer import launcher

HERE = Path(__file__).parent
ROOT = HERE.parent

_WINDOWS = ("--platform", "win_amd64", "--only-binary", ":all:")
_SITE = "Lib/site-packages"
# xlwings' paid parts, what needs DLLs that Windows lacks, and what only developers use.
_LEFT_OUT = (
    "xlwings/pro",
    "xlwings/xlwingslib*",
    "xlwings-*/LICENSE_PRO.txt",
    "pythonwin",
    "numba/np/ufunc/tbbpool*",
    "numba/np/ufunc/omppool*",
    "adodbapi",
    "isapi",
    "win32comext",
    "distlib",
    "bin",
    "Scripts",
    "*.chm",
    "*.whl",
    "*.dll",
    "msvc_runtime*.pyd",
    "**/tests",
    "**/test",
    "**/[Dd]emos",
    "**/*.lib",
    "pyarrow/include",
    "pyarrow/*flight*",
    "*.dist-info/direct_url.json",
)
_BESIDE_PYTHON = ("xlwings*.dll", "Scripts/msvcp140.dll", "Scripts/vcruntime140*.dll")


def _pip(*arguments: str | Path) -> None:
    subprocess.run([sys.executable, "-m", "pip", *arguments, "--quiet", "--no-deps"], check=True)


def versions() -> list[str]:
    """The versions of Python for which wheels are pinned."""
    return sorted(path.stem for path in (HERE / "wheels").glob("*.txt"))


def assemble(python: Path, folder: Path, work: Path) -> launcher.Launcher:
    """Fill the folder. The command goes beside it, and so is returned."""
    version = _unpack_python(python, folder, work)
    site = folder / _SITE
    _pip("wheel", ROOT, "--no-build-isolation", "--wheel-dir", work)
    target = (*_WINDOWS, "--python-version", version, "--no-compile", "--target", site)
    _pip("install", "--require-hashes", "-r", HERE / f"wheels/{version}.txt", *target)
    _pip("install", *work.glob("xladdin*.whl"), *target)
    command = launcher.make(site, work / "xladdin.exe")
    for pattern in _BESIDE_PYTHON:
        for dll in site.glob(pattern):
            shutil.copy(dll, folder)
    for path in [path for pattern in _LEFT_OUT for path in site.glob(pattern)]:
        if path.is_dir():
            shutil.rmtree(path)
        path.unlink(missing_ok=True)
    shutil.copy(ROOT / "workbook/example.xlsx", folder)
    (folder / "NOTICES.txt").write_text(_notices(folder), encoding="utf-8", newline="\r\n")
    _list_files(folder)
    return command


def _unpack_python(python: Path, folder: Path, work: Path) -> str:
    """Return its version, such as 3.14, which the name of its list of paths gives."""
    with zipfile.ZipFile(python) as package:
        package.extractall(work / "python")
    found = next((work / "python").rglob("python*._pth"), None)
    if not found or not (named := re.fullmatch(r"python3(\d+)", found.stem)):
        raise SystemExit(f"{python} is not an embeddable package of Python.")
    version = f"3.{named[1]}"
    if version not in versions():
        raise SystemExit(
            f"{python} is Python {version}, and wheels are pinned for {' and '.join(versions())}. "
            f"Use one of those, or add installer/wheels/{version}.txt."
        )
    shutil.copytree(found.parent, folder)
    paths = (f"{found.stem}.zip", ".", _SITE.replace("/", "\\"), "import site", "")
    (folder / found.name).write_text("\n".join(paths), newline="\r\n")
    return version


def _notices(folder: Path) -> str:
    """Every licence in the folder, under its package's name."""
    texts = {"Python": [folder / "LICENSE.txt"]}
    for package in importlib.metadata.distributions(path=[str(folder / _SITE)]):
        files = (folder / _SITE / file for file in package.files or ())
        marks = ("licen", "notice", "copying")
        texts[f"{package.name} {package.version}"] = [
            file for file in files if file.name.lower().startswith(marks) and file.is_file()
        ]
    return "\n".join(
        f"{'=' * 20} {name} {'=' * 20}\n\n"
        + "\n".join(file.read_text("utf-8", "replace") for file in files if file.suffix != ".py")
        for name, files in sorted(texts.items())
    )


def _list_files(folder: Path) -> None:
    """What the uninstaller removes. A folder ends in a backslash, and follows what it holds."""
    paths = sorted(folder.rglob("*"), reverse=True)
    lines = ("\\".join(path.relative_to(folder).parts) + "\\" * path.is_dir() for path in paths)
    (folder / "files.txt").write_text("\n".join(lines) + "\n", encoding="ascii", newline="\n")
