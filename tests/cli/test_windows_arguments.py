"""What becomes of the arguments on Windows, where no shell has expanded them."""

import json
import subprocess
import sys

import pytest

from tests.reserves.samples import EXAMPLE
from tests.support.commands import summary_of

BASIS = ("--basis", EXAMPLE / "basis.toml")
# Only our entry point and Typer's are told that this is Windows.
AS_ON_WINDOWS = """
import os, sys, types, typer.core, xladdin.cli
typer.core.os = types.SimpleNamespace(**vars(os) | {"name": "nt"})
xladdin.cli.sys = types.SimpleNamespace(**vars(sys) | {"platform": "win32"})
xladdin.cli.main()
"""


def check(typed, folder):
    command = [sys.executable, "-c", AS_ON_WINDOWS, "check", typed, *BASIS, "--json"]
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    return json.loads(run.stdout) | {"source": None}


def write_block(path, contracts):
    lines = (EXAMPLE / "inforce.csv").read_text().splitlines(keepends=True)
    path.parent.mkdir(exist_ok=True)
    path.write_text("".join(lines[: contracts + 1]))
    return summary_of("check", path, *BASIS) | {"source": None}


def test_brackets_in_a_name_are_not_a_pattern(tmp_path):
    meant = write_block(tmp_path / "inforce[1].csv", 3)
    other = write_block(tmp_path / "inforce1.csv", 2)
    assert check("inforce[1].csv", tmp_path) == meant != other


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("~/inforce.csv", "home/inforce.csv"),
        ("%BLOCKS%/inforce.csv", "blocks/inforce.csv"),
        ("~$BLOCKS 5%up%.csv", "~$BLOCKS 5%up%.csv"),
    ],
)
def test_only_the_home_and_windows_variables_expand(tmp_path, monkeypatch, typed, meant):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    monkeypatch.setenv("BLOCKS", str(tmp_path / "blocks"))
    totals = write_block(tmp_path / meant, 3)
    assert check(typed, tmp_path) == totals
