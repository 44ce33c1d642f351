"""The program under test, run in a scratch folder with a copy of the fixtures."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
# The DEF name of each of OpenROAD's orientations.
NAMES = {"R0": "N", "R90": "W", "R180": "S", "R270": "E", "MY": "FN", "MXR90": "FW", "MX": "FS", "MYR90": "FE"}


@pytest.fixture
def marquetry(tmp_path, monkeypatch):
    """Runs a command line, which must end with `status`, and gives its result."""
    program = Path(os.environ.get("MARQUETRY", ROOT / "target/debug/marquetry")).resolve()
    shutil.copytree(ROOT / "fixtures", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MARQUETRY", str(program))
    monkeypatch.setenv("PATH", str(program.parent), prepend=os.pathsep)

    def run(line, status=0):
        done = subprocess.run([program, *line.split()], capture_output=True, text=True, check=False)
        assert done.returncode == status, done.stdout + done.stderr
        return done

    return run


@pytest.fixture
def openroad(marquetry):
    """Runs Tcl in the same folder, and gives the lines printed. Any warning or error fails the test."""
    program = os.environ.get("OPENROAD", ROOT / "target/tools/bin/openroad")

    def run(script):
        Path("script.tcl").write_text(script)
        command = [program, "-no_init", "-no_splash", "-exit", "script.tcl"]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        output = done.stdout + done.stderr
        assert done.returncode == 0 and "[WARNING" not in output and "[ERROR" not in output, output
        return done.stdout.splitlines()

    return run


@pytest.fixture(params=["N", "W", "S", "E", "FN", "FW", "FS", "FE"])
def orient(request):
    return request.param
