//! A batch replaces only what it wrote, and does not pass over a file or a job in silence.

use std::fs;

use serde_json::json;

use crate::support::{Folder, ROOT, column};

const JOB: &str = "out = '.'\n[job.a]\ncommand = 'pack'\ncore = 'a=10x10'\ndie = '30x30'\nformats = ['def']\n";

#[test]
fn the_files_of_a_user_stay() {
    for (name, status) in [("index.html", 2), ("summary.csv", 2), ("summary.json", 2), ("a.def", 1)] {
        let folder = Folder::new();
        folder.write("m.toml", JOB).write(name, "mine");
        for _ in 0..2 {
            folder.run(status, "batch m.toml").says(name).says("did not write it");
            assert_eq!(folder.text(name), "mine");
        }
    }
}

#[test]
fn no_input_is_replaced_even_if_a_batch_wrote_it() {
    let folder = Folder::new();
    folder.write("m.toml", JOB).run(0, "batch m.toml");
    let before = folder.text("summary.csv");
    folder.write("m.toml", format!("{JOB}cores = 'summary.csv'\n")).refuses("batch m.toml", "reads summary.csv");
    folder.write("m.toml", format!("{JOB}cores = 'c.csv'\n")).write("c.csv", "name,w,h\na,10,10\n");
    folder.refuses("batch m.toml -o c.csv", "which the batch would replace");
    assert_eq!(folder.text("summary.csv"), before);
}

#[test]
fn its_own_outputs_are_replaced_and_an_edited_one_is_kept() {
    let folder = Folder::new();
    folder.write("m.toml", JOB).run(0, "batch m.toml");
    assert_eq!(folder.write("m.toml", JOB.replace("30x30", "20x20")).run(0, "batch m.toml").err, "");
    let written = folder.text("a.def");
    let run = folder.write("a.def", "edited").run(0, "batch m.toml");
    assert_eq!(
        (folder.text(run.err.trim().rsplit(' ').next().unwrap()), folder.text("a.def")),
        ("edited".into(), written)
    );
    fs::remove_dir_all(folder.path(".marquetry")).unwrap();
    folder.run(0, "batch m.toml").prints("1 ran");
}

#[test]
fn a_job_that_was_stopped_early_is_partial_and_runs_again() {
    let folder = Folder::new();
    let job = "[job.a]\ncommand = 'family'\nfile = 'fixtures/three-products.toml'\ntime-limit = 0.001\n";
    folder.write("m.toml", format!("{job}[job.b]\ncommand = 'check'\nfile = '{{out}}/a.json'\n"));
    assert_eq!(column(&folder.run(1, "batch m.toml --json").json()["jobs"], "status"), json!(["partial", "done"]));
    folder.run(0, "batch m.toml --dry-run").prints("2 due");
}

#[test]
fn every_packed_file_of_a_folder_is_read_or_listed() {
    let folder = Folder::with_file("ip/a.lef.xz", fs::read(format!("{ROOT}/tests/cli/packed/a.lef.xz")).unwrap());
    folder.write("ip/b.gds.lz4", "").write("ip/more.tar.gz", "");
    folder.run(1, "batch ip --die 30x30").prints("1 job: 1 done").says("b.gds.lz4: its compression is not read");
    assert_eq!(
        column(&folder.json("build/catalogue.json")["cores"], "status"),
        json!(["core", "unreadable", "archive"])
    );
}
