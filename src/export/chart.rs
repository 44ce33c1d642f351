//! A chart of bars on one scale of percentages, in the style of the [`svg`](super::svg) pictures.

use std::io::{self, Write};

use super::svg::{FONT, INK, LETTER, LINE, MARGIN, colour, escaped, letters, open, swatch};

/// The length of the scale, and the thickness of a bar, in pixels.
const SCALE: f64 = 480.0;
const BAR: f64 = 14.0;

/// Each group has a label, and a share for each of the `series`.
pub fn bars<const N: usize>(
    caption: &str,
    series: [&str; N],
    groups: &[(&str, [f64; N])],
    out: &mut dyn Write,
) -> io::Result<()> {
    let most = groups.iter().flat_map(|group| group.1).fold(0.0, f64::max) * 100.0;
    let step = [0.2, 0.5, 1.0, 2.0, 5.0, 10.0].into_iter().find(|step| step * 6.0 >= most).unwrap_or(20.0);
    let marks = (most / step).ceil().max(1.0);
    let left = MARGIN + (groups.iter().map(|group| letters(group.0)).fold(0.0, f64::max) + 1.0) * LETTER * FONT;
    let (x, pitch, top) =
        (|percent: f64| left + percent / (marks * step) * SCALE, BAR * (N + 1) as f64, MARGIN + 1.5 * LINE);
    let bottom = top + pitch * groups.len() as f64;
    let width = (left + SCALE + 8.0 * LETTER * FONT).max(MARGIN + letters(caption) * LETTER * FONT) + MARGIN;
    open(caption, width.ceil(), bottom + (N + 1) as f64 * LINE + MARGIN, out)?;
    for percent in (0..=marks as u32).map(|mark| super::rounded(f64::from(mark) * step)) {
        writeln!(out, r##"<path d="M{0:.2} {top}V{bottom}" stroke="#cccccc"/>"##, x(percent))?;
        writeln!(out, r#"<text x="{:.2}" y="{}" text-anchor="middle">{percent}%</text>"#, x(percent), bottom + FONT)?;
    }
    for (row, (label, shares)) in groups.iter().enumerate() {
        let y = top + pitch * row as f64;
        writeln!(out, r#"<text x="{MARGIN}" y="{:.2}">{}</text>"#, y + pitch / 2.0 + 0.35 * FONT, escaped(label))?;
        for (index, percent) in shares.iter().map(|share| share * 100.0).enumerate() {
            let (y, length, colour) = (y + BAR * (index as f64 + 0.5), x(percent) - left, colour(index));
            writeln!(
                out,
                r#"<rect x="{left:.2}" y="{y}" width="{length:.2}" height="{BAR}" fill="{colour}" stroke="{INK}" stroke-width="0.5"/>"#
            )?;
            writeln!(out, r#"<text x="{:.2}" y="{}">{percent:.1}%</text>"#, x(percent) + 4.0, y + BAR - 2.0)?;
        }
    }
    series
        .iter()
        .enumerate()
        .try_for_each(|(index, name)| swatch(index, name, bottom + (index + 2) as f64 * LINE, out))?;
    writeln!(out, "</svg>")
}
