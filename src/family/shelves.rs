//! A floorplan of shelves, one above another. A shelf is a list of instances, each of which goes on top of the one
//! before if there is room, and else starts a column. Equal blocks in a row thus form an array, and a cut between
//! two shelves splits no block.
//!
//! Each shelf keeps how far each product reaches in it, so a move lays out only the shelves that it touches.

use super::cut::{Draft, Drafted};
use super::stock::{NOWHERE, Span, Stock, Users, bits, larger};
use crate::geometry::round_down;
use crate::search::Dice;
use crate::search::anneal::Walk;

#[derive(Default)]
pub struct Shelf {
    pub items: Vec<usize>,
    /// How high a column may be stacked.
    pub limit: f64,
    /// Where it starts.
    pub offset: f64,
    /// The rest follows from those.
    pub length: f64,
    pub height: f64,
    users: Users,
    /// For each product, where its first column starts, negated, and where its last one ends.
    reaches: Vec<[f64; 2]>,
}

impl Clone for Shelf {
    fn clone(&self) -> Self {
        Self { items: self.items.clone(), reaches: self.reaches.clone(), ..*self }
    }

    /// This keeps its memory.
    fn clone_from(&mut self, other: &Self) {
        let mut items = std::mem::take(&mut self.items);
        let mut reaches = std::mem::take(&mut self.reaches);
        items.clone_from(&other.items);
        reaches.clone_from(&other.reaches);
        *self = Self { items, reaches, ..*other };
    }
}

impl Shelf {
    pub fn new(items: Vec<usize>, limit: f64) -> Self {
        Self { items, limit, ..Self::default() }
    }

    /// Visits each instance with its place and its footprint, along the shelf and up, and whether it starts a column.
    pub fn walk(&self, stock: &Stock<'_>, axis: usize, mut visit: impl FnMut(usize, [f64; 2], [f64; 2], bool)) {
        let mut start = self.offset;
        let mut width = 0.0;
        let mut top = 0.0;
        for &instance in &self.items {
            let footprint = stock.footprint(instance);
            let along = footprint[axis & 1];
            let up = footprint[!axis & 1];
            let is_first = (along > width) | (top + up > self.limit);
            (start, width, top) = if is_first { (start + width, along, 0.0) } else { (start, width, top) };
            visit(instance, [start, top], [along, up], is_first);
            top += up;
        }
    }

    fn lay_out(&mut self, stock: &Stock<'_>, axis: usize, columns: &mut Vec<(Users, [f64; 2])>) {
        let mut height = 0.0;
        let mut count = 0;
        let mut users = 0;
        let mut ends = [0.0; 2];
        columns.resize(columns.len().max(self.items.len() + 1), Default::default());
        self.walk(stock, axis, |instance, at, size, is_first| {
            height = larger(height, at[1] + size[1]);
            (count, users, ends) =
                if is_first { (count + 1, 0, [-at[0], at[0] + size[0]]) } else { (count, users, ends) };
            users |= stock.users[instance];
            columns[count] = (users, ends);
        });
        (self.height, self.length) = (height, if count > 0 { ends[1] - self.offset } else { 0.0 });
        self.reaches.clear();
        self.reaches.resize(stock.guide.products.len(), [f64::NEG_INFINITY; 2]);
        let mut from_start = 0;
        let mut from_end = 0;
        for (first, last) in columns[1..=count].iter().zip(columns[1..=count].iter().rev()) {
            bits(first.0 & !from_start).for_each(|product| self.reaches[product][0] = first.1[0]);
            bits(last.0 & !from_end).for_each(|product| self.reaches[product][1] = last.1[1]);
            (from_start, from_end) = (from_start | first.0, from_end | last.0);
        }
        self.users = from_start;
    }
}

#[derive(Clone)]
pub struct Shelves<'a> {
    pub stock: Stock<'a>,
    /// The axis along which the shelves run.
    pub axis: usize,
    /// Whether moves keep the instances of each block together.
    pub is_coarse: bool,
    /// Every shelf, of which `order` lists those in use, from the bottom.
    pub all: Vec<Shelf>,
    pub order: Vec<usize>,
    /// The shelf of each instance.
    pub home: Vec<usize>,
    /// The shelves that the current move has touched, how they were, and the order before it.
    pub touched: Vec<usize>,
    pub before: Vec<Shelf>,
    order_before: Vec<usize>,
    /// These are as the last move left them, whether it was kept or not.
    regions: Vec<Span>,
    pub spans: Vec<Span>,
    pub work: u64,
    /// Kept only for their memory.
    columns: Vec<(Users, [f64; 2])>,
    reaches: Vec<[f64; 2]>,
    pub carried: [Vec<usize>; 2],
}

impl<'a> Shelves<'a> {
    /// These shelves, from the bottom.
    pub fn new(stock: Stock<'a>, axis: usize, all: Vec<Shelf>) -> Self {
        let count = stock.users.len();
        let order = (0..all.len()).collect();
        let (touched, before, order_before, regions, columns, reaches, carried) = Default::default();
        let home = vec![0; count];
        let spans = vec![NOWHERE; count];
        let is_coarse = true;
        let work = 0;
        let mut shelves = Self {
            stock,
            axis,
            is_coarse,
            all,
            order,
            home,
            touched,
            before,
            order_before,
            regions,
            spans,
            work,
            columns,
            reaches,
            carried,
        };
        shelves.renew();
        shelves
    }

    /// Lays out every shelf.
    pub fn renew(&mut self) {
        (0..self.all.len()).for_each(|shelf| self.touch(shelf));
        self.cost(f64::INFINITY);
        self.settle(true);
    }

    pub fn start_move(&mut self) {
        self.order_before.clone_from(&self.order);
        self.work += 10;
    }

    /// Comes before any change to a shelf, or to the shape or users of an instance on it.
    pub fn touch(&mut self, shelf: usize) {
        if !self.touched.contains(&shelf) {
            self.before.resize_with(self.before.len().max(self.touched.len() + 1), Shelf::default);
            self.before[self.touched.len()].clone_from(&self.all[shelf]);
            self.touched.push(shelf);
        }
    }

    /// Touches each shelf that has an instance of a block.
    pub fn touch_block(&mut self, block: usize) {
        self.stock.guide.problem.ranges[block].clone().for_each(|instance| self.touch(self.home[instance]));
    }

    /// An empty shelf, at this place in the order.
    pub fn open(&mut self, at: usize) -> usize {
        let is_free = |&shelf: &usize| self.all[shelf].items.is_empty() && !self.touched.contains(&shelf);
        let shelf = (0..self.all.len()).find(is_free).unwrap_or(self.all.len());
        self.all.resize_with(self.all.len().max(shelf + 1), Shelf::default);
        self.touch(shelf);
        self.order.insert(at, shelf);
        shelf
    }

    /// The nearest offset that lies on the grid.
    pub fn on_grid(&self, offset: f64) -> f64 {
        round_down(offset as i64, self.stock.guide.problem.step.along(self.axis)) as f64
    }

    pub fn span(&self, along: [f64; 2], up: [f64; 2]) -> Span {
        if self.axis == 0 { [along[0], up[0], along[1], up[1]] } else { [up[0], along[0], up[1], along[1]] }
    }

    /// Fills in `spans`.
    pub fn locate(&mut self) {
        let mut spans = std::mem::take(&mut self.spans);
        let mut floor = 0.0;
        for shelf in self.order.iter().map(|&shelf| &self.all[shelf]) {
            shelf.walk(&self.stock, self.axis, |instance, [x, y], [width, height], _| {
                spans[instance] = self.span([-x, x + width], [-floor - y, floor + y + height]);
            });
            floor += shelf.height;
        }
        self.work += 2 * spans.len() as u64;
        self.spans = spans;
    }

    /// Lets each region reach from the lowest shelf that has its product among the `users` to the highest. Gives the box
    /// around all the shelves.
    pub fn stack(&self, regions: &mut [Span], users: impl Fn(usize) -> Users) -> Span {
        let up = !self.axis & 1;
        let mut ends = [f64::NEG_INFINITY; 2];
        let mut floor = 0.0;
        let mut below = 0;
        for (shelf, users) in self.order.iter().map(|&shelf| (&self.all[shelf], users(shelf))) {
            bits(users & !below).for_each(|product| regions[product][up] = -floor);
            (below, floor) = (below | users, floor + shelf.height);
            ends = [larger(ends[0], -shelf.offset), larger(ends[1], shelf.offset + shelf.length)];
        }
        let master = self.span(ends, [0.0, floor]);
        let mut above = 0;
        for (shelf, users) in self.order.iter().rev().map(|&shelf| (&self.all[shelf], users(shelf))) {
            bits(users & !above).for_each(|product| regions[product][up + 2] = floor);
            (above, floor) = (above | users, floor - shelf.height);
        }
        master
    }

    fn cost(&mut self, ceiling: f64) -> f64 {
        let guide = self.stock.guide;
        let products = self.stock.guide.products.len();
        for &shelf in &self.touched {
            self.all[shelf].lay_out(&self.stock, self.axis, &mut self.columns);
            self.work += (3 * self.all[shelf].items.len() + 2 * products + 20) as u64;
        }
        self.order.retain(|&shelf| !self.all[shelf].items.is_empty());
        self.work += (self.order.len() * (products / 4 + 4) + 3 * products + 30) as u64;

        let mut regions = std::mem::take(&mut self.regions);
        let mut reaches = std::mem::take(&mut self.reaches);
        regions.resize(products, NOWHERE);
        reaches.clear();
        reaches.resize(products, [f64::NEG_INFINITY; 2]);
        for shelf in self.order.iter().map(|&shelf| &self.all[shelf]) {
            for (reach, own) in reaches.as_flattened_mut().iter_mut().zip(shelf.reaches.as_flattened()) {
                *reach = larger(*reach, *own);
            }
        }
        regions.iter_mut().zip(&reaches).for_each(|(region, &reach)| *region = self.span(reach, [0.0; 2]));
        let master = self.stack(&mut regions, |shelf| self.all[shelf].users);

        let mut cost = guide.area_cost(&mut regions, master);
        if cost <= ceiling && guide.needs_places() {
            self.locate();
            let (more, work) = guide.place_cost(&self.spans, &self.stock.users, &regions);
            (cost, self.work) = (cost + more, self.work + work);
        }
        (self.regions, self.reaches) = (regions, reaches);
        cost
    }
}

impl Walk for Shelves<'_> {
    fn step(&mut self, ceiling: f64, dice: &mut Dice) -> Option<f64> {
        self.start_move();
        let is_changed = if !self.is_coarse && dice.chance(0.4) { self.trade(dice) } else { self.propose(dice) };
        is_changed.then(|| self.cost(ceiling))
    }

    fn settle(&mut self, keep: bool) {
        self.stock.settle(keep);
        for (shelf, before) in self.touched.drain(..).zip(&mut self.before) {
            if keep {
                self.all[shelf].items.iter().for_each(|&instance| self.home[instance] = shelf);
            } else {
                std::mem::swap(&mut self.all[shelf], before);
            }
        }
        if !keep {
            std::mem::swap(&mut self.order, &mut self.order_before);
        }
    }

    fn begin(&mut self, _: u64, _: f64) -> f64 {
        self.cost(f64::INFINITY)
    }

    fn work(&mut self) -> u64 {
        std::mem::take(&mut self.work)
    }
}

impl Drafted for Shelves<'_> {
    fn draft(&mut self) -> Draft {
        self.locate();
        self.stock.draft(&self.spans)
    }
}
