import shutil
import tomllib
from pathlib import Path

import pytest

from tests.docs import pages
from tests.docs.pages import ROOT, TUTORIAL
from tests.support.books import Cells
from tests.support.commands import xladdin_cli

WITH_COMMANDS = [
    page
    for page in sorted((ROOT / "docs").glob("*.md"))
    if page.name != "tutorial.md" and "```console" in page.read_text(encoding="utf-8")
]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A copy of the tutorial's files, as the current folder. The tutorial adds 530 MB to it."""
    (folder := tmp_path / "tutorial").mkdir()
    with monkeypatch.context() as patch:
        patch.chdir(folder)
        pages.copy_tutorial_here()
        yield folder
    shutil.rmtree(folder)


def test_only_times_and_marked_gaps_may_differ():
    assert pages.shows("a\n...\nd in 1.0 ms\n", "a\nb\nc\nd in 25.3 ms\n")
    assert not pages.shows("a\nd\n", "a\nb\nd\n")
    assert not pages.shows("...\nCTE70 1,000\n", "a\nCTE70 1,001\n")
    assert not pages.shows("a\n", "a\nWarning: b\n")


@pytest.mark.slow
@pytest.mark.parametrize("page", WITH_COMMANDS, ids=lambda page: page.stem)
def test_a_page_shows_what_its_commands_print(page, folder):
    faults = pages.follow(page)
    assert not faults, "\n".join(faults)


@pytest.mark.slow
def test_the_tutorial_is_true_and_builds_the_basis_that_other_pages_use(folder):
    faults = pages.follow(ROOT / "docs/tutorial.md")
    assert not faults, "\n".join(faults)
    built, shipped = (
        tomllib.loads(Path(name).read_text()) for name in ("my-basis.toml", TUTORIAL / "basis.toml")
    )
    assert built == shipped | {"guardrail_spread": 0.008, "standard_projection": {}, "capital": {}}


@pytest.mark.slow
def test_the_demo_runs_every_job_and_prints_what_the_readme_shows(folder):
    (excerpt,) = (text for _, kind, text in pages.blocks(ROOT / "README.md") if kind == "text")
    result = xladdin_cli("demo")
    assert result.exit_code == 0, result.stderr
    assert pages.shows(excerpt, result.stdout.replace("\\", "/")), result.stdout
    lines = result.stdout.splitlines()
    headings = [lines[row - 1] for row, line in enumerate(lines) if set(line) == {"-"}]
    buttons = ["Generate", "Reserve", "Fair value", "Quick estimate", "Reduce", "Price"]
    assert [heading.partition(":")[0] for heading in headings] == buttons
    summary = Cells(folder / "xladdin-demo/results.xlsx").grid("Summary")
    verdicts = [value for row in summary.rows for value in row]
    assert (verdicts.count("Met"), verdicts.count("Not met")) == (22, 0)
