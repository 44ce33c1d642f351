//! Readers and writers for the files of chip layout and FPGA floorplans, each in its own terms.
//!
//! - [`lef`]: technologies and the abstracts of macros.
//! - [`def`]: a design, whose placements can be changed without loss.
//! - [`gds`]: layouts, measured and merged without loss.
//! - [`device`]: the grid of an FPGA.
//! - [`report`]: what a module uses of an FPGA.
//! - [`xdc`]: the Pblocks of a design.
//! - [`tcl`]: text as a word of a script.
//!
//! Readers take bytes and do no I/O. They report the byte at which the input is wrong, and never panic.
//! Lengths are exact: see [`Length`].
//!
//! ```
//! let lef = marquetry_formats::lef::read(b"MACRO ram CLASS BLOCK ; SIZE 30.5 BY 120 ; END ram")?;
//! let [width, _] = lef.macros[0].size.unwrap();
//! assert_eq!(width.in_units(2000), Some(61_000));
//! # Ok::<(), marquetry_formats::Error>(())
//! ```

pub mod def;
pub mod device;
mod error;
mod formula;
pub mod gds;
pub mod lef;
mod length;
mod orient;
pub mod report;
pub mod tcl;
pub mod text;
mod tokens;
mod word;
pub mod xdc;
mod xml;

pub use error::{Error, Fault, WriteError};
pub use length::{Length, ParseLengthError, Point};
pub use orient::Orient;
pub use word::Word;
use word::coordinates;
