"""xlwings' real path from CallUDF to a function, with the Windows modules under it stubbed."""

import ast
import asyncio
import re
import sys
from functools import cache
from types import SimpleNamespace
from unittest.mock import MagicMock

import xlwings

from tests.support import fake_excel
from xladdin.excel.addin.wrappers import FAILURE_MARK


@cache
def _call_udf():
    fake_excel.install()
    windows = ("pythoncom", "pywintypes", "win32com", "win32com.client")
    sys.modules.update(dict.fromkeys(windows, MagicMock()))
    sys.modules["xlwings.com_server"] = SimpleNamespace(loop=MagicMock(asyncio.AbstractEventLoop))
    xlwings._xlwindows = SimpleNamespace(
        Range=lambda xl: SimpleNamespace(), is_range_instance=lambda value: False
    )
    try:
        from xlwings.udfs import call_udf
    finally:
        # Other libraries take these for a sign of Windows.
        for name in windows:
            del sys.modules[name]
    return call_udf


def call_udf(module, name, arguments):
    """As XLPython.CallUDF, which gives a single cell or row without its outer list."""
    result = _call_udf()(module, name, tuple(arguments))
    if len(result) == 1:
        return result[0][0] if len(result[0]) == 1 else result[0]
    return result


def as_com(value):
    """An argument as pywin32 hands it over: floats for integers, and tuples for arrays."""
    if isinstance(value, list):
        return tuple(map(as_com, value))
    is_error = isinstance(value, int) and value < -(2**30)
    return float(value) if type(value) is int and not is_error else value


def call(name, *arguments):
    return call_udf("xladdin.excel.udfs", name, map(as_com, arguments))


def reason(name, *arguments):
    result = call(name, *arguments)
    assert str(result).startswith(FAILURE_MARK), result
    assert "Unexpected" not in result
    return result.removeprefix(FAILURE_MARK)


def evaluate(formula):
    """=NAME(constants), or INDEX of that, as Excel and the VBA wrapper would calculate it."""
    found = re.fullmatch(r"=(?:INDEX\()?([A-Z_]+)\((.*?)\)(?:,(\d+),(\d+)\))?", formula)
    text = found[2].replace("{", "[[").replace("}", "]]").replace(";", "],[")
    text = re.sub(r"(?<=,)(?=,|$)", "None", text).replace("TRUE", "True").replace("FALSE", "False")
    result = call(found[1], *ast.literal_eval(f"[{text}]"))
    if str(result).startswith(FAILURE_MARK):
        return fake_excel.ERRORS["#VALUE!"]
    result = result if isinstance(result, list) else [result]
    result = result if isinstance(result[0], list) else [result]
    return result[int(found[3] or 1) - 1][int(found[4] or 1) - 1]
