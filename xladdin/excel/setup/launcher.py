"""What Excel starts. `xladdin install` copies this file beside the settings.

It needs only the standard library, so that it can log why xladdin itself will not load.
Its arguments are the log, a module to run, and that module's own.
"""

import os
import sys


def main(log: str, module: str, *arguments: str) -> None:
    try:
        # VBA reads it in the system's own encoding. It stays open for as long as Python runs.
        sys.stderr = open(log, "w", 1, "locale", "replace")  # noqa: PTH123, SIM115
    except OSError as error:
        print(f"There will be no log: {error}")
    # Excel's current folder is a user's, which Windows would not let them move or delete.
    os.chdir(os.path.dirname(sys.executable))  # noqa: PTH120

    import faulthandler
    import runpy

    if sys.stderr:
        faulthandler.enable()
    sys.argv = [module, *arguments]
    runpy.run_module(module, run_name="__main__", alter_sys=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
