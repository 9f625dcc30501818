"""Making and running workbooks, without Excel."""

from __future__ import annotations

from pathlib import Path

from xladdin.api.calling import PathLike, calling
from xladdin.core.kernels.blocks import Progress
from xladdin.excel import workbook


def new_workbook(path: PathLike, original: PathLike | None = None) -> None:
    """Make a workbook that is ready to run, as `xladdin new` does.

    Args:
        path: The .xlsx file to write. One that exists is never overwritten.
        original: An original AIRG workbook, whose inputs are carried over.
    """
    with calling() as context:
        workbook.new_workbook(Path(path), _optional(original), context)


def run_workbook(
    path: PathLike,
    job: str = "generate",
    *,
    folder: PathLike | None = None,
    out: PathLike | None = None,
    threads: int | None = None,
    progress: Progress | bool | None = None,
) -> workbook.WorkbookRun:
    """Run one job of a workbook, as `xladdin run` does.

    Args:
        path: The workbook, which is not changed.
        job: "generate", "reserve", "value", "estimate", "reduce" or "price".
        folder: The folder for the files. Default: the one that the workbook names, or else
            "BOOK output" beside it.
        out: The workbook of results to write. Default: "BOOK results.xlsx" beside it.
        threads, progress: As for `generate`.

    Returns:
        A WorkbookRun, with the paths `workbook` and `folder`, and the job's entry in `summaries`.
    """
    with calling(threads, progress) as context:
        return workbook.run_workbook(Path(path), job, _optional(folder), _optional(out), context)


def _optional(path: PathLike | None) -> Path | None:
    return None if path is None else Path(path)
