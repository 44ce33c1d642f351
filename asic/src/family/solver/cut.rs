//! Turns the placement that a search found into a master floorplan, with the exact region of each product.

use std::sync::Arc;

use itertools::Itertools;
use marquetry_base::{Occupancy, Point, Rect, Size};
use rayon::prelude::*;

use super::bbox::{bbox_of, floats};
use super::cost::{elongation_price, priced_area};
use super::problem::Problem;
use super::scan::{Cutlines, RegionSpec, Scan, counts_for};
use super::shrink::shrink;
use super::wires::each_wire;
use crate::family::model::{NoSolution, Product, UnmetLimit};
use crate::model::{Cut, Instance, Plan};

/// The location and orientation of every instance.
pub struct Placement {
    /// The size of each block.
    pub shapes: Vec<Size>,
    pub rects: Vec<Rect>,
    pub turned: Vec<bool>,
}

/// A search state that can be read out as a placement.
pub trait ToPlacement {
    fn placement(&mut self) -> Placement;
}

/// A placement that meets the limits, with the region and the instances of each product.
pub struct MasterFloorplan {
    placement: Placement,
    die: Rect,
    pub cuts: Vec<Cut>,
    /// The wirelength of each product.
    pub wires: Vec<f64>,
    /// The weighted area of the products, plus the area that their wires and elongated shapes are charged as.
    pub cost: f64,
}

/// Finds the exact region of each product in `placement`, and the cost. Fails with a limit that is not met.
pub fn cut_products(problem: &Problem<'_>, placement: Placement) -> Result<MasterFloorplan, NoSolution> {
    let cutlines = Cutlines::new(placement.rects.iter().map(|&rect| problem.margin_box(rect)).collect());
    let index: Occupancy = placement.rects.iter().copied().collect();
    let products = &problem.family.products;

    let cut = |(at, product): (usize, &Product)| {
        let region = region(problem, &cutlines, product).map_err(|limit| NoSolution { product: Some(at), limit })?;
        Ok(Cut { name: product.name.clone(), region, members: members(problem, &cutlines, &index, product, region) })
    };
    let cuts: Vec<_> = products.par_iter().enumerate().map(cut).collect();
    let cuts: Vec<_> = cuts.into_iter().try_collect()?;
    let die = cuts.iter().fold(cutlines.all, |die, cut| die.union(cut.region));
    if !die.size().fits(problem.max_die()) {
        return Err(NoSolution { product: None, limit: UnmetLimit::Die });
    }
    let (wires, channels): (Vec<_>, Vec<_>) = cuts.iter().map(|cut| wires(problem, &placement.rects, cut)).unzip();
    let costs = products.iter().zip(&cuts).zip(channels);
    let cost = |((product, cut), channels): ((&Product, &Cut), f64)| {
        let [width, height] = floats(cut.region.size());
        product.weight * (priced_area(width, height, elongation_price(product)) + channels)
    };
    let cost = costs.map(cost).sum();
    Ok(MasterFloorplan { placement, die, cuts, wires, cost })
}

/// A product's minimum feasible region, or else the limit that prevents one.
fn region(problem: &Problem<'_>, cutlines: &Cutlines, product: &Product) -> Result<Rect, UnmetLimit> {
    let spec = RegionSpec::of(problem, product);
    let hint = shrink(cutlines, &problem.block_of, &product.demand);
    let smallest = |spec| Scan::new(problem, cutlines, spec).smallest(Some(hint));
    let anywhere = RegionSpec { edges: false, ..spec };
    let cause = || {
        let relaxed = [(anywhere, UnmetLimit::Edge), (RegionSpec { aspect: None, ..anywhere }, UnmetLimit::Aspect)];
        relaxed.into_iter().find(|&(spec, _)| smallest(spec).is_some()).map_or(UnmetLimit::Die, |(_, limit)| limit)
    };
    smallest(spec).ok_or_else(cause)
}

/// The instances that a product uses. Where its region has spares, it takes those nearest to the blocks that they are
/// connected to.
fn members(
    problem: &Problem<'_>,
    cutlines: &Cutlines,
    index: &Occupancy,
    product: &Product,
    region: Rect,
) -> Vec<usize> {
    let margin_boxes = &cutlines.margin_boxes;
    let mut held = vec![Vec::new(); product.demand.len()];
    index.each_overlapping(region, |at, _| {
        let block = problem.block_of[at];
        held[block].extend(
            (product.demand[block] > 0 && counts_for(region, margin_boxes[at], problem.edge_distance(block)))
                .then_some(at),
        );
    });
    for (block, &count) in product.demand.iter().enumerate() {
        let connections =
            problem.family.connections.iter().filter(|connection| [connection.from, connection.to].contains(&block));
        let length = |at: usize, other: usize| {
            let centre = margin_boxes[at].centre();
            let other = margin_boxes[other].centre();
            (centre.x - other.x).abs() + (centre.y - other.y).abs()
        };
        let nearest = |at: usize, to: usize| held[to].iter().map(|&other| length(at, other)).min().unwrap_or(0) as f64;
        let cost = |at| {
            connections
                .clone()
                .map(|connection| connection.width * nearest(at, connection.from + connection.to - block))
                .sum::<f64>()
        };
        let ranked =
            held[block].iter().map(|&at| (cost(at), at)).sorted_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        held[block] = ranked.take(count).map(|(_, at)| at).sorted_unstable().collect();
    }
    held.concat()
}

/// A product's wirelength, and the area of the channels that its wires are charged as.
fn wires(problem: &Problem<'_>, rects: &[Rect], cut: &Cut) -> (f64, f64) {
    let bboxes = rects.iter().copied().map(bbox_of).collect_vec();
    let mut users = vec![0; rects.len()];
    let mut wirelength = 0.0;
    let mut area = 0.0;
    for &at in &cut.members {
        users[at] = 1;
    }
    for connection in &problem.family.connections {
        let ends = [connection.from, connection.to].map(|block| problem.ranges[block].clone());
        each_wire(&bboxes, &users, ends, |length, _| {
            wirelength += length;
            area += length * connection.width;
        });
    }
    (wirelength, area)
}

impl MasterFloorplan {
    /// The plan, with the origin at the corner of the die. The instances of a block are numbered from the lower left.
    pub fn plan(&self, problem: &Problem<'_>) -> Plan {
        let Placement { shapes, rects, turned } = &self.placement;
        let family = problem.family;
        let by = Point::new(-self.die.left, -self.die.bottom);
        let order = (0..rects.len())
            .sorted_by_key(|&at| (problem.block_of[at], rects[at].bottom, rects[at].left))
            .collect_vec();
        let instance = |(rank, &at): (usize, &usize)| {
            let core = problem.block_of[at];
            let name = format!("{}_{}", family.core(core).name, rank - problem.ranges[core].start);
            let orient = problem.orients[core][usize::from(turned[at])].unwrap_or_default();
            Instance::new(name, core, rects[at].moved(by), orient)
        };
        let mut plan = Plan::new(Arc::new(family.library.resized(shapes)), self.die.moved(by).into(), family.rules);
        plan.instances = order.iter().enumerate().map(instance).collect();
        let cut = |Cut { name, region, members }: &Cut| {
            let members = order.iter().positions(|at| members.binary_search(at).is_ok());
            Cut { name: name.clone(), region: region.moved(by), members: members.collect() }
        };
        Plan { cuts: self.cuts.iter().map(cut).collect(), ..plan }
    }
}
