//! `marquetry place` and `marquetry check` on the rules that a design brings.

use itertools::Itertools;
use serde_json::json;

use crate::place_case::{Case, PLACE, cells, gap, is_inside, ports, pull, ram, section};
use crate::support::{assert_includes, block, items};

#[test]
fn a_halo_on_one_side_takes_room_only_there() {
    let components = ["u", "v", "w"].map(|name| format!("{name} a + HALO 6000 0 0 0"));
    let case = Case::new(&block("a", "SIZE 20 BY 20 ;"), [72, 20], &components, "");
    let lefts = case.place("--halo 0").into_values().map(|edges| edges[0] as i64).sorted().collect_vec();
    assert_eq!(lefts, [0, 26, 52]);
    assert_eq!(case.check(0, "b.def --min-channel 7"), json!([]));
    assert_includes(&case.0.json("b.json")["instances"][0], json!({"halo": [6000, 0, 0, 0]}));
}

#[test]
fn a_halo_may_differ_across_and_up() {
    let case = Case::new(&ram(0, ""), [40, 44], &["u a", "v a", "w a", "x a"], "");
    for flags in ["--halo 0x2", "--halo 9 --halo a=0x0.002mm"] {
        let corners = case.place(flags).into_values().map(|edges| [edges[0] as i64, edges[1] as i64]);
        assert_eq!(corners.sorted().collect_vec(), [[0, 0], [0, 24], [20, 0], [20, 24]]);
        assert_eq!(case.check(0, &format!("b.def {flags} --min-channel 5")), json!([]));
    }
    for file in ["b.def", "b.json"] {
        assert_eq!(items(&case.check(1, &format!("{file} --halo 0x2.005"))).count(), 2);
        assert_eq!(items(&case.check(1, &format!("{file} --halo 1x0"))).count(), 2);
    }
    case.0.write("c.json", case.0.text("b.json").replace("\"y\":24000", "\"y\":23000"));
    assert_eq!(case.check(1, "c.json")[0][0], "halo");
    assert_eq!(case.check(0, "c.json --halo 0"), json!([]));
    case.0.refuses("pack --lef a.lef --die 99x99 --halo 0x2", "only `place` and `check` obey").says("such as 2");
    case.0.run(0, "pack --lef a.lef --die 99x99 --halo 2x2");
}

#[test]
fn a_chosen_halo_keeps_to_the_die_and_a_stated_one_turns_and_the_wider_counts() {
    let beside = |orient: &str, x: i64, status| {
        let components =
            [format!("u a + FIXED ( 0 0 ) {orient} + HALO 0 0 0 6000"), format!("v a + FIXED ( {x} 0 ) N")];
        Case::new(&ram(0, "").replace("X Y", "R90"), [80, 40], &components, "").check(status, "a.def --halo 1x3")
    };
    assert_eq!([beside("N", 22_000, 0), beside("E", 27_000, 0)], [json!([]), json!([])]);
    assert_eq!(beside("E", 26_995, 0), json!([["halo", "warning", ["u", "v"]]]));
    assert_eq!(beside("E", 21_995, 1), json!([["halo", "error", ["u", "v"]]]));
}

#[test]
fn with_no_halo_given_pins_have_room_by_their_number() {
    for (pins, depth) in [(2, 1600), (8, 4000), (16, 5000)] {
        let case = Case::new(&ram(pins, "").replace("SYMMETRY X Y ;", ""), [60, 20], &["u a", "v a"], "");
        let boxes = case.place("");
        assert!(gap(boxes["u"], boxes["v"]) >= f64::from(depth + 400) / 1000.0, "{boxes:?}");
        assert_eq!(case.0.json("b.json")["instances"][0]["own_halo"], json!([depth, 400, 400, 400]));
        assert_eq!(case.check(0, "b.def"), json!([]));
    }
}

#[test]
fn a_gap_that_default_halos_close_is_no_narrow_channel() {
    let at = |x: i64| ["u a + FIXED ( 0 0 ) N".into(), format!("v a + FIXED ( {x} 0 ) N")];
    let check = |x, status| Case::new(&ram(2, ""), [80, 20], &at(x), "").check(status, "a.def --min-channel 5");
    assert_eq!([check(22_000, 0), check(25_000, 0)], [json!([]), json!([])]);
    for x in [21_000, 23_000] {
        assert_eq!(check(x, 1), json!([["channel", "error", ["u", "v"]]]));
    }
}

#[test]
fn default_halos_prove_nothing() {
    let lef = ram(8, "").replace("SYMMETRY X Y ;", "");
    let case = Case::new(&lef, [40, 20], &["u a", "v a"], "");
    assert_eq!(case.run(1, "").says("they fit with --halo 0").json()["status"], "unknown");
    assert_eq!(case.place("--halo 0").len(), 2);
    let warnings = case.check(0, "b.def");
    assert_eq!((items(&warnings).count(), &warnings[0][0]), (1, &json!("pin-access")));

    let refusal = Case::new(&lef, [38, 20], &["u a", "v a"], "").run(1, "").json();
    assert_includes(&refusal, json!({"status": "impossible", "area_needed": 800.0}));
}

#[test]
fn shapes_beyond_the_size_stay_on_the_die_and_off_neighbours_on_their_side_alone() {
    let lef = block("a", "SIZE 20 BY 20 ; OBS LAYER m1 ; RECT -10 0 20 20 ; END");
    let case = Case::new(&lef, [60, 20], &["u a", "v a"], "");
    assert_eq!(case.place("--halo 0").into_values().map(|edges| edges[0] as i64).sorted().collect_vec(), [10, 40]);
    assert_eq!(case.check(0, "b.def"), json!([]));

    let case = Case::new(&lef, [60, 20], &["u a + FIXED ( 9000 0 ) N", "v a + FIXED ( 38000 0 ) N"], "");
    assert_eq!(case.check(0, "a.def"), json!([["outside", "warning", ["u"]], ["overlap", "warning", ["u", "v"]]]));
}

/// A region `r` in the upper right of a die of 100 um, and a group in it.
fn region(kind: &str, members: &str) -> String {
    section("REGIONS", [format!("r ( 60000 60000 ) ( 80000 100000 ) ( 100000 60000 ) ( 70000 100000 ) {kind}")])
        + &section("GROUPS", [format!("g {members} + REGION r"), "other *".into()])
}

#[test]
fn members_lie_in_their_region_and_others_outside_a_fence() {
    let corner = [60.0, 60.0, 100.0, 100.0];
    for (kind, component, members) in
        [("+ TYPE FENCE", "u a", "u"), ("+ TYPE GUIDE", "u a", "%"), ("", "u a + REGION r", "")]
    {
        let case = Case::new(&ram(1, ""), [100, 100], &[component], &(pull(0.2, 0.2) + &region(kind, members)));
        assert!(is_inside(case.place("--halo 1")["u"], corner), "{kind}");
        assert_eq!(case.check(0, "b.def"), json!([]));
    }
    let case = Case::new(&ram(1, ""), [100, 100], &["u a"], &(pull(99.8, 90.0) + &region("+ TYPE FENCE", "")));
    assert!(gap(case.place("--halo 1")["u"], corner) >= 0.0);
}

#[test]
fn check_holds_macros_and_cells_to_their_regions() {
    let components = [
        r"top/u\[0\] a + FIXED ( 59995 60000 ) N",
        r"top/u\[1\] a + FIXED ( 65000 80000 ) N",
        "v a + FIXED ( 80000 40005 ) N",
        "top/c inv + PLACED ( 0 0 ) N",
        "tap inv + FIXED ( 98000 98000 ) N",
    ];
    let check = |kind, status, flags: &str| {
        Case::new(&ram(0, ""), [100, 100], &components, &region(kind, "t*p/*")).check(status, &format!("a.def {flags}"))
    };
    let member = |severity| json!(["fence", severity, [r"top/u\[0\]"]]);
    assert_eq!(check("+ TYPE FENCE", 1, ""), json!([member("error"), ["fence", "error", ["v"]]]));
    assert_eq!(check("+ TYPE GUIDE", 0, ""), json!([member("warning")]));
    assert_eq!(check("", 1, "--all"), json!([member("error"), ["fence", "error", ["top/c"]]]));
    assert_eq!(items(&check("+ TYPE FENCE", 1, "--all")).count(), 3);
}

#[test]
fn groups_that_cannot_be_obeyed_are_refused() {
    let good = region("+ TYPE FENCE", "ram0");
    for (right, wrong, cause) in [
        ("REGION r", "REGION q", "there is no region `q`"),
        ("g ram0", "g ram1", "the group `g` has the member `ram1`, which is no component"),
        ("other *", "other * + REGION ( 0 0 ) ( 9 9 )", "`ram0` is assigned to two regions, `r` and `other`"),
        ("FENCE", "FENSE", "FENCE or GUIDE"),
    ] {
        let case = Case::new(&ram(0, ""), [100, 100], &["ram0 a"], &good.replace(right, wrong));
        case.0.refuses(PLACE, cause).says("a.def:");
        assert!(!case.0.has("b.def"));
    }
}

#[test]
fn a_macro_keeps_off_soft_blockages_while_there_is_other_room() {
    for kind in ["SOFT", "PARTIAL 40"] {
        let rest =
            pull(0.2, 10.0) + &section("BLOCKAGES", [format!("PLACEMENT + {kind} RECT ( 0 0 ) ( 50000 50000 )")]);
        let placed = Case::new(&ram(1, ""), [100, 100], &["u a"], &rest).place("--halo 1");
        assert!(gap(placed["u"], [0.0, 0.0, 50.0, 50.0]) >= 0.0, "{placed:?}");
        let full = Case::new(&ram(1, ""), [60, 60], &["u a"], &rest);
        full.place("--halo 1");
        assert_eq!(full.check(0, "b.def"), json!([["soft-blockage", "warning", ["u"]]]));
    }
}

#[test]
fn a_macro_leaves_room_in_front_of_the_io_pins_whose_layer_it_blocks() {
    let crossing = (0..32).map(|at| (format!("x{}", at / 2), [0.2, 99.8][at % 2], 24.0 + 0.8 * (at / 2) as f64));
    let nets = (0..16).map(|net| format!("x{net}")).chain(["n ( u p0 )".into()]);
    let rest = ports(crossing.chain([("n".into(), 0.2, 22.0)])) + &section("NETS", nets);
    let solid = ram(1, "OBS LAYER m3 ; RECT 1 0 20 20 ; END");
    let case = Case::new(&solid, [100, 60], &["u a"], &rest);
    assert!(gap(case.place("--halo 1")["u"], [0.0, 24.0, 5.0, 36.0]) >= 0.0);
    assert_eq!(case.check(0, "b.def"), json!([]));

    let wall = ["u a + FIXED ( 1000 20000 ) N"];
    let case = Case::new(&solid, [100, 60], &wall, &rest);
    case.0.run(0, "check --lef a.lef a.def").prints("stands 0.6 um in front of the I/O pin `x0_0` and 15 more");
    let low = ram(1, "OBS LAYER m1 ; RECT 0 0 20 20 ; END");
    assert_eq!(Case::new(&low, [100, 60], &wall, &rest).check(0, "a.def"), json!([]));
}

#[test]
fn macros_stay_on_rows_that_form_an_l() {
    let rows = |y| vec![[0, if y < 50 { 100 } else { 50 }]];
    let case = |component| Case::with_rows(&ram(1, ""), [100, 100], rows, &[component], &pull(99.8, 90.0));
    assert!(gap(case("u a").place("--halo 1")["u"], [50.0, 50.0, 100.0, 100.0]) >= 0.0);
    assert_eq!(case("u a + PLACED ( 30005 60000 ) N").check(1, "a.def"), json!([["core-area", "error", ["u"]]]));
    let astray = case("u a + FIXED ( 80000 80000 ) N");
    assert_eq!(astray.check(0, "a.def"), json!([["core-area", "warning", ["u"]]]));
    astray.run(0, "--unfix").says("`u` is off the rows, and must move onto them");
}

#[test]
fn a_macro_may_span_the_gaps_between_spaced_rows() {
    for every in [4, 10] {
        let rows = |y| if y % every == 0 { vec![[0, 40]] } else { Vec::new() };
        let case = Case::with_rows(&ram(0, ""), [40, 42], rows, &["u a"], "");
        case.place("--halo 1");
        assert_eq!(case.0.json("b.json")["core_area"], json!([{"x": 0, "y": 0, "width": 40_000, "height": 42_000}]));
    }
}

#[test]
fn a_macro_does_not_leave_the_hole_that_was_cut_for_it() {
    let rows = |y| if (18..42).contains(&y) { vec![[0, 68], [92, 100]] } else { vec![[0, 100]] };
    let case = |components: &[&str]| Case::with_rows(&ram(1, ""), [100, 60], rows, components, &pull(99.8, 30.0));
    let fixed = case(&["held a + FIXED ( 70000 20000 ) N", "u a"]);
    assert!(gap(fixed.place("--halo 0")["u"], [68.0, 18.0, 92.0, 42.0]) >= 0.0);
    assert_eq!(fixed.check(0, "b.def"), json!([]));
    fixed.0.refuses(&format!("{PLACE} --unfix"), "the rows are cut around `held` at (70, 20) to (90, 40) um");

    let placed = case(&["u a + PLACED ( 70000 20000 ) N"]);
    assert_eq!(placed.check(0, "a.def"), json!([]));
    placed.0.refuses(PLACE, "the rows are cut around `u`").says("a.def:");
    assert!(!placed.0.has("b.def"));
    case(&["u a"]).run(0, "").says("the rows have a hole at (68, 18) to (92, 42) um");
}

#[test]
fn bits_of_a_bus_are_found_in_either_brackets() {
    let pin = "PIN d<0> PORT LAYER m3 ; RECT 19.6 9.9 20 10.1 ; END END d<0>";
    for (of_def, bit) in [("", "d[0]"), ("BUSBITCHARS \"{}\" ;", "d{0}")] {
        let rest = format!("{of_def}\n{}", pull(0.2, 50.0).replace("p0", bit));
        let run = Case::new(&format!("BUSBITCHARS \"<>\" ;\n{}", ram(0, pin)), [100, 100], &["u a"], &rest)
            .run(0, "--halo 0");
        assert!(run.json()["metrics"]["wire_length"].as_i64().unwrap() < 1000 && run.err.is_empty(), "{run:?}");
    }
}

#[test]
fn a_tall_cell_is_a_macro_whatever_its_class() {
    let lef = "MACRO big CLASS CORE ; SIZE 40 BY 40 ; END big MACRO bank CLASS CORE ; SIZE 4 BY 16 ; END bank";
    let case = Case::new(lef, [100, 100], &["u big", "v bank"], "");
    assert_eq!(case.place("").into_keys().collect_vec(), ["u"]);
    case.0
        .run(0, "check --lef a.lef b.def")
        .says("`big` is not of CLASS BLOCK, but counts as a macro")
        .prints("1 instance");
}

#[test]
fn l_shaped_macros_count_by_their_outlines() {
    let lef = ram(0, "OBS LAYER OVERLAP ; RECT 0 0 20 10 ; RECT 0 10 10 20 ; END");
    let case =
        |x: i64| Case::new(&lef, [30, 20], &["u a + PLACED ( 0 0 ) N".into(), format!("v a + PLACED ( {x} 0 ) S")], "");
    assert_eq!(case(10_000).check(0, "a.def"), json!([]));
    assert_eq!(case(9995).check(1, "a.def"), json!([["overlap", "error", ["u", "v"]]]));
    assert_eq!(case(10_000).place("--halo 0").len(), 2);
}

#[test]
fn cells_that_do_not_fit_are_a_failure_with_both_areas() {
    let blockage = section("BLOCKAGES", ["PLACEMENT RECT ( 0 0 ) ( 10000 40000 )"]);
    let case = |halo: &str, count| {
        Case::new(&ram(0, ""), [50, 40], &[vec![format!("u a {halo}")], cells("c", count)].concat(), &blockage)
    };
    case("", 300).run(0, "--halo 3");
    let full = case("", 301);
    let run = full.run(1, "--halo 3");
    run.says("301 standard cells need an area of 1204 um2, and the macros and blockages leave 1200 um2");
    assert_includes(&run.json(), json!({"status": "impossible", "area_needed": 1204.0, "area_available": 1200.0}));
    assert!(!full.0.has("b.def"));

    // How much of a HALO lies on the rows depends on the placement, and cells may enter a soft one.
    assert_eq!(case("+ HALO 2000 2000 2000 2000", 300).run(1, "").json()["status"], "unknown");
    case("+ HALO SOFT 2000 2000 2000 2000", 300).run(0, "");
}

#[test]
fn the_members_of_a_fence_and_the_others_must_each_fit() {
    let case = |members, others| {
        let components = [vec!["m a".into()], cells("m", members), cells("c", others)].concat();
        Case::new(&ram(0, ""), [100, 100], &components, &region("+ TYPE FENCE", "m*"))
    };
    case(301, 0)
        .run(1, "")
        .says("301 standard cells in the region `r` need an area of 1204 um2")
        .says("leave 1200 um2");
    case(0, 2101).run(1, "").says("outside the fences need an area of 8404 um2").says("leave 8400 um2");
    let macros = Case::new(&ram(0, ""), [100, 100], &["u a", "v a", "w a", "x a", "y a"], &region("", "*"));
    macros.run(1, "").says("proved not to fit: the macros in the region `r` need an area of 2000 um2, and 1600 um2");
}
