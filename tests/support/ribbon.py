"""A user at the ribbon, in the fake Excel."""

import xlwings as xw

from tests.support import com_server, fake_excel
from xladdin.excel.ribbon.buttons import press


def to_16_digits(cells):
    """XlsxWriter writes no more."""
    return {at: f"{x:.16g}" if isinstance(x, float) else repr(x) for at, x in cells.items()}


class Excel:
    def __init__(self, path, mac=False):
        fake_excel.install()
        self.app = fake_excel.App(com_server.evaluate, mac)
        self.book = self.app.books.open(path)

    def __getitem__(self, sheet):
        return self.book._sheet(sheet)

    def press(self, button, chosen=""):
        """Press a button, check that Excel's settings survive, and give the one message, if any."""
        before = self.app._settings()
        self.app._calls.clear()
        xw.Book(impl=self.book).set_mock_caller()
        press(button, str(chosen).encode("utf-16-be").hex())
        assert self.app._settings() == before
        assert len(self.app._alerts) <= 1
        return self.app._alerts.pop()[1] if self.app._alerts else None

    def calls(self, name):
        return [value for called, value in self.app._calls if called == name]

    def assert_equals_saved(self, path, sheets):
        """These sheets hold what a saved workbook's do."""
        saved = Excel(path)
        for sheet in sheets:
            assert to_16_digits(self[sheet]._cells) == to_16_digits(saved[sheet]._cells), sheet
