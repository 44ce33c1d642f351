//! `defrag` on Pblocks.

use serde_json::{Value, json};

use crate::support::{Folder, column, items};

const DEFRAG: &str = "defrag --device xc7z020 now.xdc -o next.xdc";

fn folder(change: impl Fn(String) -> String) -> Folder {
    let folder = Folder::new();
    folder.write("now.xdc", change(folder.text("fixtures/now.xdc")));
    folder
}

/// What each Pblock of a file that passes `check` offers.
fn offered(folder: &Folder, device: &str, file: &str) -> Value {
    column(&folder.answer(&format!("check --device {device} {file}"))["pblocks"], "offered")
}

#[test]
fn only_the_ranges_change_and_the_pblocks_pass_check() {
    let folder = folder(|text| text);
    folder.run(0, DEFRAG).prints("10 columns, proved to be the fewest: 3 moves");
    assert_eq!(offered(&folder, "xc7z020", "next.xdc"), offered(&folder, "xc7z020", "now.xdc"));
    let [now, next] = ["now.xdc", "next.xdc"].map(|name| folder.text(name));
    let changed: Vec<_> = now.lines().zip(next.lines()).filter(|(old, new)| old != new).collect();
    assert!(now.lines().count() == next.lines().count() && changed.len() == 6, "{changed:?}");
    folder.run(0, "defrag --device xc7z020 next.xdc").prints("10 columns, proved to be the fewest: 0 moves");
}

#[test]
fn ranges_that_are_computed_are_replaced_at_the_end() {
    let folder = folder(|text| {
        format!("set left 40\n{}", text.replace("{SLICE_X40Y50:SLICE_X47Y99}", "SLICE_X${left}Y50:SLICE_X47Y99"))
    });
    folder.run(0, DEFRAG);
    let next = folder.text("next.xdc");
    assert!(next.contains("SLICE_X${left}Y50") && next.matches("-replace").count() == 1, "{next}");
    folder.run(0, "defrag --device xc7z020 next.xdc").prints("10 columns, proved to be the fewest: 0 moves");
}

#[test]
fn what_is_tied_down_stays_and_is_kept_clear_of() {
    let more = "set_property LOC SLICE_X41Y60 [get_cells aes/key_reg]\nset_property LOC SLICE_X91Y3 [get_cells spi/clock]\n\
                create_pblock shell\nresize_pblock shell -add SLICE_X106Y50:SLICE_X113Y99\n";
    let folder = folder(|text| text + more);
    let run = folder.run(0, &format!("{DEFRAG} --json --fixed *uart"));
    let answer = run.says("`pblock_aes` stays where it is, since a cell of it is fixed").json();
    assert_eq!(column(&answer["modules"], "fixed"), json!([false, false, true, false, true]));
    assert_eq!(items(&answer["keep_outs"]).len(), 2);
    assert!(!answer["moves"].as_array().unwrap().is_empty());
    offered(&folder, "xc7z020", "next.xdc");
}

#[test]
fn a_file_that_fails_check_is_refused() {
    let folder = folder(|text| text.replace("SLICE_X56Y100:SLICE_X63Y149", "SLICE_X40Y50:SLICE_X43Y99"));
    folder.refuses(DEFRAG, "now.xdc:41").says("`pblock_uart`").says("also lies in `pblock_aes`");
    folder.refuses("defrag --device xc7z020 fixtures/now.xdc --drop-below 1", "no usage counts");
    assert!(!folder.has("next.xdc"));
}

#[test]
fn on_ultrascale_no_pblock_loses_logic() {
    let folder = Folder::new();
    let partition = |at| {
        format!("[[partition]]\nname = \"p{at}\"\n[[partition.module]]\nname = \"m\"\nlut = {}\n", 300 + at % 2 * 900)
    };
    folder.write("design.toml", (0..14).map(partition).collect::<String>());
    folder.run(0, "pblock --device xczu9eg design.toml -o now.xdc --effort quick");
    let answer = folder.answer("defrag --device xczu9eg now.xdc -o next.xdc --effort quick");
    assert!(!answer["moves"].as_array().unwrap().is_empty());
    folder.run(0, "check --device xczu9eg next.xdc --design design.toml");
    let [now, next] = ["now.xdc", "next.xdc"].map(|file| column(&offered(&folder, "xczu9eg", file), "lut"));
    assert!((0..14).all(|at| now[at].as_u64() <= next[at].as_u64()), "{now} {next}");
}

#[test]
fn a_layout_on_a_real_part_gives_pblocks_if_they_are_legal() {
    let folder = Folder::new();
    let layout = |height: i64| {
        let new = json!({"name": "top/b", "width": 2, "height": 50, "kinds": ["clb_l", "clb_m"]});
        json!({"modules": [{"name": "top/a", "x": 28, "y": 0, "width": 4, "height": height}, new]}).to_string()
    };
    folder.write("l.json", layout(50)).run(0, "defrag --device xc7z020 l.json -o next.xdc").prints("4 columns, proved");
    let pblocks = folder.answer("check --device xc7z020 next.xdc")["pblocks"].clone();
    assert_eq!(column(&pblocks, "cells"), json!([["top/a"], ["top/b"]]));
    folder.write("l.json", layout(30)).refuses("defrag --device xc7z020 l.json -o other.xdc", "whole clock regions");
}

/// A partition at the right of the part, and `more`.
fn with_pins(more: &str) -> Folder {
    folder(|_| {
        format!(
            "create_pblock p\nadd_cells_to_pblock p [get_cells u]\nresize_pblock p -add SLICE_X106Y50:SLICE_X109Y99\n{more}\n"
        )
    })
}

#[test]
fn partition_pins_move_with_their_pblock() {
    let folder = with_pins("set_property HD.PARTPIN_RANGE {SLICE_X106Y60:SLICE_X107Y69 SLICE_X109Y99} [get_pins u/*]");
    folder.run(0, DEFRAG).prints("1 move");
    let text = folder.text("next.xdc");
    let (x, y) = text.split("-add SLICE_X").nth(1).unwrap().split(':').next().unwrap().split_once('Y').unwrap();
    let [x, y] = [x, y].map(|number| number.parse::<u32>().unwrap());
    let pins = format!("{{SLICE_X{x}Y{}:SLICE_X{}Y{} SLICE_X{}Y{}}}", y + 10, x + 1, y + 19, x + 3, y + 49);
    assert!((x, y) != (106, 50) && text.contains(&pins), "{text}");
}

#[test]
fn a_pblock_stays_with_pins_that_cannot_be_rewritten_and_nothing_is_proved() {
    for pins in [
        "set_property HD.PARTPIN_LOCS INT_R_X69Y60 [get_pins u/a]",
        "set r SLICE_X106Y60; set_property HD.PARTPIN_RANGE $r [get_pins u/a]",
        "set_property HD.PARTPIN_RANGE $unset [get_pins -filter X]",
    ] {
        let folder = with_pins(pins);
        let answer = folder.run(0, &format!("{DEFRAG} --json")).says("`p` stays where it is").json();
        assert_eq!(folder.text("next.xdc"), folder.text("now.xdc"));
        assert_eq!(answer["metrics"]["optimal"], false);
    }
}

#[test]
fn sites_that_only_vivado_knows_are_refused() {
    let folder = with_pins("set_property PROHIBIT 1 [get_sites SLICE_X0Y*]");
    folder.refuses(DEFRAG, "now.xdc:4").says("the sites that this takes are not known");
    folder.run(0, "check --device xc7z020 now.xdc").prints("warning not-followed");
}

#[test]
fn a_range_that_two_pblocks_share_is_not_changed_where_it_stands() {
    let range = "SLICE_X106Y50:SLICE_X109Y99";
    let shared = format!(
        "foreach p {{a s}} {{create_pblock $p; resize_pblock $p -add {range}}}\n\
         resize_pblock s -remove {range} -add SLICE_X0Y0:SLICE_X3Y49\n"
    );
    let folder = folder(|_| shared.clone());
    folder.run(0, &format!("{DEFRAG} --static s")).prints("1 move");
    assert!(folder.text("next.xdc").starts_with(&shared));
}
