//! The free space of a device, together with a placement policy. The embedded placer and the simulator both use one.

use std::ops::Range;

use super::policy::{Lifetime, PlacementQuery, Policy, Rule};
use super::space::{ANYWHERE, Scratch, ShapePosition, SubrowSet, TaskShape, TileMap};
use crate::online::model::TileBlock;

pub struct Allocator {
    pub space: SubrowSet,
    rule: Box<dyn Rule>,
    scratch: Scratch,
}

impl Allocator {
    pub fn new(tile_map: &TileMap, policy: Policy) -> Self {
        Self { space: tile_map.empty.clone(), rule: policy.rule(tile_map), scratch: tile_map.scratch() }
    }

    /// Converts a task's checked shapes, and keeps those that fit the empty device.
    pub fn shapes<'a>(&mut self, tile_map: &TileMap, shapes: impl Iterator<Item = &'a [TileBlock]>) -> Vec<TaskShape> {
        let made = shapes.zip(0..).filter_map(|(blocks, number)| TaskShape::new(tile_map, blocks, number));
        made.filter(|shape| tile_map.first_fit(&tile_map.empty, shape, ANYWHERE, &mut self.scratch).is_some()).collect()
    }

    /// The position that the policy picks for a shape at most `widest` columns wide. The space is not taken yet.
    pub fn choose(
        &mut self,
        tile_map: &TileMap,
        shapes: &[TaskShape],
        widest: usize,
        lifetime: Lifetime,
    ) -> Option<ShapePosition> {
        self.rule.choose(&mut PlacementQuery {
            tile_map,
            space: &self.space,
            shapes,
            widest,
            lifetime,
            scratch: &mut self.scratch,
        })
    }

    /// Whether a shape at most `widest` columns wide has a free position that touches the columns `near`. It looks in
    /// `space` if that is given, and otherwise in the allocator's free space.
    pub fn fits(
        &mut self,
        tile_map: &TileMap,
        space: Option<&SubrowSet>,
        shapes: &[TaskShape],
        widest: usize,
        near: Range<usize>,
    ) -> bool {
        let space = space.unwrap_or(&self.space);
        let mut shapes = shapes.iter().filter(|shape| shape.width <= widest);
        shapes.any(|shape| tile_map.first_fit(space, shape, near.clone(), &mut self.scratch).is_some())
    }

    /// Tells the policy that a task starts to run at this position.
    pub fn task_started(&mut self, tile_map: &TileMap, shape: &TaskShape, position: ShapePosition, lifetime: Lifetime) {
        self.rule.task_started(tile_map, shape, position, lifetime);
    }

    /// Tells the policy that the task has stopped running at this position.
    pub fn task_stopped(&mut self, tile_map: &TileMap, shape: &TaskShape, position: ShapePosition) {
        self.rule.task_stopped(tile_map, shape, position);
    }
}
