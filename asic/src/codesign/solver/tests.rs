//! The search against the plain enumeration of every mix and every schedule.

use itertools::{Itertools, iproduct};
use marquetry_base::{Effort, Rng, SearchSettings};

use super::{Goal, Solver};
use crate::codesign::check::check_design;
use crate::codesign::model::{
    Answer, Application, Assignment, Chip, CoreType, Design, Fit, KindOnCore, Problem, Task, Width,
};

type Verdicts = fn(&[u32]) -> Option<Fit>;

/// An area, and mixes that have a verdict of their own.
struct Die {
    areas: Vec<i128>,
    capacity: i128,
    refused: Verdicts,
}

impl Chip for Die {
    fn areas(&self) -> &[i128] {
        &self.areas
    }

    fn capacity(&self) -> i128 {
        self.capacity
    }

    fn place(&mut self, counts: &[u32]) -> Fit {
        (self.refused)(counts).unwrap_or(Fit::Placed)
    }
}

fn random_problem(rng: &mut Rng) -> (Problem, Die) {
    let kind = |rng: &mut Rng| {
        let slow = 0.1 + rng.fraction();
        rng.chance(0.85)
            .then(|| KindOnCore { time: 0.5 + rng.fraction(), power: vec![slow, slow * (1.0 + 4.0 * rng.fraction())] })
    };
    let core = |rng: &mut Rng| CoreType {
        name: String::new(),
        base_power: rng.below(4) as f64 / 10.0,
        frequencies: vec![1.0, 2.0],
        kinds: vec![kind(rng), kind(rng)],
        least: rng.chance(0.2).into(),
        most: 2 + rng.below(4) as u32,
        spares: rng.chance(0.2).into(),
    };
    let task = |rng: &mut Rng| Task {
        name: String::new(),
        workload: rng.below(9) as f64 + 1.0,
        max_width: 1 << rng.below(3),
        kind: rng.below(2),
    };
    let application = |rng: &mut Rng| Application {
        name: String::new(),
        weight: 1.0 + rng.below(3) as f64,
        deadline: 1.5 + rng.below(8) as f64 / 2.0,
        tasks: (0..2 + rng.below(3)).map(|_| task(rng)).collect(),
    };
    let problem = Problem {
        cores: vec![core(rng), core(rng)],
        widths: [(1, 1.0), (2, 0.9), (4, 0.8)].map(|(cores, efficiency)| Width { cores, efficiency }).into(),
        applications: (0..=usize::from(rng.chance(0.3))).map(|_| application(rng)).collect(),
    };
    (problem, Die { areas: vec![2, 3], capacity: 5 + rng.below(8) as i128, refused: |_| None })
}

/// The least energy and the least factor on the deadlines that a mix allows. The energy is infinite if it misses them.
struct Enumerated {
    counts: Vec<u32>,
    energy: f64,
    stretch: f64,
}

fn enumerate(problem: &Problem, die: &Die) -> Vec<Enumerated> {
    let mixes = problem.cores.iter().map(|core| core.least..=core.most).multi_cartesian_product();
    let of_mix = |working: Vec<u32>| {
        let mut found = Enumerated { counts: problem.with_spares(&working), energy: 0.0, stretch: 0.0 };
        let places = iproduct!(0..2, [1, 2, 4], 0..5, 0..2).map(|(core, width, first, level)| Assignment {
            core,
            first,
            width,
            level,
        });
        let places = places
            .filter(|each| each.first % each.width == 0 && each.first + each.width <= working[each.core])
            .collect_vec();
        for application in &problem.applications {
            let alone = Problem { applications: vec![application.clone()], ..problem.clone() };
            let (mut energy, mut stretch) = (f64::INFINITY, f64::INFINITY);
            let allowed =
                |task: &Task| places.iter().copied().filter(|each| each.width <= task.max_width).collect_vec();
            for schedule in application.tasks.iter().map(allowed).multi_cartesian_product() {
                let Ok(rounds) =
                    check_design(&alone, &Design { working: working.clone(), schedules: vec![schedule] }, 1e3)
                else {
                    continue;
                };
                let end =
                    rounds[0].runs.iter().map(|run| run.start + run.time).fold(0.0, f64::max) / application.deadline;
                stretch = stretch.min(end);
                if end <= 1.0 + 1e-9 {
                    energy = energy.min(rounds[0].energy - rounds[0].base_energy * (1.0 - 1e-3));
                }
            }
            found.energy += application.weight * energy;
            found.stretch = found.stretch.max(stretch);
        }
        found
    };
    mixes.filter(|working| die.area_of(&problem.with_spares(working)) <= die.capacity).map(of_mix).collect()
}

fn least(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(f64::INFINITY, f64::min)
}

fn energy_of(problem: &Problem, answer: &Answer) -> f64 {
    let rounds = check_design(problem, &answer.design, answer.stretch).unwrap();
    problem.applications.iter().zip(rounds).map(|(application, round)| application.weight * round.energy).sum()
}

fn is_near(one: f64, other: f64) -> bool {
    (one / other - 1.0).abs() < 1e-7
}

const THOROUGH: SearchSettings = SearchSettings { seed: 0, effort: Effort::Thorough };

#[test]
fn every_goal_equals_enumeration() {
    let rng = &mut Rng::new(3, &[]);
    let mut met = [0; 3];
    for _ in 0..120 {
        let (problem, mut die) = random_problem(rng);
        let all = enumerate(&problem, &die);
        let energy = least(all.iter().map(|mix| mix.energy));
        let stretch = least(all.iter().map(|mix| mix.stretch));
        let area = all.iter().filter(|mix| mix.energy.is_finite()).map(|mix| die.area_of(&mix.counts)).min();
        let mut solve = |goal| Solver::new(&problem, &mut die, THOROUGH, &()).solve(goal, true);
        match solve(Goal::LeastEnergy) {
            Ok(best) => {
                assert!(is_near(energy_of(&problem, &best[0]), energy) && is_near(best[0].energy_bound, energy));
                let shortest = &solve(Goal::ShortestDeadline).ok().unwrap()[0];
                assert!(is_near(shortest.stretch, stretch) && shortest.stretch_bound == Some(shortest.stretch));
                let front = solve(Goal::AreaFront(20)).ok().unwrap();
                let area_of = |point: &Answer| die.area_of(&problem.with_spares(&point.design.working));
                assert_eq!(Some(area_of(&front[0])), area);
                for mix in all.iter().filter(|mix| mix.energy.is_finite()) {
                    let within = front.iter().filter(|point| area_of(point) <= die.area_of(&mix.counts));
                    assert!(least(within.map(|point| energy_of(&problem, point))) <= mix.energy * (1.0 + 1e-7));
                }
                met[0] += 1;
            }
            Err(none) => {
                assert!(none.is_proved && energy.is_infinite());
                assert_eq!(none.shortest.is_some(), stretch.is_finite());
                assert!(none.shortest.iter().all(|found| is_near(found.value, stretch) && found.bound == found.value));
                met[1 + usize::from(none.shortest.is_none())] += 1;
            }
        }
    }
    assert!(met.iter().all(|&count| count >= 3), "{met:?}");
}

#[test]
fn a_mix_with_no_floorplan_is_not_chosen_and_only_a_proof_raises_the_bound() {
    let rng = &mut Rng::new(4, &[]);
    let mut changed = 0;
    for _ in 0..60 {
        let (problem, mut die) = random_problem(rng);
        let all = enumerate(&problem, &die);
        let by_area = least(all.iter().map(|mix| mix.energy));
        let placed = least(all.iter().filter(|mix| mix.counts[0] < 2).map(|mix| mix.energy));
        let verdicts: [Verdicts; 2] =
            [|counts| (counts[0] >= 2).then_some(Fit::Impossible), |counts| (counts[0] >= 2).then_some(Fit::Unknown)];
        for (refused, bound) in verdicts.into_iter().zip([placed, by_area]) {
            die.refused = refused;
            match Solver::new(&problem, &mut die, THOROUGH, &()).solve(Goal::LeastEnergy, true) {
                Ok(best) => assert!(
                    is_near(energy_of(&problem, &best[0]), placed) && best[0].energy_bound <= bound * (1.0 + 1e-7)
                ),
                Err(none) => assert!(placed.is_infinite() && (!none.is_proved || bound.is_infinite())),
            }
        }
        changed += usize::from(placed > by_area);
    }
    assert!(changed >= 5, "{changed}");
}

#[test]
fn many_tasks_come_near_their_bound() {
    let rng = &mut Rng::new(5, &[]);
    let (mut problem, mut die) = random_problem(rng);
    for core in &mut problem.cores {
        let kind = || Some(KindOnCore { time: 0.5 + rng.fraction(), power: vec![0.2, 0.5 + rng.fraction()] });
        *core = CoreType {
            base_power: 0.3,
            most: u32::MAX,
            kinds: std::iter::repeat_with(kind).take(2).collect(),
            ..core.clone()
        };
    }
    let task =
        |at: usize| Task { name: String::new(), workload: 1.0 + 30.0 * rng.fraction(), max_width: 4, kind: at % 2 };
    problem.applications =
        vec![Application { name: String::new(), weight: 1.0, deadline: 150.0, tasks: (0..150).map(task).collect() }];
    die.capacity = 40;
    let best =
        &Solver::new(&problem, &mut die, SearchSettings::default(), &()).solve(Goal::LeastEnergy, true).ok().unwrap()
            [0];
    assert!(best.design.working.iter().sum::<u32>() >= 6);
    assert!((1.0..1.001).contains(&(energy_of(&problem, best) / best.energy_bound)));
}

#[test]
fn the_check_finds_each_fault() {
    let (mut problem, _) = random_problem(&mut Rng::new(6, &[]));
    let kinds = vec![Some(KindOnCore { time: 1.0, power: vec![1.0, 3.0] }), None];
    problem.cores[0] = CoreType { base_power: 0.5, least: 0, most: 4, kinds, ..problem.cores[0].clone() };
    problem.cores[1].least = 0;
    let task = Task { name: "t".into(), workload: 9.0, max_width: 2, kind: 0 };
    problem.applications = vec![Application { name: String::new(), weight: 1.0, deadline: 5.0, tasks: vec![task] }];
    let check = |problem: &Problem, count: u32, first: u32, width: u32| {
        let design =
            Design { working: vec![count, 0], schedules: vec![vec![Assignment { core: 0, first, width, level: 0 }]] };
        check_design(problem, &design, 1.0).map(|rounds| rounds[0].energy)
    };
    assert_eq!(check(&problem, 4, 2, 2), Ok(4.0 * 0.5 * 5.0 + 10.0));
    for (count, first, width, fault) in
        [(5, 0, 2, "range"), (4, 0, 4, "width"), (4, 1, 2, "group"), (3, 2, 2, "group"), (4, 0, 1, "deadline")]
    {
        assert!(check(&problem, count, first, width).unwrap_err().contains(fault), "{fault}");
    }
    problem.applications[0].tasks[0].kind = 1;
    assert!(check(&problem, 4, 2, 2).unwrap_err().contains("cannot run"));
}
