//! The cost that the searches minimize: the weighted area of the products over its lower bound, plus wirelength and
//! penalties for broken limits.

use itertools::Itertools;
use marquetry_base::Aspect;

use super::bbox::{Bbox, ProductSet, bits, floats, larger};
use super::bound::least_area;
use super::problem::Problem;
use super::wires::each_wire;
use crate::family::model::Product;

/// The penalty for a die over its limit: a fixed part, and a part per [`CostModel::side`] of excess.
const DIE_PENALTY: f64 = 0.01;
const DIE_PENALTY_PER_SIDE: f64 = 4.0;
/// The same two parts, for one instance that is off the edge of one product.
const EDGE_PENALTY: f64 = 0.02;
const EDGE_PENALTY_PER_SIDE: f64 = 0.3;

/// A product with no aspect range pays `LONG_PRICE` of its area for each width by which it is longer than `LONG`
/// widths. Without that, the best floorplan is often a single row of blocks.
const LONG_PRICE: f64 = 0.01;
const LONG: f64 = 3.0;

pub fn elongation_price(product: &Product) -> f64 {
    if product.aspect.is_some() { 0.0 } else { LONG_PRICE }
}

pub fn priced_area(width: f64, height: f64, price: f64) -> f64 {
    let area = width * height;
    let long = larger(width, height);
    area + price * larger(long * long - LONG * area, 0.0)
}

/// The limits on the shape of one product.
struct ShapeLimits {
    /// The least width over height, and the least height over width.
    ratios: [f64; 2],
    max_die: [f64; 2],
    /// See [`LONG_PRICE`].
    price: f64,
}

pub struct CostModel<'a> {
    pub problem: &'a Problem<'a>,
    /// The products that steer the search, at most one per bit of a [`ProductSet`]: those with limits, and then those
    /// with the most weighted area.
    pub products: Vec<&'a Product>,
    /// For each of `products`, the cost of a unit of its area.
    pub weights: Vec<f64>,
    limits: Vec<ShapeLimits>,
    has_limits: bool,
    border: [f64; 2],
    max_die: [f64; 2],
    /// The side of a square with the area of all the blocks.
    pub side: f64,
    /// The instances that belong on the edge, and how far from it their footprints may lie.
    on_edge: Vec<(usize, f64)>,
}

impl<'a> CostModel<'a> {
    pub fn new(problem: &'a Problem<'a>) -> Self {
        let family = problem.family;
        let share = |product: &Product| product.weight * least_area(problem, product) as f64;
        let is_limited = |product: &Product| product.aspect.is_some() || product.max_die.is_some();
        let mut products =
            family.products.iter().map(|product| (is_limited(product), share(product), product)).collect_vec();
        products.sort_by(|a, b| b.0.cmp(&a.0).then(b.1.total_cmp(&a.1)));
        products.truncate(ProductSet::BITS as usize);
        let bound = products.iter().map(|&(_, share, _)| share).sum::<f64>().max(f64::MIN_POSITIVE);
        let products = products.into_iter().map(|(.., product)| product).collect_vec();
        let limits = |product: &&Product| {
            let [least, most] = product.aspect.map_or([0.0, f64::INFINITY], Aspect::ratios);
            ShapeLimits {
                ratios: [least, 1.0 / most],
                max_die: floats(problem.max_die_of(product)),
                price: elongation_price(product),
            }
        };
        let on_edge =
            problem.block_of.iter().enumerate().filter_map(|(at, &block)| Some((at, family.core(block).edge? as f64)));
        Self {
            problem,
            weights: products.iter().map(|product| product.weight / bound).collect(),
            limits: products.iter().map(limits).collect(),
            has_limits: products.iter().any(|product| is_limited(product)),
            products,
            border: floats(problem.border()),
            max_die: floats(problem.max_die()),
            side: (family.area_of(&family.counts()) as f64).sqrt(),
            on_edge: on_edge.collect(),
        }
    }

    fn penalty(&self, size: [f64; 2], most: [f64; 2]) -> f64 {
        let excess = larger(size[0] - most[0], 0.0) + larger(size[1] - most[1], 0.0);
        if excess > 0.0 { DIE_PENALTY + DIE_PENALTY_PER_SIDE * excess / self.side } else { 0.0 }
    }

    /// The cost of the products' `regions` and of the `master` floorplan, all of which are bounding boxes of
    /// footprints. Grows each region to the right or upwards into its aspect range.
    pub fn area_cost(&self, regions: &mut [Bbox], master: Bbox) -> f64 {
        let size = |bbox: &Bbox| [bbox[0] + bbox[2] + self.border[0], bbox[1] + bbox[3] + self.border[1]];
        let mut cost = self.penalty(size(&master), self.max_die);
        for ((region, weight), &ShapeLimits { ratios, max_die, price }) in
            regions.iter_mut().zip(&self.weights).zip(&self.limits)
        {
            let [mut width, mut height] = size(region);
            if self.has_limits {
                let more = [larger(height * ratios[0] - width, 0.0), larger(width * ratios[1] - height, 0.0)];
                width += more[0];
                height += more[1];
                region[2] += more[0];
                region[3] += more[1];
                cost += self.penalty([width, height], max_die);
            }
            cost += weight * priced_area(width, height, price);
        }
        cost
    }

    /// Whether the cost depends on the locations of instances, and not only on the regions.
    pub fn needs_locations(&self) -> bool {
        !self.on_edge.is_empty() || !self.problem.family.connections.is_empty()
    }

    /// The cost of the wires and of the instances that are off the edge, with the footprints at `bboxes`. Also returns
    /// the work done.
    pub fn location_cost(&self, bboxes: &[Bbox], users: &[ProductSet], regions: &[Bbox]) -> (f64, u64) {
        let mut cost = 0.0;
        let mut work = self.on_edge.len() * regions.len();
        for &(instance, edge_distance) in &self.on_edge {
            for product in bits(users[instance]) {
                let gaps = (0..4).map(|side| regions[product][side] - bboxes[instance][side]);
                let excess = gaps.fold(f64::INFINITY, f64::min) - edge_distance;
                cost += if excess > 0.0 { EDGE_PENALTY + EDGE_PENALTY_PER_SIDE * excess / self.side } else { 0.0 };
            }
        }
        for connection in &self.problem.family.connections {
            let ends = [connection.from, connection.to].map(|block| self.problem.ranges[block].clone());
            work += ends[0].len() * (2 * ends[1].len() + regions.len());
            each_wire(bboxes, users, ends, |length, users| {
                cost += connection.width * length * bits(users).map(|product| self.weights[product]).sum::<f64>()
            });
        }
        (cost, work as u64)
    }
}
