//! Macros with no `SYMMETRY`.

use serde_json::json;

use crate::support::{Folder, SOC, block, column, design};

/// Two fit a die of 30 x 20 only if one is given a half turn.
const ELL: &str = "SIZE 20 BY 20 ; OBS LAYER OVERLAP ; POLYGON 0 0 20 0 20 10 10 10 10 20 0 20 ; END";

#[test]
fn it_stays_upright_unless_the_user_says_otherwise() {
    let folder = Folder::new();
    let line = "pack --lef a.lef --die 30x20 --count a=2 --contiguous no";
    folder.write("a.lef", block("a", ELL)).run(1, line).says("try --symmetry X,Y");
    folder.run(1, &format!("{line} --symmetry X"));
    for flags in ["--symmetry X,Y", "--symmetry a=x --symmetry a=y", "--rotate mixed"] {
        folder.run(0, &format!("{line} {flags}"));
    }
    // Only a flag that names the macro replaces what its LEF states.
    folder.write("a.lef", block("a", &format!("SYMMETRY X ; {ELL}"))).run(1, &format!("{line} --symmetry X,Y"));
    folder.run(0, &format!("{line} --symmetry a=X,Y"));
}

#[test]
fn place_flips_it_towards_its_net_only_when_told_and_check_then_warns() {
    let folder =
        Folder::with_file("a.lef", block("a", "SIZE 30 BY 20 ; PIN p PORT LAYER m2 ; RECT 0 0 1 1 ; END END p"));
    let rest =
        "PINS 1 ;\n- i + NET n + PLACED ( 59000 59000 ) N ;\nEND PINS\nNETS 1 ;\n- n ( PIN i ) ( u p ) ;\nEND NETS";
    folder.write("a.def", design(50, &["u a"], rest));
    let orient = |flags: &str| {
        let line = format!("place {SOC} --lef a.lef --def a.def --halo 1 --effort quick {flags} -o b.def --json");
        column(&folder.run(0, &line).json()["instances"], "orient")
    };
    assert_eq!([orient(""), orient("--symmetry X,Y")], [json!(["N"]), json!(["S"])]);
    let check = format!("check {SOC} --lef a.lef b.def");
    folder.run(0, &check).prints("warning: orientation").prints("has no SYMMETRY");
    assert_eq!(folder.answer(&format!("{check} --symmetry X,Y"))["violations"], json!([]));
    folder.run(1, &format!("{check} --symmetry X"));
}
