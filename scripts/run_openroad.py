"""Runs a Tcl file in the OpenROAD of the PyPI wheel, which is a Python extension with no program of its own.

Usage: run_openroad.py WHEEL_FOLDER [OpenROAD's flags, which are ignored] SCRIPT
"""

import importlib
import os
import sys
from pathlib import Path


def main(wheel: Path, script: str) -> None:
    """Ends the process with 0, or with 1 after a Tcl error."""
    sys.path.insert(0, str(wheel))
    os.environ.update(TCL_LIBRARY=str(wheel / "library"), SCRIPT_TO_RUN=script)
    openroad = importlib.import_module("openroad")
    technology = openroad.Tech()
    openroad.Design(technology).evalTclString(
        "set failed [catch {source $env(SCRIPT_TO_RUN)} cause]; if {$failed} {puts stderr $cause}; exit $failed"
    )
    sys.exit("OpenROAD did not run the script")


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[-1])
