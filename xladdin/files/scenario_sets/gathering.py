"""From rows of a scenario and a month, in any order, to an array a series."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.errors import InputError, Problem, refuse
from xladdin.core.inputs.kinds import Whole
from xladdin.core.memory import require_memory
from xladdin.core.names import MOST_SCENARIOS, MOST_YEARS
from xladdin.files.scenario_sets.base import Series

SCENARIO, MONTH = Whole(0, MOST_SCENARIOS), Whole(0, 12 * MOST_YEARS)
SMALLER = "Read fewer years or scenarios."

_MOST_NAMED = 10


class Gatherer:
    """Keeps each series up to `last_step`, and finds what is missing or repeated in any step."""

    def __init__(self, source: str, names: Sequence[str], last_step: int, step: int = 1) -> None:
        self._source, self._last_step, self._months_per_step = source, last_step, step
        self._rows: dict[int, int] = {}
        self._seen = np.zeros((0, 0), np.uint8)
        self._values = {name: np.zeros((0, 0)) for name in names}

    def add(
        self, numbers: Floats, steps: Floats, values: Mapping[str, Floats], share: float
    ) -> None:
        """Take in some rows, which are about this `share` of all."""
        kept = steps <= self._last_step
        if not self._rows:
            needed = 8 * len(values) * kept.sum() / share
            require_memory(needed, self._source, SMALLER)
        columns = steps.astype(np.int64)
        rows, columns = self._note(numbers.astype(np.int64), columns)[kept], columns[kept]
        width = min(self._seen.shape[1], self._last_step + 1)
        for name, column in values.items():
            self._values[name] = _grown(self._values[name], len(self._rows), width)
            self._values[name][rows, columns] = column[kept]

    def _note(self, numbers: Ints, steps: Ints) -> Ints:
        """Count some rows as seen, and give their scenarios' places in the arrays."""
        rows = self._rows_of(numbers)
        # In a file that is in order of months, a year more at a time saves most of the copying.
        self._seen = _grown(self._seen, len(self._rows), -(-steps.max(initial=0) // 12) * 12 + 1)
        np.add.at(self._seen.reshape(-1), rows * self._seen.shape[1] + steps, np.uint8(1))
        return rows

    def _rows_of(self, numbers: Ints) -> Ints:
        distinct, first, inverse = np.unique(numbers, return_index=True, return_inverse=True)
        for number in distinct[np.argsort(first)].tolist():
            self._rows.setdefault(number, len(self._rows))
        return np.array([self._rows[number] for number in distinct.tolist()], np.int64)[inverse]

    def finish(self, in_number_order: bool = True) -> Series:
        if not self._rows:
            raise InputError(Problem(self._source, "There are no rows under the headings."))
        numbers = np.array(list(self._rows))
        last_step = int(np.flatnonzero(self._seen.any(axis=0))[-1])
        seen = self._seen[: len(numbers), : last_step + 1]
        refuse(islice(self._gaps(numbers, seen), _MOST_NAMED))
        shuffled = in_number_order and (np.diff(numbers) < 0).any()
        order = np.argsort(numbers) if shuffled else slice(len(numbers))
        kept = min(last_step, self._last_step) + 1
        for name, values in self._values.items():
            self._values[name] = values[order, :kept]
        return Series(numbers[order], self._values, last_step)

    def _gaps(self, numbers: Ints, seen: Any) -> Iterator[Problem]:
        for row in np.flatnonzero((seen != 1).any(axis=1)).tolist():
            months = self._months_per_step * np.arange(seen.shape[1])
            if (seen[row] == 0).any():
                lacking = listed("month", months[seen[row] == 0], self._months_per_step)
                cut = " Is the file cut off?" * (row == len(seen) - 1 and not seen[row, -1])
                yield Problem(self._source, f"Scenario {numbers[row]} lacks {lacking}.{cut}")
            if (seen[row] > 1).any():
                again = listed("month", months[seen[row] > 1], self._months_per_step)
                yield Problem(self._source, f"Scenario {numbers[row]} repeats {again}.")


def _grown(array: Any, rows: int, columns: int) -> Any:
    """An array with at least this shape. Its rows grow by an eighth, and in place."""
    height, width = array.shape
    if rows > height:
        array.resize((max(rows, height + height // 8), width), refcheck=False)
    if columns > width:
        wider = np.zeros((len(array), columns), array.dtype)
        wider[:, :width] = array
        return wider
    return array


def listed(noun: str, numbers: Ints, step: int = 1) -> str:
    """
    >>> listed("month", np.array([3, 7, 8, 9]))
    'months 3, 7 to 9'
    """
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) != step) + 1)
    words = [f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
    more = " and more" * (len(words) > _MOST_NAMED)
    return f"{noun}{'s' * (len(numbers) > 1)} {', '.join(words[:_MOST_NAMED])}{more}"


def require_unbroken(source: str, numbers: Ints) -> None:
    """Refuse sorted scenario numbers that do not run on from 1."""
    if len(lacking := np.setdiff1d(np.arange(1, numbers[-1] + 1), numbers)):
        message = f"This lacks {listed('scenario', lacking)}. If that is meant, renumber the rest."
        raise InputError(Problem(source, message))
