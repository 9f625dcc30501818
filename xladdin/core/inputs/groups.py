"""A group of declared inputs, which validates them together."""

import inspect
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, Self, TypeVar, cast

from pydantic import BaseModel, ConfigDict, ValidationError, field_serializer

from xladdin.core.errors import InputError, Problem, about, collecting, refuse
from xladdin.core.inputs.declaration import Input, declared_in
from xladdin.core.inputs.help import abridged, signature_of, with_keys
from xladdin.core.inputs.kinds import Kind, problems_within, unknown_name
from xladdin.core.inputs.values import is_blank, spelling
from xladdin.display.tables import Row, html_table

if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass
else:
    ModelMetaclass = type(BaseModel)

First = TypeVar("First", bound="Inputs")
Second = TypeVar("Second", bound="Inputs")

_LONGEST_IN_REPR, _LONGEST_IN_TABLE = 160, 1000


class _Documented(ModelMetaclass):
    # Makes help() show a group's keys, in place of 400 lines on what it inherits from pydantic.
    # This is a comment because __doc__ is a property here.

    @property
    def __doc__(cls) -> str | None:
        group, own = cast("type[Inputs]", cls), vars(cls)["__doc__"]
        return with_keys(own, "Keys", group) if group.model_fields else own

    @__doc__.setter
    def __doc__(cls, own: str | None) -> None:
        """cloudpickle sets it, to send a subclass from a notebook to another process."""
        vars(type)["__doc__"].__set__(cls, own)

    @property
    def __signature__(cls) -> inspect.Signature:
        return signature_of(cast("type[Inputs]", cls))

    @__signature__.setter
    def __signature__(cls, _: object) -> None:
        """pydantic sets its own, which shows every declaration in full."""

    def __dir__(cls) -> list[str]:
        own = (name for name in super().__dir__() if not name.startswith("_"))
        return [name for name in own if name not in (*vars(BaseModel), "model_config")]


class Inputs(BaseModel, metaclass=_Documented):
    """A group of validated inputs. A blank takes the default, and a refusal lists every problem."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    def __init__(self, /, **given: Any) -> None:
        known, problems = self._by_field(given)
        try:
            super().__init__(**known)
        except ValidationError as error:
            for detail in error.errors():
                problems += self._problems_from(detail)
        refuse(problems)
        refuse(self.conflicts())

    def __repr__(self) -> str:
        changes = self.differences().items()
        given = (f"{name}={abridged(value, _LONGEST_IN_REPR)}" for name, value in changes)
        return f"{type(self).__name__}({', '.join(given)})"

    __str__ = __repr__

    def _repr_html_(self) -> str:
        rows = list(self._rows(self.differences())) or [Row("nothing")]
        return html_table(f"{type(self).__name__}: what differs from the defaults", rows)

    def differences(self, base: object = None) -> dict[str, Any]:
        """The values that differ from the defaults, or from a `base` group's, as one gives them."""
        changes = {}
        for name, value in self:
            default = getattr(base, name, type(self).model_fields[name].default)
            if value != default:
                is_group = isinstance(value, Inputs)
                changes[name] = value.differences(default) if is_group else _as_given(value)
        return changes

    def _rows(self, changes: Mapping[str, Any], within: str = "") -> Iterator[Row]:
        for name, change in changes.items():
            key, value = within + name, getattr(self, name)
            label = item.label if (item := self.declared().get(name)) else name.replace("_", " ")
            if not isinstance(value, Inputs):
                yield Row(label, abridged(change, _LONGEST_IN_TABLE), key)
            elif change:
                yield from value._rows(change, f"{key}.")
            else:
                yield Row(label, "its defaults", key)

    @classmethod
    def of(cls, **given: Any) -> Self:
        """The constructor, for raw values that are not yet of their fields' types."""
        return cls(**given)

    def changed(self, **changes: Any) -> Self:
        """A copy with these values, validated again. What was left out stays so."""
        given = {name: getattr(self, name) for name in self.model_fields_set}
        return type(self)(**(given | changes))

    def left_out(self, name: str) -> bool:
        """Whether an input has its default because it was not given."""
        return name not in self.model_fields_set

    def conflicts(self) -> Iterable[Problem]:
        """Problems between inputs that are each valid alone."""
        return ()

    def ignored(self) -> Iterable[Problem]:
        """Warnings of inputs that were given values, and that another input turns off."""
        return ()

    def unusual(self) -> Iterator[Problem]:
        """Here and in nested groups: what is ignored, and each number outside its usual range."""
        yield from self.ignored()
        declared = self.declared()
        for name, value in self:
            if name in declared and value is not None:
                yield from (doubt.within(name) for doubt in declared[name].kind.unusual(value))
            elif isinstance(value, Inputs):
                yield from (doubt.within(name) for doubt in value.unusual())
            elif isinstance(value, tuple):
                for at, group in enumerate(value):
                    yield from (doubt.within(name, at) for doubt in group.unusual())

    @classmethod
    def declared(cls) -> dict[str, Input]:
        """Each input's declaration, by name. Nested groups are left out."""
        return declared_in(cls)

    @classmethod
    def _by_field(cls, given: Mapping[str, Any]) -> tuple[dict[str, Any], list[Problem]]:
        """The given values under their fields' names, and the keys that name no field."""
        fields = {name: name for name in cls.model_fields}
        fields |= {item.symbol: name for name, item in cls.declared().items() if item.symbol}
        spelt = {spelling(key): key for key in fields}
        known: dict[str, Any] = {}
        problems = []
        for key, value in given.items():
            if spelling(key) not in spelt:
                problems.append(about(key, unknown_name(key, fields)))
            elif (name := fields[spelt[spelling(key)]]) in known:
                problems.append(about(key, f"This repeats {name}."))
            elif not is_blank(value):
                default = cls.model_fields[name].default
                if isinstance(default, Inputs) and isinstance(value, Mapping):
                    # One changed parameter of a fund keeps that fund's other defaults.
                    changes, unknown = default._by_field(value)
                    problems += [found.within(name) for found in unknown]
                    value = default.model_dump(exclude_none=True) | changes
                known[name] = value
        return known, problems

    @classmethod
    def _problems_from(cls, detail: Mapping[str, Any]) -> list[Problem]:
        key = detail["loc"]
        if "error" in detail.get("ctx", {}):
            return problems_within(key, detail["ctx"]["error"])
        if detail["type"] == "missing" and key[0] in cls.declared():
            return [about(key[0], f"This is needed. Enter {cls.declared()[key[0]].kind.allowed}.")]
        known = {
            "model_type": "This must be a group of named values.",
            "missing": "This is needed.",
        }
        message = known.get(detail["type"])
        return problems_within(key, ValueError(message or f"{detail['msg']}."))


class OpenEnded(Inputs):
    """A group whose `years` a job may lengthen, unless they were given, even as the default."""

    @field_serializer("years", check_fields=False)
    def _years_as_given(self, years: int) -> int | None:
        return None if self.left_out("years") else years

    def __eq__(self, other: object) -> bool:
        """By their plain values, since a table is equal only to itself."""
        mine = self.model_dump(mode="json")
        return isinstance(other, type(self)) and other.model_dump(mode="json") == mine

    def differences(self, base: object = None) -> dict[str, Any]:
        given = {} if self.left_out("years") else self.model_dump(include={"years"})
        return given | super().differences(base)


def _as_given(value: object) -> object:
    """A table, such as one of mortality, goes by its name."""
    if isinstance(value, dict):
        return {key: _as_given(item) for key, item in value.items()}
    return getattr(value, "name", value)


def checked(name: str, kind: Kind, raw: object) -> Any:
    """The clean value of a lone argument."""
    try:
        return kind.parse(raw)
    except ValueError as error:
        raise InputError(*problems_within((name,), error)) from None


def divide(
    given: Mapping[str, Any], first: type[First], second: type[Second]
) -> tuple[First, Second]:
    """Two groups from one set of names, with the problems of both in one refusal."""
    known = [*first.model_fields, *second.model_fields]
    problems = [about(name, unknown_name(name, known)) for name in given if name not in known]
    with collecting(problems):
        one = first(**{name: given[name] for name in given if name in first.model_fields})
    with collecting(problems):
        other = second(**{name: given[name] for name in given if name in second.model_fields})
    refuse(problems)
    return one, other
