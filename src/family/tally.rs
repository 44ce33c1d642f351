//! What each product is short of, if it has only the blocks in its frame.
//!
//! The numbers only guide a search, so they are 32-bit floats, and four products go into one vector register.

use super::stock::{Stock, Users};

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

/// Where something starts and ends along the shelves.
pub type Stretch = [f32; 2];

/// Unlike `f32::max`, this is one instruction. It also gives 0 for what is not a number.
fn positive(value: f32) -> f32 {
    if value > 0.0 { value } else { 0.0 }
}

/// How much of an instance counts for a frame. For each of its lengths that it sticks out, it loses `strictness`.
pub fn share([start, end]: Stretch, frame: Stretch, strictness: f32) -> f32 {
    positive(1.0 - strictness / (end - start) * (positive(frame[0] - start) + positive(end - frame[1])))
}

#[derive(Clone)]
pub struct Tally {
    /// Where the frames start, and where they end.
    frames: [Vec<Lanes>; 2],
    /// These two have a row for each block, with a lane for each product. A surplus is a negative lack.
    lacks: Vec<Lanes>,
    prices: Vec<Lanes>,
    pub strictness: f32,
    /// The blocks that the current move has counted, and their rows before it.
    counted: Vec<usize>,
    before: Vec<Lanes>,
    is_counted: Vec<bool>,
}

impl Tally {
    /// A block's price lies between its own area and the mean, since to reach even a small one a region must grow much.
    pub fn new(stock: &Stock<'_>, frame: Stretch) -> Self {
        let guide = stock.guide;
        let blocks = stock.footprints.len();
        let width = guide.products.len().div_ceil(4);
        let mean = guide.side * guide.side / stock.users.len() as f64;
        let mut prices = vec![[0.0; 4]; blocks * width];
        for (row, [[width, height], _]) in prices.chunks_mut(width).zip(&stock.footprints) {
            let lanes = row.as_flattened_mut().iter_mut().zip(&guide.weights);
            lanes.for_each(|(price, weight)| *price = (weight * (width * height * mean).sqrt()) as f32);
        }
        let frames = frame.map(|end| vec![[end; 4]; width]);
        let lacks = vec![[0.0; 4]; prices.len()];
        let (counted, before) = Default::default();
        Self { frames, lacks, prices, strictness: 1.0, counted, before, is_counted: vec![false; blocks] }
    }

    fn row(&self, block: usize) -> std::ops::Range<usize> {
        block * self.frames[0].len()..(block + 1) * self.frames[0].len()
    }

    pub fn frame(&self, product: usize) -> Stretch {
        self.frames.each_ref().map(|ends| ends.as_flattened()[product])
    }

    pub fn set_frame(&mut self, product: usize, frame: Stretch) {
        self.frames.iter_mut().zip(frame).for_each(|(ends, end)| ends.as_flattened_mut()[product] = end);
    }

    /// Counts an instance on a shelf that the frames of these products cross: with `sign` 1 as it comes, or -1 as it goes.
    pub fn count(&mut self, block: usize, stretch: Stretch, products: Users, sign: f32) {
        let row = self.row(block);
        if !std::mem::replace(&mut self.is_counted[block], true) {
            self.counted.push(block);
            self.before.extend(&self.lacks[row.clone()]);
        }
        let frames = self.frames[0].iter().zip(&self.frames[1]);
        for (at, (lacks, (starts, ends))) in self.lacks[row].iter_mut().zip(frames).enumerate() {
            let members = MEMBERS[(products >> (4 * at)) as usize & 15];
            let held = |lane: usize| members[lane] * share(stretch, [starts[lane], ends[lane]], self.strictness);
            *lacks = std::array::from_fn(|lane| lacks[lane] - sign * held(lane));
        }
    }

    fn price(&self, block: usize, lacks: &[Lanes]) -> f64 {
        let add = |sums: Lanes, (prices, lacks): (&Lanes, &Lanes)| {
            std::array::from_fn(|lane| sums[lane] + prices[lane] * positive(lacks[lane]))
        };
        self.prices[self.row(block)].iter().zip(lacks).fold([0.0; 4], add).iter().sum::<f32>().into()
    }

    /// The price of all that is lacking.
    pub fn total(&self) -> f64 {
        (0..self.is_counted.len()).map(|block| self.price(block, &self.lacks[self.row(block)])).sum()
    }

    /// What the counts of the current move add to that.
    pub fn change(&self) -> f64 {
        let rows = self.counted.iter().zip(self.before.chunks(self.frames[0].len()));
        rows.map(|(&block, before)| self.price(block, &self.lacks[self.row(block)]) - self.price(block, before)).sum()
    }

    /// What it would add if a product had these lacks, one for each block.
    pub fn change_to(&self, product: usize, lacks: &[f32]) -> f64 {
        let old = self.lacks.as_flattened();
        let prices = self.prices.as_flattened();
        let lanes = 4 * self.frames[0].len();
        let each = lacks.iter().zip((product..).step_by(lanes));
        each.map(|(&lack, at)| f64::from(prices[at] * (positive(lack) - positive(old[at])))).sum()
    }

    pub fn set_lacks(&mut self, product: usize, lacks: &[f32]) {
        let old = self.lacks.as_flattened_mut()[product..].iter_mut().step_by(4 * self.frames[0].len());
        old.zip(lacks).for_each(|(old, &lack)| *old = lack);
    }

    /// Ends a move, and undoes its counts unless it is kept.
    pub fn settle(&mut self, keep: bool) {
        let width = self.frames[0].len();
        for (block, before) in self.counted.drain(..).zip(self.before.chunks(width)) {
            self.is_counted[block] = false;
            if !keep {
                self.lacks[block * width..][..width].copy_from_slice(before);
            }
        }
        self.before.clear();
    }
}
