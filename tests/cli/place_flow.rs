//! `marquetry place` on what a flow knows at that step: pins with no place, guides, net weights and own blockages.

use crate::place_case::{Case, PLACE, is_inside, ports, pull, ram, section};
use crate::support::Run;

fn wished(case: &Case, status: i32, wishes: &str) -> Run {
    case.0.write("w.toml", wishes);
    case.run(status, "--halo 0 --constraints w.toml")
}

#[test]
fn a_pin_with_no_place_floats_to_the_nearest_part_of_the_edge_that_it_may_have() {
    let rest = section("PINS", ["i + NET n"]) + &section("NETS", ["n ( PIN i ) ( u p0 )"]);
    let case = Case::new(&ram(1, ""), [200, 100], &["u a"], &rest);
    let free = case.run(0, "--halo 0");
    assert!(free.err.is_empty() && free.json()["metrics"]["wire_length"] == 200, "{free:?}");

    let location = |pin: &str| {
        let plan = wished(&case, 0, &format!("[[pin]]\nmatch = 'i'\n{pin}")).json();
        assert!(plan["metrics"]["wire_length"].as_i64().unwrap() <= 2200, "{plan}");
        ["x", "y"].map(|key| plan["instances"][0][key].as_i64().unwrap() / 1000)
    };
    assert!(matches!(location("region = 'right:60-62'"), [180, 42..=60]));
    assert!(matches!(location("region = 'top'\navoid = 'top:*-190'"), [170..=180, 80]));
    assert!(matches!(location("region = [100, 50, 101, 51]"), [80..=101, 32..=49]));
    for (pin, cause) in [
        ("match = 'j'\nregion = 'top'", "`j` matches no I/O pin that is not placed"),
        ("match = 'i'\nregion = 'top:9-3'", "its lower ends must come first"),
        ("match = 'i'\nregion = 'top:300-400'", "it lies outside the die"),
        ("match = 'i'\nregion = 'top'\navoid = 'top'", "leaves the pin `i` no place"),
    ] {
        wished(&case, 2, &format!("[[pin]]\n{pin}")).says(cause);
    }
}

#[test]
fn a_guide_holds_a_macro_as_far_as_it_has_room() {
    let case = Case::new(&ram(1, ""), [200, 100], &["u a"], &pull(0.2, 2.0));
    case.0.write("w.toml", "[[macro]]\nmatch = 'u'\nguide = [80, 60, 120, 100]");
    assert!(is_inside(case.place("--constraints w.toml")["u"], [80.0, 60.0, 120.0, 100.0]));
    case.0.write("w.toml", "[[macro]]\nmatch = 'u'\nguide = [80, 60, 90, 70]");
    // A guide that is smaller than the macro is met by annealing, and so only to within a micron.
    assert!(is_inside([81.0, 61.0, 89.0, 69.0], case.place("--constraints w.toml")["u"]));
}

#[test]
fn a_table_of_weights_decides_which_net_is_short() {
    let pins = ports([("w\\[0\\]".into(), 0.2, 50.0), ("e".into(), 199.8, 50.0)]);
    let nets = section("NETS", ["w\\[0\\] ( u p0 )", "e ( u p1 )", "idle ( u p2 )"]);
    let case = Case::new(&ram(3, ""), [200, 100], &["u a"], &(pins + &nets));
    let left = |table: &str| {
        case.0.write("w.csv", table);
        case.place("--halo 0 --net-weights w.csv")["u"][0]
    };
    assert_eq!(left("net,weight\nw[0],3\nidle,2\n"), 0.0);
    assert_eq!(left("From the timer\n\nNet;Slack;WEIGHT\r\ne;-0,2;2,5\r\n"), 180.0);
    for (table, cause) in [
        ("net,weight\nx,2\n", "w.csv:2:1: the design has no signal net `x`"),
        ("net,weight\ne,-1\n", "the weight of `e`: it is a number from 0"),
        ("net,weight\ne,2\ne,3\n", "an earlier row gives `e` another weight"),
        ("e,2\n", "no row names its columns"),
    ] {
        case.0.write("w.csv", table).refuses(&format!("{PLACE} --net-weights w.csv"), cause);
    }
}

#[test]
fn the_blockages_of_a_macro_move_and_flip_with_it() {
    let blockages = [
        "PLACEMENT + COMPONENT u RECT ( 170000 60000 ) ( 175000 70000 )",
        "LAYER m2 + COMPONENT u POLYGON ( 150000 60000 ) ( 151000 * ) ( * 62000 ) ( 150000 * )",
        "PLACEMENT + SOFT RECT ( 0 0 ) ( 1000 1000 )",
    ];
    let case =
        Case::new(&ram(1, ""), [200, 100], &["u a + PLACED ( 150000 60000 ) N"], &section("BLOCKAGES", blockages));
    wished(&case, 0, "[[macro]]\nmatch = 'u'\nregion = [40, 20, 60, 40]\norient = 'FN'");
    case.0.holds("b.def", "- PLACEMENT + COMPONENT u RECT ( 35000 20000 ) ( 40000 30000 ) ;");
    case.0.holds("b.def", "POLYGON ( 60000 20000 ) ( 59000 20000 ) ( 59000 22000 ) ( 60000 22000 ) ;");
    case.0.holds("b.def", blockages[2]);
    assert_eq!(case.0.json("b.json")["instances"][0]["halo"], serde_json::json!([0, 0, 5000, 0]));
}

#[test]
fn a_configuration_that_cannot_be_merged_is_refused() {
    let case = Case::new(&ram(1, ""), [100, 100], &["u a"], "");
    let line = format!("{PLACE} --librelane c.yaml");
    for (config, output, cause) in [
        ("A: 1", "", "no .yaml or .librelane.json is written"),
        ("A: 1", "-o fixtures/b.yaml", "would not resolve from here"),
        ("A: [1", "-o b.yaml", "this is no configuration in JSON or YAML"),
        ("MACROS: 3", "-o b.yaml", "`MACROS` holds no mapping"),
        ("pdk::sky*: {MACROS: {}}", "-o b.yaml", "is read only at the top level"),
        ("FP_MACRO_VERTICAL_HALO: expr::2", "-o b.yaml", "write it as a plain number"),
    ] {
        case.0.write("c.yaml", config).refuses(&format!("{line} {output}"), cause);
    }
}
