import doctest
from pathlib import Path

import nbformat
import pytest
from matplotlib import pyplot

from tests.support.notebooks import outputs_of

ROOT = Path(__file__).parents[2]


@pytest.fixture
def tour():
    return nbformat.read(ROOT / "examples" / "tour.ipynb", as_version=4)


def test_the_tour_is_stored_without_outputs(tour):
    nbformat.validate(tour)
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in tour.cells)


@pytest.mark.slow
def test_the_tour_shows_its_tables_and_plots(tour, tmp_path, monkeypatch):
    monkeypatch.delenv("MPLBACKEND", raising=False)
    outputs = [output for cell in outputs_of(tour, tmp_path) for output in cell]
    shown = [output.data for output in outputs if "data" in output]
    tables = "".join(data.get("text/html", "") for data in shown)
    for name in ("ScenarioSet", "Basis", "Reserve", "FairValue", "Picks", "Estimate", "Price"):
        assert f'<caption style="text-align: left">{name}' in tables
    assert sum("image/png" in data for data in shown) == 7
    (warning,) = (output.text for output in outputs if "Warning" in output.get("text", ""))
    assert (warning.count("Warning"), "miss a percentile" in warning) == (1, True)


def test_the_python_page_is_true():
    # A code block's closing fence would be taken for output.
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8").replace("```", "")
    examples = doctest.DocTestParser().get_doctest(page, {}, "python.md", None, 0)
    pyplot.switch_backend("agg")
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    pyplot.close("all")
    assert attempted
    assert not failed
