"""What help() shows of a public function, beyond its own docstring."""

import inspect
from collections.abc import Callable
from typing import Any, TypeVar

from xladdin.core.inputs.groups import Inputs
from xladdin.core.inputs.help import with_keys

Function = TypeVar("Function", bound=Callable[..., Any])


def listing(sections: dict[str, type[Inputs]]) -> Callable[[Function], Function]:
    """End a function's docstring with the keys of these groups, each under its heading."""

    def decorate(function: Function) -> Function:
        for heading, group in sections.items():
            function.__doc__ = with_keys(function.__doc__, heading, group)
        return function

    return decorate


def named_arguments_only(function: Function) -> Function:
    """For a function that gathers other keywords only to refuse them: its signature omits them."""
    signature = inspect.signature(function)
    named = [item for item in signature.parameters.values() if item.kind != item.VAR_KEYWORD]
    function.__signature__ = signature.replace(parameters=named)  # type: ignore[attr-defined]
    return function
