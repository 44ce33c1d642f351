//! Legal moves, with the layout that they lead to and what they cost.

mod page;
mod relocation;
mod summary;
mod xdc;

pub use page::{MOST_TASKS, at_time, first, joined};
pub use summary::{refusal, tables, verdict};
pub use xdc::constraints;

use std::collections::BTreeSet;
use std::io::Write;

use clap::ValueEnum;
use marquetry_base::failure::{self, Failure};
use marquetry_base::geometry::Rect;
use marquetry_base::output::{self, Object, Result, rounded};
use marquetry_base::schema::{Area, Whole};
use marquetry_report::Cell;
use marquetry_report::Picture;
use marquetry_report::Table;
use serde::Serialize;
use serde_json::Number;

use super::check::replay;
use super::model::{
    Answer, ColumnKinds, Footprint, LAYOUT_FORMAT, Layout, ModuleEntry, MoveCost, MoveOptions, Notes, Position,
    ShapeEntry, USAGE, Vacancy,
};
use crate::model::{Device, Region};
use crate::write::{PLACE, Panels, draw_panels, place};

/// The formats of a defragmentation. Each name, in lower case, is the extension.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
#[allow(missing_docs)]
pub enum Format {
    /// The new layout, with the moves.
    Json,
    Svg,
    Html,
    /// The moves.
    Csv,
    /// Pblocks for Vivado, under either extension.
    Xdc,
    Tcl,
}

/// Moves that have passed the legality check. The writers take no others.
pub struct CheckedMoves<'a> {
    pub device: &'a Device,
    pub layout: &'a Layout,
    pub answer: &'a Answer,
    /// Where each module ends, unless it is dropped.
    pub seats: Vec<Option<Position>>,
    pub before: Vacancy,
    pub after: Vacancy,
    pub bill: MoveCost,
    /// The time to write one column.
    column_time: f64,
}

impl<'a> CheckedMoves<'a> {
    pub fn new(
        device: &'a Device,
        layout: &'a Layout,
        terms: &MoveOptions,
        answer: &'a Answer,
        column_time: f64,
    ) -> failure::Result<Self> {
        let bug = |fault: String| Failure::bug(format!("the moves fail the legality check: {fault}"));
        let seats = replay(device, layout, terms, &answer.moves, answer.room).map_err(bug)?;
        let before = Vacancy::new(device, layout, &layout.homes());
        let after = Vacancy::new(device, layout, &seats);
        let may_grow = terms.room.is_some() || layout.modules.iter().any(|own| !own.is_loaded && !own.is_dropped);
        if after.columns != answer.columns
            || after.columns < answer.lower_bound
            || after.columns > before.columns && !may_grow
        {
            return Err(bug(format!("they lead from {} columns to {}", before.columns, after.columns)));
        }
        let bill = MoveCost::new(device, layout, &answer.moves, terms.is_live);
        Ok(Self { device, layout, answer, seats, before, after, bill, column_time })
    }

    /// The time to write so many columns.
    pub fn time(&self, columns: u64) -> Cell<'static> {
        let time = rounded(columns as f64 * self.column_time);
        if time.fract() == 0.0 && time < 1e15 { Cell::Count(time as u64) } else { Cell::Number(time) }
    }

    pub fn dropped(&self) -> Vec<&'a str> {
        self.layout.modules.iter().filter(|module| module.is_dropped).map(|module| module.name.as_str()).collect()
    }

    /// The fields of a move, each with none where it does not apply.
    pub(super) fn fields(&self, number: usize) -> Vec<Cell<'a>> {
        let step = self.answer.moves[number];
        let (from, frames) = self.bill.steps[number];
        let action = match (from, step.to) {
            (_, None) if self.layout.modules[step.module].is_dropped => "drop",
            (_, None) => "unload",
            (None, _) => "load",
            (_, to) if to != self.seats[step.module] => "park",
            _ => "move",
        };
        let cells = |seat: Option<Position>| seat.map_or([const { Cell::Empty }; 4], |seat| place(seat.cells));
        let names = [self.layout.modules[step.module].name.as_str().into(), action.into()];
        names
            .into_iter()
            .chain(cells(from).into_iter().take(2))
            .chain(cells(step.to))
            .chain([Cell::Count(frames)])
            .collect()
    }

    pub fn moves(&self) -> Table<'_> {
        Table::numbered([&["step"][..], &MOVE].concat(), self.answer.moves.len(), |number| {
            [Cell::Count(number as u64 + 1)].into_iter().chain(self.fields(number)).collect()
        })
    }

    pub fn modules(&self) -> Table<'_> {
        let columns = [&["module"][..], &PLACE, &["interrupted", "stopped"]].concat();
        Table::numbered(columns, self.seats.len(), |at| {
            let cells = self.seats[at].map_or([const { Cell::Empty }; 4], |seat| place(seat.cells));
            let times = [self.time(self.bill.interrupted[at]), self.time(self.bill.stopped[at])];
            [self.layout.modules[at].name.as_str().into()].into_iter().chain(cells).chain(times).collect()
        })
    }

    /// What the paper's Table I has, before and after.
    pub fn vacancies(&self) -> Table<'_> {
        Table::new(["layout", "columns", "free_columns", "widest_run", "largest_free"], &[0, 1], |&at| {
            let (name, own) = [("before", self.before), ("after", self.after)][at];
            let largest = own.largest.map(|cells| format!("{}x{}", cells.size().width, cells.size().height));
            let counts = [own.columns, own.free_columns, own.widest_run].map(Cell::count);
            [name.into()].into_iter().chain(counts).chain([largest.into()]).collect()
        })
    }

    fn shape(&self, Footprint { size, ground }: &Footprint) -> ShapeEntry {
        let (at, kinds) = match ground {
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
        let seat = self.seats[at]?;
        let [x, y, width, height] = seat.cells.location_and_size().map(Whole);
        let others = module.footprints.iter().enumerate().filter(|&(footprint, _)| footprint != seat.footprint);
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
            interrupted: time(self.bill.interrupted[at]),
            stopped: time(self.bill.stopped[at]),
            notes,
        })
    }

    fn metrics(&self) -> Object<&str, Cell<'_>> {
        let answer = self.answer;
        let frames = self.bill.frames();
        let vacancy = |own: Vacancy| {
            let largest = own.largest.map(|cells| Cell::Group(Object(PLACE.into_iter().zip(place(cells)).collect())));
            let counts = [("columns", own.columns), ("free_columns", own.free_columns), ("widest_run", own.widest_run)];
            counts.map(|(name, own)| (name, Cell::count(own))).into_iter().chain([("largest_free", largest.into())])
        };
        let shelves =
            |all: [usize; 3]| ["next_fit", "first_fit", "best_fit"].into_iter().zip(all.map(Cell::count)).collect();
        let [bytes, milliseconds] = crate::pblock::bitstream(self.device, frames);
        let figures = [
            ("lower_bound", Cell::count(answer.lower_bound)),
            ("optimal", Cell::Flag(self.is_optimal())),
            ("partial", Cell::Flag(answer.partial)),
            ("widest_run_bound", Cell::count(answer.run_bound)),
            ("before", Cell::Group(Object(vacancy(self.before).collect()))),
            ("columns_by_area", Cell::count(answer.area_bound)),
            ("shelves", answer.shelves.map(|all| Cell::Group(Object(shelves(all)))).into()),
            ("frames", Cell::Count(frames)),
            ("frames_bound", Cell::Count(answer.frames_bound.min(frames))),
            ("time", self.time(self.bill.time)),
            ("min_bytes", bytes),
            ("min_ms", milliseconds),
        ];
        Object(vacancy(self.after).chain(figures).collect())
    }

    /// Whether it is proved that there are no fewer columns, or that the room cannot be made with fewer frames.
    pub fn is_optimal(&self) -> bool {
        match self.answer.room {
            Some(_) => self.bill.frames() <= self.answer.frames_bound,
            None => self.answer.columns == self.answer.lower_bound,
        }
    }

    /// `notes` has those of the first modules.
    pub fn write_json(&self, notes: &[Notes], out: &mut dyn Write) -> Result {
        #[derive(Serialize)]
        struct Body<'a> {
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
        let body = Body {
            device: &self.device.name,
            modules: (0..self.seats.len()).filter_map(entry).collect(),
            keep_outs: self.layout.keep_outs.iter().copied().map(Area::from).collect(),
            user_keys: notes.iter().flat_map(Notes::keys).filter(|key| *key != USAGE).collect(),
            dropped: self.dropped(),
            room: self.answer.room.map(Area::from),
            moves: (0..self.answer.moves.len()).map(step).collect(),
            metrics: self.metrics(),
        };
        output::json(LAYOUT_FORMAT, body, out)
    }

    /// The device before the moves and after them, or only after.
    pub fn picture(&self, has_before: bool) -> Picture {
        let regions = |seats: &[Option<Position>], room: Option<Rect>| -> Vec<_> {
            let modules = self.layout.modules.iter().zip(seats).filter_map(|(module, seat)| {
                let [x, y, width, height] = seat.as_ref()?.cells.location_and_size();
                let name = module.name.as_str();
                let tooltip =
                    format!("{name}: {width}x{height} at {x}, {y}{}", if module.is_fixed { ", fixed" } else { "" });
                Some((Region { pieces: module.parts((*seat)?) }, name, tooltip))
            });
            modules.chain(room.map(|room| (Region { pieces: vec![room] }, ROOM, "the room".to_owned()))).collect()
        };
        let panels = [regions(&self.layout.homes(), None), regions(&self.seats, self.answer.room)];
        let panels = panels.each_ref().map(|own| own.iter().map(|(a, b, c)| (a, *b, c.clone())).collect::<Vec<_>>());
        let caption =
            format!("{}: {} columns before, and {} after", self.device.name, self.before.columns, self.after.columns);
        let each = &[&panels[0][..], &panels[1]][usize::from(!has_before)..];
        draw_panels(self.device, caption, Panels { each, keep_outs: &self.layout.keep_outs, parts_of_row: 1 })
    }
}

/// The label of the room that is made.
pub const ROOM: &str = "(room)";
const MOVE: [&str; 9] = ["module", "action", "from_x", "from_y", "x", "y", "width", "height", "frames"];
