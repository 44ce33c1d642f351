//! Suggests smaller counts that do fit, for a demand that could not be placed.

use itertools::Itertools;
use marquetry_base::{Effort, Progress, Silent};

use super::layout::{Counts, with};
use super::problem::Problem;
use super::solve::solve;
use crate::pack::model::{Demand, Method, Options, Outcome};

/// Counts that [`solve()`] does place, and that give up as little area of `demand` as could be found.
///
/// `None` if not even one instance is placed.
pub fn nearby(problem: &Problem, demand: &Demand, options: &Options, progress: &dyn Progress) -> Option<Vec<u32>> {
    demand.validate(problem).ok()?;
    let wanted = &demand.counts;
    let quick = Options { effort: Effort::Quick, ..*options };
    let placed = |demand: &Demand, options: &Options| match solve(problem, demand, options, &Silent(progress)) {
        Ok(Outcome::Placed(packing)) => Some(packing.plan.packed_counts()),
        _ => None,
    };
    let counts = if options.method == Method::Best {
        // The fullest die that a quick search finds. A search for just those counts seldom misses it.
        let any = Demand { most: wanted.clone(), ..Demand::new(vec![0; wanted.len()]) };
        let mut counts = placed(&any, &quick)?[..wanted.len()].iter().map(|&count| count as u32).collect_vec();
        for halvings in (0..=7).rev() {
            // A search that fails takes its whole budget, so the quick one goes first.
            let demand = Demand::new(counts.clone());
            let fits = |options: &Options| placed(&demand, options).is_some();
            if fits(&quick) && (*options == quick || fits(options)) || progress.is_cancelled() {
                break;
            }
            remove_smallest(problem, &mut counts, halvings);
        }
        counts
    } else {
        // The paper's heuristics place at every effort whatever they place at the lowest.
        lowered(problem, wanted, |counts| placed(&Demand::new(counts.to_vec()), &quick).is_some())
    };
    Some(counts).filter(|counts| counts.iter().any(|&count| count > 0))
}

/// Removes instances, the smallest first, until the removed area is the total area halved `halvings` times.
fn remove_smallest(problem: &Problem, counts: &mut [u32], halvings: u32) {
    let mut left = (problem.area(counts) >> halvings).max(1);
    for core in (0..counts.len()).sorted_by_key(|&core| problem.cores()[core].area()) {
        let area = problem.cores()[core].area();
        let fewer = num_integer::div_ceil(left.max(0), area).min(counts[core].into());
        counts[core] -= fewer as u32;
        left -= fewer * area;
    }
}

/// The counts with the most area among those that fit, from lowering each core alone and from lowering all in
/// proportion.
fn lowered(problem: &Problem, wanted: &[u32], fits: impl Fn(&[u32]) -> bool) -> Vec<u32> {
    let cores = problem.cores();
    let raise = |counts: Counts, core: usize| {
        let most = largest(counts[core], wanted[core], |count| fits(&with(&counts, core, count)));
        with(&counts, core, most)
    };
    // A core that does not fit the die at all would hold every proportion at zero.
    let possible = |core| if problem.fits[core] { u64::from(wanted[core]) } else { 0 };
    let whole = wanted.iter().copied().fold(1, u32::max);
    let share = |part: u32| -> Counts {
        (0..cores.len()).map(|core| (possible(core) * u64::from(part) / u64::from(whole)) as u32).collect()
    };
    let proportional = (0..cores.len()).fold(share(largest(0, whole, |part| fits(&share(part)))), raise);
    let one_fewer = (0..cores.len()).filter_map(|core| {
        let without = with(wanted, core, 0);
        (wanted[core] > 0 && fits(&without)).then(|| raise(without, core))
    });
    one_fewer.chain([proportional]).max_by_key(|counts| problem.area(counts)).unwrap_or_default().to_vec()
}

/// By bisection, the largest number up to `high` that `holds`, given that `low` does.
fn largest(mut low: u32, mut high: u32, holds: impl Fn(u32) -> bool) -> u32 {
    while low < high {
        let middle = low + (high - low).div_ceil(2);
        if holds(middle) { low = middle } else { high = middle - 1 }
    }
    low
}
