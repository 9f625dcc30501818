"""The Self-test button: known answers through the real chain of VBA, Python and cells."""

import platform
from collections.abc import Iterator
from datetime import datetime
from functools import partial

from xladdin.core.folders import documents_folder
from xladdin.core.version import VERSION
from xladdin.excel import xlsx
from xladdin.excel.canvas import Fill, area_of
from xladdin.excel.functions import FUNCTIONS
from xladdin.excel.functions.declaration import CACHE
from xladdin.excel.ribbon import native
from xladdin.excel.ribbon.cells import Area, LiveSheet
from xladdin.excel.ribbon.live import LiveBook
from xladdin.excel.ribbon.session import Session
from xladdin.excel.sheets import self_test as sheet
from xladdin.excel.sheets.self_test import Check
from xladdin.jobs.context import Context
from xladdin.jobs.generate import known_run

_DIGITS_SHOWN = 16


def self_test(session: Session) -> None:
    now = datetime.now()
    checks = session.compute(partial(list, _files(session.context)))
    path = documents_folder() / f"Self-test {now:%Y-%m-%d}.xlsx"
    with session.new_book(path, xlsx.content([sheet.build()])) as book:
        checks += _cells(book)
        if not native.ON_MAC:
            checks += _functions(session, book.sheet(sheet.NAME))
        setting = {
            "When": f"{now:%Y-%m-%d %H:%M}",
            "xladdin": VERSION,
            "Excel": str(session.app.version),
            "Computer": f"{platform.platform()}, Python {platform.python_version()}",
        }
        with book.writing(sheet.fills(checks, setting)):
            pass


def _files(context: Context) -> Iterator[Check]:
    for name, digest in known_run.our_digests(context).items():
        real, ours = (text[:_DIGITS_SHOWN] + "..." for text in (known_run.DIGESTS[name], digest))
        yield Check(f"SHA-256 of {name}, 200 scenarios from 201312", known_run.SOURCE, real, ours)


def _cells(book: LiveBook) -> list[Check]:
    """Values must come back from cells as they were written, in any language of Excel."""
    values: dict[str, float | str] = {
        "A number keeps every digit in a cell": 0.03906178528148135,
        "Text keeps its leading zeros": "007",
        "Text never becomes a formula": "=1+1",
    }
    area = area_of(sheet.found_cell(0), len(values))
    with book.writing([Fill(sheet.NAME, area, [[value] for value in values.values()])]):
        found = book.sheet(sheet.NAME).read(Area.at(area))
    return [
        Check(what, "As written", value, row[0])
        for (what, value), row in zip(values.items(), found, strict=True)
    ]


def _functions(session: Session, live: LiveSheet) -> list[Check]:
    session.say("Trying each worksheet function")
    CACHE.clear()
    checks = {}
    for name, function in FUNCTIONS.items():
        # Compiling and computing are done here, where Esc can be answered.
        session.compute(function.example_result)
        example = function.example
        formula = f"=INDEX({function.example_call},{example.row},{example.column})"
        checks[formula] = Check(name, example.source, example.known, None, example.tolerance)
    checks["=AIRG_MRP(201313)"] = Check(
        "Bad input gives an Excel error", "By design", "#VALUE!", None
    )
    for index, formula in enumerate(checks):
        session.check()
        live.enter(Area(sheet.found_cell(index), sheet.found_cell(index)), [[formula]])
    if session.app.calculation == "manual":
        session.app.calculate()
    found = live.read(Area(sheet.found_cell(0), sheet.found_cell(len(checks) - 1)))
    return [check._replace(found=row[0]) for check, row in zip(checks.values(), found, strict=True)]
