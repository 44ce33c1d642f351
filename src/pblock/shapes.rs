//! The regions that hold a partition and cannot shrink. No best layout needs any other.

use std::collections::BTreeSet;

use super::units::{Patch, Shape, Sums, Tally, Units};
use crate::fabric::{Partition, Shapes};

/// How many rectangles, or starts of an L, are tried for a partition. On a larger grid some are stepped over.
const MOST_RECTANGLES: usize = 16_000_000;
const MOST_ELLS: usize = 250_000;
/// More partitions than this share the rectangles that this many would get.
const FEW: usize = 4;

/// What a partition asks of a shape.
pub struct Fit<'a> {
    units: &'a Units<'a>,
    /// Each resource that it needs, what shapes offer of that, and how much it takes.
    pub needs: Vec<(usize, &'a Tally, i64)>,
    max_aspect: Option<i64>,
    min_rows: i64,
    /// The units of its fixed cells.
    fixed: Vec<Shape>,
    blocked: Sums,
    irregular: Sums,
    shapes: Shapes,
    most_rectangles: usize,
}

impl<'a> Fit<'a> {
    /// `offered` has a tally for each resource. The design has `count` partitions.
    pub fn new(
        units: &'a Units<'a>,
        partition: &Partition,
        offered: &'a [Tally],
        shapes: Shapes,
        count: usize,
    ) -> Self {
        let needs = partition.required.iter().enumerate().filter(|&(_, &required)| required > 0);
        let needs = needs.map(|(resource, &required)| (resource, &offered[resource], required as i64)).collect();
        let fixed: BTreeSet<_> = partition.fixed.iter().map(|&cells| units.around(cells).into()).collect();
        let fixed = fixed.into_iter().collect();
        Self {
            units,
            needs,
            fixed,
            max_aspect: partition.max_aspect,
            min_rows: partition.min_rows,
            blocked: units.blocked(&partition.keep_outs),
            irregular: units.irregular(&partition.required),
            shapes,
            most_rectangles: MOST_RECTANGLES * FEW / count.max(FEW),
        }
    }

    pub fn is_enough(&self, shape: Shape) -> bool {
        self.needs.iter().all(|&(_, offered, required)| offered.of_shape(shape) >= required)
            && self.fixed.iter().all(|unit| unit.overlaps(&shape))
    }

    pub fn crosses(&self, shape: Shape) -> bool {
        self.irregular.of_shape(&shape) > 0
    }

    /// Whether it is barred, and so is every shape around it.
    pub fn is_barred(&self, shape: Shape) -> bool {
        self.blocked.of_shape(&shape) > 0
            || self.shapes == Shapes::Plain && self.crosses(shape)
            || !self.units.device.is_on_one_die(self.units.cells(shape.bounds()))
    }

    /// Whether it has the right proportions, and no hole cuts it in two.
    pub fn is_sound(&self, shape: Shape) -> bool {
        let size = self.units.cells(shape.bounds()).size();
        let long = size.width.max(size.height);
        let short = size.width.min(size.height);
        let is_hole = |patch: Patch| {
            self.units.holes.of(patch) == i64::from(patch.right - patch.left) * i64::from(patch.top - patch.bottom)
        };
        let is_cut = |patch: Patch| {
            self.units.holes.of(patch) > 0
                && ((patch.left..patch.right).any(|left| is_hole(Patch { left, right: left + 1, ..patch }))
                    || (patch.bottom..patch.top).any(|bottom| is_hole(Patch { bottom, top: bottom + 1, ..patch })))
        };
        size.height >= self.min_rows
            && self.max_aspect.is_none_or(|most| 1000 * long <= most * short)
            && !is_cut(shape.body)
            && !is_cut(shape.stem())
    }

    fn holds(&self, shape: Shape) -> bool {
        self.is_enough(shape) && self.is_sound(shape)
    }

    /// The first of the shapes for `sizes`, each of which contains those before it, that holds the partition.
    fn first(&self, sizes: std::ops::Range<usize>, shape: impl Fn(usize) -> Shape) -> Option<usize> {
        let mut low = sizes.start;
        let mut high = sizes.end.checked_sub(1)?;
        if low > high || !self.is_enough(shape(high)) {
            return None;
        }
        while low < high {
            let middle = (low + high) / 2;
            if self.is_enough(shape(middle)) { high = middle } else { low = middle + 1 }
        }
        (low..sizes.end).take_while(|&size| !self.is_barred(shape(size))).find(|&size| self.is_sound(shape(size)))
    }

    /// Only every so many rows are tried as the bottom of a rectangle.
    pub fn stride(&self) -> usize {
        let [width, height] = self.units.size;
        (width * height * height.div_ceil(2)).div_ceil(self.most_rectangles).max(1)
    }

    /// The shapes, and whether those are all.
    pub fn all(&self) -> (Vec<Shape>, bool) {
        let mut shapes = self.rectangles();
        let mut is_complete = self.stride() == 1;
        if self.shapes == Shapes::Any {
            let [width, height] = self.units.size;
            let starts = |step: usize| width.div_ceil(step) * height.div_ceil(step).pow(3) / 6;
            let step = (1..).find(|&step| starts(step) <= MOST_ELLS).unwrap_or(1);
            self.ells(step, &mut shapes);
            is_complete &= step == 1;
        }
        (shapes, is_complete)
    }

    fn rectangles(&self) -> Vec<Shape> {
        let [width, height] = self.units.size;
        let mut found = Vec::new();
        // For each top and left, the least right of a rectangle that holds it, within those bounds and the bottom.
        let mut least = vec![vec![width + 1; width + 1]; height + 1];
        for bottom in (0..height).step_by(self.stride()).rev() {
            for top in bottom + 1..=height {
                for left in (0..width).rev() {
                    let inner = least[top][left].min(least[top][left + 1]).min(least[top - 1][left]);
                    let shape = |right| Shape::from(Patch::new(left, bottom, right, top));
                    let right = self.first(left + 1..inner, shape);
                    found.extend(right.map(shape));
                    least[top][left] = right.unwrap_or(inner);
                }
            }
        }
        found
    }

    /// Edges lie at multiples of `step`, but for the far side of the body.
    fn ells(&self, step: usize, found: &mut Vec<Shape>) {
        let [width, height] = self.units.size;
        let rows: Vec<_> = (0..height).step_by(step).chain([height]).collect();
        for (at, &middle) in rows.iter().enumerate() {
            for (&bottom, &top) in
                rows[..at].iter().flat_map(|bottom| rows[at + 1..].iter().map(move |top| (bottom, top)))
            {
                for (body, arm) in [((bottom, middle), (middle, top)), ((middle, top), (bottom, middle))] {
                    for side in (0..width).step_by(step) {
                        for is_mirrored in [false, true] {
                            self.ells_from(Ell { side, is_mirrored, body, arm }, step, found);
                        }
                    }
                }
            }
        }
    }

    fn ells_from(&self, ell: Ell, step: usize, found: &mut Vec<Shape>) {
        let width = self.units.size[0];
        let mut widest = width - ell.side + 1;
        for narrow in (step..width - ell.side).step_by(step) {
            let stem = Shape::from(ell.shape(width, narrow, narrow).stem());
            if self.is_barred(stem) || self.holds(stem) {
                return;
            }
            let Some(wide) = self.first(narrow + 1..widest, |wide| ell.shape(width, narrow, wide)) else { continue };
            widest = wide;
            let smaller = ell.smaller().map(|smaller| {
                smaller.shape(width, narrow - (smaller.side - ell.side), wide - (smaller.side - ell.side))
            });
            if !smaller.into_iter().any(|shape| self.holds(shape)) {
                found.push(ell.shape(width, narrow, wide));
            }
        }
    }
}

/// An L without its widths.
#[derive(Clone, Copy)]
struct Ell {
    /// How far its straight side is from the left of the grid, or if it is mirrored from the right.
    side: usize,
    is_mirrored: bool,
    /// The bottom and the top of each.
    body: (usize, usize),
    arm: (usize, usize),
}

impl Ell {
    /// With an arm or a body of nothing, it is a rectangle.
    fn shape(self, grid_width: usize, narrow: usize, wide: usize) -> Shape {
        let patch = |(bottom, top), width| match self.is_mirrored {
            false => Patch::new(self.side, bottom, self.side + width, top),
            true => Patch::new(grid_width - self.side - width, bottom, grid_width - self.side, top),
        };
        let body = patch(self.body, wide);
        let arm = patch(self.arm, narrow);
        if arm.is_empty() {
            body.into()
        } else if body.is_empty() {
            arm.into()
        } else {
            Shape { body, arm }
        }
    }

    /// With its straight side, its end, its base or its inner corner moved in by one.
    fn smaller(self) -> [Self; 4] {
        let Self { body, arm, .. } = self;
        let [end, base, corner] = match body.0 < arm.0 {
            true => {
                [(body, (arm.0, arm.1 - 1)), ((body.0 + 1, body.1), arm), ((body.0, body.1 - 1), (arm.0 - 1, arm.1))]
            }
            false => {
                [(body, (arm.0 + 1, arm.1)), ((body.0, body.1 - 1), arm), ((body.0 + 1, body.1), (arm.0, arm.1 + 1))]
            }
        }
        .map(|(body, arm)| Self { body, arm, ..self });
        [Self { side: self.side + 1, ..self }, end, base, corner]
    }
}

/// At most `most` of `shapes`, which are in order of merit: the best, and then the best of those on a lattice.
pub fn thinned(mut shapes: Vec<Shape>, most: usize) -> Vec<Shape> {
    if shapes.len() > most {
        let rest = shapes.split_off(most / 2);
        let step = (rest.len().div_ceil(most / 2) - 1).isqrt() as u16 + 1;
        let is_on_lattice =
            |shape: &Shape| [shape.bounds().left, shape.bounds().bottom].iter().all(|edge| edge.is_multiple_of(step));
        shapes.extend(rest.into_iter().filter(is_on_lattice).take(most / 2));
    }
    shapes
}
