//! The GDS cell of each core: finding it, aligning it, and comparing it with the core's size.

use std::path::Path;
use std::sync::Arc;

use marquetry_formats::gds::{self, Cell};
use marquetry_formats::{Point, lef};

use super::entry::{Entry, Kind, SizeSource};
use super::input;
use super::macros::femtometres;
use crate::failure::{Place, Result};
use crate::geometry::{self, Orient, Rect, Units};

/// A layout that spans less of its core's width or height than this, in percent, is probably the wrong one.
const LEAST_SPAN: i128 = 80;

pub struct LayoutFile {
    pub path: Arc<Path>,
    pub library: gds::Library,
}

impl LayoutFile {
    pub(super) fn read(path: &Path) -> Result<Self> {
        let library = gds::read(input::read(path, input::LARGE)?);
        let library = library.map_err(|error| Place::Byte(path.into(), error.offset).fail(error.fault))?;
        Ok(Self { path: path.into(), library })
    }

    fn place(&self, cell: Cell<'_>) -> Place {
        Place::Byte(self.path.clone(), cell.offset())
    }
}

/// A core's cell, and how it lies in the core's box.
#[derive(Debug, Clone)]
pub struct Layout {
    /// The index of its file.
    pub file: usize,
    pub cell: String,
    /// How the cell is turned within the core.
    pub orient: Orient,
    /// The point of the turned cell that lies at the lower-left corner of the core's box, in femtometres.
    pub corner: geometry::Point,
}

pub struct Layouts {
    pub files: Vec<Arc<LayoutFile>>,
    outline_layer: Option<gds::Layer>,
}

impl Layouts {
    pub fn new(files: Vec<Arc<LayoutFile>>, outline_layer: Option<gds::Layer>) -> Self {
        Self { files, outline_layer }
    }

    pub fn top_cells(&self) -> Vec<(String, Place)> {
        let cells = self.files.iter().flat_map(|file| file.library.top_cells().map(move |cell| (file, cell)));
        cells.map(|(file, cell)| (cell.name(), file.place(cell))).collect()
    }

    /// The cell of that name. Of several that differ, one that is a top cell wins, and then one whose file is named
    /// after it.
    fn find(&self, name: &str) -> Result<Option<(usize, Cell<'_>)>> {
        let rank = |&(file, cell): &(usize, Cell<'_>)| {
            let stem = self.files[file].path.file_prefix();
            (cell.is_top(), stem.is_some_and(|stem| stem == name))
        };
        let cells = self.files.iter().enumerate().filter_map(|(at, file)| Some((at, file.library.cell(name)?)));
        let mut cells: Vec<_> = cells.collect();
        let best = cells.iter().map(rank).max();
        cells.retain(|cell| Some(rank(cell)) == best);
        let Some(&(first_file, first)) = cells.first() else { return Ok(None) };
        if let Some(&(file, other)) = cells[1..].iter().find(|(_, other)| !first.same_layout(other)) {
            let sizes = [other, first].map(|cell| cell.bounding_box().map(size).unwrap_or_default());
            let [here, there] = sizes.map(super::entry::describe);
            let first = self.files[first_file].place(first);
            let cause = format!("`{name}` has two different layouts: {here} here, and {there} at {first}");
            return Err(self.files[file].place(other).fail(cause).help("leave one of the two files out"));
        }
        Ok(Some((first_file, first)))
    }

    fn outline_box(&self, cell: Cell<'_>) -> Option<[Point; 2]> {
        cell.layer_box(self.outline_layer?)
    }

    /// The core that the cell of that name makes by itself, unless there is no such cell or it is empty.
    pub fn measure(&self, name: &str) -> Result<Option<Entry>> {
        let Some((file, cell)) = self.find(name)? else { return Ok(None) };
        let (corners, source) = match (self.outline_box(cell), cell.drawn_box().and(cell.bounding_box())) {
            (Some(outline), _) => (outline, SizeSource::OutlineLayer),
            (None, Some(bounds)) => (bounds, SizeSource::BoundingBox),
            (None, None) => return Ok(None),
        };
        let mut entry = Entry::new(name.to_owned(), size(corners), source, self.files[file].place(cell))?;
        if let Some(layer) = self.outline_layer.filter(|_| source == SizeSource::BoundingBox) {
            entry.warnings.push(format!("has no shape of its own on layer {layer}, so its bounding box is used"));
        }
        let layout = Layout { file, cell: name.to_owned(), orient: Orient::N, corner: femtometres(corners[0]) };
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
            // A bare size says nothing of where the box is, unless the cell has a box of just that size.
            None => {
                let mut boxes = [self.outline_box(cell), cell.drawn_box(), cell.bounding_box()].into_iter().flatten();
                boxes.find(|&corners| size(corners) == entry.size).unwrap_or_default()[0]
            }
        };
        if let Some(foreign) = foreign.filter(|_| by_foreign.is_none()) {
            entry.warnings.push(format!("uses the cell of its own name, as no GDS has its FOREIGN `{}`", foreign.cell));
        }
        if lef.is_some_and(|lef| lef.foreign.iter().any(|other| Some(other) != foreign)) {
            entry.warnings.push(format!("has several FOREIGN statements; only the first, `{}`, is used", cell.name()));
        }
        let orient = foreign.map_or(Orient::N, |foreign| foreign.orient.into());
        self.compare(entry, Layout { file, cell: cell.name(), orient, corner: femtometres(corner) }, cell);
        Ok(())
    }

    /// Sets a core's layout, and notes where the two disagree.
    fn compare(&self, entry: &mut Entry, layout: Layout, cell: Cell<'_>) {
        let in_core = |corners: [Point; 2]| {
            let turned = layout.orient.apply_to_rect(Rect::spanning(femtometres(corners[0]), femtometres(corners[1])));
            turned.moved(geometry::Point::new(-layout.corner.x, -layout.corner.y))
        };
        let whole = Rect::spanning(geometry::Point::default(), femtometres(entry.size));
        let file = self.files[layout.file].path.display();
        let stated = if entry.source == SizeSource::Lef { "LEF" } else { "size" };
        let mut disagree = |what: &str, rect: Rect| {
            let [found, whole] = [rect, whole].map(|rect| Units::FEMTOMETRES.describe_rect(rect));
            entry.warnings.push(format!("and its {stated} disagree: in {file} {what} {found}, but its box is {whole}"));
        };
        if let Some(outline) = self.outline_box(cell).map(in_core).filter(|&outline| outline != whole) {
            disagree("its outline is", outline);
        } else if let Some(drawn) = cell.drawn_box().map(in_core) {
            let inside = drawn.intersection(whole).unwrap_or_default().size();
            let short = |part: i64, whole: i64| i128::from(part) * 100 < i128::from(whole) * LEAST_SPAN;
            let overhang = [-drawn.left, -drawn.bottom, drawn.right - whole.right, drawn.top - whole.top];
            let overhang = overhang.into_iter().fold(0, i64::max);
            if !entry.source.is_measured() && (short(inside.width, whole.right) || short(inside.height, whole.top)) {
                disagree("its shapes span", drawn);
            } else if overhang > 0 && entry.kind == Kind::Block {
                // The wells of standard cells and pads overhang by design.
                let overhang = Units::FEMTOMETRES.microns(overhang);
                entry.warnings.push(format!(
                    "has shapes in {file} that overhang its box by {overhang} um; a smaller --halo lets them into a neighbour"
                ));
            }
        } else {
            entry.warnings.push(format!("has no shapes in {file}"));
        }
        entry.layout = Some(layout);
    }
}

fn size([[left, bottom], [right, top]]: [Point; 2]) -> Point {
    [right - left, top - bottom]
}
