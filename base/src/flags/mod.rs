//! The parts from which each problem builds its `Request`.
//!
//! A request is plain data. Its fields are the flags of the command line, and it derives both `clap::Args` and `serde`,
//! so each flag is defined once for every caller. The default of a request gives no flag.
//!
//! - [`flag_values!`](crate::flag_values) defines the type of a value that people write as text, such as `16mmx16mm`.
//! - A [`FlagRule`] says which flags exclude or need each other.
//! - [`OutputOptions`] and [`SearchOptions`] are the groups of flags that most problems have.

mod groups;
mod rules;
mod values;

pub use groups::{OutputOptions, SearchOptions};
pub use rules::{Flag, FlagRule, broken_rule};
pub use values::{
    CellsArg, GivenFlag, MaybeNamed, Named, SecondsArg, ShardArg, cells, choice, deserialize_text, field_mut,
    given_flags, named, whole_number,
};
