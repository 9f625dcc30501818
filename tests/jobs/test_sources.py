"""Every way in passes one gate, and leaves a true record."""

import json
import pickle
from dataclasses import replace

import numpy as np
import pytest

import xladdin
from tests.reserves.samples import FENG, synthetic_block
from tests.support.commands import summary_of
from xladdin.data import EXAMPLE_INFORCE
from xladdin.jobs.reserve import paths
from xladdin.jobs.scenarios.generated import Generated

BASIS = {"mortality": "iam2012", "years": 2, "lapse": [0.05]}
BLOCK = synthetic_block(20)
JOBS = {
    "reserve": lambda given: xladdin.reserve(BLOCK, given, BASIS),
    "summarise": xladdin.summarise,
    "reduce": lambda given: xladdin.reduce(given, 5),
    "significance": xladdin.significance,
    "calibration": xladdin.calibration,
}


@pytest.fixture
def made():
    return xladdin.generate(202512, 2, count=300)


def record_in(folder):
    return json.loads((folder / "run.json").read_text())


@pytest.mark.parametrize("job", JOBS.values(), ids=JOBS)
@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda s: {"rates": 100 * s.rates}, "Scenario 1 has a starting yield of 3.67"),
        (lambda s: {"numbers": s.numbers[:100]}, "scenarios.numbers: These must be 300 whole"),
        (lambda s: {"weights": s.weights[:100]}, "scenarios.weights: These must be 300 numbers"),
        (lambda s: {"rates": s.rates[:, :, :3]}, r"The shape is \(300, 25, 3\)"),
        (lambda s: {"funds": {"US": s.funds["US"][:, 1:]}}, r"US has the shape \(300, 24\)"),
        (lambda s: {"funds": {**s.funds, "USA": s.funds["US"]}}, "Did you mean US"),
        (lambda s: {"funds": s.funds | {"US": s.funds["US"] - 1}}, "US wealth factor of"),
        (lambda s: {"start": 2025}, "scenarios.start: 2025 is not a month"),
    ],
)
def test_a_set_built_by_hand_is_checked_by_every_job(made, job, change, words):
    if job is xladdin.significance and "wealth" in words:
        assert len(job(replace(made, **change(made)))) == 300  # it reads no fund
        return
    with pytest.raises(xladdin.InputError, match=words):
        job(replace(made, **change(made)))


def test_yields_in_per_cent_after_a_sound_start(made):
    made.rates[:, 1:] *= 100
    with pytest.raises(xladdin.InputError, match="has a UST_1y yield of"):
        JOBS["reserve"](made)


def test_a_stray_yield_is_doubted_once_and_a_missing_one_refused(made):
    made.rates[[70, 200], 5, 8] = 4.5
    with pytest.warns(xladdin.InputWarning, match="Scenario 71 has a UST_20y yield of 4.5") as said:
        xladdin.significance(made)
    assert len(said) == 1
    made.rates[250, 7, 8] = np.nan
    with pytest.raises(xladdin.InputError, match="Scenario 251 has a UST_20y yield of nan"):
        xladdin.significance(made)


def test_funds_given_as_index_levels_are_read_alike_by_every_job(made):
    levels = replace(made, funds=made.funds | {"US": 4096 * made.funds["US"]})
    with pytest.warns(xladdin.InputWarning, match="US does not start at 1"):
        assert xladdin.calibration(levels) == xladdin.calibration(made)


def test_a_tenor_that_was_not_read_is_refused(tmp_path):
    xladdin.generate_files(tmp_path, start=202512, years=1, count=5)
    with pytest.raises(
        xladdin.InputError, match=r"lacks UST_20y, which would be in rates\[:, :, 8"
    ):
        xladdin.significance(xladdin.read_scenarios(tmp_path, series=["UST_1y"]))


def test_taking_from_a_set_with_too_few_numbers(made):
    with pytest.raises(xladdin.InputError, match="300 whole numbers"):
        replace(made, numbers=made.numbers[:100]).take([1, 2])


def test_picks_of_other_scenarios_are_doubted_by_every_way_in(made, tmp_path):
    picks = xladdin.reduce(made, 5, report="none", out=tmp_path / "picks")
    file, other = tmp_path / "picks/picks.csv", xladdin.generate(202512, 2, count=300, seed=2)
    xladdin.generate_files(tmp_path / "set", start=202512, years=2, count=300)
    for use in (
        lambda: picks.of(other),
        lambda: xladdin.generate(202512, 2, picks=picks),
        lambda: xladdin.generate(202512, 2, picks=file),
        lambda: xladdin.generate_files(tmp_path / "out", start=202512, years=1, picks=file),
        lambda: xladdin.read_scenarios(tmp_path / "set", picks=file),
    ):
        with pytest.warns(xladdin.InputWarning, match="of other scenarios. 300 scenarios") as said:
            use()
        assert said[0].filename == __file__
    for command in (["summary"], ["reduce", "--size", 5]):
        options = ("--start", 202512, "--years", 2, "--picks", file, "--out", tmp_path / "cli")
        assert "of other scenarios" in summary_of(*command, *options)["warnings"][0]
        assert summary_of(*command, *options, "--count", 300)["warnings"] == []
    assert len(picks.of(made)) == len(xladdin.generate(202512, 2, count=300, picks=picks)) == 5


def test_an_understating_reduction_warns_without_being_written():
    with pytest.warns(xladdin.InputWarning, match="The picks understate"):
        xladdin.reduce(np.arange(100.0) ** 4, 2, "forward")


@pytest.mark.parametrize("way", ["memory", "part", "files"])
def test_a_cte_of_the_exclusion_test_is_doubted_and_has_no_sampling_error(way, tmp_path):
    given = xladdin.generate(202512, 2, set="exclusion")
    if way == "files":
        given = xladdin.generate_files(tmp_path, start=202512, years=2, set="exclusion").folder
    with pytest.warns(xladdin.InputWarning, match="exclusion test's scenarios"):
        found = JOBS["reserve"](given.take(range(1, 16)) if way == "part" else given)
    assert found.standard_error(0) is None


def test_a_sampling_error_needs_ten_scenarios_above_the_floor(made):
    summary = xladdin.reserve(
        BLOCK.assign(guarantee=1e6, ratchet_base=None, rollup_cap=None), made, BASIS
    ).summary()
    assert summary["cte90_standard_error"] > 0
    assert summary["cte98_standard_error"] is None
    at_the_floor = BLOCK.assign(benefit="rop", guarantee=0, ratchet_base=None, rollup_rate=None)
    assert xladdin.reserve(at_the_floor, made, BASIS).standard_error() is None


@pytest.mark.parametrize(
    "edit",
    [
        lambda s: s.funds["US"][:, 1:].__imul__(0.8),
        lambda s: s.rates[299, 24, 9:].__iadd__(1e-15),
        lambda s: s.numbers.__setitem__(slice(2), [2, 1]),
    ],
)
@pytest.mark.parametrize("is_read", [False, True], ids=["generated", "read"])
def test_an_edited_set_is_not_recorded_as_its_origin(made, edit, is_read, tmp_path):
    if is_read:
        xladdin.generate_files(tmp_path / "set", start=202512, years=2, count=300)
        made = xladdin.read_scenarios(tmp_path / "set")
    xladdin.reserve(BLOCK, made, BASIS, out=tmp_path)
    assert record_in(tmp_path)["inputs"]["scenarios"]
    edit(made)
    xladdin.reserve(BLOCK, made, BASIS, out=tmp_path)
    record = record_in(tmp_path)
    assert record["inputs"]["scenarios"] is None
    assert "outside" not in record["summary"]
    with pytest.raises(xladdin.InputError, match=r"curve_shifts: .* have been edited"):
        xladdin.reserve(BLOCK, made, BASIS, curve_shifts=[0])


def test_a_shift_of_nothing_changes_nothing(made):
    found = xladdin.reserve(BLOCK, made.take([3, 3, 9]), BASIS, curve_shifts=[0])
    assert found.sensitivities["change"].tolist() == [0, 0]


def test_a_run_on_picks_records_them(tmp_path):
    subset = xladdin.generate(202512, 2, set=200, picked_at=201403)
    picks = xladdin.reduce(subset, 5, report="none")
    with pytest.warns(xladdin.InputWarning, match="not for a reserve"):
        xladdin.reserve(BLOCK, picks.of(subset), BASIS, out=tmp_path)
    again = xladdin.generate(**record_in(tmp_path)["inputs"]["scenarios"])
    assert again.numbers.tolist() == picks.numbers.tolist()
    assert again.weights.tolist() == picks.weights.tolist()


def test_a_run_on_the_callers_draws_is_not_recorded_as_seeded(tmp_path):
    draws = np.random.default_rng(0).normal(size=(20, 24, 3))
    xladdin.summarise(xladdin.generate(202512, 2, rate_draws=draws, funds=False), out=tmp_path)
    assert record_in(tmp_path)["inputs"]["scenarios"] is None


def test_an_audit_trail_outlives_an_edit_of_the_set(made):
    found = JOBS["reserve"](made)
    before = found.audit(BLOCK["id"][0], 7)
    made.rates[:] += 0.01
    assert found.audit(BLOCK["id"][0], 7).equals(before)


@pytest.mark.slow
def test_streaming_changes_no_bit(tmp_path, monkeypatch):
    (basis := tmp_path / "basis.toml").write_text('mortality = "iam2012"\nyears = 2')
    block = (EXAMPLE_INFORCE, "--basis", basis, "--start", 202512, "--years", 2, "--count", 4000)

    def digests(folder):
        summary_of(
            "reserve", *block, "--curve-shifts", 0.01, "--lapse-multiples", 2, "--out", folder
        )
        reserved = record_in(folder)["files"]
        summary_of(
            "reduce", "--size", 50, "--report", "method", "--inforce", *block, "--out", folder
        )
        return reserved, record_in(folder)["files"]

    held, sizes, empty = digests(tmp_path / "held"), [], paths.Paths.empty
    monkeypatch.setattr(Generated, "bytes_worth_copying", 0)
    monkeypatch.setattr(paths, "_BYTES_A_PART", 1)
    monkeypatch.setattr(paths.Paths, "empty", lambda n, months: sizes.append(n) or empty(n, months))
    assert digests(tmp_path / "streamed") == held
    assert max(sizes) == paths.SCENARIOS_A_STRETCH


def test_results_can_be_pickled(made, tmp_path):
    def again(result):
        return pickle.loads(pickle.dumps(result))

    run = xladdin.generate_files(tmp_path, start=202512, years=2, count=300)
    assert again(run).summary() == run.summary()
    read = xladdin.read_scenarios(tmp_path, progress=lambda *_: None)
    for scenarios, shifts in ((again(made), [0.01]), (again(read), []), (tmp_path, [])):
        found = xladdin.reserve(
            BLOCK,
            scenarios,
            BASIS,
            curve_shifts=shifts,
            compare_with=made,
            progress=lambda *_: None,
        )
        assert again(found).summary() == found.summary()
        assert again(found).audit(BLOCK["id"][1], 9).equals(found.audit(BLOCK["id"][1], 9))
    picks = xladdin.reduce(made, 5, report="none")
    assert again(picks).of(made).numbers.tolist() == picks.numbers.tolist()
    policy = {
        "contract": {"premium": 1, "age": 50, "years": 1},
        "market": {"rate": 0, "volatility": 0.1},
    }
    for result in (
        xladdin.summarise(read),
        xladdin.estimate(FENG, "comonotonic"),
        xladdin.price(policy, paths=200),
    ):
        assert again(result).summary() == result.summary()
    assert again(xladdin.Basis(**BASIS)).lapse == (0.05,)
    with pytest.raises(xladdin.InputError) as refusal:
        xladdin.generate(1)
    assert again(refusal.value).problems == refusal.value.problems
