"""Telling what kind of scenario files a path names."""

from collections.abc import Callable, Mapping
from pathlib import Path

from xladdin.core.errors import InputError, Problem
from xladdin.files.disk import too_long
from xladdin.files.journal import require_finished
from xladdin.files.scenario_sets.airg import AirgFiles
from xladdin.files.scenario_sets.airg_folder import only_run, run_with
from xladdin.files.scenario_sets.base import ScenarioFiles
from xladdin.files.scenario_sets.goes import GoesFile
from xladdin.files.scenario_sets.parquet import ParquetScenarios
from xladdin.files.text import read_bytes


def open_files(
    path: Path, goes_funds: Mapping[str, str], warn: Callable[[Problem], object]
) -> ScenarioFiles:
    """A folder of the AIRG's files or any one of them; a GOES file; or Parquet."""
    require_finished(path)
    if not path.exists():
        raise InputError(Problem(str(path), too_long(path) or "There is no such file or folder."))
    if run := only_run(path) if path.is_dir() else run_with(path):
        return AirgFiles(run, warn)
    if path.is_dir():
        parquets = list(path.glob("*.parquet"))
        if len(parquets) != 1:
            fault = "This folder has no UST.csv or UST_1y.csv."
            raise InputError(Problem(str(path), f"{fault} For GOES or Parquet, name the file."))
        path = parquets[0]
    if read_bytes(path, 4) == b"PAR1":
        return ParquetScenarios(path)
    return GoesFile(path, goes_funds)
