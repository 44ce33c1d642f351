//! The nets in flat arrays, for the inner loops.
//!
//! Points are floats, in DBU from the corner of the area. They steer the search and decide nothing about legality.

use std::ops::Range;

use itertools::Itertools;
use marquetry_base::{Point, Rect};
use wide::f32x4;

use super::block::Position;
use super::nets::{BlockPin, End, Nets};
use super::problem::Problem;

pub type Xy = [f32; 2];

/// Which points each net joins. The points are the clusters, then the pins of each block, then the fixed and
/// the floating ones.
pub struct Graph {
    pub area: Rect,
    /// By rising number of ends, which makes the loops over them predictable.
    pub nets: Vec<FlatNet>,
    ends: Vec<u32>,
    pub pins: Vec<BlockPins>,
    /// The points, with only the fixed ones set.
    pub points: Vec<Xy>,
    /// The corners of the sites of each floating point. Empty for the other points, or if there is none.
    sites: Vec<Vec<[Xy; 2]>>,
    /// The indices of the nets that have floating points.
    floating_nets: Vec<usize>,
}

#[derive(Clone)]
pub struct FlatNet {
    pub weight: f32,
    /// How many of the design's nets it stands for.
    pub count: f32,
    ends: Range<u32>,
    /// How many of them, which are the last, are floating.
    floating: u32,
}

/// The pins of a block.
pub struct BlockPins {
    pub points: Range<usize>,
    /// For each pose, the offsets of the pins from the block's location.
    pub offsets: Vec<Vec<Xy>>,
    /// The member of the block that each pin is on.
    pub members: Vec<u32>,
}

impl Graph {
    pub fn new(nets: &Nets, problem: &Problem) -> Self {
        let order = |pin: &BlockPin| (pin.member, pin.at.x, pin.at.y);
        let mut pins_of = vec![Vec::new(); problem.blocks.len()];
        for pin in nets.nets.iter().flat_map(|net| &net.ends).filter_map(End::pin) {
            pins_of[pin.block as usize].push(pin);
        }
        let points = vec![[0.0; 2]; nets.clusters];
        let mut graph = Self {
            area: problem.area,
            nets: Vec::new(),
            ends: Vec::new(),
            pins: Vec::new(),
            points,
            sites: Vec::new(),
            floating_nets: Vec::new(),
        };
        for (block, pins) in problem.blocks.iter().zip(&mut pins_of) {
            pins.sort_unstable_by_key(order);
            pins.dedup();
            let offsets = block.poses.iter().map(|pose| {
                pins.iter()
                    .map(|pin| pose.locate(pin.member as usize, pin.at))
                    .map(|at| [at.x as f32, at.y as f32])
                    .collect()
            });
            let points = graph.points.len()..graph.points.len() + pins.len();
            graph.points.resize(points.end, [0.0; 2]);
            let members = pins.iter().map(|pin| pin.member).collect();
            graph.pins.push(BlockPins { points, offsets: offsets.collect(), members });
        }
        for net in nets.nets.iter().sorted_by_key(|net| net.ends.len()) {
            let first = graph.ends.len() as u32;
            for &end in &net.ends {
                let point = match end {
                    End::Cluster(cluster) => cluster as usize,
                    End::Pin(pin) => {
                        let before = pins_of[pin.block as usize].partition_point(|other| order(other) < order(&pin));
                        graph.pins[pin.block as usize].points.start + before
                    }
                    End::Fixed(at) => {
                        graph.points.push(graph.xy(at));
                        graph.points.len() - 1
                    }
                    End::Floating(sites) => {
                        let sites = problem.pin_sites[sites as usize].iter().map(|&site| graph.corners(site)).collect();
                        graph.sites.resize(graph.points.len(), Vec::new());
                        graph.sites.push(sites);
                        graph.points.push([0.0; 2]);
                        graph.points.len() - 1
                    }
                };
                graph.ends.push(point as u32);
            }
            let ends = first..graph.ends.len() as u32;
            let floating = net.ends.iter().filter(|end| matches!(end, End::Floating(_))).count() as u32;
            graph.floating_nets.extend((floating > 0).then_some(graph.nets.len()));
            graph.nets.push(FlatNet { weight: net.weight as f32, count: net.count as f32, ends, floating });
        }
        graph
    }

    /// A point of the die, from the corner of the area.
    pub fn xy(&self, at: Point) -> Xy {
        [(at.x - self.area.left) as f32, (at.y - self.area.bottom) as f32]
    }

    /// The lower left and the upper right corner of a rectangle.
    pub fn corners(&self, rect: Rect) -> [Xy; 2] {
        [rect.location(), Point::new(rect.right, rect.top)].map(|corner| self.xy(corner))
    }

    /// The inverse of [`xy`](Self::xy).
    pub fn point(&self, [x, y]: Xy) -> Point {
        Point::new(self.area.left + x as i64, self.area.bottom + y as i64)
    }

    /// How many ends the nets have.
    pub fn size(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub fn ends_of(&self, net: &FlatNet) -> &[u32] {
        &self.ends[net.ends.start as usize..net.ends.end as usize]
    }

    /// Sets the points of a block's pins.
    pub fn place_pins(&self, block: usize, position: Position, points: &mut [Xy]) {
        let pins = &self.pins[block];
        let [x, y] = self.xy(position.at);
        for (point, offset) in points[pins.points.clone()].iter_mut().zip(&pins.offsets[position.pose]) {
            *point = [x + offset[0], y + offset[1]];
        }
    }

    /// Moves each floating point to where its net is shortest.
    pub fn place_floating(&self, points: &mut [Xy]) {
        for net in self.floating_nets.iter().map(|&net| &self.nets[net]) {
            let (others, floating) = self.split_ends(net);
            let around = extent_of(others, points);
            floating.iter().for_each(|&end| points[end as usize] = self.nearest_site(end, around));
        }
    }

    /// The box around a net, as its greatest x, y, −x and −y. Floating points count at their nearest sites.
    #[inline]
    pub fn extent(&self, net: &FlatNet, points: &[Xy]) -> f32x4 {
        let (others, floating) = self.split_ends(net);
        let around = extent_of(others, points);
        floating.iter().fold(around, |all, &end| all.fast_max(four_ways(self.nearest_site(end, around))))
    }

    /// The ends of a net that do not float, and those that do.
    #[inline]
    fn split_ends(&self, net: &FlatNet) -> (&[u32], &[u32]) {
        let ends = self.ends_of(net);
        ends.split_at(ends.len() - net.floating as usize)
    }

    /// The place for a floating point that adds the least to the box `around` the other ends of its net.
    fn nearest_site(&self, end: u32, around: f32x4) -> Xy {
        let [right, top, left, bottom] = around.to_array();
        let middle = [(right - left) / 2.0, (top - bottom) / 2.0];
        let nearest = |[low, high]: &[Xy; 2]| [0, 1].map(|axis| middle[axis].max(low[axis]).min(high[axis]));
        let span = |&at: &Xy| around.fast_max(four_ways(at)).to_array().iter().sum::<f32>();
        self.sites[end as usize].iter().map(nearest).min_by(|a, b| span(a).total_cmp(&span(b))).unwrap_or(middle)
    }

    /// The half-perimeter of a net, not weighted.
    #[inline]
    pub fn span(&self, net: &FlatNet, points: &[Xy]) -> f32 {
        let [right, top, left, bottom] = self.extent(net, points).to_array();
        (right + left) + (top + bottom)
    }
}

#[inline]
fn extent_of(ends: &[u32], points: &[Xy]) -> f32x4 {
    ends.iter().map(|&end| four_ways(points[end as usize])).fold(f32x4::splat(f32::MIN), f32x4::fast_max)
}

/// x, y, −x and −y in one vector, so that one maximum finds all four sides of a box.
#[inline]
pub fn four_ways([x, y]: Xy) -> f32x4 {
    f32x4::from_array([x, y, x, y]) * f32x4::from_array([1.0, 1.0, -1.0, -1.0])
}
