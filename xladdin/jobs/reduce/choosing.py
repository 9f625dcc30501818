"""From what a user gave to the subject of a reduction, reading no more than it needs."""

from collections.abc import Mapping
from typing import Any

from xladdin.airg.significance import MOST_MONTHS
from xladdin.core.errors import InputError, about, refuse
from xladdin.core.names import TENOR_NAMES
from xladdin.files.matrices import matrix_from
from xladdin.jobs.context import Context
from xladdin.jobs.reduce.inputs import FOR_A_MATRIX, Balance, ReduceInputs
from xladdin.jobs.reduce.matrix_subject import MatrixSubject
from xladdin.jobs.reduce.reserve_subject import ReserveSubject
from xladdin.jobs.reduce.subjects import ScenarioSubject, SurplusSubject
from xladdin.jobs.reserve.basis import Basis
from xladdin.jobs.reserve.inforce import read_inforce
from xladdin.jobs.reserve.valuation import needs_of
from xladdin.jobs.scenarios.gate import Scenarios, require_monthly
from xladdin.jobs.scenarios.keepers import FAN_TENORS
from xladdin.jobs.scenarios.source import Source
from xladdin.jobs.sources import group_from
from xladdin.reduction.features import OF_FUNDS, tenors_of


def matrix_subject(
    inputs: ReduceInputs, context: Context, matrix: Any, others: Mapping[str, Any] | None = None
) -> MatrixSubject:
    """`others` are the arguments that only scenarios can use. A sheet has them all the same."""
    unusable = {**others, "features": inputs.features, "horizon": inputs.horizon} if others else {}
    given = (name for name, value in unusable.items() if value is not None)
    refuse(about(name, "This is for scenarios, not a matrix.") for name in given)
    read = matrix_from(matrix, "matrix", inputs.layout)
    context.warn_of(read.assumed)
    return MatrixSubject(inputs, context, read)


def scenario_subject(
    inputs: ReduceInputs,
    context: Context,
    source: Source,
    inforce: Any = None,
    basis: Any = None,
    balance: Any = None,
) -> ScenarioSubject:
    """With in-force and a basis, a reserve; with a balance sheet, its surplus.

    Each may be a file.
    """
    if (inforce is None) != (basis is None):
        name = "basis" if basis is None else "inforce"
        raise InputError(about(name, "A reserve needs both the in-force and the basis."))
    if inforce is not None and balance is not None:
        raise InputError(about("balance", "Give this or a block of contracts, but not both."))
    if inforce is None and balance is None and inputs.method == "guided":
        message = "guided needs a result to keep: the in-force and a basis, or a balance sheet."
        raise InputError(about("method", message))
    require_monthly(source, "Reducing them, other than as a matrix,")
    unused = (name for name in FOR_A_MATRIX if getattr(inputs, name) is not None)
    context.warn_of(about(name, "This is for a matrix, and is not used.") for name in unused)

    def loaded(kind: type[ScenarioSubject], more: list[str], months: int | None) -> Scenarios:
        features = inputs.features or kind.default_features
        needed = [*tenors_of(features), *FAN_TENORS, *more]
        wanted = ["US", *(inputs.feature_funds if features in OF_FUNDS else ())]
        months = months and max(months, inputs.horizon or 0)
        return Scenarios(source, context, dict.fromkeys(needed), wanted, months)

    if inforce is not None:
        basis = group_from(Basis, basis, "basis")
        block = read_inforce(inforce, basis, source.start, context)
        source, series, months_needed = needs_of(block, basis, source)
        scenarios = loaded(ReserveSubject, series, months_needed)
        return ReserveSubject(inputs, context, scenarios, block, basis)
    if balance is not None:
        balance = group_from(Balance, balance, "balance")
        scenarios = loaded(SurplusSubject, list(TENOR_NAMES), MOST_MONTHS)
        return SurplusSubject(inputs, context, scenarios, balance)
    months = MOST_MONTHS if inputs.horizon else None
    return ScenarioSubject(inputs, context, loaded(ScenarioSubject, [], months))
