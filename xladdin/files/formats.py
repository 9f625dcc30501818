"""Formats that tables are often kept in, and that cannot be read. Each is refused by its name."""

import re

from xladdin.core.errors import InputError, Problem

HEAD_BYTES = 512

_TEXT = rb"(?i)(\xef\xbb\xbf)?\s*"
_FORMATS = {
    "a SAS data set": rb"\0{12}\xc2\xea\x81\x60",
    "a SAS transport file": rb"HEADER RECORD\*{7}",
    "a Stata file": rb"<stata_dta>|[\x71-\x73][\x01\x02]\x01\0",
    "an SPSS file": rb"\$FL[23]",
    "a file of R's": rb"RD[ABX][23]\n|X\n\0\0\0",
    "an Arrow or Feather file": rb"ARROW1|FEA1",
    "an Avro file": rb"Obj\x01",
    "an HDF5 file": rb"\x89HDF",
    "a NumPy file": rb"\x93NUMPY",
    "a Python pickle": rb"\x80[\x02-\x05]",
    "an SQLite database": rb"SQLite format 3",
    "an Access database": rb"\0\x01\0\0Standard (Jet|ACE) DB",
    "a dBase file": rb"(?s)[\x03\x30\x83].[\x01-\x0c][\x01-\x1f].{8}\0\0",
    "a PDF file": rb"%PDF-",
    "a 7-Zip archive": rb"7z\xbc\xaf",
    "a RAR archive": rb"Rar!\x1a",
    "a bzip2 archive": rb"BZh[1-9]1AY",
    "an xz archive": rb"\xfd7zXZ",
    "a Zstandard archive": rb"\x28\xb5\x2f\xfd",
    "a tar archive": rb"(?s).{257}ustar",
    "a gzip file within an archive": rb"\x1f\x8b",
    "a web page (HTML)": _TEXT + rb"(<!doctype html|<html|<table|<meta|mime-version:)",
    "an XML file": _TEXT + rb"<\?xml",
    "a JSON file": _TEXT + rb'(\[\s*)?\{\s*"',
}
# Its digits, capitals, space, comma and point.
_EBCDIC = re.compile(rb"[\xf0-\xf9\xc1-\xc9\xd1-\xd9\xe2-\xe9\x81-\xa9\x40\x6b\x4b]")
_ASCII_DIGIT = re.compile(rb"[0-9]")


def refuse_other_formats(head: bytes, source: str) -> None:
    """`head` is a file's first bytes."""
    name = next((name for name, start in _FORMATS.items() if re.match(start, head)), None)
    if len(_EBCDIC.findall(head)) > 0.8 * len(head) and not _ASCII_DIGIT.search(head):
        name = "a mainframe's file, in EBCDIC"
    if name:
        advice = "Give the table as CSV, Parquet or an Excel workbook."
        raise InputError(Problem(source, f"This is {name}, which cannot be read. {advice}"))
