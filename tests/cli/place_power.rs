//! `marquetry place` and `marquetry check` on power straps.

use itertools::Itertools;
use serde_json::json;

use crate::place_case::{Case, PLACE, SUPPLIES, pull, ram, section};
use crate::support::Run;

/// Straps of 2 um across a die of 100 um, with their middles at these values of y in microns.
fn straps(power: &[i64], ground: &[i64]) -> String {
    let net = |name: &str, pin: &str, usage: &str, levels: &[i64]| {
        let wires = levels.iter().map(|y| format!("m3 2000 + SHAPE STRIPE ( 0 {y}000 ) ( 100000 * )")).join(" NEW ");
        format!("{name} ( * {pin} ) + USE {usage} + ROUTED {wires} NEW m2 0 ( 5 5 ) via")
    };
    section("SPECIALNETS", [net("vcc", "VDD", "POWER", power), net("gnd", "VSS", "GROUND", ground)])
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
fn a_rail_that_no_strap_crosses_is_an_error() {
    let rail = |y: i64, right: i64| format!("m1 200 + SHAPE FOLLOWPIN ( 0 {y} ) ( {right} * )");
    let wires = [rail(0, 90_000), rail(4000, 30_000), rail(8000, 30_000), "m2 400 ( 50000 0 ) ( * 99000 )".into()];
    let grid = section("SPECIALNETS", [format!("vcc + USE POWER + ROUTED {}", wires.join(" NEW "))]);
    let case = Case::new(&ram(1, ""), [100, 100], &["u a + FIXED ( 60000 60000 ) N"], &grid);
    assert_eq!(case.check(1, "a.def"), json!([["row-stub", "error", []]]));
    case.0.run(1, "check --lef a.lef a.def").prints("no strap reaches 2 of the rails in (0, 3.9) to (30, 8.1) um");
}
