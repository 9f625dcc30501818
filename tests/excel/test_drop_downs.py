from pathlib import Path
from typing import Annotated

import pytest

from tests.support.ribbon import Excel
from xladdin.core.inputs.declaration import Input
from xladdin.core.inputs.groups import Inputs
from xladdin.core.inputs.kinds import Choice, Number
from xladdin.excel.forms import Form, validation
from xladdin.excel.sheets.estimate import INPUTS, OPTIONS

LAYOUT_2 = Path(__file__).parents[1] / "stored/layout-2/book.xlsx"


def test_each_method_on_offer_is_read(excel):
    kind = OPTIONS.inputs["method"].kind
    assert list(map(kind.parse, excel[INPUTS]._offered("C24"))) == list(kind.labels)


@pytest.mark.parametrize("typed", ["50% reduced", "Bound, 50% reduced"])
def test_an_older_workbooks_method_is_read_whole_or_from_its_telling_piece(documents, typed):
    older = Excel(LAYOUT_2)
    older[INPUTS]._type(C24=typed)
    assert older.press("quick_estimate") is None
    assert older["Estimate"]._value("B16") == "Bound, 50% reduced"


def test_the_piece_that_names_no_method_says_which_pieces_do(documents):
    older = Excel(LAYOUT_2)
    assert {"Bound", "50% reduced", "75% reduced"} < set(older[INPUTS]._offered("C24"))
    older[INPUTS]._type(C24="Bound")
    older.fails("quick_estimate", "choose 50% reduced or 75% reduced")


@pytest.mark.parametrize("label", ["Up, then down", 'The "base"', "x" * 254])
def test_a_list_that_excel_would_cut_cannot_be_declared(label):
    class Group(Inputs):
        way: Annotated[int, Input(Choice({1: "A", 2: label}), "Way", "Which.")] = 1

    with pytest.raises(ValueError, match="drop-down"):
        Form("Sheet", Group, {"way": "C5"})


def test_a_list_or_a_hint_may_have_255_characters():
    assert validation(Choice({1: "A", 2: "x" * 253}), "Way", "x" * 255)["validate"] == "list"
    with pytest.raises(ValueError, match="hint"):
        validation(Number(), "Way", "x" * 256)
