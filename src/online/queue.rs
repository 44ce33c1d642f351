//! The tasks that have arrived and not started: those that wait for a place, and those that wait for other tasks.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::shape::Shape;
use crate::fabric::{NEVER, Reason, Stream, Time, linked};

/// Earliest deadline first, then by arrival, then as they are stated.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Turn {
    pub latest: Time,
    arrival: Time,
    pub task: u32,
}

pub struct Waiter {
    pub shapes: Rc<[Shape]>,
    /// How often room had been freed when it last found none.
    pub tried: Option<u64>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Open,
    Ended,
    Rejected,
}

pub struct Queue<'a> {
    stream: &'a Stream,
    pub ready: BTreeMap<Turn, Waiter>,
    /// Those that became ready since this was last emptied.
    pub fresh: Vec<Turn>,
    /// Each with the number of the tasks that it needs and that have not ended.
    blocked: BTreeMap<Turn, (Waiter, usize)>,
    states: Vec<State>,
    needed_by: Vec<[u32; 2]>,
    /// Rejections that are still to be told.
    pub rejected: Vec<(u32, Reason)>,
}

impl<'a> Queue<'a> {
    pub fn new(stream: &'a Stream) -> Self {
        let states = vec![State::Open; stream.tasks.len()];
        let needed_by = stream.links_back();
        let ready = BTreeMap::new();
        let blocked = BTreeMap::new();
        Self { stream, ready, fresh: Vec::new(), blocked, states, needed_by, rejected: Vec::new() }
    }

    /// `shapes` are those that fit the empty device.
    pub fn arrive(&mut self, task: u32, shapes: Rc<[Shape]>) {
        let turn = turn(self.stream, task);
        let lost = self.needs(task, State::Rejected).next();
        let open = self.needs(task, State::Open).count();
        let waiter = Waiter { shapes, tried: None };
        if waiter.shapes.is_empty() {
            self.reject(task, Reason::Shape);
        } else if let Some(needed) = lost {
            self.reject(task, Reason::Rejected(needed));
        } else if open > 0 {
            self.blocked.insert(turn, (waiter, open));
        } else {
            self.ready.insert(turn, waiter);
            self.fresh.push(turn);
        }
    }

    fn needs(&self, task: u32, state: State) -> impl Iterator<Item = u32> {
        self.stream.needs(task).filter(move |&needed| self.states[needed as usize] == state)
    }

    pub fn end(&mut self, task: u32) {
        self.states[task as usize] = State::Ended;
        for turn in linked(&self.needed_by, task).map(|next| turn(self.stream, next)) {
            if let Some((_, open)) = self.blocked.get_mut(&turn) {
                *open -= 1;
                if *open == 0 {
                    self.ready.extend(self.blocked.remove(&turn).map(|(waiter, _)| (turn, waiter)));
                    self.fresh.push(turn);
                }
            }
        }
    }

    /// With it go all that have arrived and need it.
    fn reject(&mut self, task: u32, reason: Reason) {
        let mut next = self.rejected.len();
        self.rejected.push((task, reason));
        while let Some(&(lost, _)) = self.rejected.get(next) {
            self.states[lost as usize] = State::Rejected;
            let waiting =
                linked(&self.needed_by, lost).filter(|&other| self.blocked.remove(&turn(self.stream, other)).is_some());
            self.rejected.extend(waiting.map(|other| (other, Reason::Rejected(lost))));
            next += 1;
        }
    }

    pub fn next_deadline(&self) -> Time {
        self.ready.keys().take(1).chain(self.blocked.keys().take(1)).map(|turn| turn.latest).min().unwrap_or(NEVER)
    }

    /// Rejects those whose time is up.
    pub fn expire(&mut self, now: Time, mut reason: impl FnMut(&[Shape]) -> Reason) {
        while let Some(first) = self.ready.first_entry().filter(|first| first.key().latest <= now) {
            let (turn, waiter) = first.remove_entry();
            self.reject(turn.task, reason(&waiter.shapes));
        }
        while let Some(first) = self.blocked.first_entry().filter(|first| first.key().latest <= now) {
            let task = first.remove_entry().0.task;
            let late = self.needs(task, State::Open).next().expect("a blocked task needs one that is open");
            self.reject(task, Reason::Late(late));
        }
    }
}

fn turn(stream: &Stream, task: u32) -> Turn {
    Turn { latest: stream.task(task).latest, arrival: stream.task(task).arrival, task }
}
