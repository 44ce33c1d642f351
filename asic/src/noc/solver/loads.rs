//! The load of each link under dimension-order routing.

use super::problem::Problem;

/// For each axis and direction, the link that leaves each tile.
#[derive(Clone)]
pub struct Loads(pub Vec<f64>);

impl Loads {
    pub fn empty(problem: &Problem<'_>) -> Self {
        Self(vec![0.0; problem.tiles() * if problem.stack.mesh.0[2] > 1 { 6 } else { 4 }])
    }

    /// The loads with the cores on these tiles.
    pub fn new(problem: &Problem<'_>, tiles: &[usize]) -> Self {
        let mut loads = Self::empty(problem);
        for flow in &problem.network.flows {
            loads.add(problem, [tiles[flow.from], tiles[flow.to]], flow.bandwidth as f64);
        }
        loads
    }

    /// Routes a flow between two tiles, and returns its hops. A negative bandwidth removes the flow again.
    pub fn add(&mut self, problem: &Problem<'_>, [mut tile, last]: [usize; 2], bandwidth: f64) -> u64 {
        let [rows, columns, _] = problem.stack.mesh.0;
        let [from, to] = [tile, last].map(|end| problem.stack.positions[end]);
        let mut hops = 0;
        for (axis, stride) in [(1, 1), (0, columns), (2, rows * columns)] {
            let count = from[axis].abs_diff(to[axis]);
            let is_back = to[axis] < from[axis];
            let first = (2 * axis + usize::from(is_back)) * problem.tiles();
            let stride = if is_back { -(stride as isize) } else { stride as isize };
            for _ in 0..count {
                self.0[first + tile] += bandwidth;
                tile = tile.wrapping_add_signed(stride);
            }
            hops += count as u64;
        }
        hops
    }

    pub fn busiest(&self) -> f64 {
        // Comparing is faster than `f64::max`, and two at a time faster again.
        let higher = |most: f64, load: f64| if load > most { load } else { most };
        let most =
            self.0.as_chunks().0.iter().fold([0.0; 2], |most, [a, b]| [higher(most[0], *a), higher(most[1], *b)]);
        higher(most[0], most[1])
    }

    /// The total load over `cap`. Each overloaded link also counts a tenth of the cap, so that a slight excess matters
    /// too.
    pub fn excess(&self, cap: f64) -> f64 {
        self.0.iter().filter(|&&load| load > cap).map(|load| load - 0.9 * cap).sum()
    }
}
