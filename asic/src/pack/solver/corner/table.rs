//! The corner heuristic for every mix of a [`Table`].

use std::sync::Mutex;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use marquetry_base::Progress;
use rayon::prelude::*;

use super::Arrangement;
use super::assignment::CornerAssignment;
use super::diagram::Diagram;
use super::draw::draw;
use super::sweep::{Sweep, SweepLimits};
use crate::pack::model::{Options, Order};
use crate::pack::solver::packing_area::PackingArea;
use crate::pack::solver::table::Table;

/// The work allowed on one corner assignment at normal effort: a few seconds.
const LIMITS: SweepLimits = SweepLimits { states: 3_000_000, cells: 3_000_000_000 };

/// Fills `table` as the paper's Algorithm 1 does, but searches each corner assignment once for all mixes.
///
/// Returns whether every assignment was searched to its end, or `None` if all were over the limits.
pub fn explore(
    packing_area: &PackingArea<'_>,
    table: &mut Table<'_>,
    options: &Options,
    progress: &dyn Progress,
) -> Option<bool> {
    let assignments = match options.order {
        Order::Best => CornerAssignment::all(packing_area, &table.others, &[table.fill]),
        _ => CornerAssignment::all_paper_orders(packing_area, &table.others, table.fill),
    };
    let best: Vec<_> = table.rows.iter().map(|_| BestArrangement::default()).collect();
    let search = |(index, assignment): (usize, &CornerAssignment)| {
        let least = assignment.counts(&table.least);
        let most = assignment.counts(&table.most);
        Some(Sweep::new(assignment, least, most, LIMITS.at(options.effort))?.run(
            progress,
            |by_corner, last, diagrams| {
                let counts = assignment.by_core(by_corner);
                let serves = |_: &usize| assignment.serves(packing_area.problem, options, &table.others, &counts);
                if let Some(row) = table.row(&counts).filter(serves) {
                    best[row].offer(index, last, diagrams);
                }
            },
        ))
    };
    progress.start("searching", assignments.len() as u64);
    let searched = assignments.par_iter().with_max_len(1).enumerate().map(|assignment| {
        let finished = if progress.is_cancelled() { Some(false) } else { search(assignment) };
        progress.advance(1);
        finished
    });
    let searched: Vec<_> = searched.collect();

    let found = best.into_par_iter().zip(&table.rows).with_max_len(64).filter_map(|(best, row)| {
        let Arrangement { assignment, diagrams, last } = best.arrangement.into_inner().expect("no thread panics")?;
        let last = last.min(row.cap().into());
        table.improvement(&draw(packing_area, &assignments[assignment], &diagrams, last))
    });
    let found: Vec<_> = found.collect();
    table.accept(found);
    searched.iter().any(Option::is_some).then(|| searched.iter().all(|&finished| finished == Some(true)))
}

/// The best arrangement so far of one mix.
#[derive(Default)]
struct BestArrangement {
    /// Higher is better. Most offers lose, and reading this spares them a lock that the threads would fight over.
    rank: AtomicU64,
    arrangement: Mutex<Option<Arrangement>>,
}

impl BestArrangement {
    fn offer(&self, assignment: usize, last: u64, diagrams: &dyn Fn() -> [Diagram; 3]) {
        // The earlier assignment wins a tie, so the result does not depend on which thread comes first.
        let rank = last << 32 | u64::from(!(assignment as u32));
        if rank > self.rank.load(Relaxed) {
            let mut arrangement = self.arrangement.lock().expect("no thread panics");
            if rank > self.rank.fetch_max(rank, Relaxed) {
                *arrangement = Some(Arrangement { assignment, diagrams: diagrams(), last });
            }
        }
    }
}
