//! `marquetry place` with the standard cells in view: its estimates, and the placement that a design comes with.

use itertools::Itertools;
use serde_json::{Value, json};

use crate::support::{Folder, SOC, TRACKS, assert_includes, block, design, items};

const SIDE: usize = 40;
/// For each corner of the mesh, counted in rows from the lower left, the number of its memory.
const RAM_AT: [usize; 4] = [2, 0, 3, 1];

/// A mesh of flops, each wired to the next across and up. Each corner has a port in that corner of the core area, and a
/// memory on a bus of four. `placement` gives the rest of each memory's line.
fn mesh(placement: impl Fn(usize) -> String) -> String {
    let flop = |x: usize, y: usize| format!("f{x}_{y}");
    let cells = (0..SIDE).cartesian_product(0..SIDE);
    let mut components = cells.clone().map(|(x, y)| format!("{} flop", flop(x, y))).collect_vec();
    let mut nets = String::new();
    for (x, y) in cells {
        for (pin, other) in [("a", (x + 1, y)), ("b", (x, y + 1))].into_iter().filter(|(_, to)| to.0.max(to.1) < SIDE) {
            nets += &format!("- {pin}{x}_{y} ( {} y ) ( {} {pin} ) ;\n", flop(x, y), flop(other.0, other.1));
        }
    }
    let mut ports = String::new();
    for (corner, ram) in RAM_AT.into_iter().enumerate() {
        let [across, up] = [corner % 2, corner / 2];
        let own = flop(across * (SIDE - 1), up * (SIDE - 1));
        components.push(format!("ram{ram} ram {}", placement(corner)));
        ports += &format!("- p{ram} + NET p{ram} + FIXED ( {} {} ) N ;\n", across * 200_000, up * 200_000);
        nets += &format!("- p{ram} ( PIN p{ram} ) ( {own} a ) ;\n");
        nets.extend((0..4).map(|bit| format!("- d{ram}_{bit} ( {own} y ) ( ram{ram} d[{bit}] ) ;\n")));
    }
    design(200, &components, &format!("{TRACKS}\nPINS 4 ; {ports} END PINS NETS 1 ; {nets} END NETS"))
}

fn place(design: String, flags: &str) -> Value {
    Folder::with_file("a.def", design).answer(&format!("place {SOC} --def a.def --halo 1 {flags}"))
}

fn microns(plan: &Value, metric: &str) -> f64 {
    plan["metrics"][metric].as_f64().unwrap() / 1000.0
}

#[test]
fn a_mesh_of_cells_unfolds_and_each_macro_goes_to_its_corner() {
    let plan = place(mesh(|_| String::new()), "");
    for (corner, ram) in RAM_AT.into_iter().enumerate() {
        let own = items(&plan["instances"]).find(|each| each["name"] == format!("ram{ram}")).unwrap();
        let halves = ["x", "y"].map(|axis| usize::from(own[axis].as_i64().unwrap() > 90_000));
        assert_eq!(halves, [corner % 2, corner / 2], "{own}");
    }
    // A flop of 10 um2 at a density of 0.7 has a square of 3.78 um, which is then the length of each net of the mesh.
    let ideal = (2 * SIDE * (SIDE - 1)) as f64 * 3.78;
    assert!((0.9 * ideal..1.3 * ideal).contains(&microns(&plan, "wire_estimate")), "{}", plan["metrics"]);
}

#[test]
fn a_poor_placement_is_rated_and_replaced() {
    let in_a_row = mesh(|corner| format!("+ FIXED ( {} 90000 ) N", 130_000 - 30_000 * corner));
    let plan = place(in_a_row, "--unfix");
    assert_includes(&plan["metrics"], json!({"given_kept": false}));
    assert!(microns(&plan, "wire_estimate") < 0.95 * microns(&plan, "given_wire_estimate"), "{}", plan["metrics"]);
}

#[test]
fn a_better_placement_than_the_search_finds_is_not_made_worse() {
    let chain: String = (0..23).map(|at| format!("- n{at} ( ram{at} q[0] ) ( ram{} d[0] ) ;", at + 1)).collect();
    let rams = (0..24).map(|at| format!("ram{at} ram")).collect_vec();
    let no_cells = design(150, &rams, &format!("NETS 1 ; {} END NETS", chain.replace(";-", "; -")));
    for (input, metric) in [(mesh(|_| String::new()), "wire_estimate"), (no_cells, "wire_length")] {
        let folder = Folder::with_file("a.def", input);
        let good = folder.answer(&format!("place {SOC} --def a.def --halo 1 -o b.def"));
        let again = |flags: &str| folder.answer(&format!("place {SOC} --def b.def --halo 1 --unfix {flags}"));
        let cost = |plan: &Value, hpwl: &str, overflow: &str| microns(plan, hpwl) + 2.0 * microns(plan, overflow);
        for seed in 1..4 {
            let plan = again(&format!("--effort quick --seed {seed}"));
            if metric == "wire_length" {
                assert!(microns(&plan, metric) <= microns(&good, metric));
            } else {
                let given = cost(&plan, "given_wire_estimate", "given_overflow_estimate");
                assert!(cost(&plan, metric, "overflow_estimate") <= given + 0.01, "{}", plan["metrics"]);
            }
        }
        assert_eq!(again("--time-limit 0")["instances"], good["instances"]);
    }
}

#[test]
fn a_macro_that_blocks_the_tracks_of_a_bus_is_overflow_and_is_moved_off_it() {
    let obstructions = ["m1", "m2", "m3"].map(|layer| format!("LAYER {layer} ; RECT 0 0 40 40 ;")).join(" ");
    let folder = Folder::with_file("a.lef", block("wall", &format!("SIZE 40 BY 40 ; OBS {obstructions} END")));
    let port =
        |name: String, bit: i64, x: i64| format!("- {name} + NET n{bit} + FIXED ( {x} {} ) N ;", 85_000 + 1000 * bit);
    let ports =
        (0..30).flat_map(|bit| [port(format!("l{bit}"), bit, 0), port(format!("r{bit}"), bit, 200_000)]).join("\n");
    let nets = (0..30).map(|bit| format!("- n{bit} ( PIN l{bit} ) ( PIN r{bit} ) ( nand{bit} a ) ;")).join("\n");
    let cells = (0..30).map(|bit| format!("nand{bit} nand"));
    let components = cells.chain(["u wall + PLACED ( 80000 80000 ) N".into()]).collect_vec();
    folder.write("a.def", design(200, &components, &format!("PINS 1 ; {ports} END PINS NETS 1 ; {nets} END NETS")));
    let plan = folder.answer(&format!("place {SOC} --lef a.lef --def a.def --halo 1"));
    // 30 wires cross 40 um of a macro that leaves them a tenth of the tracks.
    assert!(microns(&plan, "given_overflow_estimate") > 900.0, "{}", plan["metrics"]);
    assert!(microns(&plan, "overflow_estimate") < 100.0, "{}", plan["metrics"]);
    let y = plan["instances"][0]["y"].as_i64().unwrap();
    assert!(y + 40_000 <= 85_000 || y >= 114_000, "{y}");
}

#[test]
fn the_answer_with_many_cells_does_not_depend_on_threads() {
    let [one, three] = ["--threads 1", "--threads 3"].map(|flags| place(mesh(|_| String::new()), flags));
    assert_eq!(one, three);
}
