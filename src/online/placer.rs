//! The placer that other programs embed.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::chooser::Chooser;
use super::policy::{Policy, Stay};
use super::shape::{Shape, Spot};
use super::space::{Lattice, MOST_NOTCHES};
use crate::fabric::{self, Device, MILLI, rows};

/// The number of the next placer.
static PLACERS: AtomicU64 = AtomicU64::new(0);

/// Tiles of one kind that lie one above the other.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Block<'a> {
    column: i32,
    bottom: f64,
    top: f64,
    kind: &'a str,
}

impl<'a> Block<'a> {
    /// `column`, `bottom` and `top` count columns and rows from the task's origin, and rows are taken to a thousandth.
    /// `kind` names a resource of the device. `clb` stands for `clb_l` and `clb_m` alike.
    pub const fn new(column: i32, bottom: f64, top: f64, kind: &'a str) -> Self {
        Self { column, bottom, top, kind }
    }
}

/// Shapes that [`Placer::task`] has checked. One can be placed any number of times, and is cheap to clone.
#[derive(Debug, Clone)]
pub struct Task {
    placer: u64,
    shapes: Arc<[Shape]>,
}

/// Where a task lies. It is also the receipt that [`Placer::remove`] takes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Placement {
    at: fabric::Position,
    placer: u64,
    slot: usize,
    serial: u64,
}

impl Placement {
    /// Which of the task's shapes it has, counted from 0.
    pub fn shape(&self) -> usize {
        self.at.shape as usize
    }

    /// The column of the shape's origin.
    pub fn x(&self) -> i32 {
        self.at.x
    }

    /// The row of the shape's origin.
    pub fn y(&self) -> f64 {
        rows(self.at.y)
    }
}

/// Why a placer did nothing.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The device is too large for the fractions of a row at which its tiles start.
    #[error("the heights of its tiles cut the device into more than {MOST_NOTCHES} parts")]
    TooFine,
    /// Blocks overlap, miss their pitch, or ask for a kind that the device lacks.
    #[error("{0}")]
    Shape(String),
    /// No shape of the task has a place even on the empty device.
    #[error("the task fits nowhere on the empty device")]
    FitsNowhere,
    /// No shape of the task has a free place now.
    #[error("there is no room for the task")]
    NoRoom,
    /// The placement was removed before.
    #[error("the task is not on the device")]
    NotPlaced,
    /// The task or the placement comes from another placer.
    #[error("the task belongs to another placer")]
    Foreign,
}

struct Slot {
    serial: u64,
    shapes: Arc<[Shape]>,
    spot: Spot,
}

/// The tasks on one device. [`place`](Self::place) and [`remove`](Self::remove) allocate no memory.
pub struct Placer {
    number: u64,
    lattice: Lattice,
    chooser: Chooser,
    slots: Vec<Option<Slot>>,
    vacant: Vec<usize>,
    placed: u64,
}

impl Placer {
    /// A placer for an empty device.
    pub fn new(device: &Device, policy: Policy) -> Result<Self, Error> {
        let lattice = Lattice::new(device).ok_or(Error::TooFine)?;
        let most = device.grid.tiles.len();
        let chooser = Chooser::new(&lattice, policy);
        let number = PLACERS.fetch_add(1, Relaxed);
        Ok(Self {
            number,
            lattice,
            chooser,
            slots: Vec::with_capacity(most),
            vacant: Vec::with_capacity(most),
            placed: 0,
        })
    }

    /// Checks the shapes that a task may take. Each is a list of blocks.
    pub fn task<'a>(&mut self, shapes: &[impl AsRef<[Block<'a>]>]) -> Result<Task, Error> {
        let sorts = &self.lattice.sorts;
        let block = |&Block { column, bottom, top, kind }: &Block<'_>| {
            let sort = sorts.find(kind).ok_or_else(|| format!("the device has no logic of the kind `{kind}`"))?;
            if bottom.is_nan() || top.is_nan() {
                return Err("a block's bottom or top is no number".to_owned());
            }
            sorts.block(column.into(), [bottom, top].map(|row| (row * MILLI as f64).round() as i64), sort)
        };
        let shape = |blocks: &[Block<'_>]| {
            let mut blocks = blocks.iter().map(block).collect::<Result<Vec<_>, _>>()?;
            sorts.check(&mut blocks).map(|()| blocks)
        };
        let checked: Vec<_> =
            shapes.iter().map(|own| shape(own.as_ref())).collect::<Result<_, _>>().map_err(Error::Shape)?;
        let shapes = self.chooser.shapes(&self.lattice, checked.iter().map(Vec::as_slice));
        if shapes.is_empty() {
            Err(Error::FitsNowhere)
        } else {
            Ok(Task { placer: self.number, shapes: shapes.into() })
        }
    }

    /// Gives a task a free place, which it holds until it is removed.
    ///
    /// `stay` runs from now to the expected end, on any one clock. It only guides [`Policy::LeastBlocking`]. If the end
    /// is not known, give `u64::MAX`.
    pub fn place(&mut self, task: &Task, stay: Range<u64>) -> Result<Placement, Error> {
        if task.placer != self.number {
            return Err(Error::Foreign);
        }
        let stay =
            Stay { now: stay.start as f64, until: if stay.end == u64::MAX { f64::INFINITY } else { stay.end as f64 } };
        let spot = self.chooser.choose(&self.lattice, &task.shapes, usize::MAX, stay).ok_or(Error::NoRoom)?;
        let shape = &task.shapes[spot.shape];
        let slot = self.vacant.pop().unwrap_or(self.slots.len());
        self.chooser.space.take(shape, spot);
        self.chooser.enter(&self.lattice, shape, spot, stay);
        self.placed += 1;
        self.slots.extend((slot == self.slots.len()).then_some(None));
        self.slots[slot] = Some(Slot { serial: self.placed, shapes: task.shapes.clone(), spot });
        Ok(Placement { at: shape.position(&self.lattice, spot), placer: self.number, slot, serial: self.placed })
    }

    /// Frees the place of a task.
    pub fn remove(&mut self, placement: Placement) -> Result<(), Error> {
        if placement.placer != self.number {
            return Err(Error::Foreign);
        }
        let own = self.slots[placement.slot].take_if(|slot| slot.serial == placement.serial);
        let Slot { shapes, spot, .. } = own.ok_or(Error::NotPlaced)?;
        self.chooser.space.release(&shapes[spot.shape], spot);
        self.chooser.leave(&self.lattice, &shapes[spot.shape], spot);
        self.vacant.push(placement.slot);
        Ok(())
    }
}
