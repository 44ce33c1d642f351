//! Moves from `defrag`, and their turns at the port.
//!
//! `defrag` moves rectangles, so it is given each module's box, in whole rows. A module whose box reaches into another
//! module stays where it is.

use std::collections::{BTreeMap, VecDeque};

use super::machine::{Machine, Resident};
use super::shape::{Shape, Spot};
use super::space::{ANYWHERE, Lattice};
use crate::defrag;
use crate::fabric::{Device, Footprint, Ground, Layout, Role, Tenant, Terms, Time};
use crate::geometry::{Occupancy, Rect};
use crate::search::Progress;

/// The most moves that are made to let in one task.
pub const MOST_MOVES: usize = 3;

/// What `defrag` may spend on one question.
pub struct Tidier<'a> {
    pub device: &'a Device,
    pub seed: u64,
    pub steps: u64,
    pub progress: &'a dyn Progress,
}

#[derive(Default)]
pub struct Plan {
    /// Each copy with its new spot. With none, it is unloaded until a later move.
    moves: VecDeque<(u32, Option<Spot>)>,
    unloaded: BTreeMap<u32, Resident>,
}

impl Tidier<'_> {
    /// Moves into the fewest columns.
    pub fn compact(&self, machine: &Machine<'_>) -> Plan {
        let plan = self.ask(machine.lattice, machine.residents.iter().collect(), Terms::default());
        plan.map(|(plan, _)| plan).unwrap_or_default()
    }

    /// Moves of running tasks after which a shape has room and can still be loaded in time. The idle modules that are
    /// in the way of the moves are evicted.
    pub fn make_room(&self, machine: &mut Machine<'_>, shape: &Shape, now: Time, latest: Time) -> Option<Plan> {
        let lattice = machine.lattice;
        let (x, y) = lattice.first_fit(&lattice.empty, shape, ANYWHERE, &mut lattice.scratch())?;
        let cells = box_of(lattice, shape, Spot { shape: 0, x, y });
        let room = Footprint { size: cells.size(), ground: Ground::Like(cells.location()) };
        let terms = Terms { is_live: false, max_moves: Some(MOST_MOVES), room: Some(room) };
        let columns = machine.columns_in(now, latest).checked_sub(shape.width).filter(|&columns| columns > 0)?;
        let running = machine.residents.iter().filter(|(_, own)| own.run.is_some());
        let (plan, _) = self.ask(lattice, running.collect(), terms).filter(|&(_, written)| written <= columns)?;
        for &(copy, to) in &plan.moves {
            let resident = machine.residents[&copy].clone();
            to.into_iter().for_each(|spot| machine.clear(resident.shape(), spot));
        }
        Some(plan)
    }

    /// Also gives the columns that the moves write. A module may land on its own old place, since its task stops for
    /// the move. But while any task runs none may be unloaded, so moves that would unload one give way to live ones.
    fn ask(&self, lattice: &Lattice, residents: Vec<(&u32, &Resident)>, terms: Terms) -> Option<(Plan, usize)> {
        let layout = self.layout(lattice, residents.iter().map(|own| own.1));
        let solve =
            |terms| defrag::solve_within(self.device, &layout, &terms, (self.seed, self.steps), self.progress).ok();
        let mut answer = solve(terms.clone())?;
        if answer.moves.iter().any(|step| step.to.is_none()) && residents.iter().any(|own| own.1.run.is_some()) {
            answer = solve(Terms { is_live: true, ..terms })?;
        }
        let moves = answer.moves.iter().map(|step| {
            let (&copy, Resident { spot, .. }) = residents[step.module];
            let moved = |cells: Rect| Spot {
                x: cells.left as usize,
                y: cells.bottom as usize * lattice.row() + spot.y % lattice.row(),
                ..*spot
            };
            (copy, step.to.map(|seat| moved(seat.cells)))
        });
        let written = answer.moves.iter().filter_map(|step| Some(step.to?.cells.size().width as usize)).sum();
        Some((Plan { moves: moves.collect(), ..Plan::default() }, written))
    }

    fn layout<'r>(&self, lattice: &Lattice, residents: impl Iterator<Item = &'r Resident>) -> Layout {
        let tenant = |own: &Resident| {
            let pieces = own.shape().cells_at(lattice, own.spot).map(|piece| in_rows(lattice, piece)).collect();
            Tenant { is_fixed: true, pieces, ..Tenant::loaded(String::new(), box_of(lattice, own.shape(), own.spot)) }
        };
        let mut modules: Vec<_> = residents.map(tenant).collect();
        let owners: Vec<_> =
            modules.iter().enumerate().flat_map(|(at, own)| own.pieces.iter().map(move |_| at)).collect();
        let pieces: Occupancy = modules.iter().flat_map(|own| own.pieces.iter().copied()).collect();
        let grid = &self.device.grid;
        let mut moving = Vec::<Rect>::new();
        for (at, module) in modules.iter_mut().enumerate() {
            let cells = module.home().map(|home| home.cells).unwrap_or_default();
            let is_hole = |(x, y)| grid.kind_at(x, y).is_none_or(|kind| grid.kinds[kind].role == Role::Hole);
            let mut is_stuck = cells.cells().any(is_hole) || moving.iter().any(|other| other.overlaps(cells));
            pieces.each_overlapping(cells, |piece, _| is_stuck |= owners[piece] != at);
            if !is_stuck {
                (module.is_fixed, module.pieces) = (false, Vec::new());
                moving.push(cells);
            }
        }
        Layout { modules, ..Layout::default() }
    }
}

fn box_of(lattice: &Lattice, shape: &Shape, Spot { x, y, .. }: Spot) -> Rect {
    in_rows(lattice, Rect::new(x as i64, y as i64, (x + shape.width) as i64, (y + shape.height) as i64))
}

/// The rows that some notches touch.
fn in_rows(lattice: &Lattice, notches: Rect) -> Rect {
    let row = lattice.row() as i64;
    Rect { bottom: notches.bottom / row, top: num_integer::div_ceil(notches.top, row), ..notches }
}

impl Plan {
    pub fn is_done(&self) -> bool {
        self.moves.is_empty()
    }

    /// Whether a task may be loaded now: no move waits for the port, and nothing is being written.
    pub fn leaves_port(&self, machine: &Machine<'_>, now: Time) -> bool {
        self.is_done() && machine.port_free_at() <= now
    }

    /// Makes the moves for which the port is free now.
    pub fn advance(&mut self, machine: &mut Machine<'_>, now: Time) {
        while machine.port_free_at() <= now
            && let Some((copy, to)) = self.moves.pop_front()
        {
            match (to, machine.residents.contains_key(&copy)) {
                (None, _) => self.unloaded.extend([(copy, machine.evict(copy))]),
                (Some(spot), true) => {
                    let resident = machine.lift(copy);
                    machine.rewrite(copy, resident, spot, now);
                }
                // A module whose task has ended since may be gone for good.
                (Some(spot), false) => {
                    self.unloaded.remove(&copy).into_iter().for_each(|own| machine.rewrite(copy, own, spot, now));
                }
            }
        }
    }
}
