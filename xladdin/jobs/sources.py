"""Groups of inputs, from a TOML file or a dictionary, and back to plain values."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar

from xladdin.core.errors import Argument, InputError, Key, Problem, about, refuse, renaming
from xladdin.core.inputs.groups import Inputs
from xladdin.core.inputs.values import spelling
from xladdin.files.toml import read_toml

Group = TypeVar("Group", bound=Inputs)


def is_path(raw: object) -> bool:
    return isinstance(raw, str | os.PathLike)


def group_from(group: type[Group], source: Any, name: str) -> Group:
    """A group of inputs, from itself, a dictionary or a TOML file. `name` is the argument's."""
    if isinstance(source, group):
        return source
    if isinstance(source, Mapping):
        with renaming(lambda key: Argument((name, *key))):
            return group(**source)
    if not is_path(source):
        raise InputError(about(name, f"Give a TOML file, a dictionary or a {group.__name__}."))
    given = read_toml(Path(source))
    if not given:
        raise InputError(about(name, f"{source} is empty."))
    blanks = [f"{source}, {key}" for key, value in given.items() if value == ""]
    refuse(Problem(place, "This is empty. Give a value, or remove the line.") for place in blanks)
    for _, keys in with_a_table(given):
        for key in (key for key in keys if spelling(key) == "mortality"):
            keys[key] = _beside(Path(source).parent, keys[key])
    for keys, key in hedge_markets(given):
        keys[key] = Path(source).parent / keys[key] if isinstance(keys[key], str) else keys[key]
    with renaming(lambda key: f"{source}, {Argument(key)}"):
        return group(**given)


def with_a_table(given: dict[str, Any]) -> Iterator[tuple[Key, dict[str, Any]]]:
    """The groups of raw values that may name a mortality table: these, and each segment's."""
    yield (), given
    for key, segments in given.items():
        if spelling(key) == "segments" and isinstance(segments, dict):
            for name, keys in segments.items():
                if isinstance(keys, dict):
                    yield (key, name), keys


def hedge_markets(given: dict[str, Any]) -> Iterator[tuple[dict[str, Any], str]]:
    """Likewise, a basis's hedge may name a market's file. This gives the group and the key."""
    for name, keys in given.items():
        if spelling(name) == "hedging" and isinstance(keys, dict):
            yield from ((keys, key) for key in keys if spelling(key) == "market")


def _beside(folder: Path, named: Any) -> Any:
    """A file that another file names is looked for beside it."""
    if isinstance(named, Mapping):
        files = ("male", "female", "table")
        return {key: _beside(folder, item) if key in files else item for key, item in named.items()}
    return folder / named if isinstance(named, str) and Path(named).suffix else named


def recorded(inputs: Inputs) -> dict[str, Any]:
    """A group in plain values that give it again, with any table of the user's own written out."""
    return inputs.model_dump(mode="json")
