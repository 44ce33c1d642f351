//! A [`Picture`] for the script, which draws it at any scale.

use serde::Serialize;

use super::arrays::{Placed, Pose};
use crate::export::svg::{Measure, Picture, Tile, colour};
use crate::geometry::{Point, Rect};

/// Left, bottom, right and top.
pub type Sides = [i64; 4];

pub fn sides(Rect { left, bottom, right, top }: Rect) -> Sides {
    [left, bottom, right, top]
}

pub(super) fn all_sides(rects: &[Rect]) -> Vec<Sides> {
    rects.iter().copied().map(sides).collect()
}

pub(super) fn point(Point { x, y }: Point) -> [i64; 2] {
    [x, y]
}

#[derive(Serialize)]
pub struct Scene {
    caption: String,
    #[serde(flatten)]
    measure: Measure,
    ground: Vec<Sides>,
    layers: Vec<Sides>,
    barred: Vec<Sides>,
    stripes: Vec<[Vec<Sides>; 2]>,
    frames: Vec<Sides>,
    /// The text and the colour of each line.
    legend: Vec<(String, String)>,
    tiles: Vec<Shape>,
    /// The ends, the share, the label, and where that stands.
    arrows: Vec<([[i64; 2]; 2], f64, String, f64)>,
    headings: Vec<([i64; 2], String)>,
    pub(super) poses: Vec<Pose>,
    pub(super) arrays: Vec<Placed>,
}

#[derive(Serialize)]
struct Shape {
    pieces: Vec<Sides>,
    colour: Option<usize>,
    label: String,
    tooltip: String,
}

impl From<Picture> for Scene {
    fn from(picture: Picture) -> Self {
        let Picture { caption, measure, ground, layers, barred, backdrop, legend, tiles, overlay, .. } = picture;
        let shape =
            |Tile { pieces, colour, label, tooltip, .. }| Shape { pieces: all_sides(&pieces), colour, label, tooltip };
        let arrows = overlay.arrows.into_iter();
        Self {
            caption,
            measure,
            ground: all_sides(ground.pieces()),
            layers: all_sides(&layers),
            barred: all_sides(&barred),
            stripes: backdrop.stripes.iter().map(|parts| parts.each_ref().map(|parts| all_sides(parts))).collect(),
            frames: all_sides(&backdrop.frames),
            legend: legend.into_iter().enumerate().map(|(index, line)| (line, colour(index))).collect(),
            tiles: tiles.into_iter().map(shape).collect(),
            arrows: arrows.map(|own| (own.ends.map(point), own.share, own.label, own.label_at)).collect(),
            headings: overlay.headings.into_iter().map(|(at, heading)| (point(at), heading)).collect(),
            poses: Vec::new(),
            arrays: Vec::new(),
        }
    }
}
