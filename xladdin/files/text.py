"""Text files, in whatever encoding they were saved: delimited tables and TOML."""

import codecs
import csv
import io
import re
import tomllib
from collections import Counter
from pathlib import Path
from typing import Any

from xladdin.core.errors import InputError, Problem

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# On a tie the earlier wins: where semicolons part the fields, commas are decimal marks.
_DELIMITERS = "\t;|,"


def read_bytes(path: Path, most: int = -1) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(most)
    except FileNotFoundError:
        raise InputError(Problem(str(path), "There is no such file.")) from None
    except OSError as error:
        raise InputError(Problem(str(path), f"This cannot be read: {error.strerror}.")) from None


def read_text(path: Path) -> str:
    """A file's text, with every line ending in a newline alone."""
    data = read_bytes(path)
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and 0 in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError(Problem(str(path), "This is not a text file, or it is damaged."))
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def read_delimited(path: Path) -> list[list[str]]:
    """The rows of a file whose fields are parted by commas, semicolons, tabs or bars."""
    text = read_text(path)
    if declared := re.match(r'"?sep=(.)"?\n', text):
        delimiter, text = declared[1], text[declared.end() - 1 :]
    else:
        sample = re.sub(r'"[^"\n]*"', "", text[:100_000]).splitlines()[:200]
        delimiter = max(_DELIMITERS, key=lambda mark: _lines_that_agree(sample, mark))
        delimiter = delimiter if any(delimiter in line for line in sample) else ","
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        return list(reader)
    except csv.Error as error:
        place = f"{path}, row {reader.line_num}"
        raise InputError(Problem(place, f"This cannot be read: {error}.")) from None


def _lines_that_agree(lines: list[str], delimiter: str) -> int:
    counts = Counter(line.count(delimiter) for line in lines if delimiter in line)
    return max(counts.values(), default=0)


def read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path).replace("\u00a0", " "))
    except tomllib.TOMLDecodeError as error:
        raise InputError(Problem(str(path), f"This is not valid TOML: {error}.")) from None
