//! Input past a limit is refused, within a cap on memory and on processor time. See docs/limits.md.
#![cfg(target_os = "linux")]

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use gds21::{GdsArrayRef, GdsPoint};

use crate::support::{ARM, Folder, Run, SOC, gds, rect, reference};

/// The kernel ends a run that passes 1 GB or 60 s.
#[track_caller]
fn capped(folder: &Folder, status: i32, line: &str) -> Run {
    Run::of(folder.shell("ulimit -v 1000000; ulimit -t 60; exec \"$0\" \"$@\" --threads 1", line), status)
}

fn each(count: usize, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect()
}

#[test]
fn a_gzip_bomb_and_an_endless_file() {
    let folder = Folder::new();
    let mut encoder = GzEncoder::new(Vec::new(), Compression::best());
    encoder.write_all(&b"# ".repeat(5_000_000)).unwrap();
    folder.write("bomb.gz", encoder.finish().unwrap().repeat(1000));
    for flag in ["--lef", "--gds", "--cores"] {
        capped(&folder, 2, &format!("lib {flag} bomb.gz")).says("bomb.gz").says("unzip");
        capped(&folder, 2, &format!("lib {flag} /dev/zero")).says("/dev/zero");
    }
}

#[test]
fn nesting() {
    let folder = Folder::new();
    let entities = each(12, |at| format!("<!ENTITY e{} \"{}\">", at + 1, format!("&e{at};").repeat(10)));
    for (name, text, command, cause) in [
        (
            "a.xml",
            format!("<!DOCTYPE d [<!ENTITY e0 \"x\">{entities}]><device name=\"&e12;\"/>"),
            "device show",
            "entit",
        ),
        ("b.xml", "<device>".repeat(100_000), "device show", "deep"),
        (
            "a.json",
            format!("{{\"modules\":[{{\"name\":\"a\",\"n\":{}", "[".repeat(100_000)),
            "defrag --device xc7z010",
            "",
        ),
        ("a.toml", format!("a = {}", "[".repeat(100_000)), "family", "recurs"),
        (
            "a.xdc",
            format!("create_pblock p\nset a x\n{}", "set a $a$a\n".repeat(60)),
            "check --device xc7z010",
            "too much",
        ),
    ] {
        capped(folder.write(name, text), 2, &format!("{command} {name}")).says(name).says(cause);
    }
}

#[test]
fn a_gds_array_of_a_billion_is_measured_and_a_deep_hierarchy_refused() {
    let folder = Folder::new();
    let array = |count| {
        let xy = [(0, 0), (32_767_000, 0), (0, 32_767_000)].map(|(x, y)| GdsPoint::new(x, y));
        let array = GdsArrayRef { name: "leaf".into(), xy, cols: count, rows: count, ..Default::default() };
        gds(vec![("top", vec![array.into()]), ("leaf", vec![rect(1, [0, 0, 1000, 1000])])])
    };
    capped(folder.write("a.gds", array(32_767)), 0, "lib --gds a.gds").prints("32767");
    capped(folder.write("a.gds", array(-1)), 2, "lib --gds a.gds").says("a.gds").says("32767");
    let names: Vec<_> = (0..20_000).map(|at| format!("c{at}")).collect();
    let chain = names.array_windows().map(|[above, below]| (above.as_str(), vec![reference(below)]));
    capped(folder.write("b.gds", gds(chain.collect())), 2, "lib --gds b.gds").says("b.gds").says("10000");
}

#[test]
fn huge_numbers() {
    let folder = Folder::with_file(
        "f.toml",
        "[[block]]\nname = 'a'\nwidth = 1\nheight = 1\n[[product]]\nname = 'p'\ndemand.a = 1000000000000",
    );
    folder.write("p.json", r#"{"units_per_micron":1,"die":{"x":0,"y":0,"width":1000000000000000000,"height":1}}"#);
    for (line, place) in [
        ("pack --core a=1x1 --die 1e18x1e18", "--die"),
        ("pack --core a=1x1 --die 9000000x1", "--die"),
        ("pack --core a=1x1 --count a=1000000000000", "--count"),
        ("pack --core a=1x1 --die 2000000x2000000", "instances"),
        (&format!("explore {ARM} --die 2000000x2000000"), "error"),
        ("family f.toml", "f.toml"),
        ("check p.json", "p.json"),
        ("noc map fixtures/app.toml --mesh 1000000x1000000", "--mesh"),
        ("simulate --device xc7z020 --generate small --tasks 1000000000000", "--tasks"),
        ("device show fixtures/architecture.xml --size 30000x30000", "cells"),
    ] {
        capped(&folder, 2, line).says(place);
    }
}

#[test]
fn counts_whose_work_grows_with_their_square() {
    let folder = Folder::new();
    let def = |body: String| {
        format!("DESIGN a ; UNITS DISTANCE MICRONS 1000 ; DIEAREA ( 0 0 ) ( 90000 90000 ) {body} END DESIGN")
    };
    let blockages =
        def(format!("; BLOCKAGES 1 ; {} END BLOCKAGES", "- PLACEMENT RECT ( 0 0 ) ( 9 9 ) ;\n".repeat(5_001)));
    let xdc = "check --device xc7z020";
    let place = &*format!("place {SOC} --def");
    let pblock = |body: String| format!("create_pblock p\n{body}");
    let offers = |at| format!("<resource kind='k{at}'><offers a{at}='1' b{at}='1'/></resource>");
    let boxes = vec![r#"{"x":0,"y":0,"width":9,"height":9}"#; 4_001];
    let plan =
        format!(r#"{{"units_per_micron":1000,"die":{},"instances":[],"core_area":[{}]}}"#, boxes[0], boxes.join(","));
    for (name, text, command, limit) in [
        ("a.def", def("( 1 1 ) ".repeat(4_000) + ";"), place, "4000 corners"),
        ("a.def", def(each(4_001, |at| format!("; TRACKS X 0 DO 9 STEP 9 LAYER m{at} ")) + ";"), place, "4000 layers"),
        ("a.def", blockages.clone(), place, "5000 placement blockages"),
        ("a.def", blockages, "pack --core a=1x1 --def", "5000 placement blockages"),
        ("a.json", plan, "check", "4000 corners"),
        ("a.xdc", each(2_001, |at| format!("create_pblock p{at}\n")), xdc, "2000 Pblocks"),
        ("a.xdc", pblock("resize_pblock p -add SLICE_X0Y0\n".repeat(20_001)), xdc, "20000 ranges"),
        ("a.xdc", pblock(each(2_001, |at| format!("add_cells_to_pblock p u{at}*\n"))), xdc, "wildcards"),
        ("a.xdc", pblock(format!("add_cells_to_pblock p {}", "u".repeat(4_097))), xdc, "4096 bytes"),
        ("a.xml", format!("<device rows='2'>{}<column kind='k0'/></device>", each(101, offers)), "device show", "200"),
        ("a.csv", ",".repeat(20_000_000), "lib --cores", "a.csv"),
    ] {
        capped(folder.write(name, text), 2, &format!("{command} {name}")).says(name).says(limit);
    }
}

#[test]
fn a_pile_of_pblocks_names_only_a_few_rivals_for_each() {
    let folder = Folder::with_file(
        "a.xdc",
        each(30, |at| {
            format!(
                "create_pblock p{at}\nadd_cells_to_pblock p{at} u{at}\nresize_pblock p{at} -add SLICE_X36Y50:SLICE_X43Y99\n"
            )
        }),
    );
    let found = capped(&folder, 1, "check --device xc7z020 a.xdc --reconfigurable p*").out;
    assert_eq!([1, 29].map(|at| found.matches(&format!("HDPR-66 in `p{at}`")).count()), [1, 10]);
}
