//! Reads the design to place, and decides how each of its macros may be rotated.

use marquetry_base::input::Text;
use marquetry_base::{Result, Warn};
use marquetry_report::Job;

use super::Request;
use crate::model::{Design, Turning};
use crate::pack;
use crate::read::{Catalog, DesignSource, RuleChoices, read_to_place};

/// A design that is ready for the placer.
pub struct PlacerInput<'a> {
    pub design: Design,
    pub source: DesignSource<'a>,
    /// How each core may be rotated.
    pub turning: Vec<Turning>,
    /// The indices of the cores that have instances to place.
    pub moved: Vec<usize>,
}

/// Reads the DEF in `text`. Warns if it has no macro to place.
pub fn read<'a>(request: &Request, text: &Text, catalog: &'a Catalog, job: &Job<'_>) -> Result<PlacerInput<'a>> {
    let choices = RuleChoices {
        min_channel: request.channel.min_channel.as_deref().copied(),
        ..request.rules.choices_by_axis()?
    };
    let (mut design, source) = read_to_place(text, catalog, &choices, request.unfix, job)?;
    let counts = design.plan.packed_counts();
    let moved: Vec<_> = (0..counts.len()).filter(|&core| counts[core] > 0).collect();
    let turning = request.turns.of(&source.cores.entries);
    let is_moved = |name: &str| moved.iter().any(|&core| source.cores.entries[core].name == name);
    request.turns.check_names(catalog, is_moved, job)?;
    design.plan.library = design.plan.library.for_turning(&turning).into();
    for (core, turning) in moved.iter().map(|&core| (&design.plan.library.cores()[core], turning[core])) {
        if let Some(orient) = turning.forbidden_by(core.symmetry) {
            return Err(pack::Error::Orientation(core.name.clone(), orient).into());
        }
    }
    if moved.is_empty() {
        let hint =
            if design.plan.instances.is_empty() || request.unfix { "" } else { "; --unfix moves those that are fixed" };
        job.warn(format!("the design has no macro to place{hint}"));
    }

    Ok(PlacerInput { design, source, turning, moved })
}
