//! What a bound must hold for. The search tries only regions of whole units, and Vivado also takes lower ones.
//!
//! A lower region has the frames of the units that it touches, and no other partition may share those. So it gains
//! only where a limit counts rows: beside a keep-out that leaves some rows of a unit free, under a limit on its aspect,
//! or by leaving the static design more. With those limits eased, the best layout of whole units is a bound for all.

use super::units::{Patch, Units};
use crate::fabric::{Demand, Family, Partition};
use crate::geometry::{Occupancy, Rect};

/// The demand with those limits eased, unless that changes nothing.
pub fn relaxed(units: &Units<'_>, demand: &Demand) -> Option<Demand> {
    let device = units.device;
    if device.region_rows == 1 {
        return None;
    }
    // Twins are drawn as if fabric lay across every edge, and each is the least that holds its modules where it lies.
    let keeps_twins = device.family != Family::UltraPlus && demand.prohibited.is_empty();
    let mut is_eased = demand.reserve.iter().any(|&amount| amount > 0);
    let ease = |partition: &Partition| {
        let keep_outs: Occupancy = demand.keep_outs.iter().chain(&partition.keep_outs).copied().collect();
        let all = (0..units.size[0]).flat_map(|x| (0..units.size[1]).map(move |y| Patch::new(x, y, x + 1, y + 1)));
        let touched = all.map(|unit| units.cells(unit)).filter(|&cells| !keep_outs.is_free(cells));
        let (closed, open): (Vec<_>, Vec<_>) = touched.partition(|cells| {
            let row = |bottom| Rect { bottom, top: bottom + 1, ..*cells };
            let has_logic = |row: Rect| row.cells().any(|(x, y)| device.grid.tile_at(x, y).is_some());
            (cells.bottom..cells.top).map(row).all(|row| !keep_outs.is_free(row) || !has_logic(row))
        });
        is_eased |= !open.is_empty() || partition.max_aspect.is_some() || partition.footprint.is_some() && !keeps_twins;
        let footprint = partition.footprint.filter(|_| keeps_twins);
        Partition { keep_outs: closed, max_aspect: None, footprint, ..partition.clone() }
    };
    let partitions = demand.partitions.iter().map(ease).collect();
    let reserve = vec![0; demand.reserve.len()];
    is_eased.then(|| Demand { partitions, keep_outs: Vec::new(), reserve, ..demand.clone() })
}
