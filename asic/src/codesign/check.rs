//! Checks a design against its problem, and works out its times and its energy. It shares no code with the solver.

use std::cmp::Reverse;

use super::model::{Application, Assignment, Design, Problem, ROUNDING};

/// When a task runs, and the energy that it takes beyond the base power.
#[derive(Clone, Copy, Default)]
pub struct TaskRun {
    pub start: f64,
    pub time: f64,
    pub energy: f64,
}

/// One round of an application.
pub struct Round {
    pub deadline: f64,
    pub runs: Vec<TaskRun>,
    pub base_energy: f64,
    /// With the base energy.
    pub energy: f64,
}

/// The round of each application if their deadlines are multiplied by `stretch`, or else the first fault.
pub fn check_design(problem: &Problem, design: &Design, stretch: f64) -> Result<Vec<Round>, String> {
    let mut counts = problem.cores.iter().zip(&design.working);
    if let Some((core, _)) = counts.find(|(core, count)| !(core.least..=core.most).contains(count)) {
        return Err(format!("the count of `{}` is out of its range", core.name));
    } else if design.schedules.len() != problem.applications.len() {
        return Err("an application has no schedule".into());
    }
    let schedules = problem.applications.iter().zip(&design.schedules);
    schedules.map(|(application, schedule)| round(problem, application, schedule, &design.working, stretch)).collect()
}

fn round(
    problem: &Problem,
    application: &Application,
    schedule: &[Assignment],
    working: &[u32],
    stretch: f64,
) -> Result<Round, String> {
    if schedule.len() != application.tasks.len() {
        return Err("a task has no core".into());
    }
    let deadline = application.deadline * stretch;
    let mut busy_until: Vec<Vec<f64>> = working.iter().map(|&count| vec![0.0; count as usize]).collect();
    let mut runs = vec![TaskRun::default(); schedule.len()];
    // In a crown schedule the wider tasks run first, so all the cores of a group are free at the same time.
    let mut order = Vec::from_iter(0..schedule.len());
    order.sort_by_key(|&at| Reverse(schedule[at].width));
    for at in order {
        let task = &application.tasks[at];
        let Assignment { core, first, width, level } = schedule[at];
        let fault = |what: &str| format!("`{}` {what}", task.name);
        let stated = problem.widths.iter().find(|stated| stated.cores == width && width <= task.max_width);
        let efficiency = stated.ok_or_else(|| fault("has a width that it may not have"))?.efficiency;
        let kind =
            problem.cores[core].kinds[task.kind].as_ref().ok_or_else(|| fault("is on a core that cannot run it"))?;
        let frequency = problem.cores[core].frequencies.get(level).ok_or_else(|| fault("has no frequency"))?;
        let group = busy_until[core].get_mut(first as usize..(first + width) as usize).filter(|_| first % width == 0);
        let group = group.ok_or_else(|| fault("is on no group of the crown"))?;
        let time = task.workload * kind.time / (f64::from(width) * frequency * efficiency);
        let start = group.iter().copied().fold(0.0, f64::max);
        if start + time > deadline * (1.0 + 2.0 * ROUNDING) {
            return Err(fault("misses the deadline"));
        }
        group.fill(start + time);
        runs[at] = TaskRun { start, time, energy: f64::from(width) * time * kind.power[level] };
    }
    let base_power: f64 =
        problem.cores.iter().zip(working).map(|(core, &count)| core.base_power * f64::from(count)).sum();
    let base_energy = base_power * deadline;
    Ok(Round { deadline, base_energy, energy: base_energy + runs.iter().map(|run| run.energy).sum::<f64>(), runs })
}
