//! The search over single blocks, which finds what shelves cannot state.

use super::cut::{Draft, Drafted};
use super::pair::Pair;
use super::shelves::Shelves;
use super::stock::{NOWHERE, Span, Stock, Users, bits, union};
use crate::search::Dice;
use crate::search::anneal::Walk;

#[derive(Clone)]
pub struct Loose<'a> {
    stock: Stock<'a>,
    pair: Pair,
    /// The footprints and the regions as they are, and as the current move makes them.
    spans: [Vec<Span>; 2],
    regions: [Vec<Span>; 2],
    work: u64,
}

impl<'a> Loose<'a> {
    /// The same floorplan, or a tighter one.
    pub fn new(mut shelves: Shelves<'a>) -> Self {
        shelves.locate();
        let spans = &shelves.spans;
        let axis = shelves.axis;
        let rows = || shelves.order.iter().map(|&shelf| &shelves.all[shelf].items);
        let columns = rows().rev().flat_map(|items| items.chunk_by(|&a, &b| spans[a][axis] == spans[b][axis]));
        let mut downwards: Vec<_> = columns.flat_map(|column| column.iter().rev().copied()).collect();
        if axis == 1 {
            downwards.reverse();
        }
        let pair = Pair::new([downwards, rows().flatten().copied().collect()]);
        let regions = [(); 2].map(|()| vec![NOWHERE; shelves.stock.guide.products.len()]);
        Self { stock: shelves.stock, pair, spans: [shelves.spans.clone(), shelves.spans], regions, work: 0 }
    }

    /// The nearest of a few other instances.
    fn near(&self, instance: usize, dice: &mut Dice) -> usize {
        let spans = &self.spans[0];
        let tries = 1 + dice.below(8);
        let distance =
            |other: &usize| (0..4).map(|side| (spans[*other][side] - spans[instance][side]).abs()).sum::<f64>();
        let others = (0..tries).map(|_| dice.below(spans.len())).filter(|&other| other != instance);
        others.min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(instance)
    }

    fn holders(regions: &[Span], span: Span, among: Users) -> Users {
        bits(among).map(|product| Users::from(union(regions[product], span) == regions[product]) << product).sum()
    }

    /// The products whose regions do not reach to `other` give up `instance`, if they can.
    fn release(&mut self, [instance, other]: [usize; 2], dice: &mut Dice) {
        let spans = &self.spans[0];
        let regions = &self.regions[0];
        let leaving = !Self::holders(regions, spans[other], self.stock.users[instance]);
        self.stock.hand_over((instance, leaving), |at, among| Self::holders(regions, spans[at], among), dice);
        self.work += 4 * regions.len() as u64;
    }

    fn rearrange(&mut self, instance: usize, dice: &mut Dice) -> bool {
        let pair @ [_, other] = [instance, self.near(instance, dice)];
        match dice.below(20) {
            0..2 => return self.stock.turn(instance),
            2 => return self.stock.stretch(self.stock.block(instance), 0.5 * dice.fraction(), dice),
            _ if other == instance => return false,
            3..5 => self.pair.swap(dice.below(2), pair),
            5..8 => self.pair.put(dice.below(2), pair, dice.chance(0.5)),
            8..13 => {
                (0..2).for_each(|sequence| self.pair.put(sequence, pair, dice.chance(0.5)));
                self.release(pair, dice);
                let _ = dice.chance(0.3) && self.stock.turn(instance);
            }
            _ => {
                (0..2).for_each(|sequence| self.pair.swap(sequence, pair));
                let lies_flat = |stock: &Stock<'_>, at: usize| stock.footprint(at)[0] > stock.footprint(at)[1];
                if lies_flat(&self.stock, instance) != lies_flat(&self.stock, other) && dice.chance(0.7) {
                    pair.into_iter().for_each(|own| _ = self.stock.turn(own));
                }
                [pair, [other, instance]].into_iter().for_each(|pair| self.release(pair, dice));
            }
        }
        true
    }

    /// Moves one side of a product's region in, if the region has spares for the instances that lie along that side.
    fn trim(&mut self, dice: &mut Dice) -> bool {
        let spans = &self.spans[0];
        let product = dice.below(self.regions[0].len());
        let side = dice.below(4);
        let mut region = self.regions[0][product];
        let bit = 1 << product;
        let last = (0..spans.len())
            .filter(|&at| self.stock.users[at] & bit != 0)
            .map(|at| spans[at][side])
            .fold(f64::MIN, f64::max);
        region[side] = last - 1.0;
        if dice.chance(0.5) {
            let wider = (side + 1 + dice.below(3)) % 4;
            region[wider] = region[wider].max(spans[dice.below(spans.len())][wider]);
        }
        self.work += 2 * spans.len() as u64;
        let holders =
            |at: usize, among: Users| if among != 0 && union(region, spans[at]) == region { among } else { 0 };
        (0..spans.len()).all(|at| spans[at][side] < last || self.stock.hand_over((at, bit), holders, dice) == 0)
    }

    fn trade(&mut self, instance: usize, dice: &mut Dice) -> bool {
        let other = self.stock.any_like(instance, dice);
        let products =
            if dice.chance(0.5) { 1 << dice.below(self.regions[0].len()) } else { self.stock.users[instance] };
        self.stock.trade([instance, other], products)
    }

    fn cost(&mut self, is_moved: bool, ceiling: f64) -> f64 {
        let [old, spans] = &mut self.spans;
        let regions = &mut self.regions[1];
        let guide = self.stock.guide;
        if is_moved {
            self.work += self.pair.pack(&self.stock, spans)
        } else {
            spans.clone_from(old)
        }
        regions.fill(NOWHERE);
        let mut master = NOWHERE;
        for (&span, &users) in spans.iter().zip(&self.stock.users) {
            bits(users).for_each(|product| regions[product] = union(regions[product], span));
            master = union(master, span);
        }
        self.work += (spans.len() * (regions.len() / 2 + 4) + 30) as u64;
        let cost = guide.area_cost(regions, master);
        let (more, work) = if cost <= ceiling { guide.place_cost(spans, &self.stock.users, regions) } else { (0.0, 0) };
        self.work += work;
        cost + more
    }
}

impl Walk for Loose<'_> {
    fn step(&mut self, ceiling: f64, dice: &mut Dice) -> Option<f64> {
        let instance = dice.below(self.spans[0].len());
        self.work += 20;
        match dice.below(10) {
            0 => self.trade(instance, dice).then(|| self.cost(false, ceiling)),
            1 | 2 => self.trim(dice).then(|| self.cost(false, ceiling)),
            _ => self.rearrange(instance, dice).then(|| self.cost(true, ceiling)),
        }
    }

    fn settle(&mut self, keep: bool) {
        self.stock.settle(keep);
        self.pair.settle(keep);
        if keep {
            self.spans.reverse();
            self.regions.reverse();
        }
    }

    fn begin(&mut self, _: u64, _: f64) -> f64 {
        let cost = self.cost(true, f64::INFINITY);
        self.settle(true);
        cost
    }

    fn work(&mut self) -> u64 {
        std::mem::take(&mut self.work)
    }
}

impl Drafted for Loose<'_> {
    fn draft(&mut self) -> Draft {
        self.stock.draft(&self.spans[0])
    }
}
