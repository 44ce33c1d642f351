//! Places one core of the onion heuristic in a corner, row by row, with restricted mixed rotation (section III-C and
//! Figure 4).

use marquetry_base::{Rect, Size};

use super::{Band, Columns, PartialPlacement};

/// Builds rows in the next free corner of a placement.
pub struct Staircase<'a> {
    partial: &'a PartialPlacement,
    /// The bands of the other corners, in the coordinates of this one.
    taken: Vec<Rect>,
}

impl<'a> Staircase<'a> {
    pub fn new(partial: &'a PartialPlacement) -> Self {
        Self {
            partial,
            taken: partial.bands[partial.first_inner..]
                .iter()
                .map(|band| partial.to_corner_coords(band.area))
                .collect(),
        }
    }

    /// How far a row between these heights may reach.
    fn reach(&self, bottom: i64, top: i64) -> i64 {
        let Size { width, height } = self.partial.inner_rect.size();
        let in_the_way = self.taken.iter().filter(|other| other.bottom < top && bottom < other.top);
        if top > height { 0 } else { in_the_way.fold(width, |reach, other| reach.min(other.left)) }
    }

    /// Sets `bands` to `count` instances in these columns, and returns whether they fit.
    ///
    /// The landscape columns get a row whenever it stays below the top of the portrait columns. That is one after each
    /// portrait row, and now and then a second, which the paper calls a mezzanine. No row is longer than the one below
    /// it.
    pub fn build(&self, columns: Columns, count: u32, bands: &mut Vec<Band>) -> bool {
        let [(portrait, first), (landscape, second)] = columns;
        let lefts = [0, first * portrait.pitch.width];
        let mut lengths = [first, second];
        let mut tops = [0, 0];
        let mut last_bands = [None::<usize>; 2];
        let mut left = i64::from(count);
        let mut ceiling = if first == 0 { i64::MAX } else { 0 };
        bands.clear();
        while left > 0 {
            let kind = usize::from(lengths[1] > 0 && tops[1] + landscape.pitch.height <= ceiling);
            let pose = columns[kind].0;
            let bottom = tops[kind];
            let top = bottom + pose.pitch.height;
            let length = lengths[kind].min(left).min((self.reach(bottom, top) - lefts[kind]).max(0) / pose.pitch.width);
            if length == 0 && kind == 0 {
                return false;
            }
            let area = Rect::new(lefts[kind], bottom, lefts[kind] + length * pose.pitch.width, top);
            match last_bands[kind].filter(|_| length == lengths[kind]) {
                Some(below) => bands[below].area.top = top,
                None if length > 0 => {
                    last_bands[kind] = Some(bands.len());
                    bands.push(Band { pose, area, corner: self.partial.corners });
                }
                None => {}
            }
            if kind == 0 && length == first {
                ceiling = top;
            }
            lengths[kind] = length;
            tops[kind] = top;
            left -= length;
        }
        bands.iter_mut().for_each(|band| band.area = self.partial.to_area_coords(band.area));
        true
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Onion, PackingArea};
    use super::*;
    use crate::model::{Core, Library, Rules, Turning};
    use crate::pack::solver::problem::Problem;
    use marquetry_base::{Effort, Units};

    #[test]
    fn landscape_columns_catch_up_by_a_mezzanine_row() {
        let library = Library::new(Units::NANOMETRES, 1, vec![Core::new("a", Size::new(4, 3))]).unwrap();
        let problem = Problem::new(library, Size::new(21, 30), &[Turning::Mixed], Rules::default()).unwrap();
        let partials = Onion::new(PackingArea::new(&problem).unwrap(), Effort::Normal).start();
        let poses = problem.poses(0);
        let areas = |count| {
            let mut bands = Vec::new();
            assert!(Staircase::new(&partials[0]).build([(poses[1], 3), (poses[0], 3)], count, &mut bands));
            bands.iter().map(|band| partials[0].to_corner_coords(band.area)).collect::<Vec<_>>()
        };
        assert_eq!(areas(12), [Rect::new(0, 0, 9, 8), Rect::new(9, 0, 21, 6)]);
        // Three portrait rows are as high as four landscape ones.
        assert_eq!(areas(21), [Rect::new(0, 0, 9, 12), Rect::new(9, 0, 21, 12)]);
        assert_eq!(areas(23), [Rect::new(0, 0, 9, 12), Rect::new(9, 0, 21, 12), Rect::new(0, 12, 6, 16)]);
    }
}
