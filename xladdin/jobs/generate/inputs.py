"""The inputs that choose a run's files."""

from collections.abc import Iterator
from typing import Annotated

from xladdin.core.errors import Problem, about
from xladdin.core.inputs.declaration import Input
from xladdin.core.inputs.groups import Inputs
from xladdin.core.inputs.kinds import Choice, Flag, Text, Ticks, Whole
from xladdin.core.names import FUNDS, MONTHS_PER_STEP, TENOR_NAMES

FILE_KINDS = {
    "single": "Rates in one file",
    "separate": "Rates in a file a tenor",
    "random": "Random draws",
    "econsml": "EconSML",
    "parquet": "Parquet",
}
# With fewer, a yield is rounded to a tenth of a percentage point or worse.
_USUAL_DIGITS = 4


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

    @property
    def names(self) -> list[str]:
        """The files of scenarios and draws that these choices give."""
        single, separate, random = (kind in self.files for kind in ("single", "separate", "random"))
        draws = ["InterestNormalDraws", *["FundNormalDraws"] * self.funds]
        tables = [
            *["UST"] * single,
            *TENOR_NAMES * separate,
            *FUNDS * (self.funds and (single or separate)),
            *["UST_Z1", "UST_Z2", "UST_Z3"] * (random and separate),
            *draws * (random and (single or not separate)),
        ]
        others = {
            "econsml": ["AAA scenarios{}.xml", "AAA scenarios{}.offsets.xml"],
            "parquet": ["scenarios{}.parquet"],
        }
        forms = [f"{table}{{}}.csv" for table in tables]
        forms += [form for kind in self.files for form in others.get(kind, ())]
        return [form.format(self.suffix) for form in forms]

    def warnings(self) -> Iterator[Problem]:
        if self.digits < _USUAL_DIGITS and self.files != ("parquet",):
            written = f"a yield of 4.786% is written as {round(0.04786, self.digits):.1%}"
            yield about("digits", f"Yields are decimals, so at {self.digits} digits {written}.")

    def conflicts(self) -> Iterator[Problem]:
        if not self.files:
            yield about("files", "No output is chosen. Choose at least one kind of file.")
        if "econsml" in self.files and not self.funds:
            yield about("funds", "EconSML holds the funds' returns, so it needs the funds.")
