//! The temperatures of the annealing. They are derived from what it costs to move each core, so they suit any units and
//! weights.

use super::problem::Problem;
use crate::noc::model::Terms;

pub struct Temperatures {
    /// The approximate cost of one hop of a unit of bandwidth.
    pub hop: f64,
    /// At `hot`, even the cores that cost most to move do move. At `cool` the overall shape of a mapping is fixed, and
    /// at `cold` so is the core that costs least to move.
    pub hot: f64,
    pub cool: f64,
    pub cold: f64,
}

impl Temperatures {
    pub fn of(problem: &Problem<'_>, prices: Terms, cap: f64) -> Self {
        // Even if only the area has a price, exceeding a cap needs a penalty of comparable size.
        let share = if cap.is_finite() { 0.1 * prices.area * problem.least.area } else { 0.0 };
        let by_area = Terms { traffic: share, ..Terms::default() }.prices(problem.network).traffic;
        let hop = (prices.traffic + 0.05 * prices.link + by_area).max(1e-300);
        let move_cost = |core| {
            let bandwidth =
                problem.graph.of(core).iter().map(|partner| partner.bandwidth * partner.bandwidth).sum::<f64>().sqrt();
            hop * bandwidth + 0.5 * prices.area * problem.network.area(core)
        };
        let all: Vec<_> = (0..problem.cores()).map(move_cost).filter(|&cost| cost > 0.0).collect();
        let most = all.iter().copied().reduce(f64::max).unwrap_or(1.0);
        let least = all.iter().copied().fold(most, f64::min);
        let mean = all.iter().sum::<f64>().max(most) / all.len().max(1) as f64;
        let hot = 0.7 * most.sqrt() * mean.sqrt();
        let cool = 0.15 * mean;
        Self { hop, hot, cool, cold: (0.1 * least).max(1e-4 * most).min(0.5 * cool) }
    }
}
