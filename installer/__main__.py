"""Build the Windows installer. It needs makensis."""

import argparse
import shutil
import subprocess
import tempfile
from pathlib import Path

from installer import runtime, stand_in
from xladdin.core.version import VERSION


def main() -> None:
    parser = argparse.ArgumentParser("python -m installer", description=__doc__)
    source = parser.add_mutually_exclusive_group(required=True)
    wanted = f"python.org's embeddable {' or '.join(runtime.versions())}"
    source.add_argument("--python", type=Path, metavar="ZIP", help=wanted)
    source.add_argument("--for-tests", action="store_true", help="use a stand-in; never release it")
    parser.add_argument("--out", type=Path, default=Path("dist"), metavar="DIR")
    asked = parser.parse_args()
    if not shutil.which("makensis"):
        parser.error("makensis is not installed. It is part of NSIS.")
    if asked.for_tests and not shutil.which("micromamba"):
        parser.error("micromamba is not installed. It fetches the Python for tests.")
    asked.out.mkdir(parents=True, exist_ok=True)
    setup = asked.out.absolute() / f"xladdin-{VERSION}-{'setup' if asked.python else 'test'}.exe"
    with tempfile.TemporaryDirectory() as work:
        folder = Path(work, "runtime")
        python = asked.python or stand_in.embeddable(Path(work))
        command = runtime.assemble(python, folder, Path(work))
        kilobytes = sum(path.stat().st_size for path in folder.rglob("*")) // 1024
        values = {"VERSION": VERSION, "RUNTIME": folder, "SETUP": setup, "KILOBYTES": kilobytes}
        values |= {"LAUNCHER": command.path, "SHEBANG_AT": command.shebang_at}
        defines = [f"-D{name}={value}" for name, value in values.items()]
        script = Path(__file__).with_name("xladdin.nsi")
        subprocess.run(["makensis", "-V2", "-WX", *defines, script], check=True)
    print(
        f"Made {setup}: {setup.stat().st_size / 1e6:.0f} MB, of {kilobytes / 1e3:.0f} MB of files"
    )


if __name__ == "__main__":
    main()
