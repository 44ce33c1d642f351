//! What became of each task of a stream, and the figures of that.

use super::blocks::Sorts;
use super::{Position, Reason, Stream, TICKS, Time};
use crate::model::Device;

/// Fragmentation is sampled so often, or less where that would visit more than so many tiles in all.
const SAMPLES: usize = 500;
const SAMPLED_TILES: usize = 10_000_000;

#[derive(Debug, Clone, Copy)]
pub struct Run {
    pub task: u32,
    pub copy: u32,
    /// Where it starts.
    pub at: Position,
    pub start: Time,
    /// While it runs: its start and the time for which it was stopped.
    pub end: Time,
    pub interruptions: u32,
}

/// A copy of a module is written at a new place, or unloaded while it is idle.
#[derive(Debug, Clone, Copy)]
pub struct Relocation {
    pub time: Time,
    pub copy: u32,
    /// The index of the run on it.
    pub run: Option<usize>,
    pub to: Option<Position>,
}

#[derive(Debug, Default)]
pub struct Tally {
    /// In the order of the decisions, as are the next two.
    pub runs: Vec<Run>,
    pub rejections: Vec<(u32, Reason, Time)>,
    pub moves: Vec<Relocation>,
    pub columns_written: u64,
    /// The area of the running tasks: now, and at its first peak, with the runs and moves until then.
    area: f64,
    peak: (f64, [usize; 2]),
    /// Area times duration.
    work: f64,
    /// Fragmentation after every so many starts.
    period: usize,
    samples: Vec<f64>,
}

/// Times are in the stream's unit, and ratios are from 0 to 1.
#[derive(Debug, Clone, Copy)]
pub struct Figures {
    pub placed: usize,
    pub rejected: usize,
    /// Equation 4 of Zhou and others, with the area of each task's smallest shape.
    pub rejected_work: f64,
    /// Of the logic, from the first arrival to the last end.
    pub utilization: f64,
    pub makespan: Time,
    pub mean_wait: f64,
    pub max_wait: Time,
    /// The mean of the samples.
    pub fragmentation: f64,
    pub interruptions: u64,
    pub interrupted: Time,
    pub reused: usize,
    pub moves: usize,
    pub columns_written: u64,
}

impl Tally {
    pub fn new(device: &Device, stream: &Stream) -> Self {
        let samples = (SAMPLED_TILES / device.grid.tiles.len().max(1)).clamp(1, SAMPLES);
        Self { period: stream.tasks.len().div_ceil(samples).max(1), ..Self::default() }
    }

    pub fn start(&mut self, run: Run, area: f64, device: &Device, is_taken: &[bool]) {
        self.runs.push(run);
        self.area += area;
        if self.area > self.peak.0 {
            self.peak = (self.area, [self.runs.len(), self.moves.len()]);
        }
        self.samples.extend(self.runs.len().is_multiple_of(self.period).then(|| fragmentation(device, is_taken)));
    }

    /// Gives the time at which the run must end.
    pub fn end(&mut self, run: usize, duration: Time, area: f64) -> Time {
        self.area -= area;
        self.work += area * units(duration);
        self.runs[run].end += duration;
        self.runs[run].end
    }

    /// The first time at which the running tasks take the most area, and where each lies then.
    pub fn busiest(&self) -> (Time, Vec<Run>) {
        let mut runs = self.runs[..self.peak.1[0]].to_vec();
        for step in &self.moves[..self.peak.1[1]] {
            step.run.zip(step.to).into_iter().for_each(|(run, to)| runs[run].at = to);
        }
        let time = runs.last().map_or(0, |last| last.start);
        runs.retain(|run| run.end > time);
        (time, runs)
    }

    pub fn figures(&self, device: &Device, sorts: &Sorts, stream: &Stream) -> Figures {
        let work = |task: u32| {
            stream.shapes(task).map(|blocks| sorts.area(blocks)).fold(f64::MAX, f64::min)
                * units(stream.task(task).duration)
        };
        let runs = || self.runs.iter();
        let first = stream.tasks.iter().map(|task| task.arrival).min().unwrap_or(0);
        let done: f64 = runs().map(|run| work(run.task)).sum();
        let lost: f64 = self.rejections.iter().map(|own| work(own.0)).sum();
        let waits = || runs().map(|run| run.start - stream.task(run.task).arrival);
        let makespan = runs().map(|run| run.end - first).max().unwrap_or(0);
        Figures {
            placed: self.runs.len(),
            rejected: self.rejections.len(),
            rejected_work: ratio(lost, done + lost),
            utilization: ratio(self.work, device.logic_area() * units(makespan)),
            makespan,
            mean_wait: ratio(waits().map(units).sum(), self.runs.len() as f64),
            max_wait: waits().max().unwrap_or(0),
            fragmentation: ratio(self.samples.iter().sum(), self.samples.len() as f64),
            interruptions: runs().map(|run| u64::from(run.interruptions)).sum(),
            interrupted: runs()
                .fold(0, |sum: Time, run| sum.saturating_add(run.end - run.start - stream.task(run.task).duration)),
            reused: runs().filter(|run| run.copy != run.task).count(),
            moves: self.moves.iter().filter(|step| step.to.is_some()).count(),
            columns_written: self.columns_written,
        }
    }
}

impl Figures {
    pub fn rejected_tasks(&self) -> f64 {
        ratio(self.rejected as f64, (self.placed + self.rejected) as f64)
    }
}

/// In the stream's unit.
pub fn units(time: Time) -> f64 {
    time as f64 / TICKS as f64
}

fn ratio(part: f64, whole: f64) -> f64 {
    if part > 0.0 { part / whole } else { 0.0 }
}

/// Equation 3 of Zhou and others: the connected sets of free tiles less one, over the free tiles less one. Two tiles
/// are connected where they share a length of edge.
fn fragmentation(device: &Device, is_taken: &[bool]) -> f64 {
    let grid = &device.grid;
    // For each column, its runs of free tiles, each with a number.
    let mut columns = vec![Vec::<(i64, i64, usize)>::new(); grid.size.width as usize];
    let mut free = 0_usize;
    for (tile, _) in grid.tiles.iter().zip(is_taken).filter(|&(_, &is_taken)| !is_taken) {
        let top = tile.bottom + grid.kinds[tile.kind].height;
        for column in &mut columns[tile.cells.left as usize..tile.cells.right as usize] {
            match column.last_mut() {
                Some(last) if last.1 == tile.bottom => last.1 = top,
                _ => column.push((tile.bottom, top, 0)),
            }
        }
        free += 1;
    }
    let mut parents = Vec::new();
    for column in &mut columns {
        column.sort_unstable();
        column.dedup_by(|upper, lower| (lower.1 == upper.0).then(|| lower.1 = upper.1).is_some());
        for run in column {
            run.2 = parents.len();
            parents.push(run.2);
        }
    }
    let mut sets = parents.len();
    for pair in columns.windows(2) {
        for own in &pair[0] {
            let beside = pair[1][pair[1].partition_point(|other| other.1 <= own.0)..].iter();
            for other in beside.take_while(|other| other.0 < own.1) {
                let [a, b] = [own.2, other.2].map(|run| root(&mut parents, run));
                sets -= usize::from(a != b);
                parents[b] = a;
            }
        }
    }
    ratio(sets.saturating_sub(1) as f64, free.saturating_sub(1) as f64)
}

fn root(parents: &mut [usize], mut member: usize) -> usize {
    while parents[member] != member {
        parents[member] = parents[parents[member]];
        member = parents[member];
    }
    member
}
