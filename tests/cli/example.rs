//! `example`, `completions` and `man`.

use std::fs;

use crate::support::Folder;

/// The subcommands that do a job, as the help lists them.
fn jobs(folder: &Folder) -> Vec<String> {
    let help = folder.run(0, "--help").out;
    let listed = help.split("Commands:\n").nth(1).unwrap().split("\n\n").next().unwrap().lines();
    let names = listed.filter_map(|line| line.strip_prefix("  ")?.split(' ').next()).filter(|name| !name.is_empty());
    let names: Vec<_> = names.filter(|name| !["example", "completions", "man", "help"].contains(name)).collect();
    assert!(names.len() >= 13, "{help}");
    names.into_iter().map(String::from).collect()
}

#[test]
fn each_subcommand_has_an_example_that_runs_with_no_other_file() {
    // That of `tcl` needs OpenROAD, so tests/consumers runs it.
    for name in jobs(&Folder::new()).into_iter().filter(|name| name != "tcl") {
        let folder = Folder::new();
        fs::remove_dir_all(folder.path("fixtures")).unwrap();
        let printed = folder.run(0, &format!("example {name}")).out;
        let commands: Vec<_> = printed.lines().filter_map(|line| line.strip_prefix("  marquetry ")).collect();
        assert!(commands[0].starts_with(&name));
        commands.into_iter().for_each(|command| assert!(!folder.run(0, command).err.contains("warning"), "{command}"));
    }
}

#[test]
fn an_example_replaces_nothing() {
    let folder = Folder::new();
    for _ in 0..2 {
        folder.run(0, "example pblock --out my~work").prints("cd 'my work'");
    }
    folder.write("design.toml", "mine").refuses("example pblock", "design.toml").says("not replaced");
    assert_eq!((folder.text("design.toml"), folder.has("fir.rpt")), ("mine".into(), false));
}

#[test]
fn completions_and_man_pages_know_every_subcommand() {
    let folder = Folder::new();
    folder.run(0, "man --out man1");
    assert_eq!(folder.run(0, "man").out, folder.text("man1/marquetry.1"));
    let scripts = ["bash", "zsh", "fish"].map(|shell| folder.run(0, &format!("completions {shell}")).out);
    for name in jobs(&folder) {
        folder.holds(&format!("man1/marquetry-{name}.1"), ".SH OPTIONS");
        assert!(scripts.iter().all(|script| script.contains(&name) && script.contains("keep-out")));
    }
}
