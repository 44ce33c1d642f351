//! The search for demands that are not nested.
//!
//! Each product has a *frame*: a stretch of some shelves. It may lack blocks there, at a price that rises from round to
//! round. A region can thus travel over the floorplan and draw its blocks after it, which the box around a full set of
//! blocks cannot.

use super::cut::{Draft, Drafted};
use super::shelves::Shelves;
use super::stock::{NOWHERE, Span, Users, larger, union};
use super::tally::{Stretch, Tally, share};
use crate::search::Dice;
use crate::search::anneal::{Walk, glide};

/// What a block that is lacking costs, over what its area would, in the first round and in the last.
const FINE: (f64, f64) = (3.0, 16.0);
/// The same for the strictness of the tally.
const STRICTNESS: (f64, f64) = (1.0, 2.5);

#[derive(Clone, Copy, PartialEq, Default)]
pub struct Seat {
    pub shelf: usize,
    pub stretch: Stretch,
}

#[derive(Clone)]
pub struct Frames<'a> {
    pub shelves: Shelves<'a>,
    pub tally: Tally,
    /// For each shelf, the products whose frames cross it.
    pub crossing: Vec<Users>,
    /// One for each instance, as it was before the current move.
    pub seats: Vec<Seat>,
    fine: f64,
    /// The tally's total as it is, and as the current move makes it.
    lacking: [f64; 2],
    /// The seats that the current move gives; or the product whose frame it changes, and how that was.
    seated: Vec<(usize, Seat)>,
    reframed: Option<(usize, Stretch)>,
    crossing_before: Vec<Users>,
    /// Kept only for their memory.
    lacks: Vec<f32>,
    regions: Vec<Span>,
}

impl<'a> Frames<'a> {
    /// Every frame holds the whole floorplan.
    pub fn new(mut shelves: Shelves<'a>) -> Self {
        let count = shelves.stock.guide.products.len();
        let length = shelves.all.iter().map(|shelf| shelf.length);
        let tally = Tally::new(&shelves.stock, [0.0, length.fold(0.0, larger) as f32]);
        let crossing = vec![Users::MAX >> (64 - count); shelves.all.len()];
        let mut seats = Vec::new();
        (0..shelves.all.len()).for_each(|shelf| seat(&mut shelves, shelf, &mut seats));
        seats.sort_by_key(|&(instance, _)| instance);
        let seats = seats.into_iter().map(|(_, seat)| seat).collect();
        let regions = vec![NOWHERE; count];
        let (fine, lacking, seated, reframed, crossing_before, lacks) = Default::default();
        Self { shelves, tally, crossing, seats, fine, lacking, seated, reframed, crossing_before, lacks, regions }
    }

    /// Each product takes the instances for which its frame has to grow least.
    pub fn filled(mut self) -> Shelves<'a> {
        self.area_cost();
        self.shelves.locate();
        let Shelves { stock, spans, .. } = &mut self.shelves;
        stock.users.fill(0);
        for (bit, (product, &region)) in stock.guide.products.iter().zip(&self.regions).enumerate() {
            let grown = |instance: usize| {
                let [left, bottom, right, top] = union(region, spans[instance]);
                (left + right) * (bottom + top)
            };
            for (instances, &count) in stock.guide.problem.ranges.iter().zip(&product.demand) {
                let mut instances = Vec::from_iter(instances.clone());
                instances.sort_by(|&a, &b| grown(a).total_cmp(&grown(b)));
                instances[..count].iter().for_each(|&instance| stock.users[instance] |= 1 << bit);
            }
        }
        self.shelves.renew();
        self.shelves
    }

    fn area_cost(&mut self) -> f64 {
        for (product, region) in self.regions.iter_mut().enumerate() {
            let [start, end] = self.tally.frame(product).map(f64::from);
            *region = self.shelves.span([-start, end], [0.0; 2]);
        }
        let master = self.shelves.stack(&mut self.regions, |shelf| self.crossing[shelf]);
        self.shelves.work += 4 * (self.shelves.order.len() + self.regions.len()) as u64 + 30;
        self.shelves.stock.guide.area_cost(&mut self.regions, master)
    }

    /// The cost after a change to the shelves.
    fn rearranged(&mut self, ceiling: f64, dice: &mut Dice) -> f64 {
        let shelves = &mut self.shelves;
        self.crossing.resize(shelves.all.len(), 0);
        for at in 0..shelves.touched.len() {
            let shelf = shelves.touched[at];
            let before = shelves.before[at].length;
            let first = self.seated.len();
            seat(shelves, shelf, &mut self.seated);
            if before == 0.0 {
                let rank = shelves.order.iter().position(|&own| own == shelf).unwrap_or(0);
                let beside = [rank.wrapping_sub(1), rank + 1].map(|rank| shelves.order.get(rank));
                let [below, above] = beside.map(|shelf| shelf.map_or(0, |&shelf| self.crossing[shelf]));
                self.crossing[shelf] = [below, above, below | above][dice.below(3)];
            } else if before != shelves.all[shelf].length && dice.chance(0.5) {
                // Its end stays, and its start moves.
                let by = before - shelves.all[shelf].length;
                shelves.all[shelf].offset += by;
                self.seated[first..].iter_mut().flat_map(|own| &mut own.1.stretch).for_each(|end| *end += by as f32);
            }
        }
        shelves.order.retain(|&shelf| !shelves.all[shelf].items.is_empty());
        let area = self.area_cost();
        if area > ceiling {
            return area;
        }
        for &(instance, new) in self.seated.iter().filter(|&&(instance, new)| new != self.seats[instance]) {
            for (seat, sign) in [(self.seats[instance], -1.0), (new, 1.0)] {
                self.tally.count(self.shelves.stock.block(instance), seat.stretch, self.crossing[seat.shelf], sign);
            }
            self.shelves.work += self.regions.len() as u64 / 2 + 5;
        }
        self.lacking[1] += self.tally.change();
        area + self.fine * self.lacking[1]
    }

    /// The cost after a change to one frame.
    fn reframed(&mut self, ceiling: f64, dice: &mut Dice) -> Option<f64> {
        let product = dice.below(self.regions.len());
        let (frame, ranks) = self.other_frame(product, dice)?;
        self.reframed = Some((product, self.tally.frame(product)));
        self.crossing_before.clone_from(&self.crossing);
        self.tally.set_frame(product, frame);
        for (rank, &shelf) in self.shelves.order.iter().enumerate() {
            self.crossing[shelf] &= !(1 << product);
            self.crossing[shelf] |= Users::from(ranks.contains(&rank)) << product;
        }
        let area = self.area_cost();
        if area > ceiling {
            return Some(area);
        }
        self.find_lacks(product);
        self.lacking[1] += self.tally.change_to(product, &self.lacks);
        Some(area + self.fine * self.lacking[1])
    }

    /// Fills in `lacks`.
    fn find_lacks(&mut self, product: usize) {
        let guide = self.shelves.stock.guide;
        let frame = self.tally.frame(product);
        let held = |seat: &Seat| {
            (self.crossing[seat.shelf] >> product & 1) as u8 as f32 * share(seat.stretch, frame, self.tally.strictness)
        };
        let blocks = guide.problem.ranges.iter().zip(&guide.products[product].demand);
        self.lacks.clear();
        self.lacks
            .extend(blocks.map(|(all, &count)| count as f32 - self.seats[all.clone()].iter().map(held).sum::<f32>()));
        self.shelves.work += self.seats.len() as u64;
    }
}

/// Measures a shelf, and adds the seats on it to a list.
fn seat(shelves: &mut Shelves<'_>, at: usize, seats: &mut Vec<(usize, Seat)>) {
    let shelf = &mut shelves.all[at];
    let mut height = 0.0;
    let mut end = shelf.offset;
    shelf.walk(&shelves.stock, shelves.axis, |instance, [x, y], [along, up], _| {
        (height, end) = (larger(height, y + up), larger(end, x + along));
        seats.push((instance, Seat { shelf: at, stretch: [x as f32, (x + along) as f32] }));
    });
    (shelf.height, shelf.length) = (height, end - shelf.offset);
    shelves.work += 3 * shelf.items.len() as u64 + 20;
}

impl Walk for Frames<'_> {
    fn step(&mut self, ceiling: f64, dice: &mut Dice) -> Option<f64> {
        self.shelves.start_move();
        self.lacking[1] = self.lacking[0];
        match dice.below(4) {
            0 => self.shelves.propose(dice).then(|| self.rearranged(ceiling, dice)),
            1 => self.barter(dice).then(|| self.rearranged(ceiling, dice)),
            _ => self.reframed(ceiling, dice),
        }
    }

    fn settle(&mut self, keep: bool) {
        self.shelves.settle(keep);
        self.tally.settle(keep);
        self.lacking[0] = self.lacking[usize::from(keep)];
        self.seated.drain(..).filter(|_| keep).for_each(|(instance, seat)| self.seats[instance] = seat);
        match self.reframed.take() {
            Some((product, _)) if keep => self.tally.set_lacks(product, &self.lacks),
            Some((product, frame)) => {
                self.tally.set_frame(product, frame);
                std::mem::swap(&mut self.crossing, &mut self.crossing_before);
            }
            None => {}
        }
    }

    fn begin(&mut self, round: u64, _: f64) -> f64 {
        (self.fine, self.tally.strictness) = (glide(FINE, round), glide(STRICTNESS, round) as f32);
        for product in 0..self.regions.len() {
            self.find_lacks(product);
            self.tally.set_lacks(product, &self.lacks);
        }
        self.lacking[0] = self.tally.total();
        self.area_cost() + self.fine * self.lacking[0]
    }

    fn work(&mut self) -> u64 {
        self.shelves.work()
    }
}

impl Drafted for Frames<'_> {
    fn draft(&mut self) -> Draft {
        self.shelves.draft()
    }
}
