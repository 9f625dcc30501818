import tomllib
import warnings
from pathlib import Path

import pytest

import xladdin
from xladdin.jobs.context import Context
from xladdin.jobs.reserve.inforce import read_inforce

CASES = Path(__file__).parent / "cases"
EXPORTS = CASES / "exports"
"""Six contracts as other programs write them. right.csv is the plain file."""

BASIS = tomllib.loads((EXPORTS / "basis.toml").read_text())
RIGHT = (EXPORTS / "right.csv").read_text()
IAM = {"mortality": "iam2012", "years": 15}
ONE = {"id": "A", "sex": "M", "age": 70, "benefit": "rop", "guarantee": 150_000, "US": 100_000}


def block(*changes):
    """A contract for each dictionary of changes. None takes a column out."""
    rows = [{k: v for k, v in (ONE | change).items() if v is not None} for change in changes]
    return [list(rows[0]), *(list(row.values()) for row in rows)]


def heard_in_full(function, *arguments, **options):
    """A call's result, and its warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", xladdin.InputWarning)
        result = function(*arguments, **options)
    return result, [str(w.message) for w in caught if w.category is xladdin.InputWarning]


def heard(function, *arguments, **options):
    """The same, but for the warning of a short horizon, which most tests have for speed."""
    result, said = heard_in_full(function, *arguments, **options)
    return result, [each for each in said if "The projection ends after" not in each]


def checked(inforce, basis=IAM):
    return heard(xladdin.check, inforce, basis, 202512)


def mapped(**mapping):
    return BASIS | {"mapping": BASIS["mapping"] | mapping}


def rows_of(name="right.csv"):
    lines = (line.split(",") for line in (EXPORTS / name).read_text().splitlines())
    return [[float(cell) if cell.isdigit() else cell or None for cell in line] for line in lines]


def contracts(inforce, basis=BASIS):
    """All that was read, and any warnings."""
    found = read_inforce(inforce, xladdin.Basis(**basis), 202512, context := Context())
    return found.ids, [column.tolist() for column in found.contracts], context.warnings


def refusal(inforce, basis=BASIS):
    with pytest.raises(xladdin.InputError) as caught:
        contracts(inforce, basis)
    return str(caught.value)


SIX = contracts(EXPORTS / "right.csv")


@pytest.fixture(scope="session")
def scenarios():
    return xladdin.generate(202512, count=50, years=15)


@pytest.fixture
def reserved(scenarios):
    def run(case, inforce="inforce.csv", basis="basis.toml"):
        return heard(xladdin.reserve, CASES / case / inforce, scenarios, CASES / case / basis)

    return run
