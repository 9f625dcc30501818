"""Reading mortality tables: the shipped ones, a table of ages and rates, or the SOA's XTbML."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from xladdin.core.errors import InputError, Problem
from xladdin.core.kinds import Number, Whole
from xladdin.core.mortality import AGES, MortalityTable
from xladdin.data import MORTALITY_TABLES
from xladdin.files.grid import Grid
from xladdin.files.tables import Table, read_grids
from xladdin.files.text import read_text

# Each table's columns in the shipped file, and its source.
_SHIPPED = {
    "mgdb1994-alb": ("mgdb1994_{}_alb", "1994 MGDB, age last birthday; SOA tables 880 to 883"),
    "mgdb1994-anb": ("mgdb1994_{}_anb", "1994 MGDB, age nearest birthday; SOA tables 880 to 883"),
    "iam2012": ("iam2012_basic_{}_anb", "2012 IAM Basic; SOA tables 2581 and 2582"),
    "g2": ("g2_{}_anb", "Projection Scale G2; SOA tables 2583 and 2584"),
}
SHIPPED_TABLES = tuple(name for name in _SHIPPED if name != "g2")

_HEADINGS = {
    "age": ["x", "attained age"],
    "male": ["m", "males", "qx male", "male qx"],
    "female": ["f", "females", "qx female", "female qx"],
    "qx": ["q", "rate", "unisex"],
}


@cache
def shipped_table(name: str) -> MortalityTable:
    pattern, source = _SHIPPED[name]
    held = np.genfromtxt(MORTALITY_TABLES, delimiter=",", names=True)
    rates = np.full((2, AGES), np.nan)
    rates[:, : len(held)] = [held[pattern.format(sex)] for sex in ("male", "female")]
    rates.flags.writeable = False
    return MortalityTable(name, source, rates)


def read_mortality(path: Path) -> MortalityTable:
    grids = [_xtbml(path)] if path.suffix.lower() in (".xml", ".xtbml") else read_grids(path)
    return mortality_from(grids, path.name)


def mortality_from(grids: Sequence[Grid], name: str) -> MortalityTable:
    """A table headed age, with male and female, or with qx for both."""
    table = Table.find(grids, _HEADINGS)
    table.require(["age"] if {"male", "female"} & table.columns.keys() else ["age", "qx"])
    table.require_rows()
    ages = table.numbers("age", Whole(0, AGES - 1))
    columns = [column if column in table.columns else "qx" for column in ("male", "female")]
    read = {
        column: table.numbers(column, Number(0, 1), np.nan)
        for column in columns
        if column in table.columns
    }
    table.check()
    order = np.argsort(ages, kind="stable")
    for index, step in zip(order[1:], np.diff(ages[order]), strict=True):
        if step != 1:
            fault = "is here twice" if step == 0 else f"follows {ages[index] - step:.0f}"
            table.blame(index, "age", f"Age {ages[index]:.0f} {fault}. Give each age once.")
    table.check()
    rates = np.full((2, AGES), np.nan)
    for sex, column in enumerate(columns):
        rates[sex, ages.astype(int)] = read.get(column, np.nan)
        # One sex's rates may start later or end sooner than the other's, but may have no gap.
        held = ages[~np.isnan(rates[sex, ages.astype(int)])]
        inside = (ages > held.min(initial=AGES)) & (ages < held.max(initial=0))
        for index in np.flatnonzero(inside & ~np.isin(ages, held)).tolist():
            table.blame(index, column, "This is blank. Enter a rate from 0 to 1.")
    table.check()
    return MortalityTable(name, str(table.grid), rates)


def _xtbml(path: Path) -> Grid:
    """The file's one table by age. Of a select and ultimate file, that is the ultimate rates."""
    try:
        root = ElementTree.fromstring(read_text(path).strip())
    except ElementTree.ParseError as error:
        raise InputError(Problem(str(path), f"This is not valid XML: {error}.")) from None
    by_age = [
        table
        for table in root.iterfind(".//{*}Table")
        if len(table.findall(".//{*}AxisDef")) == 1
        and (table.findtext(".//{*}AxisDef/{*}AxisName") or "age").strip().lower() == "age"
    ]
    if len(by_age) != 1:
        message = f"An XTbML file needs one table by age alone, and this has {len(by_age)}."
        raise InputError(Problem(str(path), message))
    if (by_age[0].findtext(".//{*}ScalingFactor") or "0").strip() not in ("0", "0.0"):
        raise InputError(Problem(str(path), "This table is scaled. Give its rates as decimals."))
    points = [[point.get("t"), point.text] for point in by_age[0].iterfind(".//{*}Y")]
    return Grid([["age", "qx"], *points], str(path))
