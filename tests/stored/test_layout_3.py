"""A workbook of layout 3, with products and a statutory basis. Never rewrite it."""

import shutil
from pathlib import Path

from tests.stored.test_format_1 import close_to
from tests.support.commands import summary_of

STORED = Path(__file__).with_name("layout-3")


def test_the_workbook(tmp_path):
    run = summary_of("run", shutil.copy(STORED / "book.xlsx", tmp_path), "--job", "reserve")
    found = [run[name] for name in ("cte70", "prescribed_cte70", "reported_reserve", "c3")]
    # Two corrections touch it: some riders' accounts empty, and its phase-in of 900 is left off.
    # Release 0.2.0 gave 263,469.83, 256,292.29, 262,569.83 and 5,577.78.
    assert found == close_to(
        [263470.6134345471, 256292.53930692427, 263470.6134345471, 5400.319916870255]
    )
    assert "The phase-in is left off" in "".join(run["warnings"])
