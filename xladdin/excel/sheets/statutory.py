"""Statutory: from the cash value to the reported reserve and the capital, a line at a time.

The engine's figures are plain values at the right. Every amount at the left is a formula on those.
"""

from typing import NamedTuple

from xladdin.display.tables import sentence
from xladdin.excel import styles
from xladdin.excel.canvas import Chart, Fill, Formula, Line, Sheet, area_of
from xladdin.excel.sheets import made_by, statutory_basis
from xladdin.excel.tables import TEXT, Column, ResultTable
from xladdin.files.grid import Cell
from xladdin.files.result_tables import records_of
from xladdin.jobs.reserve.report import NOT_REPORTABLE, NOT_RUN, Reserve
from xladdin.jobs.reserve.statutory.figures import Statutory
from xladdin.reserves.statutory import PHASE_IN_MONTHS

NAME = "Statutory"


class _Step(NamedTuple):
    """`formula` names the engine's figures and the earlier steps in braces."""

    key: str
    label: str
    section: str
    formula: str
    how: str
    is_total: bool = False


_ENGINE = {
    "cash": "Cash value",
    "company": "CTE70, on your spread",
    "guardrail": "CTE70, on the guardrail's",
    "cte70": "CTE70, before the floor",
    "cte65": "CTE65, before the floor",
    "prescribed": "CTE70, prescribed",
    "difference": "R1 - R2",
    "months": "Months since December 2025",
    "level": "Capital's CTE level",
    "tail": "That CTE",
    "error": "Its sampling error",
    "tax": "Tax rate",
    "multiplier": "Multiplier",
    "tax_reserve": "Tax reserve",
    "non_admitted": "Non-admitted tax assets",
    "its_reported": "Reserve after the phase-in",
    "its_total": "Its total asset requirement",
}
_SHARES = ("level", "tax", "multiplier")


def _tax_credit(reserve: str) -> str:
    return (
        f"MIN(IF(ISNUMBER({{tax_reserve}}),{reserve}-{{tax_reserve}},0)*{{tax}},{{non_admitted}})"
    )


def _if_run(formula: str) -> str:
    return f'IF(ISNUMBER({{prescribed}}),{formula},"{NOT_RUN}")'


def _c3(reserve: str, credit: str) -> str:
    return f"MAX(0,{{multiplier}}*(({{tail}}+N({{additional}})-{reserve})*(1-{{tax}})-{credit}))"


# fmt: off
_STEPS = (
    _Step("value", "Cash value", "4.B.1", "{cash}", "Today's, which is each scenario's floor"),
    _Step("above", "CTE70 above cash value", "3.D", "{company}-{value}", "On your assumptions"),
    _Step("guard", "Added by the guardrail", "4.D.4.b", "MAX(0,N({guardrail})-{company})",
          "If its spread gives a higher CTE70"),
    _Step("stochastic", "Stochastic reserve", "3.D", "{value}+{above}+{guard}", "", True),
    _Step("excess", "Prescribed CTE70, less that", "6.B.3",
          _if_run("{prescribed}-{stochastic}"), "On the Manual's assumptions"),
    _Step("buffer", "Buffer", "6.B.3.d", _if_run("{cte70}-{cte65}"),
          "CTE70 less CTE65, before the floor"),
    _Step("additional", "Additional standard projection amount", "6.B.3",
          _if_run("MAX(0,{excess}-{buffer})"), "The first less the second, if above 0"),
    _Step("aggregate", "Aggregate reserve", "3.A", "{stochastic}+N({additional})", "", True),
    _Step("deferred", "Not yet phased in", "2.C",
          f"-{{difference}}*MAX({PHASE_IN_MONTHS}-{{months}},0)/{PHASE_IN_MONTHS}",
          f"What is left of R1 - R2, over {PHASE_IN_MONTHS} months"),
    _Step("reported", "Reported reserve", "2.C", "{aggregate}+{deferred}", "", True),
    _Step("beyond", "Tail CTE and additional amount, less that", "LR027",
          "{tail}+N({additional})-{reported}", "CTE98, unless you chose another level"),
    _Step("credit", "Tax credit", "LR027", _tax_credit("{reported}"),
          "On the reserve above the tax reserve, to a limit"),
    _Step("c3", "C-3 capital, after tax", "LR027", _c3("{reported}", "{credit}"),
          "The first after tax, less the second, times the multiplier", True),
    _Step("before_tax", "C-3 capital, before tax", "LR027", "{c3}/(1-{tax})", ""),
    _Step("total", "Total asset requirement", "LR027",
          "{aggregate}+" + _c3("{aggregate}", _tax_credit("{aggregate}")),
          "The reserve and C-3, both before any phase-in", True),
)
# Each bar of the bridge, with where it starts and ends above the cash value.
_BARS = {
    "Stochastic reserve": ("value", "stochastic"),
    "Additional amount": ("stochastic", "aggregate"),
    "Aggregate reserve": ("value", "aggregate"),
    "Phase-in": ("aggregate", "reported"),
    "After the phase-in": ("value", "reported"),
    "C-3 capital": ("reported", "with_c3"),
}
# fmt: on
_FIRST_STEP, _FIRST_FIGURE, _FIRST_BAR = Cell.at("C5"), Cell.at("H5"), Cell.at("J6")
_CELLS = {key: _FIRST_FIGURE.moved(row).absolute for row, key in enumerate(_ENGINE)}
_CELLS |= {step.key: str(_FIRST_STEP.moved(row)) for row, step in enumerate(_STEPS)}
_CELLS["with_c3"] = f"({_CELLS['reported']}+{_CELLS['c3']})"
_SERIES = {"Gap": "", "Total": styles.NAVY, "Change": styles.ORANGE, "Change below": styles.ORANGE}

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
    {
        "kind": Column("Kind", TEXT),
        "section": Column("Section", TEXT),
        "text": Column("What it is", TEXT),
    },
    22,
)


def _engine_figures(found: Statutory, has_capital: bool) -> dict[str, float | None]:
    """By the keys of _ENGINE."""
    aggregate, capital = found.aggregate, found.capital
    of_capital = {
        "level": capital.cte_level,
        "tail": found.tail_cte,
        "error": found.tail_error,
        "tax": capital.tax_rate,
        "multiplier": capital.multiplier,
        "tax_reserve": capital.tax_reserve,
        "non_admitted": capital.non_admitted_tax_assets,
        "its_total": found.total_asset_requirement,
    }
    return {
        "cash": found.cash_value,
        "company": found.company_cte70,
        "guardrail": found.guardrail_cte70,
        "cte70": aggregate.unfloored_cte70,
        "cte65": aggregate.unfloored_cte65,
        "prescribed": aggregate.prescribed_cte70,
        "difference": found.difference,
        "months": found.months,
        "its_reported": found.reported_reserve,
        **(of_capital if has_capital else dict.fromkeys(of_capital)),
    }


def _results(found: Statutory, has_capital: bool) -> dict[str, float]:
    """What each formula comes to, for readers that do not calculate."""
    aggregate, reported, c3 = found.aggregate, found.reported_reserve, found.c3
    stochastic, additional = aggregate.stochastic_reserve, aggregate.additional_amount
    of_capital = {
        "beyond": found.tail_cte + additional - reported,
        "credit": found.formula.tax_credit(reported),
        "c3": c3,
        "before_tax": c3 / (1 - found.capital.tax_rate),
        "total": found.total_asset_requirement,
        "with_c3": reported + c3,
    }
    return {
        "value": found.cash_value,
        "above": found.company_cte70 - found.cash_value,
        "guard": stochastic - found.company_cte70,
        "stochastic": stochastic,
        "excess": (aggregate.prescribed_cte70 or stochastic) - stochastic,
        "buffer": aggregate.buffer,
        "additional": additional,
        "aggregate": aggregate.reserve,
        "deferred": reported - aggregate.reserve,
        "reported": reported,
        **(of_capital if has_capital else {}),
    }


def _formula(text: str, needs: str, result: object) -> Formula:
    """It is blank until the engine has given the figure that it `needs`."""
    return Formula(f'=IF(ISNUMBER({{{needs}}}),{text},"")'.format(**_CELLS), result)


def _reported_label(label: str, is_run: bool) -> Formula:
    other = sentence(NOT_REPORTABLE)
    text = f'=IF({_CELLS["additional"]}="{NOT_RUN}","{other}","{label}")'
    return Formula(text, label if is_run else other)


def build(report: Reserve | None = None) -> Sheet:
    results: dict[str, float] = {}
    if report and report.statutory:
        results = _results(report.statutory, report.basis.capital is not None)
    sheet = Sheet(NAME, holds_results=True, one_page=True, portrait=True)
    sheet.widths(A=2, B=39, C=15, D=9, E=49, F=2, G=28, H=15, I=2, J=18)
    sheet.width("K:N", 13)
    sheet.print_area = "A1:H76"
    sheet.title(
        "Statutory reserve and capital",
        "H",
        f"Reserve fills this when {statutory_basis.NAME} asks for it. "
        "Sections are those of VM-21, and LR027 is the C-3 page.",
    )
    sheet.put(_MADE_UP, None, styles.WARNING | styles.BOLD)
    sheet.across("B4", ["Line", "Amount", "Section", "How"], styles.TEXT_HEADING)
    sheet.put("C4", "Amount", styles.HEADING)
    sheet.put("D4", "Section", styles.TEXT_HEADING | styles.INDENT)
    is_run = not (report and report.statutory) or bool(report and report.prescribed)
    shown = results | ({} if is_run else dict.fromkeys(("excess", "buffer", "additional"), NOT_RUN))
    for row, step in enumerate(_STEPS):
        at, look = _FIRST_STEP.moved(row), styles.HEADLINE if step.is_total else styles.PLAIN
        needs = "tail" if step.section == "LR027" else "cash"
        label = _reported_label(step.label, is_run) if step.key == "reported" else step.label
        sheet.put(at.moved(0, -1), label, look)
        amount = _formula(step.formula, needs, shown.get(step.key, ""))
        sheet.put(at, amount, look | styles.MONEY | styles.RIGHT)
        sheet.put(at.moved(0, 1), step.section, look | styles.INDENT)
        sheet.put(at.moved(0, 2), step.how, look | styles.HINT | {"bold": False})
    gap = "ABS({reported}-{its_reported})+ABS(N({total})-N({its_total}))"
    agrees, differs = "These formulas agree with the engine.", "A formula has been changed."
    check = f'IF({gap}<=1E-9*{{its_reported}},"{agrees}","{differs}")'
    sheet.put("B21", _formula(check, "cash", agrees if results else ""), styles.HINT)
    sheet.highlight("B21", f'=$B$21="{differs}"', styles.WARNING | styles.BOLD)
    sheet.across("G4", ["From the engine", ""], styles.TEXT_HEADING)
    for row, (key, label) in enumerate(_ENGINE.items()):
        sheet.put(_FIRST_FIGURE.moved(row, -1), label)
        sheet.put(
            _FIRST_FIGURE.moved(row), None, styles.percent(1) if key in _SHARES else styles.MONEY
        )
    for table in (_TRANSITION, _CONVENTIONS):
        table.draw(sheet)
    sheet.paint("E43:H43", styles.TEXT_HEADING)
    sheet.paint("E42:H42", styles.SECTION)
    _draw_bridge(sheet, results)
    made_by.draw(sheet, "H", _MADE_BY)
    return sheet


def _draw_bridge(sheet: Sheet, results: dict[str, float]) -> None:
    """Stacked bars, of which the gap is not drawn. A change may cross the cash value."""
    sheet.band(area_of(_FIRST_BAR.moved(-2), 1, 1 + len(_SERIES)), "The chart's bars")
    sheet.across(_FIRST_BAR.moved(-1), ["", *_SERIES], styles.HEADING)
    reported, value = results.get("reported", 0), results.get("value", 0)
    for row, (label, ends) in enumerate(_BARS.items()):
        pair = ",".join(f"{{{end}}}-{{value}}" for end in ends)
        low, high = sorted(results.get(end, reported) - value for end in ends)
        parts = {
            "Gap": (f"MAX(0,MIN({pair}))+MIN(0,MAX({pair}))", max(0, low) + min(0, high)),
            "Change": (f"MAX(0,{pair})-MAX(0,MIN({pair}))", max(0, high) - max(0, low)),
            "Change below": (f"MIN(0,{pair})-MIN(0,MAX({pair}))", min(0, low) - min(0, high)),
        }
        if ends[0] == "value":
            parts = {"Total": (f"{{{ends[1]}}}-{{value}}", low + high)}
        sheet.put(_FIRST_BAR.moved(row), label)
        for name, (text, result) in parts.items():
            at = _FIRST_BAR.moved(row, 1 + list(_SERIES).index(name))
            needs, known = "tail" if "with_c3" in ends else "cash", ends[1] in results
            sheet.put(at, _formula(text, needs, result if known else ""), styles.MONEY)
    labels = area_of(_FIRST_BAR, len(_BARS))
    bars = [
        Line(name, labels, area_of(_FIRST_BAR.moved(0, right), len(_BARS)), colour)
        for right, (name, colour) in enumerate(_SERIES.items(), 1)
    ]
    title = "Above the cash value: from the stochastic reserve to the capital"
    sheet.charts.append(
        Chart(title, "B23", bars, "", "#,##0", size=(800, 340), bars=True, stacked=True)
    )


def emptied() -> list[Fill]:
    advice = f"The last run had none of these. Ask for them on {statutory_basis.NAME}."
    said = made_by.fill(NAME, {"Not asked for": advice}, (), _MADE_BY)
    tables = [_engine_fill(dict.fromkeys(_ENGINE)), _TRANSITION.fill([]), _CONVENTIONS.fill([])]
    return [*tables, Fill(NAME, _MADE_UP, []), said]


def _engine_fill(figures: dict[str, float | None]) -> Fill:
    return Fill(NAME, area_of(_FIRST_FIGURE, len(_ENGINE)), [[figures[key]] for key in _ENGINE])


def fills(report: Reserve, lines: dict[str, str], warnings: list[str]) -> list[Fill]:
    assert report.statutory
    moved: dict[str, float] = {}
    if transition := report.transition:
        first, second = transition.sets
        moved = {f"R1, on the {first} set": transition.r1, f"R2, on the {second}": transition.r2}
        for row in records_of(transition.run_off):
            label = f"Left after {row['months']} months" if row["months"] else "R1 - R2"
            moved[label] = row["not_yet_phased_in"]
    return [
        _engine_fill(_engine_figures(report.statutory, report.basis.capital is not None)),
        Fill(NAME, _MADE_UP, [[report.made_up]]),
        _TRANSITION.fill({"figure": label, "amount": amount} for label, amount in moved.items()),
        _CONVENTIONS.fill(records_of(report.tables["conventions"])),
        made_by.fill(NAME, lines, warnings, _MADE_BY),
    ]
