//! What the shapes of a layout mean for a plan: its outline, its overhang and its grid.

use gds21::{GdsBoundary, GdsElement, GdsPoint, GdsTextElem};
use serde_json::json;

use crate::support::{Folder, assert_includes, block, column, gds, items, rect, reference};

const ELL: [(i32, i32); 6] = [(0, 0), (20, 0), (20, 10), (10, 10), (10, 20), (0, 20)];

/// In microns, on the layer 9.
fn outline(corners: &[(i32, i32)]) -> GdsElement {
    let xy = corners.iter().chain(&corners[..1]).map(|&(x, y)| GdsPoint::new(1000 * x, 1000 * y)).collect();
    GdsBoundary { layer: 9, xy, ..Default::default() }.into()
}

fn folder(shapes: Vec<GdsElement>) -> Folder {
    Folder::with_file("a.gds", gds(vec![("a", shapes)]))
}

#[test]
fn overhanging_shapes_get_room_and_the_files_have_the_box_of_the_lef() {
    let folder = folder(vec![rect(1, [-3_000, 0, 101_000, 50_000])]);
    folder.write("a.lef", block("a", "SIZE 100 BY 50 ;"));
    let pack = "pack --lef a.lef --gds a.gds --count a=2";
    folder.run(0, &format!("{pack} --die 208x50 -o p.json -o p.def -o p.csv"));
    let instances = &folder.json("p.json")["instances"];
    assert_includes(instances, json!([{"x": 3_000, "width": 100_000}, {"x": 107_000, "width": 100_000}]));
    folder.holds("p.def", "( 107000 0 )").holds("p.csv", "a_1,a,107,0,100,50");
    for file in ["p.json", "--lef a.lef --gds a.gds p.json", "--lef a.lef --gds a.gds p.def"] {
        assert_eq!(folder.answer(&format!("check {file}"))["violations"], json!([]), "{file}");
    }
    assert_eq!(&folder.answer(&format!("{pack} --die 208x50 --start p.json"))["instances"], instances);
    let on_grid = folder.answer(&format!("{pack} --die 240x50 --grid 10"));
    assert_eq!(column(&on_grid["instances"], "x"), json!([10_000, 130_000]));

    folder.run(0, "pack --lef a.lef --count a=2 --die 200x50 -o tight.def");
    folder
        .run(0, "check --lef a.lef --gds a.gds tight.def")
        .prints("warning: overlap: with the shapes that overhang it");
}

#[test]
fn room_for_an_overhang_proves_nothing_that_the_boxes_of_the_lef_do_not() {
    let folder = folder(vec![rect(1, [-3_000, 0, 101_000, 50_000])]);
    folder.write("a.lef", block("a", "SIZE 100 BY 50 ;"));
    let cores = "--lef a.lef --gds a.gds";
    for method in ["best", "corner", "onion"] {
        let pack = |flags: &str| folder.failure(&format!("pack {cores} --method {method} {flags}"));
        let open = ["--die 200x50 --count a=2", "--die 100x50 --count a=1", "--die 100x50 --fill a"];
        assert_eq!(open.map(pack), ["unknown"; 3], "{method}");
        assert_eq!(pack("--die 199x50 --count a=2"), "impossible", "{method}");
        let filled = folder.answer(&format!("pack {cores} --method {method} --die 200x50"));
        assert_includes(&filled["metrics"], json!({"fill_bound": 2, "optimal": false}));
        folder.run(1, &format!("explore {cores} --method {method} --die 100x50")).says("not proved");
    }
    let smallest = folder.answer(&format!("pack {cores} --count a=2 --aspect 1..4"));
    assert!(smallest["metrics"]["area_bound"].as_i64().unwrap() <= 200_000 * 50_000, "{smallest}");
    folder.write("t.csv", "name,gain\na,1\n");
    folder
        .run(0, &format!("explore {cores} --cores t.csv --die 200x50 --maximize gain"))
        .prints("no packing has more than 2");
    folder.write("f.csv", "product,a\np,1\n");
    assert_eq!(folder.failure(&format!("family f.csv {cores} --max-die 100x50 --effort quick")), "unknown");
}

#[test]
fn a_layout_around_its_origin_is_moved_into_a_bare_size_and_refused_beside_a_lef() {
    let folder = folder(vec![rect(1, [-49_000, -24_000, 49_000, 24_000])]);
    folder.run(0, "pack --core a=100x50 --gds a.gds --die 100x50 -o p.gds -o p.lef");
    let top = &folder.answer("lib --gds p.gds")["cores"][0];
    assert_includes(top, json!({"width": 100.0, "height": 50.0}));
    folder.holds("p.lef", "FOREIGN a -49 -24 ;");
    folder.write("a.lef", block("a", "SIZE 100 BY 50 ;"));
    folder.refuses("pack --lef a.lef --gds a.gds --die 900x900", "a.lef:").says("its shapes span (-49, -24)");
    folder.write("a.lef", block("a", "SIZE 100 BY 50 ; FOREIGN a -50 -25 ; FOREIGN b ;"));
    folder.refuses("pack --lef a.lef --gds a.gds --die 900x900 -o p.gds", "several FOREIGN");
}

#[test]
fn an_outline_in_gds_is_the_shape_of_its_core_unless_something_is_drawn_outside() {
    let line = "pack --gds a.gds --outline-layer 9 --die 30x20 --count a=2";
    let clear = folder(vec![outline(&ELL), rect(1, [0, 0, 10_000, 20_000])]);
    clear.run(0, &format!("{line} -o p.def -o p.lef"));
    clear.run(0, "check --lef p.lef p.def").prints("0 violations in 2 instances");
    clear.run(0, &format!("{line} --core a=20x20"));
    let notched = folder(vec![outline(&ELL), rect(1, [15_000, 15_000, 16_000, 16_000])]);
    assert_eq!(notched.failure(line), "unknown");
    let slanted = folder(vec![outline(&[(0, 0), (20, 0), (0, 20)])]);
    assert_eq!(slanted.failure(line), "unknown");
}

#[test]
fn a_label_has_no_size_and_a_part_in_another_file_has() {
    let label = GdsTextElem { string: "note".into(), xy: GdsPoint::new(130_000, 0), ..Default::default() };
    let folder = folder(vec![rect(1, [0, 0, 100_000, 50_000]), label.into(), reference("part")]);
    folder.write("part.gds", gds(vec![("part", vec![rect(1, [0, 0, 1_000, 60_000])])]));
    let cores = &folder.answer("lib --gds a.gds --gds part.gds")["cores"];
    assert_includes(&cores[0], json!({"width": 100.0, "height": 60.0}));
}

#[test]
fn with_no_technology_a_layout_stays_on_the_grid_of_its_shapes() {
    let folder = folder(vec![rect(1, [0, 0, 10_005, 10_000])]);
    folder.write("b.lef", block("b", "SIZE 10 BY 10 ; OBS LAYER m1 ; RECT 0 0 1.02 1 ; END"));
    for (core, grid) in [("--gds a.gds --count a=2", 5), ("--lef b.lef --count b=2", 20)] {
        let plan = folder.answer(&format!("pack {core} --die 21x11 --halo 0.001 --margin 0.001"));
        let places = ["x", "y"].map(|key| column(&plan["instances"], key));
        assert!(places.iter().flat_map(items).all(|at| at.as_i64().unwrap() % grid == 0), "{plan}");
        assert_eq!(plan["grid"], grid);
    }
}
