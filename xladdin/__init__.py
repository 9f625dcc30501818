"""The Academy Interest Rate Generator's scenarios, to the digit and in seconds.

The names here are the public API. Each is imported when first used, so importing this is instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from xladdin.core.version import VERSION as __version__

if TYPE_CHECKING:
    from xladdin.airg.parameters import Parameters
    from xladdin.api.generator import (
        calibration,
        generate,
        generate_files,
        read_scenarios,
        significance,
        summarise,
    )
    from xladdin.api.pricing import price
    from xladdin.api.reduction import reduce
    from xladdin.api.reserves import check, estimate, reserve
    from xladdin.api.verification import verify
    from xladdin.api.workbooks import new_workbook, run_workbook
    from xladdin.core.errors import InputError, InputWarning, OutputError, XladdinError
    from xladdin.core.names import FUNDS, TENORS
    from xladdin.core.scenarios import ScenarioSet
    from xladdin.jobs.reserve.basis import Basis

__all__ = [
    "FUNDS",
    "TENORS",
    "Basis",
    "InputError",
    "InputWarning",
    "OutputError",
    "Parameters",
    "ScenarioSet",
    "XladdinError",
    "__version__",
    "calibration",
    "check",
    "estimate",
    "generate",
    "generate_files",
    "new_workbook",
    "price",
    "read_scenarios",
    "reduce",
    "reserve",
    "run_workbook",
    "significance",
    "summarise",
    "verify",
]

_HOMES = {
    "airg.parameters": ("Parameters",),
    "api.generator": (
        "calibration",
        "generate",
        "generate_files",
        "read_scenarios",
        "significance",
        "summarise",
    ),
    "api.reserves": ("check", "estimate", "reserve"),
    "jobs.reserve.basis": ("Basis",),
    "api.reduction": ("reduce",),
    "api.pricing": ("price",),
    "api.verification": ("verify",),
    "api.workbooks": ("new_workbook", "run_workbook"),
    "core.errors": ("InputError", "InputWarning", "OutputError", "XladdinError"),
    "core.names": ("FUNDS", "TENORS"),
    "core.scenarios": ("ScenarioSet",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"xladdin.{module}"), name)
    raise AttributeError(f"module 'xladdin' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
