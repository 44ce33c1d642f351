//! A plan with what a design knows besides: pins, tracks, standard cells and nets.

use std::sync::Arc;

use marquetry_base::geometry::{Point, Rect, Sides};

use super::plan::{Instance, Plan};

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
    /// Whether the plan leaves macros less room than the design does. Nothing can then be proved of the design.
    pub is_stricter: bool,
}

/// What the design says of one instance.
#[derive(Debug, Clone, Copy, Default)]
pub struct Marks {
    /// Whether its status is `FIXED` or `COVER`.
    pub is_locked: bool,
    pub is_pad: bool,
    /// Its `HALO`, before it is turned.
    pub halo: Sides,
}

#[derive(Debug, Clone)]
pub struct Pin {
    pub name: String,
    /// Its centre, in the core's box before that is turned.
    pub at: Point,
    /// The index of its layer's tracks.
    pub tracks: Option<usize>,
}

/// A pin of an instance, at its position on the die.
pub struct PlacedPin<'a> {
    pub name: &'a str,
    pub at: Point,
    pub is_on_track: bool,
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
            if marks.halo.widest() > plan.halo(instance.core) {
                Arc::make_mut(&mut plan.library).set_halo(instance.core, marks.halo.widest());
            }
        }
        plan
    }

    /// Widens the halos and the margin to hold each `HALO` and all overhanging shapes.
    pub fn make_room(&mut self) {
        let mut plan = self.with_stated_halos();
        for (index, core) in self.plan.library.cores().iter().enumerate() {
            if core.shapes_beyond.widest() > plan.halo(index) {
                Arc::make_mut(&mut plan.library).set_halo(index, core.shapes_beyond.widest());
            }
        }
        let movable = self.plan.instances.iter().filter(|instance| !instance.fixed);
        let overhangs = movable.map(|instance| self.plan.core(instance).shapes_beyond.widest());
        plan.rules.margin = overhangs.fold(plan.rules.margin, i64::max);
        let takes_more = |(instance, marks): (&Instance, &Marks)| {
            let asked = marks.halo.zip(Sides::all(self.plan.halo(instance.core)), i64::max);
            // A halo is given for macros, so that of a pad is ours.
            let asked = if marks.is_pad { marks.halo } else { asked };
            let is_near = instance.rect.grown(plan.halo(instance.core)).overlaps(plan.area().bounds());
            (is_near || !instance.fixed)
                && (asked != Sides::all(plan.halo(instance.core)) || plan.core(instance).certain.is_some())
        };
        self.is_stricter |=
            plan.rules != self.plan.rules || self.plan.instances.iter().zip(&self.marks).any(takes_more);
        self.plan = plan;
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
    pub fn tracked_pins<'a>(&'a self, instance: &'a Instance) -> impl Iterator<Item = PlacedPin<'a>> {
        self.pins[instance.core].iter().filter_map(|pin| {
            let tracks = &self.tracks[pin.tracks?];
            let at = self.plan.locate(instance, pin.at);
            let is_on = |&Pattern { start, count, step }: &Pattern| {
                let from_start = at.along(tracks.axis) - start;
                from_start % step == 0 && (0..count).contains(&(from_start / step))
            };
            Some(PlacedPin { name: &pin.name, at, is_on_track: tracks.patterns.iter().any(is_on) })
        })
    }
}
