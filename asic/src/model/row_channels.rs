//! Trims the rows of a narrow channel to rectangles, each of which `pdngen` can feed.
//!
//! It gives each stretch of one width straps of its own. Those get power only from a horizontal strap that crosses
//! them, or from the rails of wide rows that they run into.

use std::cmp::Reverse;
use std::collections::HashMap;

use itertools::Itertools;
use marquetry_base::{Occupancy, Rect, Sides, Size};

use super::strap_lines::StrapLines;

/// `pdngen` takes rails for one channel unless more than so many rows lie between them.
const APART_ROWS: i64 = 4;
/// Between so many rows lies a rail of each supply.
const FEWEST_ROWS: usize = 3;

/// What gives power to the straps of a stretch.
pub struct Feeding<'a> {
    /// The size of a stretch that horizontal straps cross wherever they lie. None is narrower.
    pub least: Size,
    pub horizontal: &'a StrapLines,
    /// The rows that the grid's own vertical straps feed.
    pub wide: &'a Occupancy,
    pub row_height: i64,
}

impl Feeding<'_> {
    /// Whether wide rows lie right below a rectangle, and right above it. It takes two, since a macro beyond the first
    /// would end the straps short of its far rail.
    fn fed_ends(&self, rect: Rect) -> [bool; 2] {
        let depth = 2 * self.row_height;
        let is_wide = |y: i64| self.wide.free_spans(Rect { bottom: y, top: y + 1, ..rect }).is_empty();
        [rect.bottom - depth, rect.top].map(|y| is_wide(y) && is_wide(y + depth - 1))
    }

    fn feeds(&self, rect: Rect) -> bool {
        self.least.fits(rect.size())
            || self.horizontal.located_pair_crosses(rect)
            || self.fed_ends(rect).contains(&true)
    }
}

/// Rows of a narrow channel, one on top of the other.
pub struct Channel(Vec<Rect>);

/// A rectangle of rows that is kept.
pub struct Stretch {
    pub rows: Vec<Rect>,
    bounds: Rect,
    /// Whether wide rows lie right below it, and right above it.
    is_fed: [bool; 2],
}

/// The best stretches among the rows below some level.
#[derive(Clone, Copy, Default)]
struct Best {
    area: i128,
    /// The level at which the last stretch starts, or the rows that are given up.
    from: usize,
    /// `None` if they are.
    stretch: Option<Rect>,
}

/// Stacks the `narrow` rows. Each overlaps the one below it by at least `width`.
pub fn channels(mut narrow: Vec<Rect>, width: i64) -> Vec<Channel> {
    narrow.sort_by_key(|row| (row.bottom, row.left));
    let mut all: Vec<Channel> = Vec::new();
    let mut by_top = HashMap::<i64, Vec<(usize, Rect)>>::new();
    for row in narrow {
        let open = by_top.entry(row.bottom).or_default();
        let below = open.iter().position(|(_, last)| last.right.min(row.right) - last.left.max(row.left) >= width);
        let channel = below.map_or(all.len(), |at| open.remove(at).0);
        all.extend((channel == all.len()).then(|| Channel(Vec::new())));
        all[channel].0.push(row);
        by_top.entry(row.top).or_default().push((channel, row));
    }
    all
}

impl Channel {
    /// The stretches with the most area. If it is to be `straight`, one from end to end comes first.
    fn stretches(&self, feeding: &Feeding<'_>, straight: bool) -> Vec<Stretch> {
        let rows = &self.0;
        let apart = APART_ROWS * rows[0].size().height;
        let changes = (1..rows.len()).filter(|&at| rows[at].along(0) != rows[at - 1].along(0));
        let levels = [0].into_iter().chain(changes).chain([rows.len()]).collect_vec();
        let mut best = vec![Best::default()];
        for to in 1..levels.len() {
            let mut found = Best { area: best[to - 1].area, from: to - 1, stretch: None };
            let mut rect = rows[levels[to] - 1];
            for from in (0..to).rev() {
                let lowest = rows[levels[from]];
                rect = Rect::new(rect.left.max(lowest.left), lowest.bottom, rect.right.min(lowest.right), rect.top);
                if rect.right - rect.left < feeding.least.width {
                    break;
                }
                // It has to keep apart from a stretch below it.
                let own = Rect {
                    bottom: (rect.bottom + if best[from].stretch.is_some() { apart } else { 0 }).min(rect.top),
                    ..rect
                };
                let area = best[from].area + own.size().area();
                let is_whole = straight && from == 0 && to + 1 == levels.len();
                if (area > found.area || is_whole) && feeding.feeds(own) {
                    found = Best { area, from, stretch: Some(own) };
                }
            }
            best.push(found);
        }
        let ends = std::iter::successors(Some(levels.len() - 1), |&to| Some(best[to].from).filter(|&from| from > 0));
        let stretch = |to: usize| {
            let rect = best[to].stretch?;
            Stretch::of(rows.iter().filter_map(|row| row.intersection(rect)).collect(), feeding)
        };
        ends.filter_map(stretch).collect()
    }
}

/// The stretches that are kept of some `channels`.
pub fn stretches(channels: &[Channel], feeding: &Feeding<'_>, straight: bool) -> Vec<Stretch> {
    let all = channels.iter().flat_map(|channel| channel.stretches(feeding, straight));
    let mut near_kept = Occupancy::default();
    let apart = |(number, Stretch { mut rows, .. }): (usize, Stretch)| {
        rows.retain(|&row| near_kept.is_free(row));
        let stretch = Stretch::of(rows, feeding)?;
        let apart = APART_ROWS * stretch.rows[0].size().height;
        near_kept.insert(number, Sides::from([0, apart, 0, apart]).around(stretch.bounds));
        Some(stretch)
    };
    all.sorted_by_key(|stretch| Reverse(stretch.bounds.size().area())).enumerate().filter_map(apart).collect()
}

impl Stretch {
    /// `None` if the `rows` cannot be fed.
    fn of(rows: Vec<Rect>, feeding: &Feeding<'_>) -> Option<Self> {
        let bounds = rows.iter().copied().reduce(Rect::union)?;
        feeding.feeds(bounds).then(|| Self { rows, bounds, is_fed: feeding.fed_ends(bounds) })
    }

    /// Its box, less a DBU at each end that is not fed, so that it touches only the rows which its straps join.
    /// A `vertical` strap that grazes it may feed its rails and end there, so then neither end counts.
    /// `None` if it is so low that one supply may have no rail of its own in it, and so gets no strap.
    pub fn reach(&self, vertical: &StrapLines) -> Option<Rect> {
        let whole = self.bounds;
        let [below, above] = self.is_fed.map(|is_fed| i64::from(!is_fed || vertical.grazes(whole)));
        (self.rows.len() >= FEWEST_ROWS).then_some(Rect {
            bottom: whole.bottom + below,
            top: whole.top - above,
            ..whole
        })
    }
}
