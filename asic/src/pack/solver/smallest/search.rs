//! The search over dies for one mix: a first die that holds it, and then ever better ones.

use itertools::Itertools;
use marquetry_base::{Progress, Rect, Rng, Size, round_down};
use rayon::prelude::*;

use super::dies::DieRange;
use super::{FreeDie, bound};
use crate::pack::model::{Error, Method, Options};
use crate::pack::solver::attempt::Packer;
use crate::pack::solver::best::{Goal, budget, push_to_origin};
use crate::pack::solver::bounds::Bounds;
use crate::pack::solver::layout::{Counts, Layout};
use crate::pack::solver::placed_array::PlacedArray;
use crate::pack::solver::problem::Problem;

/// The dies that are tried in parallel in each round, and the work of one try per core.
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
/// Where the price decides, a die may be larger by this percentage, since its shape may suit the wafer better. So
/// many dies are priced for one trial.
const LARGER_PERCENT: i128 = 1;
const PRICED: usize = 4;
/// How often the whole reticle is tried.
const RETICLE_TRIES: usize = 12;

/// A die, and a layout on it.
#[derive(Clone)]
pub struct PackedDie {
    pub problem: Problem,
    pub layout: Layout,
}

/// Less is better: the figure that decides, and then the area.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Rank {
    score: f64,
    area: i128,
}

/// A die that is being tried.
#[derive(Clone)]
struct Trial {
    packed: PackedDie,
    rank: Rank,
    rounds_left: u64,
}

pub struct DieSearch<'a> {
    free: &'a FreeDie<'a>,
    pub dies: DieRange<'a>,
    goal: Goal,
    options: &'a Options,
    progress: &'a dyn Progress,
}

impl<'a> DieSearch<'a> {
    pub fn new(
        free: &'a FreeDie<'a>,
        counts: &[u32],
        options: &'a Options,
        progress: &'a dyn Progress,
    ) -> Result<Self, Error> {
        let dies = DieRange::new(free, counts)?;
        Ok(Self { free, dies, goal: Goal::exactly(Counts::from_slice(counts)), options, progress })
    }

    fn is_met(&self, packed: &PackedDie) -> bool {
        self.goal.is_met(&packed.layout.counts(&packed.problem))
    }

    fn rank(&self, die: Size) -> Rank {
        let FreeDie { pricing, library, .. } = self.free;
        let score =
            pricing.deciding_figure().map(|figure| pricing.rough().of(die, library, &self.goal.least).score(figure));
        Rank { score: score.unwrap_or(0.0), area: die.area() }
    }

    fn reticle(&self) -> Option<Size> {
        self.free.pricing.reticle_in(self.free.library.units())
    }

    fn fits_reticle(&self, die: Size) -> bool {
        self.reticle().is_none_or(|field| die.fits(field) || die.fits(field.turned()))
    }

    /// The die in the aspect range and the reticle that is most like this one. `is_turned` says how the reticle lies.
    fn within_reticle(&self, die: Size, is_turned: bool) -> Size {
        let Some(field) = self.reticle().filter(|_| !self.fits_reticle(die)) else { return die };
        let field = if is_turned { field.turned() } else { field };
        let other = |side: i64| (die.area() / i128::from(side.max(1))) as i64;
        let Size { width, height } = die.min(field);
        let Size { width, height } = Size::new(other(height), other(width)).min(field);
        let [least, most] = self.free.aspect.ratios();
        let side = |side: i64, longest: f64| round_down(side.min(longest as i64), self.free.library.grid()).max(1);
        Size::new(side(width, height as f64 * most), side(height, width as f64 / least))
    }

    /// Tries ever larger dies, up to some thousand times the area of the cores, or the reticle.
    pub fn first(&self) -> Result<Option<PackedDie>, Error> {
        let DieRange { boxes, needed, border, aspect, .. } = &self.dies;
        let largest = boxes.iter().fold(Rect::default(), |all, &size| all.union(size.into())).size();
        let [least, most] = aspect.ratios();
        let border = (*border).max(0);
        let ratio = 1.0_f64.clamp(least, most);
        let mut area = needed * 1.05;
        let mut at_reticle = 0;
        for attempt in (0..60).take_while(|_| !self.progress.is_cancelled()) {
            let side = |ratio: f64, longest: i64| ((area * ratio).sqrt() as i64).max(longest) + border;
            let die = self.dies.around(Size::new(side(ratio, largest.width), side(1.0 / ratio, largest.height)));
            at_reticle += usize::from(self.reticle().is_some_and(|field| die.area() >= field.area()));
            if at_reticle > RETICLE_TRIES {
                break;
            }
            let problem = self.dies.problem(self.within_reticle(die, attempt % 2 == 1))?;
            let empty = PackedDie { problem, layout: Layout::default() };
            let packed = self.attempt(empty, Rng::new(self.options.seed, &[attempt]))?;
            if self.is_met(&packed) {
                return Ok(Some(packed));
            }
            area *= 1.15;
        }
        Ok(None)
    }

    /// Tries dies that are better than `best` for so many `rounds`. Returns the best that holds the counts.
    pub fn shrink(&self, mut best: PackedDie, rounds: u64, seed: u64) -> PackedDie {
        let least = bound::by_area(&self.dies);
        let sides = self.dies.sides(best.problem.die().area());
        let rounds_per_die = if self.options.method == Method::Best { ROUNDS_PER_DIE } else { 1 };
        let mut best_rank = self.rank(best.problem.die());
        let mut trials: Vec<Option<Trial>> = vec![None; TRIALS];
        self.progress.start("searching", rounds);
        for round in (0..rounds).take_while(|_| !self.progress.is_cancelled()) {
            let tries = trials.into_par_iter().with_max_len(1).enumerate().map(|(at, trial)| {
                let mut rng = Rng::new(seed, &[round, at as u64]);
                let trial = trial.filter(|trial| trial.rounds_left > 0 && trial.rank < best_rank).or_else(|| {
                    let (problem, rank) = self.better(best.problem.die(), best_rank, least, &sides, &mut rng)?;
                    let layout = if rng.chance(START_EMPTY) { Layout::default() } else { best.layout_on(&problem) };
                    Some(Trial { packed: PackedDie { layout, problem }, rank, rounds_left: rounds_per_die })
                })?;
                let die = trial.packed.problem.die();
                let packed = self.attempt(trial.packed, rng).ok()?;
                let rank = if packed.problem.die() == die { trial.rank } else { self.rank(packed.problem.die()) };
                Some(Trial { packed, rank, rounds_left: trial.rounds_left - 1 })
            });
            trials = tries.collect();
            for trial in trials.iter().flatten().filter(|trial| self.is_met(&trial.packed)) {
                if trial.rank < best_rank {
                    best = trial.packed.clone();
                    best_rank = trial.rank;
                }
            }
            self.progress.advance(1);
        }
        best
    }

    /// A die that would beat the `best`, with an area of at least `least` and sides among `sides`.
    fn better(
        &self,
        best: Size,
        best_rank: Rank,
        least: i128,
        sides: &[Vec<i64>; 2],
        rng: &mut Rng,
    ) -> Option<(Problem, Rank)> {
        let [narrowest, widest] = self.dies.aspect.ratios();
        let is_priced = self.free.pricing.deciding_figure().is_some();
        let largest = if is_priced { best.area() + best.area() / 100 * LARGER_PERCENT } else { best.area() - 1 };
        let choices = (0..200).filter_map(|_| {
            let share = rng.fraction();
            let area = largest - (share * share * STRIDE * (largest + 1 - least) as f64) as i128;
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
            let other = match self.free.rules.logic {
                // The region for logic can take up any length.
                Some(_) => round_down((area / i128::from(one)) as i64, self.free.library.grid()),
                None => *sides[1 - axis].get(within.checked_sub(1)?)?,
            };
            Some(die(&other)).filter(|&die| (least..=largest).contains(&die.area()) && self.fits_reticle(die))
        });
        let problems = choices.filter(|&die| die != best).take(30).filter_map(|die| self.dies.problem(die).ok());
        let possible = problems.filter(|problem| Bounds::new(problem).most_added(&self.goal.least, 0).is_ok());
        let mut ranked = possible.take(PRICED).map(|problem| (self.rank(problem.die()), problem));
        ranked.find(|(rank, _)| *rank < best_rank).map(|(rank, problem)| (problem, rank))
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
        let tight = PackedDie { layout: packed.layout_on(&problem), problem };
        // The tight die may have no room for logic.
        Ok(if self.is_met(&tight) && self.fits_reticle(die) { tight } else { packed })
    }
}

impl PackedDie {
    /// The part of the layout that is also legal on the die of `other`.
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
            Some(PlacedArray::new(pose, location, columns, rows)).filter(|array| array.keeps_to_edge(other))
        });
        let mut layout: Layout = moved.collect();
        layout.keep_largest_pieces(other);
        if layout.has_room(other) { layout } else { Layout::default() }
    }
}
