//! What a mapping costs.

use crate::floorplan::Network;

/// Something for each of the three terms: their values, their weights or their prices.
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
    /// What these values cost at those prices.
    pub fn at(self, prices: Self) -> f64 {
        self.area * prices.area + self.traffic * prices.traffic + self.link * prices.link
    }

    /// The prices for these weights. Each term counts in a unit of the network's own, whatever the mesh: the area of
    /// its cores, the sum of its bandwidths, and its largest flow or that sum for each core, whichever is more.
    pub fn prices(self, network: &Network) -> Self {
        let area: f64 = (0..network.nodes.len()).map(|at| network.area(at)).sum();
        let cores: _ = network.nodes.len();
        let bandwidths = || network.flows.iter().map(|flow| flow.bandwidth as f64);
        let traffic: f64 = bandwidths().sum();
        let link = bandwidths().fold(traffic / cores as f64, f64::max);
        let price = |weight: f64, unit: f64| weight / if unit > 0.0 { unit } else { 1.0 };
        Self { area: price(self.area, area), traffic: price(self.traffic, traffic), link: price(self.link, link) }
    }
}
