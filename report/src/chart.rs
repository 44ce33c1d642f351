//! Bar charts, schedules and Pareto fronts as SVG, drawn by `plotters` in the colours of the pictures.

use std::io::{self, Write};
use std::ops::Range;

use marquetry_base::output::significant;
use plotters::coord::Shift;
use plotters::prelude::*;

use crate::style::{PALETTE, letters, xml_safe};

const WIDTH: u32 = 760;
/// The thickness of a bar, in pixels.
const BAR: u32 = 16;
/// In the units of `plotters`, which are 1.24 pixels.
const FONT: (&str, u32) = ("monospace", 16);
/// The width of a letter of that font, and the most height of all the rows of a schedule, in pixels.
const LETTER_WIDTH: f64 = 7.8;
const TALLEST_SCHEDULE: f64 = 640.0;

type Drawn = Result<(), DrawingAreaErrorKind<io::Error>>;

/// The bars that belong to one label.
pub struct BarGroup<'a> {
    /// It stands beside the bars.
    pub label: &'a str,
    /// A ratio for each series, which is drawn as a percentage.
    pub shares: Vec<f64>,
}

fn colour(index: usize) -> RGBColor {
    let [red, green, blue] = PALETTE[index % PALETTE.len()];
    RGBColor(red, green, blue)
}

fn write_chart(
    caption: &str,
    height: u32,
    out: &mut dyn Write,
    draw: impl FnOnce(&DrawingArea<SVGBackend<'_>, Shift>) -> Drawn,
) -> io::Result<()> {
    let mut svg = String::new();
    let area = SVGBackend::with_string(&mut svg, (WIDTH, height)).into_drawing_area();
    let drawn = area.fill(&WHITE).and_then(|()| draw(&area.margin(12, 12, 12, 24).titled(&xml_safe(caption), FONT)?));
    drawn.and_then(|()| area.present()).map_err(io::Error::other)?;
    drop(area);
    out.write_all(svg.as_bytes())
}

/// Horizontal bars on one scale of percentages. Each group has a bar for each of the `series`.
pub fn bars(caption: &str, series: &[&str], groups: &[BarGroup<'_>], out: &mut dyn Write) -> io::Result<()> {
    // A group is one unit high, and the first is at the top. An empty bar parts it from the next.
    let thickness = 1.0 / (series.len() + 1) as f64;
    let most = groups.iter().flat_map(|group| &group.shares).fold(0.001, |most, &share| share.max(most)) * 100.0;
    let height = BAR * ((series.len() + 1) * groups.len()) as u32 + 100;
    write_chart(caption, height, out, |area| {
        let mut chart = ChartBuilder::on(area)
            .x_label_area_size(24)
            .y_label_area_size(160)
            .build_cartesian_2d(0.0..1.5 * most, groups.len() as f64..0.0)?;
        chart
            .configure_mesh()
            .y_labels(0)
            .max_light_lines(0)
            .x_labels(7)
            .label_style(FONT)
            .x_label_formatter(&|percent| format!("{}%", significant(*percent)))
            .draw()?;
        chart.draw_series(groups.iter().zip(0..).map(|(group, row)| {
            EmptyElement::at((0.0, f64::from(row) + 0.5)) + Text::new(xml_safe(group.label), (-160, -6), FONT)
        }))?;
        for (index, name) in series.iter().enumerate() {
            let bars = groups
                .iter()
                .zip(0..)
                .map(|(group, row)| (100.0 * group.shares[index], f64::from(row) + (index as f64 + 0.5) * thickness));
            let fill = colour(index).filled();
            chart
                .draw_series(
                    bars.clone().map(|(percent, top)| Rectangle::new([(0.0, top), (percent, top + thickness)], fill)),
                )?
                .label(xml_safe(name))
                .legend(move |(x, y)| Rectangle::new([(x, y - 6), (x + 12, y + 6)], fill));
            chart.draw_series(
                bars.map(|corner| EmptyElement::at(corner) + Text::new(format!("{:.1}%", corner.0), (4, 3), FONT)),
            )?;
        }
        chart
            .configure_series_labels()
            .position(SeriesLabelPosition::UpperRight)
            .label_font(FONT)
            .background_style(WHITE)
            .draw()
    })
}

/// A task of a schedule.
pub struct Span {
    /// The rows that it takes.
    pub rows: Range<usize>,
    /// From its start to its end.
    pub time: Range<f64>,
    /// The index of its colour.
    pub colour: usize,
    /// The first of them that fits is written on it.
    pub labels: [String; 2],
}

/// A schedule: the `spans` on named `rows`, over the time from 0 to `end`. Of many rows, only some are named.
pub fn schedule(caption: &str, rows: &[String], spans: &[Span], end: f64, out: &mut dyn Write) -> io::Result<()> {
    let count = rows.len().max(1);
    let row_height = (TALLEST_SCHEDULE / count as f64).min(2.0 * f64::from(BAR));
    let margin = rows.iter().map(|row| letters(row)).fold(0.0, f64::max).min(30.0) * LETTER_WIDTH + 8.0;
    write_chart(caption, (row_height * count as f64) as u32 + 84, out, |area| {
        let mut chart = ChartBuilder::on(area)
            .x_label_area_size(28)
            .y_label_area_size(margin as u32)
            .build_cartesian_2d(0.0..end, count as f64..0.0)?;
        let number = |time: &f64| significant(*time).to_string();
        let mut mesh = chart.configure_mesh();
        mesh.y_labels(0).max_light_lines(0).x_labels(7).label_style(FONT).x_label_formatter(&number).draw()?;
        let named = rows.iter().enumerate().step_by((f64::from(BAR) / row_height).ceil() as usize);
        chart.draw_series(named.map(|(row, name)| {
            EmptyElement::at((0.0, row as f64 + 0.5)) + Text::new(xml_safe(name), (-margin as i32, -6), FONT)
        }))?;
        for Span { rows, time, colour: index, labels } in spans {
            let corners = [(time.start, rows.start as f64), (time.end.min(end), rows.end as f64)];
            let [left, right] = corners.map(|corner| chart.backend_coord(&corner).0);
            let area = chart.plotting_area();
            area.draw(&Rectangle::new(corners, colour(*index).filled()))?;
            area.draw(&Rectangle::new(corners, BLACK.mix(if row_height < 6.0 { 0.3 } else { 1.0 })))?;
            let fits = |label: &&String| letters(label) * LETTER_WIDTH + 6.0 <= f64::from(right - left);
            if let Some(label) = labels.iter().find(fits).filter(|_| row_height * rows.len() as f64 >= f64::from(BAR)) {
                let middle = (time.start, (rows.start + rows.end) as f64 / 2.0);
                area.draw(&(EmptyElement::at(middle) + Text::new(xml_safe(label), (4, -6), FONT)))?;
            }
        }
        Ok(())
    })
}

/// A Pareto front: `points` that rise along the first of the `axes` and fall along the second, numbered from 1.
///
/// Steps join them, since all that lies above and to the right of the steps is dominated.
pub fn front(caption: &str, axes: [&str; 2], points: &[[f64; 2]], out: &mut dyn Write) -> io::Result<()> {
    let [across, up] = [0, 1].map(|axis| padded_range(points.iter().map(|point| point[axis])));
    write_chart(caption, 520, out, |area| {
        let mut chart = ChartBuilder::on(area)
            .x_label_area_size(48)
            .y_label_area_size(100)
            .build_cartesian_2d(across.clone(), up.clone())?;
        let number = |value: &f64| significant(*value).to_string();
        let mut mesh = chart.configure_mesh();
        mesh.max_light_lines(0).x_labels(7).label_style(FONT).x_label_formatter(&number).y_label_formatter(&number);
        mesh.x_desc(xml_safe(axes[0])).y_desc(xml_safe(axes[1])).draw()?;
        let mut level = up.end;
        let mut steps: Vec<_> =
            points.iter().flat_map(|&[x, y]| [(x, std::mem::replace(&mut level, y)), (x, y)]).collect();
        steps.push((across.end, level));
        chart.draw_series([PathElement::new(steps, BLACK)])?;
        // A number is left out where it would overlap the one before.
        let mut numbered = (i32::MIN / 2, 0);
        for (&[x, y], number) in points.iter().zip(1..) {
            let pixel = chart.backend_coord(&(x, y));
            chart.plotting_area().draw(&Circle::new((x, y), 4, colour(0).filled()))?;
            if pixel.0 - numbered.0 > 20 || pixel.1 - numbered.1 > 12 {
                chart
                    .plotting_area()
                    .draw(&(EmptyElement::at((x, y)) + Text::new(u32::to_string(&number), (5, -16), FONT)))?;
                numbered = pixel;
            }
        }
        Ok(())
    })
}

/// A range a little wider than the `values`, even if they are all equal. The ticks of `plotters` need some width.
fn padded_range(values: impl Iterator<Item = f64> + Clone) -> Range<f64> {
    let least = values.clone().fold(f64::INFINITY, f64::min);
    let most = values.fold(0.0, f64::max);
    let padding = 0.08 * if most > least { (most - least).max(1e-3 * most) } else { most.max(1e-9) };
    (least - padding).clamp(0.0, most)..most + padding
}
