"""A workbook of layout 3, with products and a statutory basis. Never rewrite it."""

import shutil
from pathlib import Path

from tests.stored.test_format_1 import close_to
from tests.support.commands import summary_of

STORED = Path(__file__).with_name("layout-3")


def test_the_workbook(tmp_path):
    run = summary_of("run", shutil.copy(STORED / "book.xlsx", tmp_path), "--job", "reserve")
    found = [run[name] for name in ("cte70", "prescribed_cte70", "reported_reserve", "c3")]
    assert found == close_to(
        [263469.827588692, 256292.29313836808, 262569.827588692, 5577.784115941149]
    )
