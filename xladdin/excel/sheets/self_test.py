"""Self-test: known answers beside what this installation gave, for a validator to file."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from xladdin.excel import styles
from xladdin.excel.canvas import Fill, Sheet, area_of
from xladdin.files.grid import Cell

NAME = "Self-test"
_FIRST = Cell.at("B10")
_ROWS = 60


class Check(NamedTuple):
    what: str
    source: str
    expected: float | str
    found: object
    tolerance: float = 0

    @property
    def passed(self) -> bool:
        if isinstance(self.expected, str) or not isinstance(self.found, float):
            return self.found == self.expected
        return abs(self.found - self.expected) <= self.tolerance


def found_cell(index: int) -> Cell:
    return _FIRST.moved(index, 3)


def build() -> Sheet:
    sheet = Sheet(NAME, holds_results=True, one_page=True)
    sheet.widths(A=2, B=46, C=22)
    sheet.width("D:E", 22, styles.RIGHT)
    sheet.width("F:G", 11, styles.RIGHT)
    sheet.title("xladdin self-test", "G")
    sheet.paint("B3:B7", styles.BOLD)
    sheet.put("C3", None, styles.BOLD)
    sheet.across(_FIRST.moved(-1), ["Check", "Known from"], styles.TEXT_HEADING)
    sheet.across(_FIRST.moved(-1, 2), ["Expected", "Found", "Tolerance", "Verdict"], styles.HEADING)
    for area in ("C3", area_of(_FIRST.moved(0, 5), _ROWS)):
        for word, colour in (("PASS", styles.GREEN), ("FAIL", styles.RED)):
            sheet.highlight(
                area, f'=LEFT({Cell.at(area)},4)="{word}"', {"font_color": colour, "bold": True}
            )
    return sheet


def fills(checks: Sequence[Check], setting: Mapping[str, str]) -> list[Fill]:
    failed = sum(not check.passed for check in checks)
    verdict = (
        f"FAIL: {failed} of {len(checks)} checks" if failed else f"PASS: all {len(checks)} checks"
    )
    rows = [[*check, "PASS" if check.passed else "FAIL"] for check in checks]
    return [
        Fill(NAME, "B3:C7", [["Result", verdict], *map(list, setting.items())]),
        Fill(NAME, area_of(_FIRST, _ROWS, 6), rows),
    ]
