"""The saved files that Marquetry does not read itself open in the tools that they are for."""

import ast
from xml.etree import ElementTree

import klayout.db
import yaml
from conftest import ROOT

SAVED = ROOT / "tests/saved"


def test_saved_files_open():
    instances = yaml.safe_load((SAVED / "plan.json").read_text())["instances"]
    layout = klayout.db.Layout()
    layout.read(str(SAVED / "plan.gds"))
    assert layout.top_cell().child_instances() == len(instances)
    lane = yaml.safe_load((SAVED / "plan.yaml").read_text())
    assert lane == yaml.safe_load((SAVED / "plan.librelane.json").read_text())
    assert sum(len(macro["instances"]) for macro in lane["MACROS"].values()) == len(instances)
    assert ElementTree.parse(SAVED / "plan.svg").getroot().tag.endswith("svg")
    assert ElementTree.parse(SAVED / "regions.xml").findall(".//partition")
    assert ast.parse((SAVED / "regions.py").read_text()).body


def test_the_saved_script_places_the_saved_design(openroad):
    lines = openroad(f"""
        read_lef {SAVED}/plan.lef
        read_def {SAVED}/plan.def
        set instances [[ord::get_db_block] getInsts]
        set before [lmap instance $instances {{$instance getLocation}}]
        foreach instance $instances {{$instance setPlacementStatus NONE; $instance setLocation 0 0}}
        source {SAVED}/plan.tcl
        puts "same [expr {{$before eq [lmap instance $instances {{$instance getLocation}}]}}]"
    """)
    assert lines[-1] == "same 1"
