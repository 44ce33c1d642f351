//! The recreate half of an annealing step: adds arrays to a layout, by a randomized greedy choice, until no more fit.

use std::cmp::Ordering;

use marquetry_base::{Point, Rect, Rng, Size};

use super::context::{AnnealContext, Goal};
use super::tuning;
use crate::model::Turning;
use crate::pack::solver::layout::{Counts, Layout};
use crate::pack::solver::logic;
use crate::pack::solver::placed_array::PlacedArray;
use crate::pack::solver::pose::Pose;
use crate::pack::solver::problem::Problem;
use crate::pack::solver::space::FreeSpace;

/// With more free rectangles than this, only this many consecutive ones are examined, unless none of them holds an
/// array.
const SAMPLE: usize = 48;

/// How arrays are chosen during one call of [`Builder::build`].
struct Preferences {
    /// Arrays near this point are preferred, so that the waste gathers far from it.
    anchor: Point,
    anchor_weight: f64,
    /// Whether arrays are as square as their counts allow, instead of as long as the free rectangle allows.
    is_square: bool,
    /// Whether rectilinear instances are placed one by one, so that each can lie in the notch of the last.
    is_nesting: bool,
}

pub struct Builder<'a> {
    context: &'a AnnealContext<'a>,
    problem: &'a Problem,
    space: FreeSpace,
    /// The arrays of the core being placed, one of which a new array must touch. Empty if cores need not be contiguous.
    same_core: Vec<PlacedArray>,
    /// The cores that have instances left to place.
    pending: Vec<usize>,
    work: u64,
}

/// The best candidate so far for the next array of one core.
struct Choice<'a> {
    preferences: &'a Preferences,
    wanted: u32,
    best: Option<PlacedArray>,
    score: f64,
}

impl<'a> Builder<'a> {
    pub fn new(context: &'a AnnealContext<'a>) -> Self {
        let problem = context.problem;
        Self { context, problem, space: problem.space.clone(), same_core: Vec::new(), pending: Vec::new(), work: 0 }
    }

    /// Adds instances up to the counts `most`, usually starting with those that `goal` requires. Adds none, and
    /// returns false, if it finds no room to keep for logic.
    pub fn build(&mut self, layout: &mut Layout, goal: &Goal, most: &[u32], is_square: bool, rng: &mut Rng) -> bool {
        let problem = self.problem;
        self.space.reset(&problem.space);
        for array in &layout.arrays {
            array.each_solid(problem, |solid| self.space.occupy(solid, array.pose(problem).halo));
        }
        // Room that is reserved first is sure to be found. Room that is reserved later takes the shape that is left.
        let logic = problem.rules().logic;
        let reserves_late = logic.is_some() && rng.chance(tuning::LOGIC_LATE);
        if logic.is_some_and(|rule| !reserves_late && !logic::reserve(&mut self.space, rule, rng)) {
            return false;
        }
        let before = layout.arrays.len();
        let die = problem.floor().die.bounds();
        let mut counts = layout.counts(problem);
        let anchor = Point::new([die.left, die.right][rng.below(2)], [die.bottom, die.top][rng.below(2)]);
        let anchor_weight = tuning::ANCHOR_WEIGHT * rng.fraction() / die.size().half_perimeter() as f64;
        let is_nesting = self.nests(most) && rng.chance(tuning::NESTING);
        let preferences = Preferences { anchor, anchor_weight, is_square, is_nesting };
        if rng.chance(tuning::NEEDED_FIRST) || reserves_late {
            self.add_all(layout, &mut counts, &goal.least, &preferences, rng);
        }
        if logic.is_some_and(|rule| reserves_late && !logic::reserve(&mut self.space, rule, rng)) {
            layout.arrays.truncate(before);
            return false;
        }
        self.add_all(layout, &mut counts, most, &preferences, rng);
        true
    }

    /// The work since the last call.
    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work) + self.space.take_work()
    }

    /// Whether there are rectilinear instances, and few enough to place them one by one.
    fn nests(&self, most: &[u32]) -> bool {
        let shaped = most.iter().zip(self.problem.cores()).filter(|(_, core)| core.outline.is_some());
        (1..=tuning::MOST_NESTED).contains(&shaped.map(|(&most, _)| u64::from(most)).sum())
    }

    fn add_all(
        &mut self,
        layout: &mut Layout,
        counts: &mut Counts,
        most: &[u32],
        preferences: &Preferences,
        rng: &mut Rng,
    ) {
        self.pending.clear();
        self.pending.extend((0..counts.len()).filter(|&core| counts[core] < most[core] && self.problem.fits[core]));
        let same_core_chance = if rng.chance(tuning::CORE_BY_CORE) { 1.0 } else { tuning::SAME_CORE };
        let mut at = rng.below(self.pending.len());
        while let Some(&core) = self.pending.get(at) {
            let array = self.choose(layout, core, most[core] - counts[core], preferences, rng);
            if let Some(array) = array {
                array.each_solid(self.problem, |solid| self.space.occupy(solid, array.pose(self.problem).halo));
                counts[core] += array.count();
                layout.arrays.push(array);
            }
            let is_done = array.is_none() || counts[core] == most[core];
            if is_done {
                self.pending.swap_remove(at);
            }
            if is_done || !rng.chance(same_core_chance) {
                at = rng.below(self.pending.len());
            }
        }
    }

    /// Picks an array of up to `wanted` instances: in a corner of a free rectangle, or else aligned with an array of
    /// the same core.
    fn choose(
        &mut self,
        layout: &Layout,
        core: usize,
        wanted: u32,
        preferences: &Preferences,
        rng: &mut Rng,
    ) -> Option<PlacedArray> {
        let problem = self.problem;
        let poses = problem.poses(core);
        let free = self.space.free(poses[0].halo);
        if free.is_empty() {
            return None;
        }
        self.same_core.clear();
        self.same_core.extend(layout.arrays.iter().filter(|array| array.core() == core));
        let is_turned = |array: &PlacedArray| array.pose(problem).orient.is_turned();
        let turn = self.same_core.first().map(is_turned).filter(|_| problem.turning[core] == Turning::PerType);
        if !problem.is_contiguous(core) {
            self.same_core.clear();
        }
        let mut choice = Choice { preferences, wanted, best: None, score: f64::NEG_INFINITY };
        let (before, after) = free.split_at(if free.len() > SAMPLE { rng.below(free.len()) } else { 0 });
        let mut work = layout.arrays.len() as u64 / 8;
        for aligned in [false, true] {
            for (seen, &free) in after.iter().chain(before).enumerate() {
                if seen >= SAMPLE && choice.best.is_some() {
                    break;
                }
                for pose in poses.iter().filter(|pose| turn.is_none_or(|turn| turn == pose.orient.is_turned())) {
                    work += 1 + self.offer_arrays(pose, free, aligned, &mut choice, rng);
                    if pose.is_rectilinear && !aligned {
                        let shape = problem.shape(pose);
                        for &part in shape.iter().cycle().skip(rng.below(shape.len())).take(shape.len().min(3)) {
                            work += self.offer_nested(pose, part, free, &mut choice, rng);
                        }
                    }
                }
            }
            if choice.best.is_some() || self.same_core.is_empty() {
                break;
            }
        }
        self.work += work;
        choice.best
    }

    /// Offers an array of a random shape at each candidate location in `free`. Returns the work done.
    fn offer_arrays(&self, pose: &Pose, free: Rect, aligned: bool, choice: &mut Choice<'_>, rng: &mut Rng) -> u64 {
        let Some(starts) = self.starts(free, pose.size) else { return 0 };
        let may_be_apart = !self.problem.is_contiguous(pose.core);
        let is_single = pose.is_rectilinear && choice.preferences.is_nesting;
        let most = |slack: i64, pitch: i64, joins: bool| {
            if (joins || may_be_apart) && !is_single { (slack / pitch) as u32 + 1 } else { 1 }
        };
        let columns = most(starts.size().width, pose.pitch.width, pose.joins_in_row);
        let rows = most(starts.size().height, pose.pitch.height, pose.joins_in_column);
        let (columns, rows) = match pose.edge_reach.map(|_| pose.size.width.cmp(&pose.size.height)) {
            None => (columns, rows),
            Some(Ordering::Greater) => (columns, 1),
            Some(Ordering::Equal) if rng.chance(0.5) => (columns, 1),
            Some(_) => (1, rows),
        };
        let (columns, rows) = if rng.chance(0.5) {
            choice.shape(columns, rows, pose.pitch, rng)
        } else {
            let (rows, columns) = choice.shape(rows, columns, pose.pitch.turned(), rng);
            (columns, rows)
        };
        let size = PlacedArray::size(pose, columns, rows);
        let across = size.width - pose.size.width;
        let up = size.height - pose.size.height;
        let starts = Rect { right: starts.right - across, top: starts.top - up, ..starts };
        let waste = self.context.waste(starts.size(), size);
        let share = f64::from(columns * rows) / (f64::from(columns * rows) + 2.0);
        let base_score = tuning::SIZE_WEIGHT * share - tuning::WASTE_WEIGHT * waste;
        let mut offer =
            |x, y| self.offer(PlacedArray::new(pose, Point::new(x, y), columns, rows), base_score, choice, rng);
        if aligned {
            for Rect { left, bottom, .. } in self.same_core.iter().map(|array| array.rect) {
                offer(left.clamp(starts.left, starts.right), bottom.clamp(starts.bottom, starts.top));
            }
        } else {
            corners(starts).into_iter().for_each(|Point { x, y }| offer(x, y));
        }
        8 + self.same_core.len() as u64
    }

    /// Offers a rectilinear instance with one of its parts in a corner of `free`, and the others wherever they fall.
    fn offer_nested(&self, pose: &Pose, part: Rect, free: Rect, choice: &mut Choice<'_>, rng: &mut Rng) -> u64 {
        let shape = self.problem.shape(pose);
        let Some(starts) = self.starts(free.moved(Point::new(-part.left, -part.bottom)), part.size()) else { return 0 };
        for location in corners(starts) {
            let array = PlacedArray::new(pose, location, 1, 1);
            if shape.iter().all(|part| self.space.holds(part.moved(location), pose.halo)) {
                self.offer(
                    array,
                    if self.space.holds(array.rect, pose.halo) { 0.0 } else { tuning::NESTED_BONUS },
                    choice,
                    rng,
                );
            }
        }
        8 + self.space.free(pose.halo).len() as u64
    }

    /// The range of grid points at which a box of `size` lies inside `free`.
    fn starts(&self, free: Rect, size: Size) -> Option<Rect> {
        if !size.fits(free.size()) {
            return None;
        }
        let starts = Rect { right: free.right - size.width, top: free.top - size.height, ..free };
        Some(starts.rounded_in(self.problem.step)).filter(|starts| Size::default().fits(starts.size()))
    }

    fn offer(&self, array: PlacedArray, base_score: f64, choice: &mut Choice<'_>, rng: &mut Rng) {
        let Preferences { anchor, anchor_weight, .. } = choice.preferences;
        let rect = array.rect;
        let across = (rect.left - anchor.x).abs().min((rect.right - anchor.x).abs());
        let up = (rect.bottom - anchor.y).abs().min((rect.top - anchor.y).abs());
        let score = base_score - anchor_weight * (across + up) as f64 + tuning::NOISE_WEIGHT * rng.fraction();
        if score > choice.score
            && array.keeps_to_edge(self.problem)
            && (self.same_core.is_empty() || self.same_core.iter().any(|other| other.is_joined(&array, self.problem)))
        {
            choice.best = Some(array);
            choice.score = score;
        }
    }
}

fn corners(Rect { left, bottom, right, top }: Rect) -> [Point; 4] {
    [Point::new(left, bottom), Point::new(right, bottom), Point::new(left, top), Point::new(right, top)]
}

impl Choice<'_> {
    /// Picks the columns and then the rows of an array, within the `columns` and `rows` that fit and the instances
    /// wanted. It favours the largest numbers.
    fn shape(&self, columns: u32, rows: u32, pitch: Size, rng: &mut Rng) -> (u32, u32) {
        let mut columns = columns.min(self.wanted);
        if self.preferences.is_square {
            let square = (f64::from(self.wanted) * pitch.height as f64 / pitch.width as f64).sqrt();
            columns = columns.min(((square * (0.8 + 0.6 * rng.fraction())) as u32 + 1).max(self.wanted / rows));
        }
        let mut up_to = |most: u32, full: f64| {
            if most == 1 || rng.chance(full) { most } else { 1 + rng.below(most as usize) as u32 }
        };
        let columns = up_to(columns, tuning::FULL_LINES);
        (columns, up_to(rows.min(self.wanted / columns), tuning::ALL_LINES))
    }
}
