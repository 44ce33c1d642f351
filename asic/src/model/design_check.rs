//! The legality check of a plan or DEF from any source, and of a design that `place` has placed.

use std::collections::HashSet;

use marquetry_base::Sides;

use super::check::check;
use super::design::{ComponentAttributes, Design};
use super::plan::{ChosenHalo, Instance, InstanceHalo, Plan};
use super::power_grid::{unpowered_macros, unpowered_rails};
use super::row_stubs::stub_warnings;
use super::site_check::{region_violations, site_warnings};
use super::violation::{MOST_COLLISIONS, Rule, Violation, describe};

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

/// Every error of a design that `place` has placed: those of its plan, its regions and its power pins, and shapes
/// that leave the die.
pub fn check_placed(design: &Design) -> Vec<Violation> {
    let plan = &design.plan;
    let mut violations = check(plan);
    violations.extend(region_violations(design).into_iter().filter(|violation| !violation.is_warning));
    violations.extend(unpowered_macros(design));
    for (at, instance) in plan.instances.iter().enumerate().filter(|(_, instance)| !instance.fixed) {
        let overhang = plan.core(instance).shapes_beyond.oriented(instance.orient);
        if overhang != Sides::NONE && !plan.occupied(instance).all(|part| plan.die.covers(overhang.around(part))) {
            let message = format!("with the shapes that overhang it, {} leaves the die", describe(plan, instance));
            violations.push(Violation::new(Rule::Outside, vec![at], instance.rect, message));
        }
    }
    violations
}

/// Every violation of a DEF, the errors first.
pub fn check_design(design: &Design) -> Vec<Violation> {
    let mut violations = check_given(&with_halos(design, |_| Sides::NONE));
    if design.attributes.iter().any(|attributes| attributes.halo != Sides::NONE) {
        add_stated_halos(design, &mut violations);
    }
    if violations.iter().any(|violation| violation.rule == Rule::Channel) {
        drop_closed_channels(design, &mut violations);
    }
    // Pads belong outside the rows, and a person may have fixed a macro there on purpose.
    violations.retain(|violation| {
        let is_pad = violation.instances.iter().all(|&at| design.attributes[at].is_pad);
        !(is_pad && matches!(violation.rule, Rule::CoreArea | Rule::KeepOut | Rule::Channel | Rule::Halo))
    });
    for violation in violations.iter_mut().filter(|violation| violation.rule == Rule::CoreArea) {
        violation.is_warning = design.attributes[violation.instances[0]].is_locked;
    }
    let instances = design.plan.instances.iter().enumerate();
    violations.extend(instances.filter_map(|(at, instance)| off_track(design, at, instance)));
    violations.extend(region_violations(design));
    violations.extend(unpowered_macros(design).into_iter().chain(unpowered_rails(design)));
    // In a heap of macros each stands against all others.
    if violations.iter().filter(|violation| is_collision(violation)).count() < MOST_COLLISIONS {
        violations.extend(site_warnings(design));
        if let Some(rule) = &design.site_rules.power.stub_rule {
            let rows = &design.site_rules.row_lines;
            let stubs = rule.cut(rows, design.plan.area(), &design.macro_boxes()).stubs(rows);
            violations.extend(stub_warnings(design, stubs));
        }
    }
    violations.sort_by(|a, b| (a.is_warning, a.rule, &a.instances).cmp(&(b.is_warning, b.rule, &b.instances)));
    violations
}

fn is_collision(violation: &Violation) -> bool {
    matches!(violation.rule, Rule::Overlap | Rule::Halo)
}

/// The plan with only the halos that the user chose, and at `least` these.
fn with_halos(design: &Design, least: impl Fn(&ComponentAttributes) -> Sides) -> Plan {
    let mut plan = design.plan.clone();
    for (instance, attributes) in plan.instances.iter_mut().zip(&design.attributes) {
        let chosen = instance.halo.take().and_then(|own| own.chosen);
        let chosen = chosen.filter(|chosen| matches!(chosen, ChosenHalo::OnDie(_)));
        let own = InstanceHalo { least: least(attributes), is_soft: false, chosen };
        instance.halo = (own != InstanceHalo::default()).then(|| own.into());
    }
    plan
}

/// Adds what follows from each component's `HALO`. A channel starts where that ends. Two that overlap are a warning,
/// since DEF means them to keep only standard cells away.
fn add_stated_halos(design: &Design, violations: &mut Vec<Violation>) {
    violations.retain(|violation| violation.rule != Rule::Channel);
    let collisions = violations.iter().filter(|violation| is_collision(violation));
    let known: HashSet<_> = collisions.map(|violation| violation.instances.clone()).collect();
    let plan = &with_halos(design, |attributes| attributes.halo);
    for violation in check(plan) {
        match (violation.rule, &violation.instances[..]) {
            (Rule::Channel, _) => violations.push(violation),
            (Rule::Halo, &[a, b]) if !known.contains(&violation.instances) => {
                let [first, second] = [a, b].map(|at| describe(plan, &plan.instances[at]));
                let message = format!("{first} is nearer to {second} than the HALO statements of the two allow");
                violations.push(Violation { message, ..violation }.warning());
            }
            _ => {}
        }
    }
}

/// Drops the narrow gaps of the macros that obey the rule as `place` does, with halos for their pins and for overhanging
/// shapes.
fn drop_closed_channels(design: &Design, violations: &mut Vec<Violation>) {
    let faults = check(&design.plan).into_iter().filter(|fault| matches!(fault.rule, Rule::Channel | Rule::Halo));
    let faulty: HashSet<_> = faults.flat_map(|fault| fault.instances).collect();
    violations.retain(|violation| {
        violation.rule != Rule::Channel || violation.instances.iter().all(|at| faulty.contains(at))
    });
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
    Some(Violation::new(Rule::Track, vec![index], instance.rect, message).warning())
}
