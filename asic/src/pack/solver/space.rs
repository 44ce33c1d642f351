//! Free space, as the list of all its maximal rectangles.
//!
//! A box that fits anywhere fits in one of these rectangles. A search rebuilds the list millions of times, and it is
//! seldom longer than twenty, so it is a flat vector instead of a tree.

use itertools::Itertools;
use marquetry_base::{Rect, Size};

use crate::model::Plan;

/// The maximal free rectangles for the cores with one width of halo.
#[derive(Debug, Clone)]
struct FreeList {
    halo: i64,
    /// The least width and the least height of any part of these cores. Smaller rectangles are forgotten.
    least: Size,
    free: Vec<Rect>,
}

/// The free space of a die, as one list for each width of halo.
#[derive(Debug, Clone)]
pub struct FreeSpace {
    lists: Vec<FreeList>,
    /// Scratch memory.
    parts: Vec<Rect>,
    /// How many rectangles have been looked at since the last reset.
    work: u64,
}

impl FreeSpace {
    /// All of `area` is free. `parts` gives the halo and size of each part of each core.
    pub fn new(area: Rect, parts: impl Iterator<Item = (i64, Size)>) -> Self {
        let mut lists: Vec<FreeList> = Vec::new();
        for (halo, size) in parts {
            match lists.iter_mut().find(|list| list.halo == halo) {
                Some(FreeList { least, .. }) => *least = least.min(size),
                None => lists.push(FreeList { halo, least: size, free: vec![area] }),
            }
        }
        for list in &mut lists {
            list.free.retain(|free| list.least.fits(free.size()));
        }
        Self { lists, parts: Vec::new(), work: 0 }
    }

    /// The space that the outline, margin, keep-outs and instances of a plan leave free.
    pub fn of_plan(base_plan: &Plan, parts: impl Iterator<Item = (i64, Size)>) -> Self {
        let bounds = base_plan.die.bounds();
        let margin = base_plan.rules.margin;
        let mut space = Self::new(bounds.grown(-margin), parts);
        let walls = base_plan.die.outside(bounds).into_iter().map(|wall| wall.grown(margin));
        let mut walls = walls.chain(base_plan.keep_outs.iter().copied()).collect_vec();
        walls.sort_by_key(|wall| wall.left);
        for list in &mut space.lists {
            list.sweep(&walls, &mut space.parts);
        }
        for instance in &base_plan.instances {
            base_plan.with_halo(instance).for_each(|part| space.occupy(part, 0));
        }
        space
    }

    /// Copies `other`, which has the same halos, without allocating.
    pub fn reset(&mut self, other: &Self) {
        self.lists.iter_mut().zip(&other.lists).for_each(|(list, others)| list.free.clone_from(&others.free));
    }

    /// Makes `area`, which must be free, the only free rectangle.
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

    /// Marks `solid` and its `halo` as occupied.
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

impl FreeList {
    /// Subtracts `walls`, which are sorted by their left edge. A free rectangle left of one wall is not compared with
    /// the later ones.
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
    use marquetry_base::{Occupancy, Point};

    #[test]
    fn it_holds_what_the_r_tree_finds_free() {
        let mut random = Pcg64::seed_from_u64(4);
        let area = Rect::new(0, 0, 40, 40);
        let mut rect = || {
            let location = Point::new(random.random_range(-2..40), random.random_range(-2..40));
            Rect::at(location, Size::new(random.random_range(2..9), random.random_range(3..9)))
        };
        for _ in 0..40 {
            let solids = (0..12).map(|_| rect()).collect_vec();
            let mut space = FreeSpace::new(area, [(0, Size::new(2, 3)), (2, Size::new(2, 3))].into_iter());
            for &solid in &solids {
                space.occupy(solid, 1);
            }
            let occupancy: Occupancy = solids.iter().map(|solid| solid.grown(1)).collect();
            for (query, halo) in (0..200).map(|at| (rect(), at % 2 * 2)) {
                assert_eq!(space.holds(query, halo), area.contains(query) && occupancy.is_free(query.grown(halo)));
            }
            let free = space.free(0);
            let mut walls = Vec::from_iter(solids.iter().map(|solid| solid.grown(1)));
            let mut swept = FreeList { halo: 0, least: Size::new(2, 3), free: vec![area] };
            walls.sort_by_key(|wall| wall.left);
            swept.sweep(&walls, &mut Vec::new());
            assert!(swept.free.len() == free.len() && swept.free.iter().all(|other| free.contains(other)));
            assert!(free.iter().all(|one| free.iter().filter(|other| other.contains(*one)).count() == 1));
        }
    }
}
