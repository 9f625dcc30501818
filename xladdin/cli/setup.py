"""The commands install, uninstall and doctor."""

from typing import Annotated

import typer

from xladdin.cli.console import REFUSED, report, running
from xladdin.cli.options import Json


def install(
    compile_engine: Annotated[
        bool, typer.Option("--compile/--no-compile", help="Compile now, and not at first use.")
    ] = True,
    as_json: Json = False,
) -> None:
    """Put the add-in in Excel, served by this Python."""
    with running():
        from xladdin.excel.setup.places import require_places

        places = require_places()
        from xladdin.excel.setup import registration

        registration.install(places, compile_engine)
    lines = {"Add-in": str(places.addin), "Settings": str(places.conf), "Next": "Start Excel."}
    report({"addin": lines["Add-in"], "settings": lines["Settings"]}, lines, as_json)


def uninstall(as_json: Json = False) -> None:
    """Take the add-in out of Excel. Your workbooks and results stay."""
    with running():
        from xladdin.excel.setup.places import require_places

        places = require_places()
        from xladdin.excel.setup import registration

        removed = registration.uninstall(places)
    kept = {"Kept": f"The add-in is served by another Python, which {places.conf} names."}
    report({"removed": removed}, {"Removed": str(places.addin)} if removed else kept, as_json)


def doctor(as_json: Json = False) -> None:
    """Check this installation, and say how to mend each fault."""
    with running():
        from xladdin.excel.setup.doctor import examine

        findings = list(examine())
    healthy = not any(finding.cure for finding in findings)
    lines = {
        check: f"FAULT  {found} {cure}" if cure else f"ok     {found}"
        for check, found, cure in findings
    }
    report({"healthy": healthy, "checks": [each._asdict() for each in findings]}, lines, as_json)
    raise typer.Exit(0 if healthy else REFUSED)
