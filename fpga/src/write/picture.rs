//! The picture of a device, on which regions are drawn.

use marquetry_base::geometry::{Outline, Point, Rect};
use marquetry_report::{Backdrop, Edges, Measure, Picture, Tile, edges};

use crate::model::{Device, Region, Role};

/// A region, with its label and its tooltip.
type Labelled<'a> = (&'a Region, &'a str, String);

/// The device, with these regions. Around regions the device is pale.
pub fn device_picture(device: &Device, caption: String, regions: &[Labelled<'_>]) -> Picture {
    draw_panels(device, caption, Panels { each: &[regions], keep_outs: &[], parts_of_row: 1 })
}

/// How wide a column is drawn, where a row is so many `parts` high. That of a real part is about twice as wide.
fn stretch(device: &Device, parts: i64) -> i64 {
    if device.family.has_pblocks() { 2 * parts } else { parts }
}

/// Where some cells lie in the first panel.
pub fn shown(device: &Device, parts_of_row: i64, cells: Rect) -> Rect {
    let stretch = stretch(device, parts_of_row);
    Rect { left: stretch * cells.left, right: stretch * cells.right, ..cells }
}

/// Where a region lies in the [picture](device_picture).
pub fn mark(device: &Device, region: &Region) -> Vec<Edges> {
    region.pieces.iter().map(|&piece| edges(shown(device, 1, piece))).collect()
}

pub struct Panels<'a> {
    pub each: &'a [&'a [Labelled<'a>]],
    pub keep_outs: &'a [Rect],
    /// The heights of regions count so many parts of a row.
    pub parts_of_row: i64,
}

/// The device once for each panel: from left to right, or downwards if it is very wide.
pub fn draw_panels(device: &Device, caption: String, panels: Panels<'_>) -> Picture {
    let Panels { each: panels, keep_outs, parts_of_row: fine } = panels;
    let stretch = stretch(device, fine);
    let width = stretch * device.grid.size.width;
    let height = fine * device.grid.size.height;
    let gap = width.max(height) / 20 + 1;
    let step = if width > 3 * height / 2 { Point::new(0, -height - gap) } else { Point::new(width + gap, 0) };
    let shown = |panel: usize, cells: Rect| {
        let shift = Point::new(step.x * panel as i64, step.y * panel as i64);
        shown(device, fine, cells).moved(shift)
    };
    let in_all = |areas: Vec<Rect>| -> Vec<_> {
        let finer = |area: Rect| Rect { bottom: fine * area.bottom, top: fine * area.top, ..area };
        (0..panels.len()).flat_map(|panel| areas.iter().map(move |&area| shown(panel, finer(area)))).collect()
    };
    let kinds: _ = &device.grid.kinds;
    let runs: Vec<_> = device.grid.runs().collect();
    let of_kind = |kind: usize| runs.iter().filter(move |run| run.0 == kind).map(|run| run.1);
    let logic: Vec<_> = (0..kinds.len())
        .filter(|&kind| kinds[kind].offers.iter().any(|&amount| amount > 0) && of_kind(kind).next().is_some())
        .collect();
    let regions = || panels.iter().enumerate().flat_map(|(panel, own)| own.iter().map(move |region| (panel, region)));
    let pieces =
        |panel: usize, region: &Region| region.pieces.iter().map(|&piece| shown(panel, piece)).collect::<Vec<_>>();
    let grounds = in_all(vec![device.grid.bounds()]);
    let lit: Vec<_> = regions().flat_map(|(panel, (region, ..))| pieces(panel, region)).collect();
    let lit = if lit.is_empty() && panels.len() == 1 { &grounds } else { &lit };
    let stripes = logic.iter().map(|&kind| {
        let faint = in_all(of_kind(kind).collect());
        let bright =
            faint.iter().flat_map(|&run| lit.iter().filter_map(move |piece| piece.intersection(run))).collect();
        [faint, bright]
    });
    let backdrop = Backdrop { stripes: stripes.collect(), frames: in_all(device.each_clock_region().collect()) };
    let crossed = runs.iter().filter(|run| kinds[run.0].role == Role::Crossed).map(|run| run.1);
    let barred = in_all(crossed.chain(keep_outs.iter().copied()).collect());
    let tiles = regions().map(|(panel, (region, label, tooltip))| Tile {
        pieces: pieces(panel, region),
        colour: None,
        label: (*label).to_owned(),
        tooltip: tooltip.clone(),
        corner: None,
    });
    let ground = Outline::union(&grounds).unwrap_or_else(|_| grounds[0].into());
    let legend = logic.iter().map(|&kind| kinds[kind].name.clone()).collect();
    let bare = Picture::new(caption, Measure::Cells([stretch, fine]), ground);
    Picture { barred, backdrop, legend, tiles: tiles.collect(), ..bare }
}
