//! The nets as the search sees them: between pins of blocks, clusters of cells and fixed points, with like ones merged.

use std::collections::HashMap;

use marquetry_base::{Point, Rect};
use smallvec::SmallVec;

use super::problem::Problem;
use crate::model::{Design, Terminal};

/// A net with more ends spans all there is wherever they lie, as a clock does.
pub const MOST_ENDS: usize = 200;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum End {
    Cluster(u32),
    Pin(BlockPin),
    Fixed(Point),
    /// An I/O pin that is not placed, by the index of its sites.
    Floating(u32),
}

/// A pin of a macro in a block.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct BlockPin {
    pub block: u32,
    pub member: u32,
    /// In the macro's box before that is turned.
    pub at: Point,
}

pub type Ends = SmallVec<[End; 2]>;

#[derive(Debug, Clone)]
pub struct Net {
    /// The sum of the weights of the design's nets that it stands for.
    pub weight: f64,
    /// How many those are.
    pub count: f64,
    /// In the order clusters, pins, fixed points, floating pins.
    pub ends: Ends,
}

#[derive(Debug, Clone)]
pub struct Nets {
    pub nets: Vec<Net>,
    pub clusters: usize,
}

impl Nets {
    /// The nets of a design whose cells are in these clusters.
    pub fn of(design: &Design, problem: &Problem, cluster_of: &[u32], clusters: usize) -> Self {
        let weights = &design.netlist.weights;
        let weighted = |(index, ends): (usize, Ends)| Net {
            weight: weights.get(index).map_or(1.0, |&weight| weight.into()),
            count: 1.0,
            ends,
        };
        let nets = ends(design, problem, |cell| Some(cluster_of[cell])).map(weighted);
        Self { nets: merged(nets, |end| end), clusters }
    }

    /// The nets that reach no unplaced standard cell, not weighted.
    pub fn between_macros(design: &Design, problem: &Problem) -> Self {
        let nets = ends(design, problem, |_| None).map(|(_, ends)| Net { weight: 1.0, count: 1.0, ends });
        Self { nets: merged(nets, |end| end), clusters: 0 }
    }
}

impl End {
    pub fn pin(&self) -> Option<BlockPin> {
        if let Self::Pin(pin) = *self { Some(pin) } else { None }
    }

    fn order(self) -> [i64; 5] {
        match self {
            Self::Cluster(cluster) => [0, cluster.into(), 0, 0, 0],
            Self::Pin(BlockPin { block, member, at }) => [1, block.into(), member.into(), at.x, at.y],
            Self::Fixed(at) => [2, 0, 0, at.x, at.y],
            Self::Floating(sites) => [3, sites.into(), 0, 0, 0],
        }
    }
}

/// The index and the ends of each net whose cells all have a cluster.
fn ends(
    design: &Design,
    problem: &Problem,
    cluster_of: impl Fn(usize) -> Option<u32>,
) -> impl Iterator<Item = (usize, Ends)> {
    let plan = &design.plan;
    let mut pin_of = vec![None; plan.instances.len()];
    for (block, own) in (0..).zip(&problem.blocks) {
        for (member, &instance) in (0..).zip(&own.instances) {
            pin_of[instance] = Some(BlockPin { block, member, at: Point::default() });
        }
    }
    let end = move |terminal: &Terminal| match *terminal {
        Terminal::Macro(instance, at) => Some(match pin_of[instance] {
            Some(pin) => End::Pin(BlockPin { at, ..pin }),
            None => End::Fixed(plan.locate(&plan.instances[instance], at)),
        }),
        Terminal::Cell(cell) => cluster_of(cell).map(End::Cluster),
        Terminal::Fixed(point) => Some(End::Fixed(point)),
        Terminal::Floating(pin) => Some(End::Floating(design.netlist.floating_pins[pin].sites as u32)),
    };
    let nets = design.netlist.nets.iter().enumerate();
    nets.filter_map(move |(index, net)| Some((index, net.iter().map(&end).collect::<Option<_>>()?)))
}

/// The ends in order and each once, with only the corners of the box around those that are fixed.
fn reduced(mut ends: Ends) -> Ends {
    let fixed = ends.iter().filter_map(|end| if let End::Fixed(at) = end { Some(*at) } else { None });
    if let Some(around) = Rect::around(fixed) {
        ends.retain(|end| !matches!(end, End::Fixed(_)));
        ends.extend([around.location(), Point::new(around.right, around.top)].map(End::Fixed));
    }
    ends.sort_unstable_by_key(|end| end.order());
    ends.dedup();
    ends
}

/// The nets whose length can change. Those whose ends are the same by `rough` become one, with the mean of their pins.
pub fn merged(nets: impl Iterator<Item = Net>, rough: impl Fn(End) -> End) -> Vec<Net> {
    let mut indices = HashMap::new();
    let mut all: Vec<Net> = Vec::new();
    for net in nets {
        let ends = reduced(net.ends);
        if !(2..=MOST_ENDS).contains(&ends.len()) || matches!(ends[0], End::Fixed(_) | End::Floating(_)) {
            continue;
        }
        let index = *indices.entry(ends.iter().map(|&end| rough(end)).collect::<Ends>()).or_insert(all.len());
        let Some(sum) = all.get_mut(index) else {
            all.push(Net { ends, ..net });
            continue;
        };
        sum.weight += net.weight;
        sum.count += net.count;
        let share = net.count / sum.count;
        for (mean, end) in sum.ends.iter_mut().zip(ends) {
            if let (End::Pin(BlockPin { at: mean, .. }), End::Pin(BlockPin { at, .. }))
            | (End::Fixed(mean), End::Fixed(at)) = (mean, end)
            {
                mean.x += (share * (at.x - mean.x) as f64).round() as i64;
                mean.y += (share * (at.y - mean.y) as f64).round() as i64;
            }
        }
    }
    all
}
