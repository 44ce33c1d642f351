//! The legal ranges nearest to those of a Pblock.

use super::solve::Scene;
use super::units::{Patch, Shape};
use crate::fabric::{Checker, Demand, Holding, Partition, Pblock, Region, Shapes, SiteSet};
use crate::geometry::Rect;

/// For each Pblock that is `faulty`, ranges that are legal beside the others, once those before it are mended.
pub fn nearest_legal(checker: &Checker<'_>, faulty: impl Fn(usize) -> bool) -> Vec<Option<SiteSet>> {
    let mut checker = checker.clone();
    let mended = (0..checker.plan.pblocks.len()).map(|index| {
        let sites = faulty(index).then(|| mended(&checker, index))??;
        checker.redraw(index, sites.clone());
        Some(sites)
    });
    mended.collect()
}

/// The first of these that breaks no rule: its own sites; those grown to whole units; those shrunk to whole units
/// that are free; the rectangle that differs least from it and offers as much; the one that differs least.
fn mended(checker: &Checker<'_>, index: usize) -> Option<SiteSet> {
    let device = checker.device;
    let plan = &checker.plan;
    let pblock = &plan.pblocks[index];
    let holding = &checker.holdings[index];
    let bounds = holding.bounds(device)?;
    let mut taken = fixedbitset::FixedBitSet::new();
    checker.rivals(index).for_each(|rival| taken.union_with(checker.holdings[rival].taken(&plan.pblocks[rival])));
    let mut keep_outs: Vec<_> = taken.ones().map(|tile| device.cells_of(tile)).collect();
    let foreign = plan.locations.iter().filter(|location| location.owner != Some(index) && pblock.is_reconfigurable);
    keep_outs.extend(foreign.map(|location| device.cells_of(device.sites.tile(location.site))));
    if let Some(parent) = pblock.parent {
        keep_outs.extend(checker.holdings[parent].ranged.zeroes().map(|tile| device.cells_of(tile)));
    }
    let grown = holding.grown(device, pblock);
    let shrunk = || {
        let frame = crate::geometry::Size::new(1, if pblock.is_reconfigurable { device.region_rows } else { 1 });
        let areas: std::collections::HashSet<_> = keep_outs.iter().map(|area| area.rounded_out(frame)).collect();
        let mut sites = grown.clone();
        sites.difference_with(
            &device
                .sites
                .of_tiles(areas.into_iter().flat_map(Rect::cells).filter_map(|(x, y)| device.grid.tile_at(x, y))),
        );
        device.sites.of_tiles(Holding::new(device, &Pblock { sites, ..pblock.clone() }).kept.ones())
    };
    let rectangle = |required: Vec<u64>| {
        let partitions = vec![Partition { required, ..Partition::default() }];
        let demand = Demand {
            partitions,
            keep_outs: keep_outs.clone(),
            prohibited: plan.prohibited.clone(),
            ..Demand::default()
        };
        let shapes =
            if holding.stranded.is_empty() { &[Shapes::Plain, Shapes::Crossing][..] } else { &[Shapes::Crossing] };
        let scene = Scene::new(device, &demand);
        let region = shapes.iter().find_map(|&shapes| nearest_rectangle(&scene, shapes, bounds));
        device.sites.of_tiles(region.map(|region| region.tiles(device)).unwrap_or_default())
    };
    let required =
        checker.partition(index).map_or_else(|| checker.offered(index), |partition| partition.required.clone());
    let any_logic = (0..required.len()).map(|resource| u64::from(resource == 0)).collect::<Vec<_>>();
    let attempts: [&dyn Fn() -> SiteSet; 5] =
        [&|| pblock.sites.clone(), &|| grown.clone(), &shrunk, &|| rectangle(required.clone()), &|| {
            rectangle(any_logic.clone())
        }];
    let is_legal = |sites: &SiteSet| {
        !sites.is_clear() && checker.with_sites(index, sites.clone()).iter().all(|finding| !finding.is_of_ranges)
    };
    attempts.into_iter().map(|attempt| attempt()).find(is_legal)
}

/// By the area that the edges of `near` sweep on their way to it.
fn nearest_rectangle(scene: &Scene<'_>, shapes: Shapes, near: Rect) -> Option<Region> {
    let fit = scene.fit(&scene.demand.partitions[0], shapes);
    let [width, height] = scene.units.size;
    let distance = |&shape: &Shape| {
        let Rect { left, bottom, right, top } = scene.units.cells(shape.body);
        let across = (left - near.left).abs() + (right - near.right).abs();
        let up = (bottom - near.bottom).abs() + (top - near.top).abs();
        across * near.size().height + up * near.size().width
    };
    let corners = (0..height)
        .flat_map(|bottom| (bottom + 1..=height).flat_map(move |top| (0..width).map(move |left| (left, bottom, top))));
    let free = corners.flat_map(|(left, bottom, top)| {
        (left + 1..=width)
            .map(move |right| Shape::from(Patch::new(left, bottom, right, top)))
            .take_while(|&shape| !fit.is_barred(shape))
    });
    free.filter(|&shape| fit.is_enough(shape) && fit.is_sound(shape))
        .min_by_key(distance)
        .map(|shape| scene.units.region(shape))
}
