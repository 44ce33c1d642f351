//! Recognizes a pad ring that is a single macro: its box holds the whole core area, and it is hollow.

use marquetry_base::{Orient, Rect};

use super::def_geometry::DefGeometry;
use super::entry::{Entry, MacroClass};
use super::lef_macros::{bounds, shapes};
use crate::model::Plan;

/// With no rows to give the core area, a pad ring may stay this fraction (1/20) of the die's shorter side from the
/// edge, for a seal ring.
const SEAL: i64 = 20;

/// The hole of a macro that is placed at `placed`, if it is a pad ring.
pub fn hole(geometry: &DefGeometry<'_>, plan: &Plan, entry: &Entry, placed: Rect, orient: Orient) -> Option<Rect> {
    let area = plan.area().bounds();
    let seal = if plan.core_area.is_some() { 0 } else { area.size().width.min(area.size().height) / SEAL };
    if !placed.contains(area.grown(-seal))
        || entry.outline.is_some()
        || !matches!(entry.kind, MacroClass::Block | MacroClass::Pad)
    {
        return None;
    }
    let mut hole = entry.bounds();
    let middle = Rect::from(hole.centre()).grown(1);
    if let Some(found) = geometry.catalog.abstract_of(&entry.name) {
        for shape in shapes(found).map(|shape| bounds(shape, found)) {
            if !shape.overlaps(hole) {
                continue;
            }
            let sides = [
                Rect { left: shape.right, ..hole },
                Rect { bottom: shape.top, ..hole },
                Rect { right: shape.left, ..hole },
                Rect { top: shape.bottom, ..hole },
            ];
            match sides.into_iter().filter(|side| side.contains(middle)).max_by_key(|side| side.size().area()) {
                Some(rest) => hole = rest,
                // An abstract may cover a ring's hole too, and then only its class tells.
                None if entry.kind == MacroClass::Pad => {}
                None => return None,
            }
        }
    }
    let hole = geometry.scale.covering(hole);
    let size = orient.size(placed.size());
    let hole = orient.apply_to_rect(hole).moved(orient.origin(size)).moved(placed.location());
    // A solid block has gaps between its shapes too, but none that is most of it.
    (2 * hole.size().area() >= placed.size().area() || entry.kind == MacroClass::Pad && hole.contains(area))
        .then_some(hole)
}
