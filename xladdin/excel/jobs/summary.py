"""The sheet Summary, of scenarios that are not being written to files."""

from pathlib import Path
from typing import Any

from xladdin.excel import xlsx
from xladdin.excel.canvas import Fill
from xladdin.excel.sheets import made_by, summary, tails
from xladdin.jobs import output
from xladdin.jobs.context import Context
from xladdin.jobs.scenarios.source import Source
from xladdin.jobs.summary.job import Summary, claim_tables, summarise, write_summary

WORKBOOK = "summary.xlsx"


def fills(result: Summary) -> list[Fill]:
    return [
        made_by.fill(summary.NAME, result.used.lines, result.warnings),
        *summary.fills(result.fans, result.calibration, result.used),
        *tails.fills(result.tails, result.second),
    ]


def summarise_into(
    folder: Path, source: Source, context: Context, compared: Source | None = None
) -> tuple[Summary, dict[str, Any]]:
    """Write the summary's tables, and a workbook of that one sheet."""
    with output.writing_to(folder, source.start, context) as staging:
        claim_tables(source, staging, context, WORKBOOK)
        result = summarise(source, context, compared)
        staging.create(WORKBOOK).write(xlsx.content([summary.build()], fills(result)))
        return result, write_summary(result, staging, context)
