"""nextpnr keeps every cell of a module in the region that we give it."""

import json
import subprocess
from pathlib import Path

import pytest

REPORT = """
import json
places = {key: ctx.getBelLocation(cell.bel) for key, cell in ctx.cells}
bels = [(ctx.getBelType(bel), ctx.getBelLocation(bel)) for bel in ctx.getBels()]
with open("placed.json", "w") as file:
    json.dump({"cells": {key: [at.x, at.y] for key, at in places.items()},
               "bels": [[kind, at.x, at.y] for kind, at in bels]}, file)
"""


@pytest.fixture
def nextpnr(marquetry):
    """Places and routes the fixture with these further arguments, and gives where its cells and all bels are."""
    subprocess.run(["yosys", "-q", "-p", "synth_ice40 -noflatten -top top -json top.json", "ice40/top.v"], check=True)
    Path("report.py").write_text(REPORT)

    def run(*arguments):
        command = ["nextpnr-ice40", "--hx8k", "--package", "ct256", "--json", "top.json", "--post-route", "report.py"]
        done = subprocess.run([*command, "-q", *arguments], capture_output=True, text=True, check=False, timeout=60)
        return json.loads(Path("placed.json").read_text()) if done.returncode == 0 else done.stdout + done.stderr

    return run


def strays(regions, placed):
    """How many cells the regions' modules have, and how many of those lie outside."""

    def is_inside(region, x, y):
        return any(0 <= x - box["x"] < box["width"] and 0 <= y - box["y"] < box["height"] for box in region["pieces"])

    cells = [
        (each, at) for each in regions for key, at in placed["cells"].items() if key.startswith(each["cell"] + ".")
    ]
    return len(cells), sum(not is_inside(region, *at) for region, at in cells)


# The keep-outs leave a corridor that turns a corner.
@pytest.mark.parametrize(
    ("keep_outs", "most_pieces"), [("", 1), ("0,0,34x21 0,0,8x34 0,23,10x11 12,0,18x34 0,26,34x8", 2)]
)
def test_every_cell_lands_in_its_region(marquetry, nextpnr, keep_outs, most_pieces):
    flags = " ".join(f"--keep-out {area}" for area in keep_outs.split())
    answer = marquetry(f"pblock --device hx8k ice40/design.toml -o regions.py --json {flags}")
    regions = json.loads(answer.stdout)["regions"]
    assert max(len(region["pieces"]) for region in regions) == most_pieces
    cells, outside = strays(regions, nextpnr("--pre-place", "regions.py", "--pre-route", "regions.py"))
    assert cells > 75 and outside == 0
    assert strays(regions, nextpnr())[1] > 40
    assert "outside the region of ticks" in nextpnr("--pre-route", "regions.py")


def test_a_misspelt_cell_stops_the_run_and_stays_a_name(marquetry, nextpnr):
    Path("odd.toml").write_text("""[[partition]]\nname = 'a"b\\'\ncell = '"+exit(0)+"µ'\nmodule = [{ lut = 8 }]\n""")
    marquetry("pblock --device hx8k odd.toml -o regions.py")
    assert """the name of no cell starts with '"+exit(0)+"\\xb5.'""" in nextpnr("--pre-place", "regions.py")


def test_a_carry_chain_that_is_too_high_is_named(marquetry, nextpnr):
    Path("low.toml").write_text('[[partition]]\nname = "ticks"\nmodule = [{ lut = 32 }]\n')
    marquetry("pblock --device hx8k low.toml --keep-out 0,3,34x31 -o regions.py")
    assert "give it min_rows = 3" in nextpnr("--pre-place", "regions.py")


def test_the_built_in_part_is_nextpnrs(marquetry, nextpnr):
    device = json.loads(marquetry("device show ice40hx8k --json").stdout)
    rows = [line["letters"] for line in reversed(device["map"]) for _ in range(line["rows"])]
    letters = {kind["kind"]: kind["letter"] for kind in device["kinds"]}
    bels = nextpnr()["bels"]
    for kind, resource, bel in [("logic", "lut", "ICESTORM_LC"), ("bram", "bram", "ICESTORM_RAM")]:
        found = [rows[y][x] for name, x, y in bels if name == bel]
        assert found == [letters[kind]] * device["totals"][resource]
