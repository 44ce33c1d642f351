//! What is to be placed, and what is in the way.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use marquetry_base::{Occupancy, Orient, Outline, Rect, Size};

use super::block::{Block, Member, Pose, Position};
use super::straps::strap_windows;
use crate::model::Lattice;
use crate::model::{Design, RegionKind, Turning};
use crate::place::wishes::{MacroWishes, Wishes};

#[derive(Clone)]
pub struct Problem {
    /// The box around the space for blocks.
    pub area: Rect,
    /// The box around the die.
    pub die: Rect,
    pub obstacles: Vec<Obstacle>,
    /// The obstacles, by their indices.
    pub index: Occupancy,
    pub blocks: Vec<Block>,
    /// Where floating I/O pins may go.
    pub pin_sites: Arc<[Vec<Rect>]>,
    /// The grid of locations.
    pub step: Size,
    /// The least width of an open gap.
    pub channel: i64,
    /// The widest gap that the channel and the tracks can force between neighbours.
    pub widest_forced_gap: i64,
    /// Whether a gap to a keep-out counts as closed while it is no wider than the halo, as the rule allows.
    pub is_lenient: bool,
}

/// A rectangle that blocks keep off.
#[derive(Clone, Copy)]
pub struct Obstacle {
    pub rect: Rect,
    pub kind: ObstacleKind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ObstacleKind {
    /// A hard blockage, or what is outside the core area. Halos may reach into it, as into all kinds but the next.
    KeepOut,
    /// A fixed macro with its halo.
    FixedMacro,
    /// A fence, for the blocks that are not in its region.
    Fence(usize),
    /// What is outside a region, for its blocks.
    OutsideRegion(usize),
    /// What is outside a guide, for its blocks, while there is other room.
    OutsideGuide(usize),
    /// A soft blockage or the space in front of I/O pins, while there is other room.
    Soft,
}

impl Obstacle {
    pub fn concerns(&self, block: &Block) -> bool {
        match self.kind {
            ObstacleKind::KeepOut | ObstacleKind::FixedMacro | ObstacleKind::Soft => true,
            ObstacleKind::Fence(region) => block.region != Some(region),
            ObstacleKind::OutsideRegion(region) | ObstacleKind::OutsideGuide(region) => block.region == Some(region),
        }
    }

    pub fn is_soft(&self) -> bool {
        matches!(self.kind, ObstacleKind::Soft | ObstacleKind::OutsideGuide(_))
    }

    /// Whether it keeps off every macro and every standard cell.
    pub fn is_solid(&self) -> bool {
        matches!(self.kind, ObstacleKind::KeepOut | ObstacleKind::FixedMacro)
    }
}

impl Problem {
    /// A block for each instance that is not fixed, in their order. A block's poses may lack room.
    pub fn of_macros(design: &Design, turning: &[Turning], wishes: &Wishes) -> Self {
        let plan = &design.plan;
        let die = plan.die.bounds();
        let area = plan.area().bounds().intersection(die.grown(-plan.rules.margin)).unwrap_or(die.centre().into());
        let mut lattices = HashMap::new();
        let movable = (0..plan.instances.len()).filter(|&instance| !plan.instances[instance].fixed);
        let blocks = movable.map(|instance| {
            let core = plan.instances[instance].core;
            let own = &wishes.macros[instance];
            let region = design.attributes[instance].region;
            let pose = |orient: Orient| {
                let mut pose = macro_pose(design, instance, orient, own);
                let of_core = lattices.entry((core, orient, design.attributes[instance].power_pins));
                pose.lattices = Arc::clone(of_core.or_insert_with(|| pin_lattices(design, &[instance], &pose, area)));
                pose
            };
            let poses = orients(design, instance, turning, own).into_iter().map(pose).collect();
            Block {
                instances: vec![instance],
                poses: without_poor_flips(design, instance, poses).into(),
                turns_with: (turning[core] == Turning::PerType && own.orients.is_none()).then_some(core),
                region,
                is_confined: region.is_some() || own.region.is_some() || !own.edges.is_empty(),
            }
        });
        let blocks = blocks.collect();
        let obstacles = obstacles(design);
        let empty = Self {
            area,
            die,
            index: obstacles.iter().map(|obstacle| obstacle.rect).collect(),
            obstacles,
            blocks: Vec::new(),
            pin_sites: design.netlist.pin_sites.clone().into(),
            step: plan.step(),
            channel: plan.rules.min_channel,
            widest_forced_gap: 0,
            is_lenient: false,
        };
        empty.with_blocks(blocks)
    }

    /// The same area and obstacles, with other blocks.
    pub fn with_blocks(&self, blocks: Vec<Block>) -> Self {
        let along = |block: &Block, axis: usize| block.snap_distance(axis, self.step) + self.step.along(axis);
        let snap = blocks.iter().map(|block| along(block, 0).max(along(block, 1))).max().unwrap_or(0);
        let Self { obstacles, index, .. } = self;
        Self {
            obstacles: obstacles.clone(),
            index: index.clone(),
            pin_sites: Arc::clone(&self.pin_sites),
            blocks,
            widest_forced_gap: snap + self.channel,
            ..*self
        }
    }

    /// The position of each block, with its macros as they lie at the `positions` of the blocks of `other`. Each block
    /// is one of `other`'s, or a part of one.
    pub fn positions_from(&self, other: &Self, positions: &[Position]) -> Vec<Position> {
        let placed: HashMap<usize, Member> = other.members(positions).collect();
        let position = |block: &Block| block.position_of(|instance| placed[&instance]).unwrap_or_default();
        self.blocks.iter().map(position).collect()
    }

    /// Each macro's instance and its place on the die, with the blocks at `positions`.
    pub fn members(&self, positions: &[Position]) -> impl Iterator<Item = (usize, Member)> {
        self.blocks.iter().zip(positions).flat_map(|(block, position)| {
            let members = block.poses[position.pose].members.iter();
            block.instances.iter().copied().zip(members.map(|member| member.moved(position.at)))
        })
    }

    /// Whether the blocks of each core that turns as a whole are all upright, or all turned.
    pub fn turns_agree(&self, positions: &[Position]) -> bool {
        let mut is_turned = HashMap::new();
        self.blocks.iter().zip(positions).all(|(block, position)| {
            let own = block.poses[position.pose].orient().is_turned();
            block.turns_with.is_none_or(|core| *is_turned.entry(core).or_insert(own) == own)
        })
    }

    /// The gaps along an axis that are neither closed nor a channel, where a halo may reach in by `give`.
    pub fn narrow_gaps(&self, axis: usize, give: i64) -> Range<i64> {
        self.step.along(axis) + if self.is_lenient { give } else { 0 }..self.channel
    }

    /// Whether power straps limit where any block may lie.
    pub fn has_straps(&self) -> bool {
        self.blocks.iter().any(|block| block.poses[0].lattices.iter().any(Lattice::has_straps))
    }

    /// The part of the area that is clear of keep-outs and fixed macros.
    pub fn free_area(&self) -> i128 {
        let solid = self.obstacles.iter().filter(|obstacle| obstacle.is_solid());
        let taken: Vec<_> = solid.filter_map(|obstacle| obstacle.rect.intersection(self.area)).collect();
        self.area.size().area() - Outline::union(&taken).map_or(0, |taken| taken.area())
    }
}

/// The orientations that an instance may take, the upright ones first.
pub fn orients(design: &Design, instance: usize, turning: &[Turning], wishes: &MacroWishes) -> Vec<Orient> {
    let instance = &design.plan.instances[instance];
    let of_core = || turning[instance.core].orients(design.plan.core(instance).symmetry).collect();
    let mut orients: Vec<Orient> = wishes.orients.clone().unwrap_or_else(of_core);
    orients.sort_by_key(|orient| orient.is_turned());
    orients
}

fn obstacles(design: &Design) -> Vec<Obstacle> {
    let plan = &design.plan;
    let margin = plan.rules.margin;
    let die = plan.die.bounds();
    let frame = die.grown(1);
    let near = frame.grown(die.size().half_perimeter());
    let mut obstacles = Vec::new();
    let mut add = |kind: ObstacleKind, rects: &mut dyn Iterator<Item = Rect>| {
        obstacles.extend(rects.filter_map(|rect| rect.intersection(near)).map(|rect| Obstacle { rect, kind }));
    };
    let margins = plan.die.outside(frame).into_iter().map(|wall| wall.grown(margin)).filter(|_| margin > 0);
    let keep_outs = plan.keep_outs.iter().copied();
    add(ObstacleKind::KeepOut, &mut plan.area().outside(frame).into_iter().chain(margins).chain(keep_outs));
    for (index, instance) in plan.instances.iter().enumerate().filter(|(_, instance)| instance.fixed) {
        let halo = design.halo(index, instance.orient);
        add(ObstacleKind::FixedMacro, &mut plan.occupied(instance).map(|part| halo.around(part)));
    }
    let rules = &design.site_rules;
    for (index, region) in rules.regions.iter().enumerate() {
        let outside = Outline::union(&region.rects).map_or(vec![frame], |outline| outline.outside(frame));
        let is_guide = region.kind == RegionKind::Guide;
        let kind = if is_guide { ObstacleKind::OutsideGuide(index) } else { ObstacleKind::OutsideRegion(index) };
        add(kind, &mut outside.into_iter());
        if region.kind == RegionKind::Fence {
            add(ObstacleKind::Fence(index), &mut region.rects.iter().copied());
        }
    }
    let blockages = rules.soft_blockages.iter().map(|blockage| blockage.rect);
    add(ObstacleKind::Soft, &mut blockages.chain(rules.pin_access.iter().copied()));
    obstacles
}

/// The pose of one macro, on the plain grid. Edges are left to [`at_edges`], since they hold for a whole group.
fn macro_pose(design: &Design, instance: usize, orient: Orient, wishes: &MacroWishes) -> Pose {
    let core = design.plan.core(&design.plan.instances[instance]);
    let size = orient.size(core.size);
    let halo = design.halo(instance, orient);
    let pieces = core.pieces(Default::default(), orient).filter(|_| core.outline.is_some());
    let region = design.attributes[instance].region.map(|region| &design.site_rules.regions[region]);
    let region = region.filter(|region| region.kind != RegionKind::Guide);
    let region = region.and_then(|region| region.rects.iter().copied().reduce(Rect::union));
    let bounds = region.into_iter().chain(wishes.region).fold(design.bounds_for(instance, orient), Rect::clipped);
    let locations = Rect { right: bounds.right - size.width, top: bounds.top - size.height, ..bounds };
    let step = design.plan.step();
    Pose {
        members: vec![Member { orient, rect: size.into() }],
        size,
        halo,
        pieces: pieces.map(|piece| halo.around(piece)).collect(),
        lattices: [step.width, step.height].map(Lattice::grid).into(),
        locations: locations.rounded_in(step),
    }
}

/// Limits the locations of a pose of these `instances` to the edges that any of them is wished at.
pub fn at_edges(design: &Design, wishes: &Wishes, instances: &[usize], mut pose: Pose) -> Pose {
    let area = design.plan.area().bounds();
    for edge in instances.iter().flat_map(|&instance| &wishes.macros[instance].edges) {
        let Rect { left, bottom, right, top } = &mut pose.locations;
        match (edge.axis, edge.is_upper) {
            (0, false) => *right = (*right).min(area.left + edge.tolerance),
            (0, true) => *left = (*left).max(area.right - edge.tolerance - pose.size.width),
            (_, false) => *top = (*top).min(area.bottom + edge.tolerance),
            (_, true) => *bottom = (*bottom).max(area.top - edge.tolerance - pose.size.height),
        }
    }
    Pose { locations: pose.locations.rounded_in(design.plan.step()), ..pose }
}

/// The locations at which the most pins of the members of a pose lie on tracks, and their power pins under straps.
pub fn pin_lattices(design: &Design, instances: &[usize], pose: &Pose, area: Rect) -> Arc<[Lattice; 2]> {
    let along = |axis: usize| {
        let offsets = |layer: usize| {
            let of_member = |(member, &instance): (usize, &usize)| {
                let pins = design.pins[design.plan.instances[instance].core].iter();
                pins.filter(move |pin| pin.tracks == Some(layer))
                    .map(move |pin| pose.locate(member, pin.at).along(axis))
            };
            instances.iter().enumerate().flat_map(of_member).collect()
        };
        let layers = design.tracks.iter().enumerate().filter(|(_, tracks)| tracks.axis == axis);
        let layers = layers.map(|(layer, tracks)| (tracks, offsets(layer))).collect();
        let step = design.plan.step().along(axis);
        Lattice::new(step, layers, area.size().along(axis))
            .under_straps(strap_windows(design, instances, pose, axis), step)
    };
    [0, 1].map(along).into()
}

/// A flip is not worth shapes off the manufacturing grid, or half of the pins off their tracks. One that changes the
/// outline or the room is kept, since the macros may fit no other way.
fn without_poor_flips(design: &Design, instance: usize, mut poses: Vec<Pose>) -> Vec<Pose> {
    let size = design.plan.core(&design.plan.instances[instance]).size;
    let grid = design.plan.library.grid();
    let is_on_grid = |pose: &Pose| {
        let origin = pose.orient().origin(size);
        origin.x % grid == 0 && origin.y % grid == 0
    };
    let on_tracks = |pose: &Pose| pose.lattices[0].most() + pose.lattices[1].most();
    if poses.iter().any(Pose::has_room) {
        poses.retain(|pose| pose.has_room() || !pose.lattices.iter().any(Lattice::has_straps));
    }
    let all = poses.clone();
    poses.retain(|pose| {
        let alike = all.iter().filter(|other| other.orient().is_turned() == pose.orient().is_turned());
        let alike = alike.filter(|other| other.pieces == pose.pieces && other.locations == pose.locations);
        let best = alike.map(|other| (is_on_grid(other), on_tracks(other))).max();
        best.is_some_and(|(can_be_on_grid, most)| is_on_grid(pose) == can_be_on_grid && 2 * on_tracks(pose) >= most)
    });
    poses
}
