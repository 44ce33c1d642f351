"""OpenROAD reads the DEF, and finds each instance where the plan has it."""

import json
from pathlib import Path

from conftest import NAMES

LEFS = "--lef tech.lef --lef cores.lef"
LOAD = "read_lef tech.lef\nread_lef cores.lef\nread_def p.def\n"
LIST = """
foreach each [[ord::get_db_block] getInsts] {
    set box [$each getBBox]
    puts "= [$each getName] [[$each getMaster] getName] [$each getOrient] [$each getPlacementStatus]\
        [$box xMin] [$box yMin] [$box getDX] [$box getDY]"
}
"""


def assert_is_the_plan(lines):
    found = []
    for _, name, core, orient, status, *box in (line.split() for line in lines if line.startswith("= ")):
        assert status == "FIRM"
        placed = dict(zip(["x", "y", "width", "height"], map(int, box), strict=True))
        found.append({"name": name, "core": core, "orient": NAMES[orient], **placed})
    assert found and found == json.loads(Path("p.json").read_text())["instances"]


def test_every_orientation(marquetry, openroad, orient):
    counts = " ".join(f"--count {core}=3 --orient {core}={orient}" for core in ["cpu", "gpu", "dsp"])
    marquetry(f"pack {LEFS} --die 2x2mm --halo 2 {counts} --fill sram -o p.def -o p.json")
    assert_is_the_plan(openroad(LOAD + LIST))


def test_a_32_mm_die_of_bare_sizes_is_exact(marquetry, openroad):
    cores = "--cores arm-cores.csv --count A15=10 --count A72=9 --count Mali=11 --fill A7"
    marquetry(f"pack {cores} --die 32000.0005x32000 --halo 0.0025 -o p.def -o p.lef -o p.json")
    assert_is_the_plan(openroad("read_lef p.lef\nread_def p.def\n" + LIST))


def test_a_product_of_a_family(marquetry, openroad):
    Path("family.toml").write_text(Path("family.toml").read_text().replace('"desktop"', '"p"'))
    marquetry(f"family family.toml {LEFS} --halo 5 --effort quick -o {{product}}.def -o {{product}}.json -o own.lef")
    die = 'set die [[ord::get_db_block] getDieArea]\nputs "die [$die xMin] [$die yMin] [$die dx] [$die dy]"\n'
    lines = openroad(LOAD.replace("read_def", "read_lef own.lef\nread_def") + LIST + die)
    assert_is_the_plan(lines)
    assert "die 0 0 {width} {height}".format(**json.loads(Path("p.json").read_text())["die"]) in lines


def test_a_layer_of_a_mesh(marquetry, openroad):
    outputs = " ".join(f"-o {{layer}}.{extension}" for extension in ["def", "json", "lef"])
    marquetry(f"noc size tiles.csv tiles.csv {LEFS} --halo 5 --tsv-area 9000 --rotate mixed {outputs}")
    Path("1.json").rename("p.json")
    assert_is_the_plan(openroad(LOAD.replace("read_def p", "read_lef 1.lef\nread_def 1") + LIST))


def test_check_reads_what_openroad_writes(marquetry, openroad):
    marquetry(f"pack {LEFS} --die 1x1mm --halo 5 --count cpu=2 --fill sram -o p.def")
    move = """
        set moved [[ord::get_db_block] findInst sram_0]
        puts "halo [[$moved getHalo] xMax]"
        $moved setPlacementStatus PLACED
        $moved setLocation 10005 0
    """
    assert "halo 5000" in openroad(f"{LOAD}write_def same.def\n{move}\nwrite_def moved.def")
    marquetry(f"check {LEFS} --halo 5 --contiguous yes same.def")
    assert "overlap: `sram_0` at (10.005, 0)" in marquetry(f"check {LEFS} moved.def", status=1).stdout


def test_a_real_die_goes_through_openroad_and_back(marquetry, openroad):
    die = "--outline 0,0,1600,0,1600,700,900,700,900,1400,0,1400 --keep-out 100,900,200x150"
    marquetry(f"pack {LEFS} {die} --count cpu=2 --count gpu=1 -o p.def -o p.json")
    blockages = """
        foreach each [[ord::get_db_block] getBlockages] { puts "blocked [[$each getBBox] xMin] [[$each getBBox] yMax]" }
        write_def again.def
    """
    lines = openroad(LOAD + LIST + blockages)
    assert_is_the_plan(lines)
    assert "blocked 100000 1050000" in lines
    marquetry(f"pack {LEFS} --def again.def --fill sram --effort quick -o q.json")
    first, second = (json.loads(Path(name).read_text()) for name in ["p.json", "q.json"])
    assert (second["outline"], second["keep_outs"]) == (first["outline"], first["keep_outs"])
    assert second["instances"][:3] == [{**each, "fixed": True} for each in first["instances"]]
