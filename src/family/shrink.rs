//! The paper's greedy region, in O(n): from the whole floorplan, move in the side that saves the most.

use super::scan::{Cutlines, sides};
use crate::geometry::Rect;

/// A region that holds `demand`, and from which no side can move in. `kinds` has the block of each claim.
pub fn shrink(cutlines: &Cutlines, kinds: &[usize], demand: &[usize]) -> Rect {
    let count = kinds.len();
    // The claims from a side inwards.
    let nth = |side: usize, nth: usize| cutlines.sorted[side][if side < 2 { nth } else { count - 1 - nth }];
    let line = |side: usize, at: usize| sides(cutlines.claims[nth(side, at)])[side];
    // The first claim beyond the cutline of this one.
    let after = |side: usize, at: usize| (at + 1..count).find(|&next| line(side, next) != line(side, at));

    let mut spare: Vec<_> = demand.iter().map(|&wanted| -(wanted as i64)).collect();
    kinds.iter().for_each(|&block| spare[block] += 1);
    let mut is_inside = vec![true; count];
    let mut region = sides(cutlines.all);
    let mut at = [0; 4];
    let mut next = [0, 1, 2, 3].map(|side| after(side, 0));
    let mut last_used = [0; 4];
    let mut moves = 0;
    loop {
        let saving = |side: usize| {
            let across = 1 - side % 2;
            let next = next[side]?;
            let area =
                i128::from((line(side, next) - region[side]).abs()) * i128::from(region[across + 2] - region[across]);
            Some((area, -last_used[side], side, next))
        };
        let Some((_, _, side, to)) = (0..4).filter_map(saving).max() else { break };
        let lost = || (at[side]..to).map(|at| nth(side, at));
        let mut is_feasible = true;
        for instance in lost().filter(|&instance| is_inside[instance]) {
            spare[kinds[instance]] -= 1;
            is_feasible &= spare[kinds[instance]] >= 0;
        }
        if is_feasible {
            lost().for_each(|instance| is_inside[instance] = false);
            moves += 1;
            (region[side], at[side], next[side], last_used[side]) = (line(side, to), to, after(side, to), moves);
        } else {
            // The region only loses blocks, so this side can never move again.
            lost().filter(|&instance| is_inside[instance]).for_each(|instance| spare[kinds[instance]] += 1);
            next[side] = None;
        }
    }
    let [left, bottom, right, top] = region;
    Rect::new(left, bottom, right, top)
}
