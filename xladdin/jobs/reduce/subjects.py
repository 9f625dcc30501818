"""What is being reduced, and the outcome that the reduction must keep."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from xladdin.airg.significance import significance
from xladdin.core.arrays import Floats, Ints
from xladdin.core.errors import InputError, Problem, about
from xladdin.core.names import TENOR_LABELS, TENOR_NAMES, TENORS
from xladdin.core.scenarios import PickedFor, ScenarioSet
from xladdin.files.staging import Staging
from xladdin.jobs.context import Context
from xladdin.jobs.reduce.inputs import Balance, ReduceInputs
from xladdin.jobs.scenarios.gate import Scenarios
from xladdin.jobs.scenarios.keepers import FAN_TENORS, MOST_FAN_STEPS
from xladdin.jobs.scenarios.source import Record, Source
from xladdin.jobs.sources import recorded
from xladdin.reduction import features
from xladdin.reduction.guided import Guide
from xladdin.reduction.surplus import Side, surplus_loss


@dataclass(eq=False)
class Subject(ABC):
    """Each array has a value or a row for each scenario, and is worked out when first needed."""

    inputs: ReduceInputs
    context: Context

    @property
    @abstractmethod
    def numbers(self) -> Ints: ...

    @property
    @abstractmethod
    def weights(self) -> Floats: ...

    @property
    @abstractmethod
    def features(self) -> Floats: ...

    @property
    @abstractmethod
    def significance(self) -> Floats: ...

    @property
    @abstractmethod
    def outcomes(self) -> Floats:
        """Larger is worse."""

    @property
    @abstractmethod
    def outcome_name(self) -> str: ...

    @abstractmethod
    def picked_for(self, method: str) -> PickedFor: ...

    @abstractmethod
    def describe(self) -> str: ...

    @abstractmethod
    def recorded_inputs(self, staging: Staging) -> dict[str, Any]: ...

    @property
    def record(self) -> Record | None:
        """The scenarios' record. A matrix has none."""
        return None

    @property
    def source(self) -> Source | None:
        return None

    @property
    def entries(self) -> dict[str, Any]:
        """What the summary says of it."""
        return {}

    def guide(self) -> Guide:
        return Guide(self.outcomes)

    @property
    def uses(self) -> Mapping[str, Floats]:
        """Other outcomes that the picks may be used for, by name."""
        return {}

    def other_figures(self, rows: slice | Ints, weights: Floats) -> dict[str, float]:
        """Any further figures that the picks must keep, worked out on the scenarios at `rows`."""
        return {}

    def matched_paths(self) -> dict[str, Floats]:
        """Paths by name, whose percentiles the picks should keep for those uses."""
        return {}

    @abstractmethod
    def fan_paths(self) -> tuple[Floats, dict[str, Floats]]:
        """Some times, and paths at them by name, to draw with and without the reduction."""


@dataclass(eq=False)
class ScenarioSubject(Subject):
    """Scenarios for no purpose in particular. Their outcome is the Academy's own measure."""

    scenarios: Scenarios

    default_features, default_horizon = "blend", 0  # 0 is all the months
    outcome_name, purpose = "significance", "scenarios"

    @property
    def numbers(self) -> Ints:
        return self.scenarios.numbers

    @property
    def weights(self) -> Floats:
        return self.scenarios.weights

    @property
    def horizon(self) -> int:
        months = self.scenarios.months
        if (horizon := self.inputs.horizon or self.default_horizon or months) > months:
            raise InputError(about("horizon", f"The scenarios have {months} months."))
        return horizon

    @cached_property
    def record(self) -> Record:
        return self.scenarios.source.record(self.context)

    @property
    def source(self) -> Source:
        return self.scenarios.source

    @property
    def _feature_funds(self) -> list[str]:
        return [name for name in self.inputs.feature_funds if name in self.scenarios.funds]

    @property
    def feature_kind(self) -> str:
        usual = self.default_features
        return self.inputs.features or (
            "rates" if usual == "blend" and not self._feature_funds else usual
        )

    def _gather(self, take: Callable[[ScenarioSet], Floats], *series: str) -> Floats:
        return self.scenarios.gather(take, series, self.context)

    @cached_property
    def features(self) -> Floats:
        kind, horizon = self.feature_kind, self.horizon
        asked = self.inputs.feature_funds if kind in features.OF_FUNDS else ()
        funds = (asked and self._feature_funds) or asked
        if lacking := [name for name in asked if name not in funds]:
            message = f"These lack {', '.join(lacking)}, so distances use the other funds."
            self.context.warn(Problem(self.scenarios.source.place("scenarios"), message))
        series = (*features.tenors_of(kind), *funds)
        matrix = self._gather(
            lambda some: features.features_of(some, kind, horizon, funds), *series
        )
        if kind == "blend":
            features.scale_blend(matrix, len(funds))
        return matrix

    @cached_property
    def significance(self) -> Floats:
        return self._gather(lambda some: significance(some.series("UST_20y")), "UST_20y")

    @property
    def outcomes(self) -> Floats:
        return self.significance

    def picked_for(self, method: str) -> PickedFor:
        return PickedFor(self.purpose, self.scenarios.months)

    def describe(self) -> str:
        return self.record.description

    def recorded_inputs(self, staging: Staging) -> dict[str, Any]:
        return {"scenarios": self.record.inputs}

    def fan_paths(self) -> tuple[Floats, dict[str, Floats]]:
        months = np.arange(0, self.horizon + 1, self._fan_step)
        return months / 12, self._market_at(months)

    @property
    def _fan_step(self) -> int:
        """Stored reductions are verified at these months, so this may not change."""
        return -(-self.horizon // MOST_FAN_STEPS)

    def _market_at(self, months: Ints) -> dict[str, Floats]:
        names = [*FAN_TENORS, *["US"] * ("US" in self.scenarios.funds)]
        paths = self._gather(lambda some: np.stack([some.at(n, months) for n in names], 1), *names)
        return dict(zip(names, paths.swapaxes(0, 1), strict=True))


@dataclass(eq=False)
class SurplusSubject(ScenarioSubject):
    balance: Balance

    default_features, default_horizon = "curve", 12
    outcome_name, purpose = "fall in surplus", "surplus"

    @cached_property
    def outcomes(self) -> Floats:
        balance, horizon = self.balance, self.horizon
        tenor = TENOR_LABELS.index(balance.tenor)
        at_tenor = np.eye(len(TENORS))[tenor]

        def side(value: float, name: str) -> Side:
            key_rates = getattr(balance, f"{name}_key_rates")
            durations = key_rates or getattr(balance, f"{name}_duration") * at_tenor
            return Side(value, np.asarray(durations), getattr(balance, f"{name}_convexity"))

        assets, liabilities = side(balance.assets, "asset"), side(balance.liabilities, "liability")

        def loss(some: ScenarioSet) -> Floats:
            moves = some.rates[:, horizon] - some.rates[:, 0]
            return surplus_loss(assets, liabilities, moves, tenor)

        return self._gather(loss, *TENOR_NAMES)

    def recorded_inputs(self, staging: Staging) -> dict[str, Any]:
        return super().recorded_inputs(staging) | {"balance": recorded(self.balance)}
