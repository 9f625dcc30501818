"""guided's picks keep the market's percentiles, or the run says that they do not."""

import json

import pytest

import xladdin
from tests.reduction.cases import BASIS, percentile_gap
from tests.reserves.samples import synthetic_block
from xladdin.jobs.reduce import picking
from xladdin.reduction.guided import guided


def test_picks_that_miss_are_named_with_their_gap():
    scenarios = xladdin.generate(202512, 10, count=400)
    with pytest.warns(xladdin.InputWarning, match="miss a percentile") as said:
        picks = xladdin.reduce(
            scenarios, 12, inforce=synthetic_block(9), basis=BASIS | {"years": 10}
        )
    gap = percentile_gap(scenarios, picks)
    assert picks.details["percentile_gap"] == pytest.approx(gap)
    assert f"by {gap:.3f} in probability" in str(said[-1].message)


@pytest.mark.slow
def test_picks_that_missed_are_balanced_again_but_a_stored_run_still_verifies(
    tmp_path, monkeypatch
):
    block = synthetic_block(300, seed=207, moneyness=0.6, ages=(60, 85), funds=["US"])
    scenarios, basis = xladdin.generate(202503, 40), BASIS | {"mortality": "iam2012", "years": 40}
    assert (
        percentile_gap(scenarios, xladdin.reduce(scenarios, 200, inforce=block, basis=basis))
        <= 0.02
    )

    with monkeypatch.context() as earlier:
        earlier.setattr(
            picking, "guided", lambda guide, size: guided(guide._replace(retries=0), size)
        )
        earlier.setattr("xladdin.files.run_record.VERSION", "0.2.0")
        picks = xladdin.reduce(scenarios, 200, inforce=block, basis=basis, out=tmp_path)
    assert percentile_gap(scenarios, picks) > 0.02
    assert json.loads((tmp_path / "run.json").read_text())["version"] == "0.2.0"
    assert xladdin.verify(tmp_path).findings == []
