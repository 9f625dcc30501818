"""The kinds of value that only a basis has."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from xladdin.core.errors import Problem, about, refuse
from xladdin.core.inputs.kinds import Kind, Named, Several
from xladdin.core.inputs.values import is_blank, spelling
from xladdin.core.mortality import LAST_AGE
from xladdin.jobs.reserve.terms import LIMIT


class OneOrByYear(Several):
    """One value stays a plain number."""

    @property
    def allowed(self) -> str:
        return f"{self.each.allowed}, or a list of them by projection year"

    def parse(self, raw: object, mark: str | None = None) -> Any:
        is_list = not isinstance(raw, int | float | str) and hasattr(raw, "__len__")
        if not is_list:
            return self.each.parse(raw, mark)
        values = super().parse(raw, mark)
        return values if len(values) > 1 else self.each.parse(next(iter(values), None))


class ByAge(Named):
    allowed = "whole ages, each with a rate, such as { 55 = 0.04, 65 = 0.05 }"

    def __init__(self, may_be_empty: bool = False) -> None:
        """By an empty table, or the word none, a segment undoes the basis's."""
        super().__init__(replace(LIMIT, above=True))
        self._may_be_empty = may_be_empty

    def words(self, value: Any) -> str:
        return ", ".join(f"{LIMIT.words(rate)} from {age}" for age, rate in value.items()) or "none"

    def convert(self, raw: Any, mark: str | None) -> dict[Any, Any]:
        if self._may_be_empty and isinstance(raw, str) and spelling(raw) == "none":
            return {}
        if not isinstance(raw, Mapping) or not (raw or self._may_be_empty):
            raise ValueError("is not a group of ages and rates")
        rates = super().convert(raw, mark)
        if not all(age.isdecimal() and int(age) <= LAST_AGE for age in rates):
            raise ValueError(f"has an age that is not a whole number up to {LAST_AGE}")
        if len(set(map(int, rates))) < len(rates):
            raise ValueError("has an age twice")
        return dict(sorted((int(age), rate) for age, rate in rates.items()))


class Overrides(Kind):
    """A segment's keys. `keys` gives the kind of each of the basis's, or None if it is the block's.

    It is a function, because the basis that declares them has the segments among them.
    """

    allowed = "the keys that differ from the basis's"

    def __init__(self, keys: Callable[[], Mapping[str, Kind | None]]) -> None:
        self._keys = keys

    @property
    def _own(self) -> Named:
        return Named({name: kind for name, kind in self._keys().items() if kind})

    def unusual(self, value: Any) -> Iterator[Problem]:
        return self._own.unusual(value)

    def convert(self, raw: Any, mark: str | None) -> dict[str, Any]:
        if not isinstance(raw, Mapping):
            raise ValueError("is not a group of named values")
        of_the_block = {spelling(name) for name, kind in self._keys().items() if not kind}
        message = "This is for the whole block, so a segment cannot have its own."
        refuse(about(str(key), message) for key in raw if spelling(key) in of_the_block)
        return self._own.convert({key: x for key, x in raw.items() if not is_blank(x)}, mark)
