"""Install, uninstall and doctor on Linux, and on a Mac's folders. Windows has tests/installer."""

import json
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.support.commands import refusal_of, summary_of, xladdin_cli
from xladdin import OutputError
from xladdin.excel.addin.stock import stock_module
from xladdin.excel.setup import places
from xladdin.excel.setup.doctor import XLWINGS_VERSION


def pretend(monkeypatch, system):
    monkeypatch.setattr(places, "sys", SimpleNamespace(platform=system, executable=sys.executable))


@pytest.fixture
def mac(tmp_path, monkeypatch):
    pretend(monkeypatch, "darwin")
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    # The kernels of this process are elsewhere, so uninstalling leaves them.
    monkeypatch.setattr("xladdin.excel.setup.registration.cache_folder", lambda: tmp_path / "cache")
    return places.places_here()


def faults():
    result = xladdin_cli("doctor", "--json")
    found = {each["check"]: each for each in json.loads(result.stdout)["checks"] if each["cure"]}
    assert result.exit_code == 2 * bool(found)
    return found


@pytest.mark.parametrize("command", ["install", "uninstall"])
def test_linux_is_told_that_there_is_no_excel(monkeypatch, command):
    pretend(monkeypatch, "linux")
    assert "no Excel on this system. `xladdin run" in refusal_of(command)
    assert faults() == {}


def test_a_mac_from_install_to_uninstall(mac, tmp_path):
    assert set(faults()) == {"Settings", "Add-in"}
    summary_of("install", "--no-compile")
    assert mac.conf.read_text() == f'"INTERPRETER_MAC","{sys.executable}"\n'
    assert (mac.scripts / f"xlwings-{XLWINGS_VERSION}.applescript").exists()
    assert faults() == {}
    mac.addin.write_bytes(b"older")
    assert "xladdin install" in faults()["Add-in"]["cure"]
    assert summary_of("uninstall") == {"removed": True}
    assert [path.suffix for path in tmp_path.rglob("*") if path.is_file()] == [".applescript"]


@pytest.mark.parametrize("earlier", [None, b"older"])
def test_settings_that_cannot_be_saved_leave_the_earlier_addin(mac, monkeypatch, earlier):
    def locked(*_):
        raise OutputError("Cannot write the settings.")

    if earlier:
        mac.addin.parent.mkdir(parents=True)
        mac.addin.write_bytes(earlier)
    monkeypatch.setattr(type(mac), "save", locked)
    assert "Cannot write" in refusal_of("install", "--no-compile")
    assert (mac.addin.read_bytes() if mac.addin.exists() else None) == earlier


def test_an_addin_that_another_python_serves_is_kept(mac, tmp_path):
    summary_of("install", "--no-compile")
    (other := tmp_path / "python").touch()
    mac.save({mac.setting: str(other)})
    assert summary_of("uninstall") == {"removed": False}
    assert mac.addin.exists()


def test_doctor_names_a_cache_folder_that_cannot_be_written(tmp_path, monkeypatch):
    pretend(monkeypatch, "linux")
    (tmp_path / "file").touch()
    monkeypatch.setattr("xladdin.excel.setup.doctor.cache_folder", lambda: tmp_path / "file/cache")
    assert "XLADDIN_CACHE_DIR" in faults()["Cache folder"]["cure"]


def test_installing_does_not_import_xlwings(tmp_path):
    script = (
        "import sys, pathlib, xladdin.excel.setup.registration as setup;"
        "setup.build_addin(pathlib.Path(sys.argv[1])); sys.exit('xlwings' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script, tmp_path / "x.xlam"]).returncode == 0


def test_doctor_wants_the_dll_that_the_vba_names():
    assert f'"xlwings64-{XLWINGS_VERSION}.dll"' in stock_module()
