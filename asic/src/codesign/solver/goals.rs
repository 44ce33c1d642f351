//! The answers of `codesign`, each from one or more searches: the least energy, the shortest deadline, the least area,
//! and the fronts of energy against those.

use itertools::Itertools;
use marquetry_base::{Budget, Effort, Progress, Rng, SearchSettings};

use super::mixes::{Found, Question, search};
use super::modes::{Measure, all_modes};
use crate::codesign::model::{Answer, Chip, Design, Problem};

/// At normal effort, the usual work of a search, which is for so many tasks besides its own.
const WORK_PER_TASK: u64 = 1_000_000;
const MORE_TASKS: u64 = 20;
/// A search ends at the first share above its bound, or after the usual work at the second.
const GAPS: [f64; 2] = [3e-5, 5e-4];
/// Until then it goes on for this many times the usual work, but at normal effort for no more than the most.
const LONGER: u64 = 20;
const MOST_WORK: u64 = 15_000_000_000;
/// Bisection ends at this ratio. A value is the least if none is below it by this share.
const NEAR: f64 = 1.001;
const BELOW: f64 = 1e-6;
/// The most searches just below the best value so far, and for a higher bound.
const LAST_PROBES: usize = 12;

/// What is asked for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    LeastEnergy,
    ShortestDeadline,
    LeastArea,
    /// Up to so many points, from the shortest deadline on.
    DeadlineFront(usize),
    /// Up to so many points, from the least energy down to the least area.
    AreaFront(usize),
}

impl Goal {
    pub fn is_front(self) -> bool {
        matches!(self, Self::DeadlineFront(_) | Self::AreaFront(_))
    }
}

/// The least value of a deadline or an area at which a design was found.
pub struct Shortest {
    design: Design,
    pub value: f64,
    /// There is no design below it. It equals the value if that is proved to be the least.
    pub bound: f64,
}

/// Why there is no answer.
pub struct NoSolution {
    pub is_proved: bool,
    /// The least factor on the deadlines that a design meets, unless none was found at any.
    pub shortest: Option<Shortest>,
}

pub struct Solver<'a> {
    problem: &'a Problem,
    chip: &'a mut dyn Chip,
    effort: Effort,
    rng: Rng,
    progress: &'a dyn Progress,
}

impl<'a> Solver<'a> {
    pub fn new(
        problem: &'a Problem,
        chip: &'a mut dyn Chip,
        settings: SearchSettings,
        progress: &'a dyn Progress,
    ) -> Self {
        Self { problem, chip, effort: settings.effort, rng: Rng::new(settings.seed, &[]), progress }
    }

    /// The answers for a `goal`, of which there is at least one. With no `deadlines` they only say how long each
    /// application may take beside the others.
    pub fn solve(&mut self, goal: Goal, has_deadlines: bool) -> Result<Vec<Answer>, NoSolution> {
        let capacity = self.chip.capacity();
        if let Goal::ShortestDeadline | Goal::DeadlineFront(_) = goal {
            let shortest = self.shortest_deadline()?;
            if has_deadlines && shortest.value > 1.0 + BELOW / 1e3 {
                return Err(NoSolution { is_proved: shortest.bound > 1.0, shortest: Some(shortest) });
            }
            let first = self.least_energy_from(shortest.design, shortest.value, capacity);
            let first = Answer { stretch_bound: Some(shortest.bound), ..first };
            let Goal::DeadlineFront(points) = goal else { return Ok(vec![first]) };
            return Ok(self.deadline_front(first, has_deadlines, points));
        }
        let best = self.least_energy()?;
        if goal == Goal::LeastEnergy {
            return Ok(vec![best]);
        }
        let area_of = |solver: &Self, design: &Design| solver.area_of(design) as f64;
        let smallest = self.least(best.design.clone(), 1.0, area_of, |area| (1.0, area as i128));
        let area = self.area_of(&smallest.design);
        let last = self.least_energy_from(smallest.design, 1.0, area);
        let Goal::AreaFront(points) = goal else { return Ok(vec![Answer { is_area_minimized: true, ..last }]) };
        Ok(self.area_front(best, last, points))
    }

    fn work(&self) -> u64 {
        let tasks: usize = self.problem.applications.iter().map(|application| application.tasks.len()).sum();
        self.effort.scale(WORK_PER_TASK * (tasks as u64 + MORE_TASKS))
    }

    fn longest_work(&self) -> u64 {
        (LONGER * self.work()).min(self.effort.scale(MOST_WORK))
    }

    fn area_of(&self, design: &Design) -> i128 {
        self.chip.area_of(&self.problem.with_spares(&design.working))
    }

    fn for_energy(&mut self, stretch: f64, area: i128, start: Option<Design>) -> Found {
        let gaps = if self.effort == Effort::Thorough { [0.0, GAPS[0]] } else { GAPS };
        let question = Question { stretch, area, measure: Measure::Energy, gaps, usual_work: self.work() };
        let work = self.longest_work();
        self.progress.start("scheduling", work);
        search(self.problem, self.chip, &question, start, &mut self.rng, &mut Budget::new(work, self.progress))
    }

    fn for_any(&mut self, stretch: f64, area: i128, work: u64) -> Found {
        let areas = self.chip.areas().to_vec();
        let question =
            Question { stretch, area, measure: Measure::Any { areas: &areas }, gaps: [0.0; 2], usual_work: work };
        search(self.problem, self.chip, &question, None, &mut self.rng, &mut Budget::quiet(work, self.progress))
    }

    /// The best design at the stated deadlines. If there is none, the shortest deadlines that have one.
    fn least_energy(&mut self) -> Result<Answer, NoSolution> {
        let area = self.chip.capacity();
        let Found { design, bound } = self.for_energy(1.0, area, None);
        if let Some(design) = design {
            return Ok(Answer {
                design,
                stretch: 1.0,
                energy_bound: bound,
                stretch_bound: None,
                is_area_minimized: false,
            });
        }
        let mut is_proved = bound.is_infinite();
        if !is_proved {
            let any = self.for_any(1.0, area, self.longest_work());
            is_proved = any.bound.is_infinite();
            if let Some(design) = any.design {
                return Ok(self.least_energy_from(design, 1.0, area));
            }
        }
        match self.shortest_deadline() {
            Ok(shortest) if shortest.value <= 1.0 => Ok(self.least_energy_from(shortest.design, 1.0, area)),
            Ok(shortest) => Err(NoSolution { is_proved: is_proved || shortest.bound > 1.0, shortest: Some(shortest) }),
            Err(none) => Err(NoSolution { is_proved: is_proved || none.is_proved, shortest: None }),
        }
    }

    fn least_energy_from(&mut self, start: Design, stretch: f64, area: i128) -> Answer {
        let Found { design, bound } = self.for_energy(stretch, area, Some(start.clone()));
        Answer {
            design: design.unwrap_or(start),
            stretch,
            energy_bound: bound,
            stretch_bound: None,
            is_area_minimized: false,
        }
    }

    /// For each application and task, the time of each mode as a share of the deadline.
    fn times(&self, of: impl Fn(&mut dyn Iterator<Item = f64>) -> f64) -> Vec<Vec<f64>> {
        let problem = self.problem;
        let of_application = |application| {
            let modes = |task| all_modes(problem, application, task, 1.0, Measure::Energy);
            Vec::from_iter(application.tasks.iter().map(|task| of(&mut modes(task).iter().map(|mode| mode.time))))
        };
        problem.applications.iter().map(of_application).collect()
    }

    /// A factor on the deadlines at which one core has time for all tasks, in any mode.
    fn longest_stretch(&self) -> f64 {
        let slowest = self.times(|times| times.fold(0.0, f64::max));
        slowest.iter().map(|tasks| tasks.iter().sum()).fold(f64::MIN_POSITIVE, f64::max)
    }

    /// The least factor on the deadlines that a design meets.
    fn stretch_of(&self, design: &Design) -> f64 {
        let mut longest = 0.0_f64;
        for (application, schedule) in self.problem.applications.iter().zip(&design.schedules) {
            let mut busy = design.working.iter().map(|&count| vec![0.0; count as usize]).collect_vec();
            for (task, assigned) in application.tasks.iter().zip(schedule) {
                let modes = all_modes(self.problem, application, task, 1.0, Measure::Energy);
                let time = modes.iter().find(|mode| mode.on(assigned.first) == *assigned).map_or(0.0, |mode| mode.time);
                let group = &mut busy[assigned.core][assigned.first as usize..][..assigned.width as usize];
                group.iter_mut().for_each(|busy| *busy += time);
            }
            longest = busy.into_iter().flatten().fold(longest, f64::max);
        }
        longest
    }

    fn shortest_deadline(&mut self) -> Result<Shortest, NoSolution> {
        let area = self.chip.capacity();
        let any = self.for_any(self.longest_stretch(), area, self.longest_work());
        let design = any.design.ok_or(NoSolution { is_proved: any.bound.is_infinite(), shortest: None })?;
        let fastest = self.times(|times| times.fold(f64::INFINITY, f64::min));
        let bound = fastest.into_iter().flatten().fold(0.0, f64::max);
        Ok(self.least(design, bound, Self::stretch_of, |stretch| (stretch, area)))
    }

    /// The design with the least of a value, by bisection between a `bound` and the value of a `design`. `limits`
    /// gives the factor on the deadlines and the area that a value stands for.
    fn least(
        &mut self,
        design: Design,
        bound: f64,
        value_of: impl Fn(&Self, &Design) -> f64,
        limits: impl Fn(f64) -> (f64, i128),
    ) -> Shortest {
        let work = self.work();
        let mut best = Shortest { value: value_of(self, &design), design, bound };
        // Says whether it has found a design.
        let mut probe = |best: &mut Shortest, value: f64, work: u64| {
            let (stretch, area) = limits(value);
            let found = self.for_any(stretch, area, work);
            best.bound = if found.bound.is_infinite() { best.bound.max(value) } else { best.bound };
            let Some(design) = found.design else { return false };
            best.value = value_of(self, &design);
            best.design = design;
            true
        };
        let mut failed = bound;
        while best.value > failed * NEAR {
            let middle = (failed * best.value).sqrt();
            failed = if probe(&mut best, middle, work) { failed } else { middle };
        }
        for _ in 0..LAST_PROBES {
            let below = best.value * (1.0 - BELOW);
            if best.bound >= below || !probe(&mut best, below, work) {
                break;
            }
        }
        let mut unproved = best.value;
        for _ in 0..LAST_PROBES {
            let middle = best.bound.midpoint(unproved);
            if unproved > best.bound * (1.0 + 2.0 * BELOW)
                && !probe(&mut best, middle, work / 16)
                && best.bound < middle
            {
                unproved = middle;
            }
            unproved = unproved.min(best.value);
        }
        let is_least = best.bound >= best.value * (1.0 - BELOW);
        Shortest { bound: if is_least { best.value } else { best.bound }, ..best }
    }

    /// Deadlines at equal steps from that of the `first` to the stated one. With none stated, they go on to where the
    /// fastest core alone has time for all tasks.
    fn deadline_front(&mut self, first: Answer, has_deadlines: bool, points: usize) -> Vec<Answer> {
        let fastest = self.times(|times| times.fold(f64::INFINITY, f64::min));
        let one_by_one = fastest.iter().map(|tasks| tasks.iter().sum()).fold(0.0, f64::max);
        let shortest = first.stretch;
        let longest = if has_deadlines { 1.0 } else { one_by_one.clamp(2.0 * shortest, 8.0 * shortest) };
        let mut front = vec![first];
        for point in (1..points).filter(|_| longest > shortest && !self.progress.is_cancelled()).collect_vec() {
            let stretch = longest - (longest - shortest) * (points - 1 - point) as f64 / (points - 1) as f64;
            let start = front[front.len() - 1].design.clone();
            front.push(self.least_energy_from(start, stretch, self.chip.capacity()));
        }
        front
    }

    /// Each point is the best with less area than the one before, by a step that keeps to so many `points`.
    fn area_front(&mut self, best: Answer, smallest: Answer, points: usize) -> Vec<Answer> {
        let least = self.area_of(&smallest.design);
        let mut front = vec![best];
        while front.len() + 1 < points && !self.progress.is_cancelled() {
            let area = self.area_of(&front[front.len() - 1].design);
            let area = area - ((area - least) / (2 * (points - front.len())) as i128).max(1);
            if area <= least {
                break;
            }
            front.push(self.least_energy_from(smallest.design.clone(), 1.0, area));
        }
        front.push(smallest);
        front.reverse();
        front
    }
}
