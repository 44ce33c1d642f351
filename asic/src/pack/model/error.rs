//! The errors of the packer, and its limits on the size of a problem.

use marquetry_base::{Failure, MAX_COORDINATE, Orient};

pub const MOST_CORES: usize = 1_000;
pub const MOST_INSTANCES: u64 = 2_000_000;
pub const MOST_MIXES: usize = 300_000;

/// Why a packing problem or a request is invalid, or too large.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// There are no cores, or too many.
    #[error("1 to {MOST_CORES} types of core can be packed, not {0}")]
    CoreCount(usize),
    /// The corner heuristic is asked for more cores than a die has corners.
    #[error("the corner heuristic packs 1 to 4 types of core, not {0}")]
    Corners(usize),
    /// The corner or onion heuristic is asked for cores that it cannot lay out in rows.
    #[error("the corner and onion heuristics cannot pack `{0}`: {1}")]
    NoRows(String, &'static str),
    /// The die has no area, the halo is negative, or the two together are too large.
    #[error("each side of the die, with two halos, must be 1 to {MAX_COORDINATE} database units long")]
    Die,
    /// The margin is negative, or it or a step of the grid is out of range.
    #[error("the margin must be 0 to {MAX_COORDINATE} database units, and the steps of the grid 1 to as many")]
    Rules,
    /// The fixed instances break a rule, as the text says.
    #[error("the fixed block {0}")]
    Fixed(String),
    /// A list does not have one entry for each core, or an index is not that of a core.
    #[error("counts, turnings, figures and the fill must refer to the cores that are packed")]
    Mismatch,
    /// The least count of a core is above its most.
    #[error("the least count of `{core}`, {least}, is above the most, {most}")]
    Counts {
        /// The name of the core.
        core: String,
        /// The least count that is asked for.
        least: u32,
        /// The greatest count that is allowed.
        most: u32,
    },
    /// A core is to take an orientation that its symmetry forbids.
    #[error("the SYMMETRY of `{0}` does not allow the orientation {orient}", orient = .1.name())]
    Orientation(String, Orient),
    /// A plan to start from is not a legal plan of the problem, as the text says.
    #[error("the plan to start from does not suit this die and these rules: {0}")]
    Start(String),
    /// A plan could be too large to hold.
    #[error("a plan could hold {0} instances, and the limit is {MOST_INSTANCES}")]
    TooManyInstances(u64),
    /// A core is too small for its rows to be listed.
    #[error("the die holds over {MOST_INSTANCES} rows or columns of `{0}`")]
    TooFine(String),
    /// An exploration has too many rows. The number is an estimate.
    #[error("{size} mixes fit this die by area, and the limit is {MOST_MIXES}", size = roughly(*.0))]
    TooManyMixes(u64),
    /// No order of the cores can be explored within the budget.
    #[error("the {0} mixes of this die have too many arrangements to explore at this effort")]
    OverBudget(usize),
    /// The request is empty: the best 0 mixes, or the smallest die for no instances.
    #[error("nothing is asked for")]
    NoMixes,
}

/// Formats a large count with two significant digits.
fn roughly(count: u64) -> String {
    if count == u64::MAX { "over 1e19".into() } else { format!("about {:.1e}", count as f64) }
}

/// Adds help that names the flags which avoid the error.
impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let failure = Self::new(&error);
        match error {
            Error::Corners(_) => failure.help("leave --method out, or use --method onion"),
            Error::NoRows(..) => failure.help("leave --method out"),
            Error::TooManyInstances(_) | Error::TooFine(_) => {
                failure.help("check the units: a bare length is in microns")
            }
            Error::TooManyMixes(_) => {
                let narrow = "narrow it with --only CORE, --count CORE=LEAST..MOST or --limit FIGURE=N";
                failure.help(format!("{narrow}; or ask for just the best, with --maximize FIGURE"))
            }
            Error::OverBudget(_) => {
                failure.help("raise --effort, explore fewer cores with --only, or use `marquetry pack`")
            }
            _ => failure,
        }
    }
}
