//! Which core goes to which corner, and how it is turned.

use std::cmp::Reverse;
use std::collections::HashSet;

use rand::seq::SliceRandom;
use rand::{RngCore, SeedableRng};
use rand_pcg::Pcg64;

use super::{CORNERS, Diagram};
use crate::geometry::{Rect, Size};
use crate::pack::frame::Frame;
use crate::pack::pose::Pose;
use crate::pack::{Options, Order, Problem};

// The corners in the order in which cores take them. The last core has the lower left, so that a lone core starts at
// the origin. This is the mirror image of the paper's figures.
pub const LOWER_RIGHT: usize = 0;
pub const UPPER_RIGHT: usize = 1;
pub const UPPER_LEFT: usize = 2;

/// A pose for each corner.
#[derive(Debug, Clone, Copy)]
pub struct Scene {
    /// The space into which pitches are packed.
    pub room: Size,
    pub corners: [Option<Pose>; 3],
    pub last: Pose,
    pub contiguous: bool,
}

/// Every way to seat `cores` in the three corners.
fn seatings(cores: &[usize]) -> Vec<[Option<usize>; 3]> {
    cores.iter().fold(vec![[None; 3]], |seatings, &core| {
        let choices = seatings.into_iter().flat_map(|seating| (0..3).map(move |corner| (seating, corner)));
        let seat = |(mut seating, corner): ([Option<usize>; 3], usize)| {
            seating[corner].replace(core).is_none().then_some(seating)
        };
        choices.filter_map(seat).collect()
    })
}

/// Puts `cores` in one of the paper's orders (section IV-C). Ties keep the order that they have.
pub fn sort(problem: &Problem, options: &Options, counts: &[u32], cores: &mut [usize]) {
    let area = |core: usize| problem.library().cores()[core].area();
    match options.order {
        Order::Best | Order::CoreArea => cores.sort_by_key(|&core| Reverse(area(core))),
        Order::TotalArea => cores.sort_by_key(|&core| Reverse(area(core) * i128::from(counts[core]))),
        Order::Random => {
            let mix = cores.iter().fold(0, |mix, &core| mix << 32 | u128::from(counts[core]));
            let seed = Pcg64::seed_from_u64(options.seed).next_u64();
            cores.shuffle(&mut Pcg64::seed_from_u64(Pcg64::new(mix, seed.into()).next_u64()));
        }
    }
}

impl Scene {
    fn new(frame: &Frame<'_>, corners: [Option<Pose>; 3], last: Pose) -> Self {
        let room = frame.room(corners.into_iter().flatten().chain([last]));
        Self { room, corners, last, contiguous: frame.problem.rules().contiguous }
    }

    /// Every distinct scene with one of `lasts` last, and the rest of `cores` in the other corners. Those that turn
    /// fewer cores come first.
    pub fn all(frame: &Frame<'_>, cores: &[usize], lasts: &[usize]) -> Vec<Self> {
        let boxes: Vec<_> = (0..frame.problem.cores().len()).map(|core| frame.problem.boxes(core)).collect();
        let mut scenes = Vec::new();
        for &last in lasts {
            let others: Vec<_> = cores.iter().copied().filter(|&core| core != last).collect();
            for seating in seatings(&others) {
                // A bit for each core chooses its pose.
                for choice in 0..1_usize << CORNERS {
                    let pose = |core: usize| *boxes[core].get(choice >> core & 1).unwrap_or(&boxes[core][0]);
                    scenes.push(Self::new(frame, seating.map(|core| core.map(pose)), pose(last)));
                }
            }
        }
        scenes.sort_by_key(Self::turns);
        // A scene and its mirror image in the diagonal hold the same mixes. Both occur only on a square die.
        let mut seen = HashSet::new();
        scenes.retain(|scene| !seen.contains(&scene.key(true)) && seen.insert(scene.key(false)));
        scenes
    }

    fn key(&self, mirrored: bool) -> (Size, [Option<(usize, Size)>; 4]) {
        let size = |size: Size| if mirrored { size.turned() } else { size };
        let [first, second, third] = self.corners;
        let poses =
            if mirrored { [third, second, first, Some(self.last)] } else { [first, second, third, Some(self.last)] };
        (size(self.room), poses.map(|pose| pose.map(|pose| (pose.core, size(pose.pitch)))))
    }

    /// The paper's scene for `cores` in this order. Turning the die after each core leaves the first and third turned.
    pub fn as_published(frame: &Frame<'_>, cores: &[usize], last: usize) -> Self {
        let pose = |core: usize, turned: bool| {
            let poses = frame.problem.boxes(core);
            poses[if turned { poses.len() - 1 } else { 0 }]
        };
        let corners = [0, 1, 2].map(|corner| cores.get(corner).map(|&core| pose(core, corner != UPPER_RIGHT)));
        Self::new(frame, corners, pose(last, false))
    }

    /// The paper's scenes for every order of `cores`.
    pub fn all_as_published(frame: &Frame<'_>, cores: &[usize], last: usize) -> Vec<Self> {
        let orders = seatings(cores).into_iter().filter(|seating| seating[..cores.len()].iter().all(Option::is_some));
        orders.map(|order| Self::as_published(frame, &order.into_iter().flatten().collect::<Vec<_>>(), last)).collect()
    }

    /// Whether `options` let a mix of `cores` use this scene.
    pub fn serves(&self, problem: &Problem, options: &Options, cores: &[usize], counts: &[u32]) -> bool {
        options.order == Order::Best || {
            let mut order = cores.to_vec();
            sort(problem, options, counts, &mut order);
            self.corners.iter().flatten().map(|pose| pose.core).eq(order)
        }
    }

    pub fn turns(&self) -> usize {
        self.corners.iter().flatten().chain([&self.last]).filter(|pose| pose.orient.is_turned()).count()
    }

    /// From a count for each core to a count for each corner.
    pub fn counts(&self, by_core: &[u32]) -> [u32; 3] {
        self.corners.map(|pose| pose.map_or(0, |pose| by_core[pose.core]))
    }

    /// From a count for each corner to a count for each core.
    pub fn by_core(&self, by_corner: [u32; 3]) -> [u32; CORNERS] {
        let mut counts = [0; CORNERS];
        for (pose, count) in self.corners.iter().zip(by_corner) {
            if let Some(pose) = pose {
                counts[pose.core] = count;
            }
        }
        counts
    }

    /// The columns and rows of `pose` that the empty room holds.
    pub fn grid(&self, pose: Option<Pose>) -> (u32, u32) {
        let fit = |room: i64, pitch: i64| (room.max(0) / pitch) as u32;
        pose.map_or((0, 0), |pose| (fit(self.room.width, pose.pitch.width), fit(self.room.height, pose.pitch.height)))
    }

    /// Where the bands of a diagram lie in the room.
    pub fn bands(&self, corner: usize, diagram: &Diagram) -> impl Iterator<Item = Rect> {
        let pitch = self.corners[corner].map_or(Size::default(), |pose| pose.pitch);
        let room = self.room;
        diagram.bands().map(move |cells| {
            let width = cells.right * pitch.width;
            let near = cells.bottom * pitch.height;
            let far = cells.top * pitch.height;
            match corner {
                LOWER_RIGHT => Rect::new(room.width - width, near, room.width, far),
                UPPER_RIGHT => Rect::new(room.width - width, room.height - far, room.width, room.height - near),
                _ => Rect::new(0, room.height - far, width, room.height - near),
            }
        })
    }
}
