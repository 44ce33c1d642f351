//! Writes a checked plan as DEF, LEF and GDS.

use std::collections::BTreeMap;
use std::io::Write;

use itertools::Itertools;
use marquetry_base::input::Text;
use marquetry_base::output::Result;
use marquetry_base::{Failure, Point, Rect, Sides, SourceLocation, Warn, warn_of_each};
use marquetry_formats::gds::{self, Assembly, Master};
use marquetry_formats::{Length, WriteError, def, lef};

use super::plan::CheckedPlan;
use crate::model::{CellGrid, Instance, Plan, SiteRow, SiteRows, Symmetry, TrackPattern};
use crate::read::{Cores, DesignSource, Entry, RowChange, SizeSource};

/// The boundary layer of sky130.
const OUTLINE_LAYER: gds::Layer = gds::Layer { number: 235, datatype: Some(4) };

fn lengths(femtometres: Point) -> Result<marquetry_formats::Point> {
    match [femtometres.x, femtometres.y].map(Length::from_femtometres) {
        [Some(x), Some(y)] => Ok([x, y]),
        _ => Err(Failure::new("a layout's origin lies over 100 m from the die").into()),
    }
}

/// The `FIXED` placement of an instance, in a DEF whose DBU is `unit` times the plan's.
fn fixed_at(plan: &Plan, instance: &Instance, unit: i64) -> def::Placement {
    let Point { x, y } = plan.macro_box(instance).location();
    let location = [x, y].map(|at| (at / unit) as i32);
    def::Placement { status: def::Status::Fixed, location, orient: instance.orient.into() }
}

/// The rows of a new DEF.
fn rows(plan: &Plan, grid: &CellGrid) -> Vec<def::Row> {
    let row = |(index, (rows, SiteRow { rect, orient })): (usize, (&SiteRows, SiteRow))| {
        let origin = [rect.left as i32, rect.bottom as i32];
        let sites = (rect.size().width / rows.size.width) as i32;
        def::Row::new(format!("ROW_{index}"), rows.site.clone(), origin, orient.into(), sites, rows.size.width as i32)
    };
    grid.rows_of(plan).enumerate().map(row).collect()
}

impl CheckedPlan {
    /// Writes a new DEF, in which every component is fixed, with the rows and tracks of the `grid`.
    pub fn write_def(&self, name: &str, grid: &CellGrid, out: &mut dyn Write) -> Result {
        let plan = self.plan();
        let point = |point: Point| [point.x as i32, point.y as i32];
        let component = |instance: &Instance| {
            let mut component = def::Component::new(&instance.name, &plan.core(instance).name);
            component.placement = Some(fixed_at(plan, instance, 1));
            let halo = plan.halo_sides(instance).unoriented(instance.orient);
            component.halo = (halo != Sides::NONE).then(|| halo.to_array().map(|side| side as i32));
            component.is_halo_soft = instance.halo.as_ref().is_some_and(|own| own.is_soft && own.least == halo);
            component
        };
        let opposite = |rect: Rect| vec![point(rect.location()), point(Point::new(rect.right, rect.top))];
        let mut design = def::Design::new(name, plan.library.units().per_micron());
        design.die_area = self
            .outline()
            .map_or_else(|| opposite(plan.die.bounds()), |corners| corners.into_iter().map(point).collect());
        design.components = plan.instances.iter().map(component).collect();
        design.blockages = plan.keep_outs.iter().map(|&area| def::Blockage::new(opposite(area))).collect();
        design.rows = rows(plan, grid);
        for (layer, axis) in grid.layers.iter().cartesian_product([0, 1]) {
            design.tracks.extend(layer.tracks_on(plan.die.bounds(), axis).map(
                |TrackPattern { start, count, step }| {
                    def::Tracks::new(axis == 0, start as i32, count as i32, step as i32, layer.name.clone())
                },
            ));
        }
        Ok(def::write(&design, out)?)
    }

    /// Writes the DEF `text` that the design was read from, with the placed macros now `FIXED` at their new locations,
    /// their own blockages moved along, and these `row_changes`.
    pub fn rewrite_def(
        &self,
        text: &Text,
        source: &DesignSource<'_>,
        row_changes: &[RowChange],
        out: &mut dyn Write,
    ) -> Result {
        let plan = self.plan();
        let file = &source.file;
        let unit = i64::from(plan.library.units().per_micron() / file.units_per_micron);
        let moved = plan.instances.iter().zip(&source.components).filter(|(instance, _)| !instance.fixed);
        let placements = moved.map(|(instance, &at)| (&file.components[at], fixed_at(plan, instance, unit))).collect();
        let blockages = source.own_blockages.iter().filter_map(|own| {
            let corners =
                own.moved_corners(plan)?.into_iter().map(|at| [at.x, at.y].map(|along| (along / unit) as i32));
            Some((&own.stated, corners.collect()))
        });
        // New rows stand where the first of the old ones stood, or else after the row that they are like.
        let mut rows = BTreeMap::<usize, Vec<def::Row>>::new();
        for RowChange { old, .. } in row_changes {
            rows.extend(old.iter().map(|&at| (at, Vec::new())));
        }
        for RowChange { new, like, .. } in row_changes {
            rows.entry(*like).or_insert_with(|| vec![file.rows[*like].clone()]).extend(new.iter().cloned());
        }
        let rows = rows.iter().map(|(&at, new)| (&file.rows[at], &new[..])).collect();
        Ok(def::Changes { placements, blockages: blockages.collect(), rows }.write(text.bytes(), out)?)
    }

    /// The cores that are placed and that no LEF describes. A tool cannot read the DEF without their abstracts.
    pub fn cores_without_lef<'a>(&self, cores: &'a Cores<'_>) -> impl Iterator<Item = &'a Entry> {
        let placed = cores.entries.iter().zip(self.plan().counts()).filter(|&(_, count)| count > 0);
        placed.map(|(entry, _)| entry).filter(|entry| entry.size_from != SizeSource::Lef)
    }

    /// Abstracts of [the cores without a LEF](Self::cores_without_lef).
    pub fn write_lef(&self, cores: &Cores<'_>, out: &mut dyn Write) -> Result {
        let block = |entry: &Entry| {
            let corner = lengths(entry.layout.as_ref().map(|layout| layout.corner).unwrap_or_default())?;
            let Symmetry { x, y, r90 } = entry.symmetry.unwrap_or(Symmetry::ANY);
            let piece = |&piece| {
                let Rect { left, bottom, right, top } = cores.scale.covering(piece);
                let corner = |x, y| lengths(cores.scale.in_femtometres(Point::new(x, y)));
                Ok([corner(left, bottom)?, corner(right, top)?])
            };
            let outline =
                entry.outline.iter().flat_map(|outline| outline.pieces()).map(piece).collect::<Result<_>>()?;
            let details = lef::Details { symmetry: lef::Symmetry { x, y, r90 }, outline };
            Ok((lef::Abstract { name: entry.name.clone(), size: entry.size, corner }, details))
        };
        let blocks: Vec<_> = self.cores_without_lef(cores).map(block).collect::<Result<_>>()?;
        let [grid, _] = lengths(Point::new(cores.scale.femtometres(cores.scale.grid), 0))?;
        Ok(lef::write_detailed(&blocks, cores.scale.units.per_micron(), grid, out)?)
    }

    /// A top cell with the die's outline, over the layouts of the cores that are placed.
    pub fn write_gds(
        &self,
        name: &str,
        cores: &Cores<'_>,
        layer: Option<gds::Layer>,
        warn: &dyn Warn,
        out: &mut dyn Write,
    ) -> Result {
        let plan = self.plan();
        let outline_layer = layer.unwrap_or(OUTLINE_LAYER);
        let mut masters = Vec::new();
        let mut master_of = Vec::new();
        let mut bare = Vec::new();
        for (Entry { name, size, layout, source, .. }, count) in cores.entries.iter().zip(plan.counts()) {
            master_of.push(masters.len());
            match layout {
                _ if count == 0 => {}
                Some(layout) if layout.is_one_of_several => {
                    let cause = format!("`{name}` has several FOREIGN statements, and a GDS would hold only the first");
                    return Err(source.fail(cause).help("gather its cells in one, and name that alone").into());
                }
                Some(layout) => masters.push(Master::Layout { library: layout.file, name: &layout.cell }),
                None => {
                    bare.push(name.as_str());
                    masters.push(Master::Outline { name, size: *size });
                }
            }
        }
        warn_of_each(&bare, &format!("has no GDS, and is drawn as an outline on layer {outline_layer}"), warn);

        let placements = plan.instances.iter().map(|instance| {
            let layout = cores.entries[instance.core].layout.as_ref();
            let (turn, corner) = layout.map(|layout| (layout.orient, layout.corner)).unwrap_or_default();
            // The corner of the macro's box goes to `anchor`, and the cell's origin lies `corner` before it.
            let anchor = cores.scale.in_femtometres(plan.locate(instance, plan.core(instance).macro_box().location()));
            let before = instance.orient.apply(corner);
            Ok(gds::Placement {
                name: &instance.name,
                master: master_of[instance.core],
                origin: lengths(Point::new(anchor.x - before.x, anchor.y - before.y))?,
                orient: instance.orient.after(turn).into(),
            })
        });
        let placements: Vec<_> = placements.collect::<Result<_>>()?;
        let libraries = cores.layout_files.iter().map(|file| &file.library).collect_vec();
        let corners = plan.die.corners().into_iter().flatten();
        let outline: &Vec<_> = &corners.map(|corner| lengths(cores.scale.in_femtometres(corner))).try_collect()?;
        let assembly = Assembly {
            name,
            outline,
            outline_layer,
            libraries: &libraries,
            masters: &masters,
            placements: &placements,
        };
        match assembly.write(out) {
            Ok(report) => warn_of(&report, cores, warn),
            Err(error @ WriteError::InexactUnit { library, .. }) => {
                return Err(SourceLocation::file(&cores.layout_files[library].path).fail(error).into());
            }
            Err(error) => return Err(error.into()),
        }
        Ok(())
    }
}

fn warn_of(report: &gds::Report, cores: &Cores<'_>, warn: &dyn Warn) {
    for file in report.scaled.iter().map(|&library| &cores.layout_files[library]) {
        let path = file.path.display();
        let from = file.library.unit().unwrap_or_default();
        let to = report.unit;
        warn.warn(format!("the GDS has a database unit of {to} um; {path} is converted to it from {from} um, exactly"));
    }
    let some = |names: Vec<String>| match names.split_at_checked(5) {
        Some((first, rest)) if !rest.is_empty() => format!("{} and {} more", first.join(", "), rest.len()),
        _ => names.join(", "),
    };
    if !report.renamed.is_empty() {
        let names = some(report.renamed.iter().map(|(old, new)| format!("`{old}` to `{new}`")).collect());
        warn.warn(format!("different cells have one name, so the GDS renames {names}"));
    }
    if !report.undefined.is_empty() {
        let names = some(report.undefined.iter().map(|name| format!("`{name}`")).collect());
        warn.warn(format!("the GDS is incomplete: no input defines {names}; add the missing file with --gds"));
    }
}
