//! The nets as the search sees them: between bodies, clusters and fixed points, with like ones merged.

use std::collections::HashMap;

use marquetry_base::{Point, Rect, Rng};

use super::cluster::clusters;
use super::scene::Scene;
use crate::model::{Design, Terminal};

/// How many clusters stand for the cells: for each body, the fewest and the most.
const CLUSTERS: (usize, usize, usize) = (6, 60, 600);
/// A net with more ends spans all there is wherever they lie, as a clock does.
const MOST_ENDS: usize = 64;
/// Nets that reach a cluster are alike if their pins lie in the same of so many parts of a body's side, and the area's.
const PARTS: (i64, i64) = (4, 32);
/// Beyond this many ends in all, the nets that reach a cluster are taken apart into pairs, which merge.
const MOST_IN_ALL: usize = 60_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum End {
    /// A point of a body's box before that is turned.
    Body(usize, Point),
    Cluster(usize),
    Fixed(Point),
}

#[derive(Debug, Clone)]
pub struct Net {
    /// How many of the design's nets it stands for.
    pub weight: f64,
    pub ends: Vec<End>,
}

#[derive(Debug, Clone)]
pub struct Nets {
    pub nets: Vec<Net>,
    pub clusters: usize,
    pub cell_area: f64,
}

impl Nets {
    pub fn of(design: &Design, scene: &Scene, rng: &mut Rng) -> Self {
        let most = (CLUSTERS.0 * scene.bodies.len()).clamp(CLUSTERS.1, CLUSTERS.2);
        let (cluster_of, clusters) = clusters(&design.netlist, most, rng);
        let mut numbers = 0..;
        let body_of: Vec<_> =
            design.plan.instances.iter().map(|each| if each.fixed { None } else { numbers.next() }).collect();
        let end = |terminal: &Terminal| match *terminal {
            Terminal::Macro(instance, at) => body_of[instance].map_or_else(
                || End::Fixed(design.plan.locate(&design.plan.instances[instance], at)),
                |body| End::Body(body, at),
            ),
            Terminal::Cell(cell) => End::Cluster(cluster_of[cell] as usize),
            Terminal::Fixed(point) => End::Fixed(point),
        };
        let all =
            design.netlist.nets.iter().map(|net| Net { weight: 1.0, ends: reduced(net.iter().map(end).collect()) });
        let moves = |net: &Net| net.ends.iter().any(|end| !matches!(end, End::Fixed(_)));
        let mut nets = merged(all.filter(|net| (2..=MOST_ENDS).contains(&net.ends.len()) && moves(net)), scene);
        if nets.iter().map(|net| net.ends.len()).sum::<usize>() > MOST_IN_ALL {
            nets = merged(nets.into_iter().flat_map(|net| net.in_pairs()), scene);
        }
        Self { nets, clusters, cell_area: design.netlist.cells.iter().sum() }
    }
}

impl End {
    fn order(self) -> (u8, usize, i64, i64) {
        match self {
            Self::Cluster(cluster) => (0, cluster, 0, 0),
            Self::Body(body, at) => (1, body, at.x, at.y),
            Self::Fixed(at) => (2, 0, at.x, at.y),
        }
    }
}

impl Net {
    fn has_cluster(&self) -> bool {
        matches!(self.ends[0], End::Cluster(_))
    }

    /// A net that reaches a cluster as a star around that, about as long as the net. Any other stays whole.
    fn in_pairs(self) -> Vec<Self> {
        if !self.has_cluster() {
            return vec![self];
        }
        // For n points at random on a line, the span is (n - 1) / (n + 1), and a star's rays are 1 / 3 each.
        let weight = self.weight * 3.0 / (self.ends.len() + 1) as f64;
        self.ends[1..].iter().map(|&end| Self { weight, ends: vec![self.ends[0], end] }).collect()
    }
}

/// The ends in order and each once, with only the corners of the box around those that are fixed.
fn reduced(mut ends: Vec<End>) -> Vec<End> {
    let fixed = ends.iter().filter_map(|end| if let End::Fixed(at) = end { Some(*at) } else { None });
    if let Some(around) = Rect::around(fixed) {
        ends.retain(|end| !matches!(end, End::Fixed(_)));
        ends.extend([around.location(), Point::new(around.right, around.top)].map(End::Fixed));
    }
    ends.sort_unstable_by_key(|end| end.order());
    ends.dedup();
    ends
}

/// One net for each set of like ones, in the order of their first, with the mean of their pins.
fn merged(nets: impl Iterator<Item = Net>, scene: &Scene) -> Vec<Net> {
    let part = |at: Point, of: Rect, parts: i64| {
        let part =
            |axis: usize| (at.along(axis) - of.along(axis).0).saturating_mul(parts) / (of.size().along(axis) + 1);
        Point::new(part(0), part(1))
    };
    let mut indices = HashMap::new();
    let mut sums = Vec::new();
    for net in nets {
        let rough = |&end: &End| match end {
            End::Body(body, at) if net.has_cluster() => {
                End::Body(body, part(at, scene.bodies[body].size.into(), PARTS.0))
            }
            End::Fixed(at) if net.has_cluster() => End::Fixed(part(at, scene.area, PARTS.1)),
            exact => exact,
        };
        let index = *indices.entry(net.ends.iter().map(rough).collect::<Vec<_>>()).or_insert(sums.len());
        if index == sums.len() {
            sums.push((Net { weight: 0.0, ends: net.ends.clone() }, vec![[0.0; 2]; net.ends.len()]));
        }
        sums[index].0.weight += net.weight;
        for ([x, y], end) in sums[index].1.iter_mut().zip(&net.ends) {
            if let End::Body(_, at) | End::Fixed(at) = end {
                (*x, *y) = (*x + net.weight * at.x as f64, *y + net.weight * at.y as f64);
            }
        }
    }
    let mean = |(mut net, sums): (Net, Vec<[f64; 2]>)| {
        for (end, [x, y]) in net.ends.iter_mut().zip(sums) {
            if let End::Body(_, at) | End::Fixed(at) = end {
                *at = Point::new((x / net.weight).round() as i64, (y / net.weight).round() as i64);
            }
        }
        net
    };
    sums.into_iter().map(mean).collect()
}
