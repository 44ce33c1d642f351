//! Why a design has no regions.

use std::collections::HashMap;

use rust_decimal::Decimal;

use super::shapes::Fit;
use super::solve::{Listing, Scene};
use super::units::{Patch, Shape};
use crate::fabric::{Demand, Device, Shapes};
use crate::search::{Progress, Silent};

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Obstacle {
    /// These partitions, and perhaps the static design, need more of a resource than there is.
    Amount {
        partitions: Vec<usize>,
        with_static: bool,
        resource: usize,
        needed: Decimal,
        available: u64,
        has_headroom: bool,
    },
    /// The partitions need more columns of clock regions that have a resource than there are. No two may share one.
    Columns { resource: usize, needed: u64, available: u64 },
    /// No region of these shapes holds a partition. The rectangle that comes nearest, if there is any, offers this
    /// much of the resource that it lacks most.
    Shape { partition: usize, shapes: Shapes, nearest: Option<(usize, u64)> },
    /// These partitions do not fit together in these shapes.
    Crowd { partitions: Vec<usize>, shapes: Shapes },
    /// Nothing was found, and nothing proved.
    Unknown,
}

impl Obstacle {
    /// Whether it rules out every region that the user allows. The search of shapes does so only if the user asks for
    /// rectangles and it has tried all: on an AMD part it tries whole clock regions of one die, and an L is not the
    /// last shape that a tool takes.
    pub fn is_proof(&self, device: &Device, demand: &Demand) -> bool {
        let is_exact = device.region_rows == 1 && device.is_on_one_die(device.grid.bounds());
        let has_twins = demand.partitions.iter().any(|partition| partition.footprint.is_some());
        match *self {
            Self::Amount { .. } | Self::Columns { .. } => true,
            Self::Shape { shapes, .. } | Self::Crowd { shapes, .. } => {
                shapes == demand.shapes && shapes != Shapes::Any && is_exact && !has_twins
            }
            Self::Unknown => false,
        }
    }
}

/// A proof by counting, which holds for regions of any shape.
pub fn by_counting(device: &Device, demand: &Demand) -> Option<Obstacle> {
    let free = free_tiles(device, demand);
    by_amounts(device, demand, &free).or_else(|| by_columns(device, demand, &free))
}

fn free_tiles(device: &Device, demand: &Demand) -> Vec<usize> {
    let mut is_free = vec![true; device.grid.tiles.len()];
    let areas = demand.keep_outs.iter().filter_map(|area| area.intersection(device.grid.bounds()));
    let barred = areas.flat_map(|area| area.cells()).filter_map(|(x, y)| device.grid.tile_at(x, y));
    barred.chain(demand.prohibited.iter().copied()).for_each(|tile| is_free[tile] = false);
    (0..is_free.len()).filter(|&tile| is_free[tile]).collect()
}

/// Vivado gives each column of a clock region to one partition, whatever the shapes.
fn by_columns(device: &Device, demand: &Demand, free: &[usize]) -> Option<Obstacle> {
    (0..device.resources.len()).filter(|_| device.family.has_pblocks()).find_map(|resource| {
        let mut columns = HashMap::<_, u64>::new();
        for tile in free.iter().copied().filter(|&tile| device.kind_of(tile).offers[resource] > 0) {
            let cells = device.cells_of(tile);
            *columns.entry((cells.left, cells.bottom / device.region_rows)).or_default() +=
                device.kind_of(tile).offers[resource];
        }
        let most = *columns.values().max()?;
        let available = columns.len() as u64;
        let needed = demand.partitions.iter().map(|partition| partition.required[resource].div_ceil(most)).sum();
        (needed > available).then_some(Obstacle::Columns { resource, needed, available })
    })
}

/// The smallest set of partitions that needs more of a resource than there is, whatever their shapes.
fn by_amounts(device: &Device, demand: &Demand, free: &[usize]) -> Option<Obstacle> {
    let free = device.amounts(free.iter().copied());
    let totals = device.totals();
    let mut found = Vec::new();
    for resource in 0..device.resources.len() {
        let required: Vec<_> = demand.partitions.iter().map(|partition| partition.required[resource].into()).collect();
        let used: Vec<_> = demand.partitions.iter().map(|partition| partition.need(resource).0).collect();
        let left = totals[resource].saturating_sub(demand.taken[resource]);
        // A part's limit is on what is used, so headroom does not count against it.
        let limit = device.limits[resource].map(|limit| (&used, demand.static_need[resource], limit));
        for (needs, of_static, available) in
            [(&required, Decimal::ZERO, free[resource]), (&required, demand.reserve[resource].into(), left)]
                .into_iter()
                .chain(limit)
        {
            let mut rest: Vec<_> = (0..needs.len()).rev().collect();
            rest.sort_by_key(|&partition| needs[partition]);
            let mut partitions = Vec::new();
            let mut needed = of_static;
            while let Some(partition) = rest.pop().filter(|_| needed <= available.into()) {
                partitions.push(partition);
                needed += needs[partition];
            }
            partitions.sort_unstable();
            let static_need = of_static.min(demand.static_need[resource]);
            let has_headroom =
                needed > (partitions.iter().map(|&partition| used[partition]).sum::<Decimal>() + static_need).ceil();
            let count = partitions.len();
            let with_static = !of_static.is_zero();
            found.extend((needed > available.into()).then_some((
                count,
                Obstacle::Amount { partitions, with_static, resource, needed, available, has_headroom },
            )));
        }
    }
    found.into_iter().min_by_key(|&(count, _)| count).map(|(_, obstacle)| obstacle)
}

/// Narrows down the listing that is proved `impossible`: each partition is left out for good if the others still are.
pub fn by_shapes(
    scene: &Scene<'_>,
    impossible: Option<(Shapes, Box<Listing>)>,
    budget: u64,
    progress: &dyn Progress,
) -> Obstacle {
    let Some((shapes, listing)) = impossible else { return Obstacle::Unknown };
    let choice = listing.choice;
    if let Some(partition) = choice.items.iter().position(|item| item.candidates.is_empty()) {
        let fit = scene.fit(&scene.demand.partitions[partition], shapes);
        return Obstacle::Shape { partition, shapes, nearest: nearest(&fit, scene.units.size) };
    }
    let mut partitions: Vec<_> = (0..choice.items.len()).collect();
    let mut smallest_first = partitions.clone();
    smallest_first.sort_by_key(|&partition| choice.items[partition].candidates[0].cost);
    for partition in smallest_first.into_iter().take_while(|_| !progress.is_cancelled()) {
        let others: Vec<_> = partitions.iter().copied().filter(|&other| other != partition).collect();
        if !others.is_empty()
            && choice.only(&others).solve(budget / choice.items.len() as u64, 0, &Silent(progress)).bound.is_none()
        {
            partitions = others;
        }
    }
    Obstacle::Crowd { partitions, shapes }
}

fn nearest(fit: &Fit<'_>, [width, height]: [usize; 2]) -> Option<(usize, u64)> {
    let mut best = None::<(f64, usize, i64)>;
    for (bottom, top) in (0..height).flat_map(|bottom| (bottom + 1..=height).map(move |top| (bottom, top))) {
        let mut right = 0;
        for left in 0..width {
            let shape = |right| Shape::from(Patch::new(left, bottom, right, top));
            right = (right.max(left) + 1..=width)
                .take_while(|&right| !fit.is_barred(shape(right)))
                .last()
                .unwrap_or(right.max(left));
            let Some(shape) = (left + 1..=right).rev().map(shape).find(|&shape| fit.is_sound(shape)) else { continue };
            let shares = fit.needs.iter().map(|&(resource, offered, required)| {
                (offered.of_shape(shape) as f64 / required as f64, resource, offered.of_shape(shape))
            });
            best = shares
                .min_by(|a, b| a.0.total_cmp(&b.0))
                .filter(|worst| best.is_none_or(|best| worst.0 > best.0))
                .or(best);
        }
    }
    best.filter(|best| best.0 < 1.0).map(|(_, resource, offered)| (resource, offered as u64))
}
