import os
import shutil
import subprocess
import sys
from pathlib import Path

import xladdin
from xladdin.core.compiler import COMPILING

SCRIPT = """
import numba, numpy
from xladdin.core.normal import to_normal
draws = numpy.array([0.001])
to_normal(draws)
print(round(draws[0], 3), repr(numba.config.CACHE_DIR))
"""


def run(folder, cache):
    environment = os.environ | {"XLADDIN_CACHE_DIR": str(cache), "NUMBA_CACHE_DIR": ""}
    command = [sys.executable, "-c", SCRIPT]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


def test_compiling_is_announced_once_and_again_when_a_helper_changes(tmp_path):
    package = shutil.copytree(Path(xladdin.__file__).parent, tmp_path / "xladdin")
    first, second = run(tmp_path, tmp_path / "cache"), run(tmp_path, tmp_path / "cache")
    assert (first.stderr.count(COMPILING), second.stderr) == (1, "")
    assert first.stdout == second.stdout == "-3.09 ''\n"
    helper = package / "core/vector.py"
    helper.write_text(helper.read_text().replace("_LN2_HIGH = 0.69", "_LN2_HIGH = 0.79"))
    assert run(tmp_path, tmp_path / "cache").stdout != first.stdout


def test_an_unusable_cache_folder_only_costs_time(tmp_path):
    (tmp_path / "file").touch()
    done = run(tmp_path, tmp_path / "file/cache")
    assert done.stdout.startswith("-3.09")
    assert "cannot be written" in done.stderr
