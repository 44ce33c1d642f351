//! A packing problem whose die is still to be chosen, and the area of cores that a die can hold.

use marquetry_base::{Aspect, Size};

use crate::model::{Library, Pricing, Rules, Turning};
use crate::pack::model::Error;
use crate::pack::solver::bounds::Bounds;
use crate::pack::solver::problem::Problem;
use crate::pack::solver::scope::Limit;

/// Cores and rules, with the range of the die's shape. The die is a rectangle from (0, 0).
pub struct FreeDie<'a> {
    pub library: Library,
    pub turning: &'a [Turning],
    pub rules: Rules,
    pub aspect: Aspect,
    /// The reticle that the die must fit, its limits, and the figure in which it is to be best.
    pub pricing: &'a Pricing,
}

impl FreeDie<'_> {
    /// The problem on a die that holds nothing.
    pub(super) fn empty_problem(&self) -> Result<Problem, Error> {
        Problem::new(self.library.clone(), Size::new(1, 1), self.turning, self.rules)
    }

    /// The area of a mix with its halos is at most what the largest die within the reticle and the limits holds.
    pub fn area_limit(&self) -> Result<Limit, Error> {
        let figure = Bounds::new(&self.empty_problem()?).area().figure;
        Ok(Limit { figure, most: self.capacity(self.pricing.largest_area(self.library.units())) })
    }

    /// An upper bound on the area of the cores, with their halos, on a die of this `area`.
    pub fn capacity(&self, area: i128) -> i128 {
        let halos = self.library.cores().iter().map(|core| core.halo.unwrap_or(self.rules.halo));
        let border = (2 * (self.rules.margin - halos.max().unwrap_or(0))) as f64;
        let [least, most] = self.aspect.ratios();
        let lost = |ratio: f64| border * ((area as f64).sqrt() * (ratio.sqrt() + ratio.sqrt().recip()) - border);
        // A side may leave the aspect range by a step of the grid.
        let slack = border.abs() * 2.0 * self.library.grid() as f64;
        let lost = lost(least).min(lost(most)).min(lost(1.0_f64.clamp(least, most))) - slack;
        area - lost.floor() as i128 - self.rules.logic.map_or(0, |rule| rule.area)
    }
}
