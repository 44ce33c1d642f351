//! The legality check of somebody's design: that of its plan, and warnings of what only a design can get wrong.

use std::ops::ControlFlow;

use super::check::{MOST_COLLISIONS, describe};
use super::contact::each_meeting;
use super::{Design, Instance, Marks, Rule, Violation, check};
use crate::geometry::Rect;

/// Every violation, the errors first.
pub fn check_design(design: &Design) -> Vec<Violation> {
    let mut violations = check(&design.plan);
    // A channel starts where the halo ends that a macro asks for.
    let widened = (design.plan.rules.min_channel > 0).then(|| design.with_stated_halos());
    if let Some(widened) = widened.filter(|widened| widened.library != design.plan.library) {
        violations.retain(|violation| violation.rule != Rule::Channel);
        violations.extend(check(&widened).into_iter().filter(|violation| violation.rule == Rule::Channel));
    }
    // Pads belong outside the rows, and a person may have fixed a macro there on purpose.
    violations.retain(|violation| {
        let is_pad = violation.instances.iter().all(|&at| design.marks[at].is_pad);
        !(is_pad && matches!(violation.rule, Rule::CoreArea | Rule::KeepOut | Rule::Channel | Rule::Halo))
    });
    for violation in violations.iter_mut().filter(|violation| violation.rule == Rule::CoreArea) {
        violation.is_warning = design.marks[violation.instances[0]].is_locked;
    }
    let off_track =
        design.plan.instances.iter().enumerate().filter_map(|(at, instance)| off_track(design, at, instance));
    let warnings: Vec<_> = stated_halos(design, &violations).into_iter().chain(off_track).collect();
    violations.extend(warnings.into_iter().map(|violation| Violation { is_warning: true, ..violation }));
    violations.sort_by(|a, b| (a.is_warning, a.rule, &a.instances).cmp(&(b.is_warning, b.rule, &b.instances)));
    violations
}

/// Pairs whose own halos overlap, and that are not `known` to collide.
fn stated_halos(design: &Design, known: &[Violation]) -> Vec<Violation> {
    let (plan, mut found) = (&design.plan, Vec::new());
    if design.marks.iter().all(|marks| marks.halo == [0; 4]) {
        return found;
    }
    let (mut claims, mut owners) = (Vec::new(), Vec::new());
    for (at, (instance, Marks { halo: [left, bottom, right, top], .. })) in
        plan.instances.iter().zip(&design.marks).enumerate()
    {
        let halo = instance.orient.apply_to_rect(Rect::new(-left, -bottom, *right, *top));
        claims.extend(plan.occupied(instance).map(|part| {
            Rect::new(part.left + halo.left, part.bottom + halo.bottom, part.right + halo.right, part.top + halo.top)
        }));
        owners.resize(claims.len(), at);
    }
    let collisions = known.iter().filter(|violation| matches!(violation.rule, Rule::Overlap | Rule::Halo));
    let mut seen: std::collections::HashSet<_> = collisions.map(|violation| violation.instances.clone()).collect();
    let _ = each_meeting(&claims, |a, b| {
        let pair = [owners[a], owners[b]];
        if let Some(place) = claims[a].intersection(claims[b])
            && pair[0] != pair[1]
            && seen.insert(pair.to_vec())
        {
            let [first, second] = pair.map(|at| describe(plan, &plan.instances[at]));
            let message = format!("{first} is nearer to {second} than the HALO statements of the two allow");
            found.push(Violation::new(Rule::Halo, pair.to_vec(), place, message));
        }
        if seen.len() < MOST_COLLISIONS { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    found
}

fn off_track(design: &Design, index: usize, instance: &Instance) -> Option<Violation> {
    let pins: Vec<_> = design.tracked_pins(instance).collect();
    let (first, at, _) = pins.iter().find(|&&(.., is_on)| !is_on)?;
    let (own, at) = (describe(&design.plan, instance), design.plan.library.units().describe_point(*at));
    let (off, all) = (pins.iter().filter(|&&(.., is_on)| !is_on).count(), pins.len());
    let message =
        format!("{own} has {off} of {all} pins off their layer's tracks, such as `{}` at {at} um", first.name);
    Some(Violation::new(Rule::Track, vec![index], instance.rect, message))
}
