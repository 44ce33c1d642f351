//! The onion heuristic, with restricted mixed rotation (Litzinger, Keller and Kessler, section III-C).
//!
//! Four cores take the corners of the die, the next four those of the largest rectangle left, and so on. The last core
//! takes the free cells of a grid in the innermost rectangle. The paper would list every placement of every core. This
//! keeps a few after each core: those that leave the largest rectangle.
//!
//! - [`stair`]: one core in a corner, as portrait and landscape columns.
//! - [`fill`]: the last core.

mod fill;
mod stair;

use std::cmp::Reverse;

use super::block::Block;
use super::frame::Frame;
use super::layout::Layout;
use super::pose::Pose;
use super::space::Space;
use super::{Problem, Turning};
use crate::Effort;
use crate::geometry::{Orient, Point, Rect, Size};
use stair::Stair;

/// For each corner in turn, the mirroring that takes it to the lower left. The order is that of the corner heuristic.
const CORNERS: [Orient; 4] = [Orient::FN, Orient::S, Orient::FS, Orient::N];
/// At most this many numbers of columns are tried for one orientation alone, and the second for each of two mixed.
const WIDTHS: (i64, i64) = (64, 10);

/// Pitches of one pose that tile an area of the room.
#[derive(Debug, Clone, Copy)]
struct Band {
    pose: Pose,
    area: Rect,
    /// The index of its corner.
    corner: usize,
}

/// The placement of the cores so far.
#[derive(Debug, Clone)]
pub struct Peel {
    /// The innermost rectangle, and how many of its corners are taken.
    ring: Rect,
    corners: usize,
    /// Those from `inner` on are in the innermost rectangle.
    bands: Vec<Band>,
    inner: usize,
    space: Space,
}

pub struct Onion<'a> {
    frame: Frame<'a>,
    /// How many placements are kept.
    beam: usize,
}

/// The poses of a core in its columns: those by the corner, and then the others.
type Columns = [(Pose, i64); 2];

impl<'a> Onion<'a> {
    pub fn new(frame: Frame<'a>, effort: Effort) -> Self {
        Self { frame, beam: (effort.scale(6) as usize).clamp(2, 24) }
    }

    /// `cores` in the order in which they are placed: by falling area.
    pub fn sort(problem: &Problem, cores: &mut [usize]) {
        cores.sort_by_key(|&core| Reverse(problem.cores()[core].area()));
    }

    /// The empty die.
    pub fn start(&self) -> Vec<Peel> {
        let poses = self.frame.problem.all_poses();
        let ring = Rect::from(self.frame.room(poses.iter().copied()));
        let space = Space::new(ring, poses.iter().map(|pose| (0, pose.pitch)));
        vec![Peel { ring, corners: 0, bands: Vec::new(), inner: 0, space }]
    }

    /// The best ways to add `count` instances of a core to any of `peels`.
    pub fn add(&self, peels: &[Peel], core: usize, count: u32) -> Vec<Peel> {
        let Some(first) = peels.first().filter(|_| count > 0) else { return peels.to_vec() };
        let mut space = first.space.clone();
        let mut bands = Vec::new();
        let mut ranked = Vec::new();
        let stairs: Vec<_> = peels.iter().map(Stair::new).collect();
        for (at, (peel, stair)) in peels.iter().zip(&stairs).enumerate() {
            for columns in self.columns(core, peel.ring.size().width, count.into()) {
                if stair.build(columns, count, &mut bands) {
                    space.reset(&peel.space);
                    bands.iter().for_each(|band| space.occupy(band.area, 0));
                    ranked.push((Reverse(merit(largest(&space))), at, columns));
                }
            }
        }
        ranked.sort_by_key(|&(merit, ..)| merit);
        let extended = |&(_, at, columns): &(_, usize, Columns)| {
            stairs[at].build(columns, count, &mut bands);
            peels[at].with(&bands)
        };
        ranked.iter().take(self.beam).map(extended).collect()
    }

    /// The layout in which the most instances of `last` join one of `peels`. More than `enough` are of no use.
    pub fn finish(&self, peels: &[Peel], last: usize, enough: u32) -> Option<Layout> {
        let problem = self.frame.problem;
        let mut best = None;
        let mut most = None;
        let count = |layout: &Layout| Some(layout.blocks.iter().map(Block::count).sum::<u32>().min(enough));
        for peel in peels {
            let width = peel.ring.size().width;
            let fills_the_row = |[(a, first), (b, second)]: &Columns| {
                width - first * a.pitch.width - second * b.pitch.width < b.pitch.width
            };
            for columns in self.columns(last, width, i64::MAX).into_iter().filter(fills_the_row) {
                let bands = fill::bands(peel, columns).map(|band| fill::at_most(band, enough));
                let mut filled: Layout = bands.map(|band| self.block(&band)).collect();
                if count(&filled) > most {
                    filled.keep_largest_pieces(problem);
                    if count(&filled) > most {
                        (most, best) = (count(&filled), Some((peel, filled)));
                    }
                }
            }
        }
        let (peel, mut layout) = best.or_else(|| Some((peels.first()?, Layout::default())))?;
        layout.blocks.extend(peel.bands.iter().map(|band| self.block(band)));
        layout.merge(problem);
        Some(layout)
    }

    fn block(&self, band: &Band) -> Block {
        self.frame.block(&band.pose, band.area)
    }

    /// The ways to lay up to `most` columns of a core in `width`. Portrait columns stand by the corner.
    fn columns(&self, core: usize, width: i64, most: i64) -> Vec<Columns> {
        let problem = self.frame.problem;
        let mut ways = Vec::new();
        let mut poses = problem.boxes(core);
        let fit = |pose: Pose, width: i64, most: i64, tried: i64| {
            let all = (width / pose.pitch.width).min(most);
            (1..=all.min(tried)).map(move |at| at * all / all.min(tried))
        };
        for &pose in &poses {
            ways.extend(fit(pose, width, most, WIDTHS.0).map(|columns| [(pose, 0), (pose, columns)]));
        }
        poses.sort_by_key(|pose| -pose.pitch.height);
        if let [portrait, landscape] = poses[..]
            && problem.turning(core) == Turning::Mixed
            && !portrait.is_shaped
        {
            for first in fit(portrait, width, most, WIDTHS.1) {
                let rest = fit(landscape, width - first * portrait.pitch.width, most - first, WIDTHS.1);
                ways.extend(rest.map(|second| [(portrait, first), (landscape, second)]));
            }
        }
        ways
    }
}

impl Peel {
    /// With a core in the next corner. After the fourth, the largest free rectangle is the innermost.
    fn with(&self, bands: &[Band]) -> Self {
        let mut next = self.clone();
        bands.iter().for_each(|band| next.space.occupy(band.area, 0));
        next.bands.extend(bands);
        next.corners += 1;
        if next.corners == CORNERS.len() {
            (next.ring, next.corners, next.inner) = (largest(&next.space), 0, next.bands.len());
            next.space.confine(next.ring);
        }
        next
    }

    /// A rectangle of the room as seen from the next corner, which is then (0, 0) at the lower left.
    fn seen(&self, area: Rect) -> Rect {
        let view = CORNERS[self.corners];
        let Point { x, y } = view.apply_to_rect(self.ring).location();
        view.apply_to_rect(area).moved(Point::new(-x, -y))
    }

    /// The reverse of that.
    fn unseen(&self, area: Rect) -> Rect {
        let view = CORNERS[self.corners];
        view.apply_to_rect(area.moved(view.apply_to_rect(self.ring).location()))
    }
}

/// The paper's choice of rectangle: by area, and then by the aspect ratio nearest to 1.
fn merit(rect: Rect) -> (i128, i64) {
    let size @ Size { width, height } = rect.size();
    (size.area(), width.min(height))
}

fn largest(space: &Space) -> Rect {
    space.free(0).iter().copied().max_by_key(|&free| merit(free)).unwrap_or_default()
}
