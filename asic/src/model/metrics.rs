//! The metrics of a plan: utilization, contiguity and nonproximity.

use std::ops::ControlFlow;

use marquetry_base::Rect;

use super::contact::{ConnectedGroups, each_contact, padded};
use super::plan::{Instance, Plan};

/// How full a plan is, and how close together it keeps equal cores.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Metrics {
    /// The share of the die that instances occupy, without their halos.
    pub utilization: f64,
    /// Whether the instances of each core form one piece.
    pub contiguous: bool,
    /// The greatest distance from an instance to the nearest other of its core, averaged over the cores with two or
    /// more instances.
    ///
    /// The distance is 0 between instances that touch, and otherwise the Manhattan distance between their centres, in
    /// widths and heights of the core (Litzinger, Keller and Kessler, section IV-D). Halos count as part of the core.
    pub nonproximity: f64,
}

impl Metrics {
    /// Measures a plan.
    pub fn of(plan: &Plan) -> Self {
        let step = plan.step();
        let counts = plan.packed_counts();
        let padded_boxes: Vec<_> =
            plan.instances.iter().map(|instance| padded(plan, instance, instance.rect, step)).collect();
        let mut groups = ConnectedGroups::new(padded_boxes.len());
        let mut alone = vec![true; padded_boxes.len()];
        let _ = each_contact(plan, |a, b| {
            if groups.join(plan, a, b) {
                alone[a] = false;
                alone[b] = false;
            }
            ControlFlow::Continue(())
        });

        let mut farthest = vec![0.0_f64; counts.len()];
        for (index, instance) in plan.instances.iter().enumerate() {
            if alone[index] && !instance.fixed && counts[instance.core] > 1 {
                let is_alike = |other: &Instance| other.core == instance.core && !other.fixed;
                let alike = (0..padded_boxes.len()).filter(|&at| at != index && is_alike(&plan.instances[at]));
                let closest =
                    alike.map(|at| distance(padded_boxes[index], padded_boxes[at])).fold(f64::INFINITY, f64::min);
                farthest[instance.core] = farthest[instance.core].max(closest);
            }
        }
        let repeated = counts.iter().filter(|&&count| count > 1).count().max(1);
        Self {
            contiguous: groups.by_core(plan).iter().all(|firsts| firsts.len() <= 1),
            nonproximity: farthest.into_iter().fold(0.0, |sum, each| sum + each) / repeated as f64,
            ..Self::of_contiguous(plan)
        }
    }

    /// Measures a plan that is known to be contiguous, which is far quicker.
    pub(crate) fn of_contiguous(plan: &Plan) -> Self {
        let areas = plan.library.cores().iter().zip(plan.counts()).map(|(core, count)| core.area() * count as i128);
        Self { utilization: areas.sum::<i128>() as f64 / plan.die.area() as f64, contiguous: true, nonproximity: 0.0 }
    }
}

fn distance(from: Rect, to: Rect) -> f64 {
    let across = (from.left + from.right - to.left - to.right).abs() as f64 / from.size().width as f64;
    let up = (from.bottom + from.top - to.bottom - to.top).abs() as f64 / from.size().height as f64;
    (across + up) / 2.0
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use marquetry_base::{Orient, Point, Size, Units};

    use super::*;
    use crate::model::library::{Core, Library};
    use crate::model::plan::Rules;

    fn measure(instances: &[(usize, i64, i64)]) -> Metrics {
        let cores =
            vec![Core::new("a", Size::new(4, 2)), Core::new("b", Size::new(1, 1)), Core::new("c", Size::new(1, 1))];
        let library = Arc::new(Library::new(Units::NANOMETRES, 1, cores).unwrap());
        let mut plan = Plan::new(library.clone(), Rect::new(0, 0, 20, 10).into(), Rules::default());
        plan.instances.extend(instances.iter().map(|&(core, x, y)| {
            let rect = Rect::at(Point::new(x, y), library.cores()[core].size);
            Instance::new("", core, rect, Orient::N)
        }));
        Metrics::of(&plan)
    }

    #[test]
    fn nonproximity_is_the_loneliest_distance_averaged_over_repeated_cores() {
        // The third `a` is 2 widths and 3 heights from the second. The two `b` abut, and `c` is single.
        let metrics = measure(&[(0, 0, 0), (0, 4, 0), (0, 12, 6), (1, 0, 8), (1, 1, 8), (2, 19, 0)]);
        assert_eq!(metrics, Metrics { utilization: 27.0 / 200.0, contiguous: false, nonproximity: 2.5 });
    }

    #[test]
    fn two_pairs_are_close_but_not_contiguous() {
        let pair = [(1, 0, 0), (1, 0, 1)];
        let other = [(1, 1, 2), (1, 1, 3)];
        assert!(measure(&pair).contiguous);
        let both = measure(&[pair, other].concat());
        assert_eq!((both.contiguous, both.nonproximity), (false, 0.0));
    }
}
