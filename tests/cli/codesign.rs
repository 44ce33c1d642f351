//! `codesign`: the schedule holds by its own arithmetic, mixes come with floorplans, and bad input is named.

use std::collections::HashMap;

use serde_json::{Value, json};

use crate::support::{Folder, column, items};

const CAMERA: &str =
    "codesign fixtures/processors.toml fixtures/camera.csv --lef fixtures/tech.lef --lef fixtures/cores.lef";

/// A fast core of 3 x 3 um and a slow one of 2 x 2.
const CORES: &str = "\
efficiency = { 1 = 1.0, 2 = 0.8 }
[[core]]
name = 'fast'
width = 3
height = 3
base_power = 0.1
frequencies = [1, 2]
kind.a = { time = 0.5, power = [1, 4] }
[[core]]
name = 'slow'
width = 2
height = 2
base_power = 0.1
frequencies = [1]
kind.a = { time = 1, power = [0.1] }
";

fn tasks(deadline: f64, workloads: &[u32]) -> String {
    let task = |(at, workload)| format!("[[task]]\nname = 't{at}'\nworkload = {workload}\nkind = 'a'\n");
    format!("deadline = {deadline}\n{}", workloads.iter().enumerate().map(task).collect::<String>())
}

fn folder(deadline: f64, workloads: &[u32]) -> Folder {
    let folder = Folder::with_file("cores.toml", CORES);
    folder.write("app.toml", tasks(deadline, workloads));
    folder
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn the_least_energy_is_the_one_worked_out_by_hand() {
    // The task of 16 needs the fast core for 8. The two others each fill a slow one.
    let answer = folder(10.0, &[16, 10, 10]).answer("codesign cores.toml app.toml --area 17");
    assert_eq!(answer["counts"], json!({"fast": 1, "slow": 2}));
    assert_eq!(column(&answer["tasks"], "core"), json!(["fast", "slow", "slow"]));
    let metrics = &answer["metrics"];
    assert_eq!(
        [&metrics["energy"], &metrics["energy_bound"], &metrics["optimal"]],
        [&json!(13.0), &json!(13.0), &json!(true)]
    );
}

#[test]
fn no_two_tasks_share_a_core_at_a_time_and_the_energy_adds_up() {
    let answer = Folder::new().answer(&format!("{CAMERA} --deadline 33 --area 1.2mm2"));
    let mut busy = HashMap::<_, Vec<[f64; 2]>>::new();
    for task in items(&answer["tasks"]) {
        let [first, width] = ["first", "width"].map(|key| task[key].as_u64().unwrap());
        let span = [number(&task["start"]), number(&task["start"]) + number(&task["time"])];
        assert!(
            first % width == 0 && first + width <= answer["counts"][task["core"].as_str().unwrap()].as_u64().unwrap()
        );
        for core in first..first + width {
            let others = busy.entry((task["core"].to_string(), core)).or_default();
            assert!(
                span[1] <= 33.0 + 1e-6
                    && others.iter().all(|other| other[1] <= span[0] + 1e-6 || span[1] <= other[0] + 1e-6)
            );
            others.push(span);
        }
    }
    assert!(items(&answer["tasks"]).any(|task| task["width"] == 4));
    let base: f64 = [("cpu", 0.09), ("gpu", 0.16), ("dsp", 0.015)]
        .iter()
        .map(|(core, power)| power * number(&answer["counts"][core]))
        .sum();
    let energy = 33.0 * base + items(&answer["tasks"]).map(|task| number(&task["energy"])).sum::<f64>();
    assert!((energy / number(&answer["metrics"]["energy"]) - 1.0).abs() < 1e-9);
}

#[test]
fn a_die_gives_only_a_mix_that_has_a_floorplan() {
    // By area, a die of 5 x 3.8 holds the fast core and two slow ones. Only one slow one fits beside it.
    let folder = folder(10.0, &[16, 10, 10]);
    let answer = folder.answer("codesign cores.toml app.toml --die 5x3.8 -o plan.json -o plan.def -o plan.lef");
    assert_eq!(answer["counts"], json!({"fast": 1, "slow": 1}));
    assert_eq!(column(&answer["instances"], "core"), json!(["fast", "slow"]));
    assert!(answer["metrics"]["optimal"] == true && number(&answer["metrics"]["energy"]) > 13.0);
    folder.run(0, "check plan.json").prints("0 violations in 2 instances");
    folder.run(0, "check --lef plan.lef plan.def");
}

#[test]
fn a_core_with_only_an_area_is_a_square_that_proves_nothing() {
    let folder = folder(10.0, &[16]);
    folder.write("cores.toml", CORES.replace("width = 3\nheight = 3", "area = 9"));
    folder.run(0, "codesign cores.toml app.toml --die 3x3").says("`fast` has only an area");
    assert_eq!(folder.failure("codesign cores.toml app.toml --die 4.5x2"), "unknown");
    assert_eq!(folder.failure("codesign cores.toml app.toml --die 4.4x2"), "impossible");
}

#[test]
fn a_deadline_that_no_mix_meets_names_the_shortest_which_can_be_given_back() {
    let folder = folder(2.0, &[10, 10, 10]);
    let line = "codesign cores.toml app.toml --area 13";
    folder.run(1, line).says("it is proved that no mix").says("the shortest deadline is 7.5, which is proved");
    let refusal = folder.run(1, &format!("{line} --json")).json();
    assert_eq!(
        [&refusal["status"], &refusal["shortest_deadline"], &refusal["shortest_is_proved"]],
        [&json!("impossible"), &json!(7.5), &json!(true)]
    );
    folder.run(0, &format!("{line} --deadline 7.5"));
    folder.run(1, &format!("{line} --minimize deadline"));
    folder.run(1, "codesign cores.toml app.toml --area 3").says("at any deadline");

    let camera = format!("{CAMERA} --area 0.6mm2");
    let shortest = folder.run(1, &format!("{camera} --deadline 5 --json")).json()["shortest_deadline"].take();
    folder.run(0, &format!("{camera} --deadline {shortest}"));
    let found = number(&folder.answer(&format!("{camera} --minimize deadline"))["metrics"]["deadline"]);
    assert!((1.0..1.00001).contains(&(number(&shortest) / found + 1e-12)));
}

#[test]
fn applications_share_the_mix_and_count_by_their_weights() {
    // The light one alone wants one slow core. The heavy one needs the fast core, which then draws its base power in both.
    let folder = folder(10.0, &[16]);
    let mix = |weight: &str| {
        folder.write("light.toml", format!("weight = {weight}\n{}", tasks(20.0, &[2])));
        folder.answer("codesign cores.toml app.toml light.toml --area 30")
    };
    let answer = mix("2");
    assert_eq!(answer["counts"], json!({"fast": 1, "slow": 0}));
    assert_eq!(column(&answer["metrics"]["applications"], "energy"), json!([9.0, 3.0]));
    assert_eq!(
        (&answer["metrics"]["energy"], column(&answer["tasks"], "application")),
        (&json!(15.0), json!(["app", "light"]))
    );
    // With ten times the work the slow core saves 6 in each light round, and costs 1 in each heavy one.
    for (weight, slow) in [("0.1", 0), ("'50%'", 1)] {
        folder.write("light.toml", format!("weight = {weight}\n{}", tasks(20.0, &[20])));
        assert_eq!(folder.answer("codesign cores.toml app.toml light.toml --area 30")["counts"]["slow"], slow);
    }
}

#[test]
fn each_point_of_a_front_gains_energy_for_what_it_gives_up() {
    let folder = Folder::new();
    let price = "--wafer 100mm --defect-density 1 --wafer-cost 900";
    for (flags, key) in [
        ("--area 2mm2 --deadline 45", "deadline"),
        (&format!("--deadline 33 --halo 5 {price} --effort quick"), "die_cost"),
    ] {
        let front =
            folder.answer(&format!("{CAMERA} {flags} --minimize energy --minimize {key} -o f.csv -o f.svg -o f.html"));
        let points =
            Vec::from_iter(items(&front["points"]).map(|point| [number(&point[key]), number(&point["energy"])]));
        assert!(points.len() >= 4 && points.is_sorted_by(|a, b| a[0] < b[0] && a[1] > b[1]), "{points:?}");
        assert_eq!(folder.text("f.csv").lines().count(), points.len() + 1);
        folder.refuses(&format!("{CAMERA} {flags} --minimize energy --minimize {key} -o f.def"), "f.def");
    }
}

#[test]
fn limits_spares_and_further_cores_reach_the_die() {
    let folder = Folder::new();
    let line =
        format!("{CAMERA} --deadline 33 --halo 5 --wafer 100mm --defect-density 20 --wafer-cost 900 --effort quick");
    let free = folder.answer(&line);
    let limit = 0.85 * number(&free["metrics"]["die_cost"]);
    let cheap = folder.answer(&format!("{line} --limit die_cost={limit}"))["metrics"].take();
    assert!(number(&cheap["die_cost"]) <= limit && number(&cheap["energy"]) > number(&free["metrics"]["energy"]));
    let cheapest = folder.answer(&format!("{line} --minimize die_cost"))["metrics"].take();
    assert!(number(&cheapest["die_cost"]) < number(&cheap["die_cost"]));

    let spared = folder.answer(&format!("{line} --spare dsp=2 --count sram=3 --logic 0.1mm2"));
    assert_eq!(number(&spared["counts"]["dsp"]), number(&free["counts"]["dsp"]) + 2.0);
    assert_eq!((&spared["counts"]["sram"], &spared["metrics"]["energy"]), (&json!(3), &free["metrics"]["energy"]));
    assert!(items(&spared["logic"]).len() > 0);
}

#[test]
fn on_a_given_die_more_cores_with_a_spare_can_meet_a_limit_on_the_yield() {
    let folder = Folder::new();
    let line = format!("{CAMERA} --deadline 80 --die 1300x1100 --defect-density 40 --spare dsp=2 --effort quick");
    let free = folder.answer(&line);
    let limit = number(&free["metrics"]["yield"]) + 0.04;
    let limited = folder.answer(&format!("{line} --limit yield>={limit}"));
    assert!(number(&limited["metrics"]["yield"]) >= limit);
    assert!(number(&limited["counts"]["dsp"]) > number(&free["counts"]["dsp"]));
    folder
        .run(1, &format!("{line} --wafer 200mm --wafer-cost 1000 --limit die_cost=0.01"))
        .says("even with no defects");
}

#[test]
fn the_answer_does_not_depend_on_the_threads() {
    let folder = Folder::new();
    let line = format!("{CAMERA} --deadline 25 --halo 5 --die 1100x900 --effort quick --json");
    assert_eq!(folder.run(0, &format!("{line} --threads 1")).out, folder.run(0, &format!("{line} --threads 3")).out);
}

#[test]
fn a_table_of_tasks_is_read_as_people_save_it() {
    let folder = folder(10.0, &[16, 10]);
    let expected = folder.answer("codesign cores.toml app.toml --area 30")["tasks"].take();
    folder.write("t.csv", "My tasks\n\nKind;Task;Workload;Notes\na;t0;16,0;x\n;;;\na;t1;10;\n");
    assert_eq!(folder.answer("codesign cores.toml t.csv --area 30 --deadline 10")["tasks"], expected);
    folder.refuses("codesign cores.toml t.csv --area 30", "has no deadline");
    folder
        .write("t.csv", "name,workload,kind,max_widht\nt,1,a,2\n")
        .refuses("codesign cores.toml t.csv --deadline 9", "max_width");
}

#[test]
fn bad_input_is_refused_with_its_line() {
    let folder = folder(10.0, &[16, 10]);
    let line = "codesign cores.toml app.toml --area 30";
    let app = folder.text("app.toml");
    for (from, to, place, cause) in [
        ("10\nkind = 'a'", "10\nkind = 'b'", "app.toml:9:", "no core states the kind `b`"),
        ("workload = 16", "workload = -1", "app.toml:4:", "workload"),
        ("workload = 16", "workload = nan", "app.toml:4:", "workload"),
        ("'t1'", "'t0'", "app.toml:7:", "already a task"),
        ("deadline = 10", "deadline = 0", "app.toml:1:", "deadline"),
        ("workload = 16", "workload = 16\nmax_widht = 2", "app.toml:5:", "max_width"),
    ] {
        folder.write("app.toml", app.replace(from, to)).refuses(line, cause).says(place);
    }
    folder.write("app.toml", &app);
    for (from, to, place, cause) in [
        ("power = [1, 4]", "power = [1]", "cores.toml:8:", "one power for each frequency"),
        ("2 = 0.8", "3 = 0.8", "cores.toml:1:", "1, 2, 4"),
        ("2 = 0.8", "2 = 80", "cores.toml:1:", "share"),
        ("[1, 2]", "[2, 2]", "cores.toml:7:", "twice"),
        ("width = 3\n", "", "cores.toml:3:", "half a size"),
        ("width = 3\nheight = 3\n", "", "cores.toml:3:", "has no size"),
        ("height = 3\nbase_power = 0.1", "height = 3", "cores.toml:3:", "no base_power"),
    ] {
        folder.write("cores.toml", CORES.replace(from, to)).refuses(line, cause).says(place);
    }
    folder.write("cores.toml", CORES);
    for (flags, cause) in [
        ("--die 9x9", "--area cannot be used with --die"),
        ("-o a.def", "a.def"),
        ("--points 5", "front"),
        ("--minimize enrgy", "energy"),
        ("--maximize deadline", "--minimize"),
        ("--minimize die_cost", "--wafer-cost"),
        ("--count medium=1", "no core `medium`"),
    ] {
        folder.refuses(&format!("{line} {flags}"), cause);
    }
    folder.refuses("codesign cores.toml", "no task");
    folder.write("app.toml", tasks(9.0, &[1; 5_001])).refuses(line, "more than 5000 tasks");
}
