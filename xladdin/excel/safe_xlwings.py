"""xlwings, without the exit hook that ends the user's Excel. Import it from here alone.

On Windows, importing xlwings registers a hook that runs `taskkill /F` on every Excel without a
workbook window, such as one in Protected View.
"""

import atexit
import sys

try:
    import xlwings
finally:
    # The hook outlives an import that fails further on.
    if engine := sys.modules.get("xlwings._xlwindows"):
        atexit.unregister(engine.cleanup)

__all__ = ["xlwings"]
