"""The inputs that choose a run's files."""

from collections.abc import Iterator
from typing import Annotated

from xladdin.core.errors import Problem, about
from xladdin.core.inputs import Input, Inputs
from xladdin.core.kinds import Choice, Flag, Text, Ticks, Whole
from xladdin.core.names import MONTHS_PER_STEP

FILE_KINDS = {
    "single": "Rates in one file",
    "separate": "Rates in a file a tenor",
    "random": "Random draws",
    "econsml": "EconSML",
    "parquet": "Parquet",
}


class FileInputs(Inputs):
    """Which files to write, and how."""

    files: Annotated[
        tuple[str, ...],
        Input(Ticks(FILE_KINDS), "Output files", "The kinds of file to write."),
    ] = ("single",)
    step: Annotated[
        str,
        Input(
            Choice({step: step.capitalize() for step in MONTHS_PER_STEP}),
            "Time step",
            "Coarser steps sample the monthly path.",
        ),
    ] = "monthly"
    spot: Annotated[
        bool, Input(Flag(), "Spot rates", "Spot rates in the UST files, not bond yields.")
    ] = False
    funds: Annotated[bool, Input(Flag(), "Funds", "The nine funds as well as rates.")] = True
    digits: Annotated[int, Input(Whole(0, 15), "Digits", "Decimal places in the files.")] = 5
    suffix: Annotated[
        str,
        Input(Text(100, '/\\:*?"<>|'), "File name suffix", "Added to each file's name."),
    ] = ""

    @property
    def months_per_step(self) -> int:
        return MONTHS_PER_STEP[self.step]

    def conflicts(self) -> Iterator[Problem]:
        if not self.files:
            yield about("files", "No output is chosen. Choose at least one kind of file.")
        if "econsml" in self.files and not self.funds:
            yield about("funds", "EconSML holds the funds' returns, so it needs the funds.")
