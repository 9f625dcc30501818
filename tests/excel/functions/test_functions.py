"""Each call goes through xlwings' own conversion, with values as COM hands them over."""

from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import xladdin
from tests.files.test_treasury import CLEAN, EXPECTED
from tests.support.com_server import FAILURE_MARK, call, evaluate, example_arguments, reason
from tests.support.excel_model import ERRORS
from tests.support.real_run import CURVE
from xladdin.airg.curves import spot_rates
from xladdin.excel.functions import FUNCTIONS, declaration

MISSING, SPILL = -2147352572, -2146826243
EACH = pytest.mark.parametrize("function", FUNCTIONS.values(), ids=FUNCTIONS)


def column(values):
    return [[value] for value in values]


@EACH
def test_the_example_gives_its_known_answer(function):
    example = function.example
    ((found,),) = evaluate(f"=INDEX({function.example_call},{example.row},{example.column})")
    assert found == pytest.approx(example.known, abs=example.tolerance, rel=0)


@EACH
@pytest.mark.parametrize("blank", [None, "", [[None], [None]]])
def test_a_blank_optional_argument_is_a_missing_one(function, blank):
    given = [blank if value is None else value for value in example_arguments(function)]
    given += [blank] * (len(function.arguments) - len(given))
    assert call(function.name, *given) == call(function.name, *example_arguments(function))


@EACH
@pytest.mark.parametrize("bad", [ERRORS["#N/A"], SPILL, "nonsense", [[ERRORS["#DIV/0!"]] * 2] * 2])
def test_an_error_or_nonsense_in_any_argument_is_a_named_failure(function, bad):
    for index, argument in enumerate(function.arguments):
        given = [*example_arguments(function), *[None] * len(function.arguments)]
        given[index] = bad
        assert argument.name in reason(function.name, *given[: len(function.arguments)])


@EACH
def test_a_blank_is_refused_where_a_value_is_needed(function):
    message = reason(function.name, *[None] * len(function.arguments))
    needed = [item.name for item in function.arguments if not item.optional]
    assert [line.split(":")[0] for line in message.splitlines()] == (needed or ["start"])


def test_vbas_own_mark_for_a_missing_argument():
    assert call("AIRG_MRP", 201312, MISSING) == 0.0425


@pytest.mark.parametrize("start", [201312, "201312", [[201312]], 41639, datetime(2013, 12, 31)])
def test_a_month_as_a_number_text_a_cell_or_a_date(start):
    assert call("AIRG_CURVE", start) == column(CURVE)


def test_more_history():
    table = [line.split(",") for line in CLEAN.splitlines()]
    assert call("AIRG_CURVE", 202609, table) == column(EXPECTED[1])
    assert "lacks December 2026" in reason("AIRG_MRP", 202701, table)
    assert "Give the MRP too" in reason("AIRG_SCENARIO", 202701, 1, 1, [list(CURVE)])


def test_a_scenario_with_every_argument():
    settings = [["Soft cap", 2015], ["beta1", 0.02], [None, None], ["seed", 4], ["count", 20_000]]
    expected = xladdin.generate(
        201312, 2, curve=CURVE, mrp=0.05, soft_cap=2015, parameters={"rates": {"Beta1": 0.02}},
        seed=4, count=20_000, subset_list=[15_000],
    )  # fmt: skip
    for curve in ([list(CURVE)], column(CURVE), list(CURVE), column([*CURVE, None])):
        assert (
            call("AIRG_SCENARIO", 201312, 15_000, 2, curve, 0.05, settings)
            == expected.rates[0].tolist()
        )


def test_series_significance_and_percentiles_equal_the_full_set(full_set):
    old = [None, None, None, [["soft_cap", 2015]]]
    rows = [8, 2, 8]
    numbers = column(row + 1 for row in rows)
    assert (
        call("AIRG_SERIES", 201312, "20y", numbers, "Annual", *old)
        == full_set.rates[rows, ::12, 8].tolist()
    )
    assert (
        call("AIRG_SERIES", 201312, "ltcorp", 3, None, *old) == full_set.funds["LTCORP"][2].tolist()
    )
    assert call("AIRG_SIGNIFICANCE", 201312, numbers, *old) == column(
        xladdin.significance(full_set)[rows]
    )
    expected = np.percentile(full_set.funds["INT"][:, ::12], [5, 95], axis=0).T
    np.testing.assert_allclose(
        call("AIRG_PERCENTILES", 201312, "INT", [[0.05], [0.95]], *old), expected
    )


def test_a_funds_parameter_and_a_set():
    made = xladdin.generate(201312, 1, set=50, parameters={"us": {"tau": 0.2}})
    settings = [["us.tau", 0.2], ["set", 50]]
    assert (
        call("AIRG_SERIES", 201312, "US", None, None, 1, None, None, settings)
        == made.funds["US"].tolist()
    )


def test_results_take_the_shape_of_their_argument():
    spot = spot_rates(np.array(CURVE)).tolist()
    assert call("AIRG_SPOT", column(CURVE)) == column(spot)
    assert call("AIRG_SPOT", [list(CURVE)] * 2) == [spot] * 2
    assert call("AIRG_INTERPOLATE", column(CURVE), [[0], [15]]) == [
        [0.0007],
        [pytest.approx(0.0338)],
    ]
    assert call("RISK_VAR", [[1, 2], [3, 4]], [[0.25, 0.5, 0.51]]) == [1, 2, 3]


@given(st.lists(st.tuples(st.integers(-9, 9), st.integers(1, 5)), min_size=1), st.integers(0, 9))
def test_risk_measures_equal_counting_repeated_outcomes(pairs, tenths):
    outcomes, weights = (column([*values, None]) for values in zip(*pairs, strict=True))
    repeated = np.sort([value for value, weight in pairs for _ in range(10 * weight)])
    cut = len(repeated) * tenths // 10
    assert call("RISK_VAR", outcomes, tenths / 10, weights) == repeated[max(cut - 1, 0)]
    assert call("RISK_CTE", outcomes, tenths / 10, weights) == pytest.approx(repeated[cut:].mean())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("AIRG_SERIES", 201312, "US"), "3,610,000 cells, and the limit is 1,000,000"),
        (("AIRG_SCENARIO", 201312, 10_001), "10001 is not among the 10,000"),
        (("AIRG_SCENARIO", 201312, 1.5), "number: 1.5 is not a whole number"),
        (("AIRG_SCENARIO", [[201312, 201401]], 1), "start: This takes one value"),
        (("AIRG_SCENARIO", 20251, 1), "start: 20251 is not a month"),
        (("AIRG_SCENARIO", 201312, 1, 1, None, None, [["softcap2", 1]]), "no such name"),
        (("AIRG_SCENARIO", 201312, 1, 1, None, None, [["history", "x.csv"]]), "no such name"),
        (("AIRG_SUBSET", 201312, 50, 1, None, None, [["set", 200]]), "sets set itself"),
        (("AIRG_SPOT", [[4.5] * 10]), "curve, row 1, column 1: 4.5 is out of range"),
        (("AIRG_SPOT", [[0.04] * 9]), "ten yields"),
        (("RISK_CTE", [[1, 2]], 70), "for 70%, write 0.7"),
        (("RISK_CTE", [[1, 2]], 0.7, [[1, None]]), "Each outcome needs one weight"),
        (("RISK_CTE", [[1, 2]], 0.7, [[0, 0]]), "all zero"),
    ],
)
def test_reasons(arguments, message):
    assert message in reason(*arguments)


def test_a_repeated_call_is_served_from_the_cache(monkeypatch):
    declaration.CACHE.clear()
    first = call("AIRG_SUBSET", 201312, 50)
    monkeypatch.setattr("xladdin.excel.functions.generator.source_from", lambda **_: 1 / 0)
    assert call("AIRG_SUBSET", 201312, 50) is first
    assert call("AIRG_SUBSET", 201312, 200).startswith(f"{FAILURE_MARK}Unexpected error")


def test_excel_finds_a_slow_example_in_the_cache(monkeypatch):
    """A button computes the examples first, as Excel cannot answer Esc while it waits for one."""
    function = FUNCTIONS["VA_PRICE"]
    result = function.example_result()
    monkeypatch.setitem(vars(function), "body", None)
    assert evaluate(f"={function.example_call}") == result


def test_the_cache_forgets_what_was_used_longest_ago():
    cache = declaration.Cache(most_cells=25)
    for key in (b"a", b"b", b"a", b"c"):
        cache.get(key) or cache.add(key, declaration.Answer([[1.0]]))
    assert [bool(cache.get(key)) for key in (b"a", b"b", b"c")] == [True, False, True]
