"""What xlwings does not wrap, in Excel's own terms: COM on Windows, and AppleScript on a Mac."""

import re
import sys
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import xlwings as xw

ON_MAC = sys.platform == "darwin"


def ask(api: Any, name: str) -> Any:
    """A property by its name in VBA. Where a range's cells differ, it is neither True nor False."""
    if ON_MAC:
        return getattr(api, re.sub(r"\B(?=[A-Z])", "_", name).lower()).get()
    return getattr(api, name)


def full_name(book: "xw.Book") -> str:
    """A path, a web address, or an unsaved workbook's name. xlwings' own may fail on an address."""
    return str(ask(book.api, "FullName"))


def counts_from_1904(book: "xw.Book") -> bool:
    return bool(book.api.date_1904.get() if ON_MAC else book.api.Date1904)


def show_all_rows(page: "xw.Sheet") -> None:
    """Clear the criteria of each table's filter, and then of the sheet's own."""
    for table in page.tables:
        if table.show_autofilter and ON_MAC:
            if table.api.autofilter_object.autofiltermode.get():
                table.api.autofilter_object.show_all()
        elif table.show_autofilter and table.api.AutoFilter.FilterMode:
            table.api.AutoFilter.ShowAllData()
    if ask(page.api, "FilterMode"):
        (page.api.show_all_data if ON_MAC else page.api.ShowAllData)()


def mark_saved(book: "xw.Book") -> None:
    """Let a workbook close without a question."""
    if ON_MAC:
        book.api.saved.set(True)
    else:
        book.api.Saved = True


def words_of(refusal: Exception) -> object:
    """COM keeps Excel's own words in its details."""
    details = getattr(refusal, "excepinfo", None)
    return (details and details[2]) or refusal
