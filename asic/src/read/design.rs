//! A design from DEF, to be checked or to have its macros placed.

use std::collections::HashSet;
use std::sync::Arc;

use marquetry_base::failure::{Failure, Result, SourceLocation};
use marquetry_base::geometry::{MAX_COORDINATE, Orient, Outline, Rect, Size};
use marquetry_base::input::Text;
use marquetry_base::phrases::first_and_rest;
use marquetry_base::warn::Warn;
use marquetry_formats::Length;
use marquetry_formats::def::{self, Status};

use super::catalog::Catalog;
use super::components::Models;
use super::cores::Cores;
use super::def_geometry::DefGeometry;
use super::die::check_blockages;
use super::entry::{Entry, Kind};
use super::netlist::{Role, netlist};
use super::pad_ring;
use super::pins::Layers;
use super::rules::RuleChoices;
use super::scale::Scale;
use crate::model::{Design, Instance, Library, Marks, Netlist, Plan};

/// The file that a design was read from.
pub struct Source<'a> {
    pub file: def::Design,
    /// For each instance, the index of its component.
    pub components: Vec<usize>,
    pub cores: Cores<'a>,
    /// How many standard cells are fixed, and so in the way.
    pub fixed_cells: usize,
}

/// A component that becomes an instance of the plan.
struct Chosen {
    /// Its index among the components.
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
    let mut models = Models::new(text, &file, catalog)?;
    choices.apply(&mut models.entries);
    let counts = |kind: Kind| kind != Kind::Cover && (all || kind != Kind::Cell);
    let (sheet, mut floor) = begin(text, &file, catalog, choices, &models, counts, warn)?;
    if let Some(mismatch) = mismatch(&sheet) {
        warn.warn(mismatch.to_string());
    }
    // A blockage that belongs to a component lies over it.
    let blockages = file.blockages.iter().filter(|blockage| blockage.owner.is_none());
    floor.keep_outs = blockages.flat_map(|blockage| sheet.blocked(blockage, floor.die.bounds())).collect();

    let mut chosen = Vec::new();
    let mut unplaced = Vec::new();
    for (index, component) in file.components.iter().enumerate().filter(|&(at, _)| counts(models.entry(at).kind)) {
        if component.placement.is_none() {
            unplaced.push(component.name.as_str());
        } else if ring_of(&sheet, &floor, &models, index).is_none() {
            chosen.push(Chosen { index, fixed: false });
        }
    }
    if let Some(names) = first_and_rest(&unplaced) {
        sheet.warn(format!("{names} not placed"));
    }
    let (design, _) = assemble(&sheet, catalog, floor, &models, Layers::of(&sheet), &chosen)?;
    Ok((design, file.components.len() - chosen.len()))
}

/// A design in which the macros to place are the instances that are not fixed. With `unfix`, that is all its blocks
/// but those with the status `COVER`.
pub fn read_to_place<'a>(
    text: &Text,
    catalog: &'a Catalog,
    choices: &RuleChoices,
    unfix: bool,
    warn: &dyn Warn,
) -> Result<(Design, Source<'a>)> {
    let (file, wiring) = text.parse(def::read_with_wiring)?;
    let mut models = Models::new(text, &file, catalog)?;
    choices.apply(&mut models.entries);
    choices.check_names(catalog, |name| models.entries.iter().any(|entry| entry.name == name), warn)?;
    let (mut sheet, mut floor) =
        begin(text, &file, catalog, choices, &models, |kind| matches!(kind, Kind::Block | Kind::Pad), warn)?;
    let blocks: Vec<_> = models.entries.iter().filter(|entry| entry.kind == Kind::Block).cloned().collect();
    blocks.iter().try_for_each(Entry::check)?;
    let lengths: Vec<_> = blocks.iter().flat_map(|entry| entry.size).chain(choices.lengths()).collect();
    sheet.scale.infer_grid(catalog, &blocks, &lengths);
    mismatch(&sheet).map_or(Ok(()), Err)?;
    check_blockages(&file, text)?;
    let die = floor.die.bounds();
    within_reach(&sheet, die, "the die", file.die_offset)?;

    // A blockage with a slanted edge counts as its box.
    let is_slanted = |corners: &[[i32; 2]]| {
        corners.len() > 2
            && corners.iter().zip(corners.iter().cycle().skip(1)).any(|(a, b)| a[0] != b[0] && a[1] != b[1])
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
                .place(component.offset)
                .fail(format!("an earlier component is named `{}` too", component.name)));
        }
        let status = component.placement.map(|placement| placement.status);
        let placed = models.placed(&sheet, index);
        let is_loose = matches!(status, None | Some(Status::Placed));
        let mut role = Role::Given;
        match (models.entry(index).kind, placed, ring_of(&sheet, &floor, &models, index)) {
            (.., Some(hole)) => {
                floor.keep_outs.extend(Outline::from(hole).outside(hole.union(die)));
                is_stricter |= !hole.contains(floor.area().bounds());
            }
            (Kind::Block, ..) if is_loose || unfix && status == Some(Status::Fixed) => {
                role = Role::Movable(chosen.len());
                chosen.push(Chosen { index, fixed: false });
            }
            (Kind::Block | Kind::Pad, Some((rect, _)), _) => {
                within_reach(&sheet, rect, &format!("`{}`", component.name), component.offset)?;
                chosen.push(Chosen { index, fixed: true });
            }
            (Kind::Cell, ..) if is_loose => role = Role::Loose,
            (Kind::Cell, Some((rect, _)), _) => floor.keep_outs.extend(rect.intersection(die)),
            (_, None, _) => unplaced.push(component.name.as_str()),
            (Kind::Cover, ..) => {}
        }
        roles.push(role);
    }
    if let Some(names) = first_and_rest(&unplaced) {
        sheet.warn(format!("of the pads and covers, {names} not placed, and left so"));
    }
    let moves = chosen.iter().filter(|component| !component.fixed);
    let moves: HashSet<_> = moves.map(|component| file.components[component.index].name.as_str()).collect();
    let is_moved: Vec<_> = file.blockage_owners.iter().map(|owner| moves.contains(owner.as_str())).collect();
    for (owner, _) in file.blockage_owners.iter().zip(&is_moved).filter(|&(_, &is_moved)| is_moved) {
        sheet.warn(format!("a blockage belongs to `{owner}`, and does not move with it"));
    }
    let staying = file.blockages.iter().filter(|blockage| !blockage.owner.is_some_and(|owner| is_moved[owner]));
    floor.keep_outs.extend(staying.flat_map(|blockage| sheet.blocked(blockage, die)));
    if !moves.is_empty() {
        warn_of_stale_parts(&sheet, &wiring);
    }

    let fixed_cells =
        (0..roles.len()).filter(|&at| roles[at] == Role::Given && models.entry(at).kind == Kind::Cell).count();
    let layers = Layers::of(&sheet);
    let netlist = netlist(&sheet, &wiring, &models, &layers, &roles);
    let (mut design, cores) = assemble(&sheet, catalog, floor, &models, layers, &chosen)?;
    design.is_stricter = is_stricter;
    design.make_room();
    Ok((
        Design { netlist, ..design },
        Source { file, components: chosen.iter().map(|component| component.index).collect(), cores, fixed_cells },
    ))
}

/// Chooses the unit, in which the sizes of macros whose kind `counts` are whole, and gives the bare floor.
fn begin<'a>(
    text: &'a Text,
    file: &'a def::Design,
    catalog: &'a Catalog,
    choices: &RuleChoices,
    models: &Models,
    counts: impl Fn(Kind) -> bool,
    warn: &'a dyn Warn,
) -> Result<(DefGeometry<'a>, Plan)> {
    let entries: Vec<_> = models.entries.iter().filter(|entry| counts(entry.kind)).cloned().collect();
    let mut lengths = choices.lengths();
    lengths.extend(catalog.technology.units.and_then(|units| Length::from_units(1, units)));
    let scale = Scale::for_check(catalog, file.units_per_micron, &entries, &lengths);
    let scale = scale.ok_or_else(|| SourceLocation::file(text.path()).fail("its units are not usable"))?;
    let mut rules = choices.rules(&scale)?;
    let library = Library::new(scale.units, 1, Vec::new()).map_err(Failure::new)?;
    let sheet = DefGeometry { text, file, catalog, scale, warn };
    // A location is a whole number of the file's units.
    let step = |side: i64| num_integer::lcm(side, sheet.length(1));
    rules.grid = Size::new(step(rules.grid.width), step(rules.grid.height));
    let mut floor = Plan::new(Arc::new(library), sheet.die()?, rules);
    floor.core_area = sheet.core_area(&floor.die)?;
    Ok((sheet, floor))
}

/// Leaves room to add lengths within the 32 bits of a plan.
fn within_reach(sheet: &DefGeometry<'_>, rect: Rect, what: &str, offset: usize) -> Result<()> {
    let most = MAX_COORDINATE / 4;
    if Rect::default().grown(most).contains(rect) {
        return Ok(());
    }
    let most = sheet.scale.units.microns(most);
    Err(sheet.text.place(offset).fail(format!("{what} reaches over {most} um from (0, 0), which is too far")))
}

/// The fault of a design whose units do not divide its technology's.
fn mismatch(sheet: &DefGeometry<'_>) -> Option<Failure> {
    let technology = &sheet.catalog.technology;
    let per_micron = sheet.file.units_per_micron;
    let file = technology.fixed_by.as_ref()?;
    let units = technology.units.filter(|units| units % per_micron != 0)?;
    let cause = format!(
        "the units do not match: the design has {per_micron} per micron, which does not divide the {units} of {file}"
    );
    let failure = sheet.text.place(sheet.file.units_offset).fail(cause);
    Some(failure.help("give the technology LEF that the design was made with"))
}

/// The hole of a component that is a pad ring around others.
fn ring_of(sheet: &DefGeometry<'_>, floor: &Plan, models: &Models, component: usize) -> Option<Rect> {
    let (placed, orient) = models.placed(sheet, component).filter(|_| models.of.len() > 1)?;
    let hole = pad_ring::hole(sheet, floor, models.entry(component), placed, orient)?;
    let name = &sheet.file.components[component].name;
    sheet.warn(format!("`{name}` is hollow and lies around the core area, so it counts as a pad ring"));
    Some(hole)
}

fn warn_of_stale_parts(sheet: &DefGeometry<'_>, wiring: &def::Wiring) {
    let nets = wiring.nets.iter().filter(|net| net.is_routed).count();
    let special = wiring.routed_special_nets;
    if nets + special > 0 {
        sheet.warn(format!(
            "the design is already routed (nets: {nets}, special nets: {special}); \
             its wires stay as they are, and must be routed again"
        ));
    }
    if sheet.file.regions > 0 {
        sheet.warn("its REGIONS are kept, but macros are placed without regard to them");
    }
}

/// The design whose instances are the `chosen` components, each fixed or not, and its cores.
fn assemble<'a>(
    sheet: &DefGeometry<'_>,
    catalog: &'a Catalog,
    mut plan: Plan,
    models: &Models,
    layers: Layers<'_>,
    chosen: &[Chosen],
) -> Result<(Design, Cores<'a>)> {
    let mut core_of = vec![None; models.entries.len()];
    let mut entries = Vec::new();
    let mut marks = Vec::new();
    for &Chosen { index, fixed } in chosen {
        let component = &sheet.file.components[index];
        let entry = models.entry(index);
        let core = *core_of[models.of[index]].get_or_insert_with(|| {
            entries.push(entry.clone());
            entries.len() - 1
        });
        let (rect, orient) = models.placed(sheet, index).unwrap_or((models.size(sheet, index).into(), Orient::N));
        plan.instances.push(Instance { fixed, ..Instance::new(&component.name, core, rect, orient) });
        marks.push(Marks {
            is_locked: component.placement.is_some_and(|placement| placement.status != Status::Placed),
            is_pad: entry.kind == Kind::Pad,
            halo: component.halo.unwrap_or_default().map(|side| sheet.length(side.max(0))).into(),
        });
    }
    let cores = Cores::new(catalog, entries, sheet.scale.clone(), sheet.warn)?;
    plan.library = Arc::new(cores.library.clone());
    let pins = |entry: &Entry| if entry.kind == Kind::Block { layers.pins(sheet, &entry.name) } else { Vec::new() };
    let pins = cores.entries.iter().map(pins).collect();
    Ok((Design { plan, marks, pins, tracks: layers.tracks, netlist: Netlist::default(), is_stricter: false }, cores))
}
