"""Statutory: from the cash value to the reported reserve and the capital, a line at a time.

The engine's figures are plain values at the right. Every amount at the left is a formula on those.
"""

from collections.abc import Mapping, Sequence
from operator import attrgetter
from typing import Any, NamedTuple

from xladdin.display.tables import sentence
from xladdin.excel import styles
from xladdin.excel.canvas import Chart, Fill, Formula, Line, Sheet, area_of
from xladdin.excel.forms import find_sheet
from xladdin.excel.sheets import made_by, statutory_basis
from xladdin.excel.sheets.reserve_segments import CONVENTION_COLUMNS
from xladdin.excel.tables import TEXT, Column, ResultTable
from xladdin.files.grid import Cell
from xladdin.files.result_tables import records_of
from xladdin.files.workbooks import Book
from xladdin.jobs.reserve.figures import NOT_REPORTABLE, NOT_RUN, STATUTORY_LABELS
from xladdin.jobs.reserve.report import Reserve
from xladdin.jobs.reserve.statutory.conventions import plan_conventions
from xladdin.jobs.reserve.statutory.figures import Statutory
from xladdin.reserves.statutory import PHASE_IN_MONTHS

NAME = "Statutory"


_LABELS = {key: sentence(label) for key, label in STATUTORY_LABELS.items()}


class _Step(NamedTuple):
    """`formula` and `how` name the engine's figures and the other steps in braces.

    One that is among the result's figures has that figure's key and label.
    """

    key: str
    section: str
    formula: str
    how: str = ""
    label: str = ""
    is_total: bool = False


class _Given(NamedTuple):
    """One of the engine's figures, by its `attribute` of `Statutory`."""

    label: str
    attribute: str
    is_of_capital: bool = False
    style: styles.Style = styles.MONEY


_SHARE = styles.percent(1)
_ENGINE = {
    "cash": _Given(_LABELS["cash_value"], "cash_value"),
    "company": _Given(_LABELS["company_cte70"], "company_cte70"),
    "guardrail": _Given(_LABELS["guardrail_cte70"], "guardrail_cte70"),
    "cte70": _Given("CTE70, before the floor", "aggregate.unfloored_cte70"),
    "cte65": _Given("CTE65, before the floor", "aggregate.unfloored_cte65"),
    "prescribed": _Given(_LABELS["prescribed_cte70"], "aggregate.prescribed_cte70"),
    "difference": _Given("R1 - R2: GOES less the AIRG", "difference"),
    "months": _Given("Months since December 2025", "months"),
    "level": _Given("Capital's CTE level", "capital.cte_level", True, _SHARE),
    "tail": _Given("Capital's CTE", "adjusted_tail_cte", True),
    "error": _Given("Error of capital's CTE", "tail_error", True),
    "tax": _Given("Tax rate", "capital.tax_rate", True, _SHARE),
    "multiplier": _Given("Multiplier", "capital.multiplier", True, _SHARE),
    "tax_reserve": _Given("Tax reserve", "capital.tax_reserve", True),
    "non_admitted": _Given("Non-admitted tax assets", "capital.non_admitted_tax_assets", True),
    "its_reported": _Given("Reserve after the phase-in", "reported_reserve"),
    "its_total": _Given(_LABELS["total_asset_requirement"], "total_asset_requirement", True),
}
_OF_THE_HEDGE = {
    "best": _Given(_LABELS["best_efforts_cte70"], "hedge.cte70"),
    "factor": _Given("Error factor, E", "hedge.error_factor", style=_SHARE),
    "best_tail": _Given("Capital's CTE, best efforts", "hedge.tail_cte"),
    "best_unfloored": _Given(_LABELS["best_efforts_unfloored_cte70"], "hedge.unfloored_cte70"),
    "whole": _Given(_LABELS["contracts_fair_value"], "hedge.contracts_value"),
    "hedged": _Given("Fair value of the guarantees", "hedge.fair_value"),
    "hedged_error": _Given("Error of the guarantees' value", "hedge.fair_value_error"),
}
_CAPITAL = "LR027"
_ADJUSTED = "{cash_value}+{above}+{guard}"
_REQUIREMENT = "{tail}+N({tail_by_hedge})+N({additional_amount})"


def _tax_credit(reserve: str) -> str:
    return (
        f"MIN(IF(ISNUMBER({{tax_reserve}}),{reserve}-{{tax_reserve}},0)*{{tax}},{{non_admitted}})"
    )


def _if_run(formula: str) -> str:
    return f'IF(ISNUMBER({{prescribed}}),{formula},"{NOT_RUN}")'


def _c3(reserve: str, credit: str) -> str:
    beyond = f"{_REQUIREMENT}-{reserve}"
    return f"MAX(0,{{multiplier}}*(({beyond})*(1-{{tax}})-{credit}))"


# fmt: off
_STEPS = (
    _Step("cash_value", "4.B.1", "{cash}", "Today's, which is each scenario's floor"),
    _Step("above", "3.D", "{company}-{cash_value}", "CTE70 on your spread, less {cash_value}",
          label="CTE70 above cash value"),
    _Step("guard", "4.D.4.b", "MAX(0,N({guardrail})-{company})",
          "CTE70 on the guardrail less CTE70 on yours, if above 0", label="Added by the guardrail"),
    _Step("stochastic_reserve", "3.D", _ADJUSTED + "+N({by_hedge})",
          "The sum of {cash_value}, {above}, {guard} and any {by_hedge}", is_total=True),
    _Step("excess", "6.B.3", _if_run(f"{{prescribed}}-({_ADJUSTED})"),
          "Prescribed CTE70, less {cash_value}, {above} and {guard}",
          label="Excess of the prescribed CTE70"),
    _Step("buffer", "6.B.3.d", _if_run("{cte70}-{cte65}"), "CTE70 less CTE65, before the floor"),
    _Step("additional_amount", "6.B.3", _if_run("MAX(0,{excess}-{buffer})"),
          "{excess} less {buffer}, if above 0"),
    _Step("aggregate_reserve", "3.A", "{stochastic_reserve}+N({additional_amount})",
          "{stochastic_reserve} plus {additional_amount}", is_total=True),
    _Step("deferred", "2.C",
          f"-{{difference}}*MAX({PHASE_IN_MONTHS}-{{months}},0)/{PHASE_IN_MONTHS}",
          f"What is left of R1 - R2, over {PHASE_IN_MONTHS} months", label="Not yet phased in"),
    _Step("reported_reserve", "2.C", "{aggregate_reserve}+{deferred}",
          "{aggregate_reserve} plus {deferred}", is_total=True),
    _Step("beyond", _CAPITAL, _REQUIREMENT + "-{reported_reserve}",
          "Capital's CTE, {additional_amount} and any {tail_by_hedge}, less {reported_reserve}",
          label="Tail requirement above the reserve"),
    _Step("credit", _CAPITAL, _tax_credit("{reported_reserve}"),
          "Tax on {reported_reserve} less the tax reserve, to a limit", label="Tax credit"),
    _Step("c3", _CAPITAL, _c3("{reported_reserve}", "{credit}"),
          "{beyond} after tax, less {credit}, times the multiplier", is_total=True),
    _Step("c3_before_tax", _CAPITAL, "{c3}/(1-{tax})", "{c3}, over 1 less the tax rate"),
    _Step("total_asset_requirement", _CAPITAL,
          "{aggregate_reserve}+" + _c3("{aggregate_reserve}", _tax_credit("{aggregate_reserve}")),
          "{aggregate_reserve}, plus C-3 before any phase-in", is_total=True),
)
_HEDGE_STEPS = (
    _Step("adjusted_cte70", "9.C.2", _ADJUSTED, "The sum of {cash_value}, {above} and {guard}"),
    _Step("best_efforts_cte70", "9.C.1", "{best}", "With the hedge's flows, cost and fair value"),
    _Step("allowance", "9.C.3", "{factor}*MAX(0,{adjusted_cte70}-{best_efforts_cte70})",
          "E times any excess of {adjusted_cte70} over {best_efforts_cte70}",
          label="Allowance for the model's error"),
    _Step("by_hedge", "9.C.3", "{best_efforts_cte70}+{allowance}-{adjusted_cte70}",
          "{best_efforts_cte70} plus {allowance}, less {adjusted_cte70}",
          label="Added to the reserve by the hedge", is_total=True),
    _Step("tail_by_hedge", _CAPITAL, "{best_tail}+{factor}*MAX(0,{tail}-{best_tail})-{tail}",
          "As {by_hedge}, at the capital's level", label="Added to capital's CTE by the hedge"),
    _Step("adjusted_unfloored_cte70", "9.D", "{cte70}"),
    _Step("best_efforts_unfloored_cte70", "9.D", "{best_unfloored}",
          "To compare with {adjusted_unfloored_cte70} and {contracts_fair_value}"),
    _Step("contracts_fair_value", "9.D", "{whole}", "The account, plus all outgo less all income"),
)
# Each bar of the bridge, with where it starts and ends above the cash value.
_BARS = {
    "Stochastic reserve": ("cash_value", "stochastic_reserve"),
    "Additional amount": ("stochastic_reserve", "aggregate_reserve"),
    "Aggregate reserve": ("cash_value", "aggregate_reserve"),
    "Phase-in": ("aggregate_reserve", "reported_reserve"),
    "After the phase-in": ("cash_value", "reported_reserve"),
    "C-3 capital": ("reported_reserve", "with_c3"),
}
# fmt: on
_FIRST_STEP, _FIRST_FIGURE, _FIRST_BAR = Cell.at("C5"), Cell.at("H5"), Cell.at("J6")
# Users' formulas may name the cells above, so the hedge's lines come after all else.
_FIRST_HEDGE_STEP, _FIRST_HEDGE_FIGURE, _HEDGE_HEADING = Cell.at("C79"), Cell.at("H79"), "The hedge"
_CELLS = {
    key: first.moved(row).absolute
    for first, figures in ((_FIRST_FIGURE, _ENGINE), (_FIRST_HEDGE_FIGURE, _OF_THE_HEDGE))
    for row, key in enumerate(figures)
}
_CELLS |= {
    step.key: str(first.moved(row))
    for first, steps in ((_FIRST_STEP, _STEPS), (_FIRST_HEDGE_STEP, _HEDGE_STEPS))
    for row, step in enumerate(steps)
}
_NUMBERS = {step.key: number for number, step in enumerate((*_STEPS, *_HEDGE_STEPS), 1)}
_CELLS["with_c3"] = f"({_CELLS['reported_reserve']}+{_CELLS['c3']})"
_SERIES = {"Gap": "", "Total": styles.NAVY, "Change": styles.ORANGE, "Change below": styles.ORANGE}

_FIGURES = area_of(_FIRST_FIGURE, len(_ENGINE))
_MADE_UP, _MADE_BY = "B3", Cell.at("B68")
_TRANSITION = ResultTable(
    NAME,
    "G25",
    "The phase-in, from this comparison",
    {"figure": Column("Figure", TEXT), "amount": Column("Amount")},
    16,
)
_CONVENTIONS = ResultTable(
    NAME,
    "B43",
    "The conventions and limits of this run",
    CONVENTION_COLUMNS,
    22,
)


def _results(statutory: Statutory, has_capital: bool) -> dict[str, Any]:
    """What each formula comes to, for readers that do not calculate."""
    stochastic, reported = statutory.aggregate.stochastic_reserve, statutory.reported_reserve
    adjusted, hedge = statutory.aggregate.adjusted_cte70, statutory.hedge
    results = statutory.figures | {
        "above": statutory.company_cte70 - statutory.cash_value,
        "guard": adjusted - statutory.company_cte70,
        "excess": (statutory.aggregate.prescribed_cte70 or adjusted) - adjusted,
        "allowance": hedge and stochastic - hedge.cte70,
        "by_hedge": stochastic - adjusted,
        "tail_by_hedge": statutory.tail_cte - statutory.adjusted_tail_cte,
        "deferred": reported - statutory.aggregate_reserve,
        "beyond": statutory.tail_cte + statutory.aggregate.additional_amount - reported,
        "credit": statutory.formula.tax_credit(reported),
        "with_c3": reported + statutory.c3,
    }
    of_capital = [step.key for step in (*_STEPS, *_HEDGE_STEPS) if step.section == _CAPITAL]
    blank = [*of_capital, "with_c3"] * (not has_capital)
    blank += [step.key for step in _HEDGE_STEPS] * (not hedge)
    return {key: results[key] for key in results if key not in blank}


def _formula(text: str, needs: Sequence[str], result: object) -> Formula:
    """It is blank until the engine has given the figures that it `needs`."""
    given = f"COUNT({','.join(f'{{{key}}}' for key in needs)})={len(needs)}"
    return Formula(f'=IF({given},{text},"")'.format(**_CELLS), result)


def _reported_label(label: str, is_run: bool) -> Formula:
    other = sentence(NOT_REPORTABLE)
    text = f'=IF({_CELLS["additional_amount"]}="{NOT_RUN}","{other}","{label}")'
    return Formula(text, label if is_run else other)


def build(report: Reserve | None = None) -> Sheet:
    results: dict[str, float] = {}
    if report and report.statutory:
        results = _results(report.statutory, report.basis.capital is not None)
    sheet = Sheet(NAME, holds_results=True, print_scale=78)
    sheet.break_before(42)
    sheet.widths(A=4, B=39, C=15, D=9, E=49, F=2, G=29, H=15, I=2, J=18)
    sheet.width("K:N", 13)
    sheet.print_area = "A1:H86"
    sheet.title(
        "Statutory reserve and capital",
        "H",
        f"Reserve fills this when {statutory_basis.NAME} asks for it. "
        "Sections are those of VM-21, and LR027 is the C-3 page.",
    )
    sheet.put(_MADE_UP, None, styles.WARNING | styles.BOLD)
    is_run = not (report and report.statutory) or bool(report and report.prescribed)
    not_run = () if is_run else ("excess", "buffer", "additional_amount")
    shown = results | dict.fromkeys(not_run, NOT_RUN)
    _draw_steps(sheet, _FIRST_STEP, "Line", _STEPS, "cash", shown)
    _draw_steps(sheet, _FIRST_HEDGE_STEP, _HEDGE_HEADING, _HEDGE_STEPS, "best", shown)
    reported = Cell.at(_CELLS["reported_reserve"]).moved(0, -1)
    sheet.put(reported, _reported_label(_LABELS["reported_reserve"], is_run), styles.HEADLINE)
    gap = "ABS({reported_reserve}-{its_reported})+ABS(N({total_asset_requirement})-N({its_total}))"
    agrees, differs = "These formulas agree with the engine.", "A formula has been changed."
    check = f'IF({gap}<=1E-9*{{its_reported}},"{agrees}","{differs}")'
    sheet.put("B21", _formula(check, ["cash"], agrees if results else ""), styles.HINT)
    sheet.highlight("B21", f'=$B$21="{differs}"', styles.WARNING | styles.BOLD)
    for first, figures in ((_FIRST_FIGURE, _ENGINE), (_FIRST_HEDGE_FIGURE, _OF_THE_HEDGE)):
        sheet.across(first.moved(-1, -1), ["From the engine", ""], styles.TEXT_HEADING)
        for row, given in enumerate(figures.values()):
            sheet.put(first.moved(row, -1), given.label)
            sheet.put(first.moved(row), None, given.style)
    for table in (_TRANSITION, _CONVENTIONS):
        table.draw(sheet)
    sheet.paint("E43:H43", styles.TEXT_HEADING)
    sheet.paint("E42:H42", styles.SECTION)
    _draw_bridge(sheet, results)
    made_by.draw(sheet, "H", _MADE_BY)
    return sheet


def _draw_steps(
    sheet: Sheet,
    first: Cell,
    heading: str,
    steps: Sequence[_Step],
    needs: str,
    shown: Mapping[str, object],
) -> None:
    sheet.across(first.moved(-1, -2), ["", heading, "", "", "How"], styles.TEXT_HEADING)
    sheet.put(first.moved(-1), "Amount", styles.HEADING)
    sheet.put(first.moved(-1, 1), "Section", styles.TEXT_HEADING | styles.INDENT)
    lines = {key: f"line {number}" for key, number in _NUMBERS.items()}
    for row, step in enumerate(steps):
        at, look = first.moved(row), styles.HEADLINE if step.is_total else styles.PLAIN
        sheet.put(at.moved(0, -2), _NUMBERS[step.key], look | {"align": "center"})
        sheet.put(at.moved(0, -1), step.label or _LABELS[step.key], look)
        needed = [needs, *["tail"] * (step.section == _CAPITAL)]
        amount = _formula(step.formula, needed, shown.get(step.key, ""))
        sheet.put(at, amount, look | styles.MONEY | styles.RIGHT)
        sheet.put(at.moved(0, 1), step.section, look | styles.INDENT)
        how = sentence(step.how.format(**lines))
        sheet.put(at.moved(0, 2), how, look | styles.HINT | {"bold": False})


def _draw_bridge(sheet: Sheet, results: dict[str, float]) -> None:
    """Stacked bars, of which the gap is not drawn. A change may cross the cash value."""
    sheet.band(area_of(_FIRST_BAR.moved(-2), 1, 1 + len(_SERIES)), "The chart's bars")
    sheet.across(_FIRST_BAR.moved(-1), ["", *_SERIES], styles.HEADING)
    reported, value = results.get("reported_reserve", 0), results.get("cash_value", 0)
    for row, (label, ends) in enumerate(_BARS.items()):
        pair = ",".join(f"{{{end}}}-{{cash_value}}" for end in ends)
        low, high = sorted(results.get(end, reported) - value for end in ends)
        parts = {
            "Gap": (f"MAX(0,MIN({pair}))+MIN(0,MAX({pair}))", max(0, low) + min(0, high)),
            "Change": (f"MAX(0,{pair})-MAX(0,MIN({pair}))", max(0, high) - max(0, low)),
            "Change below": (f"MIN(0,{pair})-MIN(0,MAX({pair}))", min(0, low) - min(0, high)),
        }
        if ends[0] == "cash_value":
            parts = {"Total": (f"{{{ends[1]}}}-{{cash_value}}", low + high)}
        sheet.put(_FIRST_BAR.moved(row), label)
        for name, (text, result) in parts.items():
            at = _FIRST_BAR.moved(row, 1 + list(_SERIES).index(name))
            needs, known = "tail" if "with_c3" in ends else "cash", ends[1] in results
            sheet.put(at, _formula(text, [needs], result if known else ""), styles.MONEY)
    labels = area_of(_FIRST_BAR, len(_BARS))
    bars = [
        Line(name, labels, area_of(_FIRST_BAR.moved(0, right), len(_BARS)), colour)
        for right, (name, colour) in enumerate(_SERIES.items(), 1)
    ]
    title = "Above the cash value: from the stochastic reserve to the capital"
    sheet.charts.append(
        Chart(title, "B23", bars, "", "#,##0", size=(800, 340), bars=True, stacked=True)
    )


def is_older_in(book: Book) -> bool:
    """Whether a workbook has this sheet as it was before it had lines for a hedge."""
    name = find_sheet(book, NAME)
    return bool(name and book.grid(name)[_FIRST_HEDGE_STEP.moved(-1, -1)] != _HEDGE_HEADING)


def hedge_fill(statutory: Statutory | None) -> Fill:
    figures = _OF_THE_HEDGE.values() if statutory and statutory.hedge else ()
    rows = [[attrgetter(given.attribute)(statutory)] for given in figures]
    return Fill(NAME, area_of(_FIRST_HEDGE_FIGURE, len(_OF_THE_HEDGE)), rows)


def emptied() -> list[Fill]:
    advice = f"The last run had none of these. Ask for them on {statutory_basis.NAME}."
    said = made_by.fill(NAME, {"Not asked for": advice}, (), _MADE_BY)
    tables = [Fill(NAME, _FIGURES, []), _TRANSITION.fill([]), _CONVENTIONS.fill([])]
    return [*tables, Fill(NAME, _MADE_UP, []), said]


def fills(report: Reserve, lines: dict[str, str], warnings: list[str]) -> list[Fill]:
    assert report.statutory
    figures = [
        [attrgetter(given.attribute)(report.statutory)]
        if report.basis.capital or not given.is_of_capital
        else [None]
        for given in _ENGINE.values()
    ]
    moved: dict[str, float] = {}
    if transition := report.transition:
        first, second = transition.sets
        moved = {f"R1, on the {first} set": transition.r1, f"R2, on the {second}": transition.r2}
        for row in records_of(transition.run_off):
            label = f"Left after {row['months']} months" if row["months"] else "R1 - R2"
            moved[label] = row["not_yet_phased_in"]
    conventions = records_of(report.tables["conventions"])
    of_plans = records_of(plan_conventions(report.valuation))  # which Reserve Segments shows
    conventions, room = [row for row in conventions if row not in of_plans], _CONVENTIONS.most_rows
    if len(conventions) > room:
        more = f"conventions.csv has {len(conventions) - room + 1} more."
        conventions[room - 1 :] = [dict(_CONVENTIONS.row(text=more))]
    return [
        Fill(NAME, _FIGURES, figures),
        Fill(NAME, _MADE_UP, [[report.made_up]]),
        _TRANSITION.fill({"figure": label, "amount": amount} for label, amount in moved.items()),
        _CONVENTIONS.fill(conventions),
        made_by.fill(NAME, lines, warnings, _MADE_BY),
    ]
