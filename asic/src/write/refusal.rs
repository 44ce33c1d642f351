//! Words the packer's proof that cores do not fit, for `pack` and `place`.

use crate::model::Plan;
use crate::pack::Proof;

/// Why the `things`, which are "cores" or "macros", do not fit the `space` of an `empty_plan`.
pub fn explain_proof(proof: Proof, empty_plan: &Plan, things: &str, space: &str) -> String {
    let cores = empty_plan.library.cores();
    let units = empty_plan.library.units();
    let has_halo = |instance| empty_plan.halo_sides(instance).widest() > 0;
    let has_halos = empty_plan.instances.iter().any(|instance| !instance.fixed && has_halo(instance))
        || (0..cores.len()).any(|core| empty_plan.halo(core) > 0);
    let halos = if has_halos { " and their halos" } else { "" };
    match proof {
        Proof::TooLarge(core) => {
            format!(
                "`{}`, {}, is wider or taller than {space}",
                cores[core].name,
                units.describe_size(cores[core].size)
            )
        }
        Proof::Area if empty_plan.rules.logic.is_some() => {
            format!("the {things}{halos} and the region for logic have more area than {space}")
        }
        Proof::Area => format!("the {things}{halos} have more area than {space}"),
        Proof::Rows => format!("{space} has too few whole rows and columns for the {things}{halos}"),
        Proof::Search => format!("no arrangement of the {things}{halos} fits {space}, and all were tried"),
    }
}
