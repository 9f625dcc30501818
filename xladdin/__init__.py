"""The Academy Interest Rate Generator's scenarios, and variable annuity reserves and prices.

The names here are the public API. Each is imported when first used, so importing this is instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from xladdin.core.version import VERSION as __version__

if TYPE_CHECKING:
    from xladdin.airg.calibration import CalibrationPoint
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
    from xladdin.api.values import value
    from xladdin.api.verification import verify
    from xladdin.api.workbooks import new_workbook, run_workbook
    from xladdin.core.errors import InputError, InputWarning, OutputError, XladdinError
    from xladdin.core.names import FUNDS, TENORS
    from xladdin.core.scenarios import ScenarioSet
    from xladdin.excel.workbook import WorkbookRun
    from xladdin.jobs.estimate.job import Estimate
    from xladdin.jobs.generate.job import GeneratorRun
    from xladdin.jobs.price.job import Price
    from xladdin.jobs.reduce.picking import Picks
    from xladdin.jobs.reserve.basis import Basis
    from xladdin.jobs.reserve.report import Reserve
    from xladdin.jobs.summary.job import Summary
    from xladdin.jobs.value.market import Market
    from xladdin.jobs.value.report import FairValue
    from xladdin.jobs.verify.job import Verification

__all__ = [
    "FUNDS",
    "TENORS",
    "Basis",
    "CalibrationPoint",
    "Estimate",
    "FairValue",
    "GeneratorRun",
    "InputError",
    "InputWarning",
    "Market",
    "OutputError",
    "Parameters",
    "Picks",
    "Price",
    "Reserve",
    "ScenarioSet",
    "Summary",
    "Verification",
    "WorkbookRun",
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
    "value",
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
    "api.values": ("value",),
    "jobs.value.market": ("Market",),
    "jobs.value.report": ("FairValue",),
    "api.reduction": ("reduce",),
    "api.pricing": ("price",),
    "api.verification": ("verify",),
    "api.workbooks": ("new_workbook", "run_workbook"),
    "core.errors": ("InputError", "InputWarning", "OutputError", "XladdinError"),
    "core.names": ("FUNDS", "TENORS"),
    "core.scenarios": ("ScenarioSet",),
    "airg.calibration": ("CalibrationPoint",),
    "excel.workbook": ("WorkbookRun",),
    "jobs.estimate.job": ("Estimate",),
    "jobs.generate.job": ("GeneratorRun",),
    "jobs.price.job": ("Price",),
    "jobs.reduce.picking": ("Picks",),
    "jobs.reserve.report": ("Reserve",),
    "jobs.summary.job": ("Summary",),
    "jobs.verify.job": ("Verification",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"xladdin.{module}"), name)
    raise AttributeError(f"module 'xladdin' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
