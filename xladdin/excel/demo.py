"""Every job on the example workbook."""

from dataclasses import replace
from pathlib import Path

from xladdin.excel.jobs.base import WorkbookJob
from xladdin.excel.jobs.generate import Generate
from xladdin.excel.jobs.reduce import Reduce
from xladdin.excel.jobs.reserve import ReserveJob
from xladdin.excel.jobs.scenarios import ScenarioSheets
from xladdin.excel.sheets.generator import SheetInputs
from xladdin.excel.sheets.outside import OutsideSheet
from xladdin.excel.sheets.reserve_basis import BlockChoice
from xladdin.excel.workbook import JOBS, WorkbookRun, new_jobs, run_jobs, save_inputs
from xladdin.jobs.context import Context
from xladdin.jobs.generate.inputs import FileInputs
from xladdin.jobs.generate.job import generate_files
from xladdin.jobs.scenarios.generated import Generated

_SECOND_SET = "subset of 200"


def run_demo(folder: Path, context: Context) -> WorkbookRun:
    """Write example.xlsx and run it. One that is there already may be edited, so it is kept."""
    example = folder / "example.xlsx"
    if not example.exists():
        usual, reserve, reduce = ScenarioSheets.example(), ReserveJob.example(), Reduce.example()
        # All 10,000 scenarios, but in annual steps: monthly files would take half a gigabyte.
        chosen = replace(
            usual,
            extras=SheetInputs(series=("UST_20y",)),
            files=FileInputs(step="annual"),
            elsewhere=OutsideSheet(compare_with=_SECOND_SET),
        )
        statutory = reserve.basis.changed(
            guardrail_spread=0.008, standard_projection={}, capital={}
        )
        changed: dict[str, WorkbookJob] = {
            "generate": Generate(chosen),
            "reserve": replace(reserve, basis=statutory, source=BlockChoice(subset="1000")),
            # With more model points than contracts, guided would be compared with itself.
            "reduce": replace(reduce, inputs=reduce.inputs.changed(model_points=100)),
        }
        # Some scenario files, for the reserve to be compared on.
        subset = Generated(chosen.inputs.changed(set="200", years=60), context)
        generate_files(subset, FileInputs(), folder / _SECOND_SET, context)
        save_inputs(example, [changed.get(name) or job.example() for name, job in JOBS.items()])
    return run_jobs(example, list(JOBS), folder / "output", folder / "results.xlsx", context)


def write_example(path: Path) -> None:
    """The workbook that New workbook makes, in the place of any that is there."""
    save_inputs(path, new_jobs(None, Context()))
