//! A lower bound on the width of a region that has enough instances of a block on its edge. The scan prunes with it.

use itertools::Itertools;
use marquetry_base::{Rect, Size};

/// A set of horizontal strips: their least and greatest bottom, and their least and greatest top.
pub type StripRange = [[i64; 2]; 2];

/// The least width of a region in these strips that has `count` of the boxes within `edge_distance` of a side. `None`
/// if no region has.
pub fn least_width(
    margin_boxes: impl Iterator<Item = Rect>,
    count: usize,
    edge_distance: Size,
    strips: StripRange,
) -> Option<i64> {
    let [[low, inner_low], [inner_high, high]] = strips;
    let within = margin_boxes.filter(|margin_box| margin_box.bottom >= low && margin_box.top <= high).collect_vec();
    // A box near the bottom or the top counts at any x. The others count only near the left or the right side.
    let is_near_end = |margin_box: &Rect| {
        margin_box.bottom <= inner_low + edge_distance.height || margin_box.top >= inner_high - edge_distance.height
    };
    let sorted = |of: &dyn Fn(&Rect) -> Option<i64>| within.iter().filter_map(of).sorted_unstable().collect_vec();
    let level = sorted(&|margin_box| is_near_end(margin_box).then_some(margin_box.right));
    let lefts = sorted(&|margin_box| (!is_near_end(margin_box)).then_some(margin_box.left));
    let rights = sorted(&|margin_box| (!is_near_end(margin_box)).then_some(margin_box.right));
    let up_to = |sides: &[i64], most: i64| sides.partition_point(|&side| side <= most);

    let gain =
        |right: i64| up_to(&level, right) + up_to(&rights, right) - up_to(&rights, right - edge_distance.width - 1);
    let ends = sorted(&|margin_box| Some(margin_box.right)).into_iter().map(|right| (right, gain(right))).collect_vec();
    let most = ends.iter().map(|&(_, gain)| gain).max()?;
    let width_from = |left: i64| {
        let beside = up_to(&lefts, left + edge_distance.width) - up_to(&lefts, left - 1);
        let needed = Some((count + up_to(&level, left)).saturating_sub(beside)).filter(|&needed| needed <= most)?;
        let beyond = &ends[ends.partition_point(|&(right, _)| right <= left)..];
        beyond.iter().find(|&&(_, gain)| gain >= needed).map(|&(right, _)| right - left)
    };
    within.iter().filter_map(|margin_box| width_from(margin_box.left)).min()
}
