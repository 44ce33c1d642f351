//! Parses the values of wishes. Lengths are microns in the text, and DBU in the result.

use itertools::Itertools;
use marquetry_base::flags::whole_number;
use marquetry_base::input::{Parsed, TIMES, length, offset};
use marquetry_base::{MAX_COORDINATE, Orient, Rect, Sides, Units};
use marquetry_formats::Length;

/// The greatest weight of a net. Beside more, the other nets would vanish in the sums of the search.
const HEAVIEST: f32 = 1e6;

/// An edge of the box around the core area.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Edge {
    pub name: &'static str,
    pub axis: usize,
    pub is_upper: bool,
}

const EDGES: [Edge; 4] = [
    Edge { name: "left", axis: 0, is_upper: false },
    Edge { name: "right", axis: 0, is_upper: true },
    Edge { name: "bottom", axis: 1, is_upper: false },
    Edge { name: "top", axis: 1, is_upper: true },
];

impl Edge {
    /// How far `inner` stays from this edge of `outer`.
    pub fn distance(self, inner: Rect, outer: Rect) -> i64 {
        let (low, high) = inner.along(self.axis);
        let (least, most) = outer.along(self.axis);
        if self.is_upper { most - high } else { low - least }
    }
}

pub fn edges(text: &str) -> Parsed<Vec<Edge>> {
    let edge = |word: &str| {
        let found = EDGES.into_iter().find(|edge| edge.name.eq_ignore_ascii_case(word.trim()));
        found.ok_or_else(|| format!("`{word}` is none of left, right, bottom and top; a corner is a list of two"))
    };
    text.split(',').map(edge).collect()
}

pub fn orients(text: &str) -> Parsed<Vec<Orient>> {
    let orient = |word: &str| {
        Orient::from_name(word.trim()).ok_or_else(|| format!("`{word}` is none of N, W, S, E, FN, FW, FS and FE"))
    };
    text.split(',').map(orient).collect()
}

/// A length in DBU, rounded up.
pub fn rounded_up(length: Length, units: Units) -> Parsed<i64> {
    let count = length.in_units_rounded_up(units.per_micron());
    if count.abs() > MAX_COORDINATE / 4 { Err(format!("{length} um is more than any die has")) } else { Ok(count) }
}

/// The largest rectangle of whole DBU within the one that is stated.
pub fn region(text: &str, units: Units) -> Parsed<Rect> {
    let sides: Vec<_> = text.split(',').map(|side| offset(side.trim())).try_collect()?;
    let [left, bottom, right, top] = sides[..] else {
        return Err("it has four lengths: left, bottom, right and top".into());
    };
    if left >= right || bottom >= top {
        return Err("its right and top must be greater than its left and bottom, which come first".into());
    }
    let rounded_down = |side: Length| -> Parsed<i64> {
        Ok(rounded_up(side, units)? - i64::from(side.in_units(units.per_micron()).is_none()))
    };
    Ok(Rect::new(rounded_up(left, units)?, rounded_up(bottom, units)?, rounded_down(right)?, rounded_down(top)?))
}

pub fn halo(text: &str, units: Units) -> Parsed<Sides> {
    let widths = text.split(',').flat_map(|part| part.split(TIMES));
    let widths: Vec<_> = widths.map(|width| rounded_up(length(width.trim())?, units)).try_collect()?;
    match widths[..] {
        [all] => Ok(Sides::all(all)),
        [across, up] => Ok([across, up, across, up].into()),
        _ => Err("it is one length, or one across and one up".into()),
    }
}

pub fn count(text: &str) -> Parsed<usize> {
    whole_number(text, 1..=1_000_000)
}

pub fn switch(text: &str) -> Parsed<bool> {
    match text {
        "true" | "yes" => Ok(true),
        "false" | "no" => Ok(false),
        _ => Err("it is true or false".into()),
    }
}

pub fn weight(text: &str) -> Parsed<f32> {
    let weight = text.parse().ok().filter(|weight| (0.0..=HEAVIEST).contains(weight));
    weight.ok_or_else(|| format!("it is a number from 0 to {HEAVIEST}"))
}
