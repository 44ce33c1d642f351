//! A packing as a list of arrays. Every method returns a [`Layout`], from which the plan is made.

use std::cmp::Reverse;
use std::collections::HashSet;

use itertools::Itertools;
use marquetry_base::{Point, Rect};
use smallvec::SmallVec;

use super::placed_array::{Cells, PlacedArray};
use super::problem::Problem;
use crate::model::{Instance, Plan, Turning, check};
use crate::pack::model::Error;

/// A count for each core that is packed.
pub type Counts = SmallVec<[u32; 6]>;

/// The core that fills the space left over, and the most instances to add to its count.
#[derive(Clone, Copy)]
pub struct Fill {
    pub core: usize,
    pub added: u64,
}

/// A copy of `counts` in which `core` has `count`.
pub fn with(counts: &[u32], core: usize, count: u32) -> Counts {
    let mut counts = Counts::from_slice(counts);
    counts[core] = count;
    counts
}

/// Whether `counts` has at least as many of every core as `other`.
pub fn covers(counts: &[u32], other: &[u32]) -> bool {
    counts.iter().zip(other).all(|(count, other)| count >= other)
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Layout {
    pub arrays: Vec<PlacedArray>,
}

impl FromIterator<PlacedArray> for Layout {
    fn from_iter<I: IntoIterator<Item = PlacedArray>>(arrays: I) -> Self {
        Self { arrays: arrays.into_iter().collect() }
    }
}

impl Layout {
    /// The layout of the instances of `plan` that are not fixed. Cores are matched by name, and those that are not
    /// packed are left out.
    pub fn of_plan(problem: &Problem, plan: &Plan) -> Result<Self, Error> {
        if plan.library.units() != problem.library().units() {
            return Err(Error::Start("it has another database unit".into()));
        }
        let packed = |name: &str| problem.cores().iter().find(|core| core.name == name);
        let plan = &plan.with_overhangs(|core| packed(&core.name).unwrap_or(core).overhang);
        let mut layout = Self::default();
        for instance @ Instance { name, rect, orient, .. } in plan.instances.iter().filter(|instance| !instance.fixed) {
            let core = problem.cores().iter().position(|core| core.name == plan.core(instance).name);
            let Some(poses) = core.map(|core| problem.poses(core)) else { continue };
            let pose =
                poses.iter().find(|pose| pose.size == rect.size() && (!pose.is_rectilinear || pose.orient == *orient));
            let pose = pose.ok_or_else(|| Error::Start(format!("`{name}` has a size or turn that is not allowed")))?;
            layout.push(PlacedArray::new(pose, rect.location(), 1, 1), problem);
        }
        layout.merge(problem);
        layout.if_legal(problem)
    }

    /// Checks a layout that comes from outside the packer, and returns it if it is legal.
    pub fn if_legal(self, problem: &Problem) -> Result<Self, Error> {
        let turn = |array: &PlacedArray| (array.core(), array.pose(problem).orient.is_turned());
        let turns: HashSet<_> = self.arrays.iter().map(turn).collect();
        if turns.iter().any(|&(core, to)| problem.turning[core] == Turning::PerType && turns.contains(&(core, !to))) {
            return Err(Error::Start("it mixes upright and turned instances of one core".into()));
        }
        check(&self.plan(problem)).into_iter().next().map_or(Ok(self), |fault| Err(Error::Start(fault.message)))
    }

    /// The plan of this layout. The instances of a core are numbered row by row, skipping the names of fixed blocks.
    pub fn plan(&self, problem: &Problem) -> Plan {
        let mut placed = Vec::with_capacity(self.arrays.iter().map(|array| array.count() as usize).sum());
        for array in &self.arrays {
            let pose = array.pose(problem);
            placed.extend(array.locations(pose).map(|Point { x, y }| (pose.core, y, x, pose.index)));
        }
        placed.sort_unstable();
        let taken: HashSet<_> = problem.floor().instances.iter().map(|instance| instance.name.as_str()).collect();
        let mut plan = problem.floor().clone();
        plan.logic = self.logic(problem);
        plan.instances.reserve(placed.len());
        for of_core in placed.chunk_by(|a, b| a.0 == b.0) {
            let names = problem.cores()[of_core[0].0].instance_names(&taken);
            plan.instances.extend(of_core.iter().zip(names).map(|(&(core, y, x, pose), name)| {
                let pose = &problem.all_poses[pose];
                Instance::new(name, core, Rect::at(Point::new(x, y), pose.size), pose.orient)
            }));
        }
        plan
    }

    pub fn counts(&self, problem: &Problem) -> Counts {
        let mut counts = Counts::from_elem(0, problem.cores().len());
        self.arrays.iter().for_each(|array| counts[array.core()] += array.count());
        counts
    }

    /// The bounding box of all instances.
    pub fn bounds(&self) -> Option<Rect> {
        self.arrays.iter().map(|array| array.rect).reduce(Rect::union)
    }

    /// How far the layout is from one square array per core, as a length: the half perimeter of each core's bounding
    /// box, plus half that of an instance for each array. It breaks ties between layouts with equal counts.
    pub fn spread(&self, problem: &Problem) -> i64 {
        let mut boxes: SmallVec<[Option<Rect>; 8]> = SmallVec::from_elem(None, problem.cores().len());
        let mut spread = 0;
        for array in &self.arrays {
            boxes[array.core()] = Some(boxes[array.core()].unwrap_or(array.rect).union(array.rect));
            spread += array.pose(problem).size.half_perimeter() / 2;
        }
        spread + boxes.iter().flatten().map(|rect| rect.size().half_perimeter()).sum::<i64>()
    }

    /// Adds an array, merged into the last one if possible. Done row by row, this leaves little for [`Layout::merge`]
    /// to do.
    pub fn push(&mut self, array: PlacedArray, problem: &Problem) {
        let longer = self.arrays.last().and_then(|last| last.merged(&array, problem));
        self.arrays.pop_if(|_| longer.is_some());
        self.arrays.push(longer.unwrap_or(array));
    }

    /// Joins arrays that make up a larger one.
    pub fn merge(&mut self, problem: &Problem) {
        let mut at = 1;
        while at < self.arrays.len() {
            let array = self.arrays[at];
            let mut earlier = self.arrays[..at].iter().enumerate();
            match earlier.find_map(|(index, other)| Some((index, array.merged(other, problem)?))) {
                Some((index, merged)) => {
                    self.arrays[at] = merged;
                    self.arrays.remove(index);
                    at = (at - 1).max(1);
                }
                None => at += 1,
            }
        }
    }

    /// Removes every instance whose pitch overlaps `area`.
    pub fn cut(&mut self, area: Rect, problem: &Problem) {
        for at in (0..self.arrays.len()).rev() {
            if self.arrays[at].rect.overlaps(area) {
                let array = self.arrays.swap_remove(at);
                let pose = array.pose(problem);
                self.arrays.extend(array.without(array.cells_in(area, pose), pose));
            }
        }
    }

    /// For each array, the index of the first array of its connected piece.
    fn pieces(&self, problem: &Problem) -> SmallVec<[usize; 64]> {
        let mut pieces: SmallVec<[usize; 64]> = (0..self.arrays.len()).collect();
        for (at, array) in self.arrays.iter().enumerate() {
            for (earlier, other) in self.arrays[..at].iter().enumerate() {
                if array.core() == other.core() && pieces[earlier] != pieces[at] && array.is_joined(other, problem) {
                    let kept = pieces[earlier].min(pieces[at]);
                    let lost = pieces[earlier].max(pieces[at]);
                    pieces[lost..=at].iter_mut().filter(|piece| **piece == lost).for_each(|piece| *piece = kept);
                }
            }
        }
        pieces
    }

    /// If cores must be contiguous, keeps only the largest connected piece of each. Returns whether anything was
    /// removed.
    pub fn keep_largest_pieces(&mut self, problem: &Problem) -> bool {
        if !problem.rules().contiguous {
            return false;
        }
        let pieces = self.pieces(problem);
        let before = self.arrays.len();
        let mut sizes: SmallVec<[u32; 64]> = SmallVec::from_elem(0, before);
        self.arrays.iter().zip(&pieces).for_each(|(array, &piece)| sizes[piece] += array.count());
        let mut largest: SmallVec<[(u32, usize); 8]> = SmallVec::from_elem((0, 0), problem.cores().len());
        for (piece, array) in self.arrays.iter().enumerate() {
            largest[array.core()] = largest[array.core()].max((sizes[piece], piece));
        }
        let mut pieces = pieces.iter();
        self.arrays
            .retain(|array| pieces.next() == Some(&largest[array.core()].1) || !problem.is_contiguous(array.core()));
        self.arrays.len() < before
    }

    /// Removes instances until no core has more than `most`. Contiguous cores stay so.
    pub fn trim(&mut self, most: &[u32], problem: &Problem) {
        for (core, (mut count, &most)) in self.counts(problem).into_iter().zip(most).enumerate() {
            if most == 0 {
                self.arrays.retain(|array| array.core() != core);
                continue;
            }
            while count > most {
                count -= self.remove_some(core, count - most, problem);
            }
        }
    }

    /// Removes 1 to `most` instances of a core without disconnecting it, and returns how many.
    ///
    /// It tries the smallest arrays first: whole rows or columns at an edge, then an end of one, then a single corner.
    /// That always succeeds: a spanning tree of the touching arrays has a leaf, and the leaf has a corner that no other
    /// array depends on.
    fn remove_some(&mut self, core: usize, most: u32, problem: &Problem) -> u32 {
        let mut of_core = self.arrays.iter().positions(|array| array.core() == core).collect_vec();
        of_core.sort_by_key(|&at| (self.arrays[at].count(), Reverse(at)));
        let arrays = &self.arrays;
        let choices = [most, 1].into_iter().cartesian_product(&of_core);
        let choices = choices.flat_map(|(most, &at)| {
            let PlacedArray { columns, rows, .. } = arrays[at];
            let wide = (columns.min(most), rows.min(most / columns.min(most)));
            let tall = (columns.min(most / rows.min(most)), rows.min(most));
            let corners = move |(across, up): (u32, u32)| {
                [(columns - across, rows - up), (0, rows - up), (columns - across, 0), (0, 0)].map(|(column, row)| {
                    (at, across * up, Cells { columns: column..column + across, rows: row..row + up })
                })
            };
            if columns <= rows { [wide, tall] } else { [tall, wide] }.into_iter().flat_map(corners)
        });
        let mut results = choices.filter_map(|(at, removed, cells)| {
            let others = of_core.iter().filter(|&&other| other != at).map(|&other| arrays[other]);
            let mut rest: Self = arrays[at].without(cells, arrays[at].pose(problem)).chain(others).collect();
            (!rest.keep_largest_pieces(problem)).then_some((rest, removed))
        });
        let (mut rest, removed) = results.next().expect("a connected graph has a vertex that does not split it");
        rest.merge(problem);
        self.arrays.retain(|array| array.core() != core);
        self.arrays.extend(rest.arrays);
        removed
    }
}
