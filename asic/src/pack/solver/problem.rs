//! The input of the packer: a die, cores and rules, validated once.

use std::ops::Range;
use std::sync::Arc;

use itertools::Itertools;
use marquetry_base::{MAX_COORDINATE, Orient, Point, Rect, Size};

use super::layout::Layout;
use super::pose::{Pose, Shape, poses};
use super::space::FreeSpace;
use crate::model::{Core, Library, Plan, Rule, Rules, Turning, check};
use crate::pack::model::{Error, MOST_CORES, MOST_INSTANCES};

/// A die and the cores to pack into it.
#[derive(Debug, Clone)]
pub struct Problem {
    base_plan: Plan,
    pub(super) turning: Vec<Turning>,
    /// The distance between points of the grid.
    pub(super) step: Size,
    /// For each core in turn, the distinct poses that fit the die; or, if none does, one that does not.
    pub(super) all_poses: Vec<Pose>,
    shapes: Vec<Shape>,
    by_core: Vec<Range<usize>>,
    /// Whether an instance of the core may fit. On the [relaxed](Self::relaxed) problem, false is a proof that none
    /// does.
    pub(super) fits: Vec<bool>,
    /// The space that the outline, margin, keep-outs and fixed blocks leave free.
    pub(super) space: FreeSpace,
    /// The same problem with each core reduced to the area that it is certain to occupy, and free to leave its tracks.
    /// `None` if that changes nothing.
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

    /// A die with keep-outs, and with the instances of `base_plan` as fixed blocks.
    ///
    /// The first cores of its library are packed, one for each entry in `turning`. The others serve as fixed blocks
    /// only.
    pub fn on(mut base_plan: Plan, turning: &[Turning]) -> Result<Self, Error> {
        for instance in &mut base_plan.instances {
            instance.fixed = true;
        }
        validate(&base_plan, turning.len())?;
        let all = turning.iter().enumerate().map(|(core, &turning)| poses(&base_plan, core, turning));
        let all: Vec<_> = all.try_collect()?;
        let parts = all.iter().flatten().flat_map(|(pose, shape)| shape.iter().map(|part| (pose.halo, part.size())));
        let logic = base_plan.rules.logic.map(|rule| (0, Size::new(rule.width, rule.width)));
        let space = FreeSpace::of_plan(&base_plan, parts.chain(logic));
        let step = base_plan.step();
        let turning = turning.to_vec();
        let (all_poses, shapes, by_core, fits) = Default::default();
        let mut problem = Self { base_plan, turning, step, all_poses, shapes, by_core, fits, space, relaxed: None };
        for poses in all {
            problem.add_core(poses)?;
        }
        if !problem.has_room() {
            problem.fits.fill(false);
        }
        let rules = Rules { track_period: Size::new(1, 1), ..problem.rules() };
        if rules != problem.rules() || problem.library().cores().iter().any(|core| core.certain.is_some()) {
            let relaxed = Plan { rules, ..problem.base_plan.with_cores(Core::relaxed) };
            problem.relaxed = Some(Box::new(Self::on(relaxed, &problem.turning)?));
        }
        Ok(problem)
    }

    fn add_core(&mut self, poses: Vec<(Pose, Shape)>) -> Result<(), Error> {
        let first = poses[0].clone();
        let die = self.die();
        let fitting = poses.into_iter().filter(|(pose, shape)| self.may_fit(pose, shape)).collect_vec();
        let start = self.all_poses.len();
        let along = |pose: &Pose| (die.width / pose.pitch.width).max(die.height / pose.pitch.height);
        if fitting.iter().any(|(pose, _)| along(pose) as u64 > MOST_INSTANCES) {
            return Err(Error::TooFine(self.cores()[first.0.core].name.clone()));
        }
        self.fits.push(!fitting.is_empty());
        for (pose, shape) in if fitting.is_empty() { vec![first] } else { fitting } {
            self.all_poses.push(Pose { index: self.all_poses.len(), ..pose });
            self.shapes.push(shape);
        }
        self.by_core.push(start..self.all_poses.len());
        Ok(())
    }

    /// Whether a pose fits the empty die. This is exact for a rectangle. For a rectilinear core it only checks that
    /// each part fits, and that the whole fits the die's bounding box.
    fn may_fit(&self, pose: &Pose, shape: &Shape) -> bool {
        let holds = |free: Rect, part: Rect| {
            let Point { x, y } = self.first_location(free.moved(Point::new(-part.left, -part.bottom)));
            free.contains(part.moved(Point::new(x, y)))
        };
        holds(
            self.base_plan.die.bounds().grown(-self.rules().margin),
            shape.iter().copied().fold(shape[0], Rect::union),
        ) && shape.iter().all(|&part| self.space.free(pose.halo).iter().any(|&free| holds(free, part)))
    }

    /// The cores, of which the first are packed.
    pub fn library(&self) -> &Library {
        &self.base_plan.library
    }

    /// The cores that are packed.
    pub fn cores(&self) -> &[Core] {
        &self.library().cores()[..self.turning.len()]
    }

    /// The size of the box around the die.
    pub fn die(&self) -> Size {
        self.base_plan.die.bounds().size()
    }

    /// The halo, contiguity, margin and grid.
    pub fn rules(&self) -> Rules {
        self.base_plan.rules
    }

    /// The plan before anything is packed: the die, its keep-outs and its fixed blocks.
    pub fn floor(&self) -> &Plan {
        &self.base_plan
    }

    /// Whether the empty die has the room for logic that is asked for.
    pub(crate) fn has_room(&self) -> bool {
        Layout::default().has_room(self)
    }

    /// Whether the instances of a core must form one piece.
    pub(super) fn is_contiguous(&self, core: usize) -> bool {
        self.base_plan.is_contiguous(core)
    }

    /// The area that some counts cover, without halos.
    pub(crate) fn area(&self, counts: &[u32]) -> i128 {
        self.cores().iter().zip(counts).map(|(core, &count)| core.area() * i128::from(count)).sum()
    }

    /// Each core with each orientation that it is packed in.
    pub(crate) fn orients(&self) -> impl Iterator<Item = (usize, Orient)> {
        self.all_poses.iter().map(|pose| (pose.core, pose.orient))
    }

    /// The problem that every bound and proof is computed on.
    pub(super) fn relaxed(&self) -> &Self {
        self.relaxed.as_deref().unwrap_or(self)
    }

    /// The lowest and leftmost point of the grid in `area`.
    pub(super) fn first_location(&self, area: Rect) -> Point {
        area.rounded_in(self.step).location()
    }

    pub(super) fn poses(&self, core: usize) -> &[Pose] {
        &self.all_poses[self.by_core[core].clone()]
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
}

fn validate(base_plan: &Plan, packed: usize) -> Result<(), Error> {
    let cores = base_plan.library.cores();
    let Rules { halo, margin, grid, .. } = base_plan.rules;
    let widest = cores.iter().filter_map(|core| core.halo).fold(halo, i64::max);
    let most = MAX_COORDINATE.saturating_sub(widest.saturating_mul(2));
    let die = base_plan.die.bounds();
    let is_size = |size: Size, most| Size::new(1, 1).fits(size) && size.fits(Size::new(most, most));
    let is_placed = |rect| Rect::default().grown(MAX_COORDINATE).contains(rect);
    if !(1..=MOST_CORES).contains(&packed) {
        Err(Error::CoreCount(packed))
    } else if packed > cores.len() || base_plan.instances.iter().any(|instance| instance.core >= cores.len()) {
        Err(Error::Mismatch)
    } else if halo < 0 || !is_placed(die) || !is_size(die.size(), most) {
        Err(Error::Die)
    } else if !(0..=MAX_COORDINATE).contains(&margin)
        || !is_size(grid, MAX_COORDINATE)
        || !is_size(base_plan.step(), MAX_COORDINATE)
    {
        Err(Error::Rules)
    } else {
        let fault = check(base_plan).into_iter().find(|violation| violation.rule != Rule::Logic);
        fault.map_or(Ok(()), |violation| Err(Error::Fixed(violation.message)))
    }
}
