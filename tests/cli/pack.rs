use gds21::{GdsElement, GdsLibrary};
use itertools::Itertools;
use serde_json::{Value, json};

use crate::support::{ARM, CORES, Folder, assert_includes, block, gds, items, rect, reference};

fn orients(plan: &Value) -> Vec<Value> {
    items(&plan["instances"]).map(|each| each["orient"].clone()).dedup().collect()
}

#[test]
fn counts_are_placed_and_the_rest_is_filled() {
    let folder = Folder::new();
    let line = format!("pack {CORES} --die 1.5x1mm --halo 2.5 --count cpu=2 --count dsp=3 --fill sram");
    folder
        .run(0, &format!("{line} -o p.json -o p.def -o p.csv"))
        .prints("x sram is the most found; no packing holds more than");
    let plan = folder.json("p.json");
    assert_includes(&plan, json!({"format": "marquetry-plan", "version": 1, "units_per_micron": 1000}));
    assert_eq!(plan["die"], json!({"x": 0, "y": 0, "width": 1_500_000, "height": 1_000_000}));
    let counts = &plan["metrics"]["counts"];
    let bound = plan["metrics"]["fill_bound"].as_u64().unwrap();
    assert_includes(counts, json!({"cpu": 2, "dsp": 3}));
    assert!((70..=bound).contains(&counts["sram"].as_u64().unwrap()), "{counts}");
    assert_eq!(folder.run(0, &format!("{line} --json")).out, folder.text("p.json"));
    assert_eq!(folder.text("p.csv").lines().count(), items(&plan["instances"]).len() + 1);
    for file in ["p.json", "p.def"] {
        folder.run(0, &format!("check {CORES} --halo 2.5 --contiguous yes {file}"));
        folder.run(1, &format!("check {CORES} --halo 2.505 {file}"));
    }
}

#[test]
fn the_def_is_exact() {
    let folder = Folder::new();
    folder
        .run(0, &format!("pack {CORES} --die 262x97 --halo 0.5 --count sram=2 --orient sram=MX --name chip -o p.def"));
    // Flipped, the pin lies 85.75 um above the macro's corner, so a track of m3 crosses it from y = 0.75.
    let expected = r#"VERSION 5.8 ;
DIVIDERCHAR "/" ;
BUSBITCHARS "[]" ;
DESIGN chip ;
UNITS DISTANCE MICRONS 1000 ;
DIEAREA ( 0 0 ) ( 262000 97000 ) ;
TRACKS X 250 DO 524 STEP 500 LAYER m1 ;
TRACKS Y 250 DO 194 STEP 500 LAYER m1 ;
TRACKS X 250 DO 524 STEP 500 LAYER m2 ;
TRACKS Y 250 DO 194 STEP 500 LAYER m2 ;
TRACKS X 500 DO 262 STEP 1000 LAYER m3 ;
TRACKS Y 500 DO 97 STEP 1000 LAYER m3 ;
COMPONENTS 2 ;
  - sram_0 sram + FIXED ( 0 750 ) FS + HALO 500 500 500 500 ;
  - sram_1 sram + FIXED ( 131500 750 ) FS + HALO 500 500 500 500 ;
END COMPONENTS
END DESIGN
"#;
    assert_eq!(folder.text("p.def"), expected);
}

#[test]
fn a_lone_block_fills_the_die_and_a_full_grid_is_proved_best() {
    let folder = Folder::new();
    folder.run(0, "pack --core a=3x3 --die 11x8").prints("6 x a is proved to be the most that fit");
    assert_eq!(folder.answer("pack --core a=3x3 --die 11x8")["metrics"]["optimal"], true);
    // Four of these make a pinwheel, which the corner heuristic cannot.
    folder.run(0, "pack --core a=3x2 --die 5x5 --method corner").prints("the most found; no packing holds more than 4");
    folder.run(0, "pack --core a=3x2 --die 5x5").prints("4 x a is proved to be the most that fit");
}

#[test]
fn a_layout_turns_only_if_asked_and_allowed() {
    let folder = Folder::new();
    folder.run(1, &format!("pack {CORES} --die 300x600 --count gpu=1")).says("try --rotate type");
    assert_eq!(orients(&folder.answer(&format!("pack {CORES} --die 300x600 --count gpu=1 --rotate type"))), ["W"]);
    folder.run(1, &format!("pack {CORES} --die 100x600 --count sram=1 --rotate mixed")).says("proved not to fit");
    folder.refuses(&format!("pack {CORES} --die 600x600 --count sram=1 --orient sram=E"), "SYMMETRY of `sram`");
    assert_eq!(orients(&folder.answer("pack --core a=5x2 --die 2x10")), ["W"]);
    folder.run(1, "pack --core a=5x2 --die 2x10 --count a=1 --rotate none");
    // A size from a flag does not make a layout free to turn.
    folder.run(1, "pack --core cpu=420x360 --gds fixtures/cores.gds --die 400x500 --count cpu=1");
}

#[test]
fn every_location_is_on_the_grid_when_nothing_else_is() {
    let folder = Folder::new();
    let line =
        "pack --lef fixtures/tech.lef --core a=10.003x7.001 --core b=3.002x2.004 --die 50.004x40.002 --halo 0.001";
    let run = folder.run(0, &format!("{line} --count a=5 --fill b --json"));
    let plan = run.says("off the manufacturing grid of 0.005 um").json();
    let instances = plan["instances"].as_array().unwrap();
    assert!(
        instances.len() > 200
            && instances.iter().all(|each| ["x", "y"].iter().all(|key| each[key].as_i64().unwrap() % 5 == 0))
    );
}

#[test]
fn the_unit_is_the_technologys_or_as_fine_as_the_sizes_need() {
    let folder = Folder::new();
    let units = |flags: &str| folder.answer(&format!("pack --die 9x9 {flags}"))["units_per_micron"].clone();
    assert_eq!(
        [units("--core a=2x2"), units("--core a=2.0005x2"), units("--core a=2x2 --halo 0.00025")],
        [1000, 2000, 4000]
    );
    let run = folder.run(2, "pack --die 9x9 --lef fixtures/tech.lef --core a=2.0005x2");
    run.says("the width of `a`, 2.0005 um, is not a whole number").says("tech.lef sets the unit to 0.001 um");
}

#[test]
fn counts_that_do_not_fit_say_whether_that_is_proved_and_what_does() {
    let folder = Folder::new();
    folder
        .run(1, &format!("pack {ARM} --die 16x16mm --count A15=14"))
        .says("proved not to fit: the cores have more area");
    folder
        .run(1, &format!("pack {ARM} --die 4x4mm --count A72=1"))
        .says("`A72`, 5830 x 4690 um, is wider")
        .says("not even one");
    folder
        .run(1, "pack --core a[0]=3x3 --die 8x8 --count a[0]=5")
        .says("too few whole rows")
        .says("fits: --count 'a[0]=4'");

    let run = folder.run(1, "pack --core a=3x2 --die 5x5 --count a=4 --method corner --json -o p.def");
    let refusal = run.says("not proved impossible").json();
    assert_eq!(refusal["status"], "unknown");
    assert_eq!(refusal["nearby"], json!({"a": 3}));
    assert!(!folder.has("p.def"));

    let run =
        folder.run(1, &format!("pack {ARM} --die 16x16mm --count A15=7 --count A72=2 --count Mali=3 --count A7=2"));
    let (_, nearby) = run.err.trim().split_once("a nearby mix that fits:").unwrap();
    folder.run(0, &format!("pack {ARM} --die 16x16mm {nearby}"));
}

#[test]
fn the_count_of_the_fill_is_the_least_that_will_do() {
    let folder = Folder::new();
    folder.run(0, "pack --core a=2x2 --die 6x6 --count a=4 --fill a").prints("9 instances");
    folder.run(1, "pack --core a=2x2 --die 6x6 --count a=10 --fill a");
    folder.run(1, "pack --core a=7x2 --die 6x6 --fill a").says("`a`, 7 x 2 um, is wider or taller than the die");
    folder.run(0, "pack --core a=7x2 --core b=6x6 --die 6x6 --count b=1 --fill a").prints("0 x a is proved");
}

#[test]
fn a_core_with_only_a_size_gets_an_outline_and_an_abstract() {
    let folder = Folder::new();
    let line = "pack --core a=3x2 --die 6x2 --outline-layer 7/1";
    folder
        .run(0, &format!("{line} -o p.gds -o p.def"))
        .says("`a` has no GDS, and is drawn as an outline on layer 7/1")
        .says("`a` has no LEF");
    let library = GdsLibrary::from_bytes(&folder.bytes("p.gds")).unwrap();
    let [GdsElement::GdsBoundary(outline)] = &library.structs[0].elems[..] else { panic!("{library:?}") };
    assert_eq!((outline.layer, outline.datatype, outline.xy[2].x, outline.xy[2].y), (7, 1, 3_000, 2_000));
    assert_eq!(folder.run(0, "pack --core a=3x2 --die 6x2 -o p.def -o p.lef").err, "");
    folder.run(0, "check --lef p.lef p.def").prints("0 violations in 2 instances");
}

#[test]
fn what_a_merge_changes_or_lacks_is_reported() {
    let folder = Folder::with_file(
        "a.gds",
        gds(vec![("via", vec![rect(1, [0, 0, 1_000, 1_000])]), ("a", vec![reference("via"), reference("lost")])]),
    );
    folder.write("b.gds", gds(vec![("via", vec![rect(2, [0, 0, 1_000, 1_000])]), ("b", vec![reference("via")])]));
    let line = "pack --gds a.gds --gds b.gds --die 9x9 --count a=1 --count b=1 -o p.gds";
    folder.refuses(line, "`a` cannot be measured, since no GDS defines its part `lost`");
    let run = folder.run(0, &format!("{line} --core a=1x1"));
    run.says("renames `via` to `via$1`").says("no input defines `lost`");
    // A cell below the top can be placed by name.
    folder.run(0, "pack --gds b.gds --die 2x2 --fill via").prints("4 instances");
}

#[test]
fn names_stay_text() {
    let folder = Folder::with_file("a.lef", block("=<b>&\"x", "SIZE 30 BY 20 ;"));
    folder.run(0, "pack --lef a.lef --die 30x20 --name </title><script> -o p.svg -o p.csv -o p.json");
    let svg = folder.text("p.svg");
    assert!(svg.contains(">=&lt;b&gt;&amp;\"x_0</text>") && !svg.contains("<script") && !svg.contains("<b>"), "{svg}");
    assert_eq!(folder.text("p.csv").lines().nth(1), Some(r#""'=<b>&""x_0","'=<b>&""x",0,0,30,20,N,no"#));
    assert_eq!(folder.json("p.json")["instances"][0]["core"], "=<b>&\"x");
    folder
        .refuses("pack --core a~;=3x2 --die 3x2 -o p.def", "p.def: cannot be written: \"a ;\" cannot be a name in DEF");
}

#[test]
fn the_same_input_gives_the_same_bytes_on_any_number_of_threads() {
    let folder = Folder::new();
    let files = ["p.def", "p.gds", "p.gds.gz", "p.svg", "p.json", "p.csv"];
    let line = format!(
        "pack {CORES} --die 2x2mm --count cpu=5 --count gpu=3 --count dsp=7 --fill sram --rotate type --effort quick -o {}",
        files.join(" -o ")
    );
    let [one, two, seven] = [1, 2, 7].map(|threads| {
        folder.run(0, &format!("{line} --threads {threads}"));
        files.map(|file| folder.bytes(file))
    });
    assert!(one == two && one == seven);
}

#[test]
fn a_few_tiny_cores_on_a_huge_die_are_no_burden() {
    let line = "pack --die 200x200mm --core a=2x1 --core b=1x3 --count a=5 --count b=7 --effort quick";
    for method in ["best", "onion"] {
        Folder::new().run(0, &format!("{line} --method {method}")).prints("12 instances");
    }
}

#[test]
fn a_range_of_counts_is_filled_as_far_as_it_fits() {
    let folder = Folder::new();
    let counts =
        |flags: &str| folder.answer(&format!("pack --core a=3x3 --core b=2x2 --die 12x6 {flags}"))["metrics"].clone();
    assert_eq!(counts("--count a=1..4 --count b=..5")["counts"], json!({"a": 4, "b": 5}));
    let capped = counts("--count a=2 --count b=1..7 --fill b");
    assert_eq!(capped["counts"], json!({"a": 2, "b": 7}));
    assert_eq!(capped["fill_bound"], 7);
}

#[test]
fn with_no_die_the_smallest_is_found_with_its_bound() {
    let folder = Folder::new();
    folder.run(0, "pack --core a=3x2 --count a=4 --aspect 1").prints("on 5 x 5 um").prints("proved to be the smallest");
    let line = "pack --core a=3x2 --core b=1x1 --count a=4 --fill b --aspect 1 --json";
    let metrics = folder.run(0, line).json()["metrics"].clone();
    assert_eq!(metrics["counts"], json!({"a": 4, "b": 1}));
    assert_eq!(metrics["area_bound"], 25_000_000);

    let line = format!("pack {CORES} --count cpu=5 --count gpu=3 --count sram=31 --halo 4 --margin 10 --effort quick");
    folder.run(0, &format!("{line} --aspect 1.5..1.6 -o p.json")).prints("none in the aspect range is over");
    let plan = folder.json("p.json");
    let [width, height] = ["width", "height"].map(|side| plan["die"][side].as_f64().unwrap());
    let bound = plan["metrics"]["area_bound"].as_f64().unwrap();
    assert!((1.4999..1.6001).contains(&(width / height)) && (0.85..=1.0).contains(&(bound / width / height)), "{plan}");
    folder.run(0, &format!("check {CORES} p.json"));
}
