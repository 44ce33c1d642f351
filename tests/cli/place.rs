//! `marquetry place`.

use std::collections::BTreeSet;

use itertools::Itertools;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;
use serde_json::{Value, json};

use crate::support::{Folder, SOC, TRACKS, assert_includes, block, column, design, items};

fn numbered(count: usize, model: &str) -> Vec<String> {
    (0..count).map(|number| format!("{model}{number} {model}")).collect()
}

fn port(net: &str, x: i64, y: i64) -> String {
    format!("- {net} + NET {net} + FIXED ( {x} {y} ) N ;")
}

fn numbers(plan: &Value, key: &str) -> Vec<i64> {
    serde_json::from_value(column(&plan["instances"], key)).unwrap()
}

/// The plan of a design.
fn place(design: String, flags: &str) -> Value {
    Folder::with_file("a.def", design).answer(&format!("place {SOC} --def a.def {flags}"))
}

#[test]
fn only_the_macros_placements_change() {
    let folder = Folder::new();
    let extras =
        "BEGINEXT \"x\" odd ; words ENDEXT\nSPECIALNETS 1 ; - vdd + ROUTED m1 9 ( 0 0 ) ( 9 * ) ; END SPECIALNETS";
    let input = folder.text("fixtures/soc.def").replace("END DESIGN", &format!("{extras}\nEND DESIGN"));
    let input = input.replace(r"u1/rom\[1\] rom ;", r"u1/rom\[1\] rom + PROPERTY p 1 ;").replace('\n', "\r\n");
    let input = [b"# caf\xe9\r\n", input.as_bytes()].concat();
    folder.write("a.def", &input);
    let run = folder.run(0, &format!("place {SOC} --def a.def --halo 1 --effort quick -o b.def --json"));
    run.says("a.def: the design is already routed (nets: 0, special nets: 1)");

    let mut output = folder.bytes("b.def");
    for each in items(&run.json()["instances"]) {
        let clause = format!(" + FIXED ( {} {} ) {}", each["x"], each["y"], each["orient"].as_str().unwrap());
        let at = output.windows(clause.len()).position(|window| window == clause.as_bytes()).unwrap();
        output.drain(at..at + clause.len());
    }
    assert!(output == input);
    folder.run(0, &format!("check {SOC} --halo 1 b.def")).prints("0 violations in 8 instances");
}

#[test]
fn the_answer_does_not_depend_on_threads_but_on_the_seed() {
    let folder = Folder::new();
    let run = |flags| {
        folder.run(0, &format!("place {SOC} --def fixtures/soc.def --halo 1 --effort quick --json {flags}")).out
    };
    assert_eq!(run("--threads 1"), run("--threads 3"));
    assert_ne!(run(""), run("--seed 1"));
}

#[test]
fn a_macro_is_flipped_to_bring_its_pin_to_a_port_and_that_is_proved_best() {
    let rest =
        format!("PINS 1 ; {} END PINS NETS 1 ; - n ( PIN n ) ( ram0 a[0] ) ; END NETS", port("n", 105_000, 105_000));
    let plan = place(design(100, &numbered(1, "ram"), &rest), "--halo 0");
    assert_includes(&plan["instances"], json!([{"x": 76_000, "y": 84_000, "orient": "S"}]));
    // The pin's middle is (0.5, 1.13) um from the corner.
    assert_includes(&plan["metrics"], json!({"wire_length": 11_630, "wire_length_bound": 11_630}));
}

#[test]
fn connections_through_standard_cells_draw_macros_to_their_ports() {
    let chain = |name: &str, first: usize, ram: usize| {
        let links = (first..first + 5).map(|cell| format!("- w{cell} ( nand{cell} y ) ( nand{} a ) ;", cell + 1));
        let ends = format!("- {name} ( nand{first} a ) ; - m{ram} ( nand{} y ) ( ram{ram} d[0] ) ;", first + 5);
        links.chain([ends]).collect::<String>()
    };
    for (left, right) in [(0, 1), (1, 0)] {
        let ports = port("l", 0, 100_000) + " " + &port("r", 200_000, 100_000);
        let nets = chain("l", 0, left) + &chain("r", 6, right);
        let rest = format!("PINS 2 ; {ports} END PINS NETS 1 ; {} END NETS", nets.replace(";-", "; -"));
        let x =
            numbers(&place(design(200, &[numbered(2, "ram"), numbered(12, "nand")].concat(), &rest), "--halo 1"), "x");
        assert!(x[left] < 40_000 && x[right] > 136_000, "{x:?}");
    }
}

#[test]
fn equal_macros_form_an_array_and_leave_one_region() {
    let plan = place(design(200, &[numbered(12, "ram"), numbered(500, "flop")].concat(), TRACKS), "--halo 1");
    let [columns, rows] = ["x", "y"].map(|key| BTreeSet::from_iter(numbers(&plan, key)).len());
    assert!(columns * rows <= 16, "{plan}");
    assert_includes(&plan["metrics"], json!({"one_region": 1.0, "off_track": 0}));
}

#[test]
fn pins_that_no_shift_aligns_are_a_warning() {
    let pin = |name: &str, y: f64| format!("PIN {name} PORT LAYER m3 ; RECT 0 {y} 1 {} ; END END {name}", y + 0.5);
    let folder = Folder::with_file(
        "a.lef",
        block("odd", &format!("SIZE 9 BY 9 ; {} {} {}", pin("a", 1.0), pin("b", 2.0), pin("c", 3.5))),
    );
    folder.write("a.def", design(100, &numbered(2, "odd"), TRACKS));
    let run = folder.run(0, &format!("place {SOC} --lef a.lef --def a.def --halo 1"));
    run.says("2 of 6 macro pins lie off their layer's tracks, such as `c` of `odd0`; no shift of a macro aligns more");
}

#[test]
fn snapping_gives_way_where_there_is_no_room() {
    let folder = Folder::with_file("a.def", design(50, &numbered(6, "ram"), TRACKS));
    let run = folder.run(0, &format!("place {SOC} --def a.def --halo 0.5 -o b.def"));
    run.says("more would meet them if the macros had room to shift");
    folder.run(0, &format!("check {SOC} --halo 0.5 b.def")).prints("warning: track");
}

#[test]
fn fixed_macros_stay_unless_they_are_unfixed_and_covers_always_do() {
    let components = ["a ram + FIXED ( -3 -5000 ) E", "b ram + COVER ( 30000 0 ) N", "c ram + PLACED ( 1 1 ) N"];
    let plan = place(design(100, &components, ""), "--halo 1");
    assert_includes(&plan["instances"], json!([{"fixed": true, "x": -3}, {"fixed": true}, {"fixed": null}]));
    let plan = place(design(100, &components, ""), "--halo 1 --unfix");
    assert_includes(&plan["instances"], json!([{"fixed": null, "width": 24_000}, {"fixed": true}, {"fixed": null}]));

    let folder = Folder::with_file("a.def", design(100, &components[..2], ""));
    folder.run(0, &format!("place {SOC} --def a.def -o b.def")).says("no macro to place; --unfix");
    assert_eq!(folder.text("a.def"), folder.text("b.def"));
}

#[test]
fn macros_turn_only_when_asked() {
    let folder = Folder::new();
    let blockage = "BLOCKAGES 1 ; - PLACEMENT RECT ( 20000 0 ) ( 50000 50000 ) ; END BLOCKAGES";
    folder.write("a.def", design(50, &numbered(2, "ram"), blockage));
    let line = format!("place {SOC} --def a.def --halo 0.5");
    folder.run(1, &line).says("proved not to fit: `ram`, 24 x 16 um, is wider or taller").says("try --rotate type");
    assert_eq!(numbers(&folder.answer(&format!("{line} --rotate type")), "width"), [16_000; 2]);
}

#[test]
fn macros_that_cannot_fit_give_the_areas_and_write_nothing() {
    let folder = Folder::new();
    let components = [numbered(7, "ram"), vec!["tap nand + FIXED ( 0 0 ) N".into()]].concat();
    folder.write("a.def", design(50, &components, ""));
    let run = folder.run(1, &format!("place {SOC} --def a.def --halo 1 -o b.def --json"));
    run.says("they need an area of 3276 um2, and 2496.3 um2 is there").says("keep clear of 1 fixed standard cell;");

    assert_includes(&run.json(), json!({"status": "impossible", "area_needed": 3276.0}));
    assert_eq!(folder.names(), ["a.def", "fixtures"]);

    folder.write("a.def", design(25, &numbered(1, "ram"), ""));
    let run = folder.run(1, &format!("place {SOC} --def a.def --halo 0 --min-channel 2 --json"));
    assert_eq!(run.says("not proved impossible: the macros fit, but").json()["status"], "unknown");
}

#[test]
fn bad_designs_are_named() {
    let good = design(100, &["a ram", "b nand"], "NETS 1 ; - n ( a d[0] ) ( b y ) ; END NETS");
    for (right, wrong, cause) in [
        ("b nand", "b nor", "a.def:46:5: there is no core `nor`, which the component `b` needs"),
        ("MICRONS 1000", "MICRONS 2000", "a.def:2:24: the units do not match: the design has 2000 per micron"),
        ("( b y )", "( c y )", "a.def:48:27:"),
        ("a ram", "a ram + FIXED ( 0 -2147483648 ) N", "`a` reaches over 536870.911 um from (0, 0)"),
        ("- b nand", "- b nand ; - b ram", "an earlier component is named `b` too"),
        ("DIEAREA ( 0 0 ) ( 110000 110000 ) ;", "", "the design has no DIEAREA"),
    ] {
        let folder = Folder::new();
        folder.write("a.def", good.replace(right, wrong)).refuses(&format!("place {SOC} --def a.def -o b.def"), cause);
        assert_eq!(folder.names(), ["a.def", "fixtures"]);
    }
    Folder::with_file("a.def", good).refuses(&format!("place {SOC} --def a.def -o a.def"), "would overwrite");
}

#[test]
fn a_time_limit_gives_a_legal_plan_or_says_that_it_stopped() {
    let output =
        Folder::new().command(&format!("place {SOC} --def fixtures/soc.def --halo 1 --time-limit 0")).output().unwrap();
    assert!(String::from_utf8(output.stderr).unwrap().contains("the search stopped at --time-limit"));
    assert!(output.status.code() == Some(1) || String::from_utf8(output.stdout).unwrap().contains("partial: 8 macros"));
}

#[test]
fn librelane_is_warned_of_what_it_lacks_and_given_nothing_that_it_would_round() {
    let folder = Folder::new();
    let line = "pack --core a=1.001x1 --die 2.01x1 --count a=2 -o a.yaml";
    folder.refuses(line, "LibreLane rounds locations to 0.005 um, which would move `a_1`").says("--grid 0.005");
    folder.run(0, &format!("{line} --grid 0.005")).says("`a` has no GDS").says("`a` has no LEF");
    folder.refuses("pack --core a=1x1 --die 5x1 --fixed a@3.001,0 --count a=1 --grid 0.005 -o a.yaml", "it is fixed");
}

#[test]
fn a_halo_on_one_side_takes_room_only_there() {
    let folder = Folder::with_file("a.lef", block("a", "SIZE 20 BY 40 ;"));
    let line = |halo: &str| {
        folder.write("a.def", design(50, &["u", "v"].map(|name| format!("{name} a + HALO {halo}")), ""));
        format!("place {SOC} --lef a.lef --def a.def")
    };
    assert_eq!(folder.failure(&line("9000 9000 9000 9000")), "impossible");
    folder.run(0, &line("0 9000 0 0"));
}

/// Macros of three sizes, some fixed anywhere, with cells, nets, a blockage, and perhaps tracks or a halo of their own.
fn random_design(rng: &mut Pcg64Mcg) -> String {
    let mut components = numbered(rng.random_range(0..30), "flop");
    let mut pins = (0..components.len()).map(|cell| format!("( flop{cell} y )")).collect_vec();
    let point = |rng: &mut Pcg64Mcg| [(); 2].map(|()| 5 * rng.random_range(-1000..20_000));
    for number in 0..rng.random_range(1..12) {
        let [x, y] = point(rng);
        let model = ["ram", "rom", "ell"][rng.random_range(0..3)];
        let more =
            [format!("+ FIXED ( {x} {y} ) FE"), "+ HALO 0 2000 0 0".into()].into_iter().nth(rng.random_range(0..12));
        components.push(format!("m{number} {model} {}", more.unwrap_or_default()));
        pins.extend((0..3).map(|bit| format!("( m{number} q[{bit}] )")));
    }
    let net =
        |(number, pin): (usize, &String)| format!("- n{number} {pin} {} ; ", pins[rng.random_range(0..pins.len())]);
    let nets = pins.iter().enumerate().map(net).collect::<String>();
    let [x, y] = point(rng);
    let blockage =
        format!("BLOCKAGES 1 ; - PLACEMENT RECT ( {x} {y} ) ( {} {} ) ; END BLOCKAGES", x + 9000, y + 20_000);
    design(100, &components, &format!("{} {blockage} NETS 1 ; {nets}END NETS", if rng.random() { TRACKS } else { "" }))
}

#[test]
fn random_designs_end_legal_by_the_check_and_above_their_bound() {
    let folder = Folder::new();
    let mut rng = Pcg64Mcg::seed_from_u64(1);
    let mut placed = 0;
    folder.write("a.lef", block("ell", "SIZE 20 BY 18 ; OBS LAYER outline ; RECT 0 0 20 9 ; RECT 0 0 18.5 18 ; END"));
    for _ in 0..60 {
        folder.write("a.def", random_design(&mut rng));
        let rules = ["--halo 1", "--min-channel 3", "--margin 2", "--grid 0.5x2.5"]
            .map(|rule| if rng.random() { rule } else { "" });
        let rules = rules.join(" ");
        let turns = ["none", "type", "mixed"][rng.random_range(0..3)];
        let line =
            format!("place {SOC} --lef a.lef --def a.def {rules} --rotate {turns} --effort quick -o b.def -o b.json");
        let status = folder.command(&line).output().unwrap().status.code();
        assert!(matches!(status, Some(0 | 1)), "{line}\n{}", folder.text("a.def"));
        if status == Some(1) {
            continue;
        }
        placed += 1;
        let plan = folder.json("b.json");
        assert!(plan["metrics"]["wire_length_bound"].as_i64() <= plan["metrics"]["wire_length"].as_i64());
        let is_fixed =
            |name: &Value| items(&plan["instances"]).any(|each| each["name"] == *name && each["fixed"] == true);
        for file in [format!("b.def {rules}"), "b.json".into()] {
            let report = folder
                .command(&format!("check {SOC} --lef a.lef {file} --symmetry R90 --json"))
                .output()
                .unwrap()
                .stdout;
            for violation in items(&serde_json::from_slice::<Value>(&report).unwrap()["violations"]) {
                let is_given = items(&violation["instances"]).all(is_fixed);
                assert!(is_given || violation["rule"] == "track", "{line}: {violation}");
            }
        }
    }
    assert!(placed >= 55, "{placed}");
}
