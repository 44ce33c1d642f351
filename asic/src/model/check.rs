//! The legality check of a plan. It is plain on purpose, and shares no code with the solvers.

use std::collections::HashSet;

use marquetry_base::{Outline, Rect};

use super::channel::narrow_channels;
use super::contact::{ConnectedGroups, each_contact};
use super::logic_check::logic_violation;
use super::plan::{Cut, Instance, Plan};
use super::violation::{Rule, Violation, break_at_limit, describe};

/// Every violation in a plan, but at most 10,000 colliding pairs. A legal plan has none.
pub fn check(plan: &Plan) -> Vec<Violation> {
    let mut violations = Vec::new();
    let mut names = HashSet::with_capacity(plan.instances.len());
    for (index, instance) in plan.instances.iter().enumerate() {
        let mut report = |rule, message| {
            let message = format!("{} {message}", describe(plan, instance));
            violations.push(Violation::new(rule, vec![index], instance.rect, message));
        };
        if !names.insert(&instance.name) {
            report(Rule::Name, "has the name of an earlier instance".into());
        }
        check_instance(plan, instance, report);
    }

    let mut groups = ConnectedGroups::new(plan.instances.len());
    let mut collisions = Vec::new();
    let pairs = each_contact(plan, |a, b| {
        groups.join(plan, a, b);
        collisions.extend(collision(plan, a, b));
        break_at_limit(collisions.len())
    });
    violations.extend(collisions);
    if plan.rules.contiguous && pairs.is_continue() {
        let bound = groups.by_core(plan).into_iter().enumerate().filter(|&(core, _)| plan.is_contiguous(core));
        violations.extend(bound.filter_map(|(_, firsts)| contiguity_violation(plan, firsts)));
    }
    if plan.rules.min_channel > 0 && pairs.is_continue() {
        violations.extend(narrow_channels(plan));
    }
    violations.extend(plan.cuts.iter().flat_map(|cut| check_region(plan, cut)));
    violations.extend(logic_violation(plan));
    violations.sort_by(|a, b| (a.rule, &a.instances).cmp(&(b.rule, &b.instances)));
    violations
}

fn check_region<'a>(plan: &'a Plan, Cut { name, region, members }: &'a Cut) -> impl Iterator<Item = Violation> {
    let bounds = plan.library.units().describe_rect(*region);
    let margin = plan.rules.margin;
    let leaves = (!plan.die.covers(*region)).then(|| {
        Violation::new(Rule::Region, Vec::new(), *region, format!("the product `{name}` at {bounds} leaves the die"))
    });
    let cut = members.iter().filter(move |&&at| !region.contains(plan.instances[at].rect.grown(margin)));
    let die = Outline::from(*region);
    let inner = members.iter().filter(move |&&at| !plan.is_on_edge(&plan.instances[at], &die)).map(move |&at| {
        let instance = &plan.instances[at];
        let message = format!("{} is not on the edge of the product `{name}`", describe(plan, instance));
        Violation::new(Rule::Edge, vec![at], instance.rect, message)
    });
    leaves.into_iter().chain(inner).chain(cut.map(move |&at| {
        let instance = &plan.instances[at];
        let and = if margin > 0 { ", with the margin," } else { "" };
        let message = format!("{}{and} leaves the product `{name}` at {bounds}", describe(plan, instance));
        Violation::new(Rule::Region, vec![at], instance.rect, message)
    }))
}

fn check_instance(plan: &Plan, instance: &Instance, mut report: impl FnMut(Rule, String)) {
    let core = plan.core(instance);
    let units = plan.library.units();
    let grid = plan.library.grid();
    let orient = instance.orient.name();
    let size = instance.orient.size(core.size);
    if instance.rect.size() != size {
        report(
            Rule::Size,
            format!("should measure {}, as `{}` does in {orient}", units.describe_size(size), core.name),
        );
    }
    let is_within = |margin| plan.occupied(instance).all(|piece| plan.die.covers(piece.grown(margin)));
    let is_inside = if instance.fixed {
        within_macro_box(plan, instance).all(|piece| plan.die.covers(piece))
    } else {
        is_within(0)
    };
    if !is_inside {
        report(Rule::Outside, format!("leaves the die, which spans {}", units.describe_rect(plan.die.bounds())));
    }
    if instance.fixed {
        return;
    }
    if !core.symmetry.allows(instance.orient) {
        let cause = match core.lacks_symmetry {
            true => format!("but `{}` has no SYMMETRY, which allows only N; --symmetry says otherwise", core.name),
            false => format!("which the SYMMETRY of `{}` does not allow", core.name),
        };
        report(Rule::Orientation, format!("is placed {orient}, {cause}"));
    }
    let margin = plan.rules.margin;
    let steps = plan.rules.placement_grid();
    if instance.rect.left % grid != 0 || instance.rect.bottom % grid != 0 {
        report(Rule::Grid, format!("is off the manufacturing grid of {} um", units.microns(grid)));
    } else if instance.rect.left % steps.width != 0 || instance.rect.bottom % steps.height != 0 {
        report(Rule::Grid, format!("is off the placement grid of {}", units.describe_size(steps)));
    }
    if is_inside && plan.core_area.is_some() && !plan.occupied(instance).all(|piece| plan.area().covers(piece)) {
        let area = units.describe_rect(plan.area().bounds());
        report(Rule::CoreArea, format!("leaves the core area, which spans {area}"));
    }
    if is_inside && margin > 0 && !is_within(margin) {
        report(Rule::Margin, format!("is less than the margin ({} um) from the die's edge", units.microns(margin)));
    }
    // In a master floorplan, the edge is that of each product.
    if plan.cuts.is_empty() && !plan.is_on_edge(instance, &plan.die) {
        report(Rule::Edge, "is not on the edge of the die".into());
    }
    if let Some(&area) = plan.keep_outs.iter().find(|&&area| plan.occupied(instance).any(|part| part.overlaps(area))) {
        report(Rule::KeepOut, format!("reaches into the keep-out {}", units.describe_rect(area)));
    }
}

/// The rectangles that a fixed instance occupies within its LEF box. Its designer answers for the overhanging shapes.
fn within_macro_box(plan: &Plan, instance: &Instance) -> impl Iterator<Item = Rect> {
    let macro_box = plan.macro_box(instance);
    plan.occupied(instance).filter_map(move |piece| piece.intersection(macro_box))
}

/// The overlap of the instances `a` and `b`, or else that of their halos.
fn collision(plan: &Plan, a: usize, b: usize) -> Option<Violation> {
    let first = &plan.instances[a];
    let second = &plan.instances[b];
    let shared = |pieces: Vec<Rect>, others: Vec<Rect>| {
        pieces.iter().find_map(|one| others.iter().find_map(|other| one.intersection(*other)))
    };
    let widest = |instance| plan.halo_sides(instance).widest();
    first.rect.grown(widest(first)).intersection(second.rect.grown(widest(second)))?;
    let overlap = match first.fixed && second.fixed {
        true => Some(shared(within_macro_box(plan, first).collect(), within_macro_box(plan, second).collect())?),
        false => shared(plan.occupied(first).collect(), plan.occupied(second).collect()),
    };
    let (rule, area, verb) = match overlap {
        Some(area) => (Rule::Overlap, area, "overlaps".to_owned()),
        None => {
            let area = shared(plan.with_halo(first).collect(), plan.with_halo(second).collect())?;
            let verb = match first.halo.as_ref().or(second.halo.as_ref()) {
                Some(_) => "is nearer than their halos allow to".to_owned(),
                None => format!(
                    "is less than two halos ({} um) from",
                    plan.library.units().microns(widest(first) + widest(second))
                ),
            };
            (Rule::Halo, area, verb)
        }
    };
    let message = format!("{} {verb} {}", describe(plan, first), describe(plan, second));
    Some(Violation::new(rule, vec![a, b], area, message))
}

/// The violation of a core whose connected groups start at the instances `firsts`, if there are several groups.
fn contiguity_violation(plan: &Plan, firsts: Vec<usize>) -> Option<Violation> {
    let [one, other] = firsts.first_chunk()?.map(|index| &plan.instances[index]);
    let core = &plan.core(one).name;
    let count = firsts.len();
    let message =
        format!("`{core}` lies in {count} pieces: {} is not joined to {}", describe(plan, other), describe(plan, one));
    Some(Violation::new(Rule::Contiguity, firsts, other.rect, message))
}
