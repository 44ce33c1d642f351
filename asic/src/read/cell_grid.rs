//! The rows and tracks of a new plan: those of the DEF that gives its die, or else what the LEFs imply.

use std::cmp::Reverse;

use itertools::Itertools;
use marquetry_base::input::Text;
use marquetry_base::{Orient, Point, Rect, Result, Size, SourceLocation, round_down};
use marquetry_formats::{Length, def, lef};

use super::catalog::Catalog;
use super::entry::{Entry, MacroClass, femtometres};
use super::pins::{is_supply, signal_pins};
use super::power::usual_stub_rule;
use super::scale::DbuScale;
use crate::model::{CellGrid, SiteRow, SiteRows, TrackLayer, TrackPattern};

/// The most lines of sites that one `ROW` statement may stack.
const MOST_LINES: i64 = 100_000;

/// The rows and tracks of a DEF, in its own units.
pub struct StatedGrid {
    units_per_micron: u32,
    rows: Vec<def::Row>,
    tracks: Vec<def::Tracks>,
    source: SourceLocation,
}

/// The grid of a technology, with the pins of these `entries`. It is empty if the LEFs state no technology.
pub fn read(catalog: &Catalog, scale: &DbuScale, entries: &[Entry]) -> CellGrid {
    let technology = &catalog.technology;
    let mut layers: Vec<TrackLayer> = Vec::new();
    for stated in technology.routing_layers.iter().map(|name| &technology.layers[name]) {
        let Some(pitch) = stated.pitch.and_then(|pitch| size(pitch, scale)) else { continue };
        let axis = match stated.direction.as_deref() {
            Some("VERTICAL") => 0,
            Some("HORIZONTAL") => 1,
            _ => layers.last().map_or(1, |below| 1 - below.axis),
        };
        let offset = stated.offset.map(|offset| scale.nearest(femtometres(offset)));
        let pattern = |axis: usize| {
            let step = pitch.along(axis);
            let start = offset.map_or(round_down(step / 2, scale.grid), |offset| offset.along(axis));
            vec![TrackPattern { start, count: 1, step }]
        };
        let wire_width = stated.width.map_or(0, |width| scale.within_limit(width)).max(0);
        layers.push(TrackLayer {
            name: stated.name.clone(),
            axis,
            patterns: [0, 1].map(pattern),
            is_stated: false,
            wire_width,
        });
    }
    let position = |name: &str| layers.iter().position(|layer| layer.name == name);
    let pins = entries.iter().map(|entry| signal_pins(catalog, scale, &entry.name, position)).collect();
    let has_supply = |entry: &Entry| {
        entry.kind == MacroClass::Block
            && catalog.abstract_of(&entry.name).is_some_and(|found| found.pins.iter().any(is_supply))
    };
    let rows = usual_site(catalog, scale).filter(|_| !layers.is_empty()).into_iter().collect();
    CellGrid { rows, layers, pins, has_supply: entries.iter().map(has_supply).collect(), ..CellGrid::default() }
}

/// `None` unless both sides are whole DBU above zero.
fn size(stated: marquetry_formats::Point, scale: &DbuScale) -> Option<Size> {
    let [width, height] = stated.map(|side| side.in_units(scale.units.per_micron()).filter(|&side| side > 0));
    Some(Size::new(width?, height?))
}

fn rows_of(site: &lef::Site, scale: &DbuScale) -> Option<SiteRows> {
    let size = size(site.size?, scale)?;
    Some(SiteRows { site: site.name.clone(), size, stub_rule: usual_stub_rule(size.height, scale), stated: Vec::new() })
}

/// Of the core sites, the one that most standard cells name, or else the lowest.
fn usual_site(catalog: &Catalog, scale: &DbuScale) -> Option<SiteRows> {
    let cells = catalog.entries().iter().filter(|entry| entry.kind == MacroClass::Cell);
    let uses = cells.filter_map(|cell| catalog.abstract_of(&cell.name)?.site.as_ref()).counts();
    let sites = catalog.technology.sites.values().filter(|site| site.class == Some(lef::Class::Core));
    let rank = |rows: &SiteRows| {
        (Reverse(uses.get(&rows.site).copied()), rows.size.height, rows.size.width, rows.site.clone())
    };
    sites.filter_map(|site| rows_of(site, scale)).min_by_key(rank)
}

impl StatedGrid {
    pub fn of(design: &def::Design, text: &Text) -> Self {
        let def::Design { units_per_micron, rows, tracks, .. } = design;
        let source = SourceLocation::file(text.path());
        Self { units_per_micron: *units_per_micron, rows: rows.clone(), tracks: tracks.clone(), source }
    }

    /// Puts the rows, and the tracks of each layer that has any, in the place of those of the `grid`. Rows of pads are
    /// left out, and so are rows whose site no LEF has.
    pub fn replace_in(&self, grid: &mut CellGrid, catalog: &Catalog, scale: &DbuScale) -> Result<()> {
        let length = |count: i32| {
            let length = Length::from_units(count.into(), self.units_per_micron).unwrap_or_default();
            scale.whole(length, "a length of a row or a track", &self.source)
        };
        for layer in &mut grid.layers {
            let mut patterns = [Vec::new(), Vec::new()];
            for stated in self.tracks.iter().filter(|stated| stated.count > 0 && stated.layers.contains(&layer.name)) {
                let pattern = TrackPattern {
                    start: length(stated.start)?,
                    count: stated.count.into(),
                    step: length(stated.step)?,
                };
                patterns[usize::from(!stated.vertical)].push(pattern);
            }
            if patterns.iter().any(|patterns| !patterns.is_empty()) {
                layer.patterns = patterns;
                layer.is_stated = true;
            }
        }
        let mut all = Vec::new();
        for (name, stated) in
            self.rows.iter().into_group_map_by(|row| &row.site).into_iter().sorted_by_key(|&(name, _)| name)
        {
            let site = catalog.technology.sites.get(name).filter(|site| site.class != Some(lef::Class::Pad));
            let Some(mut rows) = site.and_then(|site| rows_of(site, scale)) else { continue };
            for row in stated {
                let [across, up] = row.counts.map(i64::from);
                let [step_across, step_up] = row
                    .step
                    .map_or(Ok([rows.size.width, rows.size.height]), |[x, y]| Result::Ok([length(x)?, length(y)?]))?;
                let is_plain = (across == 1 || step_across == rows.size.width) && (0..=MOST_LINES).contains(&up);
                if !is_plain || Orient::from(row.orient).is_turned() {
                    return Err(self
                        .source
                        .fail(format!("the sites of the row `{}` do not abut from left to right", row.name)));
                }
                let origin = Point::new(length(row.origin[0])?, length(row.origin[1])?);
                let first = Rect::at(origin, Size::new(across * rows.size.width, rows.size.height));
                let lines = (0..up).map(|line| first.moved(Point::new(0, line * step_up))).filter(|_| across > 0);
                rows.stated.extend(lines.map(|rect| SiteRow { rect, orient: row.orient.into() }));
            }
            rows.stated.sort_by_key(|row| (row.rect.bottom, row.rect.left));
            all.push(rows);
        }
        if !all.is_empty() {
            grid.rows = all;
        }
        Ok(())
    }
}
