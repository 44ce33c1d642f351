//! The check of a schedule. It follows each action on a plain list of tiles, and shares no code with the placer.

use std::collections::HashMap;
use std::ops::Range;

use marquetry_base::geometry::Rect;

use super::model::{Action, Block, Position, Reason, Relocation, Run, Sorts, Stream, Tally, Time};
use crate::model::Device;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    Open,
    Started,
    Ended,
    Rejected,
}

/// A copy of a module on the device.
struct Loaded {
    at: Position,
    tiles: Vec<usize>,
    /// The index of the run on it.
    run: Option<usize>,
    /// When it was written, and the first write that is not yet counted against its run.
    ready: Time,
    writes: usize,
}

pub struct Audit<'a> {
    device: &'a Device,
    sorts: &'a Sorts,
    stream: &'a Stream,
    column_time: Time,
    now: Time,
    is_taken: Vec<bool>,
    copies: HashMap<u32, Loaded>,
    /// The copy of each task that runs.
    running: HashMap<u32, u32>,
    fates: Vec<Fate>,
    /// The start and the columns of each write that takes time.
    writes: Vec<(Time, Range<i64>)>,
    port_free: Time,
    tally: Tally,
}

impl<'a> Audit<'a> {
    pub fn new(device: &'a Device, sorts: &'a Sorts, stream: &'a Stream, column_time: Time) -> Self {
        let is_taken = vec![false; device.grid.tiles.len()];
        let fates = vec![Fate::Open; stream.tasks.len()];
        let copies = HashMap::new();
        let running = HashMap::new();
        let tally = Tally::new(device, stream);
        Self {
            device,
            sorts,
            stream,
            column_time,
            now: 0,
            is_taken,
            copies,
            running,
            fates,
            writes: Vec::new(),
            port_free: 0,
            tally,
        }
    }

    /// Says what is wrong with the next action, if anything is.
    pub fn follow(&mut self, now: Time, action: Action) -> Result<(), String> {
        let is_in_order = std::mem::replace(&mut self.now, now) <= now;
        let (subject, done) = match action {
            Action::Load { task, at } => {
                (task, self.write(task, at).and_then(|()| self.start(task, task, self.port_free)))
            }
            Action::Reuse { task, copy } => (task, self.reuse(task, copy)),
            Action::End { task, is_kept } => (task, self.end(task, is_kept)),
            Action::Move { copy, to } => (copy, self.relocate(copy, Some(to))),
            Action::Unload { copy } => (copy, self.relocate(copy, None)),
            Action::Reject { task, reason } => (task, self.reject(task, reason)),
        };
        let done = done.and(require(is_in_order, "goes back in time"));
        done.map_err(|what| format!("`{}` {what}", self.stream.name(subject)))
    }

    /// Unless the schedule `is_partial`, every task must have ended or been rejected.
    pub fn finish(self, is_partial: bool) -> Result<Tally, String> {
        match self.fates.iter().position(|&fate| fate == Fate::Started || fate == Fate::Open && !is_partial) {
            Some(task) => Err(format!("`{}` is lost", self.stream.name(task as u32))),
            None => Ok(self.tally),
        }
    }

    fn blocks(&self, copy: u32, at: Position) -> &'a [Block] {
        self.stream.shapes(copy).nth(at.shape as usize).unwrap_or(&[])
    }

    fn columns(&self, copy: u32, at: Position) -> Range<i64> {
        let span = self.sorts.span(self.blocks(copy, at));
        span.start + i64::from(at.x)..span.end + i64::from(at.x)
    }

    fn write(&mut self, copy: u32, at: Position) -> Result<(), &'static str> {
        let grid = &self.device.grid;
        let columns = self.columns(copy, at);
        let mut tiles = Vec::new();
        for block in self.blocks(copy, at) {
            let sort = self.sorts.of(block);
            let [bottom, top] = block.rows();
            for y in (at.y + bottom..at.y + top).step_by(sort.pitch as usize) {
                let tile = grid.tile_from(i64::from(at.x) + i64::from(block.column), y);
                let tile =
                    tile.filter(|&tile| sort.kinds.contains(&grid.tiles[tile].kind)).ok_or("is off its resources")?;
                require(!std::mem::replace(&mut self.is_taken[tile], true), "overlaps another module")?;
                tiles.push(tile);
            }
        }
        let cells = tiles.iter().map(|&tile| grid.tiles[tile].cells).reduce(Rect::union).ok_or("has no such shape")?;
        require(self.device.is_on_one_die(cells), "lies on two dies")?;
        require(self.port_free <= self.now, "is written while the port is busy")?;
        self.port_free = self.now + self.column_time * Time::from(columns.end - columns.start);
        self.tally.columns_written += (columns.end - columns.start) as u64;
        self.writes.extend((self.column_time > 0).then_some((self.now, columns)));
        let loaded = Loaded { at, tiles, run: None, ready: self.port_free, writes: self.writes.len() };
        require(self.copies.insert(copy, loaded).is_none(), "is loaded twice")
    }

    fn reuse(&mut self, task: u32, copy: u32) -> Result<(), &'static str> {
        let module = self.stream.task(task).module;
        let loaded = self.copies.get_mut(&copy).ok_or("has no copy to run on")?;
        require(module.is_some() && module == self.stream.task(copy).module, "runs on another module")?;
        require(loaded.run.is_none() && loaded.ready <= self.now, "runs on a busy copy")?;
        loaded.writes = loaded.writes.max(self.writes.len().saturating_sub(1));
        self.start(task, copy, self.now)
    }

    fn start(&mut self, task: u32, copy: u32, start: Time) -> Result<(), &'static str> {
        let own = self.stream.task(task);
        require(std::mem::replace(&mut self.fates[task as usize], Fate::Started) == Fate::Open, "starts twice")?;
        require(own.arrival <= self.now && start <= own.latest, "starts out of time")?;
        require(
            self.stream.needs(task).all(|needed| self.fates[needed as usize] == Fate::Ended),
            "starts before one that it needs has ended",
        )?;
        let loaded = self.copies.get_mut(&copy).ok_or("has no copy to run on")?;
        let run = Run { task, copy, at: loaded.at, start, end: start, interruptions: 0 };
        loaded.run = Some(self.tally.runs.len());
        self.running.insert(task, copy);
        self.tally.start(run, self.sorts.area(self.blocks(copy, run.at)), self.device, &self.is_taken);
        Ok(())
    }

    /// Adds to the `end` of the run on a copy, if there is one, how long the writes of others have stopped it.
    fn settle(&mut self, copy: u32, loaded: &Loaded) {
        let Some(run) = loaded.run else { return };
        let own = self.columns(copy, loaded.at);
        let run = &mut self.tally.runs[run];
        for (start, columns) in &self.writes[loaded.writes..] {
            let [from, to] = [own.start.max(columns.start), own.end.min(columns.end)]
                .map(|column| start + self.column_time * Time::from(column - columns.start));
            let stopped = (to.min(self.now) - from.max(run.start)).max(0);
            run.end += stopped;
            run.interruptions += u32::from(stopped > 0);
        }
    }

    fn end(&mut self, task: u32, is_kept: bool) -> Result<(), &'static str> {
        let copy = self.running.remove(&task).ok_or("ends, and does not run")?;
        let loaded = self.copies.remove(&copy).ok_or("has lost its module")?;
        self.settle(copy, &loaded);
        let area = self.sorts.area(self.blocks(copy, loaded.at));
        let end = self.tally.end(loaded.run.ok_or("does not run")?, self.stream.task(task).duration, area);
        self.fates[task as usize] = Fate::Ended;
        if is_kept {
            self.copies.insert(copy, Loaded { run: None, ..loaded });
        } else {
            loaded.tiles.iter().for_each(|&tile| self.is_taken[tile] = false);
        }
        require(end == self.now, "ends at the wrong time")
    }

    fn relocate(&mut self, copy: u32, to: Option<Position>) -> Result<(), &'static str> {
        let old = self.copies.remove(&copy);
        let run = old.as_ref().and_then(|old| old.run);
        require(old.is_some() || to.is_some() && self.fates[copy as usize] == Fate::Ended, "has no module to move")?;
        self.tally.moves.push(Relocation { time: self.now, copy, run, to });
        if let Some(old) = &old {
            self.settle(copy, old);
            old.tiles.iter().for_each(|&tile| self.is_taken[tile] = false);
        }
        let Some(to) = to else { return require(run.is_none(), "is unloaded while a task runs on it") };
        require(old.is_none_or(|old| old.at.shape == to.shape), "changes its shape")?;
        self.write(copy, to)?;
        self.copies.entry(copy).and_modify(|loaded| loaded.run = run);
        if let Some(run) = run.map(|run| &mut self.tally.runs[run]) {
            run.end += self.port_free - self.now;
            run.interruptions += u32::from(self.port_free > self.now);
        }
        Ok(())
    }

    fn reject(&mut self, task: u32, reason: Reason) -> Result<(), &'static str> {
        let own = self.stream.task(task);
        let needs = |other: u32, fates: &[Fate]| {
            self.stream.needs(task).any(|needed| needed == other) && fates.contains(&self.fates[other as usize])
        };
        let is_due = match reason {
            Reason::Shape => true,
            Reason::Room | Reason::Port => self.now == own.latest,
            Reason::Late(other) => self.now == own.latest && needs(other, &[Fate::Open, Fate::Started]),
            Reason::Rejected(other) => needs(other, &[Fate::Rejected]),
        };
        require(is_due && own.arrival <= self.now, "is rejected for no cause")?;
        self.tally.rejections.push((task, reason, self.now));
        require(
            std::mem::replace(&mut self.fates[task as usize], Fate::Rejected) == Fate::Open,
            "is rejected after all",
        )
    }
}

fn require(holds: bool, fault: &'static str) -> Result<(), &'static str> {
    if holds { Ok(()) } else { Err(fault) }
}
