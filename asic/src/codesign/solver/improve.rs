//! Improves a schedule by large neighbourhood search: it takes a few tasks out, and has the beam put them back.

use itertools::Itertools;
use marquetry_base::{Budget, Rng};

use super::beam::BeamSearch;
use super::crown::{Crown, Placed, cost_of};
use super::modes::{CAPACITY, Mode};

/// The tasks that one step takes out, and the most cores that they are from.
const TASKS: std::ops::Range<usize> = 6..20;
const MOST_CORES: usize = 5;
/// The width of the beam.
const WIDTH: usize = 24;
/// A step must gain this share of the cost of its tasks, which rounding cannot.
const GAIN: f64 = 1e-11;

/// Lowers the cost of `places` until the budget is spent, or the cost is down to `enough`.
pub fn improve(
    crown: &mut Crown,
    tasks: &[Vec<Mode>],
    places: &mut [Placed],
    enough: f64,
    rng: &mut Rng,
    budget: &mut Budget<'_>,
) {
    while budget.spend(20 * places.len()) && cost_of(places) > enough {
        let cores = (0..2 + rng.below(MOST_CORES - 1)).map(|_| match rng.chance(0.5) {
            true => rng.below(crown.size()),
            false => crown.cores_of(&places[rng.below(places.len())]).start,
        });
        let cores = cores.collect_vec();
        let mut taken = places
            .iter()
            .positions(|placed| cores.iter().any(|core| crown.cores_of(placed).contains(core)))
            .collect_vec();
        rng.shuffle(&mut taken);
        taken.truncate(TASKS.start + rng.below(TASKS.len()));

        let mut left = vec![CAPACITY; crown.size()];
        for (_, placed) in places.iter().enumerate().filter(|(task, _)| !taken.contains(task)) {
            left[crown.cores_of(placed)].iter_mut().for_each(|left| *left -= placed.mode.time);
        }
        let ceiling = taken.iter().map(|&task| places[task].mode.cost).sum::<f64>() * (1.0 - GAIN);
        let modes = taken.iter().map(|&task| &tasks[task][..]).collect_vec();
        let search = BeamSearch { ceiling, width: WIDTH, learns: false };
        let better = search.run(crown, &modes, &left, budget).and_then(|found| found.places);
        for (&task, placed) in taken.iter().zip(better.into_iter().flatten()) {
            places[task] = placed;
        }
    }
}
