//! The greedy region of Ma, Wong and Chao, in O(n): starting from the whole floorplan, keep moving in the side that
//! saves the most area.

use marquetry_base::Rect;

use super::scan::{Cutlines, sides};

/// A region that holds `demand`, and of which no side can move in. `block_of` has the block of each margin box.
pub fn shrink(cutlines: &Cutlines, block_of: &[usize], demand: &[usize]) -> Rect {
    let count = block_of.len();
    // The instances in order from a side inwards.
    let nth = |side: usize, nth: usize| cutlines.sorted[side][if side < 2 { nth } else { count - 1 - nth }];
    let line = |side, at| sides(cutlines.margin_boxes[nth(side, at)])[side];
    // The first instance beyond the cutline of the one at `at`.
    let after = |side, at| (at + 1..count).find(|&next| line(side, next) != line(side, at));

    let mut spare: Vec<_> = demand.iter().map(|&wanted| -(wanted as i64)).collect();
    block_of.iter().for_each(|&block| spare[block] += 1);
    let mut is_inside = vec![true; count];
    let mut region = sides(cutlines.all);
    let mut at = [0; 4];
    let mut next = [0, 1, 2, 3].map(|side| after(side, 0));
    let mut last_used = [0; 4];
    let mut moves = 0;
    loop {
        let saving = |side| {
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
            spare[block_of[instance]] -= 1;
            is_feasible &= spare[block_of[instance]] >= 0;
        }
        if is_feasible {
            lost().for_each(|instance| is_inside[instance] = false);
            moves += 1;
            region[side] = line(side, to);
            at[side] = to;
            next[side] = after(side, to);
            last_used[side] = moves;
        } else {
            // The region only loses blocks, so this side can never move again.
            lost().filter(|&instance| is_inside[instance]).for_each(|instance| spare[block_of[instance]] += 1);
            next[side] = None;
        }
    }
    let [left, bottom, right, top] = region;
    Rect { left, bottom, right, top }
}
