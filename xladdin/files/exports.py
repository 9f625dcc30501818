"""What Prophet and SQL tools write around a table. Those lines are blanked, so rows keep their
numbers."""

import re
from typing import NamedTuple

from xladdin.core.errors import Problem
from xladdin.files.grid import StatedRows

_ENDS = 20_000
_PROPHET_HEADINGS = re.compile(r'^"?!\d*"?(?=[,;\t])', re.MULTILINE)
_PROPHET_ROW = re.compile(r'^"?\*"?(?=[,;\t])', re.MULTILINE)
_NOT_PROPHET_ROW = re.compile(r'\n(?!"?\*"?[,;\t])(.+)')
_PROPHET_OWN = re.compile(r'"?(&|##\w+##|VARIABLE_TYPES)|\W*$')
_NUMLINES = re.compile(r"^\W?NUMLINES\W+(\d{1,18})", re.MULTILINE | re.IGNORECASE)
_RULE = re.compile(r'^(?=.*--)[-+|,;:" \t]+$', re.MULTILINE)
_ROW_WITH_A_NUMBER = re.compile(r'(^|[|,;\t])[" ]*-?[\d.]+[" ]*($|[|,;\t])')
_PADDING = re.compile(r"(?<=\S) +(?=[|,;\t\n])")
_FOOTER = re.compile(
    r'^[" ]*\(?(\d{1,18}) (?:rows?|row\(s\)|record\(s\))(?: affected| selected| in set.*)?\)?\.?'
    r'[\s",;]*(?:Completion time:.*[\s",;]*)?\Z',
    re.MULTILINE,
)


class Export(NamedTuple):
    text: str
    stated_rows: StatedRows | None = None
    warnings: tuple[Problem, ...] = ()


def bare_table(text: str, source: str) -> Export:
    headings = _PROPHET_HEADINGS.search(text, 0, _ENDS)
    if headings and (_PROPHET_ROW.search(text, 0, 2 * _ENDS) or _NUMLINES.search(text, 0, _ENDS)):
        return _prophet(text[: headings.start()], text[headings.end() :], source)
    stated = None
    if footer := _FOOTER.search(text, max(len(text) - _ENDS, 0)):
        text, stated = text[: footer.start()], StatedRows(int(footer[1]), "Its footer")
    rule = _RULE.search(text, 0, _ENDS)
    # Below a row of data, dashes could be missing values.
    if rule and not _ROW_WITH_A_NUMBER.search(text[: rule.start()].rstrip().rpartition("\n")[2]):
        # Some tools draw it again on each page, or below the table.
        text = text.replace(f"\n{rule[0]}\n", "\n\n").removeprefix(rule[0]).removesuffix(rule[0])
        text = _PADDING.sub("", text)
    return Export(text, stated)


def _prophet(titles: str, table: str, source: str) -> Export:
    """In a model point file, only the lines that start with * are data."""
    count = _NUMLINES.search(titles)
    others = [line for line in _NOT_PROPHET_ROW.finditer(table) if not _PROPHET_OWN.match(line[1])]
    warnings = []
    if others:
        row = titles.count("\n") + table.count("\n", 0, others[0].end()) + 1
        more = f" and {len(others) - 1:,} more" * (len(others) > 1)
        message = f"Only rows that start with * are read, which leaves out row {row}{more}."
        warnings.append(Problem(source, message))
    table = _PROPHET_ROW.sub("", _NOT_PROPHET_ROW.sub("\n", table))
    stated = StatedRows(int(count[1]), "NUMLINES") if count else None
    return Export(titles + table, stated, tuple(warnings))
