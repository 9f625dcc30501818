"""What every writer of scenario files has in common."""

from dataclasses import dataclass
from typing import Any, Protocol

from xladdin.core.arrays import Floats
from xladdin.core.scenarios import ScenarioSet


@dataclass(frozen=True, eq=False)
class Block:
    """Some scenarios on their way to the files.

    Attributes:
        position: The first scenario's place in the run, from 1.
        shown_rates: The rates as the UST files show them: par or spot, at the run's time step.
        rate_shocks, fund_shocks: Correlated draws, (scenario, month, factor), where asked for.
    """

    scenarios: ScenarioSet
    position: int
    shown_rates: Floats
    rate_shocks: Floats | None = None
    fund_shocks: Floats | None = None


class Writer(Protocol):
    """Takes the blocks of a run."""

    def encode(self, block: Block) -> Any:
        """Do the slow part, on any thread and in any order."""

    def write(self, encoded: Any) -> None:
        """Take what `encode` gave, in the run's order."""

    def finish(self) -> None:
        """Complete the output, after the last block."""
