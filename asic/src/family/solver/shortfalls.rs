//! Counts and prices the blocks that each product is missing in its window.
//!
//! The numbers only guide a search, so they are 32-bit floats, and four products go into one vector register.

use super::bbox::ProductSet;
use super::instances::Instances;

type Lanes = [f32; 4];

/// For each set of four products, 1 in the lanes of its members.
const MEMBERS: [Lanes; 16] = {
    let mut all = [[0.0; 4]; 16];
    let mut at = 0;
    while at < 64 {
        all[at / 4][at % 4] = ((at / 4) >> (at % 4) & 1) as f32;
        at += 1;
    }
    all
};

/// A start and an end along the shelves.
pub type Interval = [f32; 2];

/// The maximum of `value` and 0, in one instruction, unlike `f32::max`. It also gives 0 for NaN.
fn positive(value: f32) -> f32 {
    if value > 0.0 { value } else { 0.0 }
}

/// The share of an instance that counts for a window. It loses `strictness` for each of its own lengths that it sticks
/// out.
pub fn share([start, end]: Interval, window: Interval, strictness: f32) -> f32 {
    positive(1.0 - strictness / (end - start) * (positive(window[0] - start) + positive(end - window[1])))
}

#[derive(Clone)]
pub struct Shortfalls {
    /// The starts and the ends of the windows.
    windows: [Vec<Lanes>; 2],
    /// `missing` and `prices` have a row for each block, with a lane for each product. A surplus is negative.
    missing: Vec<Lanes>,
    prices: Vec<Lanes>,
    pub strictness: f32,
    /// The blocks that the current move has counted, and their rows before it.
    counted: Vec<usize>,
    before: Vec<Lanes>,
    is_counted: Vec<bool>,
}

impl Shortfalls {
    /// A block is priced between its own area and the mean area, since a region must grow much to reach even a small
    /// block.
    pub fn new(instances: &Instances<'_>, window: Interval) -> Self {
        let model = instances.model;
        let blocks = instances.footprints.len();
        let width = model.products.len().div_ceil(4);
        let mean = model.side * model.side / instances.users.len() as f64;
        let mut prices = vec![[0.0; 4]; blocks * width];
        for (row, [[width, height], _]) in prices.chunks_mut(width).zip(&instances.footprints) {
            let lanes = row.as_flattened_mut().iter_mut().zip(&model.weights);
            lanes.for_each(|(price, weight)| *price = (weight * (width * height * mean).sqrt()) as f32);
        }
        let windows = window.map(|end| vec![[end; 4]; width]);
        let missing = vec![[0.0; 4]; prices.len()];
        let (counted, before) = Default::default();
        Self { windows, missing, prices, strictness: 1.0, counted, before, is_counted: vec![false; blocks] }
    }

    fn row(&self, block: usize) -> std::ops::Range<usize> {
        block * self.windows[0].len()..(block + 1) * self.windows[0].len()
    }

    pub fn window(&self, product: usize) -> Interval {
        self.windows.each_ref().map(|ends| ends.as_flattened()[product])
    }

    pub fn set_window(&mut self, product: usize, window: Interval) {
        self.windows.iter_mut().zip(window).for_each(|(ends, end)| ends.as_flattened_mut()[product] = end);
    }

    /// Adds (`sign` 1) or removes (`sign` -1) an instance on a shelf that the windows of `products` cross.
    pub fn count(&mut self, block: usize, interval: Interval, products: ProductSet, sign: f32) {
        let row = self.row(block);
        if !std::mem::replace(&mut self.is_counted[block], true) {
            self.counted.push(block);
            self.before.extend(&self.missing[row.clone()]);
        }
        let windows = self.windows[0].iter().zip(&self.windows[1]);
        for (at, (missing, (starts, ends))) in self.missing[row].iter_mut().zip(windows).enumerate() {
            let members = MEMBERS[(products >> (4 * at)) as usize & 15];
            let held = |lane| members[lane] * share(interval, [starts[lane], ends[lane]], self.strictness);
            *missing = std::array::from_fn(|lane| missing[lane] - sign * held(lane));
        }
    }

    fn price(&self, block: usize, missing: &[Lanes]) -> f64 {
        let add = |sums: Lanes, (prices, missing): (&Lanes, &Lanes)| {
            std::array::from_fn(|lane| sums[lane] + prices[lane] * positive(missing[lane]))
        };
        self.prices[self.row(block)].iter().zip(missing).fold([0.0; 4], add).iter().sum::<f32>().into()
    }

    /// The price of all missing blocks.
    pub fn total(&self) -> f64 {
        (0..self.is_counted.len()).map(|block| self.price(block, &self.missing[self.row(block)])).sum()
    }

    /// How much the current move's calls of [`Self::count`] add to the total.
    pub fn change(&self) -> f64 {
        let rows = self.counted.iter().zip(self.before.chunks(self.windows[0].len()));
        rows.map(|(&block, before)| self.price(block, &self.missing[self.row(block)]) - self.price(block, before)).sum()
    }

    /// How much the total would grow if `product` had these `missing` counts, one for each block.
    pub fn change_to(&self, product: usize, missing: &[f32]) -> f64 {
        let old = self.missing.as_flattened();
        let prices = self.prices.as_flattened();
        let lanes = 4 * self.windows[0].len();
        let each = missing.iter().zip((product..).step_by(lanes));
        each.map(|(&count, at)| f64::from(prices[at] * (positive(count) - positive(old[at])))).sum()
    }

    pub fn set_missing(&mut self, product: usize, missing: &[f32]) {
        let old = self.missing.as_flattened_mut()[product..].iter_mut().step_by(4 * self.windows[0].len());
        old.zip(missing).for_each(|(old, &count)| *old = count);
    }

    /// Ends a move, and undoes its counts unless it is kept.
    pub fn end_move(&mut self, keep: bool) {
        let width = self.windows[0].len();
        for (block, before) in self.counted.drain(..).zip(self.before.chunks(width)) {
            self.is_counted[block] = false;
            if !keep {
                self.missing[block * width..][..width].copy_from_slice(before);
            }
        }
        self.before.clear();
    }
}
