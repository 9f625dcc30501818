"""Worksheet functions' arguments, as xlwings converts them; and each function by name.

Only the add-in of release 0.2.0 calls them by name, until `xladdin install` replaces it. xlwings
has worksheet functions on Windows only, so this module cannot be imported elsewhere.
"""

from collections.abc import Callable
from importlib import import_module
from typing import Any

from xladdin.core.errors import explain
from xladdin.excel.functions import FUNCTIONS
from xladdin.excel.functions.declaration import Function, Table
from xladdin.excel.safe_xlwings import xlwings
from xladdin.files.grid import Rows

_udfs = import_module(".udfs", xlwings.__name__)
_AS_CELLS = {"ndim": 2, "err_to_str": True}
_MISSING = -2147352572
FAILURE_MARK = "#XLADDIN "


def cells_of(argument: Any) -> Rows:
    if argument is None or (isinstance(argument, int) and argument == _MISSING):
        return ()
    cells: Rows = _udfs.conversion.read(None, argument, _AS_CELLS)
    return cells


def _served(function: Function) -> Callable[..., Table]:
    def serve(*arguments: Any) -> Table:
        try:
            return function(*(cells or () for cells in arguments))
        except Exception as error:
            # Raised through COM, the reason would reach VBA as a traceback.
            return [[FAILURE_MARK + explain(error)]]

    as_cells = _udfs.xlarg("*arguments", list, **_AS_CELLS)
    # The result is plain already, and converting it a cell at a time costs more than computing it.
    served: Callable[..., Table] = _udfs.xlret("raw")(as_cells(serve))
    return served


globals().update({name: _served(function) for name, function in FUNCTIONS.items()})
