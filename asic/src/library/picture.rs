//! Draws the cores of a library side by side.

use itertools::Itertools;
use marquetry_base::{Point, Rect, Size, Units};
use marquetry_formats::Length;
use marquetry_report::{Measure, Picture, Tile};

use crate::read::{Entry, MacroClass};

const KINDS: [MacroClass; 4] = [MacroClass::Block, MacroClass::Cell, MacroClass::Pad, MacroClass::Cover];

/// A picture of the `entries` in rows, the tallest first and all to one scale, and the box of each. `None` if there are
/// no entries.
pub fn side_by_side(entries: &[&Entry]) -> Option<(Picture, Vec<Rect>)> {
    let nanometres = |femtometres: i64| (femtometres / 1_000_000).max(1);
    let size = |entry: &&Entry| entry.size.map(Length::femtometres).map(nanometres);
    let sizes = entries.iter().map(size).map(|[width, height]| Size::new(width, height)).collect_vec();
    let side = sizes.iter().map(|size| size.area()).sum::<i128>().isqrt() as i64;
    let gap = (side / (12 * sizes.len().isqrt().max(4) as i64)).max(1);

    let mut boxes = vec![Rect::default(); sizes.len()];
    let mut corner = Point::default();
    let mut bottom = 0;
    for at in (0..sizes.len()).sorted_by_key(|&at| -sizes[at].height) {
        if corner.x > 0 && corner.x + sizes[at].width > side * 3 / 2 {
            corner = Point::new(0, bottom - gap);
        }
        boxes[at] = Rect::at(Point::new(corner.x, corner.y - sizes[at].height), sizes[at]);
        corner.x = boxes[at].right + gap;
        bottom = bottom.min(boxes[at].bottom);
    }
    for rect in &mut boxes {
        *rect = rect.moved(Point::new(gap, gap - bottom));
    }
    let tile = |(entry, rect): (&&Entry, &Rect)| {
        let piece = |piece: &Rect| {
            let [left, bottom, right, top] = marquetry_report::edges(*piece).map(nanometres);
            Rect::new(left, bottom, right, top).moved(rect.location())
        };
        Tile {
            pieces: entry.outline.as_ref().map_or(vec![*rect], |outline| outline.pieces().iter().map(piece).collect()),
            colour: Some(entry.kind as usize),
            label: entry.name.clone(),
            tooltip: format!(
                "{}: {} x {} um, from {}",
                entry.name,
                entry.size[0],
                entry.size[1],
                entry.source.file_or_flag()
            ),
            corner: None,
        }
    };
    let background = boxes.iter().copied().reduce(Rect::union)?.grown(gap).into();
    let bare =
        Picture::new("The cores, to one scale".into(), Measure::Microns(Units::NANOMETRES.per_micron()), background);
    let last = entries.iter().map(|entry| entry.kind as usize).max()?;
    let legend = KINDS[..=last].iter().map(|kind| kind.name().into()).collect();
    Some((Picture { tiles: entries.iter().zip(&boxes).map(tile).collect(), legend, ..bare }, boxes))
}
