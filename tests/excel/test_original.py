import pytest

from tests.support import real_run
from tests.support.books import GENERATOR, Cells, edit
from tests.support.commands import refusal_of, summary_of
from tests.support.original import write_original
from xladdin.files.treasury import shipped_history


@pytest.mark.slow
def test_an_imported_airg_repeats_its_own_run(tmp_path, template):
    original, book = write_original(tmp_path / "airg.xls", template), tmp_path / "new.xlsx"
    warning, example = summary_of("new", book, "--from", original)["warnings"]
    assert "made-up contracts and assumptions. Replace them" in example
    assert "these defaults were taken" in warning
    assert "2015 soft cap was chosen because this is version 7.1.201406" in warning
    cells = Cells(book)
    assert cells[GENERATOR, "C21"] == "C:\\Scenarios\\"
    assert cells["Single Scenario", "F16"] == 1389
    assert cells["Historical Curves", "C2"] == len(shipped_history().curves)
    summary_of(
        "run", edit(book, {GENERATOR: {"I6": "Subset of 200"}}), "--folder", tmp_path / "out"
    )
    assert real_run.digests_in(tmp_path / "out") == real_run.DIGESTS


@pytest.mark.slow
def test_an_original_runs_as_it_is(tmp_path, template):
    original = write_original(tmp_path / "airg.xls", template, C19=1, F23="_x", I19=4)
    summary = summary_of("run", original, "--folder", tmp_path / "out")
    assert (summary["scenarios"], summary["mrp"]) == (10_000, 0.0425)
    assert (tmp_path / "out/US_x.csv").read_text().split(",")[1][-5] == "."


@pytest.mark.parametrize(
    ("title", "form"), [("Version 7.1.202105", "2016 and later"), (None, "2015 and before")]
)
@pytest.mark.slow
def test_the_soft_cap_follows_the_release(tmp_path, template, title, form):
    original = write_original(tmp_path / "airg.xls", template, B1=title)
    summary_of("new", tmp_path / "new.xlsx", "--from", original)
    assert Cells(tmp_path / "new.xlsx")[GENERATOR, "I16"] == form


def test_an_error_cell_is_not_taken_for_a_blank(tmp_path, template):
    original = write_original(tmp_path / "airg.xls", template, C19="#N/A")
    assert '!C19: "#N/A" is an Excel error' in refusal_of(
        "new", tmp_path / "b.xlsx", "--from", original
    )
    assert not (tmp_path / "b.xlsx").exists()
