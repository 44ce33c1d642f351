//! The locations at which each power pin of a block lies under a strap of its supply.

use std::ops::RangeInclusive;

use itertools::Itertools;

use super::block::Pose;
use super::problem::Problem;
use crate::model::{Design, PowerPin, Turning, Windows};
use crate::place::wishes::{MacroWishes, Wishes};

/// The first macro that fits the core area, but has no location there at which straps cross all its power pins.
pub fn first_out_of_reach(design: &Design, turning: &[Turning], wishes: &Wishes) -> Option<usize> {
    let anywhere =
        wishes.macros.iter().map(|own| MacroWishes { orients: own.orients.clone(), ..MacroWishes::default() });
    let problem = Problem::of_macros(design, turning, &Wishes { macros: anywhere.collect(), ..Wishes::default() });
    let fits = |pose: &Pose| pose.locations.left <= pose.locations.right && pose.locations.bottom <= pose.locations.top;
    let blocks = problem.blocks.iter().filter(|block| block.poses.iter().any(fits));
    blocks.filter(|block| !block.poses.iter().any(Pose::has_room)).map(|block| block.instances[0]).next()
}

/// Those for the `instances` in a pose. `None` if no strap limits them along this axis.
pub fn strap_windows(design: &Design, instances: &[usize], pose: &Pose, axis: usize) -> Option<Windows> {
    let members = instances.iter().enumerate();
    let pins = members.flat_map(|(member, &instance)| design.power_pins(instance).iter().map(move |pin| (member, pin)));
    pins.filter_map(|(member, pin)| pin_windows(design, pose, member, pin, axis)).reduce(|a, b| common(&a, &b))
}

/// Where a strap and a shape of the pin overlap by the whole width of the narrower one, which leaves room for a via.
fn pin_windows(design: &Design, pose: &Pose, member: usize, pin: &PowerPin, axis: usize) -> Option<Windows> {
    let straps = design.site_rules.power.straps_above(pin);
    if straps.first()?.axis() != axis {
        return None;
    }
    let shapes = pin.shapes.iter().map(|&shape| pose.locate_rect(member, shape).along(axis)).unique().collect_vec();
    let windows = straps.iter().cartesian_product(&shapes).map(|(strap, &(start, end))| {
        let (low, high) = strap.rect.along(axis);
        let overlap = (high - low).min(end - start).max(1);
        low + overlap - end..=high - overlap - start
    });
    let join = |a: RangeInclusive<i64>, b: RangeInclusive<i64>| match b.start() <= a.end() {
        true => Ok(*a.start()..=*a.end().max(b.end())),
        false => Err((a, b)),
    };
    Some(windows.sorted_by_key(|window| *window.start()).coalesce(join).collect())
}

fn common(a: &Windows, b: &Windows) -> Windows {
    let within = |window: &RangeInclusive<i64>| {
        let (low, high) = window.clone().into_inner();
        let met =
            b[b.partition_point(|other| *other.end() < low)..].iter().take_while(move |other| *other.start() <= high);
        met.map(move |other| low.max(*other.start())..=high.min(*other.end()))
    };
    a.iter().flat_map(within).collect()
}
