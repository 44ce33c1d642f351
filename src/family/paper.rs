//! The annealer of Ma, Wong and Chao: it moves single blocks, and finds every product's region after each move.
//!
//! The paper's slides name no representation, moves or schedule. These are the usual ones for a sequence pair.

use super::cut::{Draft, Drafted};
use super::pair::Pair;
use super::scan::{Cutlines, Scan, Wanted};
use super::shrink::shrink;
use super::solve::Method;
use super::stock::{NOWHERE, Span, Stock, rect_of, span_of};
use crate::geometry::{MAX_COORDINATE, Size};
use crate::search::Dice;
use crate::search::anneal::{ROUNDS, Walk};

/// The hybrid turns to exact regions when it takes less than this share of the worse moves, or in the last round.
const SWITCH: f64 = 0.002;

#[derive(Clone)]
pub struct Paper<'a> {
    stock: Stock<'a>,
    pair: Pair,
    method: Method,
    spans: Vec<Span>,
    work: u64,
}

impl<'a> Paper<'a> {
    pub fn new(stock: Stock<'a>, method: Method, dice: &mut Dice) -> Self {
        let count = stock.turned.len();
        Self { stock, pair: Pair::random(count, dice), method, spans: vec![NOWHERE; count], work: 0 }
    }

    fn cost(&mut self) -> f64 {
        let guide = self.stock.guide;
        let problem = self.stock.guide.problem;
        self.work += self.pair.pack(&self.stock, &mut self.spans);
        let cutlines = Cutlines::new(self.spans.iter().map(rect_of).collect());
        self.work += 40 * self.spans.len() as u64;
        let mut regions = Vec::new();
        for product in &guide.products {
            let mut region = shrink(&cutlines, &problem.kinds, &product.demand);
            self.work += 8 * self.spans.len() as u64;
            if self.method == Method::Exact {
                // The guide prices a die that is too large, which gives the search a way down.
                let wanted =
                    Wanted { max_die: Size::new(MAX_COORDINATE, MAX_COORDINATE), ..Wanted::of(problem, product) };
                let mut scan = Scan::new(problem, &cutlines, wanted);
                region = scan.smallest(Some(region)).unwrap_or(region);
                self.work += 3 * scan.work;
            }
            regions.push(span_of(region));
        }
        guide.area_cost(&mut regions, span_of(cutlines.all))
    }
}

impl Walk for Paper<'_> {
    fn step(&mut self, _: f64, dice: &mut Dice) -> Option<f64> {
        let pair @ [instance, other] = [(); 2].map(|()| dice.below(self.spans.len()));
        let is_changed = match dice.below(5) {
            0 => {
                dice.chance(0.5) && self.stock.stretch(self.stock.block(instance), 0.3, dice)
                    || self.stock.turn(instance)
            }
            1 => {
                (0..2).for_each(|sequence| self.pair.swap(sequence, pair));
                instance != other
            }
            2 => {
                self.pair.swap(dice.below(2), pair);
                instance != other
            }
            _ if instance == other => false,
            _ => {
                self.pair.put(dice.below(2), pair, dice.chance(0.5));
                true
            }
        };
        self.work += 20;
        is_changed.then(|| self.cost())
    }

    fn settle(&mut self, keep: bool) {
        self.stock.settle(keep);
        self.pair.settle(keep);
    }

    fn begin(&mut self, round: u64, uphill: f64) -> f64 {
        if self.method == Method::Hybrid && (uphill < SWITCH || round + 1 == ROUNDS) {
            self.method = Method::Exact;
        }
        self.cost()
    }

    fn work(&mut self) -> u64 {
        std::mem::take(&mut self.work)
    }
}

impl Drafted for Paper<'_> {
    fn draft(&mut self) -> Draft {
        self.pair.pack(&self.stock, &mut self.spans);
        self.stock.draft(&self.spans)
    }
}
