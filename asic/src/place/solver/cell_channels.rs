//! The channels between macros as a place for standard cells, in a design that has few of those.

use marquetry_base::Sides;

use super::block::{Block, Pose};
use super::problem::Problem;
use crate::model::{CellDemand, Design};

/// Cells with less than this share of the area of the macros lie in channels between those.
const FEW_CELLS: f64 = 0.25;
/// How far OpenROAD's `detailed_placement` moves a cell by default, in row heights. It is 500 sites across.
const CELL_REACH: i64 = 68;
/// Channels are widened only while macros and cells then take at most this share of the free area.
const FULLEST: f64 = 0.85;

fn macro_area(problem: &Problem) -> i128 {
    problem.blocks.iter().map(|block| block.poses[0].size.area()).sum()
}

fn has_few_cells(design: &Design, problem: &Problem) -> bool {
    (CellDemand::of(design).area as f64) < FEW_CELLS * macro_area(problem) as f64
}

/// Whether the cells would lie in channels that are closed to them, as stubs or as halos, unless they are given room.
pub fn need_room(design: &Design, problem: &Problem) -> bool {
    let Some(rule) = design.site_rules.power.rule_of_removal() else { return false };
    let leaves_rows = |block: &Block| block.poses[0].halo.left + block.poses[0].halo.right >= rule.least_gap().width;
    has_few_cells(design, problem) && (design.site_rules.are_halos_blocked || !problem.blocks.iter().all(leaves_rows))
}

/// The problem with halos so wide that the rows between two of them hold the widest cell. `None` if that is not needed,
/// or there is no room for it.
///
/// Deep in an array of macros the only rows are those of the upright channels, since the others are stubs. A cell that
/// is too wide for them has no place within the reach of the detailed placer.
pub fn widened(design: &Design, problem: &Problem) -> Option<Problem> {
    let rule = design.site_rules.power.rule_of_removal()?;
    let row_height = design.site_rules.row_lines.first()?.size().height;
    // The ends of a row lose about a row height to endcaps and to the site grid.
    let wanted = rule.row_halo.left + (design.netlist.widest_cell + row_height) / 2;
    let is_narrow = |side: i64| 2 * side >= rule.least_gap().width && side < wanted;
    let is_deep = macro_area(problem) > i128::from(2 * CELL_REACH * row_height).pow(2);
    let has_narrow = |block: &Block| is_narrow(block.poses[0].halo.left) || is_narrow(block.poses[0].halo.right);
    // The gap that this adds between the true halos would be held against --min-channel.
    if !is_deep || problem.channel > 0 || !has_few_cells(design, problem) || !problem.blocks.iter().any(has_narrow) {
        return None;
    }
    let pose = |pose: &Pose| {
        let side = |side: i64| if is_narrow(side) && pose.pieces.is_empty() { wanted } else { side };
        Pose { halo: Sides { left: side(pose.halo.left), right: side(pose.halo.right), ..pose.halo }, ..pose.clone() }
    };
    let block = |block: &Block| Block { poses: block.poses.iter().map(pose).collect(), ..block.clone() };
    let widened = problem.with_blocks(problem.blocks.iter().map(block).collect());
    let taken: i128 = widened.blocks.iter().map(|block| block.poses[0].area()).sum();
    ((taken + CellDemand::of(design).at_ease()) as f64 <= FULLEST * problem.free_area() as f64).then_some(widened)
}
