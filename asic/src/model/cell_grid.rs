//! The rows and the routing tracks that a technology gives a new die, and the padding that puts macros on the tracks.
//!
//! Rows and tracks count from (0, 0), so a standard cell in any row meets the tracks as its library expects.

use itertools::Itertools;
use marquetry_base::{Orient, Outline, Point, Rect, Sides, Size, round_up};
use num_integer::lcm;

use super::design::{MacroPin, TrackPattern, Tracks};
use super::lattice::Lattice;
use super::library::{Core, Library, Turning};
use super::plan::{Instance, Plan, Rules};
use super::row_cutter::RowCutter;
use super::row_stubs::StubRule;

/// The locations of all macros repeat within this many of the finest tracks. A macro that would need more is left to
/// chance.
const LONGEST_PERIOD: i64 = 100;

/// What the LEFs say of standard cells and of routing. Lengths are DBU.
#[derive(Clone, Default)]
pub struct CellGrid {
    pub site: Option<Site>,
    pub layers: Vec<TrackLayer>,
    /// The signal pins of each core. Their tracks are indices of the `layers`.
    pub pins: Vec<Vec<MacroPin>>,
}

/// The site of the rows.
#[derive(Clone)]
pub struct Site {
    pub name: String,
    pub size: Size,
    /// Which pieces of rows a power grid is sure to reach.
    pub stub_rule: StubRule,
}

/// A routing layer that has a pitch.
#[derive(Clone)]
pub struct TrackLayer {
    pub name: String,
    /// 0 if its wires run vertically, and 1 if horizontally.
    pub axis: usize,
    pub pitch: Size,
    pub offset: Point,
    pub wire_width: i64,
}

impl TrackLayer {
    /// The tracks along an `axis` whose wires lie on the `die`.
    pub fn tracks_on(&self, die: Rect, axis: usize) -> Option<TrackPattern> {
        let (low, high) = die.grown(-(self.wire_width + 1) / 2).along(axis);
        let step = self.pitch.along(axis);
        let start = low + (self.offset.along(axis) - low).rem_euclid(step);
        (start <= high).then_some(TrackPattern { start, count: (high - start) / step + 1, step })
    }
}

impl CellGrid {
    /// Whether some core has pins that should lie on tracks.
    pub fn has_pins(&self) -> bool {
        self.pins.iter().flatten().any(|pin| pin.tracks.is_some())
    }

    /// The multiples of `step` along an `axis` at which the box of a core has the most pins on their tracks.
    fn lattice(&self, index: usize, core: &Core, orient: Orient, axis: usize, step: i64) -> Lattice {
        let endless = |layer: &TrackLayer| {
            let pattern = TrackPattern { start: layer.offset.along(axis), count: 1, step: layer.pitch.along(axis) };
            Tracks { axis, patterns: vec![pattern] }
        };
        let layers = self.layers.iter().enumerate().filter(|(_, layer)| layer.axis == axis);
        let layers = layers.map(|(at, layer)| (at, endless(layer))).collect_vec();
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
        let finest = self.layers.iter().map(|layer| layer.pitch.along(layer.axis)).min()?;
        let mut period = [0, 1].map(|axis| rules.step(library.grid()).along(axis));
        let mut paddings = Vec::new();
        for (index, (core, turning)) in library.cores().iter().zip(turning).enumerate() {
            // A search flips only a rectilinear core.
            let upright_and_turned = turning.upright_and_turned(core.symmetry).into_iter().flatten().collect_vec();
            let orients = core.outline.as_ref().map_or(upright_and_turned, |_| turning.orients(core.symmetry).collect());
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

    /// The instances that could have more pins on their tracks elsewhere.
    pub fn off_tracks<'a>(&self, plan: &'a Plan) -> Vec<&'a Instance> {
        let step = Rules { track_period: Size::new(1, 1), ..plan.rules }.step(plan.library.grid());
        let mut lattices = std::collections::HashMap::new();
        let is_off = |instance: &&Instance| {
            let Instance { core, orient, rect, .. } = **instance;
            let lattice = |axis| self.lattice(core, plan.core(instance), orient, axis, step.along(axis));
            let [across, up] = lattices.entry((core, orient)).or_insert_with(|| [0, 1].map(lattice));
            across.lost(rect.left) + up.lost(rect.bottom) > 0
        };
        plan.instances.iter().filter(|instance| !instance.fixed).filter(is_off).collect()
    }
}

impl Site {
    /// The rows of a plan, from the bottom. They keep a row's height from the edge of the die, since rails and wells
    /// reach beyond a row. They are cut around keep-outs, and around macros by the wider of the halo and the flow's
    /// own. Stubs that a power grid might miss are left out, unless the region for logic needs them.
    pub fn rows(&self, plan: &Plan) -> Vec<Rect> {
        let border = plan.rules.margin.max(self.size.height);
        let bounds = plan.die.bounds().grown(-border).rounded_in(self.size);
        if !self.size.fits(bounds.size()) {
            return Vec::new();
        }
        let walls = plan.die.outside(plan.die.bounds()).into_iter().map(|wall| wall.grown(border));
        let walls: RowCutter = walls.chain(plan.keep_outs.iter().copied()).collect();
        let lines = (bounds.bottom..bounds.top).step_by(self.size.height as usize);
        let rows = lines.flat_map(|bottom| walls.free_parts(Rect { bottom, top: bottom + self.size.height, ..bounds }));
        let rows = rows.collect_vec();

        let row_halo = self.stub_rule.row_halo;
        let macros = plan.instances.iter().flat_map(|instance| {
            let halo = plan.halo_sides(instance).zip(row_halo, i64::max);
            plan.occupied(instance).map(move |part| halo.around(part).rounded_out(self.size))
        });
        let holes = Outline::union(&macros.collect_vec()).map_or(Vec::new(), |holes| holes.pieces().to_vec());
        let rule = StubRule { row_halo: Sides::NONE, ..self.stub_rule.clone() }.for_core_area(bounds);
        let cut = |rule: &StubRule| rule.cut(&rows, &bounds.into(), &holes).kept;
        let in_logic = |rows: &[Rect]| -> i128 {
            let parts = rows.iter().cartesian_product(&plan.logic).filter_map(|(row, part)| row.intersection(*part));
            parts.map(|part| part.size().area()).sum()
        };
        let mut kept = cut(&rule);
        if plan.rules.logic.is_some_and(|logic| in_logic(&kept) < logic.area) {
            let more = cut(&rule.for_any_pitch());
            kept = if in_logic(&more) > in_logic(&kept) { more } else { kept };
        }
        let whole_sites = kept.into_iter().map(|row| {
            let left = round_up(row.left, self.size.width);
            Rect { left, right: row.right - (row.right - left).rem_euclid(self.size.width), ..row }
        });
        whole_sites.filter(|row| row.left < row.right).sorted_by_key(|row| (row.bottom, row.left)).collect()
    }
}
