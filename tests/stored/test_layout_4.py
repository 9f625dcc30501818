"""A workbook of layout 4, which keeps active rows and ties to a ledger. Never rewrite it."""

import shutil
from pathlib import Path

from tests.stored.test_format_1 import close_to
from tests.support.books import Cells
from tests.support.commands import summary_of

STORED = Path(__file__).with_name("layout-4")


def test_the_workbook(tmp_path):
    run = summary_of("run", shutil.copy(STORED / "book.xlsx", tmp_path), "--job", "reserve")
    assert [run["cash_value"], run["cte70"]] == close_to([383_000, 413549.64606990904])
    assert Cells(run["workbook"]).beside("Reserve Totals", "Not kept").startswith("2 rows")
