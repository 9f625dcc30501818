"""Text files, in whatever encoding and with whatever delimiter they were saved."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

from xladdin.core.errors import InputError, Problem
from xladdin.core.memory import require_memory
from xladdin.files.disk import too_long
from xladdin.files.journal import require_finished
from xladdin.files.ledger import current_ledger

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# On a tie the earlier wins: where semicolons part the fields, commas are decimal marks.
_DELIMITERS = "\t;|,"
_DECLARED = re.compile(r'\A"?sep=(.)"?\n')
# Excel runs a field that starts so as a formula, even within quotes.
_FORMULA = r"'*[=+\-@\t\r]"
_RISKY, _GUARD = re.compile(_FORMULA), re.compile(rf"(?<![^,\n]\")(?<=\")'(?={_FORMULA})")
_NUMBER = re.compile(r"[\s\"$(-]*[\d.,]*\d[\s\"%)]*")
_SAMPLE_LINES = 200
UTF8 = "utf-8-sig"
# The bytes, their text, and that with other line ends.
_COPIES = 3


@contextmanager
def readable(path: Path) -> Iterator[None]:
    """Around every read of an input: note it, and say in plain words why it failed."""
    try:
        require_finished(path)
        current_ledger().note_read(path)
        yield
    except FileNotFoundError:
        raise InputError(Problem(str(path), too_long(path) or "There is no such file.")) from None
    except OSError as error:
        reason = error.strerror or error
        raise InputError(Problem(str(path), f"This cannot be read: {reason}.")) from None


def read_bytes(path: Path, most: int = -1) -> bytes:
    with readable(path), path.open("rb") as file:
        return file.read(most)


def encoding_of(data: bytes) -> str:
    """What a file's first bytes show. UTF-8 may yet turn out to be cp1252."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), UTF8)
    if encoding == UTF8 and 0 in data[:2]:
        return "utf-16-le" if data[0] else "utf-16-be"
    return encoding


def decoded(data: bytes, source: str) -> str:
    """A file's text, with every line ending in a newline alone."""
    try:
        text = data.decode(encoding_of(data))
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError(Problem(source, "This is not a text file, or it is damaged."))
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def read_text(path: Path) -> str:
    with readable(path):
        require_memory(_COPIES * path.stat().st_size, str(path), "Is this the right file?")
    return decoded(read_bytes(path), str(path))


def guarded(value: object) -> object:
    """For a CSV file, with an apostrophe before text that Excel would run as a formula."""
    return f"'{value}" if isinstance(value, str) and _RISKY.match(value) else value


def unguarded(text: str) -> str:
    """The text of a CSV file, without the apostrophes that `guarded` put in its quoted fields."""
    return _GUARD.sub("", text) if "\"'" in text else text


def delimiter_of(text: str) -> str:
    """Whichever of commas, semicolons, tabs and bars parts the fields."""
    if declared := _DECLARED.match(text):
        return declared[1]
    sample = re.sub(r'"[^"\n]*"', "", text[:100_000]).splitlines()[:_SAMPLE_LINES]
    delimiter = max(_DELIMITERS, key=lambda mark: _lines_that_agree(sample, mark))
    return delimiter if any(delimiter in line for line in sample) else ","


def split_rows(text: str, delimiter: str, source: str, rows_before: int = 0) -> list[list[str]]:
    """A stray quote is refused, since it would take the rows below it for one value."""
    # The blank line that is added is a row of its own, unless a quote is still open.
    text = _DECLARED.sub("\n", text, count=1).removesuffix("\n") + "\n\n"
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows: list[list[str]] = []
    try:
        rows.extend(reader)
    except csv.Error:  # a value of over 131,072 characters
        rows.append([""])
    stray = len(rows) - 1 if rows[-1] else None
    if reader.line_num > len(rows):
        stray = next(_rows_that_swallow(rows, delimiter), stray)
    if stray is not None:
        place = f"{source}, row {rows_before + stray + 1}"
        fault = "A quote opens a value here, and does not close on this row"
        raise InputError(Problem(place, f"{fault}. Take it out. Or is the file cut off?"))
    return rows[:-1]


def _rows_that_swallow(rows: list[list[str]], delimiter: str) -> Iterator[int]:
    usual = Counter(map(len, filter(None, rows[:_SAMPLE_LINES]))).most_common(1)
    for index, cells in enumerate(rows):
        if any("\n" in cell for cell in cells) and is_several_rows(
            cells, delimiter, usual[0][0] if usual else len(cells)
        ):
            yield index


def is_several_rows(cells: Sequence[str], delimiter: str, width: int) -> bool:
    """Whether a row's line breaks part whole rows, and not the lines of a note or an address."""
    lines = (line.split(delimiter) for line in delimiter.join(cells).split("\n"))
    whole = (
        fields
        for fields in lines
        if len(fields) >= min(width, len(cells)) and any(map(_NUMBER.fullmatch, fields))
    )
    return len(list(islice(whole, 2))) == 2


def _lines_that_agree(lines: list[str], delimiter: str) -> int:
    counts = Counter(line.count(delimiter) for line in lines if delimiter in line)
    return max(counts.values(), default=0)
