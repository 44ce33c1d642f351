//! Runs the simulator under one policy, and checks each action as it happens. The writers take only the result of this.

use marquetry_base::{Failure, Progress};

use super::check::ScheduleChecker;
use super::model::{Figures, Reason, ScheduleLog, Stream, TileClasses};
use super::solver::{Policy, Simulator, Stopwatch};

/// A schedule that has passed the legality check. The writers take no others.
pub struct CheckedSchedule {
    pub policy: Policy,
    pub figures: Figures,
    pub stopwatch: Stopwatch,
    pub is_partial: bool,
    pub log: ScheduleLog,
}

impl CheckedSchedule {
    pub fn new(
        simulator: &Simulator<'_>,
        classes: &TileClasses,
        policy: Policy,
        progress: &dyn Progress,
    ) -> marquetry_base::Result<Self> {
        let bug = |fault: String| Failure::bug(format!("the schedule fails the legality check: {fault}"));
        let Simulator { device, stream, system, .. } = *simulator;
        let mut checker = ScheduleChecker::new(device, classes, stream, system.column_time);
        let stopwatch = simulator.run(policy, progress, |now, action| checker.follow(now, action)).map_err(bug)?;
        let log = checker.finish(progress.is_cancelled()).map_err(bug)?;
        let figures = log.figures(device, classes, stream);
        Ok(Self { policy, figures, stopwatch, is_partial: figures.placed + figures.rejected < stream.tasks.len(), log })
    }

    /// Drops what a comparison of policies does not need: all but the figures, and the tasks that fit nowhere.
    pub fn without_tasks(self) -> Self {
        let mut log = ScheduleLog::default();
        log.rejections.extend(self.log.rejections.iter().filter(|rejection| rejection.reason == Reason::Shape));
        Self { log, ..self }
    }

    /// The tasks that fit nowhere on the empty device.
    pub fn misfits<'a>(&self, stream: &'a Stream) -> Vec<&'a str> {
        self.log
            .rejections
            .iter()
            .filter(|rejection| rejection.reason == Reason::Shape)
            .map(|rejection| stream.name(rejection.task))
            .collect()
    }
}
