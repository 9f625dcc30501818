import runpy
import shutil
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_the_manual_lists_the_columns_as_they_are_declared(tmp_path):
    copy = Path(shutil.copy(ROOT / "docs/columns.md", tmp_path))
    runpy.run_path(str(ROOT / "workbook/build.py"))["update_columns"](copy)
    assert copy.read_text() == (ROOT / "docs/columns.md").read_text()
