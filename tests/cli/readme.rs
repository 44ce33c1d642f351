//! The README and the help say what the program does.

use std::fs;
use std::path::Path;

use crate::support::{Folder, ROOT};

fn project_file(name: &str) -> String {
    fs::read_to_string(Path::new(ROOT).join(name)).unwrap()
}

/// The rest of each line that starts with `prefix`, with its continuation lines.
fn commands(text: &str, prefix: &str) -> Vec<String> {
    text.replace("\\\n", "")
        .lines()
        .filter_map(|line| line.trim_start().strip_prefix(prefix))
        .map(str::to_owned)
        .collect()
}

/// The lines, with no figure in one that tells times.
fn repeatable(text: &str) -> Vec<String> {
    let varies = |line: &str, letter: char| line.starts_with("microseconds") && matches!(letter, '0'..='9' | '.');
    text.trim_end().lines().map(|line| line.replace(|letter| varies(line, letter), "")).collect()
}

#[test]
fn the_readmes_command_draws_its_picture_and_prints_its_table() {
    let folder = Folder::new();
    let readme = project_file("README.md");
    let run = folder.run(0, &commands(&readme, "cargo run --profile quick -- ")[0]);
    assert_eq!(folder.names(), ["chip.def", "chip.gds", "chip.svg", "fixtures"]);
    assert!(run.err.is_empty() && readme.contains(&run.out), "{run:#?}");
    assert!(
        folder.text("chip.svg") == project_file("docs/chip.svg"),
        "copy chip.svg from the README's command to docs/"
    );
}

#[test]
fn the_readmes_other_commands_run() {
    let folder = Folder::new();
    let others = commands(&project_file("README.md"), "marquetry ");
    assert!(others.len() >= 3);
    others.iter().for_each(|line| drop(folder.run(0, line)));
}

#[test]
fn every_link_and_path_in_the_manual_leads_somewhere() {
    let root = Path::new(ROOT);
    let mut count = 0;
    let pages = [root, &root.join("docs")].map(|folder| fs::read_dir(folder).unwrap()).into_iter().flatten();
    for page in pages.map(|entry| entry.unwrap().path()).filter(|path| path.extension().is_some_and(|own| own == "md"))
    {
        let text = fs::read_to_string(&page).unwrap();
        let links = text.split("](").skip(1).map(|rest| rest.split(')').next().unwrap());
        for link in links.filter(|link| !link.starts_with("http")) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(".").join(file) };
            let plain = |line: &str| line.to_lowercase().replace(|own: char| !own.is_alphanumeric(), "");
            let is_heading = |line: &str| line.starts_with('#') && plain(line) == plain(heading);
            assert!(target.exists(), "{page:?}: {link}");
            assert!(
                heading.is_empty() || fs::read_to_string(target).unwrap().lines().any(is_heading),
                "{page:?}: {link}"
            );
            count += 1;
        }
        let ours = ["src/", "formats/", "tests/", "benches/", "scripts/"];
        for path in text.split('`').filter(|code| ours.iter().any(|own| code.starts_with(own)) && !code.contains(' ')) {
            assert!(root.join(path).exists(), "{page:?}: {path}");
        }
    }
    assert!(count > 100);
}

#[test]
fn the_manuals_examples_run_in_order_and_print_what_it_shows() {
    let pages = fs::read_dir(Path::new(ROOT).join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = pages.filter(|path| path.extension().is_some_and(|own| own == "md"));
    let manuals: Vec<_> =
        pages.map(|path| fs::read_to_string(path).unwrap()).filter(|text| text.contains("\n$ ")).collect();
    assert!(manuals.len() >= 13);
    for manual in manuals {
        let folder = Folder::new();
        let examples = manual.split("\n$ ").skip(1).map(|rest| rest.split("```").next().unwrap().replace("\\\n", ""));
        for example in examples {
            let (line, shown) = example.split_once('\n').unwrap();
            let output = folder.command(&line.strip_prefix("marquetry ").unwrap().replace('\'', "")).output().unwrap();
            let printed = String::from_utf8([output.stderr, output.stdout].concat()).unwrap();
            assert!(repeatable(&printed) == repeatable(shown), "{line} prints\n{printed}");
        }
        for picture in [
            "die.svg",
            "family.svg",
            "mesh.svg",
            "front.svg",
            "pblocks.svg",
            "defrag.svg",
            "policies.svg",
            "state.svg",
            "slots.svg",
            "camera.svg",
            "schedule.svg",
        ]
        .into_iter()
        .filter(|name| manual.contains(&format!("]({name})")))
        {
            assert!(folder.text(picture) == project_file(&format!("docs/{picture}")), "copy {picture} to docs/");
        }
    }
}

#[test]
fn every_help_shows_an_example_that_runs() {
    let folder = Folder::new();
    for (name, fixture) in [
        ("tech.lef", "tech.lef"),
        ("ip.lef", "cores.lef"),
        ("ip.gds", "cores.gds"),
        ("cores.csv", "arm-cores.csv"),
        ("soc.lef", "soc.lef"),
        ("soc.def", "soc.def"),
        ("design.toml", "design.toml"),
        ("family.toml", "family.toml"),
        ("app.toml", "app.toml"),
        ("tiles.csv", "tiles.csv"),
        ("processors.toml", "processors.toml"),
        ("camera.csv", "camera.csv"),
        ("fir.rpt", "fir.rpt"),
        ("now.xdc", "now.xdc"),
        ("ip/cores.lef", "cores.lef"),
    ] {
        folder.write(name, folder.bytes(&format!("fixtures/{fixture}")));
    }
    for subcommand in [
        "",
        "lib",
        "explore",
        "pack",
        "codesign",
        "family",
        "noc",
        "noc size",
        "noc map",
        "place",
        "device",
        "pblock",
        "defrag",
        "simulate",
        "check",
        "batch",
        "example",
        "completions",
        "man",
    ] {
        let examples = commands(&folder.run(0, &format!("{subcommand} --help")).out, "marquetry ");
        assert!(examples[0].starts_with(subcommand));
        folder.run(0, &examples[0].replace('\'', ""));
    }
}
