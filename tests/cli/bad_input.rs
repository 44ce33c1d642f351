//! Bad input ends with status 2, and names the file, the place and the cause.

use crate::support::{CORES, Folder, block, gds, rect, reference};

#[test]
fn a_cut_off_file() {
    let folder = Folder::new();
    let lef = folder.text("fixtures/cores.lef");
    let layouts = folder.bytes("fixtures/cores.gds");
    folder.write("cut.lef", &lef[..lef.find("BY 290").unwrap()]).write("cut.gds", &layouts[..layouts.len() - 6]);
    folder
        .refuses("lib --lef cut.lef", "cut.lef:31:10: the file is cut off: it ends inside MACRO gpu")
        .says("31 |   SIZE 510");
    folder.refuses("lib --gds cut.gds", &format!("cut.gds: byte {}: the file is cut off", layouts.len() - 8));
    folder
        .write("cut.def", "DESIGN a ;\nCOMPONENTS 2 ;\n- a cpu ;\n")
        .refuses("check cut.def", "cut.def:3:9: the file is cut off");
    folder.write("cut.json", "{\n\"die\": {").refuses("check cut.json", "cut.json:2:8: the file is cut off");
    folder
        .write("old.lef", "VERSION 5.4 ;\n".to_owned() + &block("a", "SIZE 1 BY 1 ;"))
        .run(0, "lib --lef old.lef")
        .says("may be cut off");
}

#[test]
fn a_wrong_file() {
    let folder = Folder::new();
    folder
        .write("empty", "")
        .write("table.json", r#"{"format": "marquetry-library"}"#)
        .write("next.json", r#"{"version": 2}"#);
    for (line, message) in [
        ("lib --lef fixtures/cores.gds", "fixtures/cores.gds: byte 0: this is not a text file: it is a GDS file"),
        ("lib --gds fixtures/cores.lef", "fixtures/cores.lef: byte 0: this is not a GDS file"),
        ("lib --lef fixtures/arm-cores.csv", "fixtures/arm-cores.csv:3:1: this is not a LEF file"),
        ("lib --cores fixtures/tech.lef", "fixtures/tech.lef:1:1: this is not a table of cores"),
        ("check fixtures/cores.lef", "fixtures/cores.lef:6:1: this is not a DEF file: it is a LEF file"),
        ("check table.json", "table.json:1:1: this is not a plan: its format is `marquetry-library`"),
        ("check next.json", "next.json:1:1: this plan has version 2"),
        ("lib --lef empty", "empty:1:1: this is not a LEF file"),
        ("lib --gds empty", "empty: byte 0: this is not a GDS file: it is empty"),
        ("lib --cores empty", "empty:1:1: this is not a table"),
        ("check empty", "empty:1:1: this is not a DEF file"),
        ("lib --lef missing.lef", "missing.lef: cannot be read"),
        ("lib --gds fixtures", "fixtures: cannot be read"),
    ] {
        assert_eq!(folder.refuses(line, message).out, "");
    }
}

#[test]
fn an_unknown_core() {
    let folder = Folder::new();
    for flag in [
        "pack --count SRAM=1",
        "pack --fill sarm",
        "pack --count cpu=1 --orient sra=N",
        "explore --fill ram",
        "explore --only srams",
    ] {
        folder.refuses(&format!("{flag} {CORES} --die 900x900"), "there is no core").says("the nearest name is `sram`");
    }
    folder.write(
        "d.def",
        "DESIGN a ;\nUNITS DISTANCE MICRONS 100 ;\nCOMPONENTS 1 ;\n- u gpu2 ;\nEND COMPONENTS\nEND DESIGN",
    );
    folder.refuses(&format!("check {CORES} d.def"), "d.def:4:5: there is no core `gpu2`").says("`gpu`");
}

#[test]
fn a_size_that_is_zero_negative_or_missing() {
    let folder = Folder::new();
    folder.write("a.lef", block("a", "SIZE 0 BY 5 ;")).refuses("lib --lef a.lef", "a.lef:3:3: `a` measures 0 x 5 um");
    folder
        .write("a.csv", "name,width,height\r\nb,1,1\r\na,5,-1\r\n")
        .refuses("lib --cores a.csv", "a.csv:3:1: `a` measures 5 x -1 um");
    folder
        .write("a.gds", gds(vec![("a", vec![rect(1, [0, 0, 0, 5])])]))
        .refuses("lib --gds a.gds", "a.gds: byte 62: `a` measures 0 x 0.005 um");
    for flags in ["--core a=0x1 --die 5x5", "--core a=1x1 --die -5x5", "--core a=1x1 --die 5x5 --halo -1"] {
        folder.refuses(&format!("pack {flags}"), "zero");
    }
    folder.write("a.lef", block("a", "")).run(0, "lib --lef a.lef").says("`a` has no SIZE, and is left out");
    folder.refuses("pack --lef a.lef --die 5x5 --count a=1", "a.lef:1:1: `a` has no SIZE");
}

#[test]
fn one_name_with_two_sizes() {
    let folder = Folder::with_file("other.lef", block("cpu", "SIZE 420 BY 361 ;"));
    let run = folder.run(2, &format!("lib {CORES} --lef other.lef"));
    run.says("other.lef:3:3: `cpu` has two sizes: 420 x 361 um here, and 420 x 360 um at fixtures/cores.lef:10:3");
    folder.refuses(&format!("lib {CORES} --core cpu=1x1"), "--core: `cpu` has two sizes");
    folder.write("other.gds", gds(vec![("cpu", vec![rect(1, [0, 0, 5_000, 5_000])])]));
    folder.refuses(
        &format!("lib {CORES} --gds other.gds"),
        "other.gds: byte 62: `cpu` has two different layouts: 5 x 5 um here",
    );
}

#[test]
fn a_gds_that_refers_to_itself() {
    let folder = Folder::with_file("loop.gds", gds(vec![("a", vec![reference("a")])]));
    folder.refuses("lib --gds loop.gds", "loop.gds: byte 96: cell `a` refers to itself: a -> a");
}

#[test]
fn a_row_that_cannot_be_understood() {
    let folder = Folder::new();
    for (row, message) in [
        ("a,1,5,2,5", "t.csv:2:1: this row has 5 cells, and the header has 3"),
        ("a,\"5,000\",2", "t.csv:2:1: the width of `a`: `5,000` is ambiguous"),
        ("a,1,tall", "t.csv:2:1: the height of `a`: `tall` is not a length"),
        ("a,1", "t.csv:2:1: this row has no height"),
        (",1,1", "t.csv:2:1: this row has no name"),
        ("", "a header, but no cores"),
    ] {
        folder.write("t.csv", format!("name,width,height\n{row}")).refuses("lib --cores t.csv", message);
    }
    folder.write("t.csv", "name;width;height\na;5.000;2").refuses("lib --cores t.csv", "write 5000 or 5,000");
    folder.write("t.csv", "name;width;height\na;5.125;2.5").run(0, "lib --cores t.csv").prints("5.125");
    folder.write("t.csv", "name;width;height\na;5;2\nTotal;5;2").refuses("lib --cores t.csv", "row of totals");
}

#[test]
fn a_question_that_is_unclear_or_too_large() {
    let folder = Folder::new();
    for (line, message) in [
        ("pack --die 5x5", "no cores are given"),
        ("pack --die 5x5 --core a=1x1 --core b=1x1", "nothing is to be placed"),
        ("pack --die 5x5 --core a=1x1 --count a=1 --count a=2", "`a` is given twice"),
        ("pack --die 5x5 --core a=1x1 --count a=-1", "`-1` is not a whole number"),
        ("pack --die 5x5 --lef fixtures/tech.lef", "the inputs hold no block"),
        ("pack --die 3000x3000mm --core a=1x1", "--die: the width, 3000000 um, is over the 2147483.647 um"),
        ("pack --die 16x16mm --core a=5x3.8", "the limit is 2000000"),
    ] {
        folder.refuses(line, message);
    }
}
