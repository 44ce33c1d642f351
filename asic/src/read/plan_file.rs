//! Reads plans from JSON or JSON Lines, for `check` and `pack --start`.

use std::collections::HashMap;
use std::sync::Arc;

use itertools::Itertools;
use marquetry_base::input::{Document, Text};
use marquetry_base::{Area, Orient, Outline, Point, Rect, Result, Sides, Size, SourceLocation, Warn};
use marquetry_formats::Length;
use serde::de::IgnoredAny;

use super::catalog::Catalog;
use super::cores::Cores;
use super::die::outline;
use super::entry::{Entry, SizeSource, femtometres};
use super::rules::RuleChoices;
use super::scale::DbuScale;
use crate::model::{ChosenHalo, Cut, Instance, InstanceEntry, PLAN_FORMAT, Plan, PlanFile, ProductEntry};

/// The most corners or boxes in an outline, since the work grows with their square.
const MOST_PARTS: usize = 4_000;

const PLAN: Document = Document { noun: "plan", format: PLAN_FORMAT };

/// Each plan of a JSON or JSON Lines file. If the catalog has no cores, a core's size is that of its first instance,
/// and its shape the plan's.
pub fn read_plans<'a>(
    text: &'a Text,
    catalog: &'a Catalog,
    choices: &'a RuleChoices,
    warn: &'a dyn Warn,
) -> impl Iterator<Item = Result<Plan>> + 'a {
    let mut plans = serde_json::Deserializer::from_slice(text.bytes()).into_iter::<PlanFile<'_, IgnoredAny>>();
    std::iter::from_fn(move || {
        let start = text.bytes().len() - text.bytes()[plans.byte_offset()..].trim_ascii_start().len();
        let source = text.locate(start);
        Some(match plans.next()? {
            Ok(file) => PLAN
                .check_heading(file.format.as_deref(), file.version.as_ref(), &source)
                .and_then(|()| convert(&file, &source, catalog, choices, warn)),
            Err(error) => Err(PLAN.refuse(text, start, &error)),
        })
    })
}

fn convert(
    file: &PlanFile<'_, IgnoredAny>,
    source: &SourceLocation,
    catalog: &Catalog,
    flags: &RuleChoices,
    warn: &dyn Warn,
) -> Result<Plan> {
    let unusable =
        || source.fail(format!("units_per_micron is {}, not a number such as 1000 or 2000", file.units_per_micron));
    let length = |count: i32| Length::from_units(count.into(), file.units_per_micron).ok_or_else(unusable);
    length(1)?;
    let grid = file.grid.unwrap_or(1);
    let areas = file
        .keep_outs
        .iter()
        .chain([&file.die])
        .chain(&file.core_area)
        .chain(&file.logic)
        .chain(file.shapes.values().flatten());
    let mut sizes = areas.flat_map(|area| [area.width, area.height]).chain(file.placement_grid.into_iter().flatten());
    let own_halos = file.instances.iter().flat_map(|instance| instance.halo.iter().chain(&instance.own_halo));
    let sides = file.overhangs.values().chain(own_halos).flatten();
    let mut gaps = file
        .halos
        .values()
        .chain(file.edges.values())
        .chain(&file.halo)
        .chain(&file.margin)
        .chain(&file.min_channel)
        .chain(sides);
    if grid < 1 || sizes.any(|size| size < 1) || gaps.any(|&gap| gap < 0) {
        return Err(
            source.fail("the sides of boxes and the grids must be above zero, and no halo or margin below zero")
        );
    }
    let outlines = file
        .shapes
        .values()
        .chain([&file.core_area, &file.logic])
        .map(Vec::len)
        .chain(file.outline.as_ref().map(Vec::len));
    if outlines.max() > Some(MOST_PARTS) {
        return Err(source.fail(format!("an outline has more than {MOST_PARTS} corners or boxes")));
    }
    let halos = file.halos.iter().map(|(name, &halo)| Ok((name.to_string(), [length(halo)?; 2])));
    let choices = flags.or(RuleChoices {
        halo: file.halo.map(length).transpose()?.map(|halo| [halo; 2]),
        halos: halos.collect::<Result<_>>()?,
        edges: file.edges.iter().map(|(name, &edge)| Result::Ok((name.to_string(), length(edge)?))).try_collect()?,
        contiguous: file.contiguous,
        margin: file.margin.map(length).transpose()?,
        min_channel: file.min_channel.map(length).transpose()?,
        grid: file.placement_grid.map(|[x, y]| Result::Ok([length(x)?, length(y)?])).transpose()?,
        ..RuleChoices::default()
    });

    let shape = |core| -> Result<Option<Outline>> {
        let corner = |x, y| Result::Ok(femtometres([length(x)?, length(y)?]));
        let part = |area: &Area| {
            let size = corner(area.width, area.height)?;
            Ok(Rect::at(corner(area.x, area.y)?, Size::new(size.x, size.y)))
        };
        let parts: Vec<_> = file.shapes.get(core).into_iter().flatten().map(part).collect::<Result<_>>()?;
        Ok(Outline::union(&parts).ok())
    };
    let mut indices = HashMap::new();
    let mut entries = Vec::new();
    let mut placed = Vec::new();
    for instance @ InstanceEntry { name, core, width, height, .. } in &file.instances {
        let orient = Orient::from_name(&instance.orient)
            .ok_or_else(|| source.fail(format!("`{name}` has the unknown orientation `{}`", instance.orient)))?;
        let size =
            if orient.is_turned() { [length(*height)?, length(*width)?] } else { [length(*width)?, length(*height)?] };
        if *width < 1 || *height < 1 {
            return Err(source.fail(format!("`{name}` measures {width} x {height}, but both sides must be above zero")));
        } else if !indices.contains_key(core) {
            indices.insert(core, entries.len());
            entries.push(match catalog.entries() {
                [] => Entry {
                    outline: shape(core)?,
                    ..Entry::new(core.to_string(), size, SizeSource::Table, source.clone())?
                },
                _ => catalog.find(core, || source.clone())?,
            });
        }
        placed.push((instance, indices[core], orient));
    }

    choices.apply(&mut entries);
    let mut scale =
        DbuScale::for_check(catalog, file.units_per_micron, &entries, &choices.lengths()).ok_or_else(unusable)?;
    let factor = i64::from(scale.units.per_micron() / file.units_per_micron);
    let file_grid = i64::from(grid) * factor;
    scale.grid = (scale.grid / num_integer::gcd(scale.grid, file_grid)).saturating_mul(file_grid);
    let scaled = |area: Area| {
        let Rect { left, bottom, right, top } = area.into();
        Rect::spanning(Point::new(left * factor, bottom * factor), Point::new(right * factor, top * factor))
    };
    let sides = |sides: [i32; 4]| Sides::from(sides.map(|side| i64::from(side) * factor));
    let corner = |&[x, y]: &[i32; 2]| Point::new(i64::from(x) * factor, i64::from(y) * factor);
    let die = match &file.outline {
        Some(corners) => outline(&corners.iter().map(corner).collect_vec(), scale.units, "the outline", source)?,
        None => Outline::from(scaled(file.die)),
    };
    if die.bounds() != scaled(file.die) {
        return Err(source.fail("the die is not the box around its outline"));
    }
    let rules = choices.rules(&scale)?;
    let uneven_halos: Vec<_> = entries.iter().map(|entry| choices.uneven_halo(entry, &scale)).try_collect()?;
    let library = Arc::new(Cores::new(catalog, entries, scale, warn)?.library);
    let mut plan = Plan::new(library, die, rules);
    plan.core_area = Outline::union(&file.core_area.iter().copied().map(scaled).collect_vec()).ok();
    plan.keep_outs.extend(file.keep_outs.iter().copied().map(scaled));
    plan.logic.extend(file.logic.iter().copied().map(scaled));
    for (entry, core, orient) in placed {
        let &InstanceEntry { x, y, width, height, fixed, .. } = entry;
        let rect = scaled(Area { x, y, width, height });
        let mut instance = Instance { fixed, ..Instance::new(&*entry.name, core, rect, orient) };
        if let Some(least) = entry.halo {
            instance.halo_mut().least = sides(least);
        }
        let own = entry.own_halo.filter(|_| !flags.has_halo(&entry.core)).map(sides);
        if let Some(chosen) = own.or(uneven_halos[core]) {
            instance.halo_mut().chosen = Some(ChosenHalo::OnDie(chosen));
        }
        plan.instances.push(instance);
    }
    if !file.overhangs.is_empty() {
        plan = plan.with_cores(|core| {
            let name = core.name.as_str();
            let Some(&overhang) = file.overhangs.get(name) else { return core.clone() };
            // Overhanging shapes make a core take its whole box. One that keeps a shape is only padded for its tracks.
            if file.shapes.contains_key(name) {
                core.padded(sides(overhang))
            } else {
                core.with_overhang(sides(overhang))
            }
        });
    }
    let named = plan.instances.iter().enumerate().filter(|_| !file.products.is_empty());
    let named: HashMap<_, _> = named.map(|(at, instance)| (instance.name.as_str(), at)).collect();
    let cut = |&ProductEntry { ref name, x, y, width, height, ref instances, .. }| {
        let unknown =
            |member| source.fail(format!("the product `{name}` uses `{member}`, which the plan does not have"));
        let members = instances.iter().map(|member| named.get(member.as_ref()).copied().ok_or_else(|| unknown(member)));
        Ok(Cut {
            name: name.to_string(),
            region: scaled(Area { x, y, width, height }),
            members: members.collect::<Result<_>>()?,
        })
    };
    plan.cuts = file.products.iter().map(cut).collect::<Result<_>>()?;
    Ok(plan)
}
