//! The channel rule of the legality check: a gap beside a macro is either closed or at least `--min-channel` wide.

use std::ops::ControlFlow;

use itertools::Itertools;
use marquetry_base::{Outline, Rect, Sides};

use super::contact::each_touching_pair;
use super::plan::{Instance, Plan};
use super::violation::{Rule, Violation, break_at_limit, describe};

/// The kind of thing that bounds a gap.
#[derive(Clone, Copy)]
enum GapSide {
    Instance(usize),
    KeepOut,
    Edge,
}

/// A violation for each open gap, narrower than a channel, between an instance and something that faces it.
pub fn narrow_channels(plan: &Plan) -> Vec<Violation> {
    let mut obstacles = Vec::new();
    for (index, instance) in plan.instances.iter().enumerate() {
        obstacles.extend(plan.with_halo(instance).map(|part| (part, GapSide::Instance(index))));
    }
    obstacles.extend(plan.keep_outs.iter().map(|&area| (area, GapSide::KeepOut)));
    obstacles.extend(plan.area().outside(plan.die.bounds().grown(1)).into_iter().map(|border| (border, GapSide::Edge)));

    let least = plan.rules.min_channel;
    let units = plan.library.units();
    let reaches = obstacles.iter().map(|(rect, _)| rect.grown(least / 2 + 1)).collect_vec();
    let mut found = Vec::new();
    let _ = each_touching_pair(&reaches, |a, b| {
        let (one, GapSide::Instance(first)) = obstacles[a] else { return ControlFlow::Continue(()) };
        let (other, side) = obstacles[b];
        let instances = if let GapSide::Instance(second) = side { vec![first, second] } else { vec![first] };
        // An edge or a keep-out has no halo, so a gap of one halo to it still counts as closed.
        let closed = if instances.len() == 1 { plan.halo_sides(&plan.instances[first]) } else { Sides::NONE };
        let is_exempt = instances.iter().all(|&at| plan.instances[at].fixed) || instances.get(1) == Some(&first);
        if let Some((gap, width)) = gap(plan, one, other, closed).filter(|&(_, width)| width < least && !is_exempt)
            && !instances.iter().any(|&at| is_notch(plan, &plan.instances[at], gap))
            && !is_filled(gap, &obstacles)
        {
            let beside = match side {
                GapSide::Instance(second) => describe(plan, &plan.instances[second]),
                GapSide::KeepOut => format!("the keep-out {}", units.describe_rect(other)),
                GapSide::Edge => format!("the edge of the {}", plan.area_name()),
            };
            let instance = describe(plan, &plan.instances[first]);
            let width = units.microns(width);
            let least = units.microns(least);
            let message =
                format!("{instance} leaves a gap of {width} um, less than a channel ({least} um), to {beside}");
            found.push(Violation::new(Rule::Channel, instances, gap, message));
        }
        break_at_limit(found.len())
    });
    found
}

/// The space between two rectangles that face each other, and its width. `None` if the width exceeds what counts as
/// `closed` on that side of `a` by less than a step of the grid.
fn gap(plan: &Plan, a: Rect, b: Rect, closed: Sides) -> Option<(Rect, i64)> {
    let left = a.left.max(b.left);
    let right = a.right.min(b.right);
    let bottom = a.bottom.max(b.bottom);
    let top = a.top.min(b.top);
    let across = if a.left < b.left { closed.right } else { closed.left };
    let up = if a.bottom < b.bottom { closed.top } else { closed.bottom };
    if bottom < top && left - right >= across + plan.step().width {
        Some((Rect::new(right, bottom, left, top), left - right))
    } else if left < right && bottom - top >= up + plan.step().height {
        Some((Rect::new(left, top, right, bottom), bottom - top))
    } else {
        None
    }
}

/// Whether the `gap` is a notch of a rectilinear instance. A notch belongs to the core's shape, however shallow.
fn is_notch(plan: &Plan, instance: &Instance, gap: Rect) -> bool {
    plan.halo_sides(instance).around(instance.rect).overlaps(gap)
}

fn is_filled(gap: Rect, obstacles: &[(Rect, GapSide)]) -> bool {
    let parts = obstacles.iter().filter_map(|(rect, _)| rect.intersection(gap)).collect_vec();
    Outline::union(&parts).is_ok_and(|filled| filled.covers(gap))
}
