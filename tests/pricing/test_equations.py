"""Users' own equations, and what is refused."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import xladdin
from tests.pricing.marks import ANY_DRIFT, LONG_STEPS
from tests.pricing.test_values import BARE, NO_BARRIER, assert_near, price
from tests.support.annuities import MARKET, VIGNETTE, greater_of
from xladdin.pricing.expressions import parse

BLACK_SCHOLES = {
    "model": "equations",
    "variables": ["Y"],
    "start": [0],
    "drift": ["r - s^2/2"],
    "diffusion": [["s"]],
    "parameters": {"r": 0.03, "s": 0.2},
    "short_rate": "r",
    "log_price": "Y",
}
IMMORTAL = {"model": "makeham", "a": 0, "b": 0, "c": 1.1}
PUT = BARE | {"gmab": {"base": "rollup"}}


def refusal(**changes):
    with pytest.raises(xladdin.InputError) as caught:
        price(VIGNETTE, market=BLACK_SCHOLES | changes, paths=200)
    return str(caught.value)


def test_black_scholes_as_equations():
    found = price(NO_BARRIER, market=BLACK_SCHOLES)
    assert found.value == pytest.approx(price(NO_BARRIER).value, rel=1e-12)
    assert_near(found, 106.964)


def test_jumps_give_mertons_value():
    jump = {"variable": "Y", "intensity": 0.5, "mean": -0.1, "deviation": 0.15, "compensated": True}
    growth = -0.1 + 0.15**2 / 2
    known = 0
    for n in range(30):
        account = 100 * math.exp(n * growth - 2.5 * math.expm1(growth))
        value = greater_of(account, 100, 5, 0, 0.03, math.sqrt(0.04 + n * 0.15**2 / 5))
        known += math.exp(-2.5) * 2.5**n / math.factorial(n) * value
    assert_near(price(PUT, None, BLACK_SCHOLES | {"jumps": [jump]}, IMMORTAL), known)


def test_a_square_root_force_of_mortality_gives_the_cir_bond_price():
    a, b, s, start = 0.5, 0.08, 0.2, 0.02
    h = math.sqrt(a**2 + 2 * s**2)
    below = 2 * h + (a + h) * math.expm1(5 * h)
    survival = (2 * h * math.exp(2.5 * (a + h)) / below) ** (2 * a * b / s**2)
    survival *= math.exp(-2 * math.expm1(5 * h) / below * start)
    mortality = {"model": "equations", "variables": ["m"], "start": [start], "force": "m"}
    mortality |= {"drift": [f"{a} * ({b} - m)"], "diffusion": [[f"{s} * sqrt(m)"]]}
    contract = BARE | {"gmab": {"base": "rollup", "rate": 0.1}}
    found = price(contract, None, {"rate": 0, "volatility": 0}, mortality)
    assert_near(found, 100 + survival * 100 * math.expm1(0.5))


FORMULAS = st.recursive(
    st.sampled_from(["x", "t", "p", "0.5", "2"]),
    lambda inner: (
        st.builds("({} {} {})".format, inner, st.sampled_from("+-*"), inner)
        | st.builds("({} / (1 + abs({})))".format, inner, inner)
        | st.builds("{}({}, {})".format, st.sampled_from(["min", "max"]), inner, inner)
        | st.builds(str.format, st.sampled_from(["sqrt({})", "(-{})", "(abs({})^1.5)"]), inner)
        | st.builds(str.format, st.sampled_from(["exp(min({}, 1))", "log(1 + ({})^2)"]), inner)
    ),
    max_leaves=6,
)


@ANY_DRIFT
@LONG_STEPS
@given(FORMULAS)
def test_any_formula_has_the_value_that_python_gives_it(formula):
    """It is the log price's drift for two yearly steps, while x goes from -0.7 to 0.3."""
    names = {"sqrt": lambda x: math.sqrt(max(x, 0)), "exp": math.exp, "log": math.log, "p": 1.25}
    drifts = [eval(formula.replace("^", "**"), names | {"x": t - 0.7, "t": t}) for t in (0, 1)]
    market = BLACK_SCHOLES | {"variables": ["x", "Y"], "start": [-0.7, 0], "diffusion": [[0], [0]]}
    market |= {"drift": [1, f"({formula}) / 1000"], "parameters": {"p": 1.25}, "short_rate": 0}
    found = price(
        BARE | {"years": 2}, None, market, IMMORTAL, 100, steps_per_year=1, surrenders_per_year=0
    )
    assert found.value == pytest.approx(100 * math.exp(sum(drifts) / 1000), rel=1e-12)


@given(st.text("()+-*/^.,_[]'\"\\:=1ex \n\0", max_size=30))
def test_any_text_is_a_formula_or_is_refused_in_words(text):
    try:
        outcome = parse(text).text
    except ValueError as error:
        outcome = str(error)
    assert outcome == text or outcome.startswith(("is ", "has ", "gives "))


@pytest.mark.parametrize(
    ("formula", "reason"),
    [
        ('__import__("os")', "not allowed"),
        ("a.b", "not allowed"),
        ("r[0]", "not allowed"),
        ("(lambda: 1)()", "not allowed"),
        ("r if r else 1", "not allowed"),
        ("r +", "not a formula"),
        ("max(r)", "1 arguments, not 2"),
        ("(" * 51 + "r" + ")" * 51, "nested more than 50"),
        ("-" * 60 + "r", "nested more than 50"),
        ("r+" * 300 + "r", "longer than 500"),
        ("r - sigma", "sigma is unknown"),
    ],
)
def test_refused_formulas(formula, reason):
    message = refusal(drift=[formula])
    assert "market.drift[0]" in message
    assert reason in message


def test_a_refused_formula_is_never_run(tmp_path):
    refusal(drift=[f"open({str(tmp_path / 'made')!r}, 'w')"])
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"diffusion": [["s"], ["s"]]}, "diffusion: This has 2 rows for 1 variables"),
        ({"log_price": "X"}, "log_price: There is no such name"),
        ({"start": ["Y"]}, "start[0]: Y is unknown"),
        ({"short_rate": None}, "short_rate: This is needed"),
        ({"jumps": [{"variable": "Z", "intensity": 1}]}, "jumps[0].variable"),
        ({"volatility": 0.2}, "volatility: The model equations does not read this"),
        ({"drift": ["1 + exp(10 * Y)"]}, "Y blows up"),
        ({"drift": ["log(t - 1)"]}, "blows up or is undefined"),
        ({"drift": ["1/0"]}, "blows up or is undefined"),
        ({"drift": ["9^9^9^9"]}, "blows up or is undefined"),
        ({"start": ["log(0 - 1)"], "drift": ["0 - Y"]}, "Y blows up or is undefined"),
    ],
)
def test_bad_systems(changes, words):
    assert words in refusal(**changes)


@pytest.mark.parametrize(
    ("changes", "method", "words"),
    [
        ({"years": 80}, None, "contract.years: The contract would run past age 120"),
        ({"gmab": {"base": "rolup"}}, None, "contract.gmab.base"),
        ({"gmab": {"base": "ratchet"}}, "pde", "The PDE cannot value a ratchet"),
        (
            {"gmab": None, "gmib": {"base": "rollup", "kind": "life", "eta": 0.05}},
            "pde",
            "The PDE cannot value a GMIB",
        ),
        ({"fees": 0.01}, None, "Did you mean fee?"),
        ({"gmib": {"base": "rollup", "kind": "term", "eta": 0.1}}, None, "contract.gmib.term"),
    ],
)
def test_bad_contracts(changes, method, words):
    with pytest.raises(xladdin.InputError) as caught:
        price(VIGNETTE | changes, method, MARKET)
    assert words in str(caught.value)


@pytest.mark.parametrize(
    "riders",
    [
        {"gmdb": {"base": "ratchet", "ratchets_per_year": 12}, "gmab": {"base": "ratchet"}},
        {"gmwb": {"kind": "term", "share": 0.06, "per_year": 4}, "gmdb": {"base": "rollup"}},
        {"gmwb": {"kind": "term-certain", "share": 0.2}},
        {"gmab": None, "gmib": {"base": "rollup", "kind": "life", "eta": 0.05}},
    ],
)
def test_the_lognormal_shortcut_gives_what_the_general_step_does(riders):
    """A formula that reads the log price makes it a state, which rules the shortcut out."""
    general = BLACK_SCHOLES | {"short_rate": "r + 0 * Y"}
    fast, slow = (price(VIGNETTE | riders, market=each, paths=500) for each in (MARKET, general))
    assert fast.value == pytest.approx(slow.value, rel=1e-11)
