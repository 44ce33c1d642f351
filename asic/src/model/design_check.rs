//! The legality check of a plan or DEF from any source. It adds warnings on overhanging shapes, DEF halos and tracks.

use std::collections::HashSet;

use marquetry_base::Sides;

use super::check::check;
use super::contact::each_touching_pair;
use super::design::{ComponentAttributes, Design};
use super::plan::{Instance, Plan};
use super::violation::{Rule, Violation, break_at_limit, describe};

/// Every violation of a plan that somebody else may have made, with warnings for what real chips do on purpose: they
/// flip macros that have no `SYMMETRY`, and let overhanging shapes such as wells meet.
pub fn check_given(plan: &Plan) -> Vec<Violation> {
    let mut violations = check(plan);
    for violation in violations.iter_mut().filter(|violation| violation.rule == Rule::Orientation) {
        violation.is_warning = plan.core(&plan.instances[violation.instances[0]]).lacks_symmetry;
    }
    if plan.library.cores().iter().any(|core| core.shapes_beyond != Sides::NONE) {
        let mut drawn = plan.with_overhangs(|core| core.shapes_beyond);
        for instance in &mut drawn.instances {
            instance.fixed = false;
        }
        let known: HashSet<_> =
            violations.iter().map(|violation| (violation.rule, violation.instances.clone())).collect();
        let found =
            check(&drawn).into_iter().filter(|violation| matches!(violation.rule, Rule::Overlap | Rule::Outside));
        violations.extend(
            found.filter(|violation| !known.contains(&(violation.rule, violation.instances.clone()))).map(
                |violation| {
                    let message = format!("with the shapes that overhang it, {}", violation.message);
                    Violation { is_warning: true, message, ..violation }
                },
            ),
        );
    }
    violations.sort_by_key(|violation| violation.is_warning);
    violations
}

/// Every violation, the errors first.
pub fn check_design(design: &Design) -> Vec<Violation> {
    let mut violations = check_given(&design.plan);
    // A channel starts where a macro's DEF `HALO` ends.
    let widened = (design.plan.rules.min_channel > 0).then(|| design.with_stated_halos());
    if let Some(widened) = widened.filter(|widened| widened.library != design.plan.library) {
        violations.retain(|violation| violation.rule != Rule::Channel);
        violations.extend(check(&widened).into_iter().filter(|violation| violation.rule == Rule::Channel));
    }
    // Pads belong outside the rows, and a person may have fixed a macro there on purpose.
    violations.retain(|violation| {
        let is_pad = violation.instances.iter().all(|&at| design.attributes[at].is_pad);
        !(is_pad && matches!(violation.rule, Rule::CoreArea | Rule::KeepOut | Rule::Channel | Rule::Halo))
    });
    for violation in violations.iter_mut().filter(|violation| violation.rule == Rule::CoreArea) {
        violation.is_warning = design.attributes[violation.instances[0]].is_locked;
    }
    let off_track =
        design.plan.instances.iter().enumerate().filter_map(|(at, instance)| off_track(design, at, instance));
    let warnings = halo_violations(design, &violations).into_iter().chain(off_track);
    violations.extend(warnings.map(|violation| Violation { is_warning: true, ..violation }));
    violations.sort_by(|a, b| (a.is_warning, a.rule, &a.instances).cmp(&(b.is_warning, b.rule, &b.instances)));
    violations
}

/// The pairs whose DEF `HALO`s overlap, unless they are already `known` to collide.
fn halo_violations(design: &Design, known: &[Violation]) -> Vec<Violation> {
    let plan = &design.plan;
    let mut found = Vec::new();
    if design.attributes.iter().all(|attributes| attributes.halo == Sides::NONE) {
        return found;
    }
    let mut with_halos = Vec::new();
    let mut owners = Vec::new();
    for (at, (instance, ComponentAttributes { halo, .. })) in plan.instances.iter().zip(&design.attributes).enumerate()
    {
        with_halos.extend(plan.occupied(instance).map(|part| halo.oriented(instance.orient).around(part)));
        owners.resize(with_halos.len(), at);
    }
    let collisions = known.iter().filter(|violation| matches!(violation.rule, Rule::Overlap | Rule::Halo));
    let mut seen: HashSet<_> = collisions.map(|violation| violation.instances.clone()).collect();
    let _ = each_touching_pair(&with_halos, |a, b| {
        let pair = [owners[a], owners[b]];
        if let Some(area) = with_halos[a].intersection(with_halos[b])
            && pair[0] != pair[1]
            && seen.insert(pair.to_vec())
        {
            let [first, second] = pair.map(|at| describe(plan, &plan.instances[at]));
            let message = format!("{first} is nearer to {second} than the HALO statements of the two allow");
            found.push(Violation::new(Rule::Halo, pair.to_vec(), area, message));
        }
        break_at_limit(seen.len())
    });
    found
}

fn off_track(design: &Design, index: usize, instance: &Instance) -> Option<Violation> {
    let pins: Vec<_> = design.tracked_pins(instance).collect();
    let first = pins.iter().find(|pin| !pin.is_on_track)?;
    let message = format!(
        "{} has {} of {} pins off their layer's tracks, such as `{}` at {} um",
        describe(&design.plan, instance),
        pins.iter().filter(|pin| !pin.is_on_track).count(),
        pins.len(),
        first.name,
        design.plan.library.units().describe_point(first.at)
    );
    Some(Violation::new(Rule::Track, vec![index], instance.rect, message))
}
