"""Control totals: what was read, for an actuary to tie to the source before trusting a run."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.inputs.groups import checked
from xladdin.core.inputs.kinds import Month
from xladdin.core.mortality import AGE_BASIS, SAMPLE_AGES, SEX, MortalityTable
from xladdin.core.names import FUNDS
from xladdin.core.riders import RIDERS
from xladdin.display.tables import sentence
from xladdin.files.result_tables import Columns, columns_of
from xladdin.jobs.context import Context
from xladdin.jobs.mortality_source import MortalitySource
from xladdin.jobs.reserve.basis import Basis
from xladdin.jobs.reserve.inforce import InForce, read_inforce
from xladdin.jobs.reserve.segments import segment_names
from xladdin.jobs.reserve.terms import BENEFIT_NAMES
from xladdin.reserves.contracts import BENEFITS

Totals = Mapping[str, Any]
AMOUNTS = ("count", "account_value", "guarantee")


def check(inforce: Any, basis: Basis, start: Any, context: Context) -> dict[str, Any]:
    """Read a block as a reserve would, and give its totals and warnings, with no projection."""
    month = None if start is None else checked("start", Month(), start)
    block = read_inforce(inforce, basis, month, context)
    return control_totals(block, basis) | {"warnings": context.warnings}


def control_totals(inforce: InForce, basis: Basis) -> dict[str, Any]:
    """The totals in plain values. Amounts are for all the contracts that a row stands for."""
    contracts, run, left_out = inforce.contracts, len(inforce.ids), inforce.rows_left_out
    account_values, guarantees = contracts.account_values, contracts.death_guarantees

    def amounts(guarantees: Floats, rows: Any) -> dict[str, float]:
        columns = (contracts.lives, account_values, contracts.lives * guarantees)
        return {name: float(each[rows].sum()) for name, each in zip(AMOUNTS, columns, strict=True)}

    def by_kind(kinds: Ints, names: Sequence[str], guarantees: Floats) -> dict[str, Any]:
        held = np.flatnonzero(np.bincount(kinds)).tolist()
        return {names[kind]: amounts(guarantees, kinds == kind) for kind in held}

    by_rider = by_kind(contracts.riders["kind"], RIDERS, contracts.riders["benefit_base"])
    by_rider.pop("none", None)
    by_segment = by_kind(contracts.segment, segment_names(basis), guarantees)
    for name, keys in basis.segments.items():
        if name in by_segment and "mortality" in keys:
            by_segment[name]["mortality"] = _about(keys["mortality"])
    by_fund = (contracts.lives[:, None] * contracts.accounts).sum(axis=0).tolist()
    return {
        "source": inforce.source,
        "rows": {"read": run + left_out, "run": run, "left_out": left_out},
        "by_benefit": by_kind(contracts.benefit, BENEFITS, guarantees),
        "total": amounts(guarantees, slice(None)),
        "by_living_benefit": by_rider,
        "by_fund": {fund: held for fund, held in zip(FUNDS, by_fund, strict=True) if held},
        "ages": [float(contracts.age.min()), float(contracts.age.max())],
        "duration_months": [int(contracts.duration.min()), int(contracts.duration.max())],
        "columns_not_read": inforce.unread,
        "mortality": _about(basis.mortality),
        "sheets_not_read": inforce.unread_sheets,
        "not_kept": inforce.not_kept.totals,
        "unknown_benefit": inforce.unknown.totals,
        "ledger": basis.ledger and basis.ledger.model_dump(exclude_none=True),
        "fixed_account": float(contracts.lives @ contracts.fixed_account),
        "two_lives": float(contracts.lives[contracts.has_two_lives].sum()),
        "cash_values": inforce.cash_values and inforce.cash_values._asdict(),
        "by_segment": by_segment if contracts.segment.any() else {},
    }


def _about(table: MortalityTable) -> dict[str, Any]:
    rates = {
        label.lower(): {
            str(age): float(table.rates[sex, age]) for age in SAMPLE_AGES if age in table.ages(sex)
        }
        for sex, label in enumerate(SEX.labels.values())
    }
    title = MortalitySource().words(table)
    return {"name": table.name, "title": title, "age_basis": table.age_basis, "rates": rates}


def in_words(totals: Totals) -> dict[str, str]:
    """All but the amounts, by label."""
    table = totals["mortality"]
    unread = (
        heading + (f" (total {total:,.0f})" if total else "")
        for heading, total in totals["columns_not_read"].items()
    )
    unstated = "no age basis stated, so read as nearest birthday"
    rates = (
        f"{sex} " + (" and ".join(f"{q:.6g} at {age}" for age, q in held.items()) or "none")
        for sex, held in table["rates"].items()
    )
    return {
        "Rows": _rows_in_words(totals),
        **{label: _amounts_in_words(held, note) for label, held, note in _guards(totals)},
        "Ages": "{:.4g} to {:.4g}".format(*totals["ages"]),
        "Durations": "{} to {} months".format(*totals["duration_months"]),
        "Columns not read": ", ".join(unread) or "None",
        "Mortality": f"{table['title']}; {AGE_BASIS.labels.get(table['age_basis'], unstated)}",
        "Table's rates": "; ".join(rates),
        **dict(_of_plans(totals)),
    }


def _of_plans(totals: Totals) -> Iterator[tuple[str, str]]:
    if totals["two_lives"]:
        yield "Two lives", f"Count {totals['two_lives']:,.12g}"
    if cash := totals["cash_values"]:
        yield (
            "Cash values",
            f"{cash['given']:,.2f} as given, and {cash['worked_out']:,.2f} worked out",
        )


def segments_in_words(totals: Totals) -> dict[str, str]:
    lines = {}
    for name, held in totals["by_segment"].items():
        table = f"; {held['mortality']['title']}" if "mortality" in held else ""
        lines[f"Segment {name}"] = sentence(_amounts(held)) + table
    return lines


def _rows_in_words(totals: Totals) -> str:
    rows, unknown = totals["rows"], totals["unknown_benefit"]
    parts = [f"{rows['read']:,} read, {rows['run']:,} run, {rows['left_out']:,} left out"]
    if unknown["rows"]:
        parts.append(_amounts_in_words(unknown, f"Unknown benefit, {unknown['rows']:,}"))
    if sheets := re.search(r", (sheets? '.*')$", totals["source"]):
        parts.append(f"From {sheets[1]}")
    if totals["sheets_not_read"]:
        parts.append(f"Sheets not read: {', '.join(totals['sheets_not_read'])}")
    return ". ".join(parts)


def _guards(totals: Totals) -> Iterator[tuple[str, Totals, str]]:
    """A label, amounts and a note for each that is in use, so that other runs keep their rows."""
    if rows := totals["not_kept"]["rows"]:
        yield "Not kept", totals["not_kept"], f"{rows:,} row{'s' * (rows > 1)}"
    if totals["ledger"]:
        yield "Ledger", totals["ledger"], "The rows that are kept tie to it"


def _amounts_in_words(held: Totals, note: str) -> str:
    return f"{note}: {_amounts(held)}"


def _amounts(held: Totals) -> str:
    forms = {"count": "count {:,.12g}", "account_value": "account value {:,.2f}"}
    return ", ".join(form.format(held[x]) for x, form in forms.items() if x in held)


def amount_rows(totals: Totals) -> Iterator[dict[str, Any]]:
    """An item and its AMOUNTS: for each death benefit, for all, for each rider and fund."""
    death = {BENEFIT_NAMES[name]: held for name, held in totals["by_benefit"].items()}
    living = {f"With {name.upper()}": held for name, held in totals["by_living_benefit"].items()}
    for name, held in {**death, "All benefits": totals["total"], **living}.items():
        yield {"item": name, **{key: held[key] for key in AMOUNTS}}
    for fund, value in totals["by_fund"].items():
        yield {"item": f"Fund {fund}", **dict.fromkeys(AMOUNTS), "account_value": value}
    if fixed := totals["fixed_account"]:
        yield {"item": "Fixed account", **dict.fromkeys(AMOUNTS), "account_value": fixed}


def as_table(totals: Totals) -> Columns:
    guards = {label: held for label, held, _ in _guards(totals)}
    notes = [
        (label, *map(guards.get(label, {}).get, AMOUNTS), text)
        for label, text in (in_words(totals) | segments_in_words(totals)).items()
    ]
    amounts = [(row["item"], *(row[key] for key in AMOUNTS), None) for row in amount_rows(totals)]
    return columns_of(("item", *AMOUNTS, "note"), [*amounts, *notes])


def tables_of(inforce: InForce, totals: Totals) -> dict[str, Columns]:
    """What any job on a block says of what it read."""
    return {"left_out": inforce.left_out, "control_totals": as_table(totals)}
