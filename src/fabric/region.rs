//! Regions on any device, and their check. It is plain code on cells and tiles, and shares none with the search.

use std::collections::BTreeSet;

use super::{Demand, Device, Role};
use crate::geometry::{Outline, Point, Rect};

/// Rectangles that do not overlap. The search gives one, or the two of an L.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Region {
    pub pieces: Vec<Rect>,
}

impl Region {
    /// The cells of some tiles, in any number of pieces.
    pub fn of_tiles(device: &Device, tiles: impl Iterator<Item = usize>) -> Self {
        let cells: Vec<_> = tiles.map(|tile| device.cells_of(tile)).collect();
        Self { pieces: Outline::union(&cells).map(|outline| outline.pieces().to_vec()).unwrap_or_default() }
    }

    pub fn bounds(&self) -> Rect {
        self.pieces.iter().copied().reduce(Rect::union).unwrap_or_default()
    }

    /// Of its bounds, in half columns and half rows.
    pub fn centre(&self) -> Point {
        let Rect { left, bottom, right, top } = self.bounds();
        Point::new(left + right, bottom + top)
    }

    /// Those that lie wholly inside it, in order.
    pub fn tiles(&self, device: &Device) -> Vec<usize> {
        let bounds = self.bounds();
        let is_inside = |(x, y)| self.pieces.iter().any(|piece| piece.contains(Rect::new(x, y, x + 1, y + 1)));
        let is_whole = |cells: Rect| bounds.contains(cells) && cells.cells().all(is_inside);
        (0..device.grid.tiles.len()).filter(|&tile| is_whole(device.cells_of(tile))).collect()
    }

    /// The kinds that it passes over and has no use for.
    pub fn crossed<'a>(&self, device: &'a Device, required: &[u64]) -> Vec<&'a str> {
        let cells = self.pieces.iter().flat_map(|piece| piece.cells());
        let kinds: BTreeSet<_> = cells.filter_map(|(x, y)| device.grid.kind_at(x, y)).collect();
        let kinds = kinds.into_iter().map(|kind| &device.grid.kinds[kind]).filter(|kind| match kind.role {
            Role::Logic => false,
            Role::Scarce => kind.offers.iter().zip(required).all(|(&offered, &required)| offered == 0 || required == 0),
            Role::Crossed | Role::Hole => true,
        });
        kinds.map(|kind| kind.name.as_str()).collect()
    }

    fn footprint(&self, device: &Device) -> Vec<impl PartialEq + use<>> {
        let corner = self.bounds().location();
        let cells = self.pieces.iter().flat_map(|piece| piece.cells());
        let mut cells: Vec<_> = cells.map(|(x, y)| (x - corner.x, y - corner.y, device.grid.look(x, y))).collect();
        cells.sort_unstable();
        cells
    }
}

/// What is wrong with a region for each partition, by the rules that hold on every device.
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
