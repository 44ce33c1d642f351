//! The yield of a die under clustered defects: the negative binomial model of Stapper, with spare cores.
//!
//! A die is good if every defect lies in a core that has spares, and no more instances of a core are hit than it has
//! spares. The sum goes over the number of defects, so all its terms are positive.

/// The sum ends once what is left of it is below this, or at so many defects.
const NEGLIGIBLE: f64 = 1e-12;
const MOST_DEFECTS: usize = 2_000;

/// How defects fall on a wafer.
#[derive(Clone, Copy)]
pub struct Defects {
    pub per_mm2: f64,
    /// The α of the model. The larger it is, the more evenly defects fall.
    pub clustering: f64,
}

/// The instances of one core on a die, of which some are spare.
#[derive(Clone, Copy)]
pub struct SparedCore {
    pub instances: u32,
    pub spares: u32,
    /// The area of one instance.
    pub area_mm2: f64,
}

impl Defects {
    /// The share of the dies that are good.
    pub fn good_share(self, area_mm2: f64, spared: &[SparedCore]) -> f64 {
        let alpha = self.clustering;
        let spared_area: f64 = spared.iter().map(SparedCore::total_area).sum();
        let flawless = |area: f64| (-alpha * (area * self.per_mm2 / alpha).ln_1p()).exp();
        // The chance of each number of defects in the spared cores, with none elsewhere.
        let mut chances = vec![flawless(area_mm2)];
        let ratio = spared_area * self.per_mm2 / (alpha + area_mm2 * self.per_mm2);
        let mut left = flawless((area_mm2 - spared_area).max(0.0)) - chances[0];
        while left > NEGLIGIBLE && chances.len() <= MOST_DEFECTS {
            let defects = chances.len() as f64;
            chances.push(chances[chances.len() - 1] * ratio * (alpha + defects - 1.0) / defects);
            left -= chances[chances.len() - 1];
        }
        let mut survival = vec![1.0; chances.len()];
        let mut area_so_far = 0.0;
        for core in spared {
            area_so_far += core.total_area();
            survival = joined(&survival, &core.survival(chances.len()), core.total_area() / area_so_far);
        }
        chances.iter().zip(survival).map(|(chance, survival)| chance * survival).sum()
    }
}

impl SparedCore {
    fn total_area(&self) -> f64 {
        self.area_mm2 * f64::from(self.instances)
    }

    /// For each number of defects below `end`, the chance that they hit no more instances than are spare.
    fn survival(&self, end: usize) -> Vec<f64> {
        let instances = f64::from(self.instances);
        let mut hit = vec![0.0; (self.spares as usize).min(end) + 1];
        hit[0] = 1.0;
        let next = |_| {
            let survival = hit.iter().sum();
            for count in (0..hit.len()).rev() {
                let one_more = count.checked_sub(1).map_or(0.0, |fewer| hit[fewer] * (instances - fewer as f64));
                hit[count] = (hit[count] * count as f64 + one_more) / instances;
            }
            survival
        };
        (0..end).map(next).collect()
    }
}

/// The survival of two groups of cores together, if each defect falls on the `second` with the chance `share`.
fn joined(first: &[f64], second: &[f64], share: f64) -> Vec<f64> {
    let mut binomial = vec![1.0];
    let next = |defects: usize| {
        let survival =
            binomial.iter().enumerate().map(|(own, chance)| chance * second[own] * first[defects - own]).sum();
        binomial.push(0.0);
        for own in (0..binomial.len()).rev() {
            binomial[own] = binomial[own] * (1.0 - share) + own.checked_sub(1).map_or(0.0, |own| binomial[own] * share);
        }
        survival
    };
    (0..first.len()).map(next).collect()
}

#[cfg(test)]
mod tests {
    use itertools::iproduct;

    use super::*;

    const DEFECTS: Defects = Defects { per_mm2: 0.004, clustering: 3.0 };

    #[test]
    fn with_no_spares_it_is_the_usual_formula() {
        assert!((DEFECTS.good_share(108.0, &[]) - (1.0_f64 + 0.432 / 3.0).powi(-3)).abs() < 1e-12);
    }

    #[test]
    fn with_spares_it_equals_inclusion_and_exclusion() {
        let big = SparedCore { instances: 34, spares: 2, area_mm2: 9.0 };
        let small = SparedCore { instances: 5, spares: 1, area_mm2: 20.0 };
        let choose = |n: u32, k: u32| (0..k).map(|at| f64::from(n - at) / f64::from(at + 1)).product::<f64>();
        // The terms of the chance that exactly `bad` instances are hit, each with the area that may have defects.
        let terms = |core: SparedCore| {
            let term = move |bad: u32, free: u32| {
                let sign = if (bad - free).is_multiple_of(2) { 1.0 } else { -1.0 };
                (sign * choose(core.instances, bad) * choose(bad, free), f64::from(free) * core.area_mm2)
            };
            Vec::from_iter((0..=core.spares).flat_map(|bad| (0..=bad).map(move |free| term(bad, free))))
        };
        let expected: f64 = iproduct!(terms(big), terms(small))
            .map(|((one, free), (other, more))| one * other * DEFECTS.good_share(500.0 - free - more, &[]))
            .sum();
        assert!((DEFECTS.good_share(500.0, &[big, small]) - expected).abs() < 1e-9);
        assert!(expected > 2.0 * DEFECTS.good_share(500.0, &[]));
    }
}
