"""Generating, reading and summarising scenarios."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Never

import numpy as np
from numpy.typing import ArrayLike

from xladdin.airg import calibration as standard
from xladdin.airg import significance as measure
from xladdin.airg.parameters import Parameters
from xladdin.api.calling import PathLike, calling, source_from
from xladdin.api.documenting import listing, named_arguments_only
from xladdin.core.arrays import Floats
from xladdin.core.inputs.groups import checked, divide
from xladdin.core.inputs.kinds import Ticks
from xladdin.core.kernels.blocks import Progress
from xladdin.core.names import SERIES
from xladdin.core.scenarios import ScenarioSet
from xladdin.jobs.generate import job
from xladdin.jobs.generate.inputs import FileInputs
from xladdin.jobs.scenarios.choice import OutsideInputs
from xladdin.jobs.scenarios.from_files import FromFiles
from xladdin.jobs.scenarios.gate import Scenarios, require_monthly
from xladdin.jobs.scenarios.generated import Generated
from xladdin.jobs.scenarios.inputs import ScenarioInputs
from xladdin.jobs.scenarios.own_draws import check_draws
from xladdin.jobs.summary import job as summary_job
from xladdin.jobs.summary.job import Summary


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
    progress: Progress | bool | None = None,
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
        parameters: Changes to the Academy's: a Parameters, a dictionary or a TOML file.
        history: A file or DataFrame of Treasury yields to add to the shipped history.
        funds: False leaves out the nine funds, and is several times faster.
        rate_draws, fund_draws: Your own independent standard normal draws, of shape
            (scenario, month, 3) and (scenario, month, 11). They are correlated here.
        threads: Default: one a core. The results do not depend on it.
        progress: False for none, or a function to call with a stage's name, the work done and its
            total. Default: a bar, after a second, in a terminal or a notebook.

    Returns:
        A ScenarioSet, with its `rates`, `funds`, `numbers` and `weights`.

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
        return Generated(inputs, context, given, funds).whole(context)


@listing({"Arguments that choose the files": FileInputs})
@named_arguments_only
def generate_files(
    out: PathLike,
    *,
    start: int | str | None = None,
    years: int | None = None,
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
    files: str | Sequence[str] | None = None,
    step: str | None = None,
    spot: bool = False,
    funds: bool = True,
    digits: int | None = None,
    suffix: str | None = None,
    rate_draws: ArrayLike | None = None,
    fund_draws: ArrayLike | None = None,
    threads: int | None = None,
    progress: Progress | bool | None = None,
    **misspelt: Never,
) -> job.GeneratorRun:
    """Stream scenarios to the AIRG's files, as `xladdin generate` does.

    The "inputs" of a run.json are arguments of this function, and repeat that run.

    Args:
        out: The folder for the files. In its name, {start} becomes the start month.
        start: Month 0, as YYYYMM. It is needed.
        years, curve, mrp, soft_cap, set, picked_at, subset_list, picks, count, seed, parameters,
            history, rate_draws, fund_draws, threads, progress: As for `generate`.

    Returns:
        A GeneratorRun, with the `files` written and the set's `calibration`.
    """
    arguments = locals()
    names = *ScenarioInputs.model_fields, *FileInputs.model_fields
    inputs = {name: arguments[name] for name in names} | misspelt
    with calling(threads, progress) as context:
        chosen, written = divide(inputs, ScenarioInputs, FileInputs)
        given = check_draws(chosen, rate_draws, fund_draws, written.funds)
        return job.generate_files(Generated(chosen, context, given), written, Path(out), context)


def read_scenarios(
    path: PathLike,
    *,
    start: int | str | None = None,
    years: int | None = None,
    series: Sequence[str] | None = None,
    goes_funds: Mapping[str, str] | PathLike | None = None,
    picks: Any = None,
    subset_list: PathLike | Sequence[int] | None = None,
    threads: int | None = None,
    progress: Progress | bool | None = None,
) -> ScenarioSet:
    """Read scenarios that were made elsewhere.

    Args:
        path: A folder of the AIRG's files, or one of them; a GOES file, zipped or not; or Parquet.
        start: Month 0, where the files do not say.
        years: Read no more than this many. Default: all.
        series: The tenors and funds to read, such as "UST_1y" and "US". Default: all that there
            are. The rates of other tenors are NaN.
        goes_funds: Other names of the funds in a GOES file, such as {"US": "Large Cap"}.
        picks, subset_list: Keep these scenarios alone, as in `generate`.
        threads, progress: As for `generate`.

    Returns:
        A ScenarioSet.
    """
    arguments = locals() | {"scenarios": path}
    inputs = OutsideInputs.of(**{name: arguments[name] for name in OutsideInputs.model_fields})
    named = () if series is None else checked("series", Ticks({n: n for n in SERIES}), series)
    with calling(threads, progress) as context:
        source = FromFiles(inputs, context)
        Scenarios(source, context, named, () if named else SERIES)
        return source.whole(context)


def summarise(
    scenarios: ScenarioSet | PathLike,
    *,
    compare_with: ScenarioSet | PathLike | None = None,
    out: PathLike | None = None,
    threads: int | None = None,
    progress: Progress | bool | None = None,
) -> Summary:
    """The calibration, percentiles and tails of some scenarios.

    Args:
        scenarios: A set, or the path of scenario files.
        compare_with: A second set or path, to show beside the first in `.statistics`.
        out: A folder to write to, as `xladdin summary` does.
        threads, progress: As for `generate`.

    Returns:
        A Summary, with its `calibration` and `statistics`, and its percentiles as `to_frame()`.
    """
    with calling(threads, progress) as context:
        source, second = source_from(scenarios, "scenarios", context, out), None
        if compare_with is not None:
            second = source_from(compare_with, "compare_with", context, out)
        if out is None:
            return summary_job.summarise(source, context, second)
        from xladdin.excel.jobs.summary import summarise_into

        return summarise_into(Path(out), source, context, second)[0]


def significance(scenarios: ScenarioSet) -> Floats:
    """The Academy's significance measure.

    Args:
        scenarios: A monthly set that has the 20-year yield.

    Returns:
        An array with each scenario's value.
    """
    with calling() as context:
        source = source_from(scenarios, "scenarios", context)
        require_monthly(source, "The measure")
        loaded = Scenarios(source, context, ["UST_20y"])
        return loaded.gather(
            lambda some: measure.significance(some.series("UST_20y")), loaded.series, context
        )


def calibration(scenarios: ScenarioSet) -> list[standard.CalibrationPoint]:
    """US equity against the C-3 Phase II standard.

    Args:
        scenarios: A set that has the fund US. Weights are honoured.

    Returns:
        A CalibrationPoint for each of the standard's percentiles, at each horizon that is reached.
    """
    with calling() as context:
        loaded = Scenarios(source_from(scenarios, "scenarios", context), context, ["US"])
        reached = [years for years in standard.STANDARD if 12 * years <= loaded.months]
        months = 12 * np.array(reached, np.int64)
        wealth = loaded.gather(lambda some: some.at("US", months), loaded.series, context)
    return standard.calibration_report(dict(zip(reached, wealth.T, strict=True)), loaded.weights)
