//! Gives each instance of a design its halo, from the flags, its `HALO`, its pins and the shapes that overhang it.

use marquetry_base::{Orient, Rect, Result, Sides, round_up};

use super::catalog::Catalog;
use super::cores::Cores;
use super::entry::{Entry, MacroClass};
use super::lef_macros::{rects, shapes};
use super::rules::RuleChoices;
use crate::model::{ChosenHalo, Design, InstanceHalo, Side};

/// The entry of a block, whose drawn box also holds the pins and obstructions of its LEF.
pub fn with_lef_shapes(entry: &Entry, catalog: &Catalog) -> Entry {
    let found = catalog.abstract_of(&entry.name).filter(|_| entry.kind == MacroClass::Block);
    let shapes =
        found.into_iter().flat_map(|found| shapes(found).flat_map(|shape| rects(shape, found, &catalog.technology)));
    Entry { drawn: shapes.chain(entry.drawn).reduce(Rect::union), ..entry.clone() }
}

/// Sets the halo of each instance that differs from its core's. The design's pins are known.
pub fn set_halos(design: &mut Design, cores: &Cores<'_>, choices: &RuleChoices) -> Result<()> {
    let chosen = |(core, entry): (usize, &Entry)| {
        Ok(match choices.halo.is_some() || entry.halo.is_some() {
            true => choices.uneven_halo(entry, &cores.scale)?.map(ChosenHalo::OnDie),
            false => default_halo(design, core).map(ChosenHalo::ForPins),
        })
    };
    let chosen: Vec<_> = cores.entries.iter().enumerate().map(chosen).collect::<Result<_>>()?;
    for (instance, attributes) in design.plan.instances.iter_mut().zip(&design.attributes) {
        let least = attributes.halo.zip(cores.library.cores()[instance.core].shapes_beyond, i64::max);
        let own = InstanceHalo { least, is_soft: attributes.is_halo_soft, chosen: chosen[instance.core] };
        instance.halo = (own != InstanceHalo::default()).then(|| own.into());
    }
    Ok(())
}

/// The halo of a core for which none is given, if it has signal pins. Each side has all the depth that its pins need,
/// since the macro that it faces may have none. Beyond a quarter of the macro's length, more depth would not help:
/// wires then leave the channel without running along it.
fn default_halo(design: &Design, core: usize) -> Option<Sides> {
    let rules = &design.site_rules;
    let library = &design.plan.library;
    let size = library.cores()[core].size;
    let deepest = (size.width.max(size.height) / 4).max(rules.escape.least_depth());
    let depth = |side: Side| match rules.edge_pins[core].iter().filter(|pin| pin.side == side).count() {
        0 => rules.escape.pitch,
        pins => rules.escape.depth(pins).min(deepest),
    };
    let halo = Sides::from(Side::ALL.map(depth))
        .zip(library.cores()[core].shapes_beyond, |depth, overhang| round_up(depth + overhang, library.grid()));
    (!design.pins[core].is_empty() && rules.escape.pitch > 0).then_some(halo)
}

/// Whether the halos leave macros less space than the DEF and the flags do. Overhanging shapes on different layers could
/// pass each other, a soft `HALO` may be entered, and `--halo` is not meant for pads.
pub fn takes_extra_space(design: &Design) -> bool {
    let plan = &design.plan;
    plan.instances.iter().zip(&design.attributes).any(|(instance, attributes)| {
        let core = plan.core(instance);
        let halo = plan.halo_in(instance, Orient::N);
        let asked = attributes.halo.zip(Sides::all(plan.halo(instance.core)), i64::max);
        let is_wider = match attributes.is_pad {
            true => halo != attributes.halo,
            false => asked.zip(core.shapes_beyond, i64::max) != asked,
        };
        let is_near = instance.rect.grown(halo.widest()).overlaps(plan.area().bounds());
        (is_near || !instance.fixed) && (is_wider || attributes.is_halo_soft || core.certain.is_some())
    })
}

/// Keeps the overhanging shapes of the macros that move out of the notches of the die, which
/// [`Design::bounds_for`] knows nothing of. Returns whether that takes any of the core area.
pub fn keep_overhangs_off_notches(design: &mut Design) -> bool {
    let plan = &mut design.plan;
    let moving = plan.instances.iter().filter(|instance| !instance.fixed);
    let widest = moving.map(|instance| plan.core(instance).shapes_beyond.widest()).max().unwrap_or(0);
    let notches = plan.die.outside(plan.die.bounds()).into_iter().filter(|_| widest > plan.rules.margin);
    let borders = notches.filter_map(|notch| notch.grown(widest).intersection(plan.die.bounds()));
    let borders: Vec<_> =
        borders.filter(|&border| plan.area().pieces().iter().any(|part| part.overlaps(border))).collect();
    plan.keep_outs.extend(&borders);
    !borders.is_empty()
}
