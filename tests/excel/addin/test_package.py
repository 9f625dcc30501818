import json
import re
import subprocess
import sys
import zipfile
from importlib import resources
from pathlib import Path

import olefile
import openpyxl
import pytest
from oletools.olevba import VBA_Parser
from openxml_audit import OpenXmlValidator
from pyopenvba import ExcelFile
from pyopenvba.interpreter import parse_module

from tests.support.books import Cells
from xladdin.excel import xlsx
from xladdin.excel.addin import package, stock
from xladdin.excel.demo import write_example
from xladdin.excel.functions import FUNCTIONS
from xladdin.excel.functions.reference import reference
from xladdin.excel.sheets import functions

ROOT = Path(__file__).parents[3]
EXAMPLE = ROOT / "workbook/example.xlsx"


def test_the_build_is_reproducible_and_names_no_person(addin, tmp_path):
    package.build_addin(tmp_path / "again.xlam")
    assert (tmp_path / "again.xlam").read_bytes() == addin.read_bytes()
    assert b"felix" not in addin.read_bytes().lower()


def test_olevba_reads_back_the_sources(addin):
    found = {name.split(".")[0]: code for *_, name, code in VBA_Parser(addin).extract_macros()}
    assert set(found) == {*package.modules(), "Sheet2"}
    for name, source in package.modules().items():
        assert found[name].replace("\r\n", "\n").endswith(source)
    assert "Copyright (C) 2014-present, Zoomer Analytics LLC" in found["xlwings"]


@pytest.mark.slow
def test_pyvbaanalysis_finds_no_error_and_nothing_in_our_modules(addin):
    ours = [part for name in package.modules() if name != "xlwings" for part in ("--only", name)]
    for options in (["--fail-level", "error"], ["--fail-level", "warning", *ours]):
        command = [sys.executable, "-m", "pyvbaanalysis", addin, *options]
        done = subprocess.run(command, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize("name", package.modules())
def test_each_module_parses_and_is_within_vbas_limits(name):
    source = package.modules()[name]
    # This parser lacks the keyword WithEvents. pyvbaanalysis reads it.
    assert parse_module(source.replace("WithEvents ", ""), name=name).procedures
    assert source.isascii()
    assert max(map(len, source.splitlines())) < 1024
    assert not re.search(r"(?:.* _\n){25}", source)


def test_the_project_stream_fits_its_grammar_and_has_our_name(addin):
    """MS-OVBA 2.3.1."""
    with ExcelFile(addin) as book:
        assert book.vba_project().name == "xladdin"
    file = olefile.OleFileIO(zipfile.ZipFile(addin).read("xl/vbaProject.bin"))
    grammar = (
        r'ID="\{[\dA-F-]{36}\}"\n((Document=\w+/&H\d{8}|Module=\w+)\n)+Name="xladdin"\n'
        r'HelpContextID="0"\nVersionCompatible32="393222000"\nCMG="\w+"\nDPB="\w+"\nGC="\w+"\n'
        r"\n\[Host Extender Info\]\n(&H\d{8}=\S+\n)+"
        r"\n\[Workspace\]\n(\w+=(\d+, ){4}[CZI]?\n)+"
    )
    assert re.fullmatch(grammar.replace(r"\n", r"\r\n"), file.openstream("PROJECT").read().decode())


def test_no_workbook_can_reach_the_settings_or_run_code():
    source = stock.stock_module()
    for name in ("RunPython(", "ExecuteWindows", "SaveConfigToFile", "GetConfigFromSheet", ".py"):
        assert name not in source


def test_a_patch_that_no_longer_applies_stops_the_build():
    with pytest.raises(ValueError, match="xlwings' VBA has changed"):
        stock._patched(stock.stock_module())


@pytest.mark.slow
def test_the_addin_and_the_example_are_valid_packages(addin):
    for path in (addin, EXAMPLE):
        assert OpenXmlValidator().validate(path).errors == []
    relationships = zipfile.ZipFile(addin).read("_rels/.rels").decode()
    assert '2007/relationships/ui/extensibility" Target="customUI/customUI14.xml"' in relationships


def test_the_ribbon_follows_microsofts_schema(ribbon):
    name = "data/openxml/schemas/schemas_microsoft_com_office_2009_07_customui.json"
    schema = json.loads((resources.files("openxml_audit") / name).read_text())
    types = {item["Name"]: item for item in schema["Types"]}

    def check(element, type_):
        assert set(element.attrib) <= {item["QName"][1:] for item in type_.get("Attributes", [])}
        children = {
            item["Name"].rpartition(":")[2]: item["Name"] for item in type_.get("Children", [])
        }
        for child in element:
            check(child, types[children[child.tag.rpartition("}")[2]]])

    assert ribbon.tag == f"{{{schema['TargetNamespace']}}}customUI"
    check(ribbon, next(item for key, item in types.items() if key.endswith(":customUI")))


def test_ids_are_unique_and_each_button_has_an_icon_a_tip_and_a_callback(ribbon):
    ids = [element.get("id") for element in ribbon.iter() if "id" in element.attrib]
    assert len(set(ids)) == len(ids) > 10
    for button in ribbon.findall(".//{*}button"):
        assert button.get("imageMso")
        assert button.get("supertip")
        module, callback = button.get("onAction").split(".")
        assert f"Public Sub {callback}(control As IRibbonControl)" in package.modules()[module]


@pytest.mark.slow
def test_the_example_workbook_is_current(tmp_path):
    """To mend: python workbook/build.py --example workbook/example.xlsx"""
    write_example(tmp_path / "example.xlsx")

    def parts(path):
        with zipfile.ZipFile(path) as book:
            texts = {
                name: book.read(name).decode() for name in book.namelist() if "docProps" not in name
            }
        # The last digits of a stored result depend on the platform's maths library.
        return {
            name: re.sub(r"(?<=v>)-?\d+\.\d+(E-?\d+)?(?=</)", "", text)
            for name, text in texts.items()
        }

    stored, fresh = parts(EXAMPLE), parts(tmp_path / "example.xlsx")
    assert [name for name in fresh | stored if stored.get(name) != fresh.get(name)] == []
    for sheet in Cells(EXAMPLE).book.sheet_names:
        values = [
            [x for row in Cells(path).grid(sheet).rows for x in row]
            for path in (EXAMPLE, tmp_path / "example.xlsx")
        ]
        assert values[0] == pytest.approx(values[1], abs=1e-6), sheet


def test_the_example_workbook_does_not_call_the_addin():
    with zipfile.ZipFile(EXAMPLE) as book:
        text = "".join(book.read(name).decode() for name in book.namelist())
    assert [name for name in FUNCTIONS if f"{name}(" in text] == []


@pytest.mark.slow
def test_each_function_has_a_spilling_example(tmp_path):
    xlsx.save(path := tmp_path / "help.xlsx", [functions.build()])
    sheet = openpyxl.load_workbook(path, read_only=True)["Functions"]
    formulas = [cell.value.text for row in sheet.rows for cell in row if cell.data_type == "f"]
    assert len(formulas) == len(FUNCTIONS)
    for formula, function in zip(formulas, FUNCTIONS.values(), strict=True):
        assert function.example_call in formula
    assert "XLDAPR" in zipfile.ZipFile(path).read("xl/metadata.xml").decode()


def test_the_function_reference_is_current():
    page = (ROOT / "docs/functions.md").read_text()
    assert page.endswith(reference()), "python workbook/build.py --reference docs/functions.md"
