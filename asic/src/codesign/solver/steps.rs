//! The tasks of a beam search in their order, with what the later ones cost at each set of prices.

use itertools::Itertools;
use marquetry_base::Budget;

use super::crown::{Crown, PerSet, SETS};
use super::modes::Mode;
use super::prices::{CoreRange, Priced, Relaxation};

/// New prices are kept if they raise a bound by this share of its way to the ceiling, or else by this share of itself.
const GAIN_OF_GAP: f64 = 0.05;
const GAIN_OF_BOUND: f64 = 5e-4;

/// One task of a search.
pub struct Step {
    pub task: usize,
    /// Those that could be part of a schedule below the ceiling.
    pub modes: Vec<Mode>,
    /// The priced cost of the tasks after it.
    pub later: PerSet,
    /// For each type, the shortest time of this task and the later ones. A core with less time left is full.
    shortest: Vec<f64>,
}

impl Step {
    fn least(&self, prices: &[f64]) -> f64 {
        self.modes.iter().map(|mode| mode.priced(prices)).fold(f64::INFINITY, f64::min)
    }

    /// For each type, the time that this task and the later ones can use of what its cores have `left`.
    pub fn usable<'a>(&'a self, crown: &'a Crown, left: &'a [f64]) -> impl Iterator<Item = f64> {
        let of_type = crown.cores.iter().zip(&self.shortest);
        of_type.map(|(cores, &shortest)| left[cores.clone()].iter().filter(|&&left| left >= shortest).sum())
    }
}

/// The steps for `tasks` in the time that the cores have `left`. The tasks that cost the most and take the longest come
/// first. `None` if no schedule is below the `ceiling`.
pub fn steps(
    crown: &Crown,
    tasks: &[&[Mode]],
    left: &[f64],
    ceiling: f64,
    budget: &mut Budget<'_>,
) -> Option<Vec<Step>> {
    let fits = |mode: &Mode| crown.time_of_groups(mode, left).any(|left| mode.time <= left);
    let mut steps = Vec::new();
    for (task, modes) in tasks.iter().enumerate() {
        budget.spend(10 * modes.len());
        let modes = modes.iter().copied().filter(fits).collect_vec();
        let cheapest = *modes.iter().min_by(|a, b| crown.priced(a).total_cmp(&crown.priced(b)))?;
        steps.push((cheapest, Step { task, modes, later: [0.0; SETS], shortest: Vec::new() }));
    }
    let earned =
        crown.cores.iter().enumerate().map(|(core, cores)| crown.price(core) * left[cores.clone()].iter().sum::<f64>());
    let slack = ceiling + earned.sum::<f64>() - steps.iter().map(|(cheapest, _)| crown.priced(cheapest)).sum::<f64>();
    let size = |cheapest: &Mode| crown.priced(cheapest) * cheapest.time;
    steps.sort_by(|a, b| size(&b.0).total_cmp(&size(&a.0)));
    let mut later = [0.0; SETS];
    let mut shortest = vec![f64::INFINITY; crown.cores.len()];
    for (cheapest, step) in steps.iter_mut().rev() {
        step.modes.retain(|mode| crown.priced(mode) - crown.priced(cheapest) < slack);
        step.later = later;
        for (set, later) in later.iter_mut().enumerate() {
            let priced = step.modes.iter().map(|mode| mode.cost + crown.prices[mode.core][set] * mode.usage());
            *later += priced.min_by(f64::total_cmp)?;
        }
        step.modes.iter().for_each(|mode| shortest[mode.core] = shortest[mode.core].min(mode.time));
        step.shortest.clone_from(&shortest);
        budget.spend(2 * SETS * step.modes.len() + 100);
    }
    Some(steps.into_iter().map(|(_, step)| step).collect())
}

/// Finds the best prices for a state that has this `cost` and time `left` before these `steps`. If they raise its
/// bound, they replace the crown's oldest set. Returns whether they do.
pub fn learn(
    crown: &mut Crown,
    steps: &mut [Step],
    cost: f64,
    left: &[f64],
    ceiling: f64,
    budget: &mut Budget<'_>,
) -> bool {
    let usable = steps[0].usable(crown, left).collect_vec();
    let bound_at = |set: usize| {
        let prices = crown.set(set);
        let earned: f64 = prices.iter().zip(&usable).map(|(price, usable)| price * usable).sum();
        cost + steps[0].later[set] + steps[0].least(&prices) - earned
    };
    let bounds = (0..SETS).map(bound_at).collect_vec();
    let best = bounds.iter().position_max_by(|a, b| a.total_cmp(b)).unwrap_or(0);
    let known = bounds[best];
    if known >= ceiling {
        return false;
    }
    let cores =
        usable.iter().map(|&time| CoreRange { least: time, most: time, widest: u32::MAX, base: 0.0, area: 0.0 });
    let applications = vec![steps.iter().map(|step| &step.modes[..]).collect()];
    let priced = Relaxation { applications, cores: cores.collect() }.solve(
        &Priced::at(vec![crown.set(best)]),
        f64::INFINITY,
        budget,
    );
    if cost + priced.bound <= known + (GAIN_OF_GAP * (ceiling - known)).min(GAIN_OF_BOUND * known) {
        return false;
    }
    let prices = &priced.prices.of_time[0];
    let set = crown.replace_oldest(prices);
    let mut later = 0.0;
    for step in steps.iter_mut().rev() {
        step.later[set] = later;
        later += step.least(prices);
    }
    true
}
