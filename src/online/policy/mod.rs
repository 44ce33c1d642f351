//! The policies, each of which chooses among the places that are free. Of places that it rates alike, each takes the
//! earlier shape, then the leftmost, then the lowest.

mod best_fit;
mod bft;
mod cbaps;
mod euas;
mod first_fit;
mod habits;
mod least_blocking;
mod least_interference;
mod outlook;
mod quad_corner;

use std::ops::ControlFlow;

use super::bits;
use super::shape::{Shape, Spot};
use super::space::{ANYWHERE, Lattice, Scratch, Space};

/// How a [`Placer`](super::Placer) chooses among the free places. None turns away a task for which there is one.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Policy {
    /// Where it takes the least room, for the least time, from tasks like those that came before.
    #[default]
    LeastBlocking,
    /// The leftmost place, and of those the lowest.
    FirstFit,
    /// In the shortest free intervals.
    BestFit,
    /// Where it leaves the fewest intervals for their area: the strategy of Zhou and others.
    Cbaps,
    /// Nearest to a corner that depends on its size.
    QuadCorner,
    /// Where the least free area lies close around it.
    Euas,
    /// Where it has the longest contact with other tasks and with the edges.
    Bft,
    /// In the columns that the fewest running tasks use.
    LeastInterference,
}

impl Policy {
    pub(crate) const NAMED: [(&str, Self); 8] = [
        ("least-blocking", Self::LeastBlocking),
        ("first-fit", Self::FirstFit),
        ("best-fit", Self::BestFit),
        ("cbaps", Self::Cbaps),
        ("quad-corner", Self::QuadCorner),
        ("euas", Self::Euas),
        ("bft", Self::Bft),
        ("least-interference", Self::LeastInterference),
    ];

    pub(crate) fn name(self) -> &'static str {
        Self::NAMED[self as usize].0
    }

    pub(super) fn rule(self, lattice: &Lattice) -> Box<dyn Rule> {
        match self {
            Self::LeastBlocking => Box::new(least_blocking::LeastBlocking::new(lattice)),
            Self::FirstFit => Box::new(first_fit::FirstFit),
            Self::BestFit => Box::new(best_fit::BestFit),
            Self::Cbaps => Box::new(cbaps::Cbaps),
            Self::QuadCorner => Box::<quad_corner::QuadCorner>::default(),
            Self::Euas => Box::<euas::Euas>::default(),
            Self::Bft => Box::new(bft::Bft),
            Self::LeastInterference => Box::new(least_interference::LeastInterference::new(lattice)),
        }
    }
}

/// When a task is expected to run. These times guide choices, and decide nothing about what is legal.
#[derive(Debug, Clone, Copy)]
pub struct Stay {
    pub now: f64,
    pub until: f64,
}

/// A policy at work. It hears of tasks only as they come and go, and allocates nothing once it is made.
pub trait Rule: Send + Sync {
    fn choose(&mut self, choice: &mut Choice<'_>) -> Option<Spot>;

    /// A task starts to run here.
    fn enter(&mut self, _lattice: &Lattice, _shape: &Shape, _spot: Spot, _stay: Stay) {}

    /// It runs here no more, though its module may stay.
    fn leave(&mut self, _lattice: &Lattice, _shape: &Shape, _spot: Spot) {}
}

/// A task that wants a place.
pub struct Choice<'a> {
    pub lattice: &'a Lattice,
    pub space: &'a Space,
    pub shapes: &'a [Shape],
    /// Wider shapes could not be loaded in time.
    pub widest: usize,
    pub stay: Stay,
    pub scratch: &'a mut Scratch,
}

impl Choice<'_> {
    /// Visits the lowest spot of each shape in each column, with all the notches at which it may start there.
    pub fn each_column(&mut self, mut visit: impl FnMut(&Shape, Spot, &[u64]) -> ControlFlow<()>) {
        let mut shapes = self.shapes.iter().enumerate().filter(|(_, shape)| shape.width <= self.widest);
        let _ = shapes.try_for_each(|(number, shape)| {
            self.lattice.each_fit(self.space, shape, ANYWHERE, self.scratch, &mut |x, notches| {
                visit(shape, Spot { shape: number, x, y: bits::next(notches, 0).unwrap_or(0) }, notches)
            })
        });
    }

    pub fn first(&mut self) -> Option<Spot> {
        let mut first = None;
        self.each_column(|_, spot, _| {
            first = Some(spot);
            ControlFlow::Break(())
        });
        first
    }

    /// The cheapest of all spots.
    fn least<C: PartialOrd>(&mut self, cost: impl Fn(&Shape, Spot) -> C) -> Option<Spot> {
        let mut best = Best::default();
        self.each_column(|shape, lowest, notches| {
            bits::each(notches).map(|y| Spot { y, ..lowest }).for_each(|spot| best.offer(cost(shape, spot), spot));
            ControlFlow::Continue(())
        });
        best.spot()
    }
}

/// The first of the cheapest spots so far.
struct Best<C>(Option<(C, Spot)>);

impl<C> Default for Best<C> {
    fn default() -> Self {
        Self(None)
    }
}

impl<C: PartialOrd> Best<C> {
    fn offer(&mut self, cost: C, spot: Spot) {
        if self.0.as_ref().is_none_or(|(least, _)| cost < *least) {
            self.0 = Some((cost, spot));
        }
    }

    fn spot(&self) -> Option<Spot> {
        self.0.as_ref().map(|&(_, spot)| spot)
    }
}

/// The free intervals that a task at a spot would lie in.
#[derive(Default)]
struct Intervals {
    /// Their notches.
    length: usize,
    /// The pieces of them that would be left.
    pieces: usize,
}

impl Intervals {
    fn under(space: &Space, shape: &Shape, spot: Spot) -> Self {
        // The column and the top of the last block, and the top of its interval.
        let mut all = Self::default();
        let mut last = (usize::MAX, 0, 0);
        for (x, notches) in shape.parts_at(spot) {
            if x == last.0 && notches.start < last.2 {
                all.pieces -= usize::from(notches.start == last.1);
            } else {
                let interval = bits::run_around(space.column(x), notches.start);
                all.length += interval.len();
                all.pieces += usize::from(interval.start < notches.start);
                last.2 = interval.end;
            }
            all.pieces += usize::from(notches.end < last.2);
            (last.0, last.1) = (x, notches.end);
        }
        all
    }
}
