//! The initial shelf packings of the array search and of the window search.

use itertools::Itertools;
use marquetry_base::Rng;

use super::instances::Instances;
use super::shelves::{Shelf, Shelves};

impl<'a> Shelves<'a> {
    /// Shelves of about equal length with whole arrays in a random order. The blocks for the edge lie side by side
    /// along the bottom, which is the edge of any product that uses them.
    pub fn arrays(instances: Instances<'a>, axis: usize, rng: &mut Rng) -> Self {
        let problem = instances.model.problem;
        let side = instances.model.side;
        let mut blocks = problem.ranges.iter().positions(|range| !range.is_empty()).collect_vec();
        rng.shuffle(&mut blocks);
        let (edge, inner): (Vec<_>, Vec<_>) =
            blocks.into_iter().partition(|&block| problem.edge_distance(block).is_some());
        let items = edge.iter().flat_map(|&block| problem.ranges[block].clone()).collect();
        let mut all = vec![Shelf::new(items, 0.0), Shelf::default()];
        let height = side / (inner.len() as f64).sqrt();
        for block in inner {
            let of_block = problem.ranges[block].clone();
            let last = all.len() - 1;
            all[last].limit +=
                of_block.len() as f64 * instances.footprint(of_block.start).iter().product::<f64>() / side;
            all[last].items.extend(of_block);
            all.extend((all[last].limit >= height).then(Shelf::default));
        }
        Self::new(instances, axis, all)
    }

    /// Low shelves with the instances in a random order.
    pub fn mixed(instances: Instances<'a>, axis: usize, rng: &mut Rng) -> Self {
        let mut items = Vec::from_iter(0..instances.users.len());
        rng.shuffle(&mut items);
        let count = (0.8 * (items.len() as f64).sqrt()).ceil();
        let limit = instances.model.side / count;
        let rows = items.chunks(items.len().div_ceil(count as usize));
        let mut shelves = Self::new(instances, axis, rows.map(|items| Shelf::new(items.to_vec(), limit)).collect());
        shelves.is_coarse = false;
        for shelf in 0..shelves.all.len() {
            shelves.refit(shelf, limit, rng);
        }
        shelves.lay_out_all();
        shelves
    }
}
