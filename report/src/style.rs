//! What all SVG files share: colours, fonts, the scale from coordinates to pixels, and the escaping of text.

use std::fmt::Write as _;
use std::io::{self, Write};

use marquetry_base::{Outline, Rect};

/// The colours of Okabe and Ito, which people with any colour vision can tell apart.
pub const PALETTE: [[u8; 3]; 7] =
    [[86, 180, 233], [230, 159, 0], [0, 158, 115], [240, 228, 66], [204, 121, 167], [213, 94, 0], [0, 114, 178]];
pub const INK: &str = "#1a1a1a";
pub const MARGIN: f64 = 16.0;
pub const FONT: f64 = 13.0;
pub const LINE: f64 = 20.0;
/// The width of a monospace letter, as a share of its size.
pub const LETTER: f64 = 0.61;

/// The scale from coordinates to pixels, whose y runs down.
pub struct View {
    pub bounds: Rect,
    pub scale: f64,
    /// Where the upper left corner lies.
    pub origin: [f64; 2],
}

impl View {
    pub fn x(&self, x: i64) -> f64 {
        self.origin[0] + (x - self.bounds.left) as f64 * self.scale
    }

    pub fn y(&self, y: i64) -> f64 {
        self.origin[1] + (self.bounds.top - y) as f64 * self.scale
    }

    /// An SVG path of the rectangles.
    pub fn path(&self, pieces: &[Rect]) -> String {
        pieces.iter().fold(String::new(), |mut path, piece| {
            let [left, right, top, bottom] =
                [self.x(piece.left), self.x(piece.right), self.y(piece.top), self.y(piece.bottom)];
            let _ = write!(path, "M{left:.2} {top:.2}H{right:.2}V{bottom:.2}H{left:.2}Z");
            path
        })
    }

    /// An SVG path around the union of the rectangles, or around each if their union has no single border.
    pub fn border(&self, pieces: &[Rect]) -> String {
        let Some(corners) = Outline::union(pieces).ok().and_then(|outline| outline.corners()) else {
            return self.path(pieces);
        };
        let corners: Vec<_> =
            corners.iter().map(|corner| format!("{:.2} {:.2}", self.x(corner.x), self.y(corner.y))).collect();
        format!("M{}Z", corners.join("L"))
    }
}

/// Starts a picture, with its caption.
pub fn open(caption: &str, width: f64, height: f64, out: &mut dyn Write) -> io::Result<()> {
    let caption = escaped(caption);
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="monospace" font-size="{FONT}" fill="{INK}">
<title>{caption}</title>
<rect width="100%" height="100%" fill="white"/>
<text x="{MARGIN}" y="{}">{caption}</text>"#,
        MARGIN + LINE / 2.0,
    )
}

/// A line of a legend.
pub fn swatch(colour: &str, line: &str, y: f64, out: &mut dyn Write) -> io::Result<()> {
    let top = y - 11.0;
    writeln!(out, r#"<rect x="{MARGIN}" y="{top:.2}" width="12" height="12" fill="{colour}" stroke="{INK}"/>"#)?;
    writeln!(out, r#"<text x="{}" y="{y:.2}">{}</text>"#, MARGIN + LINE, escaped(line))
}

/// The colour with this index. After the seven of the palette come the same again, half as strong, and then a quarter.
pub fn colour(index: usize) -> String {
    let paler = index / PALETTE.len() % 3;
    let [red, green, blue] = PALETTE[index % PALETTE.len()].map(|channel| 255 - ((255 - channel) >> paler));
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// The width of a text in monospace letters.
pub fn letters(text: &str) -> f64 {
    text.chars().count() as f64
}

/// Text as the content of an element.
pub fn escaped(text: &str) -> String {
    xml_safe(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

/// Replaces the characters that XML has no way to write.
pub fn xml_safe(text: &str) -> String {
    text.replace(|letter: char| letter.is_control() || matches!(letter, '\u{FFFE}' | '\u{FFFF}'), "\u{FFFD}")
}
