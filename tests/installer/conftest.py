"""One installation serves test_addin.py, and then test_installer.py, which ends by removing it."""

import pytest

from tests.installer.installed import build_setup, installed_under_wine


@pytest.fixture(scope="package")
def setup(tmp_path_factory):
    return build_setup(tmp_path_factory.mktemp("dist"))


@pytest.fixture(scope="package")
def installed(setup, tmp_path_factory):
    with installed_under_wine(setup, tmp_path_factory.mktemp("wine") / "prefix") as made:
        yield made
