//! Real dies: outlines, keep-outs, fixed blocks, rectilinear cores, halos, margins and grids.

use serde_json::{Value, json};

use crate::support::{CORES, Folder, assert_includes, block, column, items, with};

const L_DIE: &str = "--outline 0,0~1600,0~1600,700~900,700~900,1400~0,1400";
const DESIGN: &str = "DESIGN soc ;
UNITS DISTANCE MICRONS 2000 ;
DIEAREA ( -200000 0 ) ( 2000000 0 ) ( 2000000 1000000 ) ( 1400000 1000000 ) ( 1400000 2000000 ) ( -200000 2000000 ) ;
COMPONENTS 4 ;
- io/phy\\[0\\] gpu + FIXED ( 0 0 ) FS ;
- sram_0 sram + FIXED ( 1700000 0 ) N ;
- loose cpu + PLACED ( 0 0 ) N ;
- later unknown_macro ;
END COMPONENTS
BLOCKAGES 2 ;
- PLACEMENT RECT ( 400000 1000000 ) ( 800000 9000000 ) ;
- PLACEMENT + SOFT RECT ( 0 0 ) ( 2000000 2000000 ) ;
END BLOCKAGES
END DESIGN
";

#[test]
fn a_plan_records_its_die_and_rules_and_is_checked_by_them() {
    let folder = Folder::new();
    let rules = "--keep-out 100,900,200x150 --fixed gpu@1090,0,FN --halo 2 --halo cpu=11 --margin 15 --grid 0.46x2.72";
    let line = format!("pack {CORES} {L_DIE} {rules} --count cpu=2 --fill sram --effort quick");
    folder.run(0, &format!("{line} -o p.json -o p.def -o p.svg -o p.csv")).prints("1 of them fixed");
    let plan = folder.json("p.json");
    assert_eq!(plan["outline"][3], json!([900_000, 700_000]));
    assert_eq!(plan["keep_outs"], json!([{"x": 100_000, "y": 900_000, "width": 200_000, "height": 150_000}]));
    assert_includes(&plan, json!({"halo": 2_000, "margin": 15_000, "placement_grid": [460, 2_720]}));
    assert_eq!(plan["halos"], json!({"cpu": 11_000}));
    assert_includes(&plan["instances"][0], json!({"fixed": true, "orient": "FN"}));
    assert!(plan["metrics"]["counts"]["sram"].as_u64() > Some(65) && plan["metrics"]["counts"]["gpu"].is_null());
    for each in items(&plan["instances"]).skip(1) {
        let [x, y] = ["x", "y"].map(|key| each[key].as_i64().unwrap());
        assert!(x % 460 == 0 && y % 2_720 == 0 && x.min(y) >= 15_000, "{each}");
    }
    folder.holds("p.def", "( 1600000 700000 ) ( 900000 700000 )").holds("p.def", "PLACEMENT RECT ( 100000 900000 )");
    folder.holds("p.def", "HALO 11000 ").holds("p.def", "gpu_fixed_0 gpu + FIXED ( 1090000 0 ) FN");

    folder.run(0, "check p.json");
    folder.run(0, &format!("check {CORES} --halo 2 --halo cpu=11 p.def"));
    let broken = |flags: &str, key: &str, value: Value| {
        let plan = with(plan.clone(), key, value);
        let run = folder.write("b.json", plan.to_string()).run(1, &format!("check b.json --json {flags}"));
        column(&run.json()["violations"], "rule")[0].clone()
    };
    assert_eq!(broken("", "margin", json!(25_000)), "margin");
    assert_eq!(broken("--margin 25", "margin", json!(0)), "margin");
    assert_eq!(broken("", "halos", json!({"cpu": 14_000})), "halo");
    assert_eq!(broken("", "placement_grid", json!([920, 2_725])), "grid");
    assert_eq!(broken("", "keep_outs", json!([{"x": 0, "y": 0, "width": 500_000, "height": 500_000}])), "keep-out");
}

#[test]
fn a_def_gives_the_die_its_blockages_and_its_fixed_components() {
    let folder = Folder::new();
    let line = format!("{CORES} --def soc.def --effort quick");
    let run =
        folder.write("soc.def", DESIGN).run(0, &format!("pack {line} --count cpu=1 --fill sram -o p.json -o p.def"));
    run.says("soc.def: components that are not fixed are left out: 2");
    let plan = folder.json("p.json");
    assert_eq!(plan["die"], json!({"x": -100_000, "y": 0, "width": 1_100_000, "height": 1_000_000}));
    assert_eq!(plan["keep_outs"], json!([{"x": 200_000, "y": 500_000, "width": 200_000, "height": 500_000}]));
    let names: Vec<_> = items(&plan["instances"]).take(4).map(|each| &each["name"]).collect();
    assert_eq!(names, [r"io/phy\[0\]", "sram_0", "cpu_0", "sram_1"]);
    folder.run(0, &format!("check {CORES} p.def"));
    // What is written can be the next die, and has no room for what was left out before.
    folder.run(1, &format!("pack {CORES} --def p.def --count cpu=1")).says("the free part of the die");
    // A block that is fixed is not explored unless it is named.
    folder.run(0, &format!("explore {line}")).prints("cpu  dsp  status");
    folder.refuses(&format!("pack {line} --fill sram -o soc.def"), "would overwrite the input");
}

#[test]
fn a_small_core_sits_in_the_notch_of_an_l() {
    let folder = Folder::new();
    let outline = "SIZE 60 BY 60 ; OBS LAYER OVERLAP ; POLYGON 0 0 60 0 60 20 20 20 20 60 0 60 ; END";
    let line = "pack --lef l.lef --core s=18x18 --die 60x60 --halo 1 --count l=1 --fill s -o p.json -o p.def -o s.lef";
    folder.write("l.lef", block("l", outline)).run(0, line).prints("4 x s is proved to be the most");
    folder.run(0, "check p.json");
    folder.run(0, "check --lef l.lef --lef s.lef --halo 1 --contiguous yes p.def");
    // Boxes that touch do not join two instances, unless the cores in them do.
    let mut plan = folder.json("p.json");
    let l = |name, x, orient| {
        json!({"name": name, "core": "l", "x": x, "y": 0,
            "width": 60_000, "height": 60_000, "orient": orient})
    };
    (plan["die"]["width"], plan["instances"]) = (json!(122_000), json!([l("a", 0, "N"), l("b", 62_000, "S")]));
    folder.write("apart.json", plan.to_string()).run(1, "check apart.json").prints("`l` lies in 2 pieces");
}

#[test]
fn a_die_that_cannot_be_is_refused_with_the_cause() {
    let folder = Folder::with_file("off.def", DESIGN.replace("1700000 0", "1900000 0"));
    folder
        .write("eight.def", DESIGN.replace("( 1400000 2000000 ) ( -200000 2000000 )", "( 1400000 -8 ) ( -200000 -8 )"));
    for (flags, message) in [
        ("--outline 0,0,400,0,400,600,800,600,800,300,0,300", "--outline: the die crosses itself at (400, 300) um"),
        ("--outline 0,0,400,0,400,600,100,600", "--outline: the die has a slanted edge"),
        ("--outline 0,0,400,0,400", "four or more corners"),
        ("--def eight.def", "eight.def:3:1: the die crosses itself at (700, 0) um"),
        ("--def off.def", "off.def:6:10: the fixed block `sram_0` at (950, 0) to (1080.5, 96.25) um leaves the die"),
        (
            "--die 900x900 --fixed cpu@500,0",
            "--fixed: the fixed block `cpu_fixed_0` at (500, 0) to (920, 360) um leaves",
        ),
        (&format!("{L_DIE} --fixed cpu@1000,800"), "leaves the die"),
        ("--die 900x900 --fixed cpu@0,0 --fixed dsp@400,0", "overlaps `dsp_fixed_0`"),
        ("--die 900x900 --fixed sram@0,0,E", "which the SYMMETRY of `sram` does not allow"),
        ("--die 900x900 --fixed cpu@0.002,0", "off the manufacturing grid"),
        ("--die 900x900 --fixed cpus@0,0", "--fixed: there is no core `cpus`"),
        ("--die 900x900 --halo cpus=1", "--halo: there is no core `cpus`"),
        ("--die 900x900 --halo 1 --halo 2", "given twice"),
        ("--die 900x900 --grid 0", "above zero"),
        ("--die 900x900 --keep-out 5,5,9", "WxH"),
        ("--die 900x900 --count cpu=5..2", "the least count of `cpu`, 5, is above the most, 2"),
        (&format!("--die 900x900 {L_DIE}"), "cannot be used with"),
        ("--keep-out 0,0,5x5", "--die"),
    ] {
        for command in ["pack", "explore"] {
            folder.refuses(&format!("{command} {CORES} --fill sram {flags}"), message);
        }
    }
    folder.refuses(&format!("explore {CORES}"), "no die is given");
    folder.refuses(&format!("pack {CORES} --fill sram"), "neither a die nor a count");
    folder.refuses(&format!("pack {CORES} --count sram=2 --aspect 2..1"), "an aspect range");
    folder.refuses(&format!("pack {CORES} --fill cpu --die 900x900 --keep-out 900,0,5x5"), "is off the die");
}

#[test]
fn the_halo_of_a_fixed_block_is_kept_on_each_side_and_written_again() {
    let folder = Folder::with_file("a.lef", block("a", "SIZE 20 BY 20 ; SYMMETRY X Y ;"));
    // Flipped, its wide side is on the right.
    let own = "own a + FIXED ( 0 0 ) FN + HALO SOFT 15000 0 1000 0";
    let design = format!(
        "DESIGN d ;\nUNITS DISTANCE MICRONS 1000 ;\nDIEAREA ( 0 0 ) ( 75000 20000 ) ;\nCOMPONENTS 1 ;\n- {own} ;\nEND COMPONENTS\nEND DESIGN\n"
    );
    folder.write("d.def", design).run(0, "pack --lef a.lef --def d.def --fill a -o p.def -o p.json");
    let mut plan = folder.json("p.json");
    assert_eq!(column(&plan["instances"], "x"), json!([0, 35_000, 55_000]));
    folder.holds("p.def", "HALO SOFT 15000 0 1000 0");
    folder.run(0, "check p.json");
    for at in 1..3 {
        plan["instances"][at]["x"] = (14_999 + 20_000 * at).into();
    }
    folder.write("p.json", plan.to_string()).run(1, "check p.json").prints("nearer than their halos allow");
}
