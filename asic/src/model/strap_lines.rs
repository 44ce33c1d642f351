//! Which stretches of the core area the straps of one direction cross. Lengths are DBU.

use std::ops::Range;

use marquetry_base::Rect;

use super::power_grid::Strap;

/// The straps of one direction, on the lowest layer that has such.
#[derive(Clone)]
pub struct StrapLines {
    /// The axis on which they follow each other.
    axis: usize,
    /// The length within which there is a strap of each supply.
    pub pitch: i64,
    /// Where the straps of power and of ground lie, in order and with room for their vias. `None` if that is not known.
    supplies: Option<[Vec<Range<i64>>; 2]>,
}

impl StrapLines {
    /// Straps that may lie anywhere.
    pub fn of_pitch(axis: usize, pitch: i64) -> Self {
        Self { axis, pitch, supplies: None }
    }

    /// Says where the `straps` lie, which are stated ones. Each needs a `margin` on both sides, within the `core` area.
    pub fn lying_at(self, straps: &[&Strap], margin: i64, core: Rect) -> Self {
        let (low, high) = core.along(self.axis);
        let of_supply = |supply: usize| {
            let spans = straps.iter().filter(|strap| strap.supply == supply).map(|strap| strap.rect.along(self.axis));
            let mut spans = Vec::from_iter(
                spans.map(|(start, end)| (start - margin).max(low.min(start))..(end + margin).min(high.max(end))),
            );
            spans.sort_by_key(|span| span.start);
            spans
        };
        Self { supplies: (!straps.is_empty()).then(|| [0, 1].map(of_supply)), ..self }
    }

    pub fn are_located(&self) -> bool {
        self.supplies.is_some()
    }

    /// The same straps at an offset that is not known.
    pub fn unlocated(&self) -> Self {
        Self::of_pitch(self.axis, self.pitch)
    }

    /// Whether a strap of each supply is sure to cross a rectangle.
    pub fn pair_crosses(&self, rect: Rect) -> bool {
        rect.size().along(self.axis) >= self.pitch || self.located_pair_crosses(rect)
    }

    /// The same by the places of the straps alone.
    pub fn located_pair_crosses(&self, rect: Rect) -> bool {
        self.crosses(0, rect) && self.crosses(1, rect)
    }

    /// Whether a strap of this `supply` is known to cross a rectangle.
    pub fn crosses(&self, supply: usize, rect: Rect) -> bool {
        let (low, high) = rect.along(self.axis);
        let Some(spans) = self.supplies.as_ref().map(|all| &all[supply]) else { return false };
        spans.get(spans.partition_point(|span| span.start < low)).is_some_and(|span| span.end <= high)
    }

    /// Whether a strap is known to lie at a side of a rectangle, where a macro beside it may cut the strap.
    pub fn grazes(&self, rect: Rect) -> bool {
        self.are_located() && (0..2).any(|supply| self.may_touch(supply, rect) && !self.crosses(supply, rect))
    }

    /// Whether a strap of this `supply` may touch a rectangle.
    pub fn may_touch(&self, supply: usize, rect: Rect) -> bool {
        let (low, high) = rect.along(self.axis);
        let Some(spans) = self.supplies.as_ref().map(|all| &all[supply]) else { return true };
        spans.iter().take_while(|span| span.start < high).any(|span| span.end > low)
    }
}
