"""One table, as people and their programs save it."""

import csv
import io
import re

import openpyxl
import pandas as pd
import xlwt

_DECIMAL = re.compile(r"-?\d+\.\d+")


def delimited(rows, delimiter=",", end="\r\n", quoting=csv.QUOTE_MINIMAL):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=end, quoting=quoting).writerows(rows)
    return text.getvalue()


def _each(rows, change):
    return [[change(cell) for cell in row] for row in rows]


def _numbers(rows, change):
    return [rows[0], *_each(rows[1:], lambda x: change(x) if _DECIMAL.fullmatch(x) else x)]


def _typed(cell):
    return float(cell) if re.fullmatch(r"-?(0|[1-9]\d*)(\.\d+)?", cell) else cell or None


def _xlsx(rows, titled=False):
    book, file = openpyxl.Workbook(), io.BytesIO()
    sheet = book.create_sheet("Data") if titled else book.active
    for row in [*[["Year end"], []] * titled, *([*[None] * titled, *row] for row in rows)]:
        sheet.append(row)
    book.save(file)
    return file.getvalue()


def _xls(rows):
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Data")
    for down, row in enumerate(_each(rows, _typed)):
        for right, value in enumerate(row):
            sheet.write(down, right, value)
    book.save(file)
    return file.getvalue()


def _parquet(rows):
    frame = pd.DataFrame(_each(rows[1:], _typed), columns=rows[0])
    mixed = [name for name in frame if len(set(map(type, frame[name].dropna()))) > 1]
    return frame.astype(dict.fromkeys(mixed, str)).to_parquet()


TEXT = {
    "LF, and no last line end": lambda rows: delimited(rows, end="\n").rstrip(),
    "CR alone": lambda rows: delimited(rows, end="\r"),
    "a byte-order mark": lambda rows: delimited(rows).encode("utf-8-sig"),
    "Excel's Unicode text": lambda rows: delimited(rows, "\t").encode("utf-16"),
    "cp1252 with a title": lambda rows: f"Clôture\r\n\r\n{delimited(rows)}".encode("cp1252"),
    "bars": lambda rows: delimited(rows, "|"),
    "a declared separator": lambda rows: "sep=;\r\n" + delimited(rows, ";"),
    "decimal commas": lambda rows: delimited(_numbers(rows, lambda x: x.replace(".", ",")), ";"),
    "all quoted": lambda rows: delimited(rows, quoting=csv.QUOTE_ALL),
    "a space after each comma": lambda rows: "".join(", ".join(row) + "\n" for row in rows),
    "shouted headings": lambda rows: delimited([[f" {x.upper()} " for x in rows[0]], *rows[1:]]),
    "trailing columns and rows": lambda rows: delimited(
        [*([*row, "", ""] for row in rows), ["", ""]]
    ),
    "a blank row": lambda rows: delimited([*rows[:-1], [], rows[-1]]),
    "percentages": lambda rows: delimited(_numbers(rows, lambda x: f"{float(x) * 100:.10g}%")),
    "accountants' numbers": lambda rows: delimited(
        _numbers(rows, lambda x: f"({x[1:]})" if x[0] == "-" else f"${float(x):,}")
    ),
    "scientific": lambda rows: delimited(_numbers(rows, lambda x: f"{float(x):.9E}")),
}
BINARY = {
    "xlsx": lambda rows: _xlsx(_each(rows, _typed)),
    "xlsx with numbers as text": _xlsx,
    "xlsx on a second sheet, under a title": lambda rows: _xlsx(_each(rows, _typed), titled=True),
    "xls": _xls,
    "Parquet": _parquet,
}
WAYS = TEXT | BINARY


def saved(content, path):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path
