"""Our files, as judged by Microsoft's Open XML SDK and by LibreOffice."""

import shutil
import zipfile
from pathlib import Path

import pytest
from oletools.olevba import VBA_Parser

from tests.support.books import GENERATOR, Cells, edit
from tests.support.conditional_vba import PLATFORMS, resolved
from tests.support.tools import libreoffice_check, open_xml_errors
from xladdin.excel import xlsx
from xladdin.excel.addin import package
from xladdin.excel.sheets import functions
from xladdin.excel.sheets import help as help_sheet
from xladdin.excel.workbook import JOBS, run_jobs
from xladdin.jobs.context import Context

BROKEN_ON = """
Public Sub Planted()
    #If {} Then
        If True Then
    #End If
End Sub
"""


@pytest.fixture(scope="module")
def results(light_template, tmp_path_factory):
    """What `xladdin run` writes, with every job's results in the one workbook."""
    changes = {
        GENERATOR: {"I12": 100, "C33": "Yes"},
        "Reduction": {"C10": 20},
        "Statutory Basis": {"C5": "Yes", "C14": "Yes"},
    }
    book = Path(shutil.copy(light_template, tmp_path_factory.mktemp("results")))
    return run_jobs(edit(book, changes), list(JOBS), None, None, Context()).workbook


@pytest.fixture
def manual(tmp_path):
    xlsx.save(path := tmp_path / "help.xlsx", [help_sheet.build({}), functions.build()])
    return path


def planted(path, folder, part, old, new):
    copy = folder / f"planted{path.suffix}"
    with zipfile.ZipFile(path) as sound, zipfile.ZipFile(copy, "w") as faulty:
        assert old in sound.read(part)
        for name in sound.namelist():
            faulty.writestr(name, sound.read(name).replace(old, new, int(name == part)))
    return copy


def not_compiled(addin):
    found = libreoffice_check("compiling", addin)
    modules = {name.split(".")[0] for *_, name, _ in VBA_Parser(addin).extract_macros()}
    assert {platform: set(each) for platform, each in found.items()} == dict.fromkeys(
        PLATFORMS, modules
    )
    return {(platform, name) for platform in found for name in modules if not found[platform][name]}


def error_cells(book):
    found = libreoffice_check("calculating", book)
    assert list(found) == Cells(book).book.sheet_names
    return list(filter(None, found.values()))


@pytest.mark.slow
@pytest.mark.parametrize("file", ["addin", "template", "results", "manual"])
def test_the_open_xml_sdk_finds_nothing(request, file):
    assert open_xml_errors(request.getfixturevalue(file)) == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "part", "element"),
    [
        ("addin", "customUI/customUI14.xml", b"<button "),
        ("template", "xl/worksheets/sheet1.xml", b"<dataValidation "),
    ],
)
def test_the_open_xml_sdk_finds_a_planted_fault(request, tmp_path, file, part, element):
    path = planted(request.getfixturevalue(file), tmp_path, part, element, element + b'odd="1" ')
    (error,) = open_xml_errors(path)
    assert "'odd' attribute is not declared" in error["description"]


@pytest.mark.slow
def test_libreoffice_compiles_every_module_for_every_platform(addin):
    assert not_compiled(addin) == set()


@pytest.mark.slow
def test_libreoffice_finds_a_fault_planted_for_each_platform(tmp_path, monkeypatch):
    modules = package.modules()
    faults = {
        ("64-bit", "XladdinFunctions"): "Win64",
        ("32-bit", "xlwings"): "Win32 And Not Win64",
        ("Mac", "ThisWorkbook"): "Mac",
    }
    for (_, name), condition in faults.items():
        modules[name] += BROKEN_ON.format(condition)
    monkeypatch.setattr(package, "modules", lambda: modules)
    package.build_addin(tmp_path / "planted.xlam")
    assert not_compiled(tmp_path / "planted.xlam") == set(faults)


@pytest.mark.slow
@pytest.mark.parametrize("file", ["template", "results"])
def test_libreoffice_calculates_every_formula(request, file):
    assert error_cells(request.getfixturevalue(file)) == []


@pytest.mark.slow
def test_libreoffice_finds_a_planted_formula(template, tmp_path):
    path = planted(template, tmp_path, "xl/worksheets/sheet1.xml", b"<f>", b"<f>NO_SUCH(1)+")
    assert any(GENERATOR in ranges for ranges in error_cells(path))


def test_each_platform_gets_its_own_branch():
    source = """#If Mac Then
        #If MAC_OFFICE_VERSION >= 15 Then ' 2016
            new
        #Else
            old
        #End If
    #ElseIf Win64 Or Not VBA7 Then
        wide
    #Else
        narrow
    #End If
    all"""
    kept = [resolved(source, platform).split() for platform in PLATFORMS]
    assert kept == [["wide", "all"], ["narrow", "all"], ["new", "all"]]


@pytest.mark.parametrize(
    "source", ["#If Mac Then", "#If (Mac) Then\n#End If", "#Const A = 1\n#If A Then\n#End If"]
)
def test_a_condition_is_never_guessed(source):
    with pytest.raises(ValueError, match="#If"):
        resolved(source, "Mac")
