"""Saving sheets as a plain .xlsx, with no macros."""

import io
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

import xlsxwriter

from xladdin.excel import styles
from xladdin.excel.canvas import OWNER_MARK, Chart, Fill, Formula, Link, Sheet, reference
from xladdin.files.grid import Cell

_SMALL_TEXT = {"size": 9, "color": styles.GREY, "bold": False}


def save(path: Path, sheets: Sequence[Sheet]) -> None:
    path.write_bytes(content(sheets))


def content(
    sheets: Sequence[Sheet],
    fills: Iterable[Fill] = (),
    show: str = "",
    properties: Mapping[str, str] | None = None,
) -> memoryview:
    """A workbook of the sheets with these results in them, that opens at the sheet `show`."""
    by_name = {sheet.name: sheet for sheet in sheets}
    for fill in fills:
        by_name[fill.sheet].fill(fill)
    file = io.BytesIO()
    book = xlsxwriter.Workbook(file, {"in_memory": True})
    book.set_properties({"title": "xladdin workbook", "author": "xladdin"})
    for name, text in (properties or {}).items():
        book.set_custom_property(name, text)
    book.set_size(2400, 1500)
    book.set_tab_ratio(85)

    @cache
    def formats(**style: object) -> Any:
        """None for no style, which leaves a cell with its column's."""
        return book.add_format(style) if style else None

    for sheet in sheets:
        page = _add_sheet(book, sheet, formats)
        if sheet.name == show:
            page.activate()
    book.close()
    return file.getbuffer()


def _add_sheet(book: Any, sheet: Sheet, formats: Callable[..., Any]) -> Any:
    page = book.add_worksheet(sheet.name)
    _set_up_printing(page, sheet)
    page.hide_gridlines(1 if sheet.gridlines else 2)
    if sheet.holds_results:
        page.set_tab_color(styles.GREEN)
        book.define_name(f"'{sheet.name}'!{OWNER_MARK}", f"={reference(sheet.name, 'A1')}")
    if sheet.is_hidden:
        page.hide()
    if sheet.frozen_at:
        page.freeze_panes(*Cell.at(sheet.frozen_at))
    for columns, width, style in sheet.columns:
        page.set_column(columns, width, formats(**style))
    for row, height in sheet.row_heights.items():
        page.set_row(row - 1, height)
    for area in sheet.merged:
        page.merge_range(area, None, formats(**sheet.cells[Cell.at(area)][1]))
    for cell, (value, style) in sheet.cells.items():
        _write(page, cell, value, formats(**style))
    for area, rule in sheet.validations:
        page.data_validation(area, rule)
    for area, formula, style in sheet.highlights:
        rule = {"type": "formula", "criteria": formula, "format": book.add_format(style)}
        page.conditional_format(area, rule)
    for name, area in sheet.names.items():
        book.define_name(name, f"={reference(sheet.name, area)}")
    for chart in sheet.charts:
        options = {"description": chart.title, "object_position": 2}
        page.insert_chart(chart.anchor, _chart(book, sheet, chart), options)
    return page


def _set_up_printing(page: Any, sheet: Sheet) -> None:
    if not sheet.portrait:
        page.set_landscape()
    if sheet.print_scale:
        page.set_print_scale(sheet.print_scale)
        if frozen := Cell.at(sheet.frozen_at or "A1").column:
            page.repeat_columns(0, frozen - 1)
    else:
        page.fit_to_pages(1, int(sheet.one_page))
    if sheet.headings:
        page.repeat_rows(*(int(row) - 1 for row in sheet.headings.split(":")))
    if sheet.print_area:
        page.print_area(sheet.print_area)
    page.set_h_pagebreaks(sheet.page_breaks)
    page.set_v_pagebreaks(sheet.column_breaks)
    page.set_margins(0.4, 0.4, 0.5, 0.6)
    page.set_footer("&L&8&A&R&8&P of &N")


def _write(page: Any, cell: Cell, value: object, format_: Any) -> None:
    """By type, so that text which looks like a formula, a number or a link stays text."""
    if isinstance(value, bool):
        page.write_boolean(*cell, value, format_)
    elif isinstance(value, int | float):
        page.write_number(*cell, value, format_)
    elif isinstance(value, Formula) and value.spills_over:
        page.write_dynamic_array_formula(value.spills_over, value.text, format_, value.result)
    elif isinstance(value, Formula):
        page.write_formula(*cell, value.text, format_, value.result)
    elif isinstance(value, Link):
        page.write_url(*cell, f"internal:'{value.sheet}'!{value.cell}", format_, value.text)
    elif isinstance(value, date):
        page.write_datetime(*cell, value, format_)
    elif value is None or value == "":
        page.write_blank(*cell, None, format_)
    else:
        page.write_string(*cell, str(value), format_)


def _chart(book: Any, sheet: Sheet, chart: Chart) -> Any:
    columns = {"type": "column"} | ({"subtype": "stacked"} if chart.stacked else {})
    kind = columns if chart.bars else {"type": "scatter", "subtype": "straight"}
    drawn = book.add_chart(kind | {"name": chart.name})
    for line in chart.lines:
        stroke = {"color": line.colour, "width": line.width}
        fill = {"color": line.colour} if line.colour else {"none": True}
        bars = {"fill": fill, "gap": 60 if chart.stacked else 120}
        series = {
            "name": line.name,
            "categories": f"={reference(sheet.name, line.x)}",
            "values": f"={reference(sheet.name, line.y)}",
        }
        drawn.add_series(series | (bars if chart.bars else {"line": stroke}))
    axis = {"num_font": _SMALL_TEXT, "name_font": _SMALL_TEXT, "line": {"color": styles.RULE}}
    axis |= {"label_position": "low"}
    across: dict[str, Any] = {"name": chart.x_title, "num_format": chart.x_format}
    if chart.to_horizon:
        across |= {"min": 0, "max": sheet.horizon(chart)}
    drawn.set_x_axis(axis | across | dict(chart.x_axis))
    rules = {"visible": True, "line": {"color": "#E7E7E7"}}
    # An axis ends on a power of its base, so 10 would leave much of the chart empty.
    scale = {"log_base": 2, "crossing": "min"} if chart.log_scale else {}
    drawn.set_y_axis(axis | scale | {"num_format": chart.y_format, "major_gridlines": rules})
    drawn.set_title({"name": chart.title, "name_font": {"size": 11, "color": styles.NAVY}})
    drawn.set_legend(
        {"position": "right", "font": _SMALL_TEXT, "none": len(chart.lines) == 1 or chart.stacked}
    )
    drawn.set_chartarea({"border": {"color": styles.RULE}})
    drawn.set_size({"width": chart.size[0], "height": chart.size[1]})
    return drawn
