//! What the default method promises, and the onion heuristic.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use marquetry::floorplan::{Core, Library, Plan};
use marquetry::geometry::{Outline, Rect, Size, Units};
use marquetry::pack::{
    Demand, Error, Figure, Method, Options, Outcome, Scope, Status, Turning, explore, nearby, solve,
};
use marquetry::{Effort, Progress};

use crate::support::{Case, library, on_threads, options, quick, rules};

/// An empty rectangular die, with no halos and each core in one piece.
fn plain(cores: Library, die: Size, turning: Turning) -> Case {
    let turning = vec![turning; cores.cores().len()];
    Case { floor: Plan::new(Arc::new(cores), Rect::from(die).into(), rules(0, true)), turning }
}

#[track_caller]
fn packed(case: &Case, demand: &Demand, options: &Options) -> (Plan, Vec<u32>) {
    let outcome = solve(&case.problem(), demand, options, &()).unwrap();
    let Outcome::Placed(packing) = outcome else { panic!("{outcome:?} {demand:?} {case:?}") };
    let counts = case.verify(&packing.plan);
    (packing.plan, counts)
}

#[test]
fn tables_are_legal_monotone_and_never_below_the_papers_methods() {
    let mut rows = 0;
    let mut gains = 0;
    let mut compared = 0;
    for seed in 0..60 {
        let types = 2 + seed as usize % 5;
        let case = Case::random(seed, 60, types, if seed % 3 == 0 { 0.0 } else { 0.35 });
        let problem = case.problem();
        let most = if types > 4 { 2 } else { 9 };
        let scope = (0..case.fill()).fold(Scope::new(case.fill()), |scope, core| scope.with_counts(core, 0..=most));
        let exploration = explore(&problem, &scope, &quick(), &()).unwrap();
        let best = case.placed(&exploration);
        for (mix, fill) in &best {
            for core in (0..mix.len()).filter(|&core| mix[core] > 0) {
                let fewer = [&mix[..core], &[mix[core] - 1], &mix[core + 1..]].concat();
                assert!(best.get(&fewer) >= Some(fill), "{case:?} {mix:?}");
            }
        }
        for method in [Method::Corner, Method::Onion] {
            match explore(&problem, &scope, &options(method, Effort::Quick), &()) {
                Ok(other) => {
                    for (mix, fill) in case.placed(&other) {
                        assert!(best.get(&mix) >= Some(&fill), "{case:?} {method:?} {mix:?}");
                        compared += 1;
                        gains += usize::from(best[&mix] > fill);
                    }
                }
                Err(Error::Corners(cores)) => assert!(cores > 4 && method == Method::Corner),
                Err(error) => assert!(matches!(error, Error::NoRows(..)), "{error}"),
            }
        }
        rows += best.len();
    }
    assert!(rows > 2_000 && compared > 1_000 && gains * 2 > compared, "{rows} {compared} {gains}");
}

#[test]
fn one_mix_is_legal_and_never_below_the_papers_methods() {
    for seed in 100..160 {
        let case = Case::random(seed, 200, 2 + seed as usize % 6, 0.25);
        let problem = case.problem();
        let wanted = [vec![1; case.fill()], vec![0]].concat();
        let demand = Demand::new(wanted).filled_with(case.fill());
        let fill = |method| match solve(&problem, &demand, &options(method, Effort::Quick), &()) {
            Ok(Outcome::Placed(packing)) => case.verify(&packing.plan).last().copied(),
            _ => None,
        };
        assert!(fill(Method::Best) >= fill(Method::Corner).max(fill(Method::Onion)), "{case:?}");
    }
}

#[test]
fn one_thread_and_three_give_the_same_plans() {
    for case in (200..208).map(|seed| Case::random(seed, 70, 3, 0.3)) {
        let problem = case.problem();
        let mut options = quick();
        options.seed = 9;
        let run = || {
            let exploration = explore(&problem, &Scope::new(2), &options, &()).unwrap();
            let one = solve(&problem, &Demand::new(vec![1, 1, 0]).filled_with(2), &options, &());
            format!("{:?} {one:?}", exploration.mixes())
        };
        assert!(on_threads(1, run) == on_threads(3, run), "{case:?}");
    }
}

#[test]
fn the_onion_packs_nine_cores_in_three_rings() {
    let sizes: Vec<_> = (0..9).map(|core| Size::new(40 - 4 * core, 31 - 3 * core)).collect();
    let case = plain(library(&sizes, 1), Size::new(300, 300), Turning::Upright);
    let demand = Demand::new(vec![4; 9]).filled_with(8);
    let (plan, counts) = packed(&case, &demand, &options(Method::Onion, Effort::Normal));
    assert!(counts[..8] == [4; 8] && counts[8] > 100, "{counts:?}");
    let around =
        |core| plan.instances.iter().filter(|each| each.core == core).map(|each| each.rect).reduce(Rect::union);
    let [a, b, c, d] = [0, 1, 2, 3].map(|core| around(core).unwrap());
    assert_eq!([a.right, a.bottom, b.right, b.top, c.left, c.top, d.left, d.bottom], [300, 0, 300, 300, 0, 300, 0, 0]);
    // The later cores lie in a rectangle that the first four leave free.
    let inner = (4..9).filter_map(around).reduce(Rect::union).unwrap();
    assert!(plan.instances.iter().all(|each| each.core >= 4 || !each.rect.overlaps(inner)));
}

#[test]
fn mixed_rotation_lets_the_corner_heuristic_fill_a_width_that_neither_turn_does() {
    let fill = |turning| {
        let case = plain(library(&[Size::new(4, 3)], 1), Size::new(7, 12), turning);
        packed(&case, &Demand::new(vec![0]).filled_with(0), &options(Method::Corner, Effort::Normal)).1[0]
    };
    assert_eq!((fill(Turning::PerType), fill(Turning::Mixed)), (6, 7));
}

#[test]
fn small_cores_sit_in_notches_and_ls_interlock() {
    let l_shaped = |size: Size, arms: [Rect; 2]| {
        let mut core = Core::new("l", size);
        core.outline = Outline::union(&arms).ok();
        Library::new(Units::NANOMETRES, 1, vec![core, Core::new("small", Size::new(2, 2))]).unwrap()
    };
    let cores = l_shaped(Size::new(6, 6), [Rect::new(0, 0, 6, 2), Rect::new(0, 0, 2, 6)]);
    let case = plain(cores, Size::new(6, 6), Turning::Upright);
    assert_eq!(packed(&case, &Demand::new(vec![1, 0]).filled_with(1), &quick()).1, [1, 4]);
    let cores = l_shaped(Size::new(6, 6), [Rect::new(0, 0, 6, 3), Rect::new(0, 0, 3, 6)]);
    let case = plain(cores, Size::new(18, 12), Turning::Upright);
    assert_eq!(packed(&case, &Demand::new(vec![0, 0]).filled_with(0), &Options::default()).1, [8, 0]);
}

#[test]
fn with_room_to_spare_each_core_is_one_near_square_array() {
    let sizes: Vec<_> = (0..6).map(|core| Size::new(20 + core, 26 - core)).collect();
    let case = plain(library(&sizes, 1), Size::new(400, 400), Turning::Mixed);
    let (plan, _) = packed(&case, &Demand::new(vec![16; 6]), &Options::default());
    for (core, size) in sizes.iter().enumerate() {
        let own = plan.instances.iter().filter(|each| each.core == core).map(|each| each.rect);
        let around = own.reduce(Rect::union).unwrap().size();
        assert!(around.area() == 16 * size.area() && around.width.max(around.height) <= 4 * 26, "{core}: {around:?}");
    }
}

#[test]
fn thousands_of_instances_of_twenty_cores_fill_nine_tenths_of_a_die() {
    let sizes: Vec<_> = (0..20).map(|core| Size::new(100 + core * 137 % 500, 100 + core * 311 % 500)).collect();
    let side = (sizes.iter().map(|size| 100.0 * size.area() as f64).sum::<f64>() / 0.9).sqrt() as i64;
    let case = plain(library(&sizes, 1), Size::new(side, side), Turning::Mixed);
    assert_eq!(packed(&case, &Demand::new(vec![100; 20]), &quick()).1, [100; 20]);
}

#[test]
fn counts_and_limits_narrow_a_table() {
    for case in (300..312).map(|seed| Case::random(seed, 60, 3, 0.2)) {
        let problem = case.problem();
        let power = Figure(vec![7, 5, 1]);
        let scope = Scope::new(2).with_counts(0, 1..=2).with_counts(2, 2..=9).with_limit(power.clone(), 30);
        let exploration = explore(&problem, &scope.with_limit(power.negated(), -12), &quick(), &()).unwrap();
        for (mix, fill) in case.placed(&exploration) {
            let total = power.of(&[mix[0], mix[1], fill]);
            assert!(
                (1..=2).contains(&mix[0]) && (2..=9).contains(&fill) && (12..=30).contains(&total),
                "{mix:?} {fill}"
            );
        }
        assert!(exploration.mixes().len() <= 8);
    }
    let case = plain(library(&[Size::new(3, 3), Size::new(2, 2)], 1), Size::new(12, 6), Turning::Mixed);
    let mut demand = Demand::new(vec![1, 2]);
    demand.most = vec![4, 6];
    assert_eq!(packed(&case, &demand, &quick()).1, [4, 6]);
    demand.most = vec![0, 6];
    let refused = Error::Counts { core: "c0".into(), least: 1, most: 0 };
    assert_eq!(solve(&case.problem(), &demand, &quick(), &()).unwrap_err(), refused);
}

#[test]
fn any_row_of_a_table_can_be_packed_again_from_its_plan() {
    struct Stopped;
    impl Progress for Stopped {
        fn is_cancelled(&self) -> bool {
            true
        }
    }
    for case in (400..412).map(|seed| Case::random(seed, 60, 3, 0.3)) {
        let problem = case.problem();
        let exploration = explore(&problem, &Scope::new(2), &quick(), &()).unwrap();
        for mix in exploration.mixes().iter().filter(|mix| mix.status() == Status::Placed) {
            let mut demand = Demand::new(mix.counts().to_vec());
            demand.start = exploration.plan(mix);
            let Ok(Outcome::Placed(packing)) = solve(&problem, &demand, &quick(), &Stopped) else { panic!("{case:?}") };
            assert_eq!(case.verify(&packing.plan), mix.counts());
        }
    }
}

#[test]
fn a_nearby_mix_is_placed_again() {
    for case in (500..512).map(|seed| Case::random(seed, 60, 3, 0.2)) {
        let counts = nearby(&case.problem(), &Demand::new(vec![40; 3]), &quick(), &()).unwrap();
        assert_eq!(packed(&case, &Demand::new(counts.clone()), &quick()).1, counts);
    }
}

#[test]
fn a_search_that_is_stopped_at_any_point_gives_legal_plans_and_says_so() {
    struct After(AtomicU64);
    impl Progress for After {
        fn is_cancelled(&self) -> bool {
            self.0.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(1)).is_err()
        }
    }
    let case = Case::random(3, 300, 4, 0.0);
    let mut placed = Vec::new();
    let problem = case.problem();
    for asked in [0, 30, 3_000] {
        let exploration =
            on_threads(1, || explore(&problem, &Scope::new(3), &Options::default(), &After(asked.into())));
        let exploration = exploration.unwrap();
        assert!(exploration.is_partial() && !exploration.is_exhaustive());
        placed.push(case.placed(&exploration).len());
    }
    assert!(placed.is_sorted() && placed[0] < placed[2], "{placed:?}");
}
