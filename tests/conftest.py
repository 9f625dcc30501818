import gc
import os
import shutil
from pathlib import Path

import openpyxl
import pytest
from hypothesis import settings

import xladdin
from tests.support.ribbon import Excel
from xladdin.excel.functions.declaration import CACHE
from xladdin.excel.functions.store import STORE

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("quick")

# Collecting cycles as often as Python does would take a tenth of the workbook tests' time.
gc.set_threshold(200_000)


@pytest.fixture(autouse=True)
def private_log(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("XLADDIN_LOG_DIR", str(tmp_path_factory.getbasetemp() / "log"))


@pytest.fixture(autouse=True)
def little_patience(monkeypatch):
    """A file that a test holds is held for good."""
    monkeypatch.setattr("xladdin.files.disk.SECONDS_OF_PATIENCE", 0.05)


@pytest.fixture(autouse=True)
def empty_function_cache():
    """A test that breaks a function on purpose must not leave its results for the next."""
    CACHE.clear()
    STORE.clear()


@pytest.fixture(scope="session")
def reference():
    """Real outputs that are not ours to redistribute. Digests stand in for them elsewhere."""
    folder = os.environ.get("XLADDIN_REFERENCE")
    if not folder:
        pytest.skip("XLADDIN_REFERENCE does not name a folder of real outputs")
    return Path(folder)


@pytest.fixture(scope="session")
def full_set():
    return xladdin.generate(201312, soft_cap=2015)


@pytest.fixture(scope="session")
def template(tmp_path_factory):
    path = tmp_path_factory.mktemp("template") / "book.xlsx"
    xladdin.new_workbook(path)
    return path


@pytest.fixture(scope="session")
def light_template(template, tmp_path_factory):
    """Without the rows that no run reads, which openpyxl takes seconds to load."""
    book = openpyxl.load_workbook(template)
    book["Single Scenario"].delete_rows(24, 400)
    del book["MRP"], book["TestShocks"], book["Summary"], book["Reserve"], book["Price"]
    path = tmp_path_factory.mktemp("light") / "book.xlsx"
    book.save(path)
    return path


@pytest.fixture
def book(light_template, tmp_path):
    """A new workbook of this test's own."""
    return Path(shutil.copy(light_template, tmp_path))


@pytest.fixture
def documents(tmp_path, monkeypatch):
    monkeypatch.setenv("XLADDIN_DOCUMENTS_DIR", str(tmp_path / "Documents"))
    return tmp_path / "Documents"


@pytest.fixture
def excel(template, documents):
    """A new workbook, open in the model of Excel."""
    return Excel(template)
