"""The sheet Summary, of scenarios that are not being written to files."""

from pathlib import Path
from typing import Any

from xladdin.excel import xlsx
from xladdin.excel.canvas import Fill
from xladdin.excel.sheets import made_by, summary, tails
from xladdin.files.staging import Staging
from xladdin.jobs.context import Context
from xladdin.jobs.scenarios.source import Source
from xladdin.jobs.summary.job import Summary, summarise, write_summary

WORKBOOK = "summary.xlsx"


def fills(found: Summary) -> list[Fill]:
    return [
        made_by.fill(summary.NAME, found.used.lines, found.warnings),
        *summary.fills(found.fans, found.calibration, len(found.used.numbers)),
        *tails.fills(found.tails, found.second),
    ]


def summarise_into(
    folder: Path, source: Source, context: Context, compared: Source | None = None
) -> tuple[Summary, dict[str, Any]]:
    """Write the summary's tables, and a workbook of that one sheet."""
    with Staging.open(folder) as staging:
        found = summarise(source, context, compared)
        staging.create(WORKBOOK).write(xlsx.content([summary.build()], fills(found)))
        entries = write_summary(found, staging, context)
        staging.commit()
    return found, entries
