"""Output of later releases of the AIRG, as others printed it.

LTAM is the 2024 textbook of that name, Part II, chapters 4 and 9, which used release 7.1.202305.
The book says only December 2023, so its start and picking months were inferred by matching.
SOA 2016 is the Society of Actuaries' "Impact of VM-20 on Life Insurance Product Development".
Rates and returns are per cent, spot rates are annual, and `position` counts a set's rows from 1.
"""

import csv
from functools import cache
from pathlib import Path

import pytest

import xladdin
from xladdin.airg.curves import spot_rates

with Path(__file__).with_name("printed_figures.csv").open() as file:
    PATHS = list(csv.DictReader(file))


@cache
def scenarios(start, years, set, picked_at):
    return xladdin.generate(start, years, set=set, picked_at=picked_at)


def figure(some, quantity, year):
    """From values rounded to the files' five digits, as the authors had them."""
    wealth, rates = some.funds["US"][0, ::12].round(5), some.rates[:, ::12]
    if quantity == "US wealth":
        return wealth[year]
    if quantity == "US return in the year":
        return 100 * (wealth[year] / wealth[year - 1] - 1)
    tenor = xladdin.TENORS.index(int(quantity.partition("-")[0]))
    return 100 * (spot_rates(rates) if "spot" in quantity else rates)[0, year, tenor].round(5)


@pytest.mark.filterwarnings("ignore:mrp. The MRP of 3.75%")
@pytest.mark.parametrize("path", PATHS, ids=lambda path: f"{path['quantity']} {path['position']}")
def test_each_figure_is_matched_to_its_last_printed_digit(path):
    whole = scenarios(*(path[key] for key in ("start", "years", "set", "picked_at")))
    some = whole.rows([int(path["position"]) - 1])
    for year, printed in (pair.split(":") for pair in path["year_and_figure"].split()):
        half_a_unit = 0.5 * 10 ** -len(printed.partition(".")[2])
        found = figure(some, path["quantity"], int(year))
        assert abs(found - float(printed)) <= half_a_unit + 1e-12, year


def test_all_147_are_here():
    assert sum(len(path["year_and_figure"].split()) for path in PATHS) == 147
