//! Adding arrays to a layout, greedily and with some chance, until no more fit.

use super::{Goal, Terrain, tuning};
use crate::geometry::{Point, Rect, Size};
use crate::pack::block::Block;
use crate::pack::layout::{Counts, Layout};
use crate::pack::pose::Pose;
use crate::pack::space::Space;
use crate::pack::{Problem, Turning};
use crate::search::Dice;

/// Of more free rectangles than this, a run of this many is looked at first.
const SAMPLE: usize = 48;

/// How one rebuilding chooses among arrays.
struct Taste {
    /// Arrays near this point are preferred, so that the waste gathers far from it.
    anchor: Point,
    pull: f64,
    /// Whether arrays are as square as their counts allow, and not as long as their place does.
    is_square: bool,
    /// Whether rectilinear instances are placed one by one, so that each can lie in the notch of the last.
    is_nesting: bool,
}

pub struct Builder<'a> {
    terrain: &'a Terrain<'a>,
    problem: &'a Problem,
    space: Space,
    /// The blocks of the core that is being placed.
    own: Vec<Block>,
    waiting: Vec<usize>,
    work: u64,
}

/// The search for the next array of one core.
struct Choice<'a> {
    taste: &'a Taste,
    wanted: u32,
    best: Option<Block>,
    score: f64,
}

impl<'a> Builder<'a> {
    pub fn new(terrain: &'a Terrain<'a>) -> Self {
        let problem = terrain.problem;
        Self { terrain, problem, space: problem.space().clone(), own: Vec::new(), waiting: Vec::new(), work: 0 }
    }

    /// Adds instances up to the counts of `most`, first those that `goal` needs. Gives the work done.
    pub fn build(&mut self, layout: &mut Layout, goal: &Goal, most: &[u32], is_square: bool, dice: &mut Dice) -> u64 {
        let problem = self.problem;
        self.space.reset(problem.space());
        for block in &layout.blocks {
            block.each_solid(problem, |solid| self.space.occupy(solid, block.pose(problem).halo));
        }
        let die = problem.floor().die.bounds();
        let mut counts = layout.counts(problem);
        let anchor = Point::new([die.left, die.right][dice.below(2)], [die.bottom, die.top][dice.below(2)]);
        let pull = tuning::PULL * dice.fraction() / die.size().half_perimeter() as f64;
        let is_nesting = self.nests(most) && dice.chance(tuning::NESTING);
        let taste = Taste { anchor, pull, is_square, is_nesting };
        if dice.chance(tuning::NEEDED_FIRST) {
            self.add_all(layout, &mut counts, &goal.least, &taste, dice);
        }
        self.add_all(layout, &mut counts, most, &taste, dice);
        std::mem::take(&mut self.work) + self.space.take_work()
    }

    /// Whether there are rectilinear instances, and few enough to place them one by one.
    fn nests(&self, most: &[u32]) -> bool {
        let shaped = most.iter().zip(self.problem.cores()).filter(|(_, core)| core.outline.is_some());
        (1..=tuning::FEW_NESTED).contains(&shaped.map(|(&most, _)| u64::from(most)).sum())
    }

    fn add_all(&mut self, layout: &mut Layout, counts: &mut Counts, most: &[u32], taste: &Taste, dice: &mut Dice) {
        self.waiting.clear();
        self.waiting.extend((0..counts.len()).filter(|&core| counts[core] < most[core] && self.problem.fits(core)));
        let loyalty = if dice.chance(tuning::CORE_BY_CORE) { 1.0 } else { tuning::STAY };
        let mut at = dice.below(self.waiting.len());
        while let Some(&core) = self.waiting.get(at) {
            let block = self.choose(layout, core, most[core] - counts[core], taste, dice);
            if let Some(block) = block {
                block.each_solid(self.problem, |solid| self.space.occupy(solid, block.pose(self.problem).halo));
                counts[core] += block.count();
                layout.blocks.push(block);
            }
            let is_done = block.is_none() || counts[core] == most[core];
            if is_done {
                self.waiting.swap_remove(at);
            }
            if is_done || !dice.chance(loyalty) {
                at = dice.below(self.waiting.len());
            }
        }
    }

    /// An array of up to `wanted` instances: in a corner of a free rectangle, or else in line with one of its core.
    fn choose(&mut self, layout: &Layout, core: usize, wanted: u32, taste: &Taste, dice: &mut Dice) -> Option<Block> {
        let problem = self.problem;
        let poses = self.problem.poses(core);
        let free = self.space.free(poses[0].halo);
        if free.is_empty() {
            return None;
        }
        self.own.clear();
        self.own.extend(layout.blocks.iter().filter(|block| block.core() == core));
        let is_turned = |block: &Block| block.pose(problem).orient.is_turned();
        let turn = self.own.first().map(is_turned).filter(|_| problem.turning(core) == Turning::PerType);
        if !problem.rules().contiguous {
            self.own.clear();
        }
        let mut choice = Choice { taste, wanted, best: None, score: f64::NEG_INFINITY };
        let (before, after) = free.split_at(if free.len() > SAMPLE { dice.below(free.len()) } else { 0 });
        let mut work = layout.blocks.len() as u64 / 8;
        for in_line in [false, true] {
            for (seen, &free) in after.iter().chain(before).enumerate() {
                if seen >= SAMPLE && choice.best.is_some() {
                    break;
                }
                for pose in poses.iter().filter(|pose| turn.is_none_or(|turn| turn == pose.orient.is_turned())) {
                    work += 1 + self.offer_arrays(pose, free, in_line, &mut choice, dice);
                    if pose.is_shaped && !in_line {
                        let shape = problem.shape(pose);
                        for &part in shape.iter().cycle().skip(dice.below(shape.len())).take(shape.len().min(3)) {
                            work += self.offer_nested(pose, part, free, &mut choice, dice);
                        }
                    }
                }
            }
            if choice.best.is_some() || self.own.is_empty() {
                break;
            }
        }
        self.work += work;
        choice.best
    }

    /// Offers an array of a random shape at each place in `free`. Gives the work done.
    fn offer_arrays(&self, pose: &Pose, free: Rect, in_line: bool, choice: &mut Choice<'_>, dice: &mut Dice) -> u64 {
        let Some(starts) = self.starts(free, pose.size) else { return 0 };
        let is_free = !self.problem.rules().contiguous;
        let is_single = pose.is_shaped && choice.taste.is_nesting;
        let most = |slack: i64, pitch: i64, joins: bool| {
            if (joins || is_free) && !is_single { (slack / pitch) as u32 + 1 } else { 1 }
        };
        let columns = most(starts.size().width, pose.pitch.width, pose.joins.0);
        let rows = most(starts.size().height, pose.pitch.height, pose.joins.1);
        let (columns, rows) = if dice.chance(0.5) {
            choice.shape((columns, rows), pose.pitch, dice)
        } else {
            let (rows, columns) = choice.shape((rows, columns), pose.pitch.turned(), dice);
            (columns, rows)
        };
        let size = Block::size(pose, columns, rows);
        let across = size.width - pose.size.width;
        let up = size.height - pose.size.height;
        let starts = Rect { right: starts.right - across, top: starts.top - up, ..starts };
        let waste = self.terrain.waste(starts.size(), size);
        let share = f64::from(columns * rows) / (f64::from(columns * rows) + 2.0);
        let merit = tuning::SIZE * share - tuning::WASTE * waste;
        let mut offer = |x, y| self.offer(Block::new(pose, Point::new(x, y), columns, rows), merit, choice, dice);
        if in_line {
            for Rect { left, bottom, .. } in self.own.iter().map(|block| block.rect) {
                offer(left.clamp(starts.left, starts.right), bottom.clamp(starts.bottom, starts.top));
            }
        } else {
            corners(starts).into_iter().for_each(|Point { x, y }| offer(x, y));
        }
        8 + self.own.len() as u64
    }

    /// Offers a rectilinear instance with one of its parts in a corner of `free`, and the others wherever they fall.
    fn offer_nested(&self, pose: &Pose, part: Rect, free: Rect, choice: &mut Choice<'_>, dice: &mut Dice) -> u64 {
        let shape = self.problem.shape(pose);
        let Some(starts) = self.starts(free.moved(Point::new(-part.left, -part.bottom)), part.size()) else { return 0 };
        for location in corners(starts) {
            let block = Block::new(pose, location, 1, 1);
            if shape.iter().all(|part| self.space.holds(part.moved(location), pose.halo)) {
                self.offer(
                    block,
                    if self.space.holds(block.rect, pose.halo) { 0.0 } else { tuning::NESTED },
                    choice,
                    dice,
                );
            }
        }
        8 + self.space.free(pose.halo).len() as u64
    }

    /// The points of the grid at which something of `size` lies in `free`.
    fn starts(&self, free: Rect, size: Size) -> Option<Rect> {
        if !size.fits(free.size()) {
            return None;
        }
        let starts = Rect { right: free.right - size.width, top: free.top - size.height, ..free };
        Some(starts.rounded_in(self.problem.step())).filter(|starts| Size::default().fits(starts.size()))
    }

    fn offer(&self, block: Block, merit: f64, choice: &mut Choice<'_>, dice: &mut Dice) {
        let Taste { anchor, pull, .. } = choice.taste;
        let rect = block.rect;
        let across = (rect.left - anchor.x).abs().min((rect.right - anchor.x).abs());
        let up = (rect.bottom - anchor.y).abs().min((rect.top - anchor.y).abs());
        let score = merit - pull * (across + up) as f64 + tuning::NOISE * dice.fraction();
        if score > choice.score
            && (self.own.is_empty() || self.own.iter().any(|own| own.is_joined(&block, self.problem)))
        {
            (choice.best, choice.score) = (Some(block), score);
        }
    }
}

fn corners(Rect { left, bottom, right, top }: Rect) -> [Point; 4] {
    [Point::new(left, bottom), Point::new(right, bottom), Point::new(left, top), Point::new(right, top)]
}

impl Choice<'_> {
    /// Columns and then rows, within those that fit and the instances that are wanted. They are often the most.
    fn shape(&self, (columns, rows): (u32, u32), pitch: Size, dice: &mut Dice) -> (u32, u32) {
        let mut columns = columns.min(self.wanted);
        if self.taste.is_square {
            let square = (f64::from(self.wanted) * pitch.height as f64 / pitch.width as f64).sqrt();
            columns = columns.min(((square * (0.8 + 0.6 * dice.fraction())) as u32 + 1).max(self.wanted / rows));
        }
        let mut up_to = |most: u32, full: f64| {
            if most == 1 || dice.chance(full) { most } else { 1 + dice.below(most as usize) as u32 }
        };
        let columns = up_to(columns, tuning::FULL_LINES);
        (columns, up_to(rows.min(self.wanted / columns), tuning::ALL_LINES))
    }
}
