//! The temperatures of a search. They follow from how hard the cores are to move, so they suit any units and weights.

use super::objective::Terms;
use super::problem::Problem;

pub struct Heat {
    /// About what a unit of bandwidth costs for each hop.
    pub hop: f64,
    /// The stiffest cores move at the first. The shape of a mapping is set at the second, and its loosest core at the
    /// third.
    pub hot: f64,
    pub cool: f64,
    pub cold: f64,
}

impl Heat {
    pub fn of(problem: &Problem<'_>, prices: Terms, cap: f64) -> Self {
        // Where only area has a price, a cap still needs a fine that is felt beside it.
        let share = if cap.is_finite() { 0.1 * prices.area * problem.least.area } else { 0.0 };
        let by_area = Terms { traffic: share, ..Terms::default() }.prices(problem.network).traffic;
        let hop = (prices.traffic + 0.05 * prices.link + by_area).max(1e-300);
        let stiffness = |core: usize| {
            let pull = problem.graph.of(core).iter().map(|partner| partner.1 * partner.1).sum::<f64>().sqrt();
            hop * pull + 0.5 * prices.area * problem.network.area(core)
        };
        let all: Vec<_> = (0..problem.cores()).map(stiffness).filter(|&own| own > 0.0).collect();
        let most = all.iter().copied().reduce(f64::max).unwrap_or(1.0);
        let least = all.iter().copied().fold(most, f64::min);
        let mean = all.iter().sum::<f64>().max(most) / all.len().max(1) as f64;
        let hot = 0.7 * most.sqrt() * mean.sqrt();
        let cool = 0.15 * mean;
        Self { hop, hot, cool, cold: (0.1 * least).max(1e-4 * most).min(0.5 * cool) }
    }
}
