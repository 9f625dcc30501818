"""xlwings' real server, from a call to a function, with the Windows modules under it stubbed."""

import ast
import os
import re

from tests.support import pywin32
from tests.support.excel_model import ERRORS
from xladdin.excel.functions.calls import Status
from xladdin.excel.functions.declaration import Called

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


def evaluate(formula, call=call, cells_at=None):
    """The rows of a formula of the add-in's functions and INDEX, as Excel and the VBA give them."""

    def calling(name, *given):
        if name == "INDEX":
            rows, column = _as_rows(given[0]), int(given[2]) - 1
            return [[rows[int(row) - 1][column]] for (row,) in _as_rows(given[1])]
        result = call(name, *given)
        return ERRORS["#VALUE!"] if str(result).startswith(FAILURE_MARK) else result

    def value(node):
        if not isinstance(node, ast.Call):
            return ast.literal_eval(node)
        given = list(map(value, node.args))
        return cells_at(*given) if node.func.id == "at" else calling(node.func.id, *given)

    tokens = r'"[^"]*"|\b[A-Z]\d+(?::[A-Z]\d+)?\b|[{};]|TRUE|FALSE|(?<=[,(])(?=,)|(?<=,)(?=\))'
    python = {"{": "[[", "}": "]]", ";": "],[", "TRUE": "True", "FALSE": "False", "": "None"}

    def translated(token):
        return python.get(text := token[0]) or (text if text[0] == '"' else f"at({text!r})")

    return _as_rows(value(ast.parse(re.sub(tokens, translated, formula[1:]), mode="eval").body))


def _as_rows(result):
    result = result if isinstance(result, list | tuple) else [result]
    return result if isinstance(result[0], list | tuple) else [result]


def example_arguments(function, call=call):
    """With any handle among them made."""
    return [
        evaluate(f"={each.text}", call)[0][0] if isinstance(each, Called) else each
        for each in function.example.arguments
    ]
