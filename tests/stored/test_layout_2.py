"""A workbook of layout 2 and an output folder, as release 0.1.0 left them. Never rewrite them."""

import shutil
from pathlib import Path

import pytest

import xladdin
from tests.stored.test_format_1 import STORED as FIRST
from tests.stored.test_format_1 import close_to
from tests.support.commands import summary_of

STORED = Path(__file__).with_name("layout-2")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("job", "figure", "expected"),
    [
        (
            "generate",
            lambda run: run["files"]["UST.csv"],
            "c99e2dfc7835afac5629fd43300958740f951efde820d246197648407dafc53d",
        ),
        (
            "reserve",
            lambda run: [run["cte70"], run["comparison"][1]["second"]],
            close_to([25344114.496251956, 25323214.35862696]),
        ),
        ("estimate", lambda run: run["cte"], close_to(5315.5679404105485)),
        ("reduce", lambda run: run["report"][0]["full"], close_to(114602.34625195613)),
        ("price", lambda run: run["values"]["mixed"]["value"], close_to(108.46955081546426)),
    ],
)
def test_the_workbook(tmp_path, job, figure, expected):
    book = shutil.copy(STORED / "book.xlsx", tmp_path)
    shutil.copy(FIRST / "output/scenarios.parquet", tmp_path)
    assert figure(summary_of("run", book, "--job", job)) == expected


@pytest.mark.parametrize("folder", [FIRST / "output", STORED / "output"], ids=["first", "second"])
def test_the_output_folders_can_be_verified(folder):
    assert xladdin.verify(folder, inputs=FIRST).findings == []


def test_stored_picks_are_known_to_be_of_their_scenarios():
    picks = STORED / "output/picks.csv"
    assert len(xladdin.generate(202512, 1, count=600, picks=picks)) == 20
    with pytest.warns(xladdin.InputWarning, match="of other scenarios"):
        xladdin.generate(202512, 1, picks=picks)


def test_fans_keep_the_months_at_which_stored_reductions_are_verified():
    picks = xladdin.reduce(xladdin.generate(202512, 20, count=50), 10, "forward", tolerance=1)
    assert picks.tables["fans"]["time"][:31] == [month / 12 for month in range(0, 241, 8)]
