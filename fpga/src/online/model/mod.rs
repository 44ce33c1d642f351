//! Tasks that arrive over time, and the system that runs them.

mod blocks;
mod schedule_log;

pub use blocks::{TileBlock, TileClasses, rows};
pub use schedule_log::{Figures, Rejection, Relocation, Run, ScheduleLog, units};

use std::ops::Range;

use itertools::Itertools;
use marquetry_base::Effort;

pub const STREAM_FORMAT: &str = "marquetry-tasks";

/// A time in ticks, so that sums of decimals are exact.
pub type Time = i128;

/// The decimal places of a time.
pub const PLACES: u32 = 18;
/// The ticks in one unit of the stream's own time.
pub const TICKS: Time = 10_i128.pow(PLACES);
/// No stream lasts longer, even if its tasks run one after the other.
pub const LONGEST: Time = 10_i128.pow(19) * TICKS;
/// Later than all that happens.
pub const NEVER: Time = Time::MAX;

/// One task of a [`Stream`].
#[derive(Debug, Clone)]
pub struct StreamTask {
    pub arrival: Time,
    pub duration: Time,
    /// The last time at which the task may start.
    pub latest: Time,
    /// Tasks of one module can run on the same copy of it.
    pub module: Option<u32>,
    /// The task's alternative shapes, as [`Stream::add_shapes`] numbered them.
    pub shapes: Range<u32>,
}

/// The input of `simulate`. Tasks are numbered in the order in which they are stated. Their names and blocks lie in
/// shared lists, so that millions fit in memory.
#[derive(Debug, Default)]
pub struct Stream {
    pub tasks: Vec<StreamTask>,
    pub modules: Vec<String>,
    /// The dependencies, sorted: a task, and a task that must end before it starts.
    pub links: Vec<[u32; 2]>,
    names: String,
    /// Where the name of each task ends in `names`.
    name_ends: Vec<u32>,
    blocks: Vec<TileBlock>,
    /// Where each shape ends in `blocks`. A block is the part of a shape that lies in one column.
    shape_ends: Vec<u32>,
}

impl Stream {
    pub fn add_shapes<'a>(&mut self, shapes: impl IntoIterator<Item = &'a [TileBlock]>) -> Range<u32> {
        let first = self.shape_ends.len() as u32;
        for blocks in shapes {
            self.blocks.extend(blocks);
            self.shape_ends.push(self.blocks.len() as u32);
        }
        first..self.shape_ends.len() as u32
    }

    pub fn add_task(&mut self, name: &str, task: StreamTask) {
        self.names.push_str(name);
        self.name_ends.push(self.names.len() as u32);
        self.tasks.push(task);
    }

    pub fn task(&self, task: u32) -> &StreamTask {
        &self.tasks[task as usize]
    }

    pub fn name(&self, task: u32) -> &str {
        &self.names[range_of(&self.name_ends, task)]
    }

    pub fn shapes(&self, task: u32) -> impl ExactSizeIterator<Item = &[TileBlock]> {
        self.task(task).shapes.clone().map(|shape| &self.blocks[range_of(&self.shape_ends, shape)])
    }

    /// The blocks of the shape that a task has at a position.
    pub fn blocks_at(&self, task: u32, at: TaskPosition) -> &[TileBlock] {
        self.shapes(task).nth(at.shape as usize).unwrap_or(&[])
    }

    /// The tasks that must end before this one starts.
    pub fn needs(&self, task: u32) -> impl Iterator<Item = u32> {
        linked(&self.links, task)
    }

    /// The dependencies reversed, and sorted: a task, and a task that needs it.
    pub fn links_back(&self) -> Vec<[u32; 2]> {
        self.links.iter().map(|&[task, needed]| [needed, task]).sorted_unstable().collect()
    }
}

/// The tasks to which the sorted `links` lead from `task`.
pub fn linked(links: &[[u32; 2]], task: u32) -> impl Iterator<Item = u32> {
    links[links.partition_point(|link| link[0] < task)..]
        .iter()
        .take_while(move |link| link[0] == task)
        .map(|link| link[1])
}

/// The range of the item with this `number` in a shared list, given where each item ends.
fn range_of(ends: &[u32], number: u32) -> Range<usize> {
    number.checked_sub(1).map_or(0, |before| ends[before as usize] as usize)..ends[number as usize] as usize
}

/// Where a task lies: one of its shapes, and the origin of that shape's blocks.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct TaskPosition {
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
        at: TaskPosition,
    },
    Reuse {
        task: u32,
        copy: u32,
    },
    End {
        task: u32,
        is_kept: bool,
    },
    /// The copy is written at a new position. A copy that was unloaded comes back.
    Move {
        copy: u32,
        to: TaskPosition,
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

/// Why a task is rejected.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Reason {
    /// The task fits nowhere on the empty device.
    Shape,
    /// The task found no room before its deadline.
    Room,
    /// At the deadline there was room, but the configuration port had not yet loaded the task.
    Port,
    /// The given dependency had not ended at the deadline.
    Late(u32),
    /// The given dependency was rejected.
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
    /// The time to write one column through the configuration port.
    pub column_time: Time,
    /// If set, a named module stays loaded when its task ends, until it is evicted in this order.
    pub keep: Option<Eviction>,
    pub defrags_when_idle: bool,
    /// Before an idle device is compacted, the idle modules that have run fewer tasks than this are evicted.
    pub drop_below: u64,
    /// Whether modules are moved to make room before a task is rejected.
    pub defrags_for_room: bool,
    pub seed: u64,
    pub effort: Effort,
}
