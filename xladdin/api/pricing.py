"""Variable annuity pricing."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from xladdin.api.calling import PathLike, calling
from xladdin.api.documenting import listing
from xladdin.core.kernels.blocks import Progress
from xladdin.jobs.price import job
from xladdin.jobs.price.inputs import Policy, PriceOptions
from xladdin.jobs.sources import group_from


@listing({"Arguments that choose how to value": PriceOptions, "Keys of the policy": Policy})
def price(
    policy: Mapping[str, Any] | PathLike,
    method: str | None = None,
    *,
    paths: int | None = None,
    seed: int | None = None,
    steps_per_year: int | None = None,
    surrenders_per_year: int | None = None,
    degree: int | None = None,
    fair_fee: bool = False,
    greeks: bool = False,
    threads: int | None = None,
    progress: Progress | bool | None = None,
) -> job.Price:
    """The market-consistent value of a single-premium variable annuity.

    Args:
        policy: A TOML file or a dictionary, with the keys below.
        threads, progress: As for `generate`.

    Returns:
        A Price, with its `value` and `standard_error`, and any `fair_fee` and `greeks`.

    >>> contract = {"premium": 100, "age": 60, "years": 5, "fee": 0.02}
    >>> found = price({"contract": contract, "market": {"rate": 0.03, "volatility": 0.2}})
    >>> round(found.value, 2)
    90.56
    """
    arguments = locals()
    options = PriceOptions(**{name: arguments[name] for name in PriceOptions.model_fields})
    with calling(threads, progress) as context:
        return job.price(group_from(Policy, policy, "policy"), options, context)
