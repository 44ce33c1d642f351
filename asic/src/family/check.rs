//! Checks a master floorplan against its family: demands, shapes and die limits. It shares no code with the solver.

use super::model::{Family, Product};
use crate::model::{Cut, Plan};

/// The first fault of a master floorplan, if any. The plan must pass the [legality check](crate::model::check()) too.
pub fn check_family(family: &Family, plan: &Plan) -> Option<String> {
    if family.max_die.is_some_and(|most| !plan.die.bounds().size().fits(most)) {
        return Some("the master floorplan is larger than the largest die".into());
    } else if plan.cuts.len() != family.products.len() {
        return Some("not every product has a region".into());
    }
    for (at, (block, core)) in family.blocks.iter().zip(plan.library.cores()).enumerate() {
        let is_kept = match block.soft {
            Some(soft) => core.size.area() >= soft.area && soft.aspect.admits(core.size, plan.library.grid()),
            None => core == family.core(at),
        };
        if !is_kept {
            return Some(format!("`{}` has a shape that it may not take", core.name));
        }
    }
    let fault =
        |(product, cut)| check_cut(family, plan, product, cut).map(|fault| format!("`{}` {fault}", product.name));
    family.products.iter().zip(&plan.cuts).find_map(fault)
}

fn check_cut(
    family: &Family,
    plan: &Plan,
    product: &Product,
    &Cut { region, ref members, .. }: &Cut,
) -> Option<String> {
    let mut counts = vec![0; family.blocks.len()];
    if product.max_die.is_some_and(|most| !region.size().fits(most)) {
        return Some("is larger than its largest die".into());
    } else if product.aspect.is_some_and(|aspect| !aspect.admits(region.size(), 1)) {
        return Some("is outside its aspect range".into());
    } else if !members.is_sorted_by(|a, b| a < b) {
        return Some("lists an instance twice".into());
    }
    for instance in members.iter().map(|&at| &plan.instances[at]) {
        counts[instance.core] += 1;
    }
    (counts != product.demand).then(|| "does not have the blocks that it needs".into())
}
