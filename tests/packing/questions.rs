//! The best mixes and the smallest die, against every packing of tiny dies.

use std::collections::BTreeSet;

use marquetry::Effort;
use marquetry::geometry::{Aspect, Rect, Size};
use marquetry::pack::{Demand, Figure, Method, Objectives, Scope, optimize, smallest_die};

use crate::exact::packings;
use crate::support::{Case, on_threads, options, quick};

fn figure(seed: u64, least: i64) -> Figure {
    Figure((0..).zip([17, 29, 5]).map(|(at, spread)| least + (seed as i64 * 7 + at * 11) % spread).collect())
}

#[test]
fn the_best_mix_is_bounded_and_nearly_always_proved() {
    let mut proved = 0;
    for seed in 0..60 {
        let case = Case::tiny(seed, 0.15);
        let gain = figure(seed, -2);
        let cost = figure(seed + 3, 1);
        let within = packings(&case).into_iter().filter(|counts| cost.of(counts) <= 60 && counts[1] <= 2);
        let truth = within.filter(|counts| counts.iter().any(|&count| count > 0)).map(|counts| gain.of(&counts)).max();
        let problem = case.problem();
        let scope = Scope::new(2).with_limit(cost.clone(), 60).with_counts(1, 0..=2);
        let best =
            optimize(&problem, &scope, &Objectives::Best { figure: gain.clone(), top: 3 }, &quick(), &()).unwrap();
        let values: Vec<_> = best.mixes().iter().map(|mix| gain.of(mix.counts())).collect();
        assert!(case.placed(&best).len() == values.len() && values.len() <= 3 && values.iter().rev().is_sorted());
        assert!(best.mixes().iter().all(|mix| cost.of(mix.counts()) <= 60 && mix.count(1) <= 2), "{case:?}");
        assert!(best.mixes().first().is_none_or(|mix| mix.objective_bound() >= truth), "{case:?}");
        assert!(!best.is_exhaustive() || values.first().copied() == truth, "{case:?} {values:?} {truth:?}");
        proved += usize::from(best.is_exhaustive());
    }
    assert!(proved >= 45, "{proved}");
}

#[test]
fn a_front_that_is_called_complete_is() {
    let mut proved = 0;
    for seed in 100..140 {
        let case = Case::tiny(seed, 0.1);
        let figures = [figure(seed, 1), figure(seed + 5, 1).negated()];
        let values = |counts: &[u32]| (figures[0].of(counts), figures[1].of(counts));
        let all: BTreeSet<_> =
            packings(&case).iter().map(|counts| values(counts)).filter(|&both| both != (0, 0)).collect();
        let is_beaten =
            |own: (i128, i128)| all.iter().any(|&other| other != own && other.0 >= own.0 && other.1 >= own.1);
        let problem = case.problem();
        let front = optimize(&problem, &Scope::new(2), &Objectives::Front(figures.clone()), &quick(), &()).unwrap();
        for mix in front.mixes() {
            assert_eq!(case.verify(&front.plan(mix).unwrap()), mix.counts());
            let as_good = all.iter().filter(|other| other.1 >= values(mix.counts()).1).map(|other| other.0);
            assert!(mix.objective_bound() >= as_good.max(), "{case:?} {mix:?}");
        }
        let found: Vec<_> = front.mixes().iter().map(|mix| values(mix.counts())).collect();
        assert!(found.is_sorted_by(|a, b| a.0 > b.0 && a.1 < b.1), "{found:?}");
        assert!(!front.is_exhaustive() || all.iter().rev().filter(|&&own| !is_beaten(own)).eq(&found), "{case:?}");
        proved += usize::from(front.is_exhaustive());
    }
    assert!(proved >= 25, "{proved}");
}

#[test]
fn no_die_below_the_bound_holds_the_counts() {
    let mut proved = 0;
    let aspect = Aspect::new(0.6, 1.5).unwrap();
    for seed in 200..240 {
        let mut case = Case::tiny(seed, 0.15);
        let counts = vec![1, 1, 2];
        case.floor.keep_outs.clear();
        case.floor.instances.clear();
        let cores = case.floor.library.cores()[..3].to_vec();
        let library =
            marquetry::floorplan::Library::new(case.floor.library.units(), case.floor.library.grid(), cores).unwrap();
        let asked = (&Demand::new(counts.clone()), aspect);
        let smallest = smallest_die(library, &case.turning, case.floor.rules, asked, &quick(), &()).unwrap().unwrap();
        let die = smallest.packing.plan.die.bounds().size();
        assert_eq!(case.verify(&smallest.packing.plan), counts);
        assert!(
            smallest.area_bound <= die.area()
                && 5 * (die.width + 1) >= 3 * die.height
                && 2 * die.width <= 3 * (die.height + 1)
        );
        // The tallest die of each width that is in the range and below the bound.
        for width in 1..=9 {
            let height = ((smallest.area_bound as i64 - 1) / width).min(width * 5 / 3).min(9);
            case.floor.die = Rect::from(Size::new(width, height)).into();
            assert!(3 * height < 2 * width || !packings(&case).contains(&counts), "{case:?} {smallest:?}");
        }
        proved += usize::from(smallest.area_bound == die.area());
    }
    assert!(proved >= 15, "{proved}");
}

#[test]
fn every_method_answers_them_alike_on_any_number_of_threads() {
    let mut case = Case::random(7, 90, 3, 0.0);
    case.turning.push(case.turning[0]);
    let problem = case.problem();
    let figures = [Figure(vec![9, 7, 1, 2]), Figure(vec![-5, -6, -1, -1])];
    for method in [Method::Best, Method::Onion] {
        let run = || {
            let options = options(method, Effort::Quick);
            let library = problem.library().clone();
            let front = optimize(&problem, &Scope::new(2), &Objectives::Front(figures.clone()), &options, &()).unwrap();
            let asked = (&Demand::new(vec![3, 2, 9, 1]), Aspect::default());
            let smallest =
                smallest_die(library, &case.turning, problem.rules(), asked, &options, &()).unwrap().unwrap();
            assert!(front.mixes().len() > 5 && case.verify(&smallest.packing.plan) == [3, 2, 9, 1]);
            format!("{:?} {smallest:?}", front.mixes())
        };
        assert!(on_threads(1, run) == on_threads(3, run), "{method:?}");
    }
}
