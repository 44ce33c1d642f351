//! Room for the rest of a chip: the region for logic, cores on the edge, and the rows and tracks of a new DEF.

use marquetry_formats::def;
use serde_json::{Value, json};

use crate::support::{Folder, block, items};

const TECH: &str = "--lef fixtures/tech.lef";

/// Left, bottom, right and top.
fn sides(area: &Value) -> [i64; 4] {
    let [x, y, width, height] = ["x", "y", "width", "height"].map(|key| area[key].as_i64().unwrap());
    [x, y, x + width, y + height]
}

/// The larger of the distances across and up. It is below zero for an overlap.
fn gap(a: [i64; 4], b: [i64; 4]) -> i64 {
    [a[0] - b[2], b[0] - a[2], a[1] - b[3], b[1] - a[3]].into_iter().max().unwrap()
}

fn logic_area(plan: &Value) -> i64 {
    items(&plan["logic"]).map(sides).map(|[left, bottom, right, top]| (right - left) * (top - bottom)).sum()
}

#[test]
fn the_region_for_logic_is_free_and_costs_no_more_than_its_area() {
    let folder = Folder::new();
    let plan = folder.answer("pack --core a=50x40 --die 300x200 --fill a --logic 10000 -o p.json");
    assert!(
        logic_area(&plan) >= 10_000_000_000
            && plan["metrics"]["counts"]["a"] == 25
            && plan["metrics"]["optimal"] == true
    );
    let plan = folder.answer(
        "pack --core a=50x40 --core b=17x23 --count a=5 --fill b --die 300x200 --halo 2 --logic 9000 --effort quick",
    );
    assert!(
        items(&plan["logic"]).all(|part| items(&plan["instances"]).all(|each| gap(sides(part), sides(each)) >= 2_000))
    );

    let mut moved = folder.json("p.json");
    moved["logic"][0] = moved["die"].clone();
    folder.write("p.json", moved.to_string()).run(1, "check p.json").prints("the region for logic overlaps");
}

#[test]
fn a_proof_counts_only_the_area_of_the_logic() {
    let folder = Folder::new();
    // Beside a core of 8 x 8 the rest is an L of 36, which is 2 wide.
    let line = "pack --core a=8x8 --die 10x10 --count a=1 --effort quick";
    assert_eq!(logic_area(&folder.answer(&format!("{line} --logic 36"))), 36_000_000);
    assert_eq!(folder.failure(&format!("{line} --logic 36.1")), "impossible");
    assert_eq!(folder.failure(&format!("{line} --logic 30 --logic-width 3")), "unknown");
    folder.run(1, &format!("{line} --logic 30 --logic-width 11")).says("the empty die has no region");
    folder.refuses(&format!("{line} --logic 9 --method corner"), "no room for logic");
}

#[test]
fn every_plan_of_an_exploration_and_a_smallest_die_have_the_room() {
    let folder = Folder::new();
    let cores = "--core a=30x20 --core b=10x15 --logic 1500 --effort quick";
    folder.run(0, &format!("explore {cores} --die 80x60 -o p.jsonl"));
    let plans = Vec::from_iter(folder.text("p.jsonl").lines().map(|line| serde_json::from_str::<Value>(line).unwrap()));
    assert!(plans.len() >= 4 && plans.iter().all(|plan| logic_area(plan) >= 1_500_000_000));
    let plan = folder.answer(&format!("pack {cores} --count a=4 --count b=4"));
    assert!(
        logic_area(&plan) >= 1_500_000_000 && sides(&plan["die"])[2] * sides(&plan["die"])[3] <= 4_700_000_000,
        "{plan}"
    );
}

#[test]
fn a_core_on_the_edge_has_a_long_side_there() {
    let folder = Folder::with_file("c.csv", "name,width,height,edge\nphy,40,6,yes\ncpu,20,20,\n");
    for die in ["--die 100x90", "--die 100x90 --margin 3", "--outline 0,0,120,0,120,50,60,50,60,100,0,100", ""] {
        let plan =
            folder.answer(&format!("pack --cores c.csv --count phy=6 --count cpu=9 {die} --effort quick -o p.json"));
        let margin = plan["margin"].as_i64().unwrap_or(0);
        let [.., right, top] = sides(&plan["die"]);
        let notch = |at: i64| plan.get("outline").map_or(0, |_| at);
        for phy in items(&plan["instances"]).filter(|each| each["core"] == "phy").map(sides) {
            let (low, high, ends) = match phy[2] - phy[0] {
                40_000 => (phy[1], phy[3], [top, notch(50_000)]),
                _ => (phy[0], phy[2], [right, notch(60_000)]),
            };
            assert!(low == margin || ends.contains(&(high + margin)), "{die}: {phy:?}");
        }
        folder.run(0, "check p.json");
    }
    let mut larger = folder.json("p.json");
    larger["die"] = json!({"x": -9, "y": -9, "width": 900_000, "height": 900_000});
    folder.write("p.json", larger.to_string()).run(1, "check p.json").prints("is not on the edge of the die");
}

#[test]
fn the_words_for_the_edge_are_obeyed_or_refused_in_every_command() {
    let folder = Folder::with_file("c.csv", "name,width,height,edge\nphy,10,10,true\n");
    let count =
        |line: &str| folder.answer(&format!("{line} --die 50x50 --effort quick"))["metrics"]["counts"]["phy"].take();
    assert_eq!([count("pack --cores c.csv"), count("pack --core phy=10x10 --edge phy")], [16, 16]);
    assert_eq!(count("pack --core phy=10x10 --edge phy=20"), 25);
    let plan = folder.write("f.csv", "product,phy\np,9\n").answer("family f.csv --cores c.csv --effort quick");
    let [.., right, top] = sides(&plan["die"]);
    assert!(
        items(&plan["instances"])
            .map(sides)
            .all(|each| each[0] == 0 || each[1] == 0 || each[2] == right || each[3] == top)
    );
    folder.write("t.csv", "phy,phy\n").refuses("noc size t.csv --cores c.csv", "`noc` does not obey");
    folder
        .write("e.csv", "name,width,height,edge\nphy,10,10,top\n")
        .refuses("lib --cores e.csv", "how far from the edge");
}

/// A macro of 30.2 x 20.3 um. Its pins are on tracks if it lies 0.1 um right of a multiple of 0.5, and 0.3 um above a
/// multiple of 1.
fn folder_with_macro() -> Folder {
    let pins = "PIN a PORT LAYER m3 ; RECT 0 2 1 2.4 ; END END a PIN b PORT LAYER m2 ; RECT 3.05 0 3.25 1 ; END END b";
    Folder::with_file("m.lef", block("m", &format!("SIZE 30.2 BY 20.3 ; {pins}")))
}

fn are_on_tracks(plan: &Value) -> bool {
    items(&plan["instances"]).map(sides).all(|[x, y, ..]| x % 500 == 100 && y % 1_000 == 300)
}

fn design(folder: &Folder, name: &str) -> def::Design {
    def::read(&folder.bytes(name)).unwrap()
}

#[test]
fn a_new_def_has_tracks_with_the_macros_on_them_and_rows_around_them() {
    let folder = folder_with_macro();
    folder.write("f.csv", "product,m\np,2\nq,5\n").write("t.csv", "m,m\nm,9000\n");
    for (line, name) in [
        ("pack --die 200x150 --count m=5 -o p.json -o p.def", "p"),
        ("pack --count m=5 --logic 3000 -o p.json -o p.def", "p"),
        ("family f.csv --margin 30 --row-margin 0 -o {product}.json -o {product}.def", "q"),
        ("noc size t.csv --margin 30 --row-margin 0 -o {layer}.json -o {layer}.def -o {layer}.lef", "0"),
    ] {
        assert_eq!(folder.run(0, &format!("{line} {TECH} --lef m.lef --halo 3 --effort quick")).err, "");
        let mut plan = folder.json(&format!("{name}.json"));
        let design = design(&folder, &format!("{name}.def"));
        assert!(design.tracks.len() == 6 && design.rows.len() >= 10, "{line}");
        for row in &design.rows {
            let [x, y] = row.origin.map(i64::from);
            let rect = [x, y, x + 500 * i64::from(row.counts[0]), y + 2_500];
            assert!(x % 500 == 0 && y % 2_500 == 0 && row.orient.name() == if y % 5_000 == 0 { "FS" } else { "N" });
            assert!(items(&plan["instances"]).all(|each| gap(rect, sides(each)) >= 3_000), "{line}: {row:?}");
        }
        plan["instances"].as_array_mut().unwrap().retain(|each| each["core"] == "m");
        assert!(are_on_tracks(&plan), "{line}");
        folder.run(0, &format!("check {name}.json"));
    }
}

#[test]
fn macros_leave_their_tracks_only_to_fit_or_to_abut() {
    let folder = folder_with_macro();
    let pack = |flags: &str| format!("pack {TECH} --lef m.lef --count m=4 --effort quick -o p.def -o p.json {flags}");
    for flags in ["--die 62.4x42.6 --halo 1", "--die 90x90"] {
        folder.run(0, &pack(flags)).says("not where the most pins lie on tracks");
    }
    assert_eq!(folder.failure(&pack("--die 62.4x42.6 --halo 1 --on-tracks yes")), "unknown");
    assert!(are_on_tracks(&folder.answer(&pack("--die 90x90 --on-tracks yes"))));
    assert!(are_on_tracks(&folder.answer(&pack("--die 90x90 --contiguous no"))));
    // A plan from before the tracks counted is still a start, and an array lies where it is told to.
    let before = folder.answer(&pack("--die 90x90 --halo 1 --on-tracks no"));
    folder.write("start.json", before.to_string()).run(0, &pack("--die 90x90 --halo 1 --start start.json"));
    let array = folder.answer(&format!("pack {TECH} --lef m.lef --die 90x90 --halo 1 --array m@1,2,2x1"));
    assert_eq!(Vec::from_iter(items(&array["instances"]).map(|each| sides(each)[0])), [1_000, 33_200]);
    assert_eq!(folder.run(0, &pack("--die 90x90 --halo 1 --grid 0.46x2.72")).err, "");
    folder.refuses("pack --core a=1x1 --die 9x9 --on-tracks yes", "no macro has a signal pin");
}

#[test]
fn shards_are_merged_on_the_tracks_or_off_them_as_they_were_searched() {
    let folder = folder_with_macro();
    let explore = format!("explore {TECH} --lef m.lef --die 62.4x70 --halo 1 --effort quick");
    for (flags, count) in [("", 3), ("--on-tracks no", 6)] {
        folder.run(0, &format!("{explore} {flags} --shard 1/1 -o s.json"));
        assert_eq!(folder.answer(&format!("{explore} --merge s.json"))["mixes"][0]["counts"]["m"], count);
    }
}

#[test]
fn a_rectilinear_macro_keeps_its_shape_on_the_tracks() {
    let outline = "OBS LAYER outline ; RECT 0 0 20 10 ; RECT 0 10 10 20 ; END";
    let pin = "PIN a PORT LAYER m3 ; RECT 0 2 1 2.4 ; END END a";
    let folder = Folder::with_file("l.lef", block("l", &format!("SIZE 20 BY 20 ; SYMMETRY X Y ; {pin} {outline}")));
    let run = folder.run(0, &format!("pack {TECH} --lef l.lef --die 33x25 --halo 0.5 --count l=2 -o p.def -o p.json"));
    assert_eq!(run.err, "");
    folder.run(0, "check p.json");
    folder.run(0, &format!("check {TECH} --lef l.lef p.json"));
}

#[test]
fn the_rows_and_tracks_of_a_given_def_are_kept() {
    let folder = folder_with_macro();
    let rows = "ROW r row 10250 10000 FS DO 300 BY 40 STEP 500 2500 ;";
    let tracks = "TRACKS Y 100 DO 60 STEP 2000 LAYER m3 ;";
    let text = format!(
        "DESIGN t ; UNITS DISTANCE MICRONS 1000 ; DIEAREA ( 0 0 ) ( 170000 120000 ) ; {rows} {tracks} END DESIGN"
    );
    let plan = folder
        .write("in.def", text)
        .answer(&format!("pack {TECH} --lef m.lef --def in.def --count m=2 --halo 3 -o p.def"));
    assert!(items(&plan["instances"]).all(|each| (sides(each)[1] + 2_200) % 2_000 == 100));
    let design = design(&folder, "p.def");
    let on_m3 = Vec::from_iter(
        design.tracks.iter().filter(|tracks| tracks.layers == ["m3"]).map(|each| [each.start, each.count, each.step]),
    );
    assert_eq!(on_m3, [[100, 60, 2_000]]);
    assert!(design.rows.len() >= 30 && design.rows.iter().any(|row| row.counts[0] < 300));
    assert!(design.rows.iter().all(|row| row.origin[0] % 500 == 250 && row.orient.name() == "FS"));
}
