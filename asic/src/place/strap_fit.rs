//! Tells macros that do not fit from those that only cannot meet the power straps.

use itertools::Itertools;
use marquetry_base::{Progress, Rect, Result};
use marquetry_report::Refusal;

use super::read::PlacerInput;
use super::solver;
use super::wishes::Wishes;
use crate::model::PowerPin;

/// Says so if the straps lie too far apart for the power pins of a macro.
pub fn straps_refusal(input: &PlacerInput<'_>, wishes: &Wishes) -> Option<Refusal<()>> {
    let design = &input.design;
    let grid = &design.site_rules.power;
    let at = (!grid.straps.is_empty()).then(|| solver::first_out_of_reach(design, &input.turning, wishes))??;
    let units = design.plan.library.units();
    let pins = design.power_pins(at);
    let straps = pins.iter().flat_map(|pin| grid.straps_above(pin)).collect_vec();
    let axis = straps.first()?.axis();
    let in_order = straps.iter().sorted_by_key(|strap| strap.rect.along(axis));
    let pairs = in_order.tuple_windows().filter(|(one, next)| one.supply != next.supply);
    let nearest = pairs.map(|(one, next)| one.rect.union(next.rect).size().along(axis)).min();
    let span = pins.iter().flat_map(|pin: &PowerPin| pin.shapes.iter().copied()).reduce(Rect::union)?.size();
    let reason = format!(
        "`{}` has no place at which straps cross all its power pins: those span {}, and a pair of straps takes {} um",
        design.plan.instances[at].name,
        units.describe_size(span),
        units.microns(nearest.unwrap_or(straps[0].rect.size().along(axis)))
    );
    let hint = "it needs a smaller gap between the straps of a pair, or a smaller pitch".into();
    Some(Refusal { proved: false, claim: "", reason, hints: vec![hint], details: () })
}

/// Searches again with no straps, after a search failed with them and `proved` nothing.
pub fn hint_of_straps(
    input: &PlacerInput<'_>,
    wishes: &Wishes,
    proved: bool,
    progress: &dyn Progress,
) -> Result<Option<String>> {
    let instances = Vec::from_iter(0..input.design.attributes.len());
    if proved || instances.iter().all(|&at| input.design.power_pins(at).is_empty()) {
        return Ok(None);
    }
    let mut bare = input.design.with_only(&instances);
    bare.attributes.iter_mut().for_each(|attributes| attributes.power_pins = None);
    let fits = solver::solve_relaxed(&mut bare, &input.turning, wishes, progress)?.answer().is_ok();
    Ok(fits.then(|| {
        "they fit, but not with straps across all their power pins; a smaller pitch leaves more places".into()
    }))
}
