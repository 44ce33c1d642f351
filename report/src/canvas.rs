//! A [`Picture`] for the script, which draws it at any scale.

use marquetry_base::geometry::{Point, Rect};
use serde::ser::SerializeSeq;
use serde::{Serialize, Serializer};

use crate::style::colour;
use crate::svg::{Measure, Picture, Tile};

/// Left, bottom, right and top.
pub type Edges = [i64; 4];

pub fn edges(Rect { left, bottom, right, top }: Rect) -> Edges {
    [left, bottom, right, top]
}

pub fn all_edges(rects: &[Rect]) -> Vec<Edges> {
    rects.iter().copied().map(edges).collect()
}

pub fn point(Point { x, y }: Point) -> [i64; 2] {
    [x, y]
}

#[derive(Serialize)]
pub struct Canvas {
    caption: String,
    #[serde(flatten)]
    measure: Measure,
    ground: Vec<Edges>,
    layers: Vec<Edges>,
    barred: Vec<Edges>,
    stripes: Vec<[Vec<Edges>; 2]>,
    frames: Vec<Edges>,
    /// The text and the colour of each line.
    legend: Vec<(String, String)>,
    tiles: Vec<Shape>,
    /// The ends, the share, the label, and where that stands.
    arrows: Vec<([[i64; 2]; 2], f64, String, f64)>,
    headings: Vec<([i64; 2], String)>,
    pub poses: Vec<OrientedCore>,
    pub arrays: Vec<InstanceArray>,
}

#[derive(Serialize)]
struct Shape {
    pieces: Vec<Edges>,
    colour: Option<usize>,
    label: String,
    tooltip: String,
}

impl From<Picture> for Canvas {
    fn from(picture: Picture) -> Self {
        let Picture { caption, measure, ground, layers, barred, backdrop, legend, tiles, overlay, .. } = picture;
        let shape =
            |Tile { pieces, colour, label, tooltip, .. }| Shape { pieces: all_edges(&pieces), colour, label, tooltip };
        let arrows = overlay.arrows.into_iter();
        Self {
            caption,
            measure,
            ground: all_edges(ground.pieces()),
            layers: all_edges(&layers),
            barred: all_edges(&barred),
            stripes: backdrop.stripes.iter().map(|parts| parts.each_ref().map(|parts| all_edges(parts))).collect(),
            frames: all_edges(&backdrop.frames),
            legend: legend.into_iter().enumerate().map(|(index, line)| (line, colour(index))).collect(),
            tiles: tiles.into_iter().map(shape).collect(),
            arrows: arrows.map(|own| (own.ends.map(point), own.share, own.label, own.label_at)).collect(),
            headings: overlay.headings.into_iter().map(|(at, heading)| (point(at), heading)).collect(),
            poses: Vec::new(),
            arrays: Vec::new(),
        }
    }
}

/// A core in one orientation, at (0, 0).
#[derive(Serialize)]
pub struct OrientedCore {
    pub core: String,
    pub colour: usize,
    pub orient: &'static str,
    pub size: [i64; 2],
    pub pitch: [i64; 2],
    pub pieces: Vec<Edges>,
    pub corner: Option<[i64; 2]>,
}

/// It is written as a list. Instances with no name are numbered row by row, as the packer does it.
pub struct InstanceArray {
    pub pose: usize,
    pub at: Point,
    pub columns: i64,
    pub rows: i64,
    /// That of a single instance, and whether it is fixed.
    pub name: Option<(String, bool)>,
}

impl Serialize for InstanceArray {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut list = serializer.serialize_seq(None)?;
        let numbers = [self.pose as i64, self.at.x, self.at.y, self.columns, self.rows];
        numbers.iter().try_for_each(|number| list.serialize_element(number))?;
        if let Some((name, is_fixed)) = &self.name {
            list.serialize_element(name)?;
            list.serialize_element(&u8::from(*is_fixed))?;
        }
        list.end()
    }
}
