//! Finds a spot for each macro that must be placed, by geometry alone: near its old one if it has any, and with few
//! others pushed aside if there is no room. The solver then decides within what these spots leave open.

use std::cell::Cell;
use std::cmp::Reverse;
use std::collections::BTreeMap;

use itertools::Itertools;
use marquetry_base::{Occupancy, Orient, Point, Progress, Rect, Sides, Size};

use super::Problem;
use super::release::Status;
use crate::model::Design;
use crate::place::space::{Wanted, along_edges, design_obstacles, widened_for};
use crate::place::wishes::{Spot, array_pitch, box_around};

/// How many spots are tried for a macro that pushes others: for the first, for those that it pushes, and so on.
const TRIES: [usize; 4] = [24, 4, 3, 2];
/// Pushing ends when the searches have looked at this many obstacles, which takes a second or two.
const MOST_WORK: usize = 3_000_000;

/// A macro, or a group as one rectangle, that looks for a spot.
struct Mover {
    orient: Orient,
    halo: Sides,
    wanted: Wanted,
}

/// The spot of each block, by its first instance. The other members of a group that moves have none.
type Spots = Vec<Option<Spot>>;

pub struct Relocation<'a> {
    problem: &'a Problem<'a>,
    design: &'a Design,
    statuses: &'a [Status],
    progress: &'a dyn Progress,
    /// The spots of the new macros in arrays that stay.
    slots: Spots,
    work: Cell<usize>,
}

/// Where the instances go. All members of a group that moves have the spot of the whole.
pub struct Relocated {
    /// `None` for one that found no spot.
    pub spots: Spots,
    /// Whether the instance is bound to its spot, because others made room for it there.
    pub has_pushed: Vec<bool>,
    /// For how many blocks there seems to be no room.
    pub homeless: usize,
}

impl<'a> Relocation<'a> {
    pub fn run(
        problem: &'a Problem<'a>,
        design: &'a Design,
        statuses: &'a [Status],
        progress: &'a dyn Progress,
    ) -> Relocated {
        let slots = problem.with_new_members(design, statuses);
        let this = Self { problem, design, statuses, progress, slots, work: Cell::new(0) };
        let mut spots = problem.staying(statuses);
        let mut has_pushed = vec![false; spots.len()];
        // A macro that was placed has a spot to stay near, so it chooses before one that may go anywhere.
        let turn = |&at: &usize| {
            let area = design.plan.instances[at].rect.size().area() * this.block(&at).len() as i128;
            (this.slots[at].is_none(), statuses[at] == Status::New, Reverse(area))
        };
        let pending = (0..spots.len()).filter(|&at| !statuses[at].stays() && this.block(&at)[0] == at);
        let pending = pending.sorted_by_key(turn).collect_vec();
        let mut homeless = 0;
        for &at in pending.iter().take_while(|_| !progress.is_cancelled()) {
            // A search that fails has covered the whole die, and those after it would mostly fail too.
            if homeless > 0 && this.work.get() >= MOST_WORK {
                homeless += 1;
                continue;
            }
            spots[at] = this.free_spot(at, &spots);
            if spots[at].is_none()
                && let Some(pushed) = this.push(&spots, &mut vec![at])
            {
                spots = pushed;
                has_pushed[at] = true;
            }
            homeless += usize::from(spots[at].is_none());
        }
        for first in pending {
            for &at in this.block(&first) {
                spots[at] = spots[first];
                has_pushed[at] = has_pushed[first];
            }
        }
        Relocated { spots, has_pushed, homeless }
    }

    /// The instances that move with one.
    fn block<'b>(&'b self, instance: &'b usize) -> &'b [usize] {
        if self.slots[*instance].is_some() { std::slice::from_ref(instance) } else { self.problem.block_of(instance) }
    }

    fn halo(&self, first: usize, orient: Orient) -> Sides {
        let halos = self.block(&first).iter().map(|&at| self.design.halo(at, orient));
        halos.fold(Sides::NONE, |a, b| a.zip(b, i64::max))
    }

    /// The block in its own orientation if that is allowed, and then turned by a quarter if that is.
    fn movers(&self, first: usize) -> Vec<Mover> {
        let Self { problem, design, .. } = self;
        let block = self.block(&first);
        let slot = self.slots[first].filter(|_| self.statuses[first] == Status::New);
        let own = slot.or(problem.given[first]).map(|spot| spot.orient);
        let own = own.filter(|own| self.statuses[first] != Status::Illegal || problem.allowed[first].contains(own));
        let orients = own.into_iter().chain(problem.allowed[first].iter().copied()).unique_by(|each| each.is_turned());
        let wishes = || block.iter().map(|&at| &problem.wishes.macros[at]);
        let edges = wishes().flat_map(|own| own.edges.clone()).filter(|_| slot.is_none()).collect_vec();
        let old =
            box_around(&block.iter().copied().filter(|&at| problem.given[at].is_some()).collect_vec(), &problem.given);
        let mover = |orient: Orient| {
            let size = self.size(block, orient);
            let mut limits = wishes().filter_map(|own| own.region).chain(slot.map(|slot| slot.rect));
            let window = limits.try_fold(design.bounds_for(first, orient), Rect::intersection)?;
            let window = along_edges(window, size, &edges, design.plan.area().bounds());
            let near = old.unwrap_or(window).location();
            let wanted = Wanted { size, window, step: design.plan.step(), near };
            size.fits(window.size()).then(|| Mover { orient, halo: self.halo(first, orient), wanted })
        };
        orients.filter_map(mover).collect()
    }

    /// The size of a macro, or about that which the solver gives a group.
    fn size(&self, block: &[usize], orient: Orient) -> Size {
        let plan = &self.design.plan;
        let sizes = block.iter().map(|&at| orient.size(plan.core(&plan.instances[at]).size));
        let largest = sizes.fold(Size::new(0, 0), |a, b| Size::new(a.width.max(b.width), a.height.max(b.height)));
        let Some(group) = self.problem.group(block[0]).filter(|_| block.len() > 1) else { return largest };
        let columns = group.columns.unwrap_or((block.len() - 1).isqrt() + 1);
        let pitch = array_pitch(self.design, block, &vec![orient; block.len()]);
        let [across, up] = [columns, block.len().div_ceil(columns)].map(|count| count as i64 - 1);
        Size::new(largest.width + across * pitch.width, largest.height + up * pitch.height)
    }

    /// What the box of a `mover` must avoid of each block near its `window`.
    fn neighbours(&self, mover: &Mover, window: Rect, spots: &Spots) -> Vec<(usize, Rect)> {
        let plan = &self.design.plan;
        let mut near = Vec::new();
        for (at, spot) in spots.iter().enumerate() {
            let Some(Spot { rect, orient }) = *spot else { continue };
            let widened = |part| widened_for(mover.halo, self.halo(at, orient).around(part));
            if widened(rect).overlaps(window) {
                match self.block(&at) {
                    [_] => near.extend(
                        plan.core(&plan.instances[at]).pieces(rect.location(), orient).map(|part| (at, widened(part))),
                    ),
                    _ => near.push((at, widened(rect))),
                }
            }
        }
        self.work.set(self.work.get() + near.len() + spots.len() / 16);
        near
    }

    fn immovable(&self, first: usize, window: Rect) -> Vec<Rect> {
        let found = design_obstacles(self.design, self.block(&first), window);
        self.work.set(self.work.get() + found.len());
        let groups = self
            .problem
            .boxes_of_groups(|at| self.statuses[at].stays())
            .into_iter()
            .filter(|rect| rect.overlaps(window));
        found.into_iter().map(|obstacle| obstacle.rect).chain(groups).collect()
    }

    /// The free spot that is nearest to the block's old one. It is off soft blockages and I/O pins if any is.
    fn free_spot(&self, first: usize, spots: &Spots) -> Option<Spot> {
        let rules = &self.design.site_rules;
        let soft = rules
            .soft_blockages
            .iter()
            .map(|blockage| blockage.rect)
            .chain(rules.pin_access.iter().copied())
            .collect_vec();
        let movers = self.movers(first);
        let search = |(soft, mover): (&[Rect], &Mover)| {
            let Wanted { size, near, window: whole, .. } = mover.wanted;
            // The search widens, since most macros find room close by.
            let mut reach = size.width.min(size.height);
            loop {
                let around = Rect::at(near, size).grown(reach);
                let found = around.intersection(whole).and_then(|window| {
                    let mut obstacles = self.immovable(first, window);
                    obstacles.extend(soft.iter().filter(|rect| rect.overlaps(window)));
                    obstacles.extend(self.neighbours(mover, window, spots).into_iter().map(|(_, rect)| rect));
                    Wanted { window, ..mover.wanted }.nearest_free(&obstacles)
                });
                if around.contains(whole) || found.is_some_and(|at| mover.wanted.distance(at) <= reach) {
                    return found.map(|at| Spot { rect: Rect::at(at, size), orient: mover.orient });
                }
                reach *= 3;
            }
        };
        [&soft[..], &[]].into_iter().dedup().cartesian_product(&movers).find_map(search)
    }

    /// Places the last of the `pushing` blocks over others, and then those. The blocks before it stay where they are.
    fn push(&self, spots: &Spots, pushing: &mut Vec<usize>) -> Option<Spots> {
        let &tries = TRIES.get(pushing.len() - 1)?;
        let first = pushing[pushing.len() - 1];
        let has_work_left = || self.work.get() < MOST_WORK && !self.progress.is_cancelled();
        let mut best: Option<((usize, i64), Spots)> = None;
        for (spot, pushed) in self.spots_over_others(first, spots, pushing).into_iter().take(tries) {
            if !has_work_left() {
                break;
            }
            let mut trial = spots.clone();
            pushed.iter().for_each(|&at| trial[at] = None);
            trial[first] = Some(spot);
            let settle = |mut trial: Spots, &at: &usize| {
                trial[at] = self.free_spot(at, &trial);
                if trial[at].is_some() {
                    return Some(trial);
                }
                pushing.push(at);
                let further = self.push(&trial, pushing);
                pushing.pop();
                further
            };
            let settled = pushed.iter().try_fold(trial, settle).map(|trial| (self.cost(&trial), trial));
            best = best.into_iter().chain(settled).min_by_key(|(cost, _)| *cost);
        }
        best.map(|(_, spots)| spots)
    }

    /// How many macros have left their old spots, and how far they have gone in all.
    fn cost(&self, spots: &Spots) -> (usize, i64) {
        let both = spots.iter().zip(&self.problem.given).filter_map(|(new, old)| new.zip(*old));
        let distances = both.filter(|(new, old)| new != old).map(|(new, old)| new.distance(old));
        distances.fold((0, 0), |(count, sum), distance| (count + 1, sum + distance))
    }

    /// Spots of a block that only single macros are in the way of, each with those. The fewest come first, and then
    /// those that have the least way to go.
    fn spots_over_others(&self, first: usize, spots: &Spots, pushing: &[usize]) -> Vec<(Spot, Vec<usize>)> {
        let gives_way = |&(at, _): &(usize, Rect)| {
            self.statuses[at] != Status::Fixed && self.problem.group(at).is_none() && !pushing.contains(&at)
        };
        let mut found = BTreeMap::new();
        for mover in self.movers(first) {
            let Wanted { size, near, window, .. } = mover.wanted;
            // A macro that is pushed stays close by.
            let close_by = Rect::at(near, size).grown(size.half_perimeter()).intersection(window);
            let window = close_by.filter(|_| pushing.len() > 1).unwrap_or(window);
            let wanted = Wanted { window, ..mover.wanted };
            let (loose, firm): (Vec<_>, Vec<_>) =
                self.neighbours(&mover, window, spots).into_iter().partition(gives_way);
            let firm = firm.into_iter().map(|(_, rect)| rect).chain(self.immovable(first, window)).collect_vec();
            let all = || firm.iter().copied().chain(loose.iter().map(|&(_, rect)| rect));
            let occupancy: Occupancy = all().collect();
            for y in wanted.stops(1, all()) {
                let mut in_row = Vec::new();
                occupancy.each_overlapping(wanted.strip(y), |_, rect| in_row.push(rect));
                self.work.set(self.work.get() + in_row.len() / 4);
                for x in wanted.stops(0, in_row.into_iter()) {
                    let rect = Rect::at(Point::new(x, y), size);
                    let mut hits = Vec::new();
                    occupancy.each_overlapping(rect, |number, _| {
                        hits.push(number.checked_sub(firm.len()).map(|at| loose[at]))
                    });
                    let Some(hits) = hits.into_iter().collect::<Option<Vec<_>>>() else { continue };
                    let depths = hits.iter().map(|&(_, other)| way_out(rect, other)).collect_vec();
                    let own_way = self.problem.given[first].map_or(0, |_| wanted.distance(rect.location()));
                    let way = own_way + depths.iter().map(|&(depth, _)| depth).sum::<i64>();
                    // One spot is kept for each way of pushing the same macros.
                    let pushed = hits.iter().zip(depths).map(|(&(at, _), (_, side))| (at, side)).sorted().collect_vec();
                    let best = found.entry(pushed).or_insert((i64::MAX, Spot { rect, orient: mover.orient }));
                    if way < best.0 {
                        *best = (way, Spot { rect, orient: mover.orient });
                    }
                }
            }
        }
        let ranked = found.into_iter().sorted_by_key(|(pushed, (way, _))| (pushed.len(), *way));
        ranked.map(|(pushed, (_, spot))| (spot, pushed.into_iter().map(|(at, _)| at).dedup().collect())).collect()
    }
}

/// The shortest way by which `other` gets clear of `rect`, and the side towards which that leads.
fn way_out(rect: Rect, other: Rect) -> (i64, usize) {
    let ways = [other.right - rect.left, other.top - rect.bottom, rect.right - other.left, rect.top - other.bottom];
    ways.into_iter().zip(0..).min().unwrap_or_default()
}
