//! Finds the instances that touch or overlap, for the check and the metrics. No solver uses this code.

use std::collections::HashSet;
use std::ops::ControlFlow;

use disjoint::DisjointSet;
use marquetry_base::{Point, Rect, Size};

use super::plan::{Instance, Plan};

/// A `part` of an instance with its halo, stretched to where the grid lets a neighbour's halo start.
pub fn padded(plan: &Plan, instance: &Instance, part: Rect, step: Size) -> Rect {
    let halo = plan.halo_sides(instance).widest();
    let Point { x, y } = instance.rect.grown(halo).location();
    let Size { width, height } = plan.rules.contact_gap;
    let on_grid = part.grown(halo).moved(Point::new(-x, -y)).rounded_out(step);
    Rect { right: on_grid.right + width, top: on_grid.top + height, ..on_grid }.moved(Point::new(x, y))
}

/// Visits once each pair of instances whose [`padded`] boxes overlap or share a stretch of edge, the lower index first.
pub fn each_contact(plan: &Plan, mut visit: impl FnMut(usize, usize) -> ControlFlow<()>) -> ControlFlow<()> {
    let step = plan.step();
    let count = plan.instances.len();
    let mut padded_boxes = Vec::with_capacity(count);
    let mut owners = Vec::with_capacity(count);
    for (index, instance) in plan.instances.iter().enumerate() {
        plan.occupied(instance).for_each(|part| padded_boxes.push(padded(plan, instance, part, step)));
        owners.resize(padded_boxes.len(), index);
    }
    let mut seen = HashSet::new();
    each_touching_pair(&padded_boxes, |a, b| {
        let a = owners[a];
        let b = owners[b];
        let is_new = padded_boxes.len() == count || a != b && seen.insert((a, b));
        if is_new { visit(a, b) } else { ControlFlow::Continue(()) }
    })
}

fn touches(a: Rect, b: Rect) -> bool {
    let across = a.right.min(b.right) - a.left.max(b.left);
    let up = a.top.min(b.top) - a.bottom.max(b.bottom);
    across >= 0 && up >= 0 && across + up > 0
}

/// Visits once each pair of rectangles that overlap or share a stretch of edge, the lower index first.
///
/// Rectangles are compared pairwise, but only within horizontal bands of their mean height, and within reach in x.
pub fn each_touching_pair(rects: &[Rect], mut visit: impl FnMut(usize, usize) -> ControlFlow<()>) -> ControlFlow<()> {
    let heights: i128 = rects.iter().map(|rect| i128::from(rect.size().height)).sum();
    let band_height = (heights / rects.len().max(1) as i128).max(0) as i64 + 1;
    let band = |y: i64| y.div_euclid(band_height);
    let mut entries = Vec::with_capacity(2 * rects.len());
    for (index, rect) in rects.iter().enumerate() {
        entries.extend((band(rect.bottom)..=band(rect.top)).map(|band| (band, rect.left, index)));
    }
    entries.sort_unstable();
    for (at, &(here, _, a)) in entries.iter().enumerate() {
        let in_reach = entries[at + 1..].iter().take_while(|&&(band, left, _)| band == here && left <= rects[a].right);
        for &(_, _, b) in in_reach {
            // A pair that shares several bands counts in the lowest.
            if touches(rects[a], rects[b]) && rects[a].bottom.max(rects[b].bottom) >= here * band_height {
                visit(a.min(b), a.max(b))?;
            }
        }
    }
    ControlFlow::Continue(())
}

/// Groups of instances of one core that touch each other.
pub struct ConnectedGroups(DisjointSet);

impl ConnectedGroups {
    pub fn new(instances: usize) -> Self {
        Self(DisjointSet::with_len(instances))
    }

    /// Joins two instances that touch, if they are of one core and not fixed. Returns whether that holds.
    pub fn join(&mut self, plan: &Plan, a: usize, b: usize) -> bool {
        let one = &plan.instances[a];
        let other = &plan.instances[b];
        let alike = one.core == other.core && !one.fixed && !other.fixed;
        if alike {
            self.0.join(a, b);
        }
        alike
    }

    /// For each core, the first instance of each of its groups, in rising order.
    pub fn by_core(self, plan: &Plan) -> Vec<Vec<usize>> {
        let mut firsts = vec![Vec::new(); plan.library.cores().len()];
        let mut is_seen = vec![false; self.0.len()];
        for (index, instance) in plan.instances.iter().enumerate() {
            if !instance.fixed && !std::mem::replace(&mut is_seen[self.0.root_of(index)], true) {
                firsts[instance.core].push(index);
            }
        }
        firsts
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;
    use rand::{Rng, SeedableRng};
    use rand_pcg::Pcg64;

    use super::*;

    #[test]
    fn an_edge_is_a_meeting_and_a_corner_is_not() {
        assert!(touches(Rect::new(0, 0, 2, 2), Rect::new(2, 1, 4, 3)));
        assert!(!touches(Rect::new(0, 0, 2, 2), Rect::new(2, 2, 4, 4)));
    }

    #[test]
    fn bands_find_what_all_pairs_find() {
        let mut random = Pcg64::seed_from_u64(3);
        for tallest in [2, 5, 60] {
            let mut rect = |_| {
                let location = Point::new(random.random_range(-30..30), random.random_range(-30..30));
                Rect::at(location, Size::new(random.random_range(1..6), random.random_range(1..tallest)))
            };
            let rects = (0..300).map(&mut rect).collect_vec();
            let mut found = Vec::new();
            let _ = each_touching_pair(&rects, |a, b| {
                found.push((a, b));
                ControlFlow::Continue(())
            });
            found.sort_unstable();
            let pairs = (0..300).tuple_combinations();
            assert_eq!(found, pairs.filter(|&(a, b)| touches(rects[a], rects[b])).collect::<Vec<_>>());
        }
    }
}
