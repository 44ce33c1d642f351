//! Compares the regions with brute force, and runs whole searches through the legality checks.

use itertools::Itertools;
use marquetry_base::{Aspect, Effort, Point, Rect, Rng, Sides, Size, Units};

use super::bound::least_area;
use super::problem::Problem;
use super::scan::{Cutlines, RegionSpec, Scan};
use super::shrink::shrink;
use super::solve::solve;
use crate::family::check::check_family;
use crate::family::model::{Answer, Block, Connection, Family, Method, NoSolution, Options, Product, Soft};
use crate::family::write::CheckedFamily;
use crate::model::{Core, Library, Pricing, Rules, Turning, check};

fn between(rng: &mut Rng, least: i64, most: i64) -> i64 {
    least + rng.below((most - least + 1) as usize) as i64
}

fn random_size(rng: &mut Rng, least: i64, most: i64) -> Size {
    Size::new(between(rng, least, most), between(rng, least, most))
}

/// Hard blocks that may turn, with no rules or limits. The first product has some of every block.
fn bind_to_edge(family: &mut Family, edges: &[Option<i64>]) {
    family.library = family.library.map(|at, core| Core { edge: edges.get(at).copied().flatten(), ..core.clone() });
}

fn plain_family(rng: &mut Rng, least_side: i64, most_side: i64, most: usize) -> Family {
    let core = |at: usize| Core::new(format!("b{at}"), random_size(rng, least_side, most_side));
    let cores = (0..4).map(core).collect_vec();
    let counts = cores.iter().map(|_| 1 + rng.below(most)).collect_vec();
    let product = |at: usize| {
        let mut demand = counts.iter().map(|&all| if at == 0 { all } else { rng.below(all + 1) }).collect_vec();
        demand[at] = demand[at].max(1);
        Product { name: format!("p{at}"), demand, weight: 1.0, aspect: None, max_die: None }
    };
    Family {
        products: (0..4).map(product).collect(),
        blocks: vec![Block { soft: None, turning: Turning::Mixed }; cores.len()],
        library: Library::new(Units::NANOMETRES, 1, cores).unwrap(),
        rules: Rules { contiguous: false, ..Rules::default() },
        connections: Vec::new(),
        max_die: None,
    }
}

/// Random boxes, which may overlap: the scan does not mind. In so small a `field`, many share a cutline.
fn scattered(problem: &Problem<'_>, field: i64, rng: &mut Rng) -> Cutlines {
    let place =
        |&block| Rect::at(Point::new(between(rng, 0, field), between(rng, 0, field)), problem.family.core(block).size);
    Cutlines::new(problem.block_of.iter().map(place).collect())
}

fn holds(problem: &Problem<'_>, cutlines: &Cutlines, demand: &[usize], region: Rect) -> bool {
    let counts = |block: usize, rect: Rect| {
        let gaps =
            [rect.left - region.left, rect.bottom - region.bottom, region.right - rect.right, region.top - rect.top];
        let gap = gaps.into_iter().min().unwrap();
        gap >= 0 && problem.family.core(block).edge.is_none_or(|most| gap <= most)
    };
    let held =
        |block: usize| problem.ranges[block].clone().filter(|&at| counts(block, cutlines.margin_boxes[at])).count();
    demand.iter().enumerate().all(|(block, &count)| held(block) >= count)
}

/// Tries every rectangle of whole units.
fn least_by_brute_force(problem: &Problem<'_>, cutlines: &Cutlines, product: &Product) -> Option<i128> {
    let intervals = |(first, last): (i64, i64)| (first..=last).tuple_combinations();
    let mut least = None;
    let all = cutlines.all;
    for (left, right) in intervals(all.along(0)) {
        for (bottom, top) in intervals(all.along(1)) {
            let region = Rect::new(left, bottom, right, top);
            let die = product.aspect.map_or(region.size(), |aspect| aspect.around(region.size()));
            let is_better = least.is_none_or(|least| die.area() < least) && die.fits(problem.max_die_of(product));
            if is_better && holds(problem, cutlines, &product.demand, region) {
                least = Some(die.area());
            }
        }
    }
    least
}

/// Returns how many products had a region, and how many had none.
fn compare_scans(cases: u64, vary: impl Fn(&mut Family, &mut Rng)) -> [usize; 2] {
    let mut counts = [0; 2];
    for case in 0..cases {
        let rng = &mut Rng::new(case, &[]);
        let mut family = plain_family(rng, 1, 4, 5);
        vary(&mut family, rng);
        let problem = &Problem::new(&family);
        let cutlines = &scattered(problem, 3 + case as i64 % 9, rng);
        for product in &family.products {
            let least = least_by_brute_force(problem, cutlines, product);
            for hint in [None, Some(shrink(cutlines, &problem.block_of, &product.demand))] {
                let found = Scan::new(problem, cutlines, RegionSpec::of(problem, product)).smallest(hint);
                assert_eq!(found.map(|region| region.size().area()), least, "case {case}, {product:?}");
                assert!(found.is_none_or(|region| holds(problem, cutlines, &product.demand, region)));
            }
            counts[usize::from(least.is_none())] += 1;
        }
    }
    counts
}

#[test]
fn the_scan_equals_brute_force() {
    assert_eq!(compare_scans(300, |_, _| ()), [1200, 0]);
}

#[test]
fn the_scan_equals_brute_force_within_an_aspect_range_and_a_largest_die() {
    let [some, none] = compare_scans(200, |family, rng| {
        for product in &mut family.products {
            let least = 0.3 + 1.5 * rng.fraction();
            product.aspect = Aspect::new(least, least + rng.fraction()).ok().filter(|_| rng.chance(0.7));
            product.max_die = rng.chance(0.5).then(|| random_size(rng, 6, 16));
        }
    });
    assert!(some > 400 && none > 50, "{some} {none}");
}

#[test]
fn the_scan_equals_brute_force_with_blocks_for_the_edge() {
    let [some, none] = compare_scans(200, |family, rng| {
        bind_to_edge(family, &[Some(between(rng, 0, 1)), rng.chance(0.3).then_some(0)]);
    });
    assert!(some > 300 && none > 50, "{some} {none}");
}

#[test]
fn the_greedy_region_holds_the_demand_and_no_side_of_it_can_move_in() {
    let mut larger = 0;
    for case in 0..300 {
        let rng = &mut Rng::new(case, &[]);
        let family = plain_family(rng, 1, 4, 5);
        let problem = &Problem::new(&family);
        let cutlines = &scattered(problem, 12, rng);
        for product @ Product { demand, .. } in &family.products {
            let region = shrink(cutlines, &problem.block_of, demand);
            let smaller =
                [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]].map(|by| Sides::from(by).within(region));
            assert!(holds(problem, cutlines, demand, region), "case {case}");
            assert!(!smaller.into_iter().any(|less| holds(problem, cutlines, demand, less)), "case {case}");
            let exact = Scan::new(problem, cutlines, RegionSpec::of(problem, product)).smallest(None).unwrap();
            larger += usize::from(region.size().area() > exact.size().area());
        }
    }
    assert!((100..600).contains(&larger), "{larger}");
}

/// With soft blocks, halos, grids, a margin, weights, aspect ranges and connections, and with edges if asked.
fn real_family(rng: &mut Rng, has_edges: bool) -> Family {
    let mut family = plain_family(rng, 40, 200, 4);
    let grid = *rng.pick(&[1, 1, 2, 5]).unwrap();
    let core = |core: &Core| Core { halo: rng.chance(0.3).then(|| between(rng, 0, 12)), ..core.clone() };
    family.library =
        Library::new(family.library.units(), grid, family.library.cores().iter().map(core).collect()).unwrap();
    let mut sometimes = |most| if rng.chance(0.5) { between(rng, 1, most) } else { 0 };
    (family.rules.halo, family.rules.margin) = (sometimes(6), sometimes(15));
    family.rules.grid = Size::new(1 + sometimes(6), 1 + sometimes(9));
    for block in &mut family.blocks {
        let least = 0.3 + rng.fraction();
        let area = between(rng, 3_000, 30_000).into();
        let aspect = Aspect::new(least, least + 2.0 * rng.below(2) as f64).unwrap();
        block.soft = rng.chance(0.4).then_some(Soft { area, aspect });
        block.turning = *rng.pick(&[Turning::Upright, Turning::PerType, Turning::Mixed]).unwrap();
    }
    for product in &mut family.products {
        product.weight = 0.1 + 10.0 * rng.fraction();
        product.aspect = rng.chance(0.3).then(|| Aspect::new(0.8, 1.5).unwrap());
    }
    if has_edges {
        bind_to_edge(&mut family, &[Some(between(rng, 0, 1) * 10)]);
        family.connections.extend(rng.chance(0.5).then_some(Connection { from: 1, to: 2, width: 5.0 }));
    }
    family
}

fn solve_quickly(family: &Family, method: Method) -> Result<Answer, (NoSolution, bool)> {
    solve(family, &Options { method, effort: Effort::Quick, percent: 10, seed: 0 }, &()).answer()
}

#[test]
fn every_method_obeys_every_rule_and_no_bound_is_beaten() {
    for case in 0..80 {
        let method = [Method::Exact, Method::Greedy, Method::Hybrid].get(case % 8).copied().unwrap_or_default();
        let family = real_family(&mut Rng::new(case as u64, &[]), case % 8 > 4);
        let answer = solve_quickly(&family, method).unwrap_or_else(|obstacle| panic!("case {case}: {obstacle:?}"));
        assert_eq!((check(&answer.plan), check_family(&family, &answer.plan)), (vec![], None), "case {case}");
        for (cut, figures) in answer.plan.cuts.iter().zip(&answer.figures) {
            assert_eq!(check(&answer.plan.cut_out(cut)), [], "case {case}");
            assert!((figures.bound..=cut.region.size().area()).contains(&figures.alone.unwrap()), "case {case}");
        }
    }
}

#[test]
fn a_die_that_has_held_a_product_is_never_proved_too_small() {
    let mut tight = 0;
    for case in 0..40 {
        let mut family = real_family(&mut Rng::new(case, &[1]), false);
        let plan = solve_quickly(&family, Method::Best).unwrap().plan;
        family.max_die = Some(plan.die.bounds().size());
        family.products.iter_mut().zip(&plan.cuts).for_each(|(product, cut)| product.max_die = Some(cut.region.size()));
        let problem = &Problem::new(&family);
        assert_eq!(super::bound::impossible(problem), None, "case {case}");
        let is_tight = |product: &&Product| 10 * least_area(problem, product) > 8 * product.max_die.unwrap().area();
        tight += family.products.iter().filter(is_tight).count();
    }
    assert!(tight > 40, "{tight}");
}

#[test]
fn the_check_of_a_family_finds_each_fault() {
    let mut family = plain_family(&mut Rng::new(3, &[]), 40, 200, 6);
    let Answer { plan, figures, .. } = solve_quickly(&family, Method::Best).unwrap();
    let fault = |change: &dyn Fn(&mut Family)| {
        let mut changed = family.clone();
        change(&mut changed);
        let answer = Answer { plan: plan.clone(), figures: figures.clone(), partial: false };
        CheckedFamily::new(&changed, answer, &Pricing::default()).err().unwrap().to_string()
    };
    let soft = Some(Soft { area: 50_000, aspect: Aspect::default() });
    assert!(fault(&|family| family.max_die = Some(Size::new(50, 50))).contains("master floorplan is larger"));
    assert!(fault(&|family| family.products[1].max_die = Some(Size::new(9, 9))).contains("`p1` is larger"));
    assert!(fault(&|family| family.products[2].aspect = Aspect::new(90.0, 99.0).ok()).contains("`p2` is outside"));
    assert!(fault(&|family| family.products[3].demand[0] += 1).contains("`p3` does not have the blocks"));
    assert!(fault(&|family| family.blocks[1].soft = soft).contains("`b1` has a shape"));
    let bound = plan.with_cores(|core| Core { edge: Some(0), ..core.clone() });
    assert!(crate::model::check(&bound)[0].message.contains("not on the edge of the product"));
    family.products.pop();
    assert!(check_family(&family, &plan).unwrap().contains("not every product"));
}
