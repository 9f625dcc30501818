"""Checking the normal draws that a caller supplies."""

import numpy as np
from numpy.typing import ArrayLike

from xladdin.airg import draws
from xladdin.core.arrays import Floats
from xladdin.core.errors import InputError, about, refuse
from xladdin.core.scenarios import float_array
from xladdin.files.run_record import array_digest
from xladdin.jobs.scenarios.inputs import ScenarioInputs


def check_draws(
    inputs: ScenarioInputs, rate_draws: ArrayLike | None, fund_draws: ArrayLike | None, funds: bool
) -> draws.GivenDraws | None:
    if rate_draws is None:
        if fund_draws is not None:
            raise InputError(about("rate_draws", "These are needed with fund_draws."))
        return None
    if funds and fund_draws is None:
        raise InputError(about("fund_draws", "Give these too, or ask for funds=False."))
    months = 12 * inputs.years
    rates = _checked("rate_draws", rate_draws, months, draws.RATES.factors)
    for_funds = _checked("fund_draws", fund_draws, months, draws.FUNDS.factors) if funds else None
    if for_funds is not None and len(for_funds) != len(rates):
        counts = f"These are for {len(for_funds)} scenarios, and rate_draws for {len(rates)}."
        raise InputError(about("fund_draws", counts))
    clashes = {
        "count": inputs.count not in (None, len(rates)),
        "seed": inputs.seed is not None,
        "picked_at": inputs.picked_at is not None,
        "set": inputs.set == "exclusion",
    }
    refuse(
        about(name, "This does not go with your own draws.") for name in clashes if clashes[name]
    )
    return draws.GivenDraws(rates, for_funds)


def digests(given: draws.GivenDraws) -> dict[str, str]:
    """The SHA-256 of each array's float64 values, for the record of a run."""
    arrays = {"rate_draws": given.rates, "fund_draws": given.funds}
    return {name: array_digest(array) for name, array in arrays.items() if array is not None}


def _checked(name: str, given: ArrayLike | None, months: int, factors: int) -> Floats:
    array = float_array(name, given)
    if array.ndim != 3 or not len(array) or array.shape[1] < months or array.shape[2] != factors:
        wanted = f"(scenarios, {months} or more months, {factors})"
        raise InputError(about(name, f"The shape is {array.shape}. It must be {wanted}."))
    if not (finite := np.isfinite(array)).all():
        index = ", ".join(map(str, np.unravel_index(finite.argmin(), array.shape)))
        raise InputError(about(name, f"The value at [{index}] is not a finite number."))
    return array
