"""Command-line options, made from the declarations of the inputs."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer

from xladdin.core.errors import Argument, Key, Place, Rename
from xladdin.core.inputs import kinds
from xladdin.core.inputs.declaration import Input
from xladdin.core.inputs.groups import Inputs
from xladdin.jobs.cluster import Address
from xladdin.jobs.scenarios.choice import Location, OutsideChoice
from xladdin.jobs.scenarios.inputs import ScenarioInputs

Command = TypeVar("Command", bound=Callable[..., None])

Json = Annotated[bool, typer.Option("--json", help="Print only the summary, as JSON.")]
Threads = Annotated[
    int | None,
    typer.Option(min=1, max=1024, metavar="N", help="Threads to use. Default: one a core."),
]
OutFolder = Annotated[
    Path,
    typer.Option(
        "--out", metavar="DIR", help="The folder for the files. {start} is the start month."
    ),
]


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def option_place(key: Key) -> Place:
    """An input as the command line names it, such as "--curve, value 4"."""
    name, *rest = key
    if len(rest) == 1 and isinstance(rest[0], int):
        return f"{flag(str(name))}, value {rest[0] + 1}"
    return f"{flag(str(name))}, {Argument(tuple(rest))}" if rest else flag(str(name))


def place_in(file: Path, group: type[Inputs]) -> Rename:
    """Names an input of the group by its key in the file, and any other by its option."""
    return lambda key: (
        f"{file}, {Argument(key)}" if key[0] in group.model_fields else option_place(key)
    )


def options_of(group: type[Inputs], panel: str) -> Callable[[Command], Command]:
    """Give a command an option for each input of a group. They arrive, as typed, in its **given.

    Typer checks none of them, so that the group can report every problem at once.
    """

    def add(command: Command) -> Command:
        signature = inspect.signature(command)
        kept = [item for item in signature.parameters.values() if item.kind != item.VAR_KEYWORD]
        added = [
            _option(name, item, group.model_fields[name].default, panel)
            for name, item in group.declared().items()
        ]
        command.__signature__ = signature.replace(parameters=kept + added)  # type: ignore[attr-defined]
        return command

    return add


def scenario_options(command: Command) -> Command:
    """The options that choose scenarios, to generate or to read."""
    generated = options_of(ScenarioInputs, "Scenarios")
    return options_of(OutsideChoice, "Outside scenarios")(generated(command))


def _option(name: str, item: Input, default: object, panel: str) -> inspect.Parameter:
    kind, text = item.kind, item.hint
    if isinstance(kind, kinds.Flag):
        names = f"{flag(name)}/{flag(f'no_{name}')}"
        annotation: Any = Annotated[bool, typer.Option(names, help=text, rich_help_panel=panel)]
    else:
        if isinstance(kind, kinds.Choice | kinds.Ticks):
            text += f" {kind.allowed.capitalize()}."
        shown = ",".join(map(str, default)) if isinstance(default, tuple) else default
        if shown and isinstance(shown, str | int | float):
            text += f" Default: {shown}."
        option = typer.Option(flag(name), help=text, metavar=_metavar(kind), rich_help_panel=panel)
        annotation, default = Annotated[str | None, option], None
    keyword = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(name, keyword, default=default, annotation=annotation)


def _metavar(kind: kinds.Kind) -> str:
    words = {
        Location: "PATH",
        Address: "ADDRESS",
        kinds.Named: "NAME=X;...",
        kinds.Month: "YYYYMM",
        kinds.Whole: "N",
        kinds.Number: "X",
        kinds.Choice: "CHOICE",
        kinds.Text: "TEXT",
        kinds.Several: "X,X,...",
        kinds.Ticks: "A,B,...",
    }
    return next((word for base, word in words.items() if isinstance(kind, base)), "FILE")
