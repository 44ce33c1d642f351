//! The run-time placer that other programs embed: it checks a task's shapes, places the task, and removes it.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use super::allocator::Allocator;
use super::policy::{Lifetime, Policy};
use super::space::{MOST_SUBROWS, ShapePosition, TaskShape, TileMap};
use crate::model::{Device, MILLI};
use crate::online::model::{self, rows};

/// The id of the next placer, by which a task or a placement from another placer is detected.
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

/// A task whose shapes [`Placer::task`] has checked. It can be placed any number of times, and is cheap to clone.
#[derive(Debug, Clone)]
pub struct Task {
    placer: u64,
    shapes: Arc<[TaskShape]>,
}

/// The position of a placed task. Pass it to [`Placer::remove`] to free the space.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Placement {
    at: model::TaskPosition,
    placer: u64,
    slot: usize,
    serial: u64,
}

impl Placement {
    /// The index of the shape that was chosen, counted from 0.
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

/// The reason why a call to a [`Placer`] failed.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The device is too large for the fractions of a row at which its tiles start.
    #[error("the heights of its tiles cut the device into more than {MOST_SUBROWS} parts")]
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
    /// The placement has already been removed.
    #[error("the task is not on the device")]
    NotPlaced,
    /// The task or the placement comes from another placer.
    #[error("the task belongs to another placer")]
    Foreign,
}

struct PlacedTask {
    serial: u64,
    shapes: Arc<[TaskShape]>,
    position: ShapePosition,
}

/// Places tasks on one device. [`place`](Self::place) and [`remove`](Self::remove) allocate no memory.
pub struct Placer {
    number: u64,
    tile_map: TileMap,
    allocator: Allocator,
    slots: Vec<Option<PlacedTask>>,
    vacant: Vec<usize>,
    placed: u64,
}

impl Placer {
    /// A placer for an empty device.
    pub fn new(device: &Device, policy: Policy) -> Result<Self, Error> {
        let tile_map = TileMap::new(device).ok_or(Error::TooFine)?;
        let most = device.grid.tiles.len();
        let allocator = Allocator::new(&tile_map, policy);
        let number = PLACERS.fetch_add(1, Relaxed);
        Ok(Self {
            number,
            tile_map,
            allocator,
            slots: Vec::with_capacity(most),
            vacant: Vec::with_capacity(most),
            placed: 0,
        })
    }

    /// Checks the shapes that a task may take. Each is a list of blocks.
    pub fn task<'a>(&mut self, shapes: &[impl AsRef<[Block<'a>]>]) -> Result<Task, Error> {
        let classes = &self.tile_map.classes;
        let block = |&Block { column, bottom, top, kind }: &Block<'_>| {
            let class = classes.find(kind).ok_or_else(|| format!("the device has no logic of the kind `{kind}`"))?;
            if bottom.is_nan() || top.is_nan() {
                return Err("a block's bottom or top is no number".to_owned());
            }
            classes.block(column.into(), [bottom, top].map(|row| (row * MILLI as f64).round() as i64), class)
        };
        let shape = |blocks: &[Block<'_>]| {
            let mut blocks = blocks.iter().map(block).collect::<Result<Vec<_>, _>>()?;
            classes.check(&mut blocks).map(|()| blocks)
        };
        let checked: Vec<_> =
            shapes.iter().map(|blocks| shape(blocks.as_ref())).collect::<Result<_, _>>().map_err(Error::Shape)?;
        let shapes = self.allocator.shapes(&self.tile_map, checked.iter().map(Vec::as_slice));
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
        let lifetime = Lifetime {
            now: stay.start as f64,
            until: if stay.end == u64::MAX { f64::INFINITY } else { stay.end as f64 },
        };
        let position =
            self.allocator.choose(&self.tile_map, &task.shapes, usize::MAX, lifetime).ok_or(Error::NoRoom)?;
        let shape = &task.shapes[position.shape];
        let slot = self.vacant.pop().unwrap_or(self.slots.len());
        self.allocator.space.take(shape, position);
        self.allocator.task_started(&self.tile_map, shape, position, lifetime);
        self.placed += 1;
        self.slots.extend((slot == self.slots.len()).then_some(None));
        self.slots[slot] = Some(PlacedTask { serial: self.placed, shapes: task.shapes.clone(), position });
        Ok(Placement {
            at: shape.task_origin(&self.tile_map, position),
            placer: self.number,
            slot,
            serial: self.placed,
        })
    }

    /// Frees the place of a task.
    pub fn remove(&mut self, placement: Placement) -> Result<(), Error> {
        if placement.placer != self.number {
            return Err(Error::Foreign);
        }
        let removed = self.slots[placement.slot].take_if(|slot| slot.serial == placement.serial);
        let PlacedTask { shapes, position, .. } = removed.ok_or(Error::NotPlaced)?;
        self.allocator.space.release(&shapes[position.shape], position);
        self.allocator.task_stopped(&self.tile_map, &shapes[position.shape], position);
        self.vacant.push(placement.slot);
        Ok(())
    }
}
