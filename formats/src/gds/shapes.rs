//! Queries on a GDS cell's shapes that its bounding boxes cannot answer. Each query reads the records again.

use foldhash::HashMap;
use num_integer::gcd;

use super::element::{self, Element};
use super::extent::Extent;
use super::merge::{Merged, Source};
use super::record::{self, Records};
use super::{Cell, Layer, Library};
use crate::{Length, Point};

/// The elements that [`Hierarchy::draws_in`] looks at before it gives up, and answers yes.
const MOST_ELEMENTS: usize = 50_000_000;

/// A cell with all the cells below it. Cells that its library only refers to come from the other libraries, as in an
/// [`Assembly`](super::Assembly).
pub struct Hierarchy<'a> {
    merged: Merged<'a>,
    root: Source,
}

impl<'a> Hierarchy<'a> {
    /// `None` if the cell is not from one of the `libraries`, or contains itself by way of another library.
    pub fn new(cell: Cell<'a>, libraries: &'a [&'a Library]) -> Option<Self> {
        let root = (libraries.iter().position(|library| std::ptr::eq(*library, cell.library))?, cell.index);
        let mut merged = Merged::new(libraries);
        merged.add(root).ok()?;
        Some(Self { merged, root })
    }

    fn cells(&self) -> impl Iterator<Item = Cell<'a>> {
        self.merged.cells.iter().map(|&source| self.merged.cell(source))
    }

    /// The cells below it that no library defines.
    pub fn undefined(&self) -> impl Iterator<Item = String> {
        self.cells().filter(|cell| !cell.entry().is_defined()).map(|cell| cell.name())
    }

    /// The box around the shapes of each cell and those below it, in the units of its own library.
    fn extents(&self) -> HashMap<Source, Extent> {
        let mut extents = HashMap::<Source, Extent>::default();
        for &source in &self.merged.cells {
            let cell = self.merged.cell(source);
            let placed = cell.entry().references.iter().map(|reference| {
                let below = self.merged.distinct((source.0, reference.target));
                let extent = extents[&below].scaled(self.merged.cell(below).library.unit / cell.library.unit);
                extent.placed(reference.transform, reference.origins)
            });
            let extent = placed.fold(cell.entry().shapes, Extent::union);
            extents.insert(source, extent);
        }
        extents
    }

    /// As [`Cell::drawn_box`], with the cells of the other libraries.
    pub fn drawn_box(&self) -> Option<[Point; 2]> {
        self.merged.cell(self.root).library.corners(self.extents()[&self.root])
    }

    /// The coarsest grid that every corner of every shape lies on, wherever it is placed. Labels do not count.
    pub fn grid(&self) -> Option<Length> {
        let of_cell = |cell: Cell<'_>| cell.grid().checked_mul(cell.library.unit()?.femtometres());
        let grid = self.cells().try_fold(0, |grid, cell| Some(gcd(grid, of_cell(cell)?)))?;
        Length::from_femtometres(grid).filter(|_| grid > 0)
    }

    /// Whether a shape may reach into this box. A path and an array count as their own boxes.
    pub fn draws_in(&self, corners: [Point; 2]) -> bool {
        let unit = self.merged.cell(self.root).library.unit;
        let window = corners.into_iter().map(|corner| corner.map(|length| length.femtometres() as f64 / unit));
        let extents = self.extents();
        let mut open = vec![(self.root, window.collect::<Extent>())];
        let mut points = Vec::new();
        let mut elements = 0;
        while let Some((source, window)) = open.pop() {
            let cell = self.merged.cell(source);
            let mut records = cell.records();
            while let Some((kind, element)) = next_element(&mut records, &mut points) {
                elements += 1;
                let is_inside = match element {
                    Element::Shape { extent, .. } => {
                        extent.overlaps(window) && (kind == record::PATH || window.shares_area_with(&points))
                    }
                    Element::Reference { name, transform, origins } => {
                        let Some(&target) = cell.library.by_name.get(name) else { continue };
                        let below = self.merged.distinct((source.0, target));
                        let window = window.unplaced(transform, origins);
                        let window = window.scaled(cell.library.unit / self.merged.cell(below).library.unit);
                        open.extend(extents[&below].overlaps(window).then_some((below, window)));
                        false
                    }
                    Element::Label(_) | Element::Node => false,
                };
                if is_inside || elements > MOST_ELEMENTS {
                    return true;
                }
            }
        }
        false
    }
}

/// The kind of record that starts the next element, and the element. The reader has checked them all.
fn next_element<'a>(records: &mut Records<'a>, points: &mut Vec<[f64; 2]>) -> Option<(u8, Element<'a>)> {
    let start =
        records.find(|next| matches!(next.kind, record::BOUNDARY..=record::TEXT | record::NODE | record::BOX))?;
    Some((start.kind, element::read(start, records, points).ok()?))
}

impl<'a> Cell<'a> {
    pub(super) fn records(&self) -> Records<'a> {
        let range = &self.entry().records;
        Records::new(&self.library.bytes[..range.end], range.start)
    }

    /// The corners of each of the cell's own polygons on `layer`. A path counts as its box.
    pub fn polygons(&self, layer: Layer) -> Vec<Vec<Point>> {
        let mut polygons = Vec::new();
        let mut points = Vec::new();
        let mut records = self.records();
        while let Some((kind, element)) = next_element(&mut records, &mut points) {
            let Element::Shape { layer: (number, datatype), extent } = element else { continue };
            if number != layer.number || layer.datatype.is_some_and(|wanted| wanted != datatype) {
                continue;
            } else if let Some([[left, bottom], [right, top]]) = extent.corners().filter(|_| kind == record::PATH) {
                points = vec![[left, bottom], [right, bottom], [right, top], [left, top]];
            }
            polygons.push(points.iter().filter_map(|&point| self.library.point(point)).collect());
        }
        polygons
    }

    /// The greatest common divisor of the cell's own coordinates, in database units.
    fn grid(&self) -> i64 {
        let mut grid = 0;
        let mut add = |length: i64| grid = if grid != 0 && length % grid == 0 { grid } else { gcd(grid, length) };
        let mut element = record::TEXT;
        let mut copies = [1, 1];
        for next in self.records() {
            let numbers = next.data.as_chunks::<4>().0.iter().map(|&bytes| i64::from(i32::from_be_bytes(bytes)));
            match next.kind {
                record::BOUNDARY..=record::TEXT | record::NODE | record::BOX => element = next.kind,
                _ if matches!(element, record::TEXT | record::NODE) => {}
                record::COLROW => {
                    let [a, b, c, d] = next.array().unwrap_or_default();
                    copies = [[a, b], [c, d]].map(|count| i64::from(u16::from_be_bytes(count).max(1)));
                }
                record::XY if element == record::AREF => {
                    let [x, y, across_x, across_y, up_x, up_y] = numbers.collect::<Vec<_>>()[..] else { continue };
                    let across = [across_x - x, across_y - y].map(|reach| reach / copies[0]);
                    let up = [up_x - x, up_y - y].map(|reach| reach / copies[1]);
                    [[x, y], across, up].into_iter().flatten().for_each(&mut add);
                }
                record::XY | record::BGNEXTN | record::ENDEXTN => numbers.for_each(&mut add),
                // The edges of a path lie half its width from its points.
                record::WIDTH => numbers.for_each(|width| add(if width % 2 == 0 { width / 2 } else { 1 })),
                _ => {}
            }
        }
        grid
    }
}
