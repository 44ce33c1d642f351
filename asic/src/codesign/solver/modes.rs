//! The ways in which each task can run, at given deadlines. Times are shares of the deadline.

use itertools::Itertools;

use crate::codesign::model::{Application, Assignment, Design, Problem, ROUNDING, Task};

/// The time that one core has.
pub const CAPACITY: f64 = 1.0 + ROUNDING;

/// One type of core, width and frequency for a task.
#[derive(Clone, Copy)]
pub struct Mode {
    pub core: usize,
    pub width: u32,
    pub level: usize,
    pub time: f64,
    pub cost: f64,
}

impl Mode {
    /// The time of all its cores together.
    pub fn usage(&self) -> f64 {
        self.time * f64::from(self.width)
    }

    /// Its cost if the time of each type of core has these `prices`.
    pub fn priced(&self, prices: &[f64]) -> f64 {
        self.cost + prices[self.core] * self.usage()
    }

    pub fn on(&self, first: u32) -> Assignment {
        Assignment { core: self.core, first, width: self.width, level: self.level }
    }
}

/// What a search makes small.
#[derive(Clone, Copy)]
pub enum Measure<'a> {
    /// The energy, by the weights of the applications.
    Energy,
    /// Any design will do. Time on a core then costs the core's area, which leads the search to the designs that
    /// leave the most room.
    Any { areas: &'a [i128] },
}

/// The costs of a problem. They are scaled so that no design costs more than 1, beside its base.
pub struct Costs {
    /// By application and by task. A mode that another of its core and width beats in both time and cost is left out.
    pub modes: Vec<Vec<Vec<Mode>>>,
    /// The cost of having one working core of each type.
    pub base: Vec<f64>,
    /// The measure that a cost of 1 stands for.
    pub unit: f64,
}

impl Costs {
    /// For the deadlines of the `problem`, multiplied by `stretch`.
    pub fn new(problem: &Problem, stretch: f64, measure: Measure<'_>) -> Self {
        let of_application = |application: &Application| {
            let useful = |task| useful(all_modes(problem, application, task, stretch, measure));
            application.tasks.iter().map(useful).collect_vec()
        };
        let mut modes = problem.applications.iter().map(of_application).collect_vec();
        let dearest = |modes: &Vec<Mode>| modes.iter().map(|mode| mode.cost).fold(0.0, f64::max);
        let rounds: f64 = problem.applications.iter().map(|each| each.weight * each.deadline * stretch).sum();
        let is_energy = matches!(measure, Measure::Energy);
        let base =
            problem.cores.iter().map(|core| if is_energy { core.base_power * rounds } else { 0.0 }).collect_vec();
        let unit = modes.iter().flatten().map(dearest).chain(base.iter().copied()).sum::<f64>();
        let unit = if unit > 0.0 { unit } else { 1.0 };
        modes.iter_mut().flatten().flatten().for_each(|mode| mode.cost /= unit);
        Self { modes, base: base.iter().map(|base| base / unit).collect(), unit }
    }

    /// The cost of a design from another search. Its modes are among the useful ones, whatever that search measured.
    pub fn of_design(&self, design: &Design) -> f64 {
        let tasks = design.schedules.iter().zip(&self.modes).flat_map(|(schedule, tasks)| schedule.iter().zip(tasks));
        let each = tasks.map(|(assigned, modes)| modes.iter().find(|mode| mode.on(assigned.first) == *assigned));
        self.base_of(&design.working) + each.map(|mode| mode.map_or(1.0, |mode| mode.cost)).sum::<f64>()
    }

    pub fn base_of(&self, counts: &[u32]) -> f64 {
        self.base.iter().zip(counts).map(|(base, &count)| base * f64::from(count)).sum()
    }
}

/// Every mode of a task, whether it meets the deadline or not.
pub fn all_modes(
    problem: &Problem,
    application: &Application,
    task: &Task,
    stretch: f64,
    measure: Measure<'_>,
) -> Vec<Mode> {
    let mut modes = Vec::new();
    for (core, stated) in problem.cores.iter().enumerate() {
        let Some(kind) = &stated.kinds[task.kind] else { continue };
        let widths = problem.widths.iter().filter(|width| width.cores <= task.max_width.min(stated.most));
        for (width, (level, frequency)) in widths.cartesian_product(stated.frequencies.iter().enumerate()) {
            let busy = task.workload * kind.time / (frequency * width.efficiency);
            let cost = match measure {
                Measure::Energy => application.weight * busy * kind.power[level],
                Measure::Any { areas } => areas[core] as f64 * busy / application.deadline,
            };
            let time = busy / f64::from(width.cores) / (application.deadline * stretch);
            modes.push(Mode { core, width: width.cores, level, time, cost });
        }
    }
    modes
}

fn useful(mut modes: Vec<Mode>) -> Vec<Mode> {
    modes.retain(|mode| mode.time <= CAPACITY);
    modes.sort_by(|a, b| (a.core, a.width).cmp(&(b.core, b.width)).then(a.time.total_cmp(&b.time)));
    modes.dedup_by(|slower, kept| (slower.core, slower.width) == (kept.core, kept.width) && slower.cost >= kept.cost);
    modes
}
