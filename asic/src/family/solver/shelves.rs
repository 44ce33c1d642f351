//! A shelf packing: a floorplan of shelves, one above another. A shelf is a list of instances, each of which is stacked
//! on the one before if it fits there, and else starts a column. Consecutive instances of a block thus form an array,
//! and a cut between two shelves splits no block.
//!
//! Each shelf caches the extent of each product along it, so a move lays out only the shelves that it touches.

use marquetry_base::{AnnealState, Rng, round_down};

use super::bbox::{Bbox, EMPTY_BBOX, ProductSet, bits, larger};
use super::cut::{Placement, ToPlacement};
use super::instances::Instances;

#[derive(Default)]
pub struct Shelf {
    pub items: Vec<usize>,
    /// The height limit: how high a column may be stacked.
    pub limit: f64,
    /// Where the shelf starts along its axis.
    pub offset: f64,
    /// This field and those below are computed from the ones above.
    pub length: f64,
    pub height: f64,
    users: ProductSet,
    /// For each product, where its first column starts, negated, and where its last one ends.
    extents: Vec<[f64; 2]>,
}

/// A column of a shelf: the products that use it, and its start (negated) and end.
#[derive(Clone, Copy, Default)]
struct Column {
    users: ProductSet,
    ends: [f64; 2],
}

impl Clone for Shelf {
    fn clone(&self) -> Self {
        Self { items: self.items.clone(), extents: self.extents.clone(), ..*self }
    }

    /// Reuses the allocations.
    fn clone_from(&mut self, other: &Self) {
        let mut items = std::mem::take(&mut self.items);
        let mut extents = std::mem::take(&mut self.extents);
        items.clone_from(&other.items);
        extents.clone_from(&other.extents);
        *self = Self { items, extents, ..*other };
    }
}

impl Shelf {
    pub fn new(items: Vec<usize>, limit: f64) -> Self {
        Self { items, limit, ..Self::default() }
    }

    /// Visits each instance with its location and its footprint, both as [along, up], and whether it starts a column.
    pub fn each_instance(
        &self,
        instances: &Instances<'_>,
        axis: usize,
        mut visit: impl FnMut(usize, [f64; 2], [f64; 2], bool),
    ) {
        let mut start = self.offset;
        let mut width = 0.0;
        let mut top = 0.0;
        for &instance in &self.items {
            let footprint = instances.footprint(instance);
            let along = footprint[axis & 1];
            let up = footprint[!axis & 1];
            let is_first = (along > width) | (top + up > self.limit);
            (start, width, top) = if is_first { (start + width, along, 0.0) } else { (start, width, top) };
            visit(instance, [start, top], [along, up], is_first);
            top += up;
        }
    }

    fn lay_out(&mut self, instances: &Instances<'_>, axis: usize, columns: &mut Vec<Column>) {
        let mut height = 0.0;
        let mut count = 0;
        let mut users = 0;
        let mut ends = [0.0; 2];
        columns.resize(columns.len().max(self.items.len() + 1), Default::default());
        self.each_instance(instances, axis, |instance, at, size, is_first| {
            height = larger(height, at[1] + size[1]);
            (count, users, ends) =
                if is_first { (count + 1, 0, [-at[0], at[0] + size[0]]) } else { (count, users, ends) };
            users |= instances.users[instance];
            columns[count] = Column { users, ends };
        });
        self.height = height;
        self.length = if count > 0 { ends[1] - self.offset } else { 0.0 };
        self.extents.clear();
        self.extents.resize(instances.model.products.len(), [f64::NEG_INFINITY; 2]);
        let mut from_start = 0;
        let mut from_end = 0;
        for (first, last) in columns[1..=count].iter().zip(columns[1..=count].iter().rev()) {
            bits(first.users & !from_start).for_each(|product| self.extents[product][0] = first.ends[0]);
            bits(last.users & !from_end).for_each(|product| self.extents[product][1] = last.ends[1]);
            from_start |= first.users;
            from_end |= last.users;
        }
        self.users = from_start;
    }
}

#[derive(Clone)]
pub struct Shelves<'a> {
    pub instances: Instances<'a>,
    /// The axis along which the shelves run.
    pub axis: usize,
    /// Whether moves keep the instances of each block together.
    pub is_coarse: bool,
    /// Every shelf, of which `order` lists those in use, from the bottom.
    pub all: Vec<Shelf>,
    pub order: Vec<usize>,
    /// The shelf of each instance.
    pub shelf_of: Vec<usize>,
    /// For undoing the current move: the shelves that it has touched, their old contents, and the old order.
    pub touched: Vec<usize>,
    pub before: Vec<Shelf>,
    order_before: Vec<usize>,
    /// `regions` and `bboxes` are as the last move left them, whether it was kept or not.
    regions: Vec<Bbox>,
    pub bboxes: Vec<Bbox>,
    pub work: u64,
    /// Scratch memory.
    columns: Vec<Column>,
    extents: Vec<[f64; 2]>,
    pub scratch_items: [Vec<usize>; 2],
}

impl<'a> Shelves<'a> {
    /// A floorplan of the shelves `all`, from the bottom.
    pub fn new(instances: Instances<'a>, axis: usize, all: Vec<Shelf>) -> Self {
        let count = instances.users.len();
        let (touched, before, order_before, regions, columns, extents, scratch_items) = Default::default();
        let mut shelves = Self {
            instances,
            axis,
            is_coarse: true,
            order: (0..all.len()).collect(),
            all,
            shelf_of: vec![0; count],
            touched,
            before,
            order_before,
            regions,
            bboxes: vec![EMPTY_BBOX; count],
            work: 0,
            columns,
            extents,
            scratch_items,
        };
        shelves.lay_out_all();
        shelves
    }

    /// Lays out every shelf.
    pub fn lay_out_all(&mut self) {
        (0..self.all.len()).for_each(|shelf| self.touch(shelf));
        self.cost(f64::INFINITY);
        self.end_move(true);
    }

    pub fn start_move(&mut self) {
        self.order_before.clone_from(&self.order);
        self.work += 10;
    }

    /// Saves a shelf for undoing. Call it before changing the shelf, or the shape or users of an instance on it.
    pub fn touch(&mut self, shelf: usize) {
        if !self.touched.contains(&shelf) {
            self.before.resize_with(self.before.len().max(self.touched.len() + 1), Shelf::default);
            self.before[self.touched.len()].clone_from(&self.all[shelf]);
            self.touched.push(shelf);
        }
    }

    /// Touches each shelf that has an instance of a block.
    pub fn touch_block(&mut self, block: usize) {
        self.instances.model.problem.ranges[block].clone().for_each(|instance| self.touch(self.shelf_of[instance]));
    }

    /// Inserts an empty shelf at the index `at` of the order, and returns it.
    pub fn open(&mut self, at: usize) -> usize {
        let is_free = |&shelf: &usize| self.all[shelf].items.is_empty() && !self.touched.contains(&shelf);
        let shelf = (0..self.all.len()).find(is_free).unwrap_or(self.all.len());
        self.all.resize_with(self.all.len().max(shelf + 1), Shelf::default);
        self.touch(shelf);
        self.order.insert(at, shelf);
        shelf
    }

    /// Rounds an offset down to the grid.
    pub fn on_grid(&self, offset: f64) -> f64 {
        round_down(offset as i64, self.instances.model.problem.step.along(self.axis)) as f64
    }

    pub fn bbox(&self, along: [f64; 2], up: [f64; 2]) -> Bbox {
        if self.axis == 0 { [along[0], up[0], along[1], up[1]] } else { [up[0], along[0], up[1], along[1]] }
    }

    /// Sets `bboxes` to the footprint of each instance.
    pub fn compute_bboxes(&mut self) {
        let mut bboxes = std::mem::take(&mut self.bboxes);
        let mut level = 0.0;
        for shelf in self.order.iter().map(|&shelf| &self.all[shelf]) {
            shelf.each_instance(&self.instances, self.axis, |instance, [x, y], [width, height], _| {
                bboxes[instance] = self.bbox([-x, x + width], [-level - y, level + y + height]);
            });
            level += shelf.height;
        }
        self.work += 2 * bboxes.len() as u64;
        self.bboxes = bboxes;
    }

    /// Extends each region from the lowest to the highest shelf whose `users` include its product. Returns the bounding
    /// box of all shelves.
    pub fn stack(&self, regions: &mut [Bbox], users: impl Fn(usize) -> ProductSet) -> Bbox {
        let up = !self.axis & 1;
        let mut ends = [f64::NEG_INFINITY; 2];
        let mut level = 0.0;
        let mut below = 0;
        for (shelf, users) in self.order.iter().map(|&shelf| (&self.all[shelf], users(shelf))) {
            bits(users & !below).for_each(|product| regions[product][up] = -level);
            below |= users;
            level += shelf.height;
            ends = [larger(ends[0], -shelf.offset), larger(ends[1], shelf.offset + shelf.length)];
        }
        let master = self.bbox(ends, [0.0, level]);
        let mut above = 0;
        for (shelf, users) in self.order.iter().rev().map(|&shelf| (&self.all[shelf], users(shelf))) {
            bits(users & !above).for_each(|product| regions[product][up + 2] = level);
            above |= users;
            level -= shelf.height;
        }
        master
    }

    fn cost(&mut self, ceiling: f64) -> f64 {
        let model = self.instances.model;
        let products = model.products.len();
        for &shelf in &self.touched {
            self.all[shelf].lay_out(&self.instances, self.axis, &mut self.columns);
            self.work += (3 * self.all[shelf].items.len() + 2 * products + 20) as u64;
        }
        self.order.retain(|&shelf| !self.all[shelf].items.is_empty());
        self.work += (self.order.len() * (products / 4 + 4) + 3 * products + 30) as u64;

        let mut regions = std::mem::take(&mut self.regions);
        let mut extents = std::mem::take(&mut self.extents);
        regions.resize(products, EMPTY_BBOX);
        extents.clear();
        extents.resize(products, [f64::NEG_INFINITY; 2]);
        for shelf in self.order.iter().map(|&shelf| &self.all[shelf]) {
            for (extent, on_shelf) in extents.as_flattened_mut().iter_mut().zip(shelf.extents.as_flattened()) {
                *extent = larger(*extent, *on_shelf);
            }
        }
        regions.iter_mut().zip(&extents).for_each(|(region, &extent)| *region = self.bbox(extent, [0.0; 2]));
        let master = self.stack(&mut regions, |shelf| self.all[shelf].users);

        let mut cost = model.area_cost(&mut regions, master);
        if cost <= ceiling && model.needs_locations() {
            self.compute_bboxes();
            let (more, work) = model.location_cost(&self.bboxes, &self.instances.users, &regions);
            cost += more;
            self.work += work;
        }
        self.regions = regions;
        self.extents = extents;
        cost
    }
}

impl AnnealState for Shelves<'_> {
    fn step(&mut self, ceiling: f64, rng: &mut Rng) -> Option<f64> {
        self.start_move();
        let is_changed = if !self.is_coarse && rng.chance(0.4) { self.swap_users(rng) } else { self.propose(rng) };
        is_changed.then(|| self.cost(ceiling))
    }

    fn end_move(&mut self, keep: bool) {
        self.instances.end_move(keep);
        for (shelf, before) in self.touched.drain(..).zip(&mut self.before) {
            if keep {
                self.all[shelf].items.iter().for_each(|&instance| self.shelf_of[instance] = shelf);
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

impl ToPlacement for Shelves<'_> {
    fn placement(&mut self) -> Placement {
        self.compute_bboxes();
        self.instances.placement(&self.bboxes)
    }
}
