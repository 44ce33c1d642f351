//! `marquetry batch` with a manifest.

use std::fs;
use std::process::Stdio;

use serde_json::json;

use crate::support::{CORES, Folder, Run, column};

const FILL: &str = r#"
[defaults]
lef = "fixtures/cores.lef"
effort = "quick"
[job.fill]
command = "pack"
fill = "sram"
formats = ["def"]
sweep = { die = ["500x500", "600x500"], halo = [0, 2.5] }
"#;

fn ran(folder: &Folder, status: i32) -> usize {
    let run = folder.run(status, "batch jobs.toml");
    run.out.lines().last().unwrap().split(' ').next().unwrap().parse().unwrap()
}

#[test]
fn a_job_writes_what_its_command_does_from_any_folder_and_on_any_threads() {
    let folder = Folder::new();
    folder.run(0, "batch fixtures/jobs.toml --threads 2").prints("6 jobs: 6 done");
    let flags = "--die 1400x1100 --halo 5 --count cpu=2 --count gpu=1 --fill sram";
    folder.run(0, &format!("pack {CORES} {flags} -o own.def -o own.gds"));
    folder.run(0, "pblock --device xczu3eg fixtures/design.toml -o own.xdc");
    for (own, job) in [("def", "chip-1400x1100"), ("gds", "chip-1400x1100"), ("xdc", "regions-xczu3eg")] {
        assert!(folder.bytes(&format!("own.{own}")) == folder.bytes(&format!("fixtures/build/{job}.{own}")), "{own}");
    }
    let summary = folder.json("fixtures/build/summary.json");
    assert_eq!(summary["jobs"][0]["figures"]["fill"], 19);
    assert_eq!(summary["jobs"][2]["outputs"], json!(["verify-1000x800.json", "verify-1000x800.html"]));

    let first = folder.tree("fixtures/build");
    fs::remove_dir_all(folder.path("fixtures/build")).unwrap();
    let mut inside = folder.command("batch jobs.toml --threads 1");
    inside.current_dir(folder.path("fixtures"));
    Run::of(inside, 0);
    assert!(first == folder.tree("fixtures/build"));
}

#[test]
fn every_subcommand_can_be_a_job() {
    let folder = Folder::new();
    let jobs = r#"
        defaults = { effort = "quick", lef = ["tech.lef", "cores.lef"] }
        job.lib = { command = "lib", all = true }
        job.needs = { command = "lib", report = "*.rpt" }
        job.explore = { command = "explore", die = "700x600", only = ["cpu"], fill = "sram", contiguous = false }
        job.place = { command = "place", lef = ["tech.lef", "soc.lef"], def = "soc.def", halo = 1, min_channel = 0 }
        job.family = { command = "family", file = "family.toml", output = "{out}/{product}/die.json" }
        job.lite = { command = "check", file = "{out}/lite/die.json", lef = [] }
        job.size = { command = "noc size", files = ["tiles.csv"] }
        job.map = { command = "noc map", file = "app.toml", mesh = "3x4", pin = { dram = [0, 0] }, lef = [] }
        job.parts = { command = "device list" }
        job.part = { command = "device show", device = "xc7z010" }
        job.pblock = { command = "pblock", device = "xc7z020", module = { "top/fir" = "fir.rpt" } }
        job.defrag = { command = "defrag", device = "virtex.xml", file = "layout.json", sweep.live = [false, true] }
        job.simulate = { command = "simulate", device = "virtex.xml", file = "tasks.json", policy = ["cbaps", "bft"] }
        job.xdc = { command = "check", device = "xc7z020", file = "now.xdc" }
    "#;
    folder.write("fixtures/all.toml", jobs).run(0, "batch fixtures/all.toml --out out").prints("15 jobs: 15 done");
    let formats = [("needs", "modules"), ("map", "mapping"), ("simulate", "comparison"), ("defrag-yes", "layout")];
    for (job, format) in formats {
        assert_eq!(folder.json(&format!("out/{job}.json"))["format"], format!("marquetry-{format}"));
    }
    assert_eq!(folder.json("out/map.json")["tiles"][0]["core"], "dram");

    // Only the job that reads a report through its flag, and the one that lists it, see it change.
    folder.write("fixtures/fir.rpt", folder.text("fixtures/fir.rpt") + "\n");
    folder.run(0, "batch fixtures/all.toml --out out").prints("\n2 ran");
}

#[test]
fn a_second_run_does_only_what_has_changed() {
    let folder = Folder::with_file("jobs.toml", FILL);
    folder.run(0, "batch jobs.toml --dry-run").prints("fill-600x500-2.5  yes").prints("4 jobs, 4 due");
    assert_eq!(folder.names(), ["fixtures", "jobs.toml"]);
    assert_eq!(ran(&folder, 0), 4);
    let first = folder.tree("build");
    folder.write("fixtures/cores.lef", folder.bytes("fixtures/cores.lef"));
    assert_eq!(ran(&folder, 0), 0);

    folder.write("build/fill-500x500-0.def", &first["fill-500x500-0.def"][..100]);
    fs::remove_file(folder.path("build/fill-600x500-0.def")).unwrap();
    folder.run(0, "batch jobs.toml --dry-run").prints("4 jobs, 2 due");
    assert_eq!(ran(&folder, 0), 2);
    assert!(first == folder.tree("build"));

    folder.write("jobs.toml", FILL.replace("2.5", "3"));
    assert_eq!(ran(&folder, 0), 2);
    // The size and the time of the file stay as they were.
    let path = folder.path("fixtures/cores.lef");
    let lef = folder.text("fixtures/cores.lef");
    let time = path.metadata().unwrap().modified().unwrap();
    folder.write("fixtures/cores.lef", lef.replace("130.5", "230.5"));
    fs::File::options().write(true).open(path).unwrap().set_modified(time).unwrap();
    assert_eq!(ran(&folder, 0), 4);

    for record in fs::read_dir(folder.path("build/.marquetry/jobs")).unwrap() {
        fs::write(record.unwrap().path(), "{\"key\":").unwrap();
    }
    assert_eq!(ran(&folder, 0), 4);
}

#[test]
fn a_failure_stops_only_what_needs_it_and_is_tried_again() {
    let folder = Folder::new();
    let more = r#"
        [job]
        missing = { command = "lib", lef = "later.lef" }
        tight = { command = "pack", die = "500x500", count = { cpu = 3 }, output = "tight.def" }
        after = { command = "check", file = "tight.def" }
    "#;
    folder.write("jobs.toml", format!("{FILL}{}", more.replace("cpu = 3", "cpu = 1"))).run(1, "batch jobs.toml");
    folder.write("jobs.toml", format!("{FILL}{more}"));
    let run = folder.run(1, "batch jobs.toml --json");
    run.says("missing: failed: later.lef: cannot be read").says("after: failed: it needs the job `tight`");
    let jobs = &run.json()["jobs"];
    assert_eq!(column(jobs, "status"), json!(["done", "done", "done", "done", "failed", "no-solution", "failed"]));
    assert_eq!(jobs[5]["warnings"], json!(["tight.def is left from an earlier run"]));
    folder.holds("build/summary.csv", "\ntight,no-solution,\"these counts are proved not to fit");
    assert_eq!(run.json(), folder.json("build/summary.json"));

    folder.write("later.lef", folder.bytes("fixtures/cores.lef"));
    assert_eq!(ran(&folder, 1), 1);
    folder.write("jobs.toml", format!("{FILL}{}", more.replace("cpu = 3", "cpu = 2").replace("500x500", "900x500")));
    assert_eq!(ran(&folder, 0), 2);
}

#[test]
fn shards_and_a_merge_give_the_bytes_of_one_machine() {
    let folder = Folder::new();
    let more = r#"
        [job]
        one = { command = "check", file = "{out}/fill-500x500-0.def" }
        own = { command = "pack", die = "9x9", core = "{n}=9x9", lef = [], formats = ["lef"], sweep.n = ["a", "b"] }
        both = { command = "lib", lef = ["{out}/own-a.lef", "{out}/own-b.lef"] }
        plans = { command = "check", file = "{out}/mixes.jsonl" }
        mixes = { command = "explore", die = "500x500", only = "dsp", split = true, formats = ["csv", "jsonl", "html"] }
    "#;
    folder.write("jobs.toml", format!("{FILL}{more}")).run(0, "batch jobs.toml").prints("10 done");
    let whole = folder.tree("build");
    fs::remove_dir_all(folder.path("build")).unwrap();

    folder.run(0, "batch jobs.toml --shard 1/3").prints("in shard 1/3");
    folder.run(0, "batch jobs.toml --shard 3/3");
    assert!(!folder.has("build/summary.csv"));
    let early = folder.run(1, "batch jobs.toml --merge --json").json();
    assert_eq!(
        column(&early["jobs"], "status"),
        json!(["done", "pending", "done", "pending", "done", "done", "done", "done", "pending", "pending"])
    );

    // This shard works in a copy of its own, as in a CI matrix.
    let other = Folder::new();
    other.write("jobs.toml", folder.bytes("jobs.toml")).run(0, "batch jobs.toml --shard 2/3");
    for root in ["build", "build/.marquetry"] {
        other.tree(root).into_iter().for_each(|(name, bytes)| _ = folder.write(&format!("{root}/{name}"), bytes));
    }
    folder.run(0, "batch jobs.toml --merge");
    assert!(whole == folder.tree("build"));
    folder.run(0, "batch jobs.toml --shard 2/3").prints("\n0 ran");
}

#[cfg(unix)]
#[test]
fn it_goes_on_after_it_is_killed_or_interrupted() {
    use crate::support::send;

    let folder = Folder::new();
    let halos = Vec::from_iter(0..20);
    folder.write("jobs.toml", FILL.replace("[0, 2.5]", &format!("{halos:?}")));
    folder.run(0, "batch jobs.toml --out whole");
    let mut done = 0;
    for signal in ["-KILL", "-INT"] {
        let child = folder
            .command("batch jobs.toml --threads 1")
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let records = || fs::read_dir(folder.path("build/.marquetry/jobs")).map_or(0, Iterator::count);
        while records() < done + 3 {
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
        // It stands still, so that it cannot end first.
        send("-STOP", &child);
        folder.refuses("batch jobs.toml", "another batch is at work");
        send(signal, &child);
        if signal == "-INT" {
            send("-CONT", &child);
        }
        let said = String::from_utf8(child.wait_with_output().unwrap().stderr).unwrap();
        assert_eq!(said.contains("stopped by Ctrl-C"), signal == "-INT");
        done = records();
    }
    let pending = folder.json("build/summary.json")["counts"]["pending"].clone();
    folder.write("build/.marquetry-left.tmp", "half");
    assert_eq!((ran(&folder, 0), pending), (40 - done, json!(40 - done)));
    assert!(folder.tree("whole") == folder.tree("build"));
}

/// A limit on the size of files makes writes fail part of the way, as a full disk does.
#[cfg(unix)]
#[test]
fn it_goes_on_after_writes_have_failed() {
    let folder = Folder::new();
    folder.write("jobs.toml", FILL.replace("600x500", "6000x5000")).run(0, "batch jobs.toml --out whole");
    let limited = folder.shell("trap '' XFSZ; ulimit -f 16; exec \"$0\" \"$@\"", "batch jobs.toml");
    Run::of(limited, 2).says("fill-6000x5000-0.def: cannot be written");
    assert_eq!(Vec::from_iter(folder.tree("build").into_keys()), ["fill-500x500-0.def", "fill-500x500-2.5.def"]);
    assert_eq!(ran(&folder, 0), 2);
    assert!(folder.tree("whole") == folder.tree("build"));
}

/// A pipe can be read only once.
#[cfg(unix)]
#[test]
fn a_library_is_parsed_once() {
    let folder = Folder::with_file("jobs.toml", FILL.replace("fixtures/cores.lef", "/dev/stdin"));
    let mut child = folder.command("batch jobs.toml").stdin(Stdio::piped()).stdout(Stdio::null()).spawn().unwrap();
    std::io::Write::write_all(&mut child.stdin.take().unwrap(), &folder.bytes("fixtures/cores.lef")).unwrap();
    assert!(child.wait().unwrap().success());
    folder.run(0, "batch jobs.toml --dry-run").prints("4 jobs, 4 due");
}
