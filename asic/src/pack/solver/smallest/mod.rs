//! The smallest die for given counts.
//!
//! 1. It tries ever larger dies until one holds the counts.
//! 2. It tries smaller [`dies`] of random shapes, starting empty or from the best layout so far.
//! 3. It computes a lower [`bound`] on the area.
//! 4. It places the whole demand on the smallest die found.

mod bound;
mod dies;

use itertools::Itertools;
use marquetry_base::{Aspect, Progress, Rect, Rng, Size};
use rayon::prelude::*;

use super::attempt::Packer;
use super::best::{Goal, budget, push_to_origin};
use super::bounds::Bounds;
use super::layout::{Counts, Layout};
use super::placed_array::PlacedArray;
use super::problem::Problem;
use super::solve::solve_from;
use crate::model::{Library, Rules, Turning};
use crate::pack::model::{Answer, Demand, Error, MOST_INSTANCES, Method, Options, Outcome, instance_count};
use dies::DieRange;

/// At normal effort: the number of rounds, the dies tried in parallel in each round, and the work of one try per core.
const ROUNDS: u64 = 80;
const TRIALS: usize = 4;
const TRY_WORK: u64 = 60_000;
/// How many rounds a die gets before it is given up.
const ROUNDS_PER_DIE: u64 = 6;
/// The chance that a die starts empty. In the best layout, a core that loses instances may have nowhere to grow.
const START_EMPTY: f64 = 0.5;
/// The next die is smaller by at most the share `STRIDE` of the way to the lower bound. With the chance `SAME_SHAPE`,
/// it has nearly the same aspect ratio.
const STRIDE: f64 = 0.5;
const SAME_SHAPE: f64 = 0.6;

/// The smallest die that was found.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Smallest {
    /// The plan on that die.
    pub packing: Answer,
    /// No die within the aspect range has less area and holds the counts, by any method.
    pub area_bound: i128,
}

/// A die, and a layout on it.
#[derive(Clone)]
struct PackedDie {
    problem: Problem,
    layout: Layout,
}

/// Finds the smallest die from (0, 0) that holds the least counts of `demand`, and then meets all of it on that die.
///
/// The sides are on the manufacturing grid, and leave the aspect range by less than one step of it. The answer is
/// `None` if no die is found: the search was cancelled, or the method cannot join the instances.
pub fn smallest_die(
    library: Library,
    turning: &[Turning],
    rules: Rules,
    (demand, aspect): (&Demand, Aspect),
    options: &Options,
    progress: &dyn Progress,
) -> Result<Option<Smallest>, Error> {
    demand.validate(&Problem::new(library.clone(), Size::new(1, 1), turning, rules)?)?;
    match instance_count(&demand.counts) {
        0 => return Err(Error::NoMixes),
        1..=MOST_INSTANCES => {}
        instances => return Err(Error::TooManyInstances(instances)),
    }
    let dies = DieRange::new(library, turning, rules, &demand.counts, aspect)?;
    let search = DieSearch { dies: &dies, goal: Goal::exactly(Counts::from_slice(&demand.counts)), options, progress };
    let Some(first) = search.first()? else { return Ok(None) };
    let least = bound::by_area(&dies);
    let best = search.shrink(first, least);
    let area = best.problem.die().area();
    let area_bound = bound::by_proofs(&dies, &demand.counts, area, options, progress).max(least).min(area);
    let Outcome::Placed(mut packing) = solve_from(&best.problem, demand, Some(best.layout), options, progress)? else {
        return Ok(None);
    };
    packing.exhaustive &= area_bound == area;
    packing.partial = !packing.exhaustive && progress.is_cancelled();
    Ok(Some(Smallest { packing, area_bound }))
}

struct DieSearch<'a> {
    dies: &'a DieRange<'a>,
    goal: Goal,
    options: &'a Options,
    progress: &'a dyn Progress,
}

impl DieSearch<'_> {
    fn is_met(&self, packed: &PackedDie) -> bool {
        self.goal.is_met(&packed.layout.counts(&packed.problem))
    }

    /// Tries ever larger dies, up to some thousand times the area of the cores.
    fn first(&self) -> Result<Option<PackedDie>, Error> {
        let DieRange { boxes, needed, border, aspect, .. } = self.dies;
        let largest = boxes.iter().fold(Rect::default(), |all, &size| all.union(size.into())).size();
        let [least, most] = aspect.ratios();
        let border = (*border).max(0);
        let ratio = 1.0_f64.clamp(least, most);
        let mut area = needed * 1.05;
        for attempt in (0..60).take_while(|_| !self.progress.is_cancelled()) {
            let side = |ratio: f64, longest: i64| ((area * ratio).sqrt() as i64).max(longest) + border;
            let die = self.dies.around(Size::new(side(ratio, largest.width), side(1.0 / ratio, largest.height)));
            let empty = PackedDie { problem: self.dies.problem(die)?, layout: Layout::default() };
            let packed = self.attempt(empty, Rng::new(self.options.seed, &[attempt]))?;
            if self.is_met(&packed) {
                return Ok(Some(packed));
            }
            area *= 1.15;
        }
        Ok(None)
    }

    /// Tries dies that are smaller than `best`, down to the area `least`. Returns the smallest that holds the counts.
    fn shrink(&self, mut best: PackedDie, least: i128) -> PackedDie {
        let sides = self.dies.sides(best.problem.die().area());
        let rounds_per_die = if self.options.method == Method::Best { ROUNDS_PER_DIE } else { 1 };
        let rounds = self.options.effort.scale(ROUNDS);
        // Each trial is a die, and the rounds that it has left.
        let mut trials: Vec<Option<(PackedDie, u64)>> = vec![None; TRIALS];
        self.progress.start("searching", rounds);
        for round in (0..rounds).take_while(|_| !self.progress.is_cancelled()) {
            let area = best.problem.die().area();
            let tries = trials.into_par_iter().with_max_len(1).enumerate().map(|(at, trial)| {
                let mut rng = Rng::new(self.options.seed, &[round, at as u64]);
                let (packed, left) =
                    trial.filter(|(packed, left)| *left > 0 && packed.problem.die().area() < area).or_else(|| {
                        let problem = self.smaller(best.problem.die(), least, &sides, &mut rng)?;
                        let layout = if rng.chance(START_EMPTY) { Layout::default() } else { best.layout_on(&problem) };
                        Some((PackedDie { layout, problem }, rounds_per_die))
                    })?;
                Some((self.attempt(packed, rng).ok()?, left - 1))
            });
            trials = tries.collect();
            for (packed, _) in trials.iter().flatten().filter(|(packed, _)| self.is_met(packed)) {
                if packed.problem.die().area() < best.problem.die().area() {
                    best = packed.clone();
                }
            }
            self.progress.advance(1);
        }
        best
    }

    /// A die with less area than `best` and at least `least`, whose sides are among `sides`.
    fn smaller(&self, best: Size, least: i128, sides: &[Vec<i64>; 2], rng: &mut Rng) -> Option<Problem> {
        let [narrowest, widest] = self.dies.aspect.ratios();
        let choices = (0..200).filter_map(|_| {
            let share = rng.fraction();
            let area = best.area() - 1 - (share * share * STRIDE * (best.area() - least) as f64) as i128;
            let ratio = if rng.chance(SAME_SHAPE) {
                (best.width as f64 / best.height as f64 * (0.92 + 0.16 * rng.fraction())).clamp(narrowest, widest)
            } else {
                let root = narrowest.sqrt() + (widest.sqrt() - narrowest.sqrt()) * rng.fraction();
                root * root
            };
            // One side is taken near that shape, and the other is the longest that the area allows.
            let axis = rng.below(2);
            let aim = (area as f64 * [ratio, 1.0 / ratio][axis]).sqrt() as i64;
            let one =
                *sides[axis].get(sides[axis].partition_point(|&side| side <= aim).saturating_sub(rng.below(2)))?;
            let die = |&other: &i64| self.dies.around([Size::new(one, other), Size::new(other, one)][axis]);
            let within = sides[1 - axis].partition_point(|other| die(other).area() <= area);
            Some(die(sides[1 - axis].get(within.checked_sub(1)?)?)).filter(|die| die.area() >= least)
        });
        let mut problems = choices.take(30).filter_map(|die| self.dies.problem(die).ok());
        problems.find(|problem| Bounds::new(problem).most_added(&self.goal.least, 0).is_ok())
    }

    /// Continues the search on one die. If that meets the goal, shrinks the die to the layout.
    fn attempt(&self, PackedDie { problem, layout: start }: PackedDie, rng: Rng) -> Result<PackedDie, Error> {
        let budget = budget(&problem, TRY_WORK);
        let last = self.goal.least.iter().positions(|&count| count > 0);
        let last = last.min_by_key(|&core| problem.cores()[core].area()).unwrap_or(0);
        let packer = Packer::new(&problem, last, self.options)?;
        let mut layout = packer.attempt(&self.goal, start, budget, rng, self.progress, |_, _| {}).layout;
        if !self.goal.is_met(&layout.counts(&problem)) {
            return Ok(PackedDie { problem, layout });
        } else if self.options.method == Method::Best {
            push_to_origin(&mut layout, &problem);
        }
        let used = layout.bounds().unwrap_or_default();
        let margin = problem.rules().margin;
        let die = self.dies.around(Size::new(used.right + margin, used.top + margin));
        let packed = PackedDie { problem, layout };
        let problem = self.dies.problem(die)?;
        Ok(PackedDie { layout: packed.layout_on(&problem), problem })
    }
}

impl PackedDie {
    /// The part of the layout that also fits the die of `other`.
    fn layout_on(&self, other: &Problem) -> Layout {
        let moved = self.layout.arrays.iter().filter_map(|array| {
            let orient = array.pose(&self.problem).orient;
            let pose = other.poses(array.core()).iter().find(|pose| pose.orient == orient)?;
            let inner = Rect::from(other.die()).grown(-other.rules().margin);
            let location = array.rect.location();
            let fit =
                |slack: i64, pitch: i64, most: u32| (slack >= 0).then(|| (slack / pitch + 1).min(most.into()) as u32);
            let columns = fit(inner.right - location.x - pose.size.width, pose.pitch.width, array.columns)?;
            let rows = fit(inner.top - location.y - pose.size.height, pose.pitch.height, array.rows)?;
            Some(PlacedArray::new(pose, location, columns, rows))
        });
        let mut layout: Layout = moved.collect();
        layout.keep_largest_pieces(other);
        layout
    }
}
