//! Reads a design from DEF to check it, and what that shares with [reading one to place](super::design_to_place).

use std::sync::Arc;

use itertools::Itertools;
use marquetry_base::input::Text;
use marquetry_base::{Failure, Orient, Rect, Result, Size, SourceLocation, Warn, first_and_rest};
use marquetry_formats::Length;
use marquetry_formats::def::{self, Status};

use super::catalog::Catalog;
use super::components::ComponentModels;
use super::cores::Cores;
use super::def_geometry::DefGeometry;
use super::entry::{Entry, MacroClass};
use super::halos::{set_halos, with_lef_shapes};
use super::pad_ring;
use super::pin_access::read_pin_access;
use super::pins::TrackLayers;
use super::power::{PowerReader, StrapScope};
use super::regions::Regions;
use super::routing::routing_layers;
use super::row_lines::RowLines;
use super::rows::{RowHole, Rows};
use super::rules::RuleChoices;
use super::scale::DbuScale;
use crate::model::{ComponentAttributes, Design, Instance, Library, Netlist, Plan, SiteRules, SoftBlockage};

/// A component that becomes an instance of the plan.
pub struct Chosen {
    /// The index of the component in the DEF.
    pub index: usize,
    pub fixed: bool,
}

/// A parsed DEF, before it is decided which components become instances.
pub struct DesignReader<'a> {
    pub geometry: DefGeometry<'a>,
    pub wiring: &'a def::Wiring,
    pub choices: &'a RuleChoices,
    pub models: ComponentModels,
    pub rows: Option<Rows>,
    pub regions: Regions,
    /// The die with its rules and keep-outs, and no instances. Its core area is the box around the rows.
    pub plan: Plan,
}

/// A design with no netlist, and what else was read with it.
pub struct Assembled<'c> {
    pub design: Design,
    pub cores: Cores<'c>,
    /// The holes that were cut in the rows around macros.
    pub row_holes: Vec<RowHole>,
    /// The rows with their stubs given back, if those were removed before.
    pub mended_rows: Option<RowLines>,
}

/// The placed macros of a design, and how many other components it has. Standard cells count as macros only if `all`.
///
/// Unless `choices` say otherwise, cores need not be contiguous.
pub fn read_design(
    text: &Text,
    catalog: &Catalog,
    choices: &RuleChoices,
    all: bool,
    warn: &dyn Warn,
) -> Result<(Design, usize)> {
    let (file, wiring) = text.parse(def::read_with_pins)?;
    let counts = |kind| kind != MacroClass::Cover && (all || kind != MacroClass::Cell);
    let reader = DesignReader::new(text, &file, &wiring, catalog, choices, counts, warn)?;
    if let Some(units_mismatch) = reader.units_mismatch() {
        warn.warn(units_mismatch.to_string());
    }
    let mut chosen = Vec::new();
    let mut unplaced = Vec::new();
    for (index, component) in file.components.iter().enumerate().filter(|&(at, _)| counts(reader.models.entry(at).kind))
    {
        if component.placement.is_none() {
            unplaced.push(component.name.as_str());
        } else if reader.pad_ring_hole(index).is_none() {
            chosen.push(Chosen { index, fixed: false });
        }
    }
    if let Some(names) = first_and_rest(&unplaced) {
        reader.geometry.warn(format!("{names} not placed"));
    }
    // A blockage that belongs to a component lies over it.
    let Assembled { mut design, .. } =
        reader.assemble(catalog, &chosen, StrapScope::All, |blockage| blockage.owner.is_none())?;
    if design.plan.rules.contiguous {
        design.plan.rules.contact_gap = design.gap_for_tracks();
    }
    Ok((design, file.components.len() - chosen.len()))
}

impl<'a> DesignReader<'a> {
    /// Chooses a DBU in which the sizes of the macros whose class `counts` are whole.
    pub fn new(
        text: &'a Text,
        file: &'a def::Design,
        wiring: &'a def::Wiring,
        catalog: &'a Catalog,
        choices: &'a RuleChoices,
        counts: impl Fn(MacroClass) -> bool,
        warn: &'a dyn Warn,
    ) -> Result<Self> {
        let mut models = ComponentModels::new(text, file, catalog, warn)?;
        choices.apply(&mut models.entries);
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
        let rows = Rows::read(&geometry)?;
        plan.core_area = rows.as_ref().map(|rows| rows.frame(&geometry, &plan.die)).transpose()?;
        let regions = Regions::read(&geometry)?;
        Ok(Self { geometry, wiring, choices, models, rows, regions, plan })
    }

    /// The error for a design whose units per micron do not divide its technology's.
    pub fn units_mismatch(&self) -> Option<Failure> {
        let geometry = &self.geometry;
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
    pub fn pad_ring_hole(&self, component: usize) -> Option<Rect> {
        let Self { geometry, models, plan, .. } = self;
        let (placed, orient) = models.placed(geometry, component).filter(|_| models.of.len() > 1)?;
        let hole = pad_ring::hole(geometry, plan, models.entry(component), placed, orient)?;
        let name = &geometry.file.components[component].name;
        geometry.warn(format!("`{name}` is hollow and lies around the core area, so it counts as a pad ring"));
        Some(hole)
    }

    /// Builds the design whose instances are the `chosen` components, with the blockages that `hold`.
    pub fn assemble<'c>(
        &self,
        catalog: &'c Catalog,
        chosen: &[Chosen],
        scope: StrapScope,
        holds: impl Fn(&def::Blockage) -> bool,
    ) -> Result<Assembled<'c>> {
        let Self { geometry, models, .. } = self;
        let file = geometry.file;
        let mut plan = self.plan.clone();
        plan.keep_outs.extend(file.blockages.iter().filter(|each| holds(each)).flat_map(|each| geometry.blocked(each)));
        let mut core_of = vec![None; models.entries.len()];
        let mut entries = Vec::new();
        for &Chosen { index, fixed } in chosen {
            let core = *core_of[models.of[index]].get_or_insert_with(|| {
                entries.push(with_lef_shapes(models.entry(index), catalog));
                entries.len() - 1
            });
            let (rect, orient) =
                models.placed(geometry, index).unwrap_or((models.size(geometry, index).into(), Orient::N));
            plan.instances.push(Instance { fixed, ..Instance::new(&file.components[index].name, core, rect, orient) });
        }
        let cores = Cores::new(catalog, entries, geometry.scale.clone(), geometry.warn)?;
        plan.library = Arc::new(cores.library.clone());

        let tracks = TrackLayers::of(geometry);
        let pins = |entry: &Entry| {
            if entry.kind == MacroClass::Block { tracks.pins(geometry, &entry.name) } else { Vec::new() }
        };
        let site_rules = SiteRules {
            regions: self.regions.all.clone(),
            soft_blockages: self.soft_blockages(&holds),
            layers: routing_layers(geometry, &tracks, &cores.entries, &holds),
            row_lines: self.rows.as_ref().map_or(Vec::new(), |rows| rows.lines.rects()),
            ..SiteRules::default()
        };
        let mut design = Design {
            plan,
            attributes: chosen.iter().map(|component| self.attributes(component.index)).collect(),
            pins: cores.entries.iter().map(pins).collect(),
            tracks: tracks.tracks,
            netlist: Netlist::default(),
            site_rules,
            is_stricter: false,
        };
        read_pin_access(geometry, self.wiring, models, &cores.entries, &mut design);
        set_halos(&mut design, &cores, self.choices)?;
        let power = PowerReader {
            geometry,
            wiring: self.wiring,
            choices: &self.choices.power,
            scope,
            row_height: self.rows.as_ref().map(|rows| rows.height).filter(|_| !design.site_rules.row_lines.is_empty()),
            has_cells: models.entries.iter().any(|entry| entry.kind == MacroClass::Cell),
        };
        power.read(&cores.entries, &mut design)?;
        let mended = self.rows.as_ref().and_then(|rows| rows.mended(&design));
        let rows = mended.as_ref().or(self.rows.as_ref());
        let row_holes = rows.map_or(Vec::new(), |rows| rows.shape_core_area(geometry, &mut design));
        Ok(Assembled { design, cores, row_holes, mended_rows: mended.map(|rows| rows.lines) })
    }

    fn attributes(&self, index: usize) -> ComponentAttributes {
        let component = &self.geometry.file.components[index];
        let kind = self.models.entry(index).kind;
        ComponentAttributes {
            is_locked: component.placement.is_some_and(|placement| placement.status != Status::Placed),
            is_placed: component.placement.is_some(),
            is_pad: kind == MacroClass::Pad,
            is_cell: kind == MacroClass::Cell,
            region: self.regions.of(index).map(|region| region as usize),
            halo: component.halo.unwrap_or_default().map(|side| self.geometry.length(side.max(0))).into(),
            is_halo_soft: component.is_halo_soft,
            power_pins: None,
        }
    }

    /// A `PARTIAL` blockage that cells may fill is none.
    fn soft_blockages(&self, holds: impl Fn(&def::Blockage) -> bool) -> Vec<SoftBlockage> {
        let mut found = Vec::new();
        for stated in self.geometry.file.soft_blockages.iter().filter(|stated| holds(&stated.shape)) {
            let cell_density = f64::from(stated.max_density) / 10_000.0;
            let rects = self.geometry.blocked(&stated.shape).into_iter().filter(|_| cell_density < 1.0);
            found.extend(rects.map(|rect| SoftBlockage { rect, cell_density }));
        }
        found
    }
}
