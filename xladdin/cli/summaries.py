"""Each job's summary, as lines for people."""

from collections.abc import Callable, Mapping
from typing import Any

Summary = Mapping[str, Any]


def generate(summary: Summary) -> dict[str, str]:
    lines = {
        "Generated": summary["description"],
        "Projection": f"{summary['years']} years from {summary['start']}, MRP {summary['mrp']:.2%}",
    }
    if points := summary["calibration"]:
        met = sum(point["met"] for point in points)
        lines["Calibration"] = f"US equity meets {met} of {len(points)} C-3 Phase II points"
    lines["Files"] = f"{len(summary['files'])} and run.json, in {summary['folder']}"
    return lines


BY_JOB: Mapping[str, Callable[[Summary], dict[str, str]]] = {"generate": generate}
