"""The design's rules and the designer's wishes, from inside a real OpenROAD."""

import json
import re
from pathlib import Path

from test_place import LEFS, LIBRARIES, MACROS, PACKAGE, attempt, design, macros, planned, refusal

# A design with every kind of rule, and no tracks, so that the layers' pitches come from the technology.
RULED = r"""VERSION 5.8 ; DIVIDERCHAR "/" ; BUSBITCHARS "[]" ; DESIGN a ; UNITS DISTANCE MICRONS 1000 ;
DIEAREA ( 0 0 ) ( 200000 200000 ) ;
REGIONS 1 ; - fence ( 140000 140000 ) ( 200000 200000 ) + TYPE FENCE ; END REGIONS
COMPONENTS 5 ;
- in\[0\] ram ; - wide ram + HALO 9000 0 0 3000 ; - angle angled ; - tall tall ; - g nand ;
END COMPONENTS
PINS 1 ; - p + NET n + LAYER m3 ( 0 0 ) ( 400 400 ) + FIXED ( 0 0 ) N ; END PINS
BLOCKAGES 3 ;
- PLACEMENT + SOFT RECT ( 0 0 ) ( 50000 50000 ) ;
- PLACEMENT + PARTIAL 40 RECT ( 50000 0 ) ( 80000 50000 ) ;
- LAYER m2 RECT ( 0 50000 ) ( 90000 90000 ) ;
END BLOCKAGES
NETS 2 ; - n ( PIN p ) ( in\[0\] d[0] ) ( wide d[0] ) ( angle p<0> ) ; - m ( tall p ) ( g a ) ( wide d[1] ) ; END NETS
GROUPS 1 ; - members in* + REGION fence ; END GROUPS
END DESIGN
"""
ODD_MACROS = """VERSION 5.8 ; BUSBITCHARS "<>" ;
MACRO angled CLASS BLOCK ; SIZE 20 BY 20 ; SYMMETRY X Y ;
  PIN p<0> PORT LAYER m3 ; RECT 19 1 20 2 ; END END p<0>
  OBS LAYER outline ; POLYGON 0 0 20 0 20 10 10 10 10 20 0 20 ; LAYER m2 ; RECT -3 0 20 10 ; END
END angled
MACRO tall CLASS CORE ; SIZE 10 BY 30 ; SYMMETRY X Y ; PIN p PORT LAYER m3 ; RECT 9 28 10 29 ; END END p END tall
END LIBRARY
"""


def test_the_rules_in_the_database_hold_as_they_do_in_files(marquetry, openroad):
    Path("a.def").write_text(RULED)
    Path("odd.lef").write_text(ODD_MACROS)
    script = "write_def saved.def\nmarquetry::place_macros -effort quick -o memory.json -o memory.svg\n"
    openroad(f"{LIBRARIES}read_lef odd.lef\nread_def a.def\n{PACKAGE}{script}write_def after.def\n")
    marquetry(f"place {LEFS} --lef odd.lef --def saved.def --effort quick -o p.json -o p.svg")
    assert Path("memory.json").read_text() == Path("p.json").read_text()
    assert Path("memory.svg").read_text() == Path("p.svg").read_text()
    assert json.loads(Path("p.json").read_text())["metrics"]["overflow_estimate"] is not None
    assert len(planned()) == 4 and min(planned()[r"in\[0\]"][:2]) >= 140_000
    assert json.loads(marquetry(f"check {LEFS} --lef odd.lef after.def --json").stdout)["violations"] == []


def test_wishes_inline_and_from_a_file_agree(marquetry, openroad):
    load = LIBRARIES + design([rf"bank\[{n}\] ram" for n in range(4)] + ["phy rom", "pll rom", "boot rom"]) + PACKAGE
    inline = r"""marquetry::place_macros -halo {5 3} -wish {bank[*] -columns 2} \
        -wish [list {phy pll} -together -edge {top left} -orient MY] -wish {boot -region {160 40 200 80} -halo {1 2}}
    """
    found = macros(openroad(f"{load}{inline}\n{MACROS}"))
    x, y = found[r"bank\[0\]"][:2]
    assert found[r"bank\[3\]"][:2] == (x + 34_000, y + 22_000)
    assert found["phy"][2] == found["pll"][2] == "FN" and found["boot"][0] >= 160_000
    Path("c.toml").write_text(
        """macro = [
            { match = "bank[*]", array = { columns = 2 } },
            { match = ["phy", "pll"], together = true, edge = ["top", "left"], orient = "FN" },
            { match = "boot", region = [160, 40, 200, 80], halo = [1, 2] },
        ]"""
    )
    assert macros(openroad(f"{load}marquetry::place_macros -halo 5x3 -constraints c.toml\n{MACROS}")) == found

    lines = openroad(load + attempt("marquetry::place_macros -wish {phy -edge top} -wish {p* -edge bottom}"))
    assert re.search(
        r"MARQUETRY NOFIT .*\(-wish 'phy edge=top'\) contradicts .*\(-wish 'p\* edge=bottom'\)", refusal(lines)
    )
    lines = openroad(load + attempt("marquetry::place_macros -wish {fhy -edge top}"))
    assert re.search(r"MARQUETRY INPUT .*the nearest names are `phy`", refusal(lines))


def test_some_macros_are_placed_and_then_the_rest(marquetry, openroad):
    load = LIBRARIES + design([r"a\[0\] ram", "b ram", "c rom + PLACED ( 50000 60000 ) FS", "d rom"]) + PACKAGE
    some = "marquetry::place_macros -halo 1 -only {a[0] b}\n"
    first = macros(openroad(f"{load}{some}{MACROS}"))
    assert [place[3] for place in first.values()] == ["LOCKED", "LOCKED", "PLACED", "NONE"]
    rest = 'puts "kept [dict get [marquetry::place_macros -halo 1 -incremental -unfix] metrics kept]"\n'
    lines = openroad(f"{load}{some}{rest}{MACROS}")
    found = macros(lines)
    assert "kept 3" in lines and found["d"][3] == "LOCKED"
    assert found == {**first, "c": (50_000, 60_000, "FS", "LOCKED"), "d": found["d"]}
