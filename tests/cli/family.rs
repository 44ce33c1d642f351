//! `family`: regions, limits and outputs.

use serde_json::{Value, json};

use crate::support::{CORES, Folder, column, items};

const PAPER: &str = "family fixtures/three-products.toml";

/// Left, bottom, right and top.
fn sides(of: &Value) -> [i64; 4] {
    let [x, y, width, height] = ["x", "y", "width", "height"].map(|key| of[key].as_i64().unwrap());
    [x, y, x + width, y + height]
}

/// How far inside each side of `outer` a box lies.
fn gaps(inner: &Value, outer: &Value) -> [i64; 4] {
    let inner = sides(inner);
    let outer = sides(outer);
    [inner[0] - outer[0], inner[1] - outer[1], outer[2] - inner[2], outer[3] - inner[3]]
}

fn members<'a>(plan: &'a Value, product: &'a Value) -> impl Iterator<Item = &'a Value> {
    items(&plan["instances"]).filter(|own| items(&product["instances"]).any(|name| *name == own["name"]))
}

fn figure(plan: &Value, product: usize, key: &str) -> f64 {
    plan["metrics"]["products"][product][key].as_f64().unwrap()
}

fn solve(toml: &str, flags: &str) -> Value {
    Folder::with_file("f.toml", toml).answer(&format!("family f.toml --effort quick {flags}"))
}

#[test]
fn every_method_serves_the_papers_example_and_the_default_wastes_nothing() {
    for method in ["best", "exact", "greedy", "hybrid"] {
        let plan = Folder::new().answer(&format!("{PAPER} --method {method}"));
        assert_eq!(items(&plan["instances"]).count(), 2 + 4 + 6 + 10);
        for (product, demand) in items(&plan["products"]).zip([[1, 2, 6, 6], [2, 4, 2, 10], [1, 1, 1, 2]]) {
            let count = |core: &str| members(&plan, product).filter(|own| own["core"] == core).count();
            assert_eq!(["A", "B", "C", "D"].map(count), demand, "{method}");
            assert!(members(&plan, product).flat_map(|own| gaps(own, product)).all(|gap| gap >= 0), "{method}");
        }
        let metrics = &plan["metrics"];
        assert_eq!(metrics["area_bound_mm2"], 2.52);
        assert_eq!(metrics["optimal"] == true, metrics["area_mm2"] == 2.52);
        assert!(method != "best" || metrics["optimal"] == true);
    }
}

#[test]
fn each_products_die_and_row_agree_with_the_master_floorplan() {
    let folder = Folder::new();
    let outputs = "-o m.json -o m.def -o m.lef -o m.csv -o {product}.json -o {product}.def";
    folder.run(0, &format!("family fixtures/family.toml {CORES} --halo 5 --margin 8 --effort quick {outputs}"));
    let plan = folder.json("m.json");
    let mut cut_in_all = 0;
    for (product, row) in items(&plan["products"]).zip(items(&plan["metrics"]["products"])) {
        let name = product["name"].as_str().unwrap();
        let [left, bottom, right, top] = sides(product);
        let die = folder.json(&format!("{name}.json"));
        assert_eq!(sides(&die["die"]), [0, 0, right - left, top - bottom]);
        assert_eq!(column(&die["instances"], "name"), product["instances"]);
        for (own, shared) in items(&die["instances"]).zip(members(&plan, product)) {
            assert_eq!((gaps(own, &die["die"]), &own["orient"]), (gaps(shared, product), &shared["orient"]));
            assert!(own["core"] != "phy" || gaps(shared, product).into_iter().any(|gap| gap <= 13_000), "{own}");
        }
        let is_cut = |own: &&Value| {
            let [x, y, x_end, y_end] = sides(own);
            x < right && left < x_end && y < top && bottom < y_end && gaps(own, product).iter().any(|&gap| gap < 0)
        };
        let cut: Value = items(&plan["instances"]).filter(is_cut).map(|own| own["name"].clone()).collect();
        assert_eq!(row["cut_instances"], cut);
        cut_in_all += items(&cut).count();
        assert!(["area_bound_mm2", "alone_mm2", "area_mm2"].map(|key| row[key].as_f64().unwrap()).is_sorted());
        let lefs = "--lef fixtures/tech.lef --lef fixtures/cores.lef --lef m.lef";
        folder.run(0, &format!("check {lefs} --halo 5 --margin 8 {name}.def"));
    }
    assert!(cut_in_all > 0);
    assert!(
        folder
            .text("m.csv")
            .starts_with("product,weight,x,y,width,height,area_mm2,alone_mm2,area_bound_mm2,dead_space,")
    );

    folder.run(0, "check m.json");
    let mut moved = plan;
    moved["products"][0]["width"] = json!(1000);
    folder.write("m.json", moved.to_string()).run(1, "check m.json").prints("region: ").prints("lite");
}

#[test]
fn threads_change_no_byte() {
    let folder = Folder::new();
    let answers = [1, 2, 5].map(|threads| {
        let line = format!("family fixtures/family.toml {CORES} --effort quick --threads {threads} --json -o m.svg");
        (folder.run(0, &line).out, folder.bytes("m.svg"))
    });
    assert!(answers[0] == answers[1] && answers[0] == answers[2]);
}

/// Alone, each product fills a rectangle. They share the square, and cannot both do so.
const RIVALS: &str = r#"
block = [{name = "square", width = 100, height = 100}, {name = "a", width = 100, height = 30},
         {name = "b", width = 100, height = 40}, {name = "c", width = 100, height = 50}]
product = [{name = "x", weight = X, demand = {square = 1, a = 1, b = 1}},
           {name = "y", weight = Y, demand = {square = 1, a = 1, c = 1}},
           {name = "z", weight = 1, demand = {square = 1, b = 1, c = 1}},
           {name = "w", weight = 1, demand = {a = 1, b = 1, c = 1}}]
"#;

#[test]
fn the_best_seller_gets_the_least_dead_space() {
    for (heavy, [x, y]) in [["1000", "0.01"], ["0.01", "1000"]].into_iter().enumerate() {
        let plan = solve(&RIVALS.replace('X', x).replace('Y', y), "");
        assert_eq!(figure(&plan, heavy, "dead_space"), 0.0);
        assert!(figure(&plan, 1 - heavy, "area_mm2") > figure(&plan, 1 - heavy, "alone_mm2"));
    }
}

#[test]
fn a_wide_connection_buys_short_wires_with_area() {
    let toml = r#"
        block = [{name = "cpu", width = 100, height = 100}, {name = "hub", width = 100, height = 100}]
        product = [{name = "p", demand = {cpu = 4, hub = 1}}]
        connection = [{from = "cpu", to = "hub", width = W}]"#;
    let [thin, wide] = ["0.1", "2000"].map(|width| solve(&toml.replace('W', width), ""));
    assert_eq!((figure(&thin, 0, "area_mm2"), figure(&thin, 0, "wire_length")), (0.05, 600.0));
    assert!(figure(&wide, 0, "area_mm2") > 0.05 && figure(&wide, 0, "wire_length") < 600.0, "{wide}");
}

#[test]
fn aspect_ranges_and_largest_dies_are_kept() {
    let toml = r#"
        block = [{name = "a", width = 100, height = 100}, {name = "soft", area = 20000, aspect = [2, 4]}]
        product = [{name = "wide", aspect = [3, 4], demand = {a = 1, soft = 1}},
                   {name = "low", max_die = [500, 200], demand = {a = 7, soft = 1}}, {name = "one", demand = {a = 1}}]"#;
    let plan = solve(toml, "--aspect 1.5..2.5 --max-die 600x250");
    let size = |product: usize| ["width", "height"].map(|key| figure(&plan, product, key));
    assert!((3.0..=4.0).contains(&(size(0)[0] / size(0)[1])) && size(1)[0] <= 500.0 && size(1)[1] <= 200.0, "{plan}");
    assert_eq!(size(2), [150.0, 100.0]);
    assert!(plan["die"]["width"].as_i64() <= Some(600_000) && plan["die"]["height"].as_i64() <= Some(250_000));
}

#[test]
fn a_limit_that_is_not_met_is_named_with_its_product() {
    for (block, product, limit, status, reason) in [
        ("", "max_die = [250, 150]", "max_die", "impossible", "need more area than its max_die of 250 x 150 um"),
        ("", "max_die = [9000, 99]", "max_die", "impossible", "`a` of the product `p` is wider or taller"),
        ("", "max_die = [900, 150], aspect = [1, 1.5]", "aspect", "impossible", "aspect of 1..1.5"),
        ("", "max_die = [399, 299]", "max_die", "unknown", "does not fit its max_die"),
        (", edge = true", "max_die = [300, 300]", "edge", "unknown", "every `a` on its edge"),
    ] {
        let folder = Folder::new();
        let blocks = format!("block = [{{name = 'a', width = 100, height = 100{block}}}]");
        let products = format!("{{name = 'fine', demand = {{a = 1}}}}, {{name = 'p', demand = {{a = 9}}, {product}}}");
        folder.write("f.toml", format!("{blocks}\nproduct = [{products}]"));
        let answer = folder.run(1, "family f.toml --effort quick --json -o m.def").says("`p`").says(reason).json();
        assert_eq!([&answer["product"], &answer["limit"], &answer["status"]], ["p", limit, status], "{product}");
        assert_eq!(folder.names(), ["f.toml", "fixtures"]);
    }
    Folder::new().run(1, &format!("{PAPER} --max-die 1150x1150")).says("the blocks of the master floorplan need more");
}

#[test]
fn a_stopped_search_still_gives_a_checked_plan() {
    let folder = Folder::with_file("d.csv", "product,a,b\np,70,90\nq,33,7\nr,9,61\n");
    let line = "family d.csv --core a=71x37 --core b=53x29 --effort thorough --time-limit 0.05 -o m.json";
    folder.run(0, line).prints("partial: 160 instances");
    assert_eq!(folder.json("m.json")["metrics"]["partial"], true);
    folder.run(0, "check m.json");
}

#[test]
fn names_stay_text_and_within_their_folder() {
    let folder = Folder::with_file("d.csv", "product,a\n=1+1,1\n../<b>&,2\n");
    folder.run(0, "family d.csv --core a=10x10 -o m.csv -o m.svg -o {product}.json");
    folder.holds("m.csv", "\n'=1+1,").holds("m.svg", "&lt;b&gt;&amp;");
    assert_eq!(folder.names(), ["_.__b__.json", "_1+1.json", "d.csv", "fixtures", "m.csv", "m.svg"]);
    folder.write("d.csv", "product,a\na b,1\nA/B,2\n");
    folder.refuses("family d.csv --core a=10x10 -o {product}.def", "files of the same name");
    folder.write("d.csv", "product,a\nm,1\n").run(2, "family d.csv --core a=10x10 -o {product}.def -o m.def");
}
