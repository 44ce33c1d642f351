//! `marquetry place --incremental`.

use itertools::Itertools;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;
use serde_json::{Value, json};

use crate::place_wishes::{PLACE, assert_array, banks, boxes};
use crate::support::{Folder, SOC, TRACKS, assert_includes, block, design};

/// A component at a location in microns.
fn placed(component: &str, x: i64, y: i64) -> String {
    format!("{component} + PLACED ( {} {} ) N", 1000 * x, 1000 * y)
}

fn blockage(microns: [i64; 4]) -> String {
    let [left, bottom, right, top] = microns.map(|side| 1000 * side);
    format!("BLOCKAGES 1 ; - PLACEMENT RECT ( {left} {bottom} ) ( {right} {top} ) ; END BLOCKAGES")
}

/// The plan, which must have these counts of kept, moved and added macros, and pass `check`.
#[track_caller]
fn change(folder: &Folder, rules: &str, flags: &str, [kept, moved, added]: [usize; 3]) -> Value {
    let plan = folder.answer(&format!("{PLACE} --incremental {rules} {flags} -o b.def"));
    assert_includes(&plan["metrics"], json!({"kept": kept, "moved": moved, "added": added}));
    folder.run(0, &format!("check {SOC} {rules} b.def"));
    plan
}

fn longest_move(plan: &Value) -> i64 {
    plan["metrics"]["longest_move"].as_i64().unwrap()
}

#[test]
fn a_new_macro_follows_its_nets_and_the_others_stay() {
    let components = [placed("a ram", 10, 20), placed("b ram", 150, 150).replace(") N", ") E"), "new rom".into()];
    let folder =
        Folder::with_file("a.def", design(200, &components, "NETS 1 ; - n ( b d[0] ) ( new a[0] ) ; END NETS"));
    let plan = change(&folder, "--halo 1", "", [2, 0, 1]);
    assert!(boxes(&plan)["new"].iter().all(|&side| side > 120_000), "{plan}");
    assert_includes(&plan["metrics"], json!({"placed": 3, "fixed": 0, "wire_length_bound": 0, "optimal": false}));
    folder.holds("b.def", "a ram + FIXED ( 10000 20000 ) N").holds("b.def", "b ram + FIXED ( 150000 150000 ) E");
    folder.run(0, &format!("{PLACE} --incremental --halo 1")).prints("2 kept, 0 moved, and 1 added");
    change(&folder, "--halo 1", "--rotate none", [1, 1, 1]);
}

#[test]
fn a_macro_that_grew_moves_aside_alone() {
    let components = [placed("a rom", 24, 40), placed("grown big", 41, 40), placed("c rom", 67, 40)];
    let folder = Folder::with_file("a.def", design(100, &components, ""));
    folder.write("a.lef", block("big", "SIZE 30 BY 12 ;"));
    let plan = change(&folder, "--lef a.lef --halo 1", "", [2, 1, 0]);
    assert_eq!(boxes(&plan)["c"][..2], [67_000, 40_000]);
    assert!(longest_move(&plan) <= 13_000, "{plan}");
}

#[test]
fn a_larger_halo_moves_every_other_macro_of_a_row_and_a_default_halo_none() {
    let components = (0..5).map(|at| placed(&format!("m{at} ram"), 10 + 24 * at, 50)).collect_vec();
    let folder = Folder::with_file("a.def", design(200, &components, TRACKS));
    let plan = change(&folder, "--halo 2", "", [3, 2, 0]);
    assert!(longest_move(&plan) <= 22_000, "{plan}");
    change(&folder, "", "", [5, 0, 0]);
}

#[test]
fn a_new_blockage_or_wish_moves_only_the_macro_that_it_concerns() {
    let components = [placed("a ram", 10, 10), placed("b ram", 60, 60)];
    let folder = Folder::with_file("a.def", design(100, &components, &blockage([55, 55, 63, 90])));
    assert_eq!(longest_move(&change(&folder, "--halo 1", "", [1, 1, 0])) / 100, 30);
    folder.write("a.def", design(100, &components, ""));
    let plan = change(&folder, "--halo 1", "--wish b~edge=top --wish a~region=0,0,50,50", [1, 1, 0]);
    assert!(boxes(&plan)["b"][3] >= 98_900 && longest_move(&plan) <= 24_100, "{plan}");
}

/// A strip of 100 x 20 um holds four macros of 24 um with their halos, but no gap between these three holds one.
fn full_strip(xs: [i64; 3]) -> Folder {
    let old = xs.iter().enumerate().map(|(at, &x)| placed(&format!("m{at} ram"), x, 0));
    Folder::with_file("a.def", design(100, &old.chain(["new ram".into()]).collect_vec(), &blockage([0, 20, 100, 100])))
}

#[test]
fn a_new_macro_with_no_gap_pushes_one_or_two_others_a_little() {
    assert!(longest_move(&change(&full_strip([0, 45, 76]), "--halo 0.5", "", [2, 1, 1])) <= 5_100);
    assert!(longest_move(&change(&full_strip([0, 44, 72]), "--halo 0.5", "", [1, 2, 1])) <= 6_100);
    assert!(longest_move(&change(&full_strip([20, 48, 76]), "--halo 0.5", "", [1, 2, 1])) <= 5_100);
}

#[test]
fn fixed_macros_make_room_only_when_they_are_unfixed() {
    let folder = full_strip([0, 45, 76]);
    folder.write("a.def", folder.text("a.def").replace("PLACED", "FIXED"));
    folder.run(1, &format!("{PLACE} --incremental --halo 0.5")).says("--unfix");
    change(&folder, "--halo 0.5", "--unfix", [2, 1, 1]);
    let run = folder.run(1, &format!("{PLACE} --incremental --unfix --halo 4 --json"));
    assert_eq!(run.json()["status"], "impossible");
}

#[test]
fn an_array_grows_in_place_and_moves_as_a_whole() {
    let mut components = banks(5);
    for (at, component) in components.iter_mut().enumerate().take(4) {
        *component = placed(component, 50 + 30 * (at as i64 % 2), 50 + 20 * (at as i64 / 2));
    }
    components.push(placed("other rom", 52, 100));
    let folder = Folder::with_file("a.def", design(200, &components, ""));
    let plan = change(&folder, "--halo 1", "--wish bank*~columns=2", [4, 1, 1]);
    assert_eq!(boxes(&plan)["bank[4]"][..2], [50_000, 90_000]);

    folder.write("a.def", design(200, &components[..4], &blockage([0, 0, 55, 55])));
    let plan = change(&folder, "--halo 1", "--wish bank*~columns=2", [0, 4, 0]);
    assert_array(&plan, 4, 2);
    assert!(longest_move(&plan) < 12_000, "{plan}");
}

#[test]
fn a_second_run_keeps_all_that_the_first_placed() {
    let folder = Folder::new();
    folder.write("a.def", folder.text("fixtures/soc.def"));
    let wishes = "--wish u0/ram*~columns=1~edge=left --wish u1/rom*~together=yes --wish u0/rom[0]~edge=top,right";
    folder.run(0, &format!("{PLACE} --halo 1 {wishes} -o b.def"));
    folder.write("a.def", folder.text("b.def"));
    change(&folder, "--halo 1", &format!("{wishes} --unfix"), [8, 0, 0]);
    assert_eq!(folder.text("a.def"), folder.text("b.def"));

    // Default halos close the gaps between these.
    folder
        .write("a.def", design(100, &banks(6), ""))
        .run(0, &format!("{PLACE} --min-channel 5 --wish bank*~rows=2 -o b.def"));
    folder.write("a.def", folder.text("b.def").replace("END COMPONENTS", "- new rom ;\nEND COMPONENTS"));
    change(&folder, "--min-channel 5", "--unfix", [6, 0, 1]);
}

#[test]
fn random_placements_end_legal() {
    let folder = Folder::new();
    let mut rng = Pcg64Mcg::seed_from_u64(1);
    let mut kept = 0;
    for _ in 0..30 {
        let component = |at: usize| {
            let component = format!("m{at} {}", ["ram", "rom"][at % 2]);
            let [x, y] = [(); 2].map(|()| 5 * rng.random_range(-1..18));
            if rng.random_bool(0.8) { placed(&component, x, y) } else { component }
        };
        let components = (0..12).map(component).collect_vec();
        folder.write("a.def", design(100, &components, &format!("{TRACKS} {}", blockage([40, 40, 50, 55]))));
        let mut some = |all: &[&str]| all.iter().filter(|_| rng.random_bool(0.4)).join(" ");
        let rules = format!("--halo 1 {}", some(&["--min-channel 3", "--margin 2", "--grid 0.5x2.5"]));
        let wishes = some(&[
            "--wish m0~m2~m4~columns=2",
            "--wish m1~m3~together=yes",
            "--wish m5~edge=top",
            "--wish m6~region=0,0,60,40",
        ]);
        let plan = folder.answer(&format!("{PLACE} --incremental {rules} {wishes} -o b.def"));
        kept += plan["metrics"]["kept"].as_u64().unwrap();
        folder.run(0, &format!("check {SOC} {rules} b.def"));
    }
    assert!(kept >= 60, "{kept}");
}
