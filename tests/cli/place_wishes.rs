//! `marquetry place` with the designer's wishes: `--constraints`, `--wish` and `--only`.

use std::collections::BTreeMap;

use itertools::Itertools;
use serde_json::{Value, json};

use crate::support::{Folder, Run, SOC, TRACKS, assert_includes, block, design, items};

pub const PLACE: &str = "place --lef fixtures/tech.lef --lef fixtures/soc.lef --def a.def --effort quick";
const FENCE: &str = "REGIONS 1 ; - f ( 60000 60000 ) ( 100000 100000 ) + TYPE FENCE ; END REGIONS
    GROUPS 1 ; - g in* + REGION f ; END GROUPS";

/// The left, bottom, right and top of each instance in nanometres, by its name with no backslashes.
pub fn boxes(plan: &Value) -> BTreeMap<String, [i64; 4]> {
    let named = |each: &Value| {
        let [x, y, width, height] = ["x", "y", "width", "height"].map(|key| each[key].as_i64().unwrap());
        (each["name"].as_str().unwrap().replace('\\', ""), [x, y, x + width, y + height])
    };
    items(&plan["instances"]).map(named).collect()
}

pub fn banks(count: usize) -> Vec<String> {
    (0..count).map(|number| format!(r"bank\[{number}\] ram")).collect()
}

/// The locations of the banks form these `columns`, from the lower left and row by row.
#[track_caller]
pub fn assert_array(plan: &Value, count: usize, columns: usize) {
    let boxes = boxes(plan);
    let found = (0..count).map(|number| boxes[&format!("bank[{number}]")]).map(|[x, y, ..]| (y, x)).collect_vec();
    let xs = found.iter().map(|&(_, x)| x).sorted().dedup().collect_vec();
    let ys = found.iter().map(|&(y, _)| y).sorted().dedup();
    assert_eq!((xs.len(), ys.cartesian_product(xs).take(count).collect_vec()), (columns, found));
}

fn is_inside(inner: [i64; 4], microns: [i64; 4]) -> bool {
    (0..2).all(|axis| 1000 * microns[axis] <= inner[axis] && inner[axis + 2] <= 1000 * microns[axis + 2])
}

/// A `[[macro]]` for each pattern and its keys, which have `;` between them.
fn toml(wishes: &[(&str, &str)]) -> String {
    wishes
        .iter()
        .map(|(pattern, keys)| format!("[[macro]]\nmatch = '{pattern}'\n{}\n", keys.replace("; ", "\n")))
        .join("")
}

fn folder(design: String, wishes: &[(&str, &str)]) -> Folder {
    let folder = Folder::with_file("a.def", design);
    folder.write("c.toml", toml(wishes));
    folder
}

fn place(design: String, wishes: &[(&str, &str)]) -> Value {
    folder(design, wishes).answer(&format!("{PLACE} --halo 1 --constraints c.toml"))
}

/// The program ends with this `status`, and writes nothing.
#[track_caller]
fn refusal(folder: &Folder, status: i32, flags: &str) -> Run {
    let before = folder.names();
    let run = folder.run(status, &format!("{PLACE} --halo 1 {flags} -o b.def -o b.html"));
    assert_eq!(folder.names(), before);
    run
}

#[test]
fn arrays_edges_regions_and_orientations_are_met_together() {
    let components = [banks(11), vec!["phy rom".into(), "pll rom".into(), "boot rom".into()]].concat();
    let wishes = [
        ("bank[*]", "array = { columns = 4 }; edge = 'right'"),
        ("phy", "edge = 'top'; orient = ['FN']"),
        ("pll", "edge = ['left', 'bottom']; orient = 'E'"),
        ("b??t", "region = [20, 40.5, '0.06mm', 80]"),
    ];
    let plan = place(design(200, &components, TRACKS), &wishes);
    assert_array(&plan, 11, 4);
    let boxes = boxes(&plan);
    assert!(boxes["bank[3]"][2] >= 198_500 && boxes["phy"][3] >= 198_000, "{boxes:?}");
    assert!(is_inside(boxes["pll"], [0, 0, 13, 17]) && is_inside(boxes["boot"], [20, 40, 60, 80]), "{boxes:?}");
    assert_eq!([11, 12].map(|at| plan["instances"][at]["orient"].clone()), ["FN", "E"]);
    assert_array(&place(design(200, &banks(6), ""), &[("bank*", "array = { rows = 3 }")]), 6, 2);
}

#[test]
fn a_group_stays_together_though_its_nets_pull_it_apart() {
    let pins = "- l + NET l + FIXED ( 0 0 ) N ; - r + NET r + FIXED ( 200000 200000 ) N ;";
    let rest =
        format!("PINS 2 ; {pins} END PINS NETS 2 ; - l ( PIN l ) ( a d[0] ) ; - r ( PIN r ) ( b a[0] ) ; END NETS");
    let folder = Folder::with_file("a.def", design(200, &["a ram", "b rom", "c rom", "d ram"], &rest));
    folder.write("c.toml", "[[macro]]\nmatch = ['a', 'b', 'c']\ntogether = true");
    let span = |flags: &str| {
        let boxes = boxes(&folder.answer(&format!("{PLACE} --halo 1 {flags}")));
        (boxes["a"][0] - boxes["b"][0]).abs() + (boxes["a"][1] - boxes["b"][1]).abs()
    };
    assert!(span("") > 250_000 && span("--constraints c.toml") < 60_000);
}

#[test]
fn a_fixed_macro_anchors_its_array() {
    let mut components = banks(6);
    components[4] += " + FIXED ( 100000 90000 ) N";
    let plan = place(design(200, &components, TRACKS), &[("bank*", "array = { columns = 3 }")]);
    assert_array(&plan, 6, 3);
    assert_eq!(boxes(&plan)["bank[0]"][..2], [74_000, 72_000]);
}

#[test]
fn the_widest_halo_that_is_wished_replaces_that_of_the_flag() {
    let wishes = [("bank*", "array = { columns = 2 }; halo = [0, 2]"), ("bank[?]", "halo = 0.5")];
    let folder = folder(design(100, &banks(4), ""), &wishes);
    let boxes = boxes(&folder.answer(&format!("{PLACE} --halo 9 --constraints c.toml -o b.json")));
    assert_eq!([boxes["bank[1]"][0] - boxes["bank[0]"][2], boxes["bank[2]"][1] - boxes["bank[0]"][3]], [1000, 4000]);
    folder.run(0, &format!("check {SOC} b.json"));
}

#[test]
fn a_named_orientation_overrides_a_missing_symmetry_for_that_instance_alone() {
    let folder = folder(design(100, &["a bare", "b bare"], ""), &[("a", "orient = ['MX']")]);
    folder.write("a.lef", block("bare", "SIZE 20 BY 10 ;"));
    let plan = folder.answer(&format!("{PLACE} --lef a.lef --constraints c.toml -o b.def"));
    assert_includes(&plan["instances"], json!([{"orient": "FS"}, {"orient": "N"}]));
    folder.write("a.lef", block("bare", "SIZE 20 BY 10 ; SYMMETRY Y ;"));
    refusal(&folder, 1, "--lef a.lef --constraints c.toml").says("contradicts the symmetry of `bare` (a.lef:3:");
}

#[test]
fn the_heavier_net_draws_the_macro_and_the_last_weight_counts() {
    let pins = r"- l + NET n\[0\] + FIXED ( 0 100000 ) N ; - r + NET n\[1\] + FIXED ( 200000 100000 ) N ;";
    let nets = r"- n\[0\] ( PIN l ) ( a d[0] ) ; - n\[1\] ( PIN r ) ( a d[1] ) ;";
    let folder = Folder::with_file(
        "a.def",
        design(200, &["a ram"], &format!("PINS 2 ; {pins} END PINS NETS 2 ; {nets} END NETS")),
    );
    let x = |heavy: &str| {
        folder.write("c.toml", format!("[[net]]\nmatch = 'n*'\nweight = 0.5\n[[net]]\nmatch = '{heavy}'\nweight = 9"));
        boxes(&folder.answer(&format!("{PLACE} --halo 1 --constraints c.toml")))["a"][0]
    };
    assert!(x("n[0]") < 20_000 && x("n[1]") > 156_000);
}

#[test]
fn inline_wishes_give_what_the_file_gives() {
    let wishes = [
        ("bank*", "array = { columns = 2 }; halo = [2, 3]"),
        ("bank[0]", "region = [0, 0, 40, 40]; orient = ['N', 'S']"),
    ];
    let folder = folder(design(100, &banks(4), ""), &wishes);
    let inline = "--wish bank*~columns=2~halo=2x3 --wish bank[0]~region=0,0,40,40~orient=N,S";
    assert_eq!(folder.answer(&format!("{PLACE} {inline}")), folder.answer(&format!("{PLACE} --constraints c.toml")));
}

#[test]
fn a_contradiction_names_both_sides() {
    let others = ["a ram", "b ram", "inside rom", "held rom + FIXED ( 0 80000 ) FN"].map(String::from);
    let blockage = "BLOCKAGES 1 ; - PLACEMENT RECT ( 70000 0 ) ( 100000 20000 ) ; END BLOCKAGES";
    let design = design(100, &[banks(4), others.into()].concat(), &format!("{FENCE} {blockage}"));
    let cases: [(&[_], _, _); 22] = [
        (
            &[("a", "region = [0, 0, 30, 30]"), ("?", "region = [20, 0, 90, 50]")],
            "region for `a` (c.toml:3:10)",
            "region for `?` (c.toml:6:10)",
        ),
        (&[("a", "region = [0, 0, 20, 30]")], "region for `a`", "size of `ram` (fixtures/soc.lef:29:"),
        (&[("a", "region = [90, 0, 130, 30]")], "region for `a`", "the core area"),
        (
            &[("a", "edge = 'left'"), ("a", "edge = 'right'")],
            "left edge for `a` (c.toml:3:8)",
            "right edge for `a` (c.toml:6:8)",
        ),
        (&[("a", "edge = 'top'; region = [0, 0, 50, 50]")], "top edge for `a`", "region for `a` (c.toml:4:10)"),
        (&[("inside", "edge = 'left'")], "left edge for `inside`", "the fence `f` (a.def:54:15)"),
        (&[("inside", "region = [0, 0, 70, 70]")], "region for `inside`", "the fence `f`"),
        (&[("a", "region = [55, 55, 100, 100]")], "region for `a`", "the fence `f`"),
        (&[("a", "edge = ['right', 'bottom']")], "bottom edge for `a`", "the blockage"),
        (&[("a", "region = [0, 75, 30, 100]")], "region for `a`", "the fixed `held` (a.def:52:"),
        (&[("?", "edge = ['left', 'bottom']")], "left edge for `?`", "size of those macros"),
        (&[("a", "region = [0, 0, 30, 30]"), ("b", "edge = ['left', 'bottom']")], "region for `a`", "edge for `b`"),
        (&[("bank*", "region = [0, 0, 50, 33]")], "region for `bank*`", "size of those macros"),
        (&[("bank*", "array = { rows = 1 }")], "array for `bank*` (c.toml:3:18)", "the core area"),
        (&[("bank*", "array = { columns = 2 }; region = [0, 0, 49, 60]")], "array for `bank*`", "region for `bank*`"),
        (&[("bank*", "array = { columns = 3, rows = 1 }")], "array for `bank*`", "count of rows, 1 (c.toml:3:31)"),
        (
            &[("bank*", "array = { columns = 2 }"), ("b*", "array = { columns = 3 }")],
            "array for `bank*`",
            "array for `b*`",
        ),
        (
            &[("bank*", "array = { columns = 2 }"), ("bank[0]", "edge = 'top'")],
            "top edge for `bank[0]`",
            "array for `bank*`",
        ),
        (&[("a", "orient = ['N', 'S']"), ("?", "orient = 'FN'")], "orientation for `a`", "orientation for `?`"),
        (&[("held", "orient = 'N'")], "orientation for `held`", "the fixed `held`"),
        (&[("held", "edge = 'right'")], "edge for `held`", "the fixed `held`"),
        (&[("held", "region = [0, 0, 50, 50]")], "region for `held`", "the fixed `held`"),
    ];
    for (wishes, one, other) in cases {
        let run = refusal(&folder(design.clone(), wishes), 1, "--constraints c.toml --json");
        let answer = run.says("these wishes cannot be met: ").json();
        let has = |side: usize, text: &str| answer["conflict"][side].as_str().unwrap().contains(text);
        assert!(has(0, one) && has(1, other) && answer["status"] == "impossible", "{answer}");
    }
    let folder = folder(design, &[("a", "orient = 'E'")]);
    refusal(&folder, 1, "--constraints c.toml --rotate none").says("(c.toml:3:10) contradicts --rotate none");
    refusal(&folder, 1, "--wish a~orient=S --orient ram=N").says("(--wish 'a orient=S') contradicts --orient ram=N");
    refusal(&folder, 1, "--wish a~held~together=yes").says("not proved impossible: the group for `a`, `held`");
    let apart = refusal(&folder, 1, "--wish inside~a~together=yes --wish a~region=0,0,24,16");
    apart.says("the group for `inside`, `a`").says("contradicts the region for `a`").says("with the fence `f`");
    refusal(&folder, 1, "--wish bank*~columns=2 --wish bank[0]~region=50,0,100,60 --wish bank[1]~region=0,0,70,60")
        .says("`bank\\[0\\]` comes before `bank\\[1\\]`");
    let tight = refusal(&folder, 1, "--wish bank*~a~b~region=0,0,75,51");
    tight.says("not proved impossible").says("these wishes narrow the room: the region for `bank*`, `a`, `b`");
}

#[test]
fn bad_wishes_are_named_with_their_line() {
    let design = design(100, &[banks(12), vec!["u/phy rom".into(), "g nand".into()]].concat(), "");
    for (wish, cause) in [
        (("bnak[1*]", "halo = 1"), "c.toml:2:9: `bnak[1*]` matches no macro"),
        (("bnak[1*]", "halo = 1"), "the nearest names are `bank[1]`, `bank[11]`, `bank[10]`"),
        (("phy", "halo = 1"), "the nearest names are `u/phy`"),
        (("g", "halo = 1"), "`g` matches no macro"),
        (("*", "egde = 'top'"), "the nearest name is `edge`"),
        (("*", "array = { colums = 2 }"), "the nearest name is `columns`"),
        (("*", "array = {}"), "c.toml:3:9: an array needs `columns` or `rows`"),
        (("*", "array = 4"), "a table such as { columns = 4 }"),
        (("*", "array = { columns = 0 }"), "the columns for `*`: expected a whole number from 1"),
        (("*", "edge = 'north'"), "c.toml:3:8: the edge for `*`: `north` is none of"),
        (("*", "region = [0, 0, 9]"), "it has four lengths"),
        (("*", "region = [9, 0, 0, 9]"), "its right and top must be greater"),
        (("*", "region = [0, 0, 9e6, 9]"), "more than any die has"),
        (("*", "orient = []"), "is none of N, W"),
        (("*", "halo = -1"), "below zero"),
        (("*", "halo = nan"), "the halo for `*`"),
        (("*", "together = 1"), "it is true or false"),
        (("*", ""), "nothing is wished"),
    ] {
        refusal(&folder(design.clone(), &[wish]), 2, "--constraints c.toml").says(cause);
    }
    let folder = Folder::new();
    folder.write("a.def", folder.text("fixtures/soc.def"));
    for (text, cause) in [
        ("[[net]]\nmatch = 'm1'\nweight = 2", "`m1` matches no signal net"),
        ("[[net]]\nmatch = 'n1'\nweight = -2", "c.toml:3:10: the weight for `n1`: it is a number from 0"),
        ("[[macros]]\nmatch = '*'", "the nearest name is `macro`"),
        ("[[macro]]\nmatch = []\nhalo = 1", "`match` is a pattern in quotes"),
        ("[[macro]]\nhalo = 1", "missing field `match`"),
    ] {
        refusal(folder.write("c.toml", text), 2, "--constraints c.toml").says(cause);
    }
    for (flags, cause) in [
        ("--wish u*", "a wish has a pattern and a key"),
        ("--wish u*~egde=top", "the nearest name is `edge`"),
        ("--wish u*~halo=1~halo=2", "`halo` is given twice"),
        ("--wish u*~halo=1~weight=2", "`weight` is for nets"),
        ("--only u0/rum*", "--only: `u0/rum*` matches no macro"),
        ("--constraints none.toml", "none.toml: cannot be read"),
    ] {
        refusal(&folder, 2, flags).says(cause);
    }
}

#[test]
fn the_constraints_file_is_an_input() {
    let folder = folder(design(100, &banks(2), ""), &[("bank*", "halo = 2")]);
    folder.write("c.json", folder.text("c.toml"));
    folder.refuses(&format!("{PLACE} --constraints c.json -o c.json"), "would overwrite");

    let job = "[job.a]\ncommand = 'place'\nlef = ['fixtures/tech.lef', 'fixtures/soc.lef']\ndef = 'a.def'\n";
    folder.write(
        "m.toml",
        format!("out = 'out'\n{job}constraints = 'c.toml'\nwish = ['bank[0] orient=S']\nformats = ['json']"),
    );
    for (keys, orient) in [("orient = 'FS'", "FS"), ("orient = 'FN' # Changed.", "FN")] {
        folder.write("c.toml", toml(&[("bank[1]", keys)])).run(0, "batch m.toml");
        assert_includes(&folder.json("out/a.json")["instances"], json!([{"orient": "S"}, {"orient": orient}]));
    }
}

#[test]
fn only_the_chosen_macros_are_placed_and_the_others_keep_their_text() {
    let components = ["a ram", "b ram + PLACED ( 0 0 ) FS", "c ram", "d rom", "e rom + FIXED ( 80000 0 ) N"];
    let rest =
        "PINS 1 ; - n + NET n + FIXED ( 0 0 ) N ; END PINS NETS 1 ; - n ( PIN n ) ( a d[0] ) ( c d[0] ) ; END NETS";
    let folder = folder(design(100, &components, rest), &[("c", "edge = 'top'")]);
    let run =
        folder.run(0, &format!("{PLACE} --halo 1 --only a --only d* --constraints c.toml -o b.def -o b.tcl --json"));
    let plan = run.says("`c` is not chosen by --only, and left unplaced").json();
    assert_includes(
        &plan["instances"],
        json!([{"name": "a"}, {"fixed": true, "x": 0}, {"name": "d"}, {"fixed": true}]),
    );
    assert!(plan["metrics"]["wire_estimate"].is_i64(), "{plan}");
    folder.holds("b.def", "- b ram + PLACED ( 0 0 ) FS ;\n- c ram ;").holds("b.def", "- a ram + FIXED");
    folder.holds("b.tcl", "\n        a ram ").holds("b.tcl", "\n        e rom ");
    assert!(!folder.text("b.tcl").contains("\n        b ram "));
    folder.run(0, &format!("check {SOC} --halo 1 b.def"));

    refusal(&folder, 2, "--only a --only e").says("`e` matches only fixed macros").says("--unfix");
    assert_eq!(folder.answer(&format!("{PLACE} --halo 1 --only e --unfix"))["metrics"]["placed"], 1);
    refusal(&folder, 1, "--only a --wish a~c~columns=2").says("contradicts --only");
    refusal(&folder, 1, "--only a --wish b~edge=top").says("which --only leaves in its place");
}

#[test]
fn macros_that_stay_unplaced_still_need_their_area() {
    let folder = Folder::with_file("a.def", design(50, &banks(7), ""));
    refusal(&folder, 1, "--only bank[0]").says("need an area of 2304 um2");
}

#[test]
fn the_estimates_of_the_answer_and_of_the_input_are_reported() {
    let folder = Folder::new();
    let line = format!("place {SOC} --halo 1 --effort quick");
    let run = folder.run(0, &format!("{line} --def fixtures/soc.def -o b.def -o b.json -o b.svg"));
    let first = folder.json("b.json")["metrics"].take();
    let [hpwl, overflow] = ["wire_estimate", "overflow_estimate"].map(|key| first[key].as_i64().unwrap() / 1000);
    run.prints(&format!("with the standard cells placed: HPWL {hpwl} um, routing overflow {overflow} um"));
    assert_includes(&first, json!({"given_wire_estimate": null, "given_kept": false, "kept": null}));
    folder.holds("b.svg", ">cell density, 0 to 100%<").holds("b.svg", ">I/O pins<");

    let run = folder.run(0, &format!("{line} --def b.def --unfix -o c.json -o c.html"));
    let second = folder.json("c.json")["metrics"].take();
    let given = second["given_wire_estimate"].as_i64().unwrap() / 1000;
    assert!((given - hpwl).abs() < hpwl / 10 && second["given_overflow_estimate"].is_i64(), "{second}");
    folder.holds("c.html", &format!("[\"given_wire_estimate_um\",{given}"));
    run.prints(&match second["given_kept"] == true {
        true => "the input's own placement is kept".into(),
        false => format!("the input's own placement: HPWL {given} um"),
    });
}

#[test]
fn a_macro_that_had_to_leave_its_guide_or_stand_on_a_soft_blockage_is_a_warning() {
    let rest =
        "REGIONS 1 ; - r ( 0 0 ) ( 9000 9000 ) + TYPE GUIDE ; END REGIONS GROUPS 1 ; - g a + REGION r ; END GROUPS
        BLOCKAGES 1 ; - PLACEMENT + SOFT RECT ( 10000 10000 ) ( 40000 40000 ) ; END BLOCKAGES";
    let folder = Folder::with_file("a.def", design(50, &["a ram"], rest));
    folder
        .run(0, &format!("{PLACE} --halo 1"))
        .says("leaves its guide `r`")
        .says("reaches into the soft or partial blockage");
}
