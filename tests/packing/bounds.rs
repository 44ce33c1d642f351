//! Proofs and bounds against every packing of tiny dies.

use std::collections::BTreeMap;

use marquetry::Effort;
use marquetry::geometry::Size;
use marquetry::pack::{Demand, Method, Options, Outcome, Problem, Proof, Scope, Turning, explore, solve};

use crate::exact::packings;
use crate::support::{Case, cases, library, options, quick, rules};

/// Of all rows: how many there are, how many bounds are exact, and how many fills are the most that there can be.
fn compare(seeds: std::ops::Range<u64>, real: f64, options: &Options) -> [usize; 3] {
    let mut totals = [0; 3];
    for seed in seeds {
        let case = Case::tiny(seed, real);
        let most: BTreeMap<_, _> =
            packings(&case).into_iter().map(|counts| (counts[..2].to_vec(), counts[2])).collect();
        let problem = case.problem();
        let exploration = explore(&problem, &Scope::new(2), options, &()).unwrap();
        let placed = case.placed(&exploration);
        assert!(most.keys().all(|row| exploration.mixes().iter().any(|mix| mix.counts().starts_with(row))), "{case:?}");
        for mix in exploration.mixes() {
            let row = &mix.counts()[..2];
            let truth = most.get(row).copied();
            assert!(mix.fill_bound() >= truth.map(u64::from), "{seed} {case:?} holds {row:?} with {truth:?}: {mix:?}");
            let hits = [true, mix.fill_bound() == truth.map(u64::from), placed.get(row).copied() == truth];
            totals = [0, 1, 2].map(|at| totals[at] + usize::from(hits[at]));
        }
    }
    totals
}

#[test]
fn on_plain_dies_no_bound_is_beaten_and_nearly_all_are_exact() {
    let [rows, exact, optimal] = compare(0..120, 0.0, &quick());
    assert!(rows > 2_000 && exact * 100 >= rows * 98 && optimal * 100 >= rows * 98, "{rows} {exact} {optimal}");
}

#[test]
fn on_real_dies_no_bound_is_beaten() {
    // Bounds take the parts of a rectilinear core apart, and give every core the widest halo at an edge.
    let [rows, exact, optimal] = compare(200..200 + cases(300), 0.4, &quick());
    assert!(
        rows as u64 > cases(2_000) && exact * 100 >= rows * 45 && optimal * 100 >= rows * 94,
        "{rows} {exact} {optimal}"
    );
}

#[test]
fn the_quick_bounds_of_the_papers_methods_hold_too() {
    let [rows, exact, _] = compare(600..700, 0.0, &options(Method::Corner, Effort::Quick));
    assert!(exact * 2 > rows, "{rows} {exact}");
}

#[test]
fn tight_mixes_of_the_papers_cores_are_decided() {
    let cores = library(&[Size::new(500, 380), Size::new(583, 469), Size::new(449, 394)], 1);
    let problem = Problem::new(cores, Size::new(1600, 1600), &[Turning::Mixed; 3], rules(0, false)).unwrap();
    let exploration = explore(&problem, &Scope::new(2), &Options::default(), &()).unwrap();
    let rows = exploration.mixes().iter().filter_map(|mix| mix.fill_bound().map(|bound| (mix, bound)));
    let mut searched = 0;
    let mut scaled = 0;
    for (mix, bound) in rows {
        assert!(bound <= u64::from(mix.count(2)) + 1, "{mix:?}");
        let beyond = Demand::new(vec![mix.count(0), mix.count(1), bound as u32 + 1]);
        match solve(&problem, &beyond, &Options::default(), &()).unwrap() {
            Outcome::Impossible(proof) => {
                searched += u32::from(proof == Proof::Search);
                scaled += u32::from(proof == Proof::Rows);
            }
            other => panic!("{beyond:?}: {other:?}"),
        }
    }
    assert!(searched > 0 && scaled > 10, "{searched} {scaled}");
}
