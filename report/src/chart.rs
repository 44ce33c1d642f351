//! A chart of bars on one scale of percentages, and one of a front, in the style of the [`svg`](super::svg) pictures.

use std::io::{self, Write};

use crate::style::{FONT, INK, LETTER, LINE, MARGIN, colour, escaped, letters, open, swatch};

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
    let x = |percent: f64| left + percent / (marks * step) * SCALE;
    let pitch = BAR * (N + 1) as f64;
    let top = MARGIN + 1.5 * LINE;
    let bottom = top + pitch * groups.len() as f64;
    let width = (left + SCALE + 8.0 * LETTER * FONT).max(MARGIN + letters(caption) * LETTER * FONT) + MARGIN;
    open(caption, width.ceil(), bottom + (N + 1) as f64 * LINE + MARGIN, out)?;
    for percent in (0..=marks as u32).map(|mark| marquetry_base::output::rounded(f64::from(mark) * step)) {
        writeln!(out, r##"<path d="M{0:.2} {top}V{bottom}" stroke="#cccccc"/>"##, x(percent))?;
        writeln!(out, r#"<text x="{:.2}" y="{}" text-anchor="middle">{percent}%</text>"#, x(percent), bottom + FONT)?;
    }
    for (row, (label, shares)) in groups.iter().enumerate() {
        let y = top + pitch * row as f64;
        writeln!(out, r#"<text x="{MARGIN}" y="{:.2}">{}</text>"#, y + pitch / 2.0 + 0.35 * FONT, escaped(label))?;
        for (index, percent) in shares.iter().map(|share| share * 100.0).enumerate() {
            let y = y + BAR * (index as f64 + 0.5);
            let length = x(percent) - left;
            let colour = colour(index);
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

/// Round marks from below `least` to above `most`.
fn marks(least: f64, most: f64) -> Vec<f64> {
    let span = if most > least { most - least } else { 0.2 * most.max(1e-30) };
    let text = format!("{:e}", span / 6.0);
    let (digits, power) = text.split_once('e').unwrap_or_default();
    let step =
        [1, 2, 5].into_iter().find(|&step| digits.parse().is_ok_and(|own: f64| own <= f64::from(step))).unwrap_or(10);
    let mark = |count: i64| format!("{}e{power}", count * i64::from(step)).parse().unwrap_or(0.0);
    let first = (least / mark(1) - 0.1).floor().max(0.0) as i64;
    let last = (most / mark(1) + 0.1).ceil() as i64;
    (first..=last).map(mark).collect()
}

/// Points that rise along the first of the `axes` and fall along the second, each with a label and a tooltip. Steps
/// join them, since all above and to the right of those is beaten.
pub fn front(
    caption: &str,
    axes: [&str; 2],
    points: &[([f64; 2], String, String)],
    out: &mut dyn Write,
) -> io::Result<()> {
    let [across, up] = [0, 1].map(|axis| {
        let values = || points.iter().map(|point| point.0[axis]);
        marks(values().fold(f64::INFINITY, f64::min), values().fold(0.0, f64::max))
    });
    let widest =
        |marks: &[f64]| marks.iter().map(|mark| letters(&mark.to_string())).fold(0.0, f64::max) * LETTER * FONT;
    let left = MARGIN + widest(&up) + 8.0;
    let top = MARGIN + 2.5 * LINE;
    let right = left + (1.25 * SCALE).max(across.len() as f64 * (widest(&across) + 8.0));
    let bottom = top + 0.8 * SCALE;
    let share = |marks: &[f64], value: f64| (value - marks[0]) / (marks[marks.len() - 1] - marks[0]);
    let x = |value| left + share(&across, value) * (right - left);
    let y = |value| bottom - share(&up, value) * (bottom - top);
    let width = (right + widest(&across) / 2.0).max(MARGIN + letters(caption) * LETTER * FONT) + MARGIN;
    open(caption, width.ceil(), bottom + 2.0 * LINE + MARGIN, out)?;
    for &mark in &across {
        writeln!(out, r##"<path d="M{:.2} {top}V{bottom}" stroke="#cccccc"/>"##, x(mark))?;
        writeln!(out, r#"<text x="{:.2}" y="{}" text-anchor="middle">{mark}</text>"#, x(mark), bottom + LINE)?;
    }
    for &mark in &up {
        writeln!(out, r##"<path d="M{left:.2} {:.2}H{right:.2}" stroke="#cccccc"/>"##, y(mark))?;
        writeln!(
            out,
            r#"<text x="{:.2}" y="{:.2}" text-anchor="end">{mark}</text>"#,
            left - 8.0,
            y(mark) + 0.35 * FONT
        )?;
    }
    let [first, second] = axes.map(escaped);
    writeln!(out, r#"<text x="{right:.2}" y="{}" text-anchor="end">{first}</text>"#, bottom + 2.0 * LINE)?;
    writeln!(out, r#"<text x="{MARGIN}" y="{}">{second}</text>"#, top - 0.7 * LINE)?;
    let steps: String = points.iter().map(|([a, b], ..)| format!("H{:.2}V{:.2}", x(*a), y(*b))).collect();
    let start = points.first().map_or(left, |point| x(point.0[0]));
    writeln!(out, r#"<path d="M{start:.2} {top}{steps}H{right:.2}" fill="none" stroke="{INK}"/>"#)?;
    let mut labelled = [f64::NEG_INFINITY; 2];
    for ([a, b], label, tooltip) in points {
        let x = x(*a);
        let y = y(*b);
        let colour = colour(0);
        let tooltip = escaped(tooltip);
        writeln!(
            out,
            r#"<circle cx="{x:.2}" cy="{y:.2}" r="4" fill="{colour}" stroke="{INK}"><title>{tooltip}</title></circle>"#
        )?;
        if x - labelled[0] > (letters(label) + 1.0) * LETTER * FONT || y - labelled[1] > FONT {
            writeln!(out, r#"<text x="{:.2}" y="{:.2}">{}</text>"#, x + 5.0, y - 6.0, escaped(label))?;
            labelled = [x, y];
        }
    }
    writeln!(out, "</svg>")
}
