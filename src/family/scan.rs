//! The minimum feasible region of a product, exactly.
//!
//! This is the paper's scan: for each strip between two cutlines, two pointers find the shortest stretch that holds
//! the demand. That is O(n³). A strip needs no less width than any that holds it, which rules out most strips in
//! groups, unseen.

use super::edge::{Strips, least_width};
use super::problem::Problem;
use crate::floorplan::Product;
use crate::geometry::{Aspect, Point, Rect, Size, round_down};

/// The claims of a floorplan, with the paper's sorted cutlines.
pub struct Cutlines {
    pub claims: Vec<Rect>,
    /// The box around them.
    pub all: Rect,
    /// The instances by their left, bottom, right and top sides, each from the least.
    pub sorted: [Vec<usize>; 4],
}

/// The left, bottom, right and top.
pub fn sides(rect: Rect) -> [i64; 4] {
    [rect.left, rect.bottom, rect.right, rect.top]
}

impl Cutlines {
    pub fn new(claims: Vec<Rect>) -> Self {
        let sorted = [0, 1, 2, 3].map(|side| {
            let mut keyed: Vec<_> = claims.iter().enumerate().map(|(at, &claim)| (sides(claim)[side], at)).collect();
            keyed.sort_unstable();
            keyed.into_iter().map(|(_, at)| at).collect()
        });
        Self { all: claims.iter().copied().reduce(Rect::union).unwrap_or_default(), claims, sorted }
    }
}

/// What a region must hold and be.
#[derive(Clone, Copy)]
pub struct Wanted<'a> {
    pub demand: &'a [usize],
    pub aspect: Option<Aspect>,
    pub max_die: Size,
    /// Whether blocks that belong on the edge count only there.
    pub edges: bool,
}

impl<'a> Wanted<'a> {
    pub fn of(problem: &Problem<'_>, product: &'a Product) -> Self {
        let edges = product.demand.iter().enumerate().any(|(at, &count)| count > 0 && problem.reach(at).is_some());
        Self { demand: &product.demand, aspect: product.aspect, max_die: problem.max_die_of(product), edges }
    }

    /// The smallest die around a size, if there is any.
    fn fitted(&self, size: Size) -> Option<Size> {
        Some(self.aspect.map_or(size, |aspect| aspect.around(size))).filter(|size| size.fits(self.max_die))
    }
}

/// Whether a claim counts for a region, for a block that must be within `reach` of its edge.
pub fn serves(region: Rect, claim: Rect, reach: Option<Size>) -> bool {
    let is_near = |reach: Size| {
        (claim.left - region.left).min(region.right - claim.right) <= reach.width
            || (claim.bottom - region.bottom).min(region.top - claim.top) <= reach.height
    };
    region.contains(claim) && reach.is_none_or(is_near)
}

#[derive(Clone, Copy)]
struct Item {
    claim: Rect,
    block: usize,
}

pub struct Scan<'a> {
    problem: &'a Problem<'a>,
    wanted: Wanted<'a>,
    all: Rect,
    /// The claims of the blocks that are wanted, by their left sides and by their right.
    items: [Vec<Item>; 2],
    /// Those that belong on the edge, by their right sides.
    on_edge: Vec<Item>,
    /// The distinct bottoms and tops.
    levels: [Vec<i64>; 2],
    best: Option<Rect>,
    /// How many claims it has looked at.
    pub work: u64,
    /// Kept only for their memory.
    within: [Vec<Item>; 2],
    held: Vec<usize>,
    stretches: Vec<(i64, i64)>,
}

impl<'a> Scan<'a> {
    pub fn new(problem: &'a Problem<'a>, cutlines: &Cutlines, wanted: Wanted<'a>) -> Self {
        let items = |side: usize| {
            let all =
                cutlines.sorted[side].iter().map(|&at| Item { claim: cutlines.claims[at], block: problem.kinds[at] });
            all.filter(|item| wanted.demand[item.block] > 0)
        };
        let levels = [1, 3].map(|side| {
            let mut levels: Vec<_> = items(side).map(|item| sides(item.claim)[side]).collect();
            levels.dedup();
            levels
        });
        let on_edge = items(2).filter(|item| wanted.edges && problem.reach(item.block).is_some()).collect();
        let items = [0, 2].map(|side| items(side).collect());
        let all = cutlines.all;
        let (within, held, stretches) = Default::default();
        Self { problem, wanted, all, items, on_edge, levels, best: None, work: 0, within, held, stretches }
    }

    /// `None` if no region meets the limits. A `hint` that holds the demand speeds the search, and wins ties.
    pub fn smallest(&mut self, hint: Option<Rect>) -> Option<Rect> {
        hint.into_iter().for_each(|hint| self.offer(hint));
        self.strips([0, self.levels[0].len() - 1], [0, self.levels[1].len() - 1], None);
        self.best
    }

    /// Searches the strips from any of some bottoms to any of some tops. The outermost may be `known` to need a width.
    fn strips(&mut self, bottoms: [usize; 2], tops: [usize; 2], known: Option<i64>) {
        let [low, high] = [self.levels[0][bottoms[0]], self.levels[1][tops[1]]];
        let Some(width) = known.or_else(|| self.strip(low, high)) else { return };
        let [inner_low, inner_high] = [self.levels[0][bottoms[1]], self.levels[1][tops[0]]];
        let is_single = bottoms[0] == bottoms[1] && tops[0] == tops[1];
        if is_single || self.least_width(width, [[low, inner_low], [inner_high, high]]).is_none() {
            return;
        }
        if inner_low - low >= high - inner_high {
            let middle = bottoms[0].midpoint(bottoms[1]);
            self.strips([middle + 1, bottoms[1]], tops, None);
            self.strips([bottoms[0], middle], tops, Some(width));
        } else {
            let middle = tops[0].midpoint(tops[1]);
            self.strips(bottoms, [tops[0], middle], None);
            self.strips(bottoms, [middle + 1, tops[1]], Some(width));
        }
    }

    fn may_win(&self, size: Size) -> bool {
        self.wanted.fitted(size).is_some_and(|size| self.best.is_none_or(|best| size.area() < best.size().area()))
    }

    /// The least width of a region in strips that need `width` to hold the demand. `None` if no such region may win.
    fn least_width(&self, mut width: i64, strips: Strips) -> Option<i64> {
        let may_win = |width: i64| self.may_win(Size::new(width, (strips[1][0] - strips[0][1]).max(0)));
        for (block, &count) in self.wanted.demand.iter().enumerate().filter(|_| self.wanted.edges) {
            if let Some(reach) = self.problem.reach(block).filter(|_| count > 0 && may_win(width)) {
                let claims = self.on_edge.iter().filter(|item| item.block == block).map(|item| item.claim);
                width = width.max(least_width(claims, count, reach, strips)?);
            }
        }
        may_win(width).then_some(width)
    }

    /// Offers the regions of one strip, and gives the least width that holds the demand there, on the edge or not.
    fn strip(&mut self, low: i64, high: i64) -> Option<i64> {
        self.find_stretches(low, high);
        let &(left, right) = self.stretches.iter().min_by_key(|(left, right)| right - left)?;
        if !self.wanted.edges {
            self.offer(Rect::new(left, low, right, high));
        } else if let Some(least) = self.least_width(right - left, [[low; 2], [high; 2]]) {
            (0..self.stretches.len()).for_each(|at| self.widen(self.stretches[at], least, low, high));
        }
        Some(right - left)
    }

    /// For each left side in a strip, the nearest right side with enough blocks between.
    fn find_stretches(&mut self, low: i64, high: i64) {
        for (within, items) in self.within.iter_mut().zip(&self.items) {
            within.clear();
            within.extend(items.iter().filter(|item| (item.claim.bottom >= low) & (item.claim.top <= high)));
        }
        self.work += (self.items[0].len() + self.within[0].len()) as u64;
        let demand = self.wanted.demand;
        let held = &mut self.held;
        held.clear();
        held.resize(demand.len(), 0);
        self.stretches.clear();
        let mut missing: usize = demand.iter().sum();
        let mut right: _ = i64::MIN;
        let mut next: _ = 0;
        for column in self.within[0].chunk_by(|a, b| a.claim.left == b.claim.left) {
            let left = column[0].claim.left;
            while missing > 0 {
                let Some(first) = self.within[1].get(next) else { return };
                right = first.claim.right;
                for item in self.within[1][next..].iter().take_while(|item| item.claim.right == right) {
                    let is_in = item.claim.left >= left;
                    missing -= usize::from(is_in & (held[item.block] < demand[item.block]));
                    held[item.block] += usize::from(is_in);
                    next += 1;
                }
            }
            self.stretches.push((left, right));
            for item in column.iter().filter(|item| item.claim.right <= right) {
                held[item.block] -= 1;
                missing += usize::from(held[item.block] < demand[item.block]);
            }
        }
    }

    /// Offers a stretch, and each longer one that ends with a block for the edge, from the `least` width up.
    fn widen(&mut self, (left, mut right): (i64, i64), least: i64, low: i64, high: i64) {
        while self.may_win(Size::new(right - left, high - low)) {
            if right - left >= least {
                self.offer(Rect::new(left, low, right, high));
            }
            let next = self.on_edge.partition_point(|item| item.claim.right <= right.max(left + least - 1));
            let Some(item) = self.on_edge.get(next) else { return };
            right = item.claim.right;
        }
    }

    /// Takes a box that holds the demand, if its die is the best so far and has the blocks for the edge there.
    fn offer(&mut self, tight: Rect) {
        let Some(size) = self.wanted.fitted(tight.size()).filter(|_| self.may_win(tight.size())) else { return };
        let problem = self.problem;
        let all = self.all;
        // An aspect limit may add to a side. That stays within the floorplan if it can, and else lies after or before.
        let starts = |axis: usize| {
            let (start, end) = tight.along(axis);
            let (first, last) = all.along(axis);
            let length = size.along(axis);
            let step = problem.step.along(axis);
            let back_to = |at: i64| start - round_down(start - at.clamp(end - length, start).max(first), step);
            let is_allowed = move |&at: &i64| at + length - first <= problem.max_die().along(axis).max(last - first);
            [back_to(last - length), start, back_to(first)].into_iter().filter(is_allowed)
        };
        let mut regions = starts(0).flat_map(|x| starts(1).map(move |y| Rect::at(Point::new(x, y), size)));
        let mut tried = None;
        let found = regions.find(|&region| tried.replace(region) != Some(region) && self.has_edges(region));
        self.best = found.or(self.best);
    }

    fn has_edges(&mut self, region: Rect) -> bool {
        self.work += self.on_edge.len() as u64;
        self.held.clear();
        self.held.resize(self.wanted.demand.len(), 0);
        for item in &self.on_edge {
            self.held[item.block] += usize::from(serves(region, item.claim, self.problem.reach(item.block)));
        }
        self.on_edge.iter().all(|item| self.held[item.block] >= self.wanted.demand[item.block])
    }
}
