import subprocess
import sys

import pytest

from tests.support import real_run
from tests.support.commands import contents, refusal_of, summary_of, xladdin_cli


@pytest.fixture(scope="module")
def real(tmp_path_factory):
    folder = tmp_path_factory.mktemp("real")
    assert xladdin_cli("generate", *real_run.OPTIONS, "--out", folder).exit_code == 0
    return folder


def test_the_real_runs_digests(real):
    assert real_run.digests_in(real) == real_run.DIGESTS
    assert (real / "US.csv").read_bytes().count(b"\r\n") == 200


def test_the_real_runs_bytes(real, reference):
    published = list((reference / "airg/run_201312_200").glob("*.csv"))
    assert len(published) == 6
    for path in published:
        assert real_run.with_lf(real / path.name) == path.read_bytes()


def test_json_is_alone_on_standard_output(tmp_path):
    curve = ",".join(["4%"] * 10)
    options = ("--start", 202512, "--count", "1,000", "--years", 1, "--curve", curve, "--no-funds")
    summary = summary_of("generate", *options, "--out", tmp_path)
    assert (summary["scenarios"], summary["mrp"], list(summary["files"])) == (
        1000,
        0.04,
        ["UST.csv"],
    )
    assert summary["warnings"][0].startswith("--curve: The curve differs")


def test_progress_goes_to_standard_error(tmp_path):
    result = xladdin_cli("generate", "--start", 202512, "--set", "exclusion", "--out", tmp_path)
    assert "Generating scenarios" in result.stderr
    assert "100%" in result.stderr
    assert "16 stochastic exclusion test scenarios" in result.stdout


def test_bad_options_are_all_named_and_nothing_changes(real):
    before = contents(real)
    curve = "0.01,0.01,4.5,0.01,0.01,0.01,0.01,0.01,0.01,0.01"
    options = ("--start", "201313", "--curve", curve, "--soft-cap", 2014, "--suffix", "[red]?")
    lines = refusal_of("generate", *options, "--files", "csv", "--out", real).splitlines()
    places = [line.split(":")[0] for line in lines]
    assert places == ["--start", "--curve, value 3", "--soft-cap", "--files", "--suffix"]
    assert '"[red]?"' in lines[-1]
    assert contents(real) == before


def test_a_parameter_file_is_named_with_its_key(tmp_path):
    (tmp_path / "p.toml").write_text("[rates]\nsigma3 = 'high'\n")
    options = ("--start", 202512, "--parameters", tmp_path / "p.toml", "--out", tmp_path)
    assert "p.toml, rates.volatility_of_volatility" in refusal_of("generate", *options)


def test_an_unexpected_error_goes_to_the_log(tmp_path, monkeypatch):
    monkeypatch.setenv("XLADDIN_LOG_DIR", str(tmp_path))
    monkeypatch.setattr("xladdin.jobs.scenarios.generated.Generated", lambda *_: 1 / 0)
    result = xladdin_cli("generate", "--start", 202512, "--out", tmp_path / "out")
    assert result.exit_code == 1
    assert str(tmp_path / "xladdin.log") in result.stderr
    assert "Traceback" not in result.stderr
    assert "ZeroDivisionError" in (tmp_path / "xladdin.log").read_text()


@pytest.mark.parametrize("command", [[], ["generate"]])
def test_help_loads_no_numba_or_pandas(command):
    arguments = [sys.executable, "-X", "importtime", "-m", "xladdin", *command, "--help"]
    done = subprocess.run(arguments, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numba", "pandas", "pyarrow", "scipy", "xlwings"}
