"""Signs, in the columns that are not read, that some of the contracts have ended."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from xladdin.core.errors import Problem
from xladdin.core.inputs.values import as_text, is_missing, spelling
from xladdin.jobs.reserve.extract import Extract
from xladdin.jobs.reserve.unread import SAMPLE_ROWS, words_of

_ENDINGS = (
    r"dead|death|died|deceased|(full ?)?surr(ender(ed)?)?|lapsed?|term(inat(ed|ion))?|matured|"
    r"annuiti[sz](ed|ation)|cancel+(ed|ation)?|closed|inactive|exit(ed)?|ended|not ?taken"
)
_ENDED = re.compile(rf"({_ENDINGS})(claim|paid|pending)?")
_END_DATE = re.compile(rf"({_ENDINGS}) ?(date|dt)|date ?(of )?({_ENDINGS})|dod")
_STATUS = re.compile(rf"status|\b(stat|sts)\b|^(is )?(in ?force|active|{_ENDINGS})( (flag|ind))?$")
_OTHER_STATUS = re.compile(r"tax|qual|marital|smok|rider|withdr|reins|employ|citizen|health")
_MOST_CODES, _MOST_LISTED = 30, 4
# Systems fill the date of a contract that is in force with one long before or after these.
_REAL_YEARS = range(1950, 2099)


class Sign(NamedTuple):
    """It is sure if a word or a date says that a contract ended, and not just a code."""

    heading: str
    evidence: str
    is_sure: bool


def signs_of_ending(extract: Extract) -> Iterator[Sign]:
    table = extract.table
    for column, heading in extract.unread_headings.items():
        words = words_of(heading).strip()
        is_date = bool(_END_DATE.search(words)) and "benefit" not in words
        is_status = bool(_STATUS.search(words)) and not _OTHER_STATUS.search(words)
        sample = list(table.grid.distinct(column, table.rows[:SAMPLE_ROWS]))
        are_words = len(sample) <= _MOST_CODES and not any(map(_has_digit, sample))
        if not (is_date or is_status or (are_words and "benefit" not in words)):
            continue
        held = [value for value in table.grid.distinct(column, table.rows) if not is_missing(value)]
        if is_date:
            if any(_is_real_date(extract, value) for value in held):
                yield Sign(heading, "dates", True)
        elif len(held) <= _MOST_CODES:
            ended = [value for value in held if _ENDED.fullmatch(spelling(value))]
            if ended or (is_status and len(held) > 1):
                listed = ", ".join(as_text(x).strip() for x in (ended or held)[:_MOST_LISTED])
                yield Sign(heading, listed, bool(ended))


def warning_of(signs: list[Sign], source: str) -> Iterator[Problem]:
    if signs:
        columns = " and ".join(f"{sign.heading} ({sign.evidence})" for sign in signs)
        yield Problem(
            source,
            f"Some contracts may have ended, to judge by {columns}. All are valued. "
            "To choose rows by a column, use [mapping.keep] or the sheet Extract Rules.",
        )


def _has_digit(value: object) -> bool:
    return any(map(str.isdigit, as_text(value)))


def _is_real_date(extract: Extract, value: object) -> bool:
    for day_first in (True, False):
        with suppress(ValueError):
            return extract.table.dating.parse(value, day_first).year in _REAL_YEARS
    return False
