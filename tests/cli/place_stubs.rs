//! `marquetry place` and `marquetry check` on the stubs of rows, and on the rows that the cells have left.

use itertools::Itertools;
use serde_json::json;

use crate::place_case::{Case, PLACE, SUPPLIES, cells, ports, pull, ram, section};
use crate::support::{Run, block};

/// The sites of the rows of a DEF.
fn sites(def: &str) -> i64 {
    let rows = def.lines().filter(|line| line.starts_with("ROW"));
    rows.map(|row| row.split(' ').nth(7).unwrap().parse::<i64>().unwrap()).sum()
}

#[test]
fn stubs_are_reported_and_removed_and_come_back_when_the_macro_leaves() {
    let components = [vec!["u a + FIXED ( 6000 40000 ) N".to_owned()], cells("c", 10)].concat();
    let case = Case::new(&ram(1, SUPPLIES), [100, 100], &components, &pull(99.8, 2.0));
    assert_eq!(case.check(0, "a.def"), json!([["row-stub", "warning", ["u"]]]));
    assert_eq!(case.check(0, "a.def --row-halo 6"), json!([]));

    let whole = sites(&case.0.text("a.def"));
    case.run(0, "--keep-rows");
    assert_eq!(case.0.text("b.def"), case.0.text("a.def"));
    // The rows beside the macro and its 2 um are 24 um high, and 4 um wide.
    let plan = case.run(0, "").json();
    assert_eq!((&plan["metrics"]["stubs"], &plan["metrics"]["stub_area"]), (&json!(1), &json!(96_000_000)));
    assert!(sites(&case.0.text("b.def")) <= whole - 12 * 10);
    assert_eq!(case.check(0, "b.def"), json!([]));

    case.0.write("a.def", case.0.text("b.def"));
    let mut command = case.0.command(&format!("{PLACE} --unfix"));
    command.args(["--wish", "u region=40,40,60,60"]);
    Run::of(command, 0);
    assert_eq!(sites(&case.0.text("b.def")), whole);
}

#[test]
fn cells_with_no_rows_that_the_grid_reaches_are_a_failure_that_names_the_gap() {
    let components = [vec!["u a".to_owned()], cells("c", 10)].concat();
    let case = Case::new(&ram(1, SUPPLIES), [28, 20], &components, "");
    case.run(1, "--halo 0 -o b.tcl").says("it needs a gap of 12 x 12 um between macros");
    assert!(!case.0.has("b.def") && !case.0.has("b.tcl"));
}

#[test]
fn a_fixed_macro_beside_the_rows_is_not_held_against_the_floorplan() {
    let components = [vec!["pll a + FIXED ( 150000 0 ) N".to_owned(), "u a".to_owned()], cells("c", 10)].concat();
    let case = Case::with_rows(&ram(1, SUPPLIES), [200, 150], |_| vec![[0, 140]], &components, "");
    assert!(!case.run(0, "-o b.tcl").err.contains("power grid, so"));
}

/// Runs a `command` with vertical straps from 24 um on, and horizontal pairs that are 26 um apart from `offset` on.
fn with_straps(case: &Case, command: &str, offset: i64) -> Run {
    let mut command = case.0.command(command);
    command.args(["--straps", "m2 pitch=30 width=1 spacing=2 offset=24"]);
    command.args(["--straps", &format!("m3 pitch=26 width=1 spacing=2 offset={offset}")]);
    Run::of(command, 0)
}

fn fixed(places: &[[i64; 2]]) -> Vec<String> {
    places.iter().enumerate().map(|(at, [x, y])| format!("m{at} a + FIXED ( {} {} ) N", 1000 * x, 1000 * y)).collect()
}

#[test]
fn rows_that_macros_enclose_are_kept_if_stated_straps_cross_them() {
    let case = Case::new(&ram(1, ""), [100, 100], &fixed(&[[14, 0], [0, 23]]), "");
    let is_stub = |offset| with_straps(&case, "check --lef a.lef a.def", offset).out.contains("(0, 0) to (12, 20)");
    // At 17, the second strap of the pair is past the last rail.
    assert_eq!([4, 14, 17, 30].map(is_stub), [false, false, true, true]);
}

#[test]
fn offsets_count_for_nothing_once_the_lowest_rows_are_gone() {
    let is_stub = |lowest: &[[i64; 2]]| {
        let case = Case::new(&ram(1, ""), [40, 100], &fixed(&[lowest, &[[20, 23], [0, 47]]].concat()), "");
        with_straps(&case, "check --lef a.lef a.def", 4).out.contains("(0, 24) to (18, 44)")
    };
    assert!(!is_stub(&[[0, 1]]) && is_stub(&[[0, 1], [20, 1]]));
}

#[test]
fn a_def_gets_a_floorplan_with_no_stubs_if_that_costs_little() {
    let components = [vec!["u a".to_owned()], cells("c", 10)].concat();
    let case = Case::new(&ram(1, SUPPLIES), [100, 100], &components, &pull(0.2, 50.0));
    // With its halo in the core area, the macro would leave 2 um of rows at the left edge.
    let script = case.0.run(0, "place --lef a.lef --def a.def --effort quick --halo 4 -o b.tcl --json");
    assert_eq!(script.json()["metrics"]["stubs"], 1);
    assert_eq!(case.run(0, "--halo 4").json()["metrics"]["stubs"], 0);
    assert_eq!(sites(&case.0.text("b.def")), sites(&case.0.text("a.def")));
}

#[test]
fn macros_that_would_wall_off_the_rows_are_staggered() {
    let components = [vec!["u a".to_owned(), "v a".to_owned()], cells("c", 10)].concat();
    let case = Case::new(&ram(1, SUPPLIES), [44, 40], &components, &pull(0.2, 2.0));
    let bottoms = case.place("--halo 1").into_values().map(|edges| edges[1]).sorted_by(f64::total_cmp).collect_vec();
    // Rows lie below the upper one, and the two share the height of a pair of straps.
    assert!((10.0..=12.0).contains(&(bottoms[1] - bottoms[0])), "{bottoms:?}");
}

#[test]
fn the_channels_of_a_deep_array_hold_the_widest_cell() {
    let lef = block("a", &format!("SIZE 100 BY 100 ; PIN p0 PORT LAYER m3 ; RECT 0 1 1 2 ; END END p0 {SUPPLIES}"));
    let lef = lef + "MACRO buffer CLASS CORE ; SIZE 14 BY 2 ; END buffer\n";
    let names = (0..9).map(|at| format!("m{at}")).collect_vec();
    let net = format!("n {}", names.iter().map(|name| format!("( {name} p0 )")).join(" "));
    let rest = ports([("n".into(), 0.2, 300.0)]) + &section("NETS", [net]);
    let narrowest = |cell: &str| {
        let components = names.iter().map(|name| format!("{name} a")).chain([format!("c {cell}")]).collect_vec();
        let boxes = Case::new(&lef, [600, 600], &components, &rest).place("--halo 6").into_values().collect_vec();
        let beside = boxes.iter().tuple_combinations().filter(|(a, b)| a[1] < b[3] && b[1] < a[3]);
        beside.map(|(a, b)| (a[0] - b[2]).max(b[0] - a[2])).fold(f64::MAX, f64::min)
    };
    // The cell, the row halos of 2 um, and a row height for the endcaps.
    assert!((20.0..21.0).contains(&narrowest("buffer")) && narrowest("inv") < 13.0);
}
