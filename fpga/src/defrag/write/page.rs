//! The HTML page of a defragmentation, which plays the moves back.

use marquetry_report::{Cell, List, Page, PageTable, Timeline};

use super::ROOM;
use crate::defrag::check::CheckedMoves;
use crate::defrag::model::ModulePosition;
use crate::write::{at_time, in_picture};

impl CheckedMoves<'_> {
    pub fn page(&self) -> Page<'_> {
        let figures = vec![
            ("columns_before", Cell::count(self.before.columns)),
            ("columns", Cell::count(self.after.columns)),
            ("columns_bound", Cell::count(self.answer.lower_bound)),
            ("moves", Cell::count(self.answer.moves.len())),
            ("frames", Cell::Count(self.cost.frames())),
        ];
        let tables = vec![
            PageTable::new("Moves", self.moves()).showing(|step| at_time(step as f64 + 1.0)),
            PageTable::new("Free space", self.free_space_table()),
            PageTable::new("Modules, at the end", self.modules()),
        ];
        let page = Page::new(&self.device.name, figures, tables).showing(1, |_| Some(self.picture(false).into()));
        Page { timelines: List::new(1, |_| self.timeline()), ..page }
    }

    fn timeline(&self) -> Timeline {
        let modules = &self.layout.modules;
        let moves = &self.answer.moves;
        let mut timeline = Timeline::default();
        let mut stay = |module: usize, position: Option<ModulePosition>, from: usize, until: usize| {
            let parts = position.into_iter().flat_map(|position| modules[module].parts(position));
            let pieces: Vec<_> = parts.map(|part| in_picture(self.device, 1, part)).collect();
            timeline.add([from as f64, until as f64], &pieces, &modules[module].name);
        };
        let mut now: Vec<_> = self.layout.homes().into_iter().map(|position| (0, position)).collect();
        let end = moves.len() + 1;
        for (step, action) in (1..).zip(moves) {
            let (since, position) = std::mem::replace(&mut now[action.module], (step, action.to));
            stay(action.module, position, since, step);
        }
        now.into_iter().enumerate().for_each(|(module, (since, position))| stay(module, position, since, end));
        let room = Vec::from_iter(self.answer.room.map(|room| in_picture(self.device, 1, room)));
        timeline.add([moves.len() as f64, end as f64], &room, ROOM);
        let steps = moves.iter().enumerate().map(|(number, action)| {
            let to =
                action.to.map(|position| format!(" to column {}, row {}", position.cells.left, position.cells.bottom));
            let name = &modules[action.module].name;
            format!("{} {name}{}", self.fields(number)[1], to.unwrap_or_default())
        });
        timeline.steps = ["before the moves".into()].into_iter().chain(steps).collect();
        timeline
    }
}
