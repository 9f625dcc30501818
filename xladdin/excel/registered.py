"""Scenario files that this user has chosen for formulas, each set by the digest of its contents.

No formula takes a path. Excel would not notice that the file had changed, and a workbook from
elsewhere could read any file by being opened.
"""

import hashlib
import json
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from xladdin.core.errors import InputError, about
from xladdin.core.folders import cache_folder
from xladdin.files import disk, run_record
from xladdin.files.staging import replacing
from xladdin.jobs.context import Context

KEY = re.compile(r"files:([\da-f]{20})")


def _entry(key: str) -> Path:
    return cache_folder() / "registered" / f"{key.removeprefix('files:')}.json"


def _refusal(fault: str) -> InputError:
    cure = "Select the cell that has their key, and press Register files again."
    return InputError(about("files", f"{fault} {cure}"))


class Registered(NamedTuple):
    """`digests` and `stamps` are of the files in `folder`, by name. `path` is what was chosen."""

    path: str
    folder: str
    digests: dict[str, str]
    stamps: dict[str, list[int] | None]

    @classmethod
    def under(cls, key: str) -> "Registered":
        if not KEY.fullmatch(key):
            message = "This is no key of scenario files. Select a cell, and press Register files."
            raise InputError(about("files", message))
        with suppress(OSError, ValueError, TypeError):
            return cls(**json.loads(_entry(key).read_bytes()))
        raise _refusal("These files are not registered for you on this computer.")

    def check(self, digests_read: Mapping[str, str] | None = None) -> None:
        """Sizes and times are quick to look at. A run has the digests of what it read too."""
        read = digests_read or {}
        for name in {**self.stamps, **read}:
            stamp = disk.stamp(path := Path(self.folder, name))
            is_other = name in read and read[name] != self.digests.get(name)
            if is_other or stamp != self.stamps[name]:
                raise _refusal(f"{path} " + ("has changed." if stamp else "is missing."))


def register(path: Path, context: Context) -> str:
    """The key of the set that this file is, or is part of."""
    # pyarrow takes a tenth of a whole run to import.
    from xladdin.files.scenario_sets.finding import open_files

    files = open_files(path, {}, context.warn)
    paths = files.paths_of(files.series)
    # A record beside the files says when they start, and what they were picked for.
    record = paths[0].with_name(run_record.NAME)
    paths += [record] * bool(run_record.listing(paths[0], run_record.runs_in(record.parent)))
    stamps, digests = {each.name: disk.stamp(each) for each in paths}, {}
    for done, each in enumerate(paths):
        context.progress("Reading the files", done, len(paths))
        digests[each.name] = files.digest(each)
    key = f"files:{hashlib.sha256(json.dumps(sorted(digests.items())).encode()).hexdigest()[:20]}"
    entry = Registered(str(path.absolute()), str(record.parent.absolute()), digests, stamps)
    with replacing(_entry(key)) as draft:
        draft.write_text(json.dumps(entry._asdict()))
    return key
