//! The blockages of a DEF that belong to macros which are placed anew. They move with their macros.

use std::collections::HashMap;

use itertools::Itertools;
use marquetry_base::{Point, Rect, Sides};
use marquetry_formats::def::Blockage;

use super::def_geometry::DefGeometry;
use crate::model::{Design, Plan};

pub struct OwnBlockage {
    pub stated: Blockage,
    /// The index of its macro.
    instance: usize,
    /// In the macro's box before rotation.
    corners: Vec<Point>,
    /// On the die, as the DEF has them.
    given: Vec<Point>,
}

impl OwnBlockage {
    /// Its corners on the die, if its macro has moved in this `plan`.
    pub fn moved_corners(&self, plan: &Plan) -> Option<Vec<Point>> {
        let instance = &plan.instances[self.instance];
        let corners = self.corners.iter().map(|&corner| plan.locate(instance, corner)).collect_vec();
        (corners != self.given).then(|| match corners[..] {
            [a, b] => vec![Point::new(a.x.min(b.x), a.y.min(b.y)), Point::new(a.x.max(b.x), a.y.max(b.y))],
            _ => corners,
        })
    }
}

/// Finds them, and widens each macro's halo to hold its hard placement blockages, so that other macros keep off those.
pub fn own_blockages(geometry: &DefGeometry<'_>, design: &mut Design) -> Vec<OwnBlockage> {
    let file = geometry.file;
    let moving = design.plan.instances.iter().zip(0..).filter(|(instance, _)| !instance.fixed);
    let moving: HashMap<&str, usize> = moving.map(|(instance, at)| (instance.name.as_str(), at)).collect();
    let owners = file.blockage_owners.iter().map(|owner| moving.get(owner.as_str()).copied()).collect_vec();
    for &owner in owners.iter().flatten().unique().filter(|&&owner| !design.attributes[owner].is_placed) {
        let name = &design.plan.instances[owner].name;
        geometry
            .warn(format!("a blockage belongs to `{name}`, which has no location for it to move from, so it stays"));
    }
    let others = file
        .soft_blockages
        .iter()
        .map(|soft| &soft.shape)
        .chain(file.routing_blockages.iter().map(|routing| &routing.shape));
    let mut found = Vec::new();
    for (index, stated) in file.blockages.iter().chain(others).enumerate() {
        let Some(at) = stated.owner.and_then(|owner| owners[owner]).filter(|&at| design.attributes[at].is_placed)
        else {
            continue;
        };
        let instance = &mut design.plan.instances[at];
        let back = instance.orient.inverse();
        let given = stated.corners.iter().map(|&corner| geometry.point(corner)).collect_vec();
        let in_box = |&Point { x, y }: &Point| {
            back.locate(Point::new(x - instance.rect.left, y - instance.rect.bottom), instance.rect.size())
        };
        let corners = given.iter().map(in_box).collect_vec();
        let around = Rect::around(corners.iter().copied()).unwrap_or_default();
        let beyond = Sides::beyond(back.size(instance.rect.size()).into(), around);
        if index < file.blockages.len() && beyond != Sides::NONE {
            instance.halo_mut().least = instance.halo_mut().least.zip(beyond, i64::max);
            design.is_stricter = true;
        }
        found.push(OwnBlockage { stated: stated.clone(), instance: at, corners, given });
    }
    found
}
