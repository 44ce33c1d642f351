"""Files that the first release wrote open whole: from them, today's program writes what that release did.

Both sets of files are read by the tools that they are for, and compared there.
"""

import json
import shutil
from pathlib import Path

import klayout.db
import pytest
import yaml
from conftest import ROOT

FORMATS = ["json", "def", "gds", "tcl", "yaml"]
SOURCES = {
    "plan": "--core a=4x3 --core b=2x2 --die 10x7 --halo 0.05 --keep-out 9,6,1x1 --start saved/plan.json"
    " --count a=2 --fill b",
    # Every component of the DEF is a fixed block. Something must be placed, so a speck is.
    "design": "--lef saved/plan.lef --gds saved/plan.gds --def saved/plan.def --core c=0.01x0.01 --array c@9.9,0,1x1",
}


@pytest.fixture(params=SOURCES)
def rewritten(request, marquetry):
    shutil.copytree(ROOT / "tests/saved", "saved")
    marquetry(f"pack {SOURCES[request.param]} " + " ".join(f"-o new.{kind}" for kind in FORMATS))


def instances(path):
    keys = ["name", "core", "x", "y", "width", "height", "orient"]
    found = json.loads(Path(path).read_text())["instances"]
    return sorted([each[key] for key in keys] for each in found if each["core"] != "c")


def shapes(path):
    layout = klayout.db.Layout()
    layout.read(path)
    found = set()
    for layer in layout.layer_indexes():
        for at in layout.cell("top").begin_shapes_rec(layer).each():
            if at.cell().name != "c" and not at.shape().is_text():
                box = at.shape().dbbox().transformed(at.dtrans())
                found.add((str(layout.get_info(layer)), at.cell().name, str(box)))
    return found


def macros(path):
    found = yaml.safe_load(Path(path).read_text())["MACROS"]
    return {name: macro["instances"] for name, macro in found.items() if name != "c"}


def test_the_same_plan_comes_back(rewritten):
    assert len(instances("saved/plan.json")) > 3
    assert instances("new.json") == instances("saved/plan.json")
    assert shapes("new.gds") == shapes("saved/plan.gds")
    assert macros("new.yaml") == macros("saved/plan.yaml")
    [old, new] = [json.loads(Path(path).read_text()) for path in ["saved/plan.json", "new.json"]]
    assert (new["die"], new["keep_outs"]) == (old["die"], old["keep_outs"])


def test_openroad_finds_the_same_design(rewritten, openroad):
    Path("c.lef").write_text("VERSION 5.8 ;\nMACRO c\n CLASS BLOCK ;\n SIZE 0.01 BY 0.01 ;\nEND c\nEND LIBRARY\n")

    def design(path, script):
        lines = openroad(f"""
            read_lef saved/plan.lef
            read_lef c.lef
            read_def {path}
            set all [[ord::get_db_block] getInsts]
            foreach each $all {{$each setPlacementStatus NONE; $each setLocation 0 0}}
            source {script}
            foreach each $all {{
                puts "at [$each getName] [$each getLocation] [$each getOrient]"
            }}
        """)
        return sorted(line for line in lines if line.startswith("at ") and not line.startswith("at c_"))

    old = design("saved/plan.def", "saved/plan.tcl")
    assert len(old) == len(instances("saved/plan.json"))
    assert design("new.def", "new.tcl") == old
    assert design("new.def", "saved/plan.tcl") == old
    assert Path("new.def").read_text().count("HALO 50 50 50 50") == len(old)
