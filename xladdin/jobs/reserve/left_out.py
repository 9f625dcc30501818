"""The rows that a mapping leaves out: those that it does not keep, and unknown benefits."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.errors import InputError, Problem, about
from xladdin.core.inputs.kinds import Kind
from xladdin.core.inputs.values import as_text, is_error, is_missing, quoted, tidy
from xladdin.jobs.reserve.extract import PRODUCT, Extract
from xladdin.jobs.reserve.mapping import BLANK

_MOST_LISTED = 8


@dataclass(frozen=True)
class LeftOut:
    """Rows, as the columns of left_out.csv. A count or an amount that cannot be read is 0."""

    ids: list[str]
    rows: list[int]
    benefits: list[str]
    reasons: list[str]
    counts: Floats
    accounts: Floats

    @classmethod
    def taken_from(
        cls, extract: Extract, reasons: Mapping[int, str], codes: Mapping[int, str] | None = None
    ) -> "LeftOut":
        """Take rows out of the extract. `codes` are their benefits, if not the column's own."""
        if not (rows := sorted(reasons)):
            return cls([], [], [], [], np.zeros(0), np.zeros(0))
        part, table = extract.only(rows), extract.table
        table.rows = [row for row in table.rows if row not in reasons]
        named = part.table.raw("benefit" if "benefit" in table.columns else PRODUCT)
        return cls(
            list(map(as_text, part.table.raw("id"))),
            table.grid.row_numbers(rows),
            [codes[row] for row in rows] if codes else list(map(as_text, named)),
            [reasons[row] for row in rows],
            np.nan_to_num(part.or_default("count")),
            np.nan_to_num(part.accounts()).sum(axis=1)
            + np.nan_to_num(part.or_default("fixed_account")),
        )

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def totals(self) -> dict[str, float]:
        count, value = self.counts.sum(), self.counts @ self.accounts
        return {"rows": len(self), "count": float(count), "account_value": float(value)}


def as_table(*parts: LeftOut) -> dict[str, list[Any]]:
    return {
        "id": [id_ for part in parts for id_ in part.ids],
        "row": [row for part in parts for row in part.rows],
        "benefit": [benefit for part in parts for benefit in part.benefits],
        "reason": [reason for part in parts for reason in part.reasons],
        "count": [count for part in parts for count in part.counts.tolist()],
        "account_value": [x for part in parts for x in (part.counts * part.accounts).tolist()],
    }


def not_kept(extract: Extract) -> tuple[LeftOut, list[Problem]]:
    """A row is kept if each of the columns has one of its values. With the warnings."""
    table = replace(extract.table, columns=extract.keep_columns)
    reasons: dict[int, str] = {}
    warnings: list[Problem] = []
    for heading, wanted in extract.mapping.keep.items():
        raw, kept = table.raw(heading), set(map(_code, wanted))
        held = {value: _code(value) for value in table.distinct(heading)}
        if errors := set(filter(is_error, held)):
            for index in (index for index, value in enumerate(raw) if value in errors):
                unknown = "is no value, so it is not known whether to keep the row"
                table.blame(index, heading, f"{quoted(raw[index])} {unknown}.")
            table.check()
        codes = _with_marks_as_blanks(held, kept)
        why = {x: f"{heading} is {as_text(x).strip() or 'blank'}" for x in held}
        why = {value: reason for value, reason in why.items() if codes[value] not in kept}
        reasons = {r: why[x] for r, x in zip(table.rows, raw, strict=True) if x in why} | reasons
        warnings += _never_met(heading, wanted, codes)
        if blanks := {value for value in why if codes[value] == BLANK}:
            clause = f"{heading} is blank, so the row is not kept"
            warnings += extract.doubt([value in blanks for value in raw], clause)
    if len(reasons) == len(table.rows):
        raise InputError(*warnings, about(("basis", "mapping", "keep"), "This keeps no row."))
    return LeftOut.taken_from(extract, reasons), warnings


def _code(value: object) -> str:
    """Without its case, and without the .0 that pandas gives a whole number."""
    text = re.sub(r"^(-?\d+)\.0+$", r"\1", tidy(as_text(value))).casefold()
    return text or BLANK


def _with_marks_as_blanks(held: Mapping[Any, str], kept: set[str]) -> dict[Any, str]:
    return {x: BLANK if is_missing(x) and code not in kept else code for x, code in held.items()}


def _never_met(heading: str, wanted: Sequence[str], held: Mapping[Any, str]) -> Iterator[Problem]:
    if absent := [quoted(value) for value in wanted if _code(value) not in held.values()]:
        listed = [as_text(value).strip() or BLANK for value in held][: _MOST_LISTED + 1]
        listed[_MOST_LISTED:] = ["and more"] * (len(listed) > _MOST_LISTED)
        message = f"No row has {' or '.join(absent)}. The column has {', '.join(listed)}."
        yield about(("basis", "mapping", "keep", heading), message)


def unknown_benefits(extract: Extract) -> LeftOut:
    """The rows that name some other product or benefit, if the mapping says to leave them out."""
    table, codes = extract.table, dict[int, str]()
    for name in ("living", "benefit", PRODUCT) if extract.mapping.leave_out_others else ():
        unknown = {code for code in table.distinct(name) if _is_unknown(code, extract.kind(name))}
        rows = zip(table.rows, table.raw(name), strict=True)
        codes |= {row: as_text(code) for row, code in rows if code in unknown}
    if len(codes) == len(table.rows):
        message = "No row has a benefit that is known. Map the benefit's codes, or the products."
        raise InputError(Problem(extract.source, message))
    return LeftOut.taken_from(extract, dict.fromkeys(codes, "unknown benefit"), codes)


def _is_unknown(code: object, kind: Kind) -> bool:
    """A blank or an error names nothing."""
    try:
        kind.parse(code)
    except ValueError:
        return not (is_missing(code) or is_error(code))
    return False
