//! Branch and bound for set packing. Each node assigns a candidate to one item, and prunes the candidates that the
//! Lagrangian bound shows to be too costly.

use marquetry_base::{Budget, Progress};

use super::lagrangian::{Node, Prices, Unassigned};
use super::{Candidate, Item, Selection, SetPacking};

/// The most iterations of the volume algorithm between two prunings, at the root and at any other node.
const ROOT_ROUNDS: u64 = 100;
const NODE_ROUNDS: u64 = 20;

pub struct BranchAndBound<'a> {
    packing: &'a SetPacking,
    /// For each item, the first item that is interchangeable with it.
    twins: Vec<usize>,
    /// The greatest common divisor of all costs.
    cost_step: i64,
    /// More than any selection costs.
    cost_limit: i64,
    /// The root node after pruning. It contains every selection that beats the best so far.
    root: Node,
    prices: Prices,
    /// A lower bound on every selection that beats the best so far.
    bound: i64,
    best: Option<Selection>,
    /// The candidate of each assigned item, on the path to the current node.
    indices: Vec<usize>,
    budget: Budget<'a>,
}

/// The search ran out of steps.
struct OutOfSteps;

impl<'a> BranchAndBound<'a> {
    pub fn new(packing: &'a SetPacking) -> Self {
        let items = &packing.items;
        let are_twins = |a: usize, b: usize| {
            items[a].links.is_empty()
                && items[b].links.is_empty()
                && items[a].group == items[b].group
                && items[a].candidates == items[b].candidates
        };
        let costs = items
            .iter()
            .flat_map(|item| item.candidates.iter().map(|each| each.cost).chain(item.links.iter().map(|link| link.1)));
        let cost_step = costs.fold(0, num_integer::gcd).max(1);
        let options =
            |item: usize| (0..).zip(&items[item].candidates).map(|(index, each)| (index, each.cost)).collect();
        Self {
            packing,
            twins: (0..items.len())
                .map(|item| (0..item).find(|&other| are_twins(item, other)).unwrap_or(item))
                .collect(),
            cost_step,
            cost_limit: items.iter().map(|item| packing.max_cost(item)).sum::<i64>() + cost_step,
            root: Node {
                unassigned: (0..items.len()).map(|item| Unassigned { item, options: options(item) }).collect(),
                capacity: packing.capacity.clone(),
            },
            prices: Prices::new(packing),
            bound: items.iter().map(|item| item.candidates[0].cost).sum(),
            best: None,
            indices: vec![0; items.len()],
            budget: Budget::quiet(0, &()),
        }
    }

    pub fn bound(&self) -> i64 {
        marquetry_base::geometry::round_up(self.bound, self.cost_step)
    }

    /// Whether `best` is proved optimal or, if it is `None`, the problem is proved infeasible.
    pub fn is_proved(&self, best: Option<&Selection>) -> bool {
        self.bound() >= best.map_or(self.cost_limit, |best| best.cost)
    }

    /// For each item, the candidates that are not pruned, by rising cost at the root's prices.
    pub fn ranking(&self) -> Vec<Vec<u32>> {
        let rounded = self.prices.rounded(self.packing, &self.root.capacity);
        let ranked = |unassigned: &Unassigned| {
            let mut options = unassigned.options.clone();
            options.sort_by_cached_key(|&(index, cost)| cost + rounded.of(self.candidate(unassigned.item, index)));
            options.into_iter().map(|(index, _)| index).collect()
        };
        self.root.unassigned.iter().map(ranked).collect()
    }

    fn candidate(&self, item: usize, index: u32) -> &'a Candidate {
        &self.packing.items[item].candidates[index as usize]
    }

    fn upper_bound(&self) -> i64 {
        self.best.as_ref().map_or(self.cost_limit, |best| best.cost)
    }

    /// The most that the unassigned items may cost and still beat the best, when the assigned items cost `spent`.
    fn allowance(&self, spent: i64) -> i64 {
        self.upper_bound() - self.cost_step - spent
    }

    /// Searches for `steps`, of which at most a third go to the root's prices. Returns `best`, or a better selection.
    pub fn run(&mut self, best: Option<Selection>, steps: u64, progress: &'a dyn Progress) -> Option<Selection> {
        self.best = best;
        self.budget = Budget::quiet(steps, progress);
        let mut root = self.root.clone();
        let mut prices = self.prices.clone();
        let mut stalls = 0;
        let mut is_open = true;
        while is_open && stalls < 3 && self.budget.left() > steps / 3 * 2 {
            let rounds = ROOT_ROUNDS.min(steps / 3 / (root.options() + 1) + 2);
            let bound = self.bound_and_prune(&mut root, &mut prices, 0, rounds);
            is_open = bound.is_some();
            stalls = if bound.is_some_and(|bound| bound > self.bound + self.cost_step / 16) { 0 } else { stalls + 1 };
            self.bound = self.bound.max(bound.unwrap_or(0));
        }
        if is_open {
            self.root = root.clone();
            self.prices = prices.clone();
        }
        if !is_open || steps > 0 && self.descend(root, prices, 0).is_ok() {
            self.bound = self.upper_bound();
        }
        self.best.take()
    }

    /// Improves the prices, and prunes candidates by reduced cost. Returns the lower bound of the unassigned items, or
    /// `None` if the node cannot beat the best.
    fn bound_and_prune(&mut self, node: &mut Node, prices: &mut Prices, spent: i64, rounds: u64) -> Option<i64> {
        let packing = self.packing;
        let allowance = self.allowance(spent);
        prices.drop_unused(packing, node);
        let (bound, rounds) = prices.optimize(packing, node, allowance, rounds);
        let units = packing.unit_count() as u64;
        self.budget.spend(((rounds + 4) * (node.options() + 3 * units)) as usize);
        if bound > allowance {
            return None;
        }
        let rounded = prices.rounded(packing, &node.capacity);
        for unassigned in &mut node.unassigned {
            let most = rounded.cheapest(packing, unassigned).0 + allowance - bound;
            unassigned
                .options
                .retain(|&(index, cost)| cost + rounded.of(self.candidate(unassigned.item, index)) <= most);
        }
        Some(bound)
    }

    /// Searches depth first below a node whose assigned items cost `spent`.
    fn descend(&mut self, mut node: Node, mut prices: Prices, spent: i64) -> Result<(), OutOfSteps> {
        if node.unassigned.is_empty() {
            if self.allowance(spent) >= 0 {
                self.best = Some(Selection { indices: self.indices.clone(), cost: spent });
            }
            return Ok(());
        }
        loop {
            if self.budget.is_spent() {
                return Err(OutOfSteps);
            } else if self.bound_and_prune(&mut node, &mut prices, spent, NODE_ROUNDS).is_none() {
                return Ok(());
            }
            // Either the most constrained item takes its cheapest candidate, or neither it nor any twin does.
            let at = (0..node.unassigned.len()).min_by_key(|&at| node.unassigned[at].options.len()).unwrap_or(0);
            let item = node.unassigned[at].item;
            let index = prices.rounded(self.packing, &node.capacity).cheapest(self.packing, &node.unassigned[at]).1;
            let cost = node.unassigned[at].options.iter().find(|option| option.0 == index).map_or(0, |option| option.1);
            if let Some(child) = self.child(&node, item, index) {
                self.indices[item] = index as usize;
                self.descend(child, prices.clone(), spent + cost)?;
            }
            for unassigned in
                node.unassigned.iter_mut().filter(|unassigned| self.twins[unassigned.item] == self.twins[item])
            {
                unassigned.options.retain(|option| option.0 != index);
                if unassigned.options.is_empty() {
                    return Ok(());
                }
            }
        }
    }

    /// The child node in which `item` takes candidate `index`, or `None` if that leaves another item no candidate.
    fn child(&self, node: &Node, item: usize, index: u32) -> Option<Node> {
        let picked = self.candidate(item, index);
        let Item { group, links, .. } = &self.packing.items[item];
        let capacity: Vec<_> =
            node.capacity.iter().zip(&picked.usage).map(|(capacity, taken)| capacity - taken).collect();
        let narrowed = |unassigned: &Unassigned| {
            let is_grouped = group.is_some() && *group == self.packing.items[unassigned.item].group;
            let weight: i64 = links.iter().filter(|link| link.0 == unassigned.item).map(|link| link.1).sum();
            let options = unassigned.options.iter().filter_map(|&(index, cost)| {
                let other = self.candidate(unassigned.item, index);
                let is_compatible = !other.shape.overlaps(&picked.shape)
                    && other.fits(&capacity)
                    && (!is_grouped || other.footprint == picked.footprint);
                is_compatible.then(|| (index, cost + weight * other.distance(picked)))
            });
            Some(Unassigned { item: unassigned.item, options: options.collect() })
                .filter(|unassigned| !unassigned.options.is_empty())
        };
        let unassigned =
            node.unassigned.iter().filter(|unassigned| unassigned.item != item).map(narrowed).collect::<Option<_>>()?;
        picked.fits(&node.capacity).then_some(Node { unassigned, capacity })
    }
}
