//! What users have stored still opens, and what is written today has all that it had. See `tests/saved`.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::support::{Folder, ROOT, assert_includes, column, items};

/// With the saved files in `saved`.
fn folder() -> Folder {
    let folder = Folder::new();
    copy(&Path::new(ROOT).join("tests/saved"), "saved", &folder);
    folder
}

fn copy(from: &Path, to: &str, folder: &Folder) {
    if from.is_file() {
        folder.write(to, fs::read(from).unwrap());
    }
    for entry in fs::read_dir(from).into_iter().flatten().map(Result::unwrap) {
        copy(&entry.path(), &format!("{to}/{}", entry.file_name().display()), folder);
    }
}

const MERGE: &str = "explore --die 10x7 --core a=4x3 --core b=2x2 --merge";
const DEFRAG: &str = "defrag --device fixtures/virtex.xml";
const SIMULATE: &str = "simulate --device fixtures/virtex.xml";

#[test]
fn a_plan_is_held_to_every_rule_that_it_was_saved_with() {
    let folder = folder();
    let count = |name: &str, key: &str| items(&folder.json(&format!("saved/{name}"))[key]).len();
    for plan in ["plan.json", "placed.json", "family.json", "chip.json"] {
        let run = folder.run(0, &format!("check saved/{plan}"));
        assert_eq!(run.prints(&format!("{} instances", count(plan, "instances"))).err, "");
    }
    folder.run(0, "check saved/plans.jsonl").prints(&format!("{} plans", count("exploration.json", "mixes")));
    // A part of the file that is not read could not be broken.
    for (name, pointer, value, rule) in [
        ("plan.json", "/halo", 500, "halo"),
        ("plan.json", "/grid", 7_000, "grid"),
        ("plan.json", "/keep_outs/0/x", 2_000, "keep-out"),
        ("plan.json", "/die/width", 5_000, "outside"),
        ("placed.json", "/core_area/0/width", 1_000, "core-area"),
        ("family.json", "/products/0/width", 1, "region"),
        ("chip.json", "/logic/0/width", 400_000, "logic"),
        ("chip.json", "/instances/12/y", 10_000, "edge"),
    ] {
        let mut plan = folder.json(&format!("saved/{name}"));
        *plan.pointer_mut(pointer).unwrap() = value.into();
        let found = folder.write("p.json", plan.to_string()).run(1, "check p.json --json").json();
        assert!(items(&found["violations"]).any(|each| each["rule"] == rule), "{pointer}: {found}");
    }
}

#[test]
fn each_file_gives_what_it_gave_when_it_was_saved() {
    let folder = folder();
    let macros = "explore --die 10x7 --lef saved/inputs/macros.lef --merge";
    for (line, saved) in [
        ("check saved/plan.json".into(), "check.json"),
        (format!("{MERGE} saved/shard.json"), "exploration.json"),
        (format!("{macros} saved/macro-shard.json"), "macro-exploration.json"),
        ("check --device xc7z020 saved/regions.xdc".into(), "pblock-check.json"),
        (format!("{SIMULATE} saved/tasks.json"), "generated-schedule.json"),
        (format!("{SIMULATE} saved/tasks.csv"), "generated-schedule.json"),
    ] {
        assert_includes(&folder.answer(&line), folder.json(&format!("saved/{saved}")));
    }
    let [old, new] = [folder.json("saved/library.json"), folder.answer("lib --cores saved/library.csv")];
    for key in ["name", "width", "height", "symmetry"] {
        assert_eq!(column(&old["cores"], key), column(&new["cores"], key));
    }
}

#[test]
fn a_layout_keeps_its_modules_with_their_shapes_and_notes() {
    let folder = folder();
    for name in ["saved/layout.json", "saved/noted-layout.json"] {
        let mut old = folder.json(name);
        let run = folder.run(0, &format!("{DEFRAG} {name} --max-moves 0 --json"));
        for module in old["modules"].as_array_mut().unwrap() {
            // These tell of the moves that led to it.
            module.as_object_mut().unwrap().retain(|key, _| key != "interrupted" && key != "stopped");
        }
        ["modules", "keep_outs"].iter().for_each(|key| assert_includes(&run.json()[key], old[key].take()));
        assert_eq!(run.err, "");
    }
}

#[test]
fn a_batch_goes_on_in_its_folder() {
    let folder = folder();
    let before = folder.text("saved/batch/one/a.def");
    assert_eq!(folder.run(0, "batch saved/batch/one.toml").prints("1 job: 1 done").err, "");
    assert_eq!(folder.text("saved/batch/one/a.def"), before);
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
    for command in ["family", "codesign", "noc map", "pblock --device xc7z020", "batch"] {
        folder.write("newer.toml", "version = 2\nnovelty = 1").refuses(&format!("{command} newer.toml"), "version 2");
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
    for name in saved.keys().filter(|name| *name != "commands.txt" && !name.contains('/')) {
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
