//! The corner heuristic against the plain enumeration of its placements.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use marquetry::floorplan::check;
use marquetry::geometry::{Orient, Size};
use marquetry::pack::{
    Demand, Error, Method, Mix, Options, Order, Outcome, Problem, Scope, Status, Turning, explore, nearby, solve,
};
use marquetry::{Effort, Progress};
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use crate::enumeration::{Case, most_fill};
use crate::support::{self, cases, library, rules};

fn corner() -> Options {
    support::options(Method::Corner, Effort::Normal)
}

fn problem(case: &Case) -> Problem {
    spaced(case, 0, 1)
}

/// The case with a halo around each core, on a manufacturing grid.
fn spaced(case: &Case, halo: i64, grid: i64) -> Problem {
    let turning = vec![if case.turns { Turning::PerType } else { Turning::Fixed(Orient::N) }; case.cores.len()];
    Problem::new(library(&case.cores, grid), case.die, &turning, rules(halo, case.contiguous)).unwrap()
}

/// Fewer types get more rows, so that each case costs about the same. A third of the dies are square.
fn random_case(seed: u64) -> Case {
    let mut random = Pcg64::seed_from_u64(seed);
    let types = 1 + seed as usize % 4;
    let width = random.random_range(24..36);
    let die = Size::new(width, if seed.is_multiple_of(3) { width } else { random.random_range(24..36) });
    let least = [3, 3, 5, 7][types - 1];
    let mut size = |least, most| Size::new(random.random_range(least..most), random.random_range(least..most));
    let mut cores: Vec<_> = (1..types).map(|_| size(least, 2 * least + 1)).collect();
    cores.push(size(2, if seed.is_multiple_of(5) { 30 } else { 8 }));
    Case { die, cores, turns: random.random_bool(0.4), contiguous: random.random_bool(0.7) }
}

fn counts(mix: &Mix, cores: usize) -> Vec<u32> {
    (0..cores).map(|core| mix.count(core)).collect()
}

/// The placed mixes, each of which has a legal plan with just its counts.
fn placed(problem: &Problem, options: &Options) -> BTreeMap<Vec<u32>, u32> {
    let fill = problem.library().cores().len() - 1;
    let exploration = explore(problem, &Scope::new(fill), options, &()).unwrap();
    assert!(exploration.is_exhaustive());
    let mixes = exploration.mixes().iter().filter(|mix| mix.status() == Status::Placed);
    let row = |mix: &Mix| {
        let plan = exploration.plan(mix).unwrap();
        assert_eq!(check(&plan), [], "{problem:?}");
        assert!(plan.counts().into_iter().map(|count| count as u32).eq(counts(mix, fill + 1)), "{problem:?}");
        assert!(u64::from(mix.count(fill)) <= mix.fill_bound().unwrap(), "{problem:?}");
        (counts(mix, fill), mix.count(fill))
    };
    mixes.map(row).collect()
}

#[test]
fn exploring_finds_what_enumeration_finds() {
    for case in (0..cases(100)).map(random_case) {
        assert_eq!(placed(&problem(&case), &corner()), most_fill(&case), "{case:?}");
    }
}

#[test]
fn the_papers_smallest_die_agrees_with_enumeration() {
    let cores = vec![Size::new(500, 380), Size::new(583, 469), Size::new(449, 394), Size::new(210, 181)];
    let case = Case { die: Size::new(1600, 1600), cores, turns: false, contiguous: true };
    assert_eq!(placed(&problem(&case), &corner()), most_fill(&case));
}

#[test]
fn a_halo_packs_like_larger_cores_on_a_larger_die() {
    for case in (200..240).map(random_case) {
        let grown = |size: &Size| Size::new(size.width + 2, size.height + 2);
        let larger = Case { die: grown(&case.die), cores: case.cores.iter().map(grown).collect(), ..case.clone() };
        assert_eq!(placed(&spaced(&case, 1, 1), &corner()), most_fill(&larger), "{case:?}");
    }
}

#[test]
fn sizes_off_the_grid_still_give_legal_plans() {
    let mixes =
        (300..380).map(|seed| placed(&spaced(&random_case(seed), seed as i64 % 3, 2 + seed as i64 % 5), &corner()));
    assert!(mixes.map(|placed| placed.len()).sum::<usize>() > 1000);
}

#[test]
fn the_best_order_is_never_beaten_by_the_papers() {
    let mut beats = 0;
    for case in (400..440).map(random_case) {
        let problem = problem(&case);
        let best = placed(&problem, &corner());
        for order in [Order::CoreArea, Order::TotalArea, Order::Random] {
            let mut options = corner();
            options.order = order;
            for (mix, fill) in placed(&problem, &options) {
                assert!(best[&mix] >= fill, "{case:?} {order:?} {mix:?}");
                beats += usize::from(best[&mix] > fill);
            }
        }
    }
    assert!(beats > 0);
}

#[test]
fn one_mix_is_solved_as_well_as_it_is_explored() {
    for case in (500..540).map(random_case) {
        let problem = problem(&case);
        let fill = case.cores.len() - 1;
        for mix in explore(&problem, &Scope::new(fill), &corner(), &()).unwrap().mixes().iter().step_by(3) {
            let solve = |demand: &Demand| solve(&problem, demand, &corner(), &()).unwrap();
            let with_fill = |count: u32| Demand::new([counts(mix, fill), vec![count]].concat());
            match (solve(&with_fill(0).filled_with(fill)), mix.status()) {
                (Outcome::Placed(packing), Status::Placed) => {
                    assert_eq!((check(&packing.plan), packing.fill_bound), (vec![], mix.fill_bound()), "{case:?}");
                    assert_eq!(packing.plan.counts()[fill], mix.count(fill) as usize, "{case:?} {mix:?}");
                }
                // The table has a row for the empty die, which is no solution of one mix.
                (Outcome::Impossible(_) | Outcome::Unknown(_), Status::Placed)
                    if mix.counts().iter().all(|&count| count == 0) =>
                {
                    continue;
                }
                (Outcome::Impossible(_), Status::Impossible)
                | (Outcome::Unknown(marquetry::pack::Obstacle { exhaustive: true, .. }), Status::Unknown) => continue,
                (outcome, status) => panic!("{case:?} {mix:?}: {outcome:?}, but {status:?}"),
            }
            // With no fill, exactly the counts are placed, also when there is room for more.
            for demand in [mix.count(fill), mix.count(fill) * 2 / 3].map(with_fill) {
                let Outcome::Placed(packing) = solve(&demand) else { panic!("{case:?} {demand:?}") };
                assert_eq!(check(&packing.plan), [], "{case:?} {demand:?}");
                assert!(packing.plan.counts().into_iter().map(|count| count as u32).eq(demand.counts));
            }
        }
    }
}

#[test]
fn non_dominated_means_that_no_other_mix_has_as_many_of_everything() {
    for case in (600..640).map(random_case) {
        let problem = problem(&case);
        let cores = case.cores.len();
        let exploration = explore(&problem, &Scope::new(cores - 1), &corner(), &()).unwrap();
        let placed: Vec<_> = exploration.mixes().iter().filter(|mix| mix.status() == Status::Placed).collect();
        for mix in exploration.mixes() {
            let at_least = placed.iter().filter(|other| (0..cores).all(|core| other.count(core) >= mix.count(core)));
            assert_eq!(mix.is_non_dominated(), mix.status() == Status::Placed && at_least.count() == 1, "{case:?}");
        }
    }
}

#[test]
fn a_nearby_mix_fits_and_asks_for_no_more() {
    for case in (700..740).map(random_case) {
        let problem = problem(&case);
        let options = corner();
        let wanted: Vec<_> = case.cores.iter().map(|size| (case.die.area() / size.area()) as u32 + 1).collect();
        let Some(counts) = nearby(&problem, &Demand::new(wanted.clone()), &options, &()) else {
            assert!(case.cores.iter().all(|size| !size.fits(case.die)), "{case:?}");
            continue;
        };
        assert!(counts.iter().zip(&wanted).all(|(count, wanted)| count <= wanted));
        assert!(matches!(solve(&problem, &Demand::new(counts), &options, &()), Ok(Outcome::Placed(_))), "{case:?}");
    }
}

#[test]
fn counts_too_large_for_the_sweep_are_placed_as_arrays() {
    let cores = vec![Size::new(42, 36), Size::new(51, 29), Size::new(24, 19), Size::new(13, 10)];
    let case = Case { die: Size::new(3000, 3000), cores, turns: false, contiguous: true };
    let demand = Demand::new(vec![1000, 1001, 3002, 0]).filled_with(3);
    let Ok(Outcome::Placed(packing)) = solve(&problem(&case), &demand, &corner(), &()) else { panic!() };
    let counts = packing.plan.counts();
    assert_eq!((check(&packing.plan), &counts[..3], packing.exhaustive), (vec![], &[1000, 1001, 3002][..], false));
    assert!(counts[3] as u64 * 100 > packing.fill_bound.unwrap() * 98, "{counts:?} {:?}", packing.fill_bound);
}

#[test]
fn a_cancelled_search_keeps_what_it_has_and_says_so() {
    struct AfterOneStep(AtomicU64);
    impl Progress for AfterOneStep {
        fn advance(&self, steps: u64) {
            self.0.fetch_add(steps, Relaxed);
        }

        fn is_cancelled(&self) -> bool {
            self.0.load(Relaxed) > 0
        }
    }
    let problem = problem(&Case { turns: true, ..random_case(7) });

    let exploration =
        support::on_threads(1, || explore(&problem, &Scope::new(3), &corner(), &AfterOneStep(0.into()))).unwrap();
    let plans: Vec<_> = exploration.mixes().iter().filter_map(|mix| exploration.plan(mix)).collect();
    assert!(!exploration.is_exhaustive() && !plans.is_empty());
    assert!(plans.iter().all(|plan| check(plan).is_empty()));
}

#[test]
fn questions_that_cannot_be_asked_are_errors() {
    let unit = Size::new(1, 1);
    let die = Size::new(2_000, 2_000);
    let new = |cores: &[Size], die, halo| {
        Problem::new(library(cores, 1), die, &vec![Turning::Mixed; cores.len()], rules(halo, true))
    };
    assert_eq!(new(&[], die, 0).unwrap_err(), Error::CoreCount(0));
    let five = new(&[unit; 5], die, 0).unwrap();
    assert_eq!(solve(&five, &Demand::new(vec![1; 5]), &corner(), &()).unwrap_err(), Error::Corners(5));
    assert_eq!(new(&[unit], Size::new(0, 5), 0).unwrap_err(), Error::Die);
    assert_eq!(new(&[unit], die, i64::MAX).unwrap_err(), Error::Die);
    let problem = new(&[unit], die, 0).unwrap();
    let options = corner();
    assert_eq!(explore(&problem, &Scope::new(1), &options, &()).unwrap_err(), Error::Mismatch);
    assert_eq!(explore(&problem, &Scope::new(0), &options, &()).unwrap_err(), Error::TooManyInstances(4_000_000));
    assert_eq!(solve(&problem, &Demand::new(vec![1, 1]), &options, &()).unwrap_err(), Error::Mismatch);
    let problem = new(&[Size::new(40, 40); 3], die, 0).unwrap();
    // Two counts that add up to at most 2,500 make 3,128,751 mixes.
    let refusal = explore(&problem, &Scope::new(0), &options, &()).unwrap_err();
    assert!(matches!(refusal, Error::TooManyMixes(3_000_000..3_300_000)), "{refusal}");
}
