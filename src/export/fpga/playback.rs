//! The pages of moves and of schedules, on which time passes.

use std::collections::HashMap;

use super::moves::ROOM;
use super::{CheckedMoves, CheckedSchedule, Schedules, shown};
use crate::export::report::Timeline;
use crate::export::{Cell, List, Page, Sheet, Spot, Table, rounded};
use crate::fabric::{MILLI, Move, Position, Run, Seat, units};
use crate::geometry::Rect;

/// A page holds no more tasks than this, over all its policies.
const MOST_TASKS: usize = 100_000;

fn at_time(time: f64) -> Option<Spot> {
    Some(Spot { time: Some(time), ..Spot::default() })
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
            Sheet::new("Moves", self.moves()).showing(|step| at_time(step as f64 + 1.0)),
            Sheet::new("Free space", self.vacancies()),
            Sheet::new("Modules, at the end", self.modules()),
        ];
        let page = Page::new(&self.device.name, figures, sheets).showing(1, |_| Some(self.picture(false).into()));
        Page { timelines: List::new(1, |_| self.timeline()), ..page }
    }

    fn timeline(&self) -> Timeline {
        let modules = &self.layout.modules;
        let moves = &self.answer.moves;
        let mut timeline = Timeline::default();
        let mut stay = |module: usize, (from, seat): (usize, Option<Seat>), until: usize| {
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

impl Schedules<'_> {
    /// How many tasks of each schedule a page holds.
    fn most_tasks(&self) -> usize {
        MOST_TASKS / self.all.len()
    }

    /// `figures` has a row for each policy.
    pub fn page<'p>(&'p self, figures: Table<'p>) -> Page<'p> {
        let best = self.all.iter().min_by(|a, b| a.figures.rejected_work.total_cmp(&b.figures.rejected_work));
        let headline = best.into_iter().flat_map(|CheckedSchedule { policy, figures, .. }| {
            [
                (if self.all.len() > 1 { "best_policy" } else { "policy" }, policy.name().into()),
                ("tasks", Cell::count(self.stream.tasks.len())),
                ("rejected", Cell::count(figures.rejected)),
                ("rejected_work", Cell::Share(rounded(figures.rejected_work))),
                ("utilization", Cell::Share(rounded(figures.utilization))),
            ]
        });
        let mut page = Page::new(&self.device.name, headline.collect(), Vec::new());
        let policies = Sheet::new("Policies", figures).showing(|at| Some(Spot::in_scene(at)));
        if let Some(CheckedSchedule { tally, .. }) = self.only() {
            let runs = first(&tally.runs, MOST_TASKS);
            let rejections = first(&tally.rejections, MOST_TASKS);
            page.sheets = vec![
                Sheet::new("Placed", self.placements(runs)).showing(|at| at_time(units(runs[at].start))),
                Sheet::new("Rejected", self.rejections(rejections)).showing(|at| at_time(units(rejections[at].2))),
            ];
        } else {
            page.charts = List::new(1, |_| {
                let mut chart = Vec::new();
                self.write_svg(&mut chart).map_or(String::new(), |()| String::from_utf8_lossy(&chart).into())
            });
        }
        page.sheets.push(policies);
        page.timelines = List::new(self.all.len(), |at| self.timeline(&self.all[at]));
        page.showing(self.all.len(), |at| Some(self.picture(&self.all[at]).into()))
    }

    fn timeline(&self, CheckedSchedule { tally, policy, .. }: &CheckedSchedule) -> Timeline {
        let runs = first(&tally.runs, self.most_tasks());
        let mut timeline = Timeline::default();
        let mut moves = HashMap::<_, Vec<_>>::new();
        for step in &tally.moves {
            moves.entry(step.run).or_default().extend(step.to.map(|to| (step.time, to)));
        }
        for (index, &Run { task, copy, at, start, end, .. }) in runs.iter().enumerate() {
            let later = moves.get(&Some(index)).into_iter().flatten().copied();
            let places: Vec<(_, Position)> = [(start, at)].into_iter().chain(later).collect();
            for (&(from, at), until) in places.iter().zip(places[1..].iter().map(|next| next.0).chain([end])) {
                let pieces = self.region(copy, at).pieces.into_iter().map(|piece| shown(self.device, MILLI, piece));
                timeline.add([from, until].map(units), &joined(pieces), self.stream.name(task));
            }
        }
        // From the start of the first task that is left out, the picture would be wrong.
        let end = tally.runs.get(runs.len()).map(|next| units(next.start));
        let rejections =
            tally.rejections.iter().map(|own| units(own.2)).filter(|&time| end.is_none_or(|end| time < end));
        timeline.rejections = rejections.collect();
        timeline.start = units(tally.busiest().0);
        timeline.end = end;
        timeline.caption = Some(format!("{} under {}", self.device.name, policy.name()));
        timeline
    }
}

fn first<T>(items: &[T], most: usize) -> &[T] {
    &items[..items.len().min(most)]
}

/// Blocks of one height that stand side by side, as one.
fn joined(blocks: impl Iterator<Item = Rect>) -> Vec<Rect> {
    let mut pieces: Vec<_> = blocks.collect();
    pieces.dedup_by(|next, last| {
        let goes_on = (last.right, last.bottom, last.top) == (next.left, next.bottom, next.top);
        goes_on.then(|| last.right = next.right).is_some()
    });
    pieces
}
