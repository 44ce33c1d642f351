//! Reading XDC.

use marquetry_formats::Word;
use marquetry_formats::xdc::{self, Constraints, Pblock};

fn read(text: &str) -> Constraints {
    xdc::read(text.as_bytes()).unwrap()
}

fn texts(words: &[Word]) -> Vec<&str> {
    words.iter().map(|word| word.text.as_str()).collect()
}

fn changes(pblock: &Pblock) -> Vec<String> {
    let spelt = |change: &xdc::Change| {
        let ([[a, b], [c, d]], sign) = (change.range.corners, if change.is_added { '+' } else { '-' });
        format!("{sign}{} {a} {b} {c} {d}", change.range.of)
    };
    pblock.changes.iter().map(spelt).collect()
}

#[test]
fn a_range_is_the_same_however_it_is_stated() {
    for line in [
        "resize_pblock p -add SLICE_X2Y0:SLICE_X5Y49",
        "resize_pblock [get_pblocks p] -add {SLICE_X5Y49:SLICE_X2Y0}",
        "resize_pblock -quiet -ad \"slice_x2y49:slice_x5y0\" [get_pblocks -quiet {p*}]",
        "resize_pblock $v \\\r\n  -add [get_sites -range {SLICE_X2Y0 SLICE_X5Y49}] ;# -add SLICE_X0Y0",
        "set x 2; resize_pblock ${v} -add SLICE_X${x}Y0:SLICE_X[expr {$x * 2 + 1}]Y49",
        "set a {-add SLICE_X2Y0:SLICE_X5Y49}\nresize_pblock p {*}$a",
        "resize_pblock p -add SLICE_X0Y0\nresize_pblock p -replace -add [list SLICE_X2Y0:SLICE_X5Y49]",
        "# a comment that goes on \\\nresize_pblock p -add SLICE_X0Y0\nresize_pblock p -add SLICE_X2Y0:SLICE_X5Y49",
    ] {
        let file = read(&format!("set v [create_pblock p]\n{line}"));
        assert_eq!(changes(&file.pblocks[0]), ["+SLICE 2 0 5 49"], "{line}");
        assert!(file.skipped.is_empty(), "{line}");
    }
}

#[test]
fn one_command_removes_before_it_adds() {
    let file = read("create_pblock p\nresize_pblock p -add {SLR1 CLOCKREGION_X0Y1} -remove DSP48_X0Y3 -locs keep_all");
    assert_eq!(changes(&file.pblocks[0]), ["-DSP48 0 3 0 3", "+SLR 0 1 0 1", "+CLOCKREGION 0 1 0 1"]);
}

#[test]
fn cells_and_properties_are_as_the_file_leaves_them() {
    let file = read(
        r"create_pblock a; create_pblock b; create_pblock gone; delete_pblocks gone
        add_cells_to_pblock a [get_cells [list {x/g[1].u} {a$b} moved dropped]]
        add_cells_to_pblock b [get_cells gen[2].u] [get_cells moved]
        remove_cells_from_pblock a [get_cells dropped]
        set_property -dict {SNAPPING_MODE routing reset_after_reconfig 1} [get_pblocks a]
        set_property PARENT a [get_pblocks -of_objects [get_cells moved]]
        current_instance x
        set_property HD.RECONFIGURABLE TRUE [get_cells {g[1].u other}]
        set_property HD.RECONFIGURABLE 0 [get_cells other]
        current_instance
        set_property LOC SLICE_X1Y2 [get_cells r]
        set_property LOC W5 [get_ports clk]
        set_property PROHIBIT true [get_sites {DSP48_X0Y1 AB12}]
        create_clock -period 10 [get_ports clk]",
    );
    let [a, b] = &file.pblocks[..] else { panic!("{file:?}") };
    assert_eq!((texts(&a.cells), texts(&b.cells)), (vec!["x/g[1].u", "a$b"], vec!["gen[2].u", "moved"]));
    assert_eq!((a.snapping, a.reset, b.snapping, b.reset), (Some(true), true, None, false));
    assert_eq!((b.parent.as_ref().unwrap().text.as_str(), texts(&file.reconfigurable)), ("a", vec!["x/g[1].u"]));
    assert_eq!((file.locations.len(), file.locations[0].1.corners[0], file.prohibited.len()), (1, [1, 2], 1));
    assert!(file.skipped.is_empty());
}

#[test]
fn what_only_vivado_knows_is_listed_and_not_run() {
    let text = "create_pblock p\nexec touch x\nforeach a {1} {create_pblock q}\n\
        add_cells_to_pblock p [get_cells -filter {NAME =~ u*}]\nresize_pblock p -add $unset";
    let file = read(text);
    let lines: Vec<_> = file.skipped.iter().map(|word| text[..word.offset].matches('\n').count() + 1).collect();
    assert_eq!((lines, file.pblocks.len(), file.pblocks[0].cells_are_known), (vec![2, 3, 4, 5], 1, false));
}

#[test]
fn a_fault_is_found_on_its_line() {
    let (deep, doubled) =
        (format!("set a {}", "[list ".repeat(100_000)), format!("set a x;{}", "set a $a$a;".repeat(60)));
    for (line, cause) in [
        ("resize_pblock p -add {SLICE_X0Y0", "no `}`"),
        ("resize_pblock q -add SLICE_X0Y0", "`q`"),
        ("resize_pblock p -add SLICE_X0Y0:DSP48_X0Y0", "one type of site"),
        ("resize_pblock p -add SLICE_X0Y0 SLICE_X1Y0", "in braces"),
        ("resize_pblock p -add", "value"),
        ("create_pblock p", "already"),
        ("set_property PARENT p [get_pblocks p]", "loop"),
        ("set_property SNAPPING_MODE maybe [get_pblocks p]", "OFF, ON or ROUTING"),
        (&deep, "deep"),
        (&doubled, "too much text"),
    ] {
        let error = xdc::read(format!("create_pblock p\n{line}\n").as_bytes()).unwrap_err();
        assert!(error.offset >= 16 && error.to_string().contains(cause), "{cause}: {error}");
    }
    assert!(xdc::read(b"module top; endmodule").unwrap_err().to_string().contains("XDC"));
}

#[test]
fn brackets_in_a_pattern_are_letters() {
    let names = ["g[1].u", "g1.u", "g[12].u"];
    assert_eq!(names.map(|name| xdc::matches("g[?].*", name)), [true, false, false]);
}

#[test]
fn escapes_are_those_of_tcl() {
    assert_eq!(read(r"create_pblock \x41\101\u41\x4g\q").pblocks[0].name.text, "AAA\u{4}gq");
}
