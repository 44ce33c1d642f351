//! Tiles that come and go, for a page that plays back a schedule or a list of moves.

use std::collections::HashMap;

use marquetry_base::{Point, Rect};
use serde::Serialize;

use crate::canvas::{Edges, all_edges};

/// The tiles of a picture over time.
#[derive(Default, Serialize)]
pub struct Timeline {
    /// Replaces the caption of the picture.
    pub caption: Option<String>,
    /// If time counts steps: what happens in each, after a line for the start.
    pub steps: Vec<String>,
    /// The time that is shown at the start.
    pub start: f64,
    /// When tasks are rejected.
    pub rejections: Vec<f64>,
    /// The time from which tasks are left out, if any are.
    pub end: Option<f64>,
    /// The distinct shapes, each moved to (0, 0).
    shapes: Vec<Vec<Edges>>,
    /// From when, until just before when, the shape, its x and y, and the label.
    stays: Vec<(f64, f64, usize, i64, i64, String)>,
    #[serde(skip)]
    indices: HashMap<Vec<Edges>, usize>,
}

impl Timeline {
    /// Adds a tile that is there from one time until just before another.
    pub fn add(&mut self, [from, until]: [f64; 2], pieces: &[Rect], label: &str) {
        let Some(Point { x, y }) = pieces.iter().copied().reduce(Rect::union).map(Rect::location) else { return };
        let pieces: Vec<_> = pieces.iter().map(|piece| piece.moved(Point::new(-x, -y))).collect();
        let shape = *self.indices.entry(all_edges(&pieces)).or_insert_with_key(|shape| {
            self.shapes.push(shape.clone());
            self.shapes.len() - 1
        });
        self.stays.push((from, until, shape, x, y, label.to_owned()));
    }
}
