"""xlwings' real server, from a call to a function, with the Windows modules under it stubbed."""

import ast
import os
import re

from tests.support import pywin32
from tests.support.excel_model import ERRORS
from xladdin.excel.functions.calls import Status

FAILURE_MARK = "#FAILED "


def reply_to(name, *arguments, from_1904=False):
    """As the VBA waits for it. A single cell or row comes without its outer list."""
    server = pywin32.server()
    reply = server.Calculate(name, tuple(map(as_com, arguments)), from_1904)
    while reply[0] == Status.WAITING:
        reply = server.Wait(os.getpid(), False)
    return reply


def as_com(value):
    """An argument as pywin32 hands it over: floats for integers, and tuples for arrays."""
    if isinstance(value, list):
        return tuple(map(as_com, value))
    is_error = isinstance(value, int) and value < -(2**30)
    return float(value) if type(value) is int and not is_error else value


def call(name, *arguments, **workbook):
    status, said, result = reply_to(name, *arguments, **workbook)
    return result if status == Status.DONE else FAILURE_MARK + said


def notes(name, *arguments):
    status, said, _ = reply_to(name, *arguments)
    assert status == Status.DONE, said
    return said


def reason(name, *arguments):
    result = call(name, *arguments)
    assert str(result).startswith(FAILURE_MARK), result
    assert "Unexpected" not in result
    return result.removeprefix(FAILURE_MARK)


def evaluate(formula, call=call):
    """The rows of =NAME(constants), or of INDEX of that, as Excel and the VBA would give them."""
    index = r"(?:,(\d+|\{[\d;]+\}),(\d+)\))?"
    found = re.fullmatch(rf"=(?:INDEX\()?([A-Z_]+)\((.*?)\){index}", formula)
    text = found[2].replace("{", "[[").replace("}", "]]").replace(";", "],[")
    text = re.sub(r"(?<=,)(?=,|$)", "None", text).replace("TRUE", "True").replace("FALSE", "False")
    result = call(found[1], *ast.literal_eval(f"[{text}]"))
    if str(result).startswith(FAILURE_MARK):
        return [[ERRORS["#VALUE!"]]]
    result = result if isinstance(result, list | tuple) else [result]
    result = result if isinstance(result[0], list | tuple) else [result]
    if not found[3]:
        return result
    return [[result[int(row) - 1][int(found[4]) - 1]] for row in re.findall(r"\d+", found[3])]
