"""Outside programs. CI installs them all, so there a missing one is a failure."""

import json
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

_ROOT = Path(__file__).parents[2]
_SYSTEM_PYTHON = "/usr/bin/python3"


def require(program):
    return shutil.which(program) or _lacking(program)


def _lacking(program):
    if os.environ.get("CI"):
        pytest.fail(f"{program} is not installed")
    pytest.skip(f"{program} is not installed")


def libreoffice_convert(path, form="xlsx"):
    """Open a workbook in LibreOffice and save a copy. Formulas without results are calculated."""
    folder = Path(tempfile.mkdtemp(dir=path.parent))
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [require("soffice"), profile, "--headless", "--convert-to", form, "--outdir", folder]
    subprocess.run([*command, path], check=True, capture_output=True, timeout=300)
    return folder / f"{path.stem}.{form}"


def libreoffice_check(check, path):
    """What a check of `in_libreoffice` finds in a file."""
    python = require(_SYSTEM_PYTHON)
    if subprocess.run([python, "-c", "import uno"], capture_output=True).returncode:
        _lacking("python3-uno")
    command = [python, "-B", "-m", "tests.support.in_libreoffice", require("soffice"), check, path]
    done = subprocess.run(command, cwd=_ROOT, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def open_xml_errors(path):
    """What Microsoft's Open XML SDK finds wrong with a file. .ci/run shows how to install it."""
    command = [require("ooxml-validator"), path]
    done = subprocess.run(command, capture_output=True, text=True, timeout=600)
    assert done.stdout, done.stderr
    return json.loads(done.stdout)["errors"]
