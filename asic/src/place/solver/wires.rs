//! The length of the nets, kept up to date as bodies and clusters move.
//!
//! Points are floats, from the corner of the area. They steer the search and decide nothing about legality.

use std::ops::Range;

use marquetry_base::{Point, Rng};

use super::nets::{End, Nets};
use super::scene::{Scene, Spot};

type Place = [f32; 2];

/// Which points each net joins, and which of them belong to each node. The nodes are the clusters, then the bodies.
pub struct Graph {
    clusters: usize,
    /// For each net its weight, and its part of `ends`.
    nets: Vec<(f32, Range<u32>)>,
    ends: Vec<u32>,
    nets_of: Vec<Vec<u32>>,
    /// For each body its first point, and the places of its points in its box.
    pins: Vec<(usize, Vec<Point>)>,
    /// The points, with only the fixed ones set.
    points: Vec<Place>,
}

pub struct Wires<'a> {
    graph: &'a Graph,
    points: Vec<Place>,
    lengths: Vec<f32>,
    /// For the change on trial: the old points, the nets that it touches, their new lengths, and a mark on each.
    moved: Vec<(u32, Place)>,
    touched: Vec<(u32, f32)>,
    is_touched: Vec<bool>,
    /// How many ends have been looked at.
    pub work: u64,
}

impl Graph {
    pub fn new(nets: &Nets, scene: &Scene) -> Self {
        let clusters = nets.clusters;
        let all = || nets.nets.iter().flat_map(|net| &net.ends);
        let mut pins = vec![(0, Vec::new()); scene.bodies.len()];
        for end in all() {
            if let End::Body(body, at) = *end {
                pins[body].1.push(at);
            }
        }
        let mut points = vec![[0.0; 2]; clusters];
        for (first, own) in &mut pins {
            own.sort_unstable_by_key(|at| (at.x, at.y));
            own.dedup();
            *first = points.len();
            points.resize(points.len() + own.len(), [0.0; 2]);
        }
        let mut spans = Vec::new();
        let mut ends = Vec::new();
        let mut nets_of = vec![Vec::new(); clusters + pins.len()];
        for (index, net) in (0..).zip(&nets.nets) {
            spans.push((net.weight as f32, ends.len() as u32..(ends.len() + net.ends.len()) as u32));
            for &end in &net.ends {
                let (node, point) = match end {
                    End::Cluster(cluster) => (Some(cluster), cluster),
                    End::Body(body, at) => {
                        let (first, own) = &pins[body];
                        (Some(clusters + body), first + own.partition_point(|other| (other.x, other.y) < (at.x, at.y)))
                    }
                    End::Fixed(at) => {
                        points.push([(at.x - scene.area.left) as f32, (at.y - scene.area.bottom) as f32]);
                        (None, points.len() - 1)
                    }
                };
                ends.push(point as u32);
                if let Some(own) = node.map(|node| &mut nets_of[node]).filter(|own| own.last() != Some(&index)) {
                    own.push(index);
                }
            }
        }
        Self { clusters, nets: spans, ends, nets_of, pins, points }
    }

    /// How many ends the nets have.
    pub fn size(&self) -> usize {
        self.ends.len()
    }

    fn ends_of(&self, net: u32) -> &[u32] {
        let Range { start, end } = self.nets[net as usize].1;
        &self.ends[start as usize..end as usize]
    }

    #[inline]
    fn length(&self, net: u32, points: &[Place]) -> f32 {
        let span = match *self.ends_of(net) {
            [a, b] => {
                let a = points[a as usize];
                let b = points[b as usize];
                (a[0] - b[0]).abs() + (a[1] - b[1]).abs()
            }
            ref ends => {
                // Plain comparisons, because `f32::min` spends time on values that are no numbers.
                let mut least = [f32::MAX; 4];
                for [x, y] in ends.iter().map(|&end| points[end as usize]) {
                    least
                        .iter_mut()
                        .zip([x, y, -x, -y])
                        .for_each(|(least, own)| *least = if own < *least { own } else { *least });
                }
                -(least[0] + least[2]) - (least[1] + least[3])
            }
        };
        span * self.nets[net as usize].0
    }
}

impl<'a> Wires<'a> {
    /// Every cluster and body has still to be moved to its place.
    pub fn new(graph: &'a Graph) -> Self {
        let lengths = vec![0.0; graph.nets.len()];
        let is_touched = vec![false; graph.nets.len()];
        Self {
            graph,
            points: graph.points.clone(),
            lengths,
            moved: Vec::new(),
            touched: Vec::new(),
            is_touched,
            work: 0,
        }
    }

    pub fn total(&self) -> f64 {
        self.lengths.iter().copied().map(f64::from).sum()
    }

    pub fn move_cluster(&mut self, cluster: usize, to: Place) {
        self.moved.push((cluster as u32, std::mem::replace(&mut self.points[cluster], to)));
        self.touch(cluster);
    }

    pub fn move_body(&mut self, scene: &Scene, body: usize, to: Spot) {
        let (first, pins) = &self.graph.pins[body];
        let own = &scene.bodies[body];
        let orient = own.poses[to.pose].orient;
        let origin = orient.origin(own.size);
        let across = orient.apply(Point::new(1, 0));
        let up = orient.apply(Point::new(0, 1));
        let x = to.at.x + origin.x - scene.area.left;
        let y = to.at.y + origin.y - scene.area.bottom;
        for (point, pin) in (*first..).zip(pins) {
            let place = [(x + across.x * pin.x + up.x * pin.y) as f32, (y + across.y * pin.x + up.y * pin.y) as f32];
            self.moved.push((point as u32, std::mem::replace(&mut self.points[point], place)));
        }
        self.touch(self.graph.clusters + body);
    }

    fn touch(&mut self, node: usize) {
        for &net in &self.graph.nets_of[node] {
            if !std::mem::replace(&mut self.is_touched[net as usize], true) {
                self.touched.push((net, 0.0));
            }
        }
    }

    /// How much longer the wires are after the moves since the last [`finish`](Self::finish).
    pub fn growth(&mut self) -> f64 {
        let mut growth = 0.0;
        for (net, length) in &mut self.touched {
            *length = self.graph.length(*net, &self.points);
            growth += *length - self.lengths[*net as usize];
            self.work += self.graph.ends_of(*net).len() as u64;
        }
        growth.into()
    }

    /// Keeps the moves, whose [`growth`](Self::growth) is known, or takes them back.
    pub fn finish(&mut self, keep: bool) {
        for (net, length) in self.touched.drain(..) {
            self.is_touched[net as usize] = false;
            if keep {
                self.lengths[net as usize] = length;
            }
        }
        for (point, old) in self.moved.drain(..).rev().filter(|_| !keep) {
            self.points[point as usize] = old;
        }
    }

    /// Where something is that a cluster is wired to.
    pub fn partner_of_cluster(&self, cluster: usize, rng: &mut Rng) -> Option<[f64; 2]> {
        self.partner(cluster, cluster..cluster + 1, rng)
    }

    pub fn partner_of_body(&self, body: usize, rng: &mut Rng) -> Option<[f64; 2]> {
        let (first, pins) = &self.graph.pins[body];
        self.partner(self.graph.clusters + body, *first..first + pins.len(), rng)
    }

    fn partner(&self, node: usize, own: Range<usize>, rng: &mut Rng) -> Option<[f64; 2]> {
        let ends = self.graph.ends_of(*rng.pick(&self.graph.nets_of[node])?);
        let (before, from) = ends.split_at(rng.below(ends.len()));
        let other = from.iter().chain(before).map(|&end| end as usize).find(|end| !own.contains(end))?;
        Some(self.points[other].map(f64::from))
    }
}
