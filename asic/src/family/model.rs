//! The model of a product family, and the solver's answer. Lengths are DBU.
//!
//! The *master floorplan* is a plan from which each product is cut as a rectangle.

use clap::ValueEnum;
use marquetry_base::{Aspect, Effort, Outline, Size};
use serde::{Deserialize, Serialize};

use crate::model::{Core, Library, Plan, Rules, Turning};

/// Products that share their blocks.
#[derive(Clone)]
pub struct Family {
    /// A core for each block. The size of a soft block's core is a placeholder until a plan shapes it.
    pub library: Library,
    pub rules: Rules,
    pub blocks: Vec<Block>,
    pub products: Vec<Product>,
    pub connections: Vec<Connection>,
    /// The largest that the master floorplan may be.
    pub max_die: Option<Size>,
}

/// The constraints on a block, besides the size of its core.
#[derive(Clone, Copy)]
pub struct Block {
    pub soft: Option<Soft>,
    pub turning: Turning,
}

/// A block whose shape the solver chooses. All its instances get the same shape.
#[derive(Clone, Copy)]
pub struct Soft {
    pub area: i128,
    pub aspect: Aspect,
}

#[derive(Debug, Clone)]
pub struct Product {
    pub name: String,
    /// How many instances of each block the product needs.
    pub demand: Vec<usize>,
    /// The cost of one unit of the product's area.
    pub weight: f64,
    pub aspect: Option<Aspect>,
    pub max_die: Option<Size>,
}

/// In each product, a wire runs from each instance of one block to the nearest of another.
#[derive(Clone, Copy)]
pub struct Connection {
    pub from: usize,
    pub to: usize,
    /// A wire costs as much as a channel of this width along it.
    pub width: f64,
}

impl Family {
    pub fn core(&self, block: usize) -> &Core {
        &self.library.cores()[block]
    }

    pub fn halo(&self, block: usize) -> i64 {
        self.core(block).halo.unwrap_or(self.rules.halo)
    }

    /// The least area that an instance occupies.
    pub fn area(&self, block: usize) -> i128 {
        self.blocks[block].soft.map_or_else(
            || {
                let core = self.core(block).unpadded();
                core.certain.as_ref().map_or(core.area(), Outline::area)
            },
            |soft| soft.area,
        )
    }

    /// The area of the blocks in a demand.
    pub fn area_of(&self, demand: &[usize]) -> i128 {
        demand.iter().enumerate().map(|(block, &count)| self.area(block) * count as i128).sum()
    }

    /// How many instances of each block the master floorplan has: the most that any product needs.
    pub fn counts(&self) -> Vec<usize> {
        let most = |block| self.products.iter().map(|product| product.demand[block]).max().unwrap_or(0);
        (0..self.blocks.len()).map(most).collect()
    }

    /// The largest that a product's die may be.
    pub fn max_die_of(&self, product: &Product) -> Option<Size> {
        product.max_die.into_iter().chain(self.max_die).reduce(Size::min)
    }
}

/// How the master floorplan is searched for. The paper's three methods support neither connections nor blocks on the
/// edge.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Method {
    /// Simulated annealing of arrays of blocks.
    #[default]
    Best,
    /// The paper's annealer, with its exact search for each product's region.
    Exact,
    /// The paper's annealer, with its greedy search for regions.
    Greedy,
    /// The paper's annealer, with its hybrid of the exact and the greedy search.
    Hybrid,
}

#[derive(Clone, Copy)]
pub struct Options {
    pub method: Method,
    pub effort: Effort,
    /// The percentage of the effort's budget to use.
    pub percent: u64,
    pub seed: u64,
}

/// A limit that is not met, and the product that it belongs to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct NoSolution {
    /// The index of the product, or `None` for the master floorplan.
    pub product: Option<usize>,
    pub limit: UnmetLimit,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum UnmetLimit {
    /// The largest die is too small.
    Die,
    /// This block alone exceeds the largest die.
    Fit(usize),
    /// The aspect range cannot be met within the largest die.
    Aspect,
    /// The blocks that belong on the edge are not there.
    Edge,
}

pub struct Answer {
    /// The master floorplan.
    pub plan: Plan,
    /// The figures of each product.
    pub figures: Vec<ProductFigures>,
    /// Whether the search was stopped.
    pub partial: bool,
}

#[derive(Clone, Copy)]
pub struct ProductFigures {
    /// A lower bound on the area of any die of the product.
    pub bound: i128,
    /// The area of the smallest floorplan found for the product alone. `None` if the search was stopped.
    pub alone: Option<i128>,
    /// The wirelength of the product.
    pub wirelength: f64,
}
