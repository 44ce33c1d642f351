//! `marquetry noc`: its answers and outputs.

use serde_json::{Value, json};

use crate::support::{CORES, Folder, assert_includes, column, items};

const APP: &str = "noc map fixtures/app.toml --area-unit mm2 --effort quick";

fn numbers(array: &Value) -> Vec<f64> {
    items(array).map(|number| number.as_f64().unwrap()).collect()
}

#[track_caller]
fn assert_near(value: &Value, expected: f64) {
    assert!((value.as_f64().unwrap() - expected).abs() <= 1e-7 * expected, "{value} is not {expected}");
}

fn spot(answer: &Value, core: &str) -> [u64; 3] {
    let tile = items(&answer["tiles"]).find(|tile| tile["core"] == core).unwrap();
    ["row", "column", "layer"].map(|key| tile[key].as_u64().unwrap())
}

#[test]
fn products_of_heights_and_widths_leave_no_white_space() {
    let folder = Folder::with_file("t.csv", "1,2,3\n5,10,15\n");
    for solver in ["forest", "cone"] {
        let answer = folder.answer(&format!("noc size t.csv --solver {solver}"));
        let lines = [numbers(&answer["rows"]), numbers(&answer["columns"])].concat();
        assert!(lines.iter().zip([1.0, 5.0, 1.0, 2.0, 3.0]).all(|(own, best)| (own - best).abs() < 1e-3), "{lines:?}");
        assert_near(&answer["side"], 6.0);
        assert_near(&answer["side_bound"], 6.0);
        assert_near(&answer["area"], 36.0);
        assert_includes(&answer, json!({"format": "marquetry-sizing", "metrics": {"optimal": true}}));
    }
    let linear = folder.answer("noc size t.csv --model linear");
    assert!(linear["side"].as_f64().unwrap() > 7.0 && linear["metrics"]["optimal"] == false);
    assert_near(&linear["side_bound"], 6.0);
    // Squares need the largest side of their row and of their column.
    assert_near(&folder.answer("noc size t.csv --eta 1")["side"], [5.0, 10.0, 15.0].map(f64::sqrt).iter().sum());
}

#[test]
fn routers_count_their_ports_and_upper_layers_their_vias() {
    let folder = Folder::new();
    folder.write("a.csv", "10,10,10\n").write("b.csv", "10,10\n");
    let line = "noc size a.csv b.csv --tsv-area 2 --json --router-area";
    let overheads =
        |more: &str| numbers(&column(&folder.run(0, &format!("{line} {more}")).json()["tiles"], "overhead"));
    assert_eq!(overheads("5"), [3.0, 4.0, 2.0, 5.0, 5.0]);
    assert_eq!(overheads("5 --router-area 4=9"), [3.0, 9.0, 2.0, 5.0, 5.0]);
    assert_eq!(overheads("3=6 --router-area 4=9"), [6.0, 9.0, 4.0, 8.0, 8.0]);

    let [apart, aligned] = ["", "--align"].map(|more| folder.run(0, &format!("{line} 5 {more}")).json());
    assert_near(&apart["area"], 39.0 + 30.0);
    assert_near(&aligned["area"], 2.0 * (15.0 + 15.0 + 12.0));
    assert_eq!(aligned["layers"][0]["columns"], aligned["layers"][1]["columns"]);
}

#[test]
fn each_layer_has_a_plan_that_passes_check_and_aligned_tiles_coincide() {
    let folder = Folder::new();
    let line = format!(
        "noc size fixtures/tiles.csv fixtures/tiles.csv {CORES} --align --tsv-area 0.01mm2 --halo 5 --halo cpu=20 \
         --margin 8 --grid 0.46x2.72"
    );
    folder.refuses(&format!("{line} -o p.def"), "p.def: this format holds one layer, and the stack has 2");
    folder.run(0, &format!("{line} -o {{layer}}.def -o {{layer}}.lef -o {{layer}}.json -o all.svg"));
    for layer in 0..2 {
        folder.run(0, &format!("check {layer}.json")).prints("0 violations in 11 instances");
        folder.run(0, &format!("check {CORES} --lef {layer}.lef --halo 5 --halo cpu=20 --margin 8 {layer}.def"));
    }
    assert_eq!(folder.json("0.json")["metrics"]["tiles"], folder.json("1.json")["metrics"]["tiles"]);
    folder.holds("1.def", "DESIGN top_1 ;").holds("all.svg", "layer 1: ");
}

#[test]
fn a_layout_turns_only_if_asked_and_a_bare_size_freely() {
    let folder = Folder::new();
    folder.write("lef.csv", "gpu,gpu\n").write("bare.csv", "510x290,510x290\n");
    for (line, side) in
        [("lef.csv", 1020.0), ("lef.csv --rotate type", 580.0), ("bare.csv", 580.0), ("bare.csv --rotate none", 1020.0)]
    {
        let answer = folder.answer(&format!("noc size {line} {CORES}"));
        assert!(answer["side"] == side && answer["metrics"]["optimal"] == true, "{line}: {answer}");
    }
    folder.write("sram.csv", "sram\n").refuses(&format!("noc size sram.csv {CORES} --orient sram=W"), "SYMMETRY");
}

#[test]
fn a_round_area_gives_a_round_core_and_one_too_large_has_no_plan() {
    let folder = Folder::new();
    folder.write("t.csv", "1.44\n").run(0, "noc size t.csv --area-unit mm2 -o {layer}.json").prints("1.2 x 1.2 mm");
    assert_eq!(folder.json("0.json")["die"], json!({"x": 0, "y": 0, "width": 1_200_000, "height": 1_200_000}));
    folder.write("t.csv", "1e20\n").run(0, "noc size t.csv -o big.json");
    folder.refuses("noc size t.csv -o new.json -o new.def", "that a plan holds");
    assert!(!folder.has("new.json"));
    folder.write("t.csv", "0,0\n").run(0, "noc size t.csv -o p.svg -o p.def").prints("0 um2");
}

#[test]
fn flows_run_along_the_row_then_the_column_then_the_layers() {
    let folder = Folder::with_file("c.csv", "name,area,row,column,layer\na,1,0,0,0\nb,1,1,1,1\n");
    folder.write("f.csv", "from,to,bandwidth\na,b,0.1\nb,a,5\na,b,0.2\n");
    let answer = folder.answer("noc map c.csv f.csv --mesh 2x2x2");
    let links = items(&answer["links"]).filter(|link| link["load"] == 0.3);
    assert_eq!(Value::from_iter(links.map(|link| link["to"].clone())), json!([[0, 1, 0], [1, 1, 0], [1, 1, 1]]));
    assert_eq!([&answer["metrics"]["traffic"], &answer["metrics"]["busiest_link"]], [15.9, 5.0]);
}

#[test]
fn each_weight_lowers_its_own_term() {
    let folder = Folder::new();
    let metrics = |more: &str| folder.answer(&format!("{APP} --mesh 3x4 {more}"))["metrics"].clone();
    let [area, both, traffic] = ["--traffic-weight 0", "", "--area-weight 0"].map(metrics);
    let of = |metrics: &Value, key: &str| metrics[key].as_f64().unwrap();
    assert!(of(&area, "area") < of(&both, "area") && of(&both, "area") < of(&traffic, "area"));
    assert!(of(&area, "traffic") > of(&both, "traffic") && of(&both, "traffic") > of(&traffic, "traffic"));
    assert_eq!([&traffic["traffic"], &traffic["traffic_bound"]], [7310.0; 2]);
    assert_eq!([&traffic["optimal"], &both["optimal"]], [true, false]);
    assert!((of(&both, "cost") - of(&both, "area") / 21.6 - of(&both, "hops")).abs() < 1e-5);
    assert!(of(&area, "busiest_link") > 820.0);
    assert_eq!(metrics("--traffic-weight 0 --link-weight 5")["busiest_link"], 820.0);
    assert!(of(&metrics("--method paper"), "cost") > of(&both, "cost"));
}

#[test]
fn a_cap_is_met_or_refused_with_the_lowest_load() {
    let folder = Folder::new();
    assert_eq!(folder.answer(&format!("{APP} --link-cap 820"))["metrics"]["busiest_link"], 820.0);
    let run = folder.run(1, &format!("{APP} --link-cap 819.99 --json -o no.def"));
    run.says("proved impossible: on 3 x 4")
        .says("the lowest load reached on the busiest link is 820, which is the least");
    assert_includes(&run.json(), json!({"status": "impossible", "busiest_link": 820.0}));
    assert!(!folder.has("no.def"));

    // However 30 cores that all talk are laid on 5 x 6, a link in the middle carries 45, which no bound here shows.
    let flows = (0..900).filter(|at| at / 30 != at % 30).map(|at| format!("c{},c{},1\n", at / 30, at % 30));
    folder.write("f.csv", format!("from,to,bandwidth\n{}", String::from_iter(flows)));
    folder.write("c.csv", format!("name,area\n{}", String::from_iter((0..30).map(|at| format!("c{at},1\n")))));
    let run = folder.run(1, "noc map c.csv f.csv --mesh 5x6 --link-cap 44 --effort quick --json");
    assert_eq!(run.says("which is not proved impossible").says("is 45, and none is below").json()["status"], "unknown");
}

#[test]
fn pins_and_spare_tiles_shape_the_mesh_that_is_chosen() {
    let folder = Folder::new();
    let answer = folder.answer(&format!("{APP} --spare 3 --pin dram=0,4 --pin npu=,,1 --pin radio=1,*"));
    assert_eq!((&spot(&answer, "dram")[..2], spot(&answer, "npu")[2], spot(&answer, "radio")[0]), (&[0, 4][..], 1, 1));
    assert_eq!(answer["mesh"], json!([2, 5, 2]));
    assert_eq!(folder.answer(&format!("{APP} --layers 3"))["mesh"], json!([2, 2, 3]));
}

#[test]
fn a_front_is_a_table_and_a_plot_and_each_point_has_a_plan() {
    let folder = Folder::new();
    let line = format!("{APP} --mesh 3x4 --pareto --link-cap 900");
    let front = folder.answer(&format!("{line} -o f.csv -o f.svg"));
    let [areas, traffic, links] =
        ["area", "traffic", "busiest_link"].map(|key| numbers(&column(&front["points"], key)));
    assert!(areas.len() > 5 && areas.is_sorted_by(|a, b| a < b) && traffic.is_sorted_by(|a, b| a > b));
    assert!(links.iter().all(|&load| load <= 900.0) && traffic.ends_with(&[7310.0]));
    assert_eq!(
        [folder.text("f.csv").lines().count() - 1, folder.text("f.svg").matches("<circle").count()],
        [areas.len(); 2]
    );

    assert_eq!(folder.answer(&format!("{line} --point 3 -o p.def"))["tiles"], front["tiles"][2]);
    folder.refuses(&format!("{line} --point 999"), &format!("--point: the front has {} points", areas.len()));
    folder.refuses(&format!("{line} -o p.def"), "p.def: a front has no one plan");
}

#[test]
fn threads_do_not_change_a_byte_and_a_stopped_search_is_marked() {
    let folder = Folder::new();
    for more in ["--link-weight 1 --layers 2", "--pareto"] {
        let [one, three] = [1, 3].map(|threads| folder.run(0, &format!("{APP} {more} --json --threads {threads}")).out);
        assert_eq!(one, three);
    }
    let run = folder.run(0, &format!("{APP} --time-limit 0 --json -o p.def"));
    assert_eq!(run.says("the result is partial").json()["metrics"]["partial"], true);
}

#[test]
fn a_cap_is_proved_impossible_only_on_a_given_mesh_or_by_one_flow() {
    let folder = Folder::new();
    folder.write("c.csv", "name,area\na,1\nb,1\nc,1\nd,1\n").write("f.csv", "from,to,bandwidth\na,b,4\na,c,4\na,d,4\n");
    let status = |flags: &str| folder.failure(&format!("noc map c.csv f.csv {flags}"));
    assert_eq!(
        ["--link-cap 4 --mesh 2x2", "--link-cap 4", "--link-cap 3"].map(status),
        ["impossible", "unknown", "impossible"]
    );
    folder.run(0, "noc map c.csv f.csv --link-cap 4 --mesh 3x3");
}
