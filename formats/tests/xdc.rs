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
        let [[a, b], [c, d]] = change.range.corners;
        let sign = if change.is_added { '+' } else { '-' };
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
fn conditions_loops_and_procedures_are_followed() {
    let add = "resize_pblock p -add SLICE_X${x}Y0";
    for (script, columns) in [
        (format!("foreach x {{1 3}} {{{add}}}"), &[1, 3][..]),
        (format!("foreach {{x skip}} {{1 9 3}} y {{a}} {{{add}}}"), &[1, 3]),
        (
            format!("for {{set x 0}} {{$x < 9}} {{incr x 2}} {{if {{$x == 2}} continue; if {{$x > 4}} break; {add}}}"),
            &[0, 4],
        ),
        (format!("set x 3; while {{[incr x -1]}} {{{add}}}"), &[2, 1]),
        (
            format!(
                "set m b; if {{$m eq \"a\"}} {{set x 1}} elseif {{$m in {{b c}}}} then {{set x 2}} else {{set x 3}}; {add}"
            ),
            &[2],
        ),
        (
            format!("set d 4; proc at {{a {{b 1}}}} {{global d; set x [expr {{$a * $b + $d}}]; {add}}}; at 1; at 2 3"),
            &[5, 10],
        ),
        (format!("proc first args {{foreach a $args {{return $a}}}}; set x [first 7 8]; {add}"), &[7]),
        (format!("array set c {{a 5}}; set k a; set x [format %d $c($k)]; {add}"), &[5]),
        (format!("lappend l 1 2; lassign $l a b; set x [lindex [concat $l 6] [llength $l]]; eval {{{add}}}"), &[6]),
        (format!("set x [expr {{1 > 2 || !(3 % 2) ? 0 : max(-7 / 2, -9) + 5}}]; catch {{{add}}}"), &[1]),
        (
            format!(
                "set x 1; if {{![llength [get_pblocks -quiet q]]}} {{{add}}}; if {{[llength [get_pblocks p]]}} return; {add}"
            ),
            &[1],
        ),
        (format!("if {{[get_property PART x] ne {{}}}} {{create_clock c}} else {{error no}}; set x 2; {add}"), &[2]),
        (format!("if {{0 && $unset}} {{{add}}}; resize_pblock p -add [get_sites -of [get_tiles GTY_L_X3Y*]]"), &[0]),
        (format!("set x [expr {{2 in 1 != 7}}]; {add}"), &[1]),
        ("resize_pblock p -remove [get_sites CONFIG_SITE*]".into(), &[0]),
    ] {
        let file = read(&format!("create_pblock p\n{script}"));
        let found: Vec<_> = file.pblocks[0].changes.iter().map(|change| change.range.corners[0][0]).collect();
        assert_eq!((&found[..], file.skipped.len()), (columns, 0), "{script}");
    }
}

#[test]
fn what_may_change_a_pblock_in_a_way_that_only_vivado_knows_is_refused_on_its_line() {
    let add = "resize_pblock p -add SLICE_X${x}Y0";
    for (script, cause) in [
        (format!("if {{$unset}} {{\n{add}}}"), "whether or how often"),
        (format!("foreach c [get_cells u*] {{\n{add}}}"), "whether or how often"),
        (format!("if {{[llength [get_cells u]]}} return\n{add}"), "whether or how often"),
        (format!("while 1 {{if {{$unset}} break\n{add}}}"), "whether or how often"),
        (format!("if {{$unset}} {{set x 2}}\n{add}"), "the range is not known"),
        (format!("regsub a b c x\n{add}"), "`regsub` may have changed"),
        (format!("proc f {{}} {{if {{$::unset}} {{return 1}}; return 2}}; set x [f]\n{add}"), "the range is not known"),
        (format!("\nswitch a {{a {{{add}}}}}"), "`switch` is not followed"),
        ("\nmy_region p SLICE_X0Y0".into(), "`my_region` is not followed"),
        ("\nsource more.xdc".into(), "give that file too"),
        ("\nresize_pblock p -add [get_sites -of [get_tiles CLB*]]".into(), "the range is not known"),
        ("\nset_property SNAPPING_MODE $unset [get_pblocks p]".into(), "the value is not known"),
        ("\nwhile 1 {}".into(), "too much text"),
        ("\nproc f {} f; f".into(), "nested too deeply"),
    ] {
        let text = format!("create_pblock p; set x 1; {script}");
        let error = xdc::read(text.as_bytes()).unwrap_err();
        assert!(error.to_string().contains(cause) && text[..error.offset].contains('\n'), "{script}: {error}");
    }
}

#[test]
fn the_rest_that_only_vivado_knows_is_listed_and_not_run() {
    let text = "create_pblock p\nexec touch x\nadd_cells_to_pblock p [get_cells -filter {NAME =~ u*}]\n\
        set_property LOC SLICE_X0Y0 [get_cells -filter X]\nset_property LOC BUFG_X0Y0 [get_cells -filter X]";
    let file = read(text);
    let lines = |words: &[Word]| Vec::from_iter(words.iter().map(|word| text[..word.offset].matches('\n').count() + 1));
    assert_eq!((lines(&file.skipped), lines(&file.unknown_sites)), (vec![2, 3], vec![4]));
    assert!(!file.pblocks[0].cells_are_known);
}

#[test]
fn the_last_word_on_a_site_counts() {
    let file = read(
        "set_property LOC SLICE_X1Y1 [get_cells {a b}]; place_cell a SLICE_X2Y2/AFF; reset_property LOC [get_cells b]
        set_property PROHIBIT 1 [get_sites {SLICE_X3Y3 SLICE_X4Y4}]; set_property PROHIBIT 0 [get_sites SLICE_X3Y3]",
    );
    let sites = file.locations.iter().map(|(_, site)| site).chain(&file.prohibited);
    assert_eq!(Vec::from_iter(sites.map(|site| site.corners[0])), [[2, 2], [4, 4]]);
}

#[test]
fn a_fault_is_found_on_its_line() {
    let deep = format!("set a {}", "[list ".repeat(100_000));
    let doubled = format!("set a x;{}", "set a $a$a;".repeat(60));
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
