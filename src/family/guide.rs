//! What the searches lower: the products' weighted area over its bound, with the wires and with fines for limits.

use super::bound::least_area;
use super::problem::Problem;
use super::stock::{Span, Users, bits, larger};
use super::wires::{each_wire, weigh};
use crate::floorplan::Product;
use crate::geometry::{Aspect, Size};

/// What a broken limit costs: for itself, and for being broken by the side of a square that holds all the blocks.
const FINE: (f64, f64) = (0.01, 4.0);
/// The same for one block that is off the edge of one product.
const EDGE_FINE: (f64, f64) = (0.02, 0.3);

/// A product with no aspect range costs this share more for each of its widths by which it is longer than `LONG` of
/// them. Without that, the best floorplan is often a single row of blocks.
const LONG_PRICE: f64 = 0.01;
const LONG: f64 = 3.0;

pub fn length_price(product: &Product) -> f64 {
    if product.aspect.is_some() { 0.0 } else { LONG_PRICE }
}

pub fn priced_area(width: f64, height: f64, price: f64) -> f64 {
    let area = width * height;
    let long = larger(width, height);
    area + price * larger(long * long - LONG * area, 0.0)
}

fn floats(size: Size) -> [f64; 2] {
    [size.width as f64, size.height as f64]
}

pub struct Guide<'a> {
    pub problem: &'a Problem<'a>,
    /// As many products as [`Users`] has bits: those with limits, and then those that weigh the most.
    pub products: Vec<&'a Product>,
    /// For each of those, what a unit of its area costs; and its aspect range, largest die and price of length.
    pub weights: Vec<f64>,
    limits: Vec<([f64; 2], [f64; 2], f64)>,
    has_limits: bool,
    border: [f64; 2],
    max_die: [f64; 2],
    /// The side of a square that holds all the blocks.
    pub side: f64,
    /// The instances that belong on the edge, and how far from it their footprints may lie.
    on_edge: Vec<(usize, f64)>,
}

impl<'a> Guide<'a> {
    pub fn new(problem: &'a Problem<'a>) -> Self {
        let family = problem.family;
        let share = |product: &Product| product.weight * least_area(problem, product) as f64;
        let is_limited = |product: &Product| product.aspect.is_some() || product.max_die.is_some();
        let mut products: Vec<_> = family.products.iter().map(|own| (is_limited(own), share(own), own)).collect();
        products.sort_by(|a, b| b.0.cmp(&a.0).then(b.1.total_cmp(&a.1)));
        products.truncate(Users::BITS as usize);
        let bound = products.iter().map(|&(_, share, _)| share).sum::<f64>().max(f64::MIN_POSITIVE);
        let products: Vec<_> = products.into_iter().map(|(.., product)| product).collect();
        let limits = |product: &&Product| {
            let [least, most] = product.aspect.map_or([0.0, f64::INFINITY], Aspect::ratios);
            ([least, 1.0 / most], floats(problem.max_die_of(product)), length_price(product))
        };
        let on_edge =
            problem.kinds.iter().enumerate().filter_map(|(at, &block)| Some((at, family.blocks[block].edge? as f64)));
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

    fn fine(&self, size: [f64; 2], most: [f64; 2]) -> f64 {
        let excess = larger(size[0] - most[0], 0.0) + larger(size[1] - most[1], 0.0);
        if excess > 0.0 { FINE.0 + FINE.1 * excess / self.side } else { 0.0 }
    }

    /// The cost of the products' regions, and of the `master` floorplan. All are boxes around footprints. A region
    /// grows to the right or upwards into its aspect range.
    pub fn area_cost(&self, regions: &mut [Span], master: Span) -> f64 {
        let size = |span: &Span| [span[0] + span[2] + self.border[0], span[1] + span[3] + self.border[1]];
        let mut cost = self.fine(size(&master), self.max_die);
        for ((region, weight), &(ratios, max_die, price)) in regions.iter_mut().zip(&self.weights).zip(&self.limits) {
            let [mut width, mut height] = size(region);
            if self.has_limits {
                let more = [larger(height * ratios[0] - width, 0.0), larger(width * ratios[1] - height, 0.0)];
                (width, height) = (width + more[0], height + more[1]);
                (region[2], region[3]) = (region[2] + more[0], region[3] + more[1]);
                cost += self.fine([width, height], max_die);
            }
            cost += weight * priced_area(width, height, price);
        }
        cost
    }

    /// Whether the cost depends on more than the regions.
    pub fn needs_places(&self) -> bool {
        !self.on_edge.is_empty() || !self.problem.family.connections.is_empty()
    }

    /// The rest of the cost, with the footprints at `spans`, and the work that it took.
    pub fn place_cost(&self, spans: &[Span], users: &[Users], regions: &[Span]) -> (f64, u64) {
        let mut cost = 0.0;
        let mut work = self.on_edge.len() * regions.len();
        for &(instance, reach) in &self.on_edge {
            for product in bits(users[instance]) {
                let gaps = (0..4).map(|side| regions[product][side] - spans[instance][side]);
                let excess = gaps.fold(f64::INFINITY, f64::min) - reach;
                cost += if excess > 0.0 { EDGE_FINE.0 + EDGE_FINE.1 * excess / self.side } else { 0.0 };
            }
        }
        for connection in &self.problem.family.connections {
            let ends = [connection.from, connection.to].map(|block| self.problem.ranges[block].clone());
            work += ends[0].len() * (2 * ends[1].len() + regions.len());
            each_wire(spans, users, ends, |length, users| {
                cost += connection.width * length * weigh(users, &self.weights)
            });
        }
        (cost, work as u64)
    }
}
