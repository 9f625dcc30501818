"""A user at the ribbon, in the model of Excel."""

import xlwings as xw

from tests.support import com_server, pywin32
from tests.support.excel_model import Application
from tests.support.recalculation import recalculate
from xladdin.excel.ribbon.buttons import Outcome, press


def to_16_digits(cells):
    """XlsxWriter writes no more."""
    return {at: f"{x:.16g}" if isinstance(x, float) else repr(x) for at, x in cells.items()}


class Excel:
    def __init__(self, path, mac=False, spills=True):
        self.app, self._mac = Application(com_server.evaluate, spills), mac
        self.book = self.app.Workbooks.Open(path)

    def __getitem__(self, sheet):
        return self.book._sheet(sheet)

    def press(self, button, chosen="", answer=None):
        """Press a button and give its message, if any. Excel must be let go of, as it was found.

        It must ask a question just if there is an `answer` to give. That is kept as `question`.
        """
        recalculate(self.book)
        server, before = pywin32.server(), self.app._settings()
        self.app._calls.clear()
        self.question = None
        if self._mac:
            message = self._press_on_a_mac(button, str(chosen), answer)
        else:
            message, outcome = server.Press(button, str(chosen), self._reference(), False)
            if outcome == Outcome.ASKS:
                self.question, message = message, None
                if answer == "Yes":
                    message, _ = server.Press(button, str(chosen), self._reference(), True)
            assert not [held for held in pywin32.HELD if held._app is self.app]
            assert pywin32.ALERTS == []
        assert bool(self.question) == bool(answer), self.question
        assert self.app._settings() == before
        recalculate(self.book)
        return message or None

    def _reference(self, *on_a_mac):
        return pywin32.Reference(self.book, self.app, *on_a_mac)

    def _press_on_a_mac(self, button, chosen, answer):
        xw.Book(impl=xw._xlwindows.Book(self._reference(True))).set_mock_caller()
        pywin32.ANSWERS[:] = [answer]
        press(button, chosen.encode("utf-16-be").hex())
        if not pywin32.ANSWERS:
            self.question = pywin32.ALERTS.pop(0)
        assert len(pywin32.ALERTS) <= 1
        return pywin32.ALERTS and pywin32.ALERTS.pop()

    def fails(self, button, words):
        """The button says this, and leaves every sheet as it was, but to link one that it shows."""
        recalculate(self.book)
        before, shown = self.book._contents(), self.shown()
        message = self.press(button)
        assert words in message, message
        after = self.book._contents()
        if self.shown() != shown:
            del before["Contents"], after["Contents"]
        assert after == before
        assert self.app._books == [self.book]

    def shown(self):
        return {sheet._name for sheet in self.book._sheets if sheet._is_shown}

    def calls(self, name):
        return [value for called, value in self.app._calls if called == name]

    def assert_equals_saved(self, path, sheets):
        """These sheets hold what a saved workbook's do."""
        saved = Excel(path)
        for sheet in sheets:
            assert to_16_digits(self[sheet]._cells) == to_16_digits(saved[sheet]._cells), sheet
