//! The part of the legality check that finds gaps too narrow to be of use.

use std::ops::ControlFlow;

use marquetry_base::geometry::{Outline, Rect};

use super::contact::each_meeting;
use super::plan::{Instance, Plan};
use super::violation::{MOST_COLLISIONS, Rule, Violation, describe};

#[derive(Clone, Copy)]
enum Side {
    Instance(usize),
    KeepOut,
    Edge,
}

/// Each gap between an instance and something that faces it, if it is neither closed nor a channel.
pub fn slivers(plan: &Plan) -> Vec<Violation> {
    let mut solids = Vec::new();
    for (index, instance) in plan.instances.iter().enumerate() {
        let halo = plan.halo(instance.core);
        solids.extend(plan.occupied(instance).map(|part| (part.grown(halo), Side::Instance(index))));
    }
    solids.extend(plan.keep_outs.iter().map(|&area| (area, Side::KeepOut)));
    solids.extend(plan.area().outside(plan.die.bounds().grown(1)).into_iter().map(|wall| (wall, Side::Edge)));

    let least = plan.rules.min_channel;
    let units = plan.library.units();
    let reaches: Vec<_> = solids.iter().map(|(rect, _)| rect.grown(least / 2 + 1)).collect();
    let mut found = Vec::new();
    let _ = each_meeting(&reaches, |a, b| {
        let (one, Side::Instance(first)) = solids[a] else { return ControlFlow::Continue(()) };
        let (other, side) = solids[b];
        let instances = if let Side::Instance(second) = side { vec![first, second] } else { vec![first] };
        // A wall has no halo, so an instance may stand as far from it as from a neighbour that it abuts.
        let closed = if instances.len() == 1 { plan.halo(plan.instances[first].core) } else { 0 };
        let is_given = instances.iter().all(|&at| plan.instances[at].fixed) || instances.get(1) == Some(&first);
        if let Some((gap, width)) = gap(plan, one, other, closed).filter(|&(_, width)| width < least && !is_given)
            && !instances.iter().any(|&at| is_notch(plan, &plan.instances[at], gap))
            && !is_filled(gap, &solids)
        {
            let beside = match side {
                Side::Instance(second) => describe(plan, &plan.instances[second]),
                Side::KeepOut => format!("the keep-out {}", units.describe_rect(other)),
                Side::Edge => format!("the edge of the {}", plan.area_name()),
            };
            let instance = describe(plan, &plan.instances[first]);
            let width = units.microns(width);
            let least = units.microns(least);
            let message =
                format!("{instance} leaves a gap of {width} um, less than a channel ({least} um), to {beside}");
            found.push(Violation::new(Rule::Channel, instances, gap, message));
        }
        if found.len() < MOST_COLLISIONS { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    found
}

/// The space between two rectangles that face each other, and its width. It is none if it exceeds `closed` by less
/// than a step of the grid.
fn gap(plan: &Plan, a: Rect, b: Rect, closed: i64) -> Option<(Rect, i64)> {
    let left = a.left.max(b.left);
    let right = a.right.min(b.right);
    let bottom = a.bottom.max(b.bottom);
    let top = a.top.min(b.top);
    if bottom < top && left - right >= closed + plan.step().width {
        Some((Rect::new(right, bottom, left, top), left - right))
    } else if left < right && bottom - top >= closed + plan.step().height {
        Some((Rect::new(left, top, right, bottom), bottom - top))
    } else {
        None
    }
}

/// The notch of a rectilinear core is its own shape, however shallow.
fn is_notch(plan: &Plan, instance: &Instance, gap: Rect) -> bool {
    instance.rect.grown(plan.halo(instance.core)).overlaps(gap)
}

fn is_filled(gap: Rect, solids: &[(Rect, Side)]) -> bool {
    let parts: Vec<_> = solids.iter().filter_map(|(rect, _)| rect.intersection(gap)).collect();
    Outline::union(&parts).is_ok_and(|filled| filled.covers(gap))
}
