//! A packing as a list of arrays: what every method gives, and what a plan is drawn from.

use std::cmp::Reverse;
use std::collections::HashSet;

use smallvec::SmallVec;

use super::block::Block;
use super::{Error, Problem, Turning};
use crate::floorplan::{Instance, Plan, check};
use crate::geometry::{Point, Rect};

/// A count for each core that is packed.
pub type Counts = SmallVec<[u32; 6]>;

/// `counts` with another count of one core.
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
    pub blocks: Vec<Block>,
}

impl FromIterator<Block> for Layout {
    fn from_iter<I: IntoIterator<Item = Block>>(blocks: I) -> Self {
        Self { blocks: blocks.into_iter().collect() }
    }
}

impl Layout {
    /// The instances of `plan` that are not fixed. Cores are matched by name, and those that are not packed left out.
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
                poses.iter().find(|pose| pose.size == rect.size() && (!pose.is_shaped || pose.orient == *orient));
            let pose = pose.ok_or_else(|| Error::Start(format!("`{name}` has a size or turn that is not allowed")))?;
            layout.push(Block::new(pose, rect.location(), 1, 1), problem);
        }
        layout.merge(problem);
        layout.if_legal(problem)
    }

    /// For one that no method has made.
    pub fn if_legal(self, problem: &Problem) -> Result<Self, Error> {
        let turn = |block: &Block| (block.core(), block.pose(problem).orient.is_turned());
        let turns: HashSet<_> = self.blocks.iter().map(turn).collect();
        if turns.iter().any(|&(core, to)| problem.turning(core) == Turning::PerType && turns.contains(&(core, !to))) {
            return Err(Error::Start("it mixes upright and turned instances of one core".into()));
        }
        check(&self.plan(problem)).into_iter().next().map_or(Ok(self), |fault| Err(Error::Start(fault.message)))
    }

    /// The instances of a core are numbered row by row, with no number whose name a fixed block has.
    pub fn plan(&self, problem: &Problem) -> Plan {
        let mut placed = Vec::with_capacity(self.blocks.iter().map(|block| block.count() as usize).sum());
        for block in &self.blocks {
            let pose = block.pose(problem);
            placed.extend(block.locations(pose).map(|Point { x, y }| (pose.core, y, x, pose.index)));
        }
        placed.sort_unstable();
        let taken: HashSet<_> = problem.floor().instances.iter().map(|instance| instance.name.as_str()).collect();
        let mut plan = problem.floor().clone();
        plan.instances.reserve(placed.len());
        for of_core in placed.chunk_by(|a, b| a.0 == b.0) {
            let names = problem.cores()[of_core[0].0].instance_names(&taken);
            plan.instances.extend(of_core.iter().zip(names).map(|(&(core, y, x, pose), name)| {
                let pose = &problem.all_poses()[pose];
                Instance::new(name, core, Rect::at(Point::new(x, y), pose.size), pose.orient)
            }));
        }
        plan
    }

    pub fn counts(&self, problem: &Problem) -> Counts {
        let mut counts = Counts::from_elem(0, problem.cores().len());
        self.blocks.iter().for_each(|block| counts[block.core()] += block.count());
        counts
    }

    /// The box around all its instances.
    pub fn bounds(&self) -> Option<Rect> {
        self.blocks.iter().map(|block| block.rect).reduce(Rect::union)
    }

    /// How far it is from one square array for each core, as a length: the width plus the height of each core's
    /// bounding box, and half that of an instance for each array.
    pub fn sprawl(&self, problem: &Problem) -> i64 {
        let mut boxes: SmallVec<[Option<Rect>; 8]> = SmallVec::from_elem(None, problem.cores().len());
        let mut sprawl = 0;
        for block in &self.blocks {
            boxes[block.core()] = Some(boxes[block.core()].unwrap_or(block.rect).union(block.rect));
            sprawl += block.pose(problem).size.half_perimeter() / 2;
        }
        sprawl + boxes.iter().flatten().map(|rect| rect.size().half_perimeter()).sum::<i64>()
    }

    /// Adds an array, as part of the last if it can be. Done row by row, this leaves little to [`Layout::merge`].
    pub fn push(&mut self, block: Block, problem: &Problem) {
        let longer = self.blocks.last().and_then(|last| last.merged(&block, problem));
        self.blocks.pop_if(|_| longer.is_some());
        self.blocks.push(longer.unwrap_or(block));
    }

    /// Joins arrays that make up a larger one.
    pub fn merge(&mut self, problem: &Problem) {
        let mut at = 1;
        while at < self.blocks.len() {
            let block = self.blocks[at];
            let mut earlier = self.blocks[..at].iter().enumerate();
            match earlier.find_map(|(index, other)| Some((index, block.merged(other, problem)?))) {
                Some((index, merged)) => {
                    self.blocks[at] = merged;
                    self.blocks.remove(index);
                    at = (at - 1).max(1);
                }
                None => at += 1,
            }
        }
    }

    /// Removes every instance whose pitch overlaps `area`.
    pub fn cut(&mut self, area: Rect, problem: &Problem) {
        for at in (0..self.blocks.len()).rev() {
            if self.blocks[at].rect.overlaps(area) {
                let block = self.blocks.swap_remove(at);
                let pose = block.pose(problem);
                self.blocks.extend(block.without(block.cells_in(area, pose), pose));
            }
        }
    }

    /// For each block, the first block of the piece that it is in.
    fn pieces(&self, problem: &Problem) -> SmallVec<[usize; 64]> {
        let mut pieces: SmallVec<[usize; 64]> = (0..self.blocks.len()).collect();
        for (at, block) in self.blocks.iter().enumerate() {
            for (earlier, other) in self.blocks[..at].iter().enumerate() {
                if block.core() == other.core() && pieces[earlier] != pieces[at] && block.is_joined(other, problem) {
                    let kept = pieces[earlier].min(pieces[at]);
                    let lost = pieces[earlier].max(pieces[at]);
                    pieces[lost..=at].iter_mut().filter(|piece| **piece == lost).for_each(|piece| *piece = kept);
                }
            }
        }
        pieces
    }

    /// If cores must be contiguous, keeps only the largest piece of each. Says whether anything is lost.
    pub fn keep_largest_pieces(&mut self, problem: &Problem) -> bool {
        if !problem.rules().contiguous {
            return false;
        }
        let pieces = self.pieces(problem);
        let before = self.blocks.len();
        let mut sizes: SmallVec<[u32; 64]> = SmallVec::from_elem(0, before);
        self.blocks.iter().zip(&pieces).for_each(|(block, &piece)| sizes[piece] += block.count());
        let mut largest: SmallVec<[(u32, usize); 8]> = SmallVec::from_elem((0, 0), problem.cores().len());
        for (piece, block) in self.blocks.iter().enumerate() {
            largest[block.core()] = largest[block.core()].max((sizes[piece], piece));
        }
        let mut pieces = pieces.iter();
        self.blocks.retain(|block| pieces.next() == Some(&largest[block.core()].1));
        self.blocks.len() < before
    }

    /// Removes instances until no core has more than `most`. Contiguous cores stay so.
    pub fn trim(&mut self, most: &[u32], problem: &Problem) {
        for (core, (mut count, &most)) in self.counts(problem).into_iter().zip(most).enumerate() {
            if most == 0 {
                self.blocks.retain(|block| block.core() != core);
                continue;
            }
            while count > most {
                count -= self.remove_some(core, count - most, problem);
            }
        }
    }

    /// Removes 1 to `most` instances of a core, and says how many.
    ///
    /// It tries the smallest arrays first: whole rows or columns at an edge, then an end of one, then a corner alone.
    /// That always succeeds: a tree of the joined arrays has a leaf, and that has a corner on which nothing hangs.
    fn remove_some(&mut self, core: usize, most: u32, problem: &Problem) -> u32 {
        let mut own: Vec<_> = (0..self.blocks.len()).filter(|&at| self.blocks[at].core() == core).collect();
        own.sort_by_key(|&at| (self.blocks[at].count(), Reverse(at)));
        let blocks = &self.blocks;
        let choices = [most, 1].into_iter().flat_map(|most| own.iter().map(move |&at| (at, most)));
        let choices = choices.flat_map(|(at, most)| {
            let Block { columns, rows, .. } = blocks[at];
            let wide = (columns.min(most), rows.min(most / columns.min(most)));
            let tall = (columns.min(most / rows.min(most)), rows.min(most));
            let corners = move |(across, up): (u32, u32)| {
                [(columns - across, rows - up), (0, rows - up), (columns - across, 0), (0, 0)]
                    .map(|(column, row)| (at, across * up, (column..column + across, row..row + up)))
            };
            if columns <= rows { [wide, tall] } else { [tall, wide] }.into_iter().flat_map(corners)
        });
        let mut results = choices.filter_map(|(at, removed, cells)| {
            let others = own.iter().filter(|&&other| other != at).map(|&other| blocks[other]);
            let mut rest: Self = blocks[at].without(cells, blocks[at].pose(problem)).chain(others).collect();
            (!rest.keep_largest_pieces(problem)).then_some((rest, removed))
        });
        let (mut rest, removed) = results.next().expect("a connected graph has a vertex that does not split it");
        rest.merge(problem);
        self.blocks.retain(|block| block.core() != core);
        self.blocks.extend(rest.blocks);
        removed
    }
}
