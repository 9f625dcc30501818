"""The parts of an extract that are not read. None that matters passes in silence."""

import difflib
import re
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date

import numpy as np

from xladdin.core.errors import InputError, Problem
from xladdin.core.inputs.kinds import Number
from xladdin.core.inputs.values import as_text, is_blank, is_missing, parse_date, spelling
from xladdin.core.names import FUNDS
from xladdin.files.grid import Cell, column_letters, filled_width
from xladdin.files.tables import Table
from xladdin.jobs.reserve.extract import Extract
from xladdin.jobs.reserve.terms import COLUMNS, RIDER_COLUMNS, STATUS_COLUMNS

# How alike a heading must be to one of ours to be taken for a slip.
_SLIP = 0.85
# Without one of these a table is refused, or needs none; so a slip cannot leave a default.
_NO_DEFAULT = ("issue_age", "account_value", "fund")
_MONEY_WORDS = re.compile(r"\b(val|amount|amt|bal|av\b|prem|base\b|cash|deposit)")
_OTHER_AMOUNTS = re.compile(
    r"\b(prem|deposit|payment|withdr|surrender|cash val|csv\b|benefit|base\b|basis\b|face\b|"
    r"charge|fees?\b|commission|reserve|loan|at risk|nar\b|gm[adiw]b|glwb)"
)
_FUND_WORDS = re.compile(r"\b(fund|acc|subacc|bond|equity|stock|index|portfolio)")
_LABEL_WORDS = re.compile(
    r"\b(id|no|num|nbr|number|code|key|zip|postcode|phone|ssn|agent|plan|date|dt|dob|year|yr|row)\b"
)
_TERM_WORDS = re.compile(
    r"joint|spous|\b(jt|jnt)\b|second(ary)? ?(life|age|annuit|insured|owner)|\bco ?annuit|"
    r"contingent|status|\bstat\b|(cash|surr(ender)?) ?(surr\w* ?)?val|\bcsv\b|"
    r"(fixed|general) ?(acc|val|bal|rate)|credit(ed|ing)|reins|ceded|\bloan|\bmva\b|^segment$"
)
_NOTHING = ("0", "0.0", "0.00", "n", "no", "false")
_AS_OF_HEADING = re.compile(r"(val|valuation|asof|asat|current|inforce)(date|dt)|asof|asat")
_AS_OF_TITLE = re.compile(
    r"(?:valuation(?: date)?|as at|as of|in[- ]?force(?: at)?)\W+"
    r"(\d+[-/.]\w+[-/.]\d+|\d{8}|\d\d? ?[a-z]+ ?\d{4}|[a-z]+ \d\d?, \d{4})",
    re.IGNORECASE,
)
SAMPLE_ROWS = 200


def check_headings(extract: Extract, reads_statuses: bool, has_segments: bool) -> Iterator[Problem]:
    """A misspelt heading would leave its column at the default."""
    source, table = extract.source, extract.table
    headings = extract.unread_headings.values()
    unread = {*_NO_DEFAULT, *(() if extract.has("living") else RIDER_COLUMNS)}
    unread |= set(() if reads_statuses else STATUS_COLUMNS)
    unread |= set(() if has_segments else ["segment"])
    absent = {spelling(n): n for n in COLUMNS if not extract.has(n) and n not in unread}
    # FundFee1 to FundFee10 are a family of columns, and no slip.
    families = Counter(map(_stem, headings))
    slips = [
        Problem(source, f"The column {heading} is not read. Did you mean {absent[close[0]]}?")
        for column, heading in extract.unread_headings.items()
        if families[_stem(heading)] == 1
        and (close := difflib.get_close_matches(spelling(heading), absent, 1, _SLIP))
        and (extract.mapping.is_empty or not _holds_nothing(table, column))
    ]
    if extract.mapping.is_empty and slips:
        raise InputError(*slips)
    if not extract.has("age", "birth_date", "issue_age"):
        raise InputError(Problem(source, "No column is headed age or birth_date, or issue_age."))
    if not (extract.has(*FUNDS, "fixed_account") or extract.mapping.subaccounts or extract.by_code):
        advice = "Give those, or account_value and fund."
        raise InputError(
            Problem(source, f"No column is headed as a fund: {', '.join(FUNDS)}. {advice}")
        )
    if extract.mapping.is_empty and headings:
        yield Problem(source, f"These columns are not read: {', '.join(headings)}.")
    yield from slips


def _holds_nothing(table: Table, column: int) -> bool:
    numbers = table.grid.plain_numbers(column, table.rows)
    return numbers is not None and not np.nan_to_num(numbers).any()


def unread_columns(extract: Extract) -> dict[str, float | None]:
    """Each heading, with its column's total if that looks like money."""
    table, mapped = extract.table, set(map(_stem, extract.mapping.subaccounts))
    found: dict[str, float | None] = {}
    for column, heading in (extract.unread_headings | _unheaded(extract)).items():
        words = words_of(heading)
        is_fund = _stem(heading) in mapped
        found[heading] = None
        if is_fund or not _LABEL_WORDS.search(words):
            least = 0 if is_fund else 100 if _MONEY_WORDS.search(words) else 1000
            alone = replace(table, columns={heading: column}, problems=[], optional=[heading])
            found[heading] = _total(alone, heading, least)
    return found


def _unheaded(extract: Extract) -> dict[int, str]:
    """Columns that have values and no heading. pandas and R number the rows in the first."""
    table = extract.table
    return {
        column: f"column {column_letters(column)}"
        for column in range(1, table.grid.width if table.grid.sheet else len(table.headings))
        if is_blank(table.grid[Cell(table.first_row - 1, column)])
        and not all(map(is_blank, table.grid.distinct(column, table.rows)))
    }


def unread_rows(extract: Extract) -> Iterator[Problem]:
    """Before any is left out: rows that have values only in the columns that are not read."""
    table, rows = extract.table, extract.table.grid.rows
    if len(table.rows) < len(rows) - table.first_row:
        others = np.setdiff1d(np.arange(table.first_row, len(rows)), table.rows, True).tolist()
        filled = [row for row in others if filled_width(rows[row]) and rows[row] != table.headings]
        clause = "only the columns that are not read have values, so there is no contract"
        yield from extract.only(filled).doubt(np.ones(len(filled)), clause)


def unread_terms(extract: Extract, headings: Collection[str]) -> Iterator[Problem]:
    """Of these columns, those that seem to change a contract. With no mapping, all are named."""
    table, terms = extract.table, []
    for column, heading in () if extract.mapping.is_empty else extract.unread_headings.items():
        if heading in headings and _TERM_WORDS.search(words_of(heading)):
            held = table.grid.distinct(column, table.rows)
            terms += [heading] * any(
                not is_missing(x) and spelling(x) not in _NOTHING for x in held
            )
    if terms:
        message = "These columns look like terms of the contracts, and are not read"
        yield Problem(extract.source, f"{message}: {', '.join(terms)}.")


def is_other_amount(heading: str) -> bool:
    """Whether a heading names an amount that is no fund, such as a premium."""
    words = words_of(heading)
    return bool(_OTHER_AMOUNTS.search(words)) and not _FUND_WORDS.search(words)


def words_of(heading: str) -> str:
    return re.sub(r"[\W_\d]+|(?<=[a-z])(?=[A-Z])", " ", heading).lower()


def stated_dates(extract: Extract) -> Iterator[date]:
    """Valuation dates that are not read: in a title, or at the top of a column such as as_of."""
    table = extract.table
    found = [
        table.grid[Cell(table.rows[0], column)]
        for column, heading in extract.unread_headings.items()
        if _AS_OF_HEADING.fullmatch(spelling(heading))
    ]
    for cells in table.grid.rows[: table.first_row - 1]:
        found += _AS_OF_TITLE.findall(" ".join(map(as_text, cells)))
    for value in found:
        with suppress(ValueError):
            yield parse_date(value)


def _total(table: Table, heading: str, least: float) -> float | None:
    """A column's total, if that is positive, most values are numbers and some pass `least`."""
    sample = replace(table, rows=table.rows[:SAMPLE_ROWS], problems=[])
    filled = sum(not is_missing(value) for value in sample.raw(heading))
    sample.parse(heading, Number(), None)
    if 2 * len(sample.problems) > filled:
        return None
    amounts = np.nan_to_num(table.numbers(heading, Number(), 0))
    return float(amounts.sum()) if amounts.max() > least and amounts.sum() > 0 else None


def _stem(heading: str) -> str:
    return re.sub(r"\d+", "", spelling(heading))
