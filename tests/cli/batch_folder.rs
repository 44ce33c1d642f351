//! `marquetry batch` over a folder.

use itertools::Itertools;
use serde_json::{Value, json};

use crate::support::{CORES, Folder, Run, block, column, gds, pick, rect, reference};

const FLAGS: &str = "--die 100x100 --effort quick";

fn layout(name: &str, side: i32) -> Vec<u8> {
    gds(vec![(name, vec![rect(1, [0, 0, 1000 * side, 1000 * side])])])
}

fn square(name: &str, side: i32, more: &str) -> String {
    block(name, &format!("SIZE {side} BY {side} ; {more}"))
}

/// Some columns of each row of the catalogue.
fn catalogue(folder: &Folder, columns: &[&str]) -> Value {
    pick(&folder.json("build/catalogue.json")["cores"], columns)
}

#[test]
fn each_core_fills_each_die_as_pack_would_have_it() {
    let folder = Folder::new();
    for (name, place) in [("tech.lef", "pdk/tech.TLEF"), ("cores.lef", "lef/cores.lef"), ("cores.gds", "gds/all.gds")] {
        folder.write(&format!("ip/{place}"), folder.bytes(&format!("fixtures/{name}")));
    }
    let line = "batch ip/ --die 1000x800 --die 450x450 --halo 5 --halo cpu=10 --effort quick --out ip/build/";
    folder.run(1, line).says("450x450/gpu: no-solution").prints("8 jobs: 7 done, 1 with no solution");
    let flags = "--die 1000x800 --halo 10 --fill cpu --effort quick";
    folder.run(0, &format!("pack {CORES} {flags} -o own.def -o own.gds -o own.svg"));
    for kind in ["def", "gds", "svg"] {
        assert!(
            folder.bytes(&format!("own.{kind}")) == folder.bytes(&format!("ip/build/1000x800/cpu.{kind}")),
            "{kind}"
        );
    }
    folder
        .holds("ip/build/catalogue.csv", "\ncpu,core,420,360,ip/lef/cores.lef,ip/gds/all.gds,ip/pdk/tech.TLEF,cpu,\n");

    // What it has written is no core, to this batch or to another.
    folder.run(1, line).prints("8 jobs").prints("\n0 ran");
    folder
        .run(0, "batch ip --die 1000x800 --dry-run")
        .prints("4 jobs, 4 due")
        .says("ip/build holds the results of another");
    folder.write("ip/new.lef", square("new", 200, ""));
    folder.run(1, line).prints("10 jobs").prints("\n2 ran");
}

#[test]
fn layouts_and_technologies_are_paired_by_what_the_files_hold() {
    let folder = Folder::new();
    let pin = |layer: &str| format!("PIN p PORT LAYER {layer} ; RECT 0 0 1 1 ; END END p");
    let tech =
        |layer: &str, grid: f64| format!("MANUFACTURINGGRID {grid} ;\nLAYER {layer} TYPE ROUTING ; END {layer}\n");
    folder
        .write("ip/a/tech.lef", tech("m1", 0.005))
        .write("ip/b/tech.lef", tech("m1", 0.01))
        .write("ip/c.lef", tech("x1", 0.01));
    folder.write("ip/a/ram.lef", square("ram", 10, &pin("m1"))).write("ip/a/gds/1.gds", layout("ram", 10));
    folder.write("ip/b/ram.lef", square("ram", 20, &pin("m1"))).write("ip/b/gds/2.gds", layout("ram", 20));
    folder.write("ip/d/ram.lef", square("ram", 30, &pin("m1")));
    folder.write("ip/d/rom.lef", square("rom", 10, &format!("FOREIGN rom_top ; {}", pin("x1"))));
    folder.write("ip/e/rom.gds", gds(vec![("rom_top", vec![rect(1, [0, 0, 10_000, 10_000]), reference("bit")])]));
    folder.write("ip/e/bit.gds", layout("bit", 1)).write("ip/e/logo.gds", layout("logo", 25));
    folder.run(0, &format!("batch ip {FLAGS}")).prints("5 jobs: 5 done");
    let rows = json!([
        ["ram", ["ip/a/gds/1.gds"], "ip/a/tech.lef"],
        ["ram", ["ip/b/gds/2.gds"], "ip/b/tech.lef"],
        ["ram", [], null],
        ["rom", ["ip/e/rom.gds", "ip/e/bit.gds"], "ip/c.lef"],
        ["logo", ["ip/e/logo.gds"], null],
    ]);
    assert_eq!(
        catalogue(&folder, &["core", "gds", "technology"]).as_array().unwrap()[..5],
        rows.as_array().unwrap()[..]
    );
    let note = "the cell of its name in ip/a/gds/1.gds goes with ip/a/ram.lef; ip/a/tech.lef and ip/b/tech.lef suit it equally, and differ";
    assert_eq!(catalogue(&folder, &["note"])[2][0], note);
    let jobs = &folder.json("build/summary.json")["jobs"];
    assert_eq!(column(&column(jobs, "figures"), "fill"), json!([100, 25, 9, 100, 16]));
    folder.holds("build/100x100/logo.lef", "MACRO logo");

    folder.run(0, &format!("batch ip {FLAGS} --tech ip/c.lef")).prints("\n4 ran");
    assert_eq!(catalogue(&folder, &["technology"])[2][0], "ip/c.lef");
}

#[cfg(unix)]
#[test]
fn what_cannot_be_read_is_listed_and_loops_of_links_end() {
    let folder = Folder::new();
    folder.write("ip/good.lef", square("good", 50, "") + &block("bare", "")).write("ip/notes.txt", "no core");
    folder.write("ip/cut.lef", "MACRO a\n SIZE 1 BY").write("ip/cut.gds", &layout("a", 1)[..90]).write("ip/x.oas", "");
    for (target, link) in [(".", "ip/a"), ("../ip", "ip/b"), ("self.lef", "ip/self.lef"), ("good.lef", "ip/also.lef")] {
        std::os::unix::fs::symlink(target, folder.path(link)).unwrap();
    }
    let run = folder.run(1, &format!("batch ip {FLAGS}"));
    run.prints("1 job: 1 done; 4 files cannot be read")
        .says("ip/cut.lef:2:")
        .says("ip/cut.gds: byte")
        .says("OASIS is not read");
    let rows = json!([
        ["core", "ip/good.lef"],
        ["unreadable", "ip/cut.gds"],
        ["unreadable", "ip/cut.lef"],
        ["unreadable", "ip/x.oas"],
        ["unreadable", "ip/self.lef"],
        ["no-size", "ip/good.lef"],
    ]);
    assert_eq!(catalogue(&folder, &["status", "file"]), rows);
}

#[test]
fn hostile_names_stay_text() {
    let folder = Folder::new();
    let long = "n".repeat(300);
    let names = ["../x", "<script>", "=1+1", "-o", "Ram", "ram", &long];
    folder.write("ip/$(a) 'b'.lef", names.map(|name| square(name, 50, "")).concat());
    folder.run(0, &format!("batch ip {FLAGS}")).prints("7 jobs: 7 done");
    assert_eq!(folder.names(), ["build", "fixtures", "ip"]);
    let files = folder.tree("build/100x100");
    assert!(
        files.len() == 28 && files.contains_key("_._x.def") && files.contains_key("_script_.svg"),
        "{:?}",
        files.keys()
    );
    assert_eq!(files.keys().map(|name| name.to_lowercase()).unique().count(), 28);
    folder.holds("build/catalogue.csv", "\n'=1+1,core,");
    for page in ["index.html", "100x100/_script_.html"] {
        assert_eq!(folder.text(&format!("build/{page}")).matches("<script").count(), 2);
    }
}

#[test]
fn a_batch_that_cannot_start_says_why() {
    let folder = Folder::new();
    folder.write("empty/readme.txt", "").refuses("batch empty --die 1x1", "empty: there is no core in it");
    folder.refuses("batch fixtures", "no die is given");
    folder.refuses("batch fixtures --die 1x1 --out fixtures/", "it is the folder of the cores");
    folder.refuses("batch fixtures --die 1x1 --tech no.lef", "no.lef: cannot be read");
    assert_eq!(folder.names(), ["empty", "fixtures"]);
    folder.refuses("batch fixtures --die 1x1 --halo cpy=1", "there is no core `cpy`").says("`cpu`");
    folder.refuses("batch fixtures --die 1x1 --out empty/readme.txt", "cannot be written");
    let mut alone = folder.command("batch fixtures --die 1x1 --slurm");
    alone.env("PATH", "");
    Run::of(alone, 2).says("sbatch cannot be run");
}
