"""The installer, built and run under Wine; and a process there that plays Excel."""

import json
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from tests.installer.windows import Windows
from tests.support.tools import require

ROOT = Path(__file__).parents[2]


class Installed:
    def __init__(self, windows, setup):
        self.windows, self.setup = windows, setup
        self.folder = windows.c / "Zoë's tools" / "x laddin"
        self.command = self.folder / "xladdin.exe"
        self.addin = windows.home / "AppData/Roaming/Microsoft/Excel/XLSTART/xladdin.xlam"
        self.conf = windows.home / ".xladdin/xladdin.conf"
        (self.folder / "runtime-1").mkdir(parents=True)
        self.theirs = [self.folder / "notes.txt", self.folder / "runtime-1/model.py"]
        for path in self.theirs:
            path.write_text("mine")

    def install(self, *flags, folder=None, code=0):
        """NSIS wants /D last and unquoted, which separate words give."""
        where = f"/D={self.windows.path(folder)}".split() if folder else []
        self.windows.run_setup(self.setup, "/S", *flags, *where, code=code)

    @contextmanager
    def upgrading(self, code=0):
        """The body runs once the installer has made its checks and begun to unpack."""
        before = set(self.folder.glob("*/files.txt"))
        with ThreadPoolExecutor() as pool:
            upgrade = pool.submit(self.install, "/NOCOMPILE", code=code)
            while set(self.folder.glob("*/files.txt")) == before and not upgrade.done():
                time.sleep(0.05)
            yield
            upgrade.result()

    @contextmanager
    def holding(self, path):
        """As Excel holds an add-in, and Windows a running program. Nothing else is held."""
        hold = (
            "import sys, _winapi as w; w.CreateFile(sys.argv[1], w.GENERIC_READ, 1, 0, 3, 0, 0);"
            "print('held', flush=True); input()"
        )
        holder = self.windows.start(self.broken_python("holder", [self.library]), "-c", hold, path)
        try:
            assert holder.stdout.readline() == "held\n"
            yield
        finally:
            holder.communicate("\n")

    @property
    def python(self):
        (found,) = self.folder.glob("*/python.exe")
        return found

    @property
    def library(self):
        """The name of the standard library's archive, such as python314.zip."""
        (found,) = self.python.parent.glob("python3*.zip")
        return found.name

    def xladdin(self, *arguments, code=0):
        return json.loads(self.windows.run(self.command, *arguments, "--json", code=code))

    def faults(self, code=0):
        checks = self.xladdin("doctor", code=code)["checks"]
        return {each["check"]: each["found"] for each in checks if each["cure"]}

    def state(self):
        files = [path for path in self.folder.rglob("*") if "__pycache__" not in path.parts]
        return sorted(files), [path.read_bytes() for path in (self.conf, self.addin, self.command)]

    def broken_python(self, name, paths):
        """A copy of the interpreter that finds only these parts of the real one."""
        (folder := self.windows.c / name).mkdir(exist_ok=True)
        for file in (self.python, *self.python.parent.glob("*.dll")):
            shutil.copy(file, folder)
        lines = [self.windows.path(self.python.parent / path) for path in paths]
        (folder / self.library).with_suffix("._pth").write_text("\n".join(lines), "utf-8")
        return self.windows.path(folder / "python.exe")

    def servers(self):
        found = []
        for process in psutil.process_iter():
            with suppress(psutil.Error):
                ours = process.environ().get("WINEPREFIX") == self.windows.env["WINEPREFIX"]
                words = process.cmdline()
                if ours and "xladdin.excel.server" in words and "cmd.exe" not in words[0]:
                    found.append(process)
        return found

    @contextmanager
    def excel(self):
        """A function that calls a method of in_wine/excel.py's Excel."""
        process = self.windows.start(self.python, Path(__file__).parent / "in_wine/excel.py")

        def ask(*call):
            print(json.dumps(call), file=process.stdin, flush=True)
            answer = process.stdout.readline()
            assert answer, process.stderr.read()
            return json.loads(answer)

        try:
            yield ask
        finally:
            process.stdin.close()
            process.wait(60)


def build_setup(folder):
    require("makensis")
    require("micromamba")
    command = [sys.executable, "-m", "installer", "--for-tests", "--out", folder]
    subprocess.run(command, cwd=ROOT, check=True)
    return next(folder.glob("*.exe"))


@contextmanager
def installed_under_wine(setup, prefix):
    windows = Windows(prefix)
    try:
        made = Installed(windows, setup)
        made.install(folder=made.folder)
        yield made
    finally:
        windows.stop()
