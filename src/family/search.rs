//! The stages of a search, and the best floorplan so far.

use std::ops::ControlFlow;

use super::bound::least_area;
use super::cut::{Draft, Drafted, Finished, Limit, Obstacle, finish};
use super::frames::Frames;
use super::guide::Guide;
use super::loose::Loose;
use super::paper::Paper;
use super::problem::Problem;
use super::shelves::Shelves;
use super::solve::Method;
use super::stock::Stock;
use crate::Progress;
use crate::search::anneal::{Cooling, Walk, anneal};
use crate::search::{Dice, go_on};

/// The default makes several passes, each with this many times less work than the last. So it has a good answer early.
const PASSES: [u64; 3] = [100, 10, 1];
/// Each pass tries arrays and frames. Arrays get this share of it after a tie, since frames gain more from more work.
const TIE: f64 = 0.3;
/// Their share grows by this much for each percent by which they won the last pass.
const FAVOUR: f64 = 0.05;
/// A floorplan within this share of the bound ends the search. Rounding keeps soft blocks from the bound itself.
const NEAR: f64 = 1e-4;

struct Search<'a> {
    guide: &'a Guide<'a>,
    /// Or else the limit that the last floorplan missed.
    best: Result<Finished, Obstacle>,
    bound: f64,
    dice: &'a mut Dice,
    progress: &'a dyn Progress,
}

pub fn search(
    problem: &Problem<'_>,
    method: Method,
    work: u64,
    dice: &mut Dice,
    progress: &dyn Progress,
) -> Result<Finished, Obstacle> {
    let guide = &Guide::new(problem);
    let bound = problem.family.products.iter().map(|own| own.weight * least_area(problem, own) as f64).sum();
    let mut search = Search { guide, best: Err(Obstacle { product: None, limit: Limit::Die }), bound, dice, progress };
    if method == Method::Best {
        progress.start("annealing", PASSES.iter().map(|share| work / share).sum());
        let _ = search.passes(work as f64);
    } else {
        progress.start("annealing", work);
        let walks = vec![Paper::new(Stock::new(guide), method, search.dice)];
        let heat = search.per_instance((3.0, 0.05));
        let _ = search.cool(walks, heat, work as f64, 0);
    }
    search.best
}

impl<'a> Search<'a> {
    fn passes(&mut self, work: f64) -> ControlFlow<()> {
        let first = Shelves::arrays(Stock::new(self.guide), 0, self.dice).draft();
        self.offer(first);
        let mut share: f64 = 0.5;
        for work in PASSES.map(|pass| work / pass as f64) {
            if self.guide.products.len() == 1 {
                self.by_arrays(work)?;
                continue;
            }
            let arrays = self.by_arrays(share * work)?;
            let frames = self.by_frames((1.0 - share) * work)?;
            share = (TIE + 100.0 * FAVOUR * (frames / arrays - 1.0)).clamp(0.05, 0.95);
        }
        ControlFlow::Continue(())
    }

    /// Whole arrays on shelves, and then their parts. Gives the least cost on the way.
    fn by_arrays(&mut self, work: f64) -> ControlFlow<(), f64> {
        let guide = self.guide;
        let count = ((work / 2e6).sqrt() as usize).clamp(2, 32);
        let walks = (0..count).map(|at| Shelves::arrays(Stock::new(guide), at % 2, self.dice)).collect();
        let (mut walks, cost) = self.cool(walks, (0.04, 0.004), 0.4 * work, count / 8)?;
        walks.truncate(4);
        walks.iter_mut().for_each(|walk| walk.is_coarse = false);
        let refined = self.refine(walks, [0.4, 0.1, 0.01], 0.6 * work)?;
        ControlFlow::Continue(cost.min(refined))
    }

    /// Products that claim stretches of the shelves, and then parts. Gives the least cost on the way.
    fn by_frames(&mut self, work: f64) -> ControlFlow<(), f64> {
        let guide = self.guide;
        let count = self.guide.products.len() as f64;
        let walks = [0, 1].map(|axis| Frames::new(Shelves::mixed(Stock::new(guide), axis, self.dice)));
        let heat = self.per_instance((1.8 / count.sqrt(), 0.27 / count.sqrt()));
        let (walks, _) = self.cool(walks.into(), heat, 0.88 * work, 1)?;
        self.refine(walks.into_iter().map(Frames::filled).collect(), [0.05, 0.02, 0.005], 0.12 * work)
    }

    /// Any parts of shelves, from the first temperature to the second; then single blocks anywhere, down to the third.
    fn refine(&mut self, walks: Vec<Shelves<'a>>, heat: [f64; 3], work: f64) -> ControlFlow<(), f64> {
        let (walks, shelved) = self.cool(walks, self.per_instance((heat[0], heat[1])), 0.4 * work, 1)?;
        let walks = walks.into_iter().map(Loose::new).collect();
        let (_, loose) = self.cool(walks, self.per_instance((heat[0], heat[2])), 0.6 * work, 1)?;
        ControlFlow::Continue(shelved.min(loose))
    }

    /// A move of one instance changes less in a larger floorplan, so the temperatures are lower.
    fn per_instance(&self, (first, last): (f64, f64)) -> (f64, f64) {
        let count = self.guide.problem.kinds.len() as f64;
        (first / count, last / count)
    }

    /// Gives the walks, the best first, and its cost.
    fn cool<W: Walk + Drafted>(
        &mut self,
        walks: Vec<W>,
        heat: (f64, f64),
        work: f64,
        culled: usize,
    ) -> ControlFlow<(), (Vec<W>, f64)> {
        let (mut walks, cost) = anneal(walks, Cooling { heat, work: work as u64, culled }, self.dice, self.progress);
        let count = if self.progress.is_cancelled() { 1 } else { 2 };
        walks.iter_mut().take(count).rev().for_each(|walk| self.offer(walk.draft()));
        go_on(self.progress)?;
        if self.is_done() { ControlFlow::Break(()) } else { ControlFlow::Continue((walks, cost)) }
    }

    fn offer(&mut self, draft: Draft) {
        let found = finish(self.guide.problem, draft);
        if self.best.as_ref().is_ok_and(|best| !found.as_ref().is_ok_and(|found| found.cost < best.cost)) {
            return;
        }
        self.best = found;
    }

    /// Whether the area is the least, and neither wires nor long shapes leave much to gain.
    fn is_done(&self) -> bool {
        let (family, Ok(best)) = (self.guide.problem.family, &self.best) else { return false };
        let areas =
            family.products.iter().zip(&best.cuts).map(|(own, cut)| own.weight * cut.region.size().area() as f64);
        areas.sum::<f64>() <= (1.0 + NEAR) * self.bound
            && family.connections.is_empty()
            && best.cost <= 1.05 * self.bound
    }
}
