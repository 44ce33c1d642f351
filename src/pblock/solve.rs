//! From a demand to regions: the plainest shapes that fit, and among those the fewest frames.

use std::collections::HashMap;

use rayon::prelude::*;

use super::choice::{Candidate, Choice, Item, Picks};
use super::obstacle::{self, Obstacle};
use super::relaxed::relaxed;
use super::shapes::{Fit, thinned};
use super::units::{Shape, Tally, Units};
use crate::fabric::{Demand, Device, End, Partition, Region, Shapes};
use crate::search::{Options, Outcome, Progress, Silent};

/// The steps of each of the two searches, for each class of shapes.
const BUDGET: u64 = 600_000_000;
/// The cost of a frame. A connection's weight is in thousandths of one, and its length in half cells.
const FRAME: i64 = 2000;
/// For all partitions together, and for each at least.
const MOST_CANDIDATES: (usize, usize) = (400_000, 2_000);

pub struct Answer {
    pub regions: Vec<Region>,
    /// Whether it is proved that no layout has only plainer shapes than the least plain here.
    pub is_plainest: bool,
    /// One for each region that crosses, and two for each L.
    fines: i64,
    pub frames: u64,
    /// No layout whose shapes are as plain has fewer.
    pub frames_bound: u64,
    /// The frames, and what the connections cost, in frames.
    pub cost: f64,
    pub cost_bound: f64,
    pub optimal: bool,
    /// Whether the search was stopped.
    pub partial: bool,
}

/// The device, and what it offers to regions that stay and to those that move.
pub(super) struct Scene<'a> {
    pub demand: &'a Demand,
    pub units: Units<'a>,
    offered: [Vec<Tally>; 2],
}

/// The problem for one class of shapes.
pub(super) struct Listing {
    pub choice: Choice,
    /// Whether it has every shape that a best layout may need.
    pub is_complete: bool,
    /// The least frames of each partition alone.
    least: Vec<u64>,
    /// What crossing costs, and half of what an L does. It is more than any frames could save.
    fine: i64,
    /// How many fines each candidate of each item pays.
    fines: Vec<Vec<i64>>,
}

impl<'a> Scene<'a> {
    pub fn new(device: &'a Device, demand: &'a Demand) -> Self {
        let units = Units::new(device, demand);
        let offered = [false, true].map(|moves| {
            let is_asked = demand.partitions.iter().any(|partition| partition.footprint.is_some() == moves);
            (0..device.resources.len()).filter(|_| is_asked).map(|resource| units.offered(resource, moves)).collect()
        });
        Self { demand, units, offered }
    }

    pub fn fit(&self, partition: &Partition, shapes: Shapes) -> Fit<'_> {
        let offered = &self.offered[usize::from(partition.footprint.is_some())];
        Fit::new(&self.units, partition, offered, shapes, self.demand.partitions.len())
    }

    /// A partition's shapes with their fines, whether those are all, and the least frames of any shape.
    fn shapes(&self, partition: &Partition, class: Shapes) -> (Vec<(Shape, i64)>, bool, u64) {
        let fit = self.fit(partition, class);
        let units = &self.units;
        let (mut shapes, is_complete) = fit.all();
        let fines = |shape: Shape| i64::from(fit.crosses(shape)) + 2 * i64::from(shape.is_l());
        // Of equals, the squarest routes best.
        let merit = |&shape: &Shape| {
            (fines(shape), units.frames.of_shape(&shape), units.cells(shape.bounds()).size().half_perimeter(), shape)
        };
        shapes.sort_by_cached_key(merit);
        let least = shapes.iter().map(|shape| units.frames.of_shape(shape) as u64).min().filter(|_| is_complete);
        let count = shapes.len();
        let most = (MOST_CANDIDATES.0 / self.demand.partitions.len()).max(MOST_CANDIDATES.1);
        let shapes = thinned(shapes, most).into_iter().map(|shape| (shape, fines(shape))).collect();
        (shapes, is_complete && count <= most, least.unwrap_or_else(|| frames_by_area(units.device, partition)))
    }

    pub fn list(&self, class: Shapes) -> Listing {
        let demand = self.demand;
        let units = &self.units;
        let listed: Vec<_> = demand.partitions.par_iter().map(|partition| self.shapes(partition, class)).collect();
        let kept = (0..demand.reserve.len()).filter(|&resource| demand.reserve[resource] > 0);
        let covered: Vec<_> = kept.map(|resource| (resource, units.covered(resource))).collect();
        let room = |(resource, tally): &(usize, Tally)| {
            tally.of_shape(units.whole().into()) - (demand.reserve[*resource] + demand.taken[*resource]) as i64
        };
        let looks = if self.offered[1].is_empty() { Vec::new() } else { units.looks() };
        let mut footprints = HashMap::new();
        let mut items = Vec::new();
        for (index, (partition, (shapes, ..))) in demand.partitions.iter().zip(&listed).enumerate() {
            let mut links = Vec::new();
            let mut anchors = Vec::new();
            for connection in &demand.connections {
                match connection.to {
                    End::Fixed(point) => {
                        anchors.extend((connection.from == index).then_some((point, connection.weight)))
                    }
                    End::Partition(to) if to == index => links.push((connection.from, connection.weight)),
                    End::Partition(to) => links.extend((connection.from == index).then_some((to, connection.weight))),
                }
            }
            let candidate = |&(shape, _): &(Shape, i64)| {
                let centre = units.region(shape).centre();
                let wires = anchors
                    .iter()
                    .map(|(point, weight)| weight * ((point.x - centre.x).abs() + (point.y - centre.y).abs()));
                let next = footprints.len() as u32;
                Candidate {
                    shape,
                    cost: FRAME * units.frames.of_shape(&shape) + wires.sum::<i64>(),
                    centre: [centre.x as i32, centre.y as i32],
                    footprint: partition
                        .footprint
                        .map_or(0, |_| *footprints.entry(footprint(units, &looks, shape)).or_insert(next)),
                    takes: covered.iter().map(|(_, tally)| tally.of_shape(shape)).collect(),
                }
            };
            items.push(Item { candidates: shapes.iter().map(candidate).collect(), links, group: partition.footprint });
        }
        let span = 2 * units.device.grid.size.half_perimeter();
        let mut choice = Choice { size: units.size, span, items, room: covered.iter().map(room).collect() };
        let spread = |item: &Item| {
            let costs = || item.candidates.iter().map(|candidate| candidate.cost);
            costs().max().unwrap_or(0) - costs().min().unwrap_or(0)
                + item.links.iter().map(|link| link.1 * span).sum::<i64>()
        };
        let fine = crate::geometry::round_up(choice.items.iter().map(spread).sum::<i64>().min(1 << 48) + 1, 4 * FRAME);
        let mut fines = Vec::new();
        for (item, (shapes, ..)) in choice.items.iter_mut().zip(&listed) {
            let mut fined: Vec<_> =
                item.candidates.drain(..).zip(shapes).map(|(candidate, &(_, fines))| (candidate, fines)).collect();
            fined.iter_mut().for_each(|(candidate, fines)| candidate.cost += *fines * fine);
            fined.sort_by_key(|(candidate, _)| candidate.cost);
            let paid;
            (item.candidates, paid) = fined.into_iter().unzip();
            fines.push(paid);
        }
        let is_complete = listed.iter().all(|each| each.1);
        let least = listed.iter().map(|each| each.2).collect();
        Listing { choice, is_complete, least, fine, fines }
    }
}

/// The same for two shapes only if a module can move from one to the other.
fn footprint(units: &Units<'_>, looks: &[u32], shape: Shape) -> Vec<u32> {
    let corner = shape.bounds();
    let edges = shape.pieces().flat_map(|piece| {
        [piece.left - corner.left, piece.right - corner.left, piece.bottom - corner.bottom, piece.top - corner.bottom]
            .map(u32::from)
    });
    // Runs keep it short on a device of many like cells.
    let looks: Vec<_> = shape.units(units.size[1]).map(|unit| looks[unit]).collect();
    let runs = looks.chunk_by(|a, b| a == b).flat_map(|run| [run[0], run.len() as u32]);
    [u32::from(shape.is_l())].into_iter().chain(edges).chain(runs).collect()
}

/// The least frames that hold a partition's need of any one resource, at the densest kind.
fn frames_by_area(device: &Device, partition: &Partition) -> u64 {
    let frames = |resource: usize| {
        let kinds = device.grid.kinds.iter().filter(|kind| kind.offers[resource] > 0);
        let by_kind = kinds.map(|kind| {
            let frames =
                u128::from(partition.required[resource]) * kind.height as u128 * u128::from(kind.tile_frames());
            frames.div_ceil(u128::from(kind.offers[resource]) * (device.region_rows * crate::fabric::MILLI) as u128)
                as u64
        });
        by_kind.min().unwrap_or(0)
    };
    (0..device.resources.len()).map(frames).max().unwrap_or(0)
}

pub fn solve(
    device: &Device,
    demand: &Demand,
    options: &Options,
    progress: &dyn Progress,
) -> Outcome<Answer, Obstacle> {
    if let Some(obstacle) = obstacle::by_counting(device, demand) {
        return Outcome::Impossible(obstacle);
    }
    let scene = Scene::new(device, demand);
    let budget = options.effort.scale(BUDGET);
    let found = match search(&scene, budget, options.seed, progress) {
        Ok(found) => found,
        Err(impossible) => {
            let obstacle = obstacle::by_shapes(&scene, impossible, budget, progress);
            return Outcome::refused(obstacle.is_proof(device, demand), obstacle);
        }
    };
    let Some(eased) = relaxed(&scene.units, demand) else { return Outcome::Placed(found) };
    let budget = if found.optimal { budget } else { budget / 8 };
    let eased = search(&Scene::new(device, &eased), budget, options.seed, &Silent(progress)).ok();
    // A bound is one for layouts that are as plain as the best.
    let eased = eased.filter(|eased| eased.fines == found.fines);
    let by_area: u64 = demand.partitions.iter().map(|partition| frames_by_area(device, partition)).sum();
    Outcome::Placed(Answer {
        is_plainest: found.fines == 0 || found.is_plainest && eased.as_ref().is_some_and(|eased| eased.is_plainest),
        optimal: eased.as_ref().is_some_and(|eased| eased.optimal && eased.cost == found.cost),
        frames_bound: eased.as_ref().map_or(by_area, |eased| eased.frames_bound).min(found.frames),
        cost_bound: eased.as_ref().map_or(by_area as f64, |eased| eased.cost_bound).min(found.cost),
        partial: progress.is_cancelled() && (found.partial || eased.is_none_or(|eased| eased.partial)),
        ..found
    })
}

/// The best layout of whole units, or else the last class of shapes that is proved to have none.
fn search(
    scene: &Scene<'_>,
    budget: u64,
    seed: u64,
    progress: &dyn Progress,
) -> Result<Answer, Option<(Shapes, Box<Listing>)>> {
    let demand = scene.demand;
    // The last class of shapes that is proved not to fit, and whether it is the last that was tried.
    let mut impossible = None;
    let mut is_plainest = true;
    for class in [Shapes::Plain, Shapes::Crossing, Shapes::Any].into_iter().filter(|&class| class <= demand.shapes) {
        progress.start("regions", budget);
        let listing = scene.list(class);
        let verdict = listing.choice.solve(budget, seed, progress);
        let bound = verdict.bound.filter(|_| listing.is_complete);
        if let Some(picks) = verdict.best {
            return Ok(answer(scene, &listing, &picks, bound, is_plainest, progress.is_cancelled()));
        }
        is_plainest = verdict.bound.is_none() && listing.is_complete;
        if is_plainest {
            impossible = Some((class, Box::new(listing)));
        }
        if progress.is_cancelled() {
            break;
        }
    }
    Err(impossible)
}

fn answer(
    scene: &Scene<'_>,
    listing: &Listing,
    picks: &Picks,
    bound: Option<i64>,
    is_plainest: bool,
    is_stopped: bool,
) -> Answer {
    let shapes: Vec<_> =
        picks.indices.iter().zip(&listing.choice.items).map(|(&index, item)| item.candidates[index].shape).collect();
    let fines: i64 = picks.indices.iter().zip(&listing.fines).map(|(&index, fines)| fines[index]).sum();
    let frames = shapes.iter().map(|shape| scene.units.frames.of_shape(shape) as u64).sum();
    let cost = picks.cost - fines * listing.fine;
    let least = listing.least.iter().sum::<u64>();
    let cost_bound = (bound.unwrap_or(0) - fines * listing.fine).max(FRAME * least as i64);
    // An L pays two fines, so only without one does the least cost show that nothing plainer fits.
    let is_least = bound == Some(picks.cost) || fines == 0 && cost_bound == cost;
    let is_plainest = is_plainest || fines == 0 || is_least && !shapes.iter().any(|shape| shape.is_l());
    let optimal = is_least && is_plainest;
    Answer {
        regions: shapes.into_iter().map(|shape| scene.units.region(shape)).collect(),
        is_plainest,
        fines,
        frames,
        frames_bound: if scene.demand.connections.is_empty() {
            (cost_bound as u64).div_ceil(FRAME as u64)
        } else {
            least
        },
        cost: cost as f64 / FRAME as f64,
        cost_bound: cost_bound as f64 / FRAME as f64,
        optimal,
        partial: is_stopped && !optimal,
    }
}
