//! A closed pipe, a full disk, a read-only folder and a signal each end with a message, and damage no file.
#![cfg(target_os = "linux")]

use std::fs::{self, File, Permissions};
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, Stdio};

use crate::support::{Folder, Run, send};

const PACK: &str = "pack --core a=1x1 --die 99x99 --method corner";

#[test]
fn a_reader_that_stops_early_is_no_error() {
    let folder = Folder::new();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = folder.command(&format!("{PACK} --json -o p.def"));
    command.stdout(writer);
    Run::of(command, 0).says("warning").says("closed");
    folder.run(0, "check --core a=1x1 p.def").prints("9801 instances");
}

#[test]
fn a_full_disk_keeps_the_old_files() {
    let folder = Folder::new();
    folder.write("p.def", "old").write("p.lef", "old");
    // The LEF fits under this limit on the size of a file, and the DEF does not.
    let limited = folder.shell("ulimit -f 8; exec \"$0\" \"$@\"", &format!("{PACK} -o p.lef -o p.def"));
    Run::of(limited, 2).says("p.def").says("too large");
    assert_eq!([folder.text("p.def"), folder.text("p.lef")], ["old"; 2]);
    assert_eq!(folder.names(), ["fixtures", "p.def", "p.lef"]);

    let mut command = folder.command(PACK);
    command.stdout(File::create("/dev/full").unwrap());
    Run::of(command, 2).says("standard output").says("No space left");
}

#[test]
fn a_read_only_folder_keeps_its_files() {
    let folder = Folder::with_file("locked/p.def", "old");
    let set_mode = |name, mode| fs::set_permissions(folder.path(name), Permissions::from_mode(mode)).unwrap();
    [(".", 0o755), ("locked/p.def", 0o666), ("locked", 0o555)]
        .into_iter()
        .for_each(|(name, mode)| set_mode(name, mode));
    let mut command = folder.command(&format!("{PACK} -o locked/p.def"));
    // Permissions do not bind root, so `nobody` runs a copy of the program that it can reach.
    if File::create(folder.path("locked/probe")).is_ok() {
        fs::remove_file(folder.path("locked/probe")).unwrap();
        Command::new("cp").arg(command.get_program()).arg(folder.path("copy")).status().unwrap();
        let mut copy = Command::new(folder.path("copy"));
        copy.args(command.get_args()).current_dir(folder.path(".")).uid(65534);
        command = copy;
    }
    Run::of(command, 2).says("locked/p.def").says("ermission denied");
    set_mode("locked", 0o755);
    assert_eq!(Vec::from_iter(folder.tree("locked")), [("p.def".into(), b"old".into())]);
}

#[test]
fn a_signal_outside_a_search_ends_the_program_and_leaves_nothing() {
    for (name, number, cause) in [("-INT", 2, "Ctrl-C"), ("-TERM", 15, "SIGTERM")] {
        let folder = Folder::new();
        assert!(Command::new("mkfifo").arg(folder.path("cores.csv")).status().unwrap().success());
        let mut command = folder.write("p.def", "old").command("pack --cores cores.csv --die 9x9 -o p.def");
        let child = command.stderr(Stdio::piped()).spawn().unwrap();
        // This returns once the program reads its input.
        let mut input = File::create(folder.path("cores.csv")).unwrap();
        input.write_all(b"name,width").unwrap();
        send(name, &child);
        let output = child.wait_with_output().unwrap();
        assert_eq!(output.status.signal(), Some(number));
        assert!(String::from_utf8(output.stderr).unwrap().contains(&format!("stopped by {cause}")));
        assert_eq!((folder.text("p.def"), folder.names().len()), ("old".into(), 3));
    }
}
