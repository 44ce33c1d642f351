//! `marquetry place` and `marquetry check` on power straps and on the stubs of rows.

use itertools::Itertools;
use serde_json::json;

use crate::place_case::{Case, PLACE, cells, pull, ram, section};
use crate::support::Run;

/// Vertical power pins on `m2`, from 2 to 18 um up the macro.
const SUPPLIES: &str = "PIN VDD USE POWER ; PORT LAYER m2 ; RECT 4 2 5 18 ; END END VDD
PIN VSS USE GROUND ; PORT LAYER m2 ; RECT 14 2 15 18 ; END END VSS";

/// Straps of 2 um across a die of 100 um, with their middles at these values of y in microns.
fn straps(power: &[i64], ground: &[i64]) -> String {
    let net = |name: &str, pin: &str, usage: &str, levels: &[i64]| {
        let wires = levels.iter().map(|y| format!("m3 2000 + SHAPE STRIPE ( 0 {y}000 ) ( 100000 * )")).join(" NEW ");
        format!("{name} ( * {pin} ) + USE {usage} + ROUTED {wires} NEW m2 0 ( 5 5 ) via")
    };
    section("SPECIALNETS", [net("vcc", "VDD", "POWER", power), net("gnd", "VSS", "GROUND", ground)])
}

/// The sites of the rows of a DEF.
fn sites(def: &str) -> i64 {
    let rows = def.lines().filter(|line| line.starts_with("ROW"));
    rows.map(|row| row.split(' ').nth(7).unwrap().parse::<i64>().unwrap()).sum()
}

#[test]
fn a_macro_shifts_until_the_straps_of_the_def_cross_its_pins() {
    let rest = straps(&[20, 70], &[30, 80]) + &pull(0.2, 2.0);
    let case = Case::new(&ram(1, SUPPLIES), [100, 100], &["u a"], &rest);
    // The pins end 18 um up, and must reach the far edge of the strap at 30.
    assert_eq!(case.place("--halo 0")["u"][1], 13.0);
    assert_eq!(case.check(0, "b.def"), json!([]));

    let case = Case::new(&ram(1, SUPPLIES), [100, 100], &["u a + FIXED ( 0 8000 ) N"], &rest);
    assert_eq!(case.check(1, "a.def"), json!([["power-pin", "error", ["u"]]]));
    case.0.run(1, "check --lef a.lef a.def").prints("no strap of `gnd` crosses its pin `VSS`");
    assert_eq!(case.place("--halo 0 --unfix --incremental")["u"][1], 13.0);
}

#[test]
fn stated_straps_lie_where_add_pdn_stripe_puts_them() {
    let case = Case::new(&ram(1, SUPPLIES), [100, 100], &["u a"], &pull(0.2, 2.0));
    // With no spacing, ground is at 20 and power at 30. With one, power is at 20 and ground at 25.
    for (words, bottom) in [("pitch=20 offset=20", 13), ("pitch=60 offset=20 spacing=3 starts_with=POWER", 8)] {
        let mut command = case.0.command(&format!("{PLACE} --halo 0 --json"));
        command.args(["--straps", &format!("m3 width=2 {words}")]);
        assert_eq!(Run::of(command, 0).json()["instances"][0]["y"], 1000 * bottom, "{words}");
    }
    for (words, cause) in [
        ("m9 pitch=9 width=1", "no routing layer `m9`"),
        ("m3 pitch=9", "write it as"),
        ("m3 pitch=2 width=1", "narrower than the pitch"),
        ("m3 pitch=9 width=1 offset=99", "no pair of straps"),
        ("m3 pitch=9 width=1 gap=2", "`gap` is none of"),
    ] {
        let mut command = case.0.command(PLACE);
        command.args(["--straps", words]);
        Run::of(command, 2).says(cause);
    }
}

#[test]
fn straps_too_far_apart_for_a_macro_are_a_failure_that_names_the_gap() {
    let case = Case::new(&ram(1, SUPPLIES), [100, 100], &["u a"], &straps(&[20, 80], &[50]));
    let failure = case.run(1, "");
    failure.says("those span 11 x 16 um, and a pair of straps takes 32 um");
    assert_eq!(failure.json()["status"], "unknown");
    assert!(!case.0.has("b.def"));

    let case =
        Case::new(&ram(1, SUPPLIES), [100, 100], &["u a", "v a", "w a", "x a", "y a", "z a"], &straps(&[20], &[30]));
    case.run(1, "--halo 0").says("they fit, but not with straps across all their power pins");
}

#[test]
fn stubs_are_reported_and_removed_and_come_back_when_the_macro_leaves() {
    let components = [vec!["u a + FIXED ( 6000 40000 ) N".to_owned()], cells("c", 10)].concat();
    let case = Case::new(&ram(1, SUPPLIES), [100, 100], &components, &pull(99.8, 2.0));
    assert_eq!(case.check(0, "a.def"), json!([["row-stub", "warning", ["u"]]]));
    assert_eq!(case.check(0, "a.def --row-halo 6"), json!([]));

    let whole = sites(&case.0.text("a.def"));
    case.run(0, "").says("the DEF keeps its rows, with stubs in 1 channel");
    assert_eq!(case.0.text("b.def"), case.0.text("a.def"));
    // The rows beside the macro and its 2 um are 24 um high, and 4 um wide.
    let plan = case.run(0, "--cut-stubs").json();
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
fn a_rail_that_no_strap_crosses_is_an_error() {
    let rail = |y: i64, right: i64| format!("m1 200 + SHAPE FOLLOWPIN ( 0 {y} ) ( {right} * )");
    let wires = [rail(0, 90_000), rail(4000, 30_000), rail(8000, 30_000), "m2 400 ( 50000 0 ) ( * 99000 )".into()];
    let grid = section("SPECIALNETS", [format!("vcc + USE POWER + ROUTED {}", wires.join(" NEW "))]);
    let case = Case::new(&ram(1, ""), [100, 100], &["u a + FIXED ( 60000 60000 ) N"], &grid);
    assert_eq!(case.check(1, "a.def"), json!([["row-stub", "error", []]]));
    case.0.run(1, "check --lef a.lef a.def").prints("no strap reaches 2 of the rails in (0, 3.9) to (30, 8.1) um");
}

#[test]
fn a_fixed_macro_beside_the_rows_is_not_held_against_the_floorplan() {
    let components = [vec!["pll a + FIXED ( 150000 0 ) N".to_owned(), "u a".to_owned()], cells("c", 10)].concat();
    let case = Case::with_rows(&ram(1, SUPPLIES), [200, 150], |_| vec![[0, 140]], &components, "");
    assert!(!case.run(0, "-o b.tcl").err.contains("power grid, so"));
}
