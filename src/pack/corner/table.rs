//! The corner heuristic for every mix.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use super::{Arrangement, Budget, Diagram, Scene, Sweep, draw};
use crate::Progress;
use crate::pack::frame::Frame;
use crate::pack::table::Table;
use crate::pack::{Options, Order};

/// The work allowed on one scene at normal effort: a few seconds.
const BUDGET: Budget = Budget { states: 3_000_000, cells: 3_000_000_000 };

/// Gives what the paper's Algorithm 1 gives, but searches each scene once for all mixes.
///
/// Says whether every scene was searched to its end. `None` if all were over the budget.
pub fn explore(frame: &Frame<'_>, table: &mut Table<'_>, options: &Options, progress: &dyn Progress) -> Option<bool> {
    let scenes = match options.order {
        Order::Best => Scene::all(frame, &table.others, &[table.fill]),
        _ => Scene::all_as_published(frame, &table.others, table.fill),
    };
    let best: Vec<Best> = table.rows.iter().map(|_| Best::default()).collect();
    let search = |(index, scene): (usize, &Scene)| {
        let least = scene.counts(&table.least);
        let most = scene.counts(&table.most);
        Some(Sweep::new(scene, least, most, BUDGET.at(options.effort))?.run(progress, |by_corner, last, diagrams| {
            let counts = scene.by_core(by_corner);
            let serves = |_: &usize| scene.serves(frame.problem, options, &table.others, &counts);
            if let Some(row) = table.row(&counts).filter(serves) {
                best[row].offer(index, last, diagrams);
            }
        }))
    };
    progress.start("searching", scenes.len() as u64);
    let searched = scenes.par_iter().with_max_len(1).enumerate().map(|scene| {
        let finished = if progress.is_cancelled() { Some(false) } else { search(scene) };
        progress.advance(1);
        finished
    });
    let searched: Vec<Option<bool>> = searched.collect();

    let found = best.into_par_iter().zip(&table.rows).with_max_len(64).filter_map(|(best, row)| {
        let Arrangement { scene, diagrams, last } = best.arrangement.into_inner().expect("no thread panics")?;
        let last = last.min(row.cap().into());
        table.improvement(&draw(frame, &scenes[scene], &diagrams, last))
    });
    let found: Vec<_> = found.collect();
    table.accept(found);
    searched.iter().any(Option::is_some).then(|| searched.iter().all(|&finished| finished == Some(true)))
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
