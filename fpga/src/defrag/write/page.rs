//! The pages of moves and of schedules, on which time passes.

use marquetry_base::geometry::Rect;
use marquetry_report::{Cell, Highlight, List, Page, PageTable, Timeline};

use super::{CheckedMoves, ROOM};
use crate::defrag::model::{Move, Position};
use crate::write::shown;

/// A page holds no more tasks than this, over all its policies.
pub const MOST_TASKS: usize = 100_000;

pub fn at_time(time: f64) -> Option<Highlight> {
    Some(Highlight { time: Some(time), ..Highlight::default() })
}

impl CheckedMoves<'_> {
    pub fn page(&self) -> Page<'_> {
        let figures = vec![
            ("columns_before", Cell::count(self.before.columns)),
            ("columns", Cell::count(self.after.columns)),
            ("columns_bound", Cell::count(self.answer.lower_bound)),
            ("moves", Cell::count(self.answer.moves.len())),
            ("frames", Cell::Count(self.bill.frames())),
        ];
        let sheets = vec![
            PageTable::new("Moves", self.moves()).showing(|step| at_time(step as f64 + 1.0)),
            PageTable::new("Free space", self.vacancies()),
            PageTable::new("Modules, at the end", self.modules()),
        ];
        let page = Page::new(&self.device.name, figures, sheets).showing(1, |_| Some(self.picture(false).into()));
        Page { timelines: List::new(1, |_| self.timeline()), ..page }
    }

    fn timeline(&self) -> Timeline {
        let modules = &self.layout.modules;
        let moves = &self.answer.moves;
        let mut timeline = Timeline::default();
        let mut stay = |module: usize, (from, seat): (usize, Option<Position>), until: usize| {
            let parts = seat.into_iter().flat_map(|seat| modules[module].parts(seat));
            let pieces: Vec<_> = parts.map(|part| shown(self.device, 1, part)).collect();
            timeline.add([from as f64, until as f64], &pieces, &modules[module].name);
        };
        let mut now: Vec<_> = self.layout.homes().into_iter().map(|seat| (0, seat)).collect();
        let end: _ = moves.len() + 1;
        for (step, own) in (1..).zip(moves) {
            stay(own.module, std::mem::replace(&mut now[own.module], (step, own.to)), step);
        }
        now.into_iter().enumerate().for_each(|(module, last)| stay(module, last, end));
        let room = Vec::from_iter(self.answer.room.map(|room| shown(self.device, 1, room)));
        timeline.add([moves.len() as f64, end as f64], &room, ROOM);
        let step = |(number, own): (usize, &Move)| {
            let to = own.to.map(|seat| format!(" to column {}, row {}", seat.cells.left, seat.cells.bottom));
            let name = &modules[own.module].name;
            let action = &self.fields(number)[1];
            format!("{action} {name}{}", to.unwrap_or_default())
        };
        timeline.steps = ["before the moves".into()].into_iter().chain(moves.iter().enumerate().map(step)).collect();
        timeline
    }
}

pub fn first<T>(items: &[T], most: usize) -> &[T] {
    &items[..items.len().min(most)]
}

/// Blocks of one height that stand side by side, as one.
pub fn joined(blocks: impl Iterator<Item = Rect>) -> Vec<Rect> {
    let mut pieces: Vec<_> = blocks.collect();
    pieces.dedup_by(|next, last| {
        let goes_on = (last.right, last.bottom, last.top) == (next.left, next.bottom, next.top);
        goes_on.then(|| last.right = next.right).is_some()
    });
    pieces
}
