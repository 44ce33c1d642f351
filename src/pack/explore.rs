//! Every mix of cores that fits a die.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use super::bounds::Bounds;
use super::corner::{self, Arrangement, Budget, Diagram, Scene, Sweep};
use super::problem::{Error, MOST_CORES, MOST_INSTANCES, MOST_MIXES, Problem};
use super::{Options, Order};
use crate::Progress;
use crate::floorplan::Plan;

/// The work allowed on one scene at normal effort: a few seconds.
const BUDGET: Budget = Budget { states: 3_000_000, cells: 3_000_000_000 };

/// A count for each core of the library, then zeros.
type Counts = [u32; MOST_CORES];

/// What is known of a mix.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Status {
    /// It has a plan.
    Placed,
    /// No packing holds it.
    Impossible,
    /// No plan was found, though one may exist.
    Unknown,
}

/// Counts of all cores but the fill, and how many of the fill fit beside them.
#[derive(Debug, Clone)]
pub struct Mix {
    counts: Counts,
    fill_bound: Option<u64>,
    dominated: bool,
    arrangement: Option<Arrangement>,
}

impl Mix {
    /// The count of a core. That of the fill is the most found, or 0 if the mix is not placed.
    pub fn count(&self, core: usize) -> u32 {
        self.counts.get(core).copied().unwrap_or(0)
    }

    /// What is known of it.
    pub fn status(&self) -> Status {
        match (&self.arrangement, self.fill_bound) {
            (Some(_), _) => Status::Placed,
            (None, Some(_)) => Status::Unknown,
            (None, None) => Status::Impossible,
        }
    }

    /// The most instances of the fill that any packing of the mix can hold, by any method. `None` if it is impossible.
    pub fn fill_bound(&self) -> Option<u64> {
        self.fill_bound
    }

    /// Whether it is placed, and no other placed mix has at least as many of every core.
    pub fn is_non_dominated(&self) -> bool {
        self.arrangement.is_some() && !self.dominated
    }
}

/// The mixes of a die. Plans are drawn on demand, so that memory does not grow with their size.
#[derive(Debug, Clone)]
pub struct Exploration<'a> {
    problem: &'a Problem,
    fill: usize,
    scenes: Vec<Scene>,
    mixes: Vec<Mix>,
    exhaustive: bool,
}

impl<'a> Exploration<'a> {
    /// The die and cores.
    pub fn problem(&self) -> &'a Problem {
        self.problem
    }

    /// The core that fills what the others leave.
    pub fn fill(&self) -> usize {
        self.fill
    }

    /// Every mix that fits by area, in rising order of counts.
    pub fn mixes(&self) -> &[Mix] {
        &self.mixes
    }

    /// Whether the corner heuristic can do no better. If not, the budget ran out or the search was cancelled.
    pub fn is_exhaustive(&self) -> bool {
        self.exhaustive
    }

    /// The plan of one of [its mixes](Self::mixes), if that is placed.
    pub fn plan(&self, mix: &Mix) -> Option<Plan> {
        let Arrangement { scene, diagrams, last } = mix.arrangement.as_ref()?;
        Some(corner::draw(self.problem, self.scenes.get(*scene)?, diagrams, *last))
    }
}

/// For every count of the other cores, finds the most instances of `fill` that fit beside them.
///
/// This gives what the paper's Algorithm 1 gives, but searches each scene once for all mixes.
pub fn explore<'a>(
    problem: &'a Problem,
    fill: usize,
    options: &Options,
    progress: &dyn Progress,
) -> Result<Exploration<'a>, Error> {
    let cores = problem.library().cores().len();
    if fill >= cores {
        return Err(Error::Mismatch);
    }
    let bounds = Bounds::new(problem);
    let instances = bounds.most_added(&Counts::default(), fill).unwrap_or(0);
    if instances > MOST_INSTANCES {
        return Err(Error::TooManyInstances(instances));
    }
    let others: Vec<_> = (0..cores).filter(|&core| core != fill).collect();
    let table = Table::new(&bounds, &others)?;
    let scenes = match options.order {
        Order::Best => Scene::all(problem, &others, &[fill]),
        _ => Scene::all_as_published(problem, &others, fill),
    };

    let best: Vec<Best> = table.rows.iter().map(|_| Best::default()).collect();
    let search = |(index, scene): (usize, &Scene)| {
        let sweep = Sweep::new(scene, [0; 3], scene.counts(&table.most), BUDGET.at(options.effort))?;
        Some(sweep.run(progress, |by_corner, last, diagrams| {
            let counts = scene.by_core(by_corner);
            let Some(row) = table.row(&counts).filter(|_| scene.serves(problem, options, &others, &counts)) else {
                return;
            };
            best[row].offer(index, last, diagrams);
        }))
    };
    progress.start("searching", scenes.len() as u64);
    let searched = scenes.par_iter().with_max_len(1).enumerate().map(|scene| {
        let finished = if progress.is_cancelled() { Some(false) } else { search(scene) };
        progress.advance(1);
        finished
    });
    let searched: Vec<Option<bool>> = searched.collect();
    if searched.iter().all(Option::is_none) {
        return Err(Error::OverBudget(table.rows.len()));
    }

    let mixes = best.into_par_iter().zip(&table.rows).with_max_len(64).map(|(best, &(mut counts))| {
        let (arrangement, fill_bound) =
            (best.arrangement.into_inner().expect("no thread panics"), bounds.most_added(&counts, fill));
        counts[fill] = arrangement.as_ref().map_or(0, |found| found.last as u32);
        Mix { counts, fill_bound: fill_bound.ok(), dominated: false, arrangement }
    });
    let mut mixes: Vec<_> = mixes.collect();
    table.mark_dominated(&mut mixes, fill);
    let exhaustive = searched.iter().all(|&finished| finished == Some(true));
    Ok(Exploration { problem, fill, scenes, mixes, exhaustive })
}

/// The best arrangement so far of one mix.
#[derive(Default)]
struct Best {
    /// Higher is better. Most offers lose, and reading this spares them a lock that the threads would fight over.
    rank: AtomicU64,
    arrangement: Mutex<Option<Arrangement>>,
}

impl Best {
    fn offer(&self, scene: usize, last: u64, diagrams: &dyn Fn() -> [Diagram; 3]) {
        // The earlier scene wins a tie, so the result does not depend on which thread comes first.
        let rank = last << 32 | u64::from(!(scene as u32));
        if rank > self.rank.load(Relaxed) {
            let mut arrangement = self.arrangement.lock().expect("no thread panics");
            if rank > self.rank.fetch_max(rank, Relaxed) {
                *arrangement = Some(Arrangement { scene, diagrams: diagrams(), last });
            }
        }
    }
}

/// The counts of the cores other than the fill that fit by area.
struct Table<'a> {
    others: &'a [usize],
    /// In rising order.
    rows: Vec<Counts>,
    /// The largest count of each core.
    most: Counts,
    /// For each of `others`, where each group of rows that agree in the cores before it starts, among the groups that
    /// also agree in it. The groups of the last level are the rows.
    starts: Vec<Vec<usize>>,
}

impl<'a> Table<'a> {
    fn new(bounds: &Bounds, others: &'a [usize]) -> Result<Self, Error> {
        let mut table = Self { others, rows: vec![Counts::default()], most: Counts::default(), starts: Vec::new() };
        for &core in others {
            let (mut rows, mut starts) = (Vec::new(), vec![0]);
            for mut counts in table.rows {
                while bounds.fits_by_area(&counts) {
                    if rows.len() == MOST_MIXES {
                        return Err(Error::TooManyMixes);
                    }
                    rows.push(counts);
                    table.most[core] = table.most[core].max(counts[core]);
                    counts[core] += 1;
                }
                starts.push(rows.len());
            }
            table.rows = rows;
            table.starts.push(starts);
        }
        Ok(table)
    }

    fn row(&self, counts: &Counts) -> Option<usize> {
        self.others.iter().zip(&self.starts).try_fold(0, |group, (&core, starts)| {
            Some(starts[group] + counts[core] as usize).filter(|&inner| inner < starts[group + 1])
        })
    }

    fn mark_dominated(&self, mixes: &mut [Mix], fill: usize) {
        // The most fill of any placed mix with at least this row's counts.
        let mut most_fill: Vec<Option<u32>> = vec![None; mixes.len()];
        for (row, mix) in mixes.iter_mut().enumerate().rev() {
            let one_more = self.others.iter().filter_map(|&core| {
                let mut counts = mix.counts;
                counts[core] += 1;
                most_fill[self.row(&counts)?]
            });
            let (larger, own) = (one_more.max(), mix.arrangement.as_ref().map(|_| mix.counts[fill]));
            (mix.dominated, most_fill[row]) = (larger >= own, larger.max(own));
        }
    }
}
