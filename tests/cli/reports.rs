//! The data of `-o FILE.html`, and `pack --array`. `tests/consumers/test_reports.py` opens the pages.

use serde_json::{Value, json};

use crate::support::{CORES, Folder, items};

fn data(folder: &Folder, name: &str) -> Value {
    let page = folder.text(name);
    serde_json::from_str(page.split_once("id=\"data\">").unwrap().1.split_once("</script>").unwrap().0).unwrap()
}

#[test]
fn a_page_grows_with_the_arrays_of_its_plan_and_not_with_the_instances() {
    let folder = Folder::new();
    folder.run(0, "pack --die 1000x600 --core a=2x2 --effort quick --name </script><!-- -o big.html");
    let page = data(&folder, "big.html");
    assert_eq!(page["scenes"][0]["arrays"], json!([[0, 0, 0, 500, 300]]));
    assert_eq!(page["title"], "</script><!--");
    assert!(folder.bytes("big.html").len() < 100_000 && !folder.text("big.html").contains("<!--"));
}

#[test]
fn a_page_has_the_warnings_and_each_product_or_layer_may_have_its_own() {
    let folder = Folder::new();
    folder.write("a.lef", "MACRO b\nEND b\n").run(0, "explore --die 9x9 --core a=2x2 --lef a.lef -o a.html");
    assert_eq!(data(&folder, "a.html")["warnings"], json!(["a.lef: `b` has no SIZE, and is left out"]));
    folder.run(0, &format!("family fixtures/family.toml {CORES} --effort quick -o {{product}}.html"));
    assert_eq!(data(&folder, "lite.html")["figures"][2], json!(["instances", 10]));
    folder.run(0, "noc map fixtures/app.toml --mesh 2x3x2 --effort quick -o all.html -o {layer}.html");
    assert_eq!(items(&data(&folder, "all.html")["scenes"][0]["layers"]).len(), 2);
    assert_eq!(data(&folder, "1.html")["title"], "top_1");
}

#[test]
fn arrays_are_placed_as_they_are_given_or_refused() {
    let folder = Folder::new();
    let line = "pack --die 20x10 --core a=4x3 --core b@c=2x2 --halo 0.5";
    let plan = folder.answer(&format!("{line} --array a@0,0,2x2,W --array b@c@10.0005,1,1x1"));
    assert_eq!((&plan["units_per_micron"], items(&plan["instances"]).len()), (&json!(2000), 5));
    let last = json!({"name": "a_3", "core": "a", "x": 8000, "y": 10000, "width": 6000, "height": 8000, "orient": "W"});
    assert_eq!(plan["instances"][3], last);
    for (flags, said) in [
        ("--array a@0,0,5x1", "--array: `a_4`"),
        ("--array a@0,0,1x1 --array b@c@1,1,1x1", "overlaps"),
        ("--array a@0,0,1x1,W --rotate none", "`a` is not packed in the orientation W"),
        ("--array a@0,0,4000000000x4000000000", "the limit is"),
        ("--array d@0,0,1x1", "there is no core `d`"),
        ("--array a@0,0", "CORE@X,Y,COLUMNSxROWS"),
        ("--array a@0,0,1x1 --fill a", "cannot be used with"),
    ] {
        folder.refuses(&format!("{line} {flags}"), said);
    }
}
