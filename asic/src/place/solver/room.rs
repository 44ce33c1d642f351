//! The room that macros leave to the standard cells: a grid of bins, each of which holds one cluster.
//!
//! A row of bins is a set of bits, so that a macro's move costs one operation for each row.

use std::ops::Range;

use marquetry_base::{Rect, Rng};

use super::scene::Scene;

/// The share of their room that standard cells take, if there is enough of it.
const DENSITY: f64 = 0.7;
/// The clusters need at most this share of the free bins, so that macros can still move.
const FULLEST: f64 = 0.75;
/// The bins along each side: the bits of a row, and the fewest that tell a pocket from a region.
const MOST_BINS: f64 = Row::BITS as f64;
const FEWEST_BINS: f64 = 12.0;
const EMPTY: u32 = u32::MAX;

type Row = u128;

/// A column and a row.
pub type Bin = (usize, usize);

/// Which bins have their middle clear of macros and obstacles.
#[derive(Debug, Clone, Default)]
pub struct Free {
    clear: Vec<Row>,
    /// Those that are part of a clear square of four. The others lie in gaps too narrow for a cluster.
    usable: Vec<Row>,
}

#[derive(Debug, Clone)]
pub struct Room {
    area: Rect,
    columns: usize,
    /// The width and the height of a bin.
    pitch: [f64; 2],
    /// The bins that no obstacle covers.
    open: Vec<Row>,
    pub free: Free,
    taken: Vec<Row>,
    /// The cluster in each bin, row by row, and the bin of each cluster.
    tenants: Vec<u32>,
    pub bins: Vec<Bin>,
}

impl Room {
    /// Bins for `clusters` that have `cell_area` in all, among bodies with these `claims`. The clusters lie at random.
    pub fn new(scene: &Scene, claims: &[Rect], clusters: usize, cell_area: f64, rng: &mut Rng) -> Self {
        let within = |rect: &Rect| rect.intersection(scene.area).map_or(0.0, |part| part.size().area() as f64);
        let size = scene.area.size();
        let whole = scene.area.size().area() as f64;
        let bodies = scene.bodies.iter().map(|body| Rect::from(body.size).grown(body.halo).size().area() as f64);
        let spare = (whole - scene.solids.iter().map(within).chain(bodies).sum::<f64>()).max(whole / 20.0);
        let side = ((cell_area / DENSITY).min(FULLEST * spare) / clusters.max(1) as f64)
            .sqrt()
            .min(whole.sqrt() / FEWEST_BINS);
        let count = |length: i64, least: f64| (length as f64 / side).round().clamp(least, MOST_BINS) as usize;
        let columns = if clusters == 0 { 1 } else { count(size.width, (clusters as f64 / MOST_BINS).ceil().max(2.0)) };
        let rows = if clusters == 0 { 0 } else { count(size.height, 2.0).max(clusters.div_ceil(columns)) };

        let pitch = [size.width as f64 / columns as f64, size.height as f64 / rows.max(1) as f64];
        let all = bits(0..columns);
        let free = Free::default();
        let taken = vec![0; rows];
        let tenants = vec![EMPTY; columns * rows];
        let mut room =
            Self { area: scene.area, columns, pitch, open: vec![all; rows], free, taken, tenants, bins: Vec::new() };
        for &solid in &scene.solids {
            let (covered, rows) = room.covered(solid);
            room.open[rows].iter_mut().for_each(|row| *row &= !covered);
        }
        let mut free = Free { clear: room.open.clone(), usable: Vec::new() };
        room.shift(&mut free, [], claims.iter().copied());
        room.free = free;

        let mut bins: Vec<Bin> = (0..rows).flat_map(|row| (0..columns).map(move |column| (column, row))).collect();
        rng.shuffle(&mut bins);
        bins.sort_by_key(|&bin| !room.is_usable(bin));
        room.bins = vec![(0, 0); clusters];
        bins.into_iter().take(clusters).enumerate().for_each(|(cluster, bin)| room.enter(cluster, bin));
        room
    }

    pub fn pitch(&self) -> f64 {
        (self.pitch[0] * self.pitch[1]).sqrt()
    }

    /// The middle of a bin, from the corner of the area.
    pub fn middle(&self, (column, row): Bin) -> [f32; 2] {
        [((column as f64 + 0.5) * self.pitch[0]) as f32, ((row as f64 + 0.5) * self.pitch[1]) as f32]
    }

    /// The bin nearest to a point, which is given from the corner of the area.
    pub fn bin_at(&self, [x, y]: [f64; 2]) -> Bin {
        (((x / self.pitch[0]) as usize).min(self.columns - 1), ((y / self.pitch[1]) as usize).min(self.taken.len() - 1))
    }

    pub fn is_usable(&self, (column, row): Bin) -> bool {
        self.free.usable[row] >> column & 1 == 1
    }

    pub fn tenant(&self, (column, row): Bin) -> Option<usize> {
        Some(self.tenants[row * self.columns + column])
            .filter(|&cluster| cluster != EMPTY)
            .map(|cluster| cluster as usize)
    }

    /// Moves clusters to bins that are empty, or that others of them leave.
    pub fn rehouse(&mut self, moves: &[(usize, Bin)]) {
        for &(cluster, _) in moves {
            let (column, row) = self.bins[cluster];
            self.taken[row] &= !(1 << column);
            self.tenants[row * self.columns + column] = EMPTY;
        }
        moves.iter().for_each(|&(cluster, bin)| self.enter(cluster, bin));
    }

    fn enter(&mut self, cluster: usize, (column, row): Bin) {
        self.taken[row] |= 1 << column;
        (self.tenants[row * self.columns + column], self.bins[cluster]) = (cluster as u32, (column, row));
    }

    /// The columns and the rows of the bins whose middle lies in `rect`.
    fn covered(&self, rect: Rect) -> (Row, Range<usize>) {
        let range = |axis: usize, count: usize| {
            let (low, high) = rect.along(axis);
            let origin = self.area.along(axis).0;
            let [low, high] =
                [low, high].map(|edge| (((edge - origin) as f64 / self.pitch[axis] + 0.5) as usize).min(count));
            low..high
        };
        (bits(range(0, self.columns)), range(1, self.open.len()))
    }

    /// Changes `free` as if bodies had left some claims and taken others.
    pub fn shift(&self, free: &mut Free, left: impl IntoIterator<Item = Rect>, taken: impl IntoIterator<Item = Rect>) {
        for (covered, rows) in left.into_iter().map(|claim| self.covered(claim)) {
            rows.for_each(|row| free.clear[row] |= covered & self.open[row]);
        }
        for (covered, rows) in taken.into_iter().map(|claim| self.covered(claim)) {
            free.clear[rows].iter_mut().for_each(|row| *row &= !covered);
        }
        free.usable.clear();
        free.usable.resize(free.clear.len(), 0);
        for row in 1..free.clear.len() {
            let both = free.clear[row - 1] & free.clear[row];
            let pairs = both & both >> 1;
            free.usable[row] = pairs | pairs << 1;
            free.usable[row - 1] |= free.usable[row];
        }
    }

    /// Finds the nearest empty bin for each cluster whose own is not usable in `after`. Fails if there are too few.
    pub fn evict(&self, after: &Free, moves: &mut Vec<(usize, Bin)>) -> bool {
        let mut empty = [0; Row::BITS as usize];
        empty
            .iter_mut()
            .zip(after.usable.iter().zip(&self.taken))
            .for_each(|(empty, (usable, taken))| *empty = usable & !taken);
        for row in 0..self.taken.len() {
            for column in ones(self.taken[row] & self.free.usable[row] & !after.usable[row]) {
                let (Some(to), Some(cluster)) =
                    (nearest(&empty[..self.taken.len()], (column, row)), self.tenant((column, row)))
                else {
                    return false;
                };
                empty[to.1] &= !(1 << to.0);
                moves.push((cluster, to));
            }
        }
        true
    }
}

impl Free {
    /// Becomes `other` without allocating, but for the bins that [`Room::shift`] works out anew.
    pub fn reset(&mut self, other: &Self) {
        self.clear.clone_from(&other.clear);
    }

    /// The share of the clear bins that lie outside the largest region of usable ones.
    pub fn stranded(&self) -> f64 {
        let rows = self.usable.len();
        let mut rest = [0; Row::BITS as usize];
        let mut largest = 0;
        rest[..rows].copy_from_slice(&self.usable);
        let count = |rows: &[Row]| rows.iter().map(|row| row.count_ones()).sum::<u32>();
        while let Some(first) = rest[..rows].iter().position(|&row| row != 0).filter(|_| count(&rest[..rows]) > largest)
        {
            let mut region = [0; Row::BITS as usize];
            region[first] = spread(1 << rest[first].trailing_zeros(), rest[first]);
            let mut grew = true;
            while std::mem::take(&mut grew) {
                for (row, from) in
                    (first + 1..rows).map(|row| (row, row - 1)).chain((first..rows - 1).rev().map(|row| (row, row + 1)))
                {
                    let seeds = region[from] & rest[row] & !region[row];
                    if seeds != 0 {
                        (region[row], grew) = (region[row] | spread(seeds, rest[row]), true);
                    }
                }
            }
            largest = largest.max(count(&region[..rows]));
            rest.iter_mut().zip(region).take(rows).for_each(|(rest, region)| *rest &= !region);
        }
        f64::from(count(&self.clear) - largest) / f64::from(count(&self.clear).max(1))
    }
}

fn bits(range: Range<usize>) -> Row {
    if range.is_empty() { 0 } else { Row::MAX >> (Row::BITS as usize - range.len()) << range.start }
}

fn ones(mut row: Row) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || (row != 0).then(|| row.trailing_zeros() as usize).inspect(|_| row &= row - 1))
}

/// The whole runs of ones in `within` that hold a seed. Adding a seed carries through its run.
fn spread(seeds: Row, within: Row) -> Row {
    let upwards = |seeds: Row, within: Row| (within.wrapping_add(seeds) ^ within) & within | seeds;
    upwards(seeds, within) | upwards(seeds.reverse_bits(), within.reverse_bits()).reverse_bits()
}

fn nearest(rows: &[Row], (column, row): Bin) -> Option<Bin> {
    let mut best: Option<(usize, Bin)> = None;
    for rise in 0..rows.len() {
        if best.is_some_and(|(distance, _)| distance <= rise) {
            break;
        }
        for at in [row.wrapping_sub(rise), row + rise].into_iter().filter(|&at| at < rows.len()) {
            let right = rows[at] >> column;
            let left = rows[at] & bits(0..column);
            let right = (right != 0).then(|| column + right.trailing_zeros() as usize);
            for found in right.into_iter().chain(left.checked_ilog2().map(|found| found as usize)) {
                let candidate = (rise + found.abs_diff(column), (found, at));
                best = Some(best.map_or(candidate, |best| best.min(candidate)));
            }
        }
    }
    best.map(|(_, bin)| bin)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_stranded_is_what_a_plain_flood_does_not_reach() {
        let mut rng = Rng::new(3, &[]);
        for _ in 0..300 {
            let start = rng.below(2) * 119;
            let odds = 0.4 + 0.5 * rng.fraction();
            let mut row = || (0..9).fold(0, |row, column| row | Row::from(rng.chance(odds)) << (start + column));
            let usable: Vec<Row> = (0..9).map(|_| row()).collect();
            let bins: Vec<Bin> = (0..9).flat_map(|row| ones(usable[row]).map(move |column| (column, row))).collect();
            let flood = |&first: &Bin| {
                let mut region = vec![first];
                let mut next = 0;
                while let Some(&(x, y)) = region.get(next) {
                    let is_new = |bin: &&Bin| bin.0.abs_diff(x) + bin.1.abs_diff(y) == 1 && !region.contains(bin);
                    let new: Vec<_> = bins.iter().filter(is_new).copied().collect();
                    region.extend(new);
                    next += 1;
                }
                region.len()
            };
            let largest = bins.iter().map(flood).max().unwrap();
            let free = Free { clear: usable.clone(), usable: usable.clone() };
            assert_eq!(free.stranded(), (bins.len() - largest) as f64 / bins.len() as f64);

            let from = (start + rng.below(9), rng.below(9));
            let distance = |bin: Bin| bin.0.abs_diff(from.0) + bin.1.abs_diff(from.1);
            assert_eq!(nearest(&usable, from).map(distance), bins.iter().copied().map(distance).min());
        }
    }
}
