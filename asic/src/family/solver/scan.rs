//! Finds the minimum feasible region of a product exactly: the smallest rectangle that holds its demand.
//!
//! This is the scan of Ma, Wong and Chao: for each strip between two cutlines, two pointers find the shortest interval
//! that holds the demand. That is O(n³). A strip needs at least the width of any strip that contains it, so branch and
//! bound rules out most strips in groups.

use itertools::Itertools;
use marquetry_base::{Aspect, Point, Rect, Size, round_down};

use super::edge::{StripRange, least_width};
use super::problem::Problem;
use crate::family::model::Product;

/// The margin boxes of a floorplan, with the paper's sorted cutlines.
pub struct Cutlines {
    pub margin_boxes: Vec<Rect>,
    /// The bounding box of them all.
    pub all: Rect,
    /// The instances in rising order of their left, bottom, right and top sides.
    pub sorted: [Vec<usize>; 4],
}

/// The left, bottom, right and top.
pub fn sides(rect: Rect) -> [i64; 4] {
    [rect.left, rect.bottom, rect.right, rect.top]
}

impl Cutlines {
    pub fn new(margin_boxes: Vec<Rect>) -> Self {
        let sorted = [0, 1, 2, 3].map(|side| {
            let keyed = margin_boxes.iter().enumerate().map(|(at, &margin_box)| (sides(margin_box)[side], at));
            keyed.sorted_unstable().map(|(_, at)| at).collect()
        });
        Self { all: margin_boxes.iter().copied().reduce(Rect::union).unwrap_or_default(), margin_boxes, sorted }
    }
}

/// The demand and the limits that a region must meet.
#[derive(Clone, Copy)]
pub struct RegionSpec<'a> {
    pub demand: &'a [usize],
    pub aspect: Option<Aspect>,
    pub max_die: Size,
    /// Whether blocks that belong on the edge count only there.
    pub edges: bool,
}

impl<'a> RegionSpec<'a> {
    pub fn of(problem: &Problem<'_>, product: &'a Product) -> Self {
        let edges =
            product.demand.iter().enumerate().any(|(at, &count)| count > 0 && problem.edge_distance(at).is_some());
        Self { demand: &product.demand, aspect: product.aspect, max_die: problem.max_die_of(product), edges }
    }

    /// The smallest die around `size` that meets the aspect range and the largest die, if there is one.
    fn fitted(&self, size: Size) -> Option<Size> {
        Some(self.aspect.map_or(size, |aspect| aspect.around(size))).filter(|size| size.fits(self.max_die))
    }
}

/// Whether an instance counts for a region: its box is inside and, if there is an `edge_distance`, that near to a side.
pub fn counts_for(region: Rect, margin_box: Rect, edge_distance: Option<Size>) -> bool {
    let is_near = |edge_distance: Size| {
        (margin_box.left - region.left).min(region.right - margin_box.right) <= edge_distance.width
            || (margin_box.bottom - region.bottom).min(region.top - margin_box.top) <= edge_distance.height
    };
    region.contains(margin_box) && edge_distance.is_none_or(is_near)
}

#[derive(Clone, Copy)]
struct Item {
    margin_box: Rect,
    block: usize,
}

pub struct Scan<'a> {
    problem: &'a Problem<'a>,
    spec: RegionSpec<'a>,
    all: Rect,
    /// The instances of the demanded blocks, sorted by their left sides and by their right sides.
    items: [Vec<Item>; 2],
    /// The items that belong on the edge, sorted by their right sides.
    on_edge: Vec<Item>,
    /// The distinct bottoms and tops.
    levels: [Vec<i64>; 2],
    best: Option<Rect>,
    /// How many boxes the scan has examined.
    pub work: u64,
    /// Scratch memory.
    within: [Vec<Item>; 2],
    held: Vec<usize>,
    intervals: Vec<(i64, i64)>,
}

impl<'a> Scan<'a> {
    pub fn new(problem: &'a Problem<'a>, cutlines: &Cutlines, spec: RegionSpec<'a>) -> Self {
        let items = |side: usize| {
            let all = cutlines.sorted[side]
                .iter()
                .map(|&at| Item { margin_box: cutlines.margin_boxes[at], block: problem.block_of[at] });
            all.filter(|item| spec.demand[item.block] > 0)
        };
        let levels = [1, 3].map(|side| items(side).map(|item| sides(item.margin_box)[side]).dedup().collect());
        let on_edge = items(2).filter(|item| spec.edges && problem.edge_distance(item.block).is_some()).collect();
        let items = [0, 2].map(|side| items(side).collect());
        let all = cutlines.all;
        let (within, held, intervals) = Default::default();
        Self { problem, spec, all, items, on_edge, levels, best: None, work: 0, within, held, intervals }
    }

    /// The minimum feasible region, or `None` if no region meets the limits. A `hint` that holds the demand speeds the
    /// search, and wins ties.
    pub fn smallest(&mut self, hint: Option<Rect>) -> Option<Rect> {
        hint.into_iter().for_each(|hint| self.offer(hint));
        self.strips([0, self.levels[0].len() - 1], [0, self.levels[1].len() - 1], None);
        self.best
    }

    /// Searches the strips whose bottom and top are in these ranges of `levels`. `known` is the width that the
    /// outermost strip needs, if it has been scanned.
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

    fn may_beat_best(&self, size: Size) -> bool {
        self.spec.fitted(size).is_some_and(|size| self.best.is_none_or(|best| size.area() < best.size().area()))
    }

    /// Raises `width`, which these strips need to hold the demand, for the blocks on the edge. `None` if no such region
    /// can beat the best.
    fn least_width(&self, mut width: i64, strips: StripRange) -> Option<i64> {
        let may_beat_best = |width| self.may_beat_best(Size::new(width, (strips[1][0] - strips[0][1]).max(0)));
        for (block, &count) in self.spec.demand.iter().enumerate().filter(|_| self.spec.edges) {
            if let Some(edge_distance) = self.problem.edge_distance(block).filter(|_| count > 0 && may_beat_best(width))
            {
                let margin_boxes = self.on_edge.iter().filter(|item| item.block == block).map(|item| item.margin_box);
                width = width.max(least_width(margin_boxes, count, edge_distance, strips)?);
            }
        }
        may_beat_best(width).then_some(width)
    }

    /// Offers the regions of one strip. Returns the least width that holds the demand there, ignoring the edge.
    fn strip(&mut self, low: i64, high: i64) -> Option<i64> {
        self.find_intervals(low, high);
        let &(left, right) = self.intervals.iter().min_by_key(|(left, right)| right - left)?;
        if !self.spec.edges {
            self.offer(Rect::new(left, low, right, high));
        } else if let Some(least) = self.least_width(right - left, [[low; 2], [high; 2]]) {
            for at in 0..self.intervals.len() {
                let (left, right) = self.intervals[at];
                self.widen(left, right, least, low, high);
            }
        }
        Some(right - left)
    }

    /// Sets `intervals`: for each left side in a strip, the nearest right side such that the demand lies between.
    fn find_intervals(&mut self, low: i64, high: i64) {
        for (within, items) in self.within.iter_mut().zip(&self.items) {
            within.clear();
            within.extend(items.iter().filter(|item| (item.margin_box.bottom >= low) & (item.margin_box.top <= high)));
        }
        self.work += (self.items[0].len() + self.within[0].len()) as u64;
        let demand = self.spec.demand;
        let held = &mut self.held;
        held.clear();
        held.resize(demand.len(), 0);
        self.intervals.clear();
        let mut missing: usize = demand.iter().sum();
        let mut right = i64::MIN;
        let mut next = 0;
        for column in self.within[0].chunk_by(|a, b| a.margin_box.left == b.margin_box.left) {
            let left = column[0].margin_box.left;
            while missing > 0 {
                let Some(first) = self.within[1].get(next) else { return };
                right = first.margin_box.right;
                for item in self.within[1][next..].iter().take_while(|item| item.margin_box.right == right) {
                    let is_in = item.margin_box.left >= left;
                    missing -= usize::from(is_in & (held[item.block] < demand[item.block]));
                    held[item.block] += usize::from(is_in);
                    next += 1;
                }
            }
            self.intervals.push((left, right));
            for item in column.iter().filter(|item| item.margin_box.right <= right) {
                held[item.block] -= 1;
                missing += usize::from(held[item.block] < demand[item.block]);
            }
        }
    }

    /// Offers the region from `left` to `right`, and each wider one that ends at a block for the edge, from the width
    /// `least` up.
    fn widen(&mut self, left: i64, mut right: i64, least: i64, low: i64, high: i64) {
        while self.may_beat_best(Size::new(right - left, high - low)) {
            if right - left >= least {
                self.offer(Rect::new(left, low, right, high));
            }
            let next = self.on_edge.partition_point(|item| item.margin_box.right <= right.max(left + least - 1));
            let Some(item) = self.on_edge.get(next) else { return };
            right = item.margin_box.right;
        }
    }

    /// Keeps the die around `tight`, a box that holds the demand, if it is the best so far and has its edge blocks on
    /// its edge.
    fn offer(&mut self, tight: Rect) {
        let Some(size) = self.spec.fitted(tight.size()).filter(|_| self.may_beat_best(tight.size())) else { return };
        let problem = self.problem;
        let all = self.all;
        // An aspect range may lengthen a side. The extra length stays within the floorplan if it can, and else goes
        // after or before the box.
        let starts = |axis| {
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
        self.held.resize(self.spec.demand.len(), 0);
        for item in &self.on_edge {
            self.held[item.block] +=
                usize::from(counts_for(region, item.margin_box, self.problem.edge_distance(item.block)));
        }
        self.on_edge.iter().all(|item| self.held[item.block] >= self.spec.demand[item.block])
    }
}
