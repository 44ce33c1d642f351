//! Dies per wafer, yield and cost in each command, and `explore` with no die.

use serde_json::{Value, json};

use crate::support::{Folder, column, items};

const PROCESS: &str = "--wafer 300mm --defect-density 0.2 --wafer-cost 10000";
const TABLE: &str = "name,width,height,perf\nbig,3000,2000,10\nsmall,1000,1500,2\n";

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn is_near(value: &Value, expected: f64) -> bool {
    (number(value) / expected - 1.0).abs() < 1e-6
}

#[test]
fn a_die_has_its_count_its_yield_and_its_cost() {
    let folder = Folder::new();
    // Five by five dies of 10 mm would need a circle of 70.7 mm. Without their corners, 58.4 mm will do.
    let wafer = "--wafer 62mm --edge-exclusion 1.5mm --scribe 0 --defect-density 0.5 --clustering 2 --wafer-cost 2100";
    for command in ["pack", "explore"] {
        let metrics = folder.answer(&format!("{command} --core a=5x5mm --die 10x10mm {wafer}"))["metrics"].take();
        assert!(
            metrics["dies_per_wafer"] == 21
                && is_near(&metrics["yield"], 0.64)
                && is_near(&metrics["die_cost"], 156.25),
            "{metrics}"
        );
    }
    let plain = folder.answer("pack --core a=5x5mm --die 10x10mm --defect-density 0.5")["metrics"].take();
    assert!(plain["yield"].is_number() && plain.get("dies_per_wafer").is_none() && plain.get("die_cost").is_none());
}

#[test]
fn spares_raise_the_yield_and_do_no_work() {
    let folder = Folder::with_file("c.csv", TABLE);
    let line = "pack --core a=10x10mm --die 20x10mm --count a=2 --defect-density 1 --clustering 1";
    // One of two cores is enough: twice the yield of one, less that of both.
    assert!(is_near(&folder.answer(&format!("{line} --spare a=1"))["metrics"]["yield"], 2.0 / 2.0 - 1.0 / 3.0));
    folder.refuses(&format!("{line} --spare a=2"), "every `a` would be spare");
    let line =
        format!("explore --cores c.csv --only big --die 6x4mm {PROCESS} --spare big=1 --maximize perf --limit perf=20");
    let best = folder.answer(&line)["mixes"][0].take();
    assert_eq!([&best["counts"]["big"], &best["figures"]["perf"]], [&json!(3), &json!(20.0)]);
    assert!(number(&best["yield"]) > 0.98);
}

#[test]
fn the_reticle_binds_a_chosen_die_and_a_stated_one_binds_any() {
    let folder = Folder::new();
    folder.run(0, "pack --core a=5x5mm --die 30x30mm --wafer 300mm").says("larger than the reticle");
    assert_eq!(folder.run(0, "pack --core a=5x5mm --die 33x26mm --wafer 300mm").err, "");
    assert_eq!(folder.failure("pack --core a=5x5mm --die 30x30mm --reticle 26x33mm"), "impossible");
    assert_eq!(folder.failure("pack --core a=5x5mm --die 30x30mm --wafer 40mm"), "impossible");
    // Eighteen fill 20 x 36 mm, or 30 x 24.
    let die = folder.answer("pack --core a=10x4mm --rotate none --count a=18 --wafer 300mm")["die"].take();
    assert_eq!([&die["width"], &die["height"]], [30_000_000, 24_000_000]);
    assert_eq!(folder.failure("pack --core a=10x4mm --count a=22 --wafer 300mm"), "impossible");
    folder.run(0, "pack --core a=10x4mm --count a=22 --wafer 300mm --reticle 40x33mm");
}

#[test]
fn pack_takes_the_price_as_an_objective_or_a_limit() {
    let folder = Folder::new();
    let line = format!("pack --core a=2.9x2.9mm --count a=36 --aspect 0.1..10 {PROCESS}");
    let cheapest = folder.answer(&format!("{line} --minimize die_cost"))["metrics"].take();
    let given = |die: &str| {
        number(&folder.answer(&format!("pack --core a=2.9x2.9mm --die {die}mm {PROCESS}"))["metrics"]["die_cost"])
    };
    assert!(
        is_near(&cheapest["die_cost"], given("17.4x17.4").min(given("26.1x11.6")))
            && given("17.4x17.4") != given("26.1x11.6")
    );
    folder.run(0, &format!("{line} --limit die_area=303mm2 --limit yield>=55%"));
    assert_eq!(folder.failure(&format!("{line} --limit die_cost=20")), "impossible");
    folder.run(1, &format!("pack --core a=1x1mm --die 20x20mm {PROCESS} --limit yield>=0.9")).says("the yield is 0.49");
    for (flags, cause) in [
        ("--limit yield=0.9", "'yield>=0.9'"),
        ("--limit yield>=90", "at most 1"),
        ("--maximize die_cost", "use --minimize"),
        ("--minimize cost", "die_cost"),
        ("--minimize die_cost --maximize yield", "only one objective"),
        ("--edge-exclusion 150mm", "nothing of the wafer"),
    ] {
        folder.refuses(&format!("{line} {flags}"), cause);
    }
    folder.refuses("pack --core a=1x1 --die 9x9 --wafer 300", "microns");
    folder.refuses("pack --core a=1x1 --die 9x9 --scribe 80", "--scribe needs --wafer");
}

#[test]
fn a_family_prices_each_product() {
    let folder = Folder::with_file("f.csv", "product,a,volume\nlow,4,10\nhigh,16,1\n");
    let line = format!("family f.csv --core a=4x4mm --effort quick {PROCESS}");
    let metrics = folder.answer(&format!("{line} --minimize die_cost"))["metrics"].take();
    let alone = |product: &Value| {
        let die = format!("{}x{}", product["width"], product["height"]);
        folder.answer(&format!("pack --core a=4x4mm --die {die} {PROCESS}"))["metrics"]["die_cost"].take()
    };
    let costs = Vec::from_iter(items(&metrics["products"]).map(alone));
    assert_eq!(column(&metrics["products"], "die_cost"), json!(costs));
    assert!(is_near(&metrics["die_cost"], 10.0 * number(&costs[0]) + number(&costs[1])));
    let refusal = folder.run(1, &format!("{line} --limit die_cost=30 --json")).json();
    assert_eq!([&refusal["status"], &refusal["product"]], ["impossible", "high"]);
    let spared = folder.answer(&format!("{line} --spare a=1"))["metrics"].take();
    assert!(number(&spared["die_cost"]) < 0.9 * number(&metrics["die_cost"]));
    folder.refuses(&format!("{line} --spare a=4"), "every `a` of the product `low`");
}

#[test]
fn with_no_die_each_point_of_the_front_has_its_own() {
    let folder = Folder::with_file("c.csv", TABLE);
    let front = folder.answer(
        "explore --cores c.csv --maximize perf --minimize die_area --limit perf=30 -o p.jsonl -o t.csv -o r.html",
    );
    let mixes = &front["mixes"];
    let points = Vec::from_iter(items(mixes).map(|mix| [number(&mix["figures"]["perf"]), number(&mix["die_area"])]));
    assert!(
        points.is_sorted_by(|a, b| a[0] > b[0] && a[1] > b[1]) && front["metrics"]["sampled"] == false,
        "{points:?}"
    );
    for point in [[30.0, 18.0], [20.0, 12.0], [10.0, 6.0], [4.0, 3.0], [2.0, 1.5]] {
        assert!(points.contains(&point), "{point:?} is not in {points:?}");
    }
    folder.run(0, "check p.jsonl").prints(&format!("{} plans", points.len()));
    for (mix, plan) in items(mixes).zip(folder.text("p.jsonl").lines()) {
        let plan: Value = serde_json::from_str(plan).unwrap();
        assert!(
            plan["metrics"]["counts"] == mix["counts"]
                && is_near(&plan["die"]["width"], 1e3 * number(&mix["die_width"]))
        );
        assert!(number(&mix["objective_bound"]) >= number(&mix["figures"]["perf"]));
    }
    assert!(
        folder.text("t.csv").starts_with("big,small,die_width,die_height,die_area,utilization,perf,objective_bound")
    );
}

#[test]
fn with_no_die_one_objective_needs_a_limit_on_the_other() {
    let folder = Folder::with_file("c.csv", TABLE);
    let best = |flags: &str| folder.answer(&format!("explore --cores c.csv --top 1 {flags}"))["mixes"][0].take();
    assert_eq!(best("--maximize perf --limit die_area=24")["counts"], json!({"big": 4, "small": 0}));
    let cheapest = best(&format!("--minimize die_cost --limit perf>=39 {PROCESS}"));
    assert_eq!([&cheapest["counts"]["big"], &cheapest["die_area"]], [&json!(4), &json!(24.0)]);
    assert_eq!(folder.failure("explore --cores c.csv --maximize perf --limit die_area=1"), "impossible");
    folder.refuses("explore --cores c.csv --maximize perf", "without end");
    folder.refuses("explore --cores c.csv --die 9x9mm --maximize perf --minimize die_area", "the die is given");
    // A column of the table keeps its meaning.
    folder.write("c.csv", "name,width,height,yield\na,1,1,3\n");
    assert_eq!(best("--die 2x1 --maximize yield")["figures"]["yield"], 6.0);
}
