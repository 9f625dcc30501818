"""The keys of a group of inputs, in words for help(), from their declarations."""

import inspect
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from xladdin.core.inputs.declaration import Input, declared_in
from xladdin.core.inputs.kinds import Flag
from xladdin.core.inputs.values import spelling
from xladdin.display.tables import sentence

_WIDTH = 92
_INDENT = "    "


def with_keys(doc: str | None, heading: str, group: type[BaseModel]) -> str:
    """A docstring, with a further section that lists the keys of a group."""
    lines = [inspect.cleandoc(doc or ""), "", f"{heading}:", *_lines(group, _INDENT, [], {})]
    return "\n".join(lines).lstrip()


def signature_of(group: type[BaseModel]) -> inspect.Signature:
    """None, which takes any input's default, stands for the defaults that are too long to show."""

    def shown(field: FieldInfo) -> object:
        if field.is_required():
            return inspect.Parameter.empty
        return field.default if isinstance(field.default, str | int | float) else None

    return inspect.Signature(
        [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=shown(field))
            for name, field in group.model_fields.items()
        ]
    )


def abridged(value: object, longest: int) -> str:
    text = repr(value)
    return text if len(text) <= longest else f"{text[:longest].rsplit(' ', 1)[0]} ..."


def _lines(
    group: type[BaseModel], indent: str, instances: Sequence[BaseModel], listed: dict[type, str]
) -> Iterator[str]:
    """`instances` give the defaults, if there are any. `listed` has the groups shown so far."""
    declared, fields = declared_in(group), group.model_fields
    inherited = getattr(group.__base__, "model_fields", ())
    nested: dict[type[BaseModel], list[str]] = {}
    for name in sorted(fields, key=lambda name: name in inherited):
        if name in declared:
            defaults = [getattr(each, name) for each in instances]
            defaults = defaults or ([] if fields[name].is_required() else [fields[name].default])
            yield from _entry(name, _about_input(name, declared[name], defaults), indent)
        elif inner := group_in(fields[name].annotation):
            nested.setdefault(inner, []).append(name)
    for inner, names in nested.items():
        keys, (summary, form) = ", ".join(names), _about_group(inner, fields[names[0]])
        if inner in listed:
            yield from _entry(keys, [summary, f"{form}, as {listed[inner]} above."], indent)
            continue
        listed[inner] = keys
        yield from _entry(keys, [summary, f"{form} with these keys:"], indent)
        defaults = [fields[name].default for name in names]
        instances = [each for each in defaults if isinstance(each, inner)]
        yield from _lines(inner, indent + _INDENT, instances, listed)


def _entry(key: str, paragraphs: Iterable[str], indent: str) -> Iterator[str]:
    first, *others = filter(None, paragraphs)
    hanging = indent + _INDENT[:2]
    for start, text in [(indent, f"{key}: {first}"), *((hanging, text) for text in others)]:
        yield from textwrap.wrap(
            text, _WIDTH, initial_indent=start, subsequent_indent=hanging, break_on_hyphens=False
        )


def _about_input(name: str, item: Input, defaults: Sequence[object]) -> tuple[str, str]:
    """Its meaning, and its limits and default. With no `defaults`, it is needed."""
    label = "" if spelling(item.label) == spelling(name) else item.label
    default = item.default or ", ".join(
        "none" if each in (None, (), {}) else abridged(each, 40) for each in defaults
    )
    allowed = "True or False" if isinstance(item.kind, Flag) else item.kind.allowed
    return (
        _sentences(label, item.help, item.symbol and f"Also called {item.symbol}"),
        _sentences(sentence(allowed), f"Default: {default}" if default else "Needed"),
    )


def _sentences(*texts: str) -> str:
    return " ".join(text if text.endswith(".") else f"{text}." for text in texts if text)


def _about_group(group: type[BaseModel], field: FieldInfo) -> tuple[str, str]:
    """Its docstring's first paragraph, and the form that it is given in."""
    summary = " ".join((vars(group)["__doc__"] or "").partition("\n\n")[0].split())
    form = "list of dictionaries" if get_origin(field.annotation) is tuple else "dictionary"
    return summary, f"{'A' if field.is_required() else 'An optional'} {form}"


def group_in(annotation: Any) -> Any:
    """The group that a field holds, if any: alone, as an option, or several of it."""
    classes = (each for each in get_args(annotation) or [annotation] if isinstance(each, type))
    return next((each for each in classes if issubclass(each, BaseModel)), None)
