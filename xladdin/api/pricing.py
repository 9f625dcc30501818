"""Variable annuity pricing."""

from collections.abc import Mapping
from typing import Any

from xladdin.api.calling import PathLike, calling
from xladdin.core.blocks import Progress
from xladdin.jobs.price import job
from xladdin.jobs.price.inputs import Policy, PriceOptions
from xladdin.jobs.sources import group_from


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
    progress: Progress | None = None,
) -> job.Price:
    """The market-consistent value of a single-premium variable annuity.

    Args:
        policy: A contract file, or its tables contract, market and mortality as a dictionary.
        method: "static" (default), with no surrender; or with optimal surrender, "mixed" or "pde".
        paths, seed: Default: 100,000 and 1.
        steps_per_year: Default: daily, and fewer for a contract of more than ten years.
        surrenders_per_year: Default: 4.
        degree: Of the mixed value's regression. Default: 2 to 8, by the number of state variables.
        fair_fee, greeks: Also find `.fair_fee`, and `.greeks`.

    >>> contract = {"premium": 100, "age": 60, "years": 5, "fee": 0.02}
    >>> found = price({"contract": contract, "market": {"rate": 0.03, "volatility": 0.2}})
    >>> round(found.value, 2)
    90.56
    """
    arguments = locals()
    options = PriceOptions(**{name: arguments[name] for name in PriceOptions.model_fields})
    with calling(threads, progress) as context:
        return job.price(group_from(Policy, policy, "policy"), options, context)
