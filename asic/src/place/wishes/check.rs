//! Checks a placement against the stated wishes. It is plain on purpose, and shares no code with the solver.

use itertools::Itertools;
use marquetry_base::{Orient, Rect, Sides};

use super::stated::{Group, StatedWishes, edge_tolerance, track_period};
use crate::model::{Design, Instance};

/// The box and the orientation of an instance.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Spot {
    pub rect: Rect,
    pub orient: Orient,
}

impl Spot {
    /// How far the two locations are apart, across plus up.
    pub fn distance(self, other: Self) -> i64 {
        Rect::spanning(self.rect.location(), other.rect.location()).size().half_perimeter()
    }
}

impl From<&Instance> for Spot {
    fn from(instance: &Instance) -> Self {
        Self { rect: instance.rect, orient: instance.orient }
    }
}

/// A wish that an instance does not meet.
pub struct Unmet {
    /// The wish and its source.
    pub wish: String,
    pub instance: usize,
    pub cause: String,
}

/// The wishes that are not met. `spots` has an entry for each instance, and those with `None` do not count.
pub fn unmet_wishes(design: &Design, wishes: &StatedWishes, spots: &[Option<Spot>]) -> Vec<Unmet> {
    let plan = &design.plan;
    let units = plan.library.units();
    let mut unmet = Vec::new();
    for wish in &wishes.all {
        for (instance, Spot { rect, orient }) in wish.instances.iter().filter_map(|&at| Some((at, spots[at]?))) {
            let name = &plan.instances[instance].name;
            let mut report =
                |key, source, cause| unmet.push(Unmet { wish: wish.describe(key, source), instance, cause });
            if let Some(region) = wish.region.as_ref().filter(|region| !region.value.contains(rect)) {
                let [found, wanted] = [rect, region.value].map(|rect| units.describe_rect(rect));
                report("region", &region.source, format!("`{name}` at {found} is not within {wanted}"));
            }
            if let Some(orients) = wish.orients.as_ref().filter(|orients| !orients.value.contains(&orient)) {
                report("orientation", &orients.source, format!("`{name}` is placed {}", orient.name()));
            }
        }
        let Some(edges) = &wish.edges else { continue };
        let firsts = wish.instances.iter().unique_by(|at| wishes.block_of(at)[0]);
        for (instance, &edge) in firsts.cartesian_product(&edges.value) {
            let block = wishes.block_of(instance);
            let Some(around) = box_around(block, spots) else { continue };
            let distance = edge.distance(around, plan.area().bounds());
            let most = edge_tolerance(design, block, edge);
            if distance > most {
                let cause = format!(
                    "{}`{}` lies {} um from the {} edge of the {}, and {} um is the most",
                    if block.len() > 1 { "the group of " } else { "" },
                    plan.instances[*instance].name,
                    units.microns(distance),
                    edge.name,
                    plan.area_name(),
                    units.microns(most)
                );
                unmet.push(Unmet { wish: wish.describe("edge", &edges.source), instance: *instance, cause });
            }
        }
    }
    for group in &wishes.groups {
        let fault = match group.columns {
            Some(columns) => out_of_line(design, group, columns, spots),
            None => apart(design, group, spots),
        };
        unmet.extend(fault.map(|(instance, cause)| Unmet { wish: group.name.clone(), instance, cause }));
    }
    unmet
}

/// The box around some instances, if all of them count.
pub fn box_around(instances: &[usize], spots: &[Option<Spot>]) -> Option<Rect> {
    let rects: Option<Vec<_>> = instances.iter().map(|&at| Some(spots[at]?.rect)).collect();
    rects?.into_iter().reduce(Rect::union)
}

/// The first instance of an array that is out of line or out of order with an earlier one, and the cause.
fn out_of_line(design: &Design, array: &Group, columns: usize, spots: &[Option<Spot>]) -> Option<(usize, String)> {
    let name = |at: usize| &design.plan.instances[at].name;
    for (axis, line) in ["column", "row"].into_iter().enumerate() {
        let placed = array.instances.iter().enumerate().filter_map(|(index, &at)| {
            Some(([index % columns, index / columns][axis], spots[at]?.rect.location().along(axis), at))
        });
        for ((line_a, start_a, a), (line_b, start_b, b)) in placed.sorted_by_key(|&(line, ..)| line).tuple_windows() {
            if line_a == line_b && start_a != start_b {
                return Some((b, format!("`{}` is out of line with `{}`, which is in its {line}", name(b), name(a))));
            } else if line_a < line_b && start_a >= start_b {
                return Some((b, format!("`{}` is not in a later {line} than `{}`", name(b), name(a))));
            }
        }
    }
    None
}

/// An instance of a group that does not stay with the others, and the cause.
fn apart(design: &Design, group: &Group, spots: &[Option<Spot>]) -> Option<(usize, String)> {
    let name = |at: usize| &design.plan.instances[at].name;
    let around = box_around(&group.instances, spots)?;
    let first = group.instances[0];
    let mut inside = spots.iter().positions(|spot| spot.is_some_and(|spot| spot.rect.overlaps(around)));
    if let Some(other) = inside.find(|at| !group.instances.contains(at)) {
        return Some((first, format!("`{}` lies in the box around the group", name(other))));
    }

    // Neighbours are apart by their halos, a channel and a shift onto the tracks. In rows and columns, a small macro
    // also leaves free what the largest takes.
    let members = group.instances.iter().filter_map(|&at| Some((at, spots[at]?))).collect_vec();
    let [across, up] = [0, 1].map(|axis| {
        let lengths =
            members.iter().map(|&(at, spot)| design.halo(at, spot.orient).around(spot.rect).size().along(axis));
        let (least, most) = lengths.minmax().into_option().unwrap_or_default();
        most - least + design.plan.rules.min_channel + 2 * track_period(design, &group.instances, axis)
    });
    let with_halo = |(at, spot): (usize, Spot)| design.halo(at, spot.orient).around(spot.rect);
    let mut rest = members;
    let mut reached = vec![rest.remove(0)];
    while let Some(member) = reached.pop() {
        let reach = Sides::from([across, up, across, up]).around(with_halo(member));
        reached.extend(rest.extract_if(.., |other| with_halo(*other).overlaps(reach)));
    }
    rest.first().map(|&(at, _)| (at, format!("`{}` lies apart from `{}`", name(at), name(first))))
}
