"""A Windows of our own, under Wine."""

import os
import subprocess
from pathlib import Path

from tests.support.tools import require

# Windows 10 has this DLL, and wheels written in Rust import it. Wine 8 has only its older twin.
_BCRYPTPRIMITIVES = "LIBRARY bcryptprimitives\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n"
# With this driver, windows and the keyboard work with no display.
_NO_DISPLAY = ("reg", "add", r"HKCU\Software\Wine\Drivers", "/v", "Graphics", "/d", "null", "/f")


class Windows:
    def __init__(self, prefix):
        self.c = prefix / "drive_c"
        kept = {name: value for name, value in os.environ.items() if "XLADDIN" not in name}
        self.env = kept | {
            "WINEPREFIX": str(prefix),
            "WINEDEBUG": "-all",
            # NumPy calls functions that Wine's C library lacks. Microsoft's lies beside Python.
            "WINEDLLOVERRIDES": "mscoree,mshtml=;winedbg.exe,winemenubuilder.exe=d;ucrtbase=n,b",
            "HOME": str(prefix),
            "LC_ALL": "C.UTF-8",
        }
        prefix.mkdir()
        # Left to start with a program, Wine's services would hold that program's pipes open.
        quiet = {"env": self.env, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        subprocess.run([require("wineserver"), "--persistent"], check=True, **quiet)
        subprocess.run([require("wine"), *_NO_DISPLAY], check=True, timeout=600, **quiet)
        # Wine reads its choice of driver as it starts.
        subprocess.run(["wineserver", "--kill"], check=True, **quiet)
        subprocess.run(["wineserver", "--wait"], check=True, **quiet)
        subprocess.run(["wineserver", "--persistent"], check=True, **quiet)
        subprocess.run(["wine", "cmd", "/c", "exit"], check=True, timeout=600, **quiet)
        (exports := prefix / "bcryptprimitives.def").write_text(_BCRYPTPRIMITIVES)
        dll = self.c / "windows/system32/bcryptprimitives.dll"
        if not dll.exists():
            link = [require("x86_64-w64-mingw32-ld"), "--shared", "-e", "0", exports, "-o", dll]
            subprocess.run(link, check=True)
        (self.home,) = (path for path in (self.c / "users").iterdir() if path.name != "Public")

    def path(self, path):
        inside = path.is_relative_to(self.c)
        return ("C:/" + str(path.relative_to(self.c)) if inside else f"Z:{path}").replace("/", "\\")

    def start(self, *command, streams=subprocess.PIPE):
        """Windows Python under Wine can write to a pipe, but not to a Unix file."""
        words = [self.path(word) if isinstance(word, Path) else str(word) for word in command]
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), streams)
        return subprocess.Popen(
            ["wine", *words], env=self.env, cwd=self.c, encoding="cp1252", errors="replace", **pipes
        )

    def run(self, *command, given="", code=0):
        process = self.start(*command)
        output, errors = process.communicate(given, timeout=1200)
        assert process.returncode == code, output + errors
        return output

    def run_setup(self, *command, code=0):
        """With no pipes: it starts Wine's desktop, which would hold them open."""
        assert self.start(*command, streams=subprocess.DEVNULL).wait(1200) == code, self.setup_log()

    def setup_log(self):
        return "".join(log.read_text("utf-16") for log in self.home.rglob("xladdin-setup.log"))

    def stop(self):
        subprocess.run(["wineserver", "--kill"], env=self.env, check=False)
