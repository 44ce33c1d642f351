//! From models to files, pictures and reports.
//!
//! - [`outputs`]: the files of a run, each of a [`mod@format`], written all or not at all by way of [`temporary`] ones.
//! - [`table`] and [`svg`]: the one table and the one picture that every command uses. [`chart`] draws bars and
//!   fronts, and [`overlay`] arrows.
//! - [`report`]: both on a page for a browser.
//! - [`plan`], [`plan_picture`], [`layout`], [`flows`], [`placement`], [`family`], [`noc`], [`exploration`] and [`library`]: what goes
//!   in them.
//! - [`fpga`]: devices and their regions.
//! - [`shard`]: a part of an exploration, to be merged.
//! - [`tcl`]: any JSON answer as a Tcl dict.

mod chart;
mod exploration;
mod family;
mod flows;
mod format;
mod fpga;
mod layout;
mod library;
mod noc;
mod outputs;
mod overlay;
mod placement;
mod plan;
mod plan_picture;
mod report;
mod shard;
mod svg;
mod table;
mod tcl;
mod temporary;

pub use exploration::{Goal, MixReport};
pub use family::CheckedFamily;
pub use format::Format;
pub use fpga::{
    CheckedMoves, CheckedRegions, CheckedSchedule, DeviceView, Rewrite, Schedules, amounts_cell, counts_cell,
    device_picture, mark, parts_table, write_stream,
};
pub use library::lineup;
pub use noc::{CheckedFront, CheckedMesh, Floors};
pub use outputs::{Outputs, cannot_write, follow_links, make_folder};
pub use placement::PlaceFigures;
pub use plan::{Checked, PackFigures};
pub use report::{Drawing, List, Page, Plot, Scene, Sheet, Spot, sides};
pub use shard::write_shard;
pub use table::{Cell, Table};
pub use tcl::json_as_tcl;
pub use temporary::{abandon, is_temporary, temporary_file};

use std::io::{self, Write};

use rayon::prelude::*;
use serde::Serialize;

use crate::failure::Failure;

/// Why an output cannot be written. [`Outputs`] adds the name of the file.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error(transparent)]
    Format(#[from] marquetry_formats::WriteError),
    #[error(transparent)]
    Other(#[from] Failure),
}

pub type Result<T = ()> = std::result::Result<T, Error>;

/// Writes a JSON document: the `format`, its version, and the fields of `body`.
pub fn json(format: &str, body: impl Serialize, out: &mut dyn Write) -> Result {
    #[derive(Serialize)]
    struct Document<'a, T> {
        format: &'a str,
        version: u32,
        #[serde(flatten)]
        body: T,
    }
    json_line(&Document { format, version: crate::schema::VERSION, body }, out)
}

fn json_line(value: &impl Serialize, out: &mut (impl Write + ?Sized)) -> Result {
    serde_json::to_writer(&mut *out, value).map_err(io::Error::from)?;
    Ok(out.write_all(b"\n")?)
}

/// Writes the parts numbered below `count`, in order. They are made on all threads, a `batch` at a time, which bounds
/// the memory. One batch is written while the next is made.
fn write_parts(
    count: usize,
    batch: usize,
    make: impl Fn(usize) -> Result<Vec<u8>> + Sync,
    out: &mut dyn Write,
) -> Result {
    let mut made: Vec<Vec<u8>> = Vec::new();
    for start in (0..count + batch).step_by(batch) {
        let mut next = Ok(Vec::new());
        rayon::in_place_scope(|scope| {
            scope.spawn(|_| next = (start..count.min(start + batch)).into_par_iter().map(&make).collect());
            made.iter().try_for_each(|part| out.write_all(part))
        })?;
        made = next?;
    }
    Ok(())
}

/// A JSON object whose keys keep their order.
#[derive(Debug, Clone)]
pub struct Object<K, V>(pub Vec<(K, V)>);

impl<K: Serialize, V: Serialize> Serialize for Object<K, V> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}

/// A ratio to six places, so that files do not depend on the last bits of a sum.
pub fn rounded(ratio: f64) -> f64 {
    (ratio * 1e6).round() / 1e6
}

/// A figure to five digits, for people.
pub fn significant(figure: f64) -> f64 {
    format!("{figure:.4e}").parse().unwrap_or(figure)
}
