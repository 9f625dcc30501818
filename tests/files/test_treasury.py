import numpy as np
import pandas as pd
import pytest

from xladdin import InputError
from xladdin.files.treasury import shipped_history
from xladdin.jobs.scenarios.inputs import ScenarioInputs

CLEAN = """year,month,3m,6m,1y,2y,3y,5y,7y,10y,20y,30y
2026,8,0.038,0.039,0.04,0.041,0.042,0.043,0.044,0.045,0.051,0.052
2026,9,0.037,0.038,0.039,0.04,0.041,0.042,0.043,0.044,0.05,0.0515
"""
EXPECTED = np.array([line.split(",")[2:] for line in CLEAN.splitlines()[1:]], float)
DAILY = """\
Date,"1 Mo","3 Mo","4 Mo","6 Mo","1 Yr","2 Yr","3 Yr","5 Yr","7 Yr","10 Yr","20 Yr","30 Yr"
10/14/2026,9,9,9,9,9,9,9,9,9,9,9,9
09/30/2026,1,3.70,,3.8,3.9,4,4.1,4.2,4.3,4.4,5,5.15
09/01/2026,9,9,9,9,9,9,9,9,9,9,9,9
08/31/2026,1,3.8,N/A,3.9,4,4.1,4.2,4.3,4.4,4.5,5.1,5.2
07/31/2026,9,9,9,9,9,9,9,9,9,9,,9
"""


def history_from(tmp_path, content):
    path = tmp_path / "history.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return ScenarioInputs(start=202512, history=path).history


VARIANTS = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "cp1252 title": f"Taux zéro, €\n\n{CLEAN}".encode("cp1252"),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "declared separator": "sep=;\n" + CLEAN.replace(",", ";"),
    "case, spaces and spare columns": CLEAN.upper()
    .replace(",", " , ")
    .replace("\n", ",,\r\n,,\r\n"),
    "percentages": CLEAN.replace("0.038", "3.8%"),
    "floats for whole numbers": CLEAN.replace("2026,", "2026.0,"),
    "joined files": CLEAN + CLEAN,
    "the Treasury's daily file": DAILY,
    "the daily file, saved in Europe": DAILY.replace(",", ";").replace(".", ","),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_each_ordinary_variant_gives_the_clean_result(tmp_path, variant):
    history = history_from(tmp_path, VARIANTS[variant])
    assert history.last == 202609
    assert np.array_equal(history.curves, np.vstack([shipped_history().curves, EXPECTED]))


def test_a_workbook_and_a_frame(tmp_path):
    (tmp_path / "clean.csv").write_text(CLEAN)
    frame = pd.read_csv(tmp_path / "clean.csv")
    frame.to_excel(tmp_path / "history.xlsx", startrow=2, startcol=1)
    for source in (frame, tmp_path / "history.xlsx"):
        assert np.array_equal(
            ScenarioInputs(start=202512, history=source).history.curves[-2:], EXPECTED
        )


def test_every_bad_value_is_listed_by_row_and_column(tmp_path):
    with pytest.raises(InputError) as refusal:
        history_from(
            tmp_path, CLEAN.replace("0.051,", "5.1,").replace("0.037", "").replace(",9,", ",13,")
        )
    first, second, third = str(refusal.value).splitlines()
    assert 'row 2, column 20y: "5.1" is out of range: for 5.1%, write 0.051' in first
    assert "row 3, column month" in second
    assert "row 3, column 3m: This is blank" in third


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("2026,8", "2026,11"), "lacks 202608"),
        (CLEAN.replace("2026,9", "2026,8"), "202608 is here twice"),
        (CLEAN.replace("20y", "25y"), "No column is headed 20y"),
        (CLEAN.replace("30y", "20y"), "second column for 20y"),
        (CLEAN.splitlines()[0], "no rows"),
        (CLEAN[:-14], "column 30y: This is blank"),
        (b"", "No column is headed"),
        (b"PK\x03\x04 cut off", "workbook or zip file is damaged"),
    ],
)
def test_refusals(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        history_from(tmp_path, content)
