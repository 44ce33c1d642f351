//! Measures how long placement decisions take. No result depends on these times.

use std::collections::BTreeMap;
use std::time::Instant;

/// The histogram rounds each time to this many leading bits.
const BITS: u32 = 6;

#[derive(Debug, Default)]
pub struct Stopwatch {
    pub decisions: u64,
    nanoseconds: u64,
    counts: BTreeMap<u64, u64>,
}

impl Stopwatch {
    pub fn record(&mut self, started: Instant) {
        let time = started.elapsed().as_nanos() as u64;
        let dropped = (time | 1).ilog2().saturating_sub(BITS - 1);
        *self.counts.entry(time.next_multiple_of(1 << dropped)).or_default() += 1;
        self.decisions += 1;
        self.nanoseconds += time;
    }

    /// The mean and the 99th percentile.
    pub fn microseconds(&self) -> [f64; 2] {
        let mut slower = 0;
        let high = self.counts.iter().rev().find(|&(_, count)| {
            slower += count;
            slower > self.decisions / 100
        });
        [self.nanoseconds / self.decisions.max(1), high.map_or(0, |(&time, _)| time)]
            .map(|time| (time / 10) as f64 / 100.0)
    }
}
