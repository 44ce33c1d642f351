use serde_json::{Value, json};

use crate::support::{ARM, CORES, Folder, assert_includes, column, items};

fn rows(csv: &str) -> Vec<Vec<&str>> {
    csv.lines().map(|line| line.split(',').collect()).collect()
}

#[test]
fn the_papers_smallest_die_has_a_legal_plan_for_each_placed_row() {
    let folder = Folder::new();
    folder.run(
        0,
        &format!("explore {ARM} --die 16mmx16mm --fill A7 --all --method corner --rotate type -o t.csv -o p.jsonl"),
    );
    let csv = folder.text("t.csv");
    let plans = folder.text("p.jsonl");
    let rows = rows(&csv);
    assert_eq!(rows[0][..6], ["A15", "A72", "Mali", "A7", "status", "fill_bound"]);
    for row in &rows[1..] {
        assert_eq!((row[3].is_empty(), row[5].is_empty()), (row[4] != "placed", row[4] == "impossible"), "{row:?}");
    }
    let placed: Vec<_> = rows.iter().filter(|row| row[4] == "placed").collect();
    assert!(placed.len() >= 307 && placed.len() == plans.lines().count(), "{}", placed.len());
    for (row, plan) in placed.iter().zip(plans.lines()) {
        let plan: Value = serde_json::from_str(plan).unwrap();
        let count = |core: &str| items(&plan["instances"]).filter(|each| each["core"] == core).count();
        assert_eq!(["A15", "A72", "Mali", "A7"].map(|core| count(core).to_string()), row[..4]);
    }
    folder.run(0, &format!("check {ARM} --contiguous yes p.jsonl")).prints(&format!("of {} plans", placed.len()));
}

#[test]
fn the_papers_order_places_the_papers_number_of_mixes() {
    let table = Folder::new().answer(&format!("explore {ARM} --die 24x24mm --order core-area --contiguous no --all"));
    assert_eq!(items(&table["mixes"]).filter(|mix| mix["status"] == "placed").count(), 2374);
    // Its fill is not always in one piece.
    assert!(items(&table["mixes"]).any(|mix| mix["contiguous"] == false && mix["nonproximity"].as_f64() > Some(0.0)));
}

#[test]
fn by_default_the_smallest_core_fills_and_dominated_mixes_are_left_out() {
    let folder = Folder::new();
    let line = "explore --core small=3x3 --core big=4x4 --die 8x5";
    folder.run(0, &format!("{line} -o some.csv")).prints("3 mixes by area: 3 placed (3 non-dominated)");
    assert_eq!(rows(&folder.text("some.csv"))[1][..3], ["2", "0", "placed"]);
    let table = folder.answer("explore --core small=3x3 --core big=4x4 --die 7x4");
    assert_includes(&table, json!({"fill": "small", "metrics": {"exhaustive": true}}));
    assert_eq!(column(&table["mixes"], "counts"), json!([{"small": 2, "big": 0}, {"small": 1, "big": 1}]));
    let count =
        |flags| items(&folder.answer(&format!("explore {ARM} --die 14x14mm --effort quick {flags}"))["mixes"]).len();
    assert!(count("") < count("--all"));
}

#[test]
fn people_get_a_short_table_and_can_pack_any_row_of_it() {
    let folder = Folder::new();
    let rules = format!("{CORES} --die 1.5x1.2mm --halo 3 --rotate type --effort quick");
    let run = folder.run(0, &format!("explore {rules}"));
    folder.run(0, &format!("explore {rules} -o plans.jsonl"));
    assert_eq!((run.prints("These are the fullest").out.lines().count(), &*run.err), (23, ""));
    for line in run.out.lines().skip(1).take(20) {
        let counts = ["cpu", "gpu", "dsp", "sram"]
            .iter()
            .zip(line.split_whitespace())
            .map(|(core, n)| format!("--count {core}={n} "));
        folder.run(0, &format!("pack {rules} --start plans.jsonl {}", counts.collect::<String>()));
    }
    let other = format!("pack {CORES} --die 1.5x1.2mm --halo 30 --count cpu=3 --rotate type --start plans.jsonl");
    folder.refuses(&other, "plans.jsonl: the plan to start from does not suit").says("two halos");
}

#[test]
fn only_chooses_among_more_cores_than_the_die_has_corners() {
    let folder = Folder::new();
    let line = format!("explore {CORES} {ARM} --die 900x900 --effort quick");
    folder.refuses(&format!("{line} --method corner"), "1 to 4 types of core, not 8").says("--method onion");
    folder.run(0, &format!("{line} --method onion")).prints("Mali  A7  status");
    folder.refuses(&format!("{line} --method best --order random"), "only with --method corner");
    folder.run(0, &format!("explore {CORES} {ARM} --die 900x900 --only gpu --fill dsp")).prints("gpu  dsp  status");
}

#[test]
fn nothing_found_is_kept_apart_from_nothing_possible() {
    let folder = Folder::new();
    folder.run(1, &format!("explore {ARM} --die 1x1mm")).says("it is proved that not one core fits");
    folder
        .run(1, &format!("explore {ARM} --die 16x16mm --time-limit 0"))
        .says("stopped at --time-limit")
        .says("not proved");
}

#[test]
fn a_core_cannot_take_the_name_of_a_column() {
    let folder = Folder::new();
    folder.refuses("explore --core status=1x1 --die 2x2 -o t.csv", "`status` has the name of another column");
    folder.run(0, "explore --core status=1x1 --die 2x2 -o t.json");
}

#[test]
fn the_same_input_gives_the_same_bytes_on_any_number_of_threads() {
    let folder = Folder::new();
    let explore = |flags: &str| {
        folder.run(0, &format!("explore {ARM} --die 20x17mm --all --effort quick -o t.csv -o p.jsonl {flags}"));
        [folder.bytes("t.csv"), folder.bytes("p.jsonl")]
    };
    for method in ["--method best", "--method onion", "--order random"] {
        let [one, two, seven] = [1, 2, 7].map(|threads| explore(&format!("{method} --threads {threads}")));
        assert!(one == two && one == seven);
    }
    assert!(explore("--order random --seed 1") != explore("--order random --seed 2"));
}

#[test]
fn a_table_that_is_too_large_is_refused_with_its_size_and_can_be_narrowed() {
    let folder = Folder::new();
    let rows: String = (0..12).map(|at| format!("c{at},{},{},{}\n", 100 + 9 * at, 170 - 5 * at, 10 + at % 5)).collect();
    let line = "explore --cores twelve.csv --die 1500x1500 --effort quick";
    let run = folder.write("twelve.csv", format!("name,width,height,perf\n{rows}")).run(2, line);
    run.says("about 9.0e14 mixes fit this die by area").says("--only").says("--count").says("--maximize");
    let ranges: String = (1..12).map(|at| format!(" --count c{at}={}", if at < 10 { "2" } else { "..3" })).collect();
    folder.run(0, &format!("{line}{ranges}")).prints("16 mixes by area: 16 placed");
    folder.run(0, &format!("{line} --maximize perf")).prints("perf 1540 is proved to be the most");
    folder.run(1, &format!("{line} --count c1=500..")).says("proved that no mix within these counts and limits fits");
}

#[test]
fn a_time_limit_gives_what_is_found_and_marks_it_partial() {
    let folder = Folder::new();
    // The whole search would take many minutes.
    let line = format!("explore {ARM} --die 24x24mm --effort thorough --time-limit 3 -o t.csv -o t.json -o p.jsonl");
    folder.run(0, &line).says("stopped at --time-limit, so the result is partial").prints("partial: 4074 mixes");
    let csv = folder.text("t.csv");
    assert!(rows(&csv)[0][10] == "partial" && rows(&csv)[1..].iter().all(|row| row[10] == "yes"));
    assert_eq!(folder.json("t.json")["metrics"]["partial"], true);
    assert!(folder.text("p.jsonl").lines().all(|plan| plan.contains(r#""partial":true"#)));
    folder.run(0, "check p.jsonl");
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_does_the_same() {
    use std::process::Stdio;
    use std::time::Duration;

    let folder = Folder::new();
    let mut command = folder.command(&format!("explore {ARM} --die 24x24mm --effort thorough -o t.json"));
    let child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // It has a handler, and some layouts, once it has used a second of processor time.
    let ticks = || {
        std::fs::read_to_string(format!("/proc/{}/stat", child.id()))
            .unwrap()
            .split(' ')
            .nth(13)
            .unwrap()
            .parse::<u64>()
    };
    while ticks().unwrap() < 100 {
        std::thread::sleep(Duration::from_millis(50));
    }
    crate::support::send("-INT", &child);
    let output = child.wait_with_output().unwrap();
    assert!(
        output.status.success() && String::from_utf8_lossy(&output.stderr).contains("stopped at Ctrl-C"),
        "{output:?}"
    );
    let table = folder.json("t.json");
    assert!(table["metrics"]["partial"] == true && table["mixes"][0]["status"] == "placed");
}
