from pathlib import Path

import pytest

from tests.support.books import GENERATOR
from tests.support.commands import contents
from tests.support.ribbon import Excel
from xladdin.excel.setup import places


@pytest.fixture
def mac_container(tmp_path, monkeypatch):
    monkeypatch.setattr("xladdin.excel.ribbon.native.ON_MAC", True)
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    places.mac_container().mkdir(parents=True)
    return places.mac_container()


@pytest.fixture
def excel_on_a_mac(template, documents, mac_container):
    return Excel(template, mac=True)


@pytest.fixture(params=["excel", "excel_on_a_mac"])
def either_excel(request, documents):
    return request.getfixturevalue(request.param)


@pytest.fixture
def after_a_run(excel, documents):
    """The files must be the same after the test's failure."""
    excel[GENERATOR]._type(I12=3, C19=1, C36="Yes")
    excel.press("generate")
    excel[GENERATOR]._type(I12=5, C19=2, I33="Yes")
    files = contents(documents)
    yield excel
    assert contents(documents) == files
