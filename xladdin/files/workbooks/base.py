"""calamine reads a sheet's values. A format's `Survey` finds what calamine passes over."""

import io
import zipfile
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from pathlib import PurePosixPath
from typing import NamedTuple
from xml.etree import ElementTree

from xladdin.core.errors import InputError, Problem
from xladdin.core.memory import require_memory
from xladdin.files.archives import require_usual_growth
from xladdin.files.grid import Cell, Extent

HAS_PASSWORD = "This workbook has a password: save a copy without one."
ERRORS = {
    0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A",
}  # fmt: skip
"""By their codes in the binary formats."""


class Findings(NamedTuple):
    """What there is to know of a sheet beyond its values.

    Attributes:
        unread: Errors, and formulas with no result. As blanks, they would take their defaults.
        merged: Its merged ranges, in a format for which calamine gives none.
        content: The workbook to read the values from, if not the file itself.
    """

    extent: Extent
    unread: Mapping[Cell, object]
    merged: Sequence[str] = ()
    content: bytes | None = None


class Survey(ABC):
    from_1904 = False

    def __init__(self, data: bytes, source: str) -> None:
        self.data, self.source = data, source

    @abstractmethod
    def sheet(self, name: str) -> Findings: ...

    def formula_cells(self, name: str) -> set[Cell] | None:
        """None where they are not known."""
        return None

    def place(self, name: str) -> str:
        return f"{self.source}, sheet '{name}'"


class Package(Survey):
    """A format that is a zip file of parts."""

    def __init__(self, data: bytes, source: str) -> None:
        super().__init__(data, source)
        self.archive = zipfile.ZipFile(io.BytesIO(data))
        self.parts = {member.filename.lower(): member for member in self.archive.infolist()}
        require_usual_growth(source, len(data), sum(x.file_size for x in self.parts.values()))

    def part(self, name: str) -> bytes:
        if not (member := self.parts.get(name.lower())):
            raise InputError(Problem(self.source, f"This workbook is damaged: it lacks {name}."))
        advice = "Save the sheet as CSV, which takes far less."
        require_memory(4 * member.file_size, self.source, advice)
        return self.archive.read(member)

    def optional_part(self, name: str) -> bytes:
        return self.part(name) if name.lower() in self.parts else b""

    def links(self, name: str) -> dict[str, str]:
        """The parts that a part of the folder xl links to, by the links' ids."""
        links = ElementTree.fromstring(self.part(f"xl/_rels/{name}.rels"))
        return {
            link.attrib["Id"]: str(PurePosixPath("/xl") / link.attrib["Target"])[1:]
            for link in links
        }
