"""Making and running workbooks, without Excel."""

from pathlib import Path

from xladdin.api.calling import PathLike, calling
from xladdin.core.blocks import Progress
from xladdin.excel import workbook


def new_workbook(path: PathLike, original: PathLike | None = None) -> None:
    """Make a workbook that is ready to run, with the inputs of an original AIRG if given."""
    with calling() as context:
        workbook.new_workbook(Path(path), _optional(original), context)


def run_workbook(
    path: PathLike,
    job: str = "generate",
    *,
    folder: PathLike | None = None,
    out: PathLike | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> workbook.WorkbookRun:
    """Run a workbook as `xladdin run` does: files to `folder`, and a new workbook to `out`."""
    with calling(threads, progress) as context:
        return workbook.run_workbook(Path(path), job, _optional(folder), _optional(out), context)


def _optional(path: PathLike | None) -> Path | None:
    return None if path is None else Path(path)
