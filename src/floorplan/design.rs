//! A plan with what a design knows besides: pins, tracks, standard cells and nets.

use std::sync::Arc;

use super::{Instance, Plan};
use crate::geometry::{Point, Rect};

/// The macros of a design, and what they are connected to.
#[derive(Debug, Clone)]
pub struct Design {
    pub plan: Plan,
    /// For each instance.
    pub marks: Vec<Marks>,
    /// The signal pins of each core.
    pub pins: Vec<Vec<Pin>>,
    /// For each layer that has some.
    pub tracks: Vec<Tracks>,
    pub netlist: Netlist,
}

/// What the design says of one instance.
#[derive(Debug, Clone, Copy, Default)]
pub struct Marks {
    /// Whether its status is `FIXED` or `COVER`.
    pub is_locked: bool,
    pub is_pad: bool,
    /// The space that it asks for on its left, bottom, right and top, before it is turned.
    pub halo: [i64; 4],
}

#[derive(Debug, Clone)]
pub struct Pin {
    pub name: String,
    /// Its centre, in the core's box before that is turned.
    pub at: Point,
    /// The index of its layer's tracks.
    pub tracks: Option<usize>,
}

/// The tracks of one layer in its preferred direction.
#[derive(Debug, Clone)]
pub struct Tracks {
    /// 0 for vertical tracks, which lie at values of x, and 1 for horizontal ones.
    pub axis: usize,
    pub patterns: Vec<Pattern>,
}

/// `count` tracks, a positive `step` apart.
#[derive(Debug, Clone, Copy)]
pub struct Pattern {
    pub start: i64,
    pub count: i64,
    pub step: i64,
}

/// Signal nets, and the standard cells that are still to be placed.
#[derive(Debug, Clone, Default)]
pub struct Netlist {
    /// The area of each cell.
    pub cells: Vec<f64>,
    pub nets: Vec<Box<[Terminal]>>,
}

/// One end of a net.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Terminal {
    /// An instance, and a point of its core's box before that is turned.
    Macro(usize, Point),
    Cell(usize),
    Fixed(Point),
}

impl Plan {
    /// Where a point of an instance's core lies on the die.
    pub(crate) fn locate(&self, instance: &Instance, point: Point) -> Point {
        let Point { x, y } = instance.orient.locate(point, self.core(instance).size);
        Point::new(instance.rect.left + x, instance.rect.bottom + y)
    }
}

impl Design {
    /// The plan, in which each core's halo is at least the widest side that any of its instances asks for.
    pub fn with_stated_halos(&self) -> Plan {
        let mut plan = self.plan.clone();
        for (instance, marks) in self.plan.instances.iter().zip(&self.marks) {
            if let Some(widest) = marks.halo.into_iter().max().filter(|&widest| widest > plan.halo(instance.core)) {
                Arc::make_mut(&mut plan.library).set_halo(instance.core, widest);
            }
        }
        plan
    }

    /// The sum of the half-perimeters of the nets that reach no loose standard cell.
    pub fn wire_length(&self) -> i64 {
        let point = |terminal: &Terminal| match *terminal {
            Terminal::Macro(instance, at) => Some(self.plan.locate(&self.plan.instances[instance], at)),
            Terminal::Fixed(point) => Some(point),
            Terminal::Cell(_) => None,
        };
        let span = |net: &[Terminal]| {
            let first = Rect::from(point(net.first()?)?);
            net.iter().try_fold(first, |around, terminal| Some(around.union(point(terminal)?.into())))
        };
        self.netlist.nets.iter().filter_map(|net| span(net)).map(|around| around.size().half_perimeter()).sum()
    }

    /// Those pins of an instance whose layer has tracks, each with its place and whether it lies on one.
    pub fn tracked_pins<'a>(&'a self, instance: &'a Instance) -> impl Iterator<Item = (&'a Pin, Point, bool)> {
        self.pins[instance.core].iter().filter_map(|pin| {
            let (tracks, at) = (&self.tracks[pin.tracks?], self.plan.locate(instance, pin.at));
            let is_on = |&Pattern { start, count, step }: &Pattern| {
                let from_start = at.along(tracks.axis) - start;
                from_start % step == 0 && (0..count).contains(&(from_start / step))
            };
            Some((pin, at, tracks.patterns.iter().any(is_on)))
        })
    }
}
