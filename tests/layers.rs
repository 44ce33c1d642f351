//! Data flows one way, so each part of the code may use only those below it.

use std::fs;
use std::path::Path;

const MODELS: &str = "geometry floorplan fabric";
const ENGINES: &str = "pack place family noc pblock defrag online";

/// What a module of `src/` may name beside itself.
fn allowed(module: &str) -> String {
    match module {
        "geometry" | "search" | "digest" | "failure" | "file_name" => String::new(),
        "floorplan" | "fabric" => "geometry".into(),
        "pack" => "geometry floorplan search digest".into(),
        "family" | "noc" => "geometry floorplan search".into(),
        "pblock" | "defrag" => "geometry fabric search".into(),
        // These two ask another engine a question, through its `solve`.
        "place" => "geometry floorplan search pack".into(),
        "online" => "geometry fabric search defrag".into(),
        "schema" => MODELS.into(),
        "import" => format!("{MODELS} search failure file_name schema"),
        "export" => format!("{} import {ENGINES}", allowed("import")),
        "cli" => format!("{} digest export", allowed("export")),
        _ => panic!("say here what `{module}` may use"),
    }
}

/// The code of each file under a path, without comments and tests.
fn sources(path: &Path) -> Vec<(String, String)> {
    if path.file_stem().is_some_and(|stem| stem == "tests") {
        return Vec::new();
    } else if path.is_dir() {
        return fs::read_dir(path).unwrap().flat_map(|entry| sources(&entry.unwrap().path())).collect();
    }
    let text = fs::read_to_string(path).unwrap();
    let lines = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
    vec![(
        path.display().to_string(),
        lines.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n"),
    )]
}

/// The modules that some code names after `crate::`. What the root exports is that of `search`.
fn named(code: &str) -> Vec<&str> {
    let paths = code.split("crate::").skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(list) => list.split(';').next().unwrap().split(',').collect(),
        None => vec![rest],
    });
    let words = paths
        .filter_map(|path| path.trim_start().split(|letter: char| !letter.is_alphanumeric() && letter != '_').next());
    words.map(|word| if ["Effort", "Outcome", "Progress"].contains(&word) { "search" } else { word }).collect()
}

/// What the code of a module uses and may not.
fn faults(module: &str, code: &str) -> Vec<String> {
    let allowed = format!("{module} {}", allowed(module));
    let modules = named(code).into_iter().filter(|name| !allowed.split(' ').any(|own| own == *name));
    let is_pure = [MODELS, ENGINES, "search"].iter().any(|list| list.split(' ').any(|own| own == module));
    let edges = ["marquetry_formats", "std::fs", "std::io", "std::env", "std::process", "println!", "clap"];
    modules.chain(edges.into_iter().filter(|edge| is_pure && code.contains(edge))).map(String::from).collect()
}

#[test]
fn no_module_uses_one_above_it_and_no_engine_or_model_does_io() {
    let mut files = 0;
    let mut found = Vec::new();
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("src")).unwrap() {
        let path = entry.unwrap().path();
        let module = path.file_stem().unwrap().to_str().unwrap();
        for (file, code) in sources(&path).into_iter().filter(|_| !["lib", "main"].contains(&module)) {
            files += 1;
            found.extend(faults(module, &code).into_iter().map(|fault| format!("{file} uses {fault}")));
        }
    }
    assert!(files > 300 && found.is_empty(), "{found:#?}");
}

#[test]
fn each_kind_of_fault_is_seen() {
    let code = "use crate::{Effort, cli};\nuse crate::geometry::Rect;\nfn f() { crate::pack::solve(std::fs::read()) }";
    assert_eq!(faults("family", code), ["cli", "pack", "std::fs"]);
}
