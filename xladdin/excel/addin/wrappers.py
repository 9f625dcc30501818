"""The VBA that makes each declared function a worksheet function, with help in the wizard."""

from collections.abc import Iterable, Sequence

from xladdin.excel.functions.calls import CANCELLED, Status
from xladdin.excel.functions.declaration import Function
from xladdin.excel.ribbon.buttons import Outcome
from xladdin.excel.setup.starting import COMMAND, LAUNCHER

WHY = "XLADDIN_WHY"
WHY_HELP = "Why an xladdin function in a cell gave #VALUE!, or else any notes on its result."
WHY_ARGUMENT = "The cell that has the function."

_LONGEST_HELP = 255


def functions_module(functions: Iterable[Function]) -> str:
    """The one module whose functions Excel lists."""
    why = (
        f"Public Function {WHY}(cell As Range) As String\n"
        f"    {WHY} = ReasonFor(cell)\n"
        "End Function\n"
    )
    return "\n".join(["Option Explicit\n", *map(_wrapper, functions), why])


def wizard_module(functions: Iterable[Function]) -> str:
    described = [
        _description(function.name, function.help, [item.help for item in function.arguments])
        for function in functions
    ]
    return (
        f"Option Explicit\nOption Private Module\n\n{_constants()}\n"
        "Public Sub DescribeFunctions()\n"
        + "".join([*described, _description(WHY, WHY_HELP, [WHY_ARGUMENT])])
        + "End Sub\n"
    )


def _constants() -> str:
    """What the VBA must have in common with Python."""
    numbers = {f"CALL_{status.name}": status for status in Status} | {"ASKS": Outcome.ASKS}
    texts = {"CANCELLED": CANCELLED, "START_COMMAND": COMMAND, "LAUNCHER_NAME": LAUNCHER.name}
    lines = [f"Public Const {name} As Long = {number:d}\n" for name, number in numbers.items()]
    lines += [f"Public Const {name} As String = {_text(text)}\n" for name, text in texts.items()]
    return "".join(lines)


def _wrapper(function: Function) -> str:
    name, arguments = function.name, function.arguments
    declared = ", ".join(
        f"{'Optional ' * item.optional}{item.name} As Variant" for item in arguments
    )
    passed = ", ".join(f"Plain({item.optional}, {item.name})" for item in arguments)
    return (
        f"Public Function {name}({declared}) As Variant\n"
        f'    {name} = CallPython("{name}", Array({passed}))\n'
        "End Function\n"
    )


def _description(name: str, text: str, arguments: Sequence[str]) -> str:
    listed = ", _\n        ".join(map(_text, arguments))
    return (
        f'    Application.MacroOptions Macro:="{name}", Category:="xladdin", _\n'
        f"        Description:={_text(text)}, _\n"
        f"        ArgumentDescriptions:=Array({listed})\n"
    )


def _text(text: str) -> str:
    if len(text) > _LONGEST_HELP or not text.isascii():
        raise ValueError(f"Excel takes help of up to {_LONGEST_HELP} ASCII characters: {text}")
    return '"' + text.replace('"', '""') + '"'
