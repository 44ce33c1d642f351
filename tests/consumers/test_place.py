"""Macros placed inside a real OpenROAD: by the Tcl package, by the script, and by the DEF."""

import json
import re
import tempfile
from pathlib import Path

import pytest
import yaml
from conftest import NAMES

LEFS = "--lef tech.lef --lef soc.lef"
LIBRARIES = "read_lef tech.lef\nread_lef soc.lef\n"
PACKAGE = "eval [exec marquetry tcl]\n"
ODD_NAMES = [r"a/b\[0\]", "a/b[0]", "c[1]", "d$1", "e{f", "g}", "[exit]"]
MACROS = """
foreach each [[ord::get_db_block] getInsts] {
    if {[$each isBlock]} {
        puts "= [$each getName] [join [$each getLocation]] [$each getOrient] [$each getPlacementStatus]"
    }
}
"""
# OpenROAD's own view of the pins: where each is, and whether that is on a track of its layer.
PINS = """
set block [ord::get_db_block]
foreach pin [$block getITerms] {
    if {![[$pin getInst] isBlock]} continue
    lassign [$pin getAvgXY] - x y
    set layer [[lindex [[lindex [[$pin getMTerm] getMPins] 0] getGeometry] 0] getTechLayer]
    set grid [$block findTrackGrid $layer]
    set isOn [expr {[$layer getDirection] eq "VERTICAL" ? $x in [$grid getGridX] : $y in [$grid getGridY]}]
    puts "pin $isOn"
}
"""


def macros(lines):
    rows = (line.split()[1:] for line in lines if line.startswith("= "))
    return {name: (int(x), int(y), NAMES[orient], status) for name, x, y, orient, status in rows}


def planned(path="p.json"):
    instances = json.loads(Path(path).read_text())["instances"]
    return {each["name"]: (each["x"], each["y"], each["orient"], "LOCKED") for each in instances}


def places(found):
    return {name: place[:3] for name, place in found.items()}


def design(components, side=200_000):
    head = f"VERSION 5.8 ; DESIGN a ; UNITS DISTANCE MICRONS 1000 ; DIEAREA ( 0 0 ) ( {side} {side} ) ; COMPONENTS 1 ; "
    Path("a.def").write_text(head + "".join(f"- {each} ;\n" for each in components) + "END COMPONENTS\nEND DESIGN\n")
    return "read_def a.def\n"


def attempt(command):
    """Tcl that runs a command which must fail, between two dumps of the design."""
    report = 'puts "! [lrange $errorCode 0 1] [string map {\\n { }} $message]"'
    return f"write_def before.def\nif {{[catch {{{command}}} message]}} {{{report}}}\nwrite_def after.def\n"


def refusal(lines):
    assert Path("before.def").read_text() == Path("after.def").read_text()
    (line,) = (line for line in lines if line.startswith("! "))
    return line


@pytest.fixture
def scratch(monkeypatch):
    """The folder for temporary files, whose name is awkward. It must be empty afterwards."""
    with tempfile.TemporaryDirectory(prefix="my [tmp] $x ") as folder:
        monkeypatch.setenv("TMPDIR", folder)
        yield
        assert not list(Path(folder).iterdir())


def test_the_example_flow(marquetry, openroad, scratch, monkeypatch):
    assert "openroad -exit openroad.tcl" in marquetry("example tcl --out first").stdout
    monkeypatch.chdir("first")
    lines = openroad(Path("openroad.tcl").read_text() + PINS)
    assert "marquetry placed 8 of the design's macros" in lines
    assert [line for line in lines if line.startswith("pin ")] == ["pin 1"] * 72
    checked = json.loads(marquetry(f"check {LEFS} --all soc-placed.def --json").stdout)
    assert (checked["instances"], checked["violations"]) == (208, [])


def test_the_script_the_def_and_the_plan_agree_and_pins_meet_tracks(marquetry, openroad, orient):
    turns = f"--orient ram={orient} --orient rom={orient}"
    marquetry(f"place {LEFS} --def soc.def --halo 1 {turns} --effort quick -o p.def -o p.tcl -o p.json")
    assert macros(openroad(f"{LIBRARIES}read_def soc.def\nsource p.tcl\n{MACROS}")) == planned()
    lines = openroad(f"{LIBRARIES}read_def p.def\n{MACROS}{PINS}")
    assert places(macros(lines)) == places(planned())
    metrics = json.loads(Path("p.json").read_text())["metrics"]
    assert lines.count("pin 0") == metrics["off_track"] and (lines.count("pin 0") == 0 or orient[-1] in "WE")


def test_the_design_in_memory_is_placed_as_its_file_would_be(marquetry, openroad, scratch):
    script = "write_def saved.def\nmarquetry::place_macros -halo 1 -min_channel 2 -o memory.json\n"
    lines = openroad(f"{LIBRARIES}read_def soc.def\n{PACKAGE}{script}{MACROS}")
    marquetry(f"place {LEFS} --def saved.def --halo 1 --min-channel 2 -o p.json")
    assert Path("memory.json").read_text() == Path("p.json").read_text()
    assert macros(lines) == planned()


def test_names_stay_text_and_fixed_macros_stay(marquetry, openroad, scratch):
    load = LIBRARIES + design([f"{name} rom" for name in ODD_NAMES] + ["held ram + FIXED ( -5000 0 ) E"])
    lines = openroad(f"{load}{PACKAGE}marquetry::place_macros -halo 2 -o p.json\n{MACROS}")
    assert macros(lines) == {**planned(), "held": (-5000, 0, "E", "FIRM")}
    assert len(planned()) == 8
    assert any(line.startswith("Warning from marquetry: of the fixed macros and pads, `held`") for line in lines)

    again = "marquetry::place_macros -halo 2 -unfix -o p.json\n"
    assert macros(openroad(f"{load}{PACKAGE}{again}{MACROS}")) == planned()
    assert planned()["held"][0] >= 0


def test_the_script_is_exact_on_a_32_mm_die(marquetry, openroad):
    cores = "--cores arm-cores.csv --count A15=10 --count A72=9 --count Mali=11 --fill A7"
    marquetry(f"pack {cores} --die 32000.0005x32000 --halo 0.0025 -o p.def -o p.lef -o p.json -o p.tcl")
    Path("a.def").write_text(re.sub(r"\+ FIXED \(.*?\) \w+", "", Path("p.def").read_text()))
    assert macros(openroad(f"read_lef p.lef\nread_def a.def\nsource p.tcl\n{MACROS}")) == planned()
    assert any(x > 2**25 and x % 4 for x, *_ in planned().values())


def test_a_packing_takes_the_instances_that_a_design_has(marquetry, openroad):
    marquetry(f"pack {LEFS} --die 200x200 --count ram=2 --count rom=1 -o p.json -o p.tcl")
    load = LIBRARIES + design(["first ram", "ram_0 ram", "small rom"])
    found, plan = macros(openroad(f"{load}source p.tcl\n{MACROS}")), planned()
    assert found == {"ram_0": plan["ram_0"], "first": plan["ram_1"], "small": plan["rom_0"]}
    lines = openroad(LIBRARIES + design(["first ram", "small rom"]) + attempt("source p.tcl"))
    assert "MARQUETRY DESIGN marquetry: the design has no instance `ram_1`" in refusal(lines)


@pytest.mark.parametrize(
    ("last", "cause"),
    [("other ram", "no instance `last`"), ("last rom", "`last` is a `rom`, and was placed as a `ram`")],
)
def test_a_script_for_another_design_moves_nothing(marquetry, openroad, last, cause):
    design(["first ram", "last ram"])
    marquetry(f"place {LEFS} --def a.def --halo 1 -o p.tcl")
    assert cause in refusal(openroad(LIBRARIES + design(["first ram", last]) + attempt("source p.tcl")))


def test_a_script_in_finer_units_or_for_another_size_moves_nothing(marquetry, openroad):
    load = LIBRARIES + design(["ram_0 ram"])
    for size, cause in [("24x16.0005", "the units do not match"), ("24x17", "`ram` has another size")]:
        marquetry(f"pack --core ram={size} --die 99x99 --count ram=1 --rotate none -o p.tcl")
        assert cause in refusal(openroad(load + attempt("source p.tcl")))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("-halo 20", r"MARQUETRY NOFIT .* need an area of 25348 um2, and 6006.3 um2 is there"),
        ("-halo -1", r"MARQUETRY INPUT .*-1 is below zero"),
        ("-halo {sram 1}", r"MARQUETRY INPUT .*there is no core `sram`"),
        ("-halo 1 -o missing/a.svg", r"MARQUETRY INPUT .*its folder does not exist"),
        ("-halo 1 -o a.yaml", r"MARQUETRY INPUT .*use marquetry::place"),
    ],
)
def test_a_failure_leaves_the_design_as_it_was(marquetry, openroad, scratch, options, cause):
    lines = openroad(f"{LIBRARIES}read_def soc.def\n{PACKAGE}" + attempt(f"marquetry::place_macros {options}"))
    assert re.search(cause, refusal(lines))


def test_no_design_is_loaded(marquetry, openroad):
    marquetry(f"pack {LEFS} --die 99x99 --count ram=1 -o p.tcl")
    for command in ["marquetry::place_macros -halo 2", "source p.tcl"]:
        lines = openroad(f"{PACKAGE}catch {{{command}}} message\nputs $errorCode:$message")
        assert lines[-1].startswith("MARQUETRY DESIGN:marquetry: no design is loaded")


def test_librelane_gets_the_same_from_yaml_and_json(marquetry):
    design([r"u\[0\] cpu", "no:#1 sram", "on sram + FIXED ( 5 10 ) FS"], side=1_000_000)
    inputs = "--lef tech.lef --lef cores.lef --gds cores.gds --def a.def --halo 1"
    marquetry(f"place {inputs} -o p.yaml -o p.librelane.json -o p.json")
    config = yaml.safe_load(Path("p.yaml").read_text())
    assert config == json.loads(Path("p.librelane.json").read_text())
    cpu, free, held = ({"location": [x / 1000, y / 1000], "orientation": turn} for x, y, turn, _ in planned().values())
    views = {view: [str(Path(f"cores.{view}").resolve())] for view in ["gds", "lef"]}
    instances = {"cpu": {"u[0]": cpu}, "sram": {"no:#1": free, "on": held}}
    assert config == {"MACROS": {core: {**views, "instances": own} for core, own in instances.items()}}


def test_librelane_gets_any_name_whole(marquetry):
    for name in ["a\u2028b", "a\x85b", "a\x7fb", "a\ufeffb", "µ\U0001f600", "x" * 1100]:
        Path("c.csv").write_text(f"name,width,height\n{name},1,1\n")
        marquetry("pack --cores c.csv --die 1x1 -o p.yaml")
        config = yaml.safe_load(Path("p.yaml").read_text())
        assert {key: list(macro["instances"]) for key, macro in config["MACROS"].items()} == {name: [f"{name}_0"]}
