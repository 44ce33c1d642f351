//! The power grid of a design: the straps that its DEF has or the user states, and what macros and rows need of them.

use std::collections::HashMap;

use itertools::Itertools;
use marquetry_base::{Point, Rect, Result, Sides, Size, SourceLocation};
use marquetry_formats::def::{SpecialNet, Wire, Wiring};
use marquetry_formats::{Length, lef, xdc};

use super::def_geometry::DefGeometry;
use super::entry::{Entry, MacroClass, femtometres};
use super::lef_macros::rects;
use super::pins::is_supply;
use super::scale::DbuScale;
use crate::model::{Design, PowerGrid, PowerPin, Strap, StrapLines, StubRule};

/// The `USE` of the two supplies of stated straps, which are the first supplies of a grid, and their names in messages.
const STATED_USES: [&str; 2] = ["POWER", "GROUND"];
const STATED_NAMES: [&str; 2] = ["power", "ground"];
/// The work on straps grows with their number times that of the macros' orientations.
const MOST_STRAPS: i64 = 100_000;
/// How far `tapcell` and `cut_rows` cut the rows from a macro by default, in microns.
const ROW_HALO: i64 = 2;
/// Where the straps are not known, a pair needs this many row heights, and straps are at most so many apart, across
/// and up. In the open platforms of OpenROAD-flow-scripts, they are 10 to 40 and 10 to 23 apart.
const PAIR_ROWS: i64 = 4;
const PITCH_ROWS: Size = Size::new(41, 24);

/// What the user says of the power grid.
#[derive(Clone, Default)]
pub struct PowerChoices {
    pub straps: Vec<StatedStraps>,
    pub row_halo: Option<marquetry_formats::Point>,
    /// The row halo of the flow that the placement is written for, if that is not OpenROAD's own.
    pub flow_halo: Option<marquetry_formats::Point>,
}

/// Pairs of straps on one layer, by the words of OpenROAD's `add_pdn_stripe`.
#[derive(Clone)]
pub struct StatedStraps {
    /// The name of the layer.
    pub layer: String,
    /// The distance from one pair to the next.
    pub pitch: Length,
    /// The width of a strap.
    pub width: Length,
    /// The distance from the edge of the core area to the middle of the first strap.
    pub offset: Length,
    /// The space between the two of a pair. `None` spaces all straps evenly.
    pub spacing: Option<Length>,
    /// Whether power comes before ground.
    pub starts_with_power: bool,
}

/// Which of the DEF's straps count.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum StrapScope {
    All,
    /// Those that cross the whole core area. The others were cut or made for the macros where they are now.
    Unbroken,
}

pub struct PowerReader<'a> {
    pub geometry: &'a DefGeometry<'a>,
    pub wiring: &'a Wiring,
    pub choices: &'a PowerChoices,
    pub scope: StrapScope,
    /// The height of the rows, if the design has any whose stubs can be found.
    pub row_height: Option<i64>,
    /// Whether any component is a standard cell.
    pub has_cells: bool,
}

impl PowerReader<'_> {
    /// Gives a design its power grid. `entries` are its cores.
    pub fn read(&self, entries: &[Entry], design: &mut Design) -> Result<()> {
        let core = design.plan.area().bounds();
        let names = self.wiring.special_nets.iter().map(|net| format!("`{}`", net.name));
        let mut grid = PowerGrid {
            supplies: STATED_NAMES.map(String::from).into_iter().chain(names).collect(),
            ..Default::default()
        };
        for stated in &self.choices.straps {
            grid.straps.extend(self.stated_straps(stated, design)?);
        }
        for (supply, net) in
            (STATED_USES.len()..).zip(&self.wiring.special_nets).filter(|_| self.choices.straps.is_empty())
        {
            for wire in &net.wires {
                let strap = self.level(&wire.layer).map(|level| Strap { supply, level, rect: self.rect(wire) });
                if wire.is_rail { &mut grid.rails } else { &mut grid.straps }.extend(strap);
            }
        }
        let pins = entries.iter().map(|entry| self.supply_pins(entry)).collect_vec();
        grid.stub_rule = self.stub_rule(&grid, &pins, design);
        grid.straps.retain(|strap| self.scope == StrapScope::All || strap.crosses(core));

        let mut known = HashMap::new();
        for (instance, attributes) in design.plan.instances.iter().zip(&mut design.attributes) {
            let own = &pins[instance.core];
            if grid.straps.is_empty() || own.is_empty() {
                continue;
            }
            let supplies = own.iter().map(|(pin, _)| self.supply(&instance.name, pin)).collect_vec();
            attributes.power_pins = Some(*known.entry((instance.core, supplies.clone())).or_insert_with(|| {
                let fed = own
                    .iter()
                    .zip(supplies)
                    .filter_map(|((_, pin), supply)| Some(PowerPin { supply: supply?, ..pin.clone() }));
                let fed = fed.filter(|pin| !grid.straps_above(pin).is_empty()).collect();
                grid.pins.push(fed);
                grid.pins.len() - 1
            }));
        }
        design.site_rules.power = grid;
        Ok(())
    }

    fn level(&self, layer: &str) -> Option<usize> {
        self.geometry.catalog.technology.routing_layers.iter().position(|name| name == layer)
    }

    fn rect(&self, wire: &Wire) -> Rect {
        let [from, to] = wire.ends.map(|end| self.geometry.point(end));
        let half = self.geometry.length(wire.width) / 2;
        Sides::from(if from.y == to.y { [0, half, 0, half] } else { [half, 0, half, 0] })
            .around(Rect::spanning(from, to))
    }

    fn stated_straps(&self, stated: &StatedStraps, design: &Design) -> Result<Vec<Strap>> {
        let source = SourceLocation::flag("--straps");
        let layers = &design.site_rules.layers;
        let layer = layers.iter().find(|layer| layer.name == stated.layer).zip(self.level(&stated.layer));
        let (layer, level) = layer.ok_or_else(|| {
            let failure = source.fail(format!("the LEF has no routing layer `{}` with a pitch", stated.layer));
            failure.suggest(&stated.layer, layers.iter().map(|layer| layer.name.as_str()))
        })?;
        let whole = |length: Length, what: &str| self.geometry.scale.whole(length, what, &source);
        let pitch = whole(stated.pitch, "the pitch")?;
        let width = whole(stated.width, "the width")?;
        let second = stated.spacing.map_or(Ok(pitch / 2), |spacing| whole(spacing + stated.width, "the spacing"))?;
        let core = design.plan.area().bounds();
        let (low, high) = core.along(usize::from(layer.is_horizontal));
        let first = low + whole(stated.offset, "the offset")?;
        if 2 * (high - first) / pitch > MOST_STRAPS {
            return Err(source.fail(format!("`{}` would have over {MOST_STRAPS} straps", stated.layer)));
        } else if first + second > high {
            return Err(source.fail(format!("no pair of straps on `{}` lies in the core area", stated.layer)));
        }
        let strap = |supply: usize, middle: i64| {
            let start = middle - width / 2;
            let rect = match layer.is_horizontal {
                true => Rect { bottom: start, top: start + width, ..core },
                false => Rect { left: start, right: start + width, ..core },
            };
            (middle <= high).then_some(Strap { supply, level, rect })
        };
        let leader = usize::from(!stated.starts_with_power);
        let pairs =
            (first..=high).step_by(pitch as usize).map(|at| [strap(leader, at), strap(1 - leader, at + second)]);
        Ok(pairs.flatten().flatten().collect())
    }

    /// The power and ground pins of a block that have shapes on routing layers. Their supplies are not set.
    fn supply_pins(&self, entry: &Entry) -> Vec<(&lef::Pin, PowerPin)> {
        let catalog = self.geometry.catalog;
        let Some(found) = catalog.abstract_of(&entry.name).filter(|_| entry.kind == MacroClass::Block) else {
            return Vec::new();
        };
        let power_pin = |pin: &lef::Pin| {
            let level = pin.shapes.iter().filter_map(|shape| self.level(&shape.layer)).max()?;
            let highest = pin.shapes.iter().filter(|shape| self.level(&shape.layer) == Some(level));
            let shapes = highest.flat_map(|shape| rects(shape, found, &catalog.technology));
            let shapes = shapes.map(|rect| self.geometry.scale.covering(rect)).collect();
            Some(PowerPin { name: pin.name.clone(), supply: 0, level, shapes })
        };
        found.pins.iter().filter(|pin| is_supply(pin)).filter_map(|pin| Some((pin, power_pin(pin)?))).collect()
    }

    /// The supply of a pin: the special net that names it, or else has its name, or else is the only one of its `USE`.
    fn supply(&self, instance: &str, pin: &lef::Pin) -> Option<usize> {
        if !self.choices.straps.is_empty() {
            return STATED_USES.iter().position(|&usage| pin.usage.as_deref() == Some(usage));
        }
        let nets = || self.wiring.special_nets.iter();
        let names_it = |net: &SpecialNet| {
            let mut connections = net.connections.iter().filter(|each| each.pin == pin.name);
            connections.any(|each| each.components == instance || xdc::matches(&each.components, instance))
        };
        let by_use = || nets().positions(|net| net.usage.as_deref() == pin.usage.as_deref()).exactly_one().ok();
        let found = nets().position(names_it).or_else(|| nets().position(|net| net.name == pin.name)).or_else(by_use);
        found.map(|at| STATED_USES.len() + at)
    }

    fn stub_rule(&self, grid: &PowerGrid, pins: &[Vec<(&lef::Pin, PowerPin)>], design: &Design) -> Option<StubRule> {
        let row_height = self.row_height.filter(|&height| height > 0)?;
        let highest_pin = pins.iter().flatten().map(|(_, pin)| pin.level).max();
        let is_stated = !self.choices.straps.is_empty() || self.choices.row_halo.is_some();
        // A grid that is there and has no rails was made for macros alone.
        let needs_rails = self.has_cells || is_stated || grid.straps.is_empty();
        let is_final = !grid.rails.is_empty() && self.scope == StrapScope::All;
        if !needs_rails || is_final || highest_pin.is_none() && !is_stated {
            return None;
        }
        let scale = &self.geometry.scale;
        let usual = ROW_HALO * i64::from(scale.units.per_micron());
        let Point { x, y } = self
            .choices
            .row_halo
            .or(self.choices.flow_halo)
            .map_or(Point::new(usual, usual), |halo| scale.nearest(femtometres(halo)));

        let core = design.plan.area().bounds();
        let lowest = |axis: usize, above: Option<usize>| {
            let straps = grid.straps.iter().filter(|strap| strap.axis() == axis && Some(strap.level) > above);
            // A macro's own straps are denser than the grid's, and shorter.
            let long = straps.filter(|strap| strap.rect.overlaps(core) && (axis == 0 || strap.crosses(core)));
            long.min_set_by_key(|strap| strap.level)
        };
        let vertical = lowest(0, None);
        let horizontal = lowest(1, vertical.first().map(|strap| strap.level));
        // A strap of the grid may lie in the middle of a channel, and the other one has to fit beside it.
        let pair = |straps: &[&Strap]| {
            let widest = straps.iter().map(|strap| strap.rect.size().along(strap.axis())).max();
            widest.map_or(0, |width| 5 * width).max(PAIR_ROWS * row_height)
        };
        // A horizontal strap that is added can pass over macros, unless there are layers for a grid of their own.
        let layers_between = match (vertical.first(), horizontal.first()) {
            (Some(vertical), Some(horizontal)) => horizontal.level - vertical.level > 1,
            _ => highest_pin.is_none_or(|level| self.geometry.catalog.technology.routing_layers.len() > level + 2),
        };
        let crossed =
            |straps: &[&Strap], rows: i64| longest_pitch(straps).unwrap_or(rows * row_height).max(pair(straps));
        let pitch = Size::new(crossed(&vertical, PITCH_ROWS.width), crossed(&horizontal, PITCH_ROWS.height));
        let least = Size::new(pair(&vertical), if layers_between { pitch.height } else { pair(&horizontal) });
        // Those of a DEF were cut, and added to, for the macros where they were. So only their pitch counts.
        let lines = |axis: usize, straps: &[&Strap]| {
            let stated = if self.choices.straps.is_empty() { &[] } else { straps };
            StrapLines::of_pitch(axis, pitch.along(axis)).lying_at(stated, row_height, core)
        };
        let rule = StubRule {
            row_halo: [x, y, x, y].into(),
            least,
            vertical: lines(0, &vertical),
            horizontal: lines(1, &horizontal),
            is_assumed: vertical.is_empty() && horizontal.is_empty(),
            is_split_anyway: false,
        };
        Some(rule.for_core_area(core))
    }
}

/// The rule for rows of this height on a new die, of whose power grid nothing is known.
pub fn usual_stub_rule(row_height: i64, scale: &DbuScale) -> StubRule {
    let [vertical, horizontal] = [0, 1].map(|axis| StrapLines::of_pitch(axis, PITCH_ROWS.along(axis) * row_height));
    StubRule {
        row_halo: Sides::all(ROW_HALO * i64::from(scale.units.per_micron())),
        least: Size::new(PAIR_ROWS * row_height, horizontal.pitch),
        vertical,
        horizontal,
        is_assumed: true,
        is_split_anyway: false,
    }
}

/// The longest way from the near edge of a strap to the far edge of the next one of its supply.
fn longest_pitch(straps: &[&Strap]) -> Option<i64> {
    let axis = straps.first()?.axis();
    let in_order = straps.iter().sorted_by_key(|strap| (strap.supply, strap.rect.along(axis)));
    let neighbours = in_order.tuple_windows().filter(|(one, next)| one.supply == next.supply);
    neighbours.map(|(one, next)| one.rect.union(next.rect).size().along(axis)).max()
}
