//! The fewest columns, and then the widest run of free ones.
//!
//! Two lanes work in rounds that double in length, and share what they have between rounds. In each, the exact search
//! raises the bound while heuristics lower the best, until the two meet.

use super::board::{Board, Goal, Verdict};
use super::floor::Spot;
use super::mend::Mender;
use super::shuffle::Shuffle;
use super::{bound, exact, strip};
use crate::Progress;
use crate::search::Budget;
use crate::search::Dice;

/// The steps of a lane in the first round, and the least for which a second thread is worth waking.
const FIRST_ROUND: u64 = 100_000;
const PARALLEL_ROUND: u64 = 1_000_000;

/// With more pieces, a skyline along the columns has too many stretches.
const MOST_TURNED: usize = 240;

/// What is made small. Each level of it is a goal.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Aim {
    Columns,
    /// The columns outside the widest free run, with at most this many in use.
    Run(usize),
}

impl Aim {
    fn goal(self, board: &Board, level: usize) -> Goal {
        match self {
            Self::Columns => Goal { columns: level, run: 0 },
            Self::Run(columns) => Goal { columns, run: board.width - level },
        }
    }

    fn level(self, board: &Board, spots: &[Spot]) -> usize {
        let Goal { columns, run } = board.reached(spots);
        if self == Self::Columns { columns } else { board.width - run }
    }
}

/// The best layout so far, and a level below which there is proved to be none.
#[derive(Debug, Clone)]
pub struct Standing {
    pub best: Option<Vec<Spot>>,
    pub bound: usize,
}

pub struct Compaction<'a> {
    pub board: &'a Board,
    pub aim: Aim,
    pub seed: u64,
    pub progress: &'a dyn Progress,
}

impl Compaction<'_> {
    fn level(&self, standing: &Standing) -> usize {
        standing.best.as_ref().map_or(self.board.width + 1, |best| self.aim.level(self.board, best))
    }

    /// Each lane has about so many `steps`.
    pub fn improve(&self, mut standing: Standing, steps: u64) -> Standing {
        let mut lanes = [0, 1].map(|number| Lane::new(self, number));
        let mut round = FIRST_ROUND;
        let mut left = steps;
        let mut is_priced = self.aim != Aim::Columns;
        while left > 0 && standing.bound < self.level(&standing) && !self.progress.is_cancelled() {
            round = if left < 2 * round { left } else { round };
            if round >= PARALLEL_ROUND && !std::mem::replace(&mut is_priced, true) {
                let bound = bound::lower_bound(self.board, &mut Budget::new(steps / 8, self.progress));
                standing.bound = standing.bound.max(bound);
            }
            let [one, other] = &mut lanes;
            let work = |lane: &mut Lane<'_>, standing| lane.work(standing, &mut Budget::new(round, self.progress));
            standing = if round < PARALLEL_ROUND {
                work(other, work(one, standing))
            } else {
                let (one, other) = rayon::join(|| work(one, standing.clone()), || work(other, standing.clone()));
                let bound = one.bound.max(other.bound);
                Standing { bound, ..if self.level(&other) < self.level(&one) { other } else { one } }
            };
            (left, round) = (left - round, 2 * round);
        }
        standing
    }
}

struct Lane<'a> {
    task: &'a Compaction<'a>,
    number: u64,
    shuffle: Shuffle<'a>,
    mender: Mender<'a>,
    /// How many levels below the best the packer aims.
    stride: usize,
}

impl<'a> Lane<'a> {
    fn new(task: &'a Compaction<'a>, number: u64) -> Self {
        let is_turned = number == 1 && task.board.is_strip && task.board.pieces.len() <= MOST_TURNED;
        let shuffle = Shuffle::new(task.board, is_turned, Dice::new(task.seed, &[0, number]));
        let mender = Mender::new(task.board, Dice::new(task.seed, &[1, number]));
        Self { task, number, shuffle, mender, stride: task.board.width }
    }

    fn work(&mut self, mut standing: Standing, budget: &mut Budget<'_>) -> Standing {
        let board = self.task.board;
        let steps = budget.left();
        // Sixteenths of the round.
        let exact = match board.pieces.len() {
            0..=24 => 10,
            25..=64 if board.is_strip => 2,
            25..=64 if self.number == 0 => 4,
            _ => 0,
        };
        let packer = match self.task.aim {
            Aim::Run(_) => 0,
            Aim::Columns if board.is_strip => 16 - exact,
            Aim::Columns if board.pieces.len() > 100 => 8,
            Aim::Columns => 1,
        };
        budget.part(steps / 16 * packer, |budget| self.pack(&mut standing, budget));
        budget.part(steps / 16 * (16 - exact - packer), |budget| self.mend(&mut standing, budget));
        budget.part(steps / 16 * exact, |budget| self.prove(&mut standing, budget));
        standing
    }

    /// The highest level that would be news, unless there is none.
    fn next_level(&self, standing: &Standing, budget: &Budget<'_>) -> Option<usize> {
        self.task.level(standing).checked_sub(1).filter(|&level| level >= standing.bound && !budget.is_spent())
    }

    /// It aims far below the best at first, and halves the stride each time that a short try fails.
    fn pack(&mut self, standing: &mut Standing, budget: &mut Budget<'_>) {
        while let Some(next) = self.next_level(standing, budget) {
            self.stride = self.stride.min((next - standing.bound) / 2);
            let tries = if self.stride > 0 { 1 } else { usize::MAX };
            match self.shuffle.search(next - self.stride, tries, budget) {
                Some(found) => standing.best = Some(found),
                None => self.stride /= 2,
            }
        }
    }

    fn mend(&mut self, standing: &mut Standing, budget: &mut Budget<'_>) {
        let Compaction { board, aim, .. } = *self.task;
        while let Some(level) = self.next_level(standing, budget) {
            let start =
                standing.best.as_ref().map_or_else(|| board.homes(), |best| best.iter().copied().map(Some).collect());
            let Some(found) = self.mender.search(aim.goal(board, level), &start, budget) else { return };
            standing.best = Some(found);
        }
    }

    /// On a strip, each lane has the board another way round. Elsewhere one works from the bound up, and one from the
    /// best down.
    fn prove(&mut self, standing: &mut Standing, budget: &mut Budget<'_>) {
        let Compaction { board, aim, .. } = *self.task;
        while let Some(next) = self.next_level(standing, budget) {
            let level = if board.is_strip || self.number == 0 { standing.bound } else { next };
            let verdict = match board.is_strip && aim == Aim::Columns {
                true => strip::decide_strip(board, level, self.number == 0, budget),
                false => exact::decide(board, aim.goal(board, level), 0..0, &vec![None; board.pieces.len()], budget),
            };
            match verdict {
                Verdict::Found(found) => standing.best = Some(found),
                Verdict::Impossible => standing.bound = level + 1,
                Verdict::Unknown => return,
            }
        }
    }
}
