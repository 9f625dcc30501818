"""A block that has been projected, from which a reserve's tables are made."""

from dataclasses import dataclass

import numpy as np

from xladdin.files.result_tables import Columns
from xladdin.jobs.reserve.basis import Basis
from xladdin.jobs.reserve.figures import GROSS_LABELS
from xladdin.jobs.reserve.inforce import InForce
from xladdin.jobs.reserve.outcomes import OnScenarios
from xladdin.jobs.reserve.statutory.figures import GOES_START, Transition
from xladdin.jobs.reserve.valuation import Valuation
from xladdin.reserves.audit import audit_trail


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Projected(OnScenarios):
    """`basis` is as it was given. `second` is the reserve on a second set of scenarios."""

    inforce: InForce
    basis: Basis
    valuation: Valuation
    second: OnScenarios | None

    @property
    def transition(self) -> Transition | None:
        """The phase-in's R1 and R2, from a comparison of two sets at 1 January 2026.

        R1 is the second set's, unless the first alone was read from a GOES file.
        """
        second = self.second and self.second.statutory
        if not (self.statutory and self.second and second) or self.valuation.start != GOES_START:
            return None
        own, other = self.statutory.aggregate_reserve, second.aggregate_reserve
        if self.used.is_goes and not self.second.used.is_goes:
            return Transition(r1=own, r2=other, r1_is_first=True)
        return Transition(r1=other, r2=own, r1_is_first=False)

    @property
    def net_and_gross(self) -> list[tuple[str, float, float]]:
        """The key and both amounts of each of the GROSS_LABELS that this run has."""
        net, gross = (
            {"cte70": run.cte()} | (run.statutory.summary(self.basis) if run.statutory else {})
            for run in (self, self.gross or self)
        )
        return [(key, net[key], gross[key]) for key in GROSS_LABELS if key in net]

    def trail(self, contract: int, scenario: int, prescribed: bool = False) -> Columns:
        """The audit trail of the contract and the scenario at these positions."""
        run = self.valuation.prescribed if prescribed else self.valuation
        one = run.contracts.part(np.array([contract]))
        trail = audit_trail(one, run.assumptions, run.paths.one(scenario))
        return {
            "id": [self.inforce.ids[contract]] * len(trail["month"]),
            "scenario": [int(self.numbers[scenario])] * len(trail["month"]),
            **trail,
        }
