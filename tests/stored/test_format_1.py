"""Files as release 0.1.0 stored them, with its results. Never write them again."""

import json
import shutil
from pathlib import Path

import pytest

import xladdin
from tests.support.commands import summary_of

STORED = Path(__file__).with_name("format-1")
RATES_DIGEST = "406f2c47a0e09876794834534f10104f2d8a279940a7c5c5915b09265812c098"


def close_to(figure):
    """Another processor's exp and pow may differ in their last bits."""
    return pytest.approx(figure, rel=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("job", "figure", "expected"),
    [
        ("generate", lambda run: run["files"]["UST.csv"], RATES_DIGEST),
        ("reserve", lambda run: run["cte70"], close_to(25516793.522419795)),
        ("estimate", lambda run: run["cte"], close_to(5315.5679404105485)),
        ("reduce", lambda run: run["report"][0]["full"], close_to(287281.3724198003)),
        ("price", lambda run: run["values"]["static"]["value"], close_to(107.39664883295394)),
    ],
)
def test_the_workbook(tmp_path, job, figure, expected):
    book = shutil.copy(STORED / "book.xlsx", tmp_path)
    assert figure(summary_of("run", book, "--job", job)) == expected


def test_the_record_repeats_its_run(tmp_path):
    record = json.loads((STORED / "output/run.json").read_text())
    again = xladdin.generate_files(tmp_path, **record["inputs"]).files
    del again["scenarios.parquet"]  # it holds pyarrow's version
    assert again.items() < record["files"].items()


def test_contract_files():
    assert xladdin.price(STORED / "contract.toml").value == close_to(107.39664883295394)
    found = xladdin.estimate(STORED / "estimate.toml", "comonotonic")
    assert found.cte == close_to(0.06126385608334215)


@pytest.mark.parametrize(("name", "within"), [("UST.csv", 1e-6), ("scenarios.parquet", 1e-9)])
def test_the_output_folder_with_the_basis(tmp_path, name, within):
    (tmp_path / "b.toml").write_text((STORED / "basis.toml").read_text().replace("= 30", "= 2"))
    found = xladdin.reserve(STORED / "inforce.csv", STORED / "output" / name, tmp_path / "b.toml")
    assert (found.numbers.tolist(), found.weights.tolist()) == ([7, 1389], [0.25, 0.75])
    assert found.cte() == pytest.approx(2049755.8067936974, rel=within)
