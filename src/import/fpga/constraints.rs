//! The Pblocks of an XDC file on a device.

use marquetry_formats::Word;
use marquetry_formats::xdc::{self, matches};

use super::cells::{Cells, is_same, line_of};
use super::places::range;
use crate::fabric::{Demand, Device, Finding, Floorplan, Holding, Location, Partition, Pblock};
use crate::failure::{Place, Result};
use crate::import::{Text, Warn};

/// Also gives what is found while the ranges are applied. The Pblocks named in `statics` are not reconfigurable.
pub fn read_floorplan(
    text: &Text,
    device: &Device,
    statics: &[String],
    partitions: &[Partition],
) -> Result<(Floorplan, Vec<Finding>)> {
    if !device.family.has_pblocks() {
        return Err(Place::file(text.path())
            .fail(format!("XDC is for 7-series and UltraScale+ parts, and {} is neither", device.name)));
    }
    let stated = text.parse(xdc::read)?;
    let skipped = |Word { text, offset }: &Word| {
        let message = format!("{text}, so this is left out of the check");
        Finding::new("not-followed", false, Some(*offset), message)
    };
    let mut findings: Vec<_> = stated.skipped.iter().map(skipped).collect();
    let position = |name: &str| stated.pblocks.iter().position(|pblock| pblock.name.text == name);
    let owned = stated.pblocks.iter().zip(0..);
    let owned: Cells<'_> = owned.flat_map(|(own, at)| own.cells.iter().map(move |cell| (&*cell.text, at))).collect();
    let marked: Cells<'_> = stated.reconfigurable.iter().map(|cell| (&*cell.text, 0)).collect();
    let holder = |cell: &str| owned.like(cell).map(|(_, pblock)| pblock).min();
    let homes: Vec<_> =
        partitions.iter().map(|partition| holder(&partition.cell).or(position(&partition.pblock_name()))).collect();
    let mut pblocks = Vec::new();
    for (index, own) in stated.pblocks.iter().enumerate() {
        let mut pblock = Pblock::new(device, own.name.text.clone(), own.name.offset);
        pblock.cells = own.cells.iter().map(|cell| cell.text.clone()).collect();
        pblock.parent = own.parent.as_ref().and_then(|parent| position(&parent.text));
        (pblock.snaps, pblock.resets) = (own.snapping.unwrap_or(pblock.snaps), own.reset);
        let is_marked = |cell: &Word| marked.like(&cell.text).next().is_some();
        if !statics.iter().any(|name| matches(name, &pblock.name)) {
            let is_sure = homes.contains(&Some(index)) || own.cells.iter().any(is_marked);
            pblock.is_presumed =
                !is_sure && own.parent.is_none() && (stated.reconfigurable.is_empty() || !own.cells_are_known);
            pblock.is_reconfigurable = is_sure || pblock.is_presumed;
        }
        for change in &own.changes {
            let mark = change.range.offset;
            findings.extend(
                pblock
                    .change(device, &range(&change.range), change.is_added, mark)
                    .map(|(is_error, message)| Finding::of_ranges("no-such-site", is_error, index, mark, message)),
            );
        }
        pblocks.push(pblock);
    }
    let is_sure = stated.pblocks.iter().all(|pblock| pblock.cells_are_known);
    let marked = stated.reconfigurable.iter().filter(|cell| is_sure && holder(&cell.text).is_none());
    let mut homeless: Vec<_> = marked.map(|cell| (cell.text.clone(), Some(cell.offset))).collect();
    for (partition, _) in partitions.iter().zip(&homes).filter(|(_, home)| home.is_none()) {
        if homeless.iter().all(|(cell, _)| !is_same(cell, &partition.cell)) {
            homeless.push((partition.cell.clone(), None));
        }
    }
    let locations = stated.locations.iter().filter_map(|(cell, site)| {
        let outer = line_of(&cell.text).flat_map(|above| owned.like(above));
        let depths = outer.filter(|&(_, at)| pblocks[at].is_reconfigurable).map(|(name, at)| (name.len(), at));
        let (owner, site) = (depths.max().map(|(_, at)| at), range(site));
        Some(Location {
            cell: cell.text.clone(),
            site: device.sites.within(&site.of, site.numbers).next()?,
            mark: cell.offset,
            owner,
        })
    });
    let prohibited =
        stated.prohibited.iter().map(range).flat_map(|range| device.sites.within(&range.of, range.numbers));
    let prohibited: std::collections::BTreeSet<_> = prohibited.map(|site| device.sites.tile(site)).collect();
    let (locations, prohibited) = (locations.collect(), prohibited.into_iter().collect());
    Ok((Floorplan { pblocks, homeless, locations, prohibited, homes }, findings))
}

/// Keeps the regions clear of a file's Pblocks and fixed cells. Those of the design's own partitions are replaced.
pub fn reserve_existing(
    text: &Text,
    device: &Device,
    statics: &[String],
    demand: &mut Demand,
    warn: &dyn Warn,
) -> Result<()> {
    let (plan, findings) = read_floorplan(text, device, statics, &demand.partitions)?;
    for finding in findings {
        let (place, message) = (text.place(finding.mark.unwrap_or(0)), finding.message.replace(" of the check", ""));
        if finding.is_error {
            return Err(place.fail(message));
        }
        warn.warn(format!("{place}: {message}"));
    }
    let mut taken = fixedbitset::FixedBitSet::with_capacity(device.grid.tiles.len());
    for (index, pblock) in plan.pblocks.iter().enumerate() {
        let is_named_alike = demand.partitions.iter().any(|partition| partition.pblock_name() == pblock.name);
        if plan.line_of(index).any(|above| plan.homes.contains(&Some(above))) {
            warn.warn(format!(
                "{}: `{}` is drawn anew; take it out of this file",
                text.place(pblock.mark),
                pblock.name
            ));
        } else if is_named_alike {
            return Err(text
                .place(pblock.mark)
                .fail(format!("`{}` is also the name of a partition's new Pblock", pblock.name)));
        } else {
            let holding = Holding::new(device, pblock);
            demand.keep_outs.extend(holding.ranged.ones().map(|tile| device.cells_of(tile)));
            taken.extend(holding.taken(pblock).ones().filter(|_| pblock.is_reconfigurable));
        }
    }
    demand.taken.iter_mut().zip(device.amounts(taken.ones())).for_each(|(sum, amount)| *sum += amount);
    for location in &plan.locations {
        let cells = device.cells_of(device.sites.tile(location.site));
        let is_within = |outer: &str| line_of(&location.cell).any(|above| is_same(above, outer));
        match demand.partitions.iter_mut().find(|partition| is_within(&partition.cell)) {
            Some(partition) if partition.footprint.is_some() => {
                return Err(text
                    .place(location.mark)
                    .fail(format!("this cell is fixed, so the modules of `{}` cannot move", partition.name)));
            }
            Some(partition) => partition.fixed.push(cells),
            None => demand.keep_outs.push(cells),
        }
    }
    demand.prohibited.extend(plan.prohibited);
    demand.prohibited.sort_unstable();
    Ok(())
}
