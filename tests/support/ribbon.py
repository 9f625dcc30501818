"""A user at the ribbon, in the model of Excel."""

import xlwings as xw

from tests.support import com_server, pywin32
from tests.support.excel_model import Application
from xladdin.excel.ribbon.buttons import press


def to_16_digits(cells):
    """XlsxWriter writes no more."""
    return {at: f"{x:.16g}" if isinstance(x, float) else repr(x) for at, x in cells.items()}


class Excel:
    def __init__(self, path, mac=False, spills=True):
        self.app, self._mac = Application(com_server.evaluate, spills), mac
        self.book = self.app.Workbooks.Open(path)

    def __getitem__(self, sheet):
        return self.book._sheet(sheet)

    def press(self, button, chosen=""):
        """Press a button and give its message, if any. Excel must be let go of, as it was found."""
        server, before = pywin32.server(), self.app._settings()
        self.app._calls.clear()
        if self._mac:
            message = self._press_on_a_mac(button, str(chosen))
        else:
            message, _ = server.Press(button, str(chosen), pywin32.Reference(self.book, self.app))
            assert not [held for held in pywin32.HELD if held._app is self.app]
            assert pywin32.ALERTS == []
        assert self.app._settings() == before
        return message or None

    def _press_on_a_mac(self, button, chosen):
        xw.Book(
            impl=xw._xlwindows.Book(pywin32.Reference(self.book, self.app, True))
        ).set_mock_caller()
        press(button, chosen.encode("utf-16-be").hex())
        assert len(pywin32.ALERTS) <= 1
        return pywin32.ALERTS and pywin32.ALERTS.pop()

    def fails(self, button, words):
        """The button says this, and leaves every sheet as it was."""
        before = self.book._contents()
        assert words in self.press(button)
        assert self.book._contents() == before
        assert self.app._books == [self.book]

    def calls(self, name):
        return [value for called, value in self.app._calls if called == name]

    def assert_equals_saved(self, path, sheets):
        """These sheets hold what a saved workbook's do."""
        saved = Excel(path)
        for sheet in sheets:
            assert to_16_digits(self[sheet]._cells) == to_16_digits(saved[sheet]._cells), sheet
