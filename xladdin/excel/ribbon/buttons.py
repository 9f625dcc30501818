"""The buttons. Each is declared once here; the ribbon's XML, its VBA and its help follow."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from xladdin.core.errors import InputError, explain
from xladdin.excel.paths import require_local
from xladdin.excel.ribbon import actions
from xladdin.excel.ribbon.self_test import self_test
from xladdin.excel.ribbon.session import Question, Session
from xladdin.excel.ribbon.worker import Cancelled
from xladdin.files.ledger import new_ledger

if TYPE_CHECKING:
    import xlwings as xw

# VBA's MsgBox drops, in silence, whatever comes after about 1,024 characters.
_LONGEST_MESSAGE, _LONGEST_LINE = 970, 700
_MOST_LINES = 15


@dataclass(frozen=True)
class Button:
    """A button.

    Attributes:
        icon: The name of one of Office's own images.
        action: The Python to run; or the name of a VBA callback, for what Python cannot do.
        asks_for: The filter of a file dialog to show first.
    """

    label: str
    icon: str
    tip: str
    action: Callable[[Session], None] | str
    asks_for: str = ""

    @property
    def name(self) -> str:
        return self.label.lower().replace(" ", "_").replace("-", "_")


def _help(session: Session) -> None:
    actions.show_help({button.label: button.tip for button in BUTTONS.values()}, session)


GROUPS = {
    "Workbook": [
        Button(
            "New workbook",
            "FileNew",
            "Make a workbook that is filled in and ready to run, in Documents\\xladdin.",
            actions.new_workbook,
        ),
        Button(
            "Import AIRG",
            "ImportExcel",
            "Make a workbook with the inputs of an original AIRG, which is left as it is.",
            actions.import_airg,
            asks_for="Excel workbooks (*.xls*),*.xls*",
        ),
        Button(
            "More inputs",
            "SheetInsert",
            "Show the sheets for outside scenarios, a mapping, rules, a matrix and equations.",
            actions.more_inputs,
        ),
    ],
    "Generator": [
        Button(
            "Get curve",
            "ChartTypeLineInsertGallery",
            "Fill in the starting curve from the history, for the start month.",
            actions.get_curve,
        ),
        Button(
            "Update history",
            "ImportTextFile",
            "Add whole months from a file of daily yields: the US Treasury's, FRED's or H.15.",
            actions.update_history,
            asks_for="Treasury yields (*.csv;*.txt;*.xls*),*.csv;*.txt;*.xls*",
        ),
        Button(
            "Generate",
            "MacroPlay",
            "Write the scenario files, Summary and the chosen series; or summarise outside files.",
            partial(actions.run, "generate"),
        ),
        Button(
            "Single scenario",
            "FormulaEvaluate",
            "Fetch the draws of the scenario numbered on the sheet Single Scenario.",
            actions.show_single_scenario,
        ),
    ],
    "Reserves": [
        Button(
            "Check",
            "AutoSum",
            "Read the contracts and the basis, and show their control totals, with no projection.",
            actions.check,
        ),
        Button(
            "Reserve",
            "AccountingFormat",
            "Project the contracts on the scenarios, and report the CTE70 reserve.",
            partial(actions.run, "reserve"),
        ),
        Button(
            "Fair value",
            "PercentStyle",
            "Value the contracts' guarantees on risk-neutral paths, with their Greeks.",
            partial(actions.run, "value"),
        ),
        Button(
            "Quick estimate",
            "CalculateNow",
            "Estimate the VaR and CTE of one GMDB, by simulation and by two faster methods.",
            partial(actions.run, "estimate"),
        ),
    ],
    "Reduction": [
        Button(
            "Reduce",
            "Filter",
            "Pick some scenarios with weights, and show that they give the same answer as all.",
            partial(actions.run, "reduce"),
        ),
    ],
    "Pricing": [
        Button(
            "Price",
            "ChartInsert",
            "Value a variable annuity, with its fair fee and greeks if they are asked for.",
            partial(actions.run, "price"),
        ),
    ],
    "Formulas": [
        Button(
            "Register files",
            "HyperlinkInsert",
            "Choose scenario files for SCENARIO_SET, and put their key in the selected cell.",
            actions.register_files,
            asks_for="Scenarios (*.csv;*.parquet),*.csv;*.parquet,All files (*.*),*.*",
        ),
    ],
    "Support": [
        Button(
            "Open folder", "FileOpen", "Open this workbook's output folder.", actions.open_folder
        ),
        Button(
            "Self-test",
            "AcceptInvitation",
            "Check this installation against known answers, and save a sheet of the results.",
            self_test,
        ),
        Button(
            "Restart",
            "Refresh",
            "Stop Python. The next button or function starts it afresh.",
            "OnRestart",
        ),
        Button("Help", "Help", "Show the buttons and functions, with examples.", _help),
    ],
}

BUTTONS = {button.name: button for buttons in GROUPS.values() for button in buttons}


class Outcome(IntEnum):
    """Buttons.bas knows these numbers."""

    DONE = 0
    FAILED = 1
    ASKS = 2


class Reply(NamedTuple):
    """A button's closing message. Most buttons have nothing to say when all is well."""

    text: str
    outcome: Outcome = Outcome.DONE


def respond(name: str, book: "xw.Book", chosen: Path, is_agreed: bool = False) -> Reply:
    """Run a button on the active workbook. `is_agreed` is a Yes to what the last press asked."""
    button = BUTTONS[name]
    with new_ledger() as ledger:
        try:
            require_local(chosen)
            session = Session(book, chosen, is_agreed)
            with session.running(button.label):
                if callable(button.action):
                    button.action(session)
        except Cancelled:
            return Reply(f"Cancelled. {ledger.outcome('Nothing was changed.')}")
        except Question as question:
            return Reply(f"{_fitted([str(question), *session.notes])}\n\nGo on?", Outcome.ASKS)
        except Exception as error:
            said = ledger.with_changes(explain(error)).splitlines()
            problems = error.problems if isinstance(error, InputError) else said
            return Reply(_fitted(list(map(str, problems))), Outcome.FAILED)
    return Reply(_fitted(session.notes))


def _fitted(lines: list[str]) -> str:
    """As many whole lines as a message box can show, and how many are left."""
    shown = [line[:_LONGEST_LINE] for line in lines[:_MOST_LINES]]
    while len("\n".join(shown)) > _LONGEST_MESSAGE:
        shown.pop()
    more = [f"... and {len(lines) - len(shown):,} more"] * (len(shown) < len(lines))
    return "\n".join([*shown, *more])


def press(name: str, path: str = "") -> None:
    """What a Mac's VBA calls. It cannot wait for Python, so the message is shown from here.

    A chosen file's path is UTF-16 in hexadecimal, which no shell can misread.
    """
    from xladdin.excel.safe_xlwings import xlwings

    book = xlwings.Book.caller()
    chosen = Path(bytes.fromhex(path).decode("utf-16-be"))
    reply = respond(name, book, chosen)
    if reply.outcome is Outcome.ASKS:
        if book.app.alert(reply.text, "xladdin", buttons="yes_no") != "yes":
            return
        reply = respond(name, book, chosen, is_agreed=True)
    if reply.text:
        mode = "critical" if reply.outcome is Outcome.FAILED else "info"
        book.app.alert(reply.text, "xladdin", mode=mode)
