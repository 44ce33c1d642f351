//! Completes an array of which some instances stay where they are. The solver places an array only as a whole.

use itertools::Itertools;
use marquetry_base::{Orient, Point, Rect, Size, round_down, round_up};

use super::check::Spot;
use super::stated::track_period;
use crate::model::Design;

/// The least distance between the locations of neighbours in an array, which keeps their pins on the tracks alike.
pub fn array_pitch(design: &Design, instances: &[usize], orients: &[Orient]) -> Size {
    let plan = &design.plan;
    let [across, up] = [0, 1].map(|axis| {
        let members = || instances.iter().copied().zip(orients.iter().copied());
        let halo = |at, orient, side: usize| design.halo(at, orient).to_array()[side];
        let length = |at: usize, orient: Orient| orient.size(plan.core(&plan.instances[at]).size).along(axis);
        let before = members().map(|(at, orient)| halo(at, orient, axis)).max().unwrap_or(0);
        let after = members().map(|(at, orient)| length(at, orient) + halo(at, orient, axis + 2)).max().unwrap_or(0);
        let period = track_period(design, instances, axis);
        let is_closed = round_up(before + after, period) - (before + after) < plan.step().along(axis);
        round_up(before + after + if is_closed { 0 } else { plan.rules.min_channel }, period)
    });
    Size::new(across, up)
}

/// Gives a spot to each instance of an array that has none in `spots`, in line with those that have one.
///
/// Columns and rows that none of those marks follow at their pitch. `allowed` has the orientations of each instance.
pub fn complete_array(
    design: &Design,
    instances: &[usize],
    columns: usize,
    allowed: &[Vec<Orient>],
    spots: &mut [Option<Spot>],
) {
    let plan = &design.plan;
    let Some(anchor) = instances.iter().find_map(|&at| spots[at]) else { return };
    let orient_of = |&at: &usize| {
        let most_alike = |orient: &Orient| (*orient != anchor.orient, orient.is_turned() != anchor.orient.is_turned());
        let chosen = allowed[at].iter().copied().min_by_key(most_alike);
        spots[at].map(|spot| spot.orient).or(chosen).unwrap_or(Orient::N)
    };
    let orients = instances.iter().map(orient_of).collect_vec();
    let least_pitch = array_pitch(design, instances, &orients);
    let line_of = |index: usize, axis: usize| [index % columns, index / columns][axis] as i64;
    let marked = [0, 1].map(|axis| {
        let starts = instances
            .iter()
            .enumerate()
            .filter_map(|(index, &at)| Some((line_of(index, axis), spots[at]?.rect.location().along(axis))));
        starts.sorted().dedup_by(|a, b| a.0 == b.0).collect_vec()
    });
    for (index, (&at, orient)) in instances.iter().zip(orients).enumerate() {
        let [x, y] = [0, 1].map(|axis| {
            let marked = &marked[axis];
            let line = line_of(index, axis);
            let (first_line, first_start) = marked[0];
            let (last_line, last_start) = marked[marked.len() - 1];
            let own_pitch = (last_start - first_start).checked_div(last_line - first_line);
            let pitch = own_pitch.map_or(least_pitch.along(axis), |own| round_down(own, plan.step().along(axis)));
            let &(from_line, from_start) = marked.iter().rfind(|(other, _)| *other <= line).unwrap_or(&marked[0]);
            from_start + (line - from_line) * pitch
        });
        let size = orient.size(plan.core(&plan.instances[at]).size);
        spots[at].get_or_insert(Spot { rect: Rect::at(Point::new(x, y), size), orient });
    }
}
