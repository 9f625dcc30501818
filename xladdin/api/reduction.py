"""Scenario reduction."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from xladdin.api.calling import PathLike, calling, source_from
from xladdin.api.documenting import listing
from xladdin.core.kernels.blocks import Progress
from xladdin.core.scenarios import ScenarioSet
from xladdin.jobs.reduce import job
from xladdin.jobs.reduce.choosing import matrix_subject, scenario_subject
from xladdin.jobs.reduce.inputs import Balance, ReduceInputs
from xladdin.jobs.reduce.picking import Picks
from xladdin.jobs.reduce.subjects import Subject
from xladdin.jobs.reserve.basis import Basis


@listing({"Keys of the balance": Balance})
def reduce(
    source: Any,
    size: int | None = None,
    method: str | None = None,
    *,
    alpha: float | None = None,
    seed: int | None = None,
    sample: int | None = None,
    features: str | None = None,
    horizon: int | None = None,
    feature_funds: Sequence[str] | None = None,
    inforce: Any = None,
    basis: Basis | Mapping[str, Any] | PathLike | None = None,
    balance: Mapping[str, Any] | PathLike | None = None,
    report: str | None = None,
    column: str | int | None = None,
    headings: bool | None = None,
    id_column: str | int | None = None,
    time_column: str | int | None = None,
    weight_column: str | int | None = None,
    tail: str | None = None,
    tolerance: float | None = None,
    model_points: int | None = None,
    out: PathLike | None = None,
    threads: int | None = None,
    progress: Progress | bool | None = None,
) -> Picks:
    """Pick some scenarios, with weights, to stand for all.

    Args:
        source: A ScenarioSet, from `generate` or `read_scenarios`; or a matrix with a row a
            scenario, as an array, a DataFrame or a file.
        size: How many to keep. For pivot, give this or `alpha`.
        method: "significance", "pivot", "farthest", "forward" or "guided". Default: guided for a
            reserve; otherwise forward, or farthest where that is too large.
        alpha: The least distance between pivots, as a share of the set's radius.
        seed, sample: Of pivot's random sample.
        features, horizon, feature_funds: What distances between scenarios are measured on.
        inforce, basis: The block whose reserve the picks must keep.
        balance: The assets and liabilities whose surplus they must keep, as a dictionary or a
            TOML file.
        report: "none", "method" or "all": what to compare with the full set, in `.report`.
        column: The matrix column that is the outcome. Default: the last.
        headings: Whether a matrix's first row of numbers is its headings.
        id_column, time_column, weight_column: Its columns of scenario numbers, times and weights,
            each as a heading, a number from 1, or "none". By default these four are worked out.
        tail: "upper" (default) where a larger outcome is worse, as a loss is; or "lower", as for a
            surplus. The report is then of the outcome's negative.
        tolerance: An understatement beyond this is flagged. Default: 0.01.
        model_points: The size of the small block that guided is steered by. Default: 1,000.
        out: A folder to write picks.csv and the report to.
        threads, progress: As for `generate`.

    Returns:
        Picks, with their `numbers`, `weights` and `report`. `of(scenarios)` is the reduced set.

    >>> picks = reduce([[0], [1], [2], [10], [11], [12]], 2, "forward", report="none")
    >>> picks.numbers.tolist(), picks.weights.tolist()
    ([3, 5], [0.5, 0.5])
    """
    arguments = locals() | {"pivot_seed": seed}
    inputs = ReduceInputs.of(**{name: arguments[name] for name in ReduceInputs.model_fields})
    with calling(threads, progress) as context:
        subject: Subject
        if isinstance(source, ScenarioSet):
            scenarios = source_from(source, "scenarios", context, out)
            subject = scenario_subject(inputs, context, scenarios, inforce, basis, balance)
        else:
            others = {"inforce": inforce, "basis": basis, "balance": balance}
            subject = matrix_subject(inputs, context, source, others)
        return job.reduce(subject) if out is None else job.reduce_into(Path(out), subject)[0]
