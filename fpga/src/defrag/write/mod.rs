//! Writes checked moves, the layout that they lead to and their cost, as tables, JSON and a picture.

mod page;
mod relocation;
mod summary;
mod xdc;

pub use summary::refusal;

use std::collections::BTreeSet;
use std::io::Write;

use clap::ValueEnum;
use marquetry_base::output::{self, Object, Outputs, Result, rounded};
use marquetry_base::{Area, Rect, Whole};
use marquetry_report::{Cell, Job, Picture, Presentation, Report, Table, Verdict};
use serde::Serialize;
use serde_json::Number;

use super::check::CheckedMoves;
use super::model::{
    ColumnKinds, Footprint, FreeSpace, LAYOUT_FORMAT, ModuleEntry, ModulePosition, Notes, ShapeEntry, Step, USAGE,
};
use super::read::Inputs;
use crate::model::Device;
use crate::write::{LabelledRegion, Panels, RECT_COLUMNS, bitstream, draw_panels, rect_cells, rect_object};
use summary::{tables, verdict};
use xdc::constraints;

const MOVE: [&str; 9] = ["module", "action", "from_x", "from_y", "x", "y", "width", "height", "frames"];

/// The label of the room that is made.
pub const ROOM: &str = "(room)";

/// The formats of a defragmentation. Each name, in lower case, is the extension.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// The new layout, with the moves.
    Json,
    /// A picture of the device.
    Svg,
    /// A report for a browser.
    Html,
    /// The moves.
    Csv,
    /// Pblocks for Vivado.
    Xdc,
    /// The same text as `Xdc`.
    Tcl,
}

/// The formats that can be written for a device. Only a part with Pblocks has constraints.
pub fn formats(device: &Device) -> Vec<Format> {
    let constraints: &[_] = if device.family.has_pblocks() { &[Format::Xdc, Format::Tcl] } else { &[] };
    [&[Format::Json, Format::Svg, Format::Html, Format::Csv], constraints].concat()
}

/// Writes the `outputs`, and ends the job.
pub fn write_moves(
    checked: &CheckedMoves<'_>,
    inputs: &Inputs<'_>,
    outputs: &Outputs<Format>,
    job: &Job<'_>,
) -> marquetry_base::Result<Report> {
    let page = checked.page().saying(verdict(checked, &inputs.move_options));
    let json = |out: &mut dyn Write| checked.write_json(&inputs.notes, out);
    job.write(outputs, |_, format, out| match format {
        Format::Xdc | Format::Tcl => Ok(out.write_all(&constraints(checked, inputs)?)?),
        Format::Svg => checked.picture(true).write(out),
        Format::Csv => checked.moves().write_csv(out),
        Format::Json => json(out),
        Format::Html => job.write_page(&page, out),
    })?;
    job.finish(Verdict::Done, &Presentation { page: &page, json: &json, text: &|out| tables(checked, out) })
}

impl<'a> CheckedMoves<'a> {
    /// The time to write so many columns.
    pub fn time(&self, columns: u64) -> Cell<'static> {
        let time = rounded(columns as f64 * self.column_time);
        if time.fract() == 0.0 && time < 1e15 { Cell::Count(time as u64) } else { Cell::Number(time) }
    }

    pub fn dropped(&self) -> Vec<&'a str> {
        self.layout.modules.iter().filter(|module| module.is_dropped).map(|module| module.name.as_str()).collect()
    }

    /// The cells of one move, under the headings [`MOVE`]. A cell that does not apply is empty.
    pub(super) fn fields(&self, number: usize) -> Vec<Cell<'a>> {
        let step = self.answer.moves[number];
        let Step { from, frames } = self.cost.steps[number];
        let action = match (from, step.to) {
            (_, None) if self.layout.modules[step.module].is_dropped => "drop",
            (_, None) => "unload",
            (None, _) => "load",
            (_, to) if to != self.positions[step.module] => "park",
            _ => "move",
        };

        let names = [self.layout.modules[step.module].name.as_str().into(), action.into()];
        names
            .into_iter()
            .chain(position_cells(from).into_iter().take(2))
            .chain(position_cells(step.to))
            .chain([Cell::Count(frames)])
            .collect()
    }

    pub fn moves(&self) -> Table<'_> {
        Table::numbered([&["step"][..], &MOVE].concat(), self.answer.moves.len(), |number| {
            [Cell::count(number + 1)].into_iter().chain(self.fields(number)).collect()
        })
    }

    pub fn modules(&self) -> Table<'_> {
        let columns = [&["module"][..], &RECT_COLUMNS, &["interrupted", "stopped"]].concat();
        Table::numbered(columns, self.positions.len(), |at| {
            let cells = position_cells(self.positions[at]);
            let times = [self.time(self.cost.interrupted[at]), self.time(self.cost.stopped[at])];
            [self.layout.modules[at].name.as_str().into()].into_iter().chain(cells).chain(times).collect()
        })
    }

    /// The free space before and after, as in Table I of van der Veen and others.
    pub fn free_space_table(&self) -> Table<'_> {
        Table::new(["layout", "columns", "free_columns", "widest_run", "largest_free"], &[0, 1], |&at| {
            let (name, space) = [("before", self.before), ("after", self.after)][at];
            let largest = space.largest.map(|cells| format!("{}x{}", cells.size().width, cells.size().height));
            let counts = [space.columns, space.free_columns, space.widest_run].map(Cell::count);
            [name.into()].into_iter().chain(counts).chain([largest.into()]).collect()
        })
    }

    fn shape(&self, Footprint { size, column_kinds }: &Footprint) -> ShapeEntry {
        let (at, kinds) = match column_kinds {
            ColumnKinds::Like(at) => (Some(at), None),
            ColumnKinds::Kinds(kinds) => {
                (None, Some(kinds.iter().map(|&at| self.device.grid.kinds[at].name.clone()).collect()))
            }
            ColumnKinds::Logic => (None, None),
        };
        let width = Whole(size.width);
        let height = Whole(size.height);
        ShapeEntry { x: at.map(|at| Whole(at.x)), y: at.map(|at| Whole(at.y)), width, height, kinds }
    }

    fn entry(&self, at: usize, notes: Notes) -> Option<ModuleEntry> {
        let module = &self.layout.modules[at];
        let position = self.positions[at]?;
        let [x, y, width, height] = position.cells.location_and_size().map(Whole);
        let others = module.footprints.iter().enumerate().filter(|&(footprint, _)| footprint != position.footprint);
        let time = |columns| match self.time(columns) {
            Cell::Count(time) => Some(time.into()),
            _ => Number::from_f64(rounded(columns as f64 * self.column_time)),
        };
        Some(ModuleEntry {
            name: module.name.clone(),
            x: Some(x),
            y: Some(y),
            width,
            height,
            fixed: Some(module.is_fixed),
            kinds: None,
            shapes: others.map(|(_, footprint)| self.shape(footprint)).collect(),
            pieces: module.pieces.iter().copied().map(Area::from).collect(),
            interrupted: time(self.cost.interrupted[at]),
            stopped: time(self.cost.stopped[at]),
            notes,
        })
    }

    fn metrics(&self) -> Object<&str, Cell<'_>> {
        let answer = self.answer;
        let frames = self.cost.frames();
        let free_space = |space: FreeSpace| {
            let largest = space.largest.map(rect_object);
            let counts =
                [("columns", space.columns), ("free_columns", space.free_columns), ("widest_run", space.widest_run)];
            counts.map(|(name, count)| (name, Cell::count(count))).into_iter().chain([("largest_free", largest.into())])
        };
        let shelves =
            |all: [usize; 3]| ["next_fit", "first_fit", "best_fit"].into_iter().zip(all.map(Cell::count)).collect();
        let [bytes, milliseconds] = bitstream(self.device, frames);
        let figures = [
            ("lower_bound", Cell::count(answer.lower_bound)),
            ("optimal", Cell::Flag(self.is_optimal())),
            ("partial", Cell::Flag(answer.partial)),
            ("widest_run_bound", Cell::count(answer.run_bound)),
            ("before", Cell::Group(Object(free_space(self.before).collect()))),
            ("columns_by_area", Cell::count(answer.area_bound)),
            ("shelves", answer.shelves.map(|all| Cell::Group(Object(shelves(all)))).into()),
            ("frames", Cell::Count(frames)),
            ("frames_bound", Cell::Count(answer.frames_bound.min(frames))),
            ("time", self.time(self.cost.time)),
            ("min_bytes", bytes),
            ("min_ms", milliseconds),
        ];
        Object(free_space(self.after).chain(figures).collect())
    }

    /// Whether it is proved that there are no fewer columns, or that the room cannot be made with fewer frames.
    pub fn is_optimal(&self) -> bool {
        match self.answer.room {
            Some(_) => self.cost.frames() <= self.answer.frames_bound,
            None => self.answer.columns == self.answer.lower_bound,
        }
    }

    /// Writes the new layout and the moves. `notes` has the user's keys of each module, or is empty.
    pub fn write_json(&self, notes: &[Notes], out: &mut dyn Write) -> Result {
        #[derive(Serialize)]
        struct LayoutDocument<'a> {
            device: &'a str,
            modules: Vec<ModuleEntry>,
            keep_outs: Vec<Area>,
            user_keys: BTreeSet<&'a String>,
            dropped: Vec<&'a str>,
            room: Option<Area>,
            moves: Vec<Object<&'a str, Cell<'a>>>,
            metrics: Object<&'a str, Cell<'a>>,
        }
        let step = |number: usize| {
            Object(MOVE.into_iter().zip(self.fields(number)).filter(|(_, cell)| !matches!(cell, Cell::Empty)).collect())
        };
        let entry = |at: usize| self.entry(at, notes.get(at).cloned().unwrap_or_default());
        let document = LayoutDocument {
            device: &self.device.name,
            modules: (0..self.positions.len()).filter_map(entry).collect(),
            keep_outs: self.layout.keep_outs.iter().copied().map(Area::from).collect(),
            user_keys: notes.iter().flat_map(Notes::keys).filter(|key| *key != USAGE).collect(),
            dropped: self.dropped(),
            room: self.answer.room.map(Area::from),
            moves: (0..self.answer.moves.len()).map(step).collect(),
            metrics: self.metrics(),
        };
        output::json(LAYOUT_FORMAT, document, out)
    }

    /// The device before the moves and after them, or only after.
    pub fn picture(&self, has_before: bool) -> Picture {
        let regions = |positions: &[Option<ModulePosition>], room: Option<Rect>| -> Vec<_> {
            let modules = self.layout.modules.iter().zip(positions).filter_map(|(module, position)| {
                let [x, y, width, height] = position.as_ref()?.cells.location_and_size();
                let name = module.name.as_str();
                let tooltip =
                    format!("{name}: {width}x{height} at {x}, {y}{}", if module.is_fixed { ", fixed" } else { "" });
                Some(LabelledRegion { pieces: module.parts((*position)?), label: name, tooltip })
            });
            modules
                .chain(room.map(|room| LabelledRegion { pieces: vec![room], label: ROOM, tooltip: "the room".into() }))
                .collect()
        };
        let panels = [regions(&self.layout.homes(), None), regions(&self.positions, self.answer.room)];

        let caption =
            format!("{}: {} columns before, and {} after", self.device.name, self.before.columns, self.after.columns);
        let each = &[&panels[0][..], &panels[1]][usize::from(!has_before)..];
        draw_panels(self.device, caption, Panels { each, keep_outs: &self.layout.keep_outs, parts_of_row: 1 })
    }
}

fn position_cells(position: Option<ModulePosition>) -> [Cell<'static>; 4] {
    position.map_or([const { Cell::Empty }; 4], |position| rect_cells(position.cells))
}
