"""The installer's life on one Windows, in order: use, fail, upgrade, uninstall."""

import shutil
import time
from pathlib import Path

import pefile
import pytest

from tests.installer.test_runtime import assert_whole
from tests.reserves.samples import EXAMPLE
from tests.support import real_run
from xladdin.core.version import VERSION
from xladdin.excel.addin.package import build_addin

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("wine")]

# Wine has look-alikes of Visual C++'s DLLs too, so its own folder cannot serve as this list.
PART_OF_WINDOWS = """
    advapi32 bcrypt bcryptprimitives cabinet comctl32 comdlg32 credui crypt32 dbghelp gdi32
    iphlpapi kernel32 ktmw32 loadperf lz32 mpr msi msimg32 mswsock ncrypt netapi32 ntdll ntdsapi
    odbc32 ole32 oleacc oleaut32 pdh powrprof psapi rasapi32 rpcrt4 secur32 sfc shell32 urlmon
    user32 userenv uxtheme version webservices wevtapi winhttp wininet winmm winspool ws2_32
    wtsapi32
"""


def test_the_installer_is_under_200_mb(setup):
    assert setup.stat().st_size < 200e6


def test_the_installed_copy_reproduces_the_real_run_and_runs_the_demo_without_compiling(installed):
    kernels = set(installed.windows.home.rglob("*.nbc"))
    out = installed.windows.c / "out"
    installed.xladdin("generate", *real_run.OPTIONS, "--out", out)
    assert real_run.digests_in(out) == real_run.DIGESTS
    demo = installed.xladdin("demo", "--out", out / "demo")
    assert demo["price"]["value"] == pytest.approx(108.46, abs=0.06)
    assert (out / "demo/results.xlsx").exists()
    assert kernels == set(installed.windows.home.rglob("*.nbc")) != set()
    installed.xladdin("generate", *real_run.OPTIONS, "--files", "parquet", "--out", out)
    assert (out / "scenarios.parquet").exists()
    assert installed.faults() == {}


def test_the_addin_is_the_one_that_is_tested_here(installed, tmp_path):
    build_addin(tmp_path / "xladdin.xlam")
    assert installed.addin.read_bytes() == (tmp_path / "xladdin.xlam").read_bytes()


def test_every_imported_dll_is_in_the_bundle_or_part_of_windows(installed):
    files = installed.python.parent.rglob("*")
    binaries = [path for path in files if path.suffix.lower() in (".dll", ".pyd", ".exe")]
    tables = ("DIRECTORY_ENTRY_IMPORT", "DIRECTORY_ENTRY_DELAY_IMPORT")
    imported = set()
    for path in binaries:
        with pefile.PE(path, fast_load=True) as binary:
            wanted = [pefile.DIRECTORY_ENTRY[f"IMAGE_{table}"] for table in tables]
            binary.parse_data_directories(wanted, import_dllnames_only=True)
            entries = (entry for table in tables for entry in getattr(binary, table, ()))
            imported |= {Path(entry.dll.decode().lower()).stem for entry in entries}
    assert "msvcp140" in imported
    known = {path.stem.lower() for path in binaries} | set(PART_OF_WINDOWS.split())
    assert {name for name in imported - known if not name.startswith("api-ms-win-")} == set()


def test_the_pinned_wheels_meet_every_requirement_and_each_has_its_notice(installed):
    assert_whole(installed.python.parent)


def test_a_users_batch_file_goes_on_after_the_command_and_gets_its_exit_code(installed):
    """The folder is on the PATH, as it is at the xladdin prompt, and holds xladdin.cmd too."""
    lines = ('@set "PATH=%~1;%PATH%"', "@xladdin --version", "@echo then %errorlevel%")
    lines += ("@xladdin verify nowhere", "@echo then %errorlevel%", "@exit /b 0", "")
    (batch := installed.windows.c / "theirs.bat").write_text("\n".join(lines), newline="\r\n")
    output = installed.windows.run("cmd", "/c", "call", batch, installed.folder)
    assert output.splitlines() == [f"xladdin {VERSION}", "then 0", "then 2"]


def test_the_batch_file_still_runs_for_those_who_name_it(installed):
    output = installed.windows.run(
        "cmd", "/c", "call", installed.folder / "xladdin.cmd", "--version"
    )
    assert output == f"xladdin {VERSION}\n"


def test_names_reach_the_command_as_they_were_typed(installed):
    """PowerShell passes these without quotes, as Wine does here."""
    c, basis = installed.windows.c, ("--basis", EXAMPLE / "basis.toml")
    installed.windows.run(installed.command, "new", "L&A.xlsx")
    assert (c / "L&A.xlsx").exists()
    shutil.copy(EXAMPLE / "inforce.csv", c / "Zoë[1].csv")
    (c / "Zoë1.csv").write_text("another file")
    totals = installed.xladdin("check", "Zoë[1].csv", *basis)
    assert totals["source"] == "Zoë[1].csv"


def test_doctor_names_each_fault_and_mends_the_com_cache(installed):
    dll = next(installed.python.parent.glob("xlwings32*"))
    (cache,) = installed.windows.home.rglob("gen_py/3.*")
    (damaged := cache / "00020813-0000-0000-C000-000000000046x0x1x9").mkdir()
    for path in (dll, installed.conf):
        path.rename(path.with_suffix(".away"))
    faults = installed.faults(code=2)
    for path in (dll, installed.conf):
        path.with_suffix(".away").rename(path)
    assert set(faults) == {"DLLs", "Settings"}
    assert dll.name in faults["DLLs"]
    assert not damaged.exists()


def test_no_process_of_ours_looks_for_an_excel_to_end(installed):
    """xlwings' exit hook lists the Excels, and kills each that has no workbook window."""
    watch = (
        "import runpy, sys;"
        "sys.addaudithook(lambda event, given: event == 'subprocess.Popen' and print(given[1]));"
    )

    def started_by(statement):
        return installed.windows.run(installed.python, "-c", watch + statement)

    assert "EXCEL.exe" in started_by("import xlwings")
    doctor = "sys.argv[1:] = ['doctor']; runpy.run_module('xladdin', run_name='__main__')"
    for statement in (doctor, "import xladdin.excel.server"):
        assert "EXCEL.exe" not in started_by(statement)


@pytest.mark.parametrize("held", ["addin", "command"])
def test_a_file_in_use_stops_the_installer_and_the_uninstaller(installed, held):
    before, path = installed.state(), getattr(installed, held)
    # With _?, the uninstaller does not hand over to a copy, and so its exit code can be read.
    here = f"_?={installed.windows.path(installed.folder)}".split()
    with installed.holding(path):
        installed.install("/NOCOMPILE", code=2)
        assert f"{path.name} is in use. Close Excel" in installed.windows.setup_log()
        installed.windows.run_setup(installed.folder / "Uninstall xladdin.exe", "/S", *here, code=2)
        assert f"{path.name} is in use. Close Excel" in installed.windows.setup_log()
    assert installed.state() == before


def test_an_old_python_of_another_version_that_is_in_use_stops_the_installer(installed):
    before = installed.state()
    (dll := installed.python.with_name("python311.dll")).touch()
    with installed.holding(dll):
        installed.install("/NOCOMPILE", code=2)
    dll.unlink()
    assert "python311.dll is in use" in installed.windows.setup_log()
    assert installed.state() == before


@pytest.mark.parametrize(
    ("folder", "words"),
    [("out/UST.csv/xladdin", "cannot be written"), ("\u7cbe\u7b97", "Install in another folder")],
)
def test_a_folder_that_will_not_do_stops_the_installer(installed, folder, words):
    before, folder = installed.state(), installed.windows.c / folder
    installed.install("/NOCOMPILE", folder=folder, code=2)
    assert words in installed.windows.setup_log()
    assert installed.state() == before
    assert not folder.exists()
    assert installed.faults() == {}


def test_a_command_that_cannot_be_written_is_reported_and_the_rest_works(installed):
    command, old = installed.command.read_bytes(), installed.python.parent.name
    installed.command.unlink()  # the first installers had none
    with installed.upgrading(code=2):
        installed.command.mkdir()
    assert "xladdin.exe could not be written" in installed.windows.setup_log()
    installed.command.rmdir()
    new = installed.python.parent.name
    installed.command.write_bytes(command.replace(old.encode(), new.encode()))
    assert installed.faults() == {}


def test_an_upgrade_keeps_the_users_settings_and_files(installed):
    old = installed.python
    installed.theirs.append(old.with_name("example results.xlsx"))
    installed.theirs[-1].write_text("mine")
    installed.conf.write_bytes(installed.conf.read_bytes() + b'"SHOW CONSOLE","True"\r\n')
    installed.addin.write_bytes(b"an older add-in")
    with installed.upgrading():
        assert (
            VERSION not in installed.windows.start(installed.command, "--version").communicate()[0]
        )
    assert list(old.parent.iterdir()) == installed.theirs[-1:]
    assert b'"SHOW CONSOLE","True"' in installed.conf.read_bytes()
    assert installed.faults() == {}
    assert installed.xladdin("doctor")["healthy"]


def test_uninstalling_removes_what_was_written_and_nothing_else(installed):
    windows, key = installed.windows, r"HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall"
    installed.addin.with_name("PERSONAL.XLSB").write_text("mine")
    listed = ("reg", "query", key + r"\xladdin")
    windows.run(*listed)
    windows.run_setup(installed.folder / "Uninstall xladdin.exe", "/S")
    # The uninstaller hands over to a copy of itself, which removes the key last.
    for _ in range(300):
        if (query := windows.start(*listed)).communicate() and query.returncode:
            break
        time.sleep(1)
    windows.run(*listed, code=1)
    left = set(installed.folder.rglob("*"))
    assert left == {*installed.theirs, *(path.parent for path in installed.theirs[1:])}
    assert [path.read_text() for path in installed.theirs] == ["mine"] * 3
    assert [path.name for path in installed.addin.parent.iterdir()] == ["PERSONAL.XLSB"]
    assert installed.conf.read_bytes() == b'"SHOW CONSOLE","True"\r\n'
    assert not [*windows.home.rglob("*.nbc"), *windows.home.rglob("*.lnk")]
