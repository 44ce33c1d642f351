//! A die with its keep-outs and fixed blocks: read from flags or a DEF, and converted to a plan with no other
//! instances.

use std::collections::HashSet;
use std::sync::Arc;

use itertools::Itertools;
use marquetry_base::input::Text;
use marquetry_base::{
    Failure, Orient, Outline, OutlineError, Rect, Result, Sides, SourceLocation, Units, Warn, geometry,
};
use marquetry_formats::def::{self, Status};
use marquetry_formats::{Length, Point};

use super::catalog::Catalog;
use super::cell_grid::StatedGrid;
use super::cores::Cores;
use super::entry::{Entry, MacroClass, has_entry};
use super::scale::DbuScale;
use crate::model::{Instance, InstanceHalo, Plan, Rule, Rules, check_given};

const MOST_BLOCKAGES: usize = 5_000;

/// Two opposite corners of a rectangle, or all the corners of a polygon.
pub struct StatedRegion {
    pub corners: Vec<Point>,
    pub source: SourceLocation,
}

struct StatedFixedBlock {
    /// The name from a DEF. A block from `--fixed` has none, and is numbered.
    name: Option<String>,
    core: String,
    location: Point,
    orient: Orient,
    /// The `HALO` on the left, bottom, right and top.
    halo: Option<[Length; 4]>,
    is_halo_soft: bool,
    source: SourceLocation,
}

/// A die as the inputs state it, before the DBU is chosen.
pub struct StatedDie {
    die: StatedRegion,
    pub keep_outs: Vec<StatedRegion>,
    fixed: Vec<StatedFixedBlock>,
    /// The cores of the fixed blocks.
    pub entries: Vec<Entry>,
    /// The rows and tracks of a die from a DEF.
    pub grid: Option<StatedGrid>,
}

/// The rectangle between two opposite corners, or a polygon that does not cross itself. An error calls it `what`.
pub fn outline(corners: &[geometry::Point], units: Units, what: &str, source: &SourceLocation) -> Result<Outline> {
    let outline = match corners {
        &[a, b] => Outline::union(&[Rect::spanning(a, b)]),
        corners => Outline::simple_polygon(corners),
    };
    outline.map_err(|cause| match cause {
        OutlineError::Crossing(at) => source.fail(format!("{what} {cause} at {} um", units.describe_point(at))),
        _ => source.fail(format!("{what} {cause}")),
    })
}

/// Refuses a design with more blockages than a search can work around.
pub fn check_blockages(design: &def::Design, text: &Text) -> Result<()> {
    let Some(beyond) = design.blockages.get(MOST_BLOCKAGES) else { return Ok(()) };
    Err(text.locate(beyond.offset).fail(format!("there are more than {MOST_BLOCKAGES} placement blockages")))
}

impl StatedDie {
    pub fn new(die: StatedRegion) -> Self {
        Self { die, keep_outs: Vec::new(), fixed: Vec::new(), entries: Vec::new(), grid: None }
    }

    /// The die area, the hard placement blockages, the fixed components, the rows and the tracks of a design. Covers
    /// are left out.
    pub fn of_design(text: &Text, catalog: &Catalog, warn: &dyn Warn) -> Result<Self> {
        let design = text.parse(def::read)?;
        check_blockages(&design, text)?;
        let point = |point: [i32; 2]| match point.map(|count| Length::from_units(count.into(), design.units_per_micron))
        {
            [Some(x), Some(y)] => Ok([x, y]),
            _ => Err(SourceLocation::file(text.path()).fail("its units are not usable")),
        };
        let region = |corners: &[[i32; 2]], offset: usize| -> Result<StatedRegion> {
            Ok(StatedRegion { corners: corners.iter().copied().map(point).try_collect()?, source: text.locate(offset) })
        };
        if design.die_area.is_empty() {
            return Err(text.locate(design.die_offset).fail("the design has no DIEAREA"));
        }
        let mut die = Self::new(region(&design.die_area, design.die_offset)?);
        die.keep_outs = design.blockages.iter().map(|area| region(&area.corners, area.offset)).try_collect()?;
        die.grid = Some(StatedGrid::of(&design, text));
        let mut movable = 0;
        for component in design.components {
            let Some(placement) = component.placement.filter(|placement| placement.status != Status::Placed) else {
                movable += 1;
                continue;
            };
            let location = point(placement.location)?;
            let orient = placement.orient.into();
            let source = text.locate(component.offset);
            let sides = |[left, bottom, right, top]: [i32; 4]| -> Result<_> {
                let [left, bottom] = point([left, bottom])?;
                let [right, top] = point([right, top])?;
                Ok([left, bottom, right, top].map(|side| side.max(Length::ZERO)))
            };
            let halo = component.halo.map(sides).transpose()?;
            let def::Component { name, model: core, is_halo_soft, .. } = component;
            die.add(
                StatedFixedBlock { name: Some(name), core, location, orient, halo, is_halo_soft, source },
                catalog,
            )?;
        }
        if movable > 0 {
            warn.warn(format!("{}: components that are not fixed are left out: {movable}", text.path().display()));
        }
        Ok(die)
    }

    /// Adds an instance of `core` that `--fixed` asks for.
    pub fn fix(&mut self, core: &str, location: Point, orient: Orient, catalog: &Catalog) -> Result<()> {
        self.add(
            StatedFixedBlock {
                name: None,
                core: core.to_owned(),
                location,
                orient,
                halo: None,
                is_halo_soft: false,
                source: SourceLocation::flag("--fixed"),
            },
            catalog,
        )
    }

    fn add(&mut self, fixed: StatedFixedBlock, catalog: &Catalog) -> Result<()> {
        if !has_entry(&self.entries, &fixed.core) {
            let entry = catalog.find(&fixed.core, || fixed.source.clone())?;
            if entry.kind == MacroClass::Cover && fixed.name.is_some() {
                return Ok(());
            }
            self.entries.push(entry);
        }
        self.fixed.push(fixed);
        Ok(())
    }

    /// The lengths that must be whole in the DBU.
    pub fn lengths(&self) -> impl Iterator<Item = Length> {
        let corners = self.keep_outs.iter().chain([&self.die]).flat_map(|region| region.corners.iter().copied());
        let halos = self.fixed.iter().filter_map(|fixed| fixed.halo).flatten();
        corners.chain(self.fixed.iter().map(|fixed| fixed.location)).flatten().chain(halos)
    }

    /// The legal plan with just the fixed blocks. `cores` has their [entries](Self::entries).
    pub fn plan(&self, cores: &Cores<'_>, rules: Rules, warn: &dyn Warn) -> Result<Plan> {
        let scale = &cores.scale;
        let library = &cores.library;
        let mut plan = Plan::new(Arc::new(library.clone()), self.die.outline(scale, "the die")?, rules);
        for area in &self.keep_outs {
            let outline = area.outline(scale, "the keep-out")?;
            let before = plan.keep_outs.len();
            plan.keep_outs.extend(outline.pieces().iter().filter_map(|piece| piece.intersection(plan.die.bounds())));
            if plan.keep_outs.len() == before {
                let cause = format!("{} is off the die", scale.units.describe_rect(outline.bounds()));
                match &area.source {
                    SourceLocation::Named(flag) => warn.no_effect(flag, &cause)?,
                    source => warn.warn(format!("{source}: {cause}")),
                }
            }
        }
        let indices = cores.indices();
        let mut taken: HashSet<_> = self.fixed.iter().filter_map(|fixed| fixed.name.clone()).collect();
        for StatedFixedBlock { name, core, location, orient, halo, is_halo_soft, source } in &self.fixed {
            let mut numbered = (0..).map(|number| format!("{core}_fixed_{number}"));
            let name = name.clone().or_else(|| numbered.find(|name| taken.insert(name.clone()))).unwrap_or_default();
            let core = indices[core];
            let location = point(scale, *location, ["the x", "the y"], source)?;
            let size = orient.size(library.cores()[core].macro_box().size());
            let rect = library.cores()[core].overhang.oriented(*orient).around(Rect::at(location, size));
            let stated = |sides: [Length; 4]| -> Result<_> {
                let [left, bottom, right, top] = sides.map(|side| scale.whole(side, "the HALO", source));
                let least = [left?, bottom?, right?, top?].into();
                Ok(Box::new(InstanceHalo { least, is_soft: *is_halo_soft, chosen: None }))
            };
            let halo = halo.map(stated).transpose()?;
            plan.instances.push(Instance { name, core, rect, orient: *orient, fixed: true, halo });
        }
        // A block that the user places here must obey its core and the process. One from a DEF is taken as it stands.
        let mut strict =
            Plan { keep_outs: Vec::new(), rules: Rules { contiguous: false, ..Rules::default() }, ..plan.clone() }
                .with_overhangs(|_| Sides::NONE);
        strict
            .instances
            .iter_mut()
            .zip(&self.fixed)
            .for_each(|(instance, fixed)| instance.fixed = fixed.name.is_some());
        match check_given(&strict).into_iter().find(|violation| violation.rule != Rule::Halo && !violation.is_warning) {
            None => Ok(plan),
            Some(violation) => {
                let source = &self.fixed[violation.instances[violation.instances.len() - 1]].source;
                Err(source.fail(format!("the fixed block {}", violation.message)))
            }
        }
    }
}

impl StatedRegion {
    fn outline(&self, scale: &DbuScale, what: &str) -> Result<Outline> {
        let is_size = matches!(self.corners[..], [origin, _] if origin == Point::default());
        let names = if is_size { ["the width", "the height"] } else { ["an x", "a y"] };
        let corners = self.corners.iter().map(|&corner| point(scale, corner, names, &self.source));
        outline(&corners.collect::<Result<Vec<_>>>()?, scale.units, what, &self.source)
    }
}

fn point(scale: &DbuScale, [x, y]: Point, names: [&str; 2], source: &SourceLocation) -> Result<geometry::Point> {
    Ok(geometry::Point::new(scale.whole(x, names[0], source)?, scale.whole(y, names[1], source)?))
}

/// The blocks of a `catalog` that are not fixed on the `die`. Fails if there is none.
pub fn packable_blocks(catalog: &Catalog, die: Option<&StatedDie>, warn: &dyn Warn) -> Result<Vec<Entry>> {
    catalog.report_unusable(warn);
    let is_fixed = |entry: &Entry| die.is_some_and(|die| has_entry(&die.entries, &entry.name));
    let blocks = catalog.entries().iter().filter(|entry| entry.kind == MacroClass::Block);
    let (fixed, blocks): (Vec<_>, Vec<_>) = blocks.cloned().partition(is_fixed);
    match (blocks.is_empty(), fixed.is_empty()) {
        (false, _) => Ok(blocks),
        (true, false) => {
            Err(Failure::new("every block of the inputs is a fixed one").help("name what to pack, with --fill"))
        }
        (true, true) => {
            Err(Failure::new("the inputs hold no block").help("`marquetry lib --all` lists what they hold"))
        }
    }
}
