//! How wide a region must be to have enough instances of a block on its edge. The scan prunes with this.

use crate::geometry::{Rect, Size};

/// The least and the greatest bottom of some regions, and the same of their tops.
pub type Strips = [[i64; 2]; 2];

/// No region in these strips is narrower and has `count` of the claims within `reach` of a side. `None` if none has.
pub fn least_width(claims: impl Iterator<Item = Rect>, count: usize, reach: Size, strips: Strips) -> Option<i64> {
    let [[low, inner_low], [inner_high, high]] = strips;
    let within: Vec<_> = claims.filter(|claim| claim.bottom >= low && claim.top <= high).collect();
    // The others count only at the left or the right.
    let is_level = |claim: &Rect| claim.bottom <= inner_low + reach.height || claim.top >= inner_high - reach.height;
    let sorted = |of: &dyn Fn(&Rect) -> Option<i64>| {
        let mut sides: Vec<_> = within.iter().filter_map(of).collect();
        sides.sort_unstable();
        sides
    };
    let level = sorted(&|claim| is_level(claim).then_some(claim.right));
    let lefts = sorted(&|claim| (!is_level(claim)).then_some(claim.left));
    let rights = sorted(&|claim| (!is_level(claim)).then_some(claim.right));
    let up_to = |sides: &[i64], most: i64| sides.partition_point(|&side| side <= most);

    let gain = |right: i64| up_to(&level, right) + up_to(&rights, right) - up_to(&rights, right - reach.width - 1);
    let ends: Vec<_> = sorted(&|claim| Some(claim.right)).into_iter().map(|right| (right, gain(right))).collect();
    let most = ends.iter().map(|&(_, gain)| gain).max()?;
    let width_from = |left: i64| {
        let beside = up_to(&lefts, left + reach.width) - up_to(&lefts, left - 1);
        let needed = Some((count + up_to(&level, left)).saturating_sub(beside)).filter(|&needed| needed <= most)?;
        let beyond = &ends[ends.partition_point(|&(right, _)| right <= left)..];
        beyond.iter().find(|&&(_, gain)| gain >= needed).map(|&(right, _)| right - left)
    };
    within.iter().filter_map(|claim| width_from(claim.left)).min()
}
