"""The command line: arguments in, a job called, a summary out.

Commands import their jobs when they run, so that --help loads no numba.
"""

import gc
import io
import os
import re
import sys
from typing import Any

from xladdin.cli.interrupts import ending_plainly


def __getattr__(name: str) -> Any:
    """`app` has every command. It is made when asked for, as `main` needs only one of them."""
    if name != "app":
        raise AttributeError(f"module 'xladdin.cli' has no attribute {name!r}")
    from xladdin.cli.application import application

    return application()


def _as_a_shell_gives(argument: str) -> str:
    """On Windows, a command may be given `~\\results` or `%TEMP%` just as it was typed."""
    if re.match(r"~($|[\\/])", argument):
        argument = os.path.expanduser("~") + argument[1:]  # noqa: PTH111
    return re.sub(r"%(\w+)%", lambda found: os.environ.get(found[1], found[0]), argument)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A Windows console may be unable to show a folder's name. That is no reason to fail.
            stream.reconfigure(errors="replace")
    # Importing numba makes so many objects that looking through them for garbage, as they are
    # made and again at the exit, would take a third of a short run.
    gc.set_threshold(100_000, 20, 100)
    with ending_plainly():
        from xladdin.cli.application import application

        if sys.platform == "win32":
            sys.argv[1:] = map(_as_a_shell_gives, sys.argv[1:])
        try:
            # Typer would take inforce[1].csv for a pattern, and read inforce1.csv instead.
            application(*sys.argv[1:2])(prog_name="xladdin", windows_expand_args=False)
        finally:
            gc.freeze()
