"""Each job's summary, as lines for people."""

from collections.abc import Callable, Mapping
from typing import Any

from xladdin.core.names import SERIES, series_title
from xladdin.display.tables import amount, error_note, sentence
from xladdin.jobs.estimate.inputs import METHODS
from xladdin.jobs.price.inputs import VALUES
from xladdin.jobs.reduce.inputs import TAILS_IN_WORDS
from xladdin.jobs.scenarios.returns import in_words

Summary = Mapping[str, Any]


def generate(summary: Summary) -> dict[str, str]:
    """Of a run that wrote its scenarios, or of one that only summarised them."""
    if "files" in summary:
        years = f"{summary['years']} years from {summary['start']}, MRP {summary['mrp']:.2%}"
        lines = {"Generated": summary["description"], "Projection": years}
        files = f"{len(summary['files'])} and run.json, in {summary['folder']}"
    else:
        lines = {"Summarised": summary["description"], **_outside(summary)}
        files = summary["folder"]
    if summary["calibration"] and summary["is_subset"]:
        lines["Calibration"] = "No verdict: the C-3 Phase II standard is for a full set"
    elif points := summary["calibration"]:
        met = sum(point["met"] for point in points)
        lines["Calibration"] = f"US equity meets {met} of {len(points)} C-3 Phase II points"
    if second := summary.get("second"):
        lines["Second set"] = second["description"]
    return lines | {"Files": files}


def _outside(summary: Summary, whose: str = "") -> dict[str, str]:
    if "outside" not in summary:
        return {}
    return {f"{whose}annual returns".capitalize(): in_words(summary["outside"]["annual_returns"])}


def _made_up(summary: Summary) -> dict[str, str]:
    return {"Not real": summary["made_up"]} if summary.get("made_up") else {}


def _with_error(value: float, error: float | None, form: str) -> str:
    return f"{value:{form}}" + ("" if error is None else f" (standard error {error:{form}})")


def check(totals: Summary) -> dict[str, str]:
    from xladdin.jobs.reserve import controls

    lines = controls.in_words(totals) | controls.segments_in_words(totals)
    lines["Totals"] = f"{'Count':>12}{'Account value':>20}{'Guarantee':>20}"
    for row in controls.amount_rows(totals):
        name, count, amounts = row["item"], row["count"], (row["account_value"], row["guarantee"])
        money = "".join(f"{amount:>20,.0f}" for amount in amounts if amount is not None)
        lines[f"  {name}"] = f"{'' if count is None else format(count, ',.10g'):>12}{money}"
    return lines


def _statutory(summary: Summary) -> dict[str, str]:
    from xladdin.jobs.reserve.figures import NOT_RUN, statutory_lines

    if "aggregate_reserve" not in summary:
        return {}
    # With no phase-in the aggregate reserve is the reported one, as on the sheet Statutory.
    figures = {"reported_reserve": summary["aggregate_reserve"], **summary}
    return {
        sentence(label): NOT_RUN if figure is None else f"{figure:z,.0f}"
        for _, label, figure in statutory_lines(figures)
    }


def _by_plan(summary: Summary) -> dict[str, str]:
    from xladdin.jobs.reserve.figures import GROSS_LABELS

    def across(*values: object, form: str = "") -> str:
        return "".join(f"{value:>16{form}}" for value in values)

    lines = {}
    if summary["is_reinsured"]:
        lines["Reinsurance"] = across("Net", "Gross")
        for key, label in GROSS_LABELS.items():
            if key in summary:
                both = summary[key], summary[f"gross_{key}"]
                lines[f"  {sentence(label)}"] = across(*both, form=",.0f")
    if "segments" in summary:
        shown = {"cash_value": "Cash value", "cte70": "Share of CTE70", "reserve": "Reserve"}
        shown |= {"gross_reserve": "Gross reserve"} if summary["is_reinsured"] else {}
        lines["By segment"] = across(*shown.values())
        for row in summary["segments"]:
            # With its own indent, no segment's name can take the place of another line.
            lines[f"   {row['segment']}"] = across(*map(row.get, shown), form=",.0f")
    return lines


def reserve(summary: Summary) -> dict[str, str]:
    from xladdin.jobs.reserve.figures import FIGURES, LEVELS

    lines = _made_up(summary) | check(summary["control_totals"])
    lines |= {"Reserved": summary["description"], **_outside(summary)}
    lines[FIGURES["cash_value"].label] = f"{summary['cash_value']:,.0f}"
    for name in LEVELS:
        above = summary[f"{name}_above_cash_value"], summary[f"{name}_standard_error"]
        lines[FIGURES[name].label] = (
            f"{summary[name]:,.0f}; above cash value {_with_error(*above, 'z,.0f')}"
        )
    if summary["control_totals"]["by_living_benefit"]:
        death, living = summary["tail_pv_claims"], summary["tail_pv_living_claims"]
        lines["Claims in the tail"] = f"death {death:,.0f} and living {living:,.0f}, discounted"
    lines["Projected for"] = f"{summary['years']} years"
    lines |= _statutory(summary) | _by_plan(summary)
    for case in summary["sensitivities"][1:]:
        lines[case["case"]] = f"{case['change']:+,.0f} in CTE70 above cash value"
    if second := summary.get("second"):
        lines |= {"Second set": second["description"], **_outside(second, "its ")}
        lines[""] = f"{'First set':>16}{'Second set':>16}{'Change':>16}"
        for row in summary["comparison"]:
            if row["figure"] in LEVELS:
                amounts = f"{row['first']:>16,.0f}{row['second']:>16,.0f}{row['change']:>+16,.0f}"
                lines[f"  {FIGURES[row['figure']].label}"] = amounts
    if moved := summary.get("phase_in"):
        lines["R1 - R2"] = f"{moved['difference']:,.0f}, with R1 on the {moved['r1_set']} set"
    return lines | {"Files": summary["folder"]}


def value(summary: Summary) -> dict[str, str]:
    from xladdin.jobs.value.report import FLOWS, GREEKS, keys_of

    lines = _made_up(summary) | check(summary["control_totals"])
    lines |= {"Valued": summary["description"], **_outside(summary)}
    for key, label in (FLOWS | GREEKS).items():
        mean, error = map(summary.get, keys_of(key))
        if mean or key == "value":
            lines[label] = amount(mean or 0) + f" ({error_note(error, mean or 0)})" * bool(error)
    lines["Martingale test"] = "Passes" if summary["passes_martingale_test"] else "Fails"
    lines["Projected for"] = f"{summary['years']} years"
    lines |= {f"Note {number}": note for number, note in enumerate(summary["notes"], 1)}
    return lines | {"Files": summary["folder"]}


def estimate(summary: Summary) -> dict[str, str]:
    level, lines = f"{summary['level'] * 100:g}", {}
    for name, figures in summary["methods"].items():
        var = _with_error(figures["var"], figures["var_standard_error"], ",.5g")
        cte = _with_error(figures["cte"], figures["cte_standard_error"], ",.5g")
        milliseconds = figures["seconds"] * 1000
        lines[METHODS[name]] = f"VaR{level} {var}, CTE{level} {cte}, in {milliseconds:,.1f} ms"
    return lines


def reduce(summary: Summary) -> dict[str, str]:
    from xladdin.jobs.reduce.job import MEASURE_NAMES, USE_MEASURES

    lines = {**_made_up(summary), "Picked": summary["description"], **_outside(summary)}
    lines["Good for"] = summary["good_for"]
    if "tail" in summary:
        lines["Tail"] = TAILS_IN_WORDS[summary["tail"]]
    if summary["report"]:
        lines["Errors in"] = summary["outcome"]
    for row in (row for row in summary["report"] if row["measure"] in MEASURE_NAMES):
        error = "n/a" if row["error"] is None else f"{row['error']:+z.1%}"
        label = f"  {row['method']}"
        lines[label] = lines.get(label, "") + f"{row['measure']} {error:<8}"
    for row in summary["report"]:
        if row["method"] == summary["method"] and row["measure"] not in MEASURE_NAMES:
            lines[row["measure"]] = "n/a" if row["error"] is None else f"{row['error']:+z.2%}"
    for kind, form in (("CTE", "+z.1%"), ("percentile", "+z.3f")):
        measures = USE_MEASURES[kind]
        rows = [row for row in summary["uses"] if row["measure"] in measures and row["error"]]
        if worst := max(rows, key=lambda row: abs(row["error"]), default=None):
            use = series_title(worst["use"]) if worst["use"] in SERIES else worst["use"]
            lines[f"Worst other {kind}"] = f"{worst['error']:{form}}: {use}, {worst['measure']}"
    if summary["report"] and "guide" in summary:
        lines["Note"] = summary["guide"]
    return lines | {"Files": summary["folder"]}


def price(summary: Summary) -> dict[str, str]:
    lines = {}
    for name, mean in summary["values"].items():
        error = mean["standard_error"] or None
        lines[f"Value {VALUES[name]}"] = _with_error(mean["value"], error, ",.4f")
    forms = {"fair_fee": ".4%", "delta": ",.4f", "vega": ",.4f", "rho": ",.4f"}
    asked = {name: f"{summary[name]:{form}}" for name, form in forms.items() if name in summary}
    if test := summary.get("martingale_test"):
        asked["martingale_test"] = "Passes" if test["passed"] else "Fails"
    return lines | {name.replace("_", " ").capitalize(): text for name, text in asked.items()}


def verify(summary: Summary) -> dict[str, str]:
    lines = {}
    for number, run in enumerate(summary["runs"], 1):
        how = "byte for byte" if run["identical"] else "to nine digits"
        lines[f"Run {number}"] = f"{run['job']}, finished {run['finished']} by {run['version']}"
        for count, finding in enumerate(run["findings"] or [f"The repeat agrees {how}."], 1):
            lines[f"  {number}.{count}"] = finding
    if summary["not_checked"]:
        lines["Not checked"] = ", ".join(summary["not_checked"])
    return lines | {"Verdict": "The results agree." if summary["agrees"] else "NOT VERIFIED."}


BY_JOB: Mapping[str, tuple[Callable[[Summary], dict[str, str]], str]] = {
    "generate": (generate, "Generate: interest rate and fund scenarios"),
    "reserve": (reserve, "Reserve: a block of variable annuities"),
    "value": (value, "Fair value: the block's guarantees in the market"),
    "estimate": (estimate, "Quick estimate: the tail of one death benefit"),
    "reduce": (reduce, "Reduce: a few weighted scenarios in place of many"),
    "price": (price, "Price: the market value of one variable annuity"),
}
"""Each job's lines, and its heading in a printout of several, which begins as its button does."""
