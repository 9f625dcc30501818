"""Slips in the generator's inputs, from Python. The workbook's own are in tests/excel."""

import re

import numpy as np
import pytest

import xladdin
from tests.meanings.conftest import heard
from tests.reserves.samples import EXAMPLE
from tests.support.commands import refusal_of, summary_of, xladdin_cli
from tests.support.quarters import DECEMBER, months_to_december
from xladdin.core.names import TENOR_LABELS
from xladdin.files.treasury import shipped_history
from xladdin.jobs.scenarios import yield_checks

SHIPPED = shipped_history()
LAST_YEARS = SHIPPED.curve(202512).tolist()
RECENT, SMALL = range(202501, 202513), SHIPPED.curve(202506) / 100
HEADINGS = ["year", "month", *TENOR_LABELS]


def warnings_of(start=202612, **inputs):
    given = {"years": 1, "count": 3, "curve": DECEMBER, **inputs}
    return heard(xladdin.generate, start, **given)[1]


def history_with(changes):
    return [HEADINGS, *([*divmod(month, 100), *curve] for month, curve in changes.items())]


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        (
            {"curve": LAST_YEARS},
            "curve: This is the curve of 202512, and the start month is 202612",
        ),
        ({"curve": [0.037, 0.036, *LAST_YEARS[2:]]}, "the curve of 202512 at 8 of its ten tenors"),
        ({"start": 202603, "curve": LAST_YEARS}, "differs from .* It is the curve of 202512"),
        (
            {"curve": np.divide(DECEMBER, 100)},
            r"0\.0509% is far from the 5\.28% of 202607.* 0\.0509\.",
        ),
        ({"curve": DECEMBER[::-1]}, "upside down"),
        ({"curve": [*DECEMBER[:3], 0.0305, *DECEMBER[4:]]}, r"curve\[3\]: The 2y yield of 3\.05%"),
        ({"mrp": 0.0004}, r"mrp: An MRP of 0\.04% is far from the history's 4\.25%\. For 4%"),
        ({"mrp": 0.085}, r"An MRP of 8\.5% is far .* Is it a typing slip"),
        ({"start": 202703}, r"Add every month from 202608 to 202612, .* Par Yield .* for 2026\."),
        ({"parameters": {"rates": {"Tau2": 0.0001}}}, r"spread_target: .* 1/100 of the Academy's"),
        ({"parameters": {"us": {"C": 0.9}}}, r"us\.drift_quadratic: 0\.9 is the negative of"),
        ({"parameters": {"rates": {"Beta1": 0.0509}}}, "10 times the Academy's 0.00509"),
        (
            {"history": history_with({202003: SHIPPED.curve(202004)})},
            "202003 is the curve of 202004",
        ),
        (
            {"history": history_with({month: SHIPPED.curve(month) + 0.02 for month in RECENT})},
            r"your yields for 202501, 202502, 202503 and 9 more the MRP is 4\.75%, .* it is 4\.25%",
        ),
        (
            {"start": 202506, "curve": None, "history": history_with({202506: SMALL})},
            "202506, the yields are .* points from those that xladdin ships",
        ),
        (
            {"start": 202608, "curve": None, "history": history_with({202608: LAST_YEARS})},
            "This is the curve of 202512, and the start month is 202608",
        ),
    ],
)
def test_a_slip_gets_one_warning(inputs, words):
    (said,) = warnings_of(**inputs)
    assert re.search(words, said), said


@pytest.mark.parametrize(
    "inputs",
    [
        {},
        {"curve": np.add(DECEMBER, 0.01), "mrp": 0.055},
        {"start": 202703, "mrp": 0.0425},
        {
            "start": 202703,
            "history": [HEADINGS, *months_to_december()],
            "curve": np.add(DECEMBER, 0.003),
        },
        {"parameters": {"rates": {"Beta1": 0.02, "Sigma3": 0}, "us": {"A": 0.04}}},
    ],
)
def test_a_sound_run_gets_none(inputs):
    assert warnings_of(**inputs) == []


def test_the_months_that_a_warning_asks_for_are_those_that_a_refusal_does():
    (said,) = warnings_of(202703)
    with pytest.raises(xladdin.InputError, match=r"lacks 202608 to 202611\. Add every month from"):
        warnings_of(202703, history=[HEADINGS, months_to_december()[-1]])
    assert "202608 to 202612" in said


def test_no_real_quarter_is_taken_for_a_slip_of_the_one_before():
    curves = SHIPPED.curves[SHIPPED.months.index(199001) :]
    for before, now in zip(curves, curves[3:], strict=False):
        assert not yield_checks.is_far_curve(now, before)
        assert not yield_checks.is_reversed(now, before)
    for month in SHIPPED.months:
        assert not yield_checks.copy_from(SHIPPED, SHIPPED.curve(month), but=month)


def test_any_real_curve_at_a_hundredth_is_far():
    assert all(yield_checks.is_far_curve(curve / 100, curve) for curve in SHIPPED.curves)


def test_generate_warns_of_scenarios_that_a_reserve_refuses(tmp_path):
    wild = {"start": 202512, "count": 300, "parameters": {"rates": {"Tau3": 0.25}}}
    written = heard(xladdin.generate_files, tmp_path, **wild)[1]
    assert len(written) == len(heard(xladdin.generate, **wild)[1]) == 2
    assert all("A reserve may refuse" in words for words in written)
    assert any("wealth factor of -" in words for words in written)
    basis = ("--basis", EXAMPLE / "basis.toml", "--out", tmp_path / "reserve")
    assert "out of range" in refusal_of(
        "reserve", EXAMPLE / "inforce.csv", *basis, "--scenarios", tmp_path
    )


def test_too_few_digits(tmp_path):
    (said,) = heard(xladdin.generate_files, tmp_path, start=202512, count=1, digits=2)[1]
    assert (
        said == "digits: Yields are decimals, so at 2 digits a yield of 4.786% is written as 5.0%."
    )


def test_a_subset_gets_its_figures_and_no_verdict(tmp_path):
    command = ("generate", "--start", 202512, "--set", 200, "--years", 5, "--out", tmp_path / "s")
    assert "Calibration  No verdict" in xladdin_cli(*command).stdout
    points = summary_of(*command)["calibration"]
    assert {tuple(point) for point in points} == {
        ("years", "percentile", "standard", "value", "met")
    }
    summary = ("summary", "--scenarios", tmp_path / "s", "--out", tmp_path / "summary")
    assert "No verdict" in xladdin_cli(*summary).stdout
    (tmp_path / "s/run.json").unlink()
    assert "No verdict" in xladdin_cli(*summary).stdout
    for chosen, is_judged in (({"set": 200}, False), ({"count": 200}, True)):
        table = xladdin.summarise(xladdin.generate(202512, 5, **chosen))._repr_html_()
        assert ("points met" in table, "No verdict" in table) == (is_judged, not is_judged)
