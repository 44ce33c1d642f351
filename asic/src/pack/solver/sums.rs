//! The lengths that the sides of cores can add up to in a row: the normal patterns of cutting and packing.

use std::collections::BTreeSet;

/// If there would be more sums than this, sides are rounded down until there are not.
const MOST_SUMS: usize = 3_000;

/// Every sum of some sides, each used any number of times, up to a limit.
#[derive(Debug, Clone)]
pub struct SideSums {
    /// Sides count as whole multiples of this, rounding down.
    unit: i64,
    /// The sides in that unit, distinct and rising. Those that round to nothing or pass the limit are left out.
    sides: Vec<i64>,
    /// The sums in that unit, rising from 0.
    sums: Vec<i64>,
}

impl SideSums {
    pub fn new(sides: impl Iterator<Item = i64>, limit: i64) -> Self {
        let exact: BTreeSet<_> = sides.filter(|&side| side <= limit).collect();
        let in_unit = |unit: i64| {
            let sides: BTreeSet<_> = exact.iter().map(|side| side / unit).filter(|&side| side > 0).collect();
            let mut pending = BTreeSet::from([0]);
            let mut sums = Vec::new();
            while let Some(sum) = pending.pop_first() {
                sums.push(sum);
                pending.extend(sides.iter().map(|side| sum + side).take_while(|&next| next <= limit / unit));
                if sums.len() + pending.len() > MOST_SUMS {
                    return None;
                }
            }
            Some(Self { unit, sides: sides.into_iter().collect(), sums })
        };
        in_unit(1).or_else(|| in_unit(limit / MOST_SUMS as i64 + 1)).expect("there are no more sums than lengths")
    }

    pub fn len(&self) -> usize {
        self.sums.len()
    }

    /// The index of the largest sum within `length`.
    pub fn index(&self, length: i64) -> usize {
        self.sums.partition_point(|&sum| sum <= length.max(0) / self.unit) - 1
    }

    /// The sum with this index.
    pub fn get(&self, index: usize) -> i64 {
        self.sums[index] * self.unit
    }

    /// The sides, rounded down to the unit.
    pub fn sides(&self) -> impl Iterator<Item = i64> {
        self.sides.iter().map(|side| side * self.unit)
    }

    /// The index of `side` in [`Self::sides`], unless it is left out.
    pub fn side(&self, side: i64) -> Option<usize> {
        self.sides.binary_search(&(side / self.unit)).ok()
    }
}
