//! Free space, as the list of all its maximal rectangles.
//!
//! Whatever fits anywhere fits in one of them. A search rebuilds the list millions of times and it is seldom longer
//! than twenty, so it is a flat vector and no tree.

use crate::floorplan::Plan;
use crate::geometry::{Rect, Size};

/// Where the boxes of cores with one halo may lie.
#[derive(Debug, Clone)]
struct List {
    halo: i64,
    /// The least width and the least height of any part of these cores. Smaller rectangles are forgotten.
    least: Size,
    free: Vec<Rect>,
}

/// A list for each width of halo.
#[derive(Debug, Clone)]
pub struct Space {
    lists: Vec<List>,
    /// Kept only for its memory.
    parts: Vec<Rect>,
    /// How many rectangles have been looked at since the last reset.
    work: u64,
}

impl Space {
    /// All of `area`, for parts of cores with these halos and sizes.
    pub fn new(area: Rect, parts: impl Iterator<Item = (i64, Size)>) -> Self {
        let mut lists: Vec<List> = Vec::new();
        for (halo, size) in parts {
            match lists.iter_mut().find(|list| list.halo == halo) {
                Some(List { least, .. }) => *least = least.min(size),
                None => lists.push(List { halo, least: size, free: vec![area] }),
            }
        }
        lists.iter_mut().for_each(|list| list.free.retain(|free| list.least.fits(free.size())));
        Self { lists, parts: Vec::new(), work: 0 }
    }

    /// What the outline, margin, keep-outs and instances of a plan leave.
    pub fn of_floor(floor: &Plan, parts: impl Iterator<Item = (i64, Size)>) -> Self {
        let bounds = floor.die.bounds();
        let margin = floor.rules.margin;
        let mut space = Self::new(bounds.grown(-margin), parts);
        let walls = floor.die.outside(bounds).into_iter().map(|wall| wall.grown(margin));
        let mut walls: Vec<_> = walls.chain(floor.keep_outs.iter().copied()).collect();
        walls.sort_by_key(|wall| wall.left);
        space.lists.iter_mut().for_each(|list| list.sweep(&walls, &mut space.parts));
        for instance in &floor.instances {
            floor.with_halo(instance).for_each(|part| space.occupy(part, 0));
        }
        space
    }

    /// Becomes `other`, which has the same halos, without allocating.
    pub fn reset(&mut self, other: &Self) {
        self.lists.iter_mut().zip(&other.lists).for_each(|(own, others)| own.free.clone_from(&others.free));
    }

    /// Forgets all but `area`, which is free.
    pub fn confine(&mut self, area: Rect) {
        self.lists.iter_mut().for_each(|list| list.free = vec![area]);
    }

    /// The maximal rectangles in which a core with this halo may lie.
    pub fn free(&self, halo: i64) -> &[Rect] {
        self.lists.iter().find(|list| list.halo == halo).map_or(&[], |list| &list.free)
    }

    /// Whether a part of a core with this halo may lie at `part`.
    pub fn holds(&self, part: Rect, halo: i64) -> bool {
        self.free(halo).iter().any(|free| free.contains(part))
    }

    /// Takes away something solid that has this halo.
    pub fn occupy(&mut self, solid: Rect, halo: i64) {
        for list in &mut self.lists {
            self.work += list.free.len() as u64 + 4;
            list.subtract(solid.grown(halo + list.halo), &mut self.parts);
        }
    }

    /// The work since the last call.
    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work)
    }
}

impl List {
    /// Subtracts `walls`, which are in order from the left. What lies left of one is not looked at again.
    fn sweep(&mut self, walls: &[Rect], parts: &mut Vec<Rect>) {
        let mut passed = Vec::new();
        for &wall in walls {
            passed.extend(self.free.extract_if(.., |free| free.right < wall.left));
            self.subtract(wall, parts);
        }
        self.free.splice(..0, passed);
    }

    fn subtract(&mut self, taken: Rect, parts: &mut Vec<Rect>) {
        parts.clear();
        let least = self.least;
        self.free.retain(|&free| {
            if !free.overlaps(taken) {
                return true;
            }
            if taken.left - free.left >= least.width {
                parts.push(Rect { right: taken.left, ..free });
            }
            if free.right - taken.right >= least.width {
                parts.push(Rect { left: taken.right, ..free });
            }
            if taken.bottom - free.bottom >= least.height {
                parts.push(Rect { top: taken.bottom, ..free });
            }
            if free.top - taken.top >= least.height {
                parts.push(Rect { bottom: taken.top, ..free });
            }
            false
        });
        // A part that is not maximal lies in a later part, or in a rectangle that is kept.
        for (at, &part) in parts.iter().enumerate() {
            if !parts[at + 1..].iter().any(|other| other.contains(part))
                && !self.free.iter().any(|other| other.contains(part))
            {
                self.free.push(part);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_pcg::Pcg64;

    use super::*;
    use crate::geometry::{Occupancy, Point};

    #[test]
    fn it_holds_what_the_r_tree_finds_free() {
        let mut random = Pcg64::seed_from_u64(4);
        let area = Rect::new(0, 0, 40, 40);
        let mut rect = || {
            let location = Point::new(random.random_range(-2..40), random.random_range(-2..40));
            Rect::at(location, Size::new(random.random_range(2..9), random.random_range(3..9)))
        };
        for _ in 0..40 {
            let solids: Vec<_> = (0..12).map(|_| rect()).collect();
            let mut space = Space::new(area, [(0, Size::new(2, 3)), (2, Size::new(2, 3))].into_iter());
            solids.iter().for_each(|&solid| space.occupy(solid, 1));
            let occupancy: Occupancy = solids.iter().map(|solid| solid.grown(1)).collect();
            for (query, halo) in (0..200).map(|at| (rect(), at % 2 * 2)) {
                assert_eq!(space.holds(query, halo), area.contains(query) && occupancy.is_free(query.grown(halo)));
            }
            let free = space.free(0);
            let mut walls = Vec::from_iter(solids.iter().map(|solid| solid.grown(1)));
            let mut swept = List { halo: 0, least: Size::new(2, 3), free: vec![area] };
            walls.sort_by_key(|wall| wall.left);
            swept.sweep(&walls, &mut Vec::new());
            assert!(swept.free.len() == free.len() && swept.free.iter().all(|own| free.contains(own)));
            assert!(free.iter().all(|one| free.iter().filter(|other| other.contains(*one)).count() == 1));
        }
    }
}
