//! The checks of a placed design before it is written: the designer's wishes, the design's rules, and what macros keep
//! off only while there is other room.

use itertools::Itertools;
use marquetry_base::{Failure, Result, Warn};

use super::wishes::{StatedWishes, unmet_wishes};
use crate::model::{Core, Design, Rule, Symmetry, region_violations, site_warnings};
use crate::write::CheckedPlan;

/// Checks a placed design. `is_kept` tells the instances that `--incremental` left where they were.
pub fn check_placement(
    design: &mut Design,
    stated: &StatedWishes,
    is_kept: impl Fn(usize) -> bool,
    warn: &dyn Warn,
) -> Result<CheckedPlan> {
    let spots = design.plan.instances.iter().map(|instance| Some(instance.into())).collect_vec();
    if let Some(unmet) = unmet_wishes(design, stated, &spots).first() {
        return Err(Failure::bug(format!("a plan does not meet {}: {}", unmet.wish, unmet.cause)));
    }
    allow_orients(design, |at| is_kept(at) || stated.names_orients(at));
    warn_of_preferences(design, &is_kept, warn);
    CheckedPlan::among_fixed(design, warn)
}

/// Gives a core every symmetry if each instance that needs more than it has `is_named` in its orientation, by a wish or
/// by the input. Those were held to the stated `SYMMETRY` when they were read.
fn allow_orients(design: &mut Design, is_named: impl Fn(usize) -> bool) {
    let plan = &design.plan;
    let mut needs_more = vec![false; plan.library.cores().len()];
    for (at, instance) in plan.instances.iter().enumerate() {
        needs_more[instance.core] |=
            !instance.fixed && !is_named(at) && !plan.core(instance).symmetry.allows(instance.orient);
    }
    let widened = |index: usize, core: &Core| match needs_more[index] {
        true => core.clone(),
        false => Core { symmetry: Symmetry::ANY, ..core.clone() },
    };
    design.plan.library = plan.library.map(widened).into();
}

/// Warns once of each kind: macros that were placed on a soft blockage, in front of pins, or outside their guide.
fn warn_of_preferences(design: &Design, is_kept: impl Fn(usize) -> bool, warn: &dyn Warn) {
    let is_new = |&at: &usize| !design.plan.instances[at].fixed && !is_kept(at);
    let found = site_warnings(design).into_iter().chain(region_violations(design));
    let found = found.filter(|violation| violation.is_warning && violation.instances.iter().any(is_new)).collect_vec();
    for rule in [Rule::SoftBlockage, Rule::PinAccess, Rule::Fence] {
        let mut of_rule = found.iter().filter(|violation| violation.rule == rule);
        let Some(first) = of_rule.next() else { continue };
        warn.warn(match of_rule.count() {
            0 => first.message.clone(),
            more => format!("{}; `marquetry check` lists {more} more such cases", first.message),
        });
    }
}
