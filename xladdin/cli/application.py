"""The commands, joined into one application."""

from importlib import import_module
from typing import Annotated

import typer

from xladdin.core.version import VERSION

# Each command's module, in the order of the help.
_HOMES = {
    **dict.fromkeys(("demo", "new", "run"), "workbooks"),
    **dict.fromkeys(("generate", "summary"), "scenarios"),
    **dict.fromkeys(("check", "reserve", "value", "estimate"), "reserves"),
    "reduce": "reduction",
    "price": "pricing",
    "verify": "verification",
    **dict.fromkeys(("install", "uninstall", "doctor"), "setup"),
}


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"xladdin {VERSION}")
        raise typer.Exit


def xladdin(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """The Academy Interest Rate Generator's scenarios, to the digit and in seconds."""


def application(command: str = "") -> typer.Typer:
    """With that command alone, if there is such a one, as the others' options take time to load."""
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(xladdin)
    for name in [command] if command in _HOMES else _HOMES:
        app.command()(getattr(import_module(f"xladdin.cli.{_HOMES[name]}"), name))
    return app
