//! Tells macros that do not fit from those that only lack room for the halos that they have by default.

use marquetry_base::{Progress, Result};

use super::model::NoSolution;
use super::read::PlacerInput;
use super::solver;
use super::wishes::Wishes;

/// Why there is no placement, for the problem that the user stated.
pub struct Cause {
    pub failed: NoSolution,
    pub proved: bool,
    pub hint: Option<String>,
}

/// Searches again without the default halos, after a search `failed` with them. The user did not ask for those, so only
/// a proof without them counts. If there is one, the `input` is left with the design that it is about.
pub fn reconsider(
    input: &mut PlacerInput<'_>,
    wishes: &Wishes,
    failed: NoSolution,
    proved: bool,
    progress: &dyn Progress,
) -> Result<Cause> {
    let Some(mut bare) = input.design.without_default_halos() else { return Ok(Cause { failed, proved, hint: None }) };
    let advice = match solver::solve_relaxed(&mut bare, &input.turning, wishes, progress)?.answer() {
        Err((failed, true)) => {
            input.design = bare;
            return Ok(Cause { failed, proved: true, hint: None });
        }
        Err(_) => "--halo 0 lets them abut",
        Ok(_) => "they fit with --halo 0, which lets them abut",
    };
    let hint = format!("with no --halo, each macro has a halo for the wires of its pins; {advice}");
    Ok(Cause { failed, proved: false, hint: Some(hint) })
}
