"""Build the add-in, and what else follows from the declarations in xladdin."""

import argparse
from pathlib import Path

from xladdin.core.errors import XladdinError
from xladdin.excel.addin.package import build_addin
from xladdin.excel.demo import write_example
from xladdin.excel.functions.reference import update_reference
from xladdin.jobs.reserve.terms import TERMS

_COLUMNS_HEADING = "| Column | Meaning | Riders that read it |\n"


def update_columns(page: Path) -> None:
    """Rewrite a page from its table of columns to its end."""
    names: dict[int, list[str]] = {}
    for name, term in TERMS.items():
        names.setdefault(id(term), []).append(name)
    lines = [page.read_text(encoding="utf-8").partition(_COLUMNS_HEADING)[0] + _COLUMNS_HEADING]
    lines.append("|---|---|---|\n")
    for alike in names.values():
        listed, term = ", ".join(f"`{name}`" for name in alike), TERMS[alike[0]]
        lines.append(f"| {listed} | {term.hint} | {', '.join(term.riders).upper()} |\n")
    page.write_text("".join(lines), encoding="utf-8", newline="\n")


PRODUCTS = {
    "out": (build_addin, "the add-in, such as xladdin.xlam"),
    "example": (write_example, "the example workbook, such as workbook/example.xlsx"),
    "reference": (update_reference, "the function reference, in docs/functions.md"),
    "columns": (update_columns, "the table of contracts' columns, in docs/columns.md"),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, (_, text) in PRODUCTS.items():
        parser.add_argument(f"--{name}", type=Path, metavar="FILE", help=text)
    asked = {name: path for name, path in vars(parser.parse_args()).items() if path}
    if not asked:
        parser.error("say what to build, such as --out xladdin.xlam")
    for name, path in asked.items():
        try:
            PRODUCTS[name][0](path)
        except XladdinError as error:
            parser.exit(2, f"{error}\n")
        print(f"Made {path}")


if __name__ == "__main__":
    main()
