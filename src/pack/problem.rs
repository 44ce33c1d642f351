//! A die, cores and rules, validated once.

use std::ops::Range;
use std::sync::Arc;

use super::error::{Error, MOST_CORES, MOST_INSTANCES};
use super::pose::{Pose, Shape, poses};
use super::space::Space;
use crate::floorplan::{Core, Library, Plan, Rules, Turning, check};
use crate::geometry::{MAX_COORDINATE, Orient, Point, Rect, Size};

/// A die and the cores to pack into it.
#[derive(Debug, Clone)]
pub struct Problem {
    floor: Plan,
    turning: Vec<Turning>,
    step: Size,
    /// For each core in turn, the distinct poses that fit the die; or, if none does, one that does not.
    poses: Vec<Pose>,
    shapes: Vec<Shape>,
    by_core: Vec<Range<usize>>,
    fits: Vec<bool>,
    /// What the floor leaves free.
    space: Space,
    /// The same problem with only what each core is certain to occupy, if any counts as more.
    relaxed: Option<Box<Problem>>,
}

impl Problem {
    /// A die from (0, 0) to `die`, for all the cores of `library`, each with its entry in `turning`.
    pub fn new(library: Library, die: Size, turning: &[Turning], rules: Rules) -> Result<Self, Error> {
        if turning.len() != library.cores().len() {
            return Err(Error::Mismatch);
        }
        Self::on(Plan::new(Arc::new(library), Rect::from(die).into(), rules), turning)
    }

    /// A die with keep-outs, and with the instances of `floor` as fixed blocks.
    ///
    /// The first cores of its library are packed, one for each entry in `turning`. The others serve as fixed blocks
    /// only.
    pub fn on(mut floor: Plan, turning: &[Turning]) -> Result<Self, Error> {
        floor.instances.iter_mut().for_each(|instance| instance.fixed = true);
        validate(&floor, turning.len())?;
        let all = turning.iter().enumerate().map(|(core, &turning)| poses(&floor, core, turning));
        let all: Vec<_> = all.collect::<Result<_, _>>()?;
        let parts = all.iter().flatten().flat_map(|(pose, shape)| shape.iter().map(|part| (pose.halo, part.size())));
        let space = Space::of_floor(&floor, parts);
        let step = floor.step();
        let turning = turning.to_vec();
        let (poses, shapes, by_core, fits) = Default::default();
        let mut problem = Self { floor, turning, step, poses, shapes, by_core, fits, space, relaxed: None };
        all.into_iter().try_for_each(|poses| problem.add_core(poses))?;
        if problem.library().cores().iter().any(|core| core.certain.is_some()) {
            let library = Arc::new(problem.library().map(|_, core| core.relaxed()));
            problem.relaxed = Some(Box::new(Self::on(Plan { library, ..problem.floor.clone() }, &problem.turning)?));
        }
        Ok(problem)
    }

    fn add_core(&mut self, poses: Vec<(Pose, Shape)>) -> Result<(), Error> {
        let first = poses[0].clone();
        let die = self.die();
        let fitting: Vec<_> = poses.into_iter().filter(|(pose, shape)| self.may_fit(pose, shape)).collect();
        let start: _ = self.poses.len();
        let along = |pose: &Pose| (die.width / pose.pitch.width).max(die.height / pose.pitch.height);
        if fitting.iter().any(|(pose, _)| along(pose) as u64 > MOST_INSTANCES) {
            return Err(Error::TooFine(self.library().cores()[first.0.core].name.clone()));
        }
        self.fits.push(!fitting.is_empty());
        for (pose, shape) in if fitting.is_empty() { vec![first] } else { fitting } {
            self.poses.push(Pose { index: self.poses.len(), ..pose });
            self.shapes.push(shape);
        }
        self.by_core.push(start..self.poses.len());
        Ok(())
    }

    /// Exact for a rectangle. Of a rectilinear core it asks only that each part fits, and all of them the die's box.
    fn may_fit(&self, pose: &Pose, shape: &Shape) -> bool {
        let holds = |free: Rect, part: Rect| {
            let Point { x, y } = self.first_location(free.moved(Point::new(-part.left, -part.bottom)));
            free.contains(part.moved(Point::new(x, y)))
        };
        holds(self.floor.die.bounds().grown(-self.rules().margin), shape.iter().copied().fold(shape[0], Rect::union))
            && shape.iter().all(|&part| self.space.free(pose.halo).iter().any(|&free| holds(free, part)))
    }

    /// The cores, of which the first are packed.
    pub fn library(&self) -> &Library {
        &self.floor.library
    }

    /// The cores that are packed.
    pub fn cores(&self) -> &[Core] {
        &self.library().cores()[..self.turning.len()]
    }

    /// The size of the box around the die.
    pub fn die(&self) -> Size {
        self.floor.die.bounds().size()
    }

    /// The halo, contiguity, margin and grid.
    pub fn rules(&self) -> Rules {
        self.floor.rules
    }

    /// The plan with nothing packed.
    pub fn floor(&self) -> &Plan {
        &self.floor
    }

    /// The area that some counts cover, without halos.
    pub(crate) fn area(&self, counts: &[u32]) -> i128 {
        self.cores().iter().zip(counts).map(|(core, &count)| core.area() * i128::from(count)).sum()
    }

    /// Each core with each orientation that it is packed in.
    pub(crate) fn orients(&self) -> impl Iterator<Item = (usize, Orient)> {
        self.poses.iter().map(|pose| (pose.core, pose.orient))
    }

    /// What every bound and proof is about.
    pub(super) fn relaxed(&self) -> &Self {
        self.relaxed.as_deref().unwrap_or(self)
    }

    pub(super) fn turning(&self, core: usize) -> Turning {
        self.turning[core]
    }

    /// The distance between points of the grid.
    pub(super) fn step(&self) -> Size {
        self.step
    }

    /// The lowest and leftmost point of the grid in `area`.
    pub(super) fn first_location(&self, area: Rect) -> Point {
        area.rounded_in(self.step).location()
    }

    pub(super) fn all_poses(&self) -> &[Pose] {
        &self.poses
    }

    pub(super) fn poses(&self, core: usize) -> &[Pose] {
        &self.poses[self.by_core[core].clone()]
    }

    /// The poses of a core in one or two groups: the upright ones, and the turned ones.
    pub(super) fn turns(&self, core: usize) -> impl Iterator<Item = &[Pose]> {
        self.poses(core).chunk_by(|a, b| a.orient.is_turned() == b.orient.is_turned())
    }

    /// One pose of each group, for methods that see only boxes.
    pub(super) fn boxes(&self, core: usize) -> Vec<Pose> {
        self.turns(core).map(|poses| poses[0]).collect()
    }

    pub(super) fn shape(&self, pose: &Pose) -> &[Rect] {
        &self.shapes[pose.index]
    }

    /// If not, and the problem is [relaxed](Self::relaxed), it is proved that not one instance of the core fits.
    pub(super) fn fits(&self, core: usize) -> bool {
        self.fits[core]
    }

    pub(super) fn space(&self) -> &Space {
        &self.space
    }
}

fn validate(floor: &Plan, packed: usize) -> Result<(), Error> {
    let cores = floor.library.cores();
    let Rules { halo, margin, grid, .. } = floor.rules;
    let widest = cores.iter().filter_map(|core| core.halo).fold(halo, i64::max);
    let most = MAX_COORDINATE.saturating_sub(widest.saturating_mul(2));
    let die = floor.die.bounds();
    let is_size = |size: Size, most| Size::new(1, 1).fits(size) && size.fits(Size::new(most, most));
    let is_placed = |rect: Rect| Rect::default().grown(MAX_COORDINATE).contains(rect);
    if !(1..=MOST_CORES).contains(&packed) {
        Err(Error::CoreCount(packed))
    } else if packed > cores.len() || floor.instances.iter().any(|instance| instance.core >= cores.len()) {
        Err(Error::Mismatch)
    } else if halo < 0 || !is_placed(die) || !is_size(die.size(), most) {
        Err(Error::Die)
    } else if !(0..=MAX_COORDINATE).contains(&margin)
        || !is_size(grid, MAX_COORDINATE)
        || !is_size(floor.step(), MAX_COORDINATE)
    {
        Err(Error::Rules)
    } else {
        check(floor).into_iter().next().map_or(Ok(()), |violation| Err(Error::Fixed(violation.message)))
    }
}
