//! What is to be placed, and what is in the way.

use std::ops::Range;
use std::sync::Arc;

use marquetry_base::{Occupancy, Orient, Point, Rect, Size};

use super::lattice::Lattice;
use crate::model::{Design, Turning};

/// A macro, or a group of them, as a box.
#[derive(Debug, Clone)]
pub struct Body {
    /// Before it is turned.
    pub size: Size,
    pub halo: i64,
    /// Never empty. The upright ones come first.
    pub poses: Arc<[Pose]>,
    /// The core whose instances must all be upright or all turned, if it is one of them.
    pub turns_with: Option<usize>,
}

#[derive(Debug, Clone)]
pub struct Pose {
    pub orient: Orient,
    pub size: Size,
    /// For x and for y.
    pub lattices: [Lattice; 2],
}

/// Where a body is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Spot {
    /// An index into its poses.
    pub pose: usize,
    /// The lower-left corner of its box.
    pub at: Point,
}

pub struct Scene {
    /// The box around the space for bodies.
    pub area: Rect,
    /// First the walls, which halos may reach into, and then the fixed macros with their halos.
    pub solids: Vec<Rect>,
    pub walls: usize,
    pub index: Occupancy,
    pub bodies: Vec<Body>,
    /// The grid of locations.
    pub step: Size,
    /// The least width of an open gap, along x and along y.
    pub channel: Size,
    /// The widest gap that the channel and the tracks can force between neighbours.
    pub reach: i64,
    /// Whether a gap to a wall counts as closed while it is no wider than the halo, as the rule allows.
    pub is_lenient: bool,
}

impl Body {
    pub fn pose_of(&self, orient: Orient) -> Option<usize> {
        self.poses.iter().position(|pose| pose.orient == orient)
    }

    pub fn rect(&self, spot: Spot) -> Rect {
        Rect::at(spot.at, self.poses[spot.pose].size)
    }

    /// Its box and its halo.
    pub fn claim(&self, spot: Spot) -> Rect {
        self.rect(spot).grown(self.halo)
    }

    /// How many more of its pins a shift could put on tracks.
    pub fn lost(&self, spot: Spot) -> u32 {
        let [across, up] = &self.poses[spot.pose].lattices;
        across.lost(spot.at.x) + up.lost(spot.at.y)
    }

    /// The farthest that it may have to shift along an axis to meet its tracks, on a grid of `step`.
    pub fn play(&self, axis: usize, step: Size) -> i64 {
        self.poses.iter().map(|pose| pose.lattices[axis].widest_gap() - step.along(axis)).max().unwrap_or(0)
    }
}

impl Scene {
    pub fn new(area: Rect, walls: Vec<Rect>, fixed: Vec<Rect>, bodies: Vec<Body>, step: Size, channel: Size) -> Self {
        let play = bodies.iter().flat_map(|body| [0, 1].map(|axis| body.play(axis, step) + step.along(axis))).max();
        let reach = play.unwrap_or(0) + channel.width.max(channel.height);
        let count = walls.len();
        let solids = [walls, fixed].concat();
        Self {
            area,
            index: solids.iter().copied().collect(),
            solids,
            walls: count,
            bodies,
            step,
            channel,
            reach,
            is_lenient: false,
        }
    }

    /// The gaps along an axis that are neither closed nor a channel, where a halo may reach in by `give`.
    pub fn slivers(&self, axis: usize, give: i64) -> Range<i64> {
        self.step.along(axis) + if self.is_lenient { give } else { 0 }..self.channel.along(axis)
    }

    /// A body for each instance that is not fixed, in their order. `turning` allows each of them an orientation.
    pub fn of(design: &Design, turning: &[Turning]) -> Self {
        let plan = &design.plan;
        let margin = plan.rules.margin;
        let die = plan.die.bounds();
        let area = plan.area().bounds().intersection(die.grown(-margin)).unwrap_or(die.centre().into());
        let frame = die.grown(1);
        let mut walls = plan.area().outside(frame);
        walls.extend(plan.die.outside(frame).into_iter().map(|wall| wall.grown(margin)).filter(|_| margin > 0));
        walls.extend(plan.keep_outs.iter().copied());
        let fixed = plan.instances.iter().filter(|instance| instance.fixed);
        let fixed = fixed.flat_map(|instance| plan.occupied(instance).map(|part| part.grown(plan.halo(instance.core))));

        let mut by_core: Vec<Option<Body>> = vec![None; turning.len()];
        let cores = plan.instances.iter().filter(|instance| !instance.fixed).map(|instance| instance.core);
        let bodies =
            cores.map(|core| by_core[core].get_or_insert_with(|| body(design, core, turning[core], area)).clone());
        let channel = Size::new(plan.rules.min_channel, plan.rules.min_channel);
        let near = |rects: Vec<Rect>| {
            rects.into_iter().filter_map(|rect| rect.intersection(frame.grown(die.size().half_perimeter())))
        };
        Self::new(area, near(walls).collect(), near(fixed.collect()).collect(), bodies.collect(), plan.step(), channel)
    }
}

fn body(design: &Design, core: usize, turning: Turning, area: Rect) -> Body {
    let plan = &design.plan;
    let pins = &design.pins[core];
    let described = &plan.library.cores()[core];
    let grid = plan.library.grid();
    let pose = |orient: Orient| {
        let lattice = |axis: usize| {
            let offsets = |layer: usize| {
                let on_layer = pins.iter().filter(move |pin| pin.tracks == Some(layer));
                on_layer.map(|pin| orient.locate(pin.at, described.size).along(axis)).collect()
            };
            let layers = design.tracks.iter().enumerate().filter(|(_, tracks)| tracks.axis == axis);
            let layers = layers.map(|(layer, tracks)| (tracks, offsets(layer))).collect();
            Lattice::new(plan.step().along(axis), layers, area.size().along(axis))
        };
        Pose { orient, size: orient.size(described.size), lattices: [0, 1].map(lattice) }
    };
    let mut poses: Vec<_> = turning.orients(described.symmetry).map(pose).collect();

    // A flip is not worth shapes off the manufacturing grid, or half of the pins off their tracks.
    let merit = |pose: &Pose| {
        let origin = pose.orient.origin(described.size);
        (origin.x % grid == 0 && origin.y % grid == 0, pose.lattices[0].most() + pose.lattices[1].most())
    };
    let best =
        [false, true].map(|turned| poses.iter().filter(|pose| pose.orient.is_turned() == turned).map(merit).max());
    poses.retain(|pose| {
        let (is_on_grid, own) = merit(pose);
        let best = best[usize::from(pose.orient.is_turned())];
        best.is_some_and(|(can_be_on_grid, most)| is_on_grid == can_be_on_grid && 2 * own >= most)
    });
    let turns_with = (turning == Turning::PerType).then_some(core);
    Body { size: described.size, halo: plan.halo(core), poses: poses.into(), turns_with }
}
