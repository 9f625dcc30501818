"""Every job on the example workbook."""

from dataclasses import replace
from pathlib import Path

from xladdin.excel.jobs.generate import Generate
from xladdin.excel.jobs.reserve import Reserve
from xladdin.excel.jobs.scenarios import ScenarioSheets
from xladdin.excel.sheets import functions
from xladdin.excel.sheets.generator import SheetInputs
from xladdin.excel.sheets.outside import OutsideSheet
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
        # All 10,000 scenarios, but in annual steps: monthly files would take half a gigabyte.
        chosen = replace(
            ScenarioSheets.example(),
            files=FileInputs(step="annual"),
            extras=SheetInputs(series=("UST_20y",)),
            elsewhere=OutsideSheet(compare_with=_SECOND_SET),
        )
        reserve = Reserve.example()
        reserve = replace(reserve, basis=reserve.basis.changed(standard_projection={}, capital={}))
        others = (
            reserve if job is Reserve else job.example()
            for job in JOBS.values()
            if job is not Generate
        )
        # Some scenario files, for the reserve to be compared on.
        subset = Generated(chosen.inputs.changed(set="200", years=60), context)
        generate_files(subset, FileInputs(), folder / _SECOND_SET, context)
        save_inputs(example, [Generate(chosen), *others])
    return run_jobs(example, list(JOBS), folder / "output", folder / "results.xlsx", context)


def write_example(path: Path) -> None:
    """The workbook that New workbook makes, in the place of any that is there."""
    save_inputs(path, new_jobs(None, Context()), [functions.build()])
