"""Build the add-in, and what else follows from the declarations in xladdin/excel."""

import argparse
from pathlib import Path

from xladdin.core.errors import XladdinError
from xladdin.excel.addin.package import build_addin
from xladdin.excel.demo import write_example
from xladdin.excel.functions.reference import update_reference

PRODUCTS = {
    "out": (build_addin, "the add-in, such as xladdin.xlam"),
    "example": (write_example, "the example workbook, such as workbook/example.xlsx"),
    "reference": (update_reference, "the function reference, in docs/functions.md"),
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
