//! Reads a design from DEF to place its macros: what moves, what is in the way, and the netlist.

use std::collections::HashSet;

use itertools::Itertools;
use marquetry_base::input::Text;
use marquetry_base::{MAX_COORDINATE, Occupancy, Outline, Rect, Result, Warn, first_and_rest};
use marquetry_formats::def::{self, Status};
use marquetry_formats::lef::Class;

use super::catalog::Catalog;
use super::cores::Cores;
use super::def_geometry::DefGeometry;
use super::design::{Assembled, Chosen, DesignReader};
use super::die::check_blockages;
use super::entry::{Entry, MacroClass, has_entry};
use super::halos::{keep_overhangs_off_notches, takes_extra_space};
use super::netlist::{NetRole, netlist};
use super::own_blockages::{OwnBlockage, own_blockages};
use super::pins::TrackLayers;
use super::power::StrapScope;
use super::row_lines::RowLines;
use super::rows::RowHole;
use super::rules::RuleChoices;
use crate::model::{Design, SoftBlockage, connected_parts};

/// The DEF that a design was read from, which is needed to write it back.
pub struct DesignSource<'a> {
    pub file: def::Design,
    /// For each instance, the index of its component.
    pub components: Vec<usize>,
    pub cores: Cores<'a>,
    /// The standard cells that are fixed, and so in the way.
    pub fixed_cells: Vec<Rect>,
    pub own_blockages: Vec<OwnBlockage>,
    /// The rows, with any stubs given back that were removed before.
    pub rows: RowLines,
    /// How many components have a macro of `CLASS BLOCK`.
    pub blocks: usize,
    /// The holes that were cut in the rows around macros.
    pub row_holes: Vec<RowHole>,
    /// The components that are macros and stay unplaced, since they are not selected. The netlist has them as cells.
    pub left_out: Vec<usize>,
}

/// Which blocks of a design are to be placed.
#[derive(Clone, Copy)]
pub struct Selection<'a> {
    /// Whether `FIXED` ones may be. `COVER` ones never are.
    pub unfix: bool,
    /// Whether the one with this name may be.
    pub has: &'a dyn Fn(&str) -> bool,
}

/// The part that each component of a DEF takes.
#[derive(Default)]
struct Roles {
    /// The macros and pads.
    chosen: Vec<Chosen>,
    /// For each component.
    in_nets: Vec<NetRole>,
    /// Whether a pad ring takes a part of the core area.
    is_ring_in_the_way: bool,
    left_out: Vec<usize>,
}

/// Reads a design for the placer. The macros to place become the instances that are not fixed, where the DEF has them.
pub fn read_to_place<'a>(
    text: &Text,
    catalog: &'a Catalog,
    choices: &RuleChoices,
    selection: Selection<'_>,
    warn: &dyn Warn,
) -> Result<(Design, DesignSource<'a>)> {
    let (file, wiring) = text.parse(def::read_with_wiring)?;
    let counts = |kind| matches!(kind, MacroClass::Block | MacroClass::Pad);
    let mut reader = DesignReader::new(text, &file, &wiring, catalog, choices, counts, warn)?;
    choices.check_names(catalog, |name| has_entry(&reader.models.entries, name), warn)?;
    let blocks = reader.models.entries.iter().filter(|entry| entry.kind == MacroClass::Block).cloned().collect_vec();
    blocks.iter().try_for_each(Entry::check)?;
    let lengths = blocks.iter().flat_map(|entry| entry.size).chain(choices.lengths()).collect_vec();
    reader.geometry.scale.infer_grid(catalog, &blocks, &lengths);
    reader.units_mismatch().map_or(Ok(()), Err)?;
    check_blockages(&file, text)?;
    check_range(&reader.geometry, reader.plan.die.bounds(), "the die", file.die_offset)?;

    let Roles { chosen, in_nets, is_ring_in_the_way, left_out } = assign_roles(&mut reader, selection)?;
    let DesignReader { geometry, models, regions, .. } = &reader;
    let moves = chosen.iter().filter(|component| !component.fixed);
    let moves: HashSet<_> = moves.map(|component| file.components[component.index].name.as_str()).collect();
    let is_moved = file.blockage_owners.iter().map(|owner| moves.contains(owner.as_str())).collect_vec();
    let stays = |blockage: &def::Blockage| !blockage.owner.is_some_and(|owner| is_moved[owner]);
    let Assembled { mut design, cores, row_holes, mended_rows } =
        reader.assemble(catalog, &chosen, StrapScope::Unbroken, stays)?;
    let rows = mended_rows.or_else(|| Some(reader.rows.as_ref()?.lines.clone())).unwrap_or_default();
    design.site_rules.row_lines = rows.rects();
    let fixed_macros = design.boxes_of_macros(|instance, _| instance.fixed);
    if let Some(rule) = &mut design.site_rules.power.stub_rule {
        rule.is_split_anyway = !rule.cut(&design.site_rules.row_lines, design.plan.area(), &fixed_macros).is_joined;
    }
    let own_blockages = own_blockages(geometry, &mut design);
    for (instance, chosen) in design.plan.instances.iter().zip(&chosen) {
        let halo = Rect::default().grown(design.plan.halo_sides(instance).widest());
        check_range(geometry, halo, &format!("the halo of `{}`", instance.name), file.components[chosen.index].offset)?;
    }
    if !moves.is_empty() {
        warn_of_wires(geometry, &wiring);
        warn_of_rowless_parts(&reader, &design, &row_holes);
    }
    // No cell can lie in the border that was cut around a fixed macro, and another macro should stay on the rows.
    let kept = row_holes.iter().filter(|hole| hole.macros.iter().all(|&(at, _)| design.plan.instances[at].fixed));
    let borders = kept.flat_map(|hole| &hole.rects).map(|&rect| SoftBlockage { rect, cell_density: 0.0 });
    design.site_rules.soft_blockages.extend(borders);
    design.netlist = netlist(geometry, &wiring, models, &TrackLayers::of(geometry), &in_nets, regions);
    design.netlist.pin_sites = vec![edges(&design.plan.die)];
    design.is_stricter |= keep_overhangs_off_notches(&mut design)
        || takes_extra_space(&design)
        || is_ring_in_the_way
        || file.blockages.iter().any(|blockage| is_slanted(&blockage.corners));

    let is_fixed_cell = |at: usize| in_nets[at] == NetRole::Stationary && models.entry(at).kind == MacroClass::Cell;
    let fixed_cells = (0..in_nets.len()).filter(|&at| is_fixed_cell(at));
    let fixed_cells = fixed_cells.filter_map(|at| Some(models.placed(geometry, at)?.0)).collect();
    let is_block =
        |entry: &Entry| catalog.abstract_of(&entry.name).is_none_or(|found| found.class == Some(Class::Block));
    let is_block = models.entries.iter().map(is_block).collect_vec();
    let blocks = models.of.iter().filter(|&&model| is_block[model]).count();
    let components = chosen.iter().map(|component| component.index).collect();
    Ok((
        design,
        DesignSource { file, components, cores, fixed_cells, own_blockages, rows, blocks, row_holes, left_out },
    ))
}

/// Decides what each component is to the placer. Fixed cells and pad rings become keep-outs of the reader's plan.
fn assign_roles(reader: &mut DesignReader<'_>, selection: Selection<'_>) -> Result<Roles> {
    let die = reader.plan.die.bounds();
    let geometry = &reader.geometry;
    let mut roles = Roles::default();
    let mut names = HashSet::new();
    let mut unplaced = Vec::new();
    for (index, component) in geometry.file.components.iter().enumerate() {
        if !names.insert(&component.name) {
            let cause = format!("an earlier component is named `{}` too", component.name);
            return Err(geometry.text.locate(component.offset).fail(cause));
        }
        let status = component.placement.map(|placement| placement.status);
        let is_movable = matches!(status, None | Some(Status::Placed));
        let may_move = is_movable || selection.unfix && status == Some(Status::Fixed);
        let mut role = NetRole::Stationary;
        match (reader.models.entry(index).kind, reader.models.placed(geometry, index), reader.pad_ring_hole(index)) {
            (.., Some(hole)) => {
                reader.plan.keep_outs.extend(Outline::from(hole).outside(hole.union(die)));
                roles.is_ring_in_the_way |= !hole.contains(reader.plan.area().bounds());
            }
            (MacroClass::Block, ..) if may_move && (selection.has)(&component.name) => {
                role = NetRole::Movable(roles.chosen.len());
                roles.chosen.push(Chosen { index, fixed: false });
            }
            (MacroClass::Block | MacroClass::Pad, Some((rect, _)), _) => {
                check_range(geometry, rect, &format!("`{}`", component.name), component.offset)?;
                roles.chosen.push(Chosen { index, fixed: true });
            }
            (MacroClass::Block, None, _) => {
                role = NetRole::UnplacedCell;
                roles.left_out.push(index);
            }
            (MacroClass::Cell, ..) if is_movable => role = NetRole::UnplacedCell,
            (MacroClass::Cell, Some((rect, _)), _) => reader.plan.keep_outs.extend(rect.intersection(die)),
            (_, None, _) => unplaced.push(component.name.as_str()),
            (MacroClass::Cover, ..) => {}
        }
        roles.in_nets.push(role);
    }
    if let Some(names) = first_and_rest(&unplaced) {
        geometry.warn(format!("of the pads and covers, {names} not placed, and left so"));
    }
    Ok(roles)
}

/// The edges of a die, each as a rectangle with no width.
fn edges(die: &Outline) -> Vec<Rect> {
    let corners = die.corners().or_else(|| Outline::from(die.bounds()).corners()).unwrap_or_default();
    corners.into_iter().circular_tuple_windows().map(|(from, to)| Rect::spanning(from, to)).collect()
}

/// Whether a polygon has a slanted edge. Such a blockage counts as its box.
fn is_slanted(corners: &[[i32; 2]]) -> bool {
    corners.len() > 2 && corners.iter().circular_tuple_windows().any(|(a, b)| a[0] != b[0] && a[1] != b[1])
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

fn warn_of_wires(geometry: &DefGeometry<'_>, wiring: &def::Wiring) {
    let nets = wiring.nets.iter().filter(|net| net.is_routed).count();
    let special = wiring.routed_special_nets;
    if nets + special > 0 {
        geometry.warn(format!(
            "the design is already routed (nets: {nets}, special nets: {special}); \
             its wires stay as they are, and must be routed again"
        ));
    }
}

/// Warns of parts that have no rows and will have no macro: where one stands now that must move onto the rows, and holes
/// among the rows that nothing accounts for.
fn warn_of_rowless_parts(reader: &DesignReader<'_>, design: &Design, holes: &[RowHole]) {
    let Some(rows) = &reader.rows else { return };
    let plan = &design.plan;
    let in_holes: HashSet<_> = holes.iter().flat_map(|hole| &hole.macros).map(|&(at, _)| at).collect();
    let off_rows = rows.macros_off_rows(design).into_iter().filter(|at| !in_holes.contains(at));
    let off_rows = off_rows.map(|at| &plan.instances[at]).filter(|each| plan.die.covers(each.rect)).collect_vec();
    let moving = off_rows.iter().filter(|instance| !instance.fixed).map(|instance| instance.name.as_str());
    if let Some(names) = first_and_rest(&moving.collect_vec()) {
        reader.geometry.warn(format!("{names} off the rows, and must move onto them; no rows are added in that place"));
    }

    let bounds = plan.area().bounds();
    let parts = connected_parts(plan.area().outside(bounds)).into_iter();
    let inner =
        parts.filter_map(|part| part.into_iter().reduce(Rect::union)).filter(|hole| bounds.contains(hole.grown(1)));
    let inner = inner.collect_vec();
    let taken = plan.keep_outs.iter().copied().chain(off_rows.iter().map(|instance| instance.rect));
    let taken: Occupancy = taken.filter(|_| !inner.is_empty()).collect();
    // Fixed cells end the rows at a hole's edge, so only what is in its middle counts.
    if let Some(&hole) = inner.iter().find(|hole| taken.is_free(Rect::from(hole.centre()).grown(1))) {
        let hole = plan.library.units().describe_rect(hole);
        reader
            .geometry
            .warn(format!("the rows have a hole at {hole}, which macros stay out of; were they cut before?"));
    }
}
