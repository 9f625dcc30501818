"""Basis and contract files, as people type them."""

import json
import tomllib

import pytest
from hypothesis import given
from hypothesis import strategies as st

import xladdin
from tests.support.saving import saved
from xladdin.files.toml import read_toml
from xladdin.jobs.sources import group_from, recorded

BASIS = """\
mortality = "iam2012"
dynamic_lapse = true
discount_spread = 0.005  # über
lapse = [0.02, 0.03,
         0.06]
expense_per_contract = 1200.5
valuation_date = 2025-12-31
"""
CONTRACT = """\
[contract]
premium = 100000
age = 50
years = 2
fee = 0.03  # über
gmab = { base = "rollup", rate = 0.02 }

[market]
rate = 0.03
volatility = 0.2
"""


def replacing(*pairs):
    def change(text):
        for old, new in zip(pairs[::2], pairs[1::2], strict=True):
            text = text.replace(old, new)
        return text

    return change


WAYS = {
    "Notepad's UTF-8": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "Notepad's Unicode": lambda text: text.encode("utf-16"),
    "Notepad's ANSI": lambda text: text.encode("cp1252"),
    "capitals": str.upper,
    "pasted from Word": replacing(' "', "\u00a0\u201c", '"', "\u201d"),
    "words without quotes": replacing('"', ""),
    "percentages": replacing("0.005", "0.5%", "0.02", "2%", "0.03", "3%", "0.06", "6%"),
    "quoted percentages": replacing("0.005", '"0.5%"', "0.03", '"3%"'),
    "no leading zeros": replacing(" 0.", " .", "[0.", "[."),
    "amounts": replacing("1200.5", "$1,200.50", "100000", "$100,000.00"),
    "decimal commas": replacing("0.005", "0,005", "= 0.03", "= 0,03"),
    "words and dates": replacing("true", "Yes", "2025-12-31", "12/31/2025", "= 50", "= 50.0"),
}


def basis(path):
    return recorded(group_from(xladdin.Basis, path, "basis"))


def value(path):
    return xladdin.price(path, "static", paths=100).value


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    ("read", "text"), [(basis, BASIS), (value, CONTRACT)], ids=["basis", "contract"]
)
def test_each_ordinary_variant_gives_the_clean_result(tmp_path, read, text, way):
    changed = WAYS[way](text)
    assert changed != text
    assert read(saved(changed, tmp_path / "typed.toml")) == read(
        saved(text, tmp_path / "clean.toml")
    )


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("surrender_charge = [0,07, 0,01]", "line 8: .* write decimals with a point"),
        ("years = 30\nyears = 20", "line 9: years = 20 is not valid TOML. This name is here twice"),
        ("years: 30", "line 8: years: 30 is not .* like name = value"),
        ("years =", "line 8: years = is not valid TOML"),
        ('measure = "vm21', "line 8: .* not valid TOML"),
        ("surrender_charge = [0.07, 0.0", "end of the file is not valid TOML"),
        ("mortality_multiple = 1,100", 'mortality_multiple: "1,100" could mean 1100 or 1.100'),
        ("expense_rate = 7", "expense_rate: 7 is out of range"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_named(tmp_path, line, message):
    with pytest.raises(xladdin.InputError, match=message):
        basis(saved(f"{BASIS}{line}\n", tmp_path / "b.toml"))


@pytest.mark.parametrize("typed", [r'"C:\Users\tables\new.csv"', r'"C:\\Users\\tables\\new.csv"'])
def test_a_windows_path_keeps_its_backslashes(tmp_path, typed):
    found = read_toml(saved(f"mortality = {typed}", tmp_path / "b.toml"))
    assert found == {"mortality": r"C:\Users\tables\new.csv"}


def test_a_unicode_escape_in_a_files_name_is_still_one(tmp_path):
    found = read_toml(saved(r'mortality = "caf\u00e9.csv"', tmp_path / "b.toml"))
    assert found == {"mortality": "café.csv"}


VALUES = st.recursive(
    st.booleans()
    | st.integers(-99, 99)
    | st.floats(-9, 9)
    | st.text("a1 %,.#=['\u201c", max_size=6),
    lambda inner: st.lists(inner, max_size=3),
)


@given(st.dictionaries(st.text("ab_", min_size=1, max_size=3), VALUES))
def test_valid_toml_is_never_changed(tmp_path_factory, values):
    text = "\n".join(
        f"{key} = {json.dumps(item, ensure_ascii=False)}" for key, item in values.items()
    )
    assert read_toml(saved(text, tmp_path_factory.getbasetemp() / "t.toml")) == tomllib.loads(text)


@given(st.text("a1 =.,%[]{}#'\"\n\u201c", max_size=25))
def test_any_text_is_read_or_refused_by_its_line(tmp_path_factory, text):
    path = saved(text, tmp_path_factory.getbasetemp() / "t.toml")
    try:
        found = read_toml(path)
    except xladdin.InputError as error:
        found = str(error)
    assert isinstance(found, dict) or found.startswith(f"{path}, line ")
