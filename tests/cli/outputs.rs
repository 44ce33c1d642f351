//! Outputs are written whole or not at all, and never over an input.

use std::fs;

use crate::support::{ARM, CORES, Folder};

#[test]
fn a_failed_run_leaves_every_output_as_it_was() {
    let folder = Folder::new();
    folder.write("p.json", "old").write("p.def", "old");
    // The JSON can be written and the DEF cannot; then the counts do not fit; then an input is wrong.
    for (status, flags) in [(2, "--name two~words"), (1, "--count a=99"), (2, "--lef missing.lef")] {
        folder.run(status, &format!("pack --core a=1x1 --die 2x2 {flags} -o p.json -o p.svg -o p.def"));
        assert_eq!([folder.text("p.json"), folder.text("p.def")], ["old"; 2]);
        assert_eq!(folder.names(), ["fixtures", "p.def", "p.json"]);
    }
    folder.run(0, "pack --core a=1x1 --die 2x2 -o p.json -o ./p.json -o p.def");
    assert!(folder.text("p.def").starts_with("VERSION") && folder.names().len() == 3);
}

#[test]
fn an_input_is_not_overwritten_under_any_name() {
    let folder = Folder::new();
    let before = folder.bytes("fixtures/cores.gds");
    fs::hard_link(folder.path("fixtures/cores.gds"), folder.path("hard.gds")).unwrap();
    for name in ["fixtures/cores.gds", "fixtures/../fixtures/cores.gds", "hard.gds"] {
        folder.refuses(
            &format!("pack {CORES} --die 900x900 --fill cpu -o {name}"),
            "would overwrite the input fixtures/cores.gds",
        );
    }
    assert_eq!(folder.bytes("fixtures/cores.gds"), before);
    folder.refuses(&format!("explore {ARM} --die 9x9mm -o fixtures/arm-cores.csv"), "would overwrite");
    folder.refuses(&format!("lib {ARM} -o fixtures/arm-cores.csv"), "would overwrite");
    folder.write("p.json", "{}").refuses("check p.json -o p.json", "would overwrite");
}

#[test]
fn an_output_that_cannot_be_written_is_refused_before_any_input_is_read() {
    let folder = Folder::new();
    fs::create_dir(folder.path("folder.def")).unwrap();
    let mut permissions = fs::metadata(folder.write("locked.def", "old").path("locked.def")).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(folder.path("locked.def"), permissions).unwrap();
    for (name, message) in [
        ("p.xdc", "end the name in one of .def .gds"),
        ("nowhere/p.def", "its folder does not exist"),
        ("folder.def", "is not a regular file"),
        ("locked.def", "it is read-only"),
    ] {
        folder.refuses(&format!("pack --lef missing.lef --die 2x2 -o {name}"), name).says(message);
    }
}

#[test]
fn extensions_may_be_capitals_and_zipped() {
    let folder = Folder::new();
    folder.run(0, "pack --core a=1x1 --die 2x2 -o P.DEF.GZ");
    assert_eq!(folder.bytes("P.DEF.GZ")[..2], [0x1F, 0x8B]);
    folder.run(0, "check --core a=1x1 P.DEF.GZ").prints("4 instances");
}

#[cfg(unix)]
#[test]
fn a_link_is_written_through_and_permissions_are_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = Folder::new();
    fs::set_permissions(folder.write("real.def", "old").path("real.def"), fs::Permissions::from_mode(0o640)).unwrap();
    symlink("real.def", folder.path("link.def")).unwrap();
    symlink("fixtures/cores.lef", folder.path("link.lef")).unwrap();
    folder.write("usual", "").run(0, "pack --core a=1x1 --die 2x2 -o link.def -o new.def");
    assert!(folder.path("link.def").is_symlink() && folder.text("real.def") == folder.text("new.def"));
    let mode = |name| fs::metadata(folder.path(name)).unwrap().permissions().mode() & 0o777;
    assert_eq!((mode("real.def"), mode("new.def")), (0o640, mode("usual")));
    folder.refuses(&format!("pack {CORES} --die 900x900 --fill cpu -o link.lef"), "would overwrite");
}
