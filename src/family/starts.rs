//! The floorplans from which the searches over shelves start.

use super::shelves::{Shelf, Shelves};
use super::stock::Stock;
use crate::search::Dice;

impl<'a> Shelves<'a> {
    /// Shelves of about equal length with whole arrays in a random order. The blocks for the edge lie side by side along
    /// the bottom, which is the edge of any product that uses them.
    pub fn arrays(stock: Stock<'a>, axis: usize, dice: &mut Dice) -> Self {
        let problem = stock.guide.problem;
        let side = stock.guide.side;
        let mut blocks: Vec<_> = (0..problem.ranges.len()).filter(|&block| !problem.ranges[block].is_empty()).collect();
        dice.shuffle(&mut blocks);
        let (edge, inner): (Vec<_>, Vec<_>) = blocks.into_iter().partition(|&block| problem.reach(block).is_some());
        let items = edge.iter().flat_map(|&block| problem.ranges[block].clone()).collect();
        let mut all = vec![Shelf::new(items, 0.0), Shelf::default()];
        let height = side / (inner.len() as f64).sqrt();
        for block in inner {
            let instances = problem.ranges[block].clone();
            let last = all.len() - 1;
            all[last].limit += instances.len() as f64 * stock.footprint(instances.start).iter().product::<f64>() / side;
            all[last].items.extend(instances);
            all.extend((all[last].limit >= height).then(Shelf::default));
        }
        Self::new(stock, axis, all)
    }

    /// Low shelves with the instances in a random order.
    pub fn mixed(stock: Stock<'a>, axis: usize, dice: &mut Dice) -> Self {
        let mut items = Vec::from_iter(0..stock.users.len());
        dice.shuffle(&mut items);
        let count = (0.8 * (items.len() as f64).sqrt()).ceil();
        let limit = stock.guide.side / count;
        let rows = items.chunks(items.len().div_ceil(count as usize));
        let mut shelves = Self::new(stock, axis, rows.map(|items| Shelf::new(items.to_vec(), limit)).collect());
        shelves.is_coarse = false;
        (0..shelves.all.len()).for_each(|shelf| shelves.refit(shelf, limit, dice));
        shelves.renew();
        shelves
    }
}
