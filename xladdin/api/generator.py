"""Generating scenarios."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from xladdin.airg import calibration as standard
from xladdin.airg import significance as measure
from xladdin.airg.parameters import Parameters
from xladdin.api.calling import PathLike, calling
from xladdin.core.arrays import Floats
from xladdin.core.blocks import Progress
from xladdin.core.errors import InputError, about
from xladdin.core.inputs import divide
from xladdin.core.scenarios import ScenarioSet
from xladdin.jobs.generate import job
from xladdin.jobs.generate.inputs import FileInputs
from xladdin.jobs.scenarios.inputs import ScenarioInputs
from xladdin.jobs.scenarios.own_draws import check_draws
from xladdin.jobs.scenarios.plan import plan_scenarios


def generate(
    start: int | str,
    years: int | None = None,
    *,
    curve: ArrayLike | None = None,
    mrp: float | None = None,
    soft_cap: int | None = None,
    set: str | int | None = None,
    picked_at: int | str | None = None,
    subset_list: PathLike | Sequence[int] | None = None,
    picks: Any = None,
    count: int | None = None,
    seed: int | None = None,
    parameters: Parameters | Mapping[str, Any] | PathLike | None = None,
    history: Any = None,
    funds: bool = True,
    rate_draws: ArrayLike | None = None,
    fund_draws: ArrayLike | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> ScenarioSet:
    """Generate monthly scenarios in memory. With only `start`, they are the AIRG's 10,000.

    Args:
        start: Month 0, as YYYYMM.
        years: Years to project, 1 to 150. Default: 30.
        curve: Ten starting par yields, as decimals. Default: the history's.
        mrp: The 20-year rate's mean reversion point. Default: the history's.
        soft_cap: 2016 (default), or 2015 for the form that the AIRG had before April 2016.
        set: "full" (default), 1000, 500, 200, 50 or "exclusion".
        picked_at: The month whose scenarios pick the subset, to match an old release's lists.
        subset_list: The scenario numbers to generate, or a file of them.
        picks: Scenario numbers with weights: what `reduce` gave, or its picks.csv.
        count, seed: A seed, or a count other than 10,000, draws from the second generator.
        parameters: Changes to the Academy's parameters, or a TOML file of them.
        history: A file or DataFrame of Treasury yields to add to the shipped history.
        funds: False leaves out the nine funds, and is several times faster.
        rate_draws, fund_draws: Your own independent standard normal draws, of shape
            (scenario, month, 3) and (scenario, month, 11). They are correlated here.
        threads: Default: one a core. The results do not depend on it.
        progress: Called with a stage's name, the scenarios done and their total.

    Raises:
        InputError: Listing every bad argument.

    >>> scenarios = generate(201312, set=200, picked_at=201403, soft_cap=2015)
    >>> scenarios.rates.shape
    (200, 361, 10)
    >>> scenarios.funds["US"][0, :3].round(5).tolist()
    [1.0, 0.98402, 1.10989]
    """
    arguments = locals()
    inputs = ScenarioInputs(**{name: arguments[name] for name in ScenarioInputs.model_fields})
    given = check_draws(inputs, rate_draws, fund_draws, funds)
    with calling(threads, progress) as context:
        return plan_scenarios(inputs, context, given).whole(context, funds)


def generate_files(
    out: PathLike,
    *,
    rate_draws: ArrayLike | None = None,
    fund_draws: ArrayLike | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
    **inputs: Any,
) -> job.GeneratorRun:
    """Stream scenarios to the AIRG's files in the folder `out`, as `xladdin generate` does.

    It takes the arguments of `generate`, and `files`, `step`, `spot`, `digits` and `suffix`.
    The "inputs" of a run.json are such arguments, and repeat that run.
    """
    chosen, files = divide(inputs, ScenarioInputs, FileInputs)
    given = check_draws(chosen, rate_draws, fund_draws, files.funds)
    with calling(threads, progress) as context:
        return job.generate_files(plan_scenarios(chosen, context, given), files, Path(out), context)


def significance(scenarios: ScenarioSet) -> Floats:
    """Each scenario's value of the Academy's significance measure."""
    return measure.significance(scenarios.series("UST_20y"))


def calibration(scenarios: ScenarioSet) -> list[standard.CalibrationPoint]:
    """US equity against the C-3 Phase II standard, at each horizon that the scenarios reach."""
    if "US" not in scenarios.funds:
        raise InputError(about("scenarios", "These have no US fund."))
    reached = [years for years in standard.STANDARD if 12 * years <= scenarios.months]
    return standard.calibration_report(
        {years: scenarios.funds["US"][:, 12 * years] for years in reached}, scenarios.weights
    )
