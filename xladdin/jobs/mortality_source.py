"""A mortality table as an input: a shipped one, a file or rows."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import PlainSerializer

from xladdin.core.errors import InputError, about
from xladdin.core.inputs.groups import checked
from xladdin.core.inputs.kinds import Choice, Whole, unknown_name
from xladdin.core.mortality import AGE_BASIS, SEXES, MortalityTable
from xladdin.files import mortality
from xladdin.files.tables import grids_from
from xladdin.jobs.sources import is_path

OWN_TABLE = "own"
_ABOUT_A_TABLE = {"number": Whole(1, 1000), "age_basis": AGE_BASIS}


class MortalitySource(Choice):
    """A shipped table's name; a file, a DataFrame or rows; or a group of those.

    A group has a `table`, or one each for `male` and `female`. It may add the `number` of a table
    within a file, and the `age_basis`.
    """

    def __init__(self, own: bool = True, with_vm21: bool = False) -> None:
        """`own` is whether the drop-down's sheet has room for the user's own table."""
        self.shipped = [*mortality.SHIPPED_TABLES, *[mortality.VM21] * with_vm21]
        names = {name: name for name in self.shipped}
        super().__init__(names | ({OWN_TABLE: "Own table"} if own else {}))

    @property
    def allowed(self) -> str:
        return f"one of {', '.join(self.shipped)}, or a table of your own"

    def words(self, value: Any) -> str:
        title = re.split("[,;]", value.source)[0]
        return f"{title} ({value.name})" if is_shipped(value) else str(value.name)

    def convert(self, raw: Any, mark: str | None) -> MortalityTable:
        table = self._table(raw, None)
        if is_vm21(table) and mortality.VM21 not in self.shipped:
            raise ValueError("is for a reserve alone")
        return table

    def _table(self, raw: Any, number: int | None) -> MortalityTable:
        if isinstance(raw, MortalityTable):
            return raw
        if isinstance(raw, Mapping):
            return self._group({"number": number, **raw} if number else raw)
        if isinstance(raw, str) and not Path(raw).suffix:
            if (name := super().convert(raw, None)) == OWN_TABLE:
                raise ValueError("names no table")
            return mortality.shipped_table(name)
        if is_path(raw):
            return mortality.read_mortality(Path(raw), number)
        if raw is None or isinstance(raw, int | float):
            raise ValueError("is not a table" if raw else "lacks a table")
        return mortality.mortality_from(grids_from(raw, "mortality"), "Own table", number)

    def _group(self, given: Mapping[str, Any]) -> MortalityTable:
        if given.keys() == {field.name for field in fields(MortalityTable)}:  # from model_dump()
            return MortalityTable(**{**given, "flaws": ()})
        files = ("table",) if "table" in given else ("male", "female")
        for key in given.keys() - {*files, *_ABOUT_A_TABLE}:
            raise InputError(about(key, unknown_name(key, (*files, *_ABOUT_A_TABLE))))
        number, age_basis = (
            None if given.get(key) is None else checked(key, kind, given[key])
            for key, kind in _ABOUT_A_TABLE.items()
        )
        tables = [self._table(given.get(key), number) for key in files]
        if any(map(is_vm21, tables)):
            raise ValueError(f"has {mortality.VM21}, which stands alone for both sexes")
        bases = {age_basis, *(table.age_basis for table in tables)} - {None}
        if len(bases) > 1:
            said = [
                f"{t.name} is by {AGE_BASIS.labels[t.age_basis]}" for t in tables if t.age_basis
            ]
            raise InputError(about("age_basis", f"The age bases differ: {'; '.join(said)}."))
        made_for = tables[0].made_for[0], tables[-1].made_for[1]
        if made_for == (1, 0):
            swapped = f"{tables[0].name} is for females, and {tables[1].name} for males"
            raise InputError(about("male", f"{swapped}. Change them over."))
        return MortalityTable(
            " and ".join(table.name for table in tables),
            "; ".join(table.source for table in tables),
            np.array([tables[0].rates[0], tables[-1].rates[1]]),
            next(iter(bases), None),
            made_for,
            tuple(flaw for table in tables for flaw in table.flaws),
        )


def is_shipped(table: MortalityTable) -> bool:
    """By its contents, so that a copy or a pickle of one is known too."""
    if table.name not in (*mortality.SHIPPED_TABLES, mortality.VM21):
        return False
    ours = mortality.shipped_table(table.name)
    is_labelled = (table.source, table.age_basis) == (ours.source, ours.age_basis)
    return is_labelled and np.array_equal(table.rates, ours.rates, equal_nan=True)


def is_vm21(table: MortalityTable) -> bool:
    return table.name == mortality.VM21 and is_shipped(table)


def mortality_rows(table: MortalityTable) -> list[list[Any]]:
    """A table with its headings, as it can be read back."""
    held: Iterable[int] = np.flatnonzero(~np.isnan(table.rates).all(axis=0)).tolist()
    sexes = [sex for sex in range(len(SEXES)) if table.ages(sex)]
    rows = [
        [age, *(None if np.isnan(q) else q for q in table.rates[sexes, age].tolist())]
        for age in held
    ]
    age = AGE_BASIS.labels.get(table.age_basis, "age")
    return [[age, *(("male", "female")[sex] for sex in sexes)], *rows]


def table_in_json(table: MortalityTable) -> Any:
    return table.name if is_shipped(table) else mortality_rows(table)


TABLE_IN_JSON = PlainSerializer(table_in_json, when_used="json-unless-none")
