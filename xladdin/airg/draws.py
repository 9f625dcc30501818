"""Where a scenario's independent normal draws come from."""

from dataclasses import dataclass
from typing import Protocol

from xladdin.airg.parameters import FUND_FACTORS
from xladdin.airg.uniform import academy_uniforms
from xladdin.core.arrays import Floats, Ints
from xladdin.core.kernels.buffers import Allocate, aligned_empty
from xladdin.core.kernels.normal import to_normal
from xladdin.core.kernels.philox import philox_normals


@dataclass(frozen=True)
class Stream:
    """One of a scenario's two sequences of draws. The AIRG seeds it with number + seed_offset."""

    index: int
    factors: int
    seed_offset: int


RATES = Stream(0, 3, 199)
FUNDS = Stream(1, len(FUND_FACTORS), 10199)


class Draws(Protocol):
    def normals(
        self, stream: Stream, numbers: Ints, months: int, allocate: Allocate = aligned_empty
    ) -> Floats:
        """The numbered scenarios' draws: (month, factor, scenario)."""


class AcademyDraws:
    """The AIRG's own draws, for scenarios 1 to 10,000."""

    def normals(
        self, stream: Stream, numbers: Ints, months: int, allocate: Allocate = aligned_empty
    ) -> Floats:
        draws = academy_uniforms(numbers + stream.seed_offset, months * stream.factors, allocate)
        to_normal(draws.reshape(-1))
        return draws.reshape(months, stream.factors, -1)


@dataclass(frozen=True)
class SeededDraws:
    """The second generator's draws, for any number of scenarios."""

    seed: int

    def normals(
        self, stream: Stream, numbers: Ints, months: int, allocate: Allocate = aligned_empty
    ) -> Floats:
        draws = philox_normals(
            self.seed, stream.index, numbers, months * stream.factors, 0, allocate
        )
        return draws.reshape(months, stream.factors, -1)


@dataclass(frozen=True, eq=False)
class GivenDraws:
    """The caller's draws, each (scenario, month, factor). Scenario 1 is the first row."""

    rates: Floats
    funds: Floats | None

    def normals(
        self, stream: Stream, numbers: Ints, months: int, allocate: Allocate = aligned_empty
    ) -> Floats:
        given = self.rates if stream is RATES else self.funds
        if given is None:
            raise LookupError("no fund draws were given")
        draws = allocate(months, stream.factors, len(numbers))
        draws[:] = given[numbers - 1, :months].transpose(1, 2, 0)
        return draws
