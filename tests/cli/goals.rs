//! Figures of cores, limits on them, and the best mixes.

use serde_json::json;

use crate::support::{CORES, Folder, column};

/// A big core takes the place of four small ones.
const TABLE: &str = "name,width,height,Perf,power (W),vendor\nbig,4,4,9,0.7,acme\nsmall,2,2,2,0.1,acme\n";
const LINE: &str = "explore --cores t.csv --die 8x8";

fn folder() -> Folder {
    Folder::with_file("t.csv", TABLE)
}

#[test]
fn a_table_has_the_total_of_each_figure() {
    let folder = folder();
    folder.run(0, &format!("{LINE} -o m.csv"));
    let csv = folder.text("m.csv");
    let lines: Vec<_> = csv.lines().collect();
    assert!(lines[0].ends_with(",partial,Perf,power") && lines[2].ends_with(",no,33,1.9"), "{csv}");
    assert_eq!(folder.answer(LINE)["mixes"][1]["figures"], json!({"Perf": 33.0, "power": 1.9}));
}

#[test]
fn limits_are_exact_in_decimals() {
    let folder = folder();
    let counts = |flags: &str| column(&folder.answer(&format!("{LINE} {flags}"))["mixes"], "counts");
    assert_eq!(counts("--limit power=0.3"), json!([{"big": 0, "small": 3}]));
    assert_eq!(counts("--limit power<=0.8999"), json!([{"big": 0, "small": 8}, {"big": 1, "small": 1}]));
    assert_eq!(counts("--limit perf>=34.5 --limit power=2.7"), json!([{"big": 3, "small": 4}]));
    folder.run(1, &format!("{LINE} --limit perf>=37")).says("proved that no mix within");
}

#[test]
fn one_objective_gives_the_best_mixes_and_a_bound() {
    let folder = folder();
    let line = format!("{LINE} --maximize perf --limit power=2.2");
    folder.run(0, &line).prints("Perf 34 is proved to be the most of any packing");
    let mixes = folder.answer(&format!("{line} --top 2"))["mixes"].clone();
    assert_eq!(column(&mixes, "counts"), json!([{"big": 2, "small": 8}, {"big": 1, "small": 12}]));
    assert_eq!(column(&mixes, "objective_bound"), json!([34.0, 34.0]));
    folder.run(0, &format!("{LINE} --minimize power --limit perf>=35")).prints("power 2.5 is proved to be the least");
    folder.run(1, &format!("{LINE} --maximize perf --limit power=0.05")).says("proved that no mix within");
}

#[test]
fn two_objectives_give_the_front_with_its_plans() {
    let folder = folder();
    let run = folder.run(0, &format!("{LINE} --maximize perf --minimize power -o m.json -o p.jsonl"));
    run.prints("20 mixes on the front, which is proved complete");
    let perf = column(&column(&folder.json("m.json")["mixes"], "figures"), "Perf");
    let expected: Vec<_> = (33..=36).rev().chain((1..=16).rev().map(|small| 2 * small)).map(f64::from).collect();
    assert_eq!(perf, json!(expected));
    folder.run(0, "check p.jsonl").prints("of 20 plans");
}

#[test]
fn a_table_with_no_sizes_adds_figures_and_halos_to_macros() {
    let folder = Folder::with_file("f.csv", "Core;Power [mW];Halo\ncpu;1,5;20\nsram;0,25;\n");
    let line = format!("explore {CORES} --cores f.csv --die 900x400 --only cpu --fill sram --maximize power");
    folder.run(0, &format!("{line} --count cpu=2 --top 1 -o p.jsonl")).prints("Power 3 is proved");
    assert_eq!(folder.json("p.jsonl")["halos"], json!({"cpu": 20_000}));
    folder.refuses(&format!("{line} --only dsp"), "--maximize: `dsp` has no Power");
    folder.write("f.csv", "name,power\ncpuu,1\n").refuses(&line, "f.csv:2:1: there is no core `cpuu`");
}

#[test]
fn a_figure_that_is_missing_or_no_number_is_named() {
    let folder = folder();
    for (flags, message) in [
        ("--maximize pref", "no table of cores has a column `pref`"),
        ("--limit pwer=1", "the nearest name is `power`"),
        ("--maximize vendor", "t.csv:2:1: the vendor of `big`: `acme` is not a plain number"),
        ("--limit power=lots", "`lots` is not a plain number"),
        ("--maximize perf --minimize perf", "one figure"),
        ("--maximize perf --maximize power --minimize power", "one or two objectives, not 3"),
        ("--top 3", "exactly one objective"),
        ("--maximize perf --all", "cannot be used with"),
    ] {
        folder.refuses(&format!("{LINE} {flags}"), message);
    }
    let line = format!("{LINE} --maximize cost");
    folder.write("t.csv", "name,width,height,cost\na,1,1,\"1,500\"\n").refuses(&line, "`1,500` is ambiguous");
    folder.write("t.csv", "name,width,height,cost\na,1,1,1e12\nb,2,2,1e-9\n").refuses(&line, "span over 18 digits");
}
