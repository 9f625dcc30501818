"""TOML as people type it.

Every input can be given as text, so a value that TOML refuses, such as 3%, .05 or Yes, is put in
quotes and left to its input to judge.
"""

import re
import tomllib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from xladdin.core.errors import InputError, Problem
from xladdin.files.text import read_text

_CURLY = str.maketrans("\u201c\u201d\u201e\u2018\u2019\u2013", '"""\'\'-')
_QUOTED = r'"[^"\n]*"|\'[^\'\n]*\''
# tomllib takes gigabytes for a name of some thousands of parts.
_DEEP_KEY = re.compile(r"^(?:[^.,=#\n]++\.){100}", re.MULTILINE)
_LONG_TEXT = "\"{3}|'{3}"
_SCALAR = re.compile(r"""(\s*[^=#\[{]+=\s*)([^\s"'\[{#=](?:[^"'#=]*[^\s"'#=])?)(\s*(?:#.*)?)""")
_ITEM = re.compile(rf"""{_QUOTED}|#.*|(?P<bare>[^\s"'\[\]{{}},=#]+)(?=\s*(?:[,\]}}#]|$))""")
# In double quotes, the \t of C:\tables\own.csv would be a tab.
_WINDOWS_PATH = re.compile(
    r'''=\s*"([^"'\n]*[^"\\]\\(?!u[\da-fA-F]{4})[^"\\][^"'\n]*\.[A-Za-z]{3,7})"'''
)


def read_toml(path: Path) -> dict[str, Any]:
    text = _WINDOWS_PATH.sub(r"= '\1'", read_text(path).replace("\u00a0", " "))
    try:
        if _DEEP_KEY.search(text):
            raise RecursionError
        return _parsed(path, text.split("\n"))
    except RecursionError:
        raise InputError(Problem(str(path), "Its names or lists are nested too deeply.")) from None
    except InputError:
        raise
    except ValueError:  # Python's limit on the digits of a whole number
        raise InputError(Problem(str(path), "A number here has thousands of digits.")) from None


def _parsed(path: Path, typed: list[str]) -> dict[str, Any]:
    with suppress(tomllib.TOMLDecodeError):
        return tomllib.loads("\n".join(typed))
    # Parsing the whole file again after each line would take the square of its length.
    lines = list(_each_mended(typed))
    while True:
        try:
            return tomllib.loads("\n".join(lines))
        except tomllib.TOMLDecodeError as error:
            position = re.search(r" \(at line (\d+), column \d+\)", str(error))
            row = int(position[1]) - 1 if position else len(lines) - 1
            if (mended := _mended(lines[row])) == lines[row]:
                raise _refusal(path, row, typed[row], str(error).partition(" (at ")[0]) from None
            lines[row] = mended


def _each_mended(lines: list[str]) -> Iterator[str]:
    """Those that can be judged alone: as a line, or as part of a list that spans several."""
    is_in_text = False
    for line in lines:
        mended = line
        while not (is_in_text or _is_valid(mended)) and mended != (again := _mended(mended)):
            mended = again
        yield mended if mended != line and _is_valid(mended) else line
        is_in_text ^= len(re.findall(_LONG_TEXT, line)) % 2 == 1


def _is_valid(line: str) -> bool:
    for text in (line, f"x = [{line}\n]", f"{line}\n]"):
        with suppress(tomllib.TOMLDecodeError):
            tomllib.loads(text)
            return True
    return False


def _mended(line: str) -> str:
    if line != (straight := line.translate(_CURLY)):
        return straight
    if scalar := _SCALAR.fullmatch(line):
        return f"{scalar[1]}'{scalar[2]}'{scalar[3]}"
    if _has_inner_comma(line) or re.match(r"\s*\[[^=,]*$", line):
        return line
    return _ITEM.sub(lambda item: f"'{item[0]}'" if item["bare"] else item[0], line)


def _has_inner_comma(line: str) -> bool:
    """In a list, 0,05 or 1,000 could be one value or two."""
    return bool(re.search(r"\d,\d", re.sub(f"{_QUOTED}|#.*", "", line)))


def _refusal(path: Path, row: int, line: str, reason: str) -> InputError:
    if "overwrite" in reason or "twice" in reason:
        advice = "This name is here twice."
    elif _has_inner_comma(line):
        advice = "In a list, write decimals with a point, and put a space after each comma."
    else:
        advice = f"{reason}. Each line must be like name = value."
    shown = f"{line.strip()[:80]} is" if line.strip() else "The end of the file is"
    return InputError(Problem(f"{path}, line {row + 1}", f"{shown} not valid TOML. {advice}"))
