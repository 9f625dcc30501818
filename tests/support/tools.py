"""Outside programs. CI installs them all, so there a missing one is a failure."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest


def require(program):
    if found := shutil.which(program):
        return found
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
