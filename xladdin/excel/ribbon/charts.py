"""Fitting an open workbook's charts to new results, which stand even if Excel refuses."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from xladdin.excel.canvas import Sheet
from xladdin.excel.ribbon import native

if TYPE_CHECKING:
    import xlwings as xw

_STALE_HORIZON = "The charts on {} may still end at an earlier run's horizon."
_STALE_FORMAT = "The charts on {} may keep an earlier run's number format. Set it with Format Axis."


def fit(book: "xw.Book", sheets: Mapping[str, Sheet]) -> Iterator[str]:
    """Fit the charts of these filled sheets, and give a note for each refusal."""
    for step, stale in ((_end_at_horizon, _STALE_HORIZON), (_change_format, _STALE_FORMAT)):
        for name, sheet in sheets.items():
            try:
                step(book.sheets[name], sheet)
            except Exception as error:
                # The refusal has a different type on each platform.
                yield f"{stale.format(name)} ({native.words_of(error)})"


def _end_at_horizon(page: "xw.Sheet", sheet: Sheet) -> None:
    ends = {chart.name: end for chart in sheet.charts if (end := sheet.horizon(chart))}
    for drawn in page.charts if ends else ():
        if end := ends.get(drawn.name):
            drawn.category_axis.maximum_scale = end


def _change_format(page: "xw.Sheet", sheet: Sheet) -> None:
    """Only to or from a percentage: Excel reads a format in its own language, and may refuse."""
    wanted = {c.name: c.y_format for c in sheet.charts if c.varies and sheet.horizon(c)}
    for drawn in page.charts if wanted else ():
        if text := wanted.get(drawn.name):
            axis = drawn.value_axis
            if ("%" in text) != ("%" in str(axis.number_format)):
                axis.number_format = text
