//! The second stage of the exact search: finds rows for modules whose slots are chosen.
//!
//! In any layout the modules can fall until each rests on another or on its lowest legal row. So the search drops
//! modules in the order of the rows on which they come to rest, and tries every such order.

use marquetry_base::Budget;

use super::intervals::{FreeIntervals, Slot};
use super::occupancy::ModulePlacement;
use super::problem::{Feasibility, NO_ROW};

struct RowSearch<'a> {
    intervals: &'a FreeIntervals<'a>,
    slots: Vec<Slot>,
    placements: Vec<ModulePlacement>,
    /// For each column: the total height of the modules still to drop, and the lowest row that one of them can take.
    loads: Vec<usize>,
    lowest: Vec<usize>,
    /// The modules still to drop, for each depth of the search in turn.
    falling: Vec<Landing>,
}

/// A movable and the row to which it would fall. Landings are ordered by row first.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Landing {
    y: usize,
    movable: usize,
}

/// A placement in each of these slots, in their order, such that no two overlap.
pub fn assign_rows(intervals: &FreeIntervals<'_>, slots: &[Slot], budget: &mut Budget<'_>) -> Feasibility {
    let mut order: Vec<_> = slots.iter().map(|slot| slot.placement).zip(0_usize..).collect();
    order.sort_unstable_by_key(|&(placement, at)| {
        (placement.x, std::cmp::Reverse(placement.width), placement.shape, placement.y, at)
    });
    let placements: Vec<_> = order.iter().map(|&(placement, _)| placement).collect();
    let mut loads = vec![0; intervals.problem.width];
    placements
        .iter()
        .for_each(|placement| loads[placement.columns()].iter_mut().for_each(|load| *load += placement.height));
    let mut falling = Vec::with_capacity(placements.len().pow(2) / 2 + placements.len());
    falling.extend(placements.iter().zip(0..).map(|(placement, movable)| Landing { y: placement.y, movable }));
    let sorted = order.iter().map(|&(_, at)| slots[at]).collect();
    let mut search = RowSearch { intervals, slots: sorted, placements, lowest: loads.clone(), loads, falling };
    budget.spend(200 + 40 * slots.len());
    if !search.drop_rest(0, Landing::default(), budget) {
        return if budget.is_spent() { Feasibility::Unknown } else { Feasibility::Impossible };
    }
    let mut stacked = search.placements.clone();
    order.into_iter().zip(search.placements).for_each(|((_, at), placement)| stacked[at] = placement);
    Feasibility::Found(stacked)
}

impl RowSearch<'_> {
    /// The first legal row of a movable, from row `from` up.
    fn row(&self, movable: usize, from: usize) -> usize {
        let Slot { placement, last_row, .. } = self.slots[movable];
        let row = if from <= last_row {
            self.intervals.problem.rows(placement.shape, placement.x)[from.max(placement.y)]
        } else {
            NO_ROW
        };
        if row as usize <= last_row { row as usize } else { NO_ROW as usize }
    }

    /// Drops the modules of `falling` from `first` on. None may land before `least`.
    fn drop_rest(&mut self, first: usize, least: Landing, budget: &mut Budget<'_>) -> bool {
        let end = self.falling.len();
        if first == end {
            return true;
        }
        let top = |fall: &Landing| fall.y + self.placements[fall.movable].height;
        // A module that lands at or above this row leaves a gap into which another would fit.
        let ceiling = self.falling[first..].iter().map(top).min().unwrap_or(0);
        let next_top = self.falling[first..].iter().filter(|&&fall| fall >= least).map(top).min();
        if !next_top.is_some_and(|next_top| self.has_space(first, least, next_top, budget)) {
            return false;
        }
        let mut from = least;
        while let Some(&Landing { y, movable }) =
            self.falling[first..].iter().filter(|&&fall| fall >= from && fall.y < ceiling).min()
        {
            from = Landing { y, movable: movable + 1 };
            let is_twin = |other: &Landing| {
                other.movable + 1 == movable && self.slots[other.movable].placement == self.slots[movable].placement
            };
            if self.falling[first..].iter().any(is_twin) {
                continue;
            }
            self.placements[movable].y = y;
            let placement = self.placements[movable];
            for at in first..end {
                let Landing { y: row, movable: other } = self.falling[at];
                let is_lifted = placement.shared_columns(&self.placements[other]) > 0;
                let row = if is_lifted { row.max(self.row(other, placement.top())) } else { row };
                self.falling.extend((other != movable).then_some(Landing { y: row, movable: other }));
            }
            self.loads[placement.columns()].iter_mut().for_each(|load| *load -= placement.height);
            if self.drop_rest(end, from, budget) {
                return true;
            }
            self.loads[placement.columns()].iter_mut().for_each(|load| *load += placement.height);
            self.falling.truncate(end);
            if budget.is_spent() {
                break;
            }
        }
        false
    }

    /// Whether each column has space for the modules still to drop. A module that was passed over must rest on another.
    fn has_space(&mut self, first: usize, least: Landing, next_top: usize, budget: &mut Budget<'_>) -> bool {
        self.lowest.fill(self.intervals.problem.height);
        let mut work = 30 + 2 * self.lowest.len();
        for &Landing { y, movable } in &self.falling[first..] {
            let y = if (Landing { y, movable }) < least { self.row(movable, next_top) } else { y };
            if y == NO_ROW as usize {
                budget.spend(work);
                return false;
            }
            self.lowest[self.placements[movable].columns()].iter_mut().for_each(|lowest| *lowest = y.min(*lowest));
            work += 15 + self.placements[movable].width;
        }
        budget.spend(work)
            && (0..self.loads.len()).all(|x| self.loads[x] <= self.intervals.free_rows_above(x, self.lowest[x]))
    }
}
