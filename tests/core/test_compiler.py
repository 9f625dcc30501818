import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import xladdin
from xladdin.core.kernels import kernel_cache
from xladdin.core.kernels.compiler import COMPILING

SCRIPT = """
import numba, numpy
from xladdin.core.kernels.normal import to_normal
draws = numpy.array([0.001])
to_normal(draws)
print(round(draws[0], 3), repr(numba.config.CACHE_DIR))
"""


def run(folder, cache, script=SCRIPT):
    environment = os.environ | {"XLADDIN_CACHE_DIR": str(cache), "NUMBA_CACHE_DIR": ""}
    command = [sys.executable, "-c", script]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


@pytest.mark.slow
def test_compiling_is_announced_once_and_again_when_a_helper_changes(tmp_path):
    package = shutil.copytree(Path(xladdin.__file__).parent, tmp_path / "xladdin")
    first, second = run(tmp_path, tmp_path / "cache"), run(tmp_path, tmp_path / "cache")
    assert (first.stderr.count(COMPILING), second.stderr) == (1, "")
    assert first.stdout == second.stdout == "-3.09 ''\n"
    helper = package / "core/kernels/vector.py"
    helper.write_text(helper.read_text().replace("_LN2_HIGH = 0.69", "_LN2_HIGH = 0.79"))
    assert run(tmp_path, tmp_path / "cache").stdout != first.stdout


def test_a_constant_in_a_module_without_kernels_changes_the_key(tmp_path, monkeypatch):
    package = shutil.copytree(Path(xladdin.__file__).parent, tmp_path / "xladdin")
    monkeypatch.setattr(kernel_cache, "_PACKAGE", package)
    monkeypatch.setattr(kernel_cache, "_digest_of", kernel_cache._digest_of.__wrapped__)
    layers = ("core", "airg", "reserves", "files")
    before = list(map(kernel_cache._key_of, layers))
    with (package / "reserves/paths.py").open("a") as file:
        file.write("COLUMNS += 1")
    same = [kernel_cache._key_of(layer) == key for layer, key in zip(layers, before, strict=True)]
    assert same == [True, True, False, False]


def test_no_kernel_lives_in_a_layer_that_the_key_leaves_out():
    package = Path(xladdin.__file__).parent
    users = (
        path for path in package.rglob("*.py") if "core.kernels.compiler" in path.read_text("utf-8")
    )
    layers = {path.relative_to(package).parts[0] for path in users}
    assert layers == {"core", "files", *kernel_cache._ENGINES}


@pytest.mark.slow
def test_an_empty_or_damaged_cache_file_is_compiled_again(tmp_path):
    expected = run(tmp_path, tmp_path).stdout
    for damage in (lambda code: b"", lambda code: code[:3000] + bytes(8) + code[3008:][::-1]):
        for path in tmp_path.rglob("*.nbc"):
            path.write_bytes(damage(path.read_bytes()))
        done = run(tmp_path, tmp_path)
        assert (done.stdout, done.stderr.count(COMPILING)) == (expected, 1)
    assert run(tmp_path, tmp_path).stderr == ""


def test_numba_without_its_compiler_gets_a_plain_message(tmp_path):
    command = [sys.executable, "-m", "xladdin", "generate", "--start", "202512", "--out", tmp_path]
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert (done.returncode, done.stderr.startswith("NUMBA_DISABLE_JIT is set")) == (2, True)


@pytest.mark.slow
def test_an_unusable_cache_folder_only_costs_time(tmp_path):
    (tmp_path / "file").touch()
    done = run(tmp_path, tmp_path / "file/cache")
    assert done.stdout.startswith("-3.09")
    assert "cannot be written" in done.stderr


EDITED_WHILE_RUNNING = """
import pathlib
from xladdin.core.kernels import kernel_cache
kernel_cache._folder_for("core")
helper = pathlib.Path("xladdin/core/kernels/vector.py")
clean = helper.read_text()
helper.write_text(clean.replace("_LN2_HIGH = 0.69", "_LN2_HIGH = 0.790"))
import xladdin.core.kernels.vector
helper.write_text(clean)
"""


@pytest.mark.slow
def test_code_that_was_edited_after_its_digest_is_not_saved(tmp_path):
    shutil.copytree(Path(xladdin.__file__).parent, tmp_path / "xladdin")
    edited = run(tmp_path, tmp_path / "cache", EDITED_WHILE_RUNNING + SCRIPT)
    assert edited.stdout != run(tmp_path, tmp_path / "cache").stdout == "-3.09 ''\n"


@pytest.mark.slow
@pytest.mark.parametrize(
    "move",
    [
        "del caching.Cache._load_overload",
        "caching.Cache._save_overload = lambda self: None",
        "caching.FunctionCache.__init__ = lambda self, function: None",
        "del dispatcher.Dispatcher.enable_caching",
    ],
)
def test_it_only_costs_time_if_numbas_private_parts_move(tmp_path, move):
    done = run(tmp_path, tmp_path, f"from numba.core import caching, dispatcher\n{move}{SCRIPT}")
    assert (done.stdout, done.stderr.count("does not work with numba")) == ("-3.09 ''\n", 1)
