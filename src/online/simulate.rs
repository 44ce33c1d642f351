//! The control system of Figure 7 of Zhou and others, driven by events, with the port, the kept modules and the
//! defragmenter of van der Veen and others.
//!
//! At each moment tasks end, then tasks arrive, then the waiting ones start by earliest deadline, and at last those
//! whose time is up are rejected.

use std::collections::BTreeSet;
use std::rc::Rc;
use std::time::Instant;

use super::machine::Machine;
use super::placer::Error;
use super::policy::Policy;
use super::queue::{Queue, Turn, Waiter};
use super::space::Lattice;
use super::stopwatch::Stopwatch;
use super::tidy::{MOST_MOVES, Plan, Tidier};
use crate::fabric::{Action, Device, NEVER, Reason, Stream, Time};
use crate::search::{Effort, Progress, Silent};

/// The tasks that may wait in vain before the rest of the list is left to a later moment. Those that are new are
/// always tried.
const LOOKAHEAD: usize = 1000;
/// The system is idle once no task has arrived for so many mean gaps.
const LULL: Time = 4;
/// What `defrag` may spend on one question at any effort, and as much again at normal effort.
const STEPS: u64 = 1_000_000;

/// Which idle module goes first.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Eviction {
    LeastRecent,
    /// That which has run the fewest tasks.
    Usage,
}

/// The default is the system of Zhou and others: loading takes no time, and nothing is kept or moved.
#[derive(Debug, Clone, Default)]
pub struct System {
    pub column_time: Time,
    /// Whether a named module stays when its task ends.
    pub keep: Option<Eviction>,
    pub defrags_when_idle: bool,
    /// Before that, the idle modules that have run fewer tasks are evicted.
    pub drop_below: u64,
    pub defrags_for_room: bool,
    pub seed: u64,
    pub effort: Effort,
}

/// A stream on a device, which any policy can run.
pub struct Simulator<'a> {
    pub device: &'a Device,
    pub stream: &'a Stream,
    pub system: &'a System,
    lattice: Lattice,
    /// The tasks by arrival.
    order: Vec<u32>,
}

impl<'a> Simulator<'a> {
    pub fn new(device: &'a Device, stream: &'a Stream, system: &'a System) -> Result<Self, Error> {
        let mut order: Vec<_> = (0..stream.tasks.len() as u32).collect();
        order.sort_by_key(|&task| stream.task(task).arrival);
        Ok(Self { device, stream, system, lattice: Lattice::new(device).ok_or(Error::TooFine)?, order })
    }

    /// Tells each action as it happens, and stops at the first error of `tell`. Once it is cancelled, the running tasks
    /// end and no others start. Progress counts arrivals.
    pub fn run<E>(
        &self,
        policy: Policy,
        progress: &dyn Progress,
        mut tell: impl FnMut(Time, Action) -> Result<(), E>,
    ) -> Result<Stopwatch, E> {
        let System { seed, effort, .. } = *self.system;
        let mut run = Run {
            simulator: self,
            tidier: Tidier {
                device: self.device,
                seed,
                steps: STEPS + effort.scale(STEPS),
                progress: &Silent(progress),
            },
            machine: Machine::new(&self.lattice, self.stream, self.system, policy),
            queue: Queue::new(self.stream),
            arrived: 0,
            widest: 0,
            plan: Plan::default(),
            favoured: None,
            last_calls: BTreeSet::new(),
            is_untidy: false,
            has_tidied: false,
            stopwatch: Stopwatch::default(),
        };
        let mut now = 0;
        let mut is_cancelled = false;
        while now < NEVER {
            let before = run.arrived;
            while let Some(task) = run.machine.finish(now) {
                run.queue.end(task);
            }
            is_cancelled |= progress.is_cancelled();
            let next = if is_cancelled { run.machine.next_end() } else { run.moment(now) };
            progress.advance((run.arrived - before) as u64);
            let rejected = run.queue.rejected.drain(..).map(|(task, reason)| Action::Reject { task, reason });
            run.machine.done.drain(..).chain(rejected).try_for_each(|action| tell(now, action))?;
            now = next;
        }
        Ok(run.stopwatch)
    }
}

struct Run<'a> {
    simulator: &'a Simulator<'a>,
    tidier: Tidier<'a>,
    machine: Machine<'a>,
    queue: Queue<'a>,
    arrived: usize,
    /// Of the shapes that have arrived.
    widest: usize,
    plan: Plan,
    /// The task for which the plan makes room. Any other plan is dropped when a task is ready.
    favoured: Option<Turn>,
    /// When to ask for room for each waiting task.
    last_calls: BTreeSet<(Time, Turn)>,
    /// Whether tasks have come since the last compaction of an idle device, and whether one with running tasks was made
    /// since the last came.
    is_untidy: bool,
    has_tidied: bool,
    stopwatch: Stopwatch,
}

impl Run<'_> {
    /// Does all that follows the ends of this moment, and gives the next moment.
    fn moment(&mut self, now: Time) -> Time {
        self.admit(now);
        loop {
            self.plan.advance(&mut self.machine, now);
            self.dispatch(now);
            // A task that takes no time ends before any is rejected.
            if self.machine.next_end() <= now {
                return now;
            } else if !self.has_port(now) || !self.make_room(now) && !self.compact(now) {
                break;
            }
        }
        let machine = &mut self.machine;
        self.queue.expire(now, |shapes| if machine.has_room(shapes, usize::MAX) { Reason::Port } else { Reason::Room });
        while self.last_calls.first().is_some_and(|(_, turn)| !self.queue.ready.contains_key(turn)) {
            self.last_calls.pop_first();
        }
        if self.has_port(now) && self.compact(now) {
            return now;
        }
        let calls = self.last_calls.first().map(|first| first.0);
        let timers = [self.machine.port_free_at()].into_iter().chain(calls).chain(self.lull());
        let events = [self.arrival(self.arrived), self.machine.next_end(), self.queue.next_deadline()];
        timers.filter(|&time| time > now).chain(events).min().unwrap_or(NEVER)
    }

    fn arrival(&self, number: usize) -> Time {
        self.simulator.order.get(number).map_or(NEVER, |&task| self.simulator.stream.task(task).arrival)
    }

    fn has_port(&self, now: Time) -> bool {
        self.plan.leaves_port(&self.machine, now)
    }

    fn admit(&mut self, now: Time) {
        let Simulator { stream, lattice, order, system, .. } = self.simulator;
        while self.arrival(self.arrived) <= now {
            let task = order[self.arrived];
            let shapes: Rc<[_]> = self.machine.chooser.shapes(lattice, stream.shapes(task)).into();
            self.widest = shapes.iter().map(|shape| shape.width).fold(self.widest, usize::max);
            self.queue.arrive(task, shapes);
            self.arrived += 1;
        }
        if !self.queue.fresh.is_empty() {
            (self.is_untidy, self.has_tidied) = (true, false);
            self.favoured.is_none().then(|| self.plan = Plan::default());
        }
        let lead = self.machine.time_to_write((MOST_MOVES + 1) * self.widest);
        let fresh = self.queue.fresh.iter().filter(|turn| system.defrags_for_room && turn.latest < NEVER);
        self.last_calls.extend(fresh.map(|&turn| (turn.latest - lead, turn)));
    }

    /// Starts the waiting tasks that can start.
    fn dispatch(&mut self, now: Time) {
        let Self { machine, queue, stopwatch, plan, favoured, simulator, .. } = self;
        let is_keeping = simulator.system.keep.is_some();
        let mut start = |turn: &Turn, waiter: &mut Waiter| {
            let has_port = plan.leaves_port(machine, now);
            if is_keeping && machine.reuse(turn.task, now) {
                return true;
            } else if !has_port || waiter.tried == Some(machine.freed) {
                return false;
            }
            let started = Instant::now();
            let is_hopeful =
                waiter.tried.replace(machine.freed).is_none_or(|then| machine.may_have_room(&waiter.shapes, then));
            let is_loaded = is_hopeful && machine.load(turn.task, &waiter.shapes, now);
            stopwatch.note(started);
            is_loaded
        };
        if let Some(turn) = favoured.take_if(|_| plan.is_done()) {
            // The last move may still be written.
            match queue.ready.get_mut(&turn).map(|waiter| start(&turn, waiter)) {
                Some(true) => drop(queue.ready.remove(&turn)),
                Some(false) => *favoured = Some(turn),
                None => {}
            }
        }
        let mut started = Vec::new();
        let mut in_vain = 0;
        for (turn, waiter) in &mut queue.ready {
            if start(turn, waiter) {
                started.push(*turn)
            } else {
                in_vain += 1
            }
            if in_vain == LOOKAHEAD {
                break;
            }
        }
        started.iter().for_each(|turn| drop(queue.ready.remove(turn)));
        queue.fresh.sort_unstable();
        for turn in queue.fresh.drain(..).filter(|_| in_vain == LOOKAHEAD) {
            if queue.ready.get_mut(&turn).is_some_and(|waiter| start(&turn, waiter)) {
                queue.ready.remove(&turn);
            }
        }
    }

    /// Looks for moves for the tasks whose last call has come. Gives whether there is a new plan.
    fn make_room(&mut self, now: Time) -> bool {
        while let Some(&(_, turn)) = self.last_calls.first().filter(|first| first.0 <= now) {
            self.last_calls.pop_first();
            let Some(Waiter { shapes, .. }) = self.queue.ready.get(&turn) else { continue };
            let plan =
                shapes.iter().find_map(|shape| self.tidier.make_room(&mut self.machine, shape, now, turn.latest));
            if let Some(plan) = plan {
                (self.plan, self.favoured) = (plan, Some(turn));
                return true;
            }
        }
        false
    }

    /// When the system counts as idle, if that is still of interest.
    fn lull(&self) -> Option<Time> {
        let gaps = self.arrived.checked_sub(1).filter(|&gaps| gaps > 0)?;
        let first = self.arrival(0);
        let last = self.arrival(gaps);
        let is_due = self.simulator.system.defrags_when_idle && !self.has_tidied && self.machine.is_running();
        is_due.then(|| last + (last - first) / gaps as Time * LULL)
    }

    /// Plans a compaction if no task waits, and none runs or there is a lull. Gives whether it did.
    fn compact(&mut self, now: Time) -> bool {
        let system = self.simulator.system;
        let is_running = self.machine.is_running();
        let is_due = if is_running { self.lull().is_some_and(|time| time <= now) } else { self.is_untidy };
        if !system.defrags_when_idle || !is_due || !self.queue.ready.is_empty() {
            return false;
        }
        (self.is_untidy, self.has_tidied, self.favoured) = (is_running, true, None);
        let idle = self.machine.residents.iter().filter(|(_, own)| own.run.is_none()).map(|(&copy, _)| copy);
        let unused: Vec<_> = idle.filter(|&copy| self.machine.usage(copy) < system.drop_below).collect();
        unused.into_iter().for_each(|copy| drop(self.machine.evict(copy)));
        self.plan = self.tidier.compact(&self.machine);
        true
    }
}
