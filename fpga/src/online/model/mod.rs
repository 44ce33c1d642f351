//! Tasks that arrive over time, and the system that runs them.

mod blocks;
mod tally;

pub use blocks::{Block, Sorts, rows};
pub use tally::{Figures, Relocation, Run, Tally, units};

use std::ops::Range;

use marquetry_base::search::Effort;

pub const STREAM_FORMAT: &str = "marquetry-tasks";

/// In [`TICKS`] of the stream's own unit, so that sums of decimals are exact.
pub type Time = i128;

/// The decimal places of a time.
pub const PLACES: u32 = 18;
pub const TICKS: Time = 10_i128.pow(PLACES);
/// No stream lasts longer, even if its tasks run one after the other.
pub const LONGEST: Time = 10_i128.pow(19) * TICKS;
/// Later than all that happens.
pub const NEVER: Time = Time::MAX;

#[derive(Debug, Clone)]
pub struct Job {
    pub arrival: Time,
    pub duration: Time,
    /// The last time at which it may start.
    pub latest: Time,
    /// Tasks of one module can run on the same copy of it.
    pub module: Option<u32>,
    /// What [`Stream::add_shapes`] gave.
    pub shapes: Range<u32>,
}

/// Tasks are numbered in the order in which they are stated. Their names and blocks lie in shared lists, so that
/// millions fit in memory.
#[derive(Debug, Default)]
pub struct Stream {
    pub tasks: Vec<Job>,
    pub modules: Vec<String>,
    /// Each task with one that must end before it, sorted.
    pub links: Vec<[u32; 2]>,
    names: String,
    name_ends: Vec<u32>,
    blocks: Vec<Block>,
    shape_ends: Vec<u32>,
}

impl Stream {
    pub fn add_shapes<'a>(&mut self, shapes: impl IntoIterator<Item = &'a [Block]>) -> Range<u32> {
        let first = self.shape_ends.len() as u32;
        for blocks in shapes {
            self.blocks.extend(blocks);
            self.shape_ends.push(self.blocks.len() as u32);
        }
        first..self.shape_ends.len() as u32
    }

    pub fn add_task(&mut self, name: &str, task: Job) {
        self.names.push_str(name);
        self.name_ends.push(self.names.len() as u32);
        self.tasks.push(task);
    }

    pub fn task(&self, task: u32) -> &Job {
        &self.tasks[task as usize]
    }

    pub fn name(&self, task: u32) -> &str {
        &self.names[piece(&self.name_ends, task)]
    }

    pub fn shapes(&self, task: u32) -> impl ExactSizeIterator<Item = &[Block]> {
        self.task(task).shapes.clone().map(|shape| &self.blocks[piece(&self.shape_ends, shape)])
    }

    /// The tasks that must end before this one starts.
    pub fn needs(&self, task: u32) -> impl Iterator<Item = u32> {
        linked(&self.links, task)
    }

    /// Each task with one that needs it, sorted.
    pub fn links_back(&self) -> Vec<[u32; 2]> {
        let mut links: Vec<_> = self.links.iter().map(|&[task, needed]| [needed, task]).collect();
        links.sort_unstable();
        links
    }
}

/// The second of each of the sorted `links` that start with `task`.
pub fn linked(links: &[[u32; 2]], task: u32) -> impl Iterator<Item = u32> {
    links[links.partition_point(|link| link[0] < task)..]
        .iter()
        .take_while(move |link| link[0] == task)
        .map(|link| link[1])
}

fn piece(ends: &[u32], number: u32) -> Range<usize> {
    number.checked_sub(1).map_or(0, |before| ends[before as usize] as usize)..ends[number as usize] as usize
}

/// Where a task lies: one of its shapes, and the origin of that shape's blocks.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Position {
    pub shape: u32,
    pub x: i32,
    /// In thousandths of a row.
    pub y: i64,
}

/// One thing that a run-time system does. A copy of a module goes by the number of the task that loaded it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Action {
    /// The task's module is written, and then the task starts.
    Load {
        task: u32,
        at: Position,
    },
    Reuse {
        task: u32,
        copy: u32,
    },
    End {
        task: u32,
        is_kept: bool,
    },
    /// The copy is written at a new place. One that was unloaded comes back.
    Move {
        copy: u32,
        to: Position,
    },
    /// An idle copy is evicted.
    Unload {
        copy: u32,
    },
    Reject {
        task: u32,
        reason: Reason,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Reason {
    /// It fits nowhere on the empty device.
    Shape,
    /// It found no room before its deadline.
    Room,
    /// At its deadline there was room, but it had not been loaded.
    Port,
    /// This task, which it needs, had not ended at its deadline.
    Late(u32),
    /// This task, which it needs, was rejected.
    Rejected(u32),
}

/// The order in which idle modules are evicted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Eviction {
    LeastRecent,
    /// The module that has run the fewest tasks goes first.
    Usage,
}

/// How the simulated system loads, keeps and moves modules. The default is the system of Zhou and others: loading takes
/// no time, and nothing is kept or moved.
#[derive(Debug, Clone, Default)]
pub struct System {
    pub column_time: Time,
    /// If set, a named module stays loaded when its task ends, until it is evicted in this order.
    pub keep: Option<Eviction>,
    pub defrags_when_idle: bool,
    /// Before an idle device is compacted, the idle modules that have run fewer tasks than this are evicted.
    pub drop_below: u64,
    pub defrags_for_room: bool,
    pub seed: u64,
    pub effort: Effort,
}
