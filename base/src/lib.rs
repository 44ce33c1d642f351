//! What every problem of Marquetry needs. This crate knows none of them.
//!
//! | Module | Holds |
//! |---|---|
//! | [`geometry`] | Integer rectangles, outlines and orientations, and the R-tree of occupied space. |
//! | [`search`] | Step budgets, seeded random numbers, progress, and the cooling schedule of annealing. |
//! | [`failure`], [`warn`], [`phrases`] | Errors that point into the user's files, warnings, and shared wording. |
//! | [`input`], [`schema`] | Reading text, tables, TOML and JSON as people save them, and the version of stored formats. |
//! | [`output`] | Writing a set of files whole or not at all. |
//! | [`flags`] | The parts from which each problem builds its `Request`. |
//! | [`file_name`], [`digest`], [`shell`] | Extensions and safe names, content hashes, and shell quoting. |

pub mod digest;
pub mod failure;
pub mod file_name;
pub mod flags;
pub mod geometry;
pub mod input;
pub mod output;
pub mod phrases;
pub mod schema;
pub mod search;
pub mod shell;
pub mod warn;
