//! The model of co-design: types of core, applications, and a mix with a crown schedule for each application.
//!
//! Times, powers and energies are in the user's own units.

/// A core may be busy for longer than the deadline by this share of it, which covers the rounding of sums of times.
pub const ROUNDING: f64 = 1e-9;

/// The cores to choose from, and the applications that they must run.
#[derive(Clone)]
pub struct Problem {
    pub cores: Vec<CoreType>,
    /// The numbers of cores that a task may run on, in rising order. Each is a power of two.
    pub widths: Vec<Width>,
    pub applications: Vec<Application>,
}

#[derive(Clone)]
pub struct CoreType {
    pub name: String,
    /// What each working core draws all the time.
    pub base_power: f64,
    pub frequencies: Vec<f64>,
    /// By the index of a kind of task. `None` if the core cannot run that kind.
    pub kinds: Vec<Option<KindOnCore>>,
    /// The range of the count of working cores.
    pub least: u32,
    pub most: u32,
    /// The cores that a mix has besides, if it has any of this type.
    pub spares: u32,
}

#[derive(Clone)]
pub struct KindOnCore {
    /// The time for a workload of 1 at a frequency of 1.
    pub time: f64,
    /// What a busy core draws beyond its base power, at each frequency.
    pub power: Vec<f64>,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Width {
    pub cores: u32,
    /// The speed on so many cores, as a share of so many times that on one.
    pub efficiency: f64,
}

/// Tasks that all run once in each round. Applications run one at a time.
#[derive(Clone)]
pub struct Application {
    pub name: String,
    /// How much its energy counts.
    pub weight: f64,
    /// The length of a round.
    pub deadline: f64,
    pub tasks: Vec<Task>,
}

#[derive(Clone)]
pub struct Task {
    pub name: String,
    pub workload: f64,
    pub max_width: u32,
    pub kind: usize,
}

/// Where and how fast a task runs: on `width` cores of one type from `first`, which is a multiple of `width`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Assignment {
    pub core: usize,
    pub first: u32,
    pub width: u32,
    /// The index of the frequency.
    pub level: usize,
}

/// A mix, and for each application an assignment of each task.
#[derive(Debug, Clone)]
pub struct Design {
    /// The count of each core, without spares.
    pub working: Vec<u32>,
    pub schedules: Vec<Vec<Assignment>>,
}

/// A design with what is known of it.
pub struct Answer {
    pub design: Design,
    /// The factor on the deadlines of the problem at which the design holds.
    pub stretch: f64,
    /// No design has less energy at these deadlines, within the area that the search was allowed.
    pub energy_bound: f64,
    /// If the shortest deadlines were searched for: no design meets a smaller factor.
    pub stretch_bound: Option<f64>,
    /// Whether the search was allowed only the least area that it had found.
    pub is_area_minimized: bool,
}

/// Whether a mix has a floorplan.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fit {
    Placed,
    Impossible,
    Unknown,
}

/// What limits the mixes. Counts are with spares.
pub trait Chip {
    /// The area of an instance of each core.
    fn areas(&self) -> &[i128];

    /// The most area that a mix may have.
    fn capacity(&self) -> i128;

    /// What is known at once against these counts and all larger ones.
    fn objection(&self, _counts: &[u32]) -> Option<Fit> {
        None
    }

    /// Searches for a floorplan of a mix that is within the capacity.
    fn place(&mut self, _counts: &[u32]) -> Fit {
        Fit::Placed
    }

    fn area_of(&self, counts: &[u32]) -> i128 {
        self.areas().iter().zip(counts).map(|(area, &count)| area * i128::from(count)).sum()
    }
}

impl Problem {
    /// The counts on the die of a mix with so many `working` cores.
    pub fn with_spares(&self, working: &[u32]) -> Vec<u32> {
        self.cores.iter().zip(working).map(|(core, &count)| if count > 0 { count + core.spares } else { 0 }).collect()
    }
}
