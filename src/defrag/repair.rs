//! A local search that lets pieces overlap, and moves them until none does.
//!
//! Each column that is to stay free is one more piece, as high as the board, so the search also chooses the columns.
//! A pair that keeps overlapping pays more and more for it, as in guided local search.

use std::ops::Range;

use super::board::{Board, Goal};
use super::floor::{Floor, Price, Spot};
use crate::search::Budget;

use crate::search::Dice;

/// The shape of a piece that stands for free columns.
const GAP: usize = usize::MAX;
/// The weight of a pair that has not overlapped.
const LIGHT: i64 = 64;
const HEAVIEST: i64 = 1 << 26;
/// With more pieces overlapping, a state is not worth keeping.
const CALM: usize = 6;
/// How many columns a move tries for each shape.
const SAMPLE: usize = 48;

/// Spots of which few overlap.
pub struct Calm {
    pub overlapping: Vec<usize>,
    pub spots: Vec<Option<Spot>>,
}

pub struct Repair<'a> {
    board: &'a Board,
    floor: Floor,
    pub is_pinned: Vec<bool>,
    /// Whether pieces move only up and down.
    pub keeps_columns: bool,
    /// For each piece, the others whose weight with it is not [`LIGHT`].
    weights: Vec<Vec<(usize, i64)>>,
    /// Those of the piece that is moving, for all others.
    own_weights: Vec<i64>,
    /// Every piece that overlaps another is among these.
    suspects: Vec<usize>,
    /// The latest state in which fewest overlapped.
    pub calmest: Option<Calm>,
    dice: Dice,
    work: usize,
}

impl<'a> Repair<'a> {
    /// Starts from these spots, which may overlap. A piece with none starts where it overlaps least.
    pub fn new(board: &'a Board, goal: Goal, spots: Vec<Option<Spot>>, mut dice: Dice) -> Option<Self> {
        let (is_open, window) = open_for(board, goal, &spots, &mut dice)?;
        let gap = |x, width| Some(Spot { shape: GAP, x, y: 0, width, height: board.height });
        let singles = (0..board.width).filter(|x| !is_open[*x] && !window.contains(x)).map(|x| gap(x, 1));
        let mut all = spots;
        all.extend(singles.chain((goal.run > 0).then(|| gap(window.start, goal.run))));
        let count = all.len();
        Some(Self {
            board,
            floor: Floor::new(board.size(), all),
            is_pinned: vec![false; count],
            keeps_columns: false,
            weights: vec![Vec::new(); count],
            own_weights: vec![LIGHT; count],
            suspects: (0..count).collect(),
            calmest: None,
            dice,
            work: 150 * (count + board.width) + goal.run * board.width,
        })
    }

    /// A layout that meets the goal. A later call goes on where this one stops.
    pub fn search(&mut self, budget: &mut Budget<'_>) -> Option<Vec<Spot>> {
        loop {
            let mut suspects = std::mem::take(&mut self.suspects);
            suspects.sort_unstable();
            suspects.dedup();
            suspects.retain(|&piece| self.weigh(piece));
            if suspects.is_empty() {
                budget.spend(std::mem::take(&mut self.work));
                return self.floor.spots()[..self.board.pieces.len()].iter().copied().collect();
            }
            if suspects.len() <= self.calmest.as_ref().map_or(CALM, |calm| calm.overlapping.len()) {
                let spots = self.floor.spots()[..self.board.pieces.len()].to_vec();
                self.calmest = Some(Calm { overlapping: suspects.clone(), spots });
                self.work += 2 * self.board.pieces.len();
            }
            self.dice.shuffle(&mut suspects);
            self.suspects.extend(&suspects);
            for piece in suspects {
                if !budget.spend(std::mem::take(&mut self.work)) {
                    return None;
                }
                if !self.is_pinned[piece] {
                    self.shift(piece);
                }
            }
        }
    }

    /// Raises a piece's weights with those that it overlaps, and lowers the rest. Gives whether it must move.
    fn weigh(&mut self, piece: usize) -> bool {
        let Some(spot) = self.floor.spots()[piece] else { return true };
        let overlapping = self.floor.overlapping(&spot);
        let weights = &mut self.weights[piece];
        self.work += 80 + 10 * spot.width + 4 * weights.len();
        if overlapping.len() > 1 {
            weights.retain_mut(|(other, weight)| {
                *weight -= if overlapping.contains(other) { 0 } else { *weight / 20 + 1 };
                *weight > LIGHT
            });
            for &other in overlapping.iter().filter(|&&other| other != piece) {
                let at = weights.iter().position(|own| own.0 == other).unwrap_or(weights.len());
                weights.extend((at == weights.len()).then_some((other, LIGHT)));
                weights[at].1 = (weights[at].1 + weights[at].1 / 5 + LIGHT / 4).min(HEAVIEST);
            }
        }
        overlapping.len() > 1
    }

    /// Moves a piece to where it pays least.
    fn shift(&mut self, piece: usize) {
        let board = self.board;
        let here = self.floor.spots()[piece];
        if here.is_some_and(|here| self.floor.overlapping(&here).len() == 1) {
            return;
        }
        self.weights[piece].iter().for_each(|&(other, weight)| self.own_weights[other] = weight);
        self.own_weights[piece] = 0;
        let goes_up = self.dice.chance(0.5);
        let mut best = (i64::MAX, Spot::default());
        let mut consider = |this: &mut Self, spot: Spot, rows: &[u32]| {
            let weights = &this.own_weights;
            let price = |other: usize| Price { at_all: 4 * weights[other], per_cell: weights[other] };
            let (cost, y) = this.floor.cheapest(&spot, rows, goes_up, &mut this.work, price);
            let cost = cost * 32 + this.dice.below(32) as i64;
            best = if cost < best.0 { (cost, Spot { y, ..spot }) } else { best };
        };
        match here {
            Some(spot) if self.keeps_columns => consider(self, spot, board.rows(spot.shape, spot.x)),
            Some(gap @ Spot { shape: GAP, .. }) => {
                for x in self.sample(board.width + 1 - gap.width, gap.x) {
                    if !board.is_held[x..x + gap.width].contains(&true) {
                        consider(self, Spot { x, ..gap }, &[0]);
                    }
                }
            }
            _ => {
                for &shape in &board.pieces[piece].shapes {
                    let starts = &board.shapes[shape].starts;
                    let near = starts.partition_point(|&x| (x as usize) < here.map_or(0, |here| here.x));
                    for x in self.sample(starts.len(), near).map(|at| starts[at] as usize) {
                        consider(self, board.spot(shape, x, 0), board.rows(shape, x));
                    }
                }
            }
        }
        self.weights[piece].iter().for_each(|&(other, _)| self.own_weights[other] = LIGHT);
        self.own_weights[piece] = LIGHT;
        self.floor.put(piece, Some(best.1));
        self.suspects.extend(self.floor.overlapping(&best.1));
        self.work += 250;
    }

    /// Some numbers below `count`: those around `near`, and others spread evenly.
    fn sample(&mut self, count: usize, near: usize) -> impl Iterator<Item = usize> + use<> {
        let stride = count.div_ceil(SAMPLE);
        let around = if stride > 1 { near.saturating_sub(4)..count.min(near + 5) } else { 0..0 };
        around.chain((self.dice.below(stride)..count).step_by(stride))
    }
}

/// For each column, whether it stays in use if the lightest are emptied for a goal. Also the run among the others.
pub fn open_for(
    board: &Board,
    goal: Goal,
    spots: &[Option<Spot>],
    dice: &mut Dice,
) -> Option<(Vec<bool>, Range<usize>)> {
    let mut loads: Vec<_> = board.is_held.iter().map(|&is_held| (!is_held).then_some(0)).collect();
    for spot in spots.iter().flatten() {
        loads[spot.columns()].iter_mut().flatten().for_each(|load| *load += spot.height * (64 + dice.below(32)));
    }
    let load = |x: usize| loads[x..x + goal.run].iter().copied().sum::<Option<usize>>();
    let (_, left) = (0..=board.width - goal.run).filter_map(|x| Some((load(x)?, x))).min()?;
    let window = left..left + goal.run;
    let mut is_open = vec![true; board.width];
    let mut lightest: Vec<_> =
        (0..board.width).filter(|x| !window.contains(x)).filter_map(|x| Some((loads[x]?, x))).collect();
    lightest.sort_unstable();
    let singles = lightest.get(..(board.width - goal.columns).saturating_sub(goal.run))?;
    singles.iter().map(|&(_, x)| x).chain(window.clone()).for_each(|x| is_open[x] = false);
    Some((is_open, window))
}
