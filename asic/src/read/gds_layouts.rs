//! The GDS cell of each core: finding it, aligning it, and comparing it with the core's size.

use std::path::Path;
use std::sync::Arc;

use itertools::Itertools;
use marquetry_base::{Orient, Rect, Result, Sides, SourceLocation, Units, geometry, input};
use marquetry_formats::gds::{self, Cell, Hierarchy};
use marquetry_formats::{Length, Point, lef};

use super::entry::{Entry, GdsLayout, MacroClass, SizeSource, describe, femtometres};
use super::lef_macros::{MOST_PIECES, OutlineShapes};

/// A layout that spans less of its core's width or height than this, in percent, is probably the wrong one.
const LEAST_SPAN: i128 = 80;

pub struct LayoutFile {
    pub path: Arc<Path>,
    pub library: gds::Library,
    /// Whether the file refers to cells that it does not define.
    is_incomplete: bool,
}

impl LayoutFile {
    pub fn read(path: &Path) -> Result<Self> {
        let library = gds::read(input::read(path, input::LARGE)?);
        let library = library.map_err(|error| SourceLocation::Byte(path.into(), error.offset).fail(error.fault))?;
        let is_incomplete = library.undefined_cells().next().is_some();
        Ok(Self { path: path.into(), library, is_incomplete })
    }

    fn location_of(&self, cell: Cell<'_>) -> SourceLocation {
        SourceLocation::Byte(self.path.clone(), cell.offset())
    }
}

impl GdsLayout {
    fn in_core(&self, corners: [Point; 2]) -> Rect {
        let turned = self.orient.apply_to_rect(Rect::spanning(femtometres(corners[0]), femtometres(corners[1])));
        turned.moved(geometry::Point::new(-self.corner.x, -self.corner.y))
    }

    fn in_cell(&self, rect: Rect) -> Option<[Point; 2]> {
        let back = Orient::ALL.into_iter().find(|back| back.after(self.orient) == Orient::N)?;
        let Rect { left, bottom, right, top } = back.apply_to_rect(rect.moved(self.corner));
        let length = Length::from_femtometres;
        Some([[length(left)?, length(bottom)?], [length(right)?, length(top)?]])
    }
}

/// The GDS files of a job.
pub struct GdsLayouts {
    pub files: Vec<Arc<LayoutFile>>,
    pub outline_layer: Option<gds::Layer>,
}

impl GdsLayouts {
    pub fn top_cells(&self) -> Vec<(String, SourceLocation)> {
        let cells = self.files.iter().flat_map(|file| file.library.top_cells().map(move |cell| (file, cell)));
        cells.map(|(file, cell)| (cell.name(), file.location_of(cell))).collect()
    }

    /// The cell called `name`, and the index of its file. If several files have one, a top cell wins, and then a cell
    /// whose file is named after it.
    fn find(&self, name: &str) -> Result<Option<(usize, Cell<'_>)>> {
        let rank = |&(file, cell): &(usize, Cell<'_>)| {
            let stem = self.files[file].path.file_prefix();
            (cell.is_top(), stem.is_some_and(|stem| stem == name))
        };
        let cells = self.files.iter().enumerate().filter_map(|(at, file)| Some((at, file.library.cell(name)?)));
        let cells = cells.max_set_by_key(rank);
        let Some(&(first_file, first)) = cells.first() else { return Ok(None) };
        if let Some(&(file, other)) = cells[1..].iter().find(|(_, other)| !first.same_layout(other)) {
            let sizes = [other, first].map(|cell| cell.drawn_box().map(size).unwrap_or_default());
            let [here, there] = sizes.map(describe);
            let first = self.files[first_file].location_of(first);
            let cause = format!("`{name}` has two different layouts: {here} here, and {there} at {first}");
            return Err(self.files[file].location_of(other).fail(cause).help("leave one of the two files out"));
        }
        Ok(Some((first_file, first)))
    }

    fn outline_box(&self, cell: Cell<'_>) -> Option<[Point; 2]> {
        cell.layer_box(self.outline_layer?)
    }

    /// Calls `ask` on the hierarchy below a `cell`, across all the files. `None` if the cell contains itself by way of
    /// another file.
    fn below<T>(&self, cell: Cell<'_>, ask: impl FnOnce(&Hierarchy<'_>) -> Option<T>) -> Option<T> {
        let libraries = self.files.iter().map(|file| &file.library).collect_vec();
        ask(&Hierarchy::new(cell, &libraries)?)
    }

    /// The box around a cell's shapes. Labels have no size.
    fn drawn_box(&self, file: usize, cell: Cell<'_>) -> Option<[Point; 2]> {
        let is_shared = self.files[file].is_incomplete && self.files.len() > 1;
        is_shared.then(|| self.below(cell, |all| all.drawn_box())).flatten().or(cell.drawn_box())
    }

    /// The greatest length in femtometres that divides every coordinate of a layout in its core's box, or 0.
    pub fn grid(&self, layout: &GdsLayout) -> i64 {
        let cell = self.files[layout.file].library.cell(&layout.cell);
        let grid = cell.and_then(|cell| self.below(cell, |all| all.grid()));
        grid.map_or(0, |grid| [layout.corner.x, layout.corner.y].into_iter().fold(grid.femtometres(), num_integer::gcd))
    }

    /// Measures the cell called `name`, as a core with no LEF. `None` if there is no such cell, or it is empty.
    pub fn measure(&self, name: &str) -> Result<Option<Entry>> {
        let Some((file, cell)) = self.find(name)? else { return Ok(None) };
        let (corners, size_from) = match (self.outline_box(cell), self.drawn_box(file, cell)) {
            (Some(outline), _) => (outline, SizeSource::OutlineLayer),
            (None, Some(bounds)) => (bounds, SizeSource::BoundingBox),
            (None, None) => return Ok(None),
        };
        let mut entry = Entry::new(name.to_owned(), size(corners), size_from, self.files[file].location_of(cell))?;
        if let Some(layer) = self.outline_layer.filter(|_| size_from == SizeSource::BoundingBox) {
            entry.warnings.push(format!("has no shape of its own on layer {layer}, so its bounding box is used"));
        }
        if size_from == SizeSource::BoundingBox
            && self.files[file].is_incomplete
            && let Some(missing) = self.below(cell, |all| all.undefined().next())
        {
            entry.faults.push(format!(
                "cannot be measured, since no GDS defines its part `{missing}`; add that file, or state its size"
            ));
        }
        let corner = femtometres(corners[0]);
        let layout = GdsLayout { file, cell: name.to_owned(), orient: Orient::N, corner, is_one_of_several: false };
        self.compare(&mut entry, layout, cell);
        Ok(Some(entry))
    }

    /// Gives a core of stated size its layout, if the files hold one.
    pub fn attach(&self, entry: &mut Entry, lef: Option<&lef::Macro>) -> Result<()> {
        let foreign = lef.and_then(|lef| lef.foreign.first());
        let by_foreign = foreign.map(|foreign| self.find(&foreign.cell)).transpose()?.flatten();
        let Some((file, cell)) = (if by_foreign.is_some() { by_foreign } else { self.find(&entry.name)? }) else {
            return Ok(());
        };
        let corner = match lef {
            Some(lef) => foreign.and_then(|foreign| foreign.offset).unwrap_or(lef.origin.map(|length| -length)),
            None => self.corner_for(entry.size, file, cell),
        };
        if let Some(foreign) = foreign.filter(|_| by_foreign.is_none()) {
            entry.warnings.push(format!("uses the cell of its own name, as no GDS has its FOREIGN `{}`", foreign.cell));
        }
        let layout = GdsLayout {
            file,
            cell: cell.name(),
            orient: foreign.map_or(Orient::N, |foreign| foreign.orient.into()),
            corner: femtometres(corner),
            is_one_of_several: lef.is_some_and(|lef| lef.foreign.iter().any(|other| Some(other) != foreign)),
        };
        self.compare(entry, layout, cell);
        Ok(())
    }

    /// The point of a `cell` at which the box of a `stated` size starts, since a bare size does not say. That is the
    /// corner of an outline of the same size, or else the cell's origin, unless the corner of the shapes puts more of
    /// them in the box.
    fn corner_for(&self, stated: Point, file: usize, cell: Cell<'_>) -> Point {
        if let Some([low, _]) = self.outline_box(cell).filter(|&corners| size(corners) == stated) {
            return low;
        }
        let [low, high] = self.drawn_box(file, cell).unwrap_or_default();
        [0, 1].map(|axis| {
            let holds_them = Length::ZERO <= low[axis] && high[axis] <= stated[axis];
            let is_filled = low[axis] <= Length::ZERO && stated[axis] <= high[axis];
            if holds_them || is_filled { Length::ZERO } else { low[axis] }
        })
    }

    /// Sets a core's layout, outline and overhang, and records where the layout and the stated size disagree.
    fn compare(&self, entry: &mut Entry, layout: GdsLayout, cell: Cell<'_>) {
        let whole = entry.bounds();
        let file = self.files[layout.file].path.display();
        let stated = if entry.size_from == SizeSource::Lef { "LEF" } else { "size" };
        let disagree = |what, rect| {
            let [found, whole] = [rect, whole].map(|rect| Units::FEMTOMETRES.describe_rect(rect));
            format!("and its {stated} disagree: in {file} {what} {found}, but its box is {whole}")
        };
        let outline = self.outline_box(cell).map(|corners| layout.in_core(corners));
        let Some(drawn) = self.drawn_box(layout.file, cell).map(|corners| layout.in_core(corners)) else {
            entry.warnings.push(format!("has no shapes in {file}"));
            entry.layout = Some(layout);
            return;
        };
        let inside = drawn.intersection(whole).unwrap_or_default().size();
        let overhang = Sides::beyond(whole, drawn);
        let is_short = |part: i64, whole: i64| i128::from(part) * 100 < i128::from(whole) * LEAST_SPAN;
        let is_short = |axis| is_short(inside.along(axis), whole.size().along(axis));
        // A layout that lies beside its box has its pins where the LEF has none.
        let is_displaced =
            |axis| is_short(axis) && 10 * (drawn.size().along(axis) - inside.along(axis)) > whole.size().along(axis);
        match outline {
            Some(outline) if outline == whole => {}
            Some(outline) if outline.size() == whole.size() => entry.faults.push(disagree("its outline is", outline)),
            Some(outline) => entry.warnings.push(disagree("its outline is", outline)),
            None if (0..2).any(is_displaced) => entry.faults.push(disagree("its shapes span", drawn)),
            None if (0..2).any(is_short) => entry.warnings.push(disagree("its shapes span", drawn)),
            None => {}
        }
        if outline == Some(whole) && entry.size_from != SizeSource::Lef {
            self.take_outline(entry, &layout, cell);
        }
        // The wells of standard cells and pads overhang by design.
        if entry.kind == MacroClass::Block {
            entry.drawn = Some(entry.drawn.map_or(drawn, |earlier| earlier.union(drawn)));
            if overhang != Sides::NONE && entry.faults.is_empty() {
                let overhang = Units::FEMTOMETRES.microns(overhang.widest());
                entry.warnings.push(format!(
                    "has shapes in {file} that overhang its box by {overhang} um, which others keep clear of"
                ));
            }
            let notches = entry.outline.iter().flat_map(|outline| outline.outside(whole));
            let notches = notches.filter_map(|notch| layout.in_cell(notch)).collect_vec();
            let is_drawn_in = |all: &Hierarchy<'_>| Some(notches.iter().any(|&notch| all.draws_in(notch)));
            if !notches.is_empty() && self.below(cell, is_drawn_in) != Some(false) {
                entry.warnings.push(format!("counts as its whole box, because its shapes in {file} leave its outline"));
                entry.certain = entry.outline.take();
            }
        }
        entry.layout = Some(layout);
    }

    /// Takes the polygons on the outline layer as the core's outline. A frame, or marks that do not meet, only show its
    /// box.
    fn take_outline(&self, entry: &mut Entry, layout: &GdsLayout, cell: Cell<'_>) {
        let mut all = OutlineShapes::default();
        for polygon in self.outline_layer.into_iter().flat_map(|layer| cell.polygons(layer)) {
            match OutlineShapes::of_polygon(polygon.into_iter().map(femtometres).collect()) {
                Some(shapes) if all.pieces() + shapes.pieces() <= MOST_PIECES => {
                    all.add(&shapes, geometry::Point::new(-layout.corner.x, -layout.corner.y));
                }
                _ => return entry.faults.push(format!("has an outline of over {MOST_PIECES} pieces")),
            }
        }
        entry.occupy(all.rects, &all.slanted);
        entry.outline = entry.outline.take().filter(|outline| outline.corners().is_some());
    }
}

fn size([[left, bottom], [right, top]]: [Point; 2]) -> Point {
    [right - left, top - bottom]
}
