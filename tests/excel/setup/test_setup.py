"""Install, uninstall and doctor on Linux, and on a Mac's folders. Windows has tests/installer."""

import json
import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.support.commands import refusal_of, summary_of, xladdin_cli
from xladdin import OutputError, XladdinError
from xladdin.excel.addin.stock import stock_module
from xladdin.excel.setup import office, places, starting
from xladdin.excel.setup.doctor import XLWINGS_VERSION


def pretend(monkeypatch, system):
    monkeypatch.setattr(places, "sys", SimpleNamespace(platform=system, executable=sys.executable))


@pytest.fixture
def mac(tmp_path, monkeypatch, documents):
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


def test_doctor_writes_in_the_output_folder_and_leaves_nothing(mac, documents):
    assert "Output folder" not in faults()
    assert not documents.exists()
    documents.touch()
    assert "in the place of a folder" in faults()["Output folder"]["found"]


def test_the_launcher_logs_a_failed_import_and_has_left_the_users_folder(tmp_path):
    (tmp_path / "server.py").write_text("import os, sys; sys.exit(f'{os.getcwd()} {sys.argv[1:]}')")
    log = tmp_path / "zoë.log"

    def logged(module):
        command = [sys.executable, "-B", "-P", "-S", starting.LAUNCHER, log, module, "id"]
        env = os.environ | {"PYTHONPATH": str(tmp_path)}
        assert subprocess.run(command, cwd=tmp_path, env=env).returncode == 1
        return log.read_text()

    assert logged("server") == f"{Path(sys.executable).parent.resolve()} ['id']\n"
    assert "No module named 'xladdin'" in logged("xladdin.excel.server")


ADDIN = Path("C:/Users/z/XLSTART/xladdin.xlam")
OWN, POLICY = r"Software\Microsoft\Office\16.0", r"Software\Policies\Microsoft\Office\16.0"
SECURITY, LOCATIONS = r"\Excel\Security", r"\Excel\Security\Trusted Locations"
NO_MACROS = {OWN + SECURITY: {"vbawarnings": 4}}


@pytest.mark.parametrize(
    ("keys", "obstacle"),
    [
        ({}, None),
        (NO_MACROS | {OWN + LOCATIONS + r"\L1": {"path": "c:\\users\\Z\\XLSTART\\"}}, None),
        (NO_MACROS | {OWN + LOCATIONS + r"\L1": {"path": "C:/Users", "allowsubfolders": 1}}, None),
        (NO_MACROS | {OWN + LOCATIONS + r"\L1": {"path": "C:/Users"}}, "macros are disabled"),
        (NO_MACROS | {POLICY + LOCATIONS: {"alllocationsdisabled": 1}}, "not a trusted location"),
        (
            {POLICY + SECURITY: {"requireaddinsig": 1}, OWN + SECURITY: {"requireaddinsig": 0}},
            "signed",
        ),
        ({POLICY + r"\Common": {"vbaoff": 1}}, "VBA is turned off"),
        (
            {
                OWN + r"\Excel\Resiliency\DisabledItems": {
                    "a": b"\1\0" + str(ADDIN).encode("utf-16-le")
                }
            },
            "Disabled Items",
        ),
    ],
)
def test_offices_settings(keys, obstacle):
    def registry(path):
        below = [key.removeprefix(f"{path}\\") for key in keys if key.startswith(f"{path}\\")]
        return office.Key(keys.get(path, {}), below)

    if obstacle:
        with pytest.raises(XladdinError, match=obstacle):
            office.check(ADDIN, registry)
    else:
        assert office.check(ADDIN, registry).startswith("XLSTART is trusted")


def test_installing_does_not_import_xlwings(tmp_path):
    script = (
        "import sys, pathlib, xladdin.excel.setup.registration as setup;"
        "setup.build_addin(pathlib.Path(sys.argv[1])); sys.exit('xlwings' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script, tmp_path / "x.xlam"]).returncode == 0


def test_doctor_wants_the_dll_that_the_vba_names():
    assert f'"xlwings64-{XLWINGS_VERSION}.dll"' in stock_module()
