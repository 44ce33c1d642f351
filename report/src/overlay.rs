//! Arrows and headings that lie over a [picture](super::svg).

use std::io::{self, Write};

use marquetry_base::Point;

use crate::style::{INK, LETTER, LINE, View, escaped, letters};

/// The widths of the thinnest arrow and of the thickest, and the size of a label, in pixels.
const WIDTHS: [f64; 2] = [1.0, 7.0];
const FONT: f64 = 10.0;
/// The colour of the arrows that have the largest share.
const LOUD: &str = "#b2182b";

/// The arrows and headings of a picture.
#[derive(Default)]
pub struct Overlay {
    /// Drawn over all tiles.
    pub arrows: Vec<Arrow>,
    /// Each text stands above its point, and starts there.
    pub headings: Vec<(Point, String)>,
}

/// An arrow whose width shows an amount, such as the load on a link.
pub struct Arrow {
    /// Its tail and its tip.
    pub ends: [Point; 2],
    /// Its amount as a share of the largest, which sets its width.
    pub share: f64,
    /// Written beside it, if there is room.
    pub label: String,
    /// How far along it the label stands, from 0 to 1.
    pub label_at: f64,
    /// Shown under the mouse.
    pub tooltip: String,
}

impl Overlay {
    /// The pixels that the picture leaves free at its top, for the headings.
    pub(crate) fn headroom(&self) -> f64 {
        if self.headings.is_empty() { 0.0 } else { LINE }
    }

    pub(crate) fn write(&self, view: &View, out: &mut dyn Write) -> io::Result<()> {
        for (at, heading) in &self.headings {
            writeln!(
                out,
                r#"<text x="{:.2}" y="{:.2}">{}</text>"#,
                view.x(at.x),
                view.y(at.y) - 5.0,
                escaped(heading)
            )?;
        }
        self.arrows.iter().try_for_each(|arrow| arrow.write(view, out))
    }
}

impl Arrow {
    /// Half an arrow, which keeps to the right so that one the other way has room beside it.
    fn write(&self, view: &View, out: &mut dyn Write) -> io::Result<()> {
        let [[x, y], [to_x, to_y]] = self.ends.map(|end| [view.x(end.x), view.y(end.y)]);
        let length = ((to_x - x).powi(2) + (to_y - y).powi(2)).sqrt().max(1e-9);
        let along_x = (to_x - x) / length;
        let along_y = (to_y - y) / length;
        let scale = (length / 40.0).min(1.0);
        let at =
            |along: f64, aside: f64| [x + along * along_x - aside * along_y, y + along * along_y + aside * along_x];
        let width = scale * (WIDTHS[0] + self.share * (WIDTHS[1] - WIDTHS[0]));
        let gap = scale;
        let tail = 5.0 * gap;
        let neck = length - 11.0 * gap - width;
        let tip = length - 5.0 * gap;
        let corners = [(tail, 0.0), (tip, 0.0), (neck, width + 4.0 * gap), (neck, width), (tail, width)];
        let path =
            corners.map(|(along, aside)| at(along, aside + gap)).map(|[x, y]| format!("{x:.2} {y:.2}")).join("L");
        let colour = if self.share == 1.0 { LOUD } else { INK };
        writeln!(out, r#"<g fill="{colour}"><title>{}</title><path d="M{path}Z"/>"#, escaped(&self.tooltip))?;
        let across = letters(&self.label) * LETTER * FONT;
        if length >= (along_x * across).abs() + 2.0 * FONT {
            let aside = gap + width + 3.0 + (along_y * across).abs() / 2.0 + along_x.abs() * FONT / 2.0;
            let [x, y] = at(self.label_at * length, aside);
            let label = escaped(&self.label);
            writeln!(
                out,
                r#"<text x="{x:.2}" y="{:.2}" font-size="{FONT}" text-anchor="middle" stroke="white" stroke-width="2" paint-order="stroke">{label}</text>"#,
                y + 0.35 * FONT
            )?;
        }
        writeln!(out, "</g>")
    }
}
