//! What the constraints that a design has already leave to its new regions.

use fixedbitset::FixedBitSet;
use marquetry_base::failure::Result;
use marquetry_base::warn::Warn;

use crate::model::{Demand, Device, Floorplan, Holding, Region};
use crate::read::{Roles, XdcFiles, check_sites_are_known, is_listed, is_same, line_of, read_floorplan};

/// Keeps each region clear of the files' Pblocks and fixed cells, and inside a Pblock that holds a cell above its own.
/// The Pblocks of the design's own partitions are replaced. Gives the names of all Pblocks.
pub fn reserve_existing(
    files: &XdcFiles,
    device: &Device,
    roles: Roles<'_>,
    demand: &mut Demand,
    warn: &dyn Warn,
) -> Result<Vec<String>> {
    let (plan, findings) = read_floorplan(files, device, roles, &demand.partitions)?;
    check_sites_are_known(&plan, files)?;
    for finding in findings {
        let place = files.place(finding.mark.unwrap_or(0));
        let message = finding.message.replace(" of the check", "");
        if finding.is_error {
            return Err(place.fail(message));
        }
        warn.warn(format!("{place}: {message}"));
    }
    let holders: Vec<_> = demand.partitions.iter().map(|partition| holder(&plan, &partition.cell)).collect();
    let mut taken = FixedBitSet::with_capacity(device.grid.tiles.len());
    for (index, pblock) in plan.pblocks.iter().enumerate() {
        let place = files.place(pblock.mark);
        let name = &pblock.name;
        let is_inside =
            |holder: &Option<usize>| holder.is_some_and(|own| plan.line_of(own).any(|above| above == index));
        let is_around = holders.iter().any(is_inside);
        if plan.line_of(index).any(|above| plan.homes.contains(&Some(above))) && !is_around {
            warn.warn(format!("{place}: `{name}` is drawn anew; take it out of this file"));
            continue;
        } else if demand.partitions.iter().any(|partition| partition.pblock_name() == *name) {
            return Err(place.fail(format!("`{name}` is also the name of a partition's new Pblock")));
        }
        let holding = Holding::new(device, pblock);
        taken.extend(holding.taken(pblock).ones().filter(|_| pblock.is_reconfigurable && !is_around));
        let inside = Region::of_tiles(device, holding.ranged.ones()).pieces;
        if !is_around {
            demand.keep_outs.extend(inside);
            continue;
        }
        let whole = |tile: &usize| device.sites.of_tile(*tile).all(|site| holding.sites[site]);
        let outside = Region::of_tiles(device, (0..device.grid.tiles.len()).filter(|tile| !whole(tile))).pieces;
        for (partition, holder) in demand.partitions.iter_mut().zip(&holders) {
            partition.keep_outs.extend(if is_inside(holder) { &outside } else { &inside });
        }
    }
    demand.taken.iter_mut().zip(device.amounts(taken.ones())).for_each(|(sum, amount)| *sum += amount);
    for location in &plan.locations {
        let cells = device.cells_of(device.sites.tile(location.site));
        let is_within = |outer: &str| line_of(&location.cell).any(|above| is_same(above, outer));
        match demand.partitions.iter_mut().find(|partition| is_within(&partition.cell)) {
            Some(partition) if partition.footprint.is_some() => {
                let cause = format!("this cell is fixed, so the modules of `{}` cannot move", partition.name);
                return Err(files.place(location.mark).fail(cause));
            }
            Some(partition) => partition.fixed.push(cells),
            None => demand.keep_outs.push(cells),
        }
    }
    demand.prohibited = plan.prohibited;
    Ok(plan.pblocks.into_iter().map(|pblock| pblock.name).collect())
}

/// The Pblock of the nearest cell above this one that has any, or else that of the whole design. One with no ranges
/// confines nothing.
fn holder(plan: &Floorplan, cell: &str) -> Option<usize> {
    let ranged = || (0..plan.pblocks.len()).filter(|&at| !plan.pblocks[at].sites.is_clear());
    let of = |above: &str| ranged().find(|&at| is_listed(above, &plan.pblocks[at].cells));
    let nearest = line_of(cell).filter(|above| *above != cell).filter_map(of).last();
    nearest.or_else(|| ranged().find(|&at| plan.pblocks[at].holds_top))
}
