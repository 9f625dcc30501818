"""The folder that the installer holds: Python, the wheels, the DLLs, an example and notices."""

import importlib.metadata
import shutil
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

HERE = Path(__file__).parent
ROOT = HERE.parent

_WINDOWS = ("--platform", "win_amd64", "--python-version", "3.11", "--only-binary", ":all:")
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


def python_for_tests(work: Path) -> Path:
    _pip("download", "--require-hashes", "-r", HERE / "test-python.txt", "--dest", work)
    with tarfile.open(next(work.glob("python*.tar.gz"))) as package:
        (member,) = (name for name in package.getnames() if name.endswith("/data.zip"))
        package.extract(member, work, filter="data")
    return work / member


def assemble(python: Path, folder: Path, work: Path) -> None:
    _unpack_python(python, folder, work)
    site = folder / _SITE
    _pip("wheel", ROOT, "--no-build-isolation", "--wheel-dir", work)
    for wheels in (["--require-hashes", "-r", str(HERE / "wheels.txt")], work.glob("xladdin*.whl")):
        _pip("install", *wheels, *_WINDOWS, "--no-compile", "--target", site)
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


def _unpack_python(python: Path, folder: Path, work: Path) -> None:
    with zipfile.ZipFile(python) as package:
        package.extractall(work / "python")
    found = next((work / "python").rglob("python311._pth"), None)
    if not found:
        raise SystemExit(f"{python} is not the embeddable package of Python 3.11.")
    shutil.copytree(found.parent, folder)
    paths = ("python311.zip", ".", _SITE.replace("/", "\\"), "import site", "")
    (folder / found.name).write_text("\n".join(paths), newline="\r\n")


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
