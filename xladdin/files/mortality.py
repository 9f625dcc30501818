"""Reading mortality tables: the shipped ones, a table of ages and rates, or one of the SOA's."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import TypeVar

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.errors import InputError, Problem
from xladdin.core.inputs.kinds import Number, Whole
from xladdin.core.inputs.values import as_text, spelling
from xladdin.core.mortality import AGE_BASIS, AGES, SEX, SEXES, MortalityTable
from xladdin.data import MORTALITY_TABLES
from xladdin.files import soa_tables
from xladdin.files.grid import Grid
from xladdin.files.headings import headed
from xladdin.files.tables import Table, read_grids

Meaning = TypeVar("Meaning")

VM21 = "vm21"
"""Its rates are before the factors of each group of contracts, so only a reserve can use it."""

# Each table's prefix and age basis, which name its columns in the shipped file; and its source.
_SHIPPED = {
    "mgdb1994-alb": ("mgdb1994", "alb", "1994 MGDB, age last birthday; SOA tables 880 to 883"),
    "mgdb1994-anb": ("mgdb1994", "anb", "1994 MGDB, age nearest birthday; SOA tables 880 to 883"),
    "iam2012": ("iam2012_basic", "anb", "2012 IAM Basic; SOA tables 2581 and 2582"),
    VM21: ("iam2012_basic", "anb", "2012 IAM Basic with G2 and VM-21's factors; Table 11.1"),
    "g2": ("g2", "anb", "Projection Scale G2; SOA tables 2583 and 2584"),
}
SHIPPED_TABLES = tuple(name for name in _SHIPPED if name not in ("g2", VM21))

_HEADINGS = {
    "age": ["x", "attained age", *AGE_BASIS.labels.values(), "age alb", "age anb", "alb", "anb"],
    "sex": ["gender"],
    "male": ["m", "males", "qx male", "male qx"],
    "female": ["f", "females", "qx female", "female qx"],
    "qx": ["q", "rate", "unisex", "mort rate", "mortality rate"],
}
_AGE_BASIS_WORDS = {
    "anb": r"anb|nearest birthday|age nearest",
    "alb": r"alb|last birthday|age last",
}
_SEX_WORDS = {0: r"males?|men", 1: r"females?|women"}
# The median of a select table's last rates over the ultimate rates that follow them.
_SOUND_JOIN = (0.35, 1.5)


@cache
def shipped_table(name: str) -> MortalityTable:
    prefix, age_basis, source = _SHIPPED[name]
    held = np.genfromtxt(MORTALITY_TABLES, delimiter=",", names=True)
    rates = np.full((2, AGES), np.nan)
    rates[:, : len(held)] = [held[f"{prefix}_{sex}_{age_basis}"] for sex in ("male", "female")]
    rates.flags.writeable = False
    return MortalityTable(name, source, rates, age_basis)


def read_mortality(path: Path, number: int | None = None) -> MortalityTable:
    """`number` chooses among the tables of an SOA file, or the sheets of a workbook."""
    if path.suffix.lower() in (".xml", ".xtbml"):
        return _published(soa_tables.from_xtbml(path), number)
    return mortality_from(read_grids(path), path.name, number)


def mortality_from(grids: Sequence[Grid], name: str, number: int | None = None) -> MortalityTable:
    """A table headed age: with male and female, with sex and qx, or with qx for both."""
    shown = [grid for grid in grids if not grid.is_hidden] or grids
    if publication := soa_tables.from_cells(shown[0]):
        return _published(publication, number, shown[0].warnings)
    sheets = list(filter(_has_rates, grids)) or grids
    listed = "; ".join(f"{at}, {grid.sheet or name}" for at, grid in enumerate(sheets, 1))
    if (number or 1) > len(sheets):
        raise InputError(Problem(grids[0].source, f"Its tables are: {listed}."))
    chosen = sheets[number - 1] if number else min(sheets, key=lambda grid: grid.is_hidden)
    table = Table.find([chosen], _HEADINGS)
    rates = _rates(table)
    titles = " ".join(as_text(cell) for row in table.grid.rows[: table.first_row] for cell in row)
    says = titles, table.grid.sheet, name
    sex = None if table.columns.keys() & {"male", "female", "sex"} else _named(_SEX_WORDS, says)
    flaws = table.grid.warnings
    if sum(not grid.is_hidden for grid in sheets) > 1 and not number:
        advice = "Choose another by its number."
        flaws += (Problem(str(table.grid), f"This is read, of the tables {listed}. {advice}"),)
    age_basis = _named(_AGE_BASIS_WORDS, says)
    return MortalityTable(name, str(table.grid), rates, age_basis, (sex, sex), flaws)


def _has_rates(grid: Grid) -> bool:
    names = headed(grid, _HEADINGS).names
    return "age" in names and bool(names & {"male", "female", "qx"})


def _published(
    publication: soa_tables.Publication, number: int | None, warnings: Sequence[Problem] = ()
) -> MortalityTable:
    part, flaws = publication.death_rates(number), list(warnings)
    if ratios := publication.select_to_ultimate(part):
        ratio = np.median(ratios)
        if not _SOUND_JOIN[0] <= ratio <= _SOUND_JOIN[1]:
            message = (
                f"The select and ultimate rates do not join: the last select rate is {ratio:.2f} "
                "of the next ultimate one. The ultimate rates are read by attained age. "
                "Are they by issue age?"
            )
            flaws.append(Problem(publication.source, message))
    says = part.description, publication.name, publication.description
    sex, age_basis = _named(_SEX_WORDS, says), _named(_AGE_BASIS_WORDS, says)
    name = f"{publication.name}, table {number}" if number else publication.name
    rates = _rates(Table.under(part.headed))
    return MortalityTable(name, publication.source, rates, age_basis, (sex, sex), tuple(flaws))


def _named(words: Mapping[Meaning, str], texts: Sequence[str]) -> Meaning | None:
    """The meaning given by the first text that names just one of them, if any does."""
    for text in texts:
        plain = re.sub(r"[\W_\d]+", " ", text).lower()
        meanings = [key for key, pattern in words.items() if re.search(rf"\b({pattern})\b", plain)]
        if len(meanings) == 1:
            return meanings[0]
    return None


def _rates(table: Table) -> Floats:
    table.require(["age"] if {"male", "female"} & table.columns.keys() else ["age", "qx"])
    table.require_rows()
    columns = [column if column in table.columns else "qx" for column in ("male", "female")]
    parts = [table, table]
    by_sex = set(map(spelling, table.raw("sex"))) - {"", "u", "unisex"}
    if by_sex and columns == ["qx", "qx"]:
        sexes = list(zip(table.rows, table.parse("sex", SEX), strict=True))
        parts = [replace(table, rows=[row for row, its in sexes if its == sex]) for sex in SEXES]
    rates = np.array(list(map(_by_age, parts, columns)))
    table.check()
    return rates


def _by_age(table: Table, column: str) -> Floats:
    ages = table.numbers("age", Whole(0, AGES - 1))
    read, rates = table.numbers(column, Number(0, 1), np.nan), np.full(AGES, np.nan)
    if table.problems:
        return rates
    order = np.argsort(ages, kind="stable")
    for index, step in zip(order[1:], np.diff(ages[order]), strict=True):
        if step != 1:
            fault = "is here twice" if step == 0 else f"follows {ages[index] - step:.0f}"
            table.blame(index, "age", f"Age {ages[index]:.0f} {fault}. Give each age once.")
    # One sex's rates may start later or end sooner than the other's, but may have no gap.
    held = ages[~np.isnan(read)]
    inside = (ages > held.min(initial=AGES)) & (ages < held.max(initial=0))
    for index in np.flatnonzero(inside & np.isnan(read)).tolist():
        table.blame(index, column, "This is blank. Enter a rate from 0 to 1.")
    rates[ages.astype(int)] = read
    return rates
