"""Declaring an input once.

    years: Annotated[int, Input(Whole(1, 150), "Years", "How far to project.")] = 30

That one line gives the Python argument, the TOML key, the command-line option, a cell's
label, hint and validation, its line in help(), and the refusal of a bad value.
"""

from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel, GetCoreSchemaHandler
from pydantic_core import CoreSchema, core_schema

from xladdin.core.inputs.kinds import Kind


@dataclass(frozen=True, eq=False)
class Input:
    """What is known of an input beyond its name, type and default.

    `symbol` is its name in the formulas, and works as a key too. `default` says in words what
    happens without it, where no value says so. `in_cell` is any other wording of `help` for a
    cell: a sheet leaves out a group by a blank first cell, where Python leaves out its key.
    """

    kind: Kind
    label: str
    help: str = ""
    symbol: str = ""
    default: str = ""
    in_cell: str = ""

    @property
    def hint(self) -> str:
        """For a cell or an option."""
        words = self.in_cell or self.help
        return f"{words} Default: {self.default}.".lstrip() if self.default else words

    def __get_pydantic_core_schema__(
        self, source: Any, handler: GetCoreSchemaHandler
    ) -> CoreSchema:
        return core_schema.no_info_before_validator_function(self.kind.parse, handler(source))


def declared_in(group: type[BaseModel]) -> dict[str, Input]:
    return {
        name: item
        for name, field in group.model_fields.items()
        for item in field.metadata
        if isinstance(item, Input)
    }
