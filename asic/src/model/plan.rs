//! A floorplan: a die, its rules, and the instances on it. Lengths are DBU.

use std::sync::Arc;

use marquetry_base::{Orient, Outline, Point, Rect, Sides, Size, round_up};
use num_integer::lcm;

use super::library::{Core, Library};

/// Instances of one core, each a [pitch](Plan::pitch) from the next.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Array {
    pub core: usize,
    pub orient: Orient,
    /// The lower-left corner of the first instance.
    pub at: Point,
    pub columns: u32,
    pub rows: u32,
}

/// The placement rules that a plan must obey, besides staying on the die without overlaps.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rules {
    /// Space kept free around each instance, so that neighbours stand two halos apart. It may reach past the die
    /// and into keep-outs. A core may have a halo of its own instead.
    pub halo: i64,
    /// Whether the instances of each core must form one piece, joined where their halos share a stretch of edge.
    pub contiguous: bool,
    /// The least distance from an instance to the edge of the die.
    pub margin: i64,
    /// The placement grid: the x of a location is a multiple of its width, and the y of its height.
    pub grid: Size,
    /// A gap between two halos, or between a halo and a keep-out or the edge of the core area, is closed or at least
    /// this wide.
    pub(crate) min_channel: i64,
    /// The distance at which the routing tracks of the macros' pins repeat. A search that keeps macros on their tracks
    /// uses only its multiples, and proofs do not.
    pub(crate) track_period: Size,
    /// How far apart two halos may be, across and up, and still count as touching.
    pub(crate) contact_gap: Size,
    /// The room to keep for standard cells.
    pub(crate) logic: Option<LogicRule>,
}

/// One connected region that is free of cores and their halos.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct LogicRule {
    pub area: i128,
    /// A square of this side can slide over all of the region.
    pub width: i64,
}

impl Default for Rules {
    /// No halo, margin or placement grid, and contiguous.
    fn default() -> Self {
        let any = Size::new(1, 1);
        Self {
            halo: 0,
            contiguous: true,
            margin: 0,
            grid: any,
            min_channel: 0,
            track_period: any,
            contact_gap: Size::default(),
            logic: None,
        }
    }
}

impl Rules {
    /// The distance between locations that lie on the `manufacturing` grid, the placement grid and the tracks.
    pub(crate) fn step(&self, manufacturing: i64) -> Size {
        let step = |axis| lcm(lcm(self.grid.along(axis).max(1), self.track_period.along(axis)), manufacturing);
        Size::new(step(0), step(1))
    }

    /// The placement grid, made coarser for the tracks.
    pub(crate) fn placement_grid(&self) -> Size {
        self.step(1)
    }
}

/// One placed copy of a core.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Instance {
    /// The name of the instance.
    pub name: String,
    /// The index of the instance's core in the library.
    pub core: usize,
    /// The box of the instance on the die, after rotation.
    pub rect: Rect,
    /// The DEF orientation.
    pub orient: Orient,
    /// Whether the input gave the location. A fixed instance need only lie on the die and overlap nothing; the others
    /// keep their distance from it.
    pub fixed: bool,
    /// How its halo differs from its core's. Few instances have one.
    pub(crate) halo: Option<Box<InstanceHalo>>,
}

/// The halo of one instance. On each side, the wider of `least` and the chosen halo counts.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct InstanceHalo {
    /// What the design itself asks for, before rotation: the component's `HALO`, and in `place` its overhanging shapes.
    pub least: Sides,
    /// Whether the `HALO` is `SOFT`.
    pub is_soft: bool,
    /// `None` for the halo of its core.
    pub chosen: Option<ChosenHalo>,
}

/// A halo that replaces the one of an instance's core.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ChosenHalo {
    /// The user's. Its sides are those of the die, however the instance is turned.
    OnDie(Sides),
    /// The default of `place`, which leaves room for the pins. It turns with the instance.
    ForPins(Sides),
}

impl Instance {
    /// An instance that is not fixed.
    pub fn new(name: impl Into<String>, core: usize, rect: Rect, orient: Orient) -> Self {
        Self { name: name.into(), core, rect, orient, fixed: false, halo: None }
    }

    /// Whether it has the halo that `place` gives for its pins.
    pub(crate) fn has_default_halo(&self) -> bool {
        self.halo.as_ref().is_some_and(|own| matches!(own.chosen, Some(ChosenHalo::ForPins(_))))
    }

    pub(crate) fn halo_mut(&mut self) -> &mut InstanceHalo {
        self.halo.get_or_insert_default()
    }

    /// The halo that was chosen for this instance alone, as it lies on the die in this orientation.
    pub(crate) fn chosen_halo(&self, orient: Orient) -> Option<Sides> {
        Some(match self.halo.as_ref()?.chosen? {
            ChosenHalo::OnDie(sides) => sides,
            ChosenHalo::ForPins(sides) => sides.oriented(orient),
        })
    }
}

/// A product's part of a master floorplan.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Cut {
    pub name: String,
    pub region: Rect,
    /// The indices of the instances that the product uses, in rising order.
    pub members: Vec<usize>,
}

/// A floorplan. It need not be legal: [`check`](super::check()) says whether it is.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Plan {
    /// The cores, with the units and the manufacturing grid.
    pub library: Arc<Library>,
    /// The area that instances must stay in.
    pub die: Outline,
    /// The part of the die that has rows of standard cells, if it has any. Instances stay in that too.
    pub(crate) core_area: Option<Outline>,
    /// The parts of the die that instances must stay out of.
    pub keep_outs: Vec<Rect>,
    /// The placement rules.
    pub rules: Rules,
    /// The instances.
    pub instances: Vec<Instance>,
    /// The region of each product, if the plan is the master floorplan of a family.
    pub(crate) cuts: Vec<Cut>,
    /// The rectangles of the region that is kept for standard cells.
    pub(crate) logic: Vec<Rect>,
}

impl Plan {
    /// An empty die.
    pub fn new(library: Arc<Library>, die: Outline, rules: Rules) -> Self {
        let (core_area, keep_outs, instances, cuts, logic) = Default::default();
        Self { library, die, core_area, keep_outs, rules, instances, cuts, logic }
    }

    /// The core of an instance.
    ///
    /// # Panics
    ///
    /// If the instance's index is not that of a core in the library.
    pub fn core(&self, instance: &Instance) -> &Core {
        &self.library.cores()[instance.core]
    }

    /// The plan of one product: its region moved to the origin, with only the instances that it uses.
    pub(crate) fn cut_out(&self, Cut { region, members, .. }: &Cut) -> Self {
        let by = Point::new(-region.left, -region.bottom);
        let moved = |&at: &usize| Instance { rect: self.instances[at].rect.moved(by), ..self.instances[at].clone() };
        let empty = Self::new(Arc::clone(&self.library), region.moved(by).into(), self.rules);
        Self { instances: members.iter().map(moved).collect(), ..empty }
    }

    /// The core area, or else the die.
    pub(crate) fn area(&self) -> &Outline {
        self.core_area.as_ref().unwrap_or(&self.die)
    }

    /// The name of the [`area`](Self::area) in messages.
    pub(crate) fn area_name(&self) -> &'static str {
        if self.core_area.is_some() { "core area" } else { "die" }
    }

    /// The halo of the core with this index.
    pub(crate) fn halo(&self, core: usize) -> i64 {
        self.library.cores()[core].halo.unwrap_or(self.rules.halo)
    }

    /// The halo on each side of an instance, as it would lie on the die in this orientation.
    pub(crate) fn halo_in(&self, instance: &Instance, orient: Orient) -> Sides {
        let of_core = Sides::all(self.halo(instance.core));
        let Some(own) = &instance.halo else { return of_core };
        instance.chosen_halo(orient).unwrap_or(of_core).zip(own.least.oriented(orient), i64::max)
    }

    /// The halo on each side of an instance, as it lies on the die.
    pub(crate) fn halo_sides(&self, instance: &Instance) -> Sides {
        self.halo_in(instance, instance.orient)
    }

    /// The rectangles that an instance [occupies](Self::occupied), each grown by the halo.
    pub(crate) fn with_halo(&self, instance: &Instance) -> impl Iterator<Item = Rect> {
        let halo = self.halo_sides(instance);
        self.occupied(instance).map(move |part| halo.around(part))
    }

    /// The box of an instance as DEF has it, without the shapes that overhang it.
    pub(crate) fn macro_box(&self, instance: &Instance) -> Rect {
        self.core(instance).overhang.oriented(instance.orient).within(instance.rect)
    }

    /// A copy with the macros in the same places, each core [with the overhang](Core::with_overhang) that `overhang`
    /// gives it.
    pub(crate) fn with_overhangs(&self, overhang: impl Fn(&Core) -> Sides) -> Self {
        self.with_cores(|core| core.with_overhang(overhang(core)))
    }

    /// A copy with the macros in the same places, each core replaced by one that differs in its overhang.
    pub(crate) fn with_cores(&self, change: impl Fn(&Core) -> Core) -> Self {
        let library = Arc::new(self.library.map(|_, core| change(core)));
        let grown = |instance: &Instance| {
            let overhang = library.cores()[instance.core].overhang.oriented(instance.orient);
            Instance { rect: overhang.around(self.macro_box(instance)), ..instance.clone() }
        };
        Self { instances: self.instances.iter().map(grown).collect(), library: library.clone(), ..self.clone() }
    }

    /// The [distance](Rules::step) between legal locations.
    pub(crate) fn step(&self) -> Size {
        self.rules.step(self.library.grid())
    }

    /// The pitch of an array of instances of this `size`: the size and two halos, rounded up to the step.
    pub(crate) fn pitch(&self, core: usize, size: Size) -> Size {
        let halos = 2 * self.halo(core);
        let step = self.step();
        Size::new(round_up(size.width + halos, step.width), round_up(size.height + halos, step.height))
    }

    /// How many instances each core of the library has.
    pub fn counts(&self) -> Vec<usize> {
        self.count(|_| true)
    }

    /// How many instances each core has that are not fixed.
    pub fn packed_counts(&self) -> Vec<usize> {
        self.count(|instance| !instance.fixed)
    }

    /// The rectangles that an instance occupies: its core's outline, or else its box.
    pub(crate) fn occupied(&self, instance: &Instance) -> impl Iterator<Item = Rect> {
        let shaped = Some(self.core(instance)).filter(|core| core.outline.is_some());
        let pieces = shaped.into_iter().flat_map(|core| core.pieces(instance.rect.location(), instance.orient));
        pieces.chain(shaped.is_none().then_some(instance.rect))
    }

    fn count(&self, counts_in: impl Fn(&Instance) -> bool) -> Vec<usize> {
        let mut counts = vec![0; self.library.cores().len()];
        for instance in self.instances.iter().filter(|instance| counts_in(instance)) {
            counts[instance.core] += 1;
        }
        counts
    }
}
