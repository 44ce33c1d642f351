//! The legality check of regions on any device. It is plain code on cells and tiles, and shares none with the solver.

use marquetry_base::{Failure, Rect, Result};

use crate::model::{Checker, Demand, Device, Floorplan, Region};

/// Checks the `regions`. On a part with Pblocks, the ranges that will be written are also held to Vivado's rules, as by
/// `marquetry check`, and their checker is returned. A fault is a bug of the solver.
pub fn check<'a>(device: &'a Device, demand: &'a Demand, regions: &[Region]) -> Result<Option<Checker<'a>>> {
    let mut faults = check_regions(device, demand, regions);
    let plan = (faults.is_empty() && device.family.has_pblocks())
        .then(|| Floorplan::of_regions(device, &demand.partitions, regions, &demand.prohibited));
    let checker = plan.map(|plan| Checker::new(device, plan, Some(demand)));
    let findings =
        checker.iter().flat_map(Checker::findings).filter(|finding| finding.is_error || finding.rule == "headroom");
    faults.extend(findings.map(|finding| finding.message));
    if let Some(fault) = faults.first() {
        return Err(Failure::bug(format!("the regions fail the legality check: {fault}")));
    }
    Ok(checker)
}

/// The faults of the `regions`, one for each partition, by the rules that hold on every device.
pub fn check_regions(device: &Device, demand: &Demand, regions: &[Region]) -> Vec<String> {
    let mut faults = Vec::new();
    let mut left: Vec<_> =
        device.totals().iter().zip(&demand.taken).map(|(total, taken)| total.saturating_sub(*taken)).collect();
    faults.extend((regions.len() != demand.partitions.len()).then(|| "a partition has no region".to_owned()));
    for (at, (region, partition)) in regions.iter().zip(&demand.partitions).enumerate() {
        let mut fault = |is_so: bool, what: &str| faults.extend(is_so.then(|| format!("`{}` {what}", partition.name)));
        let meets =
            |others: &[Rect]| region.pieces.iter().any(|piece| others.iter().any(|other| piece.overlaps(*other)));
        let bounds = region.bounds();
        let size = region.bounds().size();
        fault(size.area() == 0 || !device.grid.bounds().contains(bounds), "leaves the device");
        fault(!device.is_on_one_die(bounds), "lies on two dies");
        fault(meets(&demand.keep_outs) || meets(&partition.keep_outs), "overlaps a keep-out");
        fault(partition.fixed.iter().any(|&cells| !meets(&[cells])), "leaves out a fixed cell");
        fault(size.height < partition.min_rows, "is too low");
        let long = size.width.max(size.height);
        let short = size.width.min(size.height);
        fault(partition.max_aspect.is_some_and(|most| 1000 * long > most * short), "is too slim");
        for (other, its) in regions[..at].iter().zip(&demand.partitions) {
            fault(meets(&other.pieces), &format!("overlaps `{}`", its.name));
            let is_twin = partition.footprint.is_some() && partition.footprint == its.footprint;
            fault(
                is_twin && region.footprint(device) != other.footprint(device),
                &format!("differs from `{}`", its.name),
            );
        }
        let tiles = region.tiles(device);
        let usable =
            device.amounts(tiles.iter().copied().filter(|tile| demand.prohibited.binary_search(tile).is_err()));
        for (resource, covered) in device.amounts(tiles).into_iter().enumerate() {
            fault(
                usable[resource] < partition.required[resource],
                &format!("is short of {}", device.resources[resource]),
            );
            left[resource] = left[resource].saturating_sub(covered);
        }
    }
    let short = (0..left.len()).filter(|&resource| left[resource] < demand.reserve[resource]);
    faults.extend(short.map(|resource| format!("the static design is short of {}", device.resources[resource])));
    faults
}
