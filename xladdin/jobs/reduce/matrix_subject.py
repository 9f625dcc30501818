"""A matrix that is reduced for one of its columns."""

import io
import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from xladdin.airg.significance import significance
from xladdin.core.arrays import Floats, Ints
from xladdin.core.errors import InputError, about
from xladdin.core.scenarios import PickedFor
from xladdin.files.matrices import Matrix
from xladdin.files.run_record import COPY, array_digest
from xladdin.files.staging import Staging
from xladdin.jobs.reduce.subjects import Subject
from xladdin.jobs.scenarios.keepers import MOST_FAN_STEPS

# A short name must be a word of its own, as nav is not in "unavoidable".
_GAIN = re.compile(
    r"surplus|profit|own ?funds|earning|income|wealth|net ?(asset|worth)|(embedded|fund) ?value"
    r"|(available|free) ?capital|(solvency|funding|funded|rbc) ?(ratio|level)"
    r"|\b(gains?|returns?|equity|p ?[n&/] ?l|nav|npv|irr|pvfp|pvde|vif|bof|mcev)\b"
)
_LOSS = re.compile(r"loss|fall|drop|decrease|defici|strain|cost|tax|claim|required|negat|minus")
_GAIN_OR_LOSS = re.compile(r"(profit|gain).{0,6}loss")


def is_gain(heading: str) -> bool:
    """Whether a heading is of something that it is better to have more of.

    >>> [is_gain(text) for text in ("OwnFunds_1y", "Profit and loss", "Fall in surplus")]
    [True, True, False]
    """
    words = re.sub(r"[_\d.-]|(?<=[a-z]{2})(?=[A-Z])", " ", heading).casefold()
    return bool(_GAIN_OR_LOSS.search(words) or (_GAIN.search(words) and not _LOSS.search(words)))


@dataclass(eq=False)
class MatrixSubject(Subject):
    matrix: Matrix

    @property
    def numbers(self) -> Ints:
        own = self.matrix.numbers
        return np.arange(1, len(self.features) + 1) if own is None else own

    @property
    def weights(self) -> Floats:
        own = self.matrix.weights
        return np.full(len(self.features), 1 / len(self.features)) if own is None else own

    @property
    def features(self) -> Floats:
        return self.matrix.values

    @property
    def significance(self) -> Floats:
        """A lone column is the measure itself. Several are monthly 20-year yields, from month 0."""
        if self.features.shape[1] == 1:
            return self.outcomes
        if not self.holds_yields:
            message = (
                "For significance, rows must be 20-year yields by month. Try forward or guided."
            )
            raise InputError(about("method", message))
        return significance(self.features)

    @property
    def holds_yields(self) -> bool:
        """Whether the rows could be paths of a yield, which all start from today's."""
        return bool(abs(self.features).max() <= 1 and np.ptp(self.features[:, 0]) == 0)

    @cached_property
    def _column(self) -> int:
        return self.matrix.outcome_column(self.inputs.column)

    @cached_property
    def outcomes(self) -> Floats:
        """The tail is doubted here, since distances alone do not depend on it."""
        heading, values = self.matrix.headings[self._column], self.features[:, self._column]
        if self.inputs.tail is None and is_gain(heading):
            taken = f'Larger values of "{heading}" are taken as worse'
            advice = "If smaller ones are, set this to lower; and otherwise to upper."
            self.context.warn(about("tail", f"{taken}. {advice}"))
        return 0 - values if self.inputs.tail == "lower" else values

    @property
    def outcome_name(self) -> str:
        return self.as_outcome(self.matrix.headings[self._column])

    def as_outcome(self, column: str) -> str:
        """A column in words, as the report measures it."""
        return f"negative of {column}" if self.inputs.tail == "lower" else column

    @property
    def entries(self) -> dict[str, Any]:
        return {"tail": self.inputs.tail or "upper", "weighted_by": self.matrix.weighted_by or None}

    def picked_for(self, method: str) -> PickedFor:
        return PickedFor("matrix")

    def describe(self) -> str:
        matrix, (rows, columns) = self.matrix, self.features.shape
        weights = f", weighted by {matrix.weighted_by}" if matrix.weighted_by else ""
        unused = f", without {', '.join(matrix.left_out)}" if matrix.left_out else ""
        return f"{rows:,} rows of {columns:,} columns, from {matrix.source}{weights}{unused}"

    def recorded_inputs(self, staging: Staging) -> dict[str, Any]:
        """A matrix from no file is copied beside run.json."""
        weights = self.matrix.weights
        arrays = [self.features] if weights is None else [self.features, weights]
        entry = {"source": self.matrix.source, "sha256": array_digest(*arrays)}
        if self.matrix.path:
            return {"matrix": entry | {"path": str(self.matrix.path)}}
        copied = {"copy": self.features, "numbers": self.matrix.numbers, "weights": weights}
        for key, array in copied.items():
            if array is not None:
                # Straight to a file, NumPy would write past the file's digest.
                np.save(content := io.BytesIO(), array)
                entry[key] = f"reduce_{'matrix' if key == 'copy' else key}{COPY}.npy"
                staging.create(entry[key]).write(content.getbuffer())
        return {"matrix": {**entry, "outcome": self._column + 1}}

    def fan_paths(self) -> tuple[Floats, dict[str, Floats]]:
        columns = np.unique(
            np.linspace(0, self.features.shape[1] - 1, MOST_FAN_STEPS + 1).astype(int)
        )
        return columns + 1.0, {"Each column": self.features[:, columns]}
