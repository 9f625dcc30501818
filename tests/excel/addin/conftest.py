import subprocess
import sys
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pytest

BUILD = Path(__file__).parents[3] / "workbook/build.py"


@pytest.fixture(scope="session")
def addin(tmp_path_factory):
    path = tmp_path_factory.mktemp("addin") / "xladdin.xlam"
    subprocess.run([sys.executable, BUILD, "--out", path], check=True, capture_output=True)
    return path


@pytest.fixture(scope="session")
def ribbon(addin):
    return ElementTree.fromstring(zipfile.ZipFile(addin).read("customUI/customUI14.xml"))
