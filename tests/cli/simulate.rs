//! `simulate`: what becomes of tasks, and the figures of that.

use serde_json::{Value, json};

use crate::support::{Folder, assert_includes, column, items, pick, with};

pub const OWN: &str = "simulate --device d.xml t.json";
const GENERATED: &str = "simulate --device fixtures/grid100.xml --generate";

/// A folder with a device of these columns, and these tasks.
pub fn folder(kinds: &str, rows: u32, tasks: Value) -> Folder {
    let folder = Folder::new();
    let resources = r#"<resource kind="clb"/><resource kind="bram" height="2.5"/>"#;
    folder.write("d.xml", format!(r#"<device name="d" rows="{rows}">{resources}<columns kinds="{kinds}"/></device>"#));
    folder.write("t.json", serde_json::to_string_pretty(&json!({"tasks": tasks})).unwrap());
    folder
}

/// A rectangle of CLBs.
pub fn task(name: &str, [arrival, duration, deadline]: [i64; 3], [width, height]: [u32; 2]) -> Value {
    let blocks: Vec<_> = (0..width).map(|x| json!([x, 0, height, "clb"])).collect();
    json!({"name": name, "arrival": arrival, "duration": duration, "deadline": deadline, "blocks": blocks})
}

fn first_fit(folder: &Folder, flags: &str) -> Value {
    folder.answer(&format!("{OWN} --policy first-fit {flags}"))
}

#[test]
fn the_earliest_deadline_goes_first_and_a_task_may_start_as_its_deadline_comes() {
    let tasks = json!([
        task("patient", [1, 10, 100], [1, 1]),
        task("lost", [3, 20, 6], [1, 1]),
        task("urgent", [2, 10, 8], [1, 1]),
        task("first", [0, 10, 0], [1, 1]),
    ]);
    let answer = first_fit(&folder("clb", 1, tasks), "");
    assert_eq!(pick(&answer["placements"], &["task", "start"]), json!([["first", 0], ["urgent", 10], ["patient", 20]]));
    assert_eq!(pick(&answer["rejected"], &["task", "time", "cause"]), json!([["lost", 9, "room"]]));
    let figures = json!({"rejected_tasks": 0.25, "rejected_work": 0.4, "utilization": 1.0, "mean_wait": 9.0,
        "max_wait": 19, "makespan": 30});
    assert_includes(&answer["metrics"], figures);
}

#[test]
fn decimal_times_add_up_exactly() {
    let tasks = "name,arrival,duration,deadline,blocks\na,0.1,0.2,0,0 0 1 clb\nb,0.3,1,0,0 0 1 clb\n";
    let run = folder("clb", 1, json!([])).write("t.csv", tasks).run(0, "simulate --device d.xml t.csv --json");
    assert_eq!(pick(&run.json()["placements"], &["start", "end"]), json!([[0.1, 0.3], [0.3, 1.3]]));
}

#[test]
fn a_task_takes_the_shape_that_fits_and_one_that_fits_nowhere_is_rejected_for_that() {
    let shapes = json!([[[0, 0, 5, "clb"]], [[0, 0, 2.5, "bram"], [1, 0, 1, "clb"]]]);
    let tasks = json!([
        task("wall", [0, 9, 0], [1, 1]),
        {"name": "two", "arrival": 1, "duration": 1, "shapes": shapes},
        task("wide", [2, 1, 99], [2, 1]),
    ]);
    let folder = folder("bram clb", 5, tasks);
    folder.run(0, OWN).says("wide").says("fitting nowhere");
    // The block RAM and the CLB have a common bottom only in row 0, which is taken.
    let answer = first_fit(&folder, "");
    assert_eq!(pick(&answer["placements"], &["task", "start", "shape"]), json!([["wall", 0, 0], ["two", 9, 0]]));
    let rejected = pick(&answer["rejected"], &["task", "time", "reason"]);
    assert_eq!(rejected, json!([["wide", 2, "fits nowhere on the empty device"]]));

    let shapes = json!([[[0, 0, 5, "clb"]], [[0, 0, 2.5, "bram"]]]);
    let tasks =
        json!([task("wall", [0, 9, 0], [1, 1]), {"name": "two", "arrival": 1, "duration": 1, "shapes": shapes}]);
    let second = &first_fit(folder.write("t.json", tasks.to_string()), "")["placements"][1];
    assert_includes(second, json!({"start": 1, "shape": 1, "x": 0}));
}

#[test]
fn a_task_waits_for_those_that_it_needs_and_is_lost_with_them() {
    let after = |name, times, needed: &[&str]| with(task(name, times, [1, 1]), "after", json!(needed));
    let tasks = json!([
        after("c", [0, 1, 99], &["a", "b"]),
        task("a", [0, 5, 0], [1, 1]),
        task("b", [7, 5, 0], [1, 1]),
        after("hasty", [0, 1, 4], &["a"]),
        after("heir", [50, 1, 99], &["hasty"]),
    ]);
    let answer = first_fit(&folder("clb", 9, tasks), "");
    assert_eq!(pick(&answer["placements"], &["task", "start"]), json!([["a", 0], ["b", 7], ["c", 12]]));
    assert_eq!(pick(&answer["rejected"], &["task", "cause"]), json!([["hasty", "late"], ["heir", "dependency"]]));
}

#[test]
fn fragmentation_is_the_papers() {
    let tasks = json!([task("a", [0, 1, 0], [1, 3]), task("b", [0, 9, 0], [1, 3]), task("c", [2, 9, 0], [1, 1])]);
    // Only the third start leaves two pieces, of five tiles: (2 - 1) / (5 - 1), in a mean of three.
    let figure = first_fit(&folder("clb*3", 3, tasks), "")["metrics"]["fragmentation"].as_f64().unwrap();
    assert!((figure - 0.25 / 3.0).abs() < 1e-4, "{figure}");
}

#[test]
fn one_port_delays_loads_and_interrupts_the_tasks_in_their_columns() {
    let tasks = json!([task("a", [0, 100, 9], [2, 1]), task("b", [1, 100, 99], [3, 1]), task("c", [1, 1, 3], [1, 1])]);
    let answer = first_fit(&folder("clb*3", 3, tasks), "--column-time 2");
    // `a` is written until 4, too late for `c`. Then `b` is written until 10, and two of its columns are those of `a`.
    let runs = pick(&answer["placements"], &["task", "start", "end", "interruptions"]);
    assert_eq!(runs, json!([["a", 4, 108, 1], ["b", 10, 110, 0]]));
    assert_eq!(answer["rejected"][0]["cause"], "port");
    assert_eq!(answer["metrics"]["interrupted"], 4);
}

#[test]
fn kept_modules_are_reused_and_evicted_in_the_order_that_is_asked_for() {
    let modules = ["often", "often", "lately", "new", "often"].into_iter().zip(0..);
    let tasks = modules.map(|(module, at)| with(task(&format!("t{at}"), [10 * at, 1, 5], [1, 1]), "module", module));
    let folder = folder("clb*2", 1, tasks.collect());
    let copies = |flags| column(&first_fit(&folder, flags)["placements"], "copy");
    assert_eq!(copies(""), json!(["t0", "t1", "t2", "t3", "t4"]));
    assert_eq!(copies("--keep lru"), json!(["t0", "t0", "t2", "t3", "t4"]));
    assert_eq!(copies("--keep usage"), json!(["t0", "t0", "t2", "t3", "t0"]));
}

#[test]
fn a_move_before_a_rejection_or_in_idle_time_lets_a_wide_task_in() {
    let tasks = json!([
        task("a", [0, 20, 9], [1, 5]),
        task("b", [1, 900, 9], [1, 5]),
        task("c", [30, 1, 9], [1, 1]),
        task("wide", [500, 10, 20], [2, 5]),
    ]);
    let folder = folder("clb*3", 5, tasks);
    assert_eq!(column(&first_fit(&folder, "--column-time 1")["rejected"], "task"), json!(["wide"]));
    let answer = first_fit(&folder, "--column-time 1 --defrag reject");
    assert_includes(&answer, json!({"rejected": [], "moves": [{"copy": "b"}]}));
    // The move stops `b` while its column is written.
    assert_eq!(pick(&answer["placements"], &["start", "end", "interruptions"])[1], json!([2, 903, 1]));
    let answer = first_fit(&folder, "--column-time 1 --defrag idle");
    assert_eq!(answer["rejected"], json!([]));
    assert_eq!(answer["placements"][3]["start"], 502);
}

#[test]
fn the_default_rejects_less_work_than_any_other_policy() {
    for set in ["small", "middle", "large", "mixed"] {
        let answer = Folder::new().answer(&format!("{GENERATED} {set} --tasks 4000 --policy all"));
        let work: Vec<f64> = serde_json::from_value(column(&answer["policies"], "rejected_work")).unwrap();
        assert_eq!(answer["policies"][0]["policy"], "least-blocking");
        assert!(work.len() == 8 && work[1..].iter().all(|&other| work[0] < other), "{set}: {work:?}");
    }
}

#[test]
fn a_saved_stream_runs_as_the_generated_one() {
    let folder = Folder::new();
    let system = "simulate --device xc7z020 --keep lru --column-time 9 --json";
    for name in ["t.json", "t.csv"] {
        let made = folder.run(0, &format!("{system} --generate mixed --tasks 300 --modules 40 --save-tasks {name}"));
        let read = folder.run(0, &format!("{system} {name}"));
        assert!(made.out == read.out && read.err.is_empty() && made.json()["metrics"]["reused"] != 0, "{name}");
    }
}

#[test]
fn files_repeat_on_any_number_of_threads_unless_timings_are_asked_for() {
    let folder = Folder::new();
    let line =
        "simulate --device fixtures/virtex.xml --generate 2..5 --tasks 150 --column-time 99 --defrag idle,reject";
    for policy in ["all", "cbaps"] {
        let [one, three] = [1, 3].map(|threads| {
            folder.run(0, &format!("{line} --policy {policy} --threads {threads} -o o.json -o o.csv -o o.svg"));
            ["o.json", "o.csv", "o.svg"].map(|name| folder.text(name))
        });
        assert!(one == three && !one[0].contains("mean_us"), "{policy}");
    }
    assert_eq!(folder.text("o.csv").lines().count(), 151);
    assert_ne!(folder.json("o.json"), folder.answer(&format!("{line} --policy cbaps --seed 1")));
    let metrics = &folder.answer(&format!("{line} --timings"))["metrics"];
    assert!(metrics["decisions"].as_u64() > Some(99) && metrics["p99_us"].is_number(), "{metrics}");
    folder.run(0, line).says("microseconds per decision: least-blocking ");
}

#[test]
fn generated_tasks_fit_every_built_in_part_and_an_architecture() {
    let folder = Folder::new();
    let list = folder.answer("device list");
    for device in items(&list["parts"])
        .map(|part| part["name"].as_str().unwrap())
        .chain(["fixtures/architecture.xml --size 30x30"])
    {
        let run = folder.run(0, &format!("simulate --device {device} --generate mixed --tasks 60 --json"));
        assert!(run.err.is_empty() && run.json()["placements"][9].is_object(), "{device}: {}", run.err);
    }
}

#[test]
fn a_stopped_run_is_partial_and_says_so() {
    let run = Folder::new().run(0, &format!("{GENERATED} small --tasks 300000 --policy bft --time-limit 0.001 --json"));
    assert!(!run.err.is_empty() && run.json()["metrics"]["partial"] == true);
}
