import numpy as np
import pandas as pd
import pytest

import xladdin
from tests.meanings.conftest import CASES, block, checked, heard
from xladdin import Basis, InputError
from xladdin.jobs.sources import recorded

TABLE = (CASES / "soa-csv/table.xml").read_text()
RATES = Basis(mortality=CASES / "soa-csv/table.xml").mortality.rates


def named(folder, name, content="Annuitant Mortality"):
    path = folder / f"{len(list(folder.iterdir()))}.xml"
    path.write_text(TABLE.replace("Made-up table", name).replace("Annuitant Mortality", content))
    return path


def test_an_improvement_scale_is_refused(reserved):
    with pytest.raises(InputError, match=r"Made-up improvement scale.* is Projection Scale"):
        reserved("scale-as-mortality")
    control, said = reserved("scale-as-mortality", basis="right.toml")
    assert (round(control.cte() - control.cash_value), said) == (9093, [])


@pytest.mark.parametrize("content", ["Termination Voluntary", "Claim Incidence", "ADB, AD&amp;D"])
def test_so_is_whatever_else_is_not_mortality(tmp_path, content):
    with pytest.raises(InputError, match="which is not mortality"):
        Basis(mortality=named(tmp_path, "Other", content))


def test_a_scale_that_does_not_say_so_is_doubted():
    rows = [["age", "qx"], *([age, 0.02 - age / 10_000] for age in range(60, 100))]
    (said,) = checked(block({}), {"mortality": rows})[1]
    assert "fall from 0.0135 at 65 to 0.0115 at 85" in said


def test_ultimate_rates_that_do_not_join_the_select_ones(reserved):
    (said,) = reserved("ultimate-by-issue-age")[1]
    assert "do not join: the last select rate is 0.2" in said


def test_the_soas_csv(reserved):
    (found, said), (control, _) = reserved("soa-csv"), reserved("soa-csv", basis="right.toml")
    assert found.cte() == control.cte()
    assert ["is a male table, and is used for females" in line for line in said] == [True]


def test_a_bad_rate_in_the_soas_csv_is_named_by_its_row(tmp_path):
    text = (CASES / "soa-csv/t.csv").read_text().replace("0.00316", "3.16")
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(InputError, match="row 12, column qx"):
        Basis(mortality=tmp_path / "t.csv")


def test_a_sex_column():
    rates = Basis(mortality=CASES / "mortality-layouts/long.csv").mortality.rates
    assert rates[:, 55:57].tolist() == [[0.002873, 0.00316], [0.002011, 0.002212]]


def test_a_workbooks_sheets_are_listed_and_chosen(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "t.xlsx") as book:
        pd.DataFrame({"age": ["See the others"]}).to_excel(book, sheet_name="Notes")
        for name, rate in (("Healthy", 0.01), ("Disabled", 0.03)):
            table = pd.DataFrame({"age": range(60, 100), "sex": "U", "qx": rate})
            table.to_excel(book, sheet_name=name, index=False)
    (said,) = checked(block({}), {"mortality": path})[1]
    assert "of the tables 1, Healthy; 2, Disabled" in said
    totals, said = checked(block({}), {"mortality": {"table": path, "number": 2}})
    assert (totals["mortality"]["rates"]["female"]["65"], said) == (0.03, [])


def test_one_of_several_tables_is_chosen(reserved):
    with pytest.raises(InputError, match=r"tables by age are: 1, .*; 2, .*number = 1"):
        reserved("mortality-layouts", basis="two.toml")
    file = CASES / "mortality-layouts/two.xml"
    first, second = (Basis(mortality={"table": file, "number": n}).mortality for n in (1, 2))
    assert (first.rates[0, 55], second.rates[0, 55]) == (0.001436, 0.002873)


def test_tables_for_the_wrong_sexes_or_on_two_age_bases(tmp_path):
    male, female = named(tmp_path, "T - Male, ANB"), named(tmp_path, "T - Female, ANB")
    assert not checked(block({}, {"sex": "F", "id": "B"}), sexes(male, female))[1]
    with pytest.raises(InputError, match="Change them over"):
        Basis(**sexes(female, male))
    with pytest.raises(InputError, match="age bases differ"):
        Basis(**sexes(male, named(tmp_path, "T - Female, Age Last Birthday")))


def sexes(male, female):
    return {"mortality": {"male": male, "female": female}, "years": 15}


def test_birth_dates_give_the_same_claims_on_either_age_basis(reserved):
    last, nearest = (
        reserved("age-basis", basis=f"{name}.toml")[0].scenarios.pv_claims.mean()
        for name in ("alb", "anb")
    )
    assert last == pytest.approx(nearest, rel=0.01)


@pytest.mark.parametrize(
    ("given", "ages"),
    [({"age": None, "birth_date": "1955-09-30"}, [69] * 3 + [70] * 9), ({"age": 70.25}, [70] * 9)],
)
def test_the_age_at_which_a_last_birthday_table_is_read(scenarios, given, ages):
    basis = Basis(mortality="mgdb1994-alb", years=15)
    result = xladdin.reserve(block(given), scenarios, basis)
    trail = result.audit("A", 1)
    annual = 1 - (1 - trail.death_rate[: len(ages)]) ** 12
    np.testing.assert_allclose(annual, basis.mortality.rates[0, ages], rtol=1e-9)
    assert (trail.claims * trail.discount).sum() == pytest.approx(result.scenarios.pv_claims[0])


def test_an_age_basis_is_said_and_recorded():
    basis = Basis(mortality={"table": CASES / "soa-csv/table.xml", "age_basis": "alb"})
    again = Basis(**recorded(basis)).mortality
    assert again.age_basis == "alb"
    np.testing.assert_array_equal(again.rates, RATES)


def test_a_price_doubts_the_table_too():
    lives = {"model": "table", "table": CASES / "soa-csv/t.csv", "sex": "F"}
    policy = {
        "contract": {"premium": 100, "age": 60, "years": 2},
        "market": {"model": "black-scholes", "rate": 0.03, "volatility": 0.2},
        "mortality": lives,
    }
    (said,) = heard(xladdin.price, policy, paths=100)[1]
    assert "is a male table" in said


def test_a_run_on_a_file_of_mortality_is_verified(scenarios, tmp_path):
    basis = Basis(mortality={"table": CASES / "soa-csv/table.xml", "age_basis": "alb"}, years=15)
    xladdin.reserve(CASES / "age-basis/inforce.csv", scenarios, basis, out=tmp_path)
    assert xladdin.verify(tmp_path).findings == []
