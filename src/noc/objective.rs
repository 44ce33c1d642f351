//! The cost of a mapping: a weighted sum of its area, its traffic and the load of its busiest link.

use crate::floorplan::Network;

/// A number for each of the three terms of the cost: its value, its weight or its price.
///
/// Bandwidths are whole numbers, and their sums stay below 2⁵³, so they are exact.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Terms {
    pub area: f64,
    /// Bandwidth times hops.
    pub traffic: f64,
    /// The load of the busiest link.
    pub link: f64,
}

impl Terms {
    /// The cost of these values at `prices`.
    pub fn at(self, prices: Self) -> f64 {
        self.area * prices.area + self.traffic * prices.traffic + self.link * prices.link
    }

    /// The prices for these weights. Each term is divided by a figure of the network that does not depend on the mesh:
    /// the area by that of the cores, the traffic by the sum of the bandwidths, and the link by the largest flow or
    /// that sum per core, whichever is more.
    pub fn prices(self, network: &Network) -> Self {
        let area: f64 = (0..network.nodes.len()).map(|at| network.area(at)).sum();
        let bandwidths = || network.flows.iter().map(|flow| flow.bandwidth as f64);
        let traffic: f64 = bandwidths().sum();
        let link = bandwidths().fold(traffic / network.nodes.len() as f64, f64::max);
        let price = |weight: f64, unit: f64| weight / if unit > 0.0 { unit } else { 1.0 };
        Self { area: price(self.area, area), traffic: price(self.traffic, traffic), link: price(self.link, link) }
    }
}
