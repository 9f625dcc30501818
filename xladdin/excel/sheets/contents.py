"""Contents: each job, what it is for, and links to its inputs and its results."""

from collections.abc import Mapping
from itertools import zip_longest
from typing import NamedTuple

from xladdin.excel import styles
from xladdin.excel.canvas import Link, Sheet
from xladdin.excel.sheets import (
    comparison,
    demonstration,
    equations,
    estimate,
    exclusion,
    extract_rules,
    fair_value,
    generator,
    history,
    inforce,
    mapping,
    mrp,
    outside,
    parameters,
    picks,
    prescribed,
    price,
    pricing,
    reduction,
    reserve_basis,
    reserve_report,
    reserve_segments,
    reserve_totals,
    run_log,
    segments,
    series,
    single_scenario,
    statutory,
    statutory_basis,
    subsets,
    summary,
    value_basis,
)
from xladdin.files.grid import Cell

NAME = generator.CONTENTS.sheet

AIRG_SHEETS = (
    generator.NAME, single_scenario.NAME, subsets.NAME, parameters.NAME, mrp.NAME, history.NAME,
    exclusion.NAME,
)  # fmt: skip


class _Job(NamedTuple):
    """Its button, its purpose, and what each of its sheets holds."""

    button: str
    purpose: str
    inputs: Mapping[str, str]
    results: Mapping[str, str]


_JOBS = (
    _Job(
        "Generate",
        "Writes the AIRG's interest rate and fund scenarios to files, or describes another set.",
        {
            generator.NAME: "The start month, the curve, the set and the files",
            subsets.NAME: "The scenario numbers of the four subsets",
            parameters.NAME: "The Academy's parameters, to change if you wish",
            history.NAME: "Monthly Treasury yields, to add to",
            outside.NAME: "GOES or other files, to use or to compare with",
        },
        {
            summary.NAME: "Calibration, percentile charts and low rates",
            single_scenario.NAME: "One scenario in live formulas, for an auditor",
            mrp.NAME: "The mean reversion point, worked from the history",
            exclusion.NAME: "The fixed shocks of the exclusion test",
            **dict.fromkeys(series.NAMES, "This series, laid out like its file"),
        },
    ),
    _Job(
        "Reserve",
        "Values a block of variable annuities on the scenarios. Check gives its control totals.",
        {
            reserve_basis.NAME: "Mortality, lapses, expenses and sensitivities",
            statutory_basis.NAME: "The standard projection, the phase-in and C-3",
            segments.NAME: "Each plan's own assumptions, and reinsurance",
            inforce.NAME: "The contracts, one to a row",
            mapping.NAME: "How your extract's columns and codes match ours",
            extract_rules.NAME: "The rows to run, their dates, and the totals to tie to",
        },
        {
            reserve_report.NAME: "The CTE70, its distribution and its sensitivities",
            statutory.NAME: "From the cash value to the reported reserve and C-3",
            reserve_segments.NAME: "The reserve by segment, net and gross",
            reserve_totals.NAME: "Control totals, to tie to your source",
            comparison.NAME: "The reserve on two sets of scenarios",
            reserve_report.CONTRACTS: "Each contract's share of the reserve",
            reserve_report.AUDIT: "One contract on one scenario, month by month",
            prescribed.DISCLOSURES: "Decrements, on your basis and the prescribed one",
            prescribed.AUDIT: "One contract in the standard projection",
        },
    ),
    _Job(
        "Fair value",
        "Values the same block in the market, with its Greeks.",
        {value_basis.NAME: "The curve, the volatilities, and any hedge"},
        {fair_value.NAME: "The value, its Greeks and the martingale test"},
    ),
    _Job(
        "Quick estimate",
        "Finds the VaR and CTE of a single death benefit on a lognormal fund, in a moment.",
        {estimate.INPUTS: "The contract, the fund and the mortality"},
        {estimate.RESULTS: "The VaR and CTE by each method"},
    ),
    _Job(
        "Reduce",
        "Picks a few weighted scenarios to stand for all, and shows how close their results are.",
        {
            reduction.NAME: "The purpose, the method and the size",
            reduction.MATRIX: "Your own data, if that is what you reduce",
        },
        {
            demonstration.NAME: "The full and the reduced set side by side",
            picks.NAME: "The scenarios kept, with their weights",
        },
    ),
    _Job(
        "Price",
        "Finds the market-consistent value and the fair fee of a new variable annuity.",
        {
            pricing.NAME: "The contract, its guarantees and the market",
            equations.NAME: "Your own market or mortality model",
        },
        {price.NAME: "The value, the fair fee and the greeks"},
    ),
    _Job("Also here", "", {run_log.NAME: "When each run was made, with its warnings"}, {}),
)

_LISTED = [name for job in _JOBS for name in (*job.inputs, *job.results)]
ORDER = tuple(dict.fromkeys([*AIRG_SHEETS, NAME, *_LISTED]))
"""The order of the tabs."""


PURPOSES = {name: held for job in _JOBS for name, held in {**job.inputs, **job.results}.items()}
INPUTS = [name for job in _JOBS if job.purpose for name in job.inputs]
NAME_COLUMNS = "BD"


def unlinked(name: str) -> str:
    """How a hidden sheet is listed, since a link to it would lead nowhere."""
    return f"{name} *"


def build(present: Mapping[str, Sheet]) -> Sheet:
    sheet = Sheet(NAME, one_page=True)
    sheet.widths(A=2, B=20, C=47, D=20, E=50)
    how = "Change the blue cells of a job's inputs, and press its button on the xladdin ribbon."
    sheet.title("Contents", "E", f"{how} Without Excel, use xladdin run.")
    hidden = "* Hidden. Results appear when their job has run. For inputs, press More inputs, or"
    sheet.put("B3", f"{hidden} right-click a tab and choose Unhide.", styles.HINT)
    row = 4
    for job in _JOBS:
        sheet.band(f"B{row}:E{row}", job.button, styles.GROUP_HEADING)
        sheet.put(f"C{row}", job.purpose, styles.GROUP_HEADING | {"bold": False})
        inputs, results = (
            [(name, held) for name, held in side.items() if name in present]
            for side in (job.inputs, job.results)
        )
        if job.purpose:
            row += 1
            sheet.across(f"B{row}", ["Inputs", None, "Results", None], styles.TEXT_HEADING)
        if not (inputs or results):
            row += 1
            sheet.put(f"B{row}", f"Pressing {job.button} adds its sheets.", styles.HINT)
        for pair in zip_longest(inputs, results):
            row += 1
            for column, entry in zip(NAME_COLUMNS, pair, strict=True):
                if entry:
                    name, held = entry
                    sheet.put(Cell.at(f"{column}{row}").moved(0, 1), held)
                    _list(sheet, f"{column}{row}", present[name])
        row += 2
    return sheet


def _list(sheet: Sheet, at: str, listed: Sheet) -> None:
    if listed.is_hidden:
        sheet.put(at, unlinked(listed.name), {"font_color": styles.GREY})
        sheet.highlight(at, f'=RIGHT({at},1)<>"*"', styles.LINK)
    else:
        sheet.put(at, Link(listed.name, listed.name), styles.LINK)
