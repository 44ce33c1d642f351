//! The model of a mesh network on chip, with the cost of a mapping and the solver's options and answers.

mod mesh;
mod network;

pub use mesh::{AXES, LayerGrid, MOST_PORTS, Mapping, Mesh, TilePosition, Tiling, has_tile};
pub use network::{Flow, LayerPlan, Network, Node, NodeShape};

use clap::ValueEnum;
use marquetry_base::Effort;
use serde::{Deserialize, Serialize};

/// A number for each of the three terms of the cost: its value, its weight or its price.
///
/// Bandwidths are whole numbers, and their sums stay below 2⁵³, so they are exact.
#[derive(Clone, Copy, Default, PartialEq)]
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

/// The solver that sizes a mesh.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Solver {
    /// Solves the exact model by the network simplex method.
    Forest,
    /// Solves the exact model with a general solver of cone programs.
    Cone,
    /// Solves the paper's linear model. `--model linear` asks for this, and `--solver` cannot.
    #[value(skip)]
    #[serde(skip)]
    Linear,
}

/// A mapping with its row heights and column widths.
#[derive(Clone)]
pub struct Sizing {
    pub mapping: Mapping,
    /// The sizes of each layer.
    pub grids: Vec<LayerGrid>,
}

impl Sizing {
    pub fn area(&self) -> f64 {
        self.grids.iter().map(LayerGrid::area).sum()
    }
}

/// How a mapping is searched for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Method {
    /// The default search.
    Best,
    /// One run of the paper's annealer.
    Paper,
}

#[derive(Clone, Copy)]
pub struct Options {
    pub method: Method,
    /// A solver of the exact model. It sizes the answer, and each step of the paper's method.
    pub solver: Solver,
    pub weights: Terms,
    /// Whether to find the Pareto front of area against traffic. The weights then only steer the search.
    pub has_front: bool,
    pub effort: Effort,
    pub seed: u64,
}

pub struct Answer {
    /// The best mapping, or else the front by rising area.
    pub sizings: Vec<Sizing>,
    pub prices: Terms,
    /// Lower bounds on each term and on the cost, over all mappings on the meshes that meet the cap. A front has no
    /// cost.
    pub least: Terms,
    pub least_cost: Option<f64>,
    /// Whether the cost is proved to be the least, or the front to be complete.
    pub optimal: bool,
    /// Whether the search was stopped.
    pub partial: bool,
}

/// No mapping that was found meets the cap.
#[derive(Debug)]
pub struct NoSolution {
    /// The lowest load on the busiest link that was reached, and a lower bound on it.
    pub reached: u64,
    pub bound: u64,
}
