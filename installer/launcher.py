"""xladdin.exe, made as pip makes a command: distlib's launcher, a #! line, and a zipped script."""

import io
import zipfile
from pathlib import Path
from typing import NamedTuple

# The installer writes the #! line here, as only it knows which folder holds Python.
_BLANK_LINE = b" " * 64 + b"\n"


class Launcher(NamedTuple):
    path: Path
    shebang_at: int


def make(site: Path, path: Path) -> Launcher:
    """From the distlib and the xladdin that are installed in `site`."""
    program = (site / "distlib/t64.exe").read_bytes()
    script = io.BytesIO()
    with zipfile.ZipFile(script, "w") as archive:
        main = (site / "xladdin/__main__.py").read_bytes()
        archive.writestr(zipfile.ZipInfo("__main__.py"), main)
    path.write_bytes(program + _BLANK_LINE + script.getvalue())
    return Launcher(path, len(program))
