//! A design: a plan together with the pins, routing tracks, standard cells and nets of its DEF. Lengths are DBU.

use marquetry_base::{Orient, Point, Rect, Sides, Size};
use num_integer::lcm;

use super::cell_grid::LONGEST_PERIOD;
use super::plan::{ChosenHalo, Instance, Plan};
use super::site_rules::SiteRules;

/// The macros of a design, with their pins and nets.
#[derive(Clone)]
pub struct Design {
    pub plan: Plan,
    /// The DEF attributes of each instance.
    pub attributes: Vec<ComponentAttributes>,
    /// The signal pins of each core.
    pub pins: Vec<Vec<MacroPin>>,
    /// The tracks of each routing layer that has any.
    pub tracks: Vec<Tracks>,
    pub netlist: Netlist,
    pub site_rules: SiteRules,
    /// Whether the plan leaves macros less space than the DEF does. A proof or bound for the plan then does not hold
    /// for the DEF.
    pub is_stricter: bool,
}

/// The attributes of a DEF component that its [`Instance`] does not hold.
#[derive(Clone, Copy, Default)]
pub struct ComponentAttributes {
    /// Whether its status is `FIXED` or `COVER`.
    pub is_locked: bool,
    /// Whether the DEF gives it a location.
    pub is_placed: bool,
    pub is_pad: bool,
    /// Whether it is a standard cell. Only `check --all` has those as instances.
    pub is_cell: bool,
    /// The index in [`SiteRules::regions`] of the region of its group.
    pub region: Option<usize>,
    /// The component's `HALO`, before rotation.
    pub halo: Sides,
    /// Whether that is `SOFT`, so that standard cells may enter it in the end.
    pub is_halo_soft: bool,
    /// The index of its pins in [`PowerGrid::pins`](super::PowerGrid::pins).
    pub power_pins: Option<usize>,
}

/// A signal pin of a macro.
#[derive(Clone)]
pub struct MacroPin {
    pub name: String,
    /// The centre of the pin, in the core's box before rotation.
    pub at: Point,
    /// The index in [`Design::tracks`] of the pin's layer, if that layer has tracks.
    pub tracks: Option<usize>,
}

/// A pin of an instance, at its position on the die.
pub struct PlacedPin<'a> {
    pub name: &'a str,
    pub at: Point,
    pub is_on_track: bool,
}

/// The tracks of one layer in its preferred direction.
#[derive(Clone)]
pub struct Tracks {
    /// 0 for vertical tracks, which lie at values of x, and 1 for horizontal ones.
    pub axis: usize,
    pub patterns: Vec<TrackPattern>,
}

/// `count` tracks, a positive `step` apart.
#[derive(Clone, Copy)]
pub struct TrackPattern {
    pub start: i64,
    pub count: i64,
    pub step: i64,
}

/// Signal nets, and the standard cells that are still to be placed.
#[derive(Clone, Default)]
pub struct Netlist {
    /// The area of each cell.
    pub cells: Vec<f64>,
    /// The width of the widest.
    pub widest_cell: i64,
    /// The index in [`SiteRules::regions`] of the region of each cell. Empty if no cell has one.
    pub cell_regions: Vec<Option<u32>>,
    /// Floating pins come last in each.
    pub nets: Vec<Box<[Terminal]>>,
    /// The name of each net, one on a line. A million strings would take four times the memory.
    pub names: String,
    /// The same for the nets that have under two ends, and so are not among the `nets`.
    pub idle_names: String,
    /// How much each net counts in the search. Empty if all count 1.
    pub weights: Vec<f32>,
    pub ports: Vec<Port>,
    pub floating_pins: Vec<FloatingPin>,
    /// Where floating pins may go. Each entry has stretches of the die's edge, or areas, and is not empty.
    pub pin_sites: Vec<Vec<Rect>>,
}

/// An I/O pin that is not placed yet. It will go where its net is shortest.
#[derive(Clone)]
pub struct FloatingPin {
    pub name: String,
    /// An index into [`Netlist::pin_sites`].
    pub sites: usize,
}

/// An I/O pin of the design that is placed.
#[derive(Clone)]
pub struct Port {
    pub name: String,
    /// The centre of its shape.
    pub at: Point,
}

/// One end of a net.
#[derive(Clone, Copy)]
pub enum Terminal {
    /// A pin of a macro: the index of the instance, and a point of its core's box before rotation.
    Macro(usize, Point),
    Cell(usize),
    Fixed(Point),
    /// An index into [`Netlist::floating_pins`].
    Floating(usize),
}

impl Plan {
    /// The position on the die of a `point` of an instance's core.
    pub(crate) fn locate(&self, instance: &Instance, point: Point) -> Point {
        let Point { x, y } = instance.orient.locate(point, self.core(instance).size);
        Point::new(instance.rect.left + x, instance.rect.bottom + y)
    }

    /// The same for a rectangle.
    pub(crate) fn locate_rect(&self, instance: &Instance, rect: Rect) -> Rect {
        Rect::spanning(self.locate(instance, rect.location()), self.locate(instance, Point::new(rect.right, rect.top)))
    }
}

impl Design {
    /// The widest gap that keeping macros on their tracks opens between two of them, across and up: the padding on
    /// both sides of a macro, and the way to the next period of the tracks that have pins.
    pub fn gap_for_tracks(&self) -> Size {
        let layers = self.pins.iter().flatten().filter_map(|pin| Some(&self.tracks[pin.tracks?]));
        let [across, up] = [0, 1].map(|axis| {
            let patterns = layers.clone().filter(|tracks| tracks.axis == axis).flat_map(|tracks| &tracks.patterns);
            let common = |period: i64, step: i64| lcm(period, step).min(LONGEST_PERIOD * step);
            3 * patterns.map(|pattern| pattern.step).reduce(common).unwrap_or(0)
        });
        Size::new(across, up)
    }

    /// The halo on each side of an instance, as it lies on the die in this orientation.
    pub fn halo(&self, instance: usize, orient: Orient) -> Sides {
        self.plan.halo_in(&self.plan.instances[instance], orient)
    }

    /// Gives an instance a halo in place of `--halo` and the default. Its `sides` are those of the die. The instance's
    /// `HALO` and its overhanging shapes still count where they reach further.
    pub fn set_halo(&mut self, instance: usize, sides: Sides) {
        self.plan.instances[instance].halo_mut().chosen = Some(ChosenHalo::OnDie(sides));
    }

    /// The rectangle that the box of an instance stays in: the box around the core area, less the margin and the room
    /// for shapes that overhang the instance in this orientation.
    pub fn bounds_for(&self, instance: usize, orient: Orient) -> Rect {
        let plan = &self.plan;
        let die = plan.die.bounds();
        let overhang = plan.core(&plan.instances[instance]).shapes_beyond.oriented(orient);
        let border = overhang.zip(Sides::all(plan.rules.margin), i64::max);
        plan.area().bounds().intersection(border.within(die)).unwrap_or(die.centre().into())
    }

    /// The macros alone, without the halos that they have by default. `None` if none has one.
    pub fn without_default_halos(&self) -> Option<Self> {
        let mut bare = self.with_only(&Vec::from_iter(0..self.plan.instances.len()));
        bare.drop_default_halos(|_| true);
        (bare.plan != self.plan).then_some(bare)
    }

    /// Takes the halo that it has by default from each instance that `is_chosen`.
    pub fn drop_default_halos(&mut self, is_chosen: impl Fn(usize) -> bool) {
        for (at, instance) in self.plan.instances.iter_mut().enumerate() {
            if let Some(own) = instance.halo.as_mut().filter(|_| is_chosen(at)) {
                own.chosen.take_if(|chosen| matches!(chosen, ChosenHalo::ForPins(_)));
            }
        }
    }

    /// A copy with only these `instances`, and no netlist.
    pub fn with_only(&self, instances: &[usize]) -> Self {
        let kept = instances.iter().map(|&at| self.plan.instances[at].clone()).collect();
        Self {
            plan: Plan { instances: kept, ..self.plan.clone() },
            attributes: instances.iter().map(|&at| self.attributes[at]).collect(),
            pins: self.pins.clone(),
            tracks: self.tracks.clone(),
            netlist: Netlist::default(),
            site_rules: self.site_rules.clone(),
            is_stricter: self.is_stricter,
        }
    }

    /// The total HPWL of the nets that reach no unplaced standard cell, with each floating pin at its nearest site.
    pub fn hpwl(&self) -> i64 {
        let netlist = &self.netlist;
        let with_terminal = |around: Option<Rect>, terminal: &Terminal| {
            let with = |at: Point| around.map_or(at.into(), |around| around.union(at.into()));
            match *terminal {
                Terminal::Macro(instance, at) => Some(with(self.plan.locate(&self.plan.instances[instance], at))),
                Terminal::Fixed(at) => Some(with(at)),
                Terminal::Cell(_) => around,
                Terminal::Floating(pin) => {
                    let middle = around?.centre();
                    let sites = netlist.pin_sites[netlist.floating_pins[pin].sites].iter();
                    let nearest = |site: &Rect| {
                        Point::new(middle.x.clamp(site.left, site.right), middle.y.clamp(site.bottom, site.top))
                    };
                    sites.map(nearest).map(with).min_by_key(|around| around.size().half_perimeter())
                }
            }
        };
        let nets = netlist.nets.iter().filter(|net| !net.iter().any(|end| matches!(end, Terminal::Cell(_))));
        let boxes = nets.filter_map(|net| net.iter().fold(None, with_terminal));
        boxes.map(|around| around.size().half_perimeter()).sum()
    }

    /// The pins of an instance that are on a layer with tracks.
    pub fn tracked_pins<'a>(&'a self, instance: &'a Instance) -> impl Iterator<Item = PlacedPin<'a>> {
        self.pins[instance.core].iter().filter_map(|pin| {
            let tracks = &self.tracks[pin.tracks?];
            let at = self.plan.locate(instance, pin.at);
            let is_on = |&TrackPattern { start, count, step }| {
                let from_start = at.along(tracks.axis) - start;
                from_start % step == 0 && (0..count).contains(&(from_start / step))
            };
            Some(PlacedPin { name: &pin.name, at, is_on_track: tracks.patterns.iter().any(is_on) })
        })
    }
}
