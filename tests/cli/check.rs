use serde_json::{Value, json};

use crate::support::{CORES, Folder, assert_includes, block, column, with};

const DIE: &str = "( 0 0 ) ( 1000000 1000000 )";

/// Components are a name, a macro, a location in microns and an orientation.
fn design(die: &str, components: &[(&str, &str, f64, f64, &str)]) -> String {
    let line = |&(name, model, x, y, orient): &(&str, &str, f64, f64, &str)| {
        format!("- {name} {model} + PLACED ( {} {} ) {orient} ;\n", (x * 1000.0).round(), (y * 1000.0).round())
    };
    let components: String = components.iter().map(line).collect();
    format!(
        "DESIGN d ;\nUNITS DISTANCE MICRONS 1000 ;\nDIEAREA {die} ;\nCOMPONENTS 0 ;\n{components}END COMPONENTS\nEND DESIGN\n"
    )
}

/// The rules that are broken, which decide the exit status.
#[track_caller]
fn broken(folder: &Folder, arguments: &str, rules: &[&str]) -> Value {
    let report = folder.run(i32::from(!rules.is_empty()), &format!("check {arguments} --json")).json();
    assert_eq!((column(&report["violations"], "rule"), &report["legal"]), (json!(rules), &json!(rules.is_empty())));
    report
}

#[test]
fn each_rule_is_broken_by_one_step_and_not_before() {
    let folder = Folder::new();
    let cases: [(_, &str, &[&str]); 11] = [
        (("b", "cpu", 420.0, 0.0, "FE"), "", &[]),
        (("b", "cpu", 419.995, 0.0, "N"), "", &["overlap"]),
        (("b", "cpu", 430.001, 0.0, "N"), "", &["grid"]),
        (("b", "cpu", 640.0, 580.0, "W"), "", &[]),
        (("b", "cpu", 640.0, 580.005, "W"), "", &["outside"]),
        (("b", "cpu", 430.0, 0.0, "N"), "--halo 5 --contiguous yes", &[]),
        (("b", "cpu", 429.995, 369.995, "N"), "--halo 5", &["halo"]),
        (("b", "cpu", 0.0, 360.005, "N"), "--contiguous yes", &["contiguity"]),
        (("b", "cpu", 420.0, 360.0, "N"), "--contiguous yes", &["contiguity"]),
        (("b", "sram", 500.0, 0.0, "W"), "", &["orientation"]),
        (("a", "sram", 500.0, 0.0, "S"), "", &["name"]),
    ];
    for (second, flags, rules) in cases {
        folder.write("d.def", design(DIE, &[("a", "cpu", 0.0, 0.0, "N"), second]));
        broken(&folder, &format!("{CORES} {flags} d.def"), rules);
    }
}

#[test]
fn a_violation_has_names_and_a_place() {
    let folder =
        Folder::with_file("d.def", design(DIE, &[(r"u\[0\]", "cpu", 0.0, 0.0, "N"), ("v", "dsp", 400.0, 350.0, "N")]));
    let violation = &broken(&folder, &format!("{CORES} d.def"), &["overlap"])["violations"][0];
    assert_eq!(["x", "y", "width", "height"].map(|key| &violation[key]), [400.0, 350.0, 20.0, 10.0]);
    assert_includes(violation, json!({"instances": [r"u\[0\]", "v"], "severity": "error"}));
    folder
        .run(1, &format!("check {CORES} d.def"))
        .prints(r"`u\[0\]` at (0, 0) to (420, 360) um overlaps `v` at (400, 350)");
}

#[test]
fn outlines_of_cores_and_dies_need_not_be_rectangles() {
    let folder = Folder::new();
    let l_shaped =
        "SIZE 40 BY 30 ; SYMMETRY X Y ; ORIGIN 10 0 ; OBS LAYER OVERLAP ; RECT -10 0 30 10 ; RECT -10 0 0 30 ; END";
    folder.write("l.lef", block("l", l_shaped) + &block("small", "SIZE 30 BY 20 ;"));
    for (orient, x, y, rules) in
        [("N", 10.0, 10.0, &[][..]), ("S", 0.0, 0.0, &[]), ("FN", 0.0, 10.0, &[]), ("FN", 10.0, 10.0, &["overlap"])]
    {
        folder.write("d.def", design(DIE, &[("a", "l", 0.0, 0.0, orient), ("b", "small", x, y, "N")]));
        broken(&folder, "--lef l.lef d.def", rules);
    }
    let die = "( 0 0 ) ( 40000 0 ) ( 40000 10000 ) ( 10000 10000 ) ( 10000 30000 ) ( 0 30000 )";
    broken(folder.write("d.def", design(die, &[("a", "l", 0.0, 0.0, "N")])), "--lef l.lef d.def", &[]);
    broken(folder.write("d.def", design(die, &[("a", "l", 0.0, 0.0, "FS")])), "--lef l.lef d.def", &["outside"]);
}

#[test]
fn a_macro_finer_than_the_def_is_checked_exactly() {
    let folder = Folder::with_file("d.def", design(DIE, &[("a", "m", 0.0, 0.0, "N"), ("b", "m", 10.0, 0.0, "N")]));
    broken(&folder, "--core m=9.9995x1 d.def", &[]);
    broken(&folder, "--core m=10.0005x1 d.def", &["overlap"]);
}

#[test]
fn what_is_not_checked_is_counted() {
    let folder = Folder::new();
    let placed = design(DIE, &[("a", "cpu", 0.0, 0.0, "N"), ("i", "inverter", 1.0, 1.0, "N")]);
    folder.write("d.def", placed.replace("END COMPONENTS", "- loose gpu ;\nEND COMPONENTS"));
    folder
        .run(0, &format!("check {CORES} d.def"))
        .says("`loose` is not placed")
        .prints("in 1 instance; not checked: 2");
    broken(&folder, &format!("{CORES} --all d.def"), &["overlap"]);
}

#[test]
fn a_plan_is_checked_by_its_own_rules_and_against_any_cores_given() {
    let folder = Folder::new();
    let instance =
        |name, x, width| json!({"name": name, "core": "a", "x": x, "y": 0, "width": width, "height": 2, "orient": "N"});
    let die = json!({"x": 0, "y": 0, "width": 20, "height": 2});
    let mut plan = json!({"units_per_micron": 1, "die": die, "instances": [instance("p", 0, 3), instance("q", 4, 3)]});
    broken(folder.write("p.json", plan.to_string()), "p.json", &[]);
    broken(&folder, "--core a=2x2 p.json", &["size", "size"]);
    for (key, value, rule) in
        [("halo", json!(1), "halo"), ("grid", json!(3), "grid"), ("contiguous", json!(true), "contiguity")]
    {
        broken(folder.write("p.json", with(plan.clone(), key, value).to_string()), "p.json", &[rule]);
    }
    plan["instances"][1] = instance("q", 4, 5);
    folder.write("p.json", plan.to_string()).run(1, "check p.json").prints("size: `q`");
    plan["hallo"] = json!(1);
    folder.write("p.json", plan.to_string()).refuses("check p.json", "`hallo`").says("the nearest name is `halo`");
}

#[test]
fn a_heap_of_instances_is_reported_without_listing_every_pair() {
    let folder = Folder::new();
    let names: Vec<_> = (0..20_000).map(|number| format!("u{number}")).collect();
    let components: Vec<_> = names.iter().map(|name| (name.as_str(), "cpu", 0.0, 0.0, "N")).collect();
    folder.write("d.def", design(DIE, &components)).run(1, &format!("check {CORES} d.def")).prints("10000 violations");
}
