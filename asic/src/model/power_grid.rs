//! The power grid of a design, as it is or as it will be, and the check of macros and rails against it. Lengths are DBU.

use std::collections::BTreeMap;

use itertools::Itertools;
use marquetry_base::{Occupancy, Rect};

use super::design::Design;
use super::row_stubs::StubRule;
use super::violation::{MOST_COLLISIONS, Rule, Violation, describe};

/// The straps, and what they have to reach.
#[derive(Clone, Default)]
pub struct PowerGrid {
    /// The names of the nets that have straps.
    pub supplies: Vec<String>,
    pub straps: Vec<Strap>,
    /// The rails of the rows, if the design has them already.
    pub rails: Vec<Strap>,
    /// The power pins that have straps above them. Instances with the same core and supplies share an entry.
    pub pins: Vec<Vec<PowerPin>>,
    /// `None` if the rows need no power, or have their rails already.
    pub stub_rule: Option<StubRule>,
    pub stub_policy: StubPolicy,
}

/// What becomes of the stubs of rows.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum StubPolicy {
    /// The cells can use them, and the search counts on that.
    #[default]
    Keep,
    Remove,
    /// They are removed, but some HPWL is given for a floorplan that has none. A DEF then keeps its rows.
    Avoid,
}

/// A straight wire of a supply.
#[derive(Clone, Copy)]
pub struct Strap {
    /// An index into [`PowerGrid::supplies`].
    pub supply: usize,
    /// The index of its layer among the routing layers, from the lowest.
    pub level: usize,
    pub rect: Rect,
}

/// A power or ground pin of a macro.
#[derive(Clone)]
pub struct PowerPin {
    pub name: String,
    pub supply: usize,
    /// That of its highest layer.
    pub level: usize,
    /// Its shapes on that layer, in the core's box before rotation.
    pub shapes: Vec<Rect>,
}

impl Strap {
    /// The axis on which such straps follow each other: 0 if it is vertical, and 1 if it is horizontal.
    pub fn axis(&self) -> usize {
        usize::from(self.rect.size().width > self.rect.size().height)
    }

    /// Whether it runs from one side of an `area` to the other.
    pub fn crosses(&self, area: Rect) -> bool {
        let (start, end) = self.rect.along(1 - self.axis());
        let (low, high) = area.along(1 - self.axis());
        start <= low && high <= end && self.rect.overlaps(area)
    }
}

impl PowerGrid {
    /// The rule by which stubs are removed, if they are.
    pub fn rule_of_removal(&self) -> Option<&StubRule> {
        self.stub_rule.as_ref().filter(|_| self.stub_policy != StubPolicy::Keep)
    }

    /// The straps that a pin is fed from: those of its supply on the lowest layer above it.
    pub fn straps_above(&self, pin: &PowerPin) -> Vec<&Strap> {
        let above = self.straps.iter().filter(|strap| strap.supply == pin.supply && strap.level > pin.level);
        above.min_set_by_key(|strap| (strap.level, strap.axis()))
    }
}

/// The straps of a grid, by where they lie.
struct StrapIndex<'a> {
    straps: &'a [Strap],
    rects: Occupancy,
}

impl<'a> StrapIndex<'a> {
    fn of(grid: &'a PowerGrid) -> Self {
        Self { straps: &grid.straps, rects: grid.straps.iter().map(|strap| strap.rect).collect() }
    }

    /// Whether a strap of the `supply`, on the layer at `level` or above it, overlaps a shape.
    fn reaches(&self, supply: usize, level: usize, shape: Rect) -> bool {
        let mut is_reached = false;
        self.rects.each_overlapping(shape, |at, _| {
            is_reached |= self.straps[at].supply == supply && self.straps[at].level >= level;
        });
        is_reached
    }
}

impl Design {
    /// The power pins of an instance that have straps above them.
    pub fn power_pins(&self, instance: usize) -> &[PowerPin] {
        self.attributes[instance].power_pins.map_or(&[], |at| &self.site_rules.power.pins[at])
    }
}

/// The macros that have a power pin which no strap of its supply crosses.
pub fn unpowered_macros(design: &Design) -> Vec<Violation> {
    let plan = &design.plan;
    let grid = &design.site_rules.power;
    let index = StrapIndex::of(grid);
    let violation = |at: usize| {
        let instance = &plan.instances[at];
        let is_missed = |pin: &&PowerPin| {
            !pin.shapes.iter().any(|&shape| index.reaches(pin.supply, pin.level, plan.locate_rect(instance, shape)))
        };
        let missed = design.power_pins(at).iter().filter(is_missed);
        let missed =
            missed.map(|pin| format!("no strap of {} crosses its pin `{}`", grid.supplies[pin.supply], pin.name));
        let causes = missed.collect_vec();
        (!causes.is_empty()).then(|| {
            let message = format!("{} is not on the power grid: {}", describe(plan, instance), causes.join(", and "));
            Violation::new(Rule::PowerPin, vec![at], instance.rect, message)
        })
    };
    let fed = (0..plan.instances.len()).filter(|&at| !design.power_pins(at).is_empty());
    fed.filter_map(violation).collect()
}

/// The rails that no strap of their supply crosses. Those that lie above each other are one violation.
pub fn unpowered_rails(design: &Design) -> Vec<Violation> {
    let grid = &design.site_rules.power;
    let index = StrapIndex::of(grid);
    let mut channels = BTreeMap::<_, Vec<Rect>>::new();
    // A ring may only abut the end of a rail.
    for rail in grid.rails.iter().filter(|rail| !index.reaches(rail.supply, rail.level, rail.rect.grown(1))) {
        channels.entry(rail.rect.along(0)).or_default().push(rail.rect);
    }
    let violation = |rails: Vec<Rect>| {
        let place = rails.iter().copied().reduce(Rect::union)?;
        let place_name = design.plan.library.units().describe_rect(place);
        let message = format!("no strap reaches {} of the rails in {place_name}", rails.len());
        Some(Violation::new(Rule::RowStub, Vec::new(), place, message))
    };
    channels.into_values().filter_map(violation).take(MOST_COLLISIONS).collect()
}
