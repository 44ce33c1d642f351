//! A die, cores and rules, validated once.

use std::sync::Arc;

use crate::floorplan::{Core, Library, Plan, Rules};
use crate::geometry::{MAX_COORDINATE, Orient, Rect, Size, round_up};

/// A die has four corners.
pub(super) const MOST_CORES: usize = 4;
pub(super) const MOST_INSTANCES: u64 = 2_000_000;
pub(super) const MOST_MIXES: usize = 1_000_000;

/// How the instances of one core may be turned. A core's symmetry has the last word.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Turning {
    /// All take this orientation.
    Fixed(Orient),
    /// All are upright, or all are turned by 90°.
    PerType,
    /// Each may be upright or turned. The corner heuristic turns all or none, and bounds allow for any mix of the two.
    Mixed,
}

/// Why a question about packing cannot be asked.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// There are no cores, or more than the method has corners for.
    #[error("the corner heuristic packs 1 to {MOST_CORES} types of core, not {0}")]
    CoreCount(usize),
    /// The die has no area, the halo is negative, or the two together are too large.
    #[error("each side of the die, with two halos, must be 1 to {MAX_COORDINATE} database units long")]
    Die,
    /// A list does not have one entry for each core, or an index is not that of a core.
    #[error("counts, turnings and the fill must refer to the cores of the library")]
    Mismatch,
    /// A core is to take an orientation that its symmetry forbids.
    #[error("the SYMMETRY of `{0}` does not allow the orientation {orient}", orient = .1.name())]
    Orientation(String, Orient),
    /// A plan could be too large to hold.
    #[error("a plan could hold {0} instances, and the limit is {MOST_INSTANCES}")]
    TooManyInstances(u64),
    /// A core is too small for its rows to be listed.
    #[error("the die holds over {MOST_INSTANCES} rows or columns of `{0}`")]
    TooFine(String),
    /// An exploration has too many rows.
    #[error("over {MOST_MIXES} mixes fit this die by area")]
    TooManyMixes,
    /// No order of the cores can be explored within the budget.
    #[error("the {0} mixes of this die have too many arrangements to explore at this effort")]
    OverBudget(usize),
}

/// A core in one orientation.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Pose {
    pub core: usize,
    pub orient: Orient,
    /// The distance to the next instance in an array: the box and two halos, rounded up to the grid.
    pub pitch: Size,
}

/// A die and the cores to pack into it.
#[derive(Debug, Clone)]
pub struct Problem {
    library: Arc<Library>,
    die: Size,
    rules: Rules,
    turning: Vec<Turning>,
    /// For each core, the distinct poses that fit the die; or, if none does, one that does not.
    poses: Vec<Vec<Pose>>,
}

impl Problem {
    /// A die from (0, 0) to `die`, for all the cores of `library`, each with its entry in `turning`.
    pub fn new(library: Library, die: Size, turning: &[Turning], rules: Rules) -> Result<Self, Error> {
        let cores = library.cores();
        let most = MAX_COORDINATE.saturating_sub(rules.halo.saturating_mul(2));
        if !(1..=MOST_CORES).contains(&cores.len()) {
            return Err(Error::CoreCount(cores.len()));
        } else if turning.len() != cores.len() {
            return Err(Error::Mismatch);
        } else if rules.halo < 0 || !Size::new(1, 1).fits(die) || !die.fits(Size::new(most, most)) {
            return Err(Error::Die);
        }
        let mut problem = Self { library: Arc::new(library), die, rules, turning: turning.to_vec(), poses: Vec::new() };
        problem.poses = (0..turning.len()).map(|core| problem.find_poses(core)).collect::<Result<_, _>>()?;
        Ok(problem)
    }

    fn find_poses(&self, core: usize) -> Result<Vec<Pose>, Error> {
        let Core { name, size, symmetry, .. } = &self.library.cores()[core];
        let orients = match self.turning[core] {
            Turning::Fixed(orient) if !symmetry.allows(orient) => return Err(Error::Orientation(name.clone(), orient)),
            Turning::Fixed(orient) => vec![orient],
            _ if symmetry.r90 && size.width != size.height => vec![Orient::N, Orient::W],
            _ => vec![Orient::N],
        };
        let side = |length| round_up(length + 2 * self.rules.halo, self.library.grid());
        let upright = Size::new(side(size.width), side(size.height));
        let poses: Vec<_> =
            orients.into_iter().map(|orient| Pose { core, orient, pitch: orient.size(upright) }).collect();
        let fitting: Vec<_> = poses.iter().copied().filter(|&pose| self.fits(pose)).collect();
        let along = |pose: &Pose| (self.die.width / pose.pitch.width).max(self.die.height / pose.pitch.height);
        if fitting.iter().any(|pose| along(pose) as u64 > MOST_INSTANCES) {
            return Err(Error::TooFine(name.clone()));
        }
        Ok(if fitting.is_empty() { vec![poses[0]] } else { fitting })
    }

    /// The cores.
    pub fn library(&self) -> &Library {
        &self.library
    }

    /// The size of the die.
    pub fn die(&self) -> Size {
        self.die
    }

    /// The halo and contiguity.
    pub fn rules(&self) -> Rules {
        self.rules
    }

    pub(super) fn turning(&self, core: usize) -> Turning {
        self.turning[core]
    }

    pub(super) fn poses(&self, core: usize) -> &[Pose] {
        &self.poses[core]
    }

    /// The box of an instance.
    pub(super) fn size(&self, pose: Pose) -> Size {
        pose.orient.size(self.library.cores()[pose.core].size)
    }

    pub(super) fn fits(&self, pose: Pose) -> bool {
        self.size(pose).fits(self.die)
    }

    /// How far the pitch of an instance reaches when it lies at the last point of the grid at which it is in the die.
    ///
    /// Packing cores with halos into the die is packing their pitches into this room. It is the same for all cores
    /// whose sizes are on the grid.
    pub(super) fn room(&self, pose: Pose) -> Size {
        let (size, grid) = (self.size(pose), self.library.grid());
        let last = |slack: i64| slack.div_euclid(grid) * grid;
        Size::new(
            last(self.die.width - size.width) + pose.pitch.width,
            last(self.die.height - size.height) + pose.pitch.height,
        )
    }

    pub(super) fn empty_plan(&self) -> Plan {
        Plan::new(self.library.clone(), Rect::from(self.die).into(), self.rules)
    }
}
