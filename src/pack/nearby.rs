//! What to ask for when a demand is not met.

use super::{Demand, Options, Outcome, Problem, solve};
use crate::{Effort, Progress};

/// Counts that [`solve()`] does place, and that give up as little area of `demand` as could be found.
///
/// It tries fewer of each core alone, and fewer of all in proportion. `None` if not even one instance fits.
pub fn nearby(problem: &Problem, demand: &Demand, options: &Options, progress: &dyn Progress) -> Option<Vec<u32>> {
    let (wanted, cores) = (&demand.counts, problem.library().cores());
    if wanted.len() != cores.len() {
        return None;
    }
    // Whatever is placed at the least effort is placed at any.
    let options = Options { effort: Effort::Quick, ..*options };
    let fits = |counts: &[u32]| {
        let demand = Demand { counts: counts.to_vec(), ..*demand };
        matches!(solve(problem, &demand, &options, progress), Ok(Outcome::Placed(_)))
    };
    let with = |counts: &[u32], core: usize, count: u32| [&counts[..core], &[count], &counts[core + 1..]].concat();
    let raise = |counts: Vec<u32>, core: usize| {
        let most = largest(counts[core], wanted[core], |count| fits(&with(&counts, core, count)));
        with(&counts, core, most)
    };

    // A core that does not fit the die at all would hold every proportion at zero.
    let possible = |core: usize| if problem.fits(problem.poses(core)[0]) { u64::from(wanted[core]) } else { 0 };
    let whole = wanted.iter().copied().max()?.max(1);
    let share = |part: u32| -> Vec<u32> {
        (0..cores.len()).map(|core| (possible(core) * u64::from(part) / u64::from(whole)) as u32).collect()
    };
    let proportional = (0..cores.len()).fold(share(largest(0, whole, |part| fits(&share(part)))), raise);
    let one_fewer = (0..cores.len()).filter_map(|core| {
        let without = with(wanted, core, 0);
        (wanted[core] > 0 && fits(&without)).then(|| raise(without, core))
    });
    let area = |counts: &Vec<u32>| cores.iter().zip(counts).map(|(core, &n)| core.area() * i128::from(n)).sum::<i128>();
    one_fewer.chain([proportional]).max_by_key(area).filter(|counts| area(counts) > 0)
}

/// By bisection, the largest number up to `high` that `holds`, given that `low` does.
fn largest(mut low: u32, mut high: u32, holds: impl Fn(u32) -> bool) -> u32 {
    while low < high {
        let middle = low + (high - low).div_ceil(2);
        if holds(middle) { low = middle } else { high = middle - 1 }
    }
    low
}
