//! A [`Picture`] as JSON for the script of a page, which draws it on an HTML canvas at any zoom.

use marquetry_base::{Point, Rect};
use serde::ser::SerializeSeq;
use serde::{Serialize, Serializer};

use crate::style::colour;
use crate::svg::{Measure, Picture, Tile};

/// The left, bottom, right and top of a rectangle.
pub type Edges = [i64; 4];

/// A rectangle in the form that the script reads.
pub fn edges(Rect { left, bottom, right, top }: Rect) -> Edges {
    [left, bottom, right, top]
}

/// [`edges`] of each rectangle.
pub fn all_edges(rects: &[Rect]) -> Vec<Edges> {
    rects.iter().copied().map(edges).collect()
}

/// A point in the form that the script reads.
pub fn point(Point { x, y }: Point) -> [i64; 2] {
    [x, y]
}

/// A picture that the reader can pan and zoom. The names of its fields are those in `web/scene.js`.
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
    /// The cores of the `arrays`, in each orientation that they have.
    pub poses: Vec<OrientedCore>,
    /// The instances of a plan. As arrays, they keep a page small however many there are.
    pub arrays: Vec<InstanceArray>,
}

#[derive(Serialize)]
struct Shape {
    /// The rectangles of its shape.
    pieces: Vec<Edges>,
    colour: Option<usize>,
    label: String,
    tooltip: String,
}

impl From<Picture> for Canvas {
    fn from(picture: Picture) -> Self {
        let Picture { caption, measure, outline, layers, blocked, backdrop, legend, tiles, overlay, .. } = picture;
        let shape =
            |Tile { pieces, colour, label, tooltip, .. }| Shape { pieces: all_edges(&pieces), colour, label, tooltip };
        let arrows = overlay.arrows.into_iter();
        Self {
            caption,
            measure,
            ground: all_edges(outline.pieces()),
            layers: all_edges(&layers),
            barred: all_edges(&blocked),
            stripes: backdrop.stripes.iter().map(|parts| parts.each_ref().map(|parts| all_edges(parts))).collect(),
            frames: all_edges(&backdrop.frames),
            legend: legend.into_iter().enumerate().map(|(index, line)| (line, colour(index))).collect(),
            tiles: tiles.into_iter().map(shape).collect(),
            arrows: arrows.map(|arrow| (arrow.ends.map(point), arrow.share, arrow.label, arrow.label_at)).collect(),
            headings: overlay.headings.into_iter().map(|(at, heading)| (point(at), heading)).collect(),
            poses: Vec::new(),
            arrays: Vec::new(),
        }
    }
}

/// A core in one orientation, at (0, 0).
#[derive(Serialize)]
pub struct OrientedCore {
    /// The name of the core.
    pub core: String,
    /// The index of its line in the legend.
    pub colour: usize,
    /// Its DEF orientation.
    pub orient: &'static str,
    /// The width and height of its box.
    pub size: [i64; 2],
    /// The step from one instance of an array to the next, across and up.
    pub pitch: [i64; 2],
    /// The rectangles of its shape.
    pub pieces: Vec<Edges>,
    /// The corner that is marked, to show the orientation.
    pub corner: Option<[i64; 2]>,
}

/// Instances in rows and columns, serialized as a list. The script numbers those with no name row by row, as the packer
/// does.
pub struct InstanceArray {
    /// The index of their core in [`Canvas::poses`].
    pub pose: usize,
    /// The location of the instance at the lower left.
    pub at: Point,
    /// The instances in each row.
    pub columns: i64,
    /// The instances in each column.
    pub rows: i64,
    /// The name of a single instance, and whether it is fixed.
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
