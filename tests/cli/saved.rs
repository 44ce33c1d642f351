//! What users have stored still opens, and what is written today has all that it had. See `tests/saved`.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::support::{Folder, ROOT};

/// With the saved files in `saved`.
fn folder() -> Folder {
    let folder = Folder::new();
    for file in fs::read_dir(Path::new(ROOT).join("tests/saved")).unwrap().map(Result::unwrap) {
        folder.write(&format!("saved/{}", file.file_name().display()), fs::read(file.path()).unwrap());
    }
    folder
}

const MERGE: &str = "explore --die 10x7 --core a=4x3 --core b=2x2 --merge";
const DEFRAG: &str = "defrag --device fixtures/virtex.xml";
const SIMULATE: &str = "simulate --device fixtures/virtex.xml";

#[test]
fn each_format_that_is_read_opens_whole() {
    let folder = folder();
    let count = |name: &str, key: &str| folder.json(&format!("saved/{name}"))[key].as_array().unwrap().len();
    for plan in ["plan.json", "placed.json", "family.json"] {
        let run = folder.run(0, &format!("check saved/{plan}"));
        assert_eq!(run.prints(&format!("{} instances", count(plan, "instances"))).err, "");
    }
    let instances = format!("{} instances", count("plan.json", "instances"));
    folder.run(0, "check --lef saved/plan.lef --gds saved/plan.gds saved/plan.def").prints(&instances);
    folder.run(0, "check saved/plans.jsonl").prints(&format!("{} plans", count("exploration.json", "mixes")));
    folder.run(0, "lib --cores saved/library.csv").prints("130.5");
    folder.run(0, &format!("{MERGE} saved/shard.json")).prints("6 mixes by area: 6 placed");
    let pblocks = folder.run(0, "check --device xc7z020 saved/regions.xdc --json").json();
    assert_eq!(pblocks["pblocks"].as_array().unwrap().len(), count("pblock-check.json", "pblocks"));
    let layout = folder.run(0, &format!("{DEFRAG} saved/layout.json --json"));
    assert_eq!(
        (layout.json()["modules"].as_array().unwrap().len(), &*layout.err),
        (count("layout.json", "modules"), "")
    );
    let [json, csv] =
        ["json", "csv"].map(|kind| folder.run(0, &format!("{SIMULATE} saved/tasks.{kind} --json")).json());
    assert_eq!((json["metrics"]["tasks"].as_u64(), &json), (Some(9), &csv));
}

#[test]
fn a_newer_version_is_refused_by_name() {
    let folder = folder();
    for (command, name, noun) in [
        ("check", "plan", "plan"),
        (MERGE, "shard", "shard"),
        (DEFRAG, "layout", "layout"),
        (SIMULATE, "tasks", "task stream"),
    ] {
        // It need have nothing else that this version knows.
        let newer = serde_json::json!({"format": folder.json(&format!("saved/{name}.json"))["format"], "version": 2});
        let run = folder.write("newer.json", newer.to_string()).run(2, &format!("{command} newer.json"));
        run.says("newer.json").says(noun).says("version 2");
    }
    for command in ["family", "noc map", "pblock --device xc7z020", "batch"] {
        folder
            .write("newer.toml", "version = 2\nnovelty = 1")
            .run(2, &format!("{command} newer.toml"))
            .says("version 2");
    }
}

/// The path and the type of each value that is not null.
fn fields(path: String, value: &Value) -> BTreeSet<String> {
    match value {
        Value::Object(members) => members.iter().flat_map(|(key, own)| fields(format!("{path}.{key}"), own)).collect(),
        Value::Array(items) => items.iter().flat_map(|item| fields(format!("{path}[]"), item)).collect(),
        Value::Null => BTreeSet::new(),
        Value::Bool(_) => [path + ": flag"].into(),
        Value::Number(_) => [path + ": number"].into(),
        Value::String(_) => [path + ": text"].into(),
    }
}

#[test]
fn the_same_commands_still_write_every_key_and_column() {
    let folder = folder();
    folder.write("ip/cores.lef", folder.bytes("fixtures/cores.lef"));
    folder.write("ice40.toml", fs::read(Path::new(ROOT).join("fixtures/ice40/design.toml")).unwrap());
    folder.write("grid.toml", "[[partition]]\nname = 'a'\nmodule = [{ clb = 9 }]");
    for line in folder.text("saved/commands.txt").lines().skip(1) {
        let (status, line) = line.split_once(' ').unwrap();
        let (command, printed) = line.split_once(" > ").unwrap_or((line, "printed"));
        folder.write(printed, folder.run(status.parse().unwrap(), command).out);
    }
    let saved = folder.tree("saved");
    for name in saved.keys().filter(|name| *name != "commands.txt") {
        let old = format!("saved/{name}");
        assert!(!folder.bytes(name).is_empty());
        if name.ends_with(".json") {
            let [old, new] = [&old, name].map(|name| fields(String::new(), &folder.json(name)));
            assert!(old.is_subset(&new), "{name} has lost {:?}", old.difference(&new));
        } else if name.ends_with(".csv") {
            assert!(folder.text(name).starts_with(folder.text(&old).lines().next().unwrap()), "{name}");
        }
    }
    assert!(saved.len() > 40);
}
