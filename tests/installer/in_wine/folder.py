"""Run on Windows: write to a folder, and report what Linux cannot show."""

import json
import stat
import sys
import threading
import time
from pathlib import Path

import xladdin

folder, found = Path(sys.argv[1]), {}
SMALL = {"start": 202512, "years": 1, "count": 3}


def mark_as_onedrive_does(*_):
    work = folder / ".xladdin-work"
    hidden = work.stat().st_file_attributes & stat.FILE_ATTRIBUTE_HIDDEN
    found["work folder is hidden"] = bool(hidden)
    for each in (work, work / "new", work / "old"):
        each.chmod(stat.S_IREAD)


def scan(stage, done, total):
    """Python opens a file without leave to delete it, as scanners do."""
    if done == total:
        threading.Timer(1, (folder / "US_base.csv").open("rb").close).start()


xladdin.generate_files(folder, **SMALL, suffix="_Base", progress=mark_as_onedrive_does)
started = time.monotonic()
run = xladdin.generate_files(folder, **SMALL, suffix="_base", seed=2, progress=scan)
found["waited for the scanner"] = time.monotonic() - started > 1
found["runs after two suffixes"] = len(xladdin.verify(folder).runs)
found["warnings"] = run.warnings
found["left over"] = [path.name for path in folder.glob(".*")]
print(json.dumps(found))
