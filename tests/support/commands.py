"""Running the command line."""

import json

from typer.testing import CliRunner

from xladdin.cli import app


def xladdin_cli(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def summary_of(*arguments):
    result = xladdin_cli(*arguments, "--json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def refusal_of(*arguments):
    result = xladdin_cli(*arguments)
    assert (result.exit_code, result.stdout) == (2, ""), result.output
    assert "Traceback" not in result.stderr
    return result.stderr


def contents(folder):
    """Everything under a folder, hidden files too."""
    return {
        str(path.relative_to(folder)): path.is_file() and path.read_bytes()
        for path in folder.rglob("*")
    }
