"""Output folders and a workbook, as release 0.2.0 left them. Never write them again.

`riders` has every kind of rider and a standard projection. The bases of `open-ended` give no years,
and its GLWB says that it is withdrawing, which that release read only for a standard projection.
"""

import json
import shutil
from pathlib import Path

import pytest

import xladdin
from tests.stored.test_format_1 import close_to
from tests.support.commands import summary_of

STORED = Path(__file__).with_name("release-0.2.0")


@pytest.mark.parametrize(
    ("folder", "jobs"),
    [
        ("riders/output", ["reduce", "reserve"]),
        ("riders/book-output", ["reserve"]),
        ("glwb-maturity/output", ["reserve"]),  # its 25 years end at the maturity
        ("open-ended/output", ["reduce", "reserve"]),
        ("open-ended/death-output", ["reduce", "reserve"]),
    ],
)
def test_a_folder_that_no_correction_touches(folder, jobs):
    verification = xladdin.verify(STORED / folder)
    assert verification.findings == []
    assert [(run.job, run.version) for run in verification.runs] == [(job, "0.2.0") for job in jobs]


def test_a_glwb_that_was_stopped_at_its_maturity_is_a_corrected_result():
    findings = xladdin.verify(STORED / "glwb-maturity/output-45").findings
    assert findings[-1].startswith("The releases differ: the run was by xladdin 0.2.0, and")
    assert not [finding for finding in findings if "has changed" in finding]


def test_the_workbook(tmp_path):
    stored = json.loads((STORED / "riders/book-output/run.json").read_text())["summary"]
    run = summary_of("run", shutil.copy(STORED / "riders/book.xlsx", tmp_path), "--job", "reserve")
    for name in ("cte70", "guardrail_cte70", "prescribed_cte70", "aggregate_reserve", "c3"):
        assert run[name] == close_to(stored[name])
