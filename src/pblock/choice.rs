//! The problem once shapes are listed: pick one candidate for each item, with no overlap, at the least cost.

use super::branch::Branch;
use super::repair::Repair;
use super::units::Shape;
use crate::search::{Dice, Progress};

/// The steps of the first round. Each round has four times as many as the one before.
const FIRST_ROUND: u64 = 50_000;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Candidate {
    pub shape: Shape,
    /// All that does not depend on the other picks.
    pub cost: i64,
    /// In half columns and half rows.
    pub centre: [i32; 2],
    /// The items of a group need the same.
    pub footprint: u32,
    /// What it takes of each kind of room.
    pub takes: Box<[i64]>,
}

impl Candidate {
    pub fn distance(&self, other: &Self) -> i64 {
        i64::from((self.centre[0] - other.centre[0]).abs() + (self.centre[1] - other.centre[1]).abs())
    }

    pub fn fits(&self, room: &[i64]) -> bool {
        self.takes.iter().zip(room).all(|(taken, room)| taken <= room)
    }
}

#[derive(Debug, Clone)]
pub struct Item {
    /// The cheapest first, and of equals the preferred.
    pub candidates: Vec<Candidate>,
    /// Other items, each with the cost of a unit of distance to it.
    pub links: Vec<(usize, i64)>,
    pub group: Option<usize>,
}

#[derive(Debug, Clone)]
pub struct Choice {
    /// Of the grid of units.
    pub size: [usize; 2],
    /// No two centres lie further apart.
    pub span: i64,
    pub items: Vec<Item>,
    /// What all picks together may take.
    pub room: Vec<i64>,
}

/// The index of a candidate for each item.
#[derive(Debug, Clone)]
pub struct Picks {
    pub indices: Vec<usize>,
    pub cost: i64,
}

pub struct Verdict {
    pub best: Option<Picks>,
    /// No picks cost less. There is none if it is proved that no picks exist.
    pub bound: Option<i64>,
}

impl Choice {
    /// The most that an item can cost, with its links.
    pub fn dearest(&self, item: &Item) -> i64 {
        item.candidates.last().map_or(0, |last| last.cost)
            + item.links.iter().map(|(_, weight)| weight * self.span).sum::<i64>()
    }

    /// The same problem for some of the items, in which nothing costs anything.
    pub fn only(&self, items: &[usize]) -> Self {
        let free = |candidate: &Candidate| Candidate { cost: 0, ..candidate.clone() };
        let item = |&at: &usize| Item {
            candidates: self.items[at].candidates.iter().map(free).collect(),
            links: Vec::new(),
            group: self.items[at].group,
        };
        Self { size: self.size, span: self.span, items: items.iter().map(item).collect(), room: self.room.clone() }
    }

    /// Runs the two searches side by side, in rounds, until the best is proved or each has taken `budget` steps.
    pub fn solve(&self, budget: u64, seed: u64, progress: &dyn Progress) -> Verdict {
        if self.items.iter().any(|item| item.candidates.is_empty()) {
            return Verdict { best: None, bound: None };
        }
        let mut repair = Repair::new(self, Dice::new(seed, &[]));
        let mut branch = Branch::new(self);
        let mut best = None::<Picks>;
        let mut left = budget;
        let mut round = FIRST_ROUND;
        while left > 0 && !branch.is_closed(best.as_ref()) && (left == budget || !progress.is_cancelled()) {
            let steps = if left < 2 * round { left } else { round };
            let floor = branch.bound();
            let (repaired, branched) = rayon::join(
                || repair.run(best.clone(), floor, steps, progress),
                || branch.run(best.clone(), if round == FIRST_ROUND { 0 } else { steps }, progress),
            );
            best = [repaired, branched].into_iter().flatten().min_by_key(|picks| picks.cost);
            if !branch.is_closed(best.as_ref()) {
                repair.guide(branch.ranking());
            }
            progress.advance(steps);
            (left, round) = (left - steps, round * 4);
        }
        let best = best.map(|picks| repair.settle(&picks));
        let bound =
            if branch.is_closed(best.as_ref()) { best.as_ref().map(|picks| picks.cost) } else { Some(branch.bound()) };
        Verdict { best, bound }
    }
}
