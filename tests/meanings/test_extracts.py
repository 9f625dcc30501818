import csv
from datetime import date

import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import xladdin
from tests.meanings.conftest import CASES, IAM, block, checked
from xladdin import InputError
from xladdin.files.result_tables import write_table
from xladdin.files.staging import Staging
from xladdin.files.tables import read_grids


def test_a_column_of_money_that_the_mapping_lacks(reserved):
    found, (said,) = reserved("unmapped-subaccount")
    assert found.cash_value == 140_000
    assert "FundVal3 (total 60,000)" in said
    mapped, said = reserved("unmapped-subaccount", basis="right.toml")
    assert (mapped.cash_value, said) == (200_000, [])


def test_a_sound_mapping_raises_no_alarm():
    spare = {"FundFee1": 0.003, "FundFee2": 0.005, "AgentNo": 88123, "Zip": 60601, "Note": "x"}
    basis = IAM | {"mapping": {"columns": {"guarantee": "gb"}}}
    totals, said = checked(block({"guarantee": None, "gb": 150_000} | spare), basis)
    assert (totals["columns_not_read"], said) == (dict.fromkeys(spare), [])
    (said,) = checked(block({"guarantee": None, "gb": 150_000, "Bond": "$1,200.50"}), basis)[1]
    assert "Bond (total 1,200)" in said


def test_a_ratchet_base_of_0_does_not_erase_the_guarantee(reserved):
    found, (said,) = reserved("zero-ratchet-base")
    assert found.cte() == reserved("zero-ratchet-base", "right.csv")[0].cte()
    assert round(found.cte() - found.cash_value) == 53_130
    assert "In row 2, ratchet_base is 0" in said


@pytest.mark.parametrize(
    ("case", "basis"), [("sas-and-sql", "basis.toml"), ("issue-age", "plain.toml")]
)
def test_an_extract_gives_its_controls_reserve(reserved, case, basis):
    (found, said), (control, _) = reserved(case), reserved(case, "right.csv", basis)
    assert (found.cte(), said) == (control.cte(), [])


@pytest.mark.parametrize("column", ["US", "guarantee", "count", "base_fee", "duration_months"])
@pytest.mark.parametrize("mark", ["NA", "NULL", "."])
def test_a_missing_amount_is_never_0(column, mark):
    with pytest.raises(InputError, match=f"row 2, column {column}"):
        checked(block({column: mark}))


def test_an_issue_age_needs_its_duration():
    with pytest.raises(InputError, match="column issue_age: This needs duration_months"):
        checked(block({"age": None, "issue_age": 60}))


def test_one_account_value_with_a_fund_code():
    rows = [
        {"id": code, "guarantee": 150, "US": None, "account_value": 100, "fund": code}
        for code in "GB"
    ]
    rows.append(rows[0] | {"id": "C", "fund": "small"})
    mapping = {"subaccounts": {"G": {"US": 0.75, "INT": 0.25}}, "codes": {"fund": {"B": "FIXED"}}}
    totals, said = checked(block(*rows), IAM | {"mapping": mapping})
    assert (totals["by_fund"], said) == ({"US": 75, "INT": 25, "SMALL": 100, "FIXED": 100}, [])
    with pytest.raises(InputError, match="row 2, column fund"):
        checked(block(*rows))
    with pytest.raises(InputError, match=r"row 3, column id: .*guarantee would count twice"):
        checked(block(rows[2], rows[2] | {"fund": "US"}))


@pytest.mark.parametrize(
    ("sound", "wrong", "message"),
    [
        ({"birth_date": "1955-06-15"}, "1965-06-15", "age contradicts birth_date"),
        ({"duration_months": 24, "issue_date": "2023-12-15"}, "2013-12-15", "contradicts issue_d"),
        ({"duration_months": 60, "issue_age": 65}, 55, "contradicts issue_age"),
        ({"maturity_age": 90, "maturity_date": "2045-12-31"}, "2035-12-31", "contradicts maturi"),
        ({"account_value": 100_000}, 120_000, "do not add up to account_value"),
        ({"rollup_rate": 0}, 0.05, "does not roll up"),
        ({"ratchet_base": 0}, 200_000, "has no ratchet"),
        ({"benefit": "ratchet", "ratchet_base": 150_000}, 15_000, "below the guarantee"),
        ({"benefit": "rollup", "rollup_rate": 0.05, "rollup_cap": 3e5}, 2, "not a multiple"),
        ({"valuation_date": "2026-01-01"}, "2024-12-31", "not in the start month, 202512"),
    ],
)
def test_columns_that_contradict_each_other(sound, wrong, message):
    assert checked(block(sound))[1] == []
    (said,) = checked(block(sound | {list(sound)[-1]: wrong}))[1]
    assert message in said


def test_a_rate_that_is_filled_in_on_every_row_is_no_contradiction():
    rows = block({"rollup_rate": 0.05}, {"rollup_rate": 0.05, "id": "B", "benefit": "rollup"})
    assert checked(rows)[1] == []


@pytest.mark.parametrize("place", [lambda d: d, lambda d: {"mapping": {"values": d}}])
def test_the_basiss_valuation_date_is_compared_with_the_start(place):
    assert checked(block({}), IAM | place({"valuation_date": date(2025, 12, 31)}))[1] == []
    (said,) = checked(block({}), IAM | place({"valuation_date": date(2024, 12, 31)}))[1]
    assert "2024-12-31 is not in the start month" in said


@pytest.mark.parametrize(
    ("title", "column"),
    [
        (["In-force as at 31 December 2024"], {}),
        (["Valuation date:", date(2024, 12, 31)], {}),
        (["Printed 2026-02-03"], {"AS_OF_DT": "31DEC2024"}),
    ],
)
def test_so_is_one_in_a_title_or_an_unread_column(title, column):
    assert "2024-12-31 is not in the start month" in checked([title, *block(column)])[1][-1]


@pytest.mark.parametrize(
    ("at", "row", "what"),
    [
        (2, ["Total", None, None, None, 150_000, 100_000], "totals"),
        (2, ["Grand total", "M", 70, "rop", 150_000, 100_000], "totals"),
        (1, [None, None, "years", None, "$", "$"], "units"),
    ],
)
def test_a_row_of_totals_or_units_is_named(at, row, what):
    rows = block({})
    rows.insert(at, row)
    with pytest.raises(InputError) as refused:
        checked(rows)
    (problem,) = map(str, refused.value.problems)
    assert f"row {at + 1}," in problem
    assert f"a row of {what}" in problem


@pytest.mark.parametrize("index", [["id"], ["id", "count"], "range"])
def test_a_frames_named_index_is_read_as_its_parquet_copy_is(tmp_path, index):
    headings, *rows = block({"count": 3}, {"id": "B", "count": 4})
    frame = pd.DataFrame(rows, columns=headings)
    is_range = index == "range"
    frame = frame.drop(columns="id").rename_axis("id") if is_range else frame.set_index(index)
    frame.to_parquet(tmp_path / "block.parquet")
    for source in (frame, tmp_path / "block.parquet"):
        assert checked(source)[0]["total"]["count"] == 7


def test_ids_that_excel_would_run_are_guarded_in_every_file(tmp_path, scenarios):
    ids = ["=1+1", "+A1", "-A1", "@SUM(A1)", "'=x"]
    rows = block(*({"id": id_} for id_ in ids), {"id": "=other", "benefit": "gmwb"})
    basis = IAM | {"mapping": {"leave_out_others": True}}
    with pytest.warns(xladdin.InputWarning, match="left out"):
        result = xladdin.reserve(rows, scenarios, basis, out=tmp_path)
    assert result.contracts.id.tolist() == ids
    for path in tmp_path.glob("*.csv"):
        lines = csv.reader(path.read_text().splitlines())
        assert not [row for row in lines if row[0].startswith(("=", "+", "-", "@"))], path
    assert xladdin.verify(tmp_path).agrees


@example(texts=["--"])
@given(st.lists(st.text("'\",=+-@a ", min_size=1).filter(lambda t: t[0] != " "), min_size=1))
def test_our_reader_gives_text_back_as_typed(tmp_path_factory, texts):
    folder = tmp_path_factory.mktemp("texts")
    with Staging.open(folder) as staging:
        write_table(staging, "t.csv", {"id": texts, "again": texts})
        staging.commit()
    assert read_grids(folder / "t.csv")[0].rows[1:] == [[text, text] for text in texts]


def test_control_totals_by_hand(scenarios, tmp_path):
    rows = block(
        {"count": 2, "duration_months": 5, "INT": 0, "ratchet_base": ""},
        {"count": 1, "duration_months": 90, "INT": 500, "ratchet_base": 170_000}
        | {"id": "B", "age": 61.5, "benefit": "ratchet"},
    )
    totals, _ = checked(rows)
    assert totals["by_benefit"] == {
        "rop": {"count": 2, "account_value": 200_000, "guarantee": 300_000},
        "ratchet": {"count": 1, "account_value": 100_500, "guarantee": 170_000},
    }
    assert totals["by_fund"] == {"US": 300_000, "INT": 500}
    assert (totals["ages"], totals["duration_months"]) == ([61.5, 70], [5, 90])
    # SOA table 2581, 2012 IAM Basic, male.
    assert totals["mortality"]["rates"]["male"] == {"65": 0.009007, "85": 0.066505}
    result = xladdin.reserve(rows, scenarios, IAM, out=tmp_path)
    assert result.control_totals | {"warnings": []} == totals
    written = pd.read_csv(tmp_path / "control_totals.csv", index_col="item")
    assert written.guarantee["All benefits"] == 470_000


def test_the_command_check(capsys):
    from xladdin.cli import app

    case = CASES / "unmapped-subaccount"
    with pytest.raises(SystemExit, match="0"):
        app(["check", str(case / "inforce.csv"), "--basis", str(case / "basis.toml")])
    shown = " ".join(capsys.readouterr().out.split())
    assert "Rows 2 read, 2 run, 0 left out" in shown
    assert "All benefits 2 140,000 220,000" in shown
    assert "Columns not read FundVal3 (total 60,000)" in shown
