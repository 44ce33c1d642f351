//! Bodies as padded boxes, alone or in pairs, which can be placed without regard to tracks and channels.
//!
//! Two macros that are wired mostly to each other belong side by side. One move at a time seldom brings them together
//! on a full die, so they are first placed as one box.

use std::cmp::Reverse;

use marquetry_base::{Orient, Point, Rect, Size, round_down, round_up};

use super::bound::{Bundle, bundles, closest, shifts};
use super::lattice::Lattice;
use super::nets::{End, Net, Nets};
use super::scene::{Body, Pose, Scene, Spot};

/// A pair's box is at most this much larger than its two members.
const MOST_WASTE: f64 = 1.15;

/// A body within a group that is not turned.
#[derive(Debug, Clone, Copy)]
struct Member {
    body: usize,
    orient: Orient,
    /// Its claim, and the padding.
    cell: Rect,
}

pub struct Groups {
    members: Vec<Vec<Member>>,
    /// With a body for each group.
    pub scene: Scene,
}

/// The pairs of bodies that have over half of their connections with each other.
pub fn pairs(scene: &Scene, nets: &Nets) -> Vec<(usize, usize, Bundle)> {
    let mut totals = vec![0.0; scene.bodies.len()];
    for net in &nets.nets {
        net.ends.iter().for_each(|end| {
            if let End::Body(body, _) = end {
                totals[*body] += net.weight
            }
        });
    }
    let is_close = |&(a, b, ref bundle): &(usize, usize, Bundle)| {
        2.0 * bundle.iter().map(|(weight, ..)| weight).sum::<f64>() > f64::max(totals[a], totals[b])
    };
    bundles(nets).into_iter().map(|((a, b), bundle)| (a, b, bundle)).filter(is_close).collect()
}

impl Groups {
    /// Along an axis that `is_padded`, each body has room to reach its tracks, and a channel beyond that.
    pub fn new(fine: &Scene, pairs: &[(usize, usize, Bundle)], is_padded: [bool; 2]) -> Self {
        let step = fine.step;
        let channel = [0, 1].map(|axis| if is_padded[axis] { fine.channel.along(axis) } else { 0 });
        let cell = |body: usize, orient: Orient| {
            let own = &fine.bodies[body];
            let side = |axis: usize| {
                let padding = if is_padded[axis] { own.play(axis, step) + channel[axis] } else { 0 };
                let before = round_up(own.halo, step.along(axis));
                round_up(before + orient.size(own.size).along(axis) + own.halo + padding, step.along(axis))
            };
            Size::new(side(0), side(1))
        };
        let mut members: Vec<Vec<Member>> =
            pairs.iter().filter_map(|pair| side_by_side(fine, pair, cell)).map(Vec::from).collect();
        let mut is_alone = vec![true; fine.bodies.len()];
        members.iter().flatten().for_each(|member| is_alone[member.body] = false);
        for body in (0..fine.bodies.len()).filter(|&body| is_alone[body]) {
            let orient = fine.bodies[body].poses[0].orient;
            members.push(vec![Member { body, orient, cell: cell(body, orient).into() }]);
        }

        let body = |members: &Vec<Member>| {
            let size = members.iter().map(|member| member.cell).fold(members[0].cell, Rect::union).size();
            let suits = |flip: &Orient| {
                members.iter().all(|each| fine.bodies[each.body].pose_of(flip.after(each.orient)).is_some())
            };
            let pose = |orient| Pose { orient, size, lattices: [step.width, step.height].map(Lattice::grid) };
            let poses = [Orient::N, Orient::S, Orient::FS, Orient::FN].into_iter().filter(suits).map(pose).collect();
            Body { size, halo: 0, poses, turns_with: None }
        };
        let solids = fine.solids.iter().map(|solid| Rect {
            right: solid.right + channel[0],
            top: solid.top + channel[1],
            ..*solid
        });
        let area = Rect { left: fine.area.left + channel[0], bottom: fine.area.bottom + channel[1], ..fine.area };
        let rest = Size::new(fine.channel.width - channel[0], fine.channel.height - channel[1]);
        let scene = Scene::new(area, solids.collect(), Vec::new(), members.iter().map(body).collect(), step, rest);
        Self { members, scene }
    }

    pub fn has_pairs(&self) -> bool {
        self.members.iter().any(|members| members.len() > 1)
    }

    /// The nets between the groups.
    pub fn nets(&self, fine: &Scene, nets: &Nets) -> Nets {
        let mut places = vec![None; fine.bodies.len()];
        for (group, members) in self.members.iter().enumerate() {
            members.iter().for_each(|member| places[member.body] = Some((group, *member)));
        }
        let end = |&end: &End| {
            let End::Body(body, at) = end else { return end };
            let (own, Some((group, member))) = (&fine.bodies[body], places[body]) else { return end };
            let at = member.orient.locate(at, own.size);
            End::Body(group, Point::new(member.cell.left + own.halo + at.x, member.cell.bottom + own.halo + at.y))
        };
        let is_within = |net: &Net| matches!(net.ends[..], [End::Body(a, _), End::Body(b, _)] if a == b);
        let all = nets.nets.iter().map(|net| Net { weight: net.weight, ends: net.ends.iter().map(end).collect() });
        Nets { nets: all.filter(|net| !is_within(net)).collect(), ..*nets }
    }

    /// The spot of each body of `fine`, given those of the groups. It is on its tracks where it is padded.
    pub fn ungroup(&self, fine: &Scene, spots: &[Spot], is_padded: [bool; 2]) -> Vec<Spot> {
        let mut found = vec![Spot { pose: 0, at: Point::default() }; fine.bodies.len()];
        for ((members, group), spot) in self.members.iter().zip(&self.scene.bodies).zip(spots) {
            let flip = group.poses[spot.pose].orient;
            for &Member { body, orient, cell } in members {
                let own = &fine.bodies[body];
                let cell = flip.apply_to_rect(cell).moved(flip.origin(group.size)).moved(spot.at);
                let pose = own.pose_of(flip.after(orient)).unwrap_or(0);
                let along = |axis: usize| {
                    let first = round_up(cell.along(axis).0 + own.halo, fine.step.along(axis));
                    if is_padded[axis] { own.poses[pose].lattices[axis].up(first) } else { first }
                };
                found[body] = Spot { pose, at: Point::new(along(0), along(1)) };
            }
        }
        found
    }
}

/// The way to put a pair side by side that has the shortest wires, of those that waste little area.
fn side_by_side(
    fine: &Scene,
    (a, b, bundle): &(usize, usize, Bundle),
    cell: impl Fn(usize, Orient) -> Size,
) -> Option<[Member; 2]> {
    let bodies = [&fine.bodies[*a], &fine.bodies[*b]];
    let mut ways = Vec::new();
    let unturned = |body: &Body| {
        let is_turned = body.poses[0].orient.is_turned();
        body.poses.iter().map(|pose| pose.orient).filter(|orient| orient.is_turned() == is_turned).collect::<Vec<_>>()
    };
    for orients in
        unturned(bodies[0]).into_iter().flat_map(|own| unturned(bodies[1]).into_iter().map(move |other| [own, other]))
    {
        let shifts = shifts(bundle, bodies, orients);
        let first = cell(*a, orients[0]);
        let second = cell(*b, orients[1]);
        let inset = bodies[1].halo - bodies[0].halo;
        for (axis, beside) in
            [0, 1].into_iter().flat_map(|axis| [(axis, first.along(axis)), (axis, -second.along(axis))])
        {
            let across = 1 - axis;
            let spare = first.along(1 - axis) - second.along(1 - axis);
            let (length, shift) = closest(&shifts[across], spare.min(0) + inset, spare.max(0) + inset);
            let at =
                Point::default().with(axis, beside).with(across, round_down(shift - inset, fine.step.along(across)));
            let cells = [first.into(), Rect::at(at, second)];
            let length = length + closest(&shifts[axis], beside + inset, beside + inset).0;
            let around = cells[0].union(cells[1]);
            if around.size().area() as f64 <= MOST_WASTE * (first.area() + second.area()) as f64 {
                let member = |at: usize, body| Member {
                    body,
                    orient: orients[at],
                    cell: cells[at].moved(Point::new(-around.left, -around.bottom)),
                };
                ways.push((length.round() as i64, [member(0, *a), member(1, *b)]));
            }
        }
    }
    ways.into_iter().rev().max_by_key(|&(length, _)| Reverse(length)).map(|(_, members)| members)
}
