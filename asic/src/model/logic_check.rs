//! Checks the region that a plan keeps for standard cells. It shares no code with the packer.

use std::ops::ControlFlow;

use disjoint::DisjointSet;
use marquetry_base::{Outline, Rect};

use super::contact::each_touching_pair;
use super::plan::{LogicRule, Plan};
use super::violation::{Rule, Violation, describe};

/// The first fault of the plan's region, if it has or needs one.
pub fn logic_violation(plan: &Plan) -> Option<Violation> {
    let units = plan.library.units();
    let fault = |instances, place, what: String| {
        Some(Violation::new(Rule::Logic, instances, place, format!("the region for logic {what}")))
    };
    let region = Outline::union(&plan.logic).ok();
    for &piece in &plan.logic {
        let is_in_the_way = |at: &usize| plan.with_halo(&plan.instances[*at]).any(|part| part.overlaps(piece));
        if !plan.die.covers(piece.grown(plan.rules.margin)) || plan.keep_outs.iter().any(|area| area.overlaps(piece)) {
            return fault(Vec::new(), piece, format!("is not free at {}", units.describe_rect(piece)));
        } else if let Some(at) = (0..plan.instances.len()).find(is_in_the_way) {
            return fault(vec![at], piece, format!("overlaps {}, or its halo", describe(plan, &plan.instances[at])));
        }
    }
    let LogicRule { area, width } = plan.rules.logic?;
    let place = region.as_ref().map_or(plan.die.bounds(), Outline::bounds);
    match region.filter(|region| region.area() >= area) {
        None => fault(Vec::new(), place, "has less area than is asked for".into()),
        Some(region) if !is_swept_by_square(&region, width) => {
            fault(Vec::new(), place, format!("is not one piece that is {} um wide everywhere", units.microns(width)))
        }
        Some(_) => None,
    }
}

/// Whether a square of this `side` can slide over all of the `region` without leaving it.
fn is_swept_by_square(region: &Outline, side: i64) -> bool {
    // Each unit cell stands for the square that has it in its lower left corner.
    let frame = region.bounds().grown(1);
    let reaching = |wall: Rect| Rect { left: wall.left - side + 1, bottom: wall.bottom - side + 1, ..wall };
    let blocked =
        Vec::from_iter(region.outside(frame).into_iter().filter_map(|wall| reaching(wall).intersection(frame)));
    let places = Outline::union(&blocked).map_or(Vec::new(), |blocked| blocked.outside(frame));
    let mut groups = DisjointSet::with_len(places.len());
    let _ = each_touching_pair(&places, |a, b| {
        groups.join(a, b);
        ControlFlow::Continue(())
    });
    let swept = places.iter().map(|place| Rect { right: place.right + side - 1, top: place.top + side - 1, ..*place });
    groups.sets().len() == 1 && Outline::area_of(&Vec::from_iter(swept)) == region.area()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_neck_a_sliver_or_a_second_piece_is_not_usable() {
        let is_usable = |rects: &[Rect]| is_swept_by_square(&Outline::union(rects).unwrap(), 3);
        let left = Rect::new(0, 0, 4, 9);
        assert!(is_usable(&[left, Rect::new(4, 0, 9, 3)]));
        assert!(!is_usable(&[left, Rect::new(4, 0, 9, 2)]));
        assert!(!is_usable(&[left, Rect::new(4, 7, 9, 12)]));
        assert!(!is_usable(&[left, Rect::new(5, 0, 9, 9)]));
    }
}
