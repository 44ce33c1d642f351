"""The steps that OpenROAD runs after placing macros, on a dozen memories and real gates, and what they are told."""

import itertools
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from conftest import ROOT

# The first three blocks of Tcl in the manual are one flow.
LOAD, PLACE, STEPS = re.findall(r"```tcl\n(.*?)```", (ROOT / "docs/openroad.md").read_text(), re.DOTALL)[:3]
PACKAGE = "eval [exec marquetry tcl]\n"
POWER_GRID = STEPS[: STEPS.index("global_placement")]
CONNECTED = "foreach net {VDD VSS} {check_power_grid -net $net -floorplanning}\n"
QUICK = "marquetry::place_macros -effort quick"
MEMORY = r"banks\[0\].memory"


@pytest.fixture(scope="session")
def synthesized(tmp_path_factory):
    folder = tmp_path_factory.mktemp("flow")
    subprocess.run([sys.executable, ROOT / "fixtures/flow/make.py", folder], check=True)
    return folder


@pytest.fixture
def flow(marquetry, synthesized):
    """Runs Tcl after loading the design, and gives the log. An error fails the test."""
    shutil.copytree(synthesized, ".", dirs_exist_ok=True)

    def run(script, load=LOAD, may_fail=False):
        Path("script.tcl").write_text(load + script)
        program = os.environ.get("OPENROAD", ROOT / "target/tools/bin/openroad")
        done = subprocess.run([program, "-exit", "script.tcl"], capture_output=True, text=True, timeout=300)
        assert may_fail or (done.returncode == 0 and "[ERROR" not in done.stdout), done.stdout[-3000:] + done.stderr
        return done.stdout

    return run


def section(path, title):
    return re.search(rf"^{title} .*?^END {title}", Path(path).read_text(), re.DOTALL | re.MULTILINE)[0]


def rows(path):
    return sorted(line.split()[2:] for line in Path(path).read_text().splitlines() if line.startswith("ROW"))


def plan(path):
    return json.loads(Path(path).read_text())


def test_the_flow_of_the_manual_ends_with_every_rail_connected(marquetry, flow):
    log = flow(PLACE + STEPS + "write_def routed.def\nwrite_guides routed.guide\n")
    assert re.search(r"marquetry weights \d+ nets by their slack\nmarquetry placed 12 of", log)
    assert log.count("PSM-0040") == 2 and "out[15]" in Path("routed.guide").read_text()
    violations = json.loads(marquetry("check --lef process.lef routed.def --json").stdout)["violations"]
    assert [each for each in violations if each["severity"] == "error"] == []


def test_a_gap_that_stops_pdngen_is_reported_and_then_removed(marquetry, flow):
    """The first memory stands 3.2 um from the edge, which leaves a stub of 1.2 um."""
    wish = f"-wish {{{MEMORY} -region {{11.2 60 47.2 93}}}}"
    placing = f"{PACKAGE}{QUICK} -halo 2 {wish} -o p.def -o p.json\n"
    assert flow(placing + POWER_GRID + CONNECTED).count("PSM-0040") == 2
    assert plan("p.json")["metrics"]["stubs"] > 0

    assert flow(POWER_GRID + CONNECTED, load="read_lef process.lef\nread_def p.def\n").count("PSM-0040") == 2

    flow(f"{PACKAGE}{QUICK} -halo 2 {wish} -keep_rows -o kept.def\n")
    assert "warning: row-stub: `banks" in marquetry("check --lef process.lef kept.def").stdout
    log = flow(POWER_GRID + CONNECTED, load="read_lef process.lef\nread_def kept.def\n", may_fail=True)
    assert "PDN-0179" in log or "PSM-0069" in log


def test_a_second_call_leaves_what_a_first_one_would(flow):
    last = f"{QUICK} -no_timing -halo 1 -unfix -wish {{banks* -columns 4 -region {{30 30 190 170}}}}"
    flow(f"{PACKAGE}{QUICK} -halo {{5 3}}\nwrite_def first.def\n{last} -o twice.def\nwrite_def host.def\n")
    assert rows("first.def") != rows("floorplan.def") and rows("host.def") == rows("twice.def")
    places = section("host.def", "COMPONENTS")
    Path("fixed.def").write_text(Path("floorplan.def").read_text().replace("END DESIGN", f"{places}\nEND DESIGN"))
    flow(f"{PACKAGE}{QUICK} -halo 1\nwrite_def once.def\n", load="read_lef process.lef\nread_def fixed.def\n")
    assert rows("once.def") == rows("host.def")
    strips = [sorted(section(name, "BLOCKAGES").splitlines()) for name in ["once.def", "host.def"]]
    assert strips[0] == strips[1] and len(strips[0]) == 2 + 4 * 12


def test_the_command_line_places_alike_with_the_weights_in_a_file(marquetry, flow):
    load = LOAD.replace("set_io_pin_constraint", "#")
    script = f"{PACKAGE}write_def a.def\nmarquetry::write_net_weights w.csv\n{QUICK} -o timed.json\n"
    flow(script, load=load)
    flow(f"{PACKAGE}{QUICK} -no_timing -o plain.json\n", load=load)
    marquetry("place --lef process.lef --def a.def --net-weights w.csv --effort quick -o file.tcl -o file.json")
    assert plan("file.json")["instances"] == plan("timed.json")["instances"] != plan("plain.json")["instances"]
    weights = dict(line.rsplit(",", 1) for line in Path("w.csv").read_text().splitlines()[1:])
    assert '"clk"' not in weights and max(map(float, weights.values())) == 6


def test_flow_scripts_need_one_file_and_then_skip_their_placer(marquetry, flow, monkeypatch):
    marquetry("tcl --install package")
    Path("pdn.tcl").write_text(POWER_GRID[POWER_GRID.index("add_global") :].replace("pdngen", "puts done"))
    Path("tap.tcl").write_text("tapcell -tapcell_master $::env(TAP) -halo_width_x 3 -halo_width_y 1")
    settings = {"MACRO_PLACE_HALO": "4 2.5", "PDN_TCL": "pdn.tcl", "TAPCELL_TCL": "tap.tcl", "TAP": "tap"}
    settings |= {"MACRO_PLACEMENT_TCL": "package/marquetry/place_macros.tcl"}
    for name, value in (settings | {"MARQUETRY_OPTIONS": "-effort quick -o p.json"}).items():
        monkeypatch.setenv(name, value)
    # As in the flow, the constraints on pins come with the database.
    flow("exclude_io_pin_region -region top:*\nwrite_db floorplan.odb\n")
    rules = 'puts "rules [join [marquetry::internal::hostRules [ord::get_db_block] {}] |]"\n'
    # With that halo, the flow's placer would stop with MPL-0006.
    script = f"source $env(MACRO_PLACEMENT_TCL)\nrtl_macro_placer -halo_width 90\n{rules}source tap.tcl\n"
    log = flow(script + f"source pdn.tcl\npdngen\n{CONNECTED}", load="read_db floorplan.odb\n")
    assert "rtl_macro_placer is skipped" in log and log.count("PSM-0040") == 2
    assert plan("p.json")["instances"][0]["own_halo"] == [4000, 2500, 4000, 2500]
    confined, excluded, *flags = re.search("rules (.*)", log)[1].replace("0000000", "0").split("|")
    assert "in[15]" in confined and "out[" not in confined and confined.endswith("pin_region=0.0,0.0,0.0,195.2000000")
    assert excluded == "--wish=* pin_avoid=0.0,195.2000000,216.0,195.2000000"
    straps = ["--straps=m4 pitch=40 width=0.48 offset=4", "--straps=m7 pitch=24 width=1.2 offset=4"]
    assert flags == ["--halo=4x2.5", "--row-halo=3x1", *straps]


def test_a_mirrored_pin_counts_at_the_opposite_edge(flow):
    script = "set_io_pin_constraint -mirrored_pins {in[3] out[3]}\n" + PACKAGE
    log = flow(script + "puts [join [marquetry::internal::hostRules [ord::get_db_block] {}] \\n]\n")
    assert re.search(r"out\[3\] pin_region=216\.0+,0\.0+,216\.0+,195\.20*$", log, re.MULTILINE), log[-600:]


def test_guides_and_halos_of_the_host_are_obeyed_and_given_back(flow):
    """The OpenROAD of the tests has no set_macro_halo, so a procedure with its arguments stands in."""
    script = 'proc set_macro_halo {args} {puts "halo [join $args]"}\n' + PACKAGE
    script += f"set_macro_halo -macro_name {{{MEMORY}}} -halo {{7 1}}\n"
    script += f"set_macro_guidance_region -macro_name {{{MEMORY}}} -region {{150 130 200 180}}\n"
    log = flow(script + f"{PACKAGE}{QUICK} -halo 2 -o p.json\n")
    (memory,) = (each for each in plan("p.json")["instances"] if each["name"] == MEMORY)
    assert 150_000 <= memory["x"] <= 164_000 and 130_000 <= memory["y"] <= 148_000
    assert log.count("-halo 7.0 1.0 7.0 1.0") == 1 and log.count("-halo 2.0 2.0 2.0 2.0") == 11


def test_blockages_move_in_the_host_as_in_the_def(marquetry, flow):
    shapes = [
        "PLACEMENT + PARTIAL 40.0 + COMPONENT u RECT ( 20000 30000 ) ( 25000 70000 )",
        "LAYER m5 + COMPONENT u + SPACING 300 RECT ( 21000 31000 ) ( 23000 34000 )",
    ]
    own = "BLOCKAGES 2 ;\n" + "".join(f"- {shape} ;\n" for shape in shapes) + "END BLOCKAGES\n"
    body = f"COMPONENTS 1 ;\n- u sram + FIXED ( 20000 30000 ) W ;\nEND COMPONENTS\n{own}END DESIGN"
    Path("a.def").write_text(Path("floorplan.def").read_text().replace("END DESIGN", body))
    placing = f"{QUICK} -unfix -halo 0 -orient sram=FN -wish {{u -region {{100 100 140 140}}}} -o p.def"
    flow(f"{PACKAGE}{placing}\nwrite_def host.def\n", load="read_lef process.lef\nread_def a.def\n")
    host, written = (sorted(section(name, "BLOCKAGES").splitlines()) for name in ["host.def", "p.def"])
    assert host == written and "( 20000 30000 )" not in "".join(host)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("( 216000 195200 )", "( 216000 190000 )", "its die had the corners"),
        ("", "", None),
        ("8000 8000 N DO 1000", "8000 8000 N DO 900", "it had other rows"),
        ("- u sram ;", "- u sram ; - v sram ;", "it had 1 macros, and this one has 2"),
    ],
)
def test_a_saved_script_is_for_its_own_design(marquetry, flow, old, new, cause):
    design = (
        Path("floorplan.def").read_text().replace("END DESIGN", "COMPONENTS 1 ; - u sram ; END COMPONENTS\nEND DESIGN")
    )
    Path("a.def").write_text(design)
    marquetry("place --lef process.lef --def a.def --halo 3 -o p.tcl")
    Path("a.def").write_text(design.replace(old, new))
    script = 'write_def 0.def\nforeach run {1 2} {catch {source p.tcl} cause; puts "! $cause"; write_def $run.def}\n'
    log = flow(script, load="read_lef process.lef\nread_def a.def\n")
    before, once, twice = (sorted(Path(f"{run}.def").read_text().splitlines()) for run in range(3))
    assert once == twice and (before == once) == bool(cause)
    assert log.count(f"written for another design: {cause or ''}") == 2 * bool(cause)


def test_librelane_gets_its_own_configuration_with_the_placement(marquetry, flow):
    flow("write_def a.def\n")
    Path("design").mkdir()
    own = {"gds": ["dir::sram.gds"], "lib": {"*": ["dir::sram.lib"]}, "instances": {"banks[0].memory": None}}
    config = {"DESIGN_NAME": "on", "FP_MACRO_VERTICAL_HALO": 1.5, "FP_TAP_HORIZONTAL_HALO": 3, "MACROS": {"sram": own}}
    Path("design/c.json").write_text(json.dumps(config | {"FP_OBSTRUCTIONS": [[0, 0, 1, 1]]}))
    outputs = "-o design/p.yaml -o design/p.librelane.json -o p.json"
    marquetry(f"place --lef process.lef --def a.def --effort quick --librelane design/c.json {outputs}")
    merged = yaml.safe_load(Path("design/p.yaml").read_text())
    assert merged == plan("design/p.librelane.json")
    first, *stubs = merged.pop("FP_OBSTRUCTIONS")
    assert first == [0, 0, 1, 1] and len(stubs) >= plan("p.json")["metrics"]["stubs"] > 0
    instances = plan("p.json")["instances"]
    own["lef"] = ["dir::../process.lef"]
    own["instances"] = {
        each["name"].replace("\\", ""): {
            "location": [each["x"] / 1000, each["y"] / 1000],
            "orientation": each["orient"],
        }
        for each in instances
    }
    assert merged == config | {"meta": {"version": 1}} and instances[0]["own_halo"] == [3000, 1500, 3000, 1500]


def test_a_def_from_pack_takes_the_power_grid_the_cells_and_the_router(marquetry, flow):
    # The netlist names its memories as `pack` does.
    numbers = itertools.count()
    Path("gates.v").write_text(
        re.sub(r"sram \\\S+", lambda _: f"sram sram_{next(numbers)}", Path("gates.v").read_text())
    )
    line = "pack --lef process.lef --count sram=12 --halo 2 --logic 12000 -o floorplan.def -o chip.json"
    advice = re.search(r"--margin \S+ --row-margin \S+", marquetry(f"{line} --margin 0").stderr)
    assert marquetry(f"{line} {advice[0]}").stderr == ""
    advised = Path("floorplan.def").read_text()
    assert "cores keep 10.4 um from the edge" in marquetry(f"{line} --die 260x240").stderr
    assert marquetry(line).stderr == "" and Path("floorplan.def").read_text() == advised
    log = flow(STEPS + "write_def routed.def\nwrite_guides routed.guide\n")
    assert log.count("PSM-0040") == 2 and "[WARNING GRT" not in log and "out[15]" in Path("routed.guide").read_text()
    placed = marquetry("check --lef process.lef routed.def --json").stdout
    assert json.loads(placed)["violations"] == []
    for each in plan("chip.json")["instances"]:
        assert re.search(
            rf"- {each['name']} sram .*\( {each['x']} {each['y']} \) N", section("routed.def", "COMPONENTS")
        )
