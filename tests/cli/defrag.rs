//! `defrag` on layouts in JSON.

use serde_json::{Value, json};

use crate::support::{Folder, assert_includes, column, items, with};

const FIXTURE: &str = "defrag --device fixtures/virtex.xml fixtures/layout.json";
const OWN: &str = "defrag --device d.xml l.json";

/// A folder with a device of these columns and `more` in it, and these modules.
fn folder(kinds: &str, rows: u32, more: &str, modules: Value) -> Folder {
    let resources = r#"<resource kind="clb"/><resource kind="bram"/>"#;
    let device = format!(r#"<device name="d" rows="{rows}">{resources}<columns kinds="{kinds}"/>{more}</device>"#);
    let folder = Folder::with_file("d.xml", device);
    folder.write("l.json", serde_json::to_string_pretty(&json!({"modules": modules})).unwrap());
    folder
}

fn at(name: &str, [x, y, width, height]: [i64; 4]) -> Value {
    json!({"name": name, "x": x, "y": y, "width": width, "height": height})
}

#[test]
fn an_answer_is_a_layout_that_needs_no_more_moves() {
    let folder = Folder::new();
    let first = folder.answer(&format!("{FIXTURE} -o out.json -o out.csv"));
    assert_eq!(first, folder.json("out.json"));
    assert_eq!(folder.text("out.csv").lines().count(), items(&first["moves"]).len() + 1);
    let again = folder.run(0, "defrag --device fixtures/virtex.xml out.json --json");
    assert_eq!(again.json()["moves"], json!([]));
    assert_eq!(again.err, "");
    for key in ["name", "x", "y", "width", "fixed", "usage", "shapes"] {
        assert_eq!(column(&again.json()["modules"], key), column(&first["modules"], key));
    }
    // The shape that it has left is known by the place for which it was built.
    assert_eq!(first["modules"][3]["shapes"], json!([{"x": 7, "y": 6, "width": 2, "height": 5}]));
}

#[test]
fn times_follow_the_papers_column_cost() {
    // The paper's Fig. 2: the load of M5 shares three columns with M4.
    let m4 = with(at("M4", [3, 1, 5, 4]), "fixed", true);
    let m5 = json!({"name": "M5", "width": 5, "height": 4, "kinds": ["clb", "clb", "clb", "clb", "bram"]});
    let answer = folder("clb*9 bram clb*3", 11, "", json!([m4, m5])).answer(&format!("{OWN} --column-time 0.5"));
    assert_eq!(answer["moves"][0]["x"], 5);
    assert_eq!(answer["metrics"]["time"], 2.5);
    assert_eq!(column(&answer["modules"], "interrupted"), json!([1.5, 0]));
}

#[test]
fn a_cycle_goes_through_free_space_before_anything_is_unloaded() {
    // A fixed module parts the first column into 3 rows and 4. All three fit it only if `a` and `b` change sides.
    let pin = with(at("pin", [0, 3, 1, 1]), "fixed", true);
    let modules = json!([at("a", [0, 0, 1, 2]), at("b", [0, 4, 1, 3]), {"name": "c", "width": 1, "height": 2}, pin]);
    let device = |kinds| folder(kinds, 8, "", modules.clone());
    let actions = |answer: &Value| {
        let moves = items(&answer["moves"]).filter(|step| step["module"] != "c");
        moves.map(|step| step["action"].clone()).collect::<Value>()
    };
    for flag in ["", "--live"] {
        let parked = device("clb*2").answer(&format!("{OWN} {flag}"));
        assert_eq!(actions(&parked), json!(["park", "move", "move"]));
        assert_eq!(parked["metrics"]["columns"], 1);
    }
    let unloaded = device("clb bram").answer(OWN);
    assert_eq!(actions(&unloaded), json!(["unload", "move", "load"]));
    assert!(unloaded["moves"][0].get("x").is_none() && unloaded["modules"][0]["stopped"].as_u64() >= Some(3));
    device("clb bram").run(1, &format!("{OWN} --live")).says("not proved impossible");
}

#[test]
fn a_live_module_does_not_slide() {
    let slide = |flag: &str| {
        let pin = with(at("pin", [0, 0, 1, 2]), "fixed", true);
        folder("clb*5", 2, "", json!([pin, at("a", [2, 0, 2, 2])])).answer(&format!("{OWN} {flag}"))
    };
    assert_eq!([slide(""), slide("--live")].map(|answer| answer["metrics"]["widest_run"].clone()), [2, 1]);
}

#[test]
fn limits_hold() {
    let folder = Folder::new();
    let mut last = 14;
    for most in 0..5 {
        let answer = folder.answer(&format!("{FIXTURE} --max-moves {most} --live"));
        let columns = answer["metrics"]["columns"].as_u64().unwrap();
        assert!(items(&answer["moves"]).len() <= most && columns <= last, "{answer}");
        assert_eq!(column(&answer["modules"], "stopped"), json!([0, 0, 0, 0, 0, 0]));
        last = columns;
    }
    assert!(last < 9);
    let answer = folder.answer(&format!("{FIXTURE} --make-room 5x7"));
    assert_includes(&answer, json!({"room": {"width": 5}, "metrics": {"optimal": true}}));
    let run = folder.run(1, &format!("{FIXTURE} --make-room 5x7 --max-moves 1 --json -o none.json"));
    assert_eq!(run.says("need more than 1 move").json()["status"], "impossible");
    assert_eq!(folder.names(), ["fixtures"]);
}

#[test]
fn idle_modules_are_dropped_only_on_request() {
    let folder = Folder::new();
    let answer = folder.answer(&format!("{FIXTURE} --drop-below 13 --fixed wl*"));
    assert_eq!(answer["dropped"], json!(["cardbus"]));
    assert_eq!(answer["moves"][0]["action"], "drop");
    assert_eq!(column(&answer["modules"], "name"), json!(["can", "mpeg", "mp3", "cpu", "wlan"]));
    assert_eq!(folder.answer(FIXTURE)["dropped"], json!([]));
}

#[test]
fn a_module_keeps_its_place_in_its_clock_region_and_avoids_holes() {
    let modules = json!([with(at("pin", [0, 0, 2, 2]), "fixed", true), at("a", [4, 1, 2, 2])]);
    for (hole, row) in [(6, 9), (10, 5)] {
        let folder = folder("clb*6", 12, &format!(r#"<hole x="0" y="{hole}" width="2" height="1"/>"#), modules.clone());
        folder.write("d.xml", folder.text("d.xml").replace("<device", r#"<device region-rows="4""#));
        let moved = folder.answer(OWN)["modules"][1].clone();
        assert_includes(&moved, json!({"x": 0, "y": row}));
    }
}

#[test]
fn bad_layouts_are_named_with_their_place() {
    let a = at("a", [0, 0, 2, 2]);
    let hole = r#"<hole x="5" y="3" width="1" height="1"/>"#;
    for (second, cause) in [
        (at("b", [1, 1, 2, 2]), "`b` overlaps `a`, which is at l.json:3:5"),
        (at("b", [5, 0, 2, 2]), "`b` leaves the device: it takes columns 5 to 6"),
        (at("b", [3, -1, 2, 2]), "`b` leaves the device"),
        (at("b", [4, 2, 2, 2]), "`b` lies in a hole of d, at column 5, row 3"),
        (at("a", [2, 0, 2, 2]), "two modules are named `a`; the first is at l.json:3:5"),
        (at("b", [2, 0, 0, 2]), "both sides must be above zero"),
        (json!({"name": "b", "x": 2, "width": 1, "height": 1}), "only one of x and y"),
        (json!({"name": "b", "width": 1, "height": 1, "fixed": true}), "is fixed, and has no x and y"),
        (json!({"name": "b", "width": 1, "height": 1, "kinds": ["brom"]}), "the nearest name is `bram`"),
        (json!({"name": "b", "width": 2, "height": 1, "kinds": ["clb"]}), "is 2 wide, and has 1 kinds"),
        (with(at("b", [2, 0, 1, 1]), "kinds", json!(["bram"])), "column 2 differs"),
        (with(at("b", [2, 0, 1, 1]), "usage", "often"), "which is no count"),
        (with(at("b", [2, 0, 1, 1]), "width", 1.5), "1.5 is no whole number"),
        (json!({"name": "b"}), "missing field `width`"),
    ] {
        let folder = folder("clb*6", 4, hole, json!([a, second]));
        folder.refuses(&format!("{OWN} -o out.json"), "l.json:1").says(cause);
        assert!(!folder.has("out.json"));
    }
    let folder = folder("clb*6", 4, "", json!([a]));
    folder.refuses(&format!("{OWN} --fixed b"), "has no loaded module `b`");
    folder.refuses(&format!("{OWN} --make-room 3"), "expected columns and rows");
    folder.refuses(&format!("{OWN} -o out.xdc"), "out.xdc");
    folder.write("l.json", r#"{"format": "marquetry-plan"}"#).refuses(OWN, "this is not a layout");
    folder.write("l.json", r#"{"version": 2, "modules": []}"#).refuses(OWN, "this layout has version 2");
    folder.write("l.json", r#"{"modules": [{"name": "a""#).refuses(OWN, "the file is cut off");
    folder.write("l.json", r#"{"modules": []}"#).run(0, OWN).prints("0 columns, proved").says("has no module");
    folder.write("l.json", r#"{"modules": [], "keepouts": []}"#).refuses(OWN, "the nearest name is `keep_outs`");
    let misspelt = json!({"modules": [with(at("a", [0, 0, 1, 1]), "Fixed", true)]});
    folder.write("l.json", misspelt.to_string()).refuses(OWN, "`Fixed`").says("the nearest name is `fixed`");
    let unused = json!({"modules": [at("a", [0, 0, 1, 1])]});
    folder.write("l.json", unused.to_string()).refuses(&format!("{OWN} --drop-below 2"), "no effect");
}

#[test]
fn what_cannot_fit_is_proved_so() {
    let new = |name: &str, width: i64, height: i64| json!({"name": name, "width": width, "height": height});
    for (modules, cause) in [
        (json!([new("a", 2_000_000_000, 1)]), "no place of the size and kinds of `a`"),
        (json!([new("a", 4, 4), new("b", 3, 3)]), "need 25 cells, and d has 20"),
        (json!([new("a", 3, 3), new("b", 3, 2)]), "cannot fit d together"),
    ] {
        folder("clb*5", 4, "", modules).run(1, OWN).says("proved impossible").says(cause);
    }
}

#[test]
fn names_stay_text_and_other_keys_are_kept() {
    let folder = folder(
        "clb*4",
        2,
        "",
        json!([at("a", [0, 0, 1, 1]), with(at("=<b>&", [2, 0, 2, 1]), "owner", json!({"id": 7}))]),
    );
    folder.refuses(OWN, "the key `owner` is not known").says("`user_keys`");
    folder.write("l.json", with(folder.json("l.json"), "user_keys", json!(["owner"])).to_string());
    folder.run(0, &format!("{OWN} --fixed a -o o.json -o o.svg -o o.csv"));
    folder.run(0, "defrag --device d.xml o.json");
    assert_eq!(folder.json("o.json")["modules"][1]["owner"], json!({"id": 7}));
    assert_eq!(folder.text("o.svg").matches(">=&lt;b&gt;&amp;</text>").count(), 2);
    folder.holds("o.csv", "1,'=<b>&,move");
}

#[test]
fn nothing_is_proved_of_kinds_that_were_only_guessed() {
    let folder = Folder::new();
    let run = |module: Value| {
        folder.write("l.json", json!({"modules": [module]}).to_string());
        folder.failure("defrag --device xc7z010 l.json")
    };
    let wide = json!({"name": "a", "width": 6, "height": 50});
    assert_eq!([run(wide.clone()), run(with(wide, "kinds", json!(vec!["dsp"; 6])))], ["unknown", "impossible"]);
}

#[test]
fn a_module_that_snapping_would_change_is_written_as_no_pblock() {
    let folder = Folder::with_file("l.json", json!({"modules": [at("a", [2, 0, 2, 20])]}).to_string());
    folder.refuses("defrag --device xc7z020 l.json -o a.xdc", "ends inside a clock region");
}
