//! From the places that a search found to a master floorplan with exact regions.

use std::sync::Arc;

use rayon::prelude::*;

use super::guide::{length_price, priced_area};
use super::problem::Problem;
use super::scan::{Cutlines, Scan, Wanted, serves};
use super::shrink::shrink;
use super::stock::span_of;
use super::wires::each_wire;
use crate::floorplan::{Cut, Instance, Plan, Product};
use crate::geometry::{Occupancy, Point, Rect, Size};

/// Places for all the instances.
pub struct Draft {
    /// One for each block.
    pub shapes: Vec<Size>,
    pub rects: Vec<Rect>,
    pub turned: Vec<bool>,
}

/// A floorplan in the making.
pub trait Drafted {
    fn draft(&mut self) -> Draft;
}

/// A limit that is not met.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Obstacle {
    /// `None` for the master floorplan.
    pub product: Option<usize>,
    pub limit: Limit,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Limit {
    /// The largest die.
    Die,
    /// The largest die, which this block alone exceeds.
    Fit(usize),
    /// The aspect range, within the largest die.
    Aspect,
    /// The blocks for the edge.
    Edge,
}

/// A draft that meets the limits.
pub struct Finished {
    draft: Draft,
    die: Rect,
    pub cuts: Vec<Cut>,
    /// For each product, the length of its wires.
    pub wires: Vec<f64>,
    /// The weighted area of the products, with what their wires and long shapes count as.
    pub cost: f64,
}

pub fn finish(problem: &Problem<'_>, draft: Draft) -> Result<Finished, Obstacle> {
    let cutlines = Cutlines::new(draft.rects.iter().map(|&rect| problem.claim(rect)).collect());
    let index: Occupancy = draft.rects.iter().copied().collect();
    let products: _ = &problem.family.products;
    let obstacle = |product, limit| Obstacle { product, limit };
    let cut = |(at, product): (usize, &Product)| {
        let region = region(problem, &cutlines, product).map_err(|limit| obstacle(Some(at), limit))?;
        Ok(Cut { name: product.name.clone(), region, members: members(problem, &cutlines, &index, product, region) })
    };
    let cuts: Vec<_> = products.par_iter().enumerate().map(cut).collect();
    let cuts: Vec<_> = cuts.into_iter().collect::<Result<_, _>>()?;
    let die = cuts.iter().fold(cutlines.all, |die, cut| die.union(cut.region));
    if !die.size().fits(problem.max_die()) {
        return Err(obstacle(None, Limit::Die));
    }
    let (wires, channels): (Vec<_>, Vec<_>) = cuts.iter().map(|cut| wires(problem, &draft.rects, cut)).unzip();
    let costs = products.iter().zip(&cuts).zip(channels);
    let cost = |((product, cut), channels): ((&Product, &Cut), f64)| {
        let Size { width, height } = cut.region.size();
        product.weight * (priced_area(width as f64, height as f64, length_price(product)) + channels)
    };
    let cost = costs.map(cost).sum();
    Ok(Finished { draft, die, cuts, wires, cost })
}

/// A product's minimum feasible region, or the limit without which it would have one.
fn region(problem: &Problem<'_>, cutlines: &Cutlines, product: &Product) -> Result<Rect, Limit> {
    let wanted = Wanted::of(problem, product);
    let hint = shrink(cutlines, &problem.kinds, &product.demand);
    let smallest = |wanted| Scan::new(problem, cutlines, wanted).smallest(Some(hint));
    let anywhere = Wanted { edges: false, ..wanted };
    let cause = || {
        let relaxed = [(anywhere, Limit::Edge), (Wanted { aspect: None, ..anywhere }, Limit::Aspect)];
        relaxed.into_iter().find(|&(wanted, _)| smallest(wanted).is_some()).map_or(Limit::Die, |(_, limit)| limit)
    };
    smallest(wanted).ok_or_else(cause)
}

/// The instances that a product uses. Where its region has spares, those nearest to what they are connected to.
fn members(
    problem: &Problem<'_>,
    cutlines: &Cutlines,
    index: &Occupancy,
    product: &Product,
    region: Rect,
) -> Vec<usize> {
    let claims = &cutlines.claims;
    let mut held = vec![Vec::new(); product.demand.len()];
    index.each_overlapping(region, |at, _| {
        let block = problem.kinds[at];
        held[block]
            .extend((product.demand[block] > 0 && serves(region, claims[at], problem.reach(block))).then_some(at));
    });
    for (block, &count) in product.demand.iter().enumerate() {
        let links = problem.family.connections.iter().filter(|link| [link.from, link.to].contains(&block));
        let length = |at: usize, other: usize| {
            let own = claims[at].centre();
            let other = claims[other].centre();
            (own.x - other.x).abs() + (own.y - other.y).abs()
        };
        let nearest = |at: usize, to: usize| held[to].iter().map(|&other| length(at, other)).min().unwrap_or(0) as f64;
        let cost =
            |at: usize| links.clone().map(|link| link.width * nearest(at, link.from + link.to - block)).sum::<f64>();
        let mut ranked: Vec<_> = held[block].iter().map(|&at| (cost(at), at)).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        held[block] = ranked.into_iter().take(count).map(|(_, at)| at).collect();
        held[block].sort_unstable();
    }
    held.concat()
}

/// The length of a product's wires, and the area that they count as.
fn wires(problem: &Problem<'_>, rects: &[Rect], cut: &Cut) -> (f64, f64) {
    let spans: Vec<_> = rects.iter().copied().map(span_of).collect();
    let mut users = vec![0; rects.len()];
    let mut total = (0.0, 0.0);
    cut.members.iter().for_each(|&at| users[at] = 1);
    for link in &problem.family.connections {
        let ends = [link.from, link.to].map(|block| problem.ranges[block].clone());
        each_wire(&spans, &users, ends, |length, _| total = (total.0 + length, total.1 + length * link.width));
    }
    total
}

impl Finished {
    /// With the origin at the corner of the die. The instances of a block are numbered from the lower left.
    pub fn master(&self, problem: &Problem<'_>) -> Plan {
        let Draft { shapes, rects, turned } = &self.draft;
        let family = problem.family;
        let by = Point::new(-self.die.left, -self.die.bottom);
        let mut order = Vec::from_iter(0..rects.len());
        order.sort_by_key(|&at| (problem.kinds[at], rects[at].bottom, rects[at].left));
        let instance = |(rank, &at): (usize, &usize)| {
            let core = problem.kinds[at];
            let name = format!("{}_{}", family.core(core).name, rank - problem.ranges[core].start);
            let orient = problem.orients[core][usize::from(turned[at])].unwrap_or_default();
            Instance::new(name, core, rects[at].moved(by), orient)
        };
        let mut plan = Plan::new(Arc::new(family.library.resized(shapes)), self.die.moved(by).into(), family.rules);
        plan.instances = order.iter().enumerate().map(instance).collect();
        let cut = |Cut { name, region, members }: &Cut| {
            let members = (0..order.len()).filter(|&rank| members.binary_search(&order[rank]).is_ok());
            Cut { name: name.clone(), region: region.moved(by), members: members.collect() }
        };
        Plan { cuts: self.cuts.iter().map(cut).collect(), ..plan }
    }
}
