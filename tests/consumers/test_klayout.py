"""KLayout reads the GDS and DEF, and finds the layouts where the LEF and the plan say they are."""

import json
import random
from pathlib import Path
from xml.etree import ElementTree

import pytest
from klayout import db

# Fine enough for every unit in these tests.
UNIT = 0.00005
CORES = "--lef tech.lef --lef cores.lef --gds cores.gds"


def read(name, options=None):
    layout = db.Layout()
    layout.read(name, options or db.LoadLayoutOptions())
    return layout


def read_def(lefs, layouts=()):
    """With no `layouts`, macros are drawn from their LEF."""
    options = db.LoadLayoutOptions()
    config = options.lefdef_config
    config.lef_files, config.read_lef_with_def = lefs, False
    config.macro_resolution_mode, config.macro_layout_files = (2 if layouts else 1), list(layouts)
    return read("p.def", options)


def region(layout, layer, cell=None):
    """Everything on a layer in and below a cell, flat and in one unit."""
    shapes = (cell or layout.top_cell()).begin_shapes_rec(layout.find_layer(layer))
    return db.Region(shapes, db.ICplxTrans(round(layout.dbu / UNIT))).merged()


def assert_same(one, other):
    assert not one.is_empty() and (one ^ other).is_empty()


def lef_pins():
    """Where the DEF and the fixtures' LEF put the pins."""
    abstract = read_def(["tech.lef", "cores.lef"])
    return region(abstract, next(info for info in abstract.layer_infos() if info.name in ("m3.PIN", "m3.LEFPIN")))


def plan_boxes():
    plan = json.loads(Path("p.json").read_text())
    scale = round(1 / plan["units_per_micron"] / UNIT)
    boxes = [db.Box(0, 0, each["width"], each["height"]).moved(each["x"], each["y"]) for each in plan["instances"]]
    return db.Region([db.Polygon(box * scale) for box in boxes])


def write_macro(name, unit=0.001, move=None, leaf_layer=1):
    """A 30 x 20 um layout with no symmetry, an outline on 9/0, and a shape that overhangs it."""
    layout = db.Layout()
    layout.dbu = unit
    top, leaf = layout.create_cell(name), layout.create_cell("leaf")
    leaf.shapes(layout.layer(leaf_layer, 0)).insert(db.Box(1, 2, 4001, 7003))
    top.insert(db.DCellInstArray(leaf.cell_index(), db.DTrans(3.0, 4.0), db.DVector(8, 0), db.DVector(0, 0), 2, 1))
    top.shapes(layout.layer(2, 0)).insert(db.DPath([db.DPoint(-1.5, 5), db.DPoint(9, 5)], 0.5))
    top.shapes(layout.layer(9, 0)).insert(db.DBox(0, 0, 30, 20))
    top.transform(move or db.DTrans())
    layout.write(f"{name}.gds")


def test_the_layouts_pins_land_on_the_lefs(marquetry, orient):
    """`gpu` has an ORIGIN, and `dsp` a FOREIGN of another name with an offset."""
    counts = " ".join(f"--count {core}=3 --orient {core}={orient}" for core in ["cpu", "gpu", "dsp"])
    marquetry(f"pack {CORES} --die 2x2mm --halo 2 {counts} --outline-layer 235/4 -o p.def -o p.gds")
    drawn = read("p.gds")
    assert_same(region(drawn, db.LayerInfo(3, 0)), lef_pins())
    assert len(drawn.top_cells()) == 1 and drawn.top_cell().child_instances() == 9
    assert drawn.top_cell().dbbox() == db.DBox(0, 0, 2000, 2000)
    assert {each.property(61) for each in drawn.top_cell().each_inst()} >= {"cpu_0", "gpu_1", "dsp_2"}


def test_a_product_of_a_family_has_its_own_blocks_and_no_other(marquetry):
    Path("demands.csv").write_text(Path("demands.csv").read_text().replace("console", "p"))
    outputs = " ".join(f"-o {{product}}.{extension}" for extension in ["def", "gds", "json"])
    marquetry(f"family demands.csv {CORES} --halo 5 --rotate mixed --effort quick {outputs}")
    ours = read("p.gds")
    assert_same(region(ours, db.LayerInfo(3, 0)), lef_pins())
    assert ours.top_cell().name == "p" and ours.top_cell().child_instances() == 14 and ours.cell("dsp_layout") is None
    die = json.loads(Path("p.json").read_text())["die"]
    assert ours.top_cell().dbbox() == db.DBox(0, 0, die["width"] / 1000, die["height"] / 1000)


def test_a_mesh_has_its_hard_cores_and_an_outline_for_each_soft_one(marquetry):
    Path("hard.csv").write_text("cpu,gpu,0\ndsp,cpu,gpu\n")
    marquetry(f"noc size hard.csv {CORES} --halo 5 --rotate mixed -o p.def -o p.gds")
    assert_same(region(read("p.gds"), db.LayerInfo(3, 0)), lef_pins())

    Path("app.toml").write_text(Path("app.toml").read_text().replace('"npu"', '"<npu>&"'))
    marquetry("noc map app.toml --area-unit mm2 --effort quick -o p.gds -o p.svg -o p{layer}.json")
    Path("p0.json").rename("p.json")
    layout = read("p.gds")
    drawn = db.Region([each.dbbox().to_itype(UNIT) for each in layout.top_cell().each_inst()])
    assert_same(drawn, plan_boxes())
    assert 21.6e6 <= drawn.area() * UNIT**2 <= 21.6001e6
    assert "<npu>&" in [each.text for each in ElementTree.parse("p.svg").iter()]


@pytest.mark.parametrize(
    ("statements", "move"),
    [
        ("FOREIGN m ;", db.DTrans()),
        ("FOREIGN m -4.5 7 ; ORIGIN 1 2 ;", db.DTrans(-4.5, 7.0)),
        ("FOREIGN m 3 5 W ;", db.DTrans.R270 * db.DTrans(3.0, 5.0)),
        ("FOREIGN m 0 2 FE ;", db.DTrans.M135 * db.DTrans(0.0, 2.0)),
    ],
)
def test_the_gds_equals_klayouts_own_merge_of_the_def(marquetry, orient, statements, move):
    write_macro("m", move=move)
    Path("m.lef").write_text(f"VERSION 5.8 ;\nMACRO m\n CLASS BLOCK ;\n {statements}\n SIZE 30 BY 20 ;\nEND m\n")
    flags = f"--die 99x99 --halo 1 --count m=5 --orient m={orient} -o p.def -o p.gds -o p.json"
    assert "overhang its box by 1.5 um" in marquetry(f"pack --lef m.lef --gds m.gds {flags}").stderr
    ours, theirs = read("p.gds"), read_def(["m.lef"], ["m.gds"])
    assert_same(region(ours, db.LayerInfo(9, 0)), plan_boxes())
    for layer in [1, 2, 9]:
        assert_same(region(ours, db.LayerInfo(layer, 0)), region(theirs, db.LayerInfo(layer, 0)))


def test_a_core_with_no_lef_is_placed_by_its_outline_and_its_abstract_agrees(marquetry, orient):
    write_macro("m", move=db.DTrans(-100.0, 33.0))
    flags = f"--die 99x99 --halo 1 --count m=5 --orient m={orient} -o p.def -o p.lef -o p.gds -o p.json"
    marquetry(f"pack --gds m.gds --outline-layer 9/0 {flags}")
    ours = read("p.gds")
    ours.top_cell().shapes(ours.find_layer(9, 0)).clear()
    assert_same(region(ours, db.LayerInfo(9, 0)), plan_boxes())
    assert_same(region(ours, db.LayerInfo(1, 0)), region(read_def(["p.lef"], ["m.gds"]), db.LayerInfo(1, 0)))


def test_different_units_and_cells_of_one_name_all_survive(marquetry):
    for name, unit, layer in [("a", 0.001, 1), ("b", 0.00025, 1), ("c", 0.0001, 3)]:
        write_macro(name, unit, leaf_layer=layer)
    sources = " ".join(f"--gds {name}.gds --count {name}=2" for name in "abc")
    marquetry(f"pack {sources} --outline-layer 9/0 --die 99x99 -o p.gds.gz")
    merged = read("p.gds.gz")
    assert merged.dbu == pytest.approx(UNIT) and merged.cells() == 7
    for name in "abc":
        source, cell = read(f"{name}.gds"), merged.cell(name)
        used = [merged.get_info(layer) for layer in merged.layer_indexes() if not cell.bbox(layer).empty()]
        assert sorted(map(str, used)) == sorted(map(str, source.layer_infos()))
        for layer in used:
            assert_same(region(merged, layer, cell), region(source, layer))


def test_bounding_boxes_are_klayouts(marquetry):
    numbers, layout = random.Random(1), db.Layout()
    layer, leaves = layout.layer(1, 0), []

    def point():
        return db.Point(numbers.randrange(-5000, 5000), numbers.randrange(-5000, 5000))

    for number in range(60):
        cell, (start, end), width = (
            layout.create_cell(f"leaf{number}"),
            (point(), point()),
            2 * numbers.randrange(1, 99),
        )
        ends = numbers.choice([(0, 0), (width // 2, width // 2), (17, 300)])
        cell.shapes(layer).insert(db.Path([start, db.Point(start.x, end.y), end], width, *ends))
        cell.shapes(layer).insert(db.Box(point(), point()))
        cell.shapes(layout.layer(2, 0)).insert(db.Text("t", db.Trans(point())))
        leaves.append(cell.cell_index())
    for number, leaf in enumerate(leaves):
        turn = db.ICplxTrans(numbers.choice([1, 1, 3]), 90 * numbers.randrange(4), numbers.random() < 0.5, point())
        array = db.CellInstArray(leaf, turn, point().to_v(), point().to_v(), numbers.randrange(1, 5), 2)
        layout.create_cell(f"top{number}").insert(array)
    layout.write("many.gds")
    cores = json.loads(marquetry("lib --gds many.gds --json").stdout)["cores"]
    measured = {core["name"]: (round(core["width"] * 1000), round(core["height"] * 1000)) for core in cores}
    # Labels have no size.
    boxes = {cell.name: cell.bbox(layer) for cell in layout.top_cells()}
    assert measured == {name: (box.width(), box.height()) for name, box in boxes.items()}


def test_the_picture_is_xml_whatever_the_names(marquetry):
    marquetry("pack --core <a&]]>\x01=30x20 --die 60x20 -o p.svg")
    texts = [text.text for text in ElementTree.parse("p.svg").iter("{http://www.w3.org/2000/svg}text")]
    assert texts[1:3] == ["<a&]]>\ufffd_0", "<a&]]>\ufffd_1"]


def test_a_real_die_has_its_outline_and_nothing_where_it_may_not_be(marquetry):
    corners = [(-200, 0), (1600, 0), (1600, 700), (900, 700), (900, 1400), (-200, 1400)]
    outline = ",".join(f"{x},{y}" for x, y in corners)
    rules = "--keep-out 100,900,200x150 --fixed gpu@1090,0,FN --halo 2 --margin 15 --effort quick"
    marquetry(f"pack {CORES} --outline {outline} {rules} --count cpu=2 --fill sram -o p.gds -o p.json")
    drawn = read("p.gds")
    top = drawn.top_cell()
    [shape] = top.shapes(drawn.find_layer(235, 4)).each()
    assert shape.dpolygon == db.DPolygon([db.DPoint(x, y) for x, y in corners])
    assert top.child_instances() == len(json.loads(Path("p.json").read_text())["instances"])
    die = db.Region(shape.dpolygon.to_itype(UNIT))
    allowed = die.sized(-round(15 / UNIT)) - db.Region(db.DBox(100, 900, 300, 1050).to_itype(UNIT))
    assert (plan_boxes() - allowed).inside(db.Region(db.DBox(1090, 0, 1600, 290).to_itype(UNIT))).count() == 1
    assert (plan_boxes() - allowed).count() == 1
