"""Tables as the Society of Actuaries publishes them: XTbML, or its site's CSV or workbook."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

from xladdin.core.errors import InputError, Problem
from xladdin.core.inputs.values import as_text, is_blank, parse_number, spelling, tidy
from xladdin.files.grid import MOST_TITLE_ROWS, Grid
from xladdin.files.headings import Headed
from xladdin.files.text import read_text

_HEADINGS = ("age", "qx")
# The others are improvement scales, lapses, claims, accidental deaths, selection factors and so on.
_DEATH_RATES = re.compile(r"mortality|life table|group life|\bCSO\b", re.IGNORECASE)


@dataclass(frozen=True)
class Part:
    """One table of a file. Under the headings age and qx in its `row`, `grid` has one for each age.

    A select table's rows go on, with a rate for each duration.
    """

    description: str
    axes: tuple[str, ...]
    scaling: str
    grid: Grid
    row: int = 0

    @property
    def headed(self) -> Headed:
        return Headed(self.grid, self.row, [(name, at) for at, name in enumerate(_HEADINGS)])

    def rows(self) -> Iterator[list[float]]:
        """The rows that hold nothing but numbers."""
        for cells in self.grid.rows:
            with suppress(ValueError):
                if numbers := [parse_number(cell) for cell in cells if not is_blank(cell)]:
                    yield numbers


@dataclass(frozen=True)
class Publication:
    source: str
    name: str
    description: str
    content: str
    parts: Sequence[Part]

    def death_rates(self, number: int | None) -> Part:
        """The table with this number, or the only one by age alone: the ultimate rates."""
        if self.content and not _DEATH_RATES.search(self.content):
            what = f'The content type of "{self.name}" is {self.content}'
            raise self._refusal(f"{what}, which is not mortality. Give a table of death rates.")
        by_age = {at: part for at, part in enumerate(self.parts, 1) if part.axes == ("age",)}
        if not by_age:
            raise self._refusal("This needs one table by age alone, and has none.")
        if number is None and len(by_age) == 1:
            (number,) = by_age
        if number not in by_age:
            listed = "; ".join(f"{at}, {_about(part)}" for at, part in by_age.items())
            example = f'{{ table = "{Path(self.source).name}", number = {min(by_age)} }}'
            raise self._refusal(f"Its tables by age are: {listed}. Choose one, as {example}.")
        if by_age[number].scaling not in ("", "0", "0.0"):
            raise self._refusal("This table is scaled. Give its rates as decimals.")
        return by_age[number]

    def select_to_ultimate(self, ultimate: Part) -> list[float]:
        """For each issue age, the last select rate over the ultimate rate of the year after."""
        after = {row[0]: row[-1] for row in ultimate.rows()}
        select = [part for part in self.parts if part.axes == ("age", "duration")]
        rows = [row for part in select for row in part.rows()]
        longest = max(map(len, rows), default=0)
        ends = ((row[-1], after.get(row[0] + longest - 1)) for row in rows if len(row) == longest)
        return [last / following for last, following in ends if following]

    def _refusal(self, message: str) -> InputError:
        return InputError(Problem(self.source, message))


def _about(part: Part) -> str:
    ages = [row[0] for row in part.rows()] or [0]
    return f"{part.description or 'unnamed'} (ages {min(ages):g} to {max(ages):g})"


def from_xtbml(path: Path) -> Publication:
    try:
        root = ElementTree.fromstring(read_text(path).strip())
    except ElementTree.ParseError as error:
        raise InputError(Problem(str(path), f"This is not valid XML: {error}.")) from None

    def text(element: ElementTree.Element, *tags: str) -> str:
        return tidy(element.findtext(".//" + "/".join(f"{{*}}{tag}" for tag in tags)) or "")

    def part(table: ElementTree.Element) -> Part:
        named = (text(axis, "AxisName") or "age" for axis in table.iterfind(".//{*}AxisDef"))
        axes, rows = tuple(map(spelling, named)), []
        if len(axes) == 1:
            rows = [[point.get("t"), point.text] for point in table.iterfind(".//{*}Y")]
        for age in table.iterfind("{*}Values/{*}Axis") if len(axes) == 2 else ():
            rows.append([age.get("t"), *(point.text for point in age.iterfind(".//{*}Y"))])
        grid = Grid([_HEADINGS, *rows], str(path))
        return Part(text(table, "TableDescription"), axes, text(table, "ScalingFactor"), grid)

    tags = ("TableName", "TableDescription", "ContentType")
    name, description, content = (text(root, "ContentClassification", tag) for tag in tags)
    parts = list(map(part, root.iterfind(".//{*}Table")))
    return Publication(str(path), name or path.name, description, content, parts)


def from_cells(grid: Grid) -> Publication | None:
    """None unless the cells are laid out as the SOA's site gives them."""

    def label(cells: Sequence[object]) -> str:
        return spelling(cells[0] if cells else "").rpartition(">")[2].rstrip(":")

    if "table#" not in map(label, grid.rows[:MOST_TITLE_ROWS]):
        return None
    labels = list(map(label, grid.rows))
    starts = [row for row, text in enumerate(labels) if text == "table#"]

    def said(wanted: str, rows: range) -> list[str]:
        values = next((grid.rows[row][1:] for row in rows if labels[row] == wanted), ())
        return [tidy(as_text(cell)) for cell in values if not is_blank(cell)]

    def part(rows: range) -> Part:
        top = next((row for row in rows if labels[row] == "row\\column"), rows[-1])
        # The rows above are kept, empty, so that a bad rate is named by its own row.
        cells = [*[()] * top, _HEADINGS, *grid.rows[top + 1 : rows.stop]]
        axes = tuple(map(spelling, said("axisname", rows))) or ("age",)
        about, scaling = (" ".join(said(n, rows)) for n in ("tabledescription", "scalingfactor"))
        return Part(about, axes, scaling, replace(grid, rows=cells), top)

    tags = ("tablename", "tabledescription", "contenttype")
    name, description, content = (" ".join(said(tag, range(starts[0]))) for tag in tags)
    parts = [part(range(*ends)) for ends in pairwise([*starts, len(labels)])]
    return Publication(str(grid), name or str(grid), description, content, parts)
