"""The AIRG's CSV files, and its text file of subsets."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.names import MONTHS_PER_STEP, TENOR_NAMES, TENORS
from xladdin.files.numbers import SIGNIFICANT, row_lines, step_lines
from xladdin.files.staging import Staging
from xladdin.files.writers import Block

STEP_WORDS = {
    "monthly": "Month",
    "quarterly": "Quarter",
    "semiannual": "HalfYear",
    "annual": "Year",
}
SCENARIO_HEADING = "// Scenario"


@dataclass(frozen=True)
class CsvWriter:
    """Rates in a `single` file, in `separate` ones or both; a file a fund; and any draws."""

    staging: Staging
    single: bool
    separate: bool
    step: str
    digits: int
    suffix: str

    def encode(self, block: Block) -> list[tuple[str, bytes | memoryview]]:
        return [*self._values(block), *self._draws(block)]

    def write(self, encoded: list[tuple[str, bytes | memoryview]]) -> None:
        for base, text in encoded:
            name = f"{base}{self.suffix}.csv"
            (self.staging.files.get(name) or self.staging.create(name)).write(text)

    def finish(self) -> None:
        """These files have no footer."""

    def _values(self, block: Block) -> Iterator[tuple[str, bytes | memoryview]]:
        if self.single:
            if block.position == 1:
                tenors = bytes(row_lines(np.array([TENORS]), 2))
                yield "UST", f'"{SCENARIO_HEADING}","{STEP_WORDS[self.step]}",'.encode() + tenors
            yield "UST", step_lines(block.shown_rates, self.digits, block.position, 0)
        if self.separate:
            for tenor, name in enumerate(TENOR_NAMES):
                yield name, row_lines(block.shown_rates[:, :, tenor], self.digits)
        if self.single or self.separate:
            for name, wealth in block.scenarios.funds.items():
                yield name, row_lines(wealth[:, :: MONTHS_PER_STEP[self.step]], self.digits)

    def _draws(self, block: Block) -> Iterator[tuple[str, bytes | memoryview]]:
        if block.rate_shocks is None:
            return
        if self.separate:
            for factor in range(block.rate_shocks.shape[2]):
                yield f"UST_Z{factor + 1}", row_lines(block.rate_shocks[:, :, factor], SIGNIFICANT)
        if self.single or not self.separate:
            for kind, shocks in (("Interest", block.rate_shocks), ("Fund", block.fund_shocks)):
                if shocks is None:
                    continue
                if block.position == 1:
                    factors = (f"Z{factor + 1}" for factor in range(shocks.shape[2]))
                    yield f"{kind}NormalDraws", _quoted_line(SCENARIO_HEADING, "Month", *factors)
                yield f"{kind}NormalDraws", step_lines(shocks, SIGNIFICANT, block.position, 1)


def subsets_name(start: int, suffix: str) -> str:
    # The space is the AIRG's.
    return f"ScenarioSubsets_ {start}{suffix}.txt"


def write_subsets(
    staging: Staging,
    start: int,
    suffix: str,
    subsets: Mapping[int, Ints],
    ranks: Ints,
    significance: Floats,
) -> None:
    file = staging.create(subsets_name(start, suffix))
    for size, numbers in subsets.items():
        file.write(_quoted_line(f"Subset of {size}"))
        file.write(row_lines(numbers[None].astype(float), 0))
    file.write(_quoted_line("Scenario, rank, significance"))
    table = np.column_stack([np.arange(1, len(ranks) + 1), ranks, significance])
    file.write(row_lines(table, SIGNIFICANT))


def _quoted_line(*words: str) -> bytes:
    return (",".join(f'"{word}"' for word in words) + "\r\n").encode()
