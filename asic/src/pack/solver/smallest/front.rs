//! Chooses mix and die together: the front of a figure of the mix against a figure of its die.
//!
//! 1. In each round, for the widest gaps of the front, an integer program proposes the mix of least area that would
//!    lie in the gap. Each such mix gets a short search for its die.
//! 2. The mixes of the answer get a longer search, and a bound by area.

use std::collections::HashSet;
use std::ops::RangeInclusive;

use itertools::Itertools;
use marquetry_base::{Progress, Silent};
use rayon::prelude::*;

use super::{FreeDie, PackedDie};
use crate::model::{DieFigure, Figure, Plan, Price};
use crate::pack::model::{Error, MOST_INSTANCES, Options, instance_count};
use crate::pack::solver::layout::Counts;
use crate::pack::solver::optimize::{Program, Solution};
use crate::pack::solver::scope::{Limit, Scope};

/// At normal effort: how many mixes are tried, and the rounds of the short and of the longer search for a die.
const MIXES: u64 = 320;
const SHORT_ROUNDS: u64 = 3;
const LONG_ROUNDS: u64 = 10;
/// How many mixes a round tries.
const BATCH: usize = 16;
/// How far through each gap the mixes are sought, in this order.
const EIGHTHS: [i128; 7] = [4, 8, 0, 6, 2, 7, 1];
/// The work of one search for a mix.
const SEARCH_WORK: u64 = 300_000;

/// The part of the front that is wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    Front,
    /// So many mixes with the most of the figure.
    Highest(usize),
    /// So many mixes with the best dies.
    Cheapest(usize),
}

/// The figure of a mix to maximize, against the figure of its die.
pub struct DieObjectives {
    pub figure: Figure,
    pub die: DieFigure,
    pub wanted: Wanted,
}

/// The wanted mixes of the front, the best first.
pub struct DieFront {
    pub mixes: Vec<MixOnDie>,
    /// Whether the budget ended before every mix that might join them was tried.
    pub is_sampled: bool,
}

/// A mix on its own die.
pub struct MixOnDie {
    pub counts: Vec<u32>,
    pub plan: Plan,
    pub price: Price,
    /// No mix within the scope has more of the figure, on any die with no more area than this one.
    pub objective_bound: i128,
}

#[derive(Clone)]
struct FrontPoint {
    counts: Counts,
    value: i128,
    packed: PackedDie,
    price: Price,
}

struct FrontSearch<'a> {
    free: &'a FreeDie<'a>,
    objectives: &'a DieObjectives,
    /// The area of each core with its halo.
    areas: Figure,
    limits: Vec<Limit>,
    least: Counts,
    most: Counts,
    fill: usize,
    /// The most of the figure that the largest die could hold. `None` if it is proved that there is no mix.
    highest: Option<i128>,
    tried: HashSet<Counts>,
    /// In rising order of the figure, and so from the best die to the worst.
    points: Vec<FrontPoint>,
    options: &'a Options,
    progress: &'a dyn Progress,
}

impl FreeDie<'_> {
    /// `None` if it is proved that there is no mix.
    pub fn front(
        &self,
        scope: &Scope,
        objectives: &DieObjectives,
        options: &Options,
        progress: &dyn Progress,
    ) -> Result<Option<DieFront>, Error> {
        let mut search = FrontSearch::new(self, scope, objectives, options, progress)?;
        if search.highest.is_none() {
            return Ok(None);
        }
        let is_sampled = search.run()?;
        Ok(Some(DieFront { is_sampled, mixes: search.finish()? }))
    }
}

impl<'a> FrontSearch<'a> {
    fn new(
        free: &'a FreeDie<'a>,
        scope: &Scope,
        objectives: &'a DieObjectives,
        options: &'a Options,
        progress: &'a dyn Progress,
    ) -> Result<Self, Error> {
        let (least, mut most) = scope.ranges(&free.empty_problem()?)?;
        let room = free.area_limit()?;
        for (most, &area) in most.iter_mut().zip(&room.figure.0) {
            *most = (room.most / i128::from(area.max(1))).clamp(0, (*most).into()) as u32;
        }
        let some = Limit { figure: Figure(vec![-1; least.len()]), most: -1 };
        let areas = room.figure.clone();
        let limits = [room].into_iter().chain(scope.limits.clone()).chain([some]).collect();
        let (tried, points) = Default::default();
        let fill = scope.fill;
        let mut search = Self {
            free,
            objectives,
            areas,
            limits,
            least,
            most,
            fill,
            highest: None,
            tried,
            points,
            options,
            progress,
        };
        if search.least.iter().zip(&search.most).all(|(least, most)| least <= most) {
            let best = search.best_mix(&objectives.figure, &[]);
            let instances = best.mixes.first().map_or(0, |(_, counts)| instance_count(counts));
            if instances > MOST_INSTANCES && !matches!(objectives.wanted, Wanted::Cheapest(_)) {
                return Err(Error::TooManyInstances(instances));
            }
            search.highest = best.bound;
        }
        Ok(search)
    }

    /// The untried mix with the most of `objective`, within the scope and `more` limits.
    fn best_mix(&self, objective: &Figure, more: &[Limit]) -> Solution {
        let limits = self.limits.iter().chain(more).collect_vec();
        let untried = |counts: &Counts, range: RangeInclusive<u32>| {
            let mut counts = counts.clone();
            let mut is_new = |count: &u32| {
                counts[self.fill] = *count;
                !self.tried.contains(&counts)
            };
            Some(range.clone().find(&mut is_new)?..=range.rev().find(is_new)?)
        };
        Program { objective, limits: &limits, least: &self.least, most: &self.most, last: self.fill, narrow: &untried }
            .solve(1, SEARCH_WORK)
    }

    /// Returns whether mixes are left to try.
    fn run(&mut self) -> Result<bool, Error> {
        let total = self.options.effort.scale(MIXES);
        self.progress.start("searching", total);
        while (self.tried.len() as u64) < total && !self.progress.is_cancelled() {
            let mixes = self.propose();
            if mixes.is_empty() {
                return Ok(false);
            }
            let found = mixes.par_iter().with_max_len(1).map(|counts| self.point(counts, None, SHORT_ROUNDS));
            for point in found.collect::<Result<Vec<_>, _>>()?.into_iter().flatten() {
                self.offer(point);
            }
            self.progress.advance(mixes.len() as u64);
        }
        Ok(true)
    }

    /// The next mixes to try, which it marks as tried. Gap `n` lies before point `n`.
    fn propose(&mut self) -> Vec<Counts> {
        let last = self.points.len();
        let gaps = match self.objectives.wanted {
            Wanted::Front => 0..=last,
            Wanted::Highest(top) => (last + 1).saturating_sub(top + 1)..=last,
            Wanted::Cheapest(top) => 0..=last.min(top),
        };
        // A gap is as wide as the ratio of the areas at its ends, so the points spread evenly over the scales.
        let area = |at: usize| self.points.get(at).map(|point| point.packed.problem.die().area() as f64);
        let width = |&at: &usize| area(at).zip(at.checked_sub(1).and_then(area)).map_or(f64::MAX, |(b, a)| b / a);
        let gaps = gaps.sorted_by(|a, b| width(b).total_cmp(&width(a))).collect_vec();
        let mut mixes = Vec::new();
        for (eighths, &gap) in EIGHTHS.into_iter().cartesian_product(&gaps) {
            if mixes.len() < BATCH
                && let Some(counts) = self.mix_in_gap(gap, eighths)
            {
                self.tried.insert(counts.clone());
                mixes.push(counts);
            }
        }
        mixes
    }

    /// The untried mix of least area whose figure is at least so many `eighths` of the way through a gap, and that
    /// might have a better die than the point after the gap.
    fn mix_in_gap(&self, gap: usize, eighths: i128) -> Option<Counts> {
        let after = self.points.get(gap);
        let low = gap.checked_sub(1).map(|before| self.points[before].value + 1);
        let high = after.map_or(self.highest, |point| Some(point.value))?;
        let target = match (low, self.objectives.wanted) {
            (_, Wanted::Cheapest(_)) if after.is_none() => low,
            (Some(low), _) => Some(low + (high - low).max(0) * eighths / 8),
            (None, Wanted::Highest(_)) if high > 0 => Some(high - high * (8 - eighths) / 32),
            (None, _) => (eighths == 8).then_some(high),
        };
        let enough = target.map(|target| Limit { figure: self.objectives.figure.negated(), most: -target });
        let smaller = after.map(|point| self.within(point.packed.problem.die().area() - 1));
        let solution = self.best_mix(&self.areas.negated(), &enough.into_iter().chain(smaller).collect_vec());
        solution.mixes.into_iter().next().map(|(_, counts)| counts).filter(|counts| !self.tried.contains(counts))
    }

    /// The limit on a mix that a die of this `area` sets.
    fn within(&self, area: i128) -> Limit {
        Limit { figure: self.areas.clone(), most: self.free.capacity(area) }
    }

    /// The best die within the limits that so many `rounds` find for a mix.
    fn point(&self, counts: &Counts, start: Option<PackedDie>, rounds: u64) -> Result<Option<FrontPoint>, Error> {
        let quiet = Silent(self.progress);
        let search = self.free.search(counts, self.options, &quiet)?;
        let seed = self.options.seed.wrapping_add(start.is_some().into());
        let Some(first) = start.map_or_else(|| search.first(), |start| Ok(Some(start)))? else { return Ok(None) };
        let packed = search.shrink(first, rounds, seed);
        let price = self.free.pricing.of(packed.problem.die(), &self.free.library, counts);
        let point = FrontPoint { counts: counts.clone(), value: self.objectives.figure.of(counts), packed, price };
        Ok(self.free.pricing.broken_limit(&price).is_none().then_some(point))
    }

    fn offer(&mut self, point: FrontPoint) {
        let score = |point: &FrontPoint| point.price.score(self.objectives.die);
        let is_as_good = |one: &FrontPoint, other: &FrontPoint| one.value >= other.value && score(one) <= score(other);
        if !self.points.iter().any(|other| is_as_good(other, &point)) {
            self.points.retain(|other| !is_as_good(&point, other));
            self.points.insert(self.points.partition_point(|other| other.value < point.value), point);
        }
    }

    /// Drops the points that are not wanted.
    fn trim(&mut self, spare: usize) {
        match self.objectives.wanted {
            Wanted::Front => {}
            Wanted::Highest(top) => drop(self.points.drain(..self.points.len().saturating_sub(top + spare))),
            Wanted::Cheapest(top) => self.points.truncate(top + spare),
        }
    }

    fn finish(mut self) -> Result<Vec<MixOnDie>, Error> {
        // A better die for one point may push others off the front.
        self.trim(BATCH);
        self.progress.start("shrinking", self.points.len() as u64);
        let rounds = self.options.effort.scale(LONG_ROUNDS);
        let again = self.points.par_iter().with_max_len(1).map(|point| {
            self.point(&point.counts, Some(point.packed.clone()), rounds).inspect(|_| self.progress.advance(1))
        });
        for point in again.collect::<Result<Vec<_>, _>>()?.into_iter().flatten() {
            self.offer(point);
        }
        self.trim(0);
        self.tried.clear();
        if !matches!(self.objectives.wanted, Wanted::Cheapest(_)) {
            self.points.reverse();
        }
        let answer = |FrontPoint { counts, value, packed, price }: &FrontPoint| {
            let bound = self.best_mix(&self.objectives.figure, &[self.within(packed.problem.die().area())]).bound;
            MixOnDie {
                counts: counts.to_vec(),
                plan: packed.layout.plan(&packed.problem),
                price: *price,
                objective_bound: bound.unwrap_or(*value).max(*value),
            }
        };
        Ok(self.points.par_iter().map(answer).collect())
    }
}
