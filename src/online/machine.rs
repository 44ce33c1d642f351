//! The modules on a device, running or kept, and the one port through which they are written.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};
use std::ops::Range;
use std::rc::Rc;

use super::chooser::Chooser;
use super::policy::{Policy, Stay};
use super::shape::{Shape, Spot};
use super::simulate::{Eviction, System};
use super::space::{ANYWHERE, Lattice, Space};
use crate::fabric::{Action, NEVER, Stream, TICKS, Time};

/// A copy of a module.
#[derive(Clone)]
pub struct Resident {
    shapes: Rc<[Shape]>,
    pub spot: Spot,
    /// The task that runs on it, and when that is to end.
    pub run: Option<(u32, Time)>,
    /// While nothing runs on it: the lowest is evicted first.
    rank: [u64; 2],
}

impl Resident {
    pub fn shape(&self) -> &Shape {
        &self.shapes[self.spot.shape]
    }

    fn columns(&self) -> Range<usize> {
        self.spot.x..self.spot.x + self.shape().width
    }
}

/// The last write. Its columns follow one another from the left.
#[derive(Clone, Copy, Default)]
struct Write {
    copy: u32,
    start: Time,
    left: usize,
    right: usize,
}

pub struct Machine<'a> {
    pub lattice: &'a Lattice,
    stream: &'a Stream,
    system: &'a System,
    pub chooser: Chooser,
    /// What would be free with all idle modules evicted.
    unused: Space,
    /// By the task that loaded each.
    pub residents: BTreeMap<u32, Resident>,
    /// The idle ones, by rank and by module.
    idle: BTreeSet<([u64; 2], u32)>,
    idle_by_module: BTreeSet<[u32; 2]>,
    /// How many tasks each module has run.
    usage: Vec<u64>,
    /// An interrupted task ends later than its entry says.
    ends: BinaryHeap<Reverse<(Time, u32)>>,
    write: Write,
    /// How often a running task has left a place, and the columns of the last.
    pub freed: u64,
    last_freed: Range<usize>,
    /// The first arrival, from which the policy's times count.
    epoch: Time,
    /// What was done and is still to be told.
    pub done: Vec<Action>,
}

impl<'a> Machine<'a> {
    pub fn new(lattice: &'a Lattice, stream: &'a Stream, system: &'a System, policy: Policy) -> Self {
        Self {
            lattice,
            stream,
            system,
            chooser: Chooser::new(lattice, policy),
            unused: lattice.empty.clone(),
            residents: BTreeMap::new(),
            idle: BTreeSet::new(),
            idle_by_module: BTreeSet::new(),
            usage: vec![0; stream.modules.len()],
            ends: BinaryHeap::new(),
            write: Write::default(),
            freed: 0,
            last_freed: ANYWHERE,
            epoch: stream.tasks.iter().map(|task| task.arrival).min().unwrap_or(0),
            done: Vec::new(),
        }
    }

    pub fn time_to_write(&self, columns: usize) -> Time {
        self.system.column_time * columns as Time
    }

    /// The most columns that can be written from now until then.
    pub fn columns_in(&self, now: Time, latest: Time) -> usize {
        (latest - now)
            .checked_div(self.system.column_time)
            .and_then(|columns| columns.try_into().ok())
            .unwrap_or(usize::MAX)
    }

    pub fn port_free_at(&self) -> Time {
        self.write.start + self.time_to_write(self.write.right - self.write.left)
    }

    pub fn is_running(&self) -> bool {
        !self.ends.is_empty()
    }

    pub fn next_end(&self) -> Time {
        self.ends.peek().map_or(NEVER, |first| first.0.0)
    }

    /// How many tasks the module of a copy has run.
    pub fn usage(&self, copy: u32) -> u64 {
        self.stream.task(copy).module.map_or(1, |module| self.usage[module as usize])
    }

    pub fn has_room(&mut self, shapes: &[Shape], widest: usize) -> bool {
        self.chooser.fits(self.lattice, Some(&self.unused), shapes, widest, ANYWHERE)
    }

    /// False if shapes that found no room when `freed` was `then` are sure to find none now. It is quick.
    pub fn may_have_room(&mut self, shapes: &[Shape], then: u64) -> bool {
        then + 1 < self.freed
            || self.chooser.fits(self.lattice, Some(&self.unused), shapes, usize::MAX, self.last_freed.clone())
    }

    fn stay(&self, now: Time, until: Time) -> Stay {
        let [now, until] = [now, until].map(|time| (time - self.epoch) as f64 / TICKS as f64);
        Stay { now, until }
    }

    /// Starts a task on an idle copy of its module, if there is one.
    pub fn reuse(&mut self, task: u32, now: Time) -> bool {
        let Some(module) = self.stream.task(task).module else { return false };
        let mut copies = self.idle_by_module.range([module, 0]..=[module, u32::MAX]).map(|own| own[1]);
        let Some(copy) = copies.find(|&copy| copy != self.write.copy || self.port_free_at() <= now) else {
            return false;
        };
        let mut resident = self.lift(copy);
        let end = now + self.stream.task(task).duration;
        resident.run = Some((task, end + self.pause(&resident, now, end)));
        self.start(copy, resident, now);
        self.done.push(Action::Reuse { task, copy });
        true
    }

    /// Loads a task where the policy chooses, if there is a place. The port must be free.
    ///
    /// Idle modules give way in their order until there is one, and those that are not in its way stay after all.
    pub fn load(&mut self, task: u32, shapes: &Rc<[Shape]>, now: Time) -> bool {
        let own = self.stream.task(task);
        let widest = self.columns_in(now, own.latest);
        let stay = self.stay(now, now + own.duration);
        let mut found = self.chooser.choose(self.lattice, shapes, widest, stay);
        if found.is_none() && !self.idle.is_empty() && self.has_room(shapes, widest) {
            let mut idle = self.idle.iter().map(|(_, copy)| &self.residents[copy]);
            let mut lifted = Vec::new();
            while let Some(resident) = idle.next().filter(|_| found.is_none()) {
                self.chooser.space.release(resident.shape(), resident.spot);
                lifted.push(resident);
                if self.chooser.fits(self.lattice, None, shapes, widest, resident.columns()) {
                    found = self.chooser.choose(self.lattice, shapes, widest, stay);
                }
            }
            lifted.iter().for_each(|resident| self.chooser.space.take(resident.shape(), resident.spot));
            found.into_iter().for_each(|spot| self.clear(&shapes[spot.shape], spot));
        }
        let Some(spot) = found else { return false };
        let mut resident = Resident { shapes: shapes.clone(), spot, run: None, rank: [0; 2] };
        self.write(task, &resident, now);
        resident.run = Some((task, self.port_free_at() + own.duration));
        self.done.push(Action::Load { task, at: resident.shape().position(self.lattice, spot) });
        self.start(task, resident, now);
        true
    }

    /// Evicts the idle modules that are in the way of a shape.
    pub fn clear(&mut self, shape: &Shape, spot: Spot) {
        let in_way = self.idle.iter().map(|&(_, copy)| copy).filter(|copy| {
            let other = &self.residents[copy];
            shape.meets(spot, other.shape(), other.spot)
        });
        in_way.collect::<Vec<_>>().into_iter().for_each(|copy| drop(self.evict(copy)));
    }

    pub fn evict(&mut self, copy: u32) -> Resident {
        self.done.push(Action::Unload { copy });
        self.lift(copy)
    }

    /// Writes a copy that is off the device at a free spot. Its task, if it has one, is stopped meanwhile.
    pub fn rewrite(&mut self, copy: u32, mut resident: Resident, spot: Spot, now: Time) {
        resident.spot = spot;
        self.write(copy, &resident, now);
        resident.run = resident.run.map(|(task, end)| (task, end + self.port_free_at() - now));
        self.done.push(Action::Move { copy, to: resident.shape().position(self.lattice, spot) });
        self.put(copy, resident, now);
    }

    /// Ends a task whose time has come, if there is one.
    pub fn finish(&mut self, now: Time) -> Option<u32> {
        while self.next_end() <= now {
            let Reverse((_, copy)) = self.ends.pop()?;
            let (task, end) = self.residents[&copy].run?;
            if end > now {
                self.ends.push(Reverse((end, copy)));
                continue;
            }
            let resident = self.lift(copy);
            let kept = self.system.keep.filter(|_| self.stream.task(task).module.is_some());
            self.done.push(Action::End { task, is_kept: kept.is_some() });
            if let Some(order) = kept {
                let rank = [if order == Eviction::Usage { self.usage(copy) } else { 0 }, self.freed];
                self.put(copy, Resident { run: None, rank, ..resident }, now);
            }
            return Some(task);
        }
        None
    }

    fn start(&mut self, copy: u32, resident: Resident, now: Time) {
        self.stream.task(copy).module.into_iter().for_each(|module| self.usage[module as usize] += 1);
        self.ends.extend(resident.run.map(|(_, end)| Reverse((end, copy))));
        self.put(copy, resident, now);
    }

    fn put(&mut self, copy: u32, resident: Resident, now: Time) {
        let shape = resident.shape();
        let spot = resident.spot;
        self.chooser.space.take(shape, spot);
        if let Some((_, end)) = resident.run {
            self.unused.take(shape, spot);
            self.chooser.enter(self.lattice, shape, spot, self.stay(now, end));
        } else {
            self.idle.insert((resident.rank, copy));
            self.idle_by_module.extend(self.stream.task(copy).module.map(|module| [module, copy]));
        }
        self.residents.insert(copy, resident);
    }

    /// Takes a copy off the device.
    pub fn lift(&mut self, copy: u32) -> Resident {
        let resident = self.residents.remove(&copy).expect("only copies on the device are lifted");
        let shape = resident.shape();
        let spot = resident.spot;
        self.chooser.space.release(shape, spot);
        if resident.run.is_some() {
            self.unused.release(shape, spot);
            (self.freed, self.last_freed) = (self.freed + 1, resident.columns());
            self.chooser.leave(self.lattice, shape, spot);
        } else {
            self.idle.remove(&(resident.rank, copy));
            self.stream.task(copy).module.map(|module| self.idle_by_module.remove(&[module, copy]));
        }
        resident
    }

    /// Starts to write a copy that is off the device, which interrupts the tasks in its columns.
    fn write(&mut self, copy: u32, resident: &Resident, now: Time) {
        self.write = Write { copy, start: now, left: resident.columns().start, right: resident.columns().end };
        if self.system.column_time > 0 {
            let mut residents = std::mem::take(&mut self.residents);
            for other in residents.values_mut() {
                other.run = other.run.map(|(task, end)| (task, end + self.pause(other, now, end)));
            }
            self.residents = residents;
        }
    }

    /// How long the last write stops a task that would run from `now` to `end`.
    fn pause(&self, resident: &Resident, now: Time, end: Time) -> Time {
        let Write { start, left, right, .. } = self.write;
        let [from, to] = [resident.columns().start, resident.columns().end]
            .map(|edge| now.max(start + self.time_to_write(edge.clamp(left, right) - left)));
        if from < end { to - from } else { 0 }
    }
}
