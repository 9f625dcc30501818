"""Assembling the installer's folder, for the Python that it is given."""

import importlib.metadata
import zipfile

import pytest
from packaging.requirements import Requirement

from installer import runtime, stand_in
from tests.support.tools import require


def package_with(name, folder):
    with zipfile.ZipFile(folder / "python.zip", "w") as package:
        package.writestr(name, "")
        package.writestr("LICENSE.txt", "Python's licence")
    return folder / "python.zip"


def assert_whole(folder):
    """The wheels suit this Python and each other, and each has its notice."""
    site = folder / "Lib/site-packages"
    (paths,) = folder.glob("python3*._pth")
    minor = paths.stem.removeprefix("python3")
    assert paths.read_text().startswith(f"python3{minor}.zip\n")
    assert {path.suffixes[0] for path in site.rglob("*.cp3*.pyd")} == {f".cp3{minor}-win_amd64"}
    packages = list(importlib.metadata.distributions(path=[str(site)]))
    versions = {each.name.lower().replace("_", "-"): each.version for each in packages}
    windows = {"sys_platform": "win32", "platform_system": "Windows", "os_name": "nt", "extra": ""}
    windows |= {"python_version": f"3.{minor}", "python_full_version": f"3.{minor}.0"}
    notices = (folder / "NOTICES.txt").read_text("utf-8")
    for package in packages:
        assert f" {package.name} {package.version} " in notices
        for need in map(Requirement, package.requires or ()):
            if not need.marker or need.marker.evaluate(windows):
                assert versions[need.name.lower().replace("_", "-")] in need.specifier
    assert not list(site.glob("xlwings/pro")) + list(site.glob("xlwings/xlwingslib*"))


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("python310._pth", r"is Python 3\.10, and wheels are pinned for 3\.11 and 3\.14"),
        ("python314t._pth", "is not an embeddable package"),
        ("python.exe", "is not an embeddable package"),
    ],
)
def test_a_python_with_no_wheels_is_refused(tmp_path, name, words):
    with pytest.raises(SystemExit, match=words):
        runtime.assemble(package_with(name, tmp_path), tmp_path / "runtime", tmp_path)


@pytest.mark.slow
def test_the_wheels_of_the_python_that_is_not_run_under_wine(tmp_path):
    runtime.assemble(package_with("python311._pth", tmp_path), tmp_path / "runtime", tmp_path)
    assert_whole(tmp_path / "runtime")


@pytest.mark.slow
def test_a_package_of_the_stand_in_with_another_digest_is_refused(tmp_path, monkeypatch):
    require("micromamba")
    package = stand_in._PINS.read_text().splitlines()[1].split()[0]
    (pins := tmp_path / "pins.txt").write_text(f"{package} {'0' * 64}")
    monkeypatch.setattr(stand_in, "_PINS", pins)
    with pytest.raises(SystemExit, match="does not have the digest"):
        stand_in.embeddable(tmp_path)
