//! How much of a device a layout leaves free, and what its moves cost.

use marquetry_base::Rect;

use super::{Layout, ModulePosition, Move};
use crate::model::Device;

/// The space that a layout leaves free.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct FreeSpace {
    /// The columns that some module touches.
    pub columns: usize,
    pub free_columns: usize,
    /// The most free columns side by side.
    pub widest_run: usize,
    /// The largest rectangle with no module, keep-out or hole.
    pub largest: Option<Rect>,
}

impl FreeSpace {
    pub fn new(device: &Device, layout: &Layout, positions: &[Option<ModulePosition>]) -> Self {
        let grid = &device.grid;
        let [width, height] = [0, 1].map(|axis| device.grid.size.along(axis) as usize);
        let parts = layout
            .modules
            .iter()
            .zip(positions)
            .flat_map(|(module, position)| position.map(|position| module.parts(position)))
            .flatten();
        let claims: Vec<_> = parts.map(|part| layout.claim(device, part)).collect();
        let mut is_used = vec![false; width];
        let mut is_free = vec![true; width * height];
        claims.iter().for_each(|claim| is_used[claim.left as usize..claim.right as usize].fill(true));
        let holes = grid.holes();
        for (x, y) in claims.into_iter().chain(holes).chain(layout.keep_outs.iter().copied()).flat_map(Rect::cells) {
            is_free[x as usize * height + y as usize] = false;
        }
        let columns = is_used.iter().filter(|&&is_used| is_used).count();
        let widest_run = is_used.split(|&is_used| is_used).map(<[bool]>::len).max().unwrap_or(0);
        Self { columns, free_columns: width - columns, widest_run, largest: largest(&is_free, height) }
    }
}

/// The largest free rectangle. For each column, it finds the largest rectangle under the histogram of the free cells
/// that end there.
fn largest(is_free: &[bool], height: usize) -> Option<Rect> {
    let mut widths = vec![0; height + 1];
    let mut best = Rect::default();
    for (column, right) in is_free.chunks(height).zip(1..) {
        widths.iter_mut().zip(column).for_each(|(width, &is_free)| *width = if is_free { *width + 1 } else { 0 });
        let mut open: Vec<(i64, i64)> = Vec::new();
        for (&width, top) in widths.iter().zip(0..) {
            let mut from = top;
            while let Some((bottom, wide)) = open.pop_if(|&mut (_, wide)| wide >= width) {
                let found = Rect::new(right - wide, bottom, right, top);
                if found.size().area() > best.size().area() {
                    best = found;
                }
                from = bottom;
            }
            open.push((from, width));
        }
    }
    (best.size().area() > 0).then_some(best)
}

/// The cost of a list of moves. Times count the columns that are written, as in the model of van der Veen and others.
#[derive(Debug, Clone, Default)]
pub struct ReconfigurationCost {
    /// One for each move.
    pub steps: Vec<Step>,
    pub time: u64,
    /// For each module: the columns that it shares with the writes of others while it is loaded.
    pub interrupted: Vec<u64>,
    /// For each module that ran before and runs after: how long its own moves stop it.
    pub stopped: Vec<u64>,
}

/// Where a move starts, and the frames that it writes. An unload blanks the module's old position.
#[derive(Debug, Clone, Copy)]
pub struct Step {
    pub from: Option<ModulePosition>,
    pub frames: u64,
}

impl ReconfigurationCost {
    /// The moves must be legal.
    pub fn new(device: &Device, layout: &Layout, moves: &[Move], is_live: bool) -> Self {
        let mut positions = layout.homes();
        let none = vec![0; layout.modules.len()];
        let mut cost = Self { interrupted: none.clone(), stopped: none.clone(), ..Self::default() };
        let mut since = none;
        // How many writes each column has had. A module's share is the rise beneath it while it stays.
        let mut writes = vec![0_u64; device.grid.size.width as usize];
        let span = |position: ModulePosition| position.cells.left as usize..position.cells.right as usize;
        let beneath = |writes: &[u64], position: Option<ModulePosition>| {
            position.map_or(0, |position| writes[span(position)].iter().sum())
        };
        let mut found = since.clone();
        for &Move { module, to } in moves {
            let from = std::mem::replace(&mut positions[module], to);
            let Some(written) = to.or(from) else { continue };
            cost.interrupted[module] += beneath(&writes, from) - found[module];
            since[module] = if from.is_some() { cost.time } else { since[module] };
            writes[span(written)].iter_mut().for_each(|count| *count += 1);
            cost.time += span(written).len() as u64;
            found[module] = beneath(&writes, to);
            if to.is_some() && !is_live && layout.modules[module].is_loaded {
                cost.stopped[module] += cost.time - since[module];
            }
            cost.steps.push(Step { from, frames: device.frames([written.cells]) });
        }
        for (module, &position) in positions.iter().enumerate() {
            cost.interrupted[module] += beneath(&writes, position) - found[module];
        }
        cost
    }

    pub fn frames(&self) -> u64 {
        self.steps.iter().map(|step| step.frames).sum()
    }
}
