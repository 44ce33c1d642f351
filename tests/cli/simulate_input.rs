//! The streams that `simulate` reads, and those that it refuses.

use serde_json::{Value, json};

use crate::simulate::{OWN, folder, task};
use crate::support::{Folder, column, with};

#[test]
fn a_bad_task_is_named_with_its_line_and_nothing_is_written() {
    let bad = |key: &str, value: Value| with(task("bad", [0, 1, 1], [1, 1]), key, value);
    for (task, cause) in [
        (bad("blocks", json!([[0, 0, 2, "clb"], [0, 1, 3, "clb"]])), "overlaps"),
        (bad("blocks", json!([[0, 0, 2, "bram"]])), "misses its pitch"),
        (bad("blocks", json!([[0, 0, 1, "clb"], [1, 0.25, 2.75, "bram"]])), "misses its pitch"),
        (bad("blocks", json!([[0, 0.5, 1.5, "clb"]])), "misses its pitch"),
        (bad("blocks", json!([[0, 2, 1, "clb"]])), "does not end above"),
        (bad("blocks", json!([[0.5, 0, 1, "clb"]])), "no column"),
        (bad("blocks", json!([[1e9, 0, 1, "clb"]])), "far beyond"),
        (bad("blocks", json!([[0, 0, 1, "uram"]])), "`uram`"),
        (bad("blocks", json!([[0, 0, 1]])), "must be a list"),
        (bad("blocks", json!([])), "no blocks"),
        (bad("arrival", json!(-1)), "below zero"),
        (bad("duration", json!(-0.5)), "below zero"),
        (bad("deadline", json!(-1)), "below zero"),
        (bad("duration", json!(1e25)), "more than 1e19"),
        (bad("duration", json!("soon")), "not a number"),
        (bad("arrival", Value::Null), "no arrival"),
        (bad("after", json!(["god"])), "no task"),
        (bad("after", json!(["bad"])), "cycle"),
        (bad("module", json!("m")), "other blocks"),
    ] {
        let good = with(self::task("good", [0, 1, 1], [1, 2]), "module", "m");
        let folder = folder("clb bram", 10, json!([]));
        folder.write("t.json", format!("{{\"tasks\": [\n{good},\n{task}\n]}}"));
        folder.refuses(&format!("{OWN} -o out.json"), "t.json:3").says("task `bad`").says(cause);
        assert_eq!(folder.names(), ["d.xml", "fixtures", "t.json"]);
    }
}

#[test]
fn a_repeated_name_and_a_long_cycle_are_refused() {
    let one = |name: &str| task(name, [0, 1, 1], [1, 1]);
    folder("clb", 5, json!([one("a"), one("b"), one("a")])).refuses(OWN, "two tasks are named `a`");
    let ring = (0..50_000).map(|at| with(one(&format!("t{at}")), "after", json!([format!("t{}", (at + 1) % 50_000)])));
    folder("clb", 5, ring.collect()).refuses(OWN, "task `t0` is in a cycle").says("49992 more");
}

#[test]
fn every_form_of_a_stream_gives_one_schedule() {
    let lines = [
        r#"{"name": "a", "arrival": 0.5, "duration": 9, "deadline": 1, "blocks": [[0, 0, 2, "clb"], [1, 0, 2.5, "bram"]]}"#,
        r#"{"name": "b c", "arrival": 1, "duration": 2, "after": "a", "shapes": [[[0, 0, 11, "clb"]], [[0, 0, 1, "CLB"]]]}"#,
    ];
    let folder = folder("clb bram", 10, json!([]));
    let schedule =
        |name: &str, text: &str| folder.write(name, text).run(0, &format!("simulate --device d.xml {name} --json"));
    let first = schedule("t.json", &format!("[{}]", lines.join(",")));
    assert_eq!(column(&first.json()["placements"], "start"), json!([0.5, 9.5]));
    for (name, text) in [
        ("t.jsonl", lines.join("\n").as_str()),
        (
            "t.csv",
            "name,arrival,duration,deadline,after,blocks\na,0.5,9,1,,0 0 2 clb; 1 0 2.5 bram\nb c,1,2,,a,0 0 11 clb | 0 0 1 clb",
        ),
        (
            "excel.csv",
            "\u{feff}Task;Arrival (ms);Duration (ms);Deadline;Depends on;Blocks\r\n\
             a;0,5;9;1;;\"[(0, 0, 2, 'clb'), (1, 0, 2.5, 'bram')]\"\r\nb c;1;2;inf;['a'];[[[0,0,11,clb]],[[0,0,1,clb]]]\r\n",
        ),
    ] {
        let run = schedule(name, text);
        assert_eq!((&run.out, run.err.as_str()), (&first.out, ""), "{name}");
    }
}

#[test]
fn an_unknown_key_is_refused_and_an_empty_stream_warned_of() {
    let odd = with(task("a", [0, 1, 1], [1, 1]), "dead_line", 4);
    folder("clb", 5, json!([odd])).refuses(OWN, "`dead_line` is not known").says("the nearest name is `deadline`");
    let run = folder("clb", 5, json!([])).run(0, &format!("{OWN} --json -o o.svg"));
    assert_eq!(run.says("has no task").json()["metrics"]["rejected_work"], 0.0);
}

#[test]
fn names_stay_text() {
    let tasks = json!([task("=1+1", [0, 1, 1], [1, 1]), task("<b>&", [0, 1, 1], [1, 1])]);
    let folder = folder("clb", 5, tasks);
    folder.run(0, &format!("{OWN} -o o.csv -o o.svg"));
    assert!(folder.text("o.csv").contains("\n'=1+1,") && !folder.text("o.svg").contains("<b>"));
    folder.holds("o.svg", "&lt;b&gt;&amp;");
}

#[test]
fn bad_flags_are_refused() {
    let folder = Folder::new();
    for (flags, cause) in [
        ("", "required"),
        ("fixtures/tasks.json --generate small", "cannot be used"),
        ("fixtures/tasks.json --load 0.5", "cannot be used"),
        ("fixtures/tasks.json --policy worst-fit", "best-fit"),
        ("fixtures/tasks.json --column-time -1", "below zero"),
        ("fixtures/tasks.json --keep lru --drop-below 2", "--defrag idle"),
        ("fixtures/tasks.json -o fixtures/tasks.json", "input"),
        ("fixtures/layout.json", "layout.json"),
        ("--generate 9..3", "such as"),
        ("--generate small --load 0", "above zero"),
        ("--generate small --load 1e-20", "longer than"),
        ("--generate 12..20", "too small"),
        ("--generate 1..30000 --tasks 9000000", "ask for fewer"),
        ("--generate small --save-tasks t.json -o t.json", "t.json"),
    ] {
        folder.refuses(&format!("simulate --device fixtures/virtex.xml {flags}"), cause);
    }
    assert_eq!(folder.names(), ["fixtures"]);
}
