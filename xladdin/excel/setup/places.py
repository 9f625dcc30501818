"""Where Excel looks for the add-in and its settings, and the settings file itself."""

import csv
import os
import sys
from dataclasses import dataclass
from pathlib import Path

from xladdin.core.errors import XladdinError
from xladdin.excel.setup.starting import LAUNCHER
from xladdin.files.disk import plain_failures
from xladdin.files.staging import replacing

NO_EXCEL = "There is no Excel on this system. `xladdin run BOOK.xlsx` runs a workbook without it."


@dataclass(frozen=True)
class Places:
    """`setting` names the interpreter. `scripts` is a Mac's folder for Excel's AppleScript."""

    addin: Path
    conf: Path
    setting: str
    encoding: str
    scripts: Path | None = None

    @property
    def launcher(self) -> Path | None:
        """What Windows' Excel starts."""
        return None if self.scripts else self.conf.with_name(LAUNCHER.name)

    def settings(self) -> dict[str, str]:
        if not self.conf.exists():
            return {}
        with plain_failures(self.conf):
            text = (
                self.conf.read_bytes()
                .removeprefix(b"\xef\xbb\xbf")
                .decode(self.encoding, "replace")
            )
        rows = csv.reader(text.splitlines(), skipinitialspace=True)
        return {row[0].upper(): row[1] for row in rows if len(row) > 1}

    def save(self, settings: dict[str, str]) -> None:
        with (
            replacing(self.conf) as draft,
            draft.open("w", encoding=self.encoding, errors="replace", newline="") as file,
        ):
            writer = csv.writer(file, quoting=csv.QUOTE_ALL, lineterminator=os.linesep)
            writer.writerows(settings.items())

    def names_this_python(self) -> bool:
        return Path(self.settings().get(self.setting, "")) == Path(sys.executable)

    def unusable_in(self, path: str) -> str:
        """The characters of a path that VBA would change."""
        kept = path.encode(self.encoding, "replace").decode(self.encoding)
        return "".join(dict.fromkeys(char for char in path if char not in kept or char == "%"))


def mac_container() -> Path:
    """The folder whose files a Mac's Excel may open without asking the user."""
    return Path.home() / "Library/Containers/com.microsoft.Excel/Data"


def places_here() -> Places | None:
    system, home = sys.platform, Path.home()
    if system == "win32":
        start = Path(os.environ["APPDATA"], "Microsoft/Excel/XLSTART")
        conf = home / ".xladdin/xladdin.conf"
        return Places(start / "xladdin.xlam", conf, "INTERPRETER_WIN", "mbcs")
    if system == "darwin":
        office = home / "Library/Group Containers/UBF8T346G9.Office"
        return Places(
            office / "User Content.localized/Startup.localized/Excel/xladdin.xlam",
            mac_container() / "xladdin.conf",
            "INTERPRETER_MAC",
            "mac-roman",
            home / "Library/Application Scripts/com.microsoft.Excel",
        )
    return None


def require_places() -> Places:
    if places := places_here():
        return places
    raise XladdinError(NO_EXCEL)
