//! Simulated annealing over legal layouts.
//!
//! What it lowers is the weighted HPWL of the blocks' nets, plus the price of the area that they take from standard
//! cells, less a reward for their shared edges. A change that adds a fault is never made.

use std::ops::ControlFlow;

use marquetry_base::{Progress, ROUNDS, Ramp, Rng, run_at_temperature};

use super::area_price::AreaPrice;
use super::hpwl::IncrementalHpwl;
use super::moves::propose;
use crate::place::solver::block::Position;
use crate::place::solver::graph::Graph;
use crate::place::solver::layout::{Change, Layout, Put};
use crate::place::solver::problem::Problem;
use crate::place::solver::rows::{RowCheck, RowRating};

/// The share of the HPWL that contact as long as the area's border is worth, and the most that all contact is. Many
/// macros thus gather into arrays, and a few keep their freedom.
const BORDER_CONTACT: f64 = 0.1;
const ALL_CONTACT: f64 = 0.5;
/// The rounds of an anneal, and one at zero, which has half their work.
pub const STAGES: u64 = ROUNDS + 1;
/// What a change costs beside the ends of its nets, for itself and for each block.
const WORK_OF_CHANGE: u64 = 100;
const WORK_OF_BLOCK: u64 = 150;

pub struct Annealer<'a> {
    pub layout: Layout<'a>,
    hpwl: IncrementalHpwl<'a>,
    area_price: Option<&'a AreaPrice>,
    /// A factor on the reward for contact.
    regularity: f64,
    /// What a DBU of contact is worth, in DBU of HPWL.
    contact_price: f64,
    row_price: Option<RowPrice<'a>>,
}

/// The price of the rows that the power grid cannot reach.
struct RowPrice<'a> {
    check: &'a RowCheck<'a>,
    /// The HPWL that it is a multiple of.
    scale: f64,
    /// That of the layout as it is.
    now: RowRating,
}

/// The share of the HPWL that a DBU of contact is worth.
pub fn contact_share(problem: &Problem) -> f64 {
    let edges: i64 = problem.blocks.iter().map(|block| 2 * block.poses[0].footprint().size().half_perimeter()).sum();
    let border = 2 * problem.area.size().half_perimeter();
    f64::min(BORDER_CONTACT / border.max(1) as f64, ALL_CONTACT / edges.max(1) as f64)
}

impl<'a> Annealer<'a> {
    /// `positions` are legal, but for narrow gaps.
    pub fn new(problem: &'a Problem, graph: &'a Graph, positions: Vec<Position>) -> Self {
        let hpwl = IncrementalHpwl::new(graph, &positions);
        Self {
            layout: Layout::new(problem, positions),
            hpwl,
            area_price: None,
            regularity: 1.0,
            contact_price: 0.0,
            row_price: None,
        }
    }

    /// Makes the blocks pay for the area that they take from the cells, and scales the reward for contact.
    pub fn among_cells(self, area_price: &'a AreaPrice, regularity: f64) -> Self {
        Self { area_price: Some(area_price), regularity, ..self }
    }

    /// Makes the blocks pay for the rows that they take from the cells too, which makes each change slow.
    pub fn minding_rows(self, check: &'a RowCheck<'a>) -> Self {
        let row_price = RowPrice { check, scale: self.scale(), now: check.rate(&self.layout.positions) };
        Self { row_price: Some(row_price), ..self }
    }

    /// The HPWL with a floor under it, since blocks with no nets are still worth lining up.
    pub fn scale(&self) -> f64 {
        self.hpwl.total() + self.layout.problem.area.size().half_perimeter() as f64
    }

    /// Cools along `temperature` in about this much `work`, and then moves blocks onto their tracks.
    pub fn run(&mut self, temperature: Ramp, work: u64, rng: &mut Rng, progress: &dyn Progress) {
        let blocks = self.layout.positions.len();
        let share = self.regularity * contact_share(self.layout.problem);
        for (stage, temperature) in temperature.values().chain([0.0]).enumerate() {
            if progress.is_cancelled() {
                break;
            }
            self.contact_price = share * self.scale();
            let halves = if stage as u64 == ROUNDS { 1 } else { 2 };
            let _ =
                run_at_temperature(temperature, halves * work / (2 * ROUNDS + 1), rng, progress, |allowance, rng| {
                    self.try_block(rng.below(blocks), allowance, rng);
                    ControlFlow::Continue(std::mem::take(&mut self.hpwl.work))
                });
            progress.advance(1);
        }
        self.snap();
    }

    /// Shifts blocks that are off their best tracks as far as their neighbours allow.
    fn snap(&mut self) {
        let mut has_moved = true;
        while std::mem::take(&mut has_moved) {
            for block in 0..self.layout.positions.len() {
                for axis in [0, 1] {
                    let from = self.layout.positions[block];
                    let better = self.layout.pose(block).lattices[axis].better_near(from.at.along(axis));
                    has_moved |= better.into_iter().any(|to| {
                        let mut change = Change::lifting(block);
                        self.layout.put_exactly(&mut change, block, Position { at: from.at.with(axis, to), ..from })
                            && self.try_change(&change, f64::INFINITY)
                    });
                }
            }
        }
    }

    fn try_block(&mut self, block: usize, allowance: f64, rng: &mut Rng) {
        let aim = self.hpwl.partner(block, rng);
        self.hpwl.work += WORK_OF_CHANGE;
        if let Some(change) = propose(&self.layout, block, aim, self.row_price.is_some(), rng) {
            self.hpwl.work += WORK_OF_BLOCK * change.put.len() as u64;
            self.try_change(&change, allowance);
        }
    }

    /// Makes a change if it mends a fault, or adds none and costs no more than `allowance`.
    fn try_change(&mut self, change: &Change, allowance: f64) -> bool {
        let before = self.layout.fit_before(change);
        if change.fit.faults > before.faults {
            return false;
        }
        let mut cost = self.contact_price * (before.contact - change.fit.contact);
        for &Put { block, position } in &change.put {
            self.hpwl.try_move(block, position);
            if let Some(price) = self.area_price {
                cost += price.of(self.layout.problem.blocks[block].footprint(position));
                cost -= price.of(self.layout.footprint(block));
            }
        }
        cost += self.hpwl.growth();
        let mends = change.fit.faults < before.faults;
        let mut is_kept = mends || cost <= allowance;
        if let Some(RowPrice { check, scale, now }) = &mut self.row_price
            && (mends || now.faults.splits_grid || cost - *scale * now.price <= allowance)
        {
            let mut positions = self.layout.positions.clone();
            change.put.iter().for_each(|put| positions[put.block] = put.position);
            let then = check.rate(&positions);
            self.hpwl.work += check.work();
            let joins = now.faults.splits_grid && !then.faults.splits_grid;
            let splits = !now.faults.splits_grid && then.faults.splits_grid;
            is_kept = mends || joins || !splits && cost + *scale * (then.price - now.price) <= allowance;
            if is_kept {
                *now = then;
            }
        }
        if is_kept {
            self.hpwl.keep();
            self.layout.commit(change);
        } else {
            self.hpwl.undo(&change.lifted, &self.layout.positions);
        }
        is_kept
    }
}
