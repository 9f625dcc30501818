"""The formulas beside the generator's inputs, worked out for the model of Excel.

As in Excel, COUNT passes over text. LibreOffice checks the real formulas, in test_formulas.py.
"""

from statistics import mean, median

from tests.support.excel_model import at

_FIRST_MONTH_ROW, _FIRST_YIELD_COLUMN, _TWENTY_YEARS = 6, 4, 12


def recalculate(book):
    sheets = {sheet._name: sheet for sheet in book._sheets}
    names = ("Scenario Generator", "Historical Curves", "Parameters")
    if not sheets.keys() >= set(names):
        return
    generator, history, parameters = map(sheets.get, names)
    curve, mrp = _from_history(history._cells, generator._value("C3"))
    for row, value in enumerate([*curve, None, mrp], 6):
        _set(generator, f"D{row}", value)
    mrp = generator._value("D17")
    if generator._formulas.get(at("C17")) == "=D17":
        _set(generator, "C17", mrp)
    _set(parameters, "D4", mrp)
    if parameters._formulas.get(at("C4"), "").startswith("=IF("):
        _set(parameters, "C4", generator._value("C17") or mrp)


def _set(sheet, address, value):
    if (cell := at(address)) in sheet._formulas:
        sheet._cells[cell] = "" if value is None else value


def _from_history(cells, start):
    rows = range(_FIRST_MONTH_ROW, _FIRST_MONTH_ROW + 1200)
    longs = [x for row in rows if isinstance(x := cells.get((row, _TWENTY_YEARS)), float)]
    year, month = (cells.get((_FIRST_MONTH_ROW, column)) for column in (1, 2))
    if not all(isinstance(value, float) for value in (start, year, month)) or start < 195401:
        return [None] * 10, None
    row = int((start // 100 - year) * 12 + start % 100 - month)
    held = 0 <= row < len(longs)
    curve = [
        cells.get((rows[row], _FIRST_YIELD_COLUMN + tenor)) if held else None for tenor in range(10)
    ]
    december = row - int(start % 100)
    if december >= len(longs):
        december = len(longs) - 1 - (int(month) + len(longs) - 2) % 12 - 1
    window = longs[: max(december, 0) + 1]
    raw = 0.2 * median(window[-600:]) + 0.3 * mean(window[-120:]) + 0.5 * mean(window[-36:])
    return curve, round(raw * 400) / 400
