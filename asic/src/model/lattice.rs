//! The positions along one axis at which the most pins of a macro lie on their tracks, and its power pins under
//! their straps.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use num_integer::lcm;

use super::design::{TrackPattern, Tracks};

/// Locations along one axis, in order and apart.
pub type Windows = Vec<RangeInclusive<i64>>;

/// The positions repeat within this many of the finest tracks. A layer that would need more is left to chance.
const LONGEST: i64 = 100;
/// A position beyond any die, for where there is no further one under the straps.
const BEYOND: i64 = 1 << 34;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Lattice {
    period: i64,
    /// The positions in one period at which any pins lie on tracks, in order, and how many do.
    counts: Vec<(i64, u32)>,
    /// Those at which the most do, in order. Never empty.
    best: Vec<i64>,
    most: u32,
    /// Where the straps cross the power pins. Each window has a best position. `None` if there are no straps.
    windows: Option<Windows>,
}

impl Lattice {
    /// Every multiple of `step`.
    pub fn grid(step: i64) -> Self {
        Self { period: step, counts: Vec::new(), best: vec![0], most: 0, windows: None }
    }

    /// For multiples of `step`, and for each layer its tracks and the offsets of the pins on it.
    ///
    /// Tracks count as endless if they run through at least half of `extent`, and otherwise not at all.
    pub fn new(step: i64, mut layers: Vec<(&Tracks, Vec<i64>)>, extent: i64) -> Self {
        let long = |tracks: &Tracks| -> Vec<TrackPattern> {
            tracks.patterns.iter().copied().filter(|each| each.count.saturating_mul(each.step) >= extent / 2).collect()
        };
        layers.retain(|(_, offsets)| !offsets.is_empty());
        layers.sort_by_key(|(_, offsets)| std::cmp::Reverse(offsets.len()));
        let finest = layers.iter().flat_map(|(tracks, _)| long(tracks)).map(|pattern| pattern.step).min();
        let longest = step.max(finest.unwrap_or(0).saturating_mul(LONGEST));
        let mut period = step;
        layers.retain(|(tracks, _)| {
            let widen = |period: i64, pattern: &TrackPattern| {
                i64::try_from(lcm(i128::from(period), pattern.step.into())).ok().filter(|&common| common <= longest)
            };
            long(tracks).iter().try_fold(period, widen).inspect(|&common| period = common).is_some()
        });

        let mut counts: BTreeMap<i64, u32> = BTreeMap::new();
        for (tracks, offsets) in &layers {
            let lines = |TrackPattern { start, step, .. }| {
                (0..period / step).map(move |at| (start + at * step).rem_euclid(period))
            };
            // A grid that is a multiple of every step adds nothing to the period of the tracks themselves.
            let own = long(tracks).iter().fold(1, |own, pattern| lcm(own, pattern.step));
            let (span, stride) = if period == step { (own, own) } else { (period, step) };
            let mut lines: Vec<_> = long(tracks).into_iter().flat_map(lines).filter(|&line| line < span).collect();
            lines.sort_unstable();
            lines.dedup();
            let positions =
                offsets.iter().flat_map(|offset| lines.iter().map(move |line| (line - offset).rem_euclid(span)));
            positions.filter(|at| at % stride == 0).for_each(|at| *counts.entry(at).or_default() += 1);
        }
        let Some(&most) = counts.values().max() else { return Self::grid(step) };
        let best = counts.iter().filter(|&(_, &count)| count == most).map(|(&at, _)| at).collect();
        Self { period, counts: counts.into_iter().collect(), best, most, windows: None }
    }

    /// Keeps the positions within the `windows`. If no best one is, the straps come before the tracks.
    pub fn under_straps(self, windows: Option<Windows>, step: i64) -> Self {
        let Some(all) = windows else { return self };
        let usable = |lattice: &Self| -> Windows {
            all.iter().filter(|window| lattice.on_tracks_up(*window.start()) <= *window.end()).cloned().collect()
        };
        let lattice = if usable(&self).is_empty() { Self::grid(step) } else { self };
        Self { windows: Some(usable(&lattice)), ..lattice }
    }

    /// The positions of a macro that may leave its tracks. Straps hold even then.
    pub fn off_tracks(&self, step: i64) -> Cow<'_, Self> {
        if self.has_straps() { Cow::Borrowed(self) } else { Cow::Owned(Self::grid(step)) }
    }

    /// Whether any position from `first` to `last` is under the straps.
    #[inline]
    pub fn meets_straps_within(&self, first: i64, last: i64) -> bool {
        self.windows.as_ref().is_none_or(|windows| {
            windows
                .get(windows.partition_point(|window| *window.end() < first))
                .is_some_and(|next| *next.start() <= last)
        })
    }

    pub fn has_straps(&self) -> bool {
        self.windows.is_some()
    }

    /// The first best position at or after `from`.
    pub fn up(&self, from: i64) -> i64 {
        let at = self.on_tracks_up(from);
        let Some(windows) = &self.windows else { return at };
        let next = windows.get(windows.partition_point(|window| *window.end() < at));
        next.map_or(BEYOND, |window| self.on_tracks_up(at.max(*window.start())))
    }

    /// The last best position at or before `from`.
    pub fn down(&self, from: i64) -> i64 {
        let at = self.on_tracks_down(from);
        let Some(windows) = &self.windows else { return at };
        let before = windows[..windows.partition_point(|window| *window.start() <= at)].last();
        before.map_or(-BEYOND, |window| self.on_tracks_down(at.min(*window.end())))
    }

    fn on_tracks_up(&self, from: i64) -> i64 {
        let within = from.rem_euclid(self.period);
        let next = self.best.get(self.best.partition_point(|&at| at < within));
        from - within + next.copied().unwrap_or(self.period + self.best[0])
    }

    fn on_tracks_down(&self, from: i64) -> i64 {
        let within = from.rem_euclid(self.period);
        let before = self.best[..self.best.partition_point(|&at| at <= within)].last();
        from - within + before.copied().unwrap_or(self.best[self.best.len() - 1] - self.period)
    }

    pub fn nearest(&self, to: i64) -> i64 {
        let down = self.down(to);
        let up = self.up(to);
        if to - down <= up - to { down } else { up }
    }

    /// The distance at which the positions repeat.
    pub fn period(&self) -> i64 {
        self.period
    }

    /// The most pins that any position puts on tracks.
    pub fn most(&self) -> u32 {
        self.most
    }

    /// How many fewer pins lie on tracks at this position than at a best one.
    pub fn lost(&self, at: i64) -> u32 {
        if self.most == 0 {
            return 0;
        }
        let found = self.counts.binary_search_by_key(&at.rem_euclid(self.period), |&(position, _)| position);
        self.most - found.map_or(0, |index| self.counts[index].1)
    }

    /// The longest way from one position on the tracks to the next.
    pub fn widest_gap(&self) -> i64 {
        self.best.iter().map(|&at| self.on_tracks_up(at + 1) - at).max().unwrap_or(self.period)
    }

    /// The positions within a period of `at` that lose fewer pins than it: the best first, then the nearest.
    pub fn better_near(&self, at: i64) -> Vec<i64> {
        let both_ways = |&(position, _): &(i64, u32)| {
            let after = at + (position - at).rem_euclid(self.period);
            [after - self.period, after]
        };
        let mut better: Vec<_> =
            self.counts.iter().flat_map(both_ways).filter(|&to| self.lost(to) < self.lost(at)).collect();
        better.sort_by_key(|&to| (self.lost(to), (to - at).abs(), to));
        better
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use marquetry_base::Rng;

    #[test]
    fn it_agrees_with_counting_the_pins_at_every_position() {
        let mut rng = Rng::new(5, &[]);
        for _ in 0..300 {
            let step = [1, 2, 5, 120][rng.below(4)];
            let mut layer = || {
                let pitch = [10, 12, 20, 30][rng.below(4)];
                let patterns =
                    (0..=rng.below(2)).map(|_| TrackPattern { start: rng.below(40) as i64, count: 999, step: pitch });
                let tracks = Tracks { axis: 0, patterns: patterns.collect() };
                (tracks, (0..=rng.below(6)).map(|_| rng.below(50) as i64).collect::<Vec<_>>())
            };
            let layers = [layer(), layer()];
            let lattice =
                Lattice::new(step, layers.iter().map(|(tracks, pins)| (tracks, pins.clone())).collect(), 1000);
            let on_tracks = |at: i64| {
                let is_on = |tracks: &Tracks, pin: i64| {
                    tracks.patterns.iter().any(|each| (at + pin - each.start) % each.step == 0)
                };
                layers
                    .iter()
                    .map(|(tracks, pins)| pins.iter().filter(|&&pin| is_on(tracks, pin)).count() as u32)
                    .sum::<u32>()
            };
            let positions = || (-600..=600).filter(|at| at % step == 0);
            let most = positions().map(on_tracks).max().unwrap();
            assert_eq!(lattice.most(), most);
            assert!(positions().all(|at| lattice.lost(at) == most - on_tracks(at)));
            let best: Vec<_> = positions().filter(|&at| on_tracks(at) == most).collect();
            for from in (-300..300).step_by(7) {
                assert_eq!(Some(&lattice.up(from)), best.iter().find(|&&at| at >= from));
                assert_eq!(Some(&lattice.down(from)), best.iter().rfind(|&&at| at <= from));
            }
        }
    }
}
