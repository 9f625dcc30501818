import numpy as np
import pandas as pd
import pytest

import xladdin
from xladdin.files.mortality import shipped_table
from xladdin.jobs.context import Context
from xladdin.jobs.reserve.inforce import read_inforce
from xladdin.jobs.sources import group_from

CLEAN = """\
id,sex,age,duration_months,benefit,guarantee,rollup_rate,US,FIXED
007,M,65.5,18,rollup,1200.5,0.05,1000,250.25
=1+1,F,70,0,rop,3000,,2500,
Zoë,F,55.25,132,ratchet,900,,0,800
"""
EXTRACT = """\
Policy,Gender,Born,Issued,Product,GB,Growth,Core,Notes
007,1,30/06/1960,30/06/2024,DB2,1200.5,1000,385,x
B,2,31/12/1955,31/12/2025,DB1,3000,2500,,
W,2,01/01/1950,01/01/2000,GMWB,?,1,1,
"""
MAPPING = {
    "columns": {"id": "Policy", "sex": "Gender", "birth_date": "Born", "issue_date": "Issued",
                "benefit": "Product", "guarantee": "GB"},
    "values": {"rollup_rate": 0.05},
    "codes": {"sex": {"1": "M", "2": "F"}, "benefit": {"DB1": "rop", "DB2": "rollup"}},
    "subaccounts": {"Growth": {"US": 1}, "Core": {"FIXED": 0.65, "MONEY": 0.35}},
}  # fmt: skip


@pytest.fixture
def read(tmp_path):
    def read(content, context=None, **basis):
        source = content
        if isinstance(content, str | bytes):
            source = tmp_path / "inforce.csv"
            source.write_bytes(content if isinstance(content, bytes) else content.encode())
        basis = xladdin.Basis(**{"mortality": "iam2012", **basis})
        return read_inforce(source, basis, 202512, context or Context())

    return read


def values(block):
    return block.ids, [column.tolist() for column in block.contracts]


def test_defaults(read):
    block = read(CLEAN)
    one = block.contracts.part(slice(2, 3))
    assert block.ids == ["007", "=1+1", "Zoë"]
    assert (one.lives, one.freeze_age, one.maturity_age, one.rollup_cap) == (1, 80, 95, np.inf)
    assert (one.rollup_base, one.ratchet_base, one.company_fee, one.dollar_for_dollar) == (
        0,
        900,
        0,
        0,
    )


EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
VARIANTS = {
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "cp1252 with a title": f"Bestand, März\n\n{CLEAN}\n,,\n".encode("cp1252"),
    "european": EUROPEAN,
    "european grouping, decided by other columns": EUROPEAN.replace(";1000;", ";1.000;").replace(
        "2500", "2.500"
    ),
    "as formatted": CLEAN.replace("1200.5", '"$1,200.50"')
    .replace("0.05", "5%")
    .replace("2500", '"2,500"'),
    "words and case": CLEAN.replace(",M,", ", Male ,")
    .replace("rollup,", "Roll-Up,")
    .replace("duration_months", "Duration Months"),
    "floats for whole numbers": CLEAN.replace(",18,", ",18.0,"),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_each_ordinary_variant_gives_the_clean_result(read, variant):
    assert values(read(VARIANTS[variant])) == values(read(CLEAN))


def test_a_frame_a_workbook_and_parquet(read, tmp_path):
    expected = values(read(CLEAN.replace("=1+1", "A")))
    frame = pd.read_csv(tmp_path / "inforce.csv", dtype={"id": str})
    with pd.ExcelWriter(tmp_path / "block.xlsx") as book:
        pd.DataFrame({"Notes": ["The id is the policy number"]}).to_excel(
            book, sheet_name="Read me"
        )
        frame.to_excel(book, sheet_name="Data", index=False, startrow=3)
    frame.to_parquet(tmp_path / "block.parquet")
    for source in (frame, tmp_path / "block.xlsx", tmp_path / "block.parquet"):
        assert values(read(source)) == expected


def test_every_bad_row_is_listed_by_row_and_column(read):
    rows = [
        ",M,65,0,rop,1,,1,1",
        "b,X,65,0,gmwb,1,,1,1",
        "c,M,,0,rop,1,,1,1",
        "d,M,65,1.5,rop,,,-1,#N/A",
        "e,M,65,0,rollup,1,,1,1",
        "f,M,65,0,rollup,1,5,1,1",
        "g,M,96,0,rop,1,,1,1",
        "h,M,0,0,rop,1,,1,1",
        "i,M,65,0,rop,1,200.50,,1,1",
        "j,M,65,0,rop,1,,1",
    ]
    with pytest.raises(xladdin.InputError) as refusal:
        read("\n".join([CLEAN.splitlines()[0], *rows]), mortality="mgdb1994-alb")
    assert [str(problem.place).split(", ", 1)[1] for problem in refusal.value.problems] == [
        f"row {row}, column {column}"
        for row, columns in enumerate(
            ["id", "sex benefit", "age", "duration_months guarantee US FIXED", "rollup_rate",
             "rollup_rate", "age", "age", "rollup_rate 10", "9"],
            2,
        )
        for column in columns.split()
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("duration_months", "duraton_months"), "Did you mean duration_months"),
        (CLEAN.replace("guarantee", "gb"), "No column is headed guarantee"),
        (CLEAN.replace("sex", "gndr"), "other headings, give them in a mapping"),
        (CLEAN.replace(",age,", ",x,"), "age or birth_date"),
        (CLEAN.replace("US,FIXED", "Fund A,Fund B"), "headed as a fund"),
        (CLEAN.splitlines()[0], "no rows"),
        ('id,sex,age,benefit,guarantee,US\nA,M,60,rop,"1,234",1\n', "could mean 1234 or 1.234"),
        (
            "id,sex,birth_date,benefit,guarantee,US\nA,M,03/04/1960,rop,1,1\n",
            "day/month or month/day",
        ),
        ("id,sex,birth_date,benefit,guarantee,US\nA,M,23-Apr-60,rop,1,1\n", "four-digit year"),
    ],
)
def test_refusals(read, content, message):
    with pytest.raises(xladdin.InputError, match=message):
        read(content)


def test_unread_columns_and_repeated_ids_are_pointed_out(read):
    context = Context()
    read(CLEAN.replace("FIXED", "Bonds").replace("Zoë", "007"), context)
    assert ["not read: Bonds" in context.warnings[0], "such as 007" in context.warnings[1]] == [
        True
    ] * 2


def test_an_extract_through_a_mapping(read):
    with pytest.raises(xladdin.InputError, match='row 4, column Product: "GMWB" is not a choice'):
        read(EXTRACT, mapping=MAPPING)
    block = read(EXTRACT, mapping=MAPPING | {"leave_out_others": True})
    assert list(zip(*block.left_out.values(), strict=True)) == [
        ("W", 4, "GMWB", "unknown benefit", 1, 2)
    ]
    contracts = block.contracts
    assert contracts.age.tolist() == [pytest.approx(65.5 + 1 / 31 / 12), 70]
    assert (contracts.duration.tolist(), contracts.sex.tolist()) == ([18, 0], [0, 1])
    assert contracts.rollup_rate.tolist() == [0.05, 0]
    assert contracts.accounts[0].tolist() == [1000, 0, 0, 0, 134.75, 0, 0, 250.25, 0]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"subaccounts": {"Core": {"US": 0.9}}}, r"subaccounts\.Core: The shares add up to 90%"),
        ({"subaccounts": {"Cash": {"US": 1}}}, "No column is headed Cash"),
        ({"codes": {"benefit": {"DB1": "gmwb"}}}, r"codes\.benefit\.DB1"),
        ({"values": {"guarantee": 1}}, "has a column too"),
        ({"values": {"fundfees": 0.01}}, "Did you mean fund_fee"),
    ],
)
def test_bad_mappings(read, changes, message):
    with pytest.raises(xladdin.InputError, match=message):
        read(EXTRACT, mapping=MAPPING | changes)


XTBML = """<?xml version="1.0" encoding="utf-8"?><XTbML>
<Table><MetaData><AxisDef><AxisName>Age</AxisName></AxisDef><AxisDef/></MetaData></Table>
<Table><MetaData><ScalingFactor>0</ScalingFactor><AxisDef><AxisName>Age</AxisName></AxisDef></MetaData>
<Values><Axis><Y t="60">0.01</Y><Y t="61">0.02</Y></Axis></Values></Table></XTbML>"""


def test_mortality_files_are_found_beside_the_basis(tmp_path):
    (tmp_path / "m.xml").write_text(XTBML, encoding="utf-8-sig")
    (tmp_path / "f.csv").write_text("Table 2\nAge;Male;Female\n61;;0,4\n60;0,5;0,3\n")
    (tmp_path / "b.toml").write_text('[mortality]\nmale = "m.xml"\nfemale = "f.csv"')
    table = group_from(xladdin.Basis, tmp_path / "b.toml", "basis").mortality
    assert table.rates[:, 60:62].tolist() == [[0.01, 0.02], [0.3, 0.4]]
    assert table.ages(0) == table.ages(1) == range(60, 62)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ([["age", "qx"], [60, 0.1], [62, 0.1]], "Age 62 follows 60"),
        ([["age", "qx"], [60, 0.1], [60, 0.1]], "Age 60 is here twice"),
        ([["age", "qx"], [60, 12.5]], "12.5 is out of range"),
        ([["age", "qx"], [60, 0.1], [61, None], [62, 0.1]], "row 3, column qx: This is blank"),
        ("iam2021", "one of mgdb1994-alb, mgdb1994-anb, iam2012"),
        (None, "mortality: This is needed"),
    ],
)
def test_bad_tables(table, message):
    with pytest.raises(xladdin.InputError, match=message):
        xladdin.Basis(mortality=table)


def test_shipped_tables_are_the_soas(reference):
    real = pd.read_csv(reference / "reserves/soa_mortality.csv")
    for name, column in {
        "iam2012": "iam2012_basic_female_anb",
        "mgdb1994-anb": "mgdb1994_female_anb",
    }.items():
        np.testing.assert_array_equal(shipped_table(name).rates[1, :121], real[column])
