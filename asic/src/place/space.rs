//! Where one rectangle has room among obstacles. The search for contradictions and `--incremental` use it.

use itertools::Itertools;
use marquetry_base::{Occupancy, Outline, Point, Rect, Sides, Size, round_down, round_up};

use super::wishes::AtEdge;
use crate::model::{Design, RegionKind};

/// A rectangle that the box of a macro may not overlap, with its cause.
#[derive(Clone, Copy)]
pub struct Obstacle {
    pub rect: Rect,
    pub cause: Cause,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cause {
    /// It is outside the core area.
    Outside,
    KeepOut(Rect),
    /// It is outside the macro's own region, or inside the fence of others. The index is that of the region.
    Region(usize),
    /// The index is that of the instance.
    Macro(usize),
}

/// What the design itself puts in the way of some `instances` within a `window`, but for other instances.
pub fn design_obstacles(design: &Design, instances: &[usize], window: Rect) -> Vec<Obstacle> {
    let plan = &design.plan;
    let mut obstacles = Vec::new();
    let mut add = |rects: &[Rect], cause| {
        obstacles.extend(rects.iter().filter(|rect| rect.overlaps(window)).map(|&rect| Obstacle { rect, cause }));
    };
    let outside = |outline: &Outline| outline.outside(outline.bounds().union(window));
    add(&outside(plan.area()), Cause::Outside);
    plan.keep_outs.iter().for_each(|&rect| add(&[rect], Cause::KeepOut(rect)));
    for (index, region) in design.site_rules.regions.iter().enumerate() {
        let members = instances.iter().filter(|&&at| design.attributes[at].region == Some(index)).count();
        if members == 0 && region.kind == RegionKind::Fence {
            add(&region.rects, Cause::Region(index));
        } else if members == instances.len() && region.kind != RegionKind::Guide {
            add(&Outline::union(&region.rects).map_or(vec![window], |own| outside(&own)), Cause::Region(index));
        }
    }
    obstacles
}

/// What the box of a macro with this `halo` must avoid, so that its halo avoids `rect`.
pub fn widened_for(halo: Sides, rect: Rect) -> Rect {
    Sides::from([halo.right, halo.top, halo.left, halo.bottom]).around(rect)
}

/// The part of `window` in which a box of this `size` lies if it is at these `edges` of the `area`.
pub fn along_edges(mut window: Rect, size: Size, edges: &[AtEdge], area: Rect) -> Rect {
    for &AtEdge { axis, is_upper, tolerance } in edges {
        let reach = size.along(axis) + tolerance;
        match (axis, is_upper) {
            (0, false) => window.right = window.right.min(area.left + reach),
            (0, true) => window.left = window.left.max(area.right - reach),
            (_, false) => window.top = window.top.min(area.bottom + reach),
            (_, true) => window.bottom = window.bottom.max(area.top - reach),
        }
    }
    window
}

/// A box that looks for a location.
#[derive(Clone, Copy)]
pub struct Wanted {
    pub size: Size,
    /// It lies within this.
    pub window: Rect,
    /// Its location is a multiple of this.
    pub step: Size,
    /// The location that is best.
    pub near: Point,
}

impl Wanted {
    /// The least and the greatest location along an `axis` that keep it between `low` and `high`.
    fn between(&self, axis: usize, low: i64, high: i64) -> Option<(i64, i64)> {
        let step = self.step.along(axis);
        Some((round_up(low, step), round_down(high - self.size.along(axis), step)))
            .filter(|(least, most)| least <= most)
    }

    /// The locations along an `axis` at which it abuts the window or one of the `rects`, or is nearest to the best.
    pub fn stops(&self, axis: usize, rects: impl Iterator<Item = Rect>) -> Vec<i64> {
        let (low, high) = self.window.along(axis);
        let Some((least, most)) = self.between(axis, low, high) else { return Vec::new() };
        let step = self.step.along(axis);
        let near = self.near.along(axis);
        let beside = rects.flat_map(|rect| {
            let (start, end) = rect.along(axis);
            [round_up(end, step), round_down(start - self.size.along(axis), step)]
        });
        let all = beside.chain([least, most, round_down(near, step)]).filter(|stop| (least..=most).contains(stop));
        all.sorted_unstable_by_key(|&stop| ((stop - near).abs(), stop)).dedup().collect()
    }

    /// The part of the window that it sweeps when it slides across at `y`.
    pub fn strip(&self, y: i64) -> Rect {
        Rect::new(self.window.left, y, self.window.right, y + self.size.height)
    }

    /// How far a location is from the best, across plus up.
    pub fn distance(&self, at: Point) -> i64 {
        Rect::spanning(at, self.near).size().half_perimeter()
    }

    /// The nearest location at which it overlaps none of the `obstacles`. `None` proves that there is none.
    pub fn nearest_free(&self, obstacles: &[Rect]) -> Option<Point> {
        let occupancy: Occupancy = obstacles.iter().copied().collect();
        let mut best: Option<Point> = None;
        for y in self.stops(1, obstacles.iter().copied()) {
            if best.is_some_and(|best| self.distance(best) <= (y - self.near.y).abs()) {
                break;
            }
            let spans = occupancy.free_spans(self.strip(y));
            let ranges = spans.into_iter().filter_map(|span| self.between(0, span.start, span.end));
            let nearest = |(least, most)| Point::new(round_down(self.near.x, self.step.width).clamp(least, most), y);
            best = best.into_iter().chain(ranges.map(nearest)).min_by_key(|&at| self.distance(at));
        }
        best
    }
}

#[cfg(test)]
mod tests {
    use marquetry_base::Rng;

    use super::*;

    #[test]
    fn it_finds_what_trying_every_location_finds() {
        let mut rng = Rng::new(1, &[]);
        let mut found = 0;
        for _ in 0..300 {
            let mut rect = || {
                let [x, y, width, height] = [24, 24, 9, 9].map(|most| rng.below(most) as i64);
                Rect::at(Point::new(x - 4, y - 4), Size::new(width + 1, height + 1))
            };
            let obstacles = (0..12).map(|_| rect()).collect_vec();
            let own = rect();
            let near = Point::new(own.left / 2 * 2, own.bottom);
            let wanted = Wanted { size: own.size(), window: Rect::new(-1, 0, 19, 17), step: Size::new(2, 1), near };
            let boxes =
                wanted.window.cells().filter(|(x, _)| x % 2 == 0).map(|(x, y)| Rect::at(Point::new(x, y), own.size()));
            let free =
                boxes.filter(|&at| wanted.window.contains(at) && !obstacles.iter().any(|other| other.overlaps(at)));
            let least = free.map(|at| wanted.distance(at.location())).min();
            assert_eq!(wanted.nearest_free(&obstacles).map(|at| wanted.distance(at)), least);
            found += usize::from(least.is_some());
        }
        assert!((100..300).contains(&found), "{found}");
    }
}
