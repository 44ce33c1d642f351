//! The rows and the routing tracks that a technology gives a new die, and the padding that puts macros on the tracks.

use std::collections::HashMap;

use itertools::Itertools;
use marquetry_base::{Orient, Point, Rect, Sides, Size};
use num_integer::lcm;

use super::design::{MacroPin, TrackPattern, Tracks};
use super::lattice::Lattice;
use super::library::{Core, Library, Turning};
use super::new_rows::SiteRows;
use super::plan::{Instance, Plan, Rules};

/// The locations of all macros repeat within this many of the finest tracks. A macro that would need more is left to
/// chance.
pub const LONGEST_PERIOD: i64 = 100;

/// What the LEFs say of standard cells and of routing. Lengths are DBU.
#[derive(Clone, Default)]
pub struct CellGrid {
    pub rows: Vec<SiteRows>,
    pub layers: Vec<TrackLayer>,
    /// The signal pins of each core. Their tracks are indices of the `layers`.
    pub pins: Vec<Vec<MacroPin>>,
    /// Whether the user has chosen locations that take no account of those pins.
    pub ignores_pins: bool,
    /// Whether each core is a block with power pins.
    pub has_supply: Vec<bool>,
    /// How far rows keep from the edge of the die, if not as far as macros do.
    pub row_margin: Option<i64>,
}

/// A routing layer that has a pitch.
#[derive(Clone)]
pub struct TrackLayer {
    pub name: String,
    /// 0 if its wires run vertically, and 1 if horizontally.
    pub axis: usize,
    /// The tracks along each axis. Unless a DEF states them, each pattern goes on without end.
    pub patterns: [Vec<TrackPattern>; 2],
    pub is_stated: bool,
    pub wire_width: i64,
}

impl TrackLayer {
    /// The tracks along an `axis` that are stated, or else those whose wires lie on the `die`.
    pub fn tracks_on(&self, die: Rect, axis: usize) -> impl Iterator<Item = TrackPattern> {
        let (low, high) = die.grown(-(self.wire_width + 1) / 2).along(axis);
        let on_die = move |&TrackPattern { start, step, .. }: &TrackPattern| {
            let start = low + (start - low).rem_euclid(step);
            (start <= high).then_some(TrackPattern { start, count: (high - start) / step + 1, step })
        };
        self.patterns[axis]
            .iter()
            .filter_map(move |pattern| if self.is_stated { Some(*pattern) } else { on_die(pattern) })
    }

    /// The tracks in its own direction that repeat.
    fn repeating(&self) -> Tracks {
        let patterns =
            self.patterns[self.axis].iter().filter(|each| each.step > 0 && (each.count > 1 || !self.is_stated));
        Tracks { axis: self.axis, patterns: patterns.copied().collect() }
    }
}

impl CellGrid {
    /// Whether some core has pins that should lie on tracks.
    pub fn has_pins(&self) -> bool {
        self.pins.iter().flatten().any(|pin| pin.tracks.is_some())
    }

    /// The multiples of `step` along an `axis` at which the box of a core has the most pins on their tracks.
    fn lattice(&self, index: usize, core: &Core, orient: Orient, axis: usize, step: i64) -> Lattice {
        let layers = self.layers.iter().enumerate().filter(|(_, layer)| layer.axis == axis);
        let layers = layers.map(|(at, layer)| (at, layer.repeating())).collect_vec();
        let corner = core.macro_box().location();
        let offsets = |layer: usize| {
            let pins = self.pins[index].iter().filter(|pin| pin.tracks == Some(layer));
            let in_box = pins.map(|pin| Point::new(pin.at.x + corner.x, pin.at.y + corner.y));
            in_box.map(|at| orient.locate(at, core.size).along(axis)).collect()
        };
        Lattice::new(step, layers.iter().map(|(at, tracks)| (tracks, offsets(*at))).collect(), 0)
    }

    /// The cores and rules with which every location of a search has the most pins on their tracks. `turning` has an
    /// item for each core to place. `None` if that holds already.
    ///
    /// The search keeps to multiples of the tracks' period. Each core is padded by the way from there to its best
    /// location.
    pub fn on_tracks(&self, library: &Library, turning: &[Turning], rules: Rules) -> Option<(Library, Rules)> {
        let step = Rules { track_period: Size::new(1, 1), ..rules }.step(library.grid());
        let finest =
            self.layers.iter().flat_map(|layer| layer.repeating().patterns).map(|pattern| pattern.step).min()?;
        let mut period = [0, 1].map(|axis| rules.step(library.grid()).along(axis));
        let mut paddings = Vec::new();
        for (index, (core, turning)) in library.cores().iter().zip(turning).enumerate() {
            // A search flips only a rectilinear core.
            let upright_and_turned = turning.upright_and_turned(core.symmetry).into_iter().flatten().collect_vec();
            let orients =
                core.outline.as_ref().map_or(upright_and_turned, |_| turning.orients(core.symmetry).collect());
            let mut padding = [None; 4];
            for (&orient, axis) in orients.iter().cartesian_product([0, 1]) {
                // The padding of a side counts across in one orientation, and up in another.
                let is_turned = orients.iter().any(|orient| orient.is_turned());
                let step = if is_turned { lcm(step.width, step.height) } else { step.along(axis) };
                let lattice = self.lattice(index, core, orient, axis, step);
                let common = lcm(period[axis], lattice.period());
                if lattice.most() > 0 && common <= step.max(finest * LONGEST_PERIOD) {
                    period[axis] = common;
                    let leading_side = Sides::from([0, 1, 2, 3]).oriented(orient).to_array()[axis];
                    padding[leading_side as usize].get_or_insert(lattice.up(0));
                }
            }
            paddings.push(Sides::from(padding.map(Option::unwrap_or_default)));
        }
        let padded = library.map(|index, core| core.padded(paddings.get(index).copied().unwrap_or_default()));
        let track_period = Size::new(period[0], period[1]);
        (track_period != step || padded != *library).then_some((padded, Rules { track_period, ..rules }))
    }

    /// The instances that could have more pins on their tracks elsewhere, unless the user has chosen so.
    pub fn off_tracks<'a>(&self, plan: &'a Plan) -> Vec<&'a Instance> {
        let step = Rules { track_period: Size::new(1, 1), ..plan.rules }.step(plan.library.grid());
        let mut lattices = HashMap::new();
        let is_off = |instance: &&Instance| {
            let Instance { core, orient, rect, .. } = **instance;
            let lattice = |axis| self.lattice(core, plan.core(instance), orient, axis, step.along(axis));
            let [across, up] = lattices.entry((core, orient)).or_insert_with(|| [0, 1].map(lattice));
            across.lost(rect.left) + up.lost(rect.bottom) > 0
        };
        plan.instances.iter().filter(|instance| !instance.fixed && !self.ignores_pins).filter(is_off).collect()
    }
}
