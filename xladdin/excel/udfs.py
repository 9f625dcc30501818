"""What the VBA wrappers call: each worksheet function by name, as xlwings' server needs it.

xlwings has worksheet functions on Windows only, so this module cannot be imported elsewhere.
"""

from collections.abc import Callable
from importlib import import_module
from typing import Any

from xladdin.core.errors import explain
from xladdin.excel.addin.wrappers import FAILURE_MARK
from xladdin.excel.functions import FUNCTIONS
from xladdin.excel.functions.declaration import Function, Table
from xladdin.excel.safe_xlwings import xlwings

_udfs = import_module(".udfs", xlwings.__name__)


def _served(function: Function) -> Callable[..., Table]:
    def serve(*arguments: Any) -> Table:
        try:
            return function(*(cells or () for cells in arguments))
        except Exception as error:
            # Raised through COM, the reason would reach VBA as a traceback.
            return [[FAILURE_MARK + explain(error)]]

    as_cells = _udfs.xlarg("*arguments", list, ndim=2, err_to_str=True)
    # The result is plain already, and converting it a cell at a time costs more than computing it.
    served: Callable[..., Table] = _udfs.xlret("raw")(as_cells(serve))
    return served


globals().update({name: _served(function) for name, function in FUNCTIONS.items()})
