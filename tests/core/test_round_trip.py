"""Every group of inputs survives a round trip through JSON."""

import json
from importlib import import_module

import pytest

import xladdin
from tests.pricing.test_usual import OTHER, OWN, POLICY
from tests.reserves.samples import FENG
from tests.value.samples import MARKET
from xladdin.core.inputs.groups import Inputs
from xladdin.core.names import TENOR_LABELS
from xladdin.excel.workbook import JOBS
from xladdin.jobs.estimate.inputs import EstimateContract
from xladdin.jobs.price.inputs import Policy
from xladdin.jobs.reserve.example import example_basis
from xladdin.jobs.scenarios.choice import Comparison, OutsideInputs
from xladdin.jobs.scenarios.inputs import ScenarioInputs

STATUTORY = {
    "standard_projection": {"withdrawal_rates": {55: 0.04}},
    "phase_in": {"difference": 5},
    "capital": {"tax_reserve": 7},
    "hedging": {"share": 0.5, "cost": 0.001, "market": MARKET},
    "ledger": {"count": 3},
    "discount_spread": [0.01, 0.02],
    "valuation_date": "2025-12-31",
    "mapping": {
        "values": {"issue_date": "2020-01-02"},
        "keep": {"status": ["A", ""]},
        "sheet": "all",
        "date_origin": "SAS",
    },
}
REVISED = [["year", "month", *TENOR_LABELS], [2025, 12, *[0.04] * 10]]
TABLE = {"model": "table", "table": "iam2012", "sex": "F"}


def within(thing):
    """It, if it is a group, and the groups that it holds."""
    parts = thing if isinstance(thing, tuple) else getattr(thing, "__dict__", {}).values()
    inner = [group for part in parts for group in within(part)]
    return [thing, *inner] if isinstance(thing, Inputs) else inner


GROUPS = within(
    (
        *(job.example() for job in JOBS.values()),
        *(Policy(**given) for given in (POLICY, OTHER, OWN, POLICY | {"mortality": TABLE})),
        example_basis().changed(**STATUTORY),
        EstimateContract(**FENG),
        ScenarioInputs(start=202512, parameters={"rates": {"Beta1": 0.01}}, picks={3: 1}),
        ScenarioInputs(start=202512, years=30, history=REVISED),
        OutsideInputs(scenarios="goes.csv"),
        Comparison(compare_with="goes.csv"),
        xladdin.Parameters(),
    )
)


@pytest.mark.parametrize(
    "group", {repr(g): g for g in GROUPS}.values(), ids=lambda g: type(g).__name__
)
def test_a_group_gives_itself_again(group):
    again = type(group)(**json.loads(group.model_dump_json()))
    assert again == group
    assert again.left_out("years") == group.left_out("years")


def test_every_kind_of_group_is_among_those():
    import_module("xladdin.cli.application")

    def kinds(base):
        return {kind for child in base.__subclasses__() for kind in (child, *kinds(child))}

    ours = {kind for kind in kinds(Inputs) if kind.__module__.startswith("xladdin.jobs")}
    assert {kind.__name__ for kind in ours if not any(isinstance(g, kind) for g in GROUPS)} == set()
