import subprocess
import sys
import zipfile
from pathlib import Path

import grimp
import pytest

import xladdin

ROOT = Path(__file__).parents[1]


def test_every_public_name_can_be_imported():
    assert all(getattr(xladdin, name) for name in xladdin.__all__)


def test_importing_the_package_loads_no_library():
    program = "import sys, xladdin; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout
    assert "xladdin" in loaded.split()
    assert not {"matplotlib", "numba", "numpy", "pydantic", "rich"} & set(loaded.split())


def test_no_two_files_import_each_other():
    graph = grimp.build_graph("xladdin", cache_dir=None)
    imports = {(a, b) for a in graph.modules for b in graph.find_modules_directly_imported_by(a)}
    assert {(a, b) for a, b in imports if (b, a) in imports} == set()


@pytest.mark.slow
def test_the_wheel_holds_the_whole_package(tmp_path):
    command = [
        sys.executable,
        "-m",
        "build",
        "--wheel",
        "--no-isolation",
        "--outdir",
        tmp_path,
        ROOT,
    ]
    subprocess.run(command, check=True, capture_output=True)
    (wheel,) = tmp_path.glob("*.whl")
    sources = [path for path in (ROOT / "xladdin").rglob("*.*") if path.suffix != ".pyc"]
    names = {path.relative_to(ROOT).as_posix() for path in sources}
    assert names <= set(zipfile.ZipFile(wheel).namelist())
