//! `marquetry check` on the rules of a design: rows, blockages, halos, channels, tracks and pad rings.

use serde_json::{Value, json};

use crate::support::{Folder, SOC, TRACKS, block, column, design, pick};

/// The rule, the severity and the instances of each violation.
fn found(status: i32, components: &[&str], rest: &str, flags: &str) -> Value {
    let report = Folder::with_file("a.def", design(100, components, rest))
        .run(status, &format!("check {SOC} a.def {flags} --json"))
        .json();
    assert_eq!(report["legal"], status == 0);
    pick(&report["violations"], &["rule", "severity", "instances"])
}

#[test]
fn a_macro_off_the_rows_is_an_error_unless_a_person_fixed_it_there() {
    assert_eq!(found(0, &["a ram + PLACED ( 76000 0 ) N"], "", ""), json!([]));
    assert_eq!(found(1, &["a ram + PLACED ( 76005 0 ) N"], "", ""), json!([["core-area", "error", ["a"]]]));
    assert_eq!(found(0, &["a ram + FIXED ( 76005 0 ) N"], "", ""), json!([["core-area", "warning", ["a"]]]));
}

#[test]
fn only_placement_blockages_of_no_component_count() {
    let blocked = |kind: &str| format!("BLOCKAGES 1 ; - {kind} RECT ( 23000 0 ) ( 30000 9000 ) ; END BLOCKAGES");
    let ram = ["a ram + FIXED ( 0 0 ) N"];
    assert_eq!(found(1, &ram, &blocked("PLACEMENT"), ""), json!([["keep-out", "error", ["a"]]]));
    assert_eq!(found(0, &ram, &blocked("PLACEMENT + SOFT"), ""), json!([["soft-blockage", "warning", ["a"]]]));
    for kind in ["PLACEMENT + PARTIAL 100", "PLACEMENT + COMPONENT a", "LAYER m1"] {
        assert_eq!(found(0, &ram, &blocked(kind), ""), json!([]));
    }
}

#[test]
fn a_stated_halo_turns_with_its_macro() {
    let pair =
        |orient| [format!("a ram + FIXED ( 0 0 ) {orient} + HALO 0 0 2000 0"), "b ram + FIXED ( 25000 0 ) N".into()];
    let check = |orient| found(0, &pair(orient).each_ref().map(String::as_str), "", "");
    assert_eq!((check("N"), check("FN")), (json!([["halo", "warning", ["a", "b"]]]), json!([])));
}

#[test]
fn a_gap_is_closed_or_a_channel() {
    let beside = |status, x: i64| {
        found(
            status,
            &["a ram + FIXED ( 1000 0 ) N", &format!("b ram + FIXED ( {x} 0 ) N")],
            "",
            "--halo 1 --min-channel 3",
        )
    };
    for x in [27_000, 30_000, 72_000, 74_000] {
        assert_eq!(beside(0, x), json!([]), "{x}");
    }
    for x in [27_005, 29_995] {
        assert_eq!(beside(1, x), json!([["channel", "error", ["a", "b"]]]));
    }
    for x in [72_005, 73_995] {
        assert_eq!(beside(1, x), json!([["channel", "error", ["b"]]]));
    }
}

#[test]
fn messages_give_names_and_coordinates() {
    let folder = Folder::with_file(
        "a.def",
        design(100, &["a ram + FIXED ( 80 370 ) N", r"b\[0\] ram + FIXED ( 25080 0 ) N"], TRACKS),
    );
    folder
        .run(1, &format!("check {SOC} a.def --min-channel 2"))
        .prints(
            r"`a` at (0.08, 0.37) to (24.08, 16.37) um leaves a gap of 1 um, less than a channel (2 um), to `b\[0\]`",
        )
        .prints(r"warning: track: `b\[0\]` at (25.08, 0) to (49.08, 16) um has 7 of 11 pins off their layer's tracks")
        .prints("such as `a[0]` at (25.58, 1.13) um")
        .prints("3 violations and 1 warning in 2 instances");
}

#[test]
fn a_pad_ring_is_no_overlap_but_a_solid_block_is() {
    let sides =
        ["0 0 110 1", "0 109 110 110", "0 0 1 110", "109 0 110 110"].map(|side| format!("RECT {side} ;")).concat();
    let lef = |shapes: &str| block("frame", &format!("SIZE 110 BY 110 ; OBS LAYER m1 ; {shapes} END"));
    let folder = Folder::new();
    folder.write("ring.lef", lef(&sides)).write("solid.lef", lef("RECT 1 1 109 109 ;"));
    folder.write("a.def", design(100, &["io frame + FIXED ( 0 0 ) N", "a ram + PLACED ( 5000 5000 ) N"], ""));
    folder.run(0, &format!("check {SOC} --lef ring.lef a.def")).says("`io` is hollow");
    let solid = folder.run(1, &format!("check {SOC} --lef solid.lef a.def --json")).json();
    assert_eq!(column(&solid["violations"], "rule"), json!(["overlap", "core-area"]));

    let placed = folder.answer(&format!("place {SOC} --lef ring.lef --def a.def --halo 0 --unfix"));
    let x = placed["instances"][0]["x"].as_i64();
    let y = placed["instances"][0]["y"].as_i64();
    assert!(column(&placed["instances"], "name") == json!(["a"]) && x.min(y) >= Some(1000));
}
