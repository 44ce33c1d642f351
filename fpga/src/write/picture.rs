//! The picture of a device, on which regions are drawn.

use marquetry_base::{Outline, Point, Rect};
use marquetry_formats::device::Role;
use marquetry_report::{Backdrop, Edges, Highlight, Measure, Picture, Tile, edges};

use crate::model::{Device, Region};

/// A region as it is drawn.
pub struct LabelledRegion<'a> {
    pub pieces: Vec<Rect>,
    pub label: &'a str,
    pub tooltip: String,
}

/// The picture of the device with these regions. If there are any, the rest of the device is pale.
pub fn device_picture(device: &Device, caption: String, regions: &[LabelledRegion<'_>]) -> Picture {
    draw_panels(device, caption, Panels { each: &[regions], keep_outs: &[], parts_of_row: 1 })
}

/// How wide a column is drawn, where a row is `parts` high. On a real part a column is about twice as wide as a row is
/// high.
fn stretch(device: &Device, parts: i64) -> i64 {
    if device.family.has_pblocks() { 2 * parts } else { parts }
}

/// Where some cells lie in the first panel.
pub fn in_picture(device: &Device, parts_of_row: i64, cells: Rect) -> Rect {
    let stretch = stretch(device, parts_of_row);
    Rect { left: stretch * cells.left, right: stretch * cells.right, ..cells }
}

/// The outline by which a page highlights a region in the [picture](device_picture).
pub fn highlight_edges(device: &Device, region: &Region) -> Vec<Edges> {
    region.pieces.iter().map(|&piece| edges(in_picture(device, 1, piece))).collect()
}

/// Several pictures of one device.
pub struct Panels<'a> {
    /// The regions of each panel.
    pub each: &'a [&'a [LabelledRegion<'a>]],
    pub keep_outs: &'a [Rect],
    /// The unit of the regions' heights: how many of it make a row.
    pub parts_of_row: i64,
}

/// The device once for each panel: from left to right, or downwards if it is very wide.
pub fn draw_panels(device: &Device, caption: String, panels: Panels<'_>) -> Picture {
    let Panels { each: panels, keep_outs, parts_of_row } = panels;
    let stretch = stretch(device, parts_of_row);
    let width = stretch * device.grid.size.width;
    let height = parts_of_row * device.grid.size.height;
    let gap = width.max(height) / 20 + 1;
    let step = if width > 3 * height / 2 { Point::new(0, -height - gap) } else { Point::new(width + gap, 0) };
    let in_picture = |panel: usize, cells: Rect| {
        let shift = Point::new(step.x * panel as i64, step.y * panel as i64);
        in_picture(device, parts_of_row, cells).moved(shift)
    };
    let in_all = |areas: Vec<Rect>| -> Vec<_> {
        let finer = |area: Rect| Rect { bottom: parts_of_row * area.bottom, top: parts_of_row * area.top, ..area };
        (0..panels.len()).flat_map(|panel| areas.iter().map(move |&area| in_picture(panel, finer(area)))).collect()
    };
    let kinds = &device.grid.kinds;
    let runs: Vec<_> = device.grid.runs().collect();
    let of_kind = |kind: usize| runs.iter().filter(move |run| run.0 == kind).map(|run| run.1);
    let logic: Vec<_> = (0..kinds.len())
        .filter(|&kind| kinds[kind].offers.iter().any(|&amount| amount > 0) && of_kind(kind).next().is_some())
        .collect();
    let regions =
        || panels.iter().enumerate().flat_map(|(panel, regions)| regions.iter().map(move |region| (panel, region)));
    let pieces = |panel: usize, region: &LabelledRegion<'_>| {
        region.pieces.iter().map(|&piece| in_picture(panel, piece)).collect::<Vec<_>>()
    };
    let panel_bounds = in_all(vec![device.grid.bounds()]);
    let lit: Vec<_> = regions().flat_map(|(panel, region)| pieces(panel, region)).collect();
    let lit = if lit.is_empty() && panels.len() == 1 { &panel_bounds } else { &lit };
    let stripes = logic.iter().map(|&kind| {
        let faint = in_all(of_kind(kind).collect());
        let bright =
            faint.iter().flat_map(|&run| lit.iter().filter_map(move |piece| piece.intersection(run))).collect();
        [faint, bright]
    });
    let backdrop = Backdrop { stripes: stripes.collect(), frames: in_all(device.each_clock_region().collect()) };
    let crossed = runs.iter().filter(|run| kinds[run.0].role == Role::Crossed).map(|run| run.1);
    let blocked = in_all(crossed.chain(keep_outs.iter().copied()).collect());
    let tiles = regions().map(|(panel, region)| Tile {
        pieces: pieces(panel, region),
        colour: None,
        label: region.label.into(),
        tooltip: region.tooltip.clone(),
        corner: None,
    });
    let outline = Outline::union(&panel_bounds).unwrap_or_else(|_| panel_bounds[0].into());
    let legend = logic.iter().map(|&kind| kinds[kind].name.clone()).collect();
    let bare = Picture::new(caption, Measure::Cells([stretch, parts_of_row]), outline);
    Picture { blocked, backdrop, legend, tiles: tiles.collect(), ..bare }
}

/// A highlight that moves the page's timeline to `time`.
pub fn at_time(time: f64) -> Option<Highlight> {
    Some(Highlight { time: Some(time), ..Highlight::default() })
}
