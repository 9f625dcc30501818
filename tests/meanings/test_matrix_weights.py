import json

import numpy as np
import pandas as pd
import pytest

import xladdin
from tests.meanings.conftest import CASES, heard
from tests.support.commands import refusal_of, summary_of
from xladdin import InputError

PATH = CASES / "probabilities/matrix.csv"
RIGHT = {1: 0.95, 4: 0.05}


def table(**changes):
    return pd.read_csv(PATH).assign(**changes)


def picked(source, size=2, **options):
    picks, said = heard(xladdin.reduce, source, size, report="none", **options)
    return dict(zip(picks.numbers.tolist(), picks.weights.round(12).tolist(), strict=True)), said


def test_probabilities_are_weights_and_the_errors_are_against_the_weighted_set(tmp_path):
    summary = summary_of("reduce", "--matrix", PATH, "--size", 2, "--out", tmp_path)
    picks = pd.read_csv(tmp_path / "picks.csv", index_col="scenario")["weight"]
    assert picks.to_dict() == pytest.approx(RIGHT)
    assert summary["description"].endswith(", weighted by prob")
    cte70 = summary["report"][0]
    assert [cte70["full"], cte70["reduced"]] == pytest.approx([6.5 / 0.3, 5 / 0.3])
    assert cte70["understated"]


@pytest.mark.parametrize(
    "heading",
    ["Probability", "WEIGHTS", "Scen_Wt", "Prob. (%)", "likelihood", "p", "w", "real-world prob"],
)
@pytest.mark.parametrize("scale", [1, 100])
def test_the_usual_headings_in_any_place(heading, scale):
    given = table(prob=lambda rows: scale * rows.prob)[["scenario", "loss", "prob"]]
    assert picked(given.rename(columns={"prob": heading})) == (RIGHT, [])


@pytest.mark.parametrize("index", [["scenario", "prob"], ["prob"]])
def test_weights_in_a_frames_index(index):
    assert picked(table().set_index(index)) == (RIGHT, [])
    assert picked(table()[[*index, "loss"]].set_index(index)) == (RIGHT, [])


def test_weights_beside_a_column_with_no_heading():
    assert picked(table().rename(columns={"loss": ""})) == (RIGHT, [])


def test_a_title_is_no_heading_of_weights():
    rows = [[3, 0], [1, 10], [2, 20], [2, 100]]
    assert picked([["Weights"], *rows]) == picked(rows)


def test_another_column_or_none_can_be_named():
    odd = table().rename(columns={"prob": "mix"})
    assert picked(odd, weight_column="mix") == picked(odd, weight_column=2) == (RIGHT, [])
    assert picked(odd.to_numpy()[:, 1:], weight_column=1) == (RIGHT, [])
    assert picked(PATH, weight_column="none") == ({3: 0.75, 4: 0.25}, [])


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (table().rename(columns={"prob": "mix"}), '"mix" could be the weights'),
        (table(prob=0.1).rename(columns={"prob": "default prob"}), "could be the weights"),
        (table().drop(columns="loss"), '"prob" could be the weights'),
        (table(prob=None), "These columns are empty, and are left out: prob."),
        (table().drop(2), "add up to 0.95, and are scaled to 1"),
    ],
)
def test_what_is_doubtful_is_said(given, words):
    (said,) = picked(given)[1]
    assert words in said


def test_a_price_p_is_data():
    assert picked(table(prob=[3, 1, 2, 2]).rename(columns={"prob": "p"})) == (
        {3: 0.75, 4: 0.25},
        [],
    )


@pytest.mark.parametrize(
    ("given", "options", "words"),
    [
        (table(prob=[0.9, -0.1, 0.1, 0.1]), {}, r"row 3, column 2: .* negative.\n.*2 \(prob\)"),
        (table(prob=[0.9, None, 0.05, 0.05]), {}, "row 3, column 2: This is blank"),
        (table(prob=0), {}, "may not all be 0"),
        (table(weight=1), {}, "Either prob or weight"),
        (table(), {"weight_column": "scenario"}, "weight_column: This must be a column of numbers"),
        (table().drop(columns="loss"), {"weight_column": "prob"}, "must be a column of numbers"),
        (table(), {"weight_column": "odds"}, "weight_column: The matrix has no such heading"),
        (table(), {"column": "prob"}, "column: This is not a column of values"),
    ],
)
def test_refusals(given, options, words):
    with pytest.raises(InputError, match=words):
        xladdin.reduce(given, 2, **options)


@pytest.mark.parametrize("method", ["guided", "significance"])
def test_a_method_that_cannot_honour_weights_refuses_them(tmp_path, method):
    asked = ("reduce", "--matrix", PATH, "--size", 2, "--method", method, "--out", tmp_path)
    assert 'equally likely scenarios, and these are weighted by "prob"' in refusal_of(*asked)
    plain = picked(table().drop(columns="prob"), method=method)
    assert picked(table(prob=0.25), method=method) == plain


def test_the_outcomes_number_still_counts_the_weights():
    picks = xladdin.reduce(table(other=[4, 3, 2, 1]), 4, column=2)
    assert picks.report["full"].max() == 100


@pytest.mark.parametrize("method", ["forward", "farthest", "pivot"])
@pytest.mark.parametrize("seed", range(4))
def test_whole_weights_equal_repeated_rows(method, seed):
    random = np.random.default_rng(seed)
    values, counts = random.normal(size=(40, 3)), random.integers(0, 4, 40) ** 3
    rows = np.repeat(np.arange(40), counts)
    weighted, _ = heard(xladdin.reduce, np.c_[counts, values], 6, method, weight_column=1)
    repeated, _ = heard(xladdin.reduce, values[rows], 6, method)
    assert weighted.numbers.tolist() == (rows[repeated.numbers - 1] + 1).tolist()
    np.testing.assert_allclose(weighted.weights, repeated.weights)
    figures = ["full", "reduced"]
    np.testing.assert_allclose(weighted.report[figures], repeated.report[figures])


def test_a_long_table_has_one_weight_for_each_scenario():
    long = pd.concat([table(t=1), table(t=0, loss=0)], ignore_index=True)
    assert picked(long) == (RIGHT, [])
    long.loc[2, "prob"] = 0.06
    with pytest.raises(InputError, match=r"row 4, column 2: .* same at each time"):
        picked(long)


@pytest.mark.parametrize("source", [PATH, table()], ids=["file", "frame"])
def test_a_weighted_run_is_verified(tmp_path, source):
    picked(source, method="farthest", out=tmp_path)
    assert xladdin.verify(tmp_path).findings == []


def test_verify_sees_changed_weights(tmp_path):
    table().to_csv(path := tmp_path / "m.csv", index=False)
    picked(path, out=tmp_path)
    table(prob=[0.8, 0.1, 0.05, 0.05]).to_csv(path, index=False)
    assert xladdin.verify(tmp_path).findings == ["An input has changed: the matrix."]


def test_a_run_from_before_weights_were_read_is_repeated_as_it_was(tmp_path):
    picked(PATH, weight_column="none", out=tmp_path)
    record = json.loads((tmp_path / "run.json").read_text())
    del record["inputs"]["reduction"]["weight_column"], record["record_sha256"]
    record["version"] = "0.2.0"
    (tmp_path / "run.json").write_text(json.dumps(record))
    assert xladdin.verify(tmp_path).findings == []
