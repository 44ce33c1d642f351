//! Blocks of several macros: the designer's arrays and groups, and pairs that are wired mostly to each other.
//!
//! Within such a block each macro is on its tracks, and each gap is closed or a channel.

use itertools::Itertools;
use marquetry_base::{Orient, Point, Rect, Sides, round_up};

use super::block::{Block, Member, Pose};
use super::bound::{Bundle, bundles, closest, shifts};
use super::nets::{End, Nets};
use super::problem::{Problem, at_edges, pin_lattices};
use crate::model::Design;
use crate::place::wishes::{MacroGroup, Wishes};

/// A pair's box is at most this much larger than its two members.
const MOST_WASTE: f64 = 1.15;
/// The widths that a group may have, beside that of a square of its area.
const WIDTHS: [f64; 7] = [1.0, 1.4, 0.7, 2.0, 0.5, 0.0, f64::INFINITY];

/// Builds blocks from those of single macros.
pub struct Grouper<'a> {
    pub design: &'a Design,
    pub wishes: &'a Wishes,
    /// With a block for each macro.
    pub macros: &'a Problem,
}

impl Grouper<'_> {
    /// The problem with a block for each of the designer's groups, and one for each other macro. `None` if a block has
    /// no room in any pose.
    pub fn wished(&self) -> Option<Problem> {
        let mut single = vec![None; self.design.plan.instances.len()];
        for block in &self.macros.blocks {
            single[block.instances[0]] = Some(block);
        }
        let mut blocks = Vec::new();
        for group in &self.wishes.groups {
            let members = group.instances.iter().filter_map(|&instance| single[instance].take()).collect_vec();
            blocks.extend((!members.is_empty()).then(|| self.group(group, members)));
        }
        for block in single.into_iter().flatten() {
            let poses =
                block.poses.iter().map(|pose| at_edges(self.design, self.wishes, &block.instances, pose.clone()));
            blocks.push(Block { poses: poses.filter(Pose::has_room).collect(), ..block.clone() });
        }
        blocks.iter().all(|block| !block.poses.is_empty()).then(|| self.macros.with_blocks(blocks))
    }

    /// `problem` with a block for each pair of macros that have over half of their connections with each other.
    ///
    /// Such macros belong side by side, and one move at a time seldom brings them together on a full die.
    pub fn paired(&self, problem: &Problem, nets: &Nets) -> Option<Problem> {
        let mut totals = vec![0.0; problem.blocks.len()];
        for net in &nets.nets {
            for pin in net.ends.iter().filter_map(End::pin) {
                totals[pin.block as usize] += net.weight;
            }
        }
        let is_free = |block: &Block| block.instances.len() == 1 && !block.is_confined && block.turns_with.is_none();
        let mut is_paired = vec![false; problem.blocks.len()];
        let mut blocks = Vec::new();
        for (pair, bundle) in bundles(nets) {
            let members = pair.map(|block| &problem.blocks[block]);
            let shared: f64 = bundle.iter().map(|net| net.weight).sum();
            if 2.0 * shared > f64::max(totals[pair[0]], totals[pair[1]])
                && members.iter().all(|block| is_free(block))
                && let Some(block) = self.pair(members, &bundle)
            {
                blocks.push(block);
                pair.into_iter().for_each(|block| is_paired[block] = true);
            }
        }
        let others = problem.blocks.iter().zip(&is_paired).filter(|&(_, &is_paired)| !is_paired);
        (!blocks.is_empty())
            .then(|| problem.with_blocks(blocks.into_iter().chain(others.map(|(block, _)| block.clone())).collect()))
    }

    fn group(&self, group: &MacroGroup, mut members: Vec<&Block>) -> Block {
        if group.columns.is_none() {
            members.sort_by_key(|block| std::cmp::Reverse(block.poses[0].size.height));
        }
        let instances = members.iter().map(|block| block.instances[0]).collect_vec();
        let area: f64 = members.iter().map(|block| block.poses[0].footprint().size().area() as f64).sum();
        // A core that turns as a whole could be in several groups, so in a group it stays as in its first pose.
        let may_turn = members.iter().all(|block| block.turns_with.is_none());
        let orients = members.iter().flat_map(|block| block.poses.iter().map(Pose::orient)).unique();
        let orients = orients.sorted_by_key(|orient| orient.is_turned()).collect_vec();
        let mut poses: Vec<Pose> = Vec::new();
        for width in WIDTHS.into_iter().take(if group.columns.is_some() { 1 } else { WIDTHS.len() }) {
            for &orient in orients.iter().filter(|orient| may_turn || orient.is_turned() == orients[0].is_turned()) {
                let own = members.iter().map(|block| &block.poses[block.pose_of(orient).unwrap_or(0)]).collect_vec();
                let with_room = [true, false].into_iter().find_map(|is_on_tracks| {
                    let locations = match group.columns {
                        Some(columns) => self.array(&own, columns, is_on_tracks),
                        None => self.shelves(&own, (width * area.sqrt()) as i64, is_on_tracks),
                    };
                    Some(self.pose(&instances, &own, &locations)).filter(Pose::has_room)
                });
                poses.extend(with_room.filter(|pose| poses.iter().all(|other| other.members != pose.members)));
            }
        }
        Block {
            instances,
            poses: poses.into(),
            turns_with: members.iter().find_map(|block| block.turns_with),
            region: members.iter().find_map(|block| block.region),
            is_confined: members.iter().any(|block| block.is_confined),
        }
    }

    /// The first location along an axis for `pose`, whose halo may begin at `edge`. If `is_even`, the macros before it
    /// all end at that edge, so that the gap can be closed.
    fn next_location(&self, pose: &Pose, axis: usize, edge: i64, is_even: bool, is_on_tracks: bool) -> i64 {
        let touching = edge + pose.halo.along(axis).0;
        let snap = |from: i64| match is_on_tracks {
            true => pose.lattices[axis].up(from),
            false => round_up(from, self.macros.step.along(axis)),
        };
        let is_narrow = self.macros.narrow_gaps(axis, 0).contains(&(snap(touching) - touching));
        snap(touching + if is_narrow || !is_even { self.macros.channel } else { 0 })
    }

    /// The locations of an array, row by row from the lower left.
    fn array(&self, poses: &[&Pose], columns: usize, is_on_tracks: bool) -> Vec<Point> {
        let is_even = are_alike(poses);
        let lines = |axis: usize| {
            let line_of = |member: usize| if axis == 0 { member % columns } else { member / columns };
            let lines = poses.iter().enumerate().into_group_map_by(|&(member, _)| line_of(member));
            let mut edge = 0;
            let place = |line: usize| {
                let own = lines[&line].iter().map(|&(_, &pose)| pose);
                let widest = own.clone().max_by_key(|pose| pose.halo.along(axis).0).unwrap_or(poses[0]);
                let at = self.next_location(widest, axis, edge, is_even, is_on_tracks);
                edge = at + own.map(|pose| pose.footprint().along(axis).1).max().unwrap_or(0);
                at
            };
            (0..lines.len()).map(place).collect_vec()
        };
        let [xs, ys] = [0, 1].map(lines);
        (0..poses.len()).map(|member| Point::new(xs[member % columns], ys[member / columns])).collect()
    }

    /// The locations in rows that are at most `width` long, or have one macro.
    fn shelves(&self, poses: &[&Pose], width: i64, is_on_tracks: bool) -> Vec<Point> {
        let is_even = are_alike(poses);
        let mut corner = Point::default();
        let mut top = 0;
        let place = |pose: &&Pose| {
            if corner.x > 0 && corner.x + pose.size.width / 2 > width {
                corner = Point::new(0, top);
            }
            let [x, y] = [0, 1].map(|axis| self.next_location(pose, axis, corner.along(axis), is_even, is_on_tracks));
            corner.x = x + pose.footprint().right;
            top = top.max(y + pose.footprint().top);
            Point::new(x, y)
        };
        poses.iter().map(place).collect()
    }

    /// The pose of a group whose members have these `poses` and `locations`.
    fn pose(&self, instances: &[usize], poses: &[&Pose], locations: &[Point]) -> Pose {
        let boxes = poses.iter().zip(locations).map(|(pose, &at)| Rect::at(at, pose.size));
        let around = boxes.reduce(Rect::union).unwrap_or_default();
        let offsets = locations.iter().map(|at| Point::new(at.x - around.left, at.y - around.bottom)).collect_vec();
        let each = || poses.iter().zip(&offsets);
        let footprints = each().map(|(pose, &offset)| pose.footprint().moved(offset)).collect_vec();
        let whole = footprints.iter().copied().reduce(Rect::union).unwrap_or_default();
        // A channel is measured from each macro, so one that stands back from the group's box has to be seen.
        let is_full = footprints.iter().map(|footprint| footprint.left).unique().count()
            * footprints.iter().map(|footprint| footprint.bottom).unique().count()
            == poses.len();
        let is_plain = self.macros.channel == 0 || is_full && are_alike(poses);
        let locations = each().map(|(pose, offset)| pose.locations.moved(Point::new(-offset.x, -offset.y)));
        let member =
            |(pose, &offset): (&&Pose, &Point)| Member { orient: pose.orient(), rect: Rect::at(offset, pose.size) };
        let pose = Pose {
            members: each().map(member).collect(),
            size: around.size(),
            halo: Sides::beyond(around.size().into(), whole),
            pieces: if is_plain { Vec::new() } else { [vec![whole], footprints].concat() },
            lattices: poses[0].lattices.clone(),
            locations: locations.reduce(Rect::clipped).unwrap_or_default(),
        };
        let lattices = pin_lattices(self.design, instances, &pose, self.macros.area);
        at_edges(self.design, self.wishes, instances, Pose { lattices, ..pose })
    }

    /// The two macros side by side with the least HPWL between them, of the ways that waste little area.
    fn pair(&self, members: [&Block; 2], bundle: &Bundle) -> Option<Block> {
        let instances = members.map(|block| block.instances[0]);
        let [firsts, seconds] = members.map(|block| block.flips_of(0).map(|pose| &block.poses[pose]).collect_vec());
        let ways = firsts.into_iter().cartesian_product(seconds).flat_map(|(first, second)| {
            let sides = [0, 1].into_iter().cartesian_product([false, true]);
            sides.filter_map(move |(axis, is_before)| {
                self.side_by_side(instances, [first, second], bundle, axis, is_before)
            })
        });
        let best = ways.min_by_key(|way| way.hpwl.round() as i64)?;
        let flipped = |flip: Orient| {
            let pose = |member: usize| members[member].pose_of(flip.after(best.pose.members[member].orient));
            let poses = [&members[0].poses[pose(0)?], &members[1].poses[pose(1)?]];
            let is_reversed = flip.apply(Point::default().with(best.axis, 1)).along(best.axis) < 0;
            Some(self.side_by_side(instances, poses, bundle, best.axis, best.is_before != is_reversed)?.pose)
        };
        let poses = [Orient::N, Orient::S, Orient::FS, Orient::FN].into_iter().filter_map(flipped).collect();
        Some(Block { instances: instances.into(), poses, turns_with: None, region: None, is_confined: false })
    }

    /// The second macro after the first along `axis`, or before it, if that has room and wastes little area.
    fn side_by_side(
        &self,
        instances: [usize; 2],
        poses: [&Pose; 2],
        bundle: &Bundle,
        axis: usize,
        is_before: bool,
    ) -> Option<SideBySide> {
        let across = 1 - axis;
        let shifts = shifts(bundle, poses);
        let [first, second] = poses.map(Pose::footprint);
        let flush = [first.along(across).0 - second.along(across).0, first.along(across).1 - second.along(across).1];
        let shift = closest(&shifts[across], flush[0].min(flush[1]), flush[0].max(flush[1])).at;
        let mut locations = [Point::default(); 2];
        let level = poses[0].lattices[across].up(0);
        locations[0] = locations[0].with(across, level);
        locations[1] = locations[1].with(across, poses[1].lattices[across].nearest(level + shift));
        let mut edge = 0;
        for member in if is_before { [1, 0] } else { [0, 1] } {
            let at = self.next_location(poses[member], axis, edge, true, true);
            locations[member] = locations[member].with(axis, at);
            edge = at + poses[member].footprint().along(axis).1;
        }
        let along = |axis: usize| {
            let shift = locations[1].along(axis) - locations[0].along(axis);
            closest(&shifts[axis], shift, shift).length
        };
        let pose = self.pose(&instances, &poses, &locations);
        let padded = |rect: Rect| rect.grown(self.macros.widest_forced_gap / 2).size().area() as f64;
        let is_tight = padded(pose.footprint()) <= MOST_WASTE * (padded(first) + padded(second));
        (is_tight && pose.has_room()).then(|| SideBySide { hpwl: along(0) + along(1), pose, axis, is_before })
    }
}

/// One way to lay out a pair.
struct SideBySide {
    hpwl: f64,
    pose: Pose,
    axis: usize,
    is_before: bool,
}

fn are_alike(poses: &[&Pose]) -> bool {
    poses.iter().all(|pose| pose.pieces.is_empty() && pose.footprint() == poses[0].footprint())
}
