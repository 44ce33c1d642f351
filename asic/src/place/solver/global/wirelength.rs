//! The gradient of the weighted-average wirelength: Hsu, Chang and Balabanov, "TSV-aware analytical placement for 3D IC
//! designs", section 3.
//!
//! The four sides of a net's box are the four lanes of one vector, so each pin takes one exponential.

use wide::f32x4;

use crate::place::solver::graph::{Graph, Xy, four_ways};
use crate::place::solver::nets::MOST_ENDS;

/// Adds the gradient at each point. The model nears the HPWL as `gamma`, a length, shrinks.
pub fn add_gradient(graph: &Graph, points: &[Xy], gamma: f32, gradient: &mut [Xy]) {
    let sharpness = f32x4::splat(1.0 / gamma);
    let mut terms = [Term::default(); MOST_ENDS];
    for net in &graph.nets {
        let ends = graph.ends_of(net);
        if let [from, to] = *ends {
            // For two pins the model is d tanh(d / 2γ). This has the same slopes at zero and far away, and is cheaper.
            let [a, b] = [from, to].map(|end| points[end as usize]);
            let distance = f32x4::from_array([a[0] - b[0], a[1] - b[1], 0.0, 0.0]) * sharpness;
            let [x, y, ..] = (distance.fast_max(-f32x4::ONE).fast_min(f32x4::ONE) * net.weight).to_array();
            add(&mut gradient[from as usize], [x, y]);
            add(&mut gradient[to as usize], [-x, -y]);
            continue;
        }
        let terms = &mut terms[..ends.len()];
        let mut extent = f32x4::splat(f32::MIN);
        for (term, &end) in terms.iter_mut().zip(ends) {
            term.exponent = four_ways(points[end as usize]);
            extent = extent.fast_max(term.exponent);
        }
        let mut sum = f32x4::ZERO;
        let mut moment = f32x4::ZERO;
        for term in terms.iter_mut() {
            term.exponent = (term.exponent - extent) * sharpness;
            term.power = exponential(term.exponent);
            sum += term.power;
            moment += term.power * term.exponent;
        }
        let inverse = f32x4::ONE / sum;
        let offset = f32x4::ONE - moment * inverse;
        let scale = inverse * net.weight;
        for (&end, Term { exponent, power }) in ends.iter().zip(&*terms) {
            let [right, top, left, bottom] = (*power * scale * (offset + *exponent)).to_array();
            add(&mut gradient[end as usize], [right - left, top - bottom]);
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Term {
    exponent: f32x4,
    power: f32x4,
}

#[inline]
fn add(sum: &mut Xy, [x, y]: Xy) {
    *sum = [sum[0] + x, sum[1] + y];
}

/// e to a power of at most zero, as (1 + x / 8)^8. It has no table and no denormal, and is the same on every machine.
#[inline]
fn exponential(exponent: f32x4) -> f32x4 {
    let base = (f32x4::ONE + exponent * 0.125).fast_max(f32x4::splat(0.05));
    let square = base * base;
    let fourth = square * square;
    fourth * fourth
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_exponential_is_near_the_true_one_and_never_zero() {
        let exponents = [0.0, -0.5, -2.0, -1e9];
        for (exponent, power) in exponents.into_iter().zip(exponential(f32x4::from_array(exponents)).to_array()) {
            assert!(power.is_normal() && (power - exponent.exp()).abs() < 0.04, "{exponent}: {power}");
        }
    }
}
