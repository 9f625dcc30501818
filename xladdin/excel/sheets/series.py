"""A series of a run on a sheet of its own, named and laid out like its file."""

from xladdin.core.arrays import Floats
from xladdin.core.names import FUNDS, SERIES, TENOR_NAMES, TENORS
from xladdin.excel import styles
from xladdin.excel.canvas import Fill, Sheet
from xladdin.files.airg_csv import SCENARIO_HEADING, STEP_WORDS
from xladdin.files.grid import Rows
from xladdin.files.numbers import rounded
from xladdin.files.writers import Block
from xladdin.jobs.generate.inputs import FileInputs
from xladdin.jobs.scenarios.keepers import Keeper

NAMES = ("UST", *SERIES)
MOST_CELLS = 1_000_000


def cell_count(name: str, scenarios: int, months: int, files: FileInputs) -> int:
    steps = months // files.months_per_step + 1
    return scenarios * steps * (2 + len(TENORS) if name == "UST" else 1)


def keeper(name: str, scenarios: int, files: FileInputs) -> Keeper:
    def take(block: Block) -> Floats:
        if name in FUNDS:
            values = block.scenarios.funds[name][:, :: files.months_per_step]
        elif name in TENOR_NAMES:
            values = block.shown_rates[:, :, TENOR_NAMES.index(name)]
        else:
            values = block.shown_rates
        return rounded(values, files.digits)

    return Keeper(scenarios, take)


def build(name: str) -> Sheet:
    """No number format is set: the values are rounded already, and show as their file has them."""
    sheet = Sheet(name, holds_results=True, gridlines=True, print_scale=65)
    if name == "UST":
        sheet.frozen_at, sheet.headings = "C2", "1:1"
        sheet.width("A:L", 11)
        sheet.paint("A1:L1", styles.HEADING)
    return sheet


def fill(name: str, values: Floats, files: FileInputs) -> Fill:
    rows: Rows = values.tolist()
    if name == "UST":
        rows = [
            [SCENARIO_HEADING, STEP_WORDS[files.step], *TENORS],
            *(
                [position, step, *curve]
                for position, path in enumerate(values.tolist(), 1)
                for step, curve in enumerate(path)
            ),
        ]
    return Fill(name, "", rows)
