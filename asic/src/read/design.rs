//! Reads a design from DEF, either to check it or to place its macros.

use std::collections::HashSet;
use std::sync::Arc;

use itertools::Itertools;
use marquetry_base::input::Text;
use marquetry_base::{
    Failure, MAX_COORDINATE, Orient, Outline, Rect, Result, Size, SourceLocation, Warn, first_and_rest,
};
use marquetry_formats::Length;
use marquetry_formats::def::{self, Status};

use super::catalog::Catalog;
use super::components::ComponentModels;
use super::cores::Cores;
use super::def_geometry::DefGeometry;
use super::die::check_blockages;
use super::entry::{Entry, MacroClass, has_entry};
use super::netlist::{NetRole, netlist};
use super::pad_ring;
use super::pins::TrackLayers;
use super::routing::routing_layers;
use super::rules::RuleChoices;
use super::scale::DbuScale;
use crate::model::{ComponentAttributes, Design, Instance, Library, Netlist, Plan};

/// The DEF that a design was read from, which is needed to write it back.
pub struct DesignSource<'a> {
    pub file: def::Design,
    /// For each instance, the index of its component.
    pub components: Vec<usize>,
    pub cores: Cores<'a>,
    /// How many standard cells are fixed, and so in the way.
    pub fixed_cells: usize,
}

/// A component that becomes an instance of the plan.
struct Chosen {
    /// The index of the component in the DEF.
    index: usize,
    fixed: bool,
}

/// The placed macros of a design, and how many other components it has. Standard cells count as macros only if `all`.
///
/// Unless `choices` say otherwise, there is no halo and cores need not be contiguous.
pub fn read_design(
    text: &Text,
    catalog: &Catalog,
    choices: &RuleChoices,
    all: bool,
    warn: &dyn Warn,
) -> Result<(Design, usize)> {
    let file = text.parse(def::read)?;
    let mut models = ComponentModels::new(text, &file, catalog)?;
    choices.apply(&mut models.entries);
    let counts = |kind| kind != MacroClass::Cover && (all || kind != MacroClass::Cell);
    let (geometry, mut plan) = empty_plan(text, &file, catalog, choices, &models, counts, warn)?;
    if let Some(units_mismatch) = units_mismatch(&geometry) {
        warn.warn(units_mismatch.to_string());
    }
    // A blockage that belongs to a component lies over it.
    let blockages = file.blockages.iter().filter(|blockage| blockage.owner.is_none());
    plan.keep_outs = blockages.flat_map(|blockage| geometry.blocked(blockage)).collect();

    let mut chosen = Vec::new();
    let mut unplaced = Vec::new();
    for (index, component) in file.components.iter().enumerate().filter(|&(at, _)| counts(models.entry(at).kind)) {
        if component.placement.is_none() {
            unplaced.push(component.name.as_str());
        } else if pad_ring_hole(&geometry, &plan, &models, index).is_none() {
            chosen.push(Chosen { index, fixed: false });
        }
    }
    if let Some(names) = first_and_rest(&unplaced) {
        geometry.warn(format!("{names} not placed"));
    }
    let (design, _) = assemble(&geometry, catalog, plan, &models, TrackLayers::of(&geometry), &chosen)?;
    Ok((design, file.components.len() - chosen.len()))
}

/// Reads a design for the placer. The macros to place become the instances that are not fixed. With `unfix`, those are
/// all the blocks whose status is not `COVER`.
pub fn read_to_place<'a>(
    text: &Text,
    catalog: &'a Catalog,
    choices: &RuleChoices,
    unfix: bool,
    warn: &dyn Warn,
) -> Result<(Design, DesignSource<'a>)> {
    let (file, wiring) = text.parse(def::read_with_wiring)?;
    let mut models = ComponentModels::new(text, &file, catalog)?;
    choices.apply(&mut models.entries);
    choices.check_names(catalog, |name| has_entry(&models.entries, name), warn)?;
    let (mut geometry, mut plan) = empty_plan(
        text,
        &file,
        catalog,
        choices,
        &models,
        |kind| matches!(kind, MacroClass::Block | MacroClass::Pad),
        warn,
    )?;
    let blocks = models.entries.iter().filter(|entry| entry.kind == MacroClass::Block).cloned().collect_vec();
    blocks.iter().try_for_each(Entry::check)?;
    let lengths = blocks.iter().flat_map(|entry| entry.size).chain(choices.lengths()).collect_vec();
    geometry.scale.infer_grid(catalog, &blocks, &lengths);
    units_mismatch(&geometry).map_or(Ok(()), Err)?;
    check_blockages(&file, text)?;
    let die = plan.die.bounds();
    check_range(&geometry, die, "the die", file.die_offset)?;

    // A blockage with a slanted edge counts as its box.
    let is_slanted = |corners: &[[i32; 2]]| {
        corners.len() > 2 && corners.iter().circular_tuple_windows().any(|(a, b)| a[0] != b[0] && a[1] != b[1])
    };
    let mut is_stricter = file.blockages.iter().any(|blockage| is_slanted(&blockage.corners));
    is_stricter |= file.components.iter().any(|component| component.is_halo_soft);
    let mut chosen = Vec::new();
    let mut roles = Vec::new();
    let mut names = HashSet::new();
    let mut unplaced = Vec::new();
    for (index, component) in file.components.iter().enumerate() {
        if !names.insert(&component.name) {
            return Err(text
                .locate(component.offset)
                .fail(format!("an earlier component is named `{}` too", component.name)));
        }
        let status = component.placement.map(|placement| placement.status);
        let placed = models.placed(&geometry, index);
        let is_movable = matches!(status, None | Some(Status::Placed));
        let mut role = NetRole::Stationary;
        match (models.entry(index).kind, placed, pad_ring_hole(&geometry, &plan, &models, index)) {
            (.., Some(hole)) => {
                plan.keep_outs.extend(Outline::from(hole).outside(hole.union(die)));
                is_stricter |= !hole.contains(plan.area().bounds());
            }
            (MacroClass::Block, ..) if is_movable || unfix && status == Some(Status::Fixed) => {
                role = NetRole::Movable(chosen.len());
                chosen.push(Chosen { index, fixed: false });
            }
            (MacroClass::Block | MacroClass::Pad, Some((rect, _)), _) => {
                check_range(&geometry, rect, &format!("`{}`", component.name), component.offset)?;
                chosen.push(Chosen { index, fixed: true });
            }
            (MacroClass::Cell, ..) if is_movable => role = NetRole::UnplacedCell,
            (MacroClass::Cell, Some((rect, _)), _) => plan.keep_outs.extend(rect.intersection(die)),
            (_, None, _) => unplaced.push(component.name.as_str()),
            (MacroClass::Cover, ..) => {}
        }
        roles.push(role);
    }
    if let Some(names) = first_and_rest(&unplaced) {
        geometry.warn(format!("of the pads and covers, {names} not placed, and left so"));
    }
    let moves = chosen.iter().filter(|component| !component.fixed);
    let moves: HashSet<_> = moves.map(|component| file.components[component.index].name.as_str()).collect();
    let is_moved = file.blockage_owners.iter().map(|owner| moves.contains(owner.as_str())).collect_vec();
    for (owner, _) in file.blockage_owners.iter().zip(&is_moved).filter(|&(_, &is_moved)| is_moved) {
        geometry.warn(format!("a blockage belongs to `{owner}`, and does not move with it"));
    }
    let staying = file.blockages.iter().filter(|blockage| !blockage.owner.is_some_and(|owner| is_moved[owner]));
    plan.keep_outs.extend(staying.flat_map(|blockage| geometry.blocked(blockage)));
    if !moves.is_empty() {
        warn_of_stale_parts(&geometry, &wiring);
    }

    let fixed_cells = (0..roles.len())
        .filter(|&at| roles[at] == NetRole::Stationary && models.entry(at).kind == MacroClass::Cell)
        .count();
    let layers = TrackLayers::of(&geometry);
    let netlist = netlist(&geometry, &wiring, &models, &layers, &roles);
    let (mut design, cores) = assemble(&geometry, catalog, plan, &models, layers, &chosen)?;
    design.site_rules.layers = routing_layers(&geometry, &TrackLayers::of(&geometry), &cores.entries, &is_moved);
    for (at, attributes) in design.attributes.clone().iter().enumerate() {
        let instance = &mut design.plan.instances[at];
        let least = attributes.halo.zip(cores.library.cores()[instance.core].shapes_beyond, i64::max);
        if least != marquetry_base::Sides::NONE {
            instance.halo_mut().least = least;
        }
    }
    for at in 0..design.plan.instances.len() {
        if let Some(sides) = choices.uneven_halo(&cores.entries[design.plan.instances[at].core], &geometry.scale)? {
            design.set_halo(at, sides);
        }
    }
    design.is_stricter = is_stricter;
    design.widen_halos();
    Ok((
        Design { netlist, ..design },
        DesignSource { file, components: chosen.iter().map(|component| component.index).collect(), cores, fixed_cells },
    ))
}

/// Chooses a DBU in which the sizes of the macros whose class `counts` are whole, and gives the die with no instances.
fn empty_plan<'a>(
    text: &'a Text,
    file: &'a def::Design,
    catalog: &'a Catalog,
    choices: &RuleChoices,
    models: &ComponentModels,
    counts: impl Fn(MacroClass) -> bool,
    warn: &'a dyn Warn,
) -> Result<(DefGeometry<'a>, Plan)> {
    let entries = models.entries.iter().filter(|entry| counts(entry.kind)).cloned().collect_vec();
    let mut lengths = choices.lengths();
    lengths.extend(catalog.technology.units.and_then(|units| Length::from_units(1, units)));
    let scale = DbuScale::for_check(catalog, file.units_per_micron, &entries, &lengths);
    let scale = scale.ok_or_else(|| SourceLocation::file(text.path()).fail("its units are not usable"))?;
    let mut rules = choices.rules(&scale)?;
    let library = Library::new(scale.units, 1, Vec::new()).map_err(Failure::new)?;
    let geometry = DefGeometry { text, file, catalog, scale, warn };
    // A location is a whole number of the file's units.
    let step = |side| num_integer::lcm(side, geometry.length(1));
    rules.grid = Size::new(step(rules.grid.width), step(rules.grid.height));
    let mut plan = Plan::new(Arc::new(library), geometry.die()?, rules);
    plan.core_area = geometry.core_area(&plan.die)?;
    Ok((geometry, plan))
}

/// Refuses a `rect` so far from the origin that adding lengths to it could overflow the 32 bits of a plan.
fn check_range(geometry: &DefGeometry<'_>, rect: Rect, what: &str, offset: usize) -> Result<()> {
    let most = MAX_COORDINATE / 4;
    if Rect::default().grown(most).contains(rect) {
        return Ok(());
    }
    let most = geometry.scale.units.microns(most);
    Err(geometry.text.locate(offset).fail(format!("{what} reaches over {most} um from (0, 0), which is too far")))
}

/// The error for a design whose units per micron do not divide its technology's.
fn units_mismatch(geometry: &DefGeometry<'_>) -> Option<Failure> {
    let technology = &geometry.catalog.technology;
    let per_micron = geometry.file.units_per_micron;
    let file = technology.fixed_by.as_ref()?;
    let units = technology.units.filter(|units| units % per_micron != 0)?;
    let cause = format!(
        "the units do not match: the design has {per_micron} per micron, which does not divide the {units} of {file}"
    );
    let failure = geometry.text.locate(geometry.file.units_offset).fail(cause);
    Some(failure.help("give the technology LEF that the design was made with"))
}

/// The hole of a component that is a pad ring around others.
fn pad_ring_hole(geometry: &DefGeometry<'_>, plan: &Plan, models: &ComponentModels, component: usize) -> Option<Rect> {
    let (placed, orient) = models.placed(geometry, component).filter(|_| models.of.len() > 1)?;
    let hole = pad_ring::hole(geometry, plan, models.entry(component), placed, orient)?;
    let name = &geometry.file.components[component].name;
    geometry.warn(format!("`{name}` is hollow and lies around the core area, so it counts as a pad ring"));
    Some(hole)
}

fn warn_of_stale_parts(geometry: &DefGeometry<'_>, wiring: &def::Wiring) {
    let nets = wiring.nets.iter().filter(|net| net.is_routed).count();
    let special = wiring.routed_special_nets;
    if nets + special > 0 {
        geometry.warn(format!(
            "the design is already routed (nets: {nets}, special nets: {special}); \
             its wires stay as they are, and must be routed again"
        ));
    }
    if !geometry.file.regions.is_empty() {
        geometry.warn("its REGIONS are kept, but macros are placed without regard to them");
    }
}

/// Builds the design whose instances are the `chosen` components, and its cores.
fn assemble<'a>(
    geometry: &DefGeometry<'_>,
    catalog: &'a Catalog,
    mut plan: Plan,
    models: &ComponentModels,
    layers: TrackLayers<'_>,
    chosen: &[Chosen],
) -> Result<(Design, Cores<'a>)> {
    let mut core_of = vec![None; models.entries.len()];
    let mut entries = Vec::new();
    let mut attributes = Vec::new();
    for &Chosen { index, fixed } in chosen {
        let component = &geometry.file.components[index];
        let entry = models.entry(index);
        let core = *core_of[models.of[index]].get_or_insert_with(|| {
            entries.push(entry.clone());
            entries.len() - 1
        });
        let (rect, orient) = models.placed(geometry, index).unwrap_or((models.size(geometry, index).into(), Orient::N));
        plan.instances.push(Instance { fixed, ..Instance::new(&component.name, core, rect, orient) });
        attributes.push(ComponentAttributes {
            is_locked: component.placement.is_some_and(|placement| placement.status != Status::Placed),
            is_placed: component.placement.is_some(),
            region: None,
            is_pad: entry.kind == MacroClass::Pad,
            halo: component.halo.unwrap_or_default().map(|side| geometry.length(side.max(0))).into(),
        });
    }
    let cores = Cores::new(catalog, entries, geometry.scale.clone(), geometry.warn)?;
    plan.library = Arc::new(cores.library.clone());
    let pins =
        |entry: &Entry| if entry.kind == MacroClass::Block { layers.pins(geometry, &entry.name) } else { Vec::new() };
    let pins = cores.entries.iter().map(pins).collect();
    Ok((
        Design {
            plan,
            attributes,
            pins,
            tracks: layers.tracks,
            netlist: Netlist::default(),
            site_rules: Default::default(),
            is_stricter: false,
        },
        cores,
    ))
}
