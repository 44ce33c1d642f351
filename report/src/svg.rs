//! The picture of a die or a device as SVG: labelled tiles on its outline, with a caption and a legend.

use std::io::{self, Write};

use marquetry_base::{Outline, Point, Rect};
use serde::Serialize;

use crate::annotations::Annotations;
use crate::overlay::Overlay;
use crate::style::{FONT, INK, LETTER, LINE, MARGIN, View, colour, escaped, letters, open, swatch};

/// The longer side of the outline, in pixels.
const SIDE: f64 = 720.0;
/// Labels that would be smaller are left to the tooltip.
const SMALLEST_FONT: f64 = 4.0;
/// How many insets stand side by side.
const INSETS: usize = 3;

/// A die or a device with what lies on it.
pub struct Picture {
    /// The line above the picture.
    pub caption: String,
    /// The unit of its coordinates.
    pub measure: Measure,
    /// The outline of the die or the device.
    pub outline: Outline,
    /// For a stack, the rectangle of each layer. The rulers of a page count from its corner.
    pub layers: Vec<Rect>,
    /// Keep-outs and holes, which are drawn dark.
    pub blocked: Vec<Rect>,
    /// What lies beneath the tiles.
    pub backdrop: Backdrop,
    /// The instances, regions or tasks.
    pub tiles: Vec<Tile>,
    /// What lies over the tiles.
    pub overlay: Overlay,
    /// Heat maps, zones and pins. A [`Canvas`](crate::Canvas) drops them, since its [page](crate::Page) holds them.
    pub annotations: Annotations,
    /// A line for each colour.
    pub legend: Vec<String>,
    /// Small copies below the legend.
    pub insets: Vec<Inset>,
}

/// The unit of the coordinates of a picture.
#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Measure {
    /// DBU, of which so many make a micron.
    Microns(u32),
    /// So many make a column of an FPGA, and so many a row.
    Cells([i64; 2]),
}

/// A small copy of the outline below the legend, which shows one part of it, such as a product.
pub struct Inset {
    /// The line above the inset.
    pub caption: String,
    /// The part, which gets a thick border.
    pub frame: Rect,
    /// For each colour, the rectangles that have it.
    pub coloured: Vec<Vec<Rect>>,
    /// Rectangles that are drawn dark.
    pub blocked: Vec<Rect>,
}

/// What lies beneath the tiles, such as the columns and clock regions of an FPGA.
#[derive(Default)]
pub struct Backdrop {
    /// For each colour, the rectangles that have it faintly, and those that have it in full.
    pub stripes: Vec<[Vec<Rect>; 2]>,
    /// Rectangles that get a dashed border.
    pub frames: Vec<Rect>,
}

/// One labelled shape of a picture.
pub struct Tile {
    /// The rectangles of its shape.
    pub pieces: Vec<Rect>,
    /// The index of its line in the legend. With none, only its border is drawn.
    pub colour: Option<usize>,
    /// Written on it, if there is room.
    pub label: String,
    /// Shown under the mouse.
    pub tooltip: String,
    /// The corner that is marked, to show an orientation.
    pub corner: Option<Point>,
}

impl Picture {
    /// A picture of just the outline.
    pub fn new(caption: String, measure: Measure, outline: Outline) -> Self {
        let (layers, blocked, backdrop, tiles, overlay, annotations, legend, insets) = Default::default();
        Self { caption, measure, outline, layers, blocked, backdrop, tiles, overlay, annotations, legend, insets }
    }

    /// Writes the SVG.
    pub fn write(&self, out: &mut dyn Write) -> marquetry_base::output::Result {
        Ok(self.write_over(std::iter::empty(), out)?)
    }

    /// Writes the SVG with further `tiles` beneath its own. They are made one by one, so many take no memory.
    pub fn write_over(&self, tiles: impl Iterator<Item = Tile>, out: &mut dyn Write) -> io::Result<()> {
        let bounds = self.outline.bounds();
        let overlay = &self.overlay;
        let longer = bounds.size().width.max(bounds.size().height) as f64;
        let view = View { bounds, scale: SIDE / longer, origin: [MARGIN, MARGIN + LINE + overlay.headroom()] };
        let more_lines = self.annotations.legend();
        let lines = self.legend.iter().chain(more_lines.iter().map(|(line, _)| line));
        let longest = lines.map(|line| letters(line) + 3.0).fold(letters(&self.caption), f64::max);
        let below_colours = view.y(bounds.bottom) + self.legend.len() as f64 * LINE;
        let below = below_colours + more_lines.len() as f64 * LINE;
        let across = (SIDE + MARGIN) / INSETS as f64;
        let small = (across - MARGIN) / longer;
        let down = bounds.size().height as f64 * small + 1.5 * LINE;
        let right = view.x(bounds.right).max(self.insets.len().min(INSETS) as f64 * across);
        let width = (right.max(MARGIN + longest * LETTER * FONT) + MARGIN).ceil();
        let height = (below + self.insets.len().div_ceil(INSETS) as f64 * down + MARGIN).ceil();
        open(&self.caption, width, height, out)?;
        shape(&view.path(self.outline.pieces()), self.outline.pieces().len(), "#eeeeee", 1.0, out)?;
        if !self.blocked.is_empty() {
            let stroke = if self.backdrop.stripes.is_empty() { 1.0 } else { 0.0 };
            shape(&view.path(&self.blocked), self.blocked.len(), "#999999", stroke, out)?;
        }
        self.backdrop.write(&view, out)?;
        for tile in tiles {
            tile.write(&view, out)?;
        }
        self.tiles.iter().try_for_each(|tile| tile.write(&view, out))?;
        overlay.write(&view, out)?;
        self.annotations.write(&view, below_colours, out)?;
        for (index, line) in self.legend.iter().enumerate() {
            swatch(&colour(index), line, view.y(bounds.bottom) + (index + 1) as f64 * LINE, out)?;
        }
        for (index, inset) in self.insets.iter().enumerate() {
            let origin =
                [MARGIN + (index % INSETS) as f64 * across, below + (index / INSETS) as f64 * down + 1.5 * LINE];
            inset.write(&View { bounds, scale: small, origin }, across - MARGIN, out)?;
        }
        writeln!(out, "</svg>")
    }
}

impl Inset {
    /// The caption shrinks to the width `room`.
    fn write(&self, view: &View, room: f64, out: &mut dyn Write) -> io::Result<()> {
        let [x, y] = view.origin;
        let size = (room / (letters(&self.caption) * LETTER)).min(FONT);
        writeln!(
            out,
            r#"<text x="{x:.2}" y="{:.2}" font-size="{size:.2}">{}</text>"#,
            y - 6.0,
            escaped(&self.caption)
        )?;
        shape(&view.path(&[view.bounds]), 1, "#eeeeee", 0.3, out)?;
        let coloured = self.coloured.iter().enumerate().map(|(index, parts)| (parts, colour(index)));
        for (parts, colour) in
            coloured.chain([(&self.blocked, "#999999".into())]).filter(|(parts, _)| !parts.is_empty())
        {
            shape(&view.path(parts), 1, &colour, 0.3, out)?;
        }
        shape(&view.path(&[self.frame]), 1, "none", 2.0, out)
    }
}

impl Backdrop {
    fn write(&self, view: &View, out: &mut dyn Write) -> io::Result<()> {
        for (index, parts) in self.stripes.iter().enumerate() {
            for (parts, opacity) in parts.iter().zip([0.25, 1.0]) {
                writeln!(out, r#"<path d="{}" fill="{}" fill-opacity="{opacity}"/>"#, view.path(parts), colour(index))?;
            }
        }
        let dashed = |frame| {
            writeln!(
                out,
                r#"<path d="{}" fill="none" stroke="{INK}" stroke-width="0.5" stroke-dasharray="4"/>"#,
                view.path(&[frame])
            )
        };
        self.frames.iter().copied().try_for_each(dashed)
    }
}

impl Tile {
    fn write(&self, view: &View, out: &mut dyn Write) -> io::Result<()> {
        let Some(largest) = self.pieces.iter().max_by_key(|piece| piece.size().area()) else { return Ok(()) };
        let width = largest.size().width as f64 * view.scale;
        let height = largest.size().height as f64 * view.scale;
        let x = view.x(largest.left) + width / 2.0;
        let y = view.y(largest.top) + height / 2.0;
        let long = width.max(height);
        let short = width.min(height);
        writeln!(out, "<g><title>{}</title>", escaped(&self.tooltip))?;
        match self.colour {
            Some(index) => {
                shape(&view.path(&self.pieces), self.pieces.len(), &colour(index), (short / 20.0).min(0.8), out)?
            }
            None => shape(&view.border(&self.pieces), 1, "none", 2.0, out)?,
        }

        let font =
            |along: f64, across: f64| (0.88 * along / (letters(&self.label) * LETTER)).min(0.6 * across).min(FONT);
        let upright = font(width, height) >= 0.8 * font(long, short);
        let size = if upright { font(width, height) } else { font(long, short) };
        if size >= SMALLEST_FONT && !self.label.is_empty() {
            let turn = if upright { "" } else { " rotate(-90)" };
            let label = escaped(&self.label);
            let halo =
                if self.colour.is_none() { r#" stroke="white" stroke-width="3" paint-order="stroke""# } else { "" };
            writeln!(
                out,
                r#"<text transform="translate({x:.2} {y:.2}){turn}" y="{:.2}" font-size="{size:.2}" text-anchor="middle"{halo}>{label}</text>"#,
                0.35 * size,
            )?;
        }
        if let Some(corner) = self.corner.filter(|_| short >= 2.0 * SMALLEST_FONT) {
            let from_x = view.x(corner.x);
            let from_y = view.y(corner.y);
            let leg = (short / 5.0).min(9.0);
            let across = leg.copysign(x - from_x);
            let up = leg.copysign(y - from_y);
            writeln!(out, r#"<path d="M{from_x:.2} {from_y:.2}h{across:.2}l{:.2} {up:.2}Z"/>"#, -across)?;
        }
        writeln!(out, "</g>")
    }
}

/// A shape of several pieces is filled over its stroke, which hides the edges between them.
fn shape(path: &str, pieces: usize, colour: &str, stroke: f64, out: &mut dyn Write) -> io::Result<()> {
    let (stroke, order) = if pieces > 1 { (2.0 * stroke, r#" paint-order="stroke""#) } else { (stroke, "") };
    writeln!(out, r#"<path d="{path}" fill="{colour}" stroke="{INK}" stroke-width="{stroke:.2}"{order}/>"#)
}
