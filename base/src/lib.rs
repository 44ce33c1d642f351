//! What every problem of Marquetry needs. This crate knows none of them.
//!
//! | In `src/` | Holds |
//! |---|---|
//! | [`geometry`] | Integer rectangles, outlines and orientations, and the R-tree of occupied space. |
//! | `search` | The step [`Budget`], the seeded [`Rng`], [`Progress`], and simulated annealing. |
//! | `failure`, `warn`, `phrases` | The [`Failure`] that points into the user's files, warnings, and shared wording. |
//! | [`input`], `schema` | Reading text, tables, TOML and JSON as people save them, and the version of stored formats. |
//! | [`output`] | Writing a set of files whole or not at all. |
//! | [`flags`] | The parts from which each problem builds its `Request`. |
//! | `file_name`, `digest`, `shell` | Extensions and safe names, content hashes, and shell quoting. |

mod digest;
mod failure;
mod file_name;
pub mod flags;
pub mod geometry;
pub mod input;
pub mod output;
pub mod paths;
mod phrases;
mod schema;
mod search;
mod shell;
mod warn;

pub use digest::{digest, digest_all, hex};
pub use failure::{Failure, Result, SourceLocation, is_misspelt, nearest, printable};
pub use file_name::{extension, safe_name, stem, unzipped};
pub use geometry::{
    Aspect, MAX_COORDINATE, Occupancy, Orient, Outline, OutlineError, Point, Rect, Sides, Size, Units, round_down,
    round_up,
};
pub use phrases::{beside_bound, counted, first_and_rest, partial_mark, warn_of_each};
pub use schema::{Area, VERSION, Whole, whole};
pub use search::{
    AnnealState, Budget, Cooling, Effort, Outcome, Progress, ROUNDS, Ramp, Rng, SearchSettings, Shard, Silent, anneal,
    break_if_cancelled, exponential, run_at_temperature,
};
pub use shell::{shell_line, shell_word};
pub use warn::{Warn, no_effect};
