"""Which segment each row is in, and so which basis."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from xladdin.core.errors import Problem, about
from xladdin.core.inputs.values import is_missing, quoted, spelling
from xladdin.jobs.mortality_source import is_vm21
from xladdin.jobs.reserve.basis import Basis
from xladdin.jobs.reserve.extract import Extract
from xladdin.reserves.contracts import Contracts
from xladdin.reserves.rates_by_age import take_their_limit_by_age

NO_SEGMENT = "(blank)"
"""What reports call the contracts on the basis's own assumptions."""
EXAMPLE_SEGMENTS = {
    "L share": {
        "lapse": (0.02, 0.02, 0.03, 0.03, 0.2, 0.08),
        "surrender_charge": (0.08, 0.07, 0.06, 0.05, 0),
        "commission_rate": 0.001,
        "crediting_spread": 0.0125,
    }
}
"""A new workbook's. It is no slip of its user's if their own contracts leave this one empty."""


def segment_names(basis: Basis) -> list[str]:
    """By their numbers in `Contracts.segment`."""
    return [NO_SEGMENT, *basis.segments]


class RowSegments:
    """`numbers` has each row's position among the `bases`."""

    def __init__(self, extract: Extract, basis: Basis) -> None:
        self._basis, self.bases = basis, basis.by_segment()
        self.numbers = np.zeros(len(extract.table.rows), np.int64)
        if extract.has("segment"):
            known = {spelling(name): number for number, name in enumerate(basis.segments, 1)}
            named = extract.values("segment", None)
            meant = {x: known.get(spelling(x), 0 if is_missing(x) else -1) for x in set(named)}
            numbers = np.array([meant[name] for name in named])
            has = ", ".join(basis.segments) or "none"
            for row in np.flatnonzero(numbers < 0).tolist():
                message = f"{quoted(named[row])} is not a segment. The basis has {has}."
                extract.table.blame(row, "segment", message)
            self.numbers = np.maximum(numbers, 0)

    def each(self, value_of: Callable[[Basis], Any]) -> Any:
        """For each row, what its basis gives."""
        return np.array(list(map(value_of, self.bases)))[self.numbers]

    def warnings(self, contracts: Contracts) -> Iterator[Problem]:
        """Of the segments and the keys that no contract uses, and of a bound that is passed."""
        basis, held = self._basis, dict(contracts.by_segment())
        for number, (name, keys) in enumerate(basis.segments.items(), 1):
            if number not in held and keys != EXAMPLE_SEGMENTS.get(name):
                yield about(("basis", "segments", name), "No contract is in this segment.")
        has_rider = contracts.riders["kind"] > 0
        readers = {
            "crediting_spread": (contracts.fixed_account > 0, "has a fixed_account"),
            "withdrawal_rates": (take_their_limit_by_age(contracts), "has a GLWB that is to begin"),
            "income_rates": (contracts.has("gmib"), "has a GMIB"),
            "ceded_living_share": (has_rider, "has a living benefit"),
        }
        for key, (rows, what) in readers.items():
            for place, own, within in self._givers(key):
                if getattr(own, key) and not (rows & within).any():
                    yield about(place, f"This is not used, as no contract that it covers {what}.")
        is_bound = self.each(lambda own: is_vm21(own.mortality))
        for place, own, within in self._givers("mortality_multiple"):
            multiple = own.mortality_multiple
            if multiple != 1 and (is_bound & within & (has_rider == (multiple > 1))).any():
                limit = "most for living benefits" if multiple > 1 else "least with no rider"
                yield about(place, f"The table vm21 is the {limit} (11.B.3), and this passes it.")

    def _givers(self, key: str) -> Iterator[tuple[tuple[str, ...], Basis, Any]]:
        """Each place that gives a key, with its basis and the rows that it covers."""
        rest = np.ones(len(self.numbers), bool)
        for number, (name, keys) in enumerate(self._basis.segments.items(), 1):
            if key in keys and (rows := self.numbers == number).any():
                rest &= ~rows
                yield ("basis", "segments", name, key), self.bases[number], rows
        yield ("basis", key), self._basis, rest
