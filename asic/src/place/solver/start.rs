//! Legal positions without regard to the nets, which the packer finds; or its proof that there are none.

use std::sync::Arc;

use itertools::Itertools;
use marquetry_base::{
    Effort, Orient, Outline, Point, Progress, Rect, SearchSettings, Sides, Silent, Size, Units, round_up,
};

use super::block::{Block, Pose, Position};
use super::layout::{Layout, Leeway};
use super::legalize::{hardest_first, insert_all, nearest_free};
use super::problem::{ObstacleKind, Problem};
use crate::model::{Core, Library, Plan, Rules, Symmetry, Turning};
use crate::pack::{self, Demand, Error, Outcome, Proof};

/// The axes along which blocks are padded for their tracks and a channel, in the order in which they are tried.
pub const PADDINGS: [[bool; 2]; 4] = [[true, true], [false, true], [true, false], [false, false]];

pub enum Packed {
    Found(Vec<Position>),
    /// [`Proof::TooLarge`] holds the index of a block.
    Impossible(Proof),
    Unknown,
}

/// What the packer knows of a block. Blocks that are equal in this are one core to it.
#[derive(Clone, PartialEq, Eq)]
struct Shape {
    size: Size,
    halo: i64,
    /// In the block's first pose.
    outline: Option<Outline>,
    turning: Turning,
    turns_with: Option<usize>,
}

/// Legal positions with every halo inside the area and nothing on soft obstacles. Along an axis that `is_padded`,
/// each block has room to reach its tracks, and a channel beyond that.
pub fn padded(
    problem: &Problem,
    is_padded: [bool; 2],
    seed: u64,
    progress: &dyn Progress,
) -> Result<Option<Vec<Position>>, Error> {
    let step = problem.step;
    let channel = is_padded.map(|is_padded| if is_padded { problem.channel } else { 0 });
    // The packer knows no regions, so the blocks that have one are placed before it runs.
    let corners = in_corner(problem);
    let mut layout = Layout::empty(problem);
    let mut taken = Vec::new();
    for block in hardest_first(problem, &corners).filter(|&block| problem.blocks[block].is_confined) {
        let Some(position) = nearest_free(&layout, block, corners[block], Leeway::None) else { return Ok(None) };
        layout.add(block, position);
        taken.push(layout.footprint(block));
    }
    let for_all = problem
        .obstacles
        .iter()
        .filter(|obstacle| !matches!(obstacle.kind, ObstacleKind::OutsideRegion(_) | ObstacleKind::OutsideGuide(_)));
    let keep_outs = for_all.map(|obstacle| obstacle.rect).chain(taken);
    let keep_outs = keep_outs.map(|rect| Rect { right: rect.right + channel[0], top: rect.top + channel[1], ..rect });
    let area = Rect { left: problem.area.left + channel[0], bottom: problem.area.bottom + channel[1], ..problem.area };

    let free = (0..problem.blocks.len()).filter(|&block| !problem.blocks[block].is_confined).collect_vec();
    let shape = |block: &Block| {
        let pose = &block.poses[0];
        let side = |axis: usize| {
            let padding = if is_padded[axis] { block.snap_distance(axis, step) + channel[axis] } else { 0 };
            let (before, after) = pose.halo.along(axis);
            round_up(round_up(before, step.along(axis)) + pose.size.along(axis) + after + padding, step.along(axis))
        };
        Shape {
            size: Size::new(side(0), side(1)),
            halo: 0,
            outline: None,
            turning: Turning::Fixed(Orient::N),
            turns_with: None,
        }
    };
    let shapes = free.iter().map(|&block| shape(&problem.blocks[block])).collect_vec();
    let settings = SearchSettings { seed, effort: Effort::Quick };
    let Ok(packed) = pack(&shapes, area, keep_outs.collect(), step, settings, progress)? else { return Ok(None) };
    for (block, placed) in free.into_iter().zip(packed) {
        let pose = &problem.blocks[block].poses[0];
        let along = |axis: usize| {
            let first = round_up(placed.at.along(axis) + pose.halo.along(axis).0, step.along(axis));
            if is_padded[axis] { pose.lattices[axis].up(first) } else { first }
        };
        layout.add(block, Position { pose: 0, at: Point::new(along(0), along(1)) });
    }
    Ok(match layout.fit() {
        Some(_) => Some(layout.positions),
        // The packer knows no straps.
        None => problem.has_straps().then(|| greedy(problem, progress)).flatten(),
    })
}

/// Packs the blocks with no room to spare. It knows only the least side of each halo, and no regions, so a proof holds
/// for the whole problem, and what it finds may still have to be made legal.
pub fn tight(problem: &Problem, settings: SearchSettings, progress: &dyn Progress) -> Result<Packed, Error> {
    let least = |halo: Sides| halo.to_array().into_iter().min().unwrap_or(0);
    let shape = |block: &Block| {
        let first = &block.poses[0];
        let may_turn = block.poses.iter().any(|pose| pose.orient().is_turned() != first.orient().is_turned());
        let pieces = first.pieces.iter().map(|&piece| first.halo.within(piece)).collect_vec();
        Shape {
            size: first.size,
            halo: block.poses.iter().map(|pose| least(pose.halo)).min().unwrap_or(0),
            outline: Outline::union(&pieces).ok().filter(|outline| !outline.covers(first.size.into())),
            turning: match (may_turn, block.turns_with) {
                (false, _) if block.poses.len() == 1 => Turning::Fixed(Orient::N),
                (false, _) => Turning::Upright,
                (true, Some(_)) => Turning::PerType,
                (true, None) => Turning::Mixed,
            },
            turns_with: block.turns_with,
        }
    };
    let shapes = problem.blocks.iter().map(shape).collect_vec();
    let least_halo = shapes.iter().map(|shape| shape.halo).min().unwrap_or(0);
    let solid = problem.obstacles.iter().filter(|obstacle| obstacle.is_solid());
    let keep_outs =
        solid.map(|solid| solid.rect.grown(if solid.kind == ObstacleKind::FixedMacro { least_halo } else { 0 }));
    Ok(match pack(&shapes, problem.area, keep_outs.collect(), problem.step, settings, progress)? {
        Ok(packed) => {
            let position = |(block, placed): (&Block, Placed)| {
                let orient = placed.orient.after(block.poses[0].orient());
                Position { pose: block.nearest_pose(orient), at: placed.at }
            };
            Packed::Found(problem.blocks.iter().zip(packed).map(position).collect())
        }
        Err(Some(proof)) => Packed::Impossible(proof),
        Err(None) => Packed::Unknown,
    })
}

/// Places one block after another as near to the lower left as it can. This sees every rule, and searches nothing.
pub fn greedy(problem: &Problem, progress: &dyn Progress) -> Option<Vec<Position>> {
    [Leeway::None, Leeway::OffTracks]
        .into_iter()
        .find_map(|leeway| insert_all(problem, &in_corner(problem), leeway, progress))
}

fn in_corner(problem: &Problem) -> Vec<Position> {
    let corner = |pose: &Pose| Position { pose: 0, at: pose.locations.location() };
    problem.blocks.iter().map(|block| corner(&block.poses[0])).collect()
}

#[derive(Clone, Copy)]
struct Placed {
    at: Point,
    orient: Orient,
}

/// Runs the packer. The inner `Err` has its proof, if it has one.
fn pack(
    shapes: &[Shape],
    area: Rect,
    keep_outs: Vec<Rect>,
    grid: Size,
    SearchSettings { seed, effort }: SearchSettings,
    progress: &dyn Progress,
) -> Result<Result<Vec<Placed>, Option<Proof>>, Error> {
    let mut classes: Vec<Vec<usize>> = Vec::new();
    for (index, shape) in shapes.iter().enumerate() {
        match classes.iter_mut().find(|class| shapes[class[0]] == *shape) {
            Some(class) => class.push(index),
            None => classes.push(vec![index]),
        }
    }
    if classes.is_empty() {
        return Ok(Ok(Vec::new()));
    }
    let firsts = || classes.iter().map(|class| &shapes[class[0]]);
    let core = |(number, shape): (usize, &Shape)| Core {
        halo: Some(shape.halo),
        symmetry: Symmetry::ANY,
        outline: shape.outline.clone(),
        ..Core::new(number.to_string(), shape.size)
    };
    let library = Library::new(Units::NANOMETRES, 1, firsts().enumerate().map(core).collect());
    let (Ok(library), true) = (library, area.left < area.right && area.bottom < area.top) else {
        return Ok(Err(Some(Proof::TooLarge(0))));
    };
    let mut plan = Plan::new(Arc::new(library), area.into(), Rules { contiguous: false, grid, ..Rules::default() });
    plan.keep_outs = keep_outs.into_iter().filter_map(|rect| rect.intersection(area)).collect();
    let problem = pack::Problem::on(plan, &firsts().map(|shape| shape.turning).collect_vec())?;
    let demand = Demand::new(classes.iter().map(|class| class.len() as u32).collect());
    let options = pack::Options { seed, effort, ..Default::default() };
    Ok(match pack::solve(&problem, &demand, &options, &Silent(progress))? {
        Outcome::Placed(packing) => {
            let mut placed = vec![Placed { at: area.location(), orient: Orient::N }; shapes.len()];
            let mut waiting = classes.iter().map(|class| class.iter()).collect_vec();
            for instance in &packing.plan.instances {
                if let Some(&index) = waiting[instance.core].next() {
                    placed[index] = Placed { at: instance.rect.location(), orient: instance.orient };
                }
            }
            Ok(placed)
        }
        Outcome::Impossible(Proof::TooLarge(class)) => Err(Some(Proof::TooLarge(classes[class][0]))),
        Outcome::Impossible(proof) => Err(Some(proof)),
        Outcome::Unknown(_) => Err(None),
    })
}
