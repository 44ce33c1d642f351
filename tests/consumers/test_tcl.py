"""The Tcl package passes its own tests under both versions of Tcl."""

import re
import subprocess

import pytest
from conftest import ROOT


@pytest.mark.parametrize("version", ["8.5", "8.6"])
@pytest.mark.parametrize("tests", ["package", "vivado"])
def test_package(marquetry, version, tests):
    shell = ROOT / f"target/tools/bin/tclsh{version}"
    assert subprocess.check_output([shell], input="puts $tcl_version", text=True).strip() == version
    done = subprocess.run([shell, ROOT / f"tcl/tests/{tests}.test"], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    assert re.search(r"Total\s+([1-9]\d*)\s+Passed\s+\1\s+Skipped\s+0", done.stdout), done.stdout
