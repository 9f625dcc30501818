import pytest

import xladdin
from tests.support.annuities import CONTRACT_FILE, MARKET, VIGNETTE
from tests.support.commands import refusal_of, summary_of, xladdin_cli


@pytest.fixture
def contract(tmp_path):
    path = tmp_path / "contract.toml"
    path.write_text(CONTRACT_FILE)
    return path


@pytest.mark.parametrize("method", ["static", "mixed", "pde"])
def test_the_command_gives_what_python_does(contract, method):
    summary = summary_of("price", contract, "--method", method, "--paths", 2000, "--seed", 7)
    found = xladdin.price({"contract": VIGNETTE, "market": MARKET}, method, paths=2000, seed=7)
    assert (summary["value"], summary["standard_error"]) == (found.value, found.standard_error)
    assert "fair_fee" not in summary


def test_the_fair_fee_and_greeks_in_json_and_in_words(contract):
    contract.write_text(CONTRACT_FILE.replace("rate = 0.02", "rate = 0"))
    command = ("price", contract, "--paths", 2000, "--fair-fee", "--greeks")
    summary = summary_of(*command)
    assert 0.03 < summary["fair_fee"] < 0.04
    assert summary["vega"] > 0 > summary["rho"]
    assert f"{summary['fair_fee']:.4%}" in xladdin_cli(*command).stdout


def test_a_table_is_found_beside_the_contract_file(contract):
    contract.with_name("q.csv").write_text(
        "age,male\n" + "".join(f"{50 + n},0\n" for n in range(5))
    )
    lives = '[mortality]\nmodel = "table"\ntable = "q.csv"\nsex = "M"\n'
    contract.write_text(CONTRACT_FILE.partition("[mortality]")[0] + lives)
    assert summary_of("price", contract, "--method", "pde")["value"] > 108.5


def test_every_problem_is_named_by_its_key(contract):
    contract.write_text(CONTRACT_FILE.replace("0.2", "20").replace("cubic", "cube"))
    refusal = refusal_of("price", contract)
    assert "contract.toml, market.volatility" in refusal
    assert "contract.toml, contract.penalty.shape" in refusal


def test_an_option_is_named_as_typed(contract):
    assert "--fair-fee: No fee is fair" in refusal_of(
        "price", _unfair(contract), "--paths", 200, "--fair-fee"
    )


def test_a_warning_names_a_key_of_the_file_or_an_option(contract):
    contract.write_text(CONTRACT_FILE.replace("fee = 0.03", "fee = 0.0003"))
    said = xladdin_cli("price", contract, "--paths", 2000).stderr
    assert "contract.toml, contract.fee: This is read as a fee of 0.03% a year" in said
    contract.write_text(CONTRACT_FILE)
    assert (
        "--steps-per-year: The time" in xladdin_cli("price", contract, "--steps-per-year", 1).stderr
    )


def _unfair(contract):
    contract.write_text(CONTRACT_FILE.replace("rate = 0.02", "rate = 0.06"))
    return contract
