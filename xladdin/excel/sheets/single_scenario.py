"""Single Scenario: one scenario's rates in live formulas, for an auditor to check the engine.

Only the draws are values. The formulas share no code with the engine; the engine's figures are
stored with them only for readers that do not calculate.
"""

from typing import Annotated

import numpy as np

from xladdin.airg import curves
from xladdin.airg.draws import RATES
from xladdin.airg.significance import DISCOUNT_POWER, MOST_MONTHS
from xladdin.core.arrays import Floats
from xladdin.core.correlation import cholesky
from xladdin.core.inputs.declaration import Input
from xladdin.core.inputs.groups import Inputs
from xladdin.core.inputs.kinds import Whole
from xladdin.core.names import MOST_SCENARIOS, ONE_YEAR, TENOR_LABELS, TENORS, TWENTY_YEARS
from xladdin.excel import styles
from xladdin.excel.canvas import Chart, Fill, Formula, Line, Sheet
from xladdin.excel.forms import Form
from xladdin.excel.sheets import generator
from xladdin.files.grid import Cell, column_letters
from xladdin.jobs.scenarios.audit import Working
from xladdin.jobs.scenarios.inputs import ACADEMY_COUNT, DEFAULT_SEED, ScenarioInputs
from xladdin.jobs.scenarios.market import Market

NAME = "Single Scenario"

_FIRST, _LAST = 26, 26 + MOST_MONTHS
_FITTED = [column_letters(Cell.at("X1").column + tenor) for tenor in range(len(TENORS))]
_FINAL = [column_letters(Cell.at("AJ1").column + tenor) for tenor in range(len(TENORS))]
_SHORT, _LONG = _FITTED[ONE_YEAR], _FITTED[TWENTY_YEARS]
_FLOOR = f"{curves.FLOOR:.4f}"

_GROUPS = {
    "D24:F24": ("Normal draws", ["N1", "N2", "N3"]),
    "H24:J24": ("Correlated", ["Z1 long", "Z2 spread", "Z3 volatility"]),
    "L24:N24": ("Volatility and spread", ["Log volatility", "Volatility", "Spread"]),
    "P24:S24": ("Long and short rates", ["Log long", "Long", "Before floor", "Short"]),
    "U24:V24": ("Nelson-Siegel", ["b0", "b1"]),
    "X24:AG24": ("Fitted curve", list(TENOR_LABELS)),
    "AI24:AS24": ("Final curve", ["Gap weight", *TENOR_LABELS]),
    "AU24:AV24": ("At the 20-year rate", ["Discount", "Annuity"]),
    "AZ24:AZ24": ("Result", ["Significance"]),
}
_NOTES = (
    "Every column but the draws is a live formula on the",
    "sheets Scenario Generator and Parameters. Change an",
    "input there, and this sheet follows at once.",
    "",
    "The formulas share no code with the engine, so the final",
    "curve in AJ:AS checks the files of a run.",
    "",
    "After changing the scenario number, press Single scenario",
    "to fetch that scenario's draws.",
)


class AuditInputs(Inputs):
    number: Annotated[
        int,
        Input(Whole(1, MOST_SCENARIOS), "Scenario number", "Its number in the full set."),
    ] = 1


FORM = Form(NAME, AuditInputs, {"number": "F16"}, labels={"number": "D16"})


def fills(working: Working) -> list[Fill]:
    return [
        Fill(NAME, f"D{_FIRST + 1}:F{_LAST}", working.draws.tolist()),
        Fill(NAME, "F20:F21", [[working.number], [working.seed]]),
    ]


def build(working: Working, inputs: ScenarioInputs, market: Market) -> Sheet:
    sheet = Sheet(NAME, frozen_at="C2", print_scale=60, headings="24:25")
    sheet.break_before("U", "AI")
    _frame(sheet)
    _scenario_box(sheet, working)
    _constants(sheet, working, inputs, market)
    results = _results(working)
    for month in range(MOST_MONTHS + 1):
        row = _FIRST + month
        sheet.put(f"B{row}", month)
        formulas = _later_month(row) if month else _first_month()
        for letter, formula in (formulas | _curve(row)).items():
            sheet.put(f"{letter}{row}", Formula(f"={formula}", float(results[letter][month])))
    years = generator.input_reference("years")
    months = f'IF({years}="",{MOST_MONTHS},MIN({MOST_MONTHS},12*{years}))'
    significance = Formula(f"=SQRT(INDEX({_column('AV')},{months}+1))", working.significance)
    sheet.put(f"AZ{_FIRST}", significance, styles.BOLD | styles.decimals(8))
    for fill in fills(working):
        sheet.fill(fill)
    return sheet


def _column(letter: str) -> str:
    return f"{letter}{_FIRST}:{letter}{_LAST}"


def _frame(sheet: Sheet) -> None:
    sheet.width("B", 7)
    for gap in ("A", "C", "G", "K", "O", "T", "W", "AH", "AT", "AW:AY"):
        sheet.width(gap, 1.5)
    for columns in ("D:F", "H:J", "L", "P", "U:V", "AU:AV", "AZ"):
        sheet.width(columns, 12.5, styles.decimals(6))
    for columns in ("M:N", "Q:S"):
        sheet.width(columns, 11.5, styles.percent(4))
    for columns in ("X:AG", "AJ:AS"):
        sheet.width(columns, 9, styles.percent(3))
    sheet.width("AI", 11, styles.decimals(4))
    sheet.title("Single scenario, step by step", "AZ", first="D")
    sheet.down("D3", _NOTES)
    sheet.put("B25", "Month", styles.HEADING)
    for area, (title, headings) in _GROUPS.items():
        sheet.band(area, title, styles.GROUP_HEADING)
        sheet.across(Cell.at(area).moved(1), headings, styles.HEADING)
    lines = [
        Line("20 years", _column("B"), _column(_FINAL[TWENTY_YEARS]), styles.NAVY),
        Line("1 year", _column("B"), _column(_FINAL[ONE_YEAR]), styles.ORANGE),
    ]
    axis = {"max": MOST_MONTHS, "major_unit": 60}
    sheet.charts.append(Chart("Par yields", "L3", lines, "Month", "0.0%", "0", (620, 390), axis))


def _scenario_box(sheet: Sheet, working: Working) -> None:
    sheet.band("D14:J14", "Scenario")
    sheet.put(FORM.labels["number"], FORM.inputs["number"].label)
    FORM.draw(sheet, "number", working.number, styles.WHOLE)
    seed, count = generator.input_reference("seed"), generator.input_reference("count")
    academy = f'OR({count}="",{count}={ACADEMY_COUNT})'
    formula = f'=IF({seed}<>"",{seed},IF({academy},F16+{RATES.seed_offset},{DEFAULT_SEED}))'
    sheet.put("D18", "Its seed")
    sheet.put("F18", Formula(formula, working.seed), styles.WHOLE)
    sheet.down("D20", ["Draws are of scenario", "and of seed"], styles.HINT)
    sheet.paint("F20:F21", styles.REFERENCE | styles.WHOLE)
    stale = '=IF(AND(F16=F20,F18=F21),"","The draws are of another scenario.")'
    sheet.put("H16", Formula(stale), styles.WARNING | styles.BOLD)


def _constants(sheet: Sheet, working: Working, inputs: ScenarioInputs, market: Market) -> None:
    """What the monthly formulas share, above the columns that use it."""
    sheet.band("X3:AB3", "Cholesky factor of the correlations")
    factor = cholesky(inputs.parameters.rates.correlations)
    for (row, column), formula in {
        (0, 0): "1",
        (1, 0): "Correl12",
        (1, 1): "SQRT(1-X5^2)",
        (2, 0): "Correl13",
        (2, 1): "(Correl23-X6*X5)/Y5",
        (2, 2): "SQRT(1-X6^2-Y6^2)",
    }.items():
        result = Formula(f"={formula}", float(factor[row, column]))
        sheet.put(Cell.at("X4").moved(row, column), result, styles.decimals(5))
    sheet.band("X8:AB8", "Soft cap")
    sheet.put("X9", "Acts before the drift (2015 form)")
    form = f'=LEFT({generator.input_reference("soft_cap")},4)="2015"'
    sheet.put("AB9", Formula(form, inputs.soft_cap == 2015), styles.RIGHT)
    sheet.band("U18:AG18", "Each tenor")
    sheet.down(
        "U19", ["Years", "Slope loading f(m)", "Starting curve", "Gap: starting less fitted"]
    )
    for tenor, (letter, cell) in enumerate(
        zip(_FITTED, generator.SCENARIOS.cells("curve"), strict=True)
    ):
        decay = f"{curves.DECAY}*{letter}19"
        loading = Formula(f"=(1-EXP(-{decay}))/({decay})", curves.LOADINGS[tenor])
        sheet.put(f"{letter}19", TENORS[tenor], styles.decimals(2))
        sheet.put(f"{letter}20", loading, styles.decimals(5))
        sheet.put(
            f"{letter}21", Formula(generator.in_use_formula(cell), float(market.curve[tenor]))
        )
        gap = f"={letter}21-{letter}{_FIRST}"
        sheet.put(f"{letter}22", Formula(gap, float(working.gap[tenor])))


def _first_month() -> dict[str, str]:
    row = _FIRST
    return {
        "L": "LN(InitialVol)",
        "N": f"Q{row}-S{row}",
        "P": f"LN(Q{row})",
        "Q": f"MAX({_FLOOR},{_LONG}21)",
        "S": f"MAX({_FLOOR},{_SHORT}21)",
        "AU": "1",
        "AV": "0",
    }


def _later_month(row: int) -> dict[str, str]:
    last = row - 1

    def capped(log_rate: str) -> str:
        return f"MAX(LN(Minr1),MIN(LN(Maxr1),{log_rate}))"

    def drifted(log_rate: str) -> str:
        return f"(1-Beta1)*{log_rate}+Beta1*LN(Tau_1)+Psi*(Tau_2-N{last})"

    level = f"IF($AB$9,{capped(f'P{last}')},P{last})"
    drift = f"IF($AB$9,{drifted(capped(f'P{last}'))},{capped(drifted(f'P{last}'))})"
    return {
        "H": f"$X$4*D{row}",
        "I": f"$X$5*D{row}+$Y$5*E{row}",
        "J": f"$X$6*D{row}+$Y$6*E{row}+$Z$6*F{row}",
        "L": f"(1-Beta3)*L{last}+Beta3*LN(Tau_3)+Sigma3*J{row}",
        "N": f"(1-Beta2)*N{last}+Beta2*Tau_2+Phi*({level}-LN(Tau_1))+Sigma2*I{row}*Q{last}^Theta",
        "P": f"{drift}+M{row}*H{row}",
        "Q": f"EXP(P{row})",
        "S": f"MAX(R{row},Minr2)",
        "AU": f"AU{last}*(1+{_FINAL[TWENTY_YEARS]}{row}/2)^({DISCOUNT_POWER})",
        "AV": f"AV{last}+AU{row}",
    }


def _curve(row: int) -> dict[str, str]:
    short, long = f"MAX({_FLOOR},S{row})", f"MAX({_FLOOR},Q{row})"
    grading = curves.GRADING_MONTHS
    return {
        "M": f"EXP(L{row})",
        "R": f"Q{row}-N{row}",
        "U": f"{short}-V{row}*${_SHORT}$20",
        "V": f"({short}-{long})/(${_SHORT}$20-${_LONG}$20)",
        **{fitted: f"$U{row}+$V{row}*{fitted}$20" for fitted in _FITTED},
        "AI": f"MAX(0,({grading}-B{row})/{grading})",
        **{
            final: f"MAX({_FLOOR},{fitted}{row}+$AI{row}*{fitted}$22)"
            for fitted, final in zip(_FITTED, _FINAL, strict=True)
        },
    }


def _results(working: Working) -> dict[str, Floats]:
    """The engine's figure for each column, from month 0."""
    paths = working.paths
    fitted = curves.fit(paths.short, paths.long)
    loadings = curves.LOADINGS
    slope = (fitted[:, ONE_YEAR] - fitted[:, TWENTY_YEARS]) / (
        loadings[ONE_YEAR] - loadings[TWENTY_YEARS]
    )
    discount = np.cumprod((1 + working.curves[1:, TWENTY_YEARS] / 2) ** DISCOUNT_POWER)
    return {
        **dict(zip("HIJ", np.insert(working.shocks, 0, 0, axis=0).T, strict=True)),
        "L": paths.log_volatility,
        "M": np.exp(paths.log_volatility),
        "N": paths.spread,
        "P": np.log(paths.long),
        "Q": paths.long,
        "R": paths.long - paths.spread,
        "S": paths.short,
        "U": fitted[:, ONE_YEAR] - slope * loadings[ONE_YEAR],
        "V": slope,
        **dict(zip(_FITTED, fitted.T, strict=True)),
        "AI": np.maximum(0, 1 - np.arange(MOST_MONTHS + 1) / curves.GRADING_MONTHS),
        **dict(zip(_FINAL, working.curves.T, strict=True)),
        "AU": np.insert(discount, 0, 1),
        "AV": np.insert(discount.cumsum(), 0, 0),
    }
