//! x

use crate::model::Plan;
use crate::pack::Proof;

/// Why the `things` that are to go on a `floor` do not fit its `space`.
pub fn explain_proof(proof: Proof, floor: &Plan, things: &str, space: &str) -> String {
    let cores = floor.library.cores();
    let units = floor.library.units();
    let halos = if (0..cores.len()).any(|core| floor.halo(core) > 0) { " and their halos" } else { "" };
    match proof {
        Proof::TooLarge(core) => {
            format!(
                "`{}`, {}, is wider or taller than {space}",
                cores[core].name,
                units.describe_size(cores[core].size)
            )
        }
        Proof::Area => format!("the {things}{halos} have more area than {space}"),
        Proof::Rows => format!("{space} has too few whole rows and columns for the {things}{halos}"),
        Proof::Search => format!("no arrangement of the {things}{halos} fits {space}, and all were tried"),
    }
}
